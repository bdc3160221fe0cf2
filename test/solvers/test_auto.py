"""The default solver, and the sampled views by which it ranks constellations."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from support.files import BENCHMARK_CELLS
from support.internals import PlacementProblem
from support.scenes import camera, random_cell, room

from camera_placement.api import Lens, Simulator, find_violations, load_cell, optimize
from camera_placement.scoring.objective import Objective
from camera_placement.scoring.probes.sampled_objective import SampledObjective
from camera_placement.scoring.survey import Survey
from camera_placement.solvers.auto import archive
from camera_placement.solvers.auto.surrogate import lower_bounds


@pytest.mark.parametrize(("kind", "overlap", "steps"), [("hull", 1, 3), ("hull", 2, 20), ("coverage", 1, 1)])
def test_sampled_views_estimate_the_cost(kind, overlap, steps):
    cell, cameras = random_cell(3, steps, overlap)
    cell = cell.changed(objective={"kind": kind})
    objective = Objective(cell)
    views = Simulator(cell).renderer.views([(cell.lens("lens"), each.pose) for each in cameras], objective.space.layout)
    probes = SampledObjective(objective, requirements=[])
    sampled_views = np.array([probes.sample(view) for view in views])
    estimates = probes.vacancy(probes.levels(sampled_views[:1]), sampled_views, [1]).estimates(
        sampled_views, np.array([2])
    )
    assert cell.grid.volume_m3 + estimates[0] == pytest.approx(
        objective.cost(Survey(objective.space, views)), abs=0.01 * cell.grid.volume_m3
    )


@pytest.mark.slow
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
    outwards = problem.search_space.cameras(np.array([0, 0, 0, 0, 1, 1, 0, 0, 0, 1, 0, 0.0]))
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


# The limits are what bobyqa and sqp, the best local solvers on these cells, reach with 300 evaluations.
@pytest.mark.slow
@pytest.mark.parametrize(("name", "limit_m3"), [("aimed", 4.08), ("free", 3.42)])
def test_60_evaluations_beat_300_of_a_local_solver(name, limit_m3):
    cell = load_cell(BENCHMARK_CELLS / f"{name}.yaml")
    for seed in range(2):
        assert optimize(cell, max_evaluations=60, seed=seed, analysis=False).metrics.hull_m3 < limit_m3


def test_the_surrogate_is_a_gaussian_process():
    rng = np.random.default_rng(0)
    known, tried, costs = rng.normal(size=(20, 3)), rng.normal(size=(9, 3)), rng.normal(size=20)
    bounds, gaps = lower_bounds(known, costs, tried)
    cut = np.minimum(costs, np.sort(costs)[15])
    cut = (cut - cut.mean()) / np.ptp(cut)
    among, between = ((1 + d) * np.exp(-d) for d in (cdist(each, known) / 1.5 for each in (known, tried)))
    precision = np.linalg.inv(among + 1e-3 * np.eye(20))
    variances = (1 - np.sum(between @ precision * between, axis=1)) * (cut @ precision @ cut) / 20
    assert bounds == pytest.approx(between @ precision @ cut - np.sqrt(variances))
    assert gaps == pytest.approx(cdist(tried, known).min(axis=1))


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 3])
def test_views_on_order_make_no_thread_count_differ(count):
    runs = [optimize(room(count), max_evaluations=70, threads=threads, analysis=False) for threads in (1, 2, 7)]
    assert len({(run.cameras, run.solver.history) for run in runs}) == 1
    assert runs[0].solver.evaluations == 70


def test_the_last_views_that_were_paid_for_are_used():
    """The second evaluation is the first round of new views. Nothing is ordered after it."""
    bad_start = [camera([x, -2, 2.6], -90, 0, name=f"top_{n}") for n, x in enumerate([-1, 0, 1], start=1)]
    history = optimize(room(), max_evaluations=2, starts=[bad_start], analysis=False).solver.history
    assert history[-1][1] < history[0][1]


def test_each_camera_keeps_its_own_model_and_mount():
    cell = room()
    cell = replace(cell, lenses={**cell.lenses, "narrow": Lens.ideal(32, 24, 35)}).changed(
        mounts={**cell.setup.mounts, "post": {"box": {"min": [2, 2, 1], "max": [2, 2, 2.5]}}},
        cameras=[
            {"name": "top", "count": 2, "model": "lens", "mount": "ceiling"},
            {"name": "fixed", "model": "narrow", "position": [-2, 0, 2], "look_at": [0, 0, 1]},
            {"name": "side", "model": "narrow", "mount": "post"},
        ],
    )
    result = optimize(cell, max_evaluations=60, analysis=False)
    assert [each.model for each in result.cameras] == ["lens", "lens", "narrow", "narrow"]
    assert not find_violations(cell, result.cameras)
    assert result.objective.value == pytest.approx(result.solver.history[-1][1])
    assert result.objective.value < optimize(cell, solver="random", max_evaluations=60).objective.value
