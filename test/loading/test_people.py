"""The figure, human URDFs and floor zones."""

import math

import numpy as np
import pytest
import trimesh
from support.files import joint, link, robot, scene_of, triangles_of, write_trajectory

from camera_placement.api import InputError

HERE = [{"time": 0, "position": [0, 0, 0]}]
EMPTY = robot(link("world", None))


def points_of(scene, step=0):
    return triangles_of(scene, "person_1", step).reshape(-1, 3)


def furnished(**boxes):
    """A floor, and a link for each (low, high)."""
    elements = [link("world", '<box size="9 9 0.1"/>', '<origin xyz="0 0 -0.05"/>')]
    for name, (low, high) in boxes.items():
        size, centre = (" ".join(map(str, values)) for values in (np.subtract(high, low), np.add(low, high) / 2))
        elements += [link(name, f'<box size="{size}"/>', f'<origin xyz="{centre}"/>'), joint(name, "world", name)]
    return robot(*elements)


@pytest.mark.parametrize("height", [1.5, 2])
@pytest.mark.parametrize(
    ("posture", "top", "front"),
    [("standing", 1, 0.11), ("walking", 0.97, 0.28), ("reaching", 0.97, 0.48), ("crouching", 0.6, 0.35)],
)
def test_postures_stand_on_the_floor_and_scale_with_height(tmp_path, height, posture, top, front):
    points = points_of(scene_of(tmp_path, EMPTY, people=[{"path": HERE, "height": height, "posture": posture}]))
    assert points[:, 2].min() == pytest.approx(0, abs=1e-9)
    assert points.max(axis=0)[[2, 0]] / height == pytest.approx([top, front], abs=0.05)


def test_a_walker_swings_the_legs_and_then_crouches(tmp_path):
    path = [*HERE, {"time": 2, "position": [1.44, 0, 0]}, {"time": 3, "position": [1.44, 0, 0], "posture": "crouching"}]
    scene = scene_of(tmp_path, EMPTY, people=[{"path": path, "posture": "walking"}], time_steps=7)
    steps = [points_of(scene, step) for step in range(7)]
    feet = [points[points[:, 2] < 0.15] for points in steps]
    left_lead = [foot[foot[:, 1] > 0, 0].mean() - foot[foot[:, 1] < 0, 0].mean() for foot in feet]
    assert left_lead[0] > 0.5 > abs(left_lead[1]) > -0.5 > left_lead[2]
    assert [points[:, 2].min() for points in steps] == pytest.approx([0] * 7, abs=1e-9)
    assert steps[4][:, 2].max() > steps[5][:, 2].max() > steps[6][:, 2].max()
    for part in scene.parts:
        rotations = part.world_from_mesh[:, :3, :3]
        assert rotations @ rotations.swapaxes(1, 2) == pytest.approx(np.tile(np.eye(3), (7, 1, 1)))
        assert np.linalg.det(rotations) == pytest.approx(1)


def test_a_human_urdf_plays_its_own_trajectory_on_its_path(tmp_path):
    leg = link("leg", '<box size="0.2 0.2 1"/>', '<origin xyz="0 0 -0.5"/>')
    trunk = link("trunk", '<box size="0.2 0.2 0.8"/>', '<origin xyz="0 0 0.4"/>', "visual")
    (tmp_path / "human.urdf").write_text(
        robot(leg, trunk, joint("bow", "leg", "trunk", "revolute", '<axis xyz="0 1 0"/>'))
    )
    motion = write_trajectory(tmp_path, ["bow"], [(0, [0]), (5, [math.pi / 2])])
    person = {"urdf": "human.urdf", "trajectories": motion, "path": [{"time": 0, "position": [2, 0, 1], "yaw_deg": 90}]}
    scene = scene_of(tmp_path, EMPTY, people=[person], time_steps=2)
    assert (scene.times_s[-1], scene.static_faces, scene.dynamic_faces) == (5, 0, 24)
    assert scene.bounds_m(0) == pytest.approx(np.array([[1.9, -0.1, 1], [2.1, 0.1, 2.8]]))
    assert scene.bounds_m(1) == pytest.approx(np.array([[1.9, -0.1, 1], [2.1, 0.8, 2.1]]))


def test_a_mesh_person_takes_a_unit(tmp_path):
    trimesh.creation.box(bounds=[[0, 0, 0], [30, 50, 170]]).export(tmp_path / "p.ply")
    scene = scene_of(tmp_path, EMPTY, people=[{"mesh": "p.ply", "unit": "cm", "path": HERE}])
    assert scene.bounds_m()[1] == pytest.approx([0.3, 0.5, 1.7])


@pytest.mark.slow
def test_a_zone_is_filled_and_furniture_is_kept_clear(tmp_path):
    boxes = {
        "table": ([-2, -2, 0.7], [-0.5, -0.5, 0.75]),
        "cabinet": ([0.3, 0.3, 0], [2.5, 2.5, 2.5]),
        "glass": ([-0.01, -3, 0], [0.01, 0, 2]),
    }
    urdf = furnished(**boxes, room=([-4, -4, -0.01], [4, 4, 3]), mat=([-3, 0, 0], [0, 3, 0.02]))
    zone = {"min": [-2, -2], "max": [2, 2], "postures": ["standing", "reaching", "crouching"]}
    scene = scene_of(tmp_path, urdf, {"ignore_links": ["glass"]}, people=[{"zone": zone}], time_steps=48)
    feet = []
    for step in range(48):
        triangles = triangles_of(scene, "person_1", step)
        points = np.concatenate([triangles[:, 0] * share + triangles[:, 1] * (1 - share) for share in (0, 0.3, 0.6)])
        for low, high in boxes.values():
            assert np.linalg.norm(points - points.clip(low, high), axis=1).min() >= 0.05 - 1e-9
        assert (points[:, 2].max() < 1.4) == (step % 3 == 2)
        feet.append(points[points[:, 2] < 0.02, :2].mean(axis=0))
    open_floor = [(-1.5, 1.5), (-0.5, 1.5), (-1.5, 0.5), (-0.5, 0.5), (1.5, -1.5), (0.7, -1.5), (1.5, -0.5)]
    assert max(np.linalg.norm(np.subtract(feet, spot), axis=1).min() for spot in open_floor) < 0.5


def test_a_zone_alone_gives_16_steps_and_follows_its_seed(tmp_path):
    def places(seed):
        scene = scene_of(tmp_path, EMPTY, people=[{"zone": {"min": [0, 0], "max": [1, 1], "floor_z": 2, "seed": seed}}])
        return scene.parts[0].world_from_mesh[:, :3, 3].tolist()

    assert places(1) == places(1) != places(2)
    assert [z for _, _, z in places(1)] == [2] * 16


@pytest.mark.parametrize(
    ("person", "message"),
    [
        ({"zone": {"min": [0, 0], "max": [0.5, 0.5]}}, r"people\[0\]: zone: none of .* 'block'"),
        ({}, "exactly one of `path` and `zone`"),
        ({"path": HERE, "height": 180}, "height: must be less than or equal to 2.75"),
        ({"path": HERE, "mesh": "a.ply", "posture": "walking"}, "for the built-in figure"),
        ({"path": HERE, "trajectories": [{"file": "a.csv"}]}, "trajectories: needs `urdf`"),
    ],
)
def test_a_person_who_cannot_be_placed_is_refused(tmp_path, person, message):
    with pytest.raises(InputError, match=message):
        scene_of(tmp_path, furnished(block=([-1, -1, 0], [1.5, 1.5, 2.5])), {"solid": ["block"]}, people=[person])
