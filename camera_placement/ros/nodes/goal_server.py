"""What the actions share: one goal at a time, an answer whatever goes wrong, and an orderly end."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from concurrent import futures
from dataclasses import replace
from pathlib import Path
from typing import Any

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from std_srvs.srv import Trigger

from camera_placement import api
from camera_placement.ros.messages.frames import Frames
from camera_placement.ros.messages.requests import cell_of_goal
from camera_placement.ros.messages.result_messages import notes_to_message
from camera_placement.ros.nodes.admission import Admission
from camera_placement.ros.nodes.cell_client import CellClient, LoadedCell
from camera_placement.ros.running import log_failure
from camera_placement.ros.view.display import Display

POLL_S = 0.02


class GoalServer(ABC):
    """The server of an action whose result has `success`, `message` and `notes`."""

    action_type: Any
    action_name: str

    def __init__(self, node: Node, cells: CellClient, frames: Frames, display: Display) -> None:
        self._node = node
        self._cells = cells
        self._frames = frames
        self._display = display
        self._admission = Admission()
        self._closing = False
        self._threads = node.get_parameter("threads").value or None
        folder = node.get_parameter("output_folder").value
        self._output_folder = Path(folder).expanduser().absolute() if folder else None
        self._server = ActionServer(
            node,
            self.action_type,
            self.action_name,
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=self._on_goal,
            cancel_callback=lambda _handle: CancelResponse.ACCEPT,
        )
        # A rejection carries no text in ROS 2.
        node.create_service(
            Trigger, f"{self.action_name}/why_rejected", self._why_rejected, callback_group=ReentrantCallbackGroup()
        )

    def wind_down(self) -> bool:
        """Abort the running goal with what it has so far, and say whether it has ended."""
        self._closing = True
        self._admission.close()
        return not self._admission.is_running

    def destroy(self) -> None:
        """Leave the graph."""
        self._server.destroy()

    @abstractmethod
    def _answer(self, handle: ServerGoalHandle, loaded: LoadedCell) -> Any:
        """Do a goal, whose fields are already in `loaded`, and return its result."""

    @abstractmethod
    def _failure(self, message: str) -> Any:
        """The result of a goal that gave nothing."""

    def _stopping(self, handle: ServerGoalHandle) -> bool:
        return self._closing or handle.is_cancel_requested

    def _await(self, handle: ServerGoalHandle, work: "futures.Future[Any]") -> bool:
        """Wait for work in another thread, and say whether it ended before the goal was stopped."""
        while not self._stopping(handle):
            if futures.wait([work], POLL_S).done:
                return True
        return False

    def _refuse_collisions(self, loaded: LoadedCell) -> None:
        names = [name for entry in loaded.cell.setup.cameras for name in entry.names]
        self._frames.refuse_collisions(names, loaded.links)

    def _show(
        self, loaded: LoadedCell, cameras: Sequence[api.PlacedCamera], result: api.Result | None = None
    ) -> list[str]:
        """Show a placement, or return a note on why not."""
        shown = self._display.show(loaded, cameras, result)
        return [] if shown else ["scene_node loaded another cell during this goal"]

    def _on_goal(self, _goal: object) -> GoalResponse:
        refusal = self._admission.reserve()
        if refusal:
            self._node.get_logger().warning(f"Rejected a goal for {self.action_name}: {refusal}")
            return GoalResponse.REJECT
        return GoalResponse.ACCEPT

    def _why_rejected(self, _request: Trigger.Request, _reply: Trigger.Response) -> Trigger.Response:
        refusal = self._admission.last_refusal
        return Trigger.Response(success=bool(refusal), message=refusal or "no goal has been rejected")

    def _execute(self, handle: ServerGoalHandle) -> Any:
        refusal = self._admission.begin(goal_id_of(handle))
        if refusal:
            handle.abort()
            return self._failure(refusal)
        try:
            reply = self._reply(handle)
            if handle.is_cancel_requested:
                handle.canceled()
            elif reply.success and not self._closing:
                handle.succeed()
            else:
                handle.abort()
        finally:
            self._admission.end()
        return reply

    def _reply(self, handle: ServerGoalHandle) -> Any:
        """Do a goal, and return a result whatever goes wrong. rclpy would answer an error with an empty one."""
        try:
            loaded = self._cells.current(handle.request, lambda: self._stopping(handle))
            reply = self._answer(handle, replace(loaded, cell=cell_of_goal(loaded.cell, handle.request)))
            reply.notes = notes_to_message(reply.notes)
            self._display.wait_until_drawn(lambda: self._stopping(handle))
        except Exception as error:
            return self._failure(log_failure(self._node, error))
        self._node.get_logger().info(reply.message)
        return reply


def goal_id_of(handle: ServerGoalHandle) -> str:
    """Return a goal's id, as `ros2 action send_goal` prints it."""
    return bytes(handle.goal_id.uuid).hex()
