"""Rewrite the last section of docs/cell-file.md from the schema: `python -m scripts.update_key_reference`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from camera_placement.config.cell_file import CellFile

PAGE = Path(__file__).resolve().parents[1] / "docs" / "cell-file.md"
_HEADING = "## Keys\n"
_FIRST = (
    "version",
    "cell",
    "trajectories",
    "random_poses",
    "people",
    "time_steps",
    "step_spacing",
    "volume",
    "camera_models",
)


def updated_page() -> str:
    """The page's own text, followed by a table for each section of the schema."""
    return PAGE.read_text(encoding="utf-8").split(_HEADING)[0] + _HEADING + "\n".join(_tables("", CellFile, {})) + "\n"


def _tables(path: str, model: type[BaseModel], described: dict[type, str]) -> Iterator[str]:
    keys = list(model.model_fields)
    if not path:
        keys.sort(key=lambda key: _FIRST.index(key) if key in _FIRST else len(_FIRST))
    yield from [*(["", f"### `{path}`"] if path else []), "", "| Key | Default | Meaning |", "| --- | --- | --- |"]
    nested = []
    for key in keys:
        field, same = model.model_fields[key], ""
        for suffix, section in _sections(field.annotation):
            if section in described:
                same = f" Keys as in `{described[section]}`."
            else:
                described[section] = f"{path}.{key}{suffix}".removeprefix(".")
                nested.append(section)
        yield f"| `{key}` | {_default(field)} | {field.description}{same} |"
    for section in nested:
        yield from _tables(described[section], section, described)


def _sections(annotation: Any, suffix: str = "") -> Iterator[tuple[str, type[BaseModel]]]:
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield suffix, annotation
    inner = {list: "[]", dict: ".<name>"}.get(get_origin(annotation), "")
    for argument in get_args(annotation):
        yield from _sections(argument, suffix + inner)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default in (None, [], {}) or isinstance(field.default, BaseModel):
        return ""
    return "`" + json.dumps(field.default).strip('"') + "`"


if __name__ == "__main__":
    PAGE.write_text(updated_page(), encoding="utf-8")
