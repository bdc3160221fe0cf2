"""The record of what a cell was read from."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path

import numpy as np

from camera_placement.errors import printable
from camera_placement.files.text_file import sha256_of
from camera_placement.model.result import Input
from camera_placement.scene.trajectory import Trajectory


def inputs_of(
    cell_file: Path, digests: Mapping[str, str], urdf_text: str | None, trajectories: Sequence[Trajectory] | None
) -> tuple[Input, ...]:
    """List what a cell was read from.

    Args:
        cell_file: Files are named from its folder, so that a copy of the project has the same names.
        digests: The SHA-256 of each file that was read, by real path.
        urdf_text: The URDF, if a program supplied it.
        trajectories: The motion, if a program supplied it.

    Returns:
        The files in the order in which they were read, then what the program supplied.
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
