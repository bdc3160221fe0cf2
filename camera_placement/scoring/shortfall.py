"""How far a placement is from passing the cell's requirements, as a number that a search can drive to 0."""

from collections.abc import Iterator, Sequence

import numpy as np

from camera_placement.config.requirements import MAX_MISSED_REACH, MAX_SEPARATION_ERROR, MIN_COVERED_SHARE
from camera_placement.scoring.objective import Objective
from camera_placement.scoring.requirements import excess, figures, why_unmeasurable
from camera_placement.scoring.separation.gauge import Distances
from camera_placement.visibility.overlap import count_levels
from camera_placement.visibility.view import View

_METRES_PER_SHARE = 10  # Missing 1% of the coverage is as bad as missing a distance by 10 cm.
_METRES_PER_HIDING_M3 = 0.5


class Shortfall:
    """The requirements that a placement can do something about. A search does not try mounting errors.

    Attributes:
        limits: Their limits, by their keys.
    """

    def __init__(self, objective: Objective) -> None:
        cell = objective.cell
        self._objective = objective
        self._config = cell.setup.requirements
        self.limits = {
            key: limit for key, limit in self._config.limits.items() if not why_unmeasurable(key, cell.scene)
        }

    def parts(self, views: Sequence[View]) -> Iterator[float]:
        """Yield the shortfall with all cameras and then, if that is required, without each. It is 0 for a pass."""
        if not self.limits:
            return
        yield self._of(views)
        for lost in range(len(views) if self._config.cameras_lost else 0):
            yield self._of([*views[:lost], *views[lost + 1 :]])

    def _of(self, views: Sequence[View]) -> float:
        objective = self._objective
        levels = count_levels(views, objective.layout, objective.highest_overlap)
        covered_share = objective.covered_share(levels) if MIN_COVERED_SHARE in self.limits else 1.0
        distances, hiding_m3 = self._distances(levels)
        by_program = [distances]
        if objective.layout.empty_steps:
            by_program = [distances.at(indices) for indices in objective.indices_by_program]

        # The worst step alone would leave the search without a slope. The mean and the volume give it one.
        shortfall = _METRES_PER_HIDING_M3 * hiding_m3
        for key, limit in self.limits.items():
            values = np.concatenate([figures(key, own, covered_share) for own in by_program])
            beyond = np.maximum(excess(key, limit, values), 0)
            shortfall += float(beyond.max() + beyond.mean()) * (_METRES_PER_SHARE if key == MIN_COVERED_SHARE else 1)
        return shortfall

    def _distances(self, levels: Sequence[View]) -> tuple[Distances, float]:
        """Return the distances that have a limit, and the mean volume of the hiding places that are too near."""
        objective = self._objective
        layout = objective.layout
        distances = Distances(*np.zeros((3, layout.empty_steps)))
        hiding_m3 = 0.0
        hiding_limit_m = self._config.min_hiding_distance
        limits_seen = MAX_MISSED_REACH in self.limits or MAX_SEPARATION_ERROR in self.limits

        for index, step in enumerate(objective.steps[: layout.empty_steps].tolist()):
            gauge = objective.gauge()
            if limits_seen:
                distances.true_m[index] = gauge.true(step).distance_m
                distances.seen_m[index] = gauge.seen(levels, layout, index, step).nearest.distance_m
            if hiding_limit_m:
                empty = gauge.empty(levels, layout, index, step)
                distances.empty_m[index] = empty.nearest.distance_m
                if empty.nearest.distance_m < hiding_limit_m:
                    hiding_m3 += gauge.near_m3(empty.hiding_places, step, hiding_limit_m) / layout.empty_steps
        return distances, hiding_m3
