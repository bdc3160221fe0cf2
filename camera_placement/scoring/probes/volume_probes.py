"""Probes for the terms that are volumes, drawn in proportion to the voxels' weights."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtrc

from camera_placement.scoring.probes.probe_run import PROBES_PER_ROUND, ProbeRun, shares_at
from camera_placement.scoring.probes.sampled_view import AT_ANY_STEP, PROBE_VOXELS
from camera_placement.scoring.watched_space import WatchedSpace
from camera_placement.visibility.weighing import Overlaps, Weights

_MOST_PROBES = 1 << 16  # Half as many make a search a little quicker, and its placements worse.
_LEAST_SHARE_OF_PROBES = 0.05  # for a group, however little it weighs
# Roberts' sequence, which fills a square evenly. Random numbers would need nearly twice the probes.
_EVEN_STRIDES = np.array([0.5698402910, 0.7548776662])
_SPARE_CAMERAS = 3  # Against false alarms, so many cameras from the overlap up have a worth.


class VoxelGroup(NamedTuple):
    """The voxels of one term or requirement that need the same overlap.

    Attributes:
        at_steps: Whether they must be seen free at the time steps, rather than only be detectable.
        overlap: How many cameras must see them.
        masses: The cost of missing each run of four voxels, in the order of the blocks.
    """

    at_steps: bool
    overlap: int
    masses: NDArray[np.float64]


Probes = ProbeRun | VoxelGroup  # Groups share one budget of probes, so theirs are drawn when all are known.


def voxel_groups(
    space: WatchedSpace, weights: Weights, overlaps: Overlaps, cost_per_m3: float, *, at_steps: bool
) -> Iterator[VoxelGroup]:
    """Yield the voxels that have a weight, grouped by their overlap. Missing one costs its weighted volume."""
    grid = space.grid
    # A probe reads four voxels, but the last of a row may have spare places, which are never seen.
    first_x = np.arange(0, space.layout.places_per_row, PROBE_VOXELS)
    voxels_in_probe = np.clip(grid.shape[0] - first_x, 1, PROBE_VOXELS)

    for overlap in np.flatnonzero(np.bincount(overlaps[weights > 0])).tolist():
        own_weights = np.where(overlaps == overlap, weights, 0).reshape(-1, len(first_x), PROBE_VOXELS)
        mean_weights = own_weights.sum(axis=2, dtype=float) / voxels_in_probe
        yield VoxelGroup(at_steps, overlap, mean_weights.ravel() * (PROBE_VOXELS * grid.voxel_m3 * cost_per_m3))


def draw_probes(space: WatchedSpace, group: VoxelGroup, total_mass: float) -> ProbeRun:
    """Return the probes of a group, given the mass of all groups."""
    mass_up_to = np.cumsum(group.masses)
    mass = mass_up_to[-1]
    step_count = space.cell.scene.time_steps if group.at_steps else 1
    fair_count = _MOST_PROBES * max(mass / total_mass, _LEAST_SHARE_OF_PROBES)
    full_count = step_count * np.count_nonzero(group.masses)
    count = math.ceil(min(fair_count, full_count) / PROBES_PER_ROUND) * PROBES_PER_ROUND

    # The mass is cut into equal slices, and each slice gets one probe.
    jitters, times = (np.arange(count) * _EVEN_STRIDES[:, None] + 0.5) % 1
    if count >= full_count and not group.at_steps:
        jitters[:] = 0.5  # There is a probe for every place. Jitter would give some two, and leave others unwatched.
    places = np.searchsorted(mass_up_to[:-1], (np.arange(count) + jitters) * mass / count, "right")
    steps = (times * step_count).astype(int) if group.at_steps else np.full(count, AT_ANY_STEP)
    return ProbeRun(places * PROBE_VOXELS, np.column_stack([steps, steps]), mass, _shares(space, group.overlap))


def _shares(space: WatchedSpace, overlap: int) -> dict[int, float]:
    shares = shares_at(overlap)
    false_alarm_rate = np.mean([rates.false_alarm_rate for rates in space.config.error_rates] or [0])
    if false_alarm_rate:
        # With n cameras on a voxel, it is carved if at least `overlap` of them raise no false alarm.
        counts = range(overlap, overlap + _SPARE_CAMERAS)
        chances_of_carving = [0, *(bdtrc(overlap - 1, count, 1 - false_alarm_rate) for count in counts)]
        shares |= dict(zip(counts, np.diff(chances_of_carving).tolist(), strict=True))
    return shares
