"""Let an action run one goal at a time."""

import threading
import time

_START_WITHIN_S = 2.0


class Admission:
    """Whose turn it is.

    A goal is accepted in one callback, and runs in another. rclpy drops it in between, without a word to the server,
    if it cannot send the acceptance. So an accepted goal holds its place only for a short time until it begins.

    Attributes:
        last_refusal: Why the last goal that had to give way did so, or "" if none has.
    """

    def __init__(self) -> None:
        self.last_refusal = ""
        self._lock = threading.Lock()
        self._reserved_until_s = 0.0
        self._running_goal = ""
        self._started_s = 0.0
        self._closed = False

    @property
    def is_running(self) -> bool:
        """Whether a goal has begun and not ended."""
        return bool(self._running_goal)

    def reserve(self) -> str:
        """Keep the place for a goal that is about to be accepted. Returns why that cannot be, or ""."""
        with self._lock:
            refusal = self._refusal()
            if not refusal and time.monotonic() < self._reserved_until_s:
                refusal = self.last_refusal = "another has just been accepted; cancel it, or wait for its result"
            if not refusal:
                self._reserved_until_s = time.monotonic() + _START_WITHIN_S
            return refusal

    def begin(self, goal_id: str) -> str:
        """Give the place to an accepted goal. Returns why that cannot be, or ""."""
        with self._lock:
            refusal = self._refusal()
            if not refusal:
                self._running_goal = goal_id
                self._started_s = time.monotonic()
                self._reserved_until_s = 0.0
            return refusal

    def end(self) -> None:
        """Free the place."""
        self._running_goal = ""

    def close(self) -> None:
        """Refuse all further goals."""
        with self._lock:
            self._closed = True

    def _refusal(self) -> str:
        if self._closed:
            self.last_refusal = "the node is shutting down"
        elif self._running_goal:
            seconds = time.monotonic() - self._started_s
            self.last_refusal = (
                f"another is still running (goal {self._running_goal}, for {seconds:.0f} s); "
                "cancel it, or wait for its result"
            )
        else:
            return ""
        return self.last_refusal
