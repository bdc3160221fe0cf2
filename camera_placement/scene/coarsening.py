"""Make a mesh coarser, by merging the vertices in each cell of a grid. This needs no closed or well-wound mesh."""

import numpy as np
from numpy.typing import NDArray

from camera_placement.scene.scene import Mesh


def coarsened(mesh: Mesh, cells_along: float) -> Mesh:
    """Return a mesh with one vertex in each cell of a grid: the mean of those that were there.

    No vertex moves by more than a cell's diagonal. What is thinner than a cell in two directions may vanish.

    Args:
        mesh: The fine mesh.
        cells_along: How many cells span its longest side.
    """
    merged = _merged_vertices(mesh, cells_along)
    faces = _distinct_faces(merged[mesh.faces], int(merged.max()) + 1)
    sums_m = np.column_stack([np.bincount(merged, coordinates_m) for coordinates_m in mesh.vertices_m.T])
    return Mesh(sums_m / np.bincount(merged)[:, None], faces.astype(np.int32))


def _merged_vertices(mesh: Mesh, cells_along: float) -> NDArray[np.intp]:
    """Return each vertex's new index, in a grid with `cells_along` cells along the mesh's longest side."""
    size_m = np.ptp(mesh.vertices_m, axis=0)
    shares = (mesh.vertices_m - mesh.vertices_m.min(axis=0)) / np.where(size_m > 0, size_m, 1)
    # Two cells across keep a rod or a sheet from vanishing.
    shape = np.maximum(cells_along * size_m / (size_m.max() or 1), 2).astype(int)
    cells = np.minimum((shares * shape).astype(int), shape - 1)
    flat_cells = np.ravel_multi_index(tuple(cells.T), tuple(shape))
    return np.unique(flat_cells, return_inverse=True)[1]


def _distinct_faces(faces: NDArray[np.intp], vertex_count: int) -> NDArray[np.intp]:
    """Drop the faces that merging has collapsed to a line or a point, and those that it has made twins."""
    has_three_corners = (faces != np.roll(faces, 1, axis=1)).all(axis=1)
    faces = faces[has_three_corners]
    keys = np.sort(faces) @ np.array([vertex_count**2, vertex_count, 1])
    _, first_of_each = np.unique(keys, return_index=True)
    return faces[first_of_each]
