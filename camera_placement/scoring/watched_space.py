"""The voxels and time steps on which placements are scored, before any camera is placed."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.model.cell import Cell
from camera_placement.scene.queries.occupancy import Occupancy
from camera_placement.scene.scene import Scene
from camera_placement.scoring.importance import Importance, importance_of
from camera_placement.scoring.separation.gauge import SeparationGauge
from camera_placement.visibility.view import Layout, Masks, View
from camera_placement.visibility.weighing import Overlaps, Weights, uncovered_weight

Steps = NDArray[np.int64]  # indices into `Scene.with_denser_steps`, which begins with the cell's own time steps


class WatchedSpace:
    """What terms, requirements and surveys share.

    Attributes:
        config: The cell file's `objective`.
        steps: The time steps that a search renders, in rising order.
        layout: The layout of a search's views.
        highest_overlap: The highest overlap that any term or region asks for.
        uniform: Whether every voxel has the weight 1 and the same overlap.
        total_m3: The weighted volume.
    """

    def __init__(self, cell: Cell, steps: Steps, with_empty_cell: bool) -> None:
        """Prepare for a search at some steps. It may also render each of them with nobody in the cell."""
        config = cell.setup.objective
        self.cell = cell
        self.grid = cell.grid
        self.config = config
        self.steps = steps
        self.layout = Layout(self.grid, len(steps), conservative=config.sampling == "conservative")
        if with_empty_cell:
            self.layout = self.layout.with_empty_cell()
        self.highest_overlap = max(overlap for _, overlap in config.overlaps())

        self._overlaps: dict[int | None, Overlaps] = {}
        self._gauges: dict[int | None, SeparationGauge] = {}
        self.uniform = not config.regions and config.weight_elsewhere in (None, 1)
        self.total_m3 = self.grid.volume_m3
        if not self.uniform:
            self.total_m3 = self.grid.voxel_m3 * float(self.weights.sum(dtype=float))

    @cached_property
    def importance(self) -> Importance:
        """Each voxel's weight and overlap."""
        return importance_of(self.config, self.grid, self.cell.scene)

    @cached_property
    def weights(self) -> Weights:
        """The voxels' weights, in the order of the blocks."""
        return self.layout.in_block_order(self.importance.weights)

    @property
    def solid(self) -> NDArray[np.bool_]:
        """The voxels inside structure, indexed [x, y, z]."""
        return self.cell.scene.prepared(Occupancy, self.grid).structure

    @cached_property
    def free_weights(self) -> Weights:
        """The same as `weights`, but 0 inside structure."""
        return self.weights * self.layout.in_block_order(~self.solid)

    def overlaps(self, overlap: int | None = None) -> Overlaps:
        """Return one overlap for every voxel, or with None each voxel's own, in the order of the blocks."""
        if overlap not in self._overlaps:
            own = self.layout.in_block_order(self.importance.overlaps)
            self._overlaps[overlap] = own if overlap is None else np.full_like(own, overlap)
        return self._overlaps[overlap]

    def gauge(self, overlap: int | None = None) -> SeparationGauge:
        """Return the gauge of the separation at one overlap, or with None at each voxel's own."""
        if overlap not in self._gauges:
            self._gauges[overlap] = SeparationGauge(self.cell, self.importance, overlap)
        return self._gauges[overlap]

    def covered_share(self, levels: Sequence[View]) -> float:
        """Return the share of the weighted free space that enough cameras can detect, given `count_levels`."""
        uncovered = uncovered_weight(levels, self.free_weights, self.overlaps())
        return max(1 - uncovered / self._free_weight, 0.0) if self._free_weight else 1.0

    def uncovered(self, levels: Sequence[View]) -> Masks:
        """Return the voxels that have a weight, but that fewer cameras detect than their overlap asks for."""
        uncovered = np.zeros(self.layout.blocks, np.uint16)
        for overlap, level in enumerate(levels, start=1):
            need_it = (self.overlaps() == overlap) & (self.weights > 0)
            uncovered |= np.packbits(need_it, bitorder="little").view(np.uint16) & ~level.detectable
        return uncovered

    def by_program(self, values: NDArray[Any], steps: Steps) -> list[NDArray[Any]]:
        """Split the values at some steps by the cell's alternative programs. Without any, all are one program's."""
        if not self.cell.scene.program_by_step:
            return [values]
        return [values[is_own[steps]] for is_own in self._is_step_of_program]

    def over_time(self, values: NDArray[Any], steps: Steps) -> NDArray[np.float64]:
        """Return, for each program, the mean or the worst of its values, as the objective's `over_time` says."""
        reduce = np.max if self.config.over_time == "worst" else np.mean
        return np.array([reduce(own) for own in self.by_program(values, steps)], float)

    @cached_property
    def _free_weight(self) -> float:
        return float(self.free_weights.sum(dtype=float))

    @cached_property
    def _is_step_of_program(self) -> list[NDArray[np.bool_]]:
        scene = self.cell.scene.prepared(Scene.with_denser_steps)
        return [np.isin(np.arange(scene.time_steps), steps) for steps in scene.steps_by_program()]
