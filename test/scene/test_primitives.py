"""The built-in shapes are our own, so no library's version changes a result."""

import math

import numpy as np
import pytest
from support.files import link, robot, scene_of, triangles_of
from support.internals import mesh_of_triangles

from camera_placement import api
from camera_placement.scene import primitives


@pytest.mark.parametrize(
    ("geometry", "faces", "volume_m3"),
    [
        ('<box size="1 2 3"/>', 12, 6),
        ('<cylinder radius="2" length="3"/>', 128, 3 * 16 * 2**2 * math.sin(math.pi / 16)),
        ('<sphere radius="1"/>', 1280, 4.152740817),
    ],
)
def test_a_urdf_shape_is_closed_and_has_its_volume(tmp_path, geometry, faces, volume_m3):
    triangles_m = triangles_of(scene_of(tmp_path, robot(link("a", geometry))))
    assert (len(triangles_m), np.linalg.det(triangles_m).sum() / 6) == (faces, pytest.approx(volume_m3))
    edges = {(face[n - 1], face[n]) for face in mesh_of_triangles(triangles_m).faces.tolist() for n in range(3)}
    assert len(edges) == 3 * faces
    assert edges == {edge[::-1] for edge in edges}


@pytest.mark.parametrize("axis_m", [*np.eye(3), *-np.eye(3), [-0.6, 0, 0.8]])
def test_a_capsule_is_its_radius_from_its_axis_whichever_way_it_points(axis_m):
    triangles_m = primitives.capsule([0, 0, 0], axis_m, 0.2)
    corners_m = triangles_m.reshape(-1, 3)
    nearest_m = np.outer((corners_m @ axis_m).clip(0, 1), axis_m)
    assert np.linalg.norm(corners_m - nearest_m, axis=1) == pytest.approx(0.2)
    assert np.linalg.det(triangles_m).sum() / 6 == pytest.approx(0.13058, abs=1e-5)


def test_the_bundled_cell_has_the_hull_that_the_docs_give():
    result = api.optimize(api.load_cell(api.bundled_cell_file()), solver="manual", analysis=False)
    assert result.metrics.hull_m3 == pytest.approx(4.371, abs=5e-4)
