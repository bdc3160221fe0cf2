"""All the files of a result, the most needed first, so that a failure costs only those after it."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import trimesh
from numpy.typing import NDArray

from camera_placement.commissioning.sheet.tolerances import tolerances_of
from camera_placement.errors import CameraPlacementError, InputError, OutputError
from camera_placement.files.text_file import decode_text, read_bytes
from camera_placement.model.cell import Cell
from camera_placement.model.result import Result
from camera_placement.model.sweep_result import Sweep
from camera_placement.report.camera_files import camera_info_yaml, cameras_xacro, file_stems
from camera_placement.report.mounting_sheet import mounting_csv
from camera_placement.report.output_folder import OnWarning, OutputFolder, prepare_folder
from camera_placement.report.result_file import read_result, result_json
from camera_placement.report.voxel_surface import surface_triangles
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scoring.simulator import Simulator

RESULT_FILE = "result.json"
REPORT_FILE = "report.html"
SHEET_PAGE = "mounting.html"

_SHEET_FILE = "cameras.csv"
_FRAMES_FILE = "cameras.xacro"
_MADE_FROM_RESULT = re.compile(
    r"(report|mounting)\.html|cameras\.(csv|xacro)|camera_info/\w[\w.-]*\.yaml|meshes/\w+\.stl", re.ASCII
)


def begin_outputs(result: Result, path: Path, on_warning: OnWarning | None) -> OutputFolder:
    """Write the result file into a folder, made if need be, and take away the files of the result that it replaces.

    `on_warning` is called for each file of the user's that is in the way.
    """
    prepare_folder(path)
    folder = OutputFolder(path, result.inputs, on_warning)
    _adopt_unlisted_result(folder)

    content = result_json(result).encode()
    folder.write([(RESULT_FILE, content)])
    if not folder.lists(RESULT_FILE, content):
        raise OutputError(f"{path / RESULT_FILE}: is one of the cell's inputs; name another output folder")
    folder.clear(_MADE_FROM_RESULT)
    return folder


def remove_outputs(path: Path, on_warning: OnWarning | None) -> None:
    """Take away an earlier result and the files that were made from it, as far as the user has not edited them."""
    if path.is_dir():
        folder = OutputFolder(path, (), on_warning)
        folder.clear(re.compile(f"{re.escape(RESULT_FILE)}|{_MADE_FROM_RESULT.pattern}", re.ASCII))


def _adopt_unlisted_result(folder: OutputFolder) -> None:
    """Recognise the result file of the first release, whose ledger lists only the files that were made from it."""
    if folder.lists(RESULT_FILE):
        return
    path = folder.path / RESULT_FILE
    try:
        content = read_bytes(path)
        earlier = read_result(path, Result)
    except InputError:
        return
    has_the_listed_poses = folder.lists(_FRAMES_FILE, cameras_xacro(earlier.frame, earlier.cameras))
    keys = json.loads(decode_text(content, path).text)
    has_nothing_added = keys == earlier.model_dump(mode="json", exclude_unset=True)
    if has_the_listed_poses and has_nothing_added:
        folder.adopt(RESULT_FILE, content)


def write_sheets(folder: OutputFolder, cell: Cell, result: Result) -> None:
    """Write the files that need no rendering."""
    cameras = result.cameras
    files = {_SHEET_FILE: mounting_csv(cell, cameras), _FRAMES_FILE: cameras_xacro(result.frame, cameras)}
    for stem, camera in zip(file_stems([camera.name for camera in cameras]), cameras, strict=True):
        files[f"camera_info/{stem}.yaml"] = camera_info_yaml(camera.name, cell.lens(camera.model))
    folder.write(files.items())


def write_report(folder: OutputFolder, simulator: Simulator, result: Result, sweep: Sweep | None = None) -> None:
    """Write the report, with the curve of the sweep that chose the result, and then the sheet to drill from."""
    with failing_alone(folder.path / REPORT_FILE):
        # Imported late: nothing else may wait for the plotting library, or depend on its being there.
        from camera_placement.report.page.document import report_html

        folder.write([(REPORT_FILE, report_html(simulator, result, sweep))])
    with failing_alone(folder.path / SHEET_PAGE):
        from camera_placement.report.page.drilling_sheet import sheet_html

        tolerances = tolerances_of(simulator, result.cameras) if result.verdict and result.verdict.passed else {}
        folder.write([(SHEET_PAGE, sheet_html(simulator, result, tolerances))])
        if tolerances:
            folder.write([(_SHEET_FILE, mounting_csv(simulator.cell, result.cameras, tolerances))])


def write_meshes(folder: OutputFolder, simulator: Simulator, result: Result) -> None:
    """Write blind space, and the hull at each time step, as binary STL, voxel for voxel."""

    def files() -> Iterator[tuple[str, bytes]]:  # They are made one at a time, because there may be a thousand.
        yield "meshes/blind.stl", _stl(simulator.survey_at_rest(result.cameras).blind, simulator.grid)
        reconstruction = simulator.reconstruct(result.cameras)
        for step in range(simulator.cell.scene.time_steps):
            yield f"meshes/hull_{step:04}.stl", _stl(reconstruction.hull(step), simulator.grid)

    with failing_alone(folder.path / "meshes"):
        folder.write(files())


@contextmanager
def failing_alone(path: Path) -> Iterator[None]:
    """Turn any failure to make a file into an OutputError, which says that the result is safe."""
    try:
        yield
    except Exception as error:
        cause = str(error) if isinstance(error, CameraPlacementError) else f"{type(error).__name__}: {error}"
        raise OutputError(f"{path}: was not made, but the result is saved: {cause}") from error


def _stl(mask: NDArray[np.bool_], grid: VoxelGrid) -> bytes:
    corners_m = surface_triangles(mask, grid).reshape(-1, 3)
    faces = np.arange(len(corners_m)).reshape(-1, 3)
    mesh = trimesh.Trimesh(corners_m, faces, process=False)
    return trimesh.exchange.stl.export_stl(mesh)
