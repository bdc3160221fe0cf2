"""optimizer_node: serves the `optimize_placement` action, and shows the result as markers and frames."""

import threading
import time
import traceback
from collections.abc import Callable, Sequence

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.action import ActionClient, ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

import camera_placement.msg as msg
from camera_placement import api
from camera_placement.action import OptimizePlacement
from camera_placement.errors import printable
from camera_placement.ros import markers
from camera_placement.ros.cell_messages import camera_to_message, cell_of_message
from camera_placement.ros.frames import camera_frames
from camera_placement.ros.running import CELL_TOPIC, LATCHED, StoppableNode, run_node

_ACTION = "optimize_placement"
_CELL_WAIT_S = 30.0
_FEEDBACK_PERIOD_S = 0.1


class OptimizerNode(StoppableNode):
    """Runs one goal at a time on the cell that scene_node last published."""

    def __init__(self) -> None:
        super().__init__("optimizer_node")
        self._stop, self._busy, self._closing = threading.Event(), threading.Lock(), False
        self._cell: api.Cell | api.CameraPlacementError | None = None
        about = ParameterDescriptor(description="Optimise the first cell that arrives.", read_only=True)
        self._autostart = self.declare_parameter("autostart", False, about).value
        self._markers = self.create_publisher(MarkerArray, "placement_markers", LATCHED)
        self._frames = self.create_publisher(TFMessage, "/tf_static", LATCHED)
        self.create_subscription(msg.Cell, CELL_TOPIC, self._on_cell, LATCHED)
        self._server = ActionServer(
            self,
            OptimizePlacement,
            _ACTION,
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=self._on_goal,
            cancel_callback=self._on_cancel,
        )
        self._own_client = ActionClient(self, OptimizePlacement, _ACTION) if self._autostart else None

    def wind_down(self) -> bool:
        """End the running goal with the best placement so far."""
        self._closing = True
        self._stop.set()
        return not self._busy.locked()

    def _on_cell(self, message: msg.Cell) -> None:
        try:
            cell = cell_of_message(message)
        except api.CameraPlacementError as error:
            self._cell = error
            return
        self._show(cell, (), [])
        self._cell = cell
        if self._autostart and self._own_client is not None:
            self._autostart = False
            self._own_client.wait_for_server()
            self._own_client.send_goal_async(OptimizePlacement.Goal())

    def _on_goal(self, _goal: OptimizePlacement.Goal) -> GoalResponse:
        if not self._busy.acquire(blocking=False):
            self.get_logger().warning("Rejected a goal: another is still running")
            return GoalResponse.REJECT
        self._stop.clear()
        return GoalResponse.ACCEPT

    def _on_cancel(self, _handle: ServerGoalHandle) -> CancelResponse:
        self._stop.set()
        return CancelResponse.ACCEPT

    def _execute(self, handle: ServerGoalHandle) -> OptimizePlacement.Result:
        try:
            reply = self._optimise(handle)
            self.get_logger().info(reply.message)
        except api.CameraPlacementError as error:
            reply = OptimizePlacement.Result(message=printable(str(error)))
            self.get_logger().error(reply.message)
        except Exception as error:  # rclpy would answer with an empty result.
            reply = OptimizePlacement.Result(message=f"internal error: {error!r}")
            self.get_logger().error(traceback.format_exc())
        # The cancel callback runs just before rclpy marks the goal as cancelling.
        while self._stop.is_set() and not handle.is_cancel_requested and not self._closing:
            time.sleep(0.005)
        if handle.is_cancel_requested:
            handle.canceled()
        elif reply.success and not self._closing:
            handle.succeed()
        else:
            handle.abort()
        self._busy.release()
        return reply

    def _optimise(self, handle: ServerGoalHandle) -> OptimizePlacement.Result:
        cell, goal = self._wait_for_cell(), handle.request
        result = api.optimize(
            cell,
            solver=goal.solver or None,
            max_evaluations=goal.max_evaluations or None,
            on_progress=self._feedback_sender(handle),
            cancel=self._stop,
        )
        self._show(cell, result.cameras, markers.hull_markers(cell, api.Simulator(cell).reconstruct(result.cameras), 0))
        metrics, run = result.metrics, result.solver
        assert run is not None
        return OptimizePlacement.Result(
            success=True,
            message=(
                f"{run.name}: hull {metrics.hull_m3:.3f} m3, covered {metrics.covered_m3:.3f} of "
                f"{metrics.volume_m3:.3f} m3, after {run.evaluations:g} evaluations ({run.stopped_by})"
            ),
            frame_id=result.frame,
            cameras=[camera_to_message(camera) for camera in result.cameras],
            hull_m3=metrics.hull_m3,
            covered_m3=metrics.covered_m3,
        )

    def _wait_for_cell(self) -> api.Cell:
        deadline_s = time.monotonic() + _CELL_WAIT_S
        while (cell := self._cell) is None:
            if self._stop.wait(0.02):
                raise api.InputError("cancelled while waiting for scene_node")
            if time.monotonic() > deadline_s:
                raise api.InputError(f"no cell arrived from scene_node within {_CELL_WAIT_S:g} s")
        if isinstance(cell, api.CameraPlacementError):
            raise api.InputError(str(cell))
        return cell

    def _feedback_sender(self, handle: ServerGoalHandle) -> Callable[[api.Progress], None]:
        due_s = 0.0

        def send(progress: api.Progress) -> None:
            nonlocal due_s
            if time.monotonic() >= due_s:
                due_s = time.monotonic() + _FEEDBACK_PERIOD_S
                handle.publish_feedback(
                    OptimizePlacement.Feedback(
                        evaluations=progress.evaluations, progress=progress.fraction, best_value=progress.best_value
                    )
                )

        return send

    def _show(self, cell: api.Cell, cameras: Sequence[api.PlacedCamera], hull: list[Marker]) -> None:
        shown = [*markers.scene_markers(cell.scene, 0), *hull, *markers.camera_markers(cell, cameras)]
        self._frames.publish(camera_frames(cameras, cell.scene.frame, self.get_clock().now().to_msg()))
        self._markers.publish(markers.marker_array(shown, cell.scene.frame))


def main() -> None:
    """Run the node."""
    run_node(OptimizerNode)
