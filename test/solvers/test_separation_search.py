"""A search for a true separation, in a cell where ghosts and not hiding places spoil the distance."""

import pytest
from support.files import REPOSITORY

from camera_placement import api

pytestmark = pytest.mark.slow


def test_auto_halves_the_error_of_the_manual_placement_at_steps_that_it_never_saw():
    cell = api.load_cell(REPOSITORY / "benchmarks/cell/free.yaml").changed(objective={"kind": "separation"})
    result = api.optimize(cell, max_evaluations=200)
    found = result.analysis.separation
    manual = result.baseline.analysis.separation
    assert found.error_m < manual.error_m / 2
    assert found.missed_reach_m < 0.15
