"""One run of a solver: its budget, its best point and its record. Solvers keep none of these themselves."""

import math
import threading
from collections.abc import Callable

import numpy as np

from camera_placement.placement.unit_box import Problem, Variables
from camera_placement.runtime.compilation import working_time_s

_ROUNDING = 1e-7  # in sums of prices such as 1/3
_MAX_FREE_IN_A_ROW = 500  # a solver that only revisits cached points has converged


class SearchOver(Exception):
    """Raised through the solver to end it. `reason` becomes the result's `stopped_by`."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class Search:
    """A solver's only way to a problem's cost. The first evaluation always runs, so that there is a best point.

    Attributes:
        evaluations: How much of the budget has been spent.
        best_x: The best point so far.
        best_cost: Its exact cost.
        history: The evaluations spent and the cost, at each improvement.
    """

    def __init__(
        self,
        problem: Problem,
        max_evaluations: float = math.inf,
        max_seconds: float | None = None,
        cancel: threading.Event | None = None,
        on_step: Callable[["Search"], None] | None = None,
        exact_cost: Callable[[Variables], float] | None = None,
    ) -> None:
        """Begin a search. If the problem's costs only rank points, `exact_cost` judges each that ranks first."""
        self.problem = problem
        self._exact_cost = exact_cost
        self._least_ranked_cost = math.inf
        self.max_evaluations = max_evaluations
        self.max_seconds = max_seconds or math.inf
        self._cancel = cancel or threading.Event()
        self._on_step = on_step
        self._started_s = working_time_s()
        self._free_in_a_row = 0

        self.evaluations = 0.0
        self.best_x: Variables = np.full(problem.dimension, np.nan)
        self.best_cost = math.inf
        self.history: list[tuple[float, float]] = []

    @property
    def seconds(self) -> float:
        """The time since the search began, but for compiling."""
        return max(working_time_s() - self._started_s, 0.0)

    @property
    def progress(self) -> float:
        """The share that is used of whichever budget will end first."""
        return min(1.0, max(self.evaluations / self.max_evaluations, self.seconds / self.max_seconds))

    def evaluate(self, x: Variables) -> float:
        """The cost at `x`, once it is moved into the unit box and meets the constraints."""
        x = self.problem.repaired(np.where(np.isnan(x), 0.5, x).clip(0.0, 1.0))
        self.spend(self.problem.price(x))
        cost = self.problem.cost(x)
        self.record(x, cost)
        return cost

    def spend(self, price: float) -> None:
        """Take `price` evaluations from the budget, or end the search."""
        self._free_in_a_row = 0 if price else self._free_in_a_row + 1
        if self._free_in_a_row > _MAX_FREE_IN_A_ROW:
            raise SearchOver("converged")
        if self.history:
            if self._cancel.is_set():
                raise SearchOver("cancelled")
            if self.evaluations + price > self.max_evaluations + _ROUNDING:
                raise SearchOver("max_evaluations")
            if self.seconds >= self.max_seconds:
                raise SearchOver("max_seconds")
        self.evaluations = min(self.evaluations + price, self.max_evaluations)

    def record(self, x: Variables, cost: float) -> None:
        """Note the problem's cost at a point that has been paid for."""
        if cost < self._least_ranked_cost:
            self._least_ranked_cost = cost
            exact_cost = cost if self._exact_cost is None else self._exact_cost(x)
            if exact_cost < self.best_cost:
                self.best_x = x.copy()
                self.best_cost = exact_cost
                self.history.append((round(self.evaluations, 6), exact_cost))
        if self._on_step:
            self._on_step(self)
