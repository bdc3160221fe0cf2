"""Every view tried so far, as its variables and its sampled view."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from camera_placement.placement.constraints.feasible_region import ROUNDING
from camera_placement.placement.placement_problem import Choice, PlacementProblem
from camera_placement.placement.unit_box import Variables
from camera_placement.scoring.probes.sampled_view import SampledView
from camera_placement.scoring.probes.vacancy import Emphasis, Vacancy

Rows = NDArray[np.int64]
Constellation = tuple[int, ...]  # a row of the archive for each free camera
Survey = tuple[Rows, NDArray[np.float64]]  # some rows, and the estimated cost with each

_CAPACITY = 3000
_NEIGHBOURS = 20  # the views that a survey takes in
_NEAR_COPY = 0.03  # the distance, as `Archive.distances` has it, within which a shortlist keeps only one view
_UNUSED = -1  # the kind of a row that is still empty


def replaced(constellation: Constellation, camera_index: int, row: int) -> Constellation:
    """Return a constellation with another view for one camera."""
    return (*constellation[:camera_index], row, *constellation[camera_index + 1 :])


class Archive:
    """A table of views, of bounded size. When it is full, the row that has gone unused for longest gives way.

    Attributes:
        scales: For each kind of camera, the changes in its variables that give a wholly different view.
        ever_seen: The bits that any view has had. They tell hidden space from solid structure.
        emphasis: The bits that count for more in all estimates, while gaps are being closed.
    """

    def __init__(self, problem: PlacementProblem) -> None:
        self.problem = problem
        self.scales = {kind: problem.scales(kind) for kind in problem.camera_kinds}
        self.ever_seen = np.zeros(problem.sampled_objective.words, np.uint64)
        self.emphasis: Emphasis | None = None

        most_variables = max(block.stop - block.start for block in problem.camera_blocks)
        self._sampled_views = np.empty((_CAPACITY, problem.sampled_objective.words), np.uint64)
        self._variables = np.zeros((_CAPACITY, most_variables))
        self._positions_m = np.zeros((_CAPACITY, 3))
        self._kinds = np.full(_CAPACITY, _UNUSED)
        self._last_used = np.zeros(_CAPACITY, np.int64)
        self._clock = 0  # It goes in twos, so that a view in use counts as newer than the one last added.

    def add(self, choice: Choice, sampled_view: SampledView) -> int:
        """Take in a view, and return its row."""
        kind, variables = choice
        row = int(self._last_used.argmin())
        self._clock += 2
        self._last_used[row] = self._clock
        self._kinds[row] = kind
        self._variables[row, : len(variables)] = variables
        self._sampled_views[row] = sampled_view
        if self.problem.spacing_m:
            self._positions_m[row] = self.problem.position_m(choice)
        self.ever_seen |= sampled_view
        return row

    def keep(self, rows: Sequence[int]) -> None:
        """Count rows as just used."""
        self._last_used[list(rows)] = self._clock + 1

    def variables(self, row: int) -> Variables:
        """Return a row's variables."""
        return self._variables[row, : len(self.scales[self._kinds[row]])].copy()

    def variables_of(self, kind: int, rows: Rows) -> Variables:
        """Return the (rows, variables) of rows of one kind."""
        return self._variables.take(rows, axis=0)[:, : len(self.scales[kind])]

    def point(self, constellation: Constellation) -> Variables:
        """Return a constellation as a point of the problem."""
        return np.concatenate([self.variables(row) for row in constellation])

    def rows(self, camera_index: int) -> Rows:
        """Return the rows that a camera could take."""
        return np.flatnonzero(self._kinds == self.problem.camera_kinds[camera_index])

    def shortlists(self, rng: np.random.Generator) -> list[Rows]:
        """Return each camera's possible rows, without the crowds of near copies that refinement leaves."""
        by_kind: dict[int, Rows] = {}
        for camera_index, kind in enumerate(self.problem.camera_kinds):
            if kind in by_kind:
                continue
            rows = self.rows(camera_index)
            rows = rows[np.argsort(-self._last_used[rows], kind="stable")]
            # Each cell of a randomly shifted grid keeps the view that was used last.
            cells = np.floor(self.variables_of(kind, rows) / self.scales[kind] / _NEAR_COPY + rng.random())
            cell_keys = cells @ rng.random(cells.shape[1])
            _, first_in_cell = np.unique(cell_keys, return_index=True)
            by_kind[kind] = rows[first_in_cell]
        return [by_kind[kind] for kind in self.problem.camera_kinds]

    def survey(self, constellation: Constellation, camera_index: int, *also: int) -> Survey:
        """Estimate a constellation with a camera's own view, then with the views nearest to that, and then `also`."""
        own = constellation[camera_index]
        rows = self.rows(camera_index)
        by_distance = self.distances(rows, own).argpartition(min(_NEIGHBOURS, len(rows)) - 1)
        nearest = sorted(rows[by_distance[:_NEIGHBOURS]].tolist())
        surveyed = np.array(list(dict.fromkeys([own, *nearest, *also])))
        return surveyed, self.estimates(self.vacancy(constellation, camera_index), surveyed)

    def distances(self, rows: Rows, row: int) -> NDArray[np.float64]:
        """Return how far rows are from one of their kind. At 1, a view is wholly different."""
        kind = self._kinds[row]
        differences = self.variables_of(kind, rows) - self.variables(row)
        return np.sqrt(differences**2 @ self.scales[kind] ** -2)

    def allowed(self, constellation: Constellation, camera_index: int, variables: Variables) -> Choice:
        """Move a camera to where it meets the constraints beside the others, so that no render is wasted."""
        kind = self.problem.camera_kinds[camera_index]
        if self.problem.search_space.repair is None:
            return kind, variables
        return kind, self.problem.allowed(kind, variables, self._others_m(constellation, camera_index))

    def least_crowded(self, constellation: Sequence[int], camera_index: int, rows: Rows) -> NDArray[np.bool_]:
        """Return which of `rows` would put a camera too near to the fewest of the others."""
        if not self.problem.spacing_m:
            return np.ones(len(rows), bool)
        crowding = self._crowding(constellation, camera_index, rows)
        return crowding == crowding.min()

    def is_spaced(self, constellation: Constellation) -> bool:
        """Return whether a constellation keeps the least spacing. Each view meets the other constraints by itself."""
        if not self.problem.spacing_m:
            return True
        return not any(
            self._crowding(constellation, camera_index, np.array([row]))[0]
            for camera_index, row in enumerate(constellation)
        )

    def vacancy(self, constellation: Sequence[int], *camera_indices: int, copies: int = 1) -> Vacancy:
        """Return the constellation without some of its cameras."""
        others = [row for camera_index, row in enumerate(constellation) if camera_index not in camera_indices]
        sampled_objective = self.problem.sampled_objective
        return sampled_objective.vacancy(self.problem.fixed_levels, self._sampled_views, others, copies, self.emphasis)

    def gaps(self, constellation: Constellation) -> SampledView:
        """Return the bits that a constellation lacks, though some view has had them."""
        return self.vacancy(constellation).wanted & self.ever_seen

    def probe_gaps(self, constellations: Sequence[Constellation]) -> None:
        """Move probes to the gaps of some constellations. On a fine grid, the last gaps lie between the probes."""
        problem = self.problem
        gaps = [problem.gaps(self.point(constellation)) for constellation in constellations]
        moved_bits = problem.move_probes(np.bitwise_or.reduce(gaps))
        if not moved_bits.any():
            return

        self.ever_seen &= ~moved_bits
        if self.emphasis is not None:
            self.emphasis.forget(moved_bits)
        for row in np.flatnonzero(self._kinds != _UNUSED).tolist():
            sampled_view = problem.cached_sample((int(self._kinds[row]), self.variables(row)))
            if sampled_view is None:
                self._sampled_views[row] &= ~moved_bits  # The view is gone, so what it has there is not known.
            else:
                self._sampled_views[row] = sampled_view
                self.ever_seen |= sampled_view

    def estimates(self, vacancy: Vacancy, rows: Rows | Sequence[int]) -> NDArray[np.float64]:
        """Return the estimated cost with each of `rows` in a vacancy."""
        return vacancy.estimates(self._sampled_views, np.asarray(rows, np.int64))

    def best(self, vacancy: Vacancy, rows: Rows) -> int:
        """Return the best of `rows` in a vacancy, or nearly. It is no worse than the first."""
        return vacancy.best(self._sampled_views, rows)

    def estimate(self, constellation: Constellation) -> float:
        """Return a constellation's estimated cost."""
        return float(self.estimates(self.vacancy(constellation, 0), constellation[:1])[0])

    def _crowding(self, constellation: Sequence[int], camera_index: int, rows: Rows) -> NDArray[np.int64]:
        """Return how many of the other cameras each row is too near to."""
        gaps_m = cdist(self._positions_m[rows], self._others_m(constellation, camera_index))
        return np.count_nonzero(gaps_m < self.problem.spacing_m - ROUNDING, axis=1)

    def _others_m(self, constellation: Sequence[int], camera_index: int) -> NDArray[np.float64]:
        return self._positions_m[[*constellation[:camera_index], *constellation[camera_index + 1 :]]]
