"""Distances from meshes and from a robot's sweep, against trimesh's plain formula and hand-computed scenes."""

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation
from support.files import joint, link, robot, scene_of, write_trajectory
from support.internals import Scene
from support.scenes import awkward_mesh, box, named, poses

from camera_placement.scene.queries.face_tree import FaceTree
from camera_placement.scene.queries.structure import Structure
from camera_placement.scene.queries.swept_volume import SweptVolume


@pytest.mark.parametrize("seed", range(5))
def test_the_tree_finds_the_nearest_of_all_triangles(seed):
    rng = np.random.default_rng(seed)
    triangles = np.concatenate([m.vertices_m[m.faces] + rng.normal(size=3) for m in map(awkward_mesh, [rng] * 4)])
    tree, solid = FaceTree(triangles), triangles[trimesh.triangles.area(triangles) > 0]
    thin = triangles[trimesh.triangles.area(triangles) == 0]
    on_thin = np.linspace(thin[:, 0], thin[:, 2], 2000).reshape(-1, 3)
    for point in rng.normal(size=(20, 3)):
        near = np.vstack([trimesh.triangles.closest_point(solid, np.tile(point, (len(solid), 1))), on_thin])
        expected = np.linalg.norm(near - point, axis=1).min()
        distance, _, foot = tree.nearest(point)
        assert distance == pytest.approx(expected, abs=1e-5)
        assert np.linalg.norm(foot - point) == pytest.approx(distance)
        assert tree.nearest(point, 0.99 * expected) is None


def test_the_inside_of_a_solid_has_no_clearance_but_that_of_a_room_has():
    parts = [named("room", box([-4, -4, 0], [4, 4, 3])), named("block", box([1, 1, 0], [3, 3, 2]))]
    structure = Structure.of(Scene("world", np.zeros(1), tuple(parts)), ((-2, -2, 0), (2, 2, 2)))
    assert structure.gap(np.array([2, 2, 1.0]), 0.1) == (0, "block")
    assert structure.gap(np.array([0, 0, 2.8]), 0.1) is None
    assert structure.gap(np.array([0, 0, 2.8]), 0.3) == (pytest.approx(0.2), "room")
    assert structure.gap(np.array([0.7, 0.6, 1]), 0.6) == (pytest.approx(0.5), "block")


def test_a_turning_arm_is_followed_between_the_steps():
    path = poses([[1, 2, 0]] * 2, Rotation.from_euler("z", [[0], [120]], degrees=True))
    sweep = SweptVolume(Scene("world", np.arange(2.0), (named("arm", box([0, -0.01, 0.9], [2, 0.01, 1]), path),)))
    for angle in np.radians([7, 33, 60, 101]):
        outwards = np.array([np.cos(angle), np.sin(angle), 0])
        assert 0.29 < sweep.gap(2.3 * outwards + [1, 2, 0.95], 1)[0] <= 0.3
        assert 0.19 < sweep.gap(1.5 * outwards + [1, 2, 1.2], 1)[0] <= 0.2
    assert sweep.gap(np.array([1, 0.5, 0.95]), 1) is None


def test_a_point_deep_inside_a_moving_link_has_no_clearance():
    part = named("turret", box([-1, -1, 0], [1, 1, 2]), poses([[0, 0, 0], [0.1, 0, 0]]))
    assert SweptVolume(Scene("world", np.arange(2.0), (part,))).gap(np.array([0, 0, 1.0]), 0.1) == (0, "turret")


def test_a_move_that_the_time_steps_miss_is_swept(tmp_path):
    urdf = robot(link("world", ""), link("cart"), joint("slide", "world", "cart", "prismatic"))
    there_and_back = write_trajectory(tmp_path, ["slide"], [(0, [0]), (1, [3]), (2, [0])])
    sweep = SweptVolume(scene_of(tmp_path, urdf, trajectories=there_and_back, time_steps=2))
    assert 0.49 < sweep.gap(np.array([4.0, 0, 0]), 1)[0] <= 0.5
