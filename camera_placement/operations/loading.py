"""Load cells, and the results of earlier runs."""

from collections.abc import Sequence
from pathlib import Path

from camera_placement.errors import CameraPlacementError
from camera_placement.files.locator import Locator
from camera_placement.loading.cell import read_cell
from camera_placement.model.cell import Cell
from camera_placement.model.provenance import differences
from camera_placement.model.result import PlacedCamera, Result
from camera_placement.operations.arguments import PathLike
from camera_placement.report.result_file import read_origin, read_placement, read_result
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
    return read_result(Path(path))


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
    return read_placement(Path(path), cell.scene.frame)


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
    earlier_inputs = read_origin(Path(path)).inputs
    if not earlier_inputs:
        return None
    return differences(earlier_inputs, cell.inputs)
