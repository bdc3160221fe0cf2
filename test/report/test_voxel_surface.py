import numpy as np
import pytest
import trimesh
from support.internals import VoxelGrid

from camera_placement.report.voxel_surface import bounded_surface, count_tiles, surface_triangles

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


@pytest.mark.parametrize(("limit", "exact"), [(10_000, True), (60, False), (12, False)])
def test_a_bounded_surface_hides_no_voxel(limit, exact):
    mask = np.random.default_rng(1).random(GRID.shape) < 0.15
    corners_m, block = bounded_surface(mask, GRID, limit)
    assert len(corners_m) <= limit
    assert (block == 1) == exact
    assert ((corners_m >= GRID.min_m) & (corners_m <= GRID.max_m)).all()
    # The winding number of the surface round each voxel's centre.
    centres_m = GRID.min_m + (np.argwhere(np.ones(GRID.shape)) + 0.5) * GRID.voxel_size_m
    rays = corners_m - centres_m[:, None, None]
    rays /= np.linalg.norm(rays, axis=-1, keepdims=True)
    angles = np.arctan2(np.linalg.det(rays), 1 + (rays * np.roll(rays, 1, axis=2)).sum(axis=(2, 3)))
    inside = (angles.sum(axis=1) / (2 * np.pi)).reshape(GRID.shape) > 0.5
    assert inside[mask].all()
    assert (inside == mask).all() == exact


@pytest.mark.parametrize(("limit", "exact"), [(1000, True), (20, False)])
def test_tiles_cover_the_layer_and_never_overstate_a_count(limit, exact):
    counts = np.random.default_rng(2).integers(0, 4, GRID.shape[:2], np.uint8)
    tiles, drawn = count_tiles(counts, GRID, 1, limit), np.full(counts.shape, 9)
    for count, corners_m in tiles.items():
        assert corners_m[..., 2] == pytest.approx(3.75)
        for triangle in np.rint((corners_m - GRID.min_m) / GRID.voxel_size_m).astype(int):
            (x, y, _), (x_end, y_end, _) = triangle.min(axis=0), triangle.max(axis=0)
            drawn[x:x_end, y:y_end] = count
    assert sum(map(len, tiles.values())) <= limit
    assert (drawn <= counts).all()
    assert (drawn == counts).all() == exact
