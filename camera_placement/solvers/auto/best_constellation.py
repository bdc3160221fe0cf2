"""The best constellation so far, judged by its exact cost."""

import math

from camera_placement.solvers.auto.archive import Archive, Constellation, replaced
from camera_placement.solvers.search import Search

_DOUBT = 1.5  # A constellation that looks worse by up to so many of the estimate's deviations is still checked.
_MEMORY = 0.9  # the weight of the past in the running mean of the estimate's squared error


class BestConstellation:
    """Estimates only decide which constellations are worth an exact look. How far to trust them is learnt on the way.

    Attributes:
        constellation: The best so far.
        cost: Its exact cost.
        estimate: Its estimated cost.
    """

    def __init__(self, archive: Archive, search: Search, constellation: Constellation) -> None:
        self._archive = archive
        self._search = search
        self._squared_error = math.inf
        self.constellation = constellation
        self.cost = search.evaluate(archive.point(constellation))
        self.estimate = archive.estimate(constellation)

    @property
    def scale(self) -> float:
        """The size of the cost in the units of the estimates."""
        sampled = self._archive.problem.sampled_objective
        return max(sampled.cost_unseen + self.estimate, 0.0) if sampled.is_only_a_guide else self.cost

    @property
    def _doubt(self) -> float:
        """How much worse a constellation may look, and yet be checked."""
        if self._archive.problem.sampled_objective.is_only_a_guide:
            return 0.0  # The exact cost is slow, and fits the very time steps. So a gain must show in both.
        return _DOUBT * math.sqrt(self._squared_error)

    def estimate_again(self) -> None:
        """Bring the estimate up to date, after the worth of some bits has changed."""
        self.estimate = self._archive.estimate(self.constellation)

    def offer(self, constellation: Constellation, estimate: float) -> None:
        """Take a constellation, whose estimated cost is given, if its exact cost is no worse."""
        looks_worse = estimate - self.estimate > self._doubt
        if not looks_worse:
            self.check(constellation, estimate)

    def check(self, constellation: Constellation, estimate: float | None = None) -> None:
        """Take a constellation if its exact cost is no worse, however it looks."""
        if constellation == self.constellation or not self._archive.is_spaced(constellation):
            return
        if estimate is None:
            estimate = self._archive.estimate(constellation)

        cost = self._search.evaluate(self._archive.point(constellation))
        changed_cameras = sum(new != old for new, old in zip(constellation, self.constellation, strict=True))
        if changed_cameras == 1 and self._archive.emphasis is None:
            self._learn((cost - self.cost) - (estimate - self.estimate))
        if cost <= self.cost:
            self.constellation = constellation
            self.cost = cost
            self.estimate = estimate

    def offer_view(self, camera_index: int, row: int) -> None:
        """Give one camera another view if that is no worse."""
        vacancy = self._archive.vacancy(self.constellation, camera_index)
        estimate = float(self._archive.estimates(vacancy, [row])[0])
        self.offer(replaced(self.constellation, camera_index, row), estimate)

    def _learn(self, error: float) -> None:
        """Note by how much the estimate misjudged a change of one camera."""
        known = self._squared_error if math.isfinite(self._squared_error) else error**2
        self._squared_error = _MEMORY * known + (1 - _MEMORY) * error**2
