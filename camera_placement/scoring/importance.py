"""Each voxel's weight and required overlap, from the objective's regions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from camera_placement.config.cameras import BoxConfig
from camera_placement.config.objective import ObjectiveConfig
from camera_placement.config.regions import RegionConfig
from camera_placement.errors import InputError, blame
from camera_placement.runtime.memory import require_memory
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.queries.solids import Window, interiors
from camera_placement.scene.queries.surface_points import surface_points_m
from camera_placement.scene.scene import Part, Role, Scene

_BYTES_PER_DISTANCE = 64  # what the distance transform needs for each voxel
_ROUNDING_M = 1e-9


@dataclass(frozen=True, eq=False)
class Importance:
    """How much each voxel matters. Both arrays are indexed [x, y, z].

    Attributes:
        weights: The factor by which a voxel's volume counts in the objective.
        overlaps: How many cameras must see a voxel free before it counts as free.
    """

    weights: NDArray[np.float32]
    overlaps: NDArray[np.uint8]


def importance_of(config: ObjectiveConfig, grid: VoxelGrid, scene: Scene) -> Importance:
    """Return each voxel's weight and overlap. Where regions overlap, the later one holds.

    Args:
        config: The objective, with its regions.
        grid: The voxels. One belongs to a box if its centre does.
        scene: The cell's geometry, for the regions near the robot.

    Raises:
        InputError: A region holds no voxel, or no voxel has any weight.
    """
    weight_elsewhere = 1 if config.weight_elsewhere is None else config.weight_elsewhere
    weights = np.full(grid.shape, weight_elsewhere, np.float32)
    overlaps = np.full(grid.shape, config.overlap, np.uint8)
    for index, region in enumerate(config.regions):
        with blame(f"objective.regions[{index}]"):
            where, factors = _extent(region, grid, scene)
            if not overlaps[where].size and not _bears_on_a_fence(config.regions[: index + 1]):
                raise InputError("holds no voxel's centre: it is outside the volume, or thinner than a voxel")
        weights[where] = factors * (1 if region.weight is None else region.weight)
        overlaps[where] = region.overlap or config.overlap
    if not weights.any():
        raise InputError("objective.regions: every voxel has the weight 0")
    return Importance(weights, overlaps)


def _bears_on_a_fence(regions: Sequence[RegionConfig]) -> bool:
    """Return whether the last region is a box of weight 0, or meets one. The proof heeds those anywhere."""
    last = regions[-1].box
    fences = [region.box for region in regions if region.box is not None and region.weight == 0]
    return last is not None and any(
        np.all(np.maximum(last.min, fence.min) <= np.minimum(last.max, fence.max)) for fence in fences
    )


def _extent(
    region: RegionConfig, grid: VoxelGrid, scene: Scene
) -> tuple[Window | NDArray[np.bool_], NDArray[np.float64] | float]:
    """Return an index that picks a region's voxels, and the factors of their weights."""
    if region.near_robot is not None:
        return _near_robot(region.near_robot.distance_m, grid, scene.denser()), 1
    if region.box is not None:
        return _window(region.box, grid), 1
    assert region.grid is not None
    if region.grid.values is None or region.grid.shape is None:
        raise InputError("grid.file: only a cell file can name a file; give `shape` and `values`")
    window = _window(region.grid, grid)
    cells = []  # For each axis, the cell of the weight grid that holds each voxel's centre.
    for axis, count in enumerate(region.grid.shape):
        centres_m = _centres_m(grid, axis)[window[axis]]
        length_m = region.grid.max[axis] - region.grid.min[axis]
        shares = (centres_m - region.grid.min[axis]) / (length_m or 1)
        cells.append(np.clip(shares * count, 0, count - 1).astype(int))
    values = np.reshape(region.grid.values, region.grid.shape)
    return window, values[np.ix_(*cells)]


def _centres_m(grid: VoxelGrid, axis: int) -> NDArray[np.float64]:
    return grid.min_m[axis] + (np.arange(grid.shape[axis]) + 0.5) * grid.voxel_size_m[axis]


def _window(box: BoxConfig, grid: VoxelGrid) -> Window:
    """Return the voxels whose centres lie in a box, or on its faces."""
    spans = []
    for axis in range(3):
        ends_m = [box.min[axis] - _ROUNDING_M, box.max[axis] + _ROUNDING_M]
        start, stop = np.searchsorted(_centres_m(grid, axis), ends_m)
        spans.append(slice(start, stop))
    return tuple(spans)


def _near_robot(distance_m: float, grid: VoxelGrid, scene: Scene) -> NDArray[np.bool_]:
    """Return the voxels within a distance of the robot at any step. A voxel in doubt counts as near."""
    parts = [part for part in scene.parts if part.role is Role.ROBOT]
    if not parts:
        raise InputError("near_robot: no link moves; add `trajectories` or `random_poses`")
    size_m = grid.voxel_size_m
    low, high = _widened_bounds(parts, distance_m, grid)
    require_memory(_BYTES_PER_DISTANCE * float(np.prod(high - low)), "near_robot: the distance to the robot")
    swept = np.zeros(high - low, bool)
    volume = tuple(slice(-start, count - start) for start, count in zip(low, grid.shape, strict=True))

    for part in parts:
        points_m = surface_points_m(part.mesh, size_m.min() / 2)
        # The inside of a part that is smaller than the distance is near its surface anyway.
        needs_filling = distance_m < np.ptp(points_m)
        for step in np.flatnonzero(part.presence).tolist():
            pose = part.world_from_mesh[step]
            in_world_m = points_m @ pose[:3, :3].T + pose[:3, 3]
            voxels = np.floor((in_world_m - grid.min_m) / size_m).astype(int) - low
            in_bounds = ((voxels >= 0) & (voxels < swept.shape)).all(axis=1)
            swept[tuple(voxels[in_bounds].T)] = True
            if needs_filling:
                for window, inside in interiors(part, step, grid):
                    swept[volume][window] |= inside

    if not swept.any():
        return swept[volume]
    distances_m = ndimage.distance_transform_edt(~swept, size_m)[volume]
    # A point was moved to its voxel's centre by up to half a diagonal, and points are half a voxel apart.
    return distances_m <= distance_m + np.linalg.norm(size_m) / 2 + size_m.min() / 2


def _widened_bounds(
    parts: list[Part], distance_m: float, grid: VoxelGrid
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the first voxel index, and one past the last, of the grid widened to hold the robot.

    A robot outside the volume can still be near voxels within it. The grid grows by little more than `distance_m`.
    """
    corners_m = np.concatenate([part.box_corners_m().reshape(-1, 3) for part in parts])
    corners = (corners_m - grid.min_m) / grid.voxel_size_m
    reach = np.ceil(distance_m / grid.voxel_size_m) + 2
    shape = np.array(grid.shape)
    low = np.clip(np.floor(corners.min(axis=0)), -reach, 0)
    high = np.clip(np.ceil(corners.max(axis=0)) + 1, shape, shape + reach)
    return low.astype(int), high.astype(int)
