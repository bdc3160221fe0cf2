"""Save a result, and the files that are made from it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from camera_placement.errors import InputError, OutputError
from camera_placement.model.cell import Cell
from camera_placement.model.provenance import differences
from camera_placement.model.result import Result
from camera_placement.operations.arguments import PathLike, check_cell
from camera_placement.report.output_folder import prepare_folder, write_atomically
from camera_placement.report.outputs import RESULT_FILE, begin_outputs, write_meshes, write_report, write_sheets
from camera_placement.scoring.simulator import Simulator


def save_result(result: Result, folder: PathLike, *, on_warning: Callable[[str], object] | None = None) -> Path:
    """Write `result.json` alone, and remove the report and sheets of the result that it replaces.

    An earlier file that the user has edited is renamed, not removed.

    Args:
        result: What `evaluate` or `optimize` returned.
        folder: The output folder. It is made if it does not exist.
        on_warning: Called with a warning for each file that is renamed.

    Returns:
        The path of `result.json`.

    Raises:
        OutputError: The folder or the file cannot be written.
    """
    begin_outputs(result, Path(folder), on_warning)
    return Path(folder, RESULT_FILE)


def save_outputs(
    cell: Cell,
    result: Result,
    folder: PathLike,
    *,
    meshes: bool = False,
    threads: int | None = None,
    on_warning: Callable[[str], object] | None = None,
) -> list[str]:
    """Write `result.json`, the mounting sheet, the cameras' frames and calibration files, and the report.

    The files are written in that order, and a failure keeps those that were written before it. The pictures
    and meshes show the result's overlap, which after a sweep may differ from the cell's.

    Args:
        cell: The cell that the result was made in.
        result: What `evaluate` or `optimize` returned, or the `result` of a sweep.
        folder: The output folder. It is made if it does not exist.
        meshes: Whether to add blind space, and the hull at each time step, as STL files.
        threads: How many threads render. None uses every core.
        on_warning: Called at once with each warning about a file that was in the way, so that a later failure
            cannot hide it.

    Returns:
        A warning for each file of the user's that was in the way, and was renamed or left alone.

    Raises:
        InputError: The result was made from other files than this cell's, or its overlap does not fit its cameras.
        OutputError: A file cannot be made or written.
    """
    check_cell(cell)
    changes = differences(result.inputs, cell.inputs)
    if changes and result.inputs and cell.inputs:
        raise InputError(f"the result is not of this cell, which differs in {', '.join(changes)}; evaluate it again")
    overlap = result.objective.overlap
    if not 1 <= overlap <= len(result.cameras):  # No run gives that, but a result file may have been edited.
        raise InputError(f"the result's overlap of {overlap} does not fit its {len(result.cameras)} camera(s)")

    output_folder = begin_outputs(result, Path(folder), on_warning)
    write_sheets(output_folder, cell, result)

    simulator = Simulator(_at_overlap(cell, overlap), threads)
    write_report(output_folder, simulator, result)
    if meshes:
        write_meshes(output_folder, simulator, result)
    return output_folder.warnings


def save_view(cell: Cell, path: PathLike) -> Path:
    """Write a page that shows a cell in 3D, with its motion. The cell needs no cameras, and no volume.

    Args:
        cell: The cell, as `load_cell` returns it.
        path: The HTML file. An earlier one is replaced.

    Returns:
        Its path.

    Raises:
        OutputError: The name does not end in `.html`, or the file cannot be written.
    """
    check_cell(cell)
    file = Path(path)
    if file.suffix.lower() not in (".html", ".htm"):  # A slip must not replace the cell file.
        raise OutputError(f"{file}: the view is a web page, so its name must end in .html")
    from camera_placement.report.page.document import cell_html  # Plotly takes a noticeable time to import.

    prepare_folder(file.parent)
    write_atomically(file, cell_html(cell))
    return file


def _at_overlap(cell: Cell, overlap: int) -> Cell:
    """Return the cell with another overlap in its objective."""
    if overlap == cell.setup.objective.overlap:
        return cell
    # `Cell.changed` would refuse an overlap above the cell's own count of cameras, which a sweep may have raised.
    objective = cell.setup.objective.model_copy(update={"overlap": overlap})
    return replace(cell, setup=cell.setup.model_copy(update={"objective": objective}))
