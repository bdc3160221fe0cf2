"""Read a cell file, and the files that it names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from camera_placement.config.cell_file import CellFile, read_cell_file
from camera_placement.config.validation import validate
from camera_placement.errors import InputError, blame, blame_memory
from camera_placement.files.locator import Locator
from camera_placement.files.read_context import NOT_UTF8, ReadContext
from camera_placement.loading.assembly import assemble_scene
from camera_placement.loading.inputs import inputs_of
from camera_placement.loading.lenses import lens_of_model
from camera_placement.loading.weight_files import with_grids_read
from camera_placement.model.cell import Cell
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
        return replace(cell, inputs=inputs_of(path, context.digests, urdf_text, trajectories))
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
    """Read the files that a checked cell file names.

    Args:
        config: The content of the cell file.
        folder: Where its relative paths start.
        context: Collects the notes and the digests of the files.
        urdf_text: As for `read_cell`.
        trajectories: As for `read_cell`.
        shapes: As for `read_cell`.

    Returns:
        The cell, without `inputs`.
    """
    with blame("cell.package_paths"):
        package_paths = [Locator().find(entry, folder) for entry in config.cell.package_paths]
    context = replace(context, locator=Locator(package_paths))
    scene = assemble_scene(config, folder, context, urdf_text, trajectories, shapes)
    lenses = {}
    for name, model in config.camera_models.items():
        with blame(f"camera_models.{name}"):
            lenses[name] = lens_of_model(model, folder, context)
    setup = config.setup.model_copy(update={"objective": with_grids_read(config.objective, folder, context)})
    distinct_notes = tuple(dict.fromkeys(map(str, context.notes)))
    return Cell(scene, lenses, setup, distinct_notes)
