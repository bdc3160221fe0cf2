"""The `optimize_placement` action."""

import threading
import time
from collections.abc import Callable
from concurrent import futures
from dataclasses import replace
from pathlib import Path

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node

import camera_placement.msg as msg
from camera_placement import api
from camera_placement.action import OptimizePlacement
from camera_placement.errors import printable
from camera_placement.report.files import prepare_folder
from camera_placement.ros.cell_client import CellClient, LoadedCell
from camera_placement.ros.frames import Frames
from camera_placement.ros.requests import cell_of_goal
from camera_placement.ros.result_messages import cameras_to_messages, describe, no_score, score_to_message
from camera_placement.ros.running import log_failure
from camera_placement.ros.search_thread import RunningSearch, SearchThread
from camera_placement.ros.settings_messages import figures_to_message
from camera_placement.ros.view.display import Display

ACTION = "optimize_placement"

_POLL_S = 0.02
_CANCEL_GRACE_S = 0.5  # for the search to score its best placement, within the second that a cancel may take


class OptimizeAction:
    """Runs one goal at a time."""

    def __init__(self, node: Node, cells: CellClient, frames: Frames, display: Display) -> None:
        self._node, self._cells, self._frames, self._display = node, cells, frames, display
        self._busy, self._closing = threading.Lock(), False
        self._threads = node.get_parameter("threads").value or None
        self._searches = SearchThread(self._threads)
        self._output_folder = node.get_parameter("output_folder").value
        self._meshes, self._writer = node.get_parameter("output_meshes").value, futures.ThreadPoolExecutor(1)
        self.server = ActionServer(
            node,
            OptimizePlacement,
            ACTION,
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=self._on_goal,
            cancel_callback=lambda _handle: CancelResponse.ACCEPT,
        )

    def wind_down(self) -> bool:
        """End the running goal with the best placement so far, and say whether it has ended."""
        self._closing = True
        return not self._busy.locked()

    def _on_goal(self, _goal: OptimizePlacement.Goal) -> GoalResponse:
        if self._closing or not self._busy.acquire(blocking=False):
            reason = "the node is shutting down" if self._closing else "another is still running"
            self._node.get_logger().warning(f"Rejected a goal: {reason}")
            return GoalResponse.REJECT
        return GoalResponse.ACCEPT

    def _execute(self, handle: ServerGoalHandle) -> OptimizePlacement.Result:
        try:
            reply = self._optimise(handle)
            self._node.get_logger().info(reply.message)
        except Exception as error:  # rclpy would answer with an empty result.
            reply = _reply(no_score(), log_failure(self._node, error))
        try:
            self._display.end_preview()
            if handle.is_cancel_requested:
                handle.canceled()
            elif reply.success and not self._closing:
                handle.succeed()
            else:
                handle.abort()
        finally:
            self._busy.release()
        return reply

    def _optimise(self, handle: ServerGoalHandle) -> OptimizePlacement.Result:
        def stopping() -> bool:
            return self._closing or handle.is_cancel_requested

        loaded = self._cells.current(handle.request.trajectories, stopping)
        loaded = replace(loaded, cell=cell_of_goal(loaded.cell, handle.request))
        cell, frame_id = loaded.cell, self._frames.root(loaded.cell)
        self._frames.refuse_collisions([name for entry in cell.setup.cameras for name in entry.names], loaded.links)
        if self._output_folder:
            prepare_folder(Path(self._output_folder).expanduser())

        search, started_s = self._searches.start(cell), time.monotonic()
        try:
            due_s = 0.0
            while not stopping():
                finished = bool(futures.wait([search.result], _POLL_S).done)
                if search.progress is not None and time.monotonic() >= due_s:
                    self._report(handle, loaded, search.progress)
                    due_s = time.monotonic() + self._node.get_parameter("feedback_period_s").value
                if finished:
                    break
        finally:
            search.cancel.set()
        notes = list(cell.notes)
        # Before the first evaluation, as while kernels compile, there is no placement to wait for.
        if futures.wait([search.result], 0 if search.progress is None else _CANCEL_GRACE_S).done:
            result = search.result.result()
            current = self._display.show(loaded, result.cameras, result.baseline)
            reply = _full_reply(result, frame_id)
            if folder := self._save(result, handle, reply):
                notes += self._write_outputs(cell, result, folder, stopping)
        else:
            reply, cameras = _hurried_reply(search, cell, frame_id, time.monotonic() - started_s)
            current = self._display.show(loaded, cameras)
        reply.notes = [*notes, *([] if current else ["scene_node loaded another cell during this goal"])]
        self._display.wait_until_drawn(stopping)
        return reply

    def _report(self, handle: ServerGoalHandle, loaded: LoadedCell, progress: api.Progress) -> None:
        self._display.preview(loaded, progress)
        feedback = OptimizePlacement.Feedback(
            evaluations=float(progress.evaluations),
            progress=float(progress.fraction),
            best_value=float(progress.best_value),
            best_cameras=cameras_to_messages(progress.best_cameras),
        )
        handle.publish_feedback(feedback)

    def _save(self, result: api.Result, handle: ServerGoalHandle, reply: OptimizePlacement.Result) -> Path | None:
        if not self._output_folder:
            return None
        # No text of the goal's goes into the path.
        name = f"{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}_{bytes(handle.goal_id.uuid).hex()[:8]}"
        try:
            path = api.save_result(result, Path(self._output_folder, name).expanduser().absolute())
            reply.result_file = printable(str(path))
        except api.OutputError as error:  # The client still gets the placement.
            reply.success, reply.message = False, log_failure(self._node, error)
            return None
        return path.parent

    def _write_outputs(
        self, cell: api.Cell, result: api.Result, folder: Path, stopping: Callable[[], bool]
    ) -> list[str]:
        """Notes on the other files. A cancel does not wait for these: they are finished after the reply."""

        def write() -> list[str]:
            try:
                return api.save_outputs(cell, result, folder, meshes=meshes, threads=self._threads)
            except Exception as error:  # The placement is saved, and the client still gets it.
                return [log_failure(self._node, error)]

        meshes = self._meshes and not stopping()
        writing = self._writer.submit(write)
        while not stopping():
            if futures.wait([writing], _POLL_S).done:
                return writing.result()
        return [printable(f"the report and sheets are still being written to {folder}")]


def _reply(score: msg.Score, message: str) -> OptimizePlacement.Result:
    return OptimizePlacement.Result(
        success=bool(score.cameras),
        message=message,
        frame_id=score.frame_id,
        cameras=score.cameras,
        hull_m3=score.metrics.hull_m3,
        covered_m3=score.metrics.covered_m3,
        objective=score.objective,
        metrics=score.metrics,
        analysis=score.analysis,
        baseline=no_score(),
    )


def _full_reply(result: api.Result, frame_id: str) -> OptimizePlacement.Result:
    run = result.solver
    assert run is not None
    message = f"{run.name}: {describe(result.metrics)}, after {run.evaluations:g} evaluations ({run.stopped_by})"
    reply = _reply(score_to_message(result, frame_id), message)
    reply.solver = figures_to_message(run.model_dump(exclude_none=True), msg.SolverRun)
    if result.baseline is not None:
        reply.baseline = score_to_message(result.baseline, frame_id)
    return reply


def _hurried_reply(
    search: RunningSearch, cell: api.Cell, frame_id: str, seconds: float
) -> tuple[OptimizePlacement.Result, tuple[api.PlacedCamera, ...]]:
    """For a search that was cancelled, and is too slow to score its best placement in time."""
    search.result.cancel()
    if (progress := search.progress) is None:
        raise api.InputError("cancelled before the first evaluation")
    objective, solver, score = cell.setup.objective, cell.setup.solver, no_score()
    score.frame_id, score.cameras = frame_id, cameras_to_messages(progress.best_cameras)
    score.objective = msg.ObjectiveValue(kind=objective.kind, overlap=objective.overlap, value=progress.best_value)
    reply = _reply(score, "cancelled: the best placement so far has no metrics yet; score_placement gives them")
    reply.solver = msg.SolverRun(
        name=solver.name, seed=solver.seed, evaluations=progress.evaluations, seconds=seconds, stopped_by="cancelled"
    )
    return reply, progress.best_cameras
