"""Searching a cell through the library: budgets, seeds, mounts and aim."""

import gc
import threading
import weakref

import numpy as np
import pytest
from support.internals import SOLVER_NAMES, PlacementProblem
from support.processes import wait_for
from support.scenes import room

from camera_placement import api
from camera_placement.api import CameraPose, Simulator, evaluate, load_result, optimize, save_result
from camera_placement.solvers.registry import SOLVERS, run_solver
from camera_placement.solvers.search import Search

SEARCHING = [name for name in SOLVER_NAMES if name != "manual"]
MIXED = {
    "mounts": {
        "beam": {"box": {"min": [-2, 1.9, 2.5], "max": [2, 1.9, 2.5]}},
        "corner": {"box": {"min": [1, -2, 1.5], "max": [2, -1, 2.5]}},
    },
    "cameras": [
        {"name": "aimed", "model": "lens", "mount": "beam", "look_at": [0, 0, 1]},
        {"name": "tilted", "model": "lens", "mount": "corner", "tilt_deg": 35, "roll_deg": 90},
        {"name": "turning", "model": "lens", "position": [-2, -2, 2]},
        {"name": "fixed", "model": "lens", "position": [-2, 2, 2], "pan_deg": -45, "tilt_deg": 30},
    ],
}


def test_every_name_has_a_solver():
    assert set(SOLVERS) == set(SOLVER_NAMES)


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVER_NAMES)
@pytest.mark.parametrize("kind", ["hull", "coverage"])
def test_a_result_keeps_its_constraints_and_its_figures(solver, kind):
    cell = room(**MIXED, objective={"kind": kind, "overlap": 2})
    result = optimize(cell, solver=solver, max_evaluations=25)
    aimed, tilted, turning, fixed = (camera.pose for camera in result.cameras)
    assert aimed.position_m[1:] == (1.9, 2.5)
    assert aimed == CameraPose.looking_at(aimed.position_m, [0, 0, 1])
    assert np.clip(tilted.position_m, [1, -2, 1.5], [2, -1, 2.5]).tolist() == list(tilted.position_m)
    assert tilted.angles_deg[1:] == pytest.approx((35, 90))
    assert turning.position_m == (-2, -2, 2)
    assert fixed == CameraPose.from_angles([-2, 2, 2], -45, 30)
    assert result.solver.evaluations <= 25
    assert result.metrics == evaluate(cell, result.cameras).metrics
    assert result.objective.value == pytest.approx(result.solver.history[-1][1])


@pytest.mark.slow
@pytest.mark.parametrize("solver", sorted(set(SEARCHING) - {"random"}))
def test_solvers_improve_on_the_manual_placement(solver):
    budget = 800 if solver == "ant_colony" else 80  # A colony needs many generations.
    hull = optimize(room(), solver=solver, max_evaluations=budget)
    assert hull.metrics.hull_m3 < hull.baseline.metrics.hull_m3
    coverage = optimize(room(objective={"kind": "coverage"}), solver=solver, max_evaluations=budget)
    assert coverage.metrics.covered_m3 > coverage.baseline.metrics.covered_m3


@pytest.mark.slow
@pytest.mark.parametrize("solver", SEARCHING)
def test_a_seed_repeats_the_result_on_any_threads(solver):
    first, second = (optimize(room(), solver=solver, max_evaluations=30, seed=7, threads=n) for n in (1, 3))
    assert (first.cameras, first.solver.history) == (second.cameras, second.solver.history)


def test_another_seed_gives_another_result():
    assert len({optimize(room(), solver="random", max_evaluations=5, seed=seed).cameras for seed in (0, 1)}) == 2


@pytest.mark.parametrize("solver", SEARCHING)
def test_cancel_keeps_the_best_so_far(solver):
    cancel, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress)
        if progress.evaluations >= 8:
            cancel.set()

    result = optimize(room(), solver=solver, max_evaluations=10**6, on_progress=watch, cancel=cancel)
    assert result.solver.stopped_by == "cancelled"
    assert result.solver.evaluations < 12
    assert result.cameras == seen[-1].best_cameras
    assert result.objective.value == pytest.approx(min(progress.best_value for progress in seen))


def test_either_budget_ends_a_search():
    assert optimize(room(), solver="random", max_seconds=0.05).solver.stopped_by == "max_seconds"
    run = optimize(room(), solver="random", max_evaluations=7, max_seconds=600).solver
    assert (run.stopped_by, run.evaluations) == ("max_evaluations", 7)


def test_only_new_views_of_free_cameras_are_charged():
    problem = PlacementProblem(Simulator(room(**MIXED)))
    x = problem.usual_start.copy()
    assert problem.price(x) == 1
    problem.cost(x)
    assert problem.price(x) == 0
    x[0] = 0.3
    assert problem.price(x) == pytest.approx(1 / 3)


def test_manual_takes_corners_then_overhead_then_the_edges():
    positions = [camera.position for camera in optimize(room(20), solver="manual").cameras]
    assert [p[:2] for p in positions[:7]] == [(-2, 2), (2, -2), (2, 2), (-2, -2), (0, 0), (0, 2), (0, -2)]
    assert len(set(positions)) == 20


def test_a_cell_of_fixed_cameras_is_scored_as_it_is():
    cell = room(cameras=MIXED["cameras"][3:])
    assert optimize(cell).metrics == evaluate(cell).metrics


def test_a_start_placement_is_taken_up():
    good = optimize(room(), solver="nelder_mead", max_evaluations=60)
    again = optimize(room(), solver="manual", starts=[good.cameras])
    assert again.metrics.hull_m3 == pytest.approx(good.metrics.hull_m3, abs=0.02)


def test_a_saved_result_opens_whole(tmp_path):
    result = optimize(room(), max_evaluations=5)
    assert load_result(save_result(result, tmp_path / "new folder")) == result


@pytest.mark.parametrize("solver", SOLVER_NAMES)
def test_a_search_lets_go_of_its_views_without_the_garbage_collector(solver):
    problem = PlacementProblem(Simulator(room()))
    alive = weakref.ref(problem)
    gc.disable()
    try:
        run_solver(solver, Search(problem, 5), [], 0)
        del problem
        assert wait_for(lambda: alive() is None)  # Another thread may still be finishing a view that was on order.
    finally:
        gc.enable()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda cell, result: api.optimize("cell.yaml"), "cell: must be a Cell, as load_cell returns, not a str"),
        (lambda cell, result: api.evaluate(cell, result), "cameras: must be a list of PlacedCamera"),
        (lambda cell, result: api.optimize(cell, starts=result.cameras), "each of starts: must be a list of Placed"),
        (lambda cell, result: api.CameraPose.looking_at([1, 2], [0, 0, 0]), "position_m: must be three numbers"),
        (lambda cell, result: api.PlacedCamera.at("", "lens", result.cameras[0].pose), "name: must be printable"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(call, message):
    with pytest.raises(api.InputError, match=message):
        call(room(), api.optimize(room(), solver="manual", analysis=False))
