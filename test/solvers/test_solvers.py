"""The solvers on formulas: bounds, budgets, and known optima."""

import threading

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist
from support.internals import SOLVER_NAMES

from benchmarks.solvers.functions import FUNCTIONS, KnownProblem
from camera_placement.solvers.cors_rbf import BETA_CYCLE
from camera_placement.solvers.exclusion import farthest_point
from camera_placement.solvers.registry import run_solver
from camera_placement.solvers.search import Search
from camera_placement.solvers.thin_plate import ThinPlateSpline

SEARCHING = [name for name in SOLVER_NAMES if name != "manual"]
LOCAL = ["nelder_mead", "newuoa", "bobyqa", "sqp"]


def recorded(dimension, formula):
    calls = []

    def noting(x):
        calls.append(x.copy())
        return formula(x)

    return KnownProblem(dimension, noting, 0), calls


def solved(solver, problem, budget, starts=(), seed=0):
    run_solver(solver, search := Search(problem, budget), list(starts), seed)
    return search


@pytest.mark.parametrize("solver", SEARCHING)
@pytest.mark.parametrize(("dimension", "budget"), [(1, 1), (1, 40), (2, 3), (60, 20), (60, 135)])
@pytest.mark.parametrize(
    "formula", [lambda x: np.floor(20 * np.sum((x - 1.3) ** 2)), lambda x: 1.0], ids=["stairs", "flat"]
)
def test_bounds_budget_and_best_point_hold(solver, dimension, budget, formula):
    problem, calls = recorded(dimension, formula)
    search = solved(solver, problem, budget)
    assert 1 <= len(calls) == search.evaluations <= budget
    assert 0 <= np.min(calls) <= np.max(calls) <= 1
    assert search.best_cost == formula(search.best_x) == min(map(formula, calls)) == search.history[-1][1]


@pytest.mark.parametrize("solver", SOLVER_NAMES)
def test_a_start_is_never_lost(solver):
    needle = np.array([0.03, 0.77])
    search = solved(solver, KnownProblem(2, lambda x: float((x != needle).any()), 0), 30, [np.full(2, 0.4), needle])
    assert search.best_cost == 0


@pytest.mark.parametrize("solver", SEARCHING)
def test_cancel_stops_at_the_next_evaluation(solver):
    cancel = threading.Event()
    search = Search(FUNCTIONS["Hartmann 6"], cancel=cancel, on_step=lambda s: s.evaluations == 17 and cancel.set())
    assert (run_solver(solver, search, [], 0), search.evaluations) == ("cancelled", 17)


@pytest.mark.parametrize("solver", LOCAL)
def test_an_error_in_the_cost_comes_out_of_nlopt(solver):
    with pytest.raises(ZeroDivisionError):
        solved(solver, KnownProblem(2, lambda x: 1 / 0, 0), 10)


@pytest.mark.parametrize("solver", LOCAL)
@pytest.mark.parametrize("centre", [[0.3], [0.2, 0.9, 1.4]])
def test_local_solvers_find_a_bowls_lowest_point_in_the_box(solver, centre):
    search = solved(solver, KnownProblem(len(centre), lambda x: np.sum((x - centre) ** 2), 0), 1500)
    assert search.best_x == pytest.approx(np.clip(centre, 0, 1), abs=0.02)


def test_sqp_uses_an_exact_gradient_and_wide_differences():
    smooth = KnownProblem(30, lambda x: np.sum((x - 0.3) ** 2), 0)
    smooth.gradient = lambda x: 2 * (x - 0.3)
    assert solved("sqp", smooth, 15).best_cost < 1e-6
    stairs = KnownProblem(2, lambda x: np.sum((np.round(x, 2) - 0.234) ** 2), 0)
    assert solved("sqp", stairs, 200).best_cost > 0.1
    stairs.difference_steps = lambda: np.full(2, 0.02)
    assert solved("sqp", stairs, 200).best_cost < 0.001


@pytest.mark.parametrize(
    ("name", "argmin"),
    [
        ("Branin", [(np.pi + 5) / 15, 2.275 / 15]),
        ("Hartmann 3", [0.114614, 0.555649, 0.852547]),
        ("Hartmann 6", [0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573]),
        ("Shekel 5", [0.4] * 4),
    ],
)
def test_the_functions_have_their_published_minima(name, argmin):
    assert FUNCTIONS[name].cost(np.array(argmin)) == pytest.approx(FUNCTIONS[name].minimum, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", FUNCTIONS)
def test_cors_rbf_beats_random_search(name):
    medians = [
        np.median([solved(s, FUNCTIONS[name], 100, seed=n).best_cost for n in range(3)]) for s in ("cors_rbf", "random")
    ]
    assert medians[0] < medians[1]
    if FUNCTIONS[name].dimension <= 3:
        assert medians[0] == pytest.approx(FUNCTIONS[name].minimum, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_ant_colony_finds_the_optimum(name):
    bests = [solved("ant_colony", FUNCTIONS[name], 8000, seed=seed).best_cost for seed in range(3)]
    assert min(bests) == pytest.approx(FUNCTIONS[name].minimum, rel=0.01)


def test_cors_rbf_keeps_beta_times_the_widest_gap_from_its_samples():
    problem, calls = recorded(2, FUNCTIONS["Branin"].cost)
    solved("cors_rbf", problem, 33)
    square = np.indices((101, 101)).reshape(2, -1).T / 100
    for index, beta in zip(range(3, 33), BETA_CYCLE * 6, strict=True):
        widest = cdist(square, calls[:index]).min(axis=1).max()
        assert cdist([calls[index]], calls[:index]).min() >= 0.85 * beta * widest


def test_the_maximin_point_of_a_squares_corners_is_its_middle():
    point, distance = farthest_point(np.array([[0.0, 0], [0, 1], [1, 0], [1, 1]]), np.random.default_rng(0))
    assert (*point, distance) == pytest.approx((0.5, 0.5, 0.5**0.5), abs=1e-4)


def test_the_spline_is_scipys_and_survives_a_singular_system():
    rng = np.random.default_rng(0)
    points, values, probes = rng.random((30, 3)), rng.random(30), rng.random((5, 3))
    spline = ThinPlateSpline(points, values)
    assert spline.at(probes) == pytest.approx(RBFInterpolator(points, values, kernel="thin_plate_spline")(probes))
    slope = (spline.at(probes[0] + 1e-6 * np.eye(3)) - spline.at(probes[0] - 1e-6 * np.eye(3))) / 2e-6
    assert spline.with_gradient(probes[0])[1] == pytest.approx(slope, abs=1e-5)
    flat_and_doubled = np.tile(points * [1, 1, 0], (2, 1))
    assert ThinPlateSpline(flat_and_doubled, np.tile(values, 2)).at(flat_and_doubled[:30]) == pytest.approx(
        values, abs=0.01
    )
