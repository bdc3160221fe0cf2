"""Conservative voxel colouring: a voxel takes the worst of all the pixels in the rectangle round its image.

The worst over every square of a few sizes is worked out first. Four such squares cover any rectangle.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.colouring import Sight
from camera_placement.vision.distortion import Warp, bend_px, distort, piece_span
from camera_placement.vision.faces import Image, Matrix, Point
from camera_placement.vision.kernel import bit_length, inline, kernel
from camera_placement.vision.view import BLOCK_VOXELS, Layout, View
from camera_placement.vision.voxel_rows import (
    IN_FRONT,
    Shape,
    Spans,
    keep_blocks,
    room_for_view,
    steps_in_front,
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


class Squares(NamedTuple):
    """For each size and pixel, the worst of the square that has the pixel at its top left."""

    limits: NDArray[np.float32]  # (sizes * pixels,)
    words: NDArray[np.uint16]  # (step layers, sizes * pixels)


class _Scratch(NamedTuple):
    walls: NDArray[np.float32]
    depths: NDArray[np.float32]  # each voxel's greatest, then that as a share of how far its pixels see
    voxels: NDArray[np.int32]
    voxel_words: NDArray[np.uint16]
    block_words: NDArray[np.uint64]  # the same memory as voxel_words


def square_sides_px(image_shape: tuple[int, ...]) -> list[int]:
    """The sizes of square that an image needs."""
    return [1, 2, 3, *(1 << power for power in range(2, max(image_shape).bit_length()))]


def squares_of(layout: Layout, sight: Sight) -> Squares:
    """The squares of a camera's pixels."""
    layers, shape = layout.step_layers, sight.limits.shape
    count = len(square_sides_px(shape)) * sight.limits.size
    # As one block, the allocator keeps this for the next view. Fresh pages would cost more than filling them.
    memory = np.empty((2 + layers, count), np.uint16)
    squares = Squares(memory[:2].reshape(-1).view(np.float32), memory[2:])
    _fill_squares(np.maximum, sight.limits.reshape(-1), shape, squares.limits)
    for layer in range(layers):
        _fill_squares(np.bitwise_and, sight.words[layer, :-1], shape, squares.words[layer])
    return squares


def _fill_squares(worse: np.ufunc, image: NDArray[Any], shape: tuple[int, ...], squares: NDArray[Any]) -> None:
    # A square that overhangs the right border takes in the next row's first pixels, which errs on the safe side.
    sides_px, pixels = square_sides_px(shape), len(image)
    by_size, wide = squares.reshape(-1, pixels), np.empty_like(image)
    by_size[0] = image
    for size in range(1, len(sides_px)):
        growth_px = sides_px[size] - sides_px[size - 1]
        for source, target, shift in ((by_size[size - 1], wide, 1), (wide, by_size[size], shape[1])):
            paired = max(pixels - growth_px * shift, 0)
            worse(source[:paired], source[pixels - paired :], out=target[:paired])
            target[paired:] = source[paired:]


def colour_whole_voxels(layout: Layout, sight: Sight, squares: Squares, rows: range) -> View:
    """Give each voxel that is wholly detectable, in some rows along x, the steps at which all its pixels are free."""
    spans, view = room_for_view(layout, rows, sight.frustum, sight.range_m[1], sight.limits)
    voxel_words = np.empty(_STRIDE, np.uint16)
    scratch = _Scratch(
        np.empty(5 * _STRIDE, _F),
        np.empty((2, _STRIDE), _F),
        np.empty(8 * _STRIDE, _I),
        voxel_words,
        voxel_words.view(np.uint64),
    )
    m = sight.frustum if sight.warp is None else sight.optical_from_index
    camera = sight.warp, sight.range_m, sight.limits.shape, squares, sight.fronts
    kept = _colour_rows(m, layout.grid.shape, layout.layers, rows.start, spans, *camera, scratch, view)
    return View(view.blocks[:kept], view.words[:kept])


@kernel
def _colour_rows(
    m: Matrix,
    shape: Shape,
    layers: int,
    first_row: int,
    spans: Spans,
    warp: Warp | None,
    range_m: tuple[float, float],
    image: tuple[int, int],
    squares: Squares,
    fronts: Image | None,
    scratch: _Scratch,
    view: View,
) -> int:
    """Fill `view`, and return how many of its blocks hold something."""
    walls, depths, voxels, voxel_words, block_words = scratch
    depths_m, shares = depths[0], depths[1]
    kept, rim_squared = 0, _F(0)
    if warp is not None:
        # Contours are drawn truly only a piece's length inside the field.
        rim_rad = math.atan(math.sqrt(warp.radii_squared[1])) - 2 * piece_span(warp, warp.radii_squared[1])
        rim_squared = _F(math.tan(max(rim_rad, 0.0)) ** 2)
    for index in range(len(spans)):
        end = spans[index, 0] + spans[index, 1]
        for first in range(spans[index, 0], end, _RUN_BLOCKS):
            blocks = min(_RUN_BLOCKS, end - first)
            count, centre = blocks * BLOCK_VOXELS, voxel_at(m, shape, first_row + index, first * BLOCK_VOXELS)
            _project_walls(m, centre, count + BLOCK_VOXELS, warp, rim_squared, walls)  # One more, in a whole vector.
            _find_squares(m, centre, count, shape[0] - first * BLOCK_VOXELS, range_m, image, walls, voxels, depths_m)
            for x in range(count):
                a, b, c, d = _four(squares.limits, voxels, x)
                shares[x] = depths_m[x] * max(max(a, b), max(c, d))
            for layer in range(layers):
                if layer < len(squares.words):
                    words = squares.words[layer]
                    for x in range(count):
                        a, b, c, d = _four(words, voxels, x)
                        voxel_words[x] = a & b & c & d
                else:
                    voxel_words[:] = 1
                for x in range(count):
                    voxel_words[x] = voxel_words[x] if shares[x] <= IN_FRONT else 0
                if fronts is not None:
                    for x in range(count):
                        if shares[x] <= IN_FRONT:
                            window = voxels[_LEFT + x], voxels[_RIGHT + x], voxels[_TOP + x], voxels[_BOTTOM + x]
                            voxel_words[x] |= steps_in_front(fronts, layer, voxel_words[x], window, depths_m[x])
                kept = keep_blocks(block_words, shape, layer, first_row + index, first, blocks, view, kept)
    return kept


@inline
def _four(squares: NDArray[Any], voxels: NDArray[np.int32], x: int) -> tuple[Any, Any, Any, Any]:
    first, second = np.uint32(voxels[_FIRST + x]), np.uint32(voxels[_SECOND + x])
    third, fourth = np.uint32(voxels[_THIRD + x]), np.uint32(voxels[_FOURTH + x])
    return squares[first], squares[second], squares[third], squares[fourth]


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
