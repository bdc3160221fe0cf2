"""Overlap (equations 9 and 10) on bits, 64 voxels or time steps at once."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.kernel import kernel, popcount
from camera_placement.vision.view import BLOCK_WORDS, Bits, Layout, View
from camera_placement.vision.zbuffer import STEPS_PER_WORD

_ALL_BITS = np.uint64(2**64 - 1)
_FIRST_STEP_BITS = 0x0001_0001_0001_0001


def count_levels(views: Iterable[View], layout: Layout, overlap: int) -> NDArray[np.uint64]:
    """A bit-sliced count that stops at `overlap`: level j has the bits that are in more than j of the views."""
    levels = np.zeros((overlap, layout.blocks, BLOCK_WORDS), np.uint64)
    for view in views:
        _add(levels.reshape(overlap, -1), view.blocks, view.words.reshape(-1))
    return levels


def shared_bits(views: Iterable[View], layout: Layout, overlap: int) -> Bits:
    """The bits that are in at least `overlap` of the views."""
    return count_levels(views, layout, overlap)[-1]


def count_bits(bits: Bits) -> int:
    """How many bits are set."""
    return _count(bits.reshape(-1), _ALL_BITS)


def count_identical(bits: Bits, layout: Layout, step: int) -> int:
    """How many voxels are identical at a time step."""
    mask = np.uint64(_FIRST_STEP_BITS << step % STEPS_PER_WORD)
    return _count(layout.layer(bits, step // STEPS_PER_WORD).reshape(-1), mask)


@kernel
def _add(levels: NDArray[np.uint64], blocks: NDArray[np.uint32], words: NDArray[np.uint64]) -> None:
    size = np.uint64(BLOCK_WORDS)
    for level in range(len(levels) - 1, -1, -1):
        above, below = levels[level], levels[max(level - 1, 0)]
        always = np.uint64(0) if level else _ALL_BITS
        for kept in range(np.uint64(len(blocks))):
            first = blocks[kept] * size
            for word in range(size):
                above[first + word] |= (below[first + word] | always) & words[kept * size + word]


@kernel
def _count(words: NDArray[np.uint64], mask: np.uint64) -> int:
    total = 0
    for word in range(len(words)):
        total += popcount(words[word] & mask)
    return total
