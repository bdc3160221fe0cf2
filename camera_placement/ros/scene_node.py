"""scene_node: reads the cell, samples its motion, and publishes it for optimizer_node."""

from rcl_interfaces.msg import ParameterDescriptor

import camera_placement.msg as msg
from camera_placement import api
from camera_placement.errors import printable
from camera_placement.ros.cell_messages import cell_to_message
from camera_placement.ros.running import CELL_TOPIC, LATCHED, StoppableNode, run_node


class SceneNode(StoppableNode):
    """Publishes the cell, or why it cannot be loaded, on a latched topic. Either node may so start first."""

    def __init__(self) -> None:
        super().__init__("scene_node")
        about = ParameterDescriptor(description="The cell file; the bundled cell if empty.", read_only=True)
        cell_file = self.declare_parameter("cell_file", "", about).value
        self._publisher = self.create_publisher(msg.Cell, CELL_TOPIC, LATCHED)
        self._publisher.publish(self._load(cell_file or str(api.bundled_cell_file())))

    def _load(self, cell_file: str) -> msg.Cell:
        try:
            cell = api.load_cell(cell_file)
        except api.CameraPlacementError as error:
            self.get_logger().error(printable(str(error)))
            return msg.Cell(error=printable(str(error)))
        for note in cell.notes:
            self.get_logger().warning(printable(note))
        scene = cell.scene
        self.get_logger().info(
            f"Loaded {cell_file}: {scene.static_faces} static and {scene.dynamic_faces} dynamic faces, "
            f"{scene.time_steps} time steps"
        )
        return cell_to_message(cell)


def main() -> None:
    """Run the node."""
    run_node(SceneNode)
