"""Find where an arm can pass out of the cameras' sight: at the rim of the hidden space that is thick enough."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.rendering.silhouette import STEPS_PER_WORD
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.queries.occupancy import voxels_inside
from camera_placement.scene.queries.solids import interiors
from camera_placement.scene.queries.structure import Structure
from camera_placement.scene.scene import Role, Scene
from camera_placement.visibility.view import BLOCK_VOXELS, Layout, View

_ALL_STEPS = np.uint16(0xFFFF)


def rims_of(
    views: Sequence[View], layout: Layout, scene: Scene, structure: Structure, rng: np.random.Generator
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Return the time steps and the (n, 3) middles of cubes of eight hidden voxels that are next to a seen one.

    A cube comes once for each word of steps in which it is such a rim, at a step that `rng` picks.

    Args:
        views: What enough cameras see, for each overlap that applies anywhere.
        layout: The layout of the views.
        scene: What moves at its steps. A cube with its middle inside a part is left out.
        structure: The same for its solids.
        rng: Picks the steps.
    """
    grid = layout.grid
    half_m = grid.voxel_size_m / 2
    nx, ny, nz = grid.shape
    middles = VoxelGrid(tuple(grid.min_m + half_m), tuple(grid.max_m - half_m), (nx - 1, ny - 1, nz - 1))
    in_air = _outside(structure, middles)
    in_moving = voxels_inside(scene, middles, [Role.ROBOT, Role.OBJECT])
    steps, corners = [], []
    for view, layer in product(views, range(layout.layers)):
        step_count = min(layout.time_steps - layer * STEPS_PER_WORD, STEPS_PER_WORD)
        cubes = _hidden_words(view, layout, layer) & (_ALL_STEPS >> np.uint16(STEPS_PER_WORD - step_count))
        for axis in range(3):
            cubes = _part(cubes, axis, 0, -1) & _part(cubes, axis, 1, None)
        inner = cubes.copy()
        for axis in range(3):
            _part(inner, axis, 0, -1)[:] &= _part(cubes, axis, 1, None)
            _part(inner, axis, 1, None)[:] &= _part(cubes, axis, 0, -1)
        rims = cubes ^ inner
        for bit, inside in enumerate(in_moving[layer * STEPS_PER_WORD :][:STEPS_PER_WORD]):
            rims.T[inside] &= ~np.uint16(1 << bit)

        places = np.flatnonzero((rims != 0) & in_air)
        bits = np.unpackbits(rims.take(places).view(np.uint8), bitorder="little").reshape(-1, STEPS_PER_WORD)
        steps.append(layer * STEPS_PER_WORD + (bits * rng.integers(1, 256, bits.shape, np.uint8)).argmax(axis=1))
        corners.append(np.column_stack(np.unravel_index(places, rims.shape)[::-1]))
    return np.concatenate(steps), grid.min_m + (np.concatenate(corners) + 1) * grid.voxel_size_m


def _outside(structure: Structure, middles: VoxelGrid) -> NDArray[np.bool_]:
    """Return, indexed [z, y, x], which centres are outside all solids that have no room in them."""
    in_air = np.ones(middles.shape[::-1], bool)
    for solid in structure.solids:
        for window, inside in interiors(solid.outer.part, 0, middles) if solid.hollow is None else ():
            in_air.T[window] &= ~inside
    return in_air


def _hidden_words(view: View, layout: Layout, layer: int) -> NDArray[np.uint16]:
    """Return, indexed [z, y, x], the word of the steps of a layer at which each voxel is not seen free."""
    words = np.unpackbits(view.always.view(np.uint8), bitorder="little") * _ALL_STEPS
    words.reshape(-1, BLOCK_VOXELS)[view.blocks] |= view.words[:, layer]
    nx, ny, nz = layout.grid.shape
    return ~words.reshape(nz, ny, -1)[..., :nx]


def _part(array: NDArray[Any], axis: int, start: int, stop: int | None) -> NDArray[Any]:
    return array[(slice(None),) * axis + (slice(start, stop),)]
