"""Read messages that were saved as YAML or JSON, by a planner or by a topic echo."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import AliasChoices, BaseModel, BeforeValidator, Field, model_validator

from camera_placement.config.validation import KeyProblem, Name, Number, Section, validate
from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.files.yaml_file import parse_yaml_documents
from camera_placement.formats.messages.echo_text import CUT_SHORT
from camera_placement.formats.messages.joint_states import JointStateLog
from camera_placement.formats.messages.plans import PlanMessage, PlanPoint, echoed_plans
from camera_placement.formats.motion.free_joints import transform_variables
from camera_placement.formats.motion.recording import Recording

_KEY = r"""(?:^|[{{,])[ \t-]*["']?{}["']?[ \t]*:"""
_SEPARATOR = "\n---\n"


def _uncut(values: Any) -> Any:
    if isinstance(values, list) and "..." in values:
        raise ValueError(CUT_SHORT)
    return [] if values is None else values


def _python_spelling(value: Any) -> Any:
    """YAML spells NaN and infinity with a leading point."""
    if value is None:
        return "nan"
    text = str(value).lower()
    return text.replace(".", "") if text.lstrip("+-") in {"nan", ".nan", ".inf"} else value


def _plain_seconds_as_mapping(time: Any) -> Any:
    return time if isinstance(time, dict) else {"sec": time}


_Names = Annotated[list[Name], BeforeValidator(_uncut)]
_Values = Annotated[list[Annotated[float, BeforeValidator(_python_spelling)]], BeforeValidator(_uncut)]


class _Time(Section):
    """A time or a duration, with the keys of ROS 2 or of ROS 1."""

    sec: Number = 0
    nanosec: Number = 0
    secs: Number = 0
    nsecs: Number = 0

    @model_validator(mode="before")
    @classmethod
    def _no_blanks(cls, data: Any) -> Any:
        if isinstance(data, dict):
            for key, value in data.items():
                if value is None:  # As where a file was cut off.
                    raise KeyProblem((key,), "has no value")
        return data

    @property
    def seconds(self) -> float:
        return self.sec + self.secs + (self.nanosec + self.nsecs) * 1e-9


_AnyTime = Annotated[_Time, BeforeValidator(_plain_seconds_as_mapping)]


class _Header(BaseModel):
    stamp: _AnyTime = _Time()


class _Vector(Section):
    x: Number
    y: Number
    z: Number


class _Quaternion(_Vector):
    w: Number


class _Transform(Section):
    translation: _Vector
    rotation: _Quaternion

    @property
    def numbers(self) -> list[float]:
        return [value for part in (self.translation, self.rotation) for _, value in part]


class _MultiDofPoint(BaseModel):
    transforms: list[_Transform]
    time_from_start: _AnyTime = _Time()


class _MultiDofTrajectory(BaseModel):
    joint_names: _Names
    points: list[_MultiDofPoint]


class _Point(Section):
    positions: _Values
    velocities: _Values = Field(default_factory=list)
    accelerations: _Values = Field(default_factory=list)
    effort: Any = None
    time_from_start: _AnyTime = _Time()


class _JointTrajectory(BaseModel):
    joint_names: _Names
    points: Annotated[list[_Point], BeforeValidator(_uncut)]

    @model_validator(mode="after")
    def _one_value_per_joint(self) -> "_JointTrajectory":
        joint_count = len(self.joint_names)
        for index, point in enumerate(self.points):
            for key in ("positions", "velocities", "accelerations"):
                count = len(getattr(point, key))
                if count != joint_count and (count or key == "positions"):
                    raise KeyProblem(("points", index, key), f"has {count} values for {joint_count} joints")
        return self


class _Stamped(BaseModel):
    header: _Header = _Header()


class _JointState(_Stamped):
    name: _Names
    position: _Values


class _Feedback(BaseModel):
    positions: _Values


class _ControllerState(_Stamped):
    """A `JointTrajectoryControllerState`. What is now `feedback` was once `actual`."""

    joint_names: _Names
    feedback: _Feedback = Field(validation_alias=AliasChoices("feedback", "actual"))


def holds_yaml_messages(start_of_text: str) -> bool:
    """Tell whether the start of a file has the keys of a plan or of a joint state."""

    def has(key: str) -> bool:
        return re.search(_KEY.format(key), start_of_text, re.MULTILINE) is not None

    return has("joint_names") or (has("points") and has("positions")) or (has("name") and has("position"))


def read_yaml_messages(text: str, path: Path, context: ReadContext) -> Recording:
    """Read plans, joint states, or the states of a trajectory controller.

    The text is one message, a list of them, or several with '---' between them.
    """
    messages = []
    for document in parse_yaml_documents(_without_cut_message(text, path, context), path):
        messages += document if isinstance(document, list) and document else [document]

    keys = messages[0].keys() if isinstance(messages[0], dict) else set()
    log = JointStateLog(path)
    if {"name", "position"} <= keys:
        for message in messages:
            state = validate(_JointState, message, path)
            log.add(state.name, state.position, state.header.stamp.seconds)
        return log.recording(context)
    if "joint_names" in keys and keys & {"feedback", "actual"}:
        for message in messages:
            report = validate(_ControllerState, message, path)
            log.add(report.joint_names, report.feedback.positions, report.header.stamp.seconds)
        return log.recording(context)

    base_motion = _multi_dof_trajectory_in(messages, path)
    if base_motion is not None:
        return _with_base_motion(messages[0], base_motion, path, context)
    plans = [_plan_message(message, path, is_alone=len(messages) == 1) for message in messages]
    return echoed_plans(path, plans, context)


def _multi_dof_trajectory_in(messages: list[Any], path: Path) -> _MultiDofTrajectory | None:
    """Find the motion of planar and floating joints, which a `RobotTrajectory` keeps apart from that of the others."""
    found = [
        wrapper["multi_dof_joint_trajectory"]
        for message in messages
        for wrapper in _wrappers_of(message)
        if isinstance(wrapper, dict) and isinstance(wrapper.get("multi_dof_joint_trajectory"), dict)
    ]
    if not any(motion.get("points") for motion in found):
        return None
    if len(messages) > 1:
        raise InputError(f"{path}: holds {len(messages)} plans, with a multi_dof_joint_trajectory; keep one")
    return validate(_MultiDofTrajectory, found[0], path)


def _with_base_motion(message: Any, motion: _MultiDofTrajectory, path: Path, context: ReadContext) -> Recording:
    plans = []
    for index, joint in enumerate(motion.joint_names):
        if any(len(point.transforms) != len(motion.joint_names) for point in motion.points):
            raise InputError(f"{path}: multi_dof_joint_trajectory needs one transform for each joint at each point")
        points = [PlanPoint(point.time_from_start.seconds, point.transforms[index].numbers) for point in motion.points]
        plans.append(PlanMessage(transform_variables(joint), points))
    arm_motion = _wrappers_of(message)[-1]
    if isinstance(arm_motion, dict) and arm_motion.get("points"):
        plans.append(_plan_message(message, path, is_alone=True))
    if not plans:
        raise InputError(f"{path}: multi_dof_joint_trajectory names no joint")
    recordings = [echoed_plans(path, [plan], context) for plan in plans]
    return replace(recordings[0], tracks=[track for recording in recordings for track in recording.tracks])


def _without_cut_message(text: str, path: Path, context: ReadContext) -> str:
    """An echo that is stopped can end in the middle of a message, which then lacks keys of the one before."""
    whole, _, last = text.rpartition(_SEPARATOR)
    before_last = whole.rpartition(_SEPARATOR)[2]
    if not last.strip() or last.rstrip().endswith("---") or _keys_of(before_last, path) <= _keys_of(last, path):
        return text
    context.warn(f"{path.name} is cut off in its last message, which was left out")
    return whole


def _keys_of(text: str, path: Path) -> set[str]:
    """Return the top keys of one message, or none if it cannot be parsed."""
    try:
        message = parse_yaml_documents(text, path)[0]
    except InputError:
        return set()
    return set(message) if isinstance(message, dict) else set()


def _plan_message(message: Any, path: Path, is_alone: bool) -> PlanMessage:
    content = _wrappers_of(message)[-1]
    plan = validate(_JointTrajectory, content, path)
    points = [
        PlanPoint(point.time_from_start.seconds, point.positions, point.velocities, point.accelerations)
        for point in plan.points
    ]
    # A single plan starts at 0, whatever its header holds.
    stamp_s = 0 if is_alone else validate(_Stamped, content, path).header.stamp.seconds
    return PlanMessage(plan.joint_names, points, stamp_s)


def _wrappers_of(message: Any) -> list[Any]:
    """Return a `RobotTrajectory`, `DisplayTrajectory` or goal, and each message within it down to the plan itself."""
    found = [message]
    while isinstance(message, dict) and "points" not in message:
        wrappers = [key for key in ("joint_trajectory", "trajectory", "goal") if key in message]
        if not wrappers:
            break
        message = message[wrappers[0]]
        if isinstance(message, list) and len(message) == 1:  # A DisplayTrajectory holds a list.
            message = message[0]
        found.append(message)
    return found
