"""The objective on sketches: a close and very quick estimate, by which `auto` ranks many teams of views."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtrc

from camera_placement.problem.objective import Objective
from camera_placement.vision.sketch import (
    AT_ANY_STEP,
    PROBE_VOXELS,
    PROBES_PER_WORD,
    ProbePlaces,
    Sketch,
    count_shared,
    pick_probes,
    sketch_levels,
    take_sketch,
)
from camera_placement.vision.view import BLOCK_VOXELS, View

_VOXELS_PER_PROBE, _PROBES = 20, (1 << 15, 1 << 16)  # the second holds the least and the most
_PARTS = 8  # of a run of words, each of which samples the whole volume
_FINALISTS = 16  # of many views, which are ranked by the first part, and then by all
_FIRST_OF_SEVERAL = 1e-3  # the worth of one camera where more are needed, so that a plateau still has a slope


@dataclass(frozen=True)
class _Term:
    """In some words of a sketch, what each bit is worth once `cameras` see it."""

    words: slice
    cameras: int
    worth_m3: float


class Probes:
    """Probes drawn in proportion to the objective's weights, each at one time step.

    Each term of the objective, and each overlap within it, has its own run of words. A worst step is estimated by
    the mean.
    """

    def __init__(self, objective: Objective) -> None:
        layout = objective.layout
        rng, groups = np.random.default_rng(0), list(_groups(objective))
        total_m3 = sum(masses_m3.sum() for _, _, masses_m3 in groups)
        wanted = np.clip(layout.grid.count / _VOXELS_PER_PROBE, *_PROBES)
        self._terms: list[_Term] = []
        voxels, probe_steps, self.words = [], [], 0
        for hull, overlap, masses_m3 in groups:
            steps, ends_m3 = layout.time_steps if hull else 1, np.cumsum(masses_m3)
            most = min(wanted * max(ends_m3[-1] / total_m3, 0.05), steps * np.count_nonzero(masses_m3))
            count = math.ceil(most / (_PARTS * PROBES_PER_WORD)) * _PARTS * PROBES_PER_WORD
            places = np.searchsorted(
                ends_m3[:-1], (np.arange(count) + rng.random(count)) * ends_m3[-1] / count, "right"
            )
            voxels.append(places.reshape(-1, _PARTS, PROBES_PER_WORD).swapaxes(0, 1).ravel() * PROBE_VOXELS)
            probe_steps.append(rng.integers(steps, size=count) if hull else np.full(count, AT_ANY_STEP))
            own = slice(self.words, self.words + count // PROBES_PER_WORD)
            bit_m3, self.words = ends_m3[-1] / count / PROBE_VOXELS, own.stop
            self._terms += [
                _Term(own, cameras, bit_m3 * share) for cameras, share in _shares(objective, overlap).items()
            ]
        blocks, lanes = np.divmod(np.concatenate(voxels), BLOCK_VOXELS)
        self._places = ProbePlaces(
            blocks.astype(np.uint32), lanes.astype(np.uint16), np.concatenate(probe_steps).astype(np.int16)
        )
        row, column = np.divmod(blocks, layout.blocks_per_row)
        z, y = np.divmod(row, layout.grid.shape[1])
        x = np.minimum(column * BLOCK_VOXELS + lanes + PROBE_VOXELS / 2, layout.grid.shape[0]) - 0.5
        self._points_m = np.column_stack([x, y, z, np.ones(len(x))]) @ layout.grid.world_from_index[:3].T

    def sketch(self, view: View) -> Sketch:
        """A view's bits at the probes."""
        return take_sketch(view, self._places)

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
        return self._base_m3 - self._gains_m3(sketches, rows, 1)

    def best(self, sketches: NDArray[np.uint64], rows: NDArray[np.int64]) -> int:
        """The row with the least estimate, or nearly. It is no worse than the first."""
        if len(rows) > 2 * _FINALISTS:
            ranks = np.argsort(-self._gains_m3(sketches, rows, _PARTS), kind="stable")
            rows = np.append(rows[0], rows[ranks[:_FINALISTS]])
        return int(rows[self._gains_m3(sketches, rows, 1).argmax()])

    def _gains_m3(self, sketches: NDArray[np.uint64], rows: NDArray[np.int64], parts: int) -> NDArray[np.float64]:
        """What each row wins in the first of so many parts of the probes."""
        gains_m3 = np.zeros(len(rows))
        for term, bits in zip(self._terms, self._decisive, strict=True):
            gains_m3 += term.worth_m3 * _counts(sketches, rows, bits[: len(bits) // parts], term)
        return gains_m3


def _counts(sketches: NDArray[np.uint64], rows: NDArray[np.int64], bits: Sketch, term: _Term) -> NDArray[np.int64]:
    counts = np.empty(len(rows), np.int64)
    count_shared(sketches, rows, bits, term.words.start, counts)
    return counts


def _groups(objective: Objective) -> Iterator[tuple[bool, int, NDArray[np.float64]]]:
    """For each term and each overlap in it: whether it is a hull, the overlap, and each word's weighted volume."""
    grid = objective.layout.grid
    # A probe reads a whole word, but the last of a row may have spare places, which are never seen.
    voxels = np.clip(
        grid.shape[0] - np.arange(0, objective.layout.blocks_per_row * BLOCK_VOXELS, PROBE_VOXELS), 1, PROBE_VOXELS
    )
    for term in objective.terms:
        overlaps = objective.overlaps(term)
        for overlap in np.flatnonzero(np.bincount(overlaps[objective.weights > 0])).tolist():
            weights = np.where(overlaps == overlap, objective.weights, 0).reshape(-1, len(voxels), PROBE_VOXELS)
            means = weights.sum(axis=2, dtype=float) / voxels
            yield term.hull, overlap, means.ravel() * (PROBE_VOXELS * grid.voxel_m3 * term.factor)


def _shares(objective: Objective, overlap: int) -> dict[int, float]:
    """The share of a voxel that the n-th camera to see it wins."""
    shares = {overlap: 1.0} | ({1: _FIRST_OF_SEVERAL} if overlap > 1 else {})
    if false_alarms := np.mean([rates.false_alarm_rate for rates in objective.config.error_rates] or [0]):
        carved = [0, *(bdtrc(overlap - 1, overlap + spare, 1 - false_alarms) for spare in range(3))]
        shares |= dict(zip(range(overlap, overlap + 3), np.diff(carved).tolist(), strict=True))
    return shares
