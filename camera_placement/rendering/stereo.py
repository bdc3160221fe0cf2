"""Find the holes in a stereo camera's depth image: the pixels whose surface its second imager does not see.

The second imager has the same lens as the first, looks the same way, and lies `baseline_m` to its right. A surface on
the first imager's ray (x, y, 1), at the inverse depth w, lies on the second imager's ray

    (x - baseline_m * w, y, 1)

For a pinhole that is `fx * baseline_m * w` pixels further left, which is the *disparity*. The pixel is a hole if that
ray is outside the second image, or if the second image shows something nearer there.

The second image is read between its pixels by linear interpolation. That is exact on a plane, whose w is linear, so a
slanted surface does not shadow itself. Across a jump in depth it takes nearly the nearer side, so that a shadow errs on
the wide side, by up to a pixel.
"""

import math

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from camera_placement.cameras.distortion import distort
from camera_placement.cameras.lens import Lens
from camera_placement.cameras.sensor import Mask
from camera_placement.rendering.faces import Image
from camera_placement.rendering.packed_scene import PackedScene, Raster
from camera_placement.rendering.pixel_table import PixelTable, ray_boxes_at
from camera_placement.runtime.kernel import inline, kernel
from camera_placement.runtime.lanes import (
    WIDTH,
    Lanes,
    convert,
    gather,
    greater,
    lane_numbers,
    lesser,
    load_where,
    spread,
    store,
    store_where,
    where,
)

# Something nearer casts a shadow as wide as the difference in disparity. One narrower than this is not told from the
# error of interpolating across a crease.
NARROWEST_SHADOW_PX = 0.1

_ROUNDING_PX = 0.01
_BLIND_W = 1e30  # A blind pixel hides everything. Infinity could lead to NaN.


class StereoPair:
    """The two imagers of a stereo camera in one pose. Call `draw_static` first.

    Attributes:
        second: The second imager's pixels.
        second_static: Its inverse depths of the structure alone.
    """

    def __init__(self, lens: Lens, second: Raster) -> None:
        self._lens = lens
        self.second = second

    def draw_static(self, scene: PackedScene, first_static: Image) -> Mask:
        """Draw the structure for the second imager.

        Args:
            scene: The scene.
            first_static: The first imager's inverse depths of the structure, sampled as `second` is.

        Returns:
            The pixels of the first imager that have no reading while nothing else is there.
        """
        self._first_static = first_static
        self.second_static = np.empty_like(first_static)
        scene.draw_static(self.second, self.second_static, math.inf, blank=True)
        if self.second.table is not None:
            is_blind = np.isnan(self.second.table.pixels[0])
            self.second_static[is_blind] = _BLIND_W
        return self.holes(first_static, self.second_static)

    def holes(self, first: Image, second: Image) -> Mask:
        """Find the pixels without a reading.

        Args:
            first: The inverse depths that the first imager sees, of shape (height, width). It may lack the structure.
            second: The same for the second imager, drawn over `second_static`.

        Returns:
            Booleans shaped like `first`.
        """
        lens = self._lens
        holes = np.empty(first.shape, np.uint8)
        _mark_holes(
            self._first_static,
            first,
            second,
            self.second.table,
            float32(lens.baseline_m),
            float32(lens.fx_px * lens.baseline_m),
            float32(1 / lens.far_m),
            float32(_ROUNDING_PX if self.second.areas else 0.5),  # All of a pixel's area must be in the second image.
            np.empty(WIDTH, np.int32),
            holes,
        )
        return holes.view(bool)


@kernel
def _mark_holes(
    first_static: Image,
    first: Image,
    second: Image,
    table: PixelTable | None,
    baseline_m: float32,
    disparity_px_per_w: float32,
    farthest_w: float32,
    border_px: float32,
    indices: NDArray[np.int32],
    holes: NDArray[np.uint8],
) -> None:
    """Do the work of `StereoPair.holes`. The second image ends `border_px` beyond its outermost pixel centres."""
    height, width = first.shape
    jump_w = float32(1) / abs(disparity_px_per_w)  # a pixel of disparity
    tolerance_w = float32(NARROWEST_SHADOW_PX) * jump_w

    for v in range(height):
        for first_u in range(0, width, WIDTH):
            in_row = lane_numbers(np.int32) < width - first_u
            pixel = v * width + first_u
            w = greater(load_where(first, pixel, in_row), load_where(first_static, pixel, in_row))
            # A pixel is of no use if nothing within the range is in both images, whatever it shows beyond the range.
            w_in_range = greater(w, farthest_w)

            # With two tests in place of an `else`, numba leaves out the branch that does not apply to the lens.
            if table is None:
                columns = lane_numbers(float32) + first_u
                in_second_image = _is_within(columns - w_in_range * disparity_px_per_w, width, border_px)
                second_u = columns - w * disparity_px_per_w
                second_w = _read_in_rows(second, spread(np.int32(v)), second_u, jump_w, indices)
            if table is not None:
                rays = ray_boxes_at(table.pixels, v, first_u, in_row)
                in_second_image = _is_in_image(table, rays.x - w_in_range * baseline_m, rays.y, border_px)
                second_u, second_v = distort(table.warp, rays.x - w * baseline_m, rays.y)
                second_w = _read_between_rows(second, second_u, second_v, jump_w, indices)

            has_reading = in_second_image & (second_w <= w + tolerance_w)
            store_where(holes, pixel, in_row, where(has_reading, spread(np.uint8(0)), 1))


@inline
def _is_within(position_px: Lanes, pixel_count: int, border_px: float32) -> Lanes:
    """Return the mask of the columns, or rows, that lie in an image."""
    return (position_px >= -border_px) & (position_px <= pixel_count - 1 + border_px)


@inline
def _is_in_image(table: PixelTable, x: Lanes, y: Lanes, border_px: float32) -> Lanes:
    """Return the mask of the rays (x, y, 1) that a distorted lens sees."""
    _, height, width = table.pixels.shape
    u, v = distort(table.warp, x, y)
    in_field = x * x + y * y <= table.warp.radii_squared[1]
    return in_field & _is_within(u, width, border_px) & _is_within(v, height, border_px)


@inline
def _read_between_rows(image: Image, u: Lanes, v: Lanes, jump_w: float32, indices: NDArray[np.int32]) -> Lanes:
    """Interpolate an image at the points (u, v)."""
    upper_rows, lower_rows, share = _neighbours(v, image.shape[0])
    upper = _read_in_rows(image, upper_rows, u, jump_w, indices)
    lower = _read_in_rows(image, lower_rows, u, jump_w, indices)
    return _between(upper, lower, share, jump_w)


@inline
def _read_in_rows(image: Image, rows: Lanes, u: Lanes, jump_w: float32, indices: NDArray[np.int32]) -> Lanes:
    """Interpolate an image along whole rows, at the columns u."""
    width = image.shape[1]
    left_columns, right_columns, share = _neighbours(u, width)
    store(indices, 0, rows * width + left_columns)
    left = gather(image, indices, 0)
    store(indices, 0, rows * width + right_columns)
    right = gather(image, indices, 0)
    return _between(left, right, share, jump_w)


@inline
def _between(before_w: Lanes, after_w: Lanes, share: Lanes, jump_w: float32) -> Lanes:
    """Interpolate between two pixels, but stay within `jump_w` of the nearer one."""
    interpolated_w = before_w * (1 - share) + after_w * share
    return greater(interpolated_w, greater(before_w, after_w) - jump_w)


@inline
def _neighbours(position_px: Lanes, pixel_count: int) -> tuple[Lanes, Lanes, Lanes]:
    """Return the pixels before and after some positions, and the share of the way from one to the other.

    A position outside the image is moved to its border, and so is NaN.
    """
    inside_px = lesser(where(position_px > 0, position_px, 0), pixel_count - 1)
    before = np.floor(inside_px)
    return convert(before, np.int32), convert(np.ceil(inside_px), np.int32), inside_px - before
