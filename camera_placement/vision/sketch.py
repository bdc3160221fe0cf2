"""Sketches: a fixed sample of a view's bits, small enough to combine with others in microseconds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.kernel import kernel, lowest_bit, popcount
from camera_placement.vision.lanes import WIDTH, bits_of, gather, load
from camera_placement.vision.view import BLOCK_VOXELS, STEPS_PER_WORD, View

Sketch = NDArray[np.uint64]  # (words,): a probe has a bit in each quarter of its word

PROBE_VOXELS = 4  # neighbours along x
PROBES_PER_WORD = WIDTH
AT_ANY_STEP = -1  # in place of a step, for a probe of what is detectable

_QUADS_PER_LAYER = BLOCK_VOXELS // PROBE_VOXELS
_FIRST_BITS = np.uint64(0x0001_0001_0001_0001)


class ProbePlaces(NamedTuple):
    """Where each probe reads. Those of one word of a sketch are all at time steps, or all `AT_ANY_STEP`."""

    blocks: NDArray[np.uint32]
    lanes: NDArray[np.uint16]  # of its first voxel in the block
    steps: NDArray[np.int16]


def take_sketch(view: View, probes: ProbePlaces) -> Sketch:
    """The bits of a view at the probes."""
    sketch = np.empty(len(probes.blocks) // PROBES_PER_WORD, np.uint64)
    _sample(view, view.words.reshape(-1).view(np.uint64), probes, np.zeros(len(view.always), np.uint32), sketch)
    return sketch


def sketch_levels(sketches: Sequence[Sketch], words: int, depth: int) -> NDArray[np.uint64]:
    """Row j has the bits that are in at least j of the sketches, for j from 0 to `depth`."""
    levels = np.zeros((depth + 1, words), np.uint64)
    levels[0] = ~levels[0]
    for sketch in sketches:
        if depth > 1:
            levels[2:] |= levels[1:-1] & sketch
        levels[1] |= sketch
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
    view: View, quads: NDArray[np.uint64], probes: ProbePlaces, ends: NDArray[np.uint32], sketch: Sketch
) -> None:
    """`quads` are the view's words, a probe's four at a time. `ends`, all zeros, gets where each block's end."""
    quads_per_block = np.uint64(view.words.shape[1] * _QUADS_PER_LAYER)
    for listed in range(len(view.blocks)):
        ends[view.blocks[listed]] = np.uint64(listed + 1) * quads_per_block
    for index in range(len(sketch)):
        first, packed, pending = index * PROBES_PER_WORD, np.uint64(0), np.uint64(0)
        at_steps = probes.steps[first] != AT_ANY_STEP
        masks = gather(view.always if at_steps else view.detectable, probes.blocks, first) >> load(probes.lanes, first)
        for voxel in range(PROBE_VOXELS):
            packed |= np.uint64(bits_of(masks & 1 << voxel != 0)) << np.uint64(voxel * PROBES_PER_WORD)
        if at_steps:
            pending = np.uint64(bits_of((gather(ends, probes.blocks, first) != 0) & (masks & 15 != 15)))
        while pending:
            lane = lowest_bit(pending)
            pending &= pending - np.uint64(1)
            probe = np.uint64(first) + lane
            step = np.uint16(probes.steps[probe])
            quad = np.uint64(step // STEPS_PER_WORD * _QUADS_PER_LAYER + probes.lanes[probe] // PROBE_VOXELS)
            quad += ends[probes.blocks[probe]] - quads_per_block
            packed |= (quads[quad] >> np.uint64(step % STEPS_PER_WORD) & _FIRST_BITS) << lane
        sketch[index] = packed
