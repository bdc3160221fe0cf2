"""The `optimize_placement` action."""

import threading
import time
from collections.abc import Callable
from concurrent import futures
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node

import camera_placement.msg as msg
from camera_placement import api
from camera_placement.action import OptimizePlacement
from camera_placement.errors import printable
from camera_placement.ros.messages.frames import Frames
from camera_placement.ros.messages.result_messages import (
    after_verdict,
    cameras_to_messages,
    checked_notes,
    describe,
    no_score,
    placement_notes,
    score_to_message,
)
from camera_placement.ros.messages.settings_messages import figures_to_message
from camera_placement.ros.nodes.cell_client import CellClient, LoadedCell
from camera_placement.ros.nodes.cell_source import CellSource
from camera_placement.ros.nodes.goal_server import POLL_S, GoalServer, goal_id_of
from camera_placement.ros.running import log_failure
from camera_placement.ros.view.display import Display

CANCEL_GRACE_S = 0.5  # for the search to score its best placement, within the second that a cancel may take
_FEEDBACK_SHARE = 0.1  # of the budget
_LONGEST_SILENCE_S = 10.0
_ONE_BOX = '<robot><link name="box"><collision><geometry><box size="1 1 1"/></geometry></collision></link></robot>'


class RunningSearch:
    """A search that has been queued. `progress` is None before its first evaluation, which follows `find_notes`."""

    def __init__(
        self, pool: ThreadPoolExecutor, cell: api.Cell, threads: int | None, find_notes: Callable[[], list[str]]
    ) -> None:
        self.cancel = threading.Event()
        self.notes: list[str] = []
        self.progress: api.Progress | None = None
        self.analysis_share: float | None = None
        self.result: Future[api.Result] = pool.submit(self._run, cell, threads, find_notes)

    def _run(self, cell: api.Cell, threads: int | None, find_notes: Callable[[], list[str]]) -> api.Result:
        self.notes = find_notes()
        return api.optimize(
            cell, threads=threads, on_progress=self._keep, on_analysis=self._keep_share, cancel=self.cancel
        )

    def _keep(self, progress: api.Progress) -> None:
        self.progress = progress

    def _keep_share(self, share: float) -> None:
        self.analysis_share = share


def _warm_up() -> None:
    """Run a tiny search, which compiles or loads the kernels."""
    cell = replace(CellSource("", _ONE_BOX).cell(), lenses={"tiny": api.Lens.ideal(8, 8, 90)}).changed(
        volume={"min": [-1, -1, -1], "max": [1, 1, 1], "voxel_size": 1},
        cameras=[{"name": "tiny", "model": "tiny", "position": [0, 0, 2]}],
    )
    api.optimize(cell, solver="manual", threads=1)


class _FeedbackSchedule:
    """Feedback is due after each tenth of the budget, and at growing intervals if that takes long."""

    def __init__(self) -> None:
        self._first_s: float | None = None
        self._last_s = 0.0
        self._last_fraction = 0.0

    def take_turn(self, fraction: float) -> bool:
        """Return whether feedback is due at this share of the budget, and if so count it as sent."""
        now_s = time.monotonic()
        if self._first_s is None:
            self._first_s = now_s
        else:
            silence_s = min(self._last_s - self._first_s, _LONGEST_SILENCE_S)
            if fraction < self._last_fraction + _FEEDBACK_SHARE and now_s < self._last_s + silence_s:
                return False
        self._last_s = now_s
        self._last_fraction = fraction
        return True


class OptimizeAction(GoalServer):
    """Runs a search, shows its best placement as it goes, and saves the result."""

    action_type = OptimizePlacement
    action_name = "optimize_placement"

    def __init__(self, node: Node, cells: CellClient, frames: Frames, display: Display) -> None:
        super().__init__(node, cells, frames, display)
        # Searches have a thread of their own, so that a cancel is answered while a kernel compiles or a view renders.
        self._searches = ThreadPoolExecutor(1, "search")
        self._searches.submit(_warm_up)
        self._meshes = node.get_parameter("output_meshes").value
        self._writer = futures.ThreadPoolExecutor(1)

    def _failure(self, message: str) -> OptimizePlacement.Result:
        return _reply(no_score(), message)

    def _answer(self, handle: ServerGoalHandle, loaded: LoadedCell) -> OptimizePlacement.Result:
        cell = loaded.cell
        frame_id = self._frames.root(loaded.cell)
        self._refuse_collisions(loaded)
        if self._output_folder:
            api.prepare_folder(self._output_folder)
        search = RunningSearch(
            self._searches, cell, self._threads, lambda: checked_notes(self._node, cell, loaded.logged)
        )
        started_s = time.monotonic()
        try:
            result = self._follow(handle, loaded, search)
            if result:
                reply = _full_reply(result, frame_id)
                notes = placement_notes(result) + self._show(loaded, result.cameras, result)
            else:
                reply, cameras = _hurried_reply(search, cell, frame_id, time.monotonic() - started_s)
                notes = self._show(loaded, cameras)
        finally:
            self._display.end_preview()
        folder = self._save(result, handle, reply) if result else None
        if result and folder:
            notes += self._write_outputs(handle, cell, result, folder)
        reply.notes = [*search.notes, *notes]
        if handle.request.brief:
            reply.analysis = []
            reply.baseline = no_score()
        return reply

    def _follow(self, handle: ServerGoalHandle, loaded: LoadedCell, search: RunningSearch) -> api.Result | None:
        """Give feedback until the search ends. Returns None if it was stopped, and has no result in time."""
        schedule = _FeedbackSchedule()
        due_s = 0.0
        finished = False
        try:
            while not finished and not self._stopping(handle):
                finished = bool(futures.wait([search.result], POLL_S).done)
                progress = search.progress
                if progress is None or time.monotonic() < due_s:
                    continue
                self._display.preview(loaded, progress)
                if schedule.take_turn(progress.fraction):
                    handle.publish_feedback(_feedback(progress, search.analysis_share, handle.request.brief))
                due_s = time.monotonic() + self._node.get_parameter("feedback_period_s").value
        finally:
            search.cancel.set()
        # Before the first evaluation, as while kernels compile, there is no placement to wait for.
        grace_s = 0 if search.progress is None else CANCEL_GRACE_S
        return search.result.result() if futures.wait([search.result], grace_s).done else None

    def _save(self, result: api.Result, handle: ServerGoalHandle, reply: OptimizePlacement.Result) -> Path | None:
        if not self._output_folder:
            return None
        # No text of the goal's goes into the path.
        name = f"{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}_{goal_id_of(handle)[:8]}"
        try:
            path = api.save_result(result, self._output_folder / name)
            reply.result_file = printable(str(path))
        except api.OutputError as error:  # The client still gets the placement.
            reply.success = False
            reply.message = log_failure(self._node, error)
            return None
        return path.parent

    def _write_outputs(self, handle: ServerGoalHandle, cell: api.Cell, result: api.Result, folder: Path) -> list[str]:
        """Notes on the other files. A cancel does not wait for these: they are finished after the reply."""

        def write() -> list[str]:
            try:
                return api.save_outputs(cell, result, folder, meshes=meshes, threads=self._threads)
            except Exception as error:  # The placement is saved, and the client still gets it.
                return [log_failure(self._node, error)]

        meshes = self._meshes and not self._stopping(handle)
        if not self._closing:
            writing = self._writer.submit(write)
            if self._await(handle, writing):
                return writing.result()
        if self._closing:
            return [f"the node shut down before the report and sheets were written to {folder}"]
        return [f"the report and sheets are still being written to {folder}"]


def _feedback(progress: api.Progress, analysis_share: float | None, brief: bool) -> OptimizePlacement.Feedback:
    return OptimizePlacement.Feedback(
        evaluations=float(progress.evaluations),
        progress=float(progress.fraction),
        best_value=float(progress.best_value),
        best_cameras=[] if brief else cameras_to_messages(progress.best_cameras),
        analysis_progress=[] if analysis_share is None else [analysis_share],
    )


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
        verdict=score.verdict,
        programs=score.programs,
        baseline=no_score(),
    )


def _full_reply(result: api.Result, frame_id: str) -> OptimizePlacement.Result:
    run = result.solver
    assert run is not None
    message = f"{run.name}: {describe(result)}, after {run.evaluations:g} evaluations ({run.stopped_by})"
    if result.analysis is None:
        message = f"stopped without an analysis or a verdict; {message}"
    reply = _reply(score_to_message(result, frame_id), after_verdict(result, message))
    reply.solver = figures_to_message(run.model_dump(exclude_none=True), msg.SolverRun)
    if result.baseline is not None:
        reply.baseline = score_to_message(result.baseline, frame_id)
    return reply


def _hurried_reply(
    search: RunningSearch, cell: api.Cell, frame_id: str, seconds: float
) -> tuple[OptimizePlacement.Result, tuple[api.PlacedCamera, ...]]:
    """For a search that was cancelled, and is too slow to score its best placement in time."""
    search.result.cancel()
    progress = search.progress
    if progress is None:
        raise api.InputError("cancelled before the first evaluation")
    objective = cell.setup.objective
    solver = cell.setup.solver
    score = no_score()
    score.frame_id = frame_id
    score.cameras = cameras_to_messages(progress.best_cameras)
    score.objective = msg.ObjectiveValue(kind=objective.kind, overlap=objective.overlap, value=progress.best_value)
    reply = _reply(score, "cancelled: the best placement so far has no metrics yet; score_placement gives them")
    reply.solver = msg.SolverRun(
        name=solver.name, seed=solver.seed, evaluations=progress.evaluations, seconds=seconds, stopped_by="cancelled"
    )
    return reply, progress.best_cameras
