"""A view's bits at the probes, and the kernels that combine them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.rendering.silhouette import STEPS_PER_WORD
from camera_placement.runtime.kernel import clear, kernel, lowest_bit, popcount, without_lowest_bit
from camera_placement.runtime.lanes import WIDTH, bits_of, convert, gather, load, mask_of, spread, store, where
from camera_placement.visibility.view import BLOCK_VOXELS, View

# (words,): each word holds sixteen probes. Its first quarter has their first voxels, its second their second, etc.
SampledView = NDArray[np.uint64]

PROBE_VOXELS = 4  # neighbours along x
PROBES_PER_WORD = WIDTH
BITS_PER_WORD = PROBES_PER_WORD * PROBE_VOXELS
AT_ANY_STEP = -1  # in place of a step, for a probe of what is detectable

# A *quad* is the 16-bit words of a probe's four voxels in a `View`, read as one 64-bit number.
_QUADS_PER_LAYER = BLOCK_VOXELS // PROBE_VOXELS


class ProbePlaces(NamedTuple):
    """Where each probe reads a view. The probes are in the order of the blocks, so that memory is read in order.

    Attributes:
        blocks: (probes,) the probe's block.
        lanes: (probes,) the place of its first voxel in that block.
        quads: (probes,) its quad among those of the block.
        step_bits: (probes,) the bits of its time steps in each word of that quad.
        at_steps: (words,) whether a word's probes ask for identical voxels, rather than detectable ones.
        words: (words,) the place in the sampled view of each sixteen probes.
    """

    blocks: NDArray[np.uint32]
    lanes: NDArray[np.uint8]
    quads: NDArray[np.uint16]
    step_bits: NDArray[np.uint16]
    at_steps: NDArray[np.bool_]
    words: NDArray[np.int64]

    @classmethod
    def of(cls, voxels: NDArray[np.int64], steps: NDArray[np.int64], words: NDArray[np.int64]) -> "ProbePlaces":
        """Make the places of some probes.

        Args:
            voxels: Each probe's first voxel.
            steps: (probes, 2) its first and its last time step, which must be in one layer. It asks for voxels that
                are identical at all of these. The steps of a whole word of probes may be `AT_ANY_STEP`.
            words: The place in the sampled view of each sixteen probes.
        """
        blocks, lanes = np.divmod(voxels, BLOCK_VOXELS)
        layers, bits = np.divmod(steps.clip(0), STEPS_PER_WORD)
        quads = layers[:, 0] * _QUADS_PER_LAYER + lanes // PROBE_VOXELS
        step_bits = (2 << bits[:, 1]) - (1 << bits[:, 0])
        at_steps = steps[::PROBES_PER_WORD, 0] != AT_ANY_STEP
        return cls(blocks.astype("u4"), lanes.astype("u1"), quads.astype("u2"), step_bits.astype("u2"), at_steps, words)


def sample_view(view: View, probes: ProbePlaces) -> SampledView:
    """Return the bits of a view at the probes."""
    sampled = np.empty(len(probes.words), np.uint64)
    scratch = np.empty(len(view.always) + len(probes.blocks), np.uint32)
    quads = view.words.reshape(-1).view(np.uint64)
    _sample(view, quads, probes, scratch, sampled)
    return sampled


def unpacked(bits: NDArray[np.unsignedinteger]) -> NDArray[np.bool_]:
    """Return a boolean for each bit of a sampled view, or of a view's masks."""
    return np.unpackbits(bits.view(np.uint8), bitorder="little").view(bool)


@kernel
def add_to_levels(sampled_views: NDArray[np.uint64], rows: NDArray[np.int64], levels: NDArray[np.uint64]) -> None:
    """Add some rows of `sampled_views` to a count whose level j has the bits that are in at least j of them."""
    for row in rows:
        sampled = sampled_views[row]
        for level in range(len(levels) - 1, 0, -1):
            above = levels[level]
            below = levels[level - 1]
            for word in range(len(sampled)):
                above[word] |= below[word] & sampled[word]


@kernel
def find_decisive(below: SampledView, above: SampledView, decisive: SampledView) -> int:
    """Fill in the bits that one more view could lift to the level `above`, and return how many are there already."""
    total = 0
    for word in range(len(above)):
        decisive[word] = below[word] & ~above[word]
        total += popcount(above[word])
    return total


@kernel
def add_shared(
    sampled_views: NDArray[np.uint64],
    rows: NDArray[np.int64],
    wanted: SampledView,
    first_word: int,
    worth: float,
    sums: NDArray[np.float64],
) -> None:
    """For each of `rows`, add the worth of the bits that it shares with `wanted`, which starts at `first_word`."""
    for index in range(len(rows)):
        sampled = sampled_views[rows[index], first_word:]
        shared_bits = 0
        for word in range(len(wanted)):
            shared_bits += popcount(sampled[word] & wanted[word])
        sums[index] += worth * shared_bits


@kernel
def add_weighted(
    sampled_views: NDArray[np.uint64],
    rows: NDArray[np.int64],
    wanted: SampledView,
    first_word: int,
    weights: NDArray[np.float32],
    sums: NDArray[np.float64],
) -> None:
    """For each of `rows`, add the weights of the few bits that it shares with `wanted`, from `first_word` on."""
    for place in range(len(wanted)):
        if not wanted[place]:
            continue
        word = first_word + place
        for index in range(len(rows)):
            bits = sampled_views[rows[index], word] & wanted[place]
            while bits:
                sums[index] += weights[word * BITS_PER_WORD + np.int64(lowest_bit(bits))]
                bits = without_lowest_bit(bits)


@kernel
def pick_probes(wanted: SampledView, probes: NDArray[np.int64], phase: float) -> int:
    """Fill `probes` with those of evenly spread bits of `wanted`, and return how many there are.

    The n-th that is picked is that of the set bit with the rank (n + phase) * stride.
    """
    total = 0
    for word in range(len(wanted)):
        total += popcount(wanted[word])
    stride = max(total / len(probes), 1.0)

    picked = 0
    passed = 0  # the set bits before those that are left in `bits`
    for word in range(len(wanted)):
        bits = wanted[word]
        while picked < len(probes) and passed + popcount(bits) > int((picked + phase) * stride):
            while passed < int((picked + phase) * stride):
                bits = without_lowest_bit(bits)
                passed += 1
            probes[picked] = word * PROBES_PER_WORD + np.int64(lowest_bit(bits)) % PROBES_PER_WORD
            picked += 1
        passed += popcount(bits)
    return picked


@kernel
def _sample(
    view: View, quads: NDArray[np.uint64], probes: ProbePlaces, scratch: NDArray[np.uint32], sampled: SampledView
) -> None:
    """Do the work of `sample_view`, in three passes."""
    # First, where each block's quads end. It is 0 for a block that has no words.
    quad_ends = scratch[: len(view.always)]
    quads_per_block = view.words.shape[1] * _QUADS_PER_LAYER
    clear(quad_ends)
    for listed in range(len(view.blocks)):
        quad_ends[view.blocks[listed]] = (listed + 1) * quads_per_block

    # Second, each probe's quad. Until the last pass, `sampled` says which probes have one.
    probe_quads = scratch[len(view.always) :]
    for first in range(0, len(probe_quads), WIDTH):
        end = gather(quad_ends, probes.blocks, first)
        quad = end - quads_per_block + convert(load(probes.quads, first), np.uint32)
        store(probe_quads, first, where(end != 0, quad, 0))
        sampled[probes.words[first // WIDTH]] = bits_of(end != 0)

    # Last, a voxel is seen if its mask or its word says so.
    for index in range(len(sampled)):
        first = index * WIDTH
        at_steps = probes.at_steps[index]
        masks = gather(view.always if at_steps else view.detectable, probes.blocks, first)
        masks = masks >> convert(load(probes.lanes, first), np.uint16)

        have_quads = np.uint16(sampled[probes.words[index]])
        words = spread(np.uint64(0))
        if at_steps and have_quads:
            words = where(mask_of(have_quads), gather(quads, probe_quads, first), 0)

        step_bits = load(probes.step_bits, first)
        packed = np.uint64(0)
        for voxel in range(PROBE_VOXELS):
            own_words = convert(words >> (voxel * STEPS_PER_WORD), np.uint16)
            seen = ((masks & (1 << voxel)) != 0) | ((own_words & step_bits) == step_bits)
            packed |= np.uint64(bits_of(seen)) << np.uint64(voxel * PROBES_PER_WORD)
        sampled[probes.words[index]] = packed
