"""A Cell to and from its message. Numbers cross unchanged, so the nodes and the command give the same result."""

import hashlib
import pickle
from array import array
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import camera_placement.msg as msg
from camera_placement.api import Cell, Input, InputError
from camera_placement.config.setup import Setup
from camera_placement.config.validation import validate
from camera_placement.files.read_context import ReadContext
from camera_placement.ros.messages.lens_messages import lens_to_message, lenses_of_messages
from camera_placement.ros.messages.notes import notes_to_message
from camera_placement.ros.messages.settings_messages import settings_of_message, settings_to_message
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
    indices = {mesh: index for index, mesh in enumerate(dict.fromkeys(part.mesh for part in scene.parts))}
    return msg.Scene(
        frame=scene.frame,
        articulated=sorted(scene.articulated),
        programs=list(scene.program_by_step),
        times=_flat(scene.times_s, "d"),
        robot_speeds=[] if scene.robot_speeds_m_per_s is None else _flat(scene.robot_speeds_m_per_s, "d"),
        meshes=[msg.Mesh(vertices=_flat(mesh.vertices_m, "d"), faces=_flat(mesh.faces, "i")) for mesh in indices],
        parts=[
            msg.Part(
                name=part.name,
                role=part.role.value,
                inside=part.inside,
                see_through=not part.opaque,
                present=[] if part.present is None else part.present.tolist(),
                mesh=indices[part.mesh],
                world_from_mesh=_flat(part.world_from_mesh, "d"),
                rgba=[float(value) for value in part.rgba or ()],
            )
            for part in scene.parts
        ],
    )


def _scene_of_message(message: msg.Scene) -> Scene:
    try:
        meshes = [Mesh(np.reshape(m.vertices, (-1, 3)), np.reshape(m.faces, (-1, 3))) for m in message.meshes]
        # The kernels check no indices.
        if not all(0 <= mesh.faces.min() <= mesh.faces.max() < len(mesh.vertices_m) for mesh in meshes):
            raise ValueError("a face names a vertex that does not exist")
        if not len(message.times):
            raise ValueError("it has no time steps")
        parts = []
        for part in message.parts:
            steps = 1 if Role(part.role) is Role.STRUCTURE else len(message.times)
            poses = np.reshape(part.world_from_mesh, (steps, 4, 4))
            rgba = tuple(part.rgba) or None
            present = np.reshape(part.present, steps) if len(part.present) else None
            opaque = not part.see_through
            mesh = meshes[part.mesh]
            parts.append(Part(part.name, Role(part.role), mesh, poses, rgba, part.inside or "auto", opaque, present))
        if len(message.programs) not in (0, len(message.times)):
            raise ValueError("it does not name a program for each time step")
        speeds_m_per_s = np.reshape(message.robot_speeds, len(message.times)) if len(message.robot_speeds) else None
        numbers = [*(mesh.vertices_m for mesh in meshes), *(part.world_from_mesh for part in parts)]
        if not all(np.isfinite(values).all() for values in numbers):
            raise ValueError("a vertex or pose is not finite")
    except (ValueError, IndexError) as error:
        raise InputError(f"scene: the message is malformed: {error}") from error
    scene = Scene(message.frame, np.array(message.times), tuple(parts), articulated=frozenset(message.articulated))
    return replace(scene, robot_speeds_m_per_s=speeds_m_per_s, program_by_step=tuple(message.programs))
