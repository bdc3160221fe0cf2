"""Check the cell as it was built against its plan."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from camera_placement.commissioning.locating.inspection import inspect_installation
from camera_placement.errors import InputError, blame_memory, unknown
from camera_placement.files.limits import MAX_FRAMES
from camera_placement.files.notes import Severity
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.bags.bag_storage import is_bag
from camera_placement.formats.depth_frames.bag_frames import frames_in_bag
from camera_placement.formats.depth_frames.frames_file import read_frames_file
from camera_placement.loading.posed_model import posed_scene
from camera_placement.model.cell import Cell
from camera_placement.model.depth_frame import DepthFrame
from camera_placement.model.result import PlacedCamera
from camera_placement.model.verification import Verification
from camera_placement.operations.arguments import PathLike, check_cell, check_placement
from camera_placement.operations.running import evaluate, fixed_cameras
from camera_placement.operations.saving import save_outputs
from camera_placement.report.outputs import remove_outputs
from camera_placement.report.verification_files import AS_BUILT_FOLDER, write_verification
from camera_placement.scene.description import without_urdf
from camera_placement.scene.kinematics import KinematicTree

# No real camera is exactly on its mount or at its planned angles, but these must still hold.
_CONSTRAINTS_AS_BUILT = ("keep_out", "structure_clearance", "robot_clearance", "min_spacing")


def load_frames(path: PathLike, cell: Cell, *, on_warning: Callable[[str], object] | None = None) -> list[DepthFrame]:
    """Read the depth frames of installed cameras.

    Args:
        path: A `frames.yaml`. Or a bag, in which each camera's depth topic has the camera's name in it.
        cell: The cell, which names the cameras and the joints.
        on_warning: Called with each warning.

    Returns:
        The frames. Of a bag, they are up to twelve for each camera, with the robot still and in different poses.

    Raises:
        InputError: A file is missing or malformed. The message names it.
    """
    check_cell(cell)
    file = Path(path)
    articulation = cell.scene.articulation
    tree = articulation.tree if articulation else KinematicTree(without_urdf())
    context = ReadContext()
    with blame_memory(file):
        if is_bag(file):
            cameras = dict.fromkeys(name for entry in cell.setup.cameras for name in entry.names)
            frames = frames_in_bag(file, cameras, None, tree, context)
        else:
            frames = read_frames_file(file, tree, context)
    for note in context.notes:
        if on_warning is not None and note.severity is Severity.WARNING:
            on_warning(note.text)
    return frames


@blame_memory("these frames")
def verify(
    cell: Cell,
    frames: Sequence[DepthFrame],
    cameras: Sequence[PlacedCamera] | None = None,
    *,
    threads: int | None = None,
    on_analysis: Callable[[float], None] | None = None,
    cancel: threading.Event | None = None,
) -> Verification:
    """Find where each installed camera really is, and score the cell with the poses that are found.

    Args:
        cell: The cell, as `load_cell` returns it. Its robots and structure are the target that the cameras look at.
        frames: Depth images from the cameras, each with the joint positions of its moment.
        cameras: The planned poses, at which the search begins. None takes the cell's own, which must then be fixed.
        threads: How many threads score the poses. None uses every core.
        on_analysis: As in `evaluate`.
        cancel: A `threading.Event`. Setting it ends the analysis. The poses are still found, but get no verdict.

    Returns:
        Each camera's pose with its uncertainty, or the reason why it has none. The `result` is there only if all were
        located.

    Raises:
        InputError: A frame names an unknown camera or joint, or does not have the shape of its camera's model.
    """
    check_cell(cell)
    frames = list(frames)
    if not 0 < len(frames) <= MAX_FRAMES or not all(isinstance(frame, DepthFrame) for frame in frames):
        raise InputError(f"frames: must be a list of 1 to {MAX_FRAMES:,} of DepthFrame, as `load_frames` returns it")
    if cameras is None:
        cameras = fixed_cameras(cell)
    check_placement("cameras", cameras)

    frames = [frame if frame.name else replace(frame, name=f"frames[{index}]") for index, frame in enumerate(frames)]
    names = [camera.name for camera in cameras]
    for frame in frames:
        if frame.camera not in names:
            raise InputError(f"{frame.name}: {unknown('camera', frame.camera, names)}")

    context = ReadContext()
    posed = posed_scene(cell.scene, frames, context)
    verification = inspect_installation(cell, posed, frames, cameras, context)
    verification = replace(verification, has_requirements=bool(cell.setup.requirements.limits))
    found = [camera.found for camera in verification.cameras if camera.found is not None]
    if not verification.all_located or cell.setup.volume is None:
        return verification
    result = evaluate(cell, found, threads=threads, on_analysis=on_analysis, cancel=cancel)
    violations = tuple(each for each in result.violations if each.constraint in _CONSTRAINTS_AS_BUILT)
    return replace(verification, result=result.model_copy(update={"violations": violations}))


def save_verification(
    cell: Cell,
    verification: Verification,
    folder: PathLike,
    *,
    threads: int | None = None,
    on_warning: Callable[[str], object] | None = None,
) -> None:
    """Write `verification.json` and `verification.html`, and in `as_built/` the outputs of the poses found.

    Args:
        cell: The cell that was verified.
        verification: What `verify` returned.
        folder: Where to write. It is made if it does not exist.
        threads: How many threads render. None uses every core.
        on_warning: Called for each file of the user's that is in the way.

    Raises:
        OutputError: A file cannot be made or written.
    """
    check_cell(cell)
    as_built = Path(folder, AS_BUILT_FOLDER)
    remove_outputs(as_built, on_warning)  # An earlier pass must not outlive a failure to locate a camera.
    write_verification(Path(folder), cell, verification, on_warning)
    if verification.result is not None:
        save_outputs(cell, verification.result, as_built, threads=threads, on_warning=on_warning)
