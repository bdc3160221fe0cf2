"""What every table of file formats is made of. A new format is a reader, and a row in the table of its kind."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import BaseModel

from camera_placement.errors import InputError, unknown

_File = TypeVar("_File", bound=os.PathLike[str])
_Reader = TypeVar("_Reader")


@dataclass(frozen=True)
class Format(Generic[_File, _Reader]):
    """One row of a table. The first row that matches a file reads it.

    Attributes:
        name: What messages call such a file, after "is".
        matches: Says whether a file is of this format.
        read: Reads it. All readers in a table take the same arguments, and return the same type.
        keys: Those keys of the file's entry in the cell file that this format uses, and some others do not.
    """

    name: str
    matches: Callable[[_File], bool]
    read: _Reader
    keys: tuple[str, ...] = ()


class Suffix:
    """Matches a file by the end of its name, in any letter case."""

    def __init__(self, *endings: str) -> None:
        self.endings = endings

    def __call__(self, file: os.PathLike[str]) -> bool:
        """Return whether a file has one of the endings."""
        return Path(file).suffix.lower() in self.endings


def format_of(
    file: _File, formats: Sequence[Format[_File, _Reader]], kind: str, entry: BaseModel | None = None
) -> Format[_File, _Reader]:
    """Choose a file's format.

    Args:
        file: What the table's `matches` take.
        formats: The table.
        kind: What a refusal calls the table, such as "mesh format".
        entry: The file's entry in the cell file, if it has one.

    Returns:
        The first format that matches.

    Raises:
        InputError: If none does, or if the entry sets a key that this format would ignore.
    """
    path = Path(file)
    chosen = next((each for each in formats if each.matches(file)), None)
    if chosen is None:
        endings = [ending for each in formats if isinstance(each.matches, Suffix) for ending in each.matches.endings]
        raise InputError(f"{path}: {unknown(kind, path.suffix.lower(), endings)}")

    for key, value in (entry.model_dump(exclude_defaults=True) if entry else {}).items():
        users = [each.name for each in formats if key in each.keys]
        if value and users and key not in chosen.keys:
            raise InputError(f"{key}: is only for {' or '.join(users)}, and {path.name} is {chosen.name}")
    return chosen
