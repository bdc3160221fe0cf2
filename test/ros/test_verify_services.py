"""Capturing frames from live topics, and checking the cell as built with them."""

import math
from functools import partial

import numpy as np
import pytest
from camera_placement.srv import CaptureFrames, VerifyCell
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image, JointState
from support.installation import arm_cell, frames_of, planned_of, put_off
from support.ros_system import xyz

from camera_placement import api
from camera_placement.ros.messages.lens_messages import camera_info

WANTED = {"cameras": ["top"], "depth_topics": ["/top/depth/image_raw"]}


class Driver:
    """Publishes a frame as a camera's driver and a robot's would."""

    def __init__(self, node, lens):
        self.frame = None
        self.creep_rad = 0.0
        self.wrap_rad = 0.0
        self._ticks = 0
        self._info = camera_info(lens)
        topics = {Image: "/top/depth/image_raw", CameraInfo: "/top/depth/camera_info", JointState: "joint_states"}
        self._publishers = [node.create_publisher(*each, qos_profile_sensor_data) for each in topics.items()]
        self._timer = node.create_timer(0.05, self._publish)

    def _publish(self):
        frame = self.frame
        if frame is None:
            return
        self._ticks += 1
        image = Image(height=150, width=200, encoding="32FC1", step=800, data=frame.depth_m.tobytes())
        positions = [position + self.creep_rad * self._ticks for position in frame.joint_positions.values()]
        positions[0] -= self.wrap_rad * (self._ticks % 2)
        state = JointState(name=[*frame.joint_positions, "other_robot"], position=[*positions, float(self._ticks)])
        for publisher, message in zip(self._publishers, (image, self._info, state), strict=True):
            publisher.publish(message)

    def close(self):
        self._timer.cancel()


def test_frames_are_captured_at_rest_and_give_the_real_pose(running, load, tmp_path):
    cell = arm_cell(tmp_path, requirements={"min_covered_share": 0.2}, datums={"door": {"position": [0, 0, 0]}})
    load(tmp_path / "cell.yaml")
    true = put_off(planned_of(cell), [0.05, 0, 0.03], [1, 2, -2])
    assert "call capture_frames first" in running.call(VerifyCell, "verify_cell").message

    driver = Driver(running.node, cell.lens("wide"))
    for count, frame in enumerate(frames_of(cell, true), start=1):
        driver.frame = frame
        reply = running.call(CaptureFrames, "capture_frames", **WANTED)
        assert (reply.success, reply.frames) == (True, count), reply.message
    driver.creep_rad = 0.01
    capture = partial(running.call, CaptureFrames, "capture_frames", **WANTED)
    reply = running.timed_out(capture, "these joints moved", "camera_timeout_s", "scene_node")
    driver.close()
    assert (reply.success, reply.frames) == (False, 4)
    assert reply.message.endswith("these joints moved: turn, tilt")

    reply = running.call(VerifyCell, "verify_cell", output_folder=str(tmp_path / "out"))
    assert (reply.success, reply.passed, reply.verdict[0].passed) == (True, True, True), reply.message
    (camera,) = reply.cameras
    assert xyz(camera.pose[0].position) == pytest.approx(true.position, abs=0.002)
    again = api.verify(cell, api.load_frames(tmp_path / "out/frames.yaml", cell))
    assert again.cameras[0].moved_m == pytest.approx(camera.moved_m)

    assert running.call(CaptureFrames, "capture_frames", clear=True).frames == 0
    elsewhere = running.score().score.cameras
    elsewhere[0].pose.position.z = -5.0
    reply = running.call(VerifyCell, "verify_cell", cameras=elsewhere, frames_file=str(tmp_path / "out/frames.yaml"))
    assert (reply.success, reply.passed, list(reply.cameras[0].pose)) == (True, False, [])
    assert math.isnan(reply.cameras[0].moved_m)


def test_a_joint_that_rests_where_it_wraps_round_stands_still(running, load, tmp_path):
    cell = arm_cell(tmp_path)
    load(tmp_path / "cell.yaml")
    driver = Driver(running.node, cell.lens("wide"))
    driver.wrap_rad = 2 * math.pi
    driver.frame = api.DepthFrame("top", np.ones((150, 200)), {"turn": math.pi, "tilt": 0})
    reply = running.call(CaptureFrames, "capture_frames", clear=True, **WANTED)
    driver.close()
    assert reply.success, reply.message
    running.call(VerifyCell, "verify_cell", output_folder=str(tmp_path / "out"))
    running.call(CaptureFrames, "capture_frames", clear=True)
    (frame,) = api.load_frames(tmp_path / "out/frames.yaml", cell)
    assert abs(frame.joint_positions["turn"]) == pytest.approx(math.pi)
