"""Wait inside a callback for another node, while the executor's other threads receive its messages."""

import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.client import Client
from rclpy.node import Node

from camera_placement.api import InputError

_POLL_S = 0.005


class Waiter:
    """Several waits that share one deadline. Each raises InputError if it passes, or if `give_up` says so.

    Attributes:
        reason: What is known of why the wait goes on. It ends the error's message.
    """

    def __init__(self, node: Node, awaited: str, parameter: str, give_up: Callable[[], bool]) -> None:
        """Start the clock.

        Args:
            node: The node that waits.
            awaited: Completes "no ... within 5 s", as "cell arrived from scene_node" does.
            parameter: The node's parameter that says how long all the waits may take together.
            give_up: Says whether the goal was cancelled, or the node is shutting down.
        """
        timeout_s = node.get_parameter(parameter).value
        self.reason = "it is not running, or busy"
        self._awaited = awaited
        self._limit = f"{timeout_s:g} s ({parameter})"
        self._deadline_s = time.monotonic() + timeout_s
        self._give_up = give_up

    def until(self, is_done: Callable[[], object], longest_s: float = math.inf) -> bool:
        """Wait for a condition, and return whether it came true within `longest_s`."""
        end_s = time.monotonic() + longest_s
        while not is_done():
            if self._give_up():
                raise InputError(f"stopped while waiting: no {self._awaited}")
            if time.monotonic() > self._deadline_s:
                raise InputError(f"no {self._awaited} within {self._limit}: {self.reason}")
            if time.monotonic() > end_s:
                return False
            time.sleep(_POLL_S)
        return True

    def pause(self, seconds: float) -> None:
        """Do nothing for a while."""
        self.until(lambda: False, seconds)

    def call(self, client: Client, request: Any, longest_s: float = math.inf) -> Any:
        """Call a service once it is there. Returns its reply, or None if that takes more than `longest_s`."""
        self.until(client.service_is_ready)
        future = client.call_async(request)
        try:
            return future.result() if self.until(future.done, longest_s) else None
        finally:
            client.remove_pending_request(future)
