"""Ask the cameras' images about any point, with no grid in between."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.scoring.watched_space import WatchedSpace
from camera_placement.visibility.points import are_identical
from camera_placement.visibility.view_pipeline import ViewPipeline


class Watch:
    """Some cameras at some time steps. Points have the shape (n, 3), and are in the world."""

    def __init__(self, space: WatchedSpace, drawn: Sequence[ViewPipeline]) -> None:
        self._space = space
        self._sights = [pipeline.sight(np.eye(4)) for pipeline in drawn]

    def hides(self, steps: NDArray[np.int64] | int, points_m: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Return which points too few cameras see free, each at its step of the images."""
        steps = np.broadcast_to(steps, len(points_m))
        lacking = self.overlaps(points_m)
        for sight in self._sights:
            open_ones = np.flatnonzero(lacking)
            lacking[open_ones] -= are_identical(sight, points_m[open_ones], steps[open_ones])
        return np.asarray(lacking > 0)

    def overlaps(self, points_m: NDArray[np.float64]) -> NDArray[np.uint8]:
        """Return how many cameras must see each point."""
        config = self._space.config
        if not config.regions:
            return np.full(len(points_m), config.overlap, np.uint8)
        return self._at(self._space.importance.overlaps, points_m, outside=config.overlap)

    def watches(self, points_m: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Return which points are in the volume, and have a weight."""
        return self._at(self._space.importance.weights, points_m, outside=0) > 0

    def _at(self, by_voxel: NDArray[Any], points_m: NDArray[np.float64], outside: int) -> NDArray[Any]:
        grid = self._space.grid
        voxels = np.floor((points_m - grid.min_m) / grid.voxel_size_m).astype(int)
        within = np.clip(voxels, 0, np.subtract(grid.shape, 1))
        return np.where((voxels == within).all(axis=1), by_voxel[tuple(within.T)], by_voxel.dtype.type(outside))
