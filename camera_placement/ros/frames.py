"""A placement as TF frames."""

from collections.abc import Sequence

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Quaternion, Transform, TransformStamped, Vector3
from scipy.spatial.transform import Rotation
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from camera_placement.api import PlacedCamera
from camera_placement.vision.pose import LINK_FROM_OPTICAL

_OPTICAL_XYZW = Rotation.from_matrix(LINK_FROM_OPTICAL).as_quat().tolist()


def camera_frames(cameras: Sequence[PlacedCamera], world: str, stamp: Time) -> TFMessage:
    """Every camera's link and optical frame in one message.

    tf2's StaticTransformBroadcaster ignores a new pose for a known frame on Jazzy, and latches only its last call
    on Humble, so the whole message is published each time.
    """

    def transform(parent: str, child: str, position: Sequence[float], xyzw: Sequence[float]) -> TransformStamped:
        (x, y, z), (qx, qy, qz, qw) = position, xyzw
        motion = Transform(translation=Vector3(x=x, y=y, z=z), rotation=Quaternion(x=qx, y=qy, z=qz, w=qw))
        return TransformStamped(header=Header(stamp=stamp, frame_id=parent), child_frame_id=child, transform=motion)

    transforms = []
    for camera in cameras:
        link = f"{camera.name}_link"
        transforms.append(transform(world, link, camera.position, camera.orientation))
        transforms.append(transform(link, f"{camera.name}_optical_frame", (0.0, 0.0, 0.0), _OPTICAL_XYZW))
    return TFMessage(transforms=transforms)
