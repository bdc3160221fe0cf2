"""Probes that lead a search towards a true separation.

The separation is a minimum over voxels, which no sum of probes can estimate. These probes price its causes instead:

- A *ghost* is a voxel that a person hides from the cameras, and that is nearer to the robot than the person is. It
  makes the reported distance too short, and the more so the nearer it is.
- The *fringe* is the same right beside the person, where the hull is a little larger than the body.
- Space that is unseen with nobody in the cell may add up to a hiding place.
- A part of a person that is in such space changes nothing in the hull, and so is missed.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.rendering.silhouette import STEPS_PER_WORD
from camera_placement.scoring.probes.probe_run import PROBES_PER_ROUND, ProbeRun, shares_at
from camera_placement.scoring.probes.sampled_view import PROBE_VOXELS
from camera_placement.scoring.watched_space import WatchedSpace

_Array = NDArray[np.float64]

_TRIED_POINTS = 150_000  # over all time steps; the probes are drawn from these
_GHOST_PROBES = 200 * PROBES_PER_ROUND
_FRINGE_PROBES = 50 * PROBES_PER_ROUND
_HIDING_PROBES = 128 * PROBES_PER_ROUND
_REACH_PROBES = 32 * PROBES_PER_ROUND

# What it costs, in metres of error, if all the probes of a kind go wrong. These were tuned on several cells.
_GHOST_MASS_M = 20.0
_FRINGE_MASS_M = 1.0
_HIDING_MASS_M = 5.0
_REACH_MASS_M = 0.5

# How widely the probes are spread round the nearest person's nearest point.
_FRINGE_SPREAD_M = 0.35
_REACH_SPREAD_M = 0.06

# A ghost's probe wants one camera to see it for so many steps before and after its own, too. Ghosts are small and
# brief, so the search would otherwise only push them to the moments between its steps.
_GHOST_MARGIN_STEPS = 2


class _Points(NamedTuple):
    """Places at time steps, each with a weight. `indices` count the steps of the layout."""

    points_m: _Array
    indices: NDArray[np.int64]
    weights: _Array


class SeparationProbes:
    """Draws the probes at some of a search's time steps. The same cell always gives the same probes."""

    def __init__(self, space: WatchedSpace, indices: Sequence[int], overlap: int | None, spare_cameras: int) -> None:
        """Prepare to draw.

        Args:
            space: Has the layout, the time steps and the voxels' weights.
            indices: The places in `space.steps` to use.
            overlap: How many cameras must see a voxel, or None for each voxel's own number.
            spare_cameras: How many more should see it.
        """
        self.space = space
        self._layout = space.layout
        self._overlap = overlap
        self._spare_cameras = spare_cameras
        self._steps = {index: int(space.steps[index]) for index in indices}
        self._tried_per_step = max(_TRIED_POINTS // max(len(indices), 1), 200)
        self._rng = np.random.default_rng(0)

    def against_error(self, factor: float) -> Iterator[ProbeRun]:
        """Yield probes that price a distance that is too short, for a term with a factor."""
        anywhere = self._nearer_than(None)
        fringe = self._round_people(_FRINGE_SPREAD_M, self._tried_per_step, only_nearer=True)
        ghost_runs = [
            self._with_margin(run)._replace(prices_ghosts=True)
            for run in self._runs(anywhere, _GHOST_PROBES, factor * _GHOST_MASS_M)
        ]
        for run in (*ghost_runs, *self._runs(fringe, _FRINGE_PROBES, factor * _FRINGE_MASS_M)):
            # What a person hides is what is unseen with the people there, less what is unseen without them.
            yield run
            yield self._without_people(run)._replace(mass=-run.mass)
        yield from map(self._without_people, self._runs(anywhere, _HIDING_PROBES, factor * _HIDING_MASS_M))

    def against_hiding(self, distance_m: float, factor: float) -> Iterator[ProbeRun]:
        """Yield probes that price a hiding place within a distance of the robots."""
        points = self._nearer_than(distance_m)
        yield from map(self._without_people, self._runs(points, 2 * _HIDING_PROBES, factor * _HIDING_MASS_M))

    def against_missed_reach(self, factor: float) -> Iterator[ProbeRun]:
        """Yield probes that price a person's nearest part being where the cameras never see."""
        points = self._round_people(_REACH_SPREAD_M, self._tried_per_step // 10, only_nearer=False)
        yield from map(self._without_people, self._runs(points, _REACH_PROBES, factor * _REACH_MASS_M))

    def _without_people(self, run: ProbeRun) -> ProbeRun:
        return run._replace(steps=self._layout.first_empty_step + run.steps)

    def _with_margin(self, run: ProbeRun) -> ProbeRun:
        """Widen each probe's time steps, as far as its layer allows."""
        first_in_layer = run.steps // STEPS_PER_WORD * STEPS_PER_WORD
        last_in_layer = np.minimum(first_in_layer + STEPS_PER_WORD, self._layout.scene_steps) - 1
        widened = np.add(run.steps, [-_GHOST_MARGIN_STEPS, _GHOST_MARGIN_STEPS])
        return run._replace(steps=np.clip(widened, first_in_layer, last_in_layer))

    def _nearer_than(self, distance_m: float | None) -> list[_Points]:
        """Return points all round the robots, within a distance or with None nearer than the nearest person."""
        grid = self._layout.grid
        gauge = self.space.gauge(self._overlap)
        surface = gauge.moments.surface
        found = []
        for index, step in self._steps.items():
            within_m = gauge.true(step).distance_m if distance_m is None else distance_m
            low_m, high_m = np.clip(surface.bounds_m(step, within_m), grid.min_m, grid.max_m)
            points_m = self._rng.uniform(low_m, high_m, (self._tried_per_step, 3))
            lead_m = within_m - surface.lower_bounds_m(step, points_m, within_m)
            found.append(_Points(points_m, np.full(len(points_m), index), lead_m * np.prod(high_m - low_m)))
        return found

    def _round_people(self, spread_m: float, count: int, *, only_nearer: bool) -> list[_Points]:
        """Return points round the nearest person's nearest point, or only those of them that are nearer still."""
        gauge = self.space.gauge(self._overlap)
        found = []
        for index, step in self._steps.items():
            person = gauge.true(step)
            if person.point_m is None:
                continue
            points_m = self._rng.normal(person.point_m, spread_m, (count, 3))
            weights = np.ones(count)
            if only_nearer:
                weights = person.distance_m - gauge.moments.surface.lower_bounds_m(step, points_m, person.distance_m)
            found.append(_Points(points_m, np.full(count, index), weights))
        return found

    def _runs(self, batches: Sequence[_Points], count: int, mass: float) -> Iterator[ProbeRun]:
        """Draw about `count` probes by the points' weights, and yield one run for each overlap among them."""
        if not batches:
            return
        grid = self._layout.grid
        points_m, indices, weights = (np.concatenate(column) for column in zip(*batches, strict=True))
        cells = np.floor((points_m - grid.min_m) / grid.voxel_size_m).astype(int)
        x, y, z = np.clip(cells, 0, np.subtract(grid.shape, 1)).T
        voxels = (z * grid.shape[1] + y) * self._layout.places_per_row + x
        in_grid = ((cells >= 0) & (cells < grid.shape)).all(axis=1)
        weights = weights * (in_grid & (self.space.free_weights[voxels] > 0))

        overlaps = self.space.overlaps(self._overlap)[voxels] + np.uint8(self._spare_cameras)
        for overlap in np.unique(overlaps[weights > 0]).tolist():
            weight_up_to = np.cumsum(weights * (overlaps == overlap))
            share = weight_up_to[-1] / weights.sum()
            own_count = max(round(count * share / PROBES_PER_ROUND), 1) * PROBES_PER_ROUND
            # The weight is cut into equal slices, and each slice gets one probe.
            drawn = np.searchsorted(weight_up_to, (np.arange(own_count) + 0.5) * weight_up_to[-1] / own_count)
            drawn = drawn[np.argsort(voxels[drawn], kind="stable")]
            first_voxels = voxels[drawn] // PROBE_VOXELS * PROBE_VOXELS
            yield ProbeRun(first_voxels, np.column_stack([indices[drawn]] * 2), mass * share, shares_at(overlap))
