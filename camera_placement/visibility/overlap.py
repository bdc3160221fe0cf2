"""Combine the views of several cameras (section IV-D of the paper), and count the voxels of the result.

The multi camera view holds the voxels that are in the views sigma(a_m) of at least k of the M cameras:

    C_k = union, over all sets of k cameras, of the intersection of their views     (9)

Trying every such set would be slow. Instead the views are added one at a time to a counter that has a *level* for each
of C_1 to C_k. A voxel reaches a level if it is on the level below and in the new view:

    C_j |= C_(j-1) & sigma(a_m)     for j = k, ..., 2
    C_1 |= sigma(a_m)

This is done for the detectable voxels, which gives the covered space, and for the identical voxels. The visual hull is
all that is not identical in k views, because a voxel is either that, or changed or undetectable in M - k + 1 views:

    C_k(identical) = all voxels - C_(M-k+1)(changed or undetectable)                (11)
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from camera_placement.rendering.silhouette import STEPS_PER_WORD
from camera_placement.runtime.kernel import kernel, popcount
from camera_placement.runtime.lanes import bits_of, load, mask_of, spread, store, where
from camera_placement.visibility.view import BLOCK_VOXELS, Layout, Masks, View

_EVERY_STEP = np.uint16(0xFFFF)
_NO_STEP = np.uint16(0)


def count_levels(views: Sequence[View], layout: Layout, overlap: int) -> list[View]:
    """Return the multi camera views C_1 to C_k of equation 9, for k = `overlap`, from one view per camera.

    Entry j has what is detectable, and what is identical, in at least j + 1 of the views.
    """
    detectable = _count_masks((view.detectable for view in views), layout, overlap)
    always = _count_masks((view.always for view in views), layout, overlap)

    # Time steps matter only in the few blocks with a voxel that is detected, but that too few cameras always see free.
    undecided = detectable[0] & ~always[-1]
    blocks = np.flatnonzero(undecided != 0).astype(np.uint32)

    # Each of these blocks has a place in the list. All others share one spare place at its end, which saves a branch.
    spare_place = len(blocks)
    places = np.full(layout.blocks, spare_place, np.uint32)
    places[blocks] = np.arange(len(blocks))

    # Cameras that always see a voxel free count at every step. Afterwards, `View` wants such a voxel's words to be 0.
    words = np.empty((overlap, len(blocks) + 1, layout.layers, BLOCK_VOXELS), np.uint16)
    _set_words(always, blocks, _EVERY_STEP, False, words)
    for view in views:
        _add_words(view.blocks, view.words, places, words)
    _set_words(always, blocks, _NO_STEP, True, words)

    return [View(detectable[level], always[level], blocks, words[level, :spare_place]) for level in range(overlap)]


def count_cameras(views: Sequence[View], layout: Layout) -> NDArray[np.uint8]:
    """Return in how many of the views each voxel is detectable, as an array indexed [x, y, z]."""
    counts = np.zeros(layout.grid.shape, np.uint8, order="F")  # x runs fastest, as in the masks
    for view in views:
        counts += layout.voxels(view.detectable)
    return counts


def count_bits(bits: NDArray[np.uint16]) -> int:
    """Return how many bits are set in masks or words. For the masks of C_k, this is g_k = #C_k of equation 10."""
    return _count_bits(bits.reshape(-1))


def count_identical(view: View, time_steps: int) -> NDArray[np.int64]:
    """Return how many voxels of a view are identical at each of its `time_steps` steps."""
    counts = np.full(time_steps, count_bits(view.always))
    _count_steps(view.words, counts)
    return counts


def _count_masks(masks_by_camera: Iterable[Masks], layout: Layout, overlap: int) -> NDArray[np.uint16]:
    """Return (overlap, blocks) masks whose row j has the voxels that at least j + 1 cameras have."""
    levels = np.zeros((overlap, layout.blocks), np.uint16)
    for masks in masks_by_camera:
        if overlap > 1:
            levels[1:] |= levels[:-1] & masks
        levels[0] |= masks
    return levels


@kernel
def _set_words(
    masks: NDArray[np.uint16], blocks: NDArray[np.uint32], word: np.uint16, keep_others: bool, words: NDArray[np.uint16]
) -> None:
    """On each level, give `word` to the voxels in that level's masks. The others keep their words, or get 0."""
    level_count, _, layer_count, _ = words.shape
    for level in range(level_count):
        first_word = level * words[0].size
        for block in blocks:
            for _layer in range(layer_count):
                others = load(words, first_word) if keep_others else spread(_NO_STEP)
                store(words, first_word, where(mask_of(masks[level, block]), word, others))
                first_word += BLOCK_VOXELS


@kernel
def _add_words(
    view_blocks: NDArray[np.uint32],
    view_words: NDArray[np.uint16],
    places: NDArray[np.uint32],
    words: NDArray[np.uint16],
) -> None:
    """Add one view to the counter `words[level, place, layer, voxel]`. `places` has the place of every block."""
    level_size = words[0].size
    block_size = words[0, 0].size
    # The highest level goes first, so that each reads the one below as it was before this view.
    for level in range(len(words) - 1, -1, -1):
        for listed in range(len(view_blocks)):
            block_start = level * level_size + places[view_blocks[listed]] * block_size
            for layer_start in range(0, block_size, BLOCK_VOXELS):
                rising = load(view_words, listed * block_size + layer_start)
                first_word = block_start + layer_start
                if level > 0:
                    rising = rising & load(words, first_word - level_size)
                store(words, first_word, load(words, first_word) | rising)


@kernel
def _count_bits(bits: NDArray[np.uint16]) -> int:
    total = 0
    for index in range(len(bits)):
        total += popcount(bits[index])
    return total


@kernel
def _count_steps(words: NDArray[np.uint16], counts: NDArray[np.int64]) -> None:
    """Add to each time step's count the voxels whose words say that they are identical then."""
    block_count, layer_count, _ = words.shape
    for step in range(len(counts)):
        layer = step // STEPS_PER_WORD
        step_bit = 1 << (step % STEPS_PER_WORD)
        identical_voxels = 0
        for listed in range(block_count):
            first_word = (listed * layer_count + layer) * BLOCK_VOXELS
            identical = (load(words, first_word) & step_bit) != 0  # 16 voxels at once
            identical_voxels += popcount(bits_of(identical))
        counts[step] += identical_voxels
