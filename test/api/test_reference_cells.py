"""Cells around Universal Robots' own arms, with figures from outside the project."""

import json

import pytest
from support.files import SHARED, needs_shared

from camera_placement.api import evaluate, load_cell, optimize

pytestmark = [needs_shared, pytest.mark.slow]


@pytest.mark.parametrize("overlap", [1, 2, 3, 5])
def test_the_manual_placement_gives_the_ray_casters_figures(overlap):
    expected = json.loads((SHARED / "cells/reference/expected.json").read_text())[f"overlap_{overlap}"]
    cell = load_cell(SHARED / "cells/reference/manual.yaml").changed(objective={"overlap": overlap})
    metrics = evaluate(cell).metrics.model_dump(include=set(expected))
    assert metrics == pytest.approx(expected, abs=0.0005 * expected["volume_m3"])


def test_cors_rbf_beats_manual_in_universal_robots_cell():
    cell = load_cell(SHARED / "cells/ur_tutorial/cell.yaml")
    result = optimize(cell, solver="cors_rbf", max_evaluations=150, analysis=False)
    assert result.metrics.hull_m3 < result.baseline.metrics.hull_m3
