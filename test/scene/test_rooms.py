"""One rule says what is a room and what is a solid, for the voxels, for clearances and for people's zones."""

import numpy as np
import pytest
from support.files import TASK, joint, link, robot, write_cell, write_trajectory
from support.internals import Occupancy, Part, Role, mesh_of_triangles
from support.scenes import box, cell_of, named, person, poses

from camera_placement.api import InputError, Lens, Trajectory, find_warnings, load_cell

VOLUME = {"min": [-4, -4, 0], "max": [4, 4, 2], "voxel_size": 0.1}
BOOTH = named("booth", box([0, 0, 0], [1.2, 1.2, 2.2]))
IN_BOOTH = [0.63, 0.63, 1.03]
BODY = box([-0.2, -0.2, 0], [0.2, 0.2, 1.8])


def is_solid(parts, point, volume=VOLUME):
    """Ask both ways in which the rule is used, which must agree."""
    cell = cell_of(parts, Lens.ideal(8, 8, 90), volume)
    voxel = tuple((np.subtract(point, volume["min"]) / 0.1).astype(int))
    by_voxel = Occupancy(cell.scene, cell.grid).structure[voxel]
    assert by_voxel == (cell.structure.solid_at(np.array(point)) is not None)
    return by_voxel


def one_mesh(*meshes):
    return mesh_of_triangles(np.vstack([mesh.vertices_m[mesh.faces] for mesh in meshes]))


def test_a_booth_is_a_room_if_any_one_person_is_ever_in_it():
    outside = [Part(f"person_{n}", Role.PERSON, BODY, poses([[-2, n, 0]] * 2)) for n in (1, 2)]
    assert is_solid([BOOTH, *outside], IN_BOOTH)
    assert not is_solid([BOOTH, *outside, person(BODY, poses([[-1, 0, 0], [0.6, 0.6, 0]]))], IN_BOOTH)


def test_a_wall_that_someone_walks_through_stays_solid():
    wall = named("wall", box([0.5, -2, 0], [0.9, 2, 2.2]))
    assert is_solid([wall, person(BODY, poses([[0.7, 0, 0]]))], IN_BOOTH)


def test_a_housing_is_a_room_if_a_link_stays_in_it_but_not_if_one_only_strikes_it():
    hand = box([-0.1] * 3, [0.1] * 3)
    assert not is_solid([BOOTH, named("hand", hand, poses([[0.5, 0.5, 1], [0.7, 0.5, 1]]))], IN_BOOTH)
    assert is_solid([BOOTH, named("hand", hand, poses([[0.5, 0.5, 1], [-1, 0.5, 1]]))], IN_BOOTH)


def test_a_small_room_around_the_volume_and_a_large_one_beside_it_are_rooms():
    assert not is_solid([BOOTH], IN_BOOTH, {"min": [0, 0, 0], "max": [1.2, 1.2, 2], "voxel_size": 0.1})
    assert not is_solid([named("office", box([0, 0, 0], [3.5, 3.5, 2.5]))], IN_BOOTH)


def test_each_piece_of_a_mesh_is_judged_by_itself():
    inner, outer = box([-3.5, -3.5, -0.1], [3.5, 3.5, 3]), box([-3.8, -3.8, -0.3], [3.8, 3.8, 3.3])
    hall = [named("hall", one_mesh(inner, outer, BOOTH.mesh))]
    assert is_solid(hall, IN_BOOTH)
    assert is_solid(hall, [3.65, 0.03, 1.03])  # in the wall
    assert not is_solid(hall, [-1.03, 0.03, 1.03])


def booth_cell(folder, cell=None, **sections):
    urdf = robot(link("booth", '<box size="1.4 1.4 2.2"/>', '<origin xyz="1 1 1.05"/>'))
    return load_cell(write_cell(folder, urdf, cell, **TASK | sections))


def test_the_user_overrules_the_rule_either_way(tmp_path):
    point = np.array([1, 1, 1.0])
    assert booth_cell(tmp_path, people=[]).structure.solid_at(point) == "booth"
    assert booth_cell(tmp_path, {"hollow": ["booth"]}, people=[]).structure.solid_at(point) is None

    entered = booth_cell(tmp_path)
    assert entered.structure.solid_at(point) is None
    assert any("'booth' is taken to be hollow, because person_1" in each for each in find_warnings(entered))
    assert booth_cell(tmp_path, {"solid": ["booth"]}).structure.solid_at(point) == "booth"

    with pytest.raises(InputError, match=r"cell\.hollow: unknown link or mesh 'both'; did you mean 'booth'"):
        booth_cell(tmp_path, {"hollow": ["both"]})
    with pytest.raises(InputError, match=r"in cell\.hollow too"):
        booth_cell(tmp_path, {"hollow": ["booth"], "solid": ["booth"]})


def test_a_zone_in_a_booth_follows_the_same_rule(tmp_path):
    people = [{"zone": {"min": [0.9, 0.9], "max": [1.1, 1.1]}}]
    assert booth_cell(tmp_path, people=people).structure.solid_at(np.array([1, 1, 1.0])) is None
    with pytest.raises(InputError, match="the last met 'booth'"):
        booth_cell(tmp_path, {"solid": ["booth"]}, people=people)


@pytest.mark.parametrize(
    ("visual_size", "visual_z", "cell", "is_warned"),
    [
        ("2 1.2 0.05", 0.875, {}, True),
        ("2 1.2 0.05", 0.875, {"geometry": "visual"}, False),
        ("2 1.2 0.05", 0.875, {"hollow": ["table"]}, False),
        ("1.9 1.1 0.85", 0.425, {}, False),
    ],
)
def test_a_collision_box_that_fills_the_space_under_a_table(tmp_path, visual_size, visual_z, cell, is_warned):
    shape = '<{0}><origin xyz="0 0 {1}"/><geometry><box size="{2}"/></geometry></{0}>'
    table = shape.format("collision", 0.45, "2 1.2 0.9") + shape.format("visual", visual_z, visual_size)
    notes = load_cell(write_cell(tmp_path, robot(f'<link name="table">{table}</link>'), cell)).notes
    assert any("collision shape of 'table' fills about 1.9 m3" in note for note in notes) == is_warned
    assert len(notes) == is_warned


def arm(limits):
    inner = f'<axis xyz="0 0 1"/><limit lower="{limits[0]}" upper="{limits[1]}" effort="1" velocity="1"/>'
    return robot(link("world"), link("hand"), joint("wrist", "world", "hand", "revolute", inner))


def test_random_poses_keep_a_locked_joint_or_say_that_they_do_not(tmp_path):
    locked = load_cell(write_cell(tmp_path, arm((0.5, 0.5)), random_poses={}))
    assert set(locked.scene.moving_joints["wrist"]) == {0.5}
    unlimited = load_cell(write_cell(tmp_path, arm((0, 0)), random_poses={}))
    assert any("'wrist' has the limits 0 to 0, which random_poses sets aside" in each for each in unlimited.notes)


def test_random_poses_beside_a_trajectory_name_the_joints_that_they_swing(tmp_path):
    two_axes = robot(
        link("world"),
        *(link(name) + joint(f"to_{name}", "world", name, "continuous") for name in ("arm", "table")),
    )
    trajectories = write_trajectory(tmp_path, ["to_arm"], [(0, [0]), (1, [1])])
    cell = load_cell(write_cell(tmp_path, two_axes, trajectories=trajectories, random_poses={}))
    assert any(each.startswith("warning: random_poses swings") and "to_table" in each for each in cell.notes)


def test_a_trajectory_from_a_program_takes_the_place_of_random_poses(tmp_path):
    path = write_cell(tmp_path, arm((-1, 1)), random_poses={"joints": ["wrist"]}, time_steps=3)
    given = Trajectory("program", ("wrist",), np.array([0.0, 1]), np.array([[0.0], [0.5]]))
    assert load_cell(path, trajectories=[given]).scene.moving_joints["wrist"] == pytest.approx([0, 0.25, 0.5])
