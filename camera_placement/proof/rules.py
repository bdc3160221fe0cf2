"""What the cell file says about the body: its size, where it may be, and how many cameras must see it."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.model.cell import Cell
from camera_placement.scene.queries.rays import hits_along
from camera_placement.scene.scene import Role, Scene

_Array = NDArray[np.float64]

_LEAST_TOP_M = 2.0  # over the floor
_AROUND_M = (-1.9, 0.0, 1.9)
_OVER_THE_FOOT_M = 0.05


class Body(NamedTuple):
    """A capsule: every point within `radius_m` of an axis that is `axis_m` long."""

    radius_m: float
    axis_m: float

    @classmethod
    def sized(cls, thickness_m: float, length_m: float) -> "Body":
        """Return the capsule of a thickness and a whole length."""
        return cls(thickness_m / 2, float(length_m - thickness_m))


def body_of(cell: Cell) -> Body:
    """Return the body that is as thick as the least of `analysis.hiding_size`, and as long as the greatest."""
    size_m = cell.setup.analysis.hiding_size
    return Body.sized(min(size_m), max(size_m))


def top_m(cell: Cell) -> float:
    """Return the height that no body exceeds: the volume's top, or 2 m over the floor if that is more."""
    return float(max(cell.grid.max_m[2], cell.scene.prepared(_floor_m, cell.grid.min_m[2]) + _LEAST_TOP_M))


def _floor_m(scene: Scene, bottom_m: float) -> float:
    """Return the middle height of the first surface below some places round the robots, or else `bottom_m`."""
    static = [part for part in scene.parts if not part.dynamic]
    corners_m = np.concatenate([part.box_corners_m()[0] for part in scene.parts if part.role is Role.ROBOT])
    middle_m = np.append(corners_m[:, :2].mean(axis=0), corners_m[:, 2].min() + _OVER_THE_FOOT_M)
    heights_m = []
    for x_m, y_m in product(_AROUND_M, repeat=2):
        hits = hits_along(static, middle_m + np.array([x_m, y_m, 0]), np.array([0, 0, -1.0]))
        heights_m.append(hits[0].point_m[2] if hits else bottom_m)
    return round(float(np.median(heights_m)), 6)


def fenced_boxes_m(cell: Cell) -> _Array:
    """Return the (boxes, 2, 3) corners of the boxes of weight 0, less what a later box gives a weight again."""
    fenced_m: list[_Array] = []
    for region in cell.setup.objective.regions:
        extent = region.box or region.grid
        if extent is None:
            continue
        corners_m = np.array([extent.min, extent.max], float)
        if region.box is not None and region.weight == 0:
            fenced_m.append(corners_m)
        elif region.weight != 0:
            fenced_m = [rest_m for box_m in fenced_m for rest_m in _without(box_m, corners_m)]
    return np.reshape(fenced_m, (-1, 2, 3))


def _without(box_m: _Array, hole_m: _Array) -> Iterator[_Array]:
    """Yield the slabs of a box on each side of another."""
    for axis in range(3):
        below_m, above_m = box_m.copy(), box_m.copy()
        below_m[1, axis] = min(box_m[1, axis], hole_m[0, axis])
        above_m[0, axis] = max(box_m[0, axis], hole_m[1, axis])
        yield from (slab_m for slab_m in (below_m, above_m) if slab_m[0, axis] < slab_m[1, axis])


def overlap_boxes(cell: Cell) -> tuple[_Array, NDArray[np.int64]]:
    """Return (boxes, 2, 3) corners, and the overlap within each. Later boxes hold, and the first is everywhere."""
    config = cell.setup.objective
    boxes_m = [[(-np.inf,) * 3, (np.inf,) * 3]]
    overlaps = [config.overlap]
    for region in config.regions:
        extent = region.box or region.grid
        if extent is not None:
            boxes_m.append([extent.min, extent.max])
            overlaps.append(region.overlap or config.overlap)
    return np.array(boxes_m, float), np.array(overlaps, np.int64)
