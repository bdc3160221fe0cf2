"""The cell behind the README's figures."""

import pytest
from support.files import BENCHMARK_CELLS

from camera_placement.api import Simulator, load_cell, optimize

# The manual placement's covered volume and hull, by overlap. They come from ray casting: EmbreePeer in benchmarks/.
RAY_CAST_M3 = {1: (76.691, 4.791), 2: (71.912, 10.768), 3: (60.140, 23.364), 5: (10.308, 74.358)}


@pytest.fixture(scope="module")
def cell():
    return load_cell(BENCHMARK_CELLS / "free.yaml")


@pytest.fixture(scope="module")
def manual(cell):
    return optimize(cell, solver="manual", analysis=False)


def test_it_has_the_papers_scale(cell):
    assert cell.grid.shape == (120, 135, 40)
    assert cell.scene.time_steps == 16
    assert cell.scene.dynamic_faces > 30_000


def test_the_manual_solver_takes_the_corners_and_the_middle_as_the_paper_does(manual):
    corners = {(x, y, 2.9) for x in (-2.9, 2.9) for y in (-3.3, 3.3)}
    assert {camera.position for camera in manual.cameras} == corners | {(0, 0, 2.9)}


@pytest.mark.parametrize("overlap", RAY_CAST_M3)
def test_the_manual_placement_gives_the_ray_casters_figures(cell, manual, overlap):
    metrics = Simulator(cell.changed(objective={"overlap": overlap})).score(manual.cameras).metrics
    assert (metrics.covered_m3, metrics.hull_m3) == pytest.approx(RAY_CAST_M3[overlap], abs=0.0005 * 81)


@pytest.mark.slow
def test_the_installed_variant_meets_its_constraints():
    result = optimize(load_cell(BENCHMARK_CELLS / "installed.yaml"), solver="manual", analysis=False)
    assert len(result.cameras) == 5
    assert not result.violations
