"""A Cell to and from its message. Numbers cross unchanged, so the nodes and the command give the same result."""

import hashlib
import pickle
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import camera_placement.msg as msg
from camera_placement.api import (
    Cell,
    Description,
    Input,
    InputError,
    Joint,
    Link,
    Mimic,
    Motion,
    Mover,
    Playback,
    Trajectory,
)
from camera_placement.config.setup import Setup
from camera_placement.config.validation import validate
from camera_placement.files.read_context import ReadContext
from camera_placement.ros.messages.lens_messages import lens_to_message, lenses_of_messages
from camera_placement.ros.messages.result_messages import notes_to_message
from camera_placement.ros.messages.settings_messages import settings_of_message, settings_to_message
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.scene import Mesh, Part, Role, Scene


def cell_to_message(cell: Cell, links: Sequence[str], logged: Sequence[str] = ()) -> msg.Cell:
    """The message that scene_node publishes."""
    message = msg.Cell(
        notes=notes_to_message(cell.notes),
        logged=list(logged),
        links=list(links),
        inputs=[msg.Input(name=each.name, sha256=each.sha256) for each in cell.inputs],
        scene=_scene_to_message(cell.scene),
        denser_motion=[_scene_to_message(motion) for motion in [cell.scene.denser_motion] if motion],
        camera_models=[lens_to_message(name, lens) for name, lens in cell.lenses.items()],
        setup=settings_to_message(cell.setup.model_dump(exclude_none=True), msg.Setup),
    )
    # A key whose 0 means something needs an array of at most one, or it would arrive as its default.
    if _setup_of_message(message.setup) != cell.setup:
        raise InputError("a setting of this cell cannot be used through ROS: Setup.msg would change its value")
    if lenses_of_messages(message.camera_models, ReadContext()) != dict(cell.lenses):
        raise InputError("a camera model of this cell cannot be used through ROS: CameraModel.msg would change it")
    return _with_id(message)


def failure_to_message(reason: str) -> msg.Cell:
    """The message that stands for a cell which cannot be loaded."""
    return _with_id(msg.Cell(error=reason))


def cell_of_message(message: msg.Cell) -> Cell:
    """The cell in a message. Raises the error that it carries instead, if any."""
    if message.error:
        raise InputError(message.error)
    lenses = lenses_of_messages(message.camera_models, ReadContext())
    setup = _setup_of_message(message.setup)
    denser_motion = next(map(_scene_of_message, message.denser_motion), None)
    scene = replace(_scene_of_message(message.scene), denser_motion=denser_motion)
    inputs = tuple(Input(name=each.name, sha256=each.sha256) for each in message.inputs)
    return Cell(scene, lenses, setup, tuple(message.notes), inputs)


def _with_id(message: msg.Cell) -> msg.Cell:
    message.id = hashlib.sha256(pickle.dumps(message)).hexdigest()
    return message


def _setup_of_message(message: msg.Setup) -> Setup:
    return validate(Setup, settings_of_message(message))


def _flat(values: NDArray[Any], code: str) -> "array[Any]":
    # rosidl takes an array.array whole, but checks a list value by value.
    return array(code, np.ascontiguousarray(values, dtype=code).tobytes())


def _scene_to_message(scene: Scene) -> msg.Scene:
    parts = [*scene.parts, *(mover.part for motion in scene.motions for mover in motion.movers)]
    indices = {mesh: index for index, mesh in enumerate(dict.fromkeys(part.mesh for part in parts))}
    return msg.Scene(
        frame=scene.frame,
        articulated=sorted(scene.articulated),
        programs=list(scene.program_by_step),
        times=_flat(scene.times_s, "d"),
        robot_speeds=[] if scene.robot_speeds_m_per_s is None else _flat(scene.robot_speeds_m_per_s, "d"),
        meshes=[msg.Mesh(vertices=_flat(mesh.vertices_m, "d"), faces=_flat(mesh.faces, "i")) for mesh in indices],
        parts=[_part_to_message(part, indices) for part in scene.parts],
        moving_joints=_values_to_messages(scene.moving_joints),
        motions=[_motion_to_message(motion, indices) for motion in scene.motions],
    )


def _scene_of_message(message: msg.Scene) -> Scene:
    try:
        meshes = [Mesh(np.reshape(m.vertices, (-1, 3)), np.reshape(m.faces, (-1, 3))) for m in message.meshes]
        # The kernels check no indices.
        if not all(0 <= mesh.faces.min() <= mesh.faces.max() < len(mesh.vertices_m) for mesh in meshes):
            raise ValueError("a face names a vertex that does not exist")
        steps = len(message.times)
        if not steps:
            raise ValueError("it has no time steps")
        parts = tuple(_part_of_message(part, meshes, steps) for part in message.parts)
        if len(message.programs) not in (0, steps):
            raise ValueError("it does not name a program for each time step")
        speeds_m_per_s = np.reshape(message.robot_speeds, steps) if len(message.robot_speeds) else None
        moving_joints = {joint.name: np.reshape(joint.values, steps) for joint in message.moving_joints}
        motions = tuple(_motion_of_message(motion, meshes, message.frame) for motion in message.motions)
        numbers = [*(mesh.vertices_m for mesh in meshes), *(part.world_from_mesh for part in parts)]
        if not all(np.isfinite(values).all() for values in numbers):
            raise ValueError("a vertex or pose is not finite")
    except (ValueError, IndexError) as error:
        raise InputError(f"scene: the message is malformed: {error}") from error
    scene = Scene(message.frame, np.array(message.times), parts, moving_joints, frozenset(message.articulated))
    return replace(scene, robot_speeds_m_per_s=speeds_m_per_s, program_by_step=tuple(message.programs), motions=motions)


def _part_to_message(part: Part, indices: Mapping[Mesh, int]) -> msg.Part:
    return msg.Part(
        name=part.name,
        role=part.role.value,
        inside=part.inside,
        see_through=not part.opaque,
        present=[] if part.present is None else part.present.tolist(),
        mesh=indices[part.mesh],
        world_from_mesh=_flat(part.world_from_mesh, "d"),
        rgba=[float(value) for value in part.rgba or ()],
    )


def _part_of_message(message: msg.Part, meshes: Sequence[Mesh], time_steps: int) -> Part:
    role = Role(message.role)
    steps = 1 if role is Role.STRUCTURE else time_steps
    poses = np.reshape(message.world_from_mesh, (steps, 4, 4))
    rgba = tuple(message.rgba) or None
    present = np.reshape(message.present, steps) if len(message.present) else None
    opaque = not message.see_through
    return Part(message.name, role, meshes[message.mesh], poses, rgba, message.inside or "auto", opaque, present)


def _values_to_messages(values_by_joint: Mapping[str, Any]) -> list[msg.JointValues]:
    return [msg.JointValues(name=joint, values=_flat(values, "d")) for joint, values in values_by_joint.items()]


def _motion_to_message(motion: Motion, indices: Mapping[Mesh, int]) -> msg.Motion:
    return msg.Motion(
        joints=[_joint_to_message(joint) for joint in motion.tree.description.joints],
        held=_values_to_messages(motion.held),
        drawn=_values_to_messages(motion.drawn_joints),
        moving_joints=list(motion.moving_joints),
        playbacks=[_playback_to_message(playback) for playback in motion.playbacks],
        movers=[
            msg.Mover(part=_part_to_message(part, indices), links=list(links), starts=_flat(from_s, "d"))
            for part, links, from_s in motion.movers
        ],
    )


def _motion_of_message(message: msg.Motion, meshes: Sequence[Mesh], root: str) -> Motion:
    joints = tuple(map(_joint_of_message, message.joints))
    links = tuple(Link(name, (), ()) for name in (root, *(joint.child for joint in joints)))
    return Motion(
        KinematicTree(Description(links, joints, "scene", ())),
        {joint.name: joint.values[0] for joint in message.held},
        [_playback_of_message(playback) for playback in message.playbacks],
        {joint.name: (joint.values[0], joint.values[1]) for joint in message.drawn},
        list(message.moving_joints),
        [Mover(_part_of_message(m.part, meshes, len(m.links)), m.links, np.array(m.starts)) for m in message.movers],
    )


def _joint_to_message(joint: Joint) -> msg.Joint:
    return msg.Joint(
        name=joint.name,
        type=joint.type,
        parent=joint.parent,
        child=joint.child,
        parent_from_joint=_flat(joint.parent_from_joint, "d"),
        axis=_flat(joint.axis, "d"),
        **(joint.mimic._asdict() if joint.mimic else {}),
    )


def _joint_of_message(message: msg.Joint) -> Joint:
    parent_from_joint = np.reshape(message.parent_from_joint, (4, 4))
    axis = np.reshape(message.axis, 3)
    mimic = Mimic(message.leader, message.multiplier, message.offset) if message.leader else None
    return Joint(message.name, message.type, message.parent, message.child, parent_from_joint, axis, mimic=mimic)


def _playback_to_message(playback: Playback) -> msg.Playback:
    track = playback.track
    velocities, accelerations = track.given_rates
    return msg.Playback(
        joint_names=list(track.joint_names),
        times=_flat(track.times_s, "d"),
        positions=_flat(track.positions, "d"),
        velocities=_flat(velocities, "d"),
        accelerations=_flat(accelerations, "d"),
        start=float(playback.from_s),
        end=float(playback.to_s),
        delay=float(playback.delay_s),
    )


def _playback_of_message(message: msg.Playback) -> Playback:
    joints = tuple(message.joint_names)
    columns = (message.positions, message.velocities, message.accelerations)
    track = Trajectory("scene", joints, message.times, *(np.reshape(values, (-1, len(joints))) for values in columns))
    return Playback(track, message.start, message.end, message.delay)
