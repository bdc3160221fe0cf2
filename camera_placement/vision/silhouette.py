"""Background subtraction (equation 6) from contours, which are far fewer than faces.

Walk round every face in the same sense in the image. An edge between faces on its two sides is walked both
ways and cancels; what remains are the contours, and their winding number at a pixel counts the faces over it.
This holds for open and inside-out meshes too.

A covered pixel is foreground if the static surface there lies beyond the mesh's box, and background if it
lies before it. Pixels whose surface is inside the box are left to the z-buffer.

With a table of areas, every pixel that a contour passes through counts as covered too.
"""

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.clusters import LANES
from camera_placement.vision.distortion import CHORD_ERROR_PX, distort_anywhere, piece_span
from camera_placement.vision.edges import Edges
from camera_placement.vision.faces import Bounds, Image, Matrix, Window
from camera_placement.vision.kernel import inline, kernel, lowest_bit
from camera_placement.vision.pixel_table import PixelTable
from camera_placement.vision.zbuffer import STEPS_PER_WORD, Indices

_Crossings = NDArray[np.int32]
_Point = tuple[float, float]
_Axis = tuple[np.float32, ...]

_F = np.float32
_NEAR_M = 0.01  # a mesh whose box comes nearer to the camera's plane goes to the z-buffer whole
_TOUCHING_M = 2e-5  # a floor that touches the box is beyond it
_ON_CONTOUR = 65537  # added to the winding number, which is too small to cancel it
_REACH_PX = 0.5 + 2 * CHORD_ERROR_PX  # from a pixel's centre, within which a contour may pass through it


@kernel
def subtract_by_contours(
    edges: Edges,
    jobs: Indices,
    half_sizes_m: Matrix,
    projections: Matrix,
    rays: Matrix,
    table: PixelTable | None,
    static: Image,
    background: NDArray[np.uint16],
    crossings: _Crossings,
) -> None:
    """Clear bit t of the pixels that a mesh is known to cover, and set each job's window to those in doubt.

    A job is a mesh, a time step t and a window. Its `rays` are the (3, 4) inverse of its projection, which takes
    (u z, v z, z) to the mesh's frame. `crossings` is (height + 1, width), and starts and ends as zeros.
    """
    height, width = static.shape
    bounds = -0.5, width - 0.5, -0.5, height - 0.5
    if table is not None:
        bounds = table.bounds
    for job in range(len(jobs)):
        mesh, step = jobs[job, 0], jobs[job, 1]
        m, half_m = projections[job], half_sizes_m[mesh]
        if _is_outside(m, half_m, bounds):
            window = 0, -1, 0, -1
        elif _highest(m, half_m, 0, 0.0, -1.0) > -_NEAR_M:
            window = 0, width - 1, 0, height - 1
        else:
            window = _trace_contours(edges, mesh, m, rays[job], table, crossings)
            keep = np.uint16(~(1 << step % STEPS_PER_WORD))
            window = _fill(
                window, rays[job], half_m, table, static, crossings, background[step // STEPS_PER_WORD], keep
            )
        jobs[job, 2], jobs[job, 3], jobs[job, 4], jobs[job, 5] = window


@inline
def _is_outside(m: Matrix, half_m: Matrix, bounds: Bounds) -> bool:
    return (
        min(_highest(m, half_m, 0, 1.0, -bounds[0]), _highest(m, half_m, 0, -1.0, bounds[1])) < 0
        or min(_highest(m, half_m, 1, 1.0, -bounds[2]), _highest(m, half_m, 1, -1.0, bounds[3])) < 0
    )


@inline
def _highest(m: Matrix, half_m: Matrix, row: int, times_row: float, times_depth: float) -> float:
    """The highest value on the mesh's box of a weighted sum of one row and the depth."""
    value = m[row, 3] * times_row + m[2, 3] * times_depth
    for axis in range(3):
        value += abs(m[row, axis] * times_row + m[2, axis] * times_depth) * half_m[axis]
    return value


@kernel
def _trace_contours(
    edges: Edges, mesh: int, m: Matrix, rays: Matrix, table: PixelTable | None, crossings: _Crossings
) -> Window:
    """Draw the contours into `crossings`, and return the window that they span."""
    height, width = crossings.shape[0] - 1, crossings.shape[1]
    eye = _F(rays[0, 3]), _F(rays[1, 3]), _F(rays[2, 3])
    window = width, -1, height, -1
    stop = edges.mesh_starts[mesh + 1]
    for first in range(edges.mesh_starts[mesh], stop, 64):
        clusters = np.uint64(0)
        for offset in range(np.uint64(min(64, stop - first))):
            clusters |= np.uint64(_may_turn(edges.bounds, np.uint64(first) + offset, eye)) << offset
        while clusters:
            cluster = np.uint64(first) + lowest_bit(clusters)
            clusters &= clusters - np.uint64(1)
            lanes = np.uint64(0)
            for each in range(LANES):
                lanes |= np.uint64(_weight(edges.planes, cluster, np.uint64(each), eye) != 0) << np.uint64(each)
            while lanes:
                lane = lowest_bit(lanes)
                lanes &= lanes - np.uint64(1)
                a, b = _project(m, edges.ends_m, cluster, lane, 0), _project(m, edges.ends_m, cluster, lane, 3)
                weight = _weight(edges.planes, cluster, lane, eye)
                if table is not None:
                    window = _follow_edge(a, b, weight, table, crossings, window)
                if table is None:
                    window = _cross_columns(a, b, weight, crossings, window)
    return window


@inline
def _cross_columns(a: _Point, b: _Point, weight: int, crossings: _Crossings, window: Window) -> Window:
    """Add a line's weight to the first pixel below it in every column that it crosses."""
    (u0, v0), (u1, v1), (left, right, top, bottom) = a, b, window
    height, width = crossings.shape[0] - 1, crossings.shape[1]
    # Half-open, so that two edges that meet on a column cross it once.
    start, end = int(max(np.ceil(min(u0, u1)), 0.0)), int(min(np.ceil(max(u0, u1)), width))
    if start >= end:
        return window
    slope, weight = (v1 - v0) / (u1 - u0), weight if u0 < u1 else -weight
    for u in range(start, end):
        v = int(min(max(np.ceil(v0 + slope * (u - u0)), 0.0), height))
        crossings[np.uint64(v), np.uint64(u)] += weight
        top, bottom = min(top, v), max(bottom, v)
    return min(left, start), max(right, end - 1), top, bottom


@inline
def _follow_edge(a: _Point, b: _Point, weight: int, table: PixelTable, crossings: _Crossings, window: Window) -> Window:
    """Draw the edge between two rays, which the lens bends, in pieces that are as good as straight."""
    dx, dy = b[0] - a[0], b[1] - a[1]
    piece = piece_span(table.warp, max(a[0] ** 2 + a[1] ** 2, b[0] ** 2 + b[1] ** 2))
    share = 1.0 if dx * dx + dy * dy <= piece * piece else piece / np.sqrt(dx * dx + dy * dy)
    # Pieces lengthen away from the axis: a fisheye's to span the same angle, and others' once out of the field.
    growth = 1.0 if table.warp.fisheye else 1 / np.sqrt(table.warp.radii_squared[1])
    (x, y), done = a, 0.0
    start = distort_anywhere(table.warp, x, y)
    while done < 1:
        done += share * max(abs(x) * growth, abs(y) * growth, 1.0)
        x, y = (a[0] + dx * done, a[1] + dy * done) if done < 1 else b
        end = distort_anywhere(table.warp, x, y)
        window = _cross_columns(start, end, weight, crossings, window)
        if table.areas:
            window = _cover_line(start, end, crossings, window)
        start = end
    return window


@inline
def _cover_line(a: _Point, b: _Point, crossings: _Crossings, window: Window) -> Window:
    """Make the winding number other than zero in every pixel that a line passes through."""
    (u0, v0), (u1, v1) = (a, b) if a[0] <= b[0] else (b, a)
    left, right, top, bottom = window
    height, width = crossings.shape[0] - 1, crossings.shape[1]
    slope = (v1 - v0) / max(u1 - u0, 1e-9)
    for u in range(int(max(np.ceil(u0 - _REACH_PX), 0.0)), int(min(np.floor(u1 + _REACH_PX) + 1, width))):
        enters, leaves = v0 + slope * max(u - _REACH_PX - u0, 0.0), v1 - slope * max(u1 - u - _REACH_PX, 0.0)
        start = int(min(max(np.ceil(min(enters, leaves) - _REACH_PX), 0.0), height))
        end = int(min(max(np.floor(max(enters, leaves) + _REACH_PX) + 1, 0.0), height))
        crossings[np.uint64(start), np.uint64(u)] += _ON_CONTOUR
        crossings[np.uint64(end), np.uint64(u)] -= _ON_CONTOUR
        left, right, top, bottom = min(left, u), max(right, u), min(top, start), max(bottom, end)
    return left, right, top, bottom


@inline
def _may_turn(bounds: Image, cluster: np.uint64, eye: tuple[_F, _F, _F]) -> bool:
    """Whether a cluster's planes may have the eye on different sides."""
    x, y, z = eye[0] - bounds[0, cluster], eye[1] - bounds[1, cluster], eye[2] - bounds[2, cluster]
    middle = bounds[3, cluster] * x + bounds[4, cluster] * y + bounds[5, cluster] * z + bounds[6, cluster]
    spread = bounds[7, cluster] * abs(x) + bounds[8, cluster] * abs(y) + bounds[9, cluster] * abs(z)
    return abs(middle) <= spread + bounds[10, cluster]


@inline
def _weight(planes: Image, cluster: np.uint64, lane: np.uint64, eye: tuple[_F, _F, _F]) -> int:
    """How many more faces lie on one side of an edge than on the other."""
    return _side(planes, cluster, lane, eye) - _side(planes, cluster, lane + np.uint64(4 * LANES), eye)


@inline
def _side(planes: Image, cluster: np.uint64, first: np.uint64, eye: tuple[_F, _F, _F]) -> int:
    stride = np.uint64(LANES)
    height = planes[cluster, first] * eye[0] + planes[cluster, first + stride] * eye[1]
    height += planes[cluster, first + stride + stride] * eye[2] + planes[cluster, first + stride + stride + stride]
    return int(height > 0) - int(height < 0)


@inline
def _project(m: Matrix, ends_m: Image, cluster: np.uint64, lane: np.uint64, first: int) -> tuple[float, float]:
    x, y, z = ends_m[cluster, lane, first], ends_m[cluster, lane, first + 1], ends_m[cluster, lane, first + 2]
    w = 1 / (m[2, 0] * x + m[2, 1] * y + m[2, 2] * z + m[2, 3])
    return (m[0, 0] * x + m[0, 1] * y + m[0, 2] * z + m[0, 3]) * w, (
        m[1, 0] * x + m[1, 1] * y + m[1, 2] * z + m[1, 3]
    ) * w


@kernel
def _fill(
    window: Window,
    rays: Matrix,
    half_m: Matrix,
    table: PixelTable | None,
    static: Image,
    crossings: _Crossings,
    words: NDArray[np.uint16],
    keep: np.uint16,
) -> Window:
    """Sum the crossings down each column, mark the foreground, and return the window of pixels in doubt."""
    height, width = static.shape
    left, right, top, bottom = np.int32(width), np.int32(-1), height, -1
    if window[1] < 0:
        return 0, -1, 0, -1
    # Whole vectors of pixels are quicker than a remainder, and the extra ones have no crossings.
    count = min((window[1] - window[0] + 16) // 16 * 16, width)
    first = np.uint64(min(window[0], width - count))
    x, y, z = _along(rays, 0, half_m), _along(rays, 1, half_m), _along(rays, 2, half_m)
    for v in range(np.uint64(window[2]), np.uint64(window[3])):
        winding, below, inverse_depths = crossings[v], crossings[v + np.uint64(1)], static[v]
        row, doubts = v * np.uint64(width), False
        for u in range(first, first + np.uint64(count)):
            w, ray, halves = inverse_depths[u], (_F(np.int32(u)), _F(np.int32(v))), (_F(0), _F(0))
            if table is not None:
                ray, halves = (
                    (table.pixels[0, v, u], table.pixels[1, v, u]),
                    (table.pixels[2, v, u], table.pixels[3, v, u]),
                )
            past_x, past_y, past_z = _past(x, ray, w), _past(y, ray, w), _past(z, ray, w)
            beyond = (past_x >= x[5] * w) | (past_y >= y[5] * w) | (past_z >= z[5] * w)
            if table is not None:  # Some other ray of the pixel may get farther.
                past_x, past_y, past_z = (
                    past_x + _spread(x, halves),
                    past_y + _spread(y, halves),
                    past_z + _spread(z, halves),
                )
            reached = (winding[u] != 0) & (past_x >= -x[4] * w) & (past_y >= -y[4] * w) & (past_z >= -z[4] * w)
            words[row + u] &= keep if reached & beyond else np.uint16(0xFFFF)
            doubt = reached & ~beyond
            below[u] += winding[u]
            winding[u] = doubt
            doubts |= doubt
        if doubts:
            top, bottom = min(top, int(np.int64(v))), int(np.int64(v))
            for u in range(first, first + np.uint64(count)):
                if winding[u]:
                    left, right, winding[u] = min(left, np.int32(u)), max(right, np.int32(u)), 0
    # The contours are closed, so the sum that reached the last row is zero again.
    return int(left), int(right), top, bottom


@inline
def _along(rays: Matrix, axis: int, half_m: Matrix) -> _Axis:
    """Along one axis of the box: the rays (per u, per v, at 0), the eye, and where the box starts and ends."""
    starts_m, ends_m = _F(half_m[axis] + _TOUCHING_M), _F(half_m[axis] - _TOUCHING_M)
    return _F(rays[axis, 0]), _F(rays[axis, 1]), _F(rays[axis, 2]), _F(rays[axis, 3]), starts_m, ends_m


@inline
def _past(axis: _Axis, ray: tuple[_F, _F], w: _F) -> _F:
    """How far past the box's middle a ray meets the static surface, times the inverse depth `w`."""
    direction = axis[0] * ray[0] + (axis[1] * ray[1] + axis[2])
    point = axis[3] * w + direction
    return point if direction >= 0 else -point


@inline
def _spread(axis: _Axis, halves: tuple[_F, _F]) -> _F:
    return abs(axis[0]) * halves[0] + abs(axis[1]) * halves[1]
