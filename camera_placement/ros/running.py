"""What both nodes share: latched topics, and a clean start and end."""

import signal
import threading
from collections.abc import Callable

import rclpy
from rclpy.executors import MultiThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

CELL_TOPIC = "placement_cell"
LATCHED = QoSProfile(depth=1, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL)

_THREADS = 4  # one runs a goal, while others serve its cancel and the topics


class StoppableNode(Node):
    """A node that gets to finish its work before ROS shuts down."""

    def wind_down(self) -> bool:
        """Ask long callbacks to return, and say whether they have."""
        return True


def run_node(make_node: Callable[[], StoppableNode]) -> None:
    """Spin a node until Ctrl-C or SIGTERM."""
    # rclpy's own handlers would shut the context down under a running goal.
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node, executor = make_node(), MultiThreadedExecutor(_THREADS)
    executor.add_node(node)
    while not (stopping.is_set() and node.wind_down()):
        executor.spin_once(timeout_sec=0.1)
    executor.spin_once(timeout_sec=0.1)  # Lets the last result go out.
    executor.shutdown()
    rclpy.shutdown()
