"""Work out the rays of a lens's pixels, once for each lens.

A ray is (x, y, 1) in the optical frame. A pixel is *blind* if the calibration gives it no ray.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.distortion import Warp, image_points, undistort
from camera_placement.cameras.lens import Lens
from camera_placement.rendering.faces import HALF_PIXEL_PX
from camera_placement.runtime.kernel import inline
from camera_placement.runtime.lanes import WIDTH, Lanes, lane_numbers, load_where, spread

# A tile is a block of pixels that one test can rule out. Each of its rows fills the lanes.
TILE_COLUMNS = WIDTH
TILE_ROWS = 4

RAY_MARGIN = 1e-5  # Bounds on the x and y of rays are widened by this, for rounding.

# Half a box's size, and a little more: a pixel's bent side bulges between the points that were tried.
_HALF_WITH_BULGE = np.float32(0.525)
_RIM_POINTS_PER_SIDE = 256
_DERIVATIVE_STEP = 1e-6
_LENSES_KEPT = 64

_Rays = NDArray[np.float32]  # Shape (2, rows, columns): x, then y.


class PixelTable(NamedTuple):
    """The rays of a distorted lens, as a box of x and y for each pixel.

    A box is four numbers: the x and y of its middle, then its half sizes. They are NaN for a blind pixel.

    Attributes:
        warp: The lens's map from rays to pixels, in float32.
        pixels: Shape (4, height, width). Each pixel's box.
        tiles: Shape (4, rows, columns). For each tile, a box that holds those of its pixels.
        bounds: The lowest and highest x, and the lowest and highest y, of all boxes and the optical axis.
        spacing: The most that x or y changes from one pixel to the next.
    """

    warp: Warp
    pixels: NDArray[np.float32]
    tiles: NDArray[np.float32]
    bounds: tuple[float, float, float, float]
    spacing: float


class RayBoxes(NamedTuple):
    """The boxes of sixteen neighbouring pixels or tiles, inside a kernel."""

    x: Lanes
    y: Lanes
    half_x: Lanes
    half_y: Lanes


@lru_cache(maxsize=_LENSES_KEPT)
def pixel_table(lens: Lens, areas: bool) -> PixelTable:
    """Tabulate the rays of a lens.

    Args:
        lens: A distorted lens.
        areas: Whether a box holds every ray through its pixel. Otherwise it is the one ray through the centre.

    Returns:
        The table. It is cached, so it must not be changed.
    """
    low, high = _pixel_ray_ranges(lens, areas)
    middles = (low + high) / 2
    half_sizes = (high - low) * _HALF_WITH_BULGE

    tile_low = _reduce_tiles(np.fmin, middles - half_sizes) - RAY_MARGIN
    tile_high = _reduce_tiles(np.fmax, middles + half_sizes) + RAY_MARGIN
    tiles = np.concatenate([(tile_low + tile_high) / 2, (tile_high - tile_low) / 2])

    # fmin and fmax pass over the NaN of blind pixels.
    low_x, low_y = np.fmin.reduce(tile_low, axis=(1, 2), initial=0).tolist()
    high_x, high_y = np.fmax.reduce(tile_high, axis=(1, 2), initial=0).tolist()
    step_down = np.fmax.reduce(np.abs(np.diff(middles, axis=1)), axis=None, initial=0)
    step_across = np.fmax.reduce(np.abs(np.diff(middles, axis=2)), axis=None, initial=0)

    return PixelTable(
        warp=lens.warp.in_float32(),
        pixels=np.concatenate([middles, half_sizes]),
        tiles=tiles.astype(np.float32, order="C"),
        bounds=(low_x, high_x, low_y, high_y),
        spacing=float(max(step_down, step_across, 1 / lens.fx_px, 1 / lens.fy_px)),
    )


@lru_cache(maxsize=_LENSES_KEPT)
def frustum_matrix(lens: Lens) -> NDArray[np.float64]:
    """Return the (3, 3) camera matrix K of a pinhole whose frustum holds every ray that a lens sees.

    Its image goes from (0, 0) to (width, height).
    """
    if not lens.distorted:
        # The lens's own image starts at (-0.5, -0.5).
        return lens.matrix + np.array([[0, 0, 0.5], [0, 0, 0.5], [0, 0, 0]])

    rim_rays = undistort(lens.warp, _rim_points_px(lens))
    if np.isnan(rim_rays).any():  # The lens's field ends inside the image, so take the whole field.
        field_radius = np.sqrt(lens.warp.radii_squared[1])
        low = np.full(2, -field_radius)
        high = np.full(2, field_radius)
    else:
        low = rim_rays.min(axis=1)
        high = rim_rays.max(axis=1)

    focal_px = (lens.width_px, lens.height_px) / (high - low)
    fx_px, fy_px = focal_px
    cx_px, cy_px = -low * focal_px
    return np.array([[fx_px, 0, cx_px], [0, fy_px, cy_px], [0, 0, 1]])


def reach_image(lens: Lens, table: PixelTable | None) -> NDArray[np.float32] | None:
    """Find the depth at which each pixel's sight ends, because the smallest object would look too small there.

        1 / depth = smallest_object_px / (smallest_object_m * focal length at the pixel)

    Args:
        lens: The lens, with its sensor.
        table: The lens's table, or None for a pinhole.

    Returns:
        Inverse depths in 1 / m, of shape (height, width). They are 0 where sight has no such end, and infinite at a
        pixel that is blind or beyond the lens's outline. The result is None if all would be 0.
    """
    image = np.zeros((lens.height_px, lens.width_px), np.float32)

    sensor = lens.sensor
    if sensor.smallest_object_m:
        if table is None:
            focal_px: float | NDArray[np.float64] = min(lens.fx_px, lens.fy_px)
        else:
            focal_px = _local_focal_lengths_px(lens.warp, table.pixels[:2].astype(float))
        image[:] = sensor.smallest_object_px / (sensor.smallest_object_m * focal_px)

    image[unused_pixels(lens, table)] = np.inf
    return image if image.any() else None


def unused_pixels(lens: Lens, table: PixelTable | None) -> NDArray[np.bool_]:
    """Return the (height, width) mask of the pixels that never have a reading: blind, or beyond the lens's outline."""
    unused = lens.beyond_outline()
    if table is not None:
        unused |= np.isnan(table.pixels[0])
    return unused


@inline
def ray_boxes_at(boxes: NDArray[np.float32], row: int, first_column: int, wanted: Lanes) -> RayBoxes:
    """Load sixteen neighbours in a row of a table's `pixels` or `tiles`. Lanes that are not `wanted` become zero."""
    _, row_count, column_count = boxes.shape
    first = row * column_count + first_column
    box_count = row_count * column_count
    return RayBoxes(
        load_where(boxes, first, wanted),
        load_where(boxes, first + box_count, wanted),
        load_where(boxes, first + 2 * box_count, wanted),
        load_where(boxes, first + 3 * box_count, wanted),
    )


@inline
def pixel_boxes_at(table: PixelTable | None, v: int, first_u: int, wanted: Lanes) -> RayBoxes:
    """Return the boxes of sixteen neighbouring pixels. A pinhole has no table, and its x and y are u and v."""
    if table is None:
        half_pixel_px = spread(np.float32(HALF_PIXEL_PX))
        return RayBoxes(lane_numbers(np.float32) + first_u, spread(np.float32(v)), half_pixel_px, half_pixel_px)
    return ray_boxes_at(table.pixels, v, first_u, wanted)


def _pixel_ray_ranges(lens: Lens, areas: bool) -> tuple[_Rays, _Rays]:
    """Return each pixel's lowest and highest ray, among its centre and, with `areas`, its sides and corners."""
    low = high = _ray_grid(lens, extra_columns=0, extra_rows=0)
    if not areas:
        return low, high

    # The middles of the left and right sides, the middles of the top and bottom sides, and the corners.
    for extra_columns, extra_rows in ((1, 0), (0, 1), (1, 1)):
        border_rays = _ray_grid(lens, extra_columns, extra_rows)
        for row, column in np.ndindex(extra_rows + 1, extra_columns + 1):
            rays = border_rays[:, row : row + lens.height_px, column : column + lens.width_px]
            low = np.minimum(low, rays)
            high = np.maximum(high, rays)
    return low, high


def _ray_grid(lens: Lens, extra_columns: int, extra_rows: int) -> _Rays:
    """Return the rays of the pixels' centres. An extra column or row moves them to the borders along that axis."""
    u = np.arange(lens.width_px + extra_columns) - extra_columns / 2
    v = np.arange(lens.height_px + extra_rows) - extra_rows / 2
    points_px = np.array(np.meshgrid(u, v))
    rays = undistort(lens.warp, points_px.reshape(2, -1))
    return rays.reshape(points_px.shape).astype(np.float32)


def _reduce_tiles(extreme: np.ufunc, rays: _Rays) -> NDArray[np.float64]:
    """Return the `extreme`, which is `np.fmin` or `np.fmax`, of the rays in each tile."""
    _, height, width = rays.shape
    padded = np.pad(rays, ((0, 0), (0, -height % TILE_ROWS), (0, -width % TILE_COLUMNS)), "edge")
    by_tile = padded.reshape(2, -1, TILE_ROWS, math.ceil(width / TILE_COLUMNS), TILE_COLUMNS)
    return extreme.reduce(by_tile, axis=(2, 4)).astype(float)


def _rim_points_px(lens: Lens) -> NDArray[np.float64]:
    """Return image points, of shape (2, points), on a rectangle one pixel outside the outermost pixel centres."""
    u = np.linspace(-1, lens.width_px, _RIM_POINTS_PER_SIDE)
    v = np.linspace(-1, lens.height_px, _RIM_POINTS_PER_SIDE)
    top = [u, np.full_like(u, -1)]
    bottom = [u, np.full_like(u, lens.height_px)]
    left = [np.full_like(v, -1), v]
    right = [np.full_like(v, lens.width_px), v]
    return np.hstack([top, bottom, left, right])


def _local_focal_lengths_px(warp: Warp, rays: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the least width in the image of a small ball on each ray, divided by its diameter over its depth."""
    # The ball's rays fill an ellipse, which is longer away from the optical axis than around it.
    azimuth_rad = np.arctan2(rays[1], rays[0])
    ray_lengths = np.sqrt(1 + (rays**2).sum(axis=0))
    outwards = np.array([np.cos(azimuth_rad), np.sin(azimuth_rad)]) * ray_lengths
    around = np.array([-np.sin(azimuth_rad), np.cos(azimuth_rad)])

    # The lens takes the ellipse's axes to the columns of the matrix [[a, b], [c, d]].
    points_px = image_points(warp, rays)
    a, c = (image_points(warp, rays + _DERIVATIVE_STEP * outwards) - points_px) / _DERIVATIVE_STEP
    b, d = (image_points(warp, rays + _DERIVATIVE_STEP * around) - points_px) / _DERIVATIVE_STEP

    # The least width is that matrix's lesser singular value.
    return np.abs(np.hypot(a + d, c - b) - np.hypot(a - d, c + b)) / 2
