"""Keep how far a depth camera sees free space in its foreground pixels.

A pixel's *front* at a time step is the inverse depth at which that space ends. It is 0 if the pixel is background then.
Few pixels are ever foreground, so only those get a *slot* in the table of fronts. All the others share slot 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.sensor import Sensor
from camera_placement.rendering.faces import Floats, Image
from camera_placement.rendering.step_depths import StepDepths
from camera_placement.runtime.kernel import kernel
from camera_placement.runtime.lanes import WIDTH, aligned_zeros, greater, load, mask_of, spread, store, where
from camera_placement.visibility.segmenting import Words, dilated

_Slots = NDArray[np.uint32]
_Pixels = NDArray[np.int64]  # Places in the image, counted row by row. The one at index i has the slot i + 1.


class Fronts(NamedTuple):
    """The fronts of one camera at all time steps.

    Attributes:
        slots: (height, width) each pixel's slot.
        inverse_depths: (layers, slots, steps of a word) the fronts, in 1/m.
    """

    slots: _Slots
    inverse_depths: Floats


# for a view in which no pixel is foreground, so that none is looked up
NO_FRONTS = Fronts(np.zeros((1, 1), np.uint32), np.zeros((1, 1, WIDTH), np.float32))


def find_fronts(sensor: Sensor, foreground: Words, drawn: Words, depths: StepDepths, static: Image) -> Fronts:
    """Do what `Sensor.fronts` does for one image, for all time steps.

    Args:
        sensor: How the foreground was dilated, and by how much a voxel must be clear of it.
        foreground: (layers, height, width) the segmented images.
        drawn: The same shape: where `depths` holds something.
        depths: The inverse depths of what moves.
        static: (height, width) the inverse depths wherever else.
    """
    margin_px = sensor.dilation_px
    ever_foreground = np.bitwise_or.reduce(foreground, axis=0)
    # The nearest surface in a square is found row by row first. Those rows may start outside the foreground.
    pixels = np.flatnonzero(dilated(ever_foreground, margin_px) != 0)
    slots = np.zeros(static.shape, np.uint32)
    slots.reshape(-1)[pixels] = np.arange(1, len(pixels) + 1)

    fronts = aligned_zeros((len(foreground), len(pixels) + 1, WIDTH), np.float32)
    for layer, layer_fronts in enumerate(fronts):
        words = foreground[layer].reshape(-1)
        _fill_slots(pixels, words, drawn[layer].reshape(-1), depths[layer], static.reshape(-1), layer_fronts)
        if margin_px:
            _spread_nearest(pixels, slots, words, margin_px, np.zeros_like(layer_fronts), layer_fronts)
    return Fronts(slots, sensor.clear_of(fronts))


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
    """Give each foreground pixel the nearest front within `margin_px`. `row_fronts` is scratch space, all zeros."""
    height, width = slots.shape
    for index in range(len(pixels)):
        v, u = divmod(pixels[index], width)
        nearest = spread(np.float32(0))
        for column in range(max(u - margin_px, 0), min(u + margin_px + 1, width)):
            nearest = greater(nearest, load(fronts, slots[v, column] * WIDTH))
        store(row_fronts, (index + 1) * WIDTH, nearest)

    for index in range(len(pixels)):
        v, u = divmod(pixels[index], width)
        nearest = spread(np.float32(0))
        for row in range(max(v - margin_px, 0), min(v + margin_px + 1, height)):
            nearest = greater(nearest, load(row_fronts, slots[row, u] * WIDTH))
        store(fronts, (index + 1) * WIDTH, where(mask_of(foreground[pixels[index]]), nearest, 0))
