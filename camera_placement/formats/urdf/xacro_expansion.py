"""Expand xacro in a child process.

xacro keeps global state, prints as it goes and evaluates the file's expressions. A child process keeps
that away from the caller, and can be stopped if a file expands without end.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from camera_placement.errors import InputError, blame
from camera_placement.files.child_process import run_module
from camera_placement.files.limits import MAX_XACRO_SECONDS
from camera_placement.files.notes import Note
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.urdf import xacro_process


class Expansion(NamedTuple):
    """What xacro made of a file.

    Attributes:
        urdf_text: Plain URDF. Each `<mesh>` has the attribute `NAMED_IN`, with the indices in `files` of the files
            that may have named it.
        files: The file itself, and those that it included.
        source: What messages call the file. It names any arguments that were empty, which are a common cause.
    """

    urdf_text: str
    files: list[Path]
    source: str


def expand_xacro(path: Path, arguments: Mapping[str, str], context: ReadContext) -> Expansion:
    """Expand a xacro file.

    Args:
        path: The file.
        arguments: The values of its `xacro:arg`s.
        context: Gives the package paths, and takes the notes and the digests of the files.
    """
    request = {
        "path": str(path.absolute()),
        "arguments": dict(arguments),
        "package_paths": [str(folder) for folder in context.locator.package_paths],
    }
    with blame(path):
        reply = json.loads(run_module(xacro_process.__name__, request, "xacro", MAX_XACRO_SECONDS))

    source = str(path)
    if reply["empty_arguments"]:
        source += f" (with no value for {', '.join(reply['empty_arguments'])} in cell.xacro_args)"
    if "error" in reply:
        raise InputError(f"{source}: xacro: {reply['error']}")

    context.notes.extend(Note.parse(line) for line in reply["notes"])
    for name in reply["unused_arguments"]:
        context.note(f"cell.xacro_args.{name} is not used by {path.name}")
    for name, sha256 in reply["digests"].items():
        context.record_digest(name, sha256)
    return Expansion(reply["urdf"], [Path(name) for name in reply["files"]], source)
