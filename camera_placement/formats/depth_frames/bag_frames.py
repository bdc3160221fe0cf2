"""Take depth frames from a bag, at moments when the robot stands still in different poses."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError, blame, unknown
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.bags.bag_messages import Bag, opened_bag
from camera_placement.formats.depth_frames.image_messages import (
    DEPTH_ENCODINGS,
    STILL,
    JointSamples,
    depths_of_image,
    info_topic_of,
    joint_history,
    lens_of_info,
)
from camera_placement.model.depth_frame import DepthFrame
from camera_placement.scene.kinematics import KinematicTree

_Array = NDArray[np.float64]

_IMAGE = "sensor_msgs/msg/Image"
_INFO = "sensor_msgs/msg/CameraInfo"
_STATE = "sensor_msgs/msg/JointState"

_MOST_FRAMES = 12  # of one camera
_AROUND_S = np.linspace(-0.3, 0.2, 6)  # An image is recorded a little after it is taken.
_LONGEST_SILENCE_S = 0.5  # between an image and the nearest joint state
_ANOTHER_POSE = 0.05  # radians or metres


def frames_in_bag(
    path: Path, topics: Mapping[str, str | None], joint_topic: str | None, tree: KinematicTree, context: ReadContext
) -> list[DepthFrame]:
    """Choose frames for some cameras. Times are those of recording, as cameras and robots seldom share a clock.

    Args:
        path: A bag's folder, or one of its storage files.
        topics: The depth topic of each camera, or None for the one that has the camera's name in it.
        joint_topic: The `JointState` topic. None means `/joint_states`, or the only one.
        tree: The cell's URDF. Other joints are left out.
        context: Takes the warnings.
    """
    with opened_bag(path, context) as bag, blame(path):
        depth_topics = [each for each in bag.topics(_IMAGE) if next(bag.messages(each))[1].encoding in DEPTH_ENCODINGS]
        if not depth_topics:
            raise InputError("has no depth images as sensor_msgs/Image; compressed ones are not read")
        history = _joint_history(bag, joint_topic, tree)
        frames = []
        for camera, wanted in topics.items():
            topic = _depth_topic(camera, wanted, depth_topics, is_alone=len(topics) == 1)
            with blame(topic):
                frames += _frames_of_topic(bag, camera, topic, history, context)
        return frames


def _depth_topic(camera: str, wanted: str | None, topics: list[str], *, is_alone: bool) -> str:
    if wanted is not None:
        if f"/{wanted.lstrip('/')}" not in topics:
            raise InputError(unknown("depth topic", wanted, topics))
        return f"/{wanted.lstrip('/')}"
    named = [topic for topic in topics if camera in topic.split("/")] or (topics if is_alone else [])
    if len(named) != 1:
        raise InputError(f"which of {', '.join(topics)} is that of '{camera}'? List its `topic` in a frames file")
    return named[0]


def _joint_history(bag: Bag, wanted: str | None, tree: KinematicTree) -> dict[str, JointSamples]:
    """Read the joints' positions from the `wanted` topic, or else from the obvious one."""
    topics = bag.topics(_STATE)
    topic = topics[0] if wanted is None and len(topics) == 1 else f"/{(wanted or 'joint_states').lstrip('/')}"
    if topic not in topics:
        if topics or wanted:
            raise InputError(f"{unknown('joint topic', topic, topics)}; list the `joint_topic` in a frames file")
        return {}
    return joint_history(bag.messages(topic), topic, tree)


def _frames_of_topic(
    bag: Bag, camera: str, topic: str, history: Mapping[str, JointSamples], context: ReadContext
) -> list[DepthFrame]:
    lens = None
    if info_topic_of(topic) in bag.topics(_INFO):
        lens = lens_of_info(next(bag.messages(info_topic_of(topic)))[1], topic, context)
    else:
        context.warn(f"{bag.path.name} has no {info_topic_of(topic)}, so the lens of the camera's model is used")

    times_s = np.array([arrival_s for arrival_s, _ in bag.messages(topic)])
    positions, movements = _poses_at(times_s, history)
    if not np.isfinite(movements).any():
        raise InputError("none of its images was recorded together with the joint states")
    usable = np.flatnonzero(movements <= STILL)
    if not len(usable):
        usable = np.flatnonzero(movements <= np.quantile(movements[np.isfinite(movements)], 0.2))
        context.warn(f"the robot never stands still in {topic}, so its slowest moments were taken; stop it for each")
    chosen = set(usable[_spread_out(positions[usable])].tolist())

    frames = []
    for index, (arrival_s, image) in enumerate(bag.messages(topic)):
        if index in chosen:
            pose = dict(zip(history, positions[index].tolist(), strict=True))
            frames.append(
                DepthFrame(camera, depths_of_image(image), pose, lens, f"{topic} at {arrival_s - times_s[0]:.2f} s")
            )
    return frames


def _poses_at(times_s: _Array, history: Mapping[str, JointSamples]) -> tuple[_Array, _Array]:
    """Return the (times, joints) positions, and how far any joint moves around each time: infinite if unknown."""
    positions = np.empty((len(times_s), len(history)))
    movements = np.zeros(len(times_s))
    for column, samples in enumerate(history.values()):
        known_s, _, known = samples
        positions[:, column] = samples.at(times_s)
        movements = np.maximum(movements, np.ptp(np.interp(times_s[:, None] + _AROUND_S, known_s, known), axis=1))
        if np.ptp(known) > STILL:  # One that never moves may well be published only now and then.
            near = np.searchsorted(known_s, times_s[:, None] + [-_LONGEST_SILENCE_S, _LONGEST_SILENCE_S])
            movements[near[:, 0] == near[:, 1]] = np.inf
    return positions, movements


def _spread_out(positions: _Array) -> list[int]:
    """Return the indices of some poses, each as far as can be from those before."""
    chosen = [len(positions) // 2]
    gaps = np.full(len(positions), np.inf)
    while len(chosen) < _MOST_FRAMES:
        gaps = np.minimum(gaps, np.abs(positions - positions[chosen[-1]]).max(axis=1, initial=0))
        if gaps.max() < _ANOTHER_POSE:
            break
        chosen.append(int(gaps.argmax()))
    return chosen
