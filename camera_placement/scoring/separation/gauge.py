"""From the cameras' views to the distances that a monitor of the cell would report.

At each time step, with H the hull and E the *empty hull*, which is the hull with nobody in the cell:

    suspects = hiding places of H, and every large piece of H - E
    true     = distance from the robots to the nearest person
    seen     = distance from the robots to the nearest suspect
    empty    = distance from the robots to the nearest hiding place of E

Time steps here are those of `Scene.with_denser_steps`, which begins with the cell's own.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.model.cell import Cell
from camera_placement.rendering.silhouette import STEPS_PER_WORD
from camera_placement.runtime.kernel import kernel
from camera_placement.runtime.lanes import bits_of, load
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.queries.occupancy import Occupancy, voxels_inside
from camera_placement.scene.queries.robot_surface import Gap, RobotSurface
from camera_placement.scene.scene import Role, Scene
from camera_placement.scoring.importance import Importance
from camera_placement.scoring.separation.hiding_boxes import HidingBoxes
from camera_placement.scoring.separation.nearest_voxel import NearestVoxel
from camera_placement.visibility.view import BLOCK_VOXELS, Layout, Masks, View


class Moment(NamedTuple):
    """What is known of a time step before any camera is placed.

    Attributes:
        person: How far the nearest person is from the robots.
        voxels: The voxels by their distance from the robots.
        robot_blocks: The blocks that have a voxel inside a robot or a moving object.
        robot_masks: Those voxels.
    """

    person: Gap
    voxels: NearestVoxel
    robot_blocks: NDArray[np.int64]
    robot_masks: Masks


class Moments:
    """The `Moment` of each time step of a scene with a moving robot, worked out when it is first needed."""

    def __init__(self, scene: Scene, grid: VoxelGrid, horizon_m: float) -> None:
        self._scene = scene.prepared(Scene.with_denser_steps)
        self._layout = Layout(grid, 0)
        self._horizon_m = horizon_m
        self._known: dict[int, Moment] = {}
        self.surface = RobotSurface(self._scene)

    def __getitem__(self, step: int) -> Moment:
        if step not in self._known:
            now = self._scene.at_steps(np.array([step]))
            (inside,) = voxels_inside(now, self._layout.grid, [Role.ROBOT, Role.OBJECT])
            self._known[step] = Moment(
                self.surface.gap_to_people(step, self._horizon_m),
                NearestVoxel(self._layout, self.surface, step, self._horizon_m),
                *self._layout.sparse_masks(inside),
            )
        return self._known[step]


class Sighting(NamedTuple):
    """The hiding places of a hull at one time step, and the nearest suspect."""

    hiding_places: Masks
    nearest: Gap


class SeparationGauge:
    """Measures placements in one cell. Each method takes `levels`, the result of `count_levels` for the cameras' views.

    Their layout must be one `with_empty_cell`. An `index` counts its time steps, and `step` says which that is.

    Attributes:
        horizon_m: The distance at which all measuring ends.
        has_robot: Whether any link moves. Otherwise there are hiding places, but every distance is the horizon.
    """

    def __init__(self, cell: Cell, importance: Importance, overlap: int | None = None) -> None:
        """Prepare to measure at one overlap everywhere, or with None at each voxel's own."""
        config = cell.setup.analysis
        grid = cell.grid
        layout = Layout(grid, 0)
        self._cell = cell
        self.horizon_m = config.horizon
        self.has_robot = bool(cell.scene.names(Role.ROBOT))
        self._boxes = HidingBoxes(layout, config.hiding_size)
        self._least_voxels = int(np.clip(math.ceil((config.least_volume - 1e-12) / grid.voxel_m3), 1, grid.count + 1))

        counts = (importance.weights > 0) & ~cell.scene.prepared(Occupancy, grid).structure
        overlaps = importance.overlaps if overlap is None else np.full_like(importance.overlaps, overlap)
        used_overlaps = np.flatnonzero(np.bincount(overlaps[counts])).tolist()
        self.free_by_overlap = {each: layout.masks(counts & (overlaps == each)) for each in used_overlaps}

    @cached_property
    def moments(self) -> Moments:
        """The time steps, which all gauges of a scene share. The cell must have a moving robot."""
        return self._cell.scene.prepared(Moments, self._cell.grid, self.horizon_m)

    def true(self, step: int) -> Gap:
        """Return the distance to the nearest person."""
        return self.moments[step].person if self.has_robot else Gap(self.horizon_m)

    def seen(self, levels: Sequence[View], layout: Layout, index: int, step: int) -> Sighting:
        """Return what the cameras find with the people in the cell."""
        hull = self._hull(levels, index, step)
        places = self._boxes.places(hull)
        if not self.has_robot:
            return Sighting(places, Gap(self.horizon_m))
        caused_by_people = hull & ~self.empty_hull(levels, layout, index, step)
        return Sighting(places, self.moments[step].voxels.among(places, caused_by_people, self._least_voxels))

    def empty(self, levels: Sequence[View], layout: Layout, index: int, step: int) -> Sighting:
        """Return what the cameras find with nobody in the cell."""
        places = self._boxes.places(self.empty_hull(levels, layout, index, step))
        return Sighting(places, self.moments[step].voxels.among(places) if self.has_robot else Gap(self.horizon_m))

    def empty_hull(self, levels: Sequence[View], layout: Layout, index: int, step: int) -> Masks:
        """Return the hull with nobody in the cell."""
        return self._hull(levels, layout.first_empty_step + index, step)

    def near_m3(self, voxels: Masks, step: int, distance_m: float) -> float:
        """Return roughly the volume of the voxels within a distance of the robots, and never less."""
        return self.moments[step].voxels.count_near(voxels, distance_m) * self._cell.grid.voxel_m3

    def _hull(self, levels: Sequence[View], index: int, step: int) -> Masks:
        """Return the voxels that too few cameras see free, less those in solids or robots, or of weight 0."""
        hull = np.zeros_like(levels[0].always)
        for overlap, free in self.free_by_overlap.items():
            _add_unseen(levels[overlap - 1], index, free, hull)
        if self.has_robot:
            moment = self.moments[step]
            hull[moment.robot_blocks] &= ~moment.robot_masks
        return hull


@kernel
def _add_unseen(view: View, step: int, wanted: Masks, hull: Masks) -> None:
    """Add to `hull`, which has none of them yet, the `wanted` voxels that are not identical at a step of the view."""
    always = view.always
    for block in range(len(hull)):
        hull[block] |= wanted[block] & ~always[block]

    step_bit = 1 << (step % STEPS_PER_WORD)
    first_word = step // STEPS_PER_WORD * BLOCK_VOXELS
    for block in view.blocks:
        identical = bits_of((load(view.words, first_word) & step_bit) != 0)
        hull[block] &= ~(wanted[block] & identical)
        first_word += view.words.shape[1] * BLOCK_VOXELS
