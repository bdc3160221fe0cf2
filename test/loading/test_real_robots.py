"""Other people's robots and logs, from ../shared/data."""

import json

import numpy as np
import pytest
import yaml
from support.files import SHARED, joint, link, needs_shared, robot, scene_of

from camera_placement.api import InputError

pytestmark = needs_shared
DATA = SHARED / "data"
MODELS = {m["name"]: m for m in json.loads((DATA / "index.json").read_text())["models"]} if DATA.is_dir() else {}


def model_scene(folder, name, changes=None, **sections):
    model = MODELS[name]
    cell = {key: model[key] for key in ("xacro_args", "geometry")} | {"urdf": str(DATA / model["entry"])}
    cell["package_paths"] = [str(DATA / path) for path in model["package_dirs"].values()]
    return scene_of(folder, cell=cell | (changes or {}), **sections)


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_each_model_has_its_stated_bounds(tmp_path, name):
    scene = model_scene(tmp_path, name)
    assert scene.frame == MODELS[name]["root_link"]
    assert scene.bounds_m() == pytest.approx(np.array(MODELS[name]["bounds"]), abs=1e-4)


def test_a_real_typo_in_a_mesh_name_is_reported(tmp_path):
    broken = {"urdf": str(DATA / "abitobot_with_bag/abitobot/urdf/robot.urdf"), "geometry": "visual"}
    with pytest.raises(InputError, match=r"link '.*was not found \(sought at"):
        model_scene(tmp_path, "abitobot", broken)


def test_the_bag_moves_its_robot(tmp_path):
    scene = model_scene(tmp_path, "abitobot", trajectories=[{"file": str(DATA / "abitobot_with_bag/abitobot/rosbag")}])
    assert set(scene.moving_joints) == set(MODELS["abitobot"]["movable_joints"])
    assert scene.moving_joints["arm_3_link_joint"][0] == pytest.approx(-9.79515516e-03)
    assert scene.times_s[-1] == pytest.approx(1865 / 20, abs=0.5)  # 1,866 messages at 20 Hz


@pytest.mark.slow
def test_the_rtde_log_stands_a_ur_upright(tmp_path):
    entry = {"file": str(DATA / "traj_ur_rtde_csv/robot_data.csv"), "joints": MODELS["ur5e"]["movable_joints"]}
    scene = model_scene(tmp_path, "ur5e", trajectories=[entry])
    assert scene.times_s[-1] == pytest.approx(25.5)
    assert scene.bounds_m(8)[1, 2] == pytest.approx(1.08 + 0.045, abs=0.02)  # The logged flange, and its radius.


@pytest.mark.parametrize(
    ("file", "duration_s"),
    [
        ("traj_moveit_pro_yaml/joint_trajectory.yaml", 8.55),
        ("traj_robowflex_robottrajectory/fetch_path.yml", 5.998194536),
    ],
)
def test_each_yaml_trajectory_runs_from_its_first_point_to_its_last(tmp_path, file, duration_s):
    plan = yaml.load((DATA / file).read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    plan = plan.get("joint_trajectory", plan)
    names = plan["joint_names"]
    urdf = robot(link("base"), *map(link, names), *(joint(name, "base", name, "revolute") for name in names))
    scene = scene_of(tmp_path, urdf, trajectories=[{"file": str(DATA / file)}])
    assert scene.times_s[-1] == pytest.approx(duration_s)
    for end in (0, -1):
        assert [scene.moving_joints[name][end] for name in names] == pytest.approx(plan["points"][end]["positions"])


def test_the_ros4hri_human_stands_on_the_floor(tmp_path):
    person = {"urdf": str(DATA / MODELS["human_ros4hri"]["entry"]), "path": [{"time": 0, "position": [0, 0, 0]}]}
    assert scene_of(tmp_path, robot(link("world", None)), people=[person]).bounds_m()[:, 2] == pytest.approx([0, 1.68])
