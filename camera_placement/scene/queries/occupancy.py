"""Which voxels are filled by structure, robots and people. It is the same for every placement."""

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.queries.rooms import Solid
from camera_placement.scene.queries.solids import interiors
from camera_placement.scene.queries.structure import Structure
from camera_placement.scene.scene import Part, Role, Scene

Indices = tuple[NDArray[np.int64], ...]  # the x, y and z indices of some voxels


class Occupancy:
    """The voxels of a scene, by where their centres lie."""

    def __init__(self, scene: Scene, grid: VoxelGrid) -> None:
        self._scene = scene
        self._grid = grid

    @cached_property
    def moving(self) -> list[Indices]:
        """For each time step, the voxels inside robots, moving objects and people."""
        return voxels_inside(self._scene, self._grid, (Role.ROBOT, Role.OBJECT, Role.PERSON))

    @cached_property
    def structure(self) -> NDArray[np.bool_]:
        """The voxels inside static solids, indexed [x, y, z]. Rooms and what is see-through have none."""
        grid = self._grid
        solids = self._scene.prepared(Structure.of, (grid.min_m, grid.max_m)).solids
        return solid_voxels([solid for solid in solids if solid.outer.part.opaque], grid)


def solid_voxels(solids: Sequence[Solid], grid: VoxelGrid) -> NDArray[np.bool_]:
    """Return the voxels whose centres are inside some solids, indexed [x, y, z]."""
    filled = np.zeros(grid.shape, bool)
    for solid in solids:
        if solid.hollow is None:
            _fill(filled, solid.outer.part, grid)
        else:
            outer = _fill(np.zeros_like(filled), solid.outer.part, grid)
            hollow = _fill(np.zeros_like(filled), solid.hollow.part, grid)
            filled |= outer & ~hollow
    return filled


def voxels_inside(scene: Scene, grid: VoxelGrid, roles: Collection[Role]) -> list[Indices]:
    """Return, for each time step, the voxels whose centres are inside the moving parts that have some roles."""
    parts = [part for part in scene.parts if part.role in roles and part.opaque and part.inside != "air"]
    by_step = []
    for step in range(scene.time_steps):
        voxels = [np.empty((0, 3), np.int64)]
        for part in parts:
            for window, inside in interiors(part, step, grid) if part.is_present(step) else ():
                voxels.append(np.argwhere(inside) + [span.start for span in window])
        distinct = np.unique(np.ravel_multi_index(tuple(np.concatenate(voxels).T), grid.shape))
        by_step.append(np.unravel_index(distinct, grid.shape))
    return by_step


def _fill(filled: NDArray[np.bool_], part: Part, grid: VoxelGrid) -> NDArray[np.bool_]:
    for window, inside in interiors(part, 0, grid):
        filled[window] |= inside
    return filled
