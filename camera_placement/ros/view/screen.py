"""The topics that show a placement, and when each is sent."""

import time

from rclpy.node import Node
from rclpy.publisher import Publisher
from visualization_msgs.msg import MarkerArray

import camera_placement.msg as msg
from camera_placement.ros.messages.frames import Frames
from camera_placement.ros.messages.result_messages import no_score, score_to_message
from camera_placement.ros.running import LATCHED
from camera_placement.ros.view.images import Images
from camera_placement.ros.view.painter import Painter, Shown
from camera_placement.ros.view.shapes import serialise

_REPEAT_S = 2.0
_REPEATED_BYTES_PER_S = 1e6


class _MarkerTopic:
    """A latched `MarkerArray` that is repeated while anyone listens.

    RViz clears its markers on Reset, on a change of the fixed frame and when a box is unticked. It does not ask for
    the latched message again, and would show nothing until the next one.
    """

    def __init__(self, node: Node, name: str) -> None:
        self.publisher: Publisher = node.create_publisher(MarkerArray, name, LATCHED)
        self.repeat_at_s = 0.0
        self._message = b""

    def publish(self, message: bytes) -> None:
        self._message = message
        self.repeat_at_s = time.monotonic() + max(_REPEAT_S, len(message) / _REPEATED_BYTES_PER_S)
        self.publisher.publish(message)

    def repeat_if_due(self) -> None:
        if self._message and time.monotonic() >= self.repeat_at_s and self.publisher.get_subscription_count():
            self.publish(self._message)


class Screen:
    """Publishes the markers, the images and the score. Only one thread may call `update`."""

    def __init__(self, node: Node, frames: Frames) -> None:
        self._node = node
        self._placement = _MarkerTopic(node, "placement_markers")
        self._structure = _MarkerTopic(node, "cell_markers")
        self._score = node.create_publisher(msg.Score, "placement_score", LATCHED)
        self._images = Images(node, frames)
        self._threads = node.get_parameter("threads").value or None
        self._painter = Painter(self._threads)
        self._steps_played = 0
        self._stepped_s = time.monotonic()
        self._drawn_s = 0.0
        self._drawn_at: tuple[int, float] | None = None  # the time step, and the height of the coverage slice
        self._structure_source: object = None  # what `cell_markers` was last drawn from

    def repeat_soon(self) -> None:
        """Send the markers again at the next update, for a viewer that has just cleared its own."""
        for topic in (self._placement, self._structure):
            topic.repeat_at_s = 0.0

    def update(self, shown: Shown | None, frame_id: str, is_new: bool) -> None:
        """Publish whatever is due.

        Args:
            shown: What to show, or None for nothing.
            frame_id: The name in TF of the URDF's root link.
            is_new: Whether `shown` has changed since the last call.
        """
        if shown is None and is_new:
            self._clear(frame_id)
        elif shown is not None:
            is_watched = self._placement.publisher.get_subscription_count() or self._images.subscribed()
            step = self._step(shown.cell.scene.time_steps, is_playing=bool(is_watched))
            height_m = self._node.get_parameter("coverage_height_m").value
            is_stale = is_watched and time.monotonic() - self._drawn_s >= _REPEAT_S
            if is_new or is_stale or (step, height_m) != self._drawn_at:
                self._draw(shown, frame_id, step, height_m, is_new)
                self._drawn_at = (step, height_m)
                self._drawn_s = time.monotonic()
        self._placement.repeat_if_due()
        self._structure.repeat_if_due()

    def _step(self, time_steps: int, is_playing: bool) -> int:
        """Return the time step to show now."""
        now_s = time.monotonic()
        if not is_playing or self._drawn_at is None:
            self._stepped_s = now_s
        elif now_s - self._stepped_s >= self._node.get_parameter("step_period_s").value:
            self._steps_played += 1
            self._stepped_s = now_s
        chosen = self._node.get_parameter("time_step").value
        return self._steps_played % time_steps if chosen < 0 else min(chosen, time_steps - 1)

    def _clear(self, frame_id: str) -> None:
        self._painter = Painter(self._threads)
        self._structure_source = None
        for topic in (self._placement, self._structure):
            topic.publish(serialise([], frame_id))
        self._score.publish(no_score())
        self._images.keep_only(())

    def _draw(self, shown: Shown, frame_id: str, step: int, coverage_height_m: float, is_new: bool) -> None:
        painter = self._painter
        painter.prepare(shown)
        self._placement.publish(serialise(painter.shapes(step, coverage_height_m), frame_id))

        setup = shown.cell.setup
        source = (painter.scene, setup.volume, setup.mounts)
        if painter.scene is not None and source != self._structure_source:
            self._structure.publish(serialise(painter.scene.structure(setup, detailed=True), frame_id))
            self._structure_source = source

        if shown.progress is not None:
            return  # A search's cameras are not rendered.
        if is_new:
            self._score.publish(score_to_message(painter.score, frame_id) if painter.score else no_score())
        self._images.keep_only(shown.cameras)
        for camera in shown.cameras:
            assert painter.simulator is not None
            self._images.publish(painter.simulator, camera, step)
