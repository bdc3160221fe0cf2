"""Each camera's simulated depth image (REP 118) and segmentation, with its `CameraInfo` (REP 104)."""

import hashlib
import re
import sys
from array import array
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rclpy.node import Node
from rclpy.publisher import Publisher
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

from camera_placement import api
from camera_placement.ros.messages.frames import Frames
from camera_placement.ros.messages.lens_messages import camera_info
from camera_placement.ros.running import LATCHED

_TOPICS = {"depth": Image, "segmentation": Image, "camera_info": CameraInfo}
_LONGEST_TOKEN = 64


def topic_token(camera: str) -> str:
    """A camera's name as part of a topic's. One that ROS would refuse is respelt, and kept apart by a digest."""
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", camera) and len(camera) <= _LONGEST_TOKEN:
        return camera
    words = re.findall(r"[A-Za-z0-9]+", camera[:_LONGEST_TOKEN])
    return "_".join(["camera", *words, hashlib.sha256(camera.encode()).hexdigest()[:8]])


class Images:
    """The topics under `cameras/`, for one thread."""

    def __init__(self, node: Node, frames: Frames) -> None:
        self._node = node
        self._frames = frames
        self._publishers: dict[str, list[Publisher]] = {}
        self._latched: dict[str, tuple[api.Cell, api.PlacedCamera]] = {}

    def subscribed(self) -> bool:
        """Whether anyone listens to any camera."""
        return any(map(self._subscribed, self._publishers))

    def keep_only(self, cameras: Sequence[api.PlacedCamera]) -> None:
        """Take away the topics of all other cameras."""
        for name in set(self._publishers) - {camera.name for camera in cameras}:
            self._latched.pop(name, None)
            for publisher in self._publishers.pop(name):
                self._node.destroy_publisher(publisher)

    def publish(self, simulator: api.Simulator, camera: api.PlacedCamera, step: int) -> None:
        """Render a camera if someone listens, or if what is latched shows another pose or cell."""
        name = camera.name
        cell = simulator.cell
        if name not in self._publishers:
            self._publishers[name] = [
                self._node.create_publisher(kind, f"cameras/{topic_token(name)}/{topic}", LATCHED)
                for topic, kind in _TOPICS.items()
            ]
        elif self._latched.get(name) == (cell, camera) and not self._subscribed(name):
            return
        lens = cell.lens(camera.model)
        one_voxel = replace(simulator.grid, shape=(1, 1, 1))
        seen = simulator.renderer.observe((lens, camera.pose), one_voxel, step)
        # REP 117: too far is +Inf, and too near is -Inf.
        depth_m = np.select([seen.depth_m > lens.far_m, seen.depth_m <= lens.near_m], [np.inf, -np.inf], seen.depth_m)
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=self._frames.optical(name))
        depth = _image(depth_m.astype(np.float32), "32FC1")
        mask = _image(seen.foreground * np.uint8(255), "mono8")
        for publisher, message in zip(self._publishers[name], (depth, mask, camera_info(lens)), strict=True):
            message.header = header
            publisher.publish(message)
        self._latched[name] = cell, camera

    def _subscribed(self, name: str) -> bool:
        return any(publisher.get_subscription_count() for publisher in self._publishers[name])


def _image(pixels: NDArray[Any], encoding: str) -> Image:
    height, width = pixels.shape
    return Image(
        height=height,
        width=width,
        encoding=encoding,
        is_bigendian=int(sys.byteorder == "big"),
        step=width * pixels.itemsize,
        data=array("B", pixels.tobytes()),
    )
