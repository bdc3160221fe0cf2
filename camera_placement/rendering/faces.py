"""The types of the image kernels, and the geometry of faces that both z-buffers share.

A face is named by its cluster and its place in that cluster, from 0. `corners_m` is always `Clusters.corners_m`, and
`projection` starts from the frame of the face's mesh.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from camera_placement.rendering.clusters import CLUSTER_SIZE
from camera_placement.runtime.kernel import inline

Image = NDArray[np.float32]
Floats = NDArray[np.float32]  # Packed geometry, or scratch space.
Matrix = NDArray[np.float64]
Row = tuple[float, float, float, float]
Rows = tuple[Row, Row, Row]  # An affine map. Unlike an array, a tuple stays in the processor's registers.
Point = tuple[float, float, float]
Linear = tuple[float, float, float]  # The numbers (a, b, c) of the function a u + b v + c on the image.
Window = tuple[int, int, int, int]  # Pixels: the left and right columns, and the top and bottom rows, all included.
Bounds = tuple[float, float, float, float]  # The lowest and highest u, and the lowest and highest v.

NEAR_M = float32(0.01)  # A corner that is nearer than this cannot be projected well in float32.
HALF_PIXEL_PX = 0.501  # From a pixel's centre to its borders, and a little more for rounding.
NOT_LEVELLED = (0.0, 0.0, 0.0)  # In place of a descent, this draws level faces like any others.

_LEVEL_M = 1e-3  # A face is level if the heights of its corners differ by less.
_LEAST_DEPTH_M = 1e-30  # Keeps an inverse depth positive and finite.
_EDGE_ON_SHARE = 1e-14  # A triple product below this share of its terms' size is only rounding error.
_SURELY_OUTSIDE_SHARE = 1e-3  # See `near_side_bits`.


class FaceFunctions(NamedTuple):
    """A face as linear functions on the image.

    Attributes:
        edges: One function for each edge. The face covers the points at which all three are positive.
        w: The inverse depth of the face's plane. It is all zeros if the face is seen edge-on or has no area.
        nearest_m: The least depth of the face's corners.
    """

    edges: tuple[Linear, Linear, Linear]
    w: Linear
    nearest_m: float


@inline
def composed(outer: Matrix, inner: Matrix) -> Rows:
    """Return the first three rows of `outer @ inner`, for two affine maps of shape (4, 4)."""
    return _product_row(outer, 0, inner), _product_row(outer, 1, inner), _product_row(outer, 2, inner)


@inline
def project_corner(
    projection: Rows, corners_m: Floats, cluster: int, face: int, corner: int
) -> tuple[float32, float32, float32, float32]:
    """Project corner 0, 1 or 2 of a face, in float32.

    Returns:
        Its u, v, w and z. The first three mean nothing if z is below `NEAR_M`.
    """
    x, y, z = _corner_m(corners_m, cluster, face, corner)
    depth_m = _apply_in_float32(projection[2], x, y, z)
    w = float32(1) / max(depth_m, NEAR_M)
    u = _apply_in_float32(projection[0], x, y, z) * w
    v = _apply_in_float32(projection[1], x, y, z) * w
    return u, v, w, depth_m


@inline
def face_functions(projection: Rows, corners_m: Floats, cluster: int, face: int) -> FaceFunctions:
    """Describe a face by linear functions on the image, in float64.

    Nothing is divided by a corner's depth, so a face that reaches behind the camera needs no clipping. With the
    corners p0, p1 and p2 as (u z, v z, z), and an image point q = (u, v, 1):

        volume = p0 . (p1 x p2)
        edge0(q) = sign(volume) (p1 x p2) . q, and likewise round the face
        w(q) = (edge0(q) + edge1(q) + edge2(q)) / |volume|

    An edge's function is zero on the plane through that edge and the camera.
    """
    p0 = _homogeneous_corner(projection, corners_m, cluster, face, 0)
    p1 = _homogeneous_corner(projection, corners_m, cluster, face, 1)
    p2 = _homogeneous_corner(projection, corners_m, cluster, face, 2)

    volume = _triple_product(p0, p1, p2)
    sign = 1.0 if volume > 0 else -1.0
    edge0 = _signed_cross(p1, p2, sign)
    edge1 = _signed_cross(p2, p0, sign)
    edge2 = _signed_cross(p0, p1, sign)

    term_size = max(abs(p0[0]), abs(p1[0]), abs(p2[0]))
    term_size *= max(abs(p0[1]), abs(p1[1]), abs(p2[1]))
    term_size *= max(abs(p0[2]), abs(p1[2]), abs(p2[2]))
    per_volume = 1 / abs(volume) if abs(volume) > _EDGE_ON_SHARE * term_size else 0.0
    w = (
        (edge0[0] + edge1[0] + edge2[0]) * per_volume,
        (edge0[1] + edge1[1] + edge2[1]) * per_volume,
        (edge0[2] + edge1[2] + edge2[2]) * per_volume,
    )
    return FaceFunctions((edge0, edge1, edge2), w, min(p0[2], p1[2], p2[2]))


@inline
def is_edge_on(functions: FaceFunctions) -> bool:
    """Return whether a face is seen edge-on or has no area, so that there is nothing to draw."""
    return functions.w[0] == 0 and functions.w[1] == 0 and functions.w[2] == 0


@inline
def highest_w(functions: FaceFunctions) -> float:
    """Return an inverse depth that no point of a face exceeds."""
    return 1 / max(functions.nearest_m, _LEAST_DEPTH_M)


@inline
def level_drop_m(projection: Rows, corners_m: Floats, cluster: int, face: int, descent: Linear) -> float:
    """Return how far below the camera a level face is. The result is not positive for any other face.

    `descent` is how far each ray drops for a metre of depth. So the face's plane has w = descent / drop.
    """
    if descent == NOT_LEVELLED:
        return 0.0
    drop0_m = _dot(descent, _homogeneous_corner(projection, corners_m, cluster, face, 0))
    drop1_m = _dot(descent, _homogeneous_corner(projection, corners_m, cluster, face, 1))
    drop2_m = _dot(descent, _homogeneous_corner(projection, corners_m, cluster, face, 2))
    least_m = min(drop0_m, drop1_m, drop2_m)
    return least_m if max(drop0_m, drop1_m, drop2_m) - least_m < _LEVEL_M else 0.0


@inline
def positive_bits(scratch: Floats, first: int, face_count: int) -> np.uint64:
    """Return a word with a bit for each of a cluster's faces, set if `scratch[first + face]` is positive."""
    bits = np.uint64(0)
    for face in range(CLUSTER_SIZE):
        bits |= np.uint64(scratch[first + face] > 0) << np.uint64(face)
    without_padding = ~np.uint64(0) >> np.uint64(CLUSTER_SIZE - face_count)
    return bits & without_padding


@inline
def near_side_bits(projection: Rows, corners_m: Floats, cluster: int, face_count: int) -> np.uint64:
    """Choose the faces to draw of a mesh that `Clusters.convex` marks.

    Each face makes a tetrahedron with the camera, whose signed volume is negative if the face is turned towards the
    camera. These volumes add up to the mesh's own. If one is clearly negative beside that total, the camera is surely
    outside, and the faces that are turned towards it hide the rest.

    Returns:
        A word with a bit set for each face that must be drawn. All are set unless the camera is surely outside.
    """
    facing_bits = np.uint64(0)
    lowest_volume = 0.0
    total_volume = 0.0
    for face in range(face_count):
        p0 = _homogeneous_corner(projection, corners_m, cluster, face, 0)
        p1 = _homogeneous_corner(projection, corners_m, cluster, face, 1)
        p2 = _homogeneous_corner(projection, corners_m, cluster, face, 2)
        volume = _triple_product(p0, p1, p2)
        facing_bits |= np.uint64(volume < 0) << np.uint64(face)
        lowest_volume = min(lowest_volume, volume)
        total_volume += volume

    surely_outside = 0 < _SURELY_OUTSIDE_SHARE * total_volume < -lowest_volume
    return facing_bits if surely_outside else ~np.uint64(0)


@inline
def _product_row(outer: Matrix, row: int, inner: Matrix) -> Row:
    a, b, c = outer[row, 0], outer[row, 1], outer[row, 2]
    return (
        a * inner[0, 0] + b * inner[1, 0] + c * inner[2, 0],
        a * inner[0, 1] + b * inner[1, 1] + c * inner[2, 1],
        a * inner[0, 2] + b * inner[1, 2] + c * inner[2, 2],
        a * inner[0, 3] + b * inner[1, 3] + c * inner[2, 3] + outer[row, 3],
    )


@inline
def _corner_m(corners_m: Floats, cluster: int, face: int, corner: int) -> tuple[float32, float32, float32]:
    """Read a corner's x, y and z in its mesh's frame."""
    first = face + 3 * CLUSTER_SIZE * corner
    x = corners_m[cluster, first]
    y = corners_m[cluster, first + CLUSTER_SIZE]
    z = corners_m[cluster, first + 2 * CLUSTER_SIZE]
    return x, y, z


@inline
def _apply_in_float32(row: Row, x: float32, y: float32, z: float32) -> float32:
    return float32(row[0]) * x + float32(row[1]) * y + float32(row[2]) * z + float32(row[3])


@inline
def _homogeneous_corner(projection: Rows, corners_m: Floats, cluster: int, face: int, corner: int) -> Point:
    """Return a corner as (u z, v z, z), in float64."""
    corner_m = _corner_m(corners_m, cluster, face, corner)
    x, y, z = float(corner_m[0]), float(corner_m[1]), float(corner_m[2])
    u_row, v_row, z_row = projection
    return (
        u_row[0] * x + u_row[1] * y + u_row[2] * z + u_row[3],
        v_row[0] * x + v_row[1] * y + v_row[2] * z + v_row[3],
        z_row[0] * x + z_row[1] * y + z_row[2] * z + z_row[3],
    )


@inline
def _triple_product(a: Point, b: Point, c: Point) -> float:
    """Return a . (b x c)."""
    return _dot(a, _signed_cross(b, c, 1.0))


@inline
def _dot(a: Point, b: Point) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def _signed_cross(a: Point, b: Point, sign: float) -> Point:
    """Return sign (a x b)."""
    return (
        sign * (a[1] * b[2] - a[2] * b[1]),
        sign * (a[2] * b[0] - a[0] * b[2]),
        sign * (a[0] * b[1] - a[1] * b[0]),
    )
