"""The voxel grid."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class VoxelGrid:
    """A box along the world's axes, cut into equal voxels."""

    min_m: tuple[float, float, float]
    max_m: tuple[float, float, float]
    shape: tuple[int, int, int]

    @property
    def count(self) -> int:
        """How many voxels there are."""
        return math.prod(self.shape)

    @property
    def voxel_size_m(self) -> NDArray[np.float64]:
        """A voxel's edges along x, y and z."""
        return np.subtract(self.max_m, self.min_m) / self.shape

    @property
    def volume_m3(self) -> float:
        """The volume of the whole box."""
        return float(np.prod(np.subtract(self.max_m, self.min_m)))

    @property
    def voxel_m3(self) -> float:
        """The volume of one voxel."""
        return self.volume_m3 / self.count

    @cached_property
    def centre_m(self) -> NDArray[np.float64]:
        """The middle of the box."""
        return np.add(self.min_m, self.max_m) / 2

    @cached_property
    def world_from_index(self) -> NDArray[np.float64]:
        """The (4, 4) matrix that takes a voxel's index to its centre."""
        matrix = np.diag([*self.voxel_size_m, 1.0])
        matrix[:3, 3] = np.add(self.min_m, self.voxel_size_m / 2)
        return matrix


def rectangles_of_runs(runs: NDArray[np.int64]) -> NDArray[np.int64]:
    """Join runs of voxel faces into rectangles. Equal runs in consecutive rows make one.

    Args:
        runs: The (4, runs) layer, first column, column past the last, and row of each unbroken stretch of faces.

    Returns:
        The (rectangles, 4, 3) corners as (layer, row, column), anticlockwise seen from the higher layers.
    """
    # Sorted by layer, start, end and lastly row, the runs of one rectangle stand side by side.
    runs = runs[:, np.lexsort(runs[::-1])]
    only_row_grows = [[0], [0], [0], [1]]
    breaks = (np.diff(runs) != only_row_grows).any(axis=0)
    layer, left, right, top = runs[:, np.append(True, breaks)[: runs.shape[1]]]
    bottom = runs[3, np.append(breaks, True)[: runs.shape[1]]] + 1
    corners = [(layer, top, left), (layer, bottom, left), (layer, bottom, right), (layer, top, right)]
    return np.array(corners).transpose(2, 0, 1)
