"""The nodes' spin loop."""

from std_msgs.msg import Empty
from support.processes import wait_for

from camera_placement.ros.running import spin_once


def test_spinning_outlives_a_publisher_destroyed_under_it(system):
    """A camera's publishers go when the camera does. Here that falls at the worst moment."""
    publisher = system.node.create_publisher(Empty, "gone", 1)
    handler, destroyed, ticks = publisher.event_handlers[0], [], []
    add_to_wait_set = handler.add_to_wait_set

    def destroy_first(wait_set):
        destroyed.append(system.node.destroy_publisher(publisher))
        add_to_wait_set(wait_set)

    handler.add_to_wait_set = destroy_first
    system.node.create_timer(0.01, lambda: ticks.append(None))
    wait_for(lambda: spin_once(system.executor, 0.1) or ticks)
    assert destroyed == [True]
