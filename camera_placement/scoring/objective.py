"""The objectives (section IV-D of the paper): from the cameras' views to one number.

Each is a sum of terms, and each term is a *cost* that a solver makes small:

    coverage      the weighted volume that too few cameras can detect            (7, 10)
    hull          the weighted volume that too few see free, over time           (8, 10, 11)
    separation    mean |seen - true| + penalties, in metres; see `_separation_m`

With alternative programs, the cost is that of the worst one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.objective import ErrorRatesConfig, TermConfig
from camera_placement.errors import InputError
from camera_placement.model.cell import Cell
from camera_placement.scene.queries.occupancy import Occupancy
from camera_placement.scene.scene import Role, Scene
from camera_placement.scoring.importance import Importance, importance_of
from camera_placement.scoring.separation.gauge import SeparationGauge
from camera_placement.visibility.overlap import count_bits, count_identical, count_levels
from camera_placement.visibility.view import Layout, Masks, View
from camera_placement.visibility.weighing import (
    Overlaps,
    Weights,
    expected_hull_weights,
    hull_weights,
    in_block_order,
    uncovered_weight,
)

_SEPARATION_STEPS = 48  # or the cell's own number, if that is higher
_MISSED_REACH_FACTOR = 10
_METRES_PER_HIDING_M3 = 0.02

_Costs = NDArray[np.float64] | float  # one for each program, or one that they all share


@dataclass(frozen=True)
class Term:
    """One term of an objective.

    Attributes:
        kind: "hull", "coverage" or "separation".
        overlap: How many cameras must see a voxel, or None for each voxel's own number.
        factor: What the term is multiplied by.
    """

    kind: str
    overlap: int | None
    factor: float


class Objective:
    """A cell's objective, as a cost to minimise.

    Attributes:
        config: The cell file's section.
        terms: The terms whose sum is the cost.
        steps: The time steps that a search renders, as indices into `Scene.with_denser_steps`. A hull is taken at the
            cell's own steps, which then come first.
        separation_indices: The places in `steps` at which a separation term is taken.
        indices_by_program: The places in `steps` that belong to each program.
        layout: The layout of the views that a search needs, for this objective and the cell's requirements.
        highest_overlap: The highest overlap that any term or region asks for.
        uniform: Whether every voxel has the weight 1 and the same overlap.
        total_m3: The weighted volume.
    """

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        config = cell.setup.objective
        self.config = config
        terms = config.terms or [TermConfig(kind="hull" if config.kind == "expected_hull" else config.kind)]
        self.terms = [Term(term.kind, term.overlap, term.weight) for term in terms]
        self.highest_overlap = max(overlap for _, overlap in config.overlaps())

        self.steps, self.separation_indices = _time_steps(cell, {term.kind for term in self.terms})
        self.indices_by_program = [np.arange(len(self.steps))]
        if cell.scene.programs:
            steps_by_program = cell.scene.prepared(Scene.with_denser_steps).steps_by_program()
            self.indices_by_program = [np.flatnonzero(np.isin(self.steps, steps)) for steps in steps_by_program]
        self._own_steps_by_program = cell.scene.steps_by_program()
        self.layout = Layout(cell.grid, len(self.steps), conservative=config.sampling == "conservative")
        if len(self.separation_indices) or _requires_distances(cell):
            self.layout = self.layout.with_empty_cell()

        self._overlaps: dict[int | None, Overlaps] = {}
        self._gauges: dict[int | None, SeparationGauge] = {}
        self.uniform = not config.regions and config.weight_elsewhere in (None, 1)
        self.total_m3 = cell.grid.volume_m3
        if not self.uniform:
            self.total_m3 = cell.grid.voxel_m3 * float(self.weights.sum(dtype=float))

    @cached_property
    def importance(self) -> Importance:
        """Each voxel's weight and overlap."""
        return importance_of(self.config, self.layout.grid, self.cell.scene)

    @cached_property
    def weights(self) -> Weights:
        """The voxels' weights, in the order of the blocks."""
        return in_block_order(self.importance.weights, self.layout)

    @cached_property
    def free_weights(self) -> Weights:
        """The same as `weights`, but 0 inside solid structure."""
        solid = self.cell.scene.prepared(Occupancy, self.layout.grid).structure
        return self.weights * in_block_order(~solid, self.layout)

    def overlaps(self, overlap: int | None = None) -> Overlaps:
        """Return one overlap for every voxel, or with None each voxel's own, in the order of the blocks."""
        if overlap not in self._overlaps:
            own = in_block_order(self.importance.overlaps, self.layout)
            self._overlaps[overlap] = own if overlap is None else np.full_like(own, overlap)
        return self._overlaps[overlap]

    def gauge(self, overlap: int | None = None) -> SeparationGauge:
        """Return the gauge of the separation at one overlap, or with None at each voxel's own."""
        if overlap not in self._gauges:
            self._gauges[overlap] = SeparationGauge(self.cell, self.importance, overlap)
        return self._gauges[overlap]

    def rates(self, models: Sequence[str]) -> NDArray[np.float64]:
        """Return the (cameras, 2) rates of misses and of false alarms, for cameras of some models."""
        entries: dict[str | None, ErrorRatesConfig] = {entry.model: entry for entry in self.config.error_rates}
        lacking = [model for model in models if model not in entries]
        if lacking and None not in entries:
            raise InputError(f"objective.error_rates: has no entry for the camera model '{lacking[0]}'")
        chosen = [entries.get(model) or entries[None] for model in models]
        return np.array([[entry.miss_rate, entry.false_alarm_rate] for entry in chosen], float).reshape(-1, 2)

    def cost(self, views: Sequence[View], models: Sequence[str], layout: Layout | None = None) -> float:
        """Return the cost of a placement.

        Args:
            views: One view for each camera.
            models: The model of each camera.
            layout: The layout of the views, if it is not `self.layout`. Without a separation term, any will do that
                begins with the cell's own time steps.
        """
        layout = layout or self.layout
        if self.config.error_rates and views:
            overlaps = self.overlaps(self.terms[0].overlap)
            by_step = expected_hull_weights(views, self.rates(models), layout, self.weights, overlaps)
            return float(self._over_time_m3(by_step).max())

        levels = count_levels(views, layout, self.highest_overlap)
        return float(np.max(sum(term.factor * self._term_cost(term, levels, layout) for term in self.terms)))

    def value(self, cost: float) -> float:
        """Return the figure that users see for a cost: for coverage, what is covered."""
        return self.total_m3 - cost if self.config.kind == "coverage" else cost

    def covered_share(self, levels: Sequence[View]) -> float:
        """Return the share of the weighted free space that enough cameras can detect, given `count_levels`."""
        uncovered = uncovered_weight(levels, self.free_weights, self.overlaps())
        return max(1 - uncovered / self._free_weight, 0.0) if self._free_weight else 1.0

    def uncovered(self, views: Sequence[View]) -> Masks:
        """Return the voxels that have a weight, but that fewer cameras detect than their overlap asks for."""
        uncovered = np.zeros(self.layout.blocks, np.uint16)
        for overlap, level in enumerate(count_levels(views, self.layout, self.highest_overlap), start=1):
            need_it = (self.overlaps() == overlap) & (self.weights > 0)
            uncovered |= np.packbits(need_it, bitorder="little").view(np.uint16) & ~level.detectable
        return uncovered

    @cached_property
    def _free_weight(self) -> float:
        return float(self.free_weights.sum(dtype=float))

    def _term_cost(self, term: Term, levels: Sequence[View], layout: Layout) -> _Costs:
        if term.kind == "separation":
            return self._separation_m(term, levels)
        if term.kind == "coverage":
            return self._uncovered_m3(term, levels)
        return self._hull_m3(term, levels, layout)

    def _uncovered_m3(self, term: Term, levels: Sequence[View]) -> float:
        grid = self.layout.grid
        if not self.uniform:
            return grid.voxel_m3 * uncovered_weight(levels, self.weights, self.overlaps(term.overlap))
        shared = levels[(term.overlap or self.config.overlap) - 1]
        return grid.volume_m3 * (grid.count - count_bits(shared.detectable)) / grid.count

    def _hull_m3(self, term: Term, levels: Sequence[View], layout: Layout) -> _Costs:
        grid = layout.grid
        steps = self.cell.scene.time_steps
        if not self.uniform:
            return self._over_time_m3(hull_weights(levels, steps, self.weights, self.overlaps(term.overlap)))

        shared = levels[(term.overlap or self.config.overlap) - 1]
        if self.cell.scene.program_by_step:
            return self._over_time_m3(grid.count - count_identical(shared, steps))
        if self.config.over_time == "worst":
            return grid.volume_m3 * (grid.count - int(count_identical(shared, steps).min())) / grid.count
        if layout.time_steps == steps:  # Every bit counts, so they need not be told apart.
            identical = steps * count_bits(shared.always) + count_bits(shared.words)
        else:
            identical = int(count_identical(shared, steps).sum())
        return grid.volume_m3 * (steps * grid.count - identical) / (steps * grid.count)

    def _separation_m(self, term: Term, levels: Sequence[View]) -> _Costs:
        """Return the mean, or the worst, over the time steps of

            |seen - true| + 10 * max(seen - true - slack, 0) + 0.02 m/m³ * hiding volume nearer than the person

        The slack is half a voxel's diagonal, by which even perfect cameras can be off. The distance is a minimum, and
        does not improve until the nearest hiding place is wholly gone. The last part rewards the way there.
        """
        gauge = self.gauge(term.overlap)
        slack_m = float(np.linalg.norm(self.layout.grid.voxel_size_m)) / 2
        costs_m = []
        for index in self.separation_indices.tolist():
            step = int(self.steps[index])
            true_m = gauge.true(step).distance_m
            seen = gauge.seen(levels, self.layout, index, step)
            too_long_m = seen.nearest.distance_m - true_m
            missed_m = _MISSED_REACH_FACTOR * max(too_long_m - slack_m, 0)
            hiding_m = _METRES_PER_HIDING_M3 * gauge.near_m3(seen.hiding_places, step, true_m)
            costs_m.append(abs(too_long_m) + missed_m + hiding_m)
        programs = [np.isin(self.separation_indices, indices) for indices in self.indices_by_program]
        return self._over_time(np.array(costs_m), programs)

    def _over_time_m3(self, weights_by_step: NDArray[Any]) -> NDArray[np.float64]:
        return self.layout.grid.voxel_m3 * self._over_time(weights_by_step, self._own_steps_by_program)

    def _over_time(self, values: NDArray[Any], programs: Sequence[NDArray[Any]]) -> NDArray[np.float64]:
        """Return, for each program, the mean or the worst of its own values."""
        reduce = np.max if self.config.over_time == "worst" else np.mean
        return np.array([reduce(values[own]) for own in programs], float)


def _requires_distances(cell: Cell) -> bool:
    return cell.setup.requirements.limits_a_distance and bool(cell.scene.names(Role.ROBOT))


def _time_steps(cell: Cell, kinds: set[str]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return `Objective.steps` and `Objective.separation_indices`."""
    own_count = cell.scene.time_steps
    own_steps = np.arange(own_count if "hull" in kinds else 0)
    separation_steps = np.arange(0)
    if "separation" not in kinds and not _requires_distances(cell):
        return own_steps, separation_steps

    scene = cell.scene.prepared(Scene.with_denser_steps)
    all_steps = np.arange(scene.time_steps)
    if "separation" in kinds:
        if not cell.scene.names(Role.ROBOT):
            raise InputError("objective: `separation` needs a robot that moves; add `trajectories` or `random_poses`")
        chosen = [_separation_steps(steps, int(np.sum(steps < own_count))) for steps in scene.steps_by_program()]
        separation_steps = np.sort(np.concatenate(chosen))

    steps = all_steps if _requires_distances(cell) else np.union1d(own_steps, separation_steps)
    return steps, np.searchsorted(steps, separation_steps)


def _separation_steps(steps: NDArray[np.int64], own_count: int) -> NDArray[np.int64]:
    """Choose among one program's steps, of which the first are its own and the rest are the denser ones."""
    # A search fits the very steps that it sees. So it gets others than those at which the result is reported.
    others = steps[own_count:] if len(steps) >= 2 * own_count - 1 > 1 else steps
    count = min(len(others), max(_SEPARATION_STEPS, own_count))
    return others[np.linspace(0, len(others) - 1, count).round().astype(int)]
