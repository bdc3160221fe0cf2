"""Estimate the memory that a run needs, before any of it is taken."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from camera_placement.cameras.lens import Lens
from camera_placement.model.cell import Cell
from camera_placement.runtime.memory import require_memory
from camera_placement.scene.scene import Role, Scene
from camera_placement.scoring.objective import searches_empty_cell
from camera_placement.visibility.view import BLOCK_VOXELS, Layout

_COMPILER_BYTES = 300e6
_MASK_BYTES = 4  # of a block, in every view
_WORD_BYTES = 2 * BLOCK_VOXELS + 4  # of a block in a layer, with its index; a view lists only those that change
_PIXEL_BYTES = 12
_PIXEL_BYTES_PER_LAYER = 2
# At the peak of packing, which is several times what is kept.
_STATIC_FACE_BYTES = 200
_DYNAMIC_FACE_BYTES = 600
_VOXEL_BYTES = 20  # weights, overlaps and the masks of the analysis
_POSE_BYTES = 3 * 128
# What the separation keeps of each of the denser time steps: remembered distances, and sorted bricks of voxels.
_MOMENT_BYTES = 110_000
_MOMENT_BYTES_PER_VOXEL = 0.25
# The view cache keeps three placements while a fourth is rendered.
_PLACEMENTS_IN_A_SEARCH = 4
# Blocks stick out of a frustum, and distortion widens it.
_FRUSTUM_MARGIN = 2
# The space before and behind what moves, over its own. Five ceiling cameras round a walking person need about 1.
_SHADOW_MARGIN = 2


def estimate_bytes(
    cell: Cell, threads: int | None = None, *, searching: bool = False, models: Sequence[str] | None = None
) -> dict[str, float]:
    """Estimate the most memory that rendering adds to the loaded cell.

    Args:
        cell: The cell to render.
        threads: How many cameras may be rendered at once. The default is one for each processor.
        searching: Whether a solver runs, which keeps the views of several placements.
        models: The model of each camera, in place of the cell's own cameras.

    Returns:
        Bytes in three parts, each under the names of the cell file's keys that govern it.
    """
    layout = Layout(cell.grid, cell.scene.time_steps)
    if searching and searches_empty_cell(cell):
        layout = replace(layout, time_steps=cell.scene.prepared(Scene.with_denser_steps).time_steps).with_empty_cell()
    if models is None:
        models = [entry.model for entry in cell.setup.cameras for _ in entry.names]
    lenses = [cell.lenses[model] for model in models if model in cell.lenses]
    views_at_once = max(1, min(threads or os.cpu_count() or 1, len(lenses)))

    pixels = max((lens.width_px * lens.height_px for lens in lenses), default=0)
    image_bytes = 2 * views_at_once * pixels * (_PIXEL_BYTES + _PIXEL_BYTES_PER_LAYER * layout.layers)
    volume = cell.setup.volume
    volume_key = "volume.shape" if volume and volume.shape else "volume.voxel_size"
    return {
        f"{volume_key}, time_steps and cameras": _voxel_bytes(cell, layout, lenses, views_at_once, searching),
        "camera_models (width) and time_steps": image_bytes,
        "cell (the faces of its meshes)": _COMPILER_BYTES + _scene_bytes(cell.scene),
    }


def check_memory(
    cell: Cell, threads: int | None = None, *, searching: bool = False, models: Sequence[str] | None = None
) -> None:
    """Refuse a run that would not fit, naming the keys that weigh most. The arguments are `estimate_bytes`'s."""
    needs = estimate_bytes(cell, threads, searching=searching, models=models)
    keys = max(needs, key=needs.__getitem__)
    work = "a search" if searching else "an evaluation"
    require_memory(sum(needs.values()), f"{keys}: {work}", "make these coarser or fewer")


def _voxel_bytes(cell: Cell, layout: Layout, lenses: Sequence[Lens], views_at_once: int, searching: bool) -> float:
    """Return the bytes of all that grows with the number of voxels."""
    # For each array of blocks that is alive at once, the share of the blocks that it lists step by step.
    changing = _share_that_changes(cell)
    kept_views = [changing * _share_in_view(lens, cell.grid.volume_m3) for lens in lenses]
    overlap_counters = max(overlap for _, overlap in cell.setup.objective.overlaps())
    if searching:
        kept_views *= _PLACEMENTS_IN_A_SEARCH
        overlap_counters *= 2
    # The views in the making and the counters have room for every block.
    shares = kept_views + [1] * (views_at_once + overlap_counters)
    block_bytes = sum(_MASK_BYTES + share * layout.layers * _WORD_BYTES for share in shares)
    moment_bytes = _MOMENT_BYTES + cell.grid.count * _MOMENT_BYTES_PER_VOXEL
    moments = cell.scene.denser().time_steps if cell.scene.names(Role.ROBOT) else 0
    return layout.blocks * block_bytes + cell.grid.count * _VOXEL_BYTES + moments * moment_bytes


def _scene_bytes(scene: Scene) -> float:
    """Return the bytes of the faces and poses, packed for rendering. Parts that share a mesh share its faces."""
    meshes = {part.mesh for part in scene.parts}
    moving = {part.mesh for part in scene.parts if part.dynamic}
    static_faces = sum(len(mesh.faces) for mesh in meshes - moving)
    moving_faces = sum(len(mesh.faces) for mesh in moving)
    poses = sum(len(part.world_from_mesh) for part in scene.parts)
    return static_faces * _STATIC_FACE_BYTES + moving_faces * _DYNAMIC_FACE_BYTES + poses * _POSE_BYTES


def _share_that_changes(cell: Cell) -> float:
    """Return the share of a view's blocks that change over time, on average.

    A camera that looks at a person from near by may have more.
    """
    size_m = cell.grid.voxel_size_m
    moving_m3 = 0.0
    for part in cell.scene.parts:
        if not part.dynamic:
            continue
        thin_m, wide_m, long_m = np.sort(np.ptp(part.mesh.bounds_m, axis=0)) + size_m.max()
        moving_m3 += (thin_m + BLOCK_VOXELS * size_m[0]) * wide_m * long_m
    return min(1.0, _SHADOW_MARGIN * moving_m3 * cell.scene.time_steps / cell.grid.volume_m3)


def _share_in_view(lens: Lens, volume_m3: float) -> float:
    """Return the share of the volume that a lens can reach. A view keeps nothing of the rest."""
    if lens.far_m > 1e6 or lens.distortion_model == "equidistant":  # A fisheye reaches sideways without end.
        return 1
    frustum_m3 = lens.far_m**3 / 3 * lens.width_px / lens.fx_px * lens.height_px / lens.fy_px
    return min(1, _FRUSTUM_MARGIN * frustum_m3 / volume_m3) if volume_m3 else 1
