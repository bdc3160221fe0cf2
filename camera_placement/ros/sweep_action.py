"""The `sweep_cameras` action."""

import threading
from collections.abc import Callable
from concurrent import futures
from dataclasses import asdict, replace
from pathlib import Path

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node

import camera_placement.msg as msg
from camera_placement import api
from camera_placement.action import SweepCameras
from camera_placement.analysis.sweep_plan import plan_sweep
from camera_placement.errors import printable
from camera_placement.report.sweep_files import SWEEP_FILE
from camera_placement.ros.cell_client import CellClient
from camera_placement.ros.frames import Frames
from camera_placement.ros.requests import cell_of_goal
from camera_placement.ros.result_messages import cameras_to_messages, no_score, notes_to_message, score_to_message
from camera_placement.ros.running import log_failure
from camera_placement.ros.view.display import Display

_POLL_S = 0.05


class SweepAction:
    """Runs one sweep at a time, on this machine, and shows the chosen placement."""

    def __init__(self, node: Node, cells: CellClient, frames: Frames, display: Display) -> None:
        self._node, self._cells, self._frames, self._display = node, cells, frames, display
        self._busy, self._closing = threading.Lock(), False
        callbacks = {"goal_callback": self._on_goal, "cancel_callback": lambda _handle: CancelResponse.ACCEPT}
        self.server = ActionServer(
            node, SweepCameras, "sweep_cameras", self._execute, callback_group=ReentrantCallbackGroup(), **callbacks
        )

    def wind_down(self) -> bool:
        """End the running sweep with the runs that are done, and say whether it has ended."""
        self._closing = True
        return not self._busy.locked()

    def _on_goal(self, _goal: SweepCameras.Goal) -> GoalResponse:
        if not self._closing and self._busy.acquire(blocking=False):
            return GoalResponse.ACCEPT
        self._node.get_logger().warning("Rejected a sweep: another is still running, or the node is shutting down")
        return GoalResponse.REJECT

    def _execute(self, handle: ServerGoalHandle) -> SweepCameras.Result:
        try:
            reply = self._sweep(handle)
            self._node.get_logger().info(reply.message)
        except Exception as error:  # rclpy would answer with an empty result.
            reply = SweepCameras.Result(message=log_failure(self._node, error), chosen=no_score())
        try:
            (handle.canceled if handle.is_cancel_requested else handle.succeed if reply.success else handle.abort)()
        finally:
            self._busy.release()
        return reply

    def _sweep(self, handle: ServerGoalHandle) -> SweepCameras.Result:
        def stopping() -> bool:
            return self._closing or handle.is_cancel_requested

        loaded = self._cells.current(handle.request.trajectories, stopping)
        cell = cell_of_goal(loaded.cell, handle.request)
        cells = plan_sweep(cell).cells
        names = [name for entry in cells[max(cells)].setup.cameras for name in entry.names]
        self._frames.refuse_collisions(names, loaded.links)
        # One folder for all goals, so that a goal that is sent again resumes.
        root = self._node.get_parameter("output_folder").value
        output = Path(root, "sweep").expanduser().absolute() if root else None

        found = self._run(handle, cell, output, stopping)
        reply = _reply(found, self._frames.root(cell))
        reply.sweep_file = printable(str(output / SWEEP_FILE)) if output else ""
        notes = [*cell.notes, *(f"skipped count {each.count}: {each.reason}" for each in found.skipped)]
        if found.chosen and found.result:
            chosen = replace(loaded, cell=cells[found.chosen.count])
            if not self._display.show(chosen, found.result.cameras, found.result.baseline):
                notes.append("scene_node loaded another cell during this goal")
            self._display.wait_until_drawn(stopping)
        reply.notes = notes_to_message(notes)
        return reply

    def _run(
        self, handle: ServerGoalHandle, cell: api.Cell, output: Path | None, stopping: Callable[[], bool]
    ) -> api.Sweep:
        def report(progress: api.SweepProgress) -> None:
            handle.publish_feedback(SweepCameras.Feedback(**asdict(progress)))

        cancel, threads = threading.Event(), self._node.get_parameter("threads").value or None
        with futures.ThreadPoolExecutor(1, "sweep") as pool:
            running = pool.submit(api.sweep, cell, output=output, threads=threads, on_progress=report, cancel=cancel)
            while not stopping() and not futures.wait([running], _POLL_S).done:
                pass
            cancel.set()
            return running.result()


def _reply(found: api.Sweep, frame_id: str) -> SweepCameras.Result:
    return SweepCameras.Result(
        success=found.complete,
        message=printable(found.verdict),
        fewest_cameras=found.fewest_cameras or 0,
        chosen=score_to_message(found.result, frame_id) if found.result else no_score(),
        points=[
            msg.SweepPoint(
                count=point.count,
                total_cameras=point.total_cameras,
                cameras=cameras_to_messages(point.best.cameras),
                **point.best.model_dump(exclude={"cameras"}),
            )
            for point in found.points
        ],
    )
