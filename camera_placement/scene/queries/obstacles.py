"""Ask what of a static part is at a place. Meshes need not be closed, nor wound any one way."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from camera_placement.scene.scene import Part

# Keeps a vertical ray off the edges and diagonals that round coordinates would hit.
_NUDGE_M = np.array([1.3e-7, 0.7e-7, 0])
_SURFACE_M = 1e-5  # A point this near to a face is on it, and so not inside.
_EDGE_SLACK = 1e-9  # A ray along the edge that two faces share meets both, rather than neither.


class Obstacle:
    """One part, where it is at the first time step.

    Attributes:
        low_m: The lowest corner of a box around it, along the world's axes.
        high_m: The highest corner.
    """

    def __init__(self, part: Part) -> None:
        self.part = part
        self.name = part.name
        corners_m = part.box_corners_m()[0]
        self.low_m = corners_m.min(axis=0)
        self.high_m = corners_m.max(axis=0)

    def in_bounds(self, points_m: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Return which of some (..., 3) points are within the box around the part."""
        return np.asarray(((self.low_m <= points_m) & (points_m <= self.high_m)).all(axis=-1))

    def triangles_near_m(self, low_m: NDArray[np.float64], high_m: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the (faces, 3, 3) triangles whose bounds meet a box along the world's axes."""
        if np.any(self.low_m > high_m) or np.any(self.high_m < low_m):
            return np.empty((0, 3, 3))
        vertices_m, lows_m, highs_m = self._faces
        near = np.flatnonzero((lows_m[0] <= high_m[0]) & (highs_m[0] >= low_m[0]))  # x alone rules out most.
        near = near[np.all((high_m >= lows_m[:, near].T) & (low_m <= highs_m[:, near].T), axis=1)]
        return vertices_m[self.part.mesh.faces[near]]

    def encloses(self, point_m: ArrayLike) -> bool:
        """Return whether a point is inside, going by the faces above and below it. A point on the surface is not."""
        point = np.asarray(point_m, np.float64)
        if np.any(point <= self.low_m + _SURFACE_M) or np.any(point >= self.high_m - _SURFACE_M):
            return False
        point = point + _NUDGE_M
        column = np.array([0, 0, np.inf])
        triangles = self.triangles_near_m(point - column, point + column) - point

        # Seen from above, a triangle covers the point if its three barycentric weights have one sign.
        second = np.roll(triangles, -1, axis=1)
        third = np.roll(triangles, -2, axis=1)
        weights = second[..., 0] * third[..., 1] - second[..., 1] * third[..., 0]
        hit = np.all(weights > 0, axis=1) | np.all(weights < 0, axis=1)
        heights_m = (weights[hit] * triangles[hit, :, 2]).sum(axis=1) / weights[hit].sum(axis=1)

        # The signed count also holds where solids overlap within one mesh, and is odd whenever the plain count is.
        facing = np.sign(weights[hit, 0])
        return bool(facing[heights_m > _SURFACE_M].sum() and facing[heights_m < -_SURFACE_M].sum())

    @cached_property
    def _faces(self) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
        """The vertices, and each face's (3, faces) lowest and highest coordinates."""
        vertices_m = self.part.vertices_in_world_m()
        a, b, c = (vertices_m.T[:, corner] for corner in self.part.mesh.faces.T)
        return vertices_m, np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)


def obstacles_of(parts: Iterable[Part]) -> list[Obstacle]:
    """Return the static ones of `parts`."""
    return [Obstacle(part) for part in parts if not part.dynamic]


def touch_box(triangles_m: NDArray[np.float64], half_size_m: NDArray[np.float64]) -> bool:
    """Return whether any triangle meets a box around the origin, along the axes (the separating axis test)."""
    apart = (triangles_m.min(axis=1) > half_size_m) | (triangles_m.max(axis=1) < -half_size_m)
    triangles_m = triangles_m[~apart.any(axis=1)]

    # The other axes that may separate: each edge across each of the box's axes, and the triangle's normal.
    edges = np.roll(triangles_m, -1, axis=1) - triangles_m
    across = np.cross(edges[:, :, None], np.eye(3)).reshape(-1, 9, 3)
    normals = np.cross(edges[:, 0], edges[:, 1])
    axes = np.concatenate([across, normals[:, None]], axis=1)

    shadows = axes @ triangles_m.swapaxes(1, 2)
    reach = np.abs(axes) @ half_size_m
    separated = np.any((shadows.min(axis=2) > reach) | (shadows.max(axis=2) < -reach), axis=1)
    return not separated.all()


def segment_meets(triangles_m: NDArray[np.float64], start_m: NDArray[np.float64], end_m: NDArray[np.float64]) -> bool:
    """Return whether the straight line between two points passes through any of some (faces, 3, 3) triangles."""
    return bool((crossings(triangles_m, start_m, end_m - start_m) < 1).any())


def crossings(
    triangles_m: NDArray[np.float64], start_m: NDArray[np.float64], along_m: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return each t > 0 at which the ray `start_m + t * along_m` passes through one of some (faces, 3, 3) triangles."""
    corners_m = triangles_m - start_m

    # The line passes through a triangle if it goes round each of its edges the same way.
    turns = np.cross(corners_m, np.roll(corners_m, -1, axis=1)) @ along_m
    slack = _EDGE_SLACK * np.abs(turns.sum(axis=1, keepdims=True))
    is_pierced = np.all(turns >= -slack, axis=1) | np.all(turns <= slack, axis=1)

    first_m, second_m, third_m = corners_m[is_pierced].swapaxes(0, 1)
    normals = np.cross(second_m - first_m, third_m - first_m)
    with np.errstate(divide="ignore", invalid="ignore"):  # A ray in a face's plane does not pass through it.
        shares = (normals * first_m).sum(axis=1) / (normals @ along_m)
    return shares[np.isfinite(shares) & (shares > 0)]
