"""The hull and blind space as binary STL, voxel for voxel."""

from collections.abc import Iterator, Sequence

import numpy as np
import trimesh
from numpy.typing import NDArray

from camera_placement.model.result import PlacedCamera
from camera_placement.report.voxel_surface import surface_triangles
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scoring.simulator import Simulator


def mesh_files(simulator: Simulator, cameras: Sequence[PlacedCamera]) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of the blind space's file, then of the hull's file at each time step.

    They are made one at a time, because there may be a thousand.
    """
    yield "meshes/blind.stl", _stl(simulator.survey_at_rest(cameras).blind, simulator.grid)
    reconstruction = simulator.reconstruct(cameras)
    for step in range(simulator.cell.scene.time_steps):
        yield f"meshes/hull_{step:04}.stl", _stl(reconstruction.hull(step), simulator.grid)


def _stl(mask: NDArray[np.bool_], grid: VoxelGrid) -> bytes:
    corners_m = surface_triangles(mask, grid).reshape(-1, 3)
    faces = np.arange(len(corners_m)).reshape(-1, 3)
    mesh = trimesh.Trimesh(corners_m, faces, process=False)
    return trimesh.exchange.stl.export_stl(mesh)
