"""The default solver, and the sketches that it ranks teams by."""

from itertools import combinations

import numpy as np
import pytest
from support.files import SHARED, needs_shared
from support.scenes import random_cell, room

from camera_placement.api import Simulator, load_cell, optimize
from camera_placement.problem.objective import Objective
from camera_placement.problem.placement import PlacementProblem
from camera_placement.problem.probes import Probes
from camera_placement.solvers.auto import archive


@pytest.mark.parametrize(("kind", "overlap", "steps"), [("hull", 1, 3), ("hull", 2, 20), ("coverage", 1, 1)])
def test_sketches_estimate_the_cost(kind, overlap, steps):
    cell, cameras = random_cell(3, steps, overlap)
    cell = cell.changed(objective={"kind": kind})
    objective = Objective(cell)
    views = Simulator(cell).renderer.views([(cell.lens("lens"), camera.pose) for camera in cameras], objective.layout)
    probes = Probes(objective)
    sketches = np.array([probes.sketch(view) for view in views])
    estimates = probes.vacancy(probes.levels(sketches[:1]), sketches, [1]).estimates_m3(sketches, np.array([2]))
    assert cell.grid.volume_m3 + estimates[0] == pytest.approx(
        objective.cost_m3(views, []), abs=0.01 * cell.grid.volume_m3
    )


@pytest.mark.parametrize("overlap", [1, 2])
def test_it_matches_an_exhaustive_search_along_a_beam(overlap):
    cell = room(
        mounts={"beam": {"box": {"min": [-2, -2, 2.5], "max": [2, -2, 2.5]}}},
        cameras=[{"name": "c", "count": 2, "model": "lens", "mount": "beam", "look_at": [0, 0, 1]}],
        objective={"overlap": overlap},
    )
    problem = PlacementProblem(Simulator(cell))
    exhaustive = min(problem.cost(np.array(pair)) for pair in combinations(np.linspace(0, 1, 60), 2))
    assert optimize(cell, solver="auto", max_evaluations=100).objective.value <= exhaustive * 1.002


def test_it_finds_overlap_where_no_single_move_gains():
    """Three narrow cameras must all see a voxel, and start by looking three ways, out of the cell."""
    cell = room(objective={"kind": "coverage", "overlap": 3})
    problem = PlacementProblem(Simulator(cell))
    outwards = problem.rig.cameras(np.array([0, 0, 0, 0, 1, 1, 0, 0, 0, 1, 0, 0.0]))
    result = optimize(cell, solver="auto", max_evaluations=60, starts=[outwards])
    assert result.solver.history[0][1] == 0
    assert result.objective.value > result.baseline.objective.value


def test_a_longer_run_continues_a_shorter_one():
    short, long = (optimize(room(), solver="auto", max_evaluations=n).solver.history for n in (25, 120))
    assert long[: len(short)] == short
    assert long[-1][1] < short[-1][1]


def test_a_full_archive_makes_room_without_losing_the_best(monkeypatch):
    monkeypatch.setattr(archive, "_CAPACITY", 40)
    result = optimize(room(), solver="auto", max_evaluations=120)
    assert result.solver.stopped_by == "max_evaluations"
    assert result.objective.value == pytest.approx(result.solver.history[-1][1])
    assert result.solver.history[-1][0] > 40 / 3


@needs_shared
@pytest.mark.parametrize(("name", "target_m3"), [("aimed", 6.41), ("free", 5.85)])
def test_the_reference_cells_at_60_evaluations(name, target_m3):
    cell = load_cell(SHARED / f"cells/reference/{name}.yaml")
    assert np.median([optimize(cell, max_evaluations=60, seed=seed).metrics.hull_m3 for seed in range(5)]) <= target_m3
