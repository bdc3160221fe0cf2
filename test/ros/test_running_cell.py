"""Living beside a robot: its description, its joint states, its frames, and parameters."""

import subprocess
import sys

import numpy as np
import pytest
import yaml
from builtin_interfaces.msg import Duration, Time
from camera_placement.msg import CameraModel, CameraRequest, Cell, Volume
from camera_placement.srv import LoadCell
from rcl_interfaces.srv import DescribeParameters, GetParameters
from rclpy.parameter import parameter_value_to_python
from sensor_msgs.msg import CameraInfo, JointState
from std_msgs.msg import Header, String
from std_srvs.srv import Trigger
from support.files import REPOSITORY, SLIDER, TASK, joint, link, write_cell
from support.motion import ARM
from support.ros_system import LATCHED, installed, poses, texts
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from camera_placement import api
from camera_placement.ros.messages.cell_messages import cell_of_message
from camera_placement.ros.nodes.parameters import OPTIMIZER_PARAMETERS, SCENE_PARAMETERS

PARAMETER_FILE = REPOSITORY / "config/ros_parameters.yaml"
WHOLE_TASK = {
    "camera_models": [CameraModel(name="wide", width=32, height=24, horizontal_fov_deg=90.0)],
    "cameras": [CameraRequest(name="eye", model="wide", position=[0.0, 0.0, 3.0], look_at=[0.0, 0.0, 0.0])],
    "volume": Volume(min=[-1.0, -1.0, 0.0], max=[1.0, 1.0, 1.0], voxel_size=0.1),
}


def test_the_urdf_comes_from_the_topic_with_no_cell_file(system):
    system.start("scene_node", robot_description_topic="robot_description")
    system.start("optimizer_node")
    system.call(Trigger, "placement_cell/get_id")
    system.timed_out(
        lambda: system.run(**WHOLE_TASK)[1], "no URDF has arrived on /robot_description", "scene_timeout_s"
    )
    publisher = system.node.create_publisher(String, "robot_description", LATCHED)
    publisher.publish(String(data=SLIDER))
    result = system.run(**WHOLE_TASK)[1]
    assert result.frame_id == "world"
    assert 0.25 <= result.hull_m3 < 1  # the cart, and what it hides
    assert "no people" in result.notes[0]

    publisher.publish(String(data=SLIDER.replace('"world"', '"floor"')))
    system.markers(lambda array: array.markers[0].header.frame_id == "floor")
    assert system.run(**WHOLE_TASK)[1].frame_id == "floor"
    publisher.publish(String(data="<robot"))
    system.markers(lambda array: len(array.markers) == 1)
    assert "robot_description" in system.run(**WHOLE_TASK)[1].message


@pytest.mark.parametrize("system", ["/line/cell_2"], indirect=True)
def test_namespace_prefixes_and_a_urdf_as_a_parameter(system, tmp_path):
    urdf = SLIDER.replace("</robot>", link("cam_top_1_link", "") + joint("bolt", "cart", "cam_top_1_link") + "</robot>")
    system.start("scene_node", cell_file=write_cell(tmp_path, **TASK), robot_description=urdf)
    system.start("optimizer_node", tf_prefix="two/cam_", robot_tf_prefix="two/", view_frame="two/view")
    result = system.run()[1]
    assert not result.success
    assert "'two/cam_top_1_link', which is already taken" in result.message

    assert system.run(**WHOLE_TASK)[1].frame_id == "two/world"
    parents = {child: transform.header.frame_id for child, transform in system.frames().items()}
    link_frame, optical_frame = "two/cam_eye_link", "two/cam_eye_optical_frame"
    assert parents == {link_frame: "two/world", optical_frame: link_frame, "two/view": "two/world"}
    assert {marker.header.frame_id for marker in system.markers().markers} == {"two/world"}
    assert system.latched(CameraInfo, "cameras/eye/camera_info").header.frame_id == optical_frame
    names = [name for name, _ in system.node.get_topic_names_and_types() + system.node.get_service_names_and_types()]
    assert {name for name in names if not name.startswith("/line/cell_2/")} == {
        "/tf_static",
        "/rosout",
        "/parameter_events",
    }


def test_another_cell_is_loaded_without_a_restart(running, tmp_path):
    running.run()
    other = write_cell(tmp_path, **TASK | {"solver": {"name": "random", "max_evaluations": 5, "seed": 4}})
    assert running.call(LoadCell, "load_cell", cell_file=str(other)).success
    for seed, expected in (([], 4), ([0], 0)):
        result, library = running.run(seed=seed)[1], api.optimize(api.load_cell(other), seed=expected)
        assert (result.solver.seed, result.hull_m3) == (expected, library.metrics.hull_m3)

    reply = running.call(LoadCell, "load_cell", cell_file=str(tmp_path / "missing.yaml"))
    assert not reply.success
    assert "missing.yaml" in reply.message
    assert poses(running.run(seed=[0])[1].cameras) == poses(result.cameras)

    assert running.call(LoadCell, "load_cell", cell_file=str(running.folder / "cell.yaml")).success
    running.markers(lambda array: not texts(array, "labels"))
    assert running.frames() == {}


def test_motion_is_recorded_between_start_and_stop(running):
    publisher = running.node.create_publisher(JointState, "joint_states", 100)
    running.wait(publisher.get_subscription_count)

    def publish(*samples):
        for time_s, position in samples:
            stamp = Header(stamp=Time(sec=1_700_000_000 + time_s))
            publisher.publish(JointState(header=stamp, name=["fan", "slide"], position=[0.0, position]))
        running.call(Trigger, "placement_cell/get_id")  # A round trip, which the samples are ahead of.

    assert not running.call(Trigger, "stop_recording").success
    publish((0, 9.0))
    assert running.call(Trigger, "start_recording").success
    assert not running.call(Trigger, "start_recording").success
    publish((10, -1.0), (12, 1.0), (16, 0.0))
    reply = running.call(Trigger, "stop_recording")
    assert reply.success, reply.message
    assert "left out: fan" in reply.message
    cell = cell_of_message(running.latched(Cell, "placement_cell"))
    (cart,) = (part for part in cell.scene.parts if part.name == "cart")
    assert cell.scene.times_s.tolist() == [0, 3, 6]
    assert cart.world_from_mesh[:, 0, 3] == pytest.approx(np.array([-1, 0.75, 0]))
    assert running.run()[1].hull_m3 == api.optimize(cell).metrics.hull_m3

    running.call(Trigger, "start_recording")
    assert "no positions arrived" in running.call(Trigger, "stop_recording").message
    assert running.call(LoadCell, "load_cell").success
    assert running.run()[1].hull_m3 == api.optimize(running.cell).metrics.hull_m3


def test_a_recorded_joint_that_wraps_round_takes_no_pose_that_it_never_had(running, load, tmp_path):
    load(write_cell(tmp_path, ARM, time_steps=16, step_spacing="motion"))
    publisher = running.node.create_publisher(JointState, "joint_states", 100)
    running.wait(publisher.get_subscription_count)
    assert running.call(Trigger, "start_recording").success
    for second, angle_rad in enumerate([2.9, 3.1, 3.3 - 2 * np.pi, 3.5 - 2 * np.pi]):
        stamp = Header(stamp=Time(sec=1_700_000_000 + second))
        publisher.publish(JointState(header=stamp, name=["spin"], position=[angle_rad]))
    running.call(Trigger, "placement_cell/get_id")  # A round trip, which the samples are ahead of.
    assert "'spin' wraps round" in running.call(Trigger, "stop_recording").message

    cell = cell_of_message(running.latched(Cell, "placement_cell"))
    (wheel,) = (part for part in cell.scene.parts if part.name == "wheel")
    angles_rad = np.arctan2(wheel.world_from_mesh[:, 2, 1], wheel.world_from_mesh[:, 1, 1]) % (2 * np.pi)
    assert angles_rad == pytest.approx(np.linspace(2.9, 3.5, 16), abs=0.01)


def test_a_requested_plan_that_seems_to_wrap_round_is_warned_of(running, load, tmp_path):
    load(write_cell(tmp_path, ARM, **TASK))
    points = [
        JointTrajectoryPoint(positions=[3.1], time_from_start=Duration(sec=0)),
        JointTrajectoryPoint(positions=[-3.1], time_from_start=Duration(sec=1)),
    ]
    result = running.run(trajectories=[JointTrajectory(joint_names=["spin"], points=points)])[1]
    assert any("'spin' turns 6.20 rad between two points" in note for note in result.notes)


def test_parameters_are_described_limited_and_listed_in_the_file(system, tmp_path):
    listed = yaml.safe_load(PARAMETER_FILE.read_text())
    (tmp_path / "changed.yaml").write_text(PARAMETER_FILE.read_text().replace("1000000", "5").replace("30.0", "5.0"))
    for node, declared in (("scene_node", SCENE_PARAMETERS), ("optimizer_node", OPTIMIZER_PARAMETERS)):
        assert listed[f"/**/{node}"]["ros__parameters"] == {name: each.default for name, each in declared.items()}
        system.start(node, "--params-file", tmp_path / "changed.yaml")
    for node, declared in (("scene_node", SCENE_PARAMETERS), ("optimizer_node", OPTIMIZER_PARAMETERS)):
        described = system.call(DescribeParameters, f"{node}/describe_parameters", names=list(declared)).descriptors
        values = system.call(GetParameters, f"{node}/get_parameters", names=list(declared)).values
        assert 5 in map(parameter_value_to_python, values)
        for about, parameter in zip(described, declared.values(), strict=True):
            assert about.description
            assert bool(about.integer_range or about.floating_point_range) == (type(parameter.default) in (int, float))
    assert not system.set("step_period_s", 0.0)
    assert not system.set("output_folder", str(tmp_path))
    command = [sys.executable, installed("optimizer_node"), "--ros-args", "-p", "threads:=-1"]
    refused = subprocess.run(command, env=system.environment, capture_output=True, text=True, timeout=120)
    assert refused.returncode == 2
    assert "threads" in refused.stderr
