"""The z-buffer (equation 5).

Images hold inverse depth, 1 / z: it is linear across a face, and 0 where there is nothing. Both sides of
a face are drawn, and there is no near plane, since a solver would find and use either gap.

A projection is a (3, 4) matrix that takes a point in a mesh's frame to (u z, v z, z), with u and v in pixels.
"""

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.clusters import LANES, Clusters
from camera_placement.vision.kernel import inline, kernel, lowest_bit

Image = NDArray[np.float32]
Matrix = NDArray[np.float64]
Indices = NDArray[np.int64]
_Row = tuple[float, float, float, float]
_Rows = tuple[_Row, _Row, _Row]
_Point = tuple[float, float, float]
_Window = tuple[int, int, int, int]  # first and last column, first and last row

STEPS_PER_WORD = 16

_F = np.float32
_SMALL_FACE_PX = _F(24)  # up to this many pixels in its bounding box, a face is drawn pixel by pixel
_NEAR_M = _F(0.01)  # nearer faces are too close for float32
_OVERLAP_PX_PER_SIDE_PX = 2e-6  # faces are grown by their rounding error, so that no seam leaks

# Rows of the scratch array, each LANES long: projected corners, then the box of pixels that they span.
_U0, _V0, _W0, _U1, _V1, _W1, _U2, _V2, _W2, _LEFT, _RIGHT, _TOP, _BOTTOM, _PIXELS = range(0, 14 * LANES, LANES)
SCRATCH_SIZE = _PIXELS + LANES


@kernel
def draw_depth(clusters: Clusters, meshes: Indices, projections: Matrix, image: Image, scratch: Image) -> None:
    """Draw each of `meshes`, under its own projection, into an inverse depth image."""
    whole = 0, image.shape[1] - 1, 0, image.shape[0] - 1
    for part in range(len(meshes)):
        _draw_mesh(clusters, meshes[part], projections[part], whole, image, scratch)


@kernel
def subtract_in_windows(
    clusters: Clusters,
    jobs: Indices,
    projections: Matrix,
    static: Image,
    background: NDArray[np.uint16],
    image: Image,
    scratch: Image,
) -> None:
    """Background subtraction (equation 6): clear bit t of each pixel where a mesh is in front of `static`.

    A job is a mesh, a time step t and a window. `background` is (words, pixels + 1). `image` starts and ends empty.
    """
    width = static.shape[1]
    for job in range(len(jobs)):
        mesh, step, left, right, top, bottom = jobs[job]
        _draw_mesh(clusters, mesh, projections[job], (left, right, top, bottom), image, scratch)
        words, keep = background[step // STEPS_PER_WORD], np.uint16(~(1 << step % STEPS_PER_WORD))
        for v in range(np.uint64(top), np.uint64(bottom + 1)):
            for u in range(np.uint64(left), np.uint64(right + 1)):
                words[v * np.uint64(width) + u] &= keep if image[v, u] > static[v, u] else np.uint16(0xFFFF)
                image[v, u] = 0


@kernel
def _draw_mesh(
    clusters: Clusters, mesh: int, projection: Matrix, window: _Window, image: Image, scratch: Image
) -> None:
    m = _row(projection, 0), _row(projection, 1), _row(projection, 2)
    if _box_is_outside(m, clusters.mesh_boxes_m, mesh, window):
        return
    overlap_px = _F(_OVERLAP_PX_PER_SIDE_PX * max(image.shape[0], image.shape[1], 500))
    for cluster in range(clusters.mesh_starts[mesh], clusters.mesh_starts[mesh + 1]):
        if _box_is_outside(m, clusters.boxes_m, cluster, window):
            continue
        _project_faces(m, clusters.corners_m, cluster, window, overlap_px, scratch)
        # Most faces miss every pixel centre. A mask of the rest saves a mispredicted branch for each.
        pending = np.uint64(0)
        for lane in range(LANES):
            pending |= np.uint64(scratch[_PIXELS + lane] > 0) << np.uint64(lane)
        pending &= ~np.uint64(0) >> np.uint64(LANES - clusters.face_counts[cluster])
        while pending:
            lane = int(lowest_bit(pending) & np.uint64(LANES - 1))
            pending &= pending - np.uint64(1)
            if scratch[_PIXELS + lane] <= _SMALL_FACE_PX:
                _draw_small_face(scratch, lane, overlap_px, image)
            else:
                _draw_any_face(m, clusters.corners_m, cluster, scratch, lane, overlap_px, image)


@inline
def _row(matrix: Matrix, row: int) -> _Row:
    return matrix[row, 0], matrix[row, 1], matrix[row, 2], matrix[row, 3]


@inline
def _box_is_outside(m: _Rows, boxes: Matrix, box: int, window: _Window) -> bool:
    """Whether a box lies wholly beyond one side of a window's frustum."""
    return (
        _highest(m[0], 1.0, m[2], 0.5 - window[0], boxes, box) < 0
        or _highest(m[0], -1.0, m[2], 0.5 + window[1], boxes, box) < 0
        or _highest(m[1], 1.0, m[2], 0.5 - window[2], boxes, box) < 0
        or _highest(m[1], -1.0, m[2], 0.5 + window[3], boxes, box) < 0
    )


@inline
def _highest(a: _Row, times_a: float, b: _Row, times_b: float, boxes: Matrix, box: int) -> float:
    """The highest value on a box of a weighted sum of two rows."""
    value = a[3] * times_a + b[3] * times_b
    x, y, z = a[0] * times_a + b[0] * times_b, a[1] * times_a + b[1] * times_b, a[2] * times_a + b[2] * times_b
    value += x * boxes[box, 0] + y * boxes[box, 1] + z * boxes[box, 2]
    return value + abs(x) * boxes[box, 3] + abs(y) * boxes[box, 4] + abs(z) * boxes[box, 5]


@inline
def _project_corner(m: _Rows, corners: Image, cluster: int, first: int) -> tuple[_F, _F, _F, _F]:
    x, y, z = corners[cluster, first], corners[cluster, first + LANES], corners[cluster, first + 2 * LANES]
    depth = _F(m[2][0]) * x + _F(m[2][1]) * y + _F(m[2][2]) * z + _F(m[2][3])
    w = _F(1) / max(depth, _NEAR_M)
    u = (_F(m[0][0]) * x + _F(m[0][1]) * y + _F(m[0][2]) * z + _F(m[0][3])) * w
    v = (_F(m[1][0]) * x + _F(m[1][1]) * y + _F(m[1][2]) * z + _F(m[1][3])) * w
    return u, v, w, depth


@inline
def _project_faces(m: _Rows, corners: Image, cluster: int, window: _Window, overlap_px: _F, scratch: Image) -> None:
    """Fill `scratch` for a whole cluster. This loop is vectorised."""
    first_u, last_u, first_v, last_v = _F(window[0]), _F(window[1]), _F(window[2]), _F(window[3])
    for lane in range(LANES):
        u0, v0, w0, z0 = _project_corner(m, corners, cluster, lane)
        u1, v1, w1, z1 = _project_corner(m, corners, cluster, lane + 3 * LANES)
        u2, v2, w2, z2 = _project_corner(m, corners, cluster, lane + 6 * LANES)
        # A face that reaches the camera's plane has no bounded projection.
        near = min(z0, z1, z2) < _NEAR_M
        left = first_u if near else max(np.ceil(min(u0, u1, u2) - overlap_px), first_u)
        right = last_u if near else min(np.floor(max(u0, u1, u2) + overlap_px), last_u)
        top = first_v if near else max(np.ceil(min(v0, v1, v2) - overlap_px), first_v)
        bottom = last_v if near else min(np.floor(max(v0, v1, v2) + overlap_px), last_v)
        pixels = max(right - left + _F(1), _F(0)) * max(bottom - top + _F(1), _F(0))
        # What is left of a large face at the window's border is no small face: float32 is too coarse for it.
        large = near | (max(u0, u1, u2) - min(u0, u1, u2) + max(v0, v1, v2) - min(v0, v1, v2) > _F(2) * _SMALL_FACE_PX)
        pixels = pixels * (_SMALL_FACE_PX + _F(1)) if large else pixels
        scratch[_U0 + lane], scratch[_V0 + lane], scratch[_W0 + lane] = u0, v0, w0
        scratch[_U1 + lane], scratch[_V1 + lane], scratch[_W1 + lane] = u1, v1, w1
        scratch[_U2 + lane], scratch[_V2 + lane], scratch[_W2 + lane] = u2, v2, w2
        scratch[_LEFT + lane], scratch[_RIGHT + lane] = left, right
        scratch[_TOP + lane], scratch[_BOTTOM + lane] = top, bottom
        scratch[_PIXELS + lane] = pixels if max(z0, z1, z2) > -_NEAR_M else _F(0)


@inline
def _draw_small_face(scratch: Image, lane: int, overlap_px: _F, image: Image) -> None:
    u0, v0, w0 = scratch[_U0 + lane], scratch[_V0 + lane], scratch[_W0 + lane]
    u1, v1, w1 = scratch[_U1 + lane], scratch[_V1 + lane], scratch[_W1 + lane]
    u2, v2, w2 = scratch[_U2 + lane], scratch[_V2 + lane], scratch[_W2 + lane]
    slack0 = overlap_px * (abs(u1 - u2) + abs(v1 - v2))
    slack1 = overlap_px * (abs(u2 - u0) + abs(v2 - v0))
    slack2 = overlap_px * (abs(u0 - u1) + abs(v0 - v1))
    left, right = scratch[_LEFT + lane], scratch[_RIGHT + lane]
    u, v = left, scratch[_TOP + lane]
    for _ in range(np.int64(scratch[_PIXELS + lane])):
        # Twice the signed area between the pixel and each edge: all of one sign inside the face.
        e0 = (u1 - u) * (v2 - v) - (u2 - u) * (v1 - v)
        e1 = (u2 - u) * (v0 - v) - (u0 - u) * (v2 - v)
        e2 = (u0 - u) * (v1 - v) - (u1 - u) * (v0 - v)
        inside = (min(e0 + slack0, e1 + slack1, e2 + slack2) > 0) | (max(e0 - slack0, e1 - slack1, e2 - slack2) < 0)
        w = (abs(e0) * w0 + abs(e1) * w1 + abs(e2) * w2) / (abs(e0) + abs(e1) + abs(e2) + _F(1e-30))
        row, column = np.uint32(v), np.uint32(u)
        image[row, column] = max(image[row, column], w * _F(inside))
        wrap = _F(u == right)
        u, v = u + _F(1) - wrap * (right - left + _F(1)), v + wrap


@inline
def _homogeneous_corner(m: _Rows, corners: Image, cluster: int, first: int) -> _Point:
    x, y, z = corners[cluster, first], corners[cluster, first + LANES], corners[cluster, first + 2 * LANES]
    return (
        m[0][0] * x + m[0][1] * y + m[0][2] * z + m[0][3],
        m[1][0] * x + m[1][1] * y + m[1][2] * z + m[1][3],
        m[2][0] * x + m[2][1] * y + m[2][2] * z + m[2][3],
    )


@inline
def _cross(a: _Point, b: _Point, sign: float) -> _Point:
    return sign * (a[1] * b[2] - a[2] * b[1]), sign * (a[2] * b[0] - a[0] * b[2]), sign * (a[0] * b[1] - a[1] * b[0])


@inline
def _moved_out(edge: _Point, by_px: _F) -> _Point:
    return edge[0], edge[1], edge[2] + np.float64(by_px) * (abs(edge[0]) + abs(edge[1]))


@inline
def _narrow(edge: _Point, v: int, first: float, last: float) -> tuple[float, float]:
    """The part of the span [first, last] in row v on the inner side of an edge."""
    rest = edge[1] * v + edge[2]
    if edge[0] > 0:
        first = max(first, -rest / edge[0])
    elif edge[0] < 0:
        last = min(last, -rest / edge[0])
    elif rest < 0:
        last = -1.0
    return first, last


@inline
def _draw_any_face(
    m: _Rows, corners: Image, cluster: int, scratch: Image, lane: int, overlap_px: _F, image: Image
) -> None:
    """Draw by rows, in homogeneous coordinates, which need no clipping.

    Each edge spans a plane with the camera, and a pixel is inside if its ray is within all three.
    """
    p0 = _homogeneous_corner(m, corners, cluster, lane)
    p1 = _homogeneous_corner(m, corners, cluster, lane + 3 * LANES)
    p2 = _homogeneous_corner(m, corners, cluster, lane + 6 * LANES)
    normal = _cross(p1, p2, 1.0)
    volume = p0[0] * normal[0] + p0[1] * normal[1] + p0[2] * normal[2]
    scale = 1.0
    for axis in range(3):
        scale *= max(abs(p0[axis]), abs(p1[axis]), abs(p2[axis]))
    if abs(volume) <= 1e-14 * scale:
        return  # Seen edge-on, or with no area.
    sign = 1.0 if volume > 0 else -1.0
    e0, e1, e2 = _cross(p1, p2, sign), _cross(p2, p0, sign), _cross(p0, p1, sign)
    per_volume = 1 / abs(volume)
    w_per_u = (e0[0] + e1[0] + e2[0]) * per_volume
    w_per_v = (e0[1] + e1[1] + e2[1]) * per_volume
    w_at_origin = (e0[2] + e1[2] + e2[2]) * per_volume
    e0, e1, e2 = _moved_out(e0, overlap_px), _moved_out(e1, overlap_px), _moved_out(e2, overlap_px)
    for v in range(np.uint32(scratch[_TOP + lane]), np.uint32(scratch[_BOTTOM + lane] + 1)):
        first, last = _narrow(e0, v, np.float64(scratch[_LEFT + lane]), np.float64(scratch[_RIGHT + lane]))
        first, last = _narrow(e1, v, first, last)
        first, last = _narrow(e2, v, first, last)
        if first <= last:
            w_at_row = w_at_origin + w_per_v * v
            for u in range(np.uint64(np.ceil(first)), np.uint64(np.floor(last) + 1)):
                image[v, u] = max(image[v, u], _F(w_at_row + w_per_u * np.int32(u)))
