"""Only the near side of a convex mesh is drawn, and that must never show."""

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from support import ray_caster
from support.internals import Mesh
from support.lenses import LENSES
from support.scenes import box, camera, cell_of, poses, random_rotations, structure

from camera_placement.api import Simulator
from camera_placement.rendering.clusters import wound_outwards

CUBE = box([-1, -1, -1], [1, 1, 1])
DENTED = np.where((CUBE.vertices_m == 1).all(axis=1, keepdims=True), 0.2, CUBE.vertices_m)
TOP_AND_BOTTOM = CUBE.faces[np.ptp(CUBE.vertices_m[CUBE.faces, 2], axis=1) == 0]


@pytest.mark.parametrize(
    ("vertices_m", "faces", "convex"),
    [
        (CUBE.vertices_m, CUBE.faces, True),
        (CUBE.vertices_m, CUBE.faces[:, ::-1], True),
        (CUBE.vertices_m, CUBE.faces[1:], False),
        (DENTED, CUBE.faces, False),
        (CUBE.vertices_m * [1, 1, 0], CUBE.faces, False),
        (CUBE.vertices_m, np.vstack([TOP_AND_BOTTOM[[0, -1]], TOP_AND_BOTTOM[[0, -1], ::-1]]), False),
    ],
)
def test_only_closed_convex_meshes_count(vertices_m, faces, convex):
    assert (wound_outwards(vertices_m, faces) is not None) == convex


@pytest.mark.parametrize("name", ["pinhole", "barrel"])
@pytest.mark.parametrize("reach_m", [0.2, 1, 3])
def test_images_from_inside_and_outside_are_the_ray_casters(name, reach_m):
    rng = np.random.default_rng(0)
    for _ in range(8):
        points_m = rng.normal(size=(30, 3))
        mesh = Mesh(points_m, ConvexHull(points_m).simplices.astype(np.int32))  # wound any way
        assert wound_outwards(mesh.vertices_m, mesh.faces) is not None
        volume = {"min": [-1, -1, -1], "max": [1, 1, 1], "voxel_size": 1}
        cell = cell_of([structure(mesh, poses([[0, 0, 0]], random_rotations(rng, 1)))], LENSES[name], volume)
        eye = camera(np.array([-reach_m, 0, 0]) + rng.normal(0, 0.2, 3), *rng.uniform(-30, 30, 3))
        seen_m, expected_m = Simulator(cell).observe(eye).static_depth_m, ray_caster.depth_image(cell, eye, False)
        assert np.isfinite(seen_m).any()
        assert (~np.isclose(seen_m, expected_m, atol=1e-3, rtol=1e-3, equal_nan=True)).sum() <= 2
