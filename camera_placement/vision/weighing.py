"""Volumes in which each voxel has its own weight and its own overlap (equation 10, with a risk map)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.kernel import inline, kernel, lowest_bit
from camera_placement.vision.view import BLOCK_VOXELS, Layout, View
from camera_placement.vision.zbuffer import STEPS_PER_WORD

Weights = NDArray[np.float32]  # of the voxels of one layer, in its order
Overlaps = NDArray[np.uint8]  # likewise
_Sums = NDArray[np.float64]  # one for each bit of a word


def in_layer_order(values: NDArray[Any], layout: Layout) -> NDArray[Any]:
    """An [x, y, z] array in the order of a layer's voxels, with zeros in the blocks' spare places."""
    spare = layout.blocks_per_row * BLOCK_VOXELS - layout.grid.shape[0]
    return np.pad(values.T, [(0, 0), (0, 0), (0, spare)]).ravel()


def missing_weights(
    levels: NDArray[np.uint64], layout: Layout, layer: int, weights: Weights, overlaps: Overlaps
) -> _Sums:
    """For each bit that a layer uses, the weight of the voxels at which too few cameras have it."""
    sums = np.zeros(_bits_used(layout, layer))
    _weigh_missing(levels.view(np.uint16).reshape(len(levels), -1), layer * len(weights), weights, overlaps, sums)
    return sums


def expected_missing_weights(
    views: Sequence[View], rates: NDArray[np.float64], layout: Layout, weights: Weights, overlaps: Overlaps
) -> _Sums:
    """For each time step, the sum of weight times the chance that too few cameras report a voxel as free.

    `rates` is (cameras, 2): those of misses and of false alarms. The layout must have the layer of coverage.
    """
    places = np.zeros((layout.blocks, len(views)), np.uint32)
    first = 1
    for camera, view in enumerate(views):
        places[view.blocks, camera] = np.arange(first, first := first + len(view.blocks), dtype=np.uint32)
    words = np.concatenate([np.zeros(BLOCK_VOXELS, np.uint16), *(view.words.view(np.uint16).ravel() for view in views)])
    by_layer = places.reshape(layout.layers, -1, len(views))
    sums = [np.zeros(_bits_used(layout, layer)) for layer in range(layout.step_layers)]
    chances = np.empty(int(overlaps.max()))
    for layer, own in enumerate(sums):
        _weigh_chances(words, by_layer[layer], by_layer[-1], rates, weights, overlaps, chances, own)
    return np.concatenate(sums)


def _bits_used(layout: Layout, layer: int) -> int:
    return 1 if layer == layout.step_layers else min(STEPS_PER_WORD, layout.time_steps - layer * STEPS_PER_WORD)


@inline
def _add_to_bits(bits: np.uint64, amount: float, sums: _Sums) -> None:
    while bits:
        sums[lowest_bit(bits)] += amount
        bits &= bits - np.uint64(1)


@kernel
def _weigh_missing(levels: NDArray[np.uint16], first: int, weights: Weights, overlaps: Overlaps, sums: _Sums) -> None:
    used, always = np.uint64((1 << len(sums)) - 1), 0.0
    for voxel in range(np.uint64(len(weights))):
        if weights[voxel]:
            missing = ~np.uint64(levels[np.uint64(overlaps[voxel] - 1), np.uint64(first) + voxel]) & used
            if missing == used:
                always += weights[voxel]
            else:
                _add_to_bits(missing, weights[voxel], sums)
    for bit in range(len(sums)):
        sums[bit] += always


@kernel
def _weigh_chances(
    words: NDArray[np.uint16],
    identical: NDArray[np.uint32],
    detectable: NDArray[np.uint32],
    rates: NDArray[np.float64],
    weights: Weights,
    overlaps: Overlaps,
    chances: NDArray[np.float64],
    sums: _Sums,
) -> None:
    """Steps at which every camera gives a voxel the same colour are worked out together."""
    used, always = np.uint64((1 << len(sums)) - 1), 0.0
    for voxel in range(len(weights)):
        block, lane, overlap = voxel // BLOCK_VOXELS, voxel % BLOCK_VOXELS, overlaps[voxel]
        pending, usual = used if weights[voxel] else np.uint64(0), np.nan
        while pending:
            bit, alike = lowest_bit(pending), pending
            # chances[n] is that of exactly n cameras reporting the voxel as free.
            for count in range(overlap):
                chances[count] = count == 0
            for camera in range(len(rates)):
                if words[detectable[block, camera] * BLOCK_VOXELS + lane]:
                    word = np.uint64(words[identical[block, camera] * BLOCK_VOXELS + lane])
                    free = word >> bit & np.uint64(1)
                    alike &= word if free else ~word
                    reports = 1 - rates[camera, 1] if free else rates[camera, 0]
                    for count in range(overlap - 1, 0, -1):
                        chances[count] += reports * (chances[count - 1] - chances[count])
                    chances[0] *= 1 - reports
            amount = 0.0
            for count in range(overlap):
                amount += chances[count] * weights[voxel]
            # The first step's amount goes to all steps at once, and the others correct it.
            if pending == used:
                usual, always = amount, always + amount
            else:
                _add_to_bits(alike, amount - usual, sums)
            pending &= ~alike
    for step in range(len(sums)):
        sums[step] += always
