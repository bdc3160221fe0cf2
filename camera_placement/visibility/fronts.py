"""Keep how far a depth camera sees free space in its foreground pixels.

A pixel's *front* at a time step is the inverse depth at which that space ends. It is 0 if the pixel is background then.
Few pixels are ever foreground, so only those have a *slot* in the table of fronts. All the others share slot 0.

A whole voxel covers several pixels. So for conservative sampling, a slot also has the nearest front in each of the
small squares of `voxel_rectangles` that start at its pixel.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.sensor import Sensor
from camera_placement.rendering.faces import Floats, Image
from camera_placement.rendering.step_depths import StepDepths
from camera_placement.runtime.kernel import inline, kernel
from camera_placement.runtime.lanes import WIDTH, Lanes, aligned_empty, greater, load, mask_of, spread, store, where
from camera_placement.visibility import voxel_rectangles as rectangles
from camera_placement.visibility.segmenting import Words, dilated
from camera_placement.visibility.voxel_rectangles import SMALL_SIZES

_Slots = NDArray[np.uint32]
_Pixels = NDArray[np.int64]  # Places in the image, counted row by row. The one at index i has the slot i + 1.


class Fronts(NamedTuple):
    """The fronts of one camera at all time steps.

    Attributes:
        slots: (height, width) each pixel's slot.
        inverse_depths: (layers, sizes of square, slots, steps of a word) the fronts, in 1/m.
    """

    slots: _Slots
    inverse_depths: Floats


# for a view in which no pixel is foreground, so that none is looked up
NO_FRONTS = Fronts(np.zeros((1, 1), np.uint32), np.zeros((1, 1, 1, WIDTH), np.float32))


def find_fronts(
    sensor: Sensor, foreground: Words, drawn: Words, depths: StepDepths, static: Image, with_squares: bool
) -> Fronts:
    """Do what `Sensor.fronts` does for one image, for all time steps.

    Args:
        sensor: How the foreground was dilated, and by how much a voxel must be clear of it.
        foreground: (layers, height, width) the segmented images.
        drawn: The same shape: where `depths` holds something.
        depths: The inverse depths of what moves.
        static: (height, width) the inverse depths wherever else.
        with_squares: Whether `nearest_in_rectangle` will be asked.
    """
    sizes = SMALL_SIZES if with_squares else 1
    margin_px = sensor.dilation_px
    # The rows and squares of pixels that reach into the foreground may start outside it.
    reach_px = max(margin_px, sizes - 1)
    pixels = np.flatnonzero(dilated(np.bitwise_or.reduce(foreground, axis=0), reach_px) != 0)
    slots = np.zeros(static.shape, np.uint32)
    slots.reshape(-1)[pixels] = np.arange(1, len(pixels) + 1)

    fronts = aligned_empty((len(foreground), sizes, len(pixels) + 1, WIDTH), np.float32)
    fronts[:, :, 0] = 0
    for layer, by_size in enumerate(fronts):
        words = foreground[layer].reshape(-1)
        _fill_slots(pixels, words, drawn[layer].reshape(-1), depths[layer], static.reshape(-1), by_size[0])
        if margin_px:
            _spread_nearest(pixels, slots, words, margin_px, np.empty_like(by_size[0]), by_size[0])
        if sensor.segmentation is not None:
            by_size[0] = sensor.clear_of(by_size[0])
        for size in range(1, sizes):
            _grow_squares(pixels, slots, by_size[size - 1], by_size[size])
    return Fronts(slots, fronts)


@inline
def nearest_in_pixel(fronts: Fronts, layer: int, pixel: int) -> Lanes:
    """Return the fronts of a pixel, which is counted row by row, at the steps of a layer."""
    return _read_flat(fronts.inverse_depths[layer], fronts.slots, pixel)


@inline
def nearest_in_rectangle(fronts: Fronts, layer: int, voxels: NDArray[np.int32], voxel: int) -> Lanes:
    """Return the nearest front in a voxel's rectangle, at each step of a layer. `cover_with_squares` must have run."""
    slots = fronts.slots
    top_left = voxels[rectangles.TOP_LEFT + voxel]
    size = 0
    for larger_size in range(1, SMALL_SIZES + 1):
        size += top_left >= larger_size * slots.size

    if size < SMALL_SIZES:
        squares = fronts.inverse_depths[layer, size]
        first_square = size * slots.size
        return rectangles.greatest(
            _read_flat(squares, slots, top_left - first_square),
            _read_flat(squares, slots, voxels[rectangles.TOP_RIGHT + voxel] - first_square),
            _read_flat(squares, slots, voxels[rectangles.BOTTOM_LEFT + voxel] - first_square),
            _read_flat(squares, slots, voxels[rectangles.BOTTOM_RIGHT + voxel] - first_square),
        )

    # A large rectangle is tiled with the largest squares that there are.
    squares = fronts.inverse_depths[layer, SMALL_SIZES - 1]
    left, right = voxels[rectangles.LEFT + voxel], voxels[rectangles.RIGHT + voxel]
    top, bottom = voxels[rectangles.TOP + voxel], voxels[rectangles.BOTTOM + voxel]
    last_u = max(right + 1 - SMALL_SIZES, left)
    last_v = max(bottom + 1 - SMALL_SIZES, top)
    nearest = spread(np.float32(0))
    for v in range(top, bottom + 1, SMALL_SIZES):
        for u in range(left, right + 1, SMALL_SIZES):
            nearest = greater(nearest, _read(squares, slots, min(u, last_u), min(v, last_v)))
    return nearest


@inline
def _read_flat(fronts: Floats, slots: _Slots, pixel: int) -> Lanes:
    return load(fronts, slots.flat[np.uint64(pixel)] * WIDTH)


@inline
def _read(fronts: Floats, slots: _Slots, u: int, v: int) -> Lanes:
    return load(fronts, slots[np.uint64(v), np.uint64(u)] * WIDTH)


@inline
def _row_and_column(pixel: int, width: int) -> tuple[int, int]:
    row = int(np.uint32(pixel) // np.uint32(width))  # This is quicker than a signed division.
    return row, pixel - row * width


@kernel
def _fill_slots(
    pixels: _Pixels, foreground: Words, drawn: Words, depths: Floats, static: Image, fronts: Floats
) -> None:
    """Write what each pixel measures, at the steps of one layer at which it is foreground."""
    for index in range(len(pixels)):
        pixel = pixels[index]
        measured = spread(static[pixel])
        if drawn[pixel]:  # Reading the depths of other pixels would only wait for memory.
            measured = where(mask_of(drawn[pixel]), load(depths, pixel * WIDTH), measured)
        store(fronts, (index + 1) * WIDTH, where(mask_of(foreground[pixel]), measured, 0))


@kernel
def _spread_nearest(
    pixels: _Pixels, slots: _Slots, foreground: Words, margin_px: int, row_fronts: Floats, fronts: Floats
) -> None:
    """Give each foreground pixel the nearest front within `margin_px`. `row_fronts` is scratch space."""
    height, width = slots.shape
    nothing = spread(np.float32(0))
    store(row_fronts, 0, nothing)
    for index in range(len(pixels)):
        v, u = _row_and_column(pixels[index], width)
        nearest = nothing
        for column in range(max(u - margin_px, 0), min(u + margin_px + 1, width)):
            nearest = greater(nearest, _read(fronts, slots, column, v))
        store(row_fronts, (index + 1) * WIDTH, nearest)

    for index in range(len(pixels)):
        v, u = _row_and_column(pixels[index], width)
        nearest = nothing
        for row in range(max(v - margin_px, 0), min(v + margin_px + 1, height)):
            nearest = greater(nearest, _read(row_fronts, slots, u, row))
        store(fronts, (index + 1) * WIDTH, where(mask_of(foreground[pixels[index]]), nearest, 0))


@kernel
def _grow_squares(pixels: _Pixels, slots: _Slots, squares: Floats, grown: Floats) -> None:
    """Make each square from the four that are a pixel smaller, or from as many of them as are in the image."""
    height, width = slots.shape
    for index in range(len(pixels)):
        top, left = _row_and_column(pixels[index], width)
        right = min(left + 1, width - 1)
        bottom = min(top + 1, height - 1)
        upper = greater(_read(squares, slots, left, top), _read(squares, slots, right, top))
        lower = greater(_read(squares, slots, left, bottom), _read(squares, slots, right, bottom))
        store(grown, (index + 1) * WIDTH, greater(upper, lower))
