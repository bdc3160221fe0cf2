"""A flat piece of a wall or a roof, at any slope."""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
from numpy.typing import ArrayLike, NDArray

from camera_placement.config.mounts import plane_of
from camera_placement.placement.mounts.base import Mount, Point, bounds_of, nearest_on_lines, rounded
from camera_placement.placement.unit_box import Variables


class PolygonMount(Mount):
    """Its variables span the rectangle around it, and a point outside it stands for the nearest on its edge."""

    def __init__(self, corners_m: Sequence[Point]) -> None:
        self.min_m, self.max_m = bounds_of(corners_m)
        middle_m, axes = plane_of(corners_m)
        self._axes = axes[:2]
        flat_m = (np.array(corners_m) - middle_m) @ self._axes.T
        self._origin_m = middle_m + flat_m.min(axis=0) @ self._axes
        self.spans_m = np.ptp(flat_m, axis=0)
        self._edges_m = np.stack([flat_m, np.roll(flat_m, -1, axis=0)], axis=1) - flat_m.min(axis=0)

    def position_m(self, variables: Variables) -> NDArray[np.float64]:
        return rounded(self._origin_m + self._inside_m(variables * self.spans_m) @ self._axes)

    def nearest(self, position_m: ArrayLike) -> Variables:
        return np.clip(self._inside_m(self._axes @ np.subtract(position_m, self._origin_m)) / self.spans_m, 0, 1)

    def landmarks(self, target_m: ArrayLike) -> Iterator[Variables]:
        """The corners, each as far as can be from those before; over the target; then between corners."""
        starts_m, ends_m = self._edges_m[:, 0], self._edges_m[:, 1]
        gaps_m = np.full(len(starts_m), np.inf)
        heights_m = self.outline_m()[:, 0, 2]
        index = int(heights_m.round(6).argmax())
        for _ in starts_m:
            yield starts_m[index] / self.spans_m
            gaps_m = np.minimum(gaps_m, np.linalg.norm(starts_m - starts_m[index], axis=1))
            index = int(gaps_m.argmax())
        yield self.nearest(target_m)
        for halvings in count(1):
            for share in np.arange(1, 2**halvings, 2) / 2**halvings:
                yield from (starts_m + share * (ends_m - starts_m)) / self.spans_m

    def outline_m(self) -> NDArray[np.float64]:
        return self._origin_m + self._edges_m @ self._axes

    def _inside_m(self, point_m: NDArray[np.float64]) -> NDArray[np.float64]:
        """The polygon's nearest point, in its own plane."""
        (x0, y0), (x1, y1) = (self._edges_m - point_m).transpose(1, 2, 0)
        # The point is inside if a ray from it along +x crosses an odd number of edges.
        straddles_ray = (y0 > 0) != (y1 > 0)
        is_ahead = (x0 * y1 > x1 * y0) == (y1 > y0)
        if np.count_nonzero(straddles_ray & is_ahead) % 2:
            return point_m
        index, share = nearest_on_lines(self._edges_m, point_m)
        return np.array([1 - share, share]) @ self._edges_m[index]
