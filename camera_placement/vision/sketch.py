"""Sketches: a fixed sample of a view's bits, small enough to combine with others in microseconds."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.kernel import kernel, popcount
from camera_placement.vision.view import BLOCK_WORDS, Layout, View

Sketch = NDArray[np.uint64]  # (words,)

PROBE_VOXELS = 4  # a probe reads one bit from each voxel of a 64-bit word
PROBES_PER_WORD = 16

_FIRST_BITS = np.uint64(0x0001_0001_0001_0001)


def take_sketch(view: View, layout: Layout, probe_words: NDArray[np.uint32], probe_bits: NDArray[np.uint8]) -> Sketch:
    """Read bit `probe_bits[i]` of the voxels in word `probe_words[i]` of the layout, for each probe i."""
    sketch = np.empty(len(probe_words) // PROBES_PER_WORD, np.uint64)
    if not len(view.blocks):
        return sketch * np.uint64(0)
    _sample(view.blocks, view.words.reshape(-1), np.zeros(layout.blocks, np.uint32), probe_words, probe_bits, sketch)
    return sketch


def sketch_levels(sketches: Sequence[Sketch], words: int, depth: int) -> NDArray[np.uint64]:
    """Row j has the bits that are in at least j of the sketches, for j from 0 to `depth`."""
    levels = np.zeros((depth + 1, words), np.uint64)
    levels[0] = ~levels[0]
    for sketch in sketches:
        levels[1:] |= levels[:-1] & sketch
    return levels


@kernel
def count_shared(
    sketches: NDArray[np.uint64], rows: NDArray[np.int64], wanted: Sketch, first: int, counts: NDArray[np.int64]
) -> None:
    """For each of `rows`, count the bits that it shares with `wanted`, which starts at word `first`."""
    for index in range(len(rows)):
        sketch, total = sketches[rows[index], first:], 0
        for word in range(len(wanted)):
            total += popcount(sketch[word] & wanted[word])
        counts[index] = total


@kernel
def pick_probes(wanted: Sketch, probes: NDArray[np.int64], phase: float) -> int:
    """Fill `probes` with those of evenly spread bits of `wanted`, and return how many there are."""
    total = 0
    for word in range(len(wanted)):
        total += popcount(wanted[word])
    stride = max(total / len(probes), 1.0)
    picked, passed = 0, 0
    for word in range(len(wanted)):
        bits = wanted[word]
        while picked < len(probes) and passed + popcount(bits) > int((picked + phase) * stride):
            while passed < int((picked + phase) * stride):
                bits &= bits - np.uint64(1)
                passed += 1
            probes[picked] = word * PROBES_PER_WORD + popcount((bits - np.uint64(1)) & ~bits) % PROBES_PER_WORD
            picked += 1
        passed += popcount(bits)
    return picked


@kernel
def _sample(
    blocks: NDArray[np.uint32],
    words: NDArray[np.uint64],
    places: NDArray[np.uint32],
    probe_words: NDArray[np.uint32],
    probe_bits: NDArray[np.uint8],
    sketch: Sketch,
) -> None:
    size, one = np.uint64(BLOCK_WORDS), np.uint64(1)
    for kept in range(len(blocks)):
        places[blocks[kept]] = kept + 1
    for index in range(np.uint64(len(sketch))):
        packed = np.uint64(0)
        for lane in range(np.uint64(PROBES_PER_WORD)):
            probe = index * np.uint64(PROBES_PER_WORD) + lane
            place = np.uint64(places[probe_words[probe] // size])
            held = np.uint64(place != 0)
            word = words[(place - one) * held * size + probe_words[probe] % size]
            packed |= (word >> np.uint64(probe_bits[probe]) & _FIRST_BITS * held) << lane
        sketch[index] = packed
