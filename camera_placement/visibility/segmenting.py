"""The stages of a `DepthSegmentation`, for sixteen time steps at once.

`DepthSegmentation` itself works on one depth image. Here a pixel is a word whose bit t says "foreground at step t", so
one logical operation serves all the steps of a word. Words have the shape (layers, height, width).
"""

import numpy as np
from numpy.typing import NDArray

from camera_placement.rendering.faces import Image
from camera_placement.rendering.step_depths import StepDepths
from camera_placement.runtime.kernel import inline, kernel, lowest_bit, without_lowest_bit
from camera_placement.runtime.lanes import WIDTH, bits_of, load

Words = NDArray[np.uint16]


def standing_out(words: Words, depths: StepDepths, thresholds: Image) -> Words:
    """Return the bits of `words` whose inverse depth is above that of `thresholds` in the same pixel."""
    kept = words.copy()
    for layer, layer_depths in zip(kept, depths, strict=True):
        _keep_standing_out(np.flatnonzero(layer != 0), layer_depths, thresholds.ravel(), layer.reshape(-1))
    return kept


def without_small_blobs(words: Words, min_blob_px: int) -> Words:
    """Return the bits that belong to a patch of at least `min_blob_px` pixels. A shared corner joins pixels."""
    if min_blob_px == 1:
        return words

    # With a blank border, every pixel of the image has eight neighbours.
    layers, height, width = words.shape
    bordered = np.zeros((layers, height + 2, width + 2), np.uint16)
    bordered[:, 1:-1, 1:-1] = words
    blob = np.empty(min(min_blob_px, height * width) + 8, np.int64)
    for layer in bordered:
        _drop_small_blobs(np.flatnonzero(layer != 0), layer.reshape(-1), width + 2, min_blob_px, blob)
    return np.ascontiguousarray(bordered[:, 1:-1, 1:-1])


def dilated(words: Words, margin_px: int) -> Words:
    """Return the bits that are set within `margin_px` pixels along both axes of the image."""
    grown = words.copy()
    for along_axis in (grown, grown.swapaxes(-1, -2)):
        reach_px = 0
        while reach_px < margin_px:  # Each round about doubles the reach.
            shift_px = min(reach_px + 1, margin_px - reach_px)
            before = along_axis.copy(order="K")
            along_axis[..., shift_px:] |= before[..., :-shift_px]
            along_axis[..., :-shift_px] |= before[..., shift_px:]
            reach_px += shift_px
    return grown


@kernel
def _keep_standing_out(pixels: NDArray[np.int64], depths: StepDepths, thresholds: Image, words: Words) -> None:
    for pixel in pixels:
        words[pixel] &= bits_of(load(depths, pixel * WIDTH) > thresholds[pixel])


@kernel
def _drop_small_blobs(
    pixels: NDArray[np.int64], words: Words, width: int, min_blob_px: int, blob: NDArray[np.int64]
) -> None:
    """Clear the small blobs of one layer, going through its foreground `pixels` in reading order."""
    for pixel in pixels:
        # What is left of the pixels before this one belongs to large blobs, and so does all that touches it.
        above = pixel - width
        settled_steps = words[pixel - 1] | words[above - 1] | words[above] | words[above + 1]
        pending = np.uint64(words[pixel] & ~settled_steps)
        while pending:
            step_bit = np.uint16(np.uint64(1) << lowest_bit(pending))
            pending = without_lowest_bit(pending)

            size_px = _take_blob(words, width, pixel, step_bit, min_blob_px, blob)
            if size_px >= min_blob_px:
                for index in range(size_px):
                    words[blob[index]] |= step_bit


@inline
def _take_blob(
    words: Words, width: int, first: int, step_bit: np.uint16, enough_px: int, blob: NDArray[np.int64]
) -> int:
    """Move the pixels of one step's blob from `words` to the list `blob`, until there are enough. Return how many."""
    words[first] ^= step_bit
    blob[0] = first
    size_px = 1
    visited = 0
    while visited < size_px < enough_px:
        for row in range(-1, 2):
            for column in range(-1, 2):
                neighbour = blob[visited] + row * width + column
                if words[neighbour] & step_bit:
                    words[neighbour] ^= step_bit
                    blob[size_px] = neighbour
                    size_px += 1
        visited += 1
    return size_px
