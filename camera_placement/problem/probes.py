"""The objective on sketches: a close and very quick estimate, by which `auto` ranks many teams of views."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from camera_placement.problem.objective import Objective
from camera_placement.vision.sketch import (
    PROBE_VOXELS,
    PROBES_PER_WORD,
    Sketch,
    count_shared,
    pick_probes,
    sketch_levels,
    take_sketch,
)
from camera_placement.vision.view import BLOCK_WORDS, View
from camera_placement.vision.zbuffer import STEPS_PER_WORD

_MOST_PROBES = 1 << 16
_ONE_SHORT = 1e-3  # the worth of a voxel that one camera too few sees, so that a plateau still has a slope


@dataclass(frozen=True)
class _Term:
    """In some words of a sketch, what each bit is worth once `cameras` see it."""

    words: slice
    cameras: int
    worth_m3: float


class Probes:
    """Probes spread evenly over the volume, each at one time step."""

    def __init__(self, objective: Objective) -> None:
        self._layout = layout = objective.layout
        rng = np.random.default_rng(0)
        per_row, rows = -(-layout.grid.shape[0] // PROBE_VOXELS), layout.grid.shape[1] * layout.grid.shape[2]
        count = -(-min(_MOST_PROBES, per_row * rows * max(layout.time_steps, 1)) // PROBES_PER_WORD) * PROBES_PER_WORD
        row, column = np.divmod(((np.arange(count) + rng.random(count)) * per_row * rows / count).astype(int), per_row)
        layer, bit = np.divmod(rng.integers(max(layout.time_steps, 1), size=count), STEPS_PER_WORD)
        self._words = (((layer * rows + row) * layout.blocks_per_row) * BLOCK_WORDS + column).astype(np.uint32)
        self._bits = bit.astype(np.uint8)
        z, y = np.divmod(row, layout.grid.shape[1])
        x = np.minimum((column + 0.5) * PROBE_VOXELS, layout.grid.shape[0]) - 0.5
        self._points_m = np.column_stack([x, y, z, np.ones(count)]) @ layout.grid.world_from_index[:3].T
        self.words = count // PROBES_PER_WORD
        bit_m3 = layout.grid.voxel_m3 * per_row * rows / count
        self._terms = [_Term(slice(0, self.words), objective.overlap, bit_m3)]
        self._terms += [
            _Term(slice(0, self.words), fewer, bit_m3 * _ONE_SHORT) for fewer in range(1, objective.overlap)
        ][:1]

    def sketch(self, view: View) -> Sketch:
        """A view's bits at the probes."""
        return take_sketch(view, self._layout, self._words, self._bits)

    def vacancy(self, others: Sequence[Sketch]) -> "Vacancy":
        """The place that is left beside the other cameras."""
        return Vacancy(self._terms, sketch_levels(others, self.words, max(term.cameras for term in self._terms)))

    def points_m(self, wanted: Sketch, most: int, rng: np.random.Generator) -> NDArray[np.float64]:
        """Up to `most` places, spread evenly over the bits of `wanted`."""
        probes = np.empty(most, np.int64)
        return self._points_m[probes[: pick_probes(wanted, probes, rng.random())]]


class Vacancy:
    """A team with one camera missing."""

    def __init__(self, terms: Sequence[_Term], levels: NDArray[np.uint64]) -> None:
        self._terms, self._levels = terms, levels
        self._decisive = [levels[term.cameras - 1, term.words] & ~levels[term.cameras, term.words] for term in terms]
        self._base_m3 = -sum(
            term.worth_m3 * _counts(levels, np.array([term.cameras]), levels[0, term.words], term)[0] for term in terms
        )

    @property
    def wanted(self) -> Sketch:
        """The bits that one more camera would win."""
        wanted = np.zeros_like(self._levels[0])
        best_m3 = max(
            (t.worth_m3 for t, bits in zip(self._terms, self._decisive, strict=True) if bits.any()), default=0
        )
        for term, bits in zip(self._terms, self._decisive, strict=True):
            if term.worth_m3 >= best_m3 / 10:
                wanted[term.words] |= bits
        return wanted

    def estimates_m3(self, sketches: NDArray[np.uint64], rows: NDArray[np.int64]) -> NDArray[np.float64]:
        """The team's cost, less a constant, with each of some rows of `sketches` in the vacancy."""
        estimates_m3 = np.full(len(rows), self._base_m3)
        for term, bits in zip(self._terms, self._decisive, strict=True):
            estimates_m3 -= term.worth_m3 * _counts(sketches, rows, bits, term)
        return estimates_m3


def _counts(sketches: NDArray[np.uint64], rows: NDArray[np.int64], bits: Sketch, term: _Term) -> NDArray[np.int64]:
    counts = np.empty(len(rows), np.int64)
    count_shared(sketches, rows, bits, term.words.start, counts)
    return counts
