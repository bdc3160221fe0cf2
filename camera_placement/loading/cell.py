"""Read a cell file, and the files that it names."""

import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.camera_models import lens_of_calibrated_model, lens_of_uncalibrated_model
from camera_placement.cameras.lens import Lens
from camera_placement.config.camera_models import CameraModelConfig
from camera_placement.config.cell_file import CellFile, read_cell_file
from camera_placement.config.objective import ObjectiveConfig
from camera_placement.config.regions import WeightGridConfig
from camera_placement.config.validation import validate
from camera_placement.errors import InputError, blame, blame_memory, printable
from camera_placement.files.locator import Locator
from camera_placement.files.read_context import NOT_UTF8, ReadContext
from camera_placement.files.text_file import sha256_of
from camera_placement.formats.calibrations.reading import read_calibration
from camera_placement.loading.assembly import assemble_scene
from camera_placement.model.cell import Cell
from camera_placement.model.result import Input
from camera_placement.scene.articulation import LinkShape
from camera_placement.scene.trajectory import Trajectory


def read_cell(
    path: Path,
    urdf_text: str | None = None,
    trajectories: Sequence[Trajectory] | None = None,
    keys: Mapping[str, Any] | None = None,
    shapes: Sequence[LinkShape] = (),
) -> Cell:
    """Read a cell file, and the files that it names.

    Args:
        path: The cell file.
        urdf_text: Plain URDF to use in place of the file that the cell names.
        trajectories: Motion to use in place of the files that the cell names.
        keys: Top-level keys, such as `people`, to use in place of the file's.
        shapes: Geometry to add to the URDF's links.

    Returns:
        The cell, with a record of its inputs.
    """
    context = ReadContext()
    try:
        with blame_memory(path):
            config = read_cell_file(path, context)
        if keys:
            config = validate(CellFile, {key: getattr(config, key) for key in config.model_fields_set} | dict(keys))
            if "people" in keys and any(program.people for program in config.programs.values()):
                context.note("the supplied people replace those under `people`, and each program keeps its own too")
        with blame(path):
            cell = cell_of_config(config, path.absolute().parent, context, urdf_text, trajectories, shapes)
        return replace(cell, inputs=_inputs_of(path, context.digests, urdf_text, trajectories))
    except InputError as error:
        # A name that matches nothing may have been decoded with the wrong code page.
        encoding_notes = [note for note in context.notes if NOT_UTF8 in note.text]
        if encoding_notes and not str(error).isascii():
            raise InputError(f"{error} ({encoding_notes[0]}, or save it as UTF-8)") from error
        raise


def cell_of_config(
    config: CellFile,
    folder: Path,
    context: ReadContext,
    urdf_text: str | None = None,
    trajectories: Sequence[Trajectory] | None = None,
    shapes: Sequence[LinkShape] = (),
) -> Cell:
    """Read the files that a checked cell file names from `folder`, as `read_cell` does. The cell has no `inputs`."""
    with blame("cell.package_paths"):
        package_paths = [Locator().find(entry, folder) for entry in config.cell.package_paths]
    context = replace(context, locator=Locator(package_paths))
    scene = assemble_scene(config, folder, context, urdf_text, trajectories, shapes)
    lenses = {}
    for name, model in config.camera_models.items():
        with blame(f"camera_models.{name}"):
            lenses[name] = _lens_of_model(model, folder, context)
    setup = config.setup.model_copy(update={"objective": _with_grids_read(config.objective, folder, context)})
    distinct_notes = tuple(dict.fromkeys(map(str, context.notes)))
    return Cell(scene, lenses, setup, distinct_notes)


def _lens_of_model(model: CameraModelConfig, folder: Path, context: ReadContext) -> Lens:
    """Make the lens of an ideal model, a preset or a calibration file, whose relative path starts at `folder`."""
    if model.calibration is None:
        return lens_of_uncalibrated_model(model, context)
    path = context.find(model.calibration, folder)
    calibrated = read_calibration(path, context, model.calibration_camera)
    return lens_of_calibrated_model(model, calibrated, path.name, context)


def _with_grids_read(config: ObjectiveConfig, folder: Path, context: ReadContext) -> ObjectiveConfig:
    """Return the objective with `shape` and `values` in place of each `grid.file`, whose path starts at `folder`."""
    regions = list(config.regions)
    for index, region in enumerate(regions):
        if region.grid is not None and region.grid.file is not None:
            with blame(f"objective.regions[{index}].grid"):
                values = _read_weights(context.find(region.grid.file, folder), context)
                content = {"min": region.grid.min, "max": region.grid.max, "shape": values.shape}
                grid = validate(WeightGridConfig, content | {"values": values.ravel().tolist()})
            regions[index] = region.model_copy(update={"grid": grid})
    return config.model_copy(update={"regions": regions})


def _read_weights(path: Path, context: ReadContext) -> NDArray[np.float64]:
    try:
        values = np.lib.format.read_array(io.BytesIO(context.read_bytes(path)), allow_pickle=False)
    except (ValueError, EOFError, SyntaxError) as error:
        raise InputError(f"{path}: is not a NumPy .npy array of numbers: {error}") from None
    holds_numbers = values.dtype.kind in "biuf"  # booleans, signed or unsigned integers, or floats
    if values.ndim not in (2, 3) or not values.size or not holds_numbers:
        raise InputError(f"{path}: must be numbers indexed [x, y, z] or [x, y], not {values.dtype} {values.shape}")
    return np.atleast_3d(values).astype(float)


def _inputs_of(
    cell_file: Path, digests: Mapping[str, str], urdf_text: str | None, trajectories: Sequence[Trajectory] | None
) -> tuple[Input, ...]:
    """List the files of `digests` in the order in which they were read, then what a program supplied.

    Files are named from the cell file's folder, so that a copy of the project has the same names.
    """
    folder = cell_file.resolve().parent
    named = {_name(path, folder): sha256 for path, sha256 in digests.items()}
    if urdf_text is not None:
        named["<urdf_text>"] = sha256_of(urdf_text.encode(errors="backslashreplace"))
    if trajectories is not None:
        values = []
        for trajectory in trajectories:
            values += [np.asarray(getattr(trajectory, field.name)).tolist() for field in fields(trajectory)]
            if np.isnan(trajectory.accelerations).all():
                values.pop()  # Results from before trajectories had accelerations must still match.
        named["<trajectories>"] = sha256_of(ascii(values).encode())
    return tuple(Input(name=name, sha256=sha256) for name, sha256 in named.items())


def _name(path: str, folder: Path) -> str:
    same_drive = Path(path).drive == folder.drive
    return printable(Path(os.path.relpath(path, folder) if same_drive else path).as_posix())
