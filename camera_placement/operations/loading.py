"""Load cells and the results of earlier runs, or only the parts of them that the command and the nodes need."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from camera_placement.config.cell_file import CellFile, read_cell_file
from camera_placement.config.validation import validate
from camera_placement.errors import CameraPlacementError, InputError
from camera_placement.files.locator import Locator
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.urdf.reading import parse_urdf, read_urdf
from camera_placement.loading.cell import cell_of_config, read_cell
from camera_placement.model.cell import Cell
from camera_placement.model.provenance import differences
from camera_placement.model.result import PlacedCamera, Result
from camera_placement.operations.arguments import PathLike
from camera_placement.report.result_file import Origin, Placement, read_result
from camera_placement.scene.description import without_urdf
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.scene import Scene
from camera_placement.scene.trajectory import Trajectory


def bundled_cell_file() -> Path:
    """Find the cell file of the example that comes with the package.

    Returns:
        Its absolute path, to be given to `load_cell`.

    Raises:
        CameraPlacementError: The installation lacks the example.
    """
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "bundled"
    in_checkout = package.parent
    installed_by_colcon = [prefix / "share" / "camera_placement" for prefix in package.parents]

    for folder in (in_wheel, in_checkout, *installed_by_colcon):
        path = folder / "config" / "demo_cell.yaml"
        if path.is_file():
            return path
    raise CameraPlacementError("the bundled cell is missing from this installation")


def load_cell(
    path: PathLike, *, urdf_text: str | None = None, trajectories: Sequence[Trajectory] | None = None
) -> Cell:
    """Read a cell file and every file that it names, and sample the motion at the cell's time steps.

    Args:
        path: The cell file, as a path, a `file://` address or a `package://` address.
        urdf_text: Plain URDF, never xacro, that takes the place of the cell file's URDF.
        trajectories: Joint motion that takes the place of the cell file's trajectories, and of its programs'.

    Returns:
        The cell. Its `notes` say what the readers assumed or found odd.

    Raises:
        InputError: A file is missing, malformed or too large. The message names the file or key.
    """
    return read_cell(find_cell_file(path), urdf_text, trajectories)


def find_cell_file(path: PathLike) -> Path:
    """Turn a `file://` or `package://` address into a path. A plain path is returned as it is."""
    if isinstance(path, str) and "://" in path:
        return Locator().find(path, Path())
    return Path(path)


def load_result(path: PathLike) -> Result:
    """Read a whole result file.

    Args:
        path: A `result.json`, as `save_result` writes it.

    Returns:
        The result. A section that the file leaves out, such as the analysis, is None.

    Raises:
        InputError: The file cannot be read, or is not a result file.
    """
    return read_result(Path(path), Result)


def load_cameras(path: PathLike, cell: Cell) -> tuple[PlacedCamera, ...]:
    """Read only the cameras of a result file, for example to evaluate them again in a changed cell.

    Args:
        path: A `result.json`. It needs no other key than `cameras`.
        cell: The cell in which the cameras will be used.

    Returns:
        The cameras, in the file's order.

    Raises:
        InputError: The file cannot be read, its cameras are malformed, or its `frame` is not the cell's root link.
    """
    file = Path(path)
    placement = read_result(file, Placement)
    frame = cell.scene.frame
    if placement.frame not in (None, frame):
        raise InputError(f"{file}: frame: its poses are in '{placement.frame}', but the cell's root link is '{frame}'")
    return placement.cameras


def changed_inputs(path: PathLike, cell: Cell) -> dict[str, str] | None:
    """Compare a cell's files with those that an earlier result was made from, by their SHA-256 digests.

    Args:
        path: The earlier `result.json`.
        cell: The cell as it is now.

    Returns:
        "changed", "added" or "removed" by the name of each file that differs, so an empty dict if none does.
        None if the result file records no inputs.

    Raises:
        InputError: The result file cannot be read, or is malformed.
    """
    earlier_inputs = read_result(Path(path), Origin).inputs
    if not earlier_inputs:
        return None
    return differences(earlier_inputs, cell.inputs)


def load_urdf_tree(urdf_file: Path, xacro_args: Mapping[str, str], package_paths: Sequence[Path]) -> KinematicTree:
    """Read the joints and all links of a URDF or xacro file, even those that have no shape and so are in no `Cell`."""
    return KinematicTree(read_urdf(urdf_file, xacro_args, ReadContext(Locator(package_paths))))


def load_cell_tree(cell_file: Path, urdf_text: str | None = None) -> KinematicTree:
    """Do as `load_urdf_tree` for the URDF that a cell file names, or for the plain `urdf_text` in its place."""
    folder = cell_file.absolute().parent
    if urdf_text is not None:
        return KinematicTree(parse_urdf(urdf_text, folder))

    config = read_cell_file(cell_file, ReadContext()).cell
    if config.urdf is None:
        return KinematicTree(without_urdf())
    package_paths = [Locator().find(entry, folder) for entry in config.package_paths]
    urdf_file = Locator(package_paths).find(config.urdf, folder)
    return load_urdf_tree(urdf_file, config.xacro_args, package_paths)


def load_scene(content: Mapping[str, Any], folder: Path) -> Scene:
    """Build the scene from the keys of a cell file that is not written yet, whose paths start at `folder`."""
    return cell_of_config(validate(CellFile, dict(content)), folder, ReadContext()).scene


def recorded_version(result_file: Path) -> str | None:
    """Return the version of the software that wrote a `result.json`, or None if the file does not say."""
    return read_result(result_file, Origin).software_version
