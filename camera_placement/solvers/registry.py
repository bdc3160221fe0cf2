"""The solvers by name, and the one way to run them."""

from collections.abc import Callable, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from camera_placement.placement.unit_box import Variables
from camera_placement.solvers import ant_colony, auto, cors_rbf, nlopt_solvers, random_search, sqp
from camera_placement.solvers.search import Search, SearchOver

# A solver gets the user's starts, if any. It returns when it has converged, unless the search ends it first.
Solver = Callable[[Search, Sequence[Variables], np.random.Generator], None]


def _manual(search: Search, starts: Sequence[Variables], rng: np.random.Generator) -> None:
    """No search: score the starts, which by default are the paper's manual placement."""
    for start in starts or [search.problem.usual_start]:
        search.evaluate(start)


# The cell file's schema lists these names too, as `SOLVER_NAMES` in config/search.py.
SOLVERS: dict[str, Solver] = {
    "auto": auto.solve,
    "cors_rbf": cors_rbf.solve,
    "nelder_mead": nlopt_solvers.nelder_mead,
    "newuoa": nlopt_solvers.newuoa,
    "bobyqa": nlopt_solvers.bobyqa,
    "sqp": sqp.solve,
    "ant_colony": ant_colony.solve,
    "random": random_search.solve,
    "manual": _manual,
}


def run_solver(name: str, search: Search, starts: Sequence[Variables], seed: int) -> str:
    """Run a solver to its end, and return why it stopped. The best point is the search's."""
    solve = SOLVERS[name] if search.problem.dimension else _manual
    try:
        # Idle BLAS threads spin on the cores that render, and their number would change sums.
        with threadpool_limits(1, "blas"):
            solve(search, starts, np.random.default_rng(seed))
    except SearchOver as over:
        return over.reason
    return "converged"
