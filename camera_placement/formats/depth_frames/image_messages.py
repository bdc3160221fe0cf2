"""Turn `sensor_msgs` messages into the parts of a frame. It takes those of rclpy and of rosbags alike."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.lens import Lens
from camera_placement.errors import InputError, unknown
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.calibrations.reading import lens_of_camera_info
from camera_placement.formats.messages.joint_states import JointStateLog
from camera_placement.formats.motion.recording import unwrapped
from camera_placement.scene.kinematics import KinematicTree

DEPTH_ENCODINGS = {"16UC1": "u2", "mono16": "u2", "32FC1": "f4"}
STILL = 0.002  # radians or metres: the most that a joint may move around the moment of a frame

_SATURATED_MM = 65535  # Some drivers write this where there is no reading.
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_RECTIFIED = re.compile(r"\brect(ified)?\b")
_NEGATED = re.compile(r"\b(un|no|non|not|pre|before) \w+")


def metres_of_millimetres(depth_mm: NDArray[np.integer]) -> NDArray[np.float32]:
    """Convert a 16-bit depth image (REP 118). A pixel without a reading becomes 0."""
    return np.where(depth_mm == _SATURATED_MM, 0, depth_mm / 1000).astype(np.float32)


def depths_of_image(image: Any) -> NDArray[np.float32]:
    """Return the (height, width) metres of an `Image`."""
    if image.encoding not in DEPTH_ENCODINGS:
        raise InputError(f"is no depth image: {unknown('encoding', image.encoding, DEPTH_ENCODINGS)}")
    kind = np.dtype(DEPTH_ENCODINGS[image.encoding]).newbyteorder(">" if image.is_bigendian else "<")
    data = np.frombuffer(image.data, np.uint8)
    if image.step < image.width * kind.itemsize or len(data) != image.height * image.step:
        raise InputError(f"has {len(data):,} bytes, which are not {image.height} rows of {image.width} pixels")
    rows = data.reshape(image.height, image.step)[:, : image.width * kind.itemsize]
    pixels = np.ascontiguousarray(rows).view(kind)
    return metres_of_millimetres(pixels) if kind.kind == "u" else pixels.astype(np.float32)


def info_topic_of(image_topic: str) -> str:
    """Return the `camera_info` topic beside an image's, as image_transport names it."""
    return f"{image_topic.rpartition('/')[0]}/camera_info" if "/" in image_topic else "camera_info"


def lens_of_info(info: Any, image_topic: str, context: ReadContext) -> Lens:
    """Return the lens of the images on a topic, given their `CameraInfo`."""
    is_rectified = _is_rectified(image_topic, any(info.d), context)
    return lens_of_camera_info(info, info_topic_of(image_topic), context, is_rectified=is_rectified)


def _is_rectified(image_topic: str, has_distortion: bool, context: ReadContext) -> bool:
    """Go by the whole words of the topic's last part, as in `image_rect_raw` or `rectifiedLeft`."""
    words = " ".join(_WORD.findall(image_topic.rpartition("/")[2])).lower()
    if _RECTIFIED.search(_NEGATED.sub("", words)):
        return True
    if has_distortion and ("rect" in words or "undist" in words):
        context.warn(
            f"{image_topic} was taken as a raw image, with the distortion of its camera_info; "
            "if it is rectified, put the word `rect` in its name"
        )
    return False


class JointSamples(NamedTuple):
    """One joint's positions in radians or metres, by their rising times of arrival."""

    times_s: NDArray[np.float64]
    reported: NDArray[np.float64]
    positions: NDArray[np.float64]  # The same, without the leaps of a joint that wraps round.

    def at(self, times_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """Interpolate the short way round, and count the turns as the driver did at the next sample."""
        following = np.minimum(np.searchsorted(self.times_s, times_s), len(self.times_s) - 1)
        offsets = np.interp(times_s, self.times_s, self.positions) - self.positions[following]
        return self.reported[following] + offsets


def joint_history(arrivals: Iterable[tuple[float, Any]], topic: str, tree: KinematicTree) -> dict[str, JointSamples]:
    """Gather the positions of a URDF's joints around some frames.

    Args:
        arrivals: Each `JointState`, after its time of arrival in seconds. Cameras and robots seldom share a clock,
            so the stamps are not used.
        topic: What errors call the messages.
        tree: The URDF. Messages that name none of its joints are passed over.

    Returns:
        The samples of each joint that has any.
    """
    joints = set(tree.settable)
    log = JointStateLog(Path(topic))
    for arrival_s, state in arrivals:
        if not joints.isdisjoint(state.name):
            log.add(state.name, state.position, arrival_s)
    history = {}
    for joint, samples in log.samples(joints).items():
        times_s, reported = samples[:, np.argsort(samples[0], kind="stable")]
        positions = reported
        if tree.joints[joint].type == "continuous":  # At rest at half a turn, it flickers between +pi and -pi.
            positions = unwrapped(joint, reported, ReadContext(), is_log=True)
        history[joint] = JointSamples(times_s, reported, positions)
    return history
