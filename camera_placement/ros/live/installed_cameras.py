"""The cameras that are already installed: lenses from their `camera_info` topics, and poses from TF."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from itertools import combinations

import numpy as np
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import CameraInfo
from tf2_msgs.msg import TFMessage

import camera_placement.msg as msg
from camera_placement import api
from camera_placement.cameras.pose import LINK_FROM_OPTICAL
from camera_placement.errors import InputError, blame
from camera_placement.files.limits import MAX_CAMERAS
from camera_placement.files.read_context import ReadContext
from camera_placement.ros.live.waiting import Waiter
from camera_placement.ros.messages.lens_messages import lens_to_message, lenses_of_messages
from camera_placement.ros.running import LATCHED
from camera_placement.scene.scene import Role

_INFO_TYPE = "sensor_msgs/msg/CameraInfo"
_STATIC_TF_QOS = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_TF_QOS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
_WIDEST_PX = 640  # A wider image is simulated at this width, unless a camera model gives another.
# Two lenses that are this near and this parallel are probably in one housing.
_ONE_DEVICE_M = 0.15
_ONE_DEVICE_DEG = 10.0


class InstalledCameras:
    """Listens only for the length of a call, because `/tf` can be very busy."""

    def __init__(self, node: Node, is_own_tf: Callable[[TFMessage], bool]) -> None:
        self._node = node
        self._is_own_tf = is_own_tf
        self._group = MutuallyExclusiveCallbackGroup()

    def find(
        self, cell: api.Cell, root_frame: str, patterns: Sequence[str], model: str, give_up: Callable[[], bool]
    ) -> tuple[api.Cell, list[api.PlacedCamera]]:
        """Find the lens and the pose of each camera.

        Args:
            cell: The cell in which they stand.
            root_frame: The name in TF of the URDF's root link.
            patterns: The `camera_info` topics, where * stands for any text.
            model: The cell's camera model whose range, sensor and simulated width they have, or "".
            give_up: Says whether to stop waiting.

        Returns:
            The cell with a camera model for each camera and with notes on them, and the cameras.
        """
        with blame("installed_model"):
            template = cell.lens(model) if model else None
        waiter = Waiter(self._node, "camera was found", "camera_timeout_s", give_up)
        with blame("camera_info_topics"):
            topics = self._topics(patterns, waiter)
            with self._listening(topics) as (infos, transforms):
                found = [_await_camera(topic, infos, transforms, root_frame, waiter) for topic in topics]

        context = ReadContext(notes=list(cell.reader_notes))
        lenses = dict(cell.lenses)
        cameras = []
        robot_prefix = root_frame.removesuffix(cell.scene.frame)
        moving_frames = {robot_prefix + link for link in cell.scene.names(Role.ROBOT)}
        for topic, (info, lookup) in zip(topics, found, strict=True):
            name = _camera_name(topic)
            with blame(topic):
                _check_frame(info.header.frame_id, lookup, moving_frames, context)
                lenses[name] = _lens(name, info, template, context)
            cameras.append(api.PlacedCamera.at(name, name, _pose(lookup)))
        _warn_of_shared_housings(cameras, context)
        if template is None:
            context.warn("camera_info gives no range, so the cameras detect things at any depth: set installed_model")
        return replace(cell, lenses=lenses, notes=tuple(map(str, context.notes))), cameras

    def _topics(self, patterns: Sequence[str], waiter: Waiter) -> list[str]:
        """Return the topics that match, each once. Every pattern must match one."""
        topics = []
        for pattern in patterns:
            waiter.reason = f"no other node publishes a CameraInfo on '{pattern}'"
            matching = partial(self._published_topics, self._absolute(pattern))
            waiter.until(matching)
            topics += matching()
        topics = list(dict.fromkeys(topics))
        if len(topics) > MAX_CAMERAS:
            raise InputError(f"{len(topics)} cameras are more than the limit of {MAX_CAMERAS}")
        return topics

    def _absolute(self, pattern: str) -> str:
        return pattern if pattern.startswith("/") else f"{self._node.get_namespace().rstrip('/')}/{pattern}"

    def _published_topics(self, pattern: str) -> list[str]:
        """Return the matching `CameraInfo` topics, except those of an optimizer_node, whose cameras are simulated."""
        topics = []
        for topic, types in sorted(self._node.get_topic_names_and_types()):
            if _INFO_TYPE in types and fnmatchcase(topic, pattern):
                publishers = {publisher.node_name for publisher in self._node.get_publishers_info_by_topic(topic)}
                if publishers - {self._node.get_name()}:
                    topics.append(topic)
        return topics

    @contextmanager
    def _listening(self, topics: Sequence[str]) -> Iterator[tuple[dict[str, CameraInfo], api.TfLog]]:
        """Collect the last message of each topic, and the transforms."""
        infos: dict[str, CameraInfo] = {}
        transforms = api.TfLog()

        def on_static(message: TFMessage) -> None:
            if not self._is_own_tf(message):
                transforms.set_latest(message.transforms, is_static=True)

        def on_moving(message: TFMessage) -> None:
            transforms.set_latest(message.transforms, is_static=False)

        subscribe = partial(self._node.create_subscription, callback_group=self._group)
        subscriptions = [
            subscribe(TFMessage, "/tf_static", on_static, _STATIC_TF_QOS),
            subscribe(TFMessage, "/tf", on_moving, _TF_QOS),
        ]
        try:
            for topic in topics:
                qos = qos_of_camera_info(self._node, topic)
                subscriptions.append(subscribe(CameraInfo, topic, _keeper(infos, topic), qos))
            yield infos, transforms
        finally:
            for subscription in subscriptions:
                self._node.destroy_subscription(subscription)


def qos_of_camera_info(node: Node, topic: str) -> QoSProfile:
    """Most drivers repeat their calibration with every image. Some latch it once."""
    profiles = [publisher.qos_profile for publisher in node.get_publishers_info_by_topic(topic)]
    is_latched = any(
        (profile.durability, profile.reliability) == (LATCHED.durability, LATCHED.reliability) for profile in profiles
    )
    return LATCHED if is_latched else qos_profile_sensor_data


def _keeper(infos: dict[str, CameraInfo], topic: str) -> Callable[[CameraInfo], None]:
    return lambda info: infos.update({topic: info})


def _await_camera(
    topic: str, infos: dict[str, CameraInfo], transforms: api.TfLog, root_frame: str, waiter: Waiter
) -> tuple[CameraInfo, api.Lookup]:
    waiter.reason = f"no message arrived on {topic}"
    waiter.until(lambda: topic in infos)
    info = infos[topic]
    frame = info.header.frame_id.lstrip("/")
    if not frame:
        raise InputError(f"{topic}: header.frame_id: is empty")

    waiter.reason = f"TF does not connect '{frame}', the frame of {topic}, to '{root_frame}'"
    while True:
        lookup = transforms.look_up(frame, root_frame)
        if lookup is not None:
            return info, lookup
        waiter.pause(0.02)


def _camera_name(topic: str) -> str:
    """Name a camera after its topic. The prefix keeps the frames that show it apart from its driver's."""
    return "_".join(["installed", *re.findall(r"[^/]+", topic.removesuffix("/camera_info"))])


def _check_frame(frame: str, lookup: api.Lookup, moving_frames: set[str], context: ReadContext) -> None:
    carriers = sorted(lookup.frames & moving_frames)
    if carriers:
        raise InputError(f"the camera is on '{carriers[0]}', which moves, and cameras must stand still")
    if not lookup.is_static:
        context.warn(f"the frame '{frame}' is not fixed in TF, and is taken to stay where it is now")
    if "optical" not in frame:
        context.warn(f"'{frame}' is taken to be an optical frame, with z forward and y down, though not named so")


def _lens(name: str, info: CameraInfo, template: api.Lens | None, context: ReadContext) -> api.Lens:
    """Return the optics of a `camera_info`, with the template's other settings. An installed camera has no price."""
    if template is None:
        width_px = (info.roi.width or info.width) // max(info.binning_x, 1)
        model = msg.CameraModel(name=name, width=min(width_px, _WIDEST_PX))
    else:
        model = lens_to_message(name, replace(template, price=None))
        model.width = template.width_px
    model.camera_info = info
    return lenses_of_messages([model], context)[name]


def _pose(lookup: api.Lookup) -> api.CameraPose:
    world_from_optical = lookup.target_from_frame
    world_from_link = world_from_optical[:3, :3] @ LINK_FROM_OPTICAL.T
    position_m = world_from_optical[:3, 3].tolist()
    orientation_xyzw = Rotation.from_matrix(world_from_link).as_quat().tolist()
    return api.CameraPose(tuple(position_m), tuple(orientation_xyzw))


def _warn_of_shared_housings(cameras: Sequence[api.PlacedCamera], context: ReadContext) -> None:
    """A device's colour, depth and infrared topics would count as several cameras, which all fail together."""
    for one, other in combinations(cameras, 2):
        apart_m = np.linalg.norm(np.subtract(one.position, other.position))
        cos_between = one.pose.world_from_link[:, 0] @ other.pose.world_from_link[:, 0]
        if apart_m < _ONE_DEVICE_M and cos_between > np.cos(np.radians(_ONE_DEVICE_DEG)):
            context.warn(f"{one.name} and {other.name} seem to be one device, but count as two: name only one topic")
