"""Conservative voxel colouring: a voxel takes the worst of all the pixels in the rectangle round its image.

The worst over every square of a few sizes is worked out first. Four such squares cover any rectangle.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.distortion import Warp, bend_px, distort, piece_span
from camera_placement.vision.faces import Image, Matrix, Point
from camera_placement.vision.kernel import bit_length, inline, kernel
from camera_placement.vision.lanes import (
    WIDTH,
    Lanes,
    bits_of,
    gather,
    lane_numbers,
    load,
    load_where,
    store_where,
    where,
)
from camera_placement.vision.view import BLOCK_VOXELS, Layout, View
from camera_placement.vision.voxel_rows import (
    IN_FRONT,
    Shape,
    Sight,
    Spans,
    add_steps_in_front,
    mark_foreground,
    store_words,
    voxel_at,
)

_F = np.float32
_I = np.int32
_ROUNDING_PX = _F(0.01)
_RUN_BLOCKS = 8  # of a row, at a time
_STRIDE = (_RUN_BLOCKS + 1) * BLOCK_VOXELS

# Rows of the scratch arrays. The walls between voxels: their rectangles in the image, and how far edges bulge.
_LOW_U, _HIGH_U, _LOW_V, _HIGH_V, _BULGE = range(0, 5 * _STRIDE, _STRIDE)
# The voxels: their rectangles, and their four squares.
_LEFT, _RIGHT, _TOP, _BOTTOM, _FIRST, _SECOND, _THIRD, _FOURTH = range(0, 8 * _STRIDE, _STRIDE)


def square_sides_px(image_shape: tuple[int, ...]) -> list[int]:
    """The sizes of square that an image needs."""
    return [1, 2, 3, *(1 << power for power in range(2, max(image_shape).bit_length()))]


class WholeVoxels:
    """Colours voxels by all of their pixels."""

    def __init__(self, layout: Layout, sight: Sight) -> None:
        self._layout, self._image_shape = layout, sight.limits.shape
        # For each size and pixel, the worst of the square that has the pixel at its top left. As one block, the
        # allocator keeps this for the next view. Fresh pages would cost more than filling them.
        memory = np.empty((2 + layout.layers, len(square_sides_px(self._image_shape)) * sight.limits.size), np.uint16)
        self._squares = sight._replace(limits=memory[:2].reshape(-1).view(np.float32), foreground=memory[2:])
        mark_foreground(sight.limits, sight.foreground, self._squares.limits)
        self._squares.foreground[:, : sight.limits.size] = sight.foreground
        sides_px = np.array(square_sides_px(self._image_shape))
        _grow_squares(self._squares.limits, self._squares.foreground, self._image_shape, sides_px)

    def colour(self, spans: Spans, rows: range, view: View) -> int:
        """Colour some rows into `view`, and return how many blocks it then lists."""
        scratch = np.empty(5 * _STRIDE, _F), np.empty(8 * _STRIDE, _I), np.empty(_STRIDE, _F)
        sizes = self._image_shape, self._layout.grid.shape, self._layout.time_steps, (rows.start, rows.stop)
        return _colour_rows(*self._squares, *sizes, spans, *scratch, view)


@kernel
def _grow_squares(
    limits: Image, foreground: NDArray[np.uint16], image: tuple[int, int], sides_px: NDArray[np.int64]
) -> None:
    """Make each size of square from four of the size before, or from as many of them as are in the image.

    A square that overhangs the right border takes in the next row's first pixels, which errs on the safe side.
    """
    pixels, lanes = image[0] * image[1], lane_numbers(_I)
    for size in range(1, len(sides_px)):
        across = sides_px[size] - sides_px[size - 1]
        down = across * image[1]
        for pixel in range(0, pixels, WIDTH):
            left, at = pixels - pixel, (size - 1) * pixels + pixel
            a, b, c, d = lanes < left, lanes < left - across, lanes < left - down, lanes < left - down - across
            upper = _worse(load_where(limits, at, a), load_where(limits, at + across, b))
            lower = _worse(load_where(limits, at + down, c), load_where(limits, at + down + across, d))
            store_where(limits, at + pixels, a, _worse(upper, lower))
            for layer in range(len(foreground)):
                words = foreground[layer]
                above = load_where(words, at, a) | load_where(words, at + across, b)
                below = load_where(words, at + down, c) | load_where(words, at + down + across, d)
                store_where(words, at + pixels, a, above | below)


@inline
def _worse(a: Lanes, b: Lanes) -> Lanes:
    """The nearer of two marked limits, with a mark if either has one."""
    nearer = where(abs(a) > abs(b), abs(a), abs(b))
    return where((a < 0) | (b < 0), -nearer, nearer)


@kernel
def _colour_rows(
    m: Matrix,
    warp: Warp | None,
    range_m: tuple[float, float],
    limits: Image,
    foreground: NDArray[np.uint16],
    fronts: Image | None,
    image: tuple[int, int],
    shape: Shape,
    time_steps: int,
    rows: tuple[int, int],
    spans: Spans,
    walls: Image,
    voxels: NDArray[np.int32],
    depths_m: Image,
    view: View,
) -> int:
    listed, rim_squared, blocks_per_row = 0, _F(0), -(-shape[0] // BLOCK_VOXELS)
    if warp is not None:
        # Contours are drawn truly only a piece's length inside the field.
        rim_rad = math.atan(math.sqrt(warp.radii_squared[1])) - 2 * piece_span(warp, warp.radii_squared[1])
        rim_squared = _F(math.tan(max(rim_rad, 0.0)) ** 2)
    for row in range(rows[0], rows[1]):
        for first in range(spans[0, row], spans[1, row], _RUN_BLOCKS):
            count = min(_RUN_BLOCKS, spans[1, row] - first) * BLOCK_VOXELS
            centre = voxel_at(m, first * BLOCK_VOXELS, row % shape[1], row // shape[1])
            _project_walls(m, centre, count + BLOCK_VOXELS, warp, rim_squared, walls)  # One more, in a whole vector.
            _find_squares(m, centre, count, shape[0] - first * BLOCK_VOXELS, range_m, image, walls, voxels, depths_m)
            for x in range(0, count, BLOCK_VOXELS):
                block = row * blocks_per_row + first + x // BLOCK_VOXELS
                a, b, c, d = _four(limits, voxels, x)
                limit = _worse(_worse(a, b), _worse(c, d))
                detectable = load(depths_m, x) * abs(limit) <= IN_FRONT
                changed = detectable & (limit < 0)
                view.detectable[block], view.always[block] = bits_of(detectable), bits_of(detectable & ~changed)
                if bits_of(changed):
                    view.blocks[listed] = block
                    listed += _add_words(foreground, fronts, time_steps, voxels, depths_m, x, changed, view, listed)
    return listed


@inline
def _add_words(
    foreground: NDArray[np.uint16],
    fronts: Image | None,
    time_steps: int,
    voxels: NDArray[np.int32],
    depths_m: Image,
    x: int,
    changed: Lanes,
    view: View,
    listed: int,
) -> int:
    """Give their words to the changed voxels of the block that starts at `x`. Returns 0 if there are none to keep."""
    held = 0
    for layer in range(len(foreground)):
        a, b, c, d = _four(foreground[layer], voxels, x)
        held |= store_words(view, listed, layer, time_steps, changed, a | b | c | d)
    if fronts is not None:
        for lane in range(BLOCK_VOXELS):
            if bits_of(changed) >> lane & 1:
                at = x + lane
                window = voxels[_LEFT + at], voxels[_RIGHT + at], voxels[_TOP + at], voxels[_BOTTOM + at]
                add_steps_in_front(fronts, window, depths_m[at], view, listed, lane)
                held = 1
    return int(held != 0)


@inline
def _four(squares: NDArray[Any], voxels: NDArray[np.int32], x: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    first, second = gather(squares, voxels, _FIRST + x), gather(squares, voxels, _SECOND + x)
    return first, second, gather(squares, voxels, _THIRD + x), gather(squares, voxels, _FOURTH + x)


@inline
def _project_walls(m: Matrix, centre: Point, count: int, warp: Warp | None, rim_squared: _F, walls: Image) -> None:
    """The rectangle round the four corners of each wall across a row, the first being before `centre`."""
    a, b = _corner(m, centre, -0.5, -0.5), _corner(m, centre, 0.5, -0.5)
    c, d = _corner(m, centre, -0.5, 0.5), _corner(m, centre, 0.5, 0.5)
    step = _F(m[0, 0]), _F(m[1, 0]), _F(m[2, 0])
    if warp is not None:
        edge_squared = _F(max(_length_squared(m, 0), _length_squared(m, 1), _length_squared(m, 2)))
    for wall in range(count):
        along = _F(_I(wall))
        u0, v0, radius0, distance0 = _project(a, step, along, warp)
        u1, v1, radius1, distance1 = _project(b, step, along, warp)
        u2, v2, radius2, distance2 = _project(c, step, along, warp)
        u3, v3, radius3, distance3 = _project(d, step, along, warp)
        walls[_LOW_U + wall], walls[_HIGH_U + wall] = min(u0, u1, u2, u3), max(u0, u1, u2, u3)
        walls[_LOW_V + wall], walls[_HIGH_V + wall] = min(v0, v1, v2, v3), max(v0, v1, v2, v3)
        walls[_BULGE + wall] = _ROUNDING_PX
        if warp is not None:
            outermost = max(radius0, radius1, radius2, radius3)
            nearest = max(min(distance0, distance1, distance2, distance3) - edge_squared * _F(0.25), _F(1e-12))
            span_per_angle = _F(1) if warp.fisheye else _F(1) + outermost
            span_squared = edge_squared / nearest * span_per_angle * span_per_angle
            bulge_px = _ROUNDING_PX + bend_px(warp, outermost) * span_squared
            walls[_BULGE + wall] = bulge_px if outermost <= rim_squared else _F(np.inf)


@inline
def _length_squared(m: Matrix, axis: int) -> float:
    return m[0, axis] ** 2 + m[1, axis] ** 2 + m[2, axis] ** 2


@inline
def _corner(m: Matrix, centre: Point, y: float, z: float) -> tuple[_F, _F, _F]:
    return (
        _F(centre[0] - 0.5 * m[0, 0] + y * m[0, 1] + z * m[0, 2]),
        _F(centre[1] - 0.5 * m[1, 0] + y * m[1, 1] + z * m[1, 2]),
        _F(centre[2] - 0.5 * m[2, 0] + y * m[2, 1] + z * m[2, 2]),
    )


@inline
def _project(start: tuple[_F, _F, _F], step: tuple[_F, _F, _F], along: _F, warp: Warp | None) -> tuple[_F, _F, _F, _F]:
    """A corner's u and v from the image's corner; with a warp, also its ray's radius and its distance, both squared."""
    depth_m = max(start[2] + step[2] * along, _F(1e-9))
    w = _F(1) / depth_m
    x, y = (start[0] + step[0] * along) * w, (start[1] + step[1] * along) * w
    radius_squared = x * x + y * y
    if warp is not None:
        x, y = distort(warp, x, y)
        x, y = x + _F(0.5), y + _F(0.5)
    return x, y, radius_squared, depth_m * depth_m * (_F(1) + radius_squared)


@inline
def _find_squares(
    m: Matrix,
    centre: Point,
    count: int,
    in_grid: int,
    range_m: tuple[float, float],
    image: tuple[int, int],
    walls: Image,
    voxels: NDArray[np.int32],
    depths_m: Image,
) -> None:
    """Each voxel's rectangle, squares and greatest depth, which is NaN if some of it is out of view."""
    height, width, zero = _I(image[0]), _I(image[1]), _F(0)
    half_m = (abs(m[2, 0]) + abs(m[2, 1]) + abs(m[2, 2])) / 2
    front_m, back_m, step_m = _F(centre[2] - half_m), _F(centre[2] + half_m), _F(m[2, 0])
    near_m, far_m = _F(range_m[0] + 1e-6), _F(range_m[1])
    for x in range(count):
        bulge_px, along_m = max(walls[_BULGE + x], walls[_BULGE + x + 1]), step_m * _F(_I(x))
        low_u = min(walls[_LOW_U + x], walls[_LOW_U + x + 1]) - bulge_px
        high_u = max(walls[_HIGH_U + x], walls[_HIGH_U + x + 1]) + bulge_px
        low_v = min(walls[_LOW_V + x], walls[_LOW_V + x + 1]) - bulge_px
        high_v = max(walls[_HIGH_V + x], walls[_HIGH_V + x + 1]) + bulge_px
        seen = (front_m + along_m > near_m) & (back_m + along_m <= far_m) & (_I(x) < _I(in_grid))
        seen &= (low_u >= 0) & (high_u < _F(width)) & (low_v >= 0) & (high_v < _F(height))
        left, right = _I(low_u if seen else zero), _I(high_u if seen else zero)
        top, bottom = _I(low_v if seen else zero), _I(high_v if seen else zero)
        size, side = _square(max(_I(right - left), _I(bottom - top)))
        voxels[_LEFT + x], voxels[_RIGHT + x], voxels[_TOP + x], voxels[_BOTTOM + x] = left, right, top, bottom
        # numba widens every sum to 64 bits, which would halve the vectors.
        first = _I(_I(_I(_I(size * height) + top) * width) + left)
        across = max(_I(_I(right - left) - side + 1), _I(0))
        down = _I(max(_I(_I(bottom - top) - side + 1), _I(0)) * width)
        voxels[_FIRST + x], voxels[_SECOND + x] = first, first + across
        voxels[_THIRD + x], voxels[_FOURTH + x] = first + down, first + down + across
        depths_m[x] = back_m + along_m if seen else _F(np.nan)


@inline
def _square(span_px: _I) -> tuple[_I, _I]:
    """The least size, and its side, of which two squares reach from one pixel to another `span_px` away."""
    half = _I(span_px >> _I(1))
    power = bit_length(half)
    return (half if half < _I(4) else _I(power + _I(1))), (_I(half + _I(1)) if half < _I(4) else _I(_I(1) << power))
