"""The surface of a set of voxels, as few triangles."""

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.grid import VoxelGrid


def surface_triangles(mask: NDArray[np.bool_], grid: VoxelGrid) -> NDArray[np.float64]:
    """The (triangles, 3, 3) corners in metres round the voxels of an [x, y, z] mask, wound to face outwards."""
    quads = []
    for axis in range(3):
        order = [axis, (axis + 1) % 3, (axis + 2) % 3]
        steps = np.diff(
            np.ascontiguousarray(mask.transpose(order)).view(np.int8), axis=0, prepend=np.int8(0), append=np.int8(0)
        )
        for change in (-1, 1):
            layer, row, row_end, column, column_end = _rectangles(steps == change)
            loop = [(row, column), (row_end, column), (row_end, column_end), (row, column_end)][::-change]
            corners = np.array([(layer, *corner) for corner in loop]).transpose(2, 0, 1)
            quads.append(corners[:, :, np.argsort(order)])
    indices = np.concatenate(quads)[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3)
    return grid.min_m + indices * grid.voxel_size_m


def _rectangles(faces: NDArray[np.bool_]) -> tuple[NDArray[np.int64], ...]:
    """Cover each layer's faces: runs along a row, joined with the same run in the rows that follow."""
    layer, row, column = np.nonzero(np.diff(faces, axis=2, prepend=False, append=False))
    runs = np.array([row[::2], column[1::2], column[::2], layer[::2]])
    row, end, start, layer = runs = runs[:, np.lexsort(runs)]
    follows = (np.diff(runs) == [[1], [0], [0], [0]]).all(axis=0)
    first, last = (
        np.flatnonzero(np.append(True, ~follows)[: len(row)]),
        np.flatnonzero(np.append(~follows, True)[: len(row)]),
    )
    return layer[first], row[first], row[last] + 1, start[first], end[first]
