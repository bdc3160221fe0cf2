"""A Cell to and from its message. Numbers cross unchanged, so the nodes and the command give the same result."""

import math
from array import array
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Pose, Quaternion
from numpy.typing import NDArray
from sensor_msgs.msg import CameraInfo

import camera_placement.msg as msg
from camera_placement.api import Cell, InputError, PlacedCamera
from camera_placement.config.setup import Setup
from camera_placement.config.validation import validate
from camera_placement.ros.settings_messages import settings_of_message, settings_to_message
from camera_placement.scene.scene import Mesh, Part, Role, Scene
from camera_placement.vision.lens import Lens
from camera_placement.vision.pose import CameraPose


def cell_to_message(cell: Cell) -> msg.Cell:
    """The message that scene_node publishes."""
    return msg.Cell(
        notes=list(cell.notes),
        scene=_scene_to_message(cell.scene),
        camera_models=[_lens_to_message(name, lens) for name, lens in cell.lenses.items()],
        setup=settings_to_message(cell.setup.model_dump(exclude_none=True), msg.Setup),
    )


def cell_of_message(message: msg.Cell) -> Cell:
    """The cell in a message. Raises the error that it carries instead, if any."""
    if message.error:
        raise InputError(message.error)
    lenses = {model.name: _lens_of_message(model) for model in message.camera_models}
    setup = validate(Setup, settings_of_message(message.setup))
    return Cell(_scene_of_message(message.scene), lenses, setup, tuple(message.notes))


def pose_to_message(pose: CameraPose) -> Pose:
    """The pose of `<name>_link`."""
    (x, y, z), (qx, qy, qz, qw) = pose.position_m, pose.orientation_xyzw
    return Pose(position=Point(x=x, y=y, z=z), orientation=Quaternion(x=qx, y=qy, z=qz, w=qw))


def camera_to_message(camera: PlacedCamera) -> msg.PlacedCamera:
    """A camera of a result."""
    return msg.PlacedCamera(name=camera.name, model=camera.model, pose=pose_to_message(camera.pose))


def _flat(values: NDArray[Any], code: str) -> "array[Any]":
    # rosidl takes an array.array whole, but checks a list value by value.
    return array(code, np.ascontiguousarray(values, dtype=code).tobytes())


def _scene_to_message(scene: Scene) -> msg.Scene:
    indices = {mesh: index for index, mesh in enumerate(dict.fromkeys(part.mesh for part in scene.parts))}
    return msg.Scene(
        frame=scene.frame,
        times=_flat(scene.times_s, "d"),
        meshes=[msg.Mesh(vertices=_flat(mesh.vertices_m, "d"), faces=_flat(mesh.faces, "i")) for mesh in indices],
        parts=[
            msg.Part(
                name=part.name,
                role=part.role.value,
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
        parts = []
        for part in message.parts:
            steps = 1 if Role(part.role) is Role.STRUCTURE else len(message.times)
            poses = np.reshape(part.world_from_mesh, (steps, 4, 4))
            parts.append(Part(part.name, Role(part.role), meshes[part.mesh], poses, tuple(part.rgba) or None))
    except (ValueError, IndexError) as error:
        raise InputError(f"scene: the message is malformed: {error}") from error
    return Scene(message.frame, np.array(message.times), tuple(parts))


def _lens_to_message(name: str, lens: Lens) -> msg.CameraModel:
    info = CameraInfo(width=lens.width_px, height=lens.height_px, k=lens.matrix.ravel())
    limited = (lens.near_m, lens.far_m) != (0, math.inf)
    return msg.CameraModel(name=name, camera_info=info, range=array("d", [lens.near_m, lens.far_m] * limited))


def _lens_of_message(model: msg.CameraModel) -> Lens:
    info = model.camera_info
    fx, _, cx, _, fy, cy, *_ = map(float, info.k)
    return Lens(info.width, info.height, fx, fy, cx, cy, *model.range)
