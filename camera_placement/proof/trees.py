"""Binary trees of boxes around triangles, for millions of questions about nearest points and thick rays.

A tree is complete and lies in an array: node 1 is the root, and node n has the children 2n and 2n + 1. So a walk needs
no stack. The bits of `pending` say at which levels the sibling is still to be visited.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.runtime.kernel import inline, subroutine
from camera_placement.scene.queries.face_tree import (
    Vector,
    box_gap_m2,
    corner_of,
    cross,
    dot,
    minus,
    moved,
    norm,
    on_triangle,
    times,
)

_Array = NDArray[np.float64]

# What a face does. A question names the kind that it is about.
SOLID = 1  # Every face stops people.
OPAQUE = 2  # It stops the view.
LEVEL = 4  # It is not upright, so it can bear someone.
ANY = 8  # Added to a question's kind, it asks for any contact, which is found sooner than the first.

_LEAF_FACES = 4
_SEAM_M = 1e-7  # No ray slips between two faces that share an edge.

Tree = tuple[int, int, int]  # the index of its node 0, that of its first face, and its number of leaves


class Trees(NamedTuple):
    """The trees of some meshes, each in its own frame.

    Attributes:
        boxes_m: (nodes, 2, 3) the lowest and the highest corner of each node.
        triangles_m: (faces, 3, 3) the corners, leaf after leaf.
        kinds: (faces,) the sum of each face's kinds.
    """

    boxes_m: _Array
    triangles_m: _Array
    kinds: NDArray[np.uint8]


class Ray(NamedTuple):
    """A ray as thick as a cylinder.

    Attributes:
        start_m: Where it begins.
        direction: Its unit vector.
        radius_m: Faces within this of its axis touch it.
        length_m: Where it ends.
    """

    start_m: Vector
    direction: Vector
    radius_m: float
    length_m: float


def trees_of(meshes: Sequence[tuple[_Array, NDArray[np.uint8]]]) -> tuple[Trees, list[Tree]]:
    """Build a tree for each of some meshes, given as (faces, 3, 3) triangles and their kinds. None may be empty."""
    boxes_m, triangles_m, kinds, roots = [], [], [], []
    first_node = first_face = 0
    for own_m, own_kinds in meshes:
        order = _halved_order(own_m.mean(axis=1))
        leaves_m = own_m[order].reshape(-1, 3 * _LEAF_FACES, 3)
        levels_m = [np.stack([leaves_m.min(axis=1), leaves_m.max(axis=1)], axis=1)]
        while len(levels_m[-1]) > 1:
            pairs_m = levels_m[-1].reshape(-1, 2, 2, 3)
            levels_m.append(np.stack([pairs_m[:, :, 0].min(axis=1), pairs_m[:, :, 1].max(axis=1)], axis=1))
        boxes_m += [levels_m[-1], *reversed(levels_m)]  # Node 0 is not used.
        triangles_m.append(own_m[order])
        kinds.append(own_kinds[order])
        roots.append((first_node, first_face, len(leaves_m)))
        first_node += 2 * len(leaves_m)
        first_face += len(order)
    return Trees(np.concatenate(boxes_m), np.concatenate(triangles_m), np.concatenate(kinds)), roots


def _halved_order(centres_m: _Array) -> NDArray[np.int64]:
    """Order faces so that each half, quarter and so on is compact. Some are repeated, to fill the last leaves."""
    count = _LEAF_FACES << max(math.ceil(math.log2(len(centres_m) / _LEAF_FACES)), 0)
    order = (np.arange(count) * len(centres_m) // count)[None]
    by_axis_m = np.ascontiguousarray(centres_m.T, np.float32)
    while order.shape[1] > _LEAF_FACES:
        longest = np.argmax([np.ptp(along_m[order], axis=1) for along_m in by_axis_m], axis=0)
        half = order.shape[1] // 2
        places = np.argpartition(by_axis_m[longest[:, None], order], half, axis=1)
        order = np.take_along_axis(order, places, axis=1).reshape(-1, half)
    return order.ravel()


@inline
def _next_node(node: int, pending: int) -> tuple[int, int]:
    """Leave a node for the deepest sibling that is pending. The node is 0 when the walk is over."""
    while node > 1 and not pending & 1:
        node >>= 1
        pending >>= 1
    return (node ^ 1 if node > 1 else 0), pending ^ 1


@subroutine
def nearest_face(trees: Trees, tree: Tree, point_m: Vector, within_m: float, error_m: float) -> tuple[float, Vector]:
    """Return a point's distance from a mesh, or `within_m` if that is less, and the way to the nearest point.

    The distance may be too long by `error_m`, which saves much work on a fine mesh.
    """
    first_node, first_face, leaves = tree
    best_m2 = within_m * within_m
    worthwhile_m2 = best_m2
    best_m = within_m
    way_m = (0.0, 0.0, 0.0)
    node, pending = 1, 0
    while node:
        if box_gap_m2(trees.boxes_m, first_node + node, point_m) < worthwhile_m2:
            if node < leaves:
                left_m2 = box_gap_m2(trees.boxes_m, first_node + 2 * node, point_m)
                node = 2 * node + (box_gap_m2(trees.boxes_m, first_node + 2 * node + 1, point_m) < left_m2)
                pending = 2 * pending + 1
                continue
            first = first_face + (node - leaves) * _LEAF_FACES
            for face in range(first, first + _LEAF_FACES):
                a, b, c = _corners(trees, face, point_m)
                if _box_gap_m2(a, b, c) >= worthwhile_m2:
                    continue
                offset_m = on_triangle(a, b, c)
                if dot(offset_m, offset_m) < best_m2:
                    best_m2 = dot(offset_m, offset_m)
                    best_m = math.sqrt(best_m2)
                    worthwhile_m2 = max(best_m - error_m, 0.0) ** 2
                    way_m = offset_m
        node, pending = _next_node(node, pending)
    return best_m, way_m


@subroutine
def first_contact(trees: Trees, tree: Tree, ray: Ray, kind: int, mount_m: float) -> float:
    """Return how far along a ray a face first touches it, or its length if none does. It never errs on the long side.

    Args:
        trees: All trees.
        tree: The mesh, in whose frame the ray is.
        ray: The ray. With no radius, the answer is exact.
        kind: Other faces are passed through.
        mount_m: If not negative, how far the start is from the nearest face. The ray is then a camera's, which
            cannot be behind the faces that it is mounted on. Those do not touch a ray that leads away from them.
    """
    first_node, first_face, leaves = tree
    direction = ray.direction
    radius_m = ray.radius_m + _SEAM_M
    per_unit = 1 / direction[0], 1 / direction[1], 1 / direction[2]
    across = cross(direction, (1.0, 0.0, 0.0) if abs(direction[0]) < 0.7 else (0.0, 1.0, 0.0))
    across = times(across, 1 / norm(across))
    up = cross(direction, across)

    best_m = ray.length_m
    node, pending = 1, 0
    while node:
        low = corner_of(trees.boxes_m, first_node + node, 0, ray.start_m)
        high = corner_of(trees.boxes_m, first_node + node, 1, ray.start_m)
        enters_m, leaves_m = _within_slab(low[0] - radius_m, high[0] + radius_m, per_unit[0], 0.0, best_m)
        enters_m, leaves_m = _within_slab(low[1] - radius_m, high[1] + radius_m, per_unit[1], enters_m, leaves_m)
        enters_m, leaves_m = _within_slab(low[2] - radius_m, high[2] + radius_m, per_unit[2], enters_m, leaves_m)
        if enters_m <= leaves_m:
            diagonal = minus(high, low)
            if dot(diagonal, diagonal) < radius_m * radius_m and mount_m < 0:
                best_m = enters_m  # Beside so thick a ray, the box will do for its faces.
            elif node < leaves:
                left_m = corner_of(trees.boxes_m, first_node + 2 * node, 0, ray.start_m)
                right_m = corner_of(trees.boxes_m, first_node + 2 * node + 1, 0, ray.start_m)
                node = 2 * node + (dot(minus(right_m, left_m), direction) < 0)
                pending = 2 * pending + 1
                continue
            else:
                first = first_face + (node - leaves) * _LEAF_FACES
                for face in range(first, first + _LEAF_FACES):
                    if trees.kinds[face] & kind:
                        a, b, c = _corners(trees, face, ray.start_m)
                        a = dot(a, across), dot(a, up), dot(a, direction)
                        b = dot(b, across), dot(b, up), dot(b, direction)
                        c = dot(c, across), dot(c, up), dot(c, direction)
                        best_m = min(best_m, max(_contact_m(a, b, c, radius_m, mount_m), enters_m))
            if kind & ANY and best_m < ray.length_m:
                break
        node, pending = _next_node(node, pending)
    return best_m


@inline
def _within_slab(low_m: float, high_m: float, per_unit: float, from_m: float, to_m: float) -> tuple[float, float]:
    """Narrow a stretch of a ray to where one of its coordinates is between two values."""
    one_m, other_m = low_m * per_unit, high_m * per_unit
    first_m, last_m = (one_m, other_m) if per_unit > 0 else (other_m, one_m)
    return (first_m if first_m > from_m else from_m), (last_m if last_m < to_m else to_m)


@inline
def _box_gap_m2(a: Vector, b: Vector, c: Vector) -> float:
    """Return the squared distance from the origin to the box around a triangle."""
    x_m = max(min(a[0], b[0], c[0]), -max(a[0], b[0], c[0]), 0.0)
    y_m = max(min(a[1], b[1], c[1]), -max(a[1], b[1], c[1]), 0.0)
    z_m = max(min(a[2], b[2], c[2]), -max(a[2], b[2], c[2]), 0.0)
    return x_m * x_m + y_m * y_m + z_m * z_m


@inline
def _corners(trees: Trees, face: int, origin_m: Vector) -> tuple[Vector, Vector, Vector]:
    faces_m = trees.triangles_m
    return (
        corner_of(faces_m, face, 0, origin_m),
        corner_of(faces_m, face, 1, origin_m),
        corner_of(faces_m, face, 2, origin_m),
    )


@inline
def _contact_m(a: Vector, b: Vector, c: Vector, radius_m: float, mount_m: float) -> float:
    """Return the least z, or less, at which a triangle is within a radius of the positive z axis."""
    for axis in range(2):
        if min(a[axis], b[axis], c[axis]) > radius_m or max(a[axis], b[axis], c[axis]) < -radius_m:
            return math.inf
    beside_m = on_triangle((a[0], a[1], 0.0), (b[0], b[1], 0.0), (c[0], c[1], 0.0))
    if dot(beside_m, beside_m) > radius_m * radius_m:
        return math.inf

    first_m, last_m = min(a[2], b[2], c[2]), max(a[2], b[2], c[2])
    normal = cross(minus(b, a), minus(c, a))
    offset = dot(normal, a)
    if normal[2] != 0:  # Within the radius, the triangle's plane spans only so much of z.
        spread_m = radius_m * math.sqrt(normal[0] ** 2 + normal[1] ** 2) / abs(normal[2])
        first_m = max(first_m, offset / normal[2] - spread_m)
        last_m = min(last_m, offset / normal[2] + spread_m)
    if mount_m >= 0 and offset * normal[2] <= 0:
        is_mount = abs(abs(offset) / norm(normal) - mount_m) < 1e-6
        if is_mount or norm(on_triangle(a, b, c)) <= radius_m:
            return math.inf
    return first_m if last_m > 0 else math.inf


@inline
def gap_between_segments_m2(ray: Ray, from_m: float, end_m: Vector, other_end_m: Vector) -> float:
    """Return the squared distance between a ray's axis, from `from_m` to its end, and the line between two points."""
    offset_m = minus(end_m, ray.start_m)
    line_m = minus(other_end_m, end_m)
    along_m = dot(offset_m, ray.direction)
    length_m2 = dot(line_m, line_m)
    if length_m2 > 0:
        # The nearest points of the two whole lines, each then clamped to its segment in turn.
        shared_m = dot(line_m, ray.direction)
        share = (shared_m * along_m - dot(offset_m, line_m)) / max(length_m2 - shared_m**2, 1e-18)
        reach_m = min(max(along_m + min(max(share, 0.0), 1.0) * shared_m, from_m), ray.length_m)
        share = (reach_m * shared_m - dot(offset_m, line_m)) / length_m2
        offset_m = moved(offset_m, line_m, min(max(share, 0.0), 1.0))
        along_m = dot(offset_m, ray.direction)
    gap_m = moved(offset_m, ray.direction, -min(max(along_m, from_m), ray.length_m))
    return dot(gap_m, gap_m)
