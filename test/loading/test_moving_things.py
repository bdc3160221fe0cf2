"""Mobile robots, objects on paths, and parts that a gripper carries."""

import math

import numpy as np
import pytest
import yaml
from support.files import joint, link, path_of, write_trajectory
from support.internals import Role
from support.motion import EPOCH_S, header, message, state, write_bag
from support.twins import assert_twins, cell_in

from camera_placement import api

CART = link("cart", '<box size="0.8 0.4 1"/>', '<origin xyz="0 0 0.5"/>')
ORIGIN = '<origin xyz="-0.5 0 0"/>'
START, END = [-0.5, -1, 0], [0.3, 1, 2.0]  # x, y and heading
FLOATING = [f"base/trans_{axis}" for axis in "xyz"] + [f"base/rot_{axis}" for axis in "xyzw"]


def as_transform(x, y, heading):
    return [x, y, 0, 0, 0, math.sin(heading / 2), math.cos(heading / 2)]


def mobile(folder, kind, **sections):
    return cell_in(folder, CART, joint("base", "world", "cart", kind, ORIGIN), **sections)


@pytest.fixture
def twin(tmp_path):
    """The same motion with two slides and a turn."""
    chain = [
        link("a", "") + joint("x", "world", "a", "prismatic", ORIGIN),
        link("b", "") + joint("y", "a", "b", "prismatic", '<axis xyz="0 1 0"/>'),
        CART + joint("turn", "b", "cart", "continuous", '<axis xyz="0 0 1"/>'),
    ]
    (tmp_path / "twin").mkdir()
    motion = write_trajectory(tmp_path / "twin", ["x", "y", "turn"], [(0, START), (2, END)])
    return cell_in(tmp_path / "twin", *chain, trajectories=motion)


def test_a_planar_joint_follows_a_plan_and_a_table(tmp_path, twin):
    motion = write_trajectory(tmp_path, ["base/x", "base/y", "base/theta"], [(0, START), (2, END)])
    assert_twins(mobile(tmp_path, "planar", trajectories=motion), twin)
    (tmp_path / "a.csv").write_text(f"time,base/theta [deg],base/x,base/y\n0,0,-0.5,-1\n2,{math.degrees(2)},0.3,1\n")
    assert_twins(mobile(tmp_path, "planar", trajectories=[{"file": "a.csv"}]), twin)


def test_a_floating_joint_turns_evenly_and_the_short_way(tmp_path, twin):
    end = np.multiply(as_transform(*END), [1, 1, 1, -1, -1, -1, -1]).tolist()  # the same rotation
    motion = write_trajectory(tmp_path, FLOATING, [(0, as_transform(*START)), (2, end)])
    assert_twins(mobile(tmp_path, "floating", trajectories=motion), twin)


@pytest.mark.parametrize("kind", ["planar", "floating"])
def test_the_multi_dof_part_of_a_moveit_plan_moves_the_base(tmp_path, twin, kind):
    def point(time_s, place):
        values = as_transform(*place)
        parts = {
            "translation": dict(zip("xyz", values, strict=False)),
            "rotation": dict(zip("xyzw", values[3:], strict=True)),
        }
        return {"transforms": [parts], "velocities": [], "time_from_start": {"sec": time_s, "nanosec": 0}}

    plan = {
        "joint_trajectory": {"joint_names": [], "points": []},
        "multi_dof_joint_trajectory": {"joint_names": ["base"], "points": [point(0, START), point(2, END)]},
    }
    (tmp_path / "plan.yaml").write_text(yaml.safe_dump(plan))
    assert_twins(mobile(tmp_path, kind, trajectories=[{"file": "plan.yaml"}]), twin)


def tf(time_s, parent, child, place):
    values = as_transform(*place)
    parts = message("geometry_msgs/msg/Vector3", *values[:3]), message("geometry_msgs/msg/Quaternion", *values[3:])
    stamp = header(EPOCH_S + time_s)
    stamp.frame_id = parent
    stamped = message(
        "geometry_msgs/msg/TransformStamped", stamp, child, message("geometry_msgs/msg/Transform", *parts)
    )
    return time_s, message("tf2_msgs/msg/TFMessage", [stamped])


def driving(top, first_s=0):
    """TF in which `odom` lies at the joint's origin, 1 m along y."""
    places = [
        (first_s + 2 * share, np.add(START, share * np.subtract(END, START)) - [0, 1, 0]) for share in (0, 0.5, 1)
    ]
    return {
        "/tf_static": [tf(0, top, "odom", [-0.5, 1, 0])],
        "/tf": [tf(t, "odom", "cart", place) for t, place in places],
    }


@pytest.mark.parametrize("kind", ["planar", "floating"])
def test_a_base_follows_a_chain_of_frames_in_a_bag(tmp_path, twin, kind):
    write_bag(tmp_path, driving("map"))
    assert_twins(mobile(tmp_path, kind, trajectories=[{"file": "bag", "tf_frames": {"world": "map"}}]), twin)
    with pytest.raises(api.InputError, match="nothing moves from 'world' to 'cart'; see `tf_frames`"):
        mobile(tmp_path, kind, trajectories=[{"file": "bag"}])


def test_tf_and_joint_states_keep_one_clock(tmp_path):
    lifting = [(time_s, state(EPOCH_S + time_s, lift=0.1 * time_s)) for time_s in range(4)]
    write_bag(tmp_path, driving("world", first_s=1) | {"/joint_states": lifting})
    urdf = (
        CART,
        joint("base", "world", "cart", "planar", ORIGIN),
        link("fork"),
        joint("lift", "cart", "fork", "prismatic", '<axis xyz="0 0 1"/>'),
    )
    scene = cell_in(tmp_path, *urdf, trajectories=[{"file": "bag"}]).scene
    np.testing.assert_allclose(
        path_of(scene, "fork"), [[-1, -1, 0], [-1, -1, 0.1], [-0.6, 0, 0.2], [-0.2, 1, 0.3]], atol=1e-6
    )

    still = cell_in(tmp_path, *urdf, trajectories=[{"file": "bag", "ignore_joints": ["base"]}])
    assert "these floating or planar joints stay at their origin: base" in still.notes


@pytest.mark.parametrize(
    ("names", "values", "reason"),
    [
        (FLOATING[:6], [0] * 6, "lacks base/rot_w"),
        (FLOATING, [0] * 7, "not a unit quaternion"),
        (["base"], [0], "is moved by base/trans_x"),
    ],
)
def test_part_of_a_floating_joint_is_refused(tmp_path, names, values, reason):
    with pytest.raises(api.InputError, match=reason):
        mobile(tmp_path, "floating", trajectories=write_trajectory(tmp_path, names, [(0, values), (1, values)]))


def test_random_poses_leave_a_base_alone_unless_it_is_named(tmp_path):
    assert not mobile(tmp_path, "planar", random_poses={}).scene.names(Role.ROBOT)
    drawn = mobile(tmp_path, "planar", random_poses={"joints": ["base/y"], "limits": {"base/y": [1, 2]}})
    assert np.all(np.abs(path_of(drawn.scene, "cart")[:, 1] - 1.5) <= 0.5)


PALLET = {
    "name": "pallet",
    "size": [0.8, 0.4, 1],
    "origin": [0, 0, -0.5],
    "path": [{"time": 0, "position": [-1, -1, 0]}, {"time": 2, "position": [-0.2, 1, 0], "yaw_deg": math.degrees(2)}],
}


def test_an_object_on_a_path_casts_the_shadows_of_a_robot_and_is_measured_from_only_as_a_hazard(tmp_path, twin):
    cell = cell_in(tmp_path, cell={"meshes": [PALLET]})
    assert_twins(cell, twin)
    assert api.evaluate(cell).analysis.separation.no_distance_reason

    own, others = (
        api.evaluate(each).analysis.separation
        for each in (cell_in(tmp_path, cell={"meshes": [PALLET | {"hazard": True}]}), twin)
    )
    for key in ("true_m_by_step", "seen_m_by_step", "empty_m_by_step"):
        np.testing.assert_allclose(getattr(own, key), getattr(others, key), atol=1e-6)


def test_a_path_alone_sets_the_duration_and_cameras_keep_clear_of_it(tmp_path):
    cell = cell_in(tmp_path, cell={"meshes": [PALLET]}, people=[], constraints={"structure_clearance": 0.1})
    assert cell.scene.times_s[-1] == 2
    in_its_way = api.evaluate(cell, analysis=False).cameras[0].model_copy(update={"position": (-0.6, 0, 1.05)})
    assert "the space that 'pallet' sweeps" in api.find_violations(cell, [in_its_way])[-1].message


def carrying(folder, position, **sections):
    """A hand goes from y = -1 to 1 in 4 s, and holds a part from 1 s to 3 s. A person stands beside it."""
    hand = link("hand", '<box size="0.1 0.1 0.1"/>') + joint(
        "y", "world", "hand", "prismatic", '<origin xyz="0 0 1"/><axis xyz="0 1 0"/>'
    )
    part = {
        "name": "part",
        "size": [1, 0.1, 0.1],
        "position": position,
        "carried": [{"link": "hand", "window": [1, 3]}],
    }
    (folder / "slab.obj").write_text("v 0 -3 0\nv 0 3 0\nv 0 3 2\nv 0 -3 2\nf 1 2 3 4\n")
    sections = {"trajectories": write_trajectory(folder, ["y"], [(0, [-1]), (4, [1])]), "time_steps": 5} | sections
    people = [{"mesh": "slab.obj", "path": [{"time": 0, "position": [1.5, 0, 0]}]}]
    return cell_in(folder, hand, cell={"meshes": [part]}, people=people, **sections)


def test_a_carried_part_moves_with_the_hand_and_is_robot_only_meanwhile(tmp_path):
    cell = carrying(tmp_path, [0.5, -0.5, 0.9])
    np.testing.assert_allclose(path_of(cell.scene, "part"), [[0.5, y, 0.9] for y in (-0.5, -0.5, 0, 0.5, 0.5)])
    assert cell.scene.dynamic_faces == 12 + 12 + 2
    assert not api.find_warnings(cell)
    true_m = api.evaluate(cell).analysis.separation.true_m_by_step
    np.testing.assert_allclose(true_m, [1.45, 0.5, 0.5, 0.5, 1.45], atol=0.002)


def test_a_part_that_is_out_of_reach_or_in_a_hand_without_a_clock_is_reported(tmp_path):
    assert (
        "'part' is 1.45 m from 'hand' when that picks it up at 1 s"
        in api.find_warnings(carrying(tmp_path, [0, 1, 1]))[0]
    )
    with pytest.raises(api.InputError, match="takes random poses"):
        carrying(tmp_path, [0, 0, 1], trajectories=[], random_poses={"limits": {"y": [-1, 1]}})
