"""A beam or a rail."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from camera_placement.placement.mounts.base import Mount, Point, bounds_of, nearest_on_lines, rounded
from camera_placement.placement.mounts.box import BoxMount
from camera_placement.placement.unit_box import Variables


class LineMount(Mount):
    """Straight pieces through some points. Its variable is the share of the whole length."""

    def __init__(self, points_m: Sequence[Point]) -> None:
        self._points_m = np.array(points_m, float)
        self.min_m, self.max_m = bounds_of(points_m)
        lengths_m = np.linalg.norm(np.diff(self._points_m, axis=0), axis=1)
        self._along_m = np.append(0, lengths_m.cumsum())  # from the start to each point
        self.spans_m = self._along_m[-1:]

    def position_m(self, variables: Variables) -> NDArray[np.float64]:
        along_m = variables[0] * self._along_m[-1]
        return rounded([np.interp(along_m, self._along_m, axis) for axis in self._points_m.T])

    def nearest(self, position_m: ArrayLike) -> Variables:
        index, share = nearest_on_lines(self.outline_m(), position_m)
        return np.interp([index + share], np.arange(len(self._along_m)), self._along_m) / self.spans_m

    def landmarks(self, target_m: ArrayLike) -> Iterator[Variables]:
        """The ends, the place nearest to the target, then in between."""
        places = BoxMount((0, 0, 0), (1, 0, 0)).landmarks([self.nearest(target_m)[0], 0, 0])
        is_ring = np.array_equal(self._points_m[0], self._points_m[-1])
        return (place for place in places if not (is_ring and place[0] == 1))

    def outline_m(self) -> NDArray[np.float64]:
        return np.stack([self._points_m[:-1], self._points_m[1:]], axis=1)
