"""Listen to `joint_states` between a start and a stop."""

import threading
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState

from camera_placement.api import InputError, LiveRecording

# Best effort matches publishers of either reliability.
_QOS = QoSProfile(depth=4000, reliability=ReliabilityPolicy.BEST_EFFORT)
_TAKE_PERIOD_S = 0.05


class _NeverRun(ReentrantCallbackGroup):
    def can_execute(self, entity: Any) -> bool:
        return False


class JointRecorder:
    """Always subscribed, since discovery would lose the first motion.

    The executor needs half a core for 500 messages a second, so they are taken from the queue in batches instead,
    and only while recording.
    """

    def __init__(self, node: Node) -> None:
        self._subscription = node.create_subscription(
            JointState, "joint_states", lambda _: None, _QOS, callback_group=_NeverRun()
        )
        self.topic = self._subscription.topic_name
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._closed = False
        self._recording: LiveRecording | None = None
        self._thread = threading.Thread()

    def start(self, max_messages: int) -> None:
        """Begin with the next message."""
        with self._lock:
            if self._closed:
                raise InputError("the node is shutting down")
            if self._recording is not None:
                raise InputError("a recording is already running")
            while self._take(raw=True) is not None:
                pass
            self._stopping.clear()
            self._recording = LiveRecording(max_messages)
            self._thread = threading.Thread(target=self._record, args=[self._recording], daemon=True)
            self._thread.start()

    def stop(self) -> LiveRecording:
        """Return all that has arrived since the start."""
        with self._lock:
            recording = self._finish()
        if recording is None:
            raise InputError("no recording is running")
        return recording

    def close(self) -> None:
        """Drop the recording that is running, and begin no other."""
        with self._lock:
            self._closed = True
            self._finish()

    def _finish(self) -> LiveRecording | None:
        recording = self._recording
        if recording is not None:
            self._stopping.set()
            self._thread.join()
            self._recording = None
        return recording

    def _record(self, recording: LiveRecording) -> None:
        last = False
        while not last:
            last = self._stopping.wait(_TAKE_PERIOD_S)
            for _ in range(_QOS.depth):
                taken = self._take(raw=False)
                if taken is None:
                    break
                state, about = taken
                recording.add(state, about["source_timestamp"] * 1e-9)

    def _take(self, raw: bool) -> Any:
        with self._subscription.handle:
            return self._subscription.handle.take_message(JointState, raw)
