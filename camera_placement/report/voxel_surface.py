"""The surface of a set of voxels, as few triangles."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.scene.queries.grid import VoxelGrid, rectangles_of_runs

_TRIANGLES_OF_A_QUAD = [[0, 1, 2], [0, 2, 3]]


def surface_triangles(mask: NDArray[np.bool_], grid: VoxelGrid) -> NDArray[np.float64]:
    """Return the exact surface of an [x, y, z] mask, as (triangles, 3, 3) corners in metres, wound outwards."""
    outside = np.int8(0)
    quads = []
    for axis in range(3):
        axis_first = [axis, (axis + 1) % 3, (axis + 2) % 3]
        layers = np.ascontiguousarray(mask.transpose(axis_first)).view(np.int8)
        # Going along the axis, this is 1 where the set begins and -1 where it ends.
        change = np.diff(layers, axis=0, prepend=outside, append=outside)
        facing_forwards = _rectangles(change == -1)
        facing_backwards = _rectangles(change == 1)[:, ::-1]
        back_to_xyz = np.argsort(axis_first)
        quads.append(facing_forwards[:, :, back_to_xyz])
        quads.append(facing_backwards[:, :, back_to_xyz])
    indices = np.concatenate(quads)[:, _TRIANGLES_OF_A_QUAD].reshape(-1, 3, 3)
    return grid.min_m + indices * grid.voxel_size_m


def bounded_surface(
    mask: NDArray[np.bool_], grid: VoxelGrid, max_triangles: int, block: int = 1
) -> tuple[NDArray[np.float64], int]:
    """Return a surface that encloses a set of voxels, with few enough triangles to draw.

    Where the exact surface has too many, voxels are joined into cubic blocks. A block is drawn if any of its voxels is
    in the set, so nothing is ever left out.

    Args:
        mask: The voxels, indexed [x, y, z].
        grid: The grid that they lie in.
        max_triangles: The most triangles to return. It must be 12 or more.
        block: The smallest block to try, in voxels a side.

    Returns:
        The (triangles, 3, 3) corners in metres, and the block that was used.
    """
    while True:
        blocks = in_blocks(mask, block, np.maximum)
        corners_m = surface_triangles(blocks, _grid_of_blocks(grid, block, blocks.shape))
        if len(corners_m) <= max_triangles or blocks.size == 1:
            return np.minimum(corners_m, grid.max_m), block
        block = _next_block(block, len(corners_m) / max_triangles)


def count_tiles(
    counts: NDArray[np.uint8], grid: VoxelGrid, layer: int, max_triangles: int
) -> dict[int, NDArray[np.float64]]:
    """Return a horizontal slice of camera counts as flat tiles, through the centres of its voxels.

    Where there would be too many triangles, voxels are joined into blocks. A block shows its lowest count.

    Args:
        counts: How many cameras see each voxel of the slice, indexed [x, y].
        grid: The grid that the slice is taken from.
        layer: The slice's index along z.
        max_triangles: The most triangles to return, for all counts together.

    Returns:
        For each count that occurs, the (triangles, 3, 3) corners of its tiles in metres.
    """
    height_m = grid.min_m[2] + (layer + 0.5) * grid.voxel_size_m[2]
    block = 1
    while True:
        blocks = in_blocks(counts, block, np.minimum)
        tiles = {}
        for count in np.unique(blocks).tolist():
            quads = _rectangles((blocks == count)[None])
            indices_xy = quads[:, _TRIANGLES_OF_A_QUAD, 1:].reshape(-1, 3, 2)
            corners_xy_m = grid.min_m[:2] + indices_xy * block * grid.voxel_size_m[:2]
            corners_xy_m = np.minimum(corners_xy_m, grid.max_m[:2])  # The last block may stick out of the grid.
            tiles[count] = np.insert(corners_xy_m, 2, height_m, axis=2)
        total = sum(map(len, tiles.values()))
        if total <= max_triangles or blocks.size == 1:
            return tiles
        block = _next_block(block, total / max_triangles)


def _next_block(block: int, excess: float) -> int:
    """Return the next block to try, after one that gave `excess` times too many triangles."""
    # The number of triangles falls at most about as fast as block ** 2.5.
    return max(block + 1, int(block * excess**0.4))


def in_blocks(values: NDArray[Any], block: int, combine: np.ufunc) -> NDArray[Any]:
    """Reduce each block of an array to one value by `combine`. The last block along an axis may be short."""
    if block <= 1:
        return values
    for axis in range(values.ndim):
        rows = np.moveaxis(values, axis, 0)
        joined = rows[::block].copy(order="K")
        for offset in range(1, block):
            more = rows[offset::block]
            combine(joined[: len(more)], more, out=joined[: len(more)])
        values = np.moveaxis(joined, 0, axis)
    return values


def _grid_of_blocks(grid: VoxelGrid, block: int, shape: tuple[int, ...]) -> VoxelGrid:
    nx, ny, nz = shape
    x, y, z = (grid.min_m + block * grid.voxel_size_m * shape).tolist()
    return VoxelGrid(grid.min_m, (x, y, z), (nx, ny, nz))


def _rectangles(faces: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Cover the faces in a [layer, row, column] mask with rectangles."""
    # Each run of faces has two edges in its row: where it starts, and one past where it ends.
    edges = np.diff(faces, axis=2, prepend=False, append=False)
    layer, row, column = np.unravel_index(np.flatnonzero(edges), edges.shape)  # Faster than nonzero.
    return rectangles_of_runs(np.array([layer[::2], column[::2], column[1::2], row[::2]]))
