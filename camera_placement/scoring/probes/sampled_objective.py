"""Choose the probes of an objective, and what each is worth."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from camera_placement.scoring.objective import Objective
from camera_placement.scoring.probes.probe_run import PROBES_PER_ROUND, ProbeRun, shares_at
from camera_placement.scoring.probes.sampled_view import (
    AT_ANY_STEP,
    PROBE_VOXELS,
    PROBES_PER_WORD,
    ProbePlaces,
    SampledView,
    add_to_levels,
    pick_probes,
    sample_view,
    unpacked,
)
from camera_placement.scoring.probes.separation_probes import SeparationProbes
from camera_placement.scoring.probes.vacancy import PARTS, Emphasis, SampledTerm, Vacancy
from camera_placement.scoring.probes.volume_probes import VoxelGroup, draw_probes
from camera_placement.scoring.requirements import Requirement
from camera_placement.visibility.view import Layout, Masks, View

_MOST_MOVED_PROBES = 1024  # at a time
_MOVING_STRIDE = 7919  # A prime, so that the probes that are moved away come from all over the volume.
_FIRST_PROBES_BITS = np.uint64(0x0001_0001_0001_0001)  # in a word


class SampledObjective:
    """The probes of an objective and of the cell's requirements. Each run of probes has its own run of words.

    Attributes:
        words: The length of a sampled view.
        is_only_a_guide: Whether the estimates only rise and fall with the cost, rather than come near to it.
        is_coverage: Whether all probes ask only what is detectable.
        has_ghosts: Whether any probes price the ghosts of `separation_probes`.
        cost_unseen: The estimated cost without any camera, which `Vacancy` leaves out of its estimates.
    """

    def __init__(self, objective: Objective, requirements: Sequence[Requirement]) -> None:
        """Draw the probes for an objective, and for the requirements that the search must meet."""
        runs = _probe_runs(objective, requirements) or [_worthless_run()]
        self.is_only_a_guide = bool(requirements) or bool(objective.space.layout.empty_steps)
        self.is_coverage = not objective.space.layout.empty_steps and all(
            (run.steps == AT_ANY_STEP).all() for run in runs
        )
        self.has_ghosts = any(run.prices_ghosts for run in runs)
        self.words = 0
        self._words_of_runs: list[tuple[ProbeRun, slice]] = []
        word_places = []

        for run in runs:
            word_count = len(run.first_voxels) // PROBES_PER_WORD
            # Neighbouring words are dealt out to the parts in turn, so that each part samples the whole volume.
            word_places.append(self.words + np.arange(word_count).reshape(PARTS, -1).T.ravel())

            own_words = slice(self.words, self.words + word_count)
            self.words = own_words.stop
            self._words_of_runs.append((run, own_words))
        self.weigh_ghosts(1.0)

        self._layout = objective.space.layout
        self._first_voxels = np.concatenate([run.first_voxels for run in runs])
        self._steps = np.concatenate([run.steps for run in runs])
        self._word_places = np.concatenate(word_places)
        self._moved_count = 0
        self._place_probes()

    def _place_probes(self) -> None:
        self._places = ProbePlaces.of(self._first_voxels, self._steps, self._word_places)
        voxels_by_word = self._first_voxels.reshape(-1, PROBES_PER_WORD)[np.argsort(self._word_places)]
        self._points_m = _middles_m(voxels_by_word.ravel(), self._layout)

    def move_probes(self, voxels: Masks) -> SampledView:
        """Move probes of coverage to those of some voxels that have none, and return the bits whose meaning changed."""
        wanted = np.unique(np.flatnonzero(unpacked(voxels)) // PROBE_VOXELS) * PROBE_VOXELS
        lacking = wanted[~np.isin(wanted, self._first_voxels)]
        lacking = lacking[:: len(lacking) // _MOST_MOVED_PROBES + 1]

        moved_bits = np.zeros(self.words, np.uint64)
        if len(lacking):
            probes = (self._moved_count + np.arange(len(lacking))) * _MOVING_STRIDE % len(self._first_voxels)
            self._moved_count += len(lacking)
            self._first_voxels[probes] = lacking
            self._place_probes()
            words, lanes = np.divmod(probes, PROBES_PER_WORD)
            np.bitwise_or.at(moved_bits, self._word_places[words], _FIRST_PROBES_BITS << lanes.astype(np.uint64))
        return moved_bits

    def weigh_ghosts(self, factor: float) -> None:
        """Set how much ghosts count beside the other probes. Earlier estimates then no longer compare."""
        self.cost_unseen = 0.0
        self._terms: list[SampledTerm] = []
        for run, words in self._words_of_runs:
            mass = run.mass * factor if run.prices_ghosts else run.mass
            self.cost_unseen += mass * sum(run.shares.values())
            bit_worth = mass / len(run.first_voxels) / PROBE_VOXELS
            for cameras, share in run.shares.items():
                self._terms.append(SampledTerm(words, cameras, bit_worth * share))

    def sample(self, view: View) -> SampledView:
        """Return a view's bits at the probes."""
        return sample_view(view, self._places)

    def levels(self, sampled_views: Sequence[SampledView]) -> NDArray[np.uint64]:
        """Count the views that are in every constellation. Row j has the bits that at least j of them see."""
        highest_level = max(term.cameras for term in self._terms)
        levels = np.zeros((highest_level + 1, self.words), np.uint64)
        levels[0] = ~levels[0]
        table = np.array(sampled_views, np.uint64).reshape(-1, self.words)
        add_to_levels(table, np.arange(len(table)), levels)
        return levels

    def vacancy(
        self,
        levels: NDArray[np.uint64],
        sampled_views: NDArray[np.uint64],
        rows: Sequence[int],
        copies: int = 1,
        emphasis: Emphasis | None = None,
    ) -> Vacancy:
        """Return the gap that is left beside the cameras of `levels`, and those of some rows of `sampled_views`."""
        levels = levels.copy()
        add_to_levels(sampled_views, np.array(rows, np.int64), levels)
        return Vacancy(self._terms, levels, copies, emphasis)

    def points_m(self, wanted: SampledView, most: int, rng: np.random.Generator) -> NDArray[np.float64]:
        """Return the (n, 3) places of up to `most` probes, spread evenly over the bits of `wanted`."""
        probes = np.empty(most, np.int64)
        picked = pick_probes(wanted, probes, rng.random())
        return self._points_m[probes[:picked]]


def _probe_runs(objective: Objective, requirements: Sequence[Requirement]) -> list[ProbeRun]:
    # The requirements come before the objective. So their probes weigh more than all of its terms together.
    urgency = sum(term.factor * term.usual_cost for term in objective.terms)
    space = objective.space
    near_robot = SeparationProbes(space, range(len(space.steps)), None, space.cell.setup.requirements.cameras_lost)
    wanted = [probes for term in objective.terms for probes in term.probes()]
    wanted += [probes for requirement in requirements for probes in requirement.probes(near_robot, urgency)]

    groups = [probes for probes in wanted if isinstance(probes, VoxelGroup)]
    total_mass = sum(group.masses.sum() for group in groups)
    drawn = [draw_probes(space, group, total_mass) for group in groups]
    return drawn + [probes for probes in wanted if isinstance(probes, ProbeRun)]


def _worthless_run() -> ProbeRun:
    """Stand in where there is nothing to see, as in a volume that is far from the robot."""
    steps = np.full((PROBES_PER_ROUND, 2), AT_ANY_STEP)
    return ProbeRun(np.zeros(PROBES_PER_ROUND, np.int64), steps, 0.0, shares_at(1))


def _middles_m(first_voxels: NDArray[np.int64], layout: Layout) -> NDArray[np.float64]:
    """Return the (n, 3) middles of the probes that start at some voxels, which are in the order of the blocks."""
    grid = layout.grid
    row, x = np.divmod(first_voxels, layout.places_per_row)
    z, y = np.divmod(row, grid.shape[1])
    middle_x = np.minimum(x + PROBE_VOXELS / 2, grid.shape[0]) - 0.5
    return (np.column_stack([middle_x, y, z]) + 0.5) * grid.voxel_size_m + grid.min_m
