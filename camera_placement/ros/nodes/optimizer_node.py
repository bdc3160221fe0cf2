"""optimizer_node: optimises and scores placements in scene_node's cell, and shows them."""

from dataclasses import fields

from rclpy.action import ActionClient

from camera_placement.action import OptimizePlacement
from camera_placement.ros.messages.frames import Frames
from camera_placement.ros.nodes import parameters
from camera_placement.ros.nodes.cell_client import CellClient, LoadedCell
from camera_placement.ros.nodes.optimize_action import OptimizeAction
from camera_placement.ros.nodes.services import Services
from camera_placement.ros.nodes.sweep_action import SweepAction
from camera_placement.ros.running import StoppableNode, run_node
from camera_placement.ros.view.display import Display


class OptimizerNode(StoppableNode):
    """Puts the actions, the services and the view together."""

    def __init__(self) -> None:
        super().__init__("optimizer_node")
        parameters.declare(self, parameters.OPTIMIZER_PARAMETERS)
        self._closing = False
        frames = Frames(**{field.name: self.get_parameter(field.name).value for field in fields(Frames)})
        self._display = Display(self, frames)
        cells = CellClient(self, self._on_cell)
        self._actions = [kind(self, cells, frames, self._display) for kind in (OptimizeAction, SweepAction)]
        self._requests = Services(self, cells, frames, self._display, lambda: self._closing)

        self._autostart = self.get_parameter("autostart").value
        self._own_client = None
        if self._autostart:
            self._own_client = ActionClient(self, OptimizePlacement, OptimizeAction.action_name)

    def wind_down(self) -> bool:
        """End the running goals with what they have so far."""
        self._closing = True
        self._display.close()
        ended = [action.wind_down() for action in self._actions]  # Each is told, even while another runs on.
        return all(ended)

    def destroy_node(self) -> None:
        """Leave the graph at once. rclpy does not destroy actions with their node."""
        for action in self._actions:
            action.destroy()
        if self._own_client is not None:
            self._own_client.destroy()
        super().destroy_node()

    def _on_cell(self, loaded: LoadedCell | None) -> None:
        self._display.set_cell(loaded)
        if loaded is not None and self._autostart and self._own_client is not None:
            self._autostart = False
            self._own_client.wait_for_server()
            self._own_client.send_goal_async(OptimizePlacement.Goal())


def main() -> None:
    """Run the node."""
    run_node(OptimizerNode)
