"""Poses, cameras, scores and notes to and from their messages."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from geometry_msgs.msg import Point, Pose, Quaternion
from rclpy.node import Node

import camera_placement.msg as msg
from camera_placement import api
from camera_placement.config.validation import validate
from camera_placement.errors import printable
from camera_placement.files.notes import Note, Severity
from camera_placement.model.figures import COVERED, HULL
from camera_placement.ros.messages.settings_messages import figures_to_message


def pose_to_message(pose: api.CameraPose) -> Pose:
    """The pose of `<name>_link`."""
    x, y, z = pose.position_m
    qx, qy, qz, qw = pose.orientation_xyzw
    return Pose(position=Point(x=x, y=y, z=z), orientation=Quaternion(x=qx, y=qy, z=qz, w=qw))


def camera_at(name: str, model: str, pose: Pose) -> api.PlacedCamera:
    """A camera at a pose from another program, checked."""
    at = pose.position
    turn = pose.orientation
    position = (at.x, at.y, at.z)
    orientation = (turn.x, turn.y, turn.z, turn.w)
    return validate(api.PlacedCamera, {"name": name, "model": model, "position": position, "orientation": orientation})


def cameras_to_messages(cameras: Sequence[api.PlacedCamera]) -> list[msg.PlacedCamera]:
    """The cameras of a placement."""
    return [msg.PlacedCamera(name=each.name, model=each.model, pose=pose_to_message(each.pose)) for each in cameras]


def score_to_message(score: api.Score, frame_id: str) -> msg.Score:
    """A placement with its figures."""
    return msg.Score(
        frame_id=frame_id,
        cameras=cameras_to_messages(score.cameras),
        programs=[msg.ProgramScore(name=each.name, **_figures(each)) for each in score.programs or ()],
        **_figures(score),
    )


def _figures(score: api.Score | api.ProgramScore) -> dict[str, Any]:
    return {
        "objective": figures_to_message(score.objective.model_dump(exclude_none=True), msg.ObjectiveValue),
        "metrics": figures_to_message(score.metrics.model_dump(exclude_none=True), msg.Metrics),
        "analysis": [_analysis(score.analysis)] if score.analysis else [],
        "verdict": [_verdict(score.verdict)] if score.verdict else [],
    }


def _analysis(analysis: api.Analysis) -> msg.Analysis:
    message = figures_to_message(analysis.model_dump(exclude={"proof": {"witness"}}), msg.Analysis)
    if analysis.proof and analysis.proof.witness:
        message.proof[0].witness = [_witness(analysis.proof.witness)]
    return message


def _verdict(verdict: api.Verdict) -> msg.Verdict:
    message = figures_to_message(verdict.model_dump(exclude={"checks": {"__all__": {"witness"}}}), msg.Verdict)
    for check, check_message in zip(verdict.checks, message.checks, strict=True):
        check_message.witness = [_witness(check.witness)] if check.witness else []
    return message


def _witness(witness: api.Witness) -> msg.Witness:
    joints = {"joint_names": witness.joint_positions.keys(), "joint_positions": witness.joint_positions.values()}
    message = figures_to_message(witness.model_dump(exclude={"cameras"}) | joints, msg.Witness)
    message.cameras = cameras_to_messages(witness.cameras)
    return message


def no_score() -> msg.Score:
    """What a failure returns. A message's own zeros would read as a perfect hull."""
    metrics = msg.Metrics(volume_m3=math.nan, covered_m3=math.nan, hull_m3=math.nan)
    return msg.Score(objective=msg.ObjectiveValue(value=math.nan), metrics=metrics)


def describe(score: api.Score) -> str:
    """The main figures in a line."""
    metrics = score.metrics
    return (
        f"hull {HULL.text(metrics.hull_m3)}, covered {COVERED.number(metrics.covered_m3)} of {metrics.volume_m3:.3f} m3"
    )


def after_verdict(score: api.Score, message: str) -> str:
    """Put a score's verdict, if it has one, before a message."""
    if score.verdict is None:
        return message
    failures = [f"{check.name}: {check.message}" for check in score.verdict.checks if not check.passed]
    return printable("; ".join([score.verdict.summary, *failures, message]))


def placement_notes(score: api.Score) -> list[str]:
    """The warnings of a score's analysis, as notes."""
    return [printable(f"warning: {text}") for text in (score.analysis.warnings if score.analysis else ())]


def describe_scene(cell: api.Cell) -> str:
    """The size of a cell's geometry and motion in a line."""
    scene = cell.scene
    faces = f"{scene.static_faces} static and {scene.dynamic_faces} dynamic faces"
    span = f"in {len(cell.programs)} programs" if cell.programs else f"over {scene.times_s[-1]:.3f} s"
    return f"{faces}, {scene.time_steps} time steps {span}"


def notes_to_message(notes: Iterable[str]) -> list[str]:
    """Each note once."""
    return [printable(note) for note in dict.fromkeys(notes)]


def checked_notes(node: Node, cell: api.Cell, logged: Iterable[str] = ()) -> list[str]:
    """A cell's notes and the warnings that the command line gives about it. Logs those that are not yet `logged`."""
    warnings = [str(Note(Severity.WARNING, text)) for text in api.find_warnings(cell)]
    notes = notes_to_message([*cell.notes, *warnings])
    known = set(logged)
    for note in notes:
        if note not in known:
            node.get_logger().warning(Note.parse(note).text)
    return notes
