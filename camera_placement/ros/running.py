"""What both nodes share: the names between them, the handling of faults, and a clean start and end."""

import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress

import rclpy
from rclpy.exceptions import InvalidHandle, ParameterException
from rclpy.executors import Executor, MultiThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from camera_placement.errors import CameraPlacementError, printable

CELL_TOPIC = "placement_cell"
CELL_ID_SERVICE = "placement_cell/get_id"
RESAMPLE_SERVICE = "placement_cell/resample"
LATCHED = QoSProfile(depth=1, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL)

LEAVING_GRACE_S = 2.0  # for the node to leave the graph, before the process ends without that
_THREADS = 6  # A goal, a sweep and a score may each wait for another node, while others serve cancels and topics.


class StoppableNode(Node):
    """A node that gets to finish its work before ROS shuts down."""

    def wind_down(self) -> bool:
        """Ask long callbacks to return, and say whether those that owe an answer have."""
        return True


def log_failure(node: Node, error: Exception) -> str:
    """Log an error, and return what to tell the client. One that escaped a callback would end the node."""
    if isinstance(error, CameraPlacementError):
        text = printable(str(error))
        node.get_logger().error(text)
        return text
    node.get_logger().error("".join(traceback.format_exception(error)))
    return "out of memory" if isinstance(error, MemoryError) else printable(f"internal error: {error!r}")


def spin_once(executor: Executor, timeout_s: float) -> None:
    """Spin once, even if another thread destroys a publisher while rclpy gathers what to wait for."""
    with suppress(InvalidHandle):
        executor.spin_once(timeout_sec=timeout_s)


def run_node(make_node: Callable[[], StoppableNode]) -> None:
    """Spin a node until Ctrl-C or SIGTERM, and end the process."""
    # rclpy's own handlers would shut the context down under a running goal.
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    # A callback gives up the GIL many times, and by default waits 5 ms each time for a busy thread to return it.
    sys.setswitchinterval(0.001)
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make_node()
    except (ParameterException, CameraPlacementError) as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
    executor = MultiThreadedExecutor(_THREADS)
    executor.add_node(node)
    while not (signals and node.wind_down()):
        spin_once(executor, 0.1)
    for _ in range(5):  # Lets the last result go out.
        spin_once(executor, 0.02)

    def leave() -> None:
        executor.shutdown()
        node.destroy_node()
        rclpy.shutdown()

    # Nothing can interrupt a compilation or the reading of a mesh, and Python's own exit would wait for them.
    leaving = threading.Thread(target=leave)
    leaving.start()
    leaving.join(LEAVING_GRACE_S)
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)
