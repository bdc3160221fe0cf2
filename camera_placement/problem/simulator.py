"""Score and look through given cameras."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError, blame
from camera_placement.problem.cell import Cell
from camera_placement.problem.memory import check_memory
from camera_placement.problem.result import Metrics, ObjectiveValue, PlacedCamera, Score
from camera_placement.vision.overlap import count_bits, count_identical, shared_bits
from camera_placement.vision.renderer import Camera, Observation, Renderer
from camera_placement.vision.view import Bits, Layout


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """What the cameras of a placement know together, at the objective's overlap. Arrays are indexed [x, y, z]."""

    _layout: Layout
    _bits: Bits

    def covered(self) -> NDArray[np.bool_]:
        """The voxels that enough cameras can detect."""
        return self._layout.detectable(self._bits)

    def hull(self, step: int) -> NDArray[np.bool_]:
        """The voxels that too few cameras see free at a time step."""
        _check_step(step, self._layout.time_steps)
        return ~self._layout.identical(self._bits, step)

    def metrics(self) -> Metrics:
        """The volumes of these sets."""
        layout, grid = self._layout, self._layout.grid
        hulls = [grid.count - count_identical(self._bits, layout, step) for step in range(layout.time_steps)]
        return Metrics(
            volume_m3=grid.volume_m3,
            covered_m3=grid.volume_m3 * count_bits(layout.layer(self._bits, layout.step_layers)) / grid.count,
            hull_m3=grid.volume_m3 * sum(hulls) / (grid.count * layout.time_steps),
            hull_m3_by_step=tuple(grid.volume_m3 * hull / grid.count for hull in hulls),
        )


class Simulator:
    """A cell made ready for rendering. Keep one to try many placements."""

    def __init__(self, cell: Cell, threads: int | None = None) -> None:
        self.cell, self.grid = cell, cell.grid
        check_memory(cell, threads)
        self.renderer = Renderer(cell.scene, threads)

    def observe(self, camera: PlacedCamera, step: int = 0) -> Observation:
        """One camera's depth images, foreground mask and coloured voxels at one time step."""
        _check_step(step, self.cell.scene.time_steps)
        return self.renderer.observe(self._optics(camera), self.grid, step)

    def reconstruct(self, cameras: Sequence[PlacedCamera]) -> Reconstruction:
        """The covered space and the visual hull of a placement."""
        overlap = self.cell.setup.objective.overlap
        if len(cameras) < overlap:
            raise InputError(f"objective.overlap: is {overlap}, more than the {len(cameras)} camera(s)")
        if repeated := [name for name, count in Counter(camera.name for camera in cameras).items() if count > 1]:
            raise InputError(f"cameras: two cameras are named '{repeated[0]}'")
        layout = Layout(self.grid, self.cell.scene.time_steps, coverage=True)
        views = self.renderer.views([self._optics(camera) for camera in cameras], layout)
        return Reconstruction(layout, shared_bits(views, layout, overlap))

    def camera_counts(self, cameras: Sequence[PlacedCamera]) -> NDArray[np.uint8]:
        """How many cameras can detect each voxel, indexed [x, y, z]."""
        layout, counts = Layout(self.grid, 0, coverage=True), np.zeros(self.grid.shape, np.uint8)
        for view in self.renderer.views([self._optics(camera) for camera in cameras], layout):
            counts += layout.detectable(shared_bits([view], layout, 1))
        return counts

    def score(self, cameras: Sequence[PlacedCamera]) -> Score:
        """The metrics of a placement, and its value on the cell's objective."""
        metrics, objective = self.reconstruct(cameras).metrics(), self.cell.setup.objective
        value = metrics.hull_m3 if objective.kind == "hull" else metrics.covered_m3
        return Score(
            cameras=tuple(cameras),
            objective=ObjectiveValue(kind=objective.kind, overlap=objective.overlap, value=value),
            metrics=metrics,
        )

    def _optics(self, camera: PlacedCamera) -> Camera:
        with blame(f"camera '{camera.name}'"):
            return self.cell.lens(camera.model), camera.pose


def _check_step(step: int, time_steps: int) -> None:
    if not 0 <= step < time_steps:
        raise InputError(f"step: must be between 0 and {time_steps - 1}, not {step}")
