"""The rectangle of pixels round each voxel's image, and the squares that cover it, for `whole_voxels`.

A row of voxels is handled in *runs* of a few blocks. Neighbours in a row share a *wall*, the face between them, so
each wall is projected once. A voxel's rectangle holds the corners of both its walls. With distortion it also has a
margin for how far the images of its edges bulge.

Squares come in a few *sizes*, numbered from 0, whose sides are 1, 2, 3, 4, 8, 16, ... pixels. A square is named by one
index: its size times the number of pixels in the image, plus its top left pixel.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.distortion import Warp, distort
from camera_placement.rendering.faces import Image, Matrix, Point
from camera_placement.runtime.kernel import inline
from camera_placement.runtime.lanes import (
    WIDTH,
    Lanes,
    bit_lengths,
    convert,
    following,
    greater,
    lane_numbers,
    lesser,
    load,
    spread,
    store,
    where,
)

_Corner = tuple[np.float32, np.float32, np.float32]

_ROUNDING_PX = np.float32(0.01)  # Every rectangle is widened by this much, so that rounding cannot lose a pixel.
_ROUNDING_M = 1e-6  # A voxel must be this much beyond the camera's nearest depth.
_LEAST_DEPTH_M = 1e-9  # keeps a corner in or behind the camera's plane from dividing by zero
_LEAST_DISTANCE_M2 = 1e-12  # does the same for an edge that passes through the camera
SMALL_SIZES = 4  # The sides of the first sizes grow by one pixel. After them, each side doubles.

RUN_BLOCKS = 8  # the most blocks in a run
STRIDE = (RUN_BLOCKS + 1) * WIDTH  # room for one number per wall of a run, which has one wall more than voxels

# The two scratch arrays are flat tables with rows of length STRIDE. These constants are where the rows start.
# `walls` has the bounds of each wall's corners in the image, and how far its edges may bulge, all in pixels.
_LOW_U, _HIGH_U, _LOW_V, _HIGH_V, _BULGE, WALLS_SIZE = range(0, 6 * STRIDE, STRIDE)
# `voxels` has each voxel's rectangle, the four squares that cover it, and one larger square that encloses it.
LEFT, RIGHT, TOP, BOTTOM = range(0, 4 * STRIDE, STRIDE)
TOP_LEFT, TOP_RIGHT, BOTTOM_LEFT, BOTTOM_RIGHT, ENCLOSING, VOXELS_SIZE = range(4 * STRIDE, 10 * STRIDE, STRIDE)


class Run(NamedTuple):
    """The scratch space for one run of blocks."""

    walls: Image
    voxels: NDArray[np.int32]
    depths_m: Image  # Each voxel's greatest depth, or NaN if any part of it is out of view.


def size_count(image_shape: tuple[int, ...]) -> int:
    """Return how many sizes of square an image of some height and width may need."""
    longest_span_px = max(image_shape) - 1
    return max(longest_span_px.bit_length() + 2, SMALL_SIZES)


@inline
def growth_px(size: int) -> int:
    """Return how much longer the side of a size is than that of the size before."""
    return 1 if size < SMALL_SIZES else 1 << (size - 2)


@inline
def rim_squared_of(warp: Warp | None) -> np.float32:
    """Return the square of the greatest radius, in the plane z = 1, at which contours are drawn truly.

    Contours are drawn in short straight pieces, so this rim lies a little inside the lens's field. It is 0, and not
    used, for a pinhole.
    """
    rim_rad = 0.0
    if warp is not None:
        field_rad = math.atan(math.sqrt(warp.radii_squared[1]))
        rim_rad = field_rad - 2 * warp.pieces[1]
    return np.float32(math.tan(max(rim_rad, 0.0)) ** 2)


@inline
def project_walls(
    projection: Matrix, centre: Point, wall_count: int, warp: Warp | None, rim_squared: np.float32, walls: Image
) -> None:
    """Find the bounds in the image of each wall of a run.

    Args:
        projection: (3, 4) as in `ColouringInput`.
        centre: The projection of the first voxel's centre. The first wall is just before it.
        wall_count: How many walls to project.
        warp: The lens's distortion, or None for a pinhole.
        rim_squared: The result of `rim_squared_of`. A wall that reaches beyond the rim gets an infinite bulge.
        walls: Receives the result.
    """
    corner0 = _corner(projection, centre, -0.5, -0.5)
    corner1 = _corner(projection, centre, 0.5, -0.5)
    corner2 = _corner(projection, centre, -0.5, 0.5)
    corner3 = _corner(projection, centre, 0.5, 0.5)
    per_wall = np.float32(projection[0, 0]), np.float32(projection[1, 0]), np.float32(projection[2, 0])
    if warp is not None:
        longest_edge_m2 = np.float32(max(_edge_m2(projection, 0), _edge_m2(projection, 1), _edge_m2(projection, 2)))

    along = lane_numbers(np.float32)  # in walls from the first
    for wall in range(0, wall_count, WIDTH):
        shift = along * per_wall[0], along * per_wall[1], along * per_wall[2]
        along = along + WIDTH
        u0, v0, radius_squared0, distance0_m2 = _project(corner0, shift, warp)
        u1, v1, radius_squared1, distance1_m2 = _project(corner1, shift, warp)
        u2, v2, radius_squared2, distance2_m2 = _project(corner2, shift, warp)
        u3, v3, radius_squared3, distance3_m2 = _project(corner3, shift, warp)

        store(walls, _LOW_U + wall, _least(u0, u1, u2, u3))
        store(walls, _HIGH_U + wall, greatest(u0, u1, u2, u3))
        store(walls, _LOW_V + wall, _least(v0, v1, v2, v3))
        store(walls, _HIGH_V + wall, greatest(v0, v1, v2, v3))

        if warp is not None:
            radius_squared = greatest(radius_squared0, radius_squared1, radius_squared2, radius_squared3)
            distance_m2 = _least(distance0_m2, distance1_m2, distance2_m2, distance3_m2)
            bulge_px = _bulge_px(warp, longest_edge_m2, radius_squared, distance_m2)
            store(walls, _BULGE + wall, where(radius_squared <= rim_squared, bulge_px, np.inf))


@inline
def _bulge_px(warp: Warp, edge_m2: np.float32, radius_squared: Lanes, distance_m2: Lanes) -> Lanes:
    """Bound how far the image of an edge strays from a straight line: by the lens's bend times its span squared.

    The arguments are the squares of the edge's length, of its ends' greatest radius, and of their least distance.
    """
    closest_m2 = greater(distance_m2 - edge_m2 / 4, _LEAST_DISTANCE_M2)  # The middle may be nearer than the ends.
    angle_squared = edge_m2 / closest_m2
    span_per_angle = spread(np.float32(1)) if warp.fisheye else 1 + radius_squared
    span_squared = angle_squared * span_per_angle * span_per_angle

    in_inner_field = radius_squared <= warp.radii_squared[0]
    bend_px = where(in_inner_field, spread(warp.bends_px[0]), warp.bends_px[1])
    return bend_px * span_squared


@inline
def _least(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Lanes:
    return lesser(lesser(a, b), lesser(c, d))


@inline
def greatest(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Lanes:
    """Return the greatest of four values in each lane."""
    return greater(greater(a, b), greater(c, d))


@inline
def _edge_m2(optical_from_index: Matrix, axis: int) -> float:
    """Return the squared length of a voxel's edge along one axis of the grid."""
    return optical_from_index[0, axis] ** 2 + optical_from_index[1, axis] ** 2 + optical_from_index[2, axis] ** 2


@inline
def _corner(projection: Matrix, centre: Point, y: float, z: float) -> _Corner:
    """Project a corner of the wall before a centre. `y` and `z` are its offsets from the centre, in voxels."""
    return (
        np.float32(centre[0] - 0.5 * projection[0, 0] + y * projection[0, 1] + z * projection[0, 2]),
        np.float32(centre[1] - 0.5 * projection[1, 0] + y * projection[1, 1] + z * projection[1, 2]),
        np.float32(centre[2] - 0.5 * projection[2, 0] + y * projection[2, 1] + z * projection[2, 2]),
    )


@inline
def _project(corner: _Corner, shift: tuple[Lanes, ...], warp: Warp | None) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return u and v, from the image's corner, of the same corner of sixteen walls.

    The last two results have a meaning only with a warp. They are the squares of the corner's radius in the plane
    z = 1, and of its distance from the camera.
    """
    depth_m = greater(corner[2] + shift[2], _LEAST_DEPTH_M)
    inverse_depth = 1 / depth_m
    u = (corner[0] + shift[0]) * inverse_depth
    v = (corner[1] + shift[1]) * inverse_depth
    radius_squared = u * u + v * v
    distance_m2 = depth_m * depth_m * (1 + radius_squared)
    if warp is not None:
        u, v = distort(warp, u, v)
        u, v = u + 0.5, v + 0.5  # from the first pixel's centre to its corner
    return u, v, radius_squared, distance_m2


@inline
def find_rectangles(
    projection: Matrix,
    centre: Point,
    voxel_count: int,
    voxels_in_grid: int,
    warp: Warp | None,
    range_m: tuple[float, float],
    image_shape: tuple[int, int],
    run: Run,
) -> Lanes:
    """Find the rectangle, the enclosing square and the greatest depth of each voxel of a run.

    Args:
        projection: (3, 4) as in `ColouringInput`.
        centre: The projection of the first voxel's centre.
        voxel_count: The length of the run, in whole blocks of voxels.
        voxels_in_grid: How many voxels the row has from the run's start on.
        warp: The lens's distortion, or None for a pinhole.
        range_m: The nearest and the farthest depth at which the camera detects things.
        image_shape: The image's height and width in pixels.
        run: Has the `walls` from `project_walls`, and receives the rest.

    Returns:
        The largest size of enclosing square in each lane.
    """
    height, width = image_shape
    near_m, far_m = range_m
    walls, voxels, depths_m = run
    half_depth_m = (abs(projection[2, 0]) + abs(projection[2, 1]) + abs(projection[2, 2])) / 2

    largest_size = spread(np.int32(0))
    along = lane_numbers(np.float32)  # in voxels from the first
    for x in range(0, voxel_count, WIDTH):
        margin_px = spread(_ROUNDING_PX)
        if warp is not None:
            margin_px = margin_px + greater(*_both_walls(walls, _BULGE + x))
        low_u = lesser(*_both_walls(walls, _LOW_U + x)) - margin_px
        high_u = greater(*_both_walls(walls, _HIGH_U + x)) + margin_px
        low_v = lesser(*_both_walls(walls, _LOW_V + x)) - margin_px
        high_v = greater(*_both_walls(walls, _HIGH_V + x)) + margin_px

        front_m = along * projection[2, 0] + (centre[2] - half_depth_m)
        back_m = along * projection[2, 0] + (centre[2] + half_depth_m)
        in_view = (front_m > near_m + _ROUNDING_M) & (back_m <= far_m) & (along < voxels_in_grid)
        in_view = in_view & (low_u >= 0) & (high_u < width) & (low_v >= 0) & (high_v < height)
        along = along + WIDTH

        left = convert(where(in_view, low_u, 0), np.int32)
        right = convert(where(in_view, high_u, 0), np.int32)
        top = convert(where(in_view, low_v, 0), np.int32)
        bottom = convert(where(in_view, high_v, 0), np.int32)
        store(voxels, LEFT + x, left)
        store(voxels, RIGHT + x, right)
        store(voxels, TOP + x, top)
        store(voxels, BOTTOM + x, bottom)

        size = _size_over(greater(right - left, bottom - top))
        store(voxels, ENCLOSING + x, (size * height + top) * width + left)
        store(depths_m, x, where(in_view, back_m, np.nan))
        largest_size = greater(largest_size, size)
    return largest_size


@inline
def cover_with_squares(image_shape: tuple[int, int], voxels: NDArray[np.int32], x: int) -> None:
    """Fill in the four squares, one in each corner, that cover each rectangle of the block that starts at `x`."""
    height, width = image_shape
    left = load(voxels, LEFT + x)
    top = load(voxels, TOP + x)
    across_px = load(voxels, RIGHT + x) - left
    down_px = load(voxels, BOTTOM + x) - top

    # Two squares side by side must span the rectangle's longer side.
    size = _size_over(greater(across_px, down_px) >> 1)
    reach_px = where(size < SMALL_SIZES, size, (1 << (size - 1)) - 1)  # from a square's first pixel to its last

    top_left = (size * height + top) * width + left
    to_right = greater(across_px - reach_px, 0)
    to_bottom = greater(down_px - reach_px, 0) * width
    store(voxels, TOP_LEFT + x, top_left)
    store(voxels, TOP_RIGHT + x, top_left + to_right)
    store(voxels, BOTTOM_LEFT + x, top_left + to_bottom)
    store(voxels, BOTTOM_RIGHT + x, top_left + to_bottom + to_right)


@inline
def _both_walls(walls: Image, first: int) -> tuple[Lanes, Lanes]:
    """Return one row's values for the wall before, and the wall after, each voxel of a block."""
    before = load(walls, first)
    after = following(before, load(walls, first + WIDTH))
    return before, after


@inline
def _size_over(span_px: Lanes) -> Lanes:
    """Return the least size of square that reaches from one pixel to another `span_px` away."""
    return where(span_px < SMALL_SIZES, span_px, bit_lengths(span_px) + 1)
