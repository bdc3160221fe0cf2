"""The nodes keep what each release had. See test/release/README.md."""

import time

from release import ros_interfaces
from release.releases import for_each_release, losses, snapshot
from support.ros_system import PATIENCE_S


@for_each_release
def test_nodes_keep_their_parameters_topics_services_and_actions(release, system):
    with ros_interfaces.running_nodes(system):
        assert losses(snapshot(release, "ros_parameters"), ros_interfaces.parameters(system)) == []

        # A client learns of the nodes' names one by one.
        then = snapshot(release, "ros_graph")
        deadline = time.monotonic() + PATIENCE_S
        while losses(then, ros_interfaces.graph(system)) and time.monotonic() < deadline:
            time.sleep(0.1)
        assert losses(then, ros_interfaces.graph(system)) == []
