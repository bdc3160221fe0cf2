"""A box along the world's axes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, count, product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from camera_placement.placement.mounts.base import Mount
from camera_placement.placement.unit_box import Variables

# Of a point, a line and a rectangle. The second is opposite the first, and a wall's first is at the top.
_CORNERS: list[list[list[int]]] = [[[]], [[0], [1]], [[0, 1], [1, 0], [1, 1], [0, 0]]]
_CROSS_ARM_M = 0.06


@dataclass(frozen=True)
class BoxMount(Mount):
    """A box along the world's axes. Its flat axes are not variables, so it may be a plane, a line or a point."""

    min_m: tuple[float, float, float]
    max_m: tuple[float, float, float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "spans_m", np.subtract(self.max_m, self.min_m)[self._axes])

    def position_m(self, variables: Variables) -> NDArray[np.float64]:
        """The point that the variables stand for."""
        position_m = list(self.min_m)
        for axis, share in zip(self._axes, variables.tolist(), strict=True):
            low_m, high_m = self.min_m[axis], self.max_m[axis]
            # Rounding to nanometres keeps the noise of this sum out of the result file.
            position_m[axis] = min(max(round(low_m + share * (high_m - low_m), 9), low_m), high_m)
        return np.array(position_m) + 0.0

    def nearest(self, position_m: ArrayLike) -> Variables:
        """The variables of the mount's point that is nearest to a position."""
        offset_m = np.subtract(position_m, self.min_m)
        return np.minimum(np.maximum(offset_m[self._axes] / self.spans_m, 0), 1)

    def landmarks(self, target_m: ArrayLike) -> Iterator[Variables]:
        """Where someone would put cameras by hand, without end: corners, over the target, then between corners."""
        top = [1.0] if self.dimension == 3 else []  # In a solid box, all are on the top face.
        corners = _CORNERS[min(self.dimension, 2)]
        yield from (np.array([*corner, *top], float) for corner in corners)
        overhead = np.array([*self.nearest(target_m)[:2], *top])
        if self.dimension and overhead[:2].tolist() not in corners:
            yield overhead
        for halvings in count(1):
            for share in np.arange(1, 2**halvings, 2) / 2**halvings:
                for point in self._between_corners(share):
                    if not (self.dimension and np.allclose(point, overhead[:2])):
                        yield np.array([*point, *top], float)

    def outline_m(self) -> NDArray[np.float64]:
        """Its edges. A point is drawn as a small cross."""
        corners = dict.fromkeys(product(*zip(self.min_m, self.max_m, strict=True)))
        edges = [pair for pair in combinations(corners, 2) if np.count_nonzero(np.subtract(*pair)) == 1]
        if edges:
            return np.array(edges, float)
        return self.min_m + _CROSS_ARM_M * np.stack([-np.eye(3), np.eye(3)], axis=1)

    def _between_corners(self, share: float) -> list[list[float]]:
        """Return the point at a share of each edge of the point, the line or the rectangle."""
        if self.dimension == 0:
            return [[]]
        if self.dimension == 1:
            return [[share]]
        return [[share, 1], [1 - share, 0], [0, share], [1, 1 - share]]

    @cached_property
    def _axes(self) -> list[int]:
        return [axis for axis in range(3) if self.max_m[axis] > self.min_m[axis]]
