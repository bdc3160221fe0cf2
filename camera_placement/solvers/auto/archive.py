"""Every view tried so far, as its variables and its sketch."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from camera_placement.problem.base import Variables
from camera_placement.problem.constraints.site import ROUNDING
from camera_placement.problem.placement import Choice, PlacementProblem
from camera_placement.problem.probes import Vacancy
from camera_placement.problem.search import Search

Rows = NDArray[np.int64]
Team = tuple[int, ...]  # a row of the archive for each slot

_CAPACITY = 3000
_NEIGHBOURS = 20
_ALIKE = 0.03


class Archive:
    """A table of bounded size. When it is full, the row that has gone unused for longest gives way."""

    def __init__(self, search: Search, problem: PlacementProblem) -> None:
        self._search, self.problem = search, problem
        self._sketches = np.empty((_CAPACITY, problem.probes.words), np.uint64)
        self._variables = np.zeros((_CAPACITY, max(block.stop - block.start for block in problem.slot_blocks)))
        self._kinds, self._last_used = np.full(_CAPACITY, -1), np.zeros(_CAPACITY, np.int64)
        self._clock, self._positions_m = 0, np.zeros((_CAPACITY, 3))
        self.scales = {kind: problem.scales(kind) for kind in problem.slot_kinds}
        self.ever_seen = np.zeros(problem.probes.words, np.uint64)  # tells hidden space from solid structure

    def add(self, choices: Sequence[Choice], keep: Collection[int] = ()) -> Team:
        """Pay for and render some views, and return their rows. The rows in `keep` stay."""
        self._search.spend(self.problem.price_of(choices))
        self._clock += 2
        self._last_used[list(keep)] = self._clock + 1
        rows = []
        for (kind, variables), sketch in zip(choices, self.problem.sketches(choices), strict=True):
            rows.append(row := int(self._last_used.argmin()))
            self._sketches[row], self._variables[row, : len(variables)] = sketch, variables
            self._kinds[row], self._last_used[row] = kind, self._clock
            if self.problem.spacing_m:
                self._positions_m[row] = self.problem.position_m((kind, variables))
            self.ever_seen |= sketch
        return tuple(rows)

    def variables(self, row: int) -> Variables:
        """A row's variables."""
        return self.variables_of(self._kinds[row], np.array([row]))[0]

    def variables_of(self, kind: int, rows: Rows) -> Variables:
        """The (rows, variables) of rows of one kind."""
        return self._variables[rows, : len(self.scales[kind])]

    def point(self, team: Team) -> Variables:
        """A team as a point of the problem."""
        return np.concatenate([self.variables(row) for row in team])

    def rows(self, slot: int) -> Rows:
        """The rows that could fill a slot."""
        return np.flatnonzero(self._kinds == self.problem.slot_kinds[slot])

    def shortlists(self, rng: np.random.Generator) -> list[Rows]:
        """For each slot, its kind's views without the crowds of near copies that refinement leaves."""
        lists: dict[int, Rows] = {}
        for slot, kind in enumerate(self.problem.slot_kinds):
            if kind not in lists:
                rows = self.rows(slot)
                # Of each cell in a randomly shifted grid, the view that was last in a team, or else the newest.
                rows = rows[np.argsort(-self._last_used[rows], kind="stable")]
                cells = np.floor(self.variables_of(kind, rows) / self.scales[kind] / _ALIKE + rng.random())
                lists[kind] = rows[np.unique(cells, axis=0, return_index=True)[1]]
        return [lists[kind] for kind in self.problem.slot_kinds]

    def neighbours(self, team: Team, slot: int) -> Rows:
        """The views nearest to the one in a slot, itself included."""
        rows = self.rows(slot)
        return rows[np.argsort(self.distances(rows, team[slot]), kind="stable")[:_NEIGHBOURS]]

    def distances(self, rows: Rows, row: int) -> NDArray[np.float64]:
        """How far rows are from one of their kind; 1 is a wholly different view."""
        kind = self._kinds[row]
        return np.linalg.norm((self.variables_of(kind, rows) - self.variables(row)) / self.scales[kind], axis=1)

    def allowed(self, team: Team, slot: int, variables: Variables) -> Choice:
        """A view for a slot, moved to meet the constraints beside the rest of a team, so that no render is wasted."""
        kind = self.problem.slot_kinds[slot]
        if self.problem.rig.arrangement is None:
            return kind, variables
        return kind, self.problem.allowed(kind, variables, self._others_m(team, slot))

    def least_crowded(self, team: Sequence[int], slot: int, rows: Rows) -> Rows:
        """Those of `rows` that, in a slot, are too near to the fewest of the team's other cameras."""
        if not self.problem.spacing_m:
            return rows
        crowding = self._crowding(team, slot, rows)
        return rows[crowding == crowding.min()]

    def is_spaced(self, team: Team) -> bool:
        """Whether a team keeps the least spacing. Each view meets the other constraints by itself."""
        return not self.problem.spacing_m or not any(
            self._crowding(team, slot, np.array([row]))[0] for slot, row in enumerate(team)
        )

    def _crowding(self, team: Sequence[int], slot: int, rows: Rows) -> NDArray[np.int64]:
        gaps_m = cdist(self._positions_m[rows], self._others_m(team, slot))
        return np.count_nonzero(gaps_m < self.problem.spacing_m - ROUNDING, axis=1)

    def _others_m(self, team: Sequence[int], slot: int) -> NDArray[np.float64]:
        return self._positions_m[[*team[:slot], *team[slot + 1 :]]]

    def vacancy(self, team: Sequence[int], *slots: int) -> Vacancy:
        """The team without some of its slots."""
        others = [self._sketches[row] for slot, row in enumerate(team) if slot not in slots]
        return self.problem.probes.vacancy([*self.problem.fixed_sketches, *others])

    def estimates(self, vacancy: Vacancy, rows: Rows | Sequence[int]) -> NDArray[np.float64]:
        """The estimated cost with each of `rows` in a vacancy."""
        return vacancy.estimates_m3(self._sketches, np.asarray(rows, np.int64))

    def estimate(self, team: Team) -> float:
        """A team's estimated cost."""
        return float(self.estimates(self.vacancy(team, 0), team[:1])[0])
