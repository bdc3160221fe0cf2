"""The objects of MoveIt's planning scene, as shapes on the URDF's links.

`moveit_msgs` is optional, so it is imported only when a planning scene is asked for.
"""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Pose, Quaternion, Vector3
from numpy.typing import NDArray
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from scipy.spatial.transform import Rotation

from camera_placement.errors import InputError, blame, unknown
from camera_placement.files.notes import Note, Severity
from camera_placement.formats.meshes.reading import mesh_of_triangles
from camera_placement.ros.live.waiting import Waiter
from camera_placement.scene import primitives
from camera_placement.scene.articulation import LinkShape
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.scene import Triangles, poses_of

_ASK_AGAIN_S = 10.0  # A request that is sent just as the service appears can be lost.


@dataclass(frozen=True, eq=False)
class SceneObjects:
    """A planning scene at one moment.

    Attributes:
        shapes: The objects of the world on the root link, and the attached ones on their links. Named by their ids.
        notes: What was taken, and what was left out.
    """

    shapes: tuple[LinkShape, ...]
    notes: tuple[Note, ...]

    @property
    def sha256(self) -> str:
        """A digest of the shapes, for a result's record of its inputs."""
        digest = hashlib.sha256()
        for shape in self.shapes:
            digest.update(ascii([shape.name, shape.link]).encode())
            for values in (shape.mesh.vertices_m, shape.mesh.faces, shape.link_from_mesh):
                digest.update(values.tobytes())
        return digest.hexdigest()


class PlanningSceneClient:
    """Asks `move_group` for its whole scene. Its topic would not do, because that carries only changes."""

    def __init__(self, node: Node, service: str) -> None:
        try:
            from moveit_msgs.srv import GetPlanningScene
        except ImportError:
            raise InputError("planning_scene_service: needs the package moveit_msgs, which is not installed") from None
        self._node = node
        self._client = node.create_client(GetPlanningScene, service, callback_group=MutuallyExclusiveCallbackGroup())
        self._request = GetPlanningScene.Request()  # With no components named, all are returned.

    def objects(self, tree: KinematicTree, give_up: Callable[[], bool]) -> SceneObjects:
        """Fetch the planning scene as it is now."""
        awaited = f"planning scene came from {self._client.srv_name}"
        waiter = Waiter(self._node, awaited, "planning_scene_timeout_s", give_up)
        reply = None
        while reply is None:
            reply = waiter.call(self._client, self._request, _ASK_AGAIN_S)
        with blame("planning scene"):
            return objects_of_scene(reply.scene, tree)


def objects_of_scene(scene: Any, tree: KinematicTree) -> SceneObjects:
    """Turn a whole `moveit_msgs/PlanningScene` into shapes on the links of `tree`."""
    in_world = scene.world.collision_objects
    attached = scene.robot_state.attached_collision_objects
    colours = {each.id: (each.color.r, each.color.g, each.color.b, 1.0) for each in scene.object_colors}

    shapes = []
    for body, carrier in [(body, None) for body in in_world] + [(each.object, each.link_name) for each in attached]:
        with blame(f"object '{body.id}'"):
            link, link_from_frame = _anchor(body.header.frame_id, carrier, scene, tree)
            link_from_body = link_from_frame @ _matrix(body.pose.position, body.pose.orientation)
            for triangles_m, pose in _geometry(body):
                mesh = mesh_of_triangles(triangles_m)
                link_from_mesh = link_from_body @ _matrix(pose.position, pose.orientation)
                shapes.append(LinkShape(body.id, link, mesh, link_from_mesh, colours.get(body.id)))

    notes = [Note(Severity.NOTE, f"the planning scene adds {len(in_world)} object(s), and {len(attached)} attached")]
    if len(scene.world.octomap.octomap.data):
        notes.append(
            Note(Severity.WARNING, "the planning scene's octomap is left out, so what it holds blocks no view")
        )
    return SceneObjects(tuple(shapes), tuple(notes))


def _anchor(frame: str, carrier: str | None, scene: Any, tree: KinematicTree) -> tuple[str, NDArray[np.float64]]:
    """Return the link that holds an object, and the (4, 4) pose on that link of the frame that the object is in."""
    frame = frame.lstrip("/")
    if carrier is not None:
        if carrier not in tree.links:
            raise InputError(f"is attached to an {unknown('link', carrier, tree.links)}")
        if frame != carrier:
            raise InputError(f"is attached to '{carrier}', but its pose is in '{frame}'")
        return carrier, np.eye(4)
    if frame == tree.root:
        return tree.root, np.eye(4)

    # With a planar or floating virtual joint in the SRDF, MoveIt plans in a frame above the URDF's root.
    joints = scene.robot_state.multi_dof_joint_state
    if frame == joints.header.frame_id.lstrip("/"):
        for name, frame_from_root in zip(joints.joint_names, joints.transforms, strict=False):
            if name not in tree.joints:
                matrix = _matrix(frame_from_root.translation, frame_from_root.rotation)
                return tree.root, np.linalg.inv(matrix).astype(float)
    raise InputError(f"is in the frame '{frame}', but the URDF's root link is '{tree.root}'; do both use one URDF?")


def _geometry(body: Any) -> Iterator[tuple[Triangles, Pose]]:
    """Yield each shape of a `CollisionObject`, with its pose in the object."""
    for shapes, poses, triangles_of in (
        (body.primitives, body.primitive_poses, _primitive),
        (body.meshes, body.mesh_poses, _mesh),
        (body.planes, body.plane_poses, lambda plane: primitives.plane(plane.coef)),
    ):
        if len(shapes) != len(poses):
            raise InputError(f"has {len(shapes)} shape(s) of one kind, and {len(poses)} pose(s) for them")
        for shape, pose in zip(shapes, poses, strict=True):
            triangles_m = triangles_of(shape)
            if not np.isfinite(triangles_m).all():
                raise InputError("has a size or a vertex that is not finite")
            if len(triangles_m):
                yield triangles_m, pose


def _primitive(solid: Any) -> Triangles:
    """Mesh a `shape_msgs/SolidPrimitive` as the URDF's shapes are meshed."""
    sizes_m = list(solid.dimensions)
    if solid.type == solid.BOX and len(sizes_m) == 3:
        return primitives.box() * sizes_m
    if solid.type == solid.SPHERE and sizes_m:
        return primitives.sphere() * sizes_m[0]
    if solid.type in (solid.CYLINDER, solid.CONE) and len(sizes_m) >= 2:
        height_m, radius_m = sizes_m[:2]
        unit_solid = primitives.cylinder() if solid.type == solid.CYLINDER else primitives.cone()
        return unit_solid * [radius_m, radius_m, height_m]
    raise InputError(
        f"a primitive of type {solid.type} with {len(sizes_m)} size(s) is no box, sphere, cylinder or cone"
    )


def _mesh(mesh: Any) -> Triangles:
    vertices_m = np.reshape([(point.x, point.y, point.z) for point in mesh.vertices], (-1, 3))
    faces = np.array([triangle.vertex_indices for triangle in mesh.triangles], np.int64).reshape(-1, 3)
    if (faces >= len(vertices_m)).any():
        raise InputError("a face names a vertex that does not exist")
    return vertices_m[faces]


def _matrix(position_m: Point | Vector3, turn: Quaternion) -> NDArray[np.float64]:
    """Return the (4, 4) `parent_from_child` of a child's pose in its parent's frame."""
    xyz_m = [position_m.x, position_m.y, position_m.z]
    xyzw = [turn.x, turn.y, turn.z, turn.w]
    if not np.isfinite([*xyz_m, *xyzw]).all():
        raise InputError("a pose is not finite")
    if not any(xyzw):
        raise InputError("a pose has a quaternion of length 0")
    return poses_of(Rotation.from_quat(xyzw), xyz_m)
