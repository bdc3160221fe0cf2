"""A placement as TF frames."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Quaternion, Transform, TransformStamped, Vector3
from scipy.spatial.transform import Rotation
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from camera_placement.api import Cell, InputError, PlacedCamera
from camera_placement.cameras.pose import LINK_FROM_OPTICAL

_OPTICAL_XYZW = Rotation.from_matrix(LINK_FROM_OPTICAL).as_quat().tolist()
_ORIGIN = (0.0, 0.0, 0.0)
_NO_TURN = (0.0, 0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Frames:
    """The names of frames, from the node's parameters of the same names. tf2 drops a leading slash, and so do we."""

    tf_prefix: str = ""
    robot_tf_prefix: str = ""
    view_frame: str = ""

    def root(self, cell: Cell) -> str:
        """The frame of the URDF's root link."""
        return (self.robot_tf_prefix + cell.scene.frame).lstrip("/")

    def link(self, camera: str) -> str:
        """The frame with x along a camera's line of sight."""
        return f"{self.tf_prefix}{camera}_link".lstrip("/")

    def optical(self, camera: str) -> str:
        """The frame of a camera's images."""
        return f"{self.tf_prefix}{camera}_optical_frame".lstrip("/")

    def refuse_collisions(self, cameras: Iterable[str], urdf_links: Iterable[str]) -> None:
        """Refuse names that would give a frame of the robot's a second parent."""
        taken = {(self.robot_tf_prefix + link).lstrip("/") for link in urdf_links}
        if self.view_frame.lstrip("/") in taken:
            raise InputError(f"view_frame: '{self.view_frame}' is a link of the URDF")
        for camera in cameras:
            for frame in (self.link(camera), self.optical(camera)):
                if frame in taken:
                    raise InputError(
                        f"cameras: '{camera}' would publish the frame '{frame}', which is already taken; "
                        "rename the camera, or set optimizer_node's tf_prefix"
                    )
                taken.add(frame)

    def message(self, cell: Cell, cameras: Sequence[PlacedCamera], stamp: Time) -> TFMessage:
        """Every frame in one message.

        tf2's StaticTransformBroadcaster ignores a new pose for a known frame on Jazzy, and latches only its last call
        on Humble, so the whole message is published each time.
        """

        def transform(parent: str, child: str, position: Sequence[float], xyzw: Sequence[float]) -> TransformStamped:
            x, y, z = position
            qx, qy, qz, qw = xyzw
            motion = Transform(translation=Vector3(x=x, y=y, z=z), rotation=Quaternion(x=qx, y=qy, z=qz, w=qw))
            return TransformStamped(header=Header(stamp=stamp, frame_id=parent), child_frame_id=child, transform=motion)

        root = self.root(cell)
        transforms = []
        for camera in cameras:
            link = self.link(camera.name)
            transforms.append(transform(root, link, camera.position, camera.orientation))
            transforms.append(transform(link, self.optical(camera.name), _ORIGIN, _OPTICAL_XYZW))
        if self.view_frame:
            transforms.append(transform(root, self.view_frame.lstrip("/"), _ORIGIN, _NO_TURN))
        return TFMessage(transforms=transforms)
