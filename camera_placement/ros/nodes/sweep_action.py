"""The `sweep_cameras` action."""

import threading
import time
from concurrent import futures
from dataclasses import asdict, replace
from pathlib import Path

from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node

import camera_placement.msg as msg
from camera_placement import api
from camera_placement.action import SweepCameras
from camera_placement.errors import printable
from camera_placement.report.sweep_files import SWEEP_FILE
from camera_placement.ros.messages.frames import Frames
from camera_placement.ros.messages.result_messages import cameras_to_messages, checked_notes, no_score, score_to_message
from camera_placement.ros.nodes.cell_client import CellClient, LoadedCell
from camera_placement.ros.nodes.goal_server import POLL_S, GoalServer
from camera_placement.ros.view.display import Display
from camera_placement.studies.sweep_plan import SweepPlan

SHUTDOWN_GRACE_S = 2.0  # for a sweep to hand in the runs that are done; launch sends SIGTERM after 5 s


class SweepAction(GoalServer):
    """Runs a sweep on this machine, and shows the chosen placement."""

    action_type = SweepCameras
    action_name = "sweep_cameras"

    def __init__(self, node: Node, cells: CellClient, frames: Frames, display: Display) -> None:
        super().__init__(node, cells, frames, display)
        # One thread, so that a sweep which outlives its goal has left the folder before the next begins.
        self._thread = futures.ThreadPoolExecutor(1, "sweep")

    def _failure(self, message: str) -> SweepCameras.Result:
        return SweepCameras.Result(message=message, chosen=no_score())

    def _answer(self, handle: ServerGoalHandle, loaded: LoadedCell) -> SweepCameras.Result:
        # One folder for all goals, so that a goal that is sent again resumes.
        output = self._output_folder / "sweep" if self._output_folder else None
        plan, found, notes = self._run(handle, loaded, output)
        reply = _reply(found, self._frames.root(loaded.cell))
        reply.sweep_file = printable(str(output / SWEEP_FILE)) if output else ""
        notes += [f"skipped count {each.count}: {each.reason}" for each in found.skipped]
        if found.chosen and found.result:
            chosen = replace(loaded, cell=plan.cell_at(found.chosen))
            notes += self._show(chosen, found.result.cameras, found.result)
        reply.notes = notes
        return reply

    def _run(
        self, handle: ServerGoalHandle, loaded: LoadedCell, output: Path | None
    ) -> tuple[SweepPlan, api.Sweep, list[str]]:
        """The plan, the sweep and the cell's notes. All come from another thread, as each may compile kernels."""
        cell = loaded.cell
        cancel = threading.Event()
        has_runs = threading.Event()

        def report(progress: api.SweepProgress) -> None:
            if progress.runs_done:
                has_runs.set()
            if not cancel.is_set():
                handle.publish_feedback(SweepCameras.Feedback(**asdict(progress)))

        def work() -> tuple[SweepPlan, api.Sweep, list[str]]:
            plan = api.plan_sweep(cell)
            self._refuse_collisions(replace(loaded, cell=plan.largest_cells()[0]))
            notes = checked_notes(self._node, cell, loaded.logged)
            return plan, api.sweep(cell, folder=output, threads=self._threads, on_progress=report, cancel=cancel), notes

        running = self._thread.submit(work)
        self._await(handle, running)
        cancel.set()
        stopped_s = time.monotonic()
        while not futures.wait([running], POLL_S).done:
            if not has_runs.is_set():
                running.cancel()
                raise api.InputError("stopped before the first run was done")
            if self._closing and time.monotonic() - stopped_s > SHUTDOWN_GRACE_S:
                raise api.InputError("the node shut down before the sweep could hand in its runs")
        return running.result()


def _reply(found: api.Sweep, frame_id: str) -> SweepCameras.Result:
    return SweepCameras.Result(
        success=found.complete,
        message=printable(found.verdict),
        frame_id=frame_id,
        fewest_cameras=found.fewest_cameras or 0,
        price=[] if found.price is None else [found.price],
        chosen=score_to_message(found.result, frame_id) if found.result else no_score(),
        points=[
            msg.SweepPoint(
                count=point.count,
                total_cameras=point.total_cameras,
                models=list(point.models),
                model_counts=list(point.models.values()),
                price=[] if point.price is None else [point.price],
                cameras=cameras_to_messages(point.best.cameras),
                **point.best.model_dump(exclude={"cameras"}),
            )
            for point in found.points
        ],
    )
