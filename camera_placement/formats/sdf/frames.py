"""SDF's poses, and the frames that they are relative to."""

from dataclasses import dataclass, field

import numpy as np
from lxml import etree
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.config.names import SCOPE
from camera_placement.errors import InputError, unknown
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.sdf.values import at_line, is_true, numbers_in
from camera_placement.scene.scene import poses_of

Pose = NDArray[np.float64]  # (4, 4)

_LONGEST_CHAIN = 100  # of frames that are each relative to the next


@dataclass(frozen=True, eq=False)
class Frame:
    """A pose as it is written.

    Attributes:
        relative_to: The name of the frame that it is in. Empty means that of the model or world around it.
        pose: The pose in that frame.
    """

    relative_to: str
    pose: Pose


def frame_of(element: etree._Element, context: ReadContext, relative_to: str = "") -> Frame:
    """Read an element's `<pose>`, which is in the frame `relative_to` unless it names another."""
    written = element.find("pose")
    if written is None:
        return Frame(relative_to, np.eye(4))
    # Before SDF 1.7 the attribute was called `frame`.
    relative_to = written.get("relative_to") or written.get("frame") or relative_to
    rotation_format = written.get("rotation_format", "euler_rpy")
    if rotation_format not in ("euler_rpy", "quat_xyzw"):
        raise at_line(written, unknown("rotation_format", rotation_format, ["euler_rpy", "quat_xyzw"]))

    values = numbers_in(written)
    if not values:
        return Frame(relative_to, np.eye(4))
    if rotation_format == "quat_xyzw":
        if len(values) != 7 or not any(values[3:]):
            raise at_line(written, "<pose> needs x, y, z and a quaternion that is not zero")
        rotation = Rotation.from_quat(values[3:])
    else:
        if not 3 <= len(values) <= 6:
            raise at_line(written, f"<pose> has {len(values)} numbers, and needs x, y, z, roll, pitch and yaw")
        if len(values) < 6:
            context.warn(f"the SDF pose '{' '.join(f'{v:g}' for v in values)}' lacks angles, which were taken as 0")
        angles = [*values[3:], 0, 0, 0][:3]
        rotation = Rotation.from_euler("xyz", angles, degrees=is_true(written, written.get("degrees")))
    return Frame(relative_to, poses_of(rotation, values[:3]))


@dataclass(eq=False)
class Model:
    """The frames of a model, or of a world.

    Attributes:
        name: Its name, within those of the models around it.
        frame: Its pose among the frames of the model around it.
        placement_frame: Which of its own frames has that pose. Empty means its origin.
        frames: Its links, joints and `<frame>`s.
        models: The models within it.
        merged: Those of them whose frames go by their own names, as if they were this model's.
    """

    name: str
    frame: Frame
    placement_frame: str = ""
    frames: dict[str, Frame] = field(default_factory=dict)
    models: dict[str, "Model"] = field(default_factory=dict)
    merged: list["Model"] = field(default_factory=list)

    def pose_of(self, frame: Frame, depth: int = 0) -> Pose:
        """Return the pose, from this model's origin, of a frame that is written in this model."""
        return self._pose_of_name(frame.relative_to, depth + 1) @ frame.pose

    def pose_of_model(self, model: "Model", depth: int = 0) -> Pose:
        """Return the pose of the origin of a model within this one."""
        return self.pose_of(model.frame, depth) @ np.linalg.inv(model._pose_of_name(model.placement_frame, depth + 1))

    def _pose_of_name(self, name: str, depth: int) -> Pose:
        if depth > _LONGEST_CHAIN:
            raise InputError(f"{self._label}: frames are relative to each other in a circle, through '{name}'")
        if name in self.frames:
            return self.pose_of(self.frames[name], depth)
        if name in ("", "__model__") or (name == "world" and not self.name):
            return np.eye(4)

        head, _, rest = name.partition(SCOPE)
        if head in self.models:
            return self.pose_of_model(self.models[head], depth) @ self.models[head]._pose_of_name(rest, depth + 1)
        for model in self.merged:
            if model._knows(head):
                return self.pose_of_model(model, depth) @ model._pose_of_name(name, depth + 1)
        raise InputError(f"{self._label}: {unknown('frame', name, [*self.frames, *self.models])}")

    def _knows(self, name: str) -> bool:
        return name in self.frames or name in self.models or any(model._knows(name) for model in self.merged)

    @property
    def _label(self) -> str:
        return f"model '{self.name}'" if self.name else "the world"
