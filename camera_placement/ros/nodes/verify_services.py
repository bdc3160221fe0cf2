"""scene_node's services that capture depth frames, and check the cell as built with them."""

from collections.abc import Callable
from pathlib import Path

from rclpy.node import Node

from camera_placement import api, msg
from camera_placement.errors import InputError, blame, printable
from camera_placement.files.limits import MAX_FRAMES
from camera_placement.files.read_context import ReadContext
from camera_placement.report.verification_files import write_frames
from camera_placement.ros.live.frame_capture import FrameCapture
from camera_placement.ros.messages.result_messages import (
    after_verdict,
    camera_at,
    no_score,
    placement_notes,
    pose_to_message,
    score_to_message,
)
from camera_placement.ros.messages.settings_messages import figures_to_message
from camera_placement.ros.nodes.cell_source import CellSource
from camera_placement.ros.running import log_failure
from camera_placement.srv import CaptureFrames, VerifyCell


class VerifyServices:
    """They are scene_node's, because only that node has the URDF's joints with which to pose the robot anew."""

    def __init__(self, node: Node, source: Callable[[], CellSource], give_up: Callable[[], bool]) -> None:
        self._node = node
        self._source = source
        self._capture = FrameCapture(node, give_up)
        self._frames: list[api.DepthFrame] = []
        self._captures = 0
        node.create_service(CaptureFrames, "capture_frames", self._on_capture)
        node.create_service(VerifyCell, "verify_cell", self._on_verify)

    def _on_capture(self, request: CaptureFrames.Request, _reply: CaptureFrames.Response) -> CaptureFrames.Response:
        context = ReadContext()
        try:
            frames = self._captured(request, context)
        except Exception as error:
            return CaptureFrames.Response(message=log_failure(self._node, error), frames=len(self._frames))
        self._frames = frames if request.clear else self._frames + frames
        summary = f"{len(frames)} frame(s) captured, {len(self._frames)} kept"
        message = "\n".join([summary, *(printable(str(note)) for note in context.notes)])
        return CaptureFrames.Response(success=True, message=message, frames=len(self._frames))

    def _captured(self, request: CaptureFrames.Request, context: ReadContext) -> list[api.DepthFrame]:
        cameras = list(request.cameras)
        if request.clear and not cameras and not request.depth_topics:
            return []
        if not cameras or not len(set(cameras)) == len(set(request.depth_topics)) == len(cameras) == len(
            request.depth_topics
        ):
            raise InputError("give `cameras`, and as many `depth_topics`, each only once")
        if not request.clear and len(self._frames) + len(cameras) > MAX_FRAMES:
            raise InputError(f"{MAX_FRAMES:,} frames is the limit; set `clear`")
        topics = dict(zip(cameras, request.depth_topics, strict=True))
        frames = self._capture.capture(topics, self._source().tree(), f"capture {self._captures + 1}", context)
        self._captures += 1
        return frames

    def _on_verify(self, request: VerifyCell.Request, _reply: VerifyCell.Response) -> VerifyCell.Response:
        try:
            return self._verified(request)
        except Exception as error:
            return VerifyCell.Response(message=log_failure(self._node, error), score=no_score())

    def _verified(self, request: VerifyCell.Request) -> VerifyCell.Response:
        cell = self._source().cell()
        warnings: list[str] = []
        frames = self._frames
        if request.frames_file:
            frames = api.load_frames(Path(request.frames_file).expanduser(), cell, on_warning=warnings.append)
        elif not frames:
            raise InputError("no frames are kept; call capture_frames first, or give `frames_file`")
        folder = Path(request.output_folder).expanduser()
        if request.output_folder and not request.frames_file:
            write_frames(folder, frames, warnings.append)

        verification = api.verify(cell, frames, _plan(request, cell))
        if request.output_folder:
            api.save_verification(cell, verification, folder, on_warning=warnings.append)

        result = verification.result
        score = score_to_message(result, verification.frame) if result else no_score()
        message = " ".join(f"{camera.name}: {camera.message}" for camera in verification.cameras)
        notes = [printable(f"warning: {text}") for text in (*warnings, *verification.warnings)]
        return VerifyCell.Response(
            success=True,
            passed=verification.passed,
            message=printable(after_verdict(result, message) if result else message),
            notes=notes + (placement_notes(result) if result else []),
            cameras=[_camera_to_message(camera) for camera in verification.cameras],
            score=score,
            verdict=score.verdict,
        )


def _plan(request: VerifyCell.Request, cell: api.Cell) -> list[api.PlacedCamera] | None:
    if request.cameras and request.result_file:
        raise InputError("give only one of `cameras` and `result_file`")
    if request.result_file:
        return list(api.load_cameras(Path(request.result_file).expanduser(), cell))
    with blame("cameras"):
        return [camera_at(each.name, each.model, each.pose) for each in request.cameras] or None


def _camera_to_message(camera: api.InstalledCamera) -> msg.InstalledCamera:
    message = figures_to_message(camera.model_dump(), msg.InstalledCamera)
    message.pose = [pose_to_message(found.pose) for found in [camera.found] if found]
    return message
