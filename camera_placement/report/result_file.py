"""The text of `result.json`, and the reading of it."""

import json
import os
from pathlib import Path
from typing import Literal, TypeVar

from pydantic import BaseModel

from camera_placement.config.validation import validate
from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.model.result import Input, PlacedCamera, Result

_Part = TypeVar("_Part", bound=BaseModel)


class Placement(BaseModel):
    """The cameras of a result file."""

    version: Literal[1] = 1
    frame: str | None = None
    cameras: tuple[PlacedCamera, ...]


class Origin(BaseModel):
    """What a result file says that it was made from."""

    software_version: str | None = None
    inputs: tuple[Input, ...] = ()


def result_json(result: Result) -> str:
    """The text of a result file."""
    whole = result.model_dump(exclude_none=True)
    content = {key: whole[key] for key in ("version", "frame", "verdict") if key in whole} | whole
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def read_result(path: Path, part: type[_Part]) -> _Part:
    """Read a result file as a whole `Result`, or only its `Placement` or its `Origin`."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        raise InputError(f"{path}: is a folder; name the result.json in it")
    try:
        content = json.loads(ReadContext().read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    return validate(part, content, path)
