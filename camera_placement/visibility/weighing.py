"""Sum voxels that each have their own weight w(y) and their own overlap k(y).

This is equation 10 of the paper, g_k = #C_k, with the risk map that the paper suggests beside it. The sums here are
costs, so they run over the voxels that are missing from the multi camera view:

    sum of w(y) over the voxels y that are not in C_k(y)

Multiplied by the volume of one voxel, they are weighted cubic metres.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from camera_placement.rendering.silhouette import STEPS_PER_WORD
from camera_placement.runtime.kernel import inline, kernel, lowest_bit, without_lowest_bit
from camera_placement.runtime.lanes import WIDTH, convert, load, mask_of, spread, store, where
from camera_placement.visibility.view import BLOCK_VOXELS, Layout, Masks, View

Weights = NDArray[np.float32]  # (blocks * BLOCK_VOXELS,): each voxel's weight, in the order of the blocks
Overlaps = NDArray[np.uint8]  # (blocks * BLOCK_VOXELS,): how many cameras each voxel needs
_Sums = NDArray[np.float64]

_WHOLE_BLOCK = 0xFFFF  # the mask of all sixteen voxels
_MISS, _FALSE_ALARM = range(2)  # the columns of the error rates


def uncovered_weight(levels: Sequence[View], weights: Weights, overlaps: Overlaps) -> float:
    """Return the weight of the voxels that fewer cameras can detect than their `overlaps` ask.

    `levels` is the result of `count_levels`, up to the highest of the overlaps.
    """
    return _weight_outside([level.detectable for level in levels], weights, overlaps)


def hull_weights(levels: Sequence[View], time_steps: int, weights: Weights, overlaps: Overlaps) -> _Sums:
    """Weigh the visual hull at each time step: the voxels that are identical in too few cameras.

    `levels` and `overlaps` are as for `uncovered_weight`.
    """
    carved_by_lane = np.zeros((time_steps, WIDTH))
    for overlap, level in enumerate(levels, start=1):
        _weigh_words(level.blocks, level.words, overlap, weights, overlaps, carved_by_lane)

    not_always_free = _weight_outside([level.always for level in levels], weights, overlaps)
    return np.maximum(not_always_free - carved_by_lane.sum(axis=1), 0)  # Rounding must not make it negative.


def expected_hull_weights(
    views: Sequence[View], rates: NDArray[np.float64], layout: Layout, weights: Weights, overlaps: Overlaps
) -> _Sums:
    """Weigh the visual hull that is to be expected from cameras that make independent errors.

        sum over the voxels y of w(y) * P(fewer than k(y) cameras report y as free)

    A camera reports an identical voxel as free unless it raises a false alarm, a changed voxel only if it misses the
    foreground, and an undetectable voxel never.

    Args:
        views: One view per camera. There must be at least one.
        rates: (cameras, 2) each camera's chance of a miss, and of a false alarm.
        layout: The layout of the views.
        weights: Each voxel's weight.
        overlaps: How many cameras each voxel needs.

    Returns:
        The expected weight at each time step.
    """
    # All views' words go into one list. Its place 0 is empty, and serves the blocks that a view does not list.
    no_words = np.zeros((1, layout.layers, BLOCK_VOXELS), np.uint16)
    words = np.concatenate([no_words, *(view.words for view in views)])
    places = np.zeros((layout.blocks, len(views)), np.uint32)
    first_place = 1
    for camera, view in enumerate(views):
        end_place = first_place + len(view.blocks)
        places[view.blocks, camera] = np.arange(first_place, end_place, dtype=np.uint32)
        first_place = end_place

    detectable = np.column_stack([view.detectable for view in views])
    always = np.column_stack([view.always for view in views])
    chances = np.empty(int(overlaps.max()))

    sums = np.zeros(layout.time_steps)
    for layer in range(layout.layers):
        layer_sums = sums[layer * STEPS_PER_WORD : (layer + 1) * STEPS_PER_WORD]
        _weigh_chances(detectable, always, places, words, layer, rates, weights, overlaps, chances, layer_sums)
    return sums


def _weight_outside(levels: Sequence[Masks], weights: Weights, overlaps: Overlaps) -> float:
    """Return the weight of the voxels that are missing from the level of their own overlap."""
    sums_by_lane = np.zeros((len(levels), WIDTH))
    for level, masks in enumerate(levels):
        _weigh_outside(masks, level + 1, weights, overlaps, sums_by_lane[level])
    return float(sums_by_lane.sum())


@kernel
def _weigh_outside(masks: Masks, overlap: int, weights: Weights, overlaps: Overlaps, sums_by_lane: _Sums) -> None:
    """Sum the weights of the voxels that need exactly `overlap` cameras and are not in `masks`."""
    total = spread(0.0)
    for block in range(len(masks)):
        if masks[block] != _WHOLE_BLOCK:
            first_voxel = block * BLOCK_VOXELS
            missing = ~mask_of(masks[block]) & (load(overlaps, first_voxel) == overlap)
            total = total + convert(where(missing, load(weights, first_voxel), 0), np.float64)
    store(sums_by_lane, 0, total)


@kernel
def _weigh_words(
    blocks: NDArray[np.uint32],
    words: NDArray[np.uint16],
    overlap: int,
    weights: Weights,
    overlaps: Overlaps,
    sums_by_lane: _Sums,
) -> None:
    """Add to each step's sums the voxels that need exactly `overlap` cameras and whose words say "identical"."""
    layer_count = words.shape[1]
    for listed in range(len(blocks)):
        first_voxel = blocks[listed] * BLOCK_VOXELS
        on_this_level = load(overlaps, first_voxel) == overlap
        block_weights = convert(where(on_this_level, load(weights, first_voxel), 0), np.float64)
        for step in range(len(sums_by_lane)):
            first_word = (listed * layer_count + step // STEPS_PER_WORD) * BLOCK_VOXELS
            step_bit = 1 << (step % STEPS_PER_WORD)
            identical = (load(words, first_word) & step_bit) != 0
            total = load(sums_by_lane, step * WIDTH) + where(identical, block_weights, 0)
            store(sums_by_lane, step * WIDTH, total)


@kernel
def _weigh_chances(
    detectable: NDArray[np.uint16],
    always: NDArray[np.uint16],
    places: NDArray[np.uint32],
    words: NDArray[np.uint16],
    layer: int,
    rates: NDArray[np.float64],
    weights: Weights,
    overlaps: Overlaps,
    chances: NDArray[np.float64],
    sums: _Sums,
) -> None:
    """Add the expected weight of the hull to `sums`, which has the time steps of one layer.

    `detectable`, `always` and `places` are indexed [block, camera], and `chances` is scratch. The steps at which every
    camera gives a voxel the same colour are worked out together. For most voxels that is all the steps.
    """
    all_steps = np.uint64((1 << len(sums)) - 1)
    weight_at_every_step = 0.0
    for voxel in range(len(weights)):
        block = voxel // BLOCK_VOXELS
        lane = voxel % BLOCK_VOXELS
        overlap = overlaps[voxel]
        pending_steps = all_steps if weights[voxel] else np.uint64(0)
        first_step_weight = np.nan

        while pending_steps:
            step = lowest_bit(pending_steps)
            alike_steps = pending_steps

            # chances[n] is the chance that exactly n of the cameras so far report the voxel as free.
            for count in range(overlap):
                chances[count] = count == 0
            for camera in range(len(rates)):
                if (detectable[block, camera] >> lane) & 1:
                    word = np.uint64(words[places[block, camera], layer, lane])
                    identical_steps = all_steps if (always[block, camera] >> lane) & 1 else word
                    identical = (identical_steps >> step) & np.uint64(1)
                    alike_steps &= identical_steps if identical else ~identical_steps
                    chance_of_free = 1 - rates[camera, _FALSE_ALARM] if identical else rates[camera, _MISS]
                    _add_camera(chance_of_free, overlap, chances)

            expected_weight = 0.0
            for count in range(overlap):
                expected_weight += chances[count] * weights[voxel]

            # The first step's weight goes to all steps at once. Steps that differ from it then add the difference.
            if pending_steps == all_steps:
                first_step_weight = expected_weight
                weight_at_every_step += expected_weight
            else:
                _add_to_steps(alike_steps, expected_weight - first_step_weight, sums)
            pending_steps &= ~alike_steps

    for index in range(len(sums)):
        sums[index] += weight_at_every_step


@inline
def _add_camera(chance_of_free: float, overlap: int, chances: NDArray[np.float64]) -> None:
    """Update the chances of 0 to `overlap - 1` reports of "free" for one more camera."""
    for count in range(overlap - 1, 0, -1):
        chances[count] += chance_of_free * (chances[count - 1] - chances[count])
    chances[0] *= 1 - chance_of_free


@inline
def _add_to_steps(steps: np.uint64, weight: float, sums: _Sums) -> None:
    """Add a weight to the sum of each time step whose bit is set in `steps`."""
    while steps:
        sums[lowest_bit(steps)] += weight
        steps = without_lowest_bit(steps)
