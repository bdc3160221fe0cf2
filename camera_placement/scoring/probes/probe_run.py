"""Probes that are all worth the same."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.scoring.probes.sampled_view import PROBES_PER_WORD
from camera_placement.scoring.probes.vacancy import PARTS

PROBES_PER_ROUND = PARTS * PROBES_PER_WORD  # A run has a multiple of so many probes.
_FIRST_OF_SEVERAL = 1e-3  # the worth of one camera where more are needed, so that a plateau still has a slope


class ProbeRun(NamedTuple):
    """Some probes, and what it costs to miss them.

    Attributes:
        first_voxels: Each probe's first voxel, in the order of the blocks.
        steps: (probes, 2) the first and the last of each probe's time steps in the layout, or `AT_ANY_STEP`.
        mass: The cost of missing them all. If it is negative, seeing them is what costs.
        shares: The share of a voxel's worth that the n-th camera to see it wins, by n.
        prices_ghosts: Whether `SampledObjective.weigh_ghosts` scales the mass.
    """

    first_voxels: NDArray[np.int64]
    steps: NDArray[np.int64]
    mass: float
    shares: dict[int, float]
    prices_ghosts: bool = False


def shares_at(overlap: int) -> dict[int, float]:
    """Return `ProbeRun.shares` for voxels that so many cameras must see."""
    return {overlap: 1.0, 1: _FIRST_OF_SEVERAL} if overlap > 1 else {1: 1.0}
