"""Warn of collision shapes that fill a place where a person could be, such as the room under a table."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from camera_placement.config.world import WorkCellConfig
from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.loading.link_shapes import link_shapes
from camera_placement.loading.mesh_store import MeshStore
from camera_placement.scene.articulation import LinkShape
from camera_placement.scene.description import Description
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.queries.solids import interiors
from camera_placement.scene.queries.surface_points import surface_points_m
from camera_placement.scene.scene import Part, Role

_FINEST_VOXEL_M = 0.1
_MOST_VOXELS_A_SIDE = 60
_SMALLEST_OPENING_M = 0.3  # A person needs at least a cube of this size,
_LEAST_VOLUME_M3 = 0.07  # and this much space in all.


def warn_of_coarse_links(
    description: Description, config: WorkCellConfig, shapes: Sequence[LinkShape], context: ReadContext
) -> None:
    """Compare the `shapes` that are used for each link of a description with its visual ones."""
    if config.geometry == "visual":
        return
    by_link: dict[str, list[LinkShape]] = {}
    for shape in shapes:
        if shape.inside == "auto" and shape.opaque:
            by_link.setdefault(shape.name, []).append(shape)

    # The visual shapes change no figure, so they are not recorded as inputs.
    aside = ReadContext(context.locator)
    store = MeshStore(config.gltf_up, aside)
    for link in description.links:
        if not link.collisions or not link.visuals or link.collisions is link.visuals:
            continue
        collisions = _as_parts(by_link.get(link.name, ()))
        if not _could_hold_a_person(collisions):
            continue
        try:
            visuals = _as_parts(link_shapes(replace(description, links=(link,)), "visual", (), store, aside))
        except InputError:
            context.note(f"the visual shape of '{link.name}' cannot be read, so its collision shape is taken on trust")
            continue
        if volume_m3 := _open_volume_m3(collisions, visuals):
            context.warn(
                f"the collision shape of '{link.name}' fills about {volume_m3:.2g} m3 that its visual shape leaves "
                "open, and a person there is not counted; make it visual in cell.link_geometry, or list it in "
                "cell.hollow"
            )


def _as_parts(shapes: Iterable[LinkShape]) -> list[Part]:
    return [shape.placed(Role.STRUCTURE, np.eye(4)[None]) for shape in shapes]


def _could_hold_a_person(parts: Sequence[Part]) -> bool:
    """Return whether any of some parts is large enough for `_open_volume_m3` to find anything."""
    sizes_m = [np.ptp(part.mesh.bounds_m, axis=0) for part in parts]
    return any(size_m.min() >= _SMALLEST_OPENING_M and size_m.prod() >= _LEAST_VOLUME_M3 for size_m in sizes_m)


def _open_volume_m3(collisions: Sequence[Part], visuals: Sequence[Part]) -> float:
    """Return how much space inside a link's collision shapes a person could reach, or 0 if it is too small for one.

    This goes by the link's visual shapes, which need not be closed.
    """
    grid = _grid_around(collisions)
    solid = np.zeros(grid.shape, bool)
    for part in collisions:
        for window, inside in interiors(part, 0, grid):
            solid[window] |= inside

    # The grid has a margin at its sides and top, but none below: a cabinet without a bottom stands on the floor.
    pieces, _ = ndimage.label(~_touched(visuals, grid))
    rim = np.concatenate([pieces[[0, -1]].ravel(), pieces[:, [0, -1]].ravel(), pieces[:, :, -1].ravel()])
    reachable = np.isin(pieces, rim[rim > 0])

    cube = np.ones(np.maximum(np.round(_SMALLEST_OPENING_M / grid.voxel_size_m), 2).astype(int), bool)
    volume_m3 = float(ndimage.binary_opening(solid & reachable, cube).sum()) * grid.voxel_m3
    return volume_m3 if volume_m3 >= _LEAST_VOLUME_M3 else 0.0


def _grid_around(parts: Sequence[Part]) -> VoxelGrid:
    corners_m = np.concatenate([part.box_corners_m()[0] for part in parts])
    voxel_m = max(_FINEST_VOXEL_M, float(np.ptp(corners_m, axis=0).max()) / _MOST_VOXELS_A_SIDE)
    low_m = corners_m.min(axis=0) - voxel_m * np.array([2, 2, 0])
    shape = np.ceil((corners_m.max(axis=0) - low_m) / voxel_m).astype(int) + 2
    return VoxelGrid(tuple(low_m.tolist()), tuple((low_m + shape * voxel_m).tolist()), tuple(shape.tolist()))


def _touched(parts: Sequence[Part], grid: VoxelGrid) -> NDArray[np.bool_]:
    """Return the voxels that the parts' surfaces pass through."""
    touched = np.zeros(grid.shape, bool)
    for part in parts:
        # A mesh in the wrong unit would give points without end.
        spacing_m = max(grid.voxel_size_m.min() / 2, np.ptp(part.mesh.bounds_m, axis=0).max() / 200)
        pose = part.world_from_mesh[0]
        points_m = surface_points_m(part.mesh, spacing_m) @ pose[:3, :3].T + pose[:3, 3]
        voxels = np.floor((points_m - grid.min_m) / grid.voxel_size_m).astype(int)
        in_grid = ((voxels >= 0) & (voxels < grid.shape)).all(axis=1)
        touched[tuple(voxels[in_grid].T)] = True
    return touched
