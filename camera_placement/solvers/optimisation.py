"""Run a cell's solver on its placement problem, and score what it finds."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from camera_placement.errors import blame
from camera_placement.model.result import PlacedCamera, Result, SolverRun
from camera_placement.placement.placement_problem import PlacementProblem
from camera_placement.placement.ranking import ranking_renderer
from camera_placement.scoring.simulator import Simulator
from camera_placement.solvers.registry import run_solver
from camera_placement.solvers.search import Search


@dataclass(frozen=True)
class Progress:
    """The state of a search, as `optimize` gives it to `on_progress`.

    Attributes:
        evaluations: How many evaluations have been spent.
        fraction: The share of the budget that is used, from 0 to 1.
        best_value: The objective's value for the best placement so far.
        best_cameras: That placement.
    """

    evaluations: float
    fraction: float
    best_value: float
    best_cameras: tuple[PlacedCamera, ...]


def optimise(
    simulator: Simulator,
    starts: Sequence[Sequence[PlacedCamera]] = (),
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Search from `starts`, or else from the manual placement."""
    settings = simulator.cell.setup.solver
    problem = PlacementProblem(simulator)
    search_space = problem.search_space
    value_of = problem.value
    with blame("a start placement"):
        start_points = [search_space.nearest(start) for start in starts]
    baseline = simulator.score(search_space.cameras(search_space.manual()))

    @lru_cache(maxsize=1)  # Progress is reported far more often than the best point changes.
    def cameras_at(x: bytes) -> tuple[PlacedCamera, ...]:
        return search_space.cameras(np.frombuffer(x))

    def report(search: Search) -> None:
        if on_progress is not None:
            best_cameras = cameras_at(search.best_x.tobytes())
            on_progress(Progress(search.evaluations, search.progress, value_of(search.best_cost), best_cameras))

    ranked, exact_cost = problem, None
    if (coarse_renderer := ranking_renderer(simulator)) is not None:
        ranked, exact_cost = PlacementProblem(simulator, coarse_renderer), problem.as_judge()
    search = Search(ranked, settings.evaluation_budget, settings.max_seconds, cancel, report, exact_cost)
    stopped_by = run_solver(settings.name, search, start_points, settings.seed)
    run = SolverRun(
        name=settings.name,
        seed=settings.seed,
        evaluations=round(search.evaluations, 6),
        seconds=search.seconds,
        stopped_by=stopped_by,
        history=tuple((evaluations, value_of(cost)) for evaluations, cost in search.history),
    )
    score = simulator.score(search_space.cameras(search.best_x))
    return Result(**dict(score), frame=simulator.cell.scene.frame, baseline=baseline, solver=run)
