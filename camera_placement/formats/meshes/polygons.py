"""What the mesh formats share: polygons into triangles, and the limit on their number."""

import mapbox_earcut
import numpy as np
from numpy.typing import ArrayLike, NDArray

from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_FACES
from camera_placement.runtime.memory import require_memory
from camera_placement.scene.scene import Triangles

_BYTES_PER_FACE_READ = 450


def require_room_for(faces: int) -> None:
    """Refuse a file's faces before they are built, if they are too many."""
    if faces > MAX_FACES:
        raise InputError(f"has {faces:,} faces, more than the limit of {MAX_FACES:,}")
    require_memory(faces * _BYTES_PER_FACE_READ, f"reading its {faces:,} faces", "simplify the mesh")


def require_finite(points: NDArray[np.float64]) -> None:
    """Refuse coordinates that no real part has."""
    if not np.all(np.abs(points) < 1e12):
        raise InputError("has vertices that are NaN or infinite")


def triangulate(vertices: ArrayLike, corner_indices: ArrayLike, corner_counts: ArrayLike) -> Triangles:
    """The triangles of polygons, whose corners follow each other in `corner_indices`."""
    points = np.asarray(vertices, np.float64).reshape(-1, 3)
    indices = np.asarray(corner_indices, np.int64).ravel()
    counts = np.asarray(corner_counts, np.int64)
    if counts.sum() != len(indices):
        raise InputError("is damaged or cut off: its faces have fewer or more corners than it says")
    if len(indices) and not 0 <= indices.min() <= indices.max() < len(points):
        raise InputError(f"is damaged or cut off: a face uses a vertex that is not among its {len(points):,}")
    require_room_for(int(np.maximum(counts - 2, 0).sum()))
    starts = np.cumsum(counts) - counts
    pieces = [np.empty((0, 3, 3))]
    for count in np.unique(counts[counts >= 3]):
        polygons = points[indices[starts[counts == count, None] + np.arange(count)]]
        require_finite(polygons)
        pieces.extend([polygons] if count == 3 else _split(polygons))
    return np.concatenate(pieces)


def _split(polygons: NDArray[np.float64]) -> list[Triangles]:
    """A fan for each polygon that allows one. On the others, such as a wall with a door, a fan would fill the notch."""
    second = np.arange(1, polygons.shape[1] - 1)
    fans = polygons[:, np.column_stack([np.zeros_like(second), second, second + 1])]
    normals = np.cross(fans[:, :, 1] - fans[:, :, 0], fans[:, :, 2] - fans[:, :, 0])
    facing = normals.sum(axis=1)
    folded = (np.einsum("pfi,pi->pf", normals, facing) < -1e-9 * (facing**2).sum(axis=1)[:, None]).any(axis=1)
    pieces = [fans[~folded].reshape(-1, 3, 3)]
    for polygon, normal in zip(polygons[folded], facing[folded], strict=True):
        flat = np.ascontiguousarray(np.delete(polygon, np.abs(normal).argmax(), axis=1))
        corners = mapbox_earcut.triangulate_float64(flat, np.array([len(flat)], np.uint32))
        pieces.append(polygon[corners].reshape(-1, 3, 3))
    return pieces
