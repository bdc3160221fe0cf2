"""A handle to drag each camera by: the server's side of the interactive_markers protocol."""

import math
import threading
from collections.abc import Callable, Sequence

from geometry_msgs.msg import Pose, Quaternion, Vector3
from rclpy.node import Node
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import (
    InteractiveMarker,
    InteractiveMarkerControl,
    InteractiveMarkerFeedback,
    InteractiveMarkerPose,
    InteractiveMarkerUpdate,
    Marker,
)
from visualization_msgs.srv import GetInteractiveMarkers

from camera_placement.api import PlacedCamera
from camera_placement.ros.messages.result_messages import pose_to_message
from camera_placement.ros.view.scene_shapes import FRUSTUM_COLOUR

_NAMESPACE = "camera_handles"
_QUEUE = 100  # as in the interactive_markers library
_SIZE_M = 0.4
_HALF = math.sqrt(0.5)
# A control acts along or about the x axis of its orientation.
_AXES = {"x": Quaternion(), "y": Quaternion(z=_HALF, w=_HALF), "z": Quaternion(y=-_HALF, w=_HALF)}


class Handles:
    """RViz fetches all handles, and then follows numbered updates."""

    def __init__(self, node: Node, on_drag: Callable[[str, Pose], None], on_fetch: Callable[[], None]) -> None:
        """Open the protocol's topics and its service.

        Args:
            node: The node that serves them.
            on_drag: Called with a camera's name and its new pose.
            on_fetch: Called when a viewer fetches all handles. RViz does so whenever it has cleared its picture.
        """
        self._on_drag = on_drag
        self._on_fetch = on_fetch
        self._lock = threading.Lock()
        self._markers: dict[str, InteractiveMarker] = {}
        self._sequence = 0
        self._updates = node.create_publisher(InteractiveMarkerUpdate, f"{_NAMESPACE}/update", _QUEUE)
        node.create_subscription(InteractiveMarkerFeedback, f"{_NAMESPACE}/feedback", self._on_feedback, _QUEUE)
        node.create_service(GetInteractiveMarkers, f"{_NAMESPACE}/get_interactive_markers", self._get_all)

    def replace(self, cameras: Sequence[PlacedCamera], frame_id: str) -> None:
        """Offer handles for these cameras and no others."""
        markers = {camera.name: _handle(camera, frame_id) for camera in cameras}
        with self._lock:
            erased = [name for name in self._markers if name not in markers]
            self._markers = markers
            if markers or erased:
                self._send(InteractiveMarkerUpdate(markers=list(markers.values()), erases=erased))

    def move(self, camera: PlacedCamera) -> None:
        """Tell every viewer where a dragged camera now is."""
        with self._lock:
            marker = self._markers.get(camera.name)
            if marker is not None:
                marker.pose = pose_to_message(camera.pose)
                moved = InteractiveMarkerPose(header=marker.header, pose=marker.pose, name=marker.name)
                self._send(InteractiveMarkerUpdate(poses=[moved]))

    def _send(self, update: InteractiveMarkerUpdate) -> None:
        self._sequence += 1
        update.type = InteractiveMarkerUpdate.UPDATE
        update.seq_num = self._sequence
        self._updates.publish(update)

    def _get_all(self, _request: object, _reply: object) -> GetInteractiveMarkers.Response:
        self._on_fetch()
        with self._lock:
            return GetInteractiveMarkers.Response(sequence_number=self._sequence, markers=list(self._markers.values()))

    def _on_feedback(self, feedback: InteractiveMarkerFeedback) -> None:
        marker = self._markers.get(feedback.marker_name)
        moved = feedback.event_type in (InteractiveMarkerFeedback.POSE_UPDATE, InteractiveMarkerFeedback.MOUSE_UP)
        # RViz answers in the handle's own frame, whatever its fixed frame is, because the handle has no stamp.
        if moved and marker is not None and feedback.header.frame_id == marker.header.frame_id:
            self._on_drag(feedback.marker_name, feedback.pose)


def _handle(camera: PlacedCamera, frame_id: str) -> InteractiveMarker:
    """The body slides level, arrows move along the cell's axes, and rings pan and tilt. RViz draws the last two."""
    control = InteractiveMarkerControl
    colour = ColorRGBA(**dict(zip("rgba", FRUSTUM_COLOUR, strict=True)))
    body = Marker(type=Marker.CUBE, scale=Vector3(x=0.14, y=0.1, z=0.1), color=colour)

    def make(name: str, mode: int, axis: str, orientation_mode: int = control.FIXED) -> InteractiveMarkerControl:
        return control(name=name, interaction_mode=mode, orientation=_AXES[axis], orientation_mode=orientation_mode)

    slide = make("slide", control.MOVE_PLANE, "z")
    slide.markers = [body]
    slide.always_visible = True
    controls = [slide, *(make(f"move_{axis}", control.MOVE_AXIS, axis) for axis in _AXES)]
    controls += [make("pan", control.ROTATE_AXIS, "z"), make("tilt", control.ROTATE_AXIS, "y", control.INHERIT)]
    pose = pose_to_message(camera.pose)
    return InteractiveMarker(
        header=Header(frame_id=frame_id), pose=pose, name=camera.name, scale=_SIZE_M, controls=controls
    )
