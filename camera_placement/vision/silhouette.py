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
from camera_placement.vision.contour_lines import SPARE, WEIGHT, Crossings, draw_contours
from camera_placement.vision.edges import Edges
from camera_placement.vision.faces import Bounds, Image, Matrix, Window
from camera_placement.vision.kernel import arrays_are_apart, inline, kernel, lowest_bit
from camera_placement.vision.pixel_table import PixelTable
from camera_placement.vision.view import STEPS_PER_WORD
from camera_placement.vision.zbuffer import Indices

_Axis = tuple[np.float32, ...]

_F = np.float32
_NEAR_M = 0.01  # a mesh whose box comes nearer to the camera's plane goes to the z-buffer whole
_TOUCHING_M = 2e-5  # a floor that touches the box is beyond it
_FOREGROUND, _IN_DOUBT = np.int32(1), np.int32(2)


@kernel
def subtract_by_contours(
    edges: Edges,
    jobs: Indices,
    half_sizes_m: Matrix,
    projections: Matrix,
    rays: Matrix,
    table: PixelTable | None,
    static: Image,
    foreground: NDArray[np.uint16],
    crossings: Crossings,
    winding: NDArray[np.int32],
    scratch: Image,
) -> None:
    """Set bit t of the pixels that a mesh is known to cover, and set each job's window to those in doubt.

    A job is a mesh, a time step t and a window. Its `rays` are the (3, 4) inverse of its projection, which takes
    (u z, v z, z) to the mesh's frame. `crossings` and `winding`, which is one row, start and end as zeros.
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
            window = _trace_contours(edges, mesh, m, rays[job], table, crossings, scratch)
            bit = np.uint16(1 << step % STEPS_PER_WORD)
            window = _fill(
                window, rays[job], half_m, table, static, crossings, winding, foreground[step // STEPS_PER_WORD], bit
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
    edges: Edges, mesh: int, m: Matrix, rays: Matrix, table: PixelTable | None, crossings: Crossings, batch: Image
) -> Window:
    """Draw the contours into `crossings`, and return the window that they span."""
    arrays_are_apart()
    height, width = crossings.shape[0] - 1, crossings.shape[1]
    eye = _F(rays[0, 3]), _F(rays[1, 3]), _F(rays[2, 3])
    window, count = (width, -1, height, -1), np.uint64(0)
    stop = edges.mesh_starts[mesh + 1]
    for first in range(edges.mesh_starts[mesh], stop, 64):
        clusters = np.uint64(0)
        for offset in range(np.uint64(64)):  # Whole vectors are quicker than a remainder.
            clusters |= np.uint64(_may_turn(edges.bounds, np.uint64(first) + offset, eye)) << offset
        clusters &= ~np.uint64(0) >> np.uint64(max(first + 64 - stop, 0))
        while clusters:
            cluster = np.uint64(first) + lowest_bit(clusters)
            clusters &= clusters - np.uint64(1)
            for each in range(LANES):
                batch[SPARE + each] = _weight(edges.planes, cluster, np.uint64(each), eye)
            lanes = np.uint64(0)
            for each in range(LANES):
                lanes |= np.uint64(batch[SPARE + each] != 0) << np.uint64(each)
            while lanes:
                lane = lowest_bit(lanes)
                lanes &= lanes - np.uint64(1)
                for axis in range(6):
                    batch[np.uint64(axis * LANES) + count] = edges.ends_m[cluster, lane, axis]
                batch[np.uint64(WEIGHT) + count] = batch[np.uint64(SPARE) + lane]
                count += np.uint64(1)
                if count == LANES:
                    window, count = (
                        draw_contours(m, batch, int(np.int64(count)), table, crossings, window),
                        np.uint64(0),
                    )
    return draw_contours(m, batch, int(np.int64(count)), table, crossings, window) if count else window


@inline
def _may_turn(bounds: Image, cluster: np.uint64, eye: tuple[_F, _F, _F]) -> bool:
    """Whether a cluster's planes may have the eye on different sides."""
    x, y, z = eye[0] - bounds[0, cluster], eye[1] - bounds[1, cluster], eye[2] - bounds[2, cluster]
    middle = bounds[3, cluster] * x + bounds[4, cluster] * y + bounds[5, cluster] * z + bounds[6, cluster]
    spread = bounds[7, cluster] * abs(x) + bounds[8, cluster] * abs(y) + bounds[9, cluster] * abs(z)
    return abs(middle) <= spread + bounds[10, cluster]


@inline
def _weight(planes: Image, cluster: np.uint64, lane: np.uint64, eye: tuple[_F, _F, _F]) -> _F:
    """How many more faces lie on one side of an edge than on the other."""
    return _side(planes, cluster, lane, eye) - _side(planes, cluster, lane + np.uint64(4 * LANES), eye)


@inline
def _side(planes: Image, cluster: np.uint64, first: np.uint64, eye: tuple[_F, _F, _F]) -> _F:
    stride = np.uint64(LANES)
    height = planes[cluster, first] * eye[0] + planes[cluster, first + stride] * eye[1]
    height += planes[cluster, first + stride + stride] * eye[2] + planes[cluster, first + stride + stride + stride]
    return _F(height > 0) - _F(height < 0)


@kernel
def _fill(
    window: Window,
    rays: Matrix,
    half_m: Matrix,
    table: PixelTable | None,
    static: Image,
    crossings: Crossings,
    winding: NDArray[np.int32],
    words: NDArray[np.uint16],
    bit: np.uint16,
) -> Window:
    """Sum the crossings down each column, mark the foreground, and return the window of pixels in doubt."""
    arrays_are_apart()
    height, width = static.shape
    left, right, top, bottom = np.int32(width), np.int32(-1), height, -1
    if window[1] < 0:
        return 0, -1, 0, -1
    # Whole vectors of pixels are quicker than a remainder, and the extra ones have no crossings.
    count = min((window[1] - window[0] + 16) // 16 * 16, width)
    first = np.uint64(min(window[0], width - count))
    x, y, z = _along(rays, 0, half_m), _along(rays, 1, half_m), _along(rays, 2, half_m)
    for v in range(np.uint64(window[2]), np.uint64(window[3])):
        states, inverse_depths = crossings[v], static[v]
        row, found = v * np.uint64(width), np.int32(0)
        for u in range(first, first + np.uint64(count)):
            winding[u] += states[u]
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
            states[u] = (_FOREGROUND if beyond else _IN_DOUBT) if reached else np.int32(0)
            found = np.int32(found | states[u])
        if found & _IN_DOUBT:
            top, bottom = min(top, int(np.int64(v))), int(np.int64(v))
            for u in range(first, first + np.uint64(count)):
                if states[u] == _IN_DOUBT:
                    left, right = min(left, np.int32(u)), max(right, np.int32(u))
        # Apart from the loop above, whose vectors the narrower words would make too long for most rows.
        for u in range(first, first + np.uint64(count)):
            words[row + u] |= bit if states[u] == _FOREGROUND else np.uint16(0)
            states[u] = 0
    for u in range(first, first + np.uint64(count)):
        winding[u] = crossings[window[3], u] = 0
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
