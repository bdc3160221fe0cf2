"""Coarser robots and people, on which a search can rank placements. No figure that is reported comes from them."""

from dataclasses import replace

import numpy as np

from camera_placement.scene.coarsening import coarsened
from camera_placement.scene.scene import Mesh, Scene
from camera_placement.scoring.simulator import Simulator
from camera_placement.visibility.renderer import Renderer

_DETAIL_VOXELS = 0.5  # Finer detail than this changes a hull by too little to matter to a ranking.
_FEWEST_FACES = 20_000  # With fewer moving faces, most of a view's time goes into its voxels.
_LEAST_SAVING = 2  # A mesh is only replaced by one with so many times fewer faces.


def ranking_renderer(simulator: Simulator) -> Renderer | None:
    """Return a renderer whose moving meshes are about as coarse as the voxels, or None if the search needs none.

    Distances get none. They turn on single voxels, so a placement could pass on coarse meshes and fail on the real.
    """
    scene = simulator.cell.scene
    layout = simulator.space.layout
    if not layout.time_steps or layout.empty_steps or scene.dynamic_faces < _FEWEST_FACES:
        return None

    coarse_scene = scene.prepared(_with_coarse_motion, _DETAIL_VOXELS * float(layout.grid.voxel_size_m.min()))
    if coarse_scene.dynamic_faces * _LEAST_SAVING > scene.dynamic_faces:
        return None
    return simulator.renderer.with_motion(coarse_scene)


def _with_coarse_motion(scene: Scene, detail_m: float) -> Scene:
    moving = dict.fromkeys(part.mesh for part in scene.parts if part.dynamic)
    coarse = {mesh: _coarse(mesh, detail_m) for mesh in moving}
    parts = tuple(replace(part, mesh=coarse[part.mesh]) if part.dynamic else part for part in scene.parts)
    return Scene(scene.frame, scene.times_s, parts, program_by_step=scene.program_by_step)


def _coarse(mesh: Mesh, detail_m: float) -> Mesh:
    coarse = coarsened(mesh, float(np.ptp(mesh.bounds_m, axis=0).max()) / detail_m)
    return coarse if 0 < _LEAST_SAVING * len(coarse.faces) <= len(mesh.faces) else mesh
