"""Score and look through given cameras."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.validation import dotted
from camera_placement.errors import InputError, blame
from camera_placement.model.cell import Cell
from camera_placement.model.result import Metrics, ObjectiveValue, PlacedCamera, Score
from camera_placement.scene.scene import Scene
from camera_placement.scoring.memory import check_memory
from camera_placement.scoring.objective import Objective
from camera_placement.scoring.separation.gauge import Sighting
from camera_placement.scoring.survey import Survey
from camera_placement.scoring.worst_program import worst_of
from camera_placement.visibility.overlap import count_bits, count_cameras, count_identical, count_levels
from camera_placement.visibility.renderer import Camera, Observation, Renderer
from camera_placement.visibility.view import Layout, View


class Sightings(NamedTuple):
    """What cameras find at one time step: with the people in the cell, and with nobody."""

    seen: Sighting
    empty: Sighting


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """What the cameras of a placement know together. Its k is the objective's `overlap`, for every voxel."""

    _layout: Layout
    _shared: View

    def covered(self) -> NDArray[np.bool_]:
        """Return the voxels that at least k cameras can detect, as booleans like those of `hull`."""
        return self._layout.voxels(self._shared.detectable)

    def hull(self, step: int) -> NDArray[np.bool_]:
        """Return the visual hull: all the space that the cameras cannot show to be free of people.

            hull = {voxel : fewer than k cameras see it free}     (equations 8, 9 and 11 of the paper)

        Structure and blind space are part of it. It fills `hull.sum() * cell.grid.voxel_m3` cubic metres.

        Args:
            step: The index of the time step, from 0.

        Returns:
            Booleans of shape `cell.grid.shape`, indexed [x, y, z].
        """
        _check_step(step, self._layout.time_steps)
        return self._layout.voxels(~self._shared.identical(step))

    def hull_at(self, step: int, indices: tuple[NDArray[np.int64], ...]) -> NDArray[np.bool_]:
        """The same as `hull(step)[indices]`, without the whole array."""
        _check_step(step, self._layout.time_steps)
        return ~self._layout.voxels_at(self._shared.identical(step), indices)

    def metrics(self) -> Metrics:
        """Return the volumes of the covered space and of the hull in cubic metres, without any weights."""
        layout = self._layout
        grid = self._layout.grid
        hulls = (grid.count - count_identical(self._shared, layout.time_steps)).tolist()
        return Metrics(
            volume_m3=grid.volume_m3,
            covered_m3=grid.volume_m3 * count_bits(self._shared.detectable) / grid.count,
            hull_m3=grid.volume_m3 * sum(hulls) / (grid.count * layout.time_steps),
            hull_m3_by_step=tuple(grid.volume_m3 * hull / grid.count for hull in hulls),
        )


class Simulator:
    """Simulates cameras in one cell. Preparing the cell takes time, so keep one to try many placements."""

    def __init__(self, cell: Cell, threads: int | None = None, *, renderer: Renderer | None = None) -> None:
        """Prepare a cell for rendering.

        Args:
            cell: The cell, as `load_cell` returns it. It must have a volume.
            threads: How many threads render. None uses every core. It changes no figure.
            renderer: One of the same structure, which saves packing that again.
        """
        self.cell = cell
        self.grid = cell.grid
        self.threads = threads
        check_memory(cell, threads)
        self.objective = Objective(cell)
        self.space = self.objective.space
        self.renderer = Renderer(cell.scene, threads) if renderer is None else renderer.with_motion(cell.scene)
        self.layout = Layout(self.grid, cell.scene.time_steps, self.space.layout.conservative)

    @cached_property
    def programs(self) -> dict[str, "Simulator"]:
        """A simulator of each of the cell's alternative programs, by name."""
        cell = self.cell
        return {name: Simulator(cell.program(name), self.threads, renderer=self.renderer) for name in cell.programs}

    @cached_property
    def objective_renderer(self) -> Renderer:
        """The renderer of views in the objective's layout, which may have other time steps than the cell."""
        if not self.space.layout.empty_steps:
            return self.renderer
        return self.renderer_at(self.space.steps)

    def renderer_at(self, steps: NDArray[np.int64]) -> Renderer:
        """Return a renderer of some of the time steps of `Scene.with_denser_steps`."""
        return self.renderer.with_motion(self.cell.scene.prepared(Scene.with_denser_steps).at_steps(steps))

    def observe(self, camera: PlacedCamera, step: int = 0) -> Observation:
        """Look through one camera.

        Args:
            camera: Its pose, and one of the cell's models.
            step: The index of the time step, from 0.

        Returns:
            Its depth images in metres, its foreground mask, and the colour that it gives each voxel.
        """
        _check_step(step, self.cell.scene.time_steps)
        return self.renderer.observe(self.optics([camera])[0], self.grid, step, self.layout.conservative)

    def reconstruct(self, cameras: Sequence[PlacedCamera]) -> Reconstruction:
        """Return the covered space and the visual hull of the placement `cameras`."""
        return self.combine(self.views(cameras))

    def camera_counts(self, cameras: Sequence[PlacedCamera]) -> NDArray[np.uint8]:
        """Return how many of `cameras` can detect each voxel, in an array of shape `cell.grid.shape`."""
        survey = self.survey_at_rest(cameras)
        return count_cameras(survey.views, survey.layout)

    def sightings(self, cameras: Sequence[PlacedCamera], steps: Sequence[int]) -> Iterator[Sightings]:
        """Yield the hiding places and the nearest suspect of a placement, at each of some time steps."""
        layout = replace(self.layout, time_steps=len(steps)).with_empty_cell()
        views = self.renderer_at(np.array(steps)).views(self.optics(cameras), layout)
        levels = count_levels(views, layout, self.space.highest_overlap)
        gauge = self.space.gauge()
        for index, step in enumerate(steps):
            yield Sightings(gauge.seen(levels, layout, index, step), gauge.empty(levels, layout, index, step))

    def score(self, cameras: Sequence[PlacedCamera]) -> Score:
        """Score a placement, without checking its constraints.

        Args:
            cameras: The placement. The names must differ, and there must be at least as many as the overlap.

        Returns:
            Its volumes in cubic metres and the objective's value, each the worst of any program. It has no analysis.
        """
        if self.programs:
            return worst_of({name: simulator.score(cameras) for name, simulator in self.programs.items()})
        survey = self.survey(cameras)
        config = self.space.config
        metrics = Reconstruction(self.layout, survey.levels[config.overlap - 1]).metrics()
        if any(term.needs_empty_cell for term in self.objective.terms):
            denser_views = self.objective_renderer.views(self.optics(cameras), self.space.layout)
            survey = Survey(self.space, denser_views, models=survey.models)
        value = self.objective.value(self.objective.cost(survey))
        return Score(
            cameras=tuple(cameras),
            objective=ObjectiveValue(kind=config.kind, overlap=config.overlap, value=value),
            metrics=metrics,
        )

    def survey(self, cameras: Sequence[PlacedCamera]) -> Survey:
        """The survey of a whole placement at the cell's own time steps. It has volumes, but no distances."""
        return Survey(self.space, self.views(cameras), self.layout, models=[camera.model for camera in cameras])

    def survey_at_rest(self, cameras: Sequence[PlacedCamera]) -> Survey:
        """The survey of a placement at no time step. It is quick, and has only what is covered and what is blind."""
        layout = replace(self.layout, time_steps=0)
        return Survey(self.space, self.renderer.views(self.optics(cameras), layout), layout)

    def views(self, cameras: Sequence[PlacedCamera]) -> list[View]:
        """The views of a whole placement, in `layout`."""
        for key, overlap in self.space.config.overlaps():
            if len(cameras) < overlap:
                raise InputError(f"objective.{dotted(key)}: is {overlap}, more than the {len(cameras)} camera(s)")
        repeated = [name for name, count in Counter(camera.name for camera in cameras).items() if count > 1]
        if repeated:
            raise InputError(f"cameras: two cameras are named '{repeated[0]}'")
        return self.renderer.views(self.optics(cameras), self.layout)

    def combine(self, views: Sequence[View]) -> Reconstruction:
        """What some of a placement's views know together."""
        return Reconstruction(self.layout, count_levels(views, self.layout, self.space.config.overlap)[-1])

    def optics(self, cameras: Sequence[PlacedCamera]) -> list[Camera]:
        """Each camera's lens and pose."""
        found = []
        for camera in cameras:
            with blame(f"camera '{camera.name}'"):
                found.append((self.cell.lens(camera.model), camera.pose))
        return found


def _check_step(step: int, time_steps: int) -> None:
    if not 0 <= step < time_steps:
        raise InputError(f"step: must be between 0 and {time_steps - 1}, not {step}")
