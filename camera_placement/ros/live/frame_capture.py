"""Take depth frames from live topics."""

import math
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image, JointState

from camera_placement import api
from camera_placement.errors import InputError, blame
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.depth_frames.image_messages import (
    STILL,
    depths_of_image,
    info_topic_of,
    joint_history,
    lens_of_info,
)
from camera_placement.ros.live.installed_cameras import qos_of_camera_info
from camera_placement.ros.live.waiting import Waiter
from camera_placement.scene.kinematics import KinematicTree

_SETTLING_S = 0.3  # An image arrives a little after it is taken, so the robot must have been still for this long.


class FrameCapture:
    """Listens only for the length of a call, because depth images are large."""

    def __init__(self, node: Node, give_up: Callable[[], bool]) -> None:
        self._node = node
        self._give_up = give_up
        self._group = MutuallyExclusiveCallbackGroup()

    def capture(
        self, topics: Mapping[str, str], tree: KinematicTree, label: str, context: ReadContext
    ) -> list[api.DepthFrame]:
        """Return a frame of each camera.

        Args:
            topics: The depth topic of each camera.
            tree: The cell's URDF. If it has joints, `joint_states` must give some of them.
            label: What tells these frames from others in their names.
            context: Takes the notes on the lenses.
        """
        waiter = Waiter(self._node, "frame was captured", "camera_timeout_s", self._give_up)
        with self._listening(topics.values(), set(tree.movable)) as (latest, states):
            for topic in topics.values():
                for name in (topic, info_topic_of(topic)):
                    waiter.reason = f"no message arrived on {name}"
                    waiter.until(partial(latest.__contains__, name))
            waiter.reason = "no joint of the URDF arrived on joint_states"
            waiter.until(lambda: states or not tree.movable)
            waiter.pause(_SETTLING_S)

            images = {}
            for topic in topics.values():
                del latest[topic]
            for topic in topics.values():
                waiter.reason = f"no second image arrived on {topic}"
                waiter.until(partial(latest.__contains__, topic))
                images[topic] = latest[topic]
            count = len(states)
            waiter.reason = "joint_states fell silent"
            waiter.until(lambda: not count or len(states) > count)

        history = joint_history(states.copy(), "joint_states", tree)
        if moving := [joint for joint, samples in history.items() if np.ptp(samples.positions) > STILL]:
            raise InputError(f"the robot must stand still, but these joints moved: {', '.join(moving)}")
        pose = {joint: float(np.mean(samples.positions)) for joint, samples in history.items()}
        frames = []
        for camera, topic in topics.items():
            with blame(topic):
                lens = lens_of_info(latest[info_topic_of(topic)], topic, context)
                frames.append(api.DepthFrame(camera, depths_of_image(images[topic]), pose, lens, f"{camera}, {label}"))
        return frames

    @contextmanager
    def _listening(
        self, topics: Collection[str], joints: set[str]
    ) -> Iterator[tuple[dict[str, Any], list[tuple[float, JointState]]]]:
        """Collect the last message of each image and `camera_info` topic, and each state of the `joints`."""
        latest: dict[str, Any] = {}
        states: list[tuple[float, JointState]] = []

        def on_state(state: JointState) -> None:
            named = zip(state.name, state.position, strict=False)
            if any(joint in joints and math.isfinite(position) for joint, position in named):
                states.append((time.monotonic(), state))

        def keeper(topic: str) -> Callable[[Any], None]:
            return lambda message: latest.update({topic: message})

        subscribe = partial(self._node.create_subscription, callback_group=self._group)
        subscriptions = [subscribe(JointState, "joint_states", on_state, qos_profile_sensor_data)]
        try:
            for topic in topics:
                info = info_topic_of(topic)
                subscriptions.append(subscribe(Image, topic, keeper(topic), qos_profile_sensor_data))
                subscriptions.append(subscribe(CameraInfo, info, keeper(info), qos_of_camera_info(self._node, info)))
            yield latest, states
        finally:
            for subscription in subscriptions:
                self._node.destroy_subscription(subscription)
