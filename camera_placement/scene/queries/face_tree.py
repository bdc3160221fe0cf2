"""The nearest point of many triangles. trimesh's query needs rtree, and takes longer than a render."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from camera_placement.runtime.kernel import inline, kernel, subroutine

_FAN = 16  # triangles in a leaf, and leaves in a branch
_UNMOVED = np.eye(4)[None]

_Array = NDArray[np.float64]
Vector = tuple[float, float, float]


class Forest(NamedTuple):
    """One tree for each of some meshes: its triangles in two levels of boxes, below one box for the whole.

    Boxes have the shape (n, 2, 3), with the lowest corner first. Leaf i holds the triangles from `_FAN * i` on, and
    branch j the leaves from `_FAN * j` on. All is in each mesh's own frame.

    Attributes:
        triangles_m: (faces, 3, 3) the corners.
        leaves_m: The boxes of the leaves.
        branches_m: The boxes of the branches.
        roots_m: The boxes of the meshes.
        spans: (meshes, 2) each mesh's first triangle, and the one after its last.
    """

    triangles_m: _Array
    leaves_m: _Array
    branches_m: _Array
    roots_m: _Array
    spans: NDArray[np.int64]


class Nearest(NamedTuple):
    """The nearest triangle: how far away it is, its index, and its nearest point in the mesh's frame."""

    distance_m: float
    face: int
    point_m: _Array


class FaceTree:
    """The tree of one mesh."""

    def __init__(self, triangles_m: _Array) -> None:
        self._order = _neighbours_together(triangles_m)
        self._forest = _forest_of_ordered([triangles_m[self._order]])

    def nearest(
        self, point_m: _Array, within_m: float = math.inf, mesh_from_world: _Array = _UNMOVED
    ) -> Nearest | None:
        """Find the triangle that is nearest to a point.

        Args:
            point_m: The point, in the world.
            within_m: Triangles that are this far away, or farther, are not wanted.
            mesh_from_world: The inverses of the (n, 4, 4) poses in which to try the mesh.

        Returns:
            The nearest triangle in any of the poses, or None if none is near enough.
        """
        found_m = np.empty(4)
        face = _search_poses(self._forest, mesh_from_world, np.array(point_m, float), float(within_m), found_m)
        return None if face < 0 else Nearest(float(found_m[3]), int(self._order[face]), found_m[:3])


def forest_of(meshes_m: Sequence[_Array]) -> Forest:
    """Build the trees of some meshes, each of which is given as (faces, 3, 3) triangles."""
    return _forest_of_ordered([triangles_m[_neighbours_together(triangles_m)] for triangles_m in meshes_m])


def _neighbours_together(triangles_m: _Array) -> NDArray[np.int64]:
    return KDTree(triangles_m.mean(axis=1)).indices


def _forest_of_ordered(meshes_m: Sequence[_Array]) -> Forest:
    # Each mesh begins a new branch. Copies of its last triangle fill the one before, and are never searched.
    padded_m = [np.pad(each_m, [(0, -len(each_m) % _FAN**2), (0, 0), (0, 0)], "edge") for each_m in meshes_m]
    firsts = np.cumsum([0, *map(len, padded_m)])[:-1]
    spans = np.column_stack([firsts, firsts + [len(each_m) for each_m in meshes_m]])

    triangles_m = np.ascontiguousarray(np.concatenate(padded_m), np.float64)
    leaves_m = _boxes_m(triangles_m, np.arange(0, len(triangles_m), _FAN))
    branches_m = _boxes_m(leaves_m, np.arange(0, len(leaves_m), _FAN))
    return Forest(triangles_m, leaves_m, branches_m, _boxes_m(branches_m, firsts // _FAN**2), spans)


def _boxes_m(groups_m: _Array, starts: NDArray[np.int64]) -> _Array:
    """Return the (boxes, 2, 3) bounds of the groups of points from each start up to the next."""
    lows_m = np.minimum.reduceat(groups_m.min(axis=1), starts)
    highs_m = np.maximum.reduceat(groups_m.max(axis=1), starts)
    return np.stack([lows_m, highs_m], axis=1)


@kernel
def _search_poses(forest: Forest, mesh_from_world: _Array, point_m: _Array, within_m: float, found_m: _Array) -> int:
    """Return the nearest face or -1. `found_m` gets its nearest point, and then the distance."""
    best_m2 = within_m * within_m
    best_face = -1
    for pose in range(len(mesh_from_world)):
        local_m = transformed(mesh_from_world[pose], (point_m[0], point_m[1], point_m[2]))
        if box_gap_m2(forest.roots_m, 0, local_m) < best_m2:
            face, gap_m2, foot_m = search_tree(forest, 0, local_m, best_m2)
            if face >= 0:
                best_m2 = gap_m2
                best_face = face
                found_m[0], found_m[1], found_m[2] = foot_m
    found_m[3] = math.sqrt(best_m2)
    return best_face


@subroutine
def search_tree(forest: Forest, mesh: int, point_m: Vector, within_m2: float) -> tuple[int, float, Vector]:
    """Return a mesh's nearest face, its squared distance and its nearest point. The face is -1 if none is nearer."""
    first_face, end_face = forest.spans[mesh, 0], forest.spans[mesh, 1]
    end_leaf = (end_face + _FAN - 1) // _FAN
    best_m2 = within_m2
    best_face = -1
    foot_m = point_m
    for branch in range(first_face // _FAN**2, (end_leaf + _FAN - 1) // _FAN):
        if box_gap_m2(forest.branches_m, branch, point_m) >= best_m2:
            continue
        for leaf in range(branch * _FAN, min((branch + 1) * _FAN, end_leaf)):
            if box_gap_m2(forest.leaves_m, leaf, point_m) >= best_m2:
                continue
            for face in range(leaf * _FAN, min((leaf + 1) * _FAN, end_face)):
                a = corner_of(forest.triangles_m, face, 0, point_m)
                b = corner_of(forest.triangles_m, face, 1, point_m)
                c = corner_of(forest.triangles_m, face, 2, point_m)
                offset_m = on_triangle(a, b, c)
                if dot(offset_m, offset_m) < best_m2:
                    best_m2 = dot(offset_m, offset_m)
                    best_face = face
                    foot_m = point_m[0] + offset_m[0], point_m[1] + offset_m[1], point_m[2] + offset_m[2]
    return best_face, best_m2, foot_m


@subroutine
def leaf_gap_m2(forest: Forest, mesh: int, point_m: Vector, within_m2: float) -> float:
    """Return the squared distance to the nearest leaf's box, or `within_m2` if that is less. No face is nearer."""
    end_leaf = (forest.spans[mesh, 1] + _FAN - 1) // _FAN
    best_m2 = within_m2
    for branch in range(forest.spans[mesh, 0] // _FAN**2, (end_leaf + _FAN - 1) // _FAN):
        if box_gap_m2(forest.branches_m, branch, point_m) < best_m2:
            for leaf in range(branch * _FAN, min((branch + 1) * _FAN, end_leaf)):
                best_m2 = min(best_m2, box_gap_m2(forest.leaves_m, leaf, point_m))
    return best_m2


@inline
def transformed(pose: _Array, point: Vector) -> Vector:
    """Return a point moved by a (4, 4) pose."""
    return (
        dot((pose[0, 0], pose[0, 1], pose[0, 2]), point) + pose[0, 3],
        dot((pose[1, 0], pose[1, 1], pose[1, 2]), point) + pose[1, 3],
        dot((pose[2, 0], pose[2, 1], pose[2, 2]), point) + pose[2, 3],
    )


@inline
def box_gap_m2(boxes_m: _Array, box: int, point_m: Vector) -> float:
    """Return the squared distance from a point to a box, which is 0 inside it."""
    low = corner_of(boxes_m, box, 0, point_m)
    high = corner_of(boxes_m, box, 1, point_m)
    gap = max(low[0], -high[0], 0.0), max(low[1], -high[1], 0.0), max(low[2], -high[2], 0.0)
    return dot(gap, gap)


@inline
def corner_of(shapes: _Array, shape: int, corner: int, origin: Vector) -> Vector:
    """Return a corner of a box or a triangle, as seen from `origin`."""
    return minus((shapes[shape, corner, 0], shapes[shape, corner, 1], shapes[shape, corner, 2]), origin)


@inline
def on_triangle(a: Vector, b: Vector, c: Vector) -> Vector:
    """Return a triangle's nearest point to the origin. One with no area is its edges."""
    ab, bc, ca = minus(b, a), minus(c, b), minus(a, c)
    normal = cross(ab, bc)
    has_area = dot(normal, normal) > 1e-20 * dot(ab, ab) * dot(bc, bc)
    least_side = min(dot(cross(a, ab), normal), dot(cross(b, bc), normal), dot(cross(c, ca), normal))
    if has_area and least_side > 0:  # The foot of the perpendicular is inside.
        return times(normal, dot(a, normal) / dot(normal, normal))
    return _shorter(_shorter(_on_edge(a, ab), _on_edge(b, bc)), _on_edge(c, ca))


@inline
def _on_edge(start: Vector, along: Vector) -> Vector:
    share = -dot(start, along) / max(dot(along, along), 1e-300)
    return minus(start, times(along, -min(max(share, 0.0), 1.0)))


@inline
def _shorter(a: Vector, b: Vector) -> Vector:
    return a if dot(a, a) < dot(b, b) else b


@inline
def dot(a: Vector, b: Vector) -> float:
    """Return the scalar product."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def cross(a: Vector, b: Vector) -> Vector:
    """Return the vector product."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline
def minus(a: Vector, b: Vector) -> Vector:
    """Return a - b."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inline
def times(a: Vector, factor: float) -> Vector:
    """Return a vector scaled."""
    return a[0] * factor, a[1] * factor, a[2] * factor


@inline
def moved(start: Vector, direction: Vector, length: float) -> Vector:
    """Return start + length * direction."""
    return start[0] + length * direction[0], start[1] + length * direction[1], start[2] + length * direction[2]


@inline
def norm(a: Vector) -> float:
    """Return a vector's length."""
    return math.sqrt(dot(a, a))


@inline
def vector(row: _Array) -> Vector:
    """Return three numbers of an array as a vector."""
    return row[0], row[1], row[2]


@inline
def rotated(pose: _Array, direction: Vector) -> Vector:
    """Return a direction turned by a (4, 4) pose."""
    return dot(vector(pose[0]), direction), dot(vector(pose[1]), direction), dot(vector(pose[2]), direction)


@inline
def rotated_back(pose: _Array, direction: Vector) -> Vector:
    """Return a direction turned by the inverse of a rigid (4, 4) pose."""
    along_x = times(vector(pose[0]), direction[0])
    return moved(moved(along_x, vector(pose[1]), direction[1]), vector(pose[2]), direction[2])
