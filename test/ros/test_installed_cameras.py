"""Score cameras that only their drivers describe: a `camera_info` topic, and a frame in TF."""

import numpy as np
import pytest
from camera_placement.msg import CameraRequest
from geometry_msgs.msg import Quaternion, Transform, TransformStamped, Vector3
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo
from std_msgs.msg import Header
from support.ros_system import LATCHED, xyz
from tf2_msgs.msg import TFMessage

LOOKING_DOWN = Quaternion(x=1.0, y=0.0, z=0.0, w=0.0)  # of an optical frame, whose z then points down
QUARTER_TURN = Quaternion(x=0.0, y=0.0, z=0.5**0.5, w=0.5**0.5)
FOCAL_PX = 32 / np.tan(np.radians(40))  # as the cell's model `wide`


def transform(parent, child, position, rotation):
    moved = Transform(translation=Vector3(**dict(zip("xyz", position, strict=True))), rotation=rotation)
    return TransformStamped(header=Header(frame_id=parent), child_frame_id=child, transform=moved)


def info(frame):
    matrix = [FOCAL_PX, 0.0, 31.5, 0.0, FOCAL_PX, 23.5, 0.0, 0.0, 1.0]
    return CameraInfo(header=Header(frame_id=frame), width=64, height=48, k=matrix, distortion_model="plumb_bob")


@pytest.fixture(scope="module")
def drivers(running):
    """One driver latches its calibration, and the others repeat theirs without a promise of delivery."""
    node = running.node
    transforms = [
        transform("world", "beam", [1.0, 0.0, 2.5], QUARTER_TURN),
        transform("beam", "left_optical", [0.5, 0.0, 0.0], LOOKING_DOWN),
        transform("world", "right_optical", [-1.0, 0.0, 2.5], LOOKING_DOWN),
        transform("world", "cart", [0.0, 0.0, 0.0], QUARTER_TURN),
        transform("elsewhere", "lost_optical", [0.0, 0.0, 1.0], LOOKING_DOWN),
    ]
    node.create_publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=transforms))
    node.create_publisher(CameraInfo, "/left/depth/camera_info", LATCHED).publish(info("left_optical"))
    repeated = {"/right/depth/camera_info": "right_optical", "/lost/camera_info": "lost_optical"}
    publishers = {frame: node.create_publisher(CameraInfo, t, qos_profile_sensor_data) for t, frame in repeated.items()}
    node.create_timer(0.05, lambda: [publisher.publish(info(frame)) for frame, publisher in publishers.items()])
    return running


def test_one_call_scores_them_as_their_typed_poses(drivers):
    topics = ["/left/depth/camera_info", "/right/*/camera_info"]
    found = drivers.score(camera_info_topics=topics, installed_model="wide")
    assert found.success, found.message
    assert [camera.name for camera in found.score.cameras] == ["installed_left_depth", "installed_right_depth"]
    positions = [xyz(camera.pose.position) for camera in found.score.cameras]
    assert np.allclose(positions, [[1, 0.5, 2.5], [-1, 0, 2.5]])

    # The top of the left image is towards -x, and that of the right one towards +y.
    typed = [
        CameraRequest(name="left", model="wide", position=[1.0, 0.5, 2.5], pan_deg=[180.0], tilt_deg=[90.0]),
        CameraRequest(name="right", model="wide", position=[-1.0, 0.0, 2.5], pan_deg=[90.0], tilt_deg=[90.0]),
    ]
    expected = drivers.run(cameras=typed)[1]
    assert found.score.metrics.covered_m3 == pytest.approx(expected.covered_m3, abs=0.02)
    assert found.score.metrics.hull_m3 == pytest.approx(expected.hull_m3, abs=0.02)


def test_without_a_model_the_missing_range_is_warned_of(drivers):
    found = drivers.score(camera_info_topics=["/left/depth/camera_info"], skip_analysis=True)
    assert any(note.startswith("warning: camera_info gives no range") for note in found.notes)


@pytest.mark.parametrize(
    ("topic", "message"),
    [
        ("/nobody/camera_info", "no other node publishes a CameraInfo on '/nobody/camera_info'"),
        ("/lost/camera_info", "TF does not connect 'lost_optical'"),
    ],
)
def test_a_camera_that_cannot_be_found_gives_no_figure(drivers, topic, message):
    topics = ["/left/depth/camera_info", topic]
    reply = drivers.timed_out(lambda: drivers.score(camera_info_topics=topics), message, "camera_timeout_s")
    assert np.isnan(reply.score.metrics.hull_m3)
