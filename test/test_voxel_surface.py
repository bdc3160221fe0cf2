import numpy as np
import pytest
import trimesh

from camera_placement.report.voxel_surface import surface_triangles
from camera_placement.vision.grid import VoxelGrid

GRID = VoxelGrid((1, 2, 3), (2.4, 3.5, 5), (7, 5, 4))


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_the_surface_encloses_the_voxels(share):
    mask = np.random.default_rng(0).random(GRID.shape) < share
    enclosed = trimesh.triangles.mass_properties(surface_triangles(mask, GRID))
    assert enclosed.volume == pytest.approx(mask.sum() * GRID.voxel_m3)
    assert enclosed.center_mass == pytest.approx(GRID.min_m + (np.argwhere(mask).mean(axis=0) + 0.5) * [0.2, 0.3, 0.5])


@pytest.mark.parametrize(("filled", "triangles"), [(True, 12), (False, 0)])
def test_flat_sides_are_merged(filled, triangles):
    assert len(surface_triangles(np.full(GRID.shape, filled), GRID)) == triangles
