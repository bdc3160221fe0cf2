"""A constellation that lacks one view, and its estimated cost with each view that could fill the gap."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from camera_placement.scoring.probes.sampled_view import (
    BITS_PER_WORD,
    SampledView,
    add_shared,
    add_weighted,
    find_decisive,
    unpacked,
)

PARTS = 8  # Each run of words has so many parts, each of which samples the whole volume.
_FINALISTS = 16  # Many views are ranked by the first part alone. So many of the best are then ranked by all parts.


@dataclass(frozen=True)
class SampledTerm:
    """What the bits in a run of words are worth.

    Attributes:
        words: The run of words in a sampled view.
        cameras: How many cameras must see a bit for it to count.
        worth: By how much the cost then falls.
    """

    words: slice
    cameras: int
    worth: float


class Emphasis:
    """A few bits that count for more than their worth.

    Attributes:
        bits: Which they are.
        weights: How many times more each bit of a sampled view counts.
    """

    def __init__(self, words: int) -> None:
        self.bits = np.zeros(words, np.uint64)
        self.weights = np.zeros(words * BITS_PER_WORD, np.float32)

    def add(self, bits: SampledView, weight: float) -> None:
        """Count some bits so many times more."""
        self.bits |= bits
        self.weights[unpacked(bits)] += weight

    def forget(self, bits: SampledView) -> None:
        """Count some bits as all others."""
        self.bits &= ~bits
        self.weights[unpacked(bits)] = 0


class Vacancy:
    """A constellation that lacks one view, which one or more cameras will share."""

    def __init__(
        self, terms: Sequence[SampledTerm], levels: NDArray[np.uint64], copies: int, emphasis: Emphasis | None = None
    ) -> None:
        """Find the *decisive* bits: those that count if, and only if, the missing view has them.

        Args:
            terms: What the bits are worth.
            levels: Row j has the bits that at least j of the constellation's other cameras see.
            copies: How many cameras will share the missing view.
            emphasis: The bits that count for more.
        """
        self._terms = terms
        self._emphasis = emphasis
        self._word_count = levels.shape[1]
        self._decisive = []
        self._cost_without = 0.0
        for term in terms:
            within_reach = levels[max(term.cameras - copies, 0), term.words]
            decisive = np.empty(len(within_reach), np.uint64)
            already_won = find_decisive(within_reach, levels[term.cameras, term.words], decisive)
            self._decisive.append(decisive)
            self._cost_without -= term.worth * already_won
            if emphasis is not None:
                not_won = emphasis.bits[term.words] & ~levels[term.cameras, term.words]
                self._cost_without += _weighted(levels, np.zeros(1, np.int64), not_won, term, emphasis)[0]

    @property
    def wanted(self) -> SampledView:
        """The bits that one more camera would win, but for those of little worth."""
        decisive_by_term = list(zip(self._terms, self._decisive, strict=True))
        highest_worth = max((term.worth for term, bits in decisive_by_term if bits.any()), default=0)
        wanted = np.zeros(self._word_count, np.uint64)
        for term, bits in decisive_by_term:
            if term.worth >= highest_worth / 10:
                wanted[term.words] |= bits
        return wanted

    def estimates(self, sampled_views: NDArray[np.uint64], rows: NDArray[np.int64]) -> NDArray[np.float64]:
        """Return the constellation's cost, less a constant, with each of some rows of `sampled_views` in the gap."""
        return self._cost_without - self._gains(sampled_views, rows, parts=1)

    def best(self, sampled_views: NDArray[np.uint64], rows: NDArray[np.int64]) -> int:
        """Return the row with the least estimate, or nearly. It is no worse than the first."""
        if len(rows) > 2 * _FINALISTS:
            ranks = np.argsort(-self._gains(sampled_views, rows, PARTS), kind="stable")
            rows = np.append(rows[0], rows[ranks[:_FINALISTS]])
        return int(rows[self._gains(sampled_views, rows, parts=1).argmax()])

    def _gains(self, sampled_views: NDArray[np.uint64], rows: NDArray[np.int64], parts: int) -> NDArray[np.float64]:
        """Return what each row wins in the first of so many parts of the probes."""
        gains = np.zeros(len(rows))
        for term, bits in zip(self._terms, self._decisive, strict=True):
            add_shared(sampled_views, rows, bits[: len(bits) // parts], term.words.start, term.worth, gains)
            if self._emphasis is not None:  # These bits are so few that all are counted.
                emphasised = bits & self._emphasis.bits[term.words]
                gains += _weighted(sampled_views, rows, emphasised, term, self._emphasis) / parts
        return gains


def _weighted(
    sampled_views: NDArray[np.uint64], rows: NDArray[np.int64], bits: SampledView, term: SampledTerm, emphasis: Emphasis
) -> NDArray[np.float64]:
    """Return, for each row, the added worth of those of some bits in a term's words that it has."""
    sums = np.zeros(len(rows))
    add_weighted(sampled_views, rows, bits, term.words.start, emphasis.weights, sums)
    return term.worth * sums
