"""optimizer_node's services that need no search: `check_cell` and `score_placement`."""

from collections.abc import Callable
from dataclasses import replace

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node

from camera_placement import api, msg
from camera_placement.errors import printable
from camera_placement.files.notes import Severity
from camera_placement.ros.live.installed_cameras import InstalledCameras
from camera_placement.ros.messages.frames import Frames
from camera_placement.ros.messages.requests import cameras_of_request, cell_of_goal, cell_of_request, rules_of_request
from camera_placement.ros.messages.result_messages import (
    after_verdict,
    checked_notes,
    describe,
    describe_scene,
    no_score,
    notes_to_message,
    placement_notes,
    score_to_message,
)
from camera_placement.ros.nodes.cell_client import CellClient
from camera_placement.ros.running import log_failure
from camera_placement.ros.view.display import Display
from camera_placement.srv import CheckCell, ScorePlacement


class Services:
    """Answers one request at a time, even while a goal runs."""

    def __init__(
        self, node: Node, cells: CellClient, frames: Frames, display: Display, is_closing: Callable[[], bool]
    ) -> None:
        self._node = node
        self._cells = cells
        self._frames = frames
        self._display = display
        self._is_closing = is_closing
        self._installed = InstalledCameras(node, display.has_published)
        self._last_notes: list[str] = []  # of the last score, so that a client's loop does not flood the log
        group = MutuallyExclusiveCallbackGroup()
        node.create_service(CheckCell, "check_cell", self._on_check, callback_group=group)
        node.create_service(ScorePlacement, "score_placement", self._on_score, callback_group=group)

    def _on_check(self, request: CheckCell.Request, reply: CheckCell.Response) -> CheckCell.Response:
        try:
            loaded = self._cells.current(request, self._is_closing)
            cell = cell_of_goal(loaded.cell, request)
            reply.warnings = notes_to_message(api.find_warnings(cell))
            reply.notes = notes_to_message(note.text for note in cell.reader_notes if note.severity is Severity.NOTE)
            self._frames.refuse_collisions([name for entry in cell.setup.cameras for name in entry.names], loaded.links)
            api.check_task(cell)
        except Exception as error:
            reply.message = log_failure(self._node, error)
        else:
            reply.success = True
            reply.message = printable(f"{describe_scene(cell)}; {len(reply.warnings)} warning(s)")
        return reply

    def _on_score(self, request: ScorePlacement.Request, _reply: ScorePlacement.Response) -> ScorePlacement.Response:
        try:
            return self._score(request)
        except Exception as error:
            return ScorePlacement.Response(message=log_failure(self._node, error), score=no_score())

    def _score(self, request: ScorePlacement.Request) -> ScorePlacement.Response:
        loaded = self._cells.current(request, self._is_closing)
        cameras = cameras_of_request(request)
        cell = cell_of_request(loaded.cell, request)
        frame_id = self._frames.root(cell)
        if request.frame_id not in ("", frame_id):
            raise api.InputError(f"frame_id: is '{request.frame_id}', but poses must be in '{frame_id}'")
        if request.camera_info_topics:
            topics = request.camera_info_topics
            cell, cameras = self._installed.find(cell, frame_id, topics, request.installed_model, self._is_closing)
        self._last_notes = checked_notes(self._node, cell, [*loaded.logged, *self._last_notes])

        threads = self._node.get_parameter("threads").value or None
        result = api.evaluate(cell, cameras or None, threads=threads, analysis=not request.skip_analysis)
        if request.show:
            self._frames.refuse_collisions([camera.name for camera in result.cameras], loaded.links)
            self._display.show(replace(loaded, cell=cell), result.cameras, result)
            self._display.wait_until_drawn(self._is_closing)

        violations = api.find_violations(rules_of_request(loaded.cell, request), result.cameras)
        message = after_verdict(result, describe(result))
        if violations:
            message += f"; {len(violations)} violation(s)"
        score = score_to_message(result, frame_id)
        return ScorePlacement.Response(
            success=True,
            message=message,
            notes=self._last_notes + placement_notes(result),
            score=score,
            verdict=score.verdict,
            violations=[msg.Violation(**violation.model_dump()) for violation in violations],
        )
