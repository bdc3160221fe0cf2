"""The keys of the cell file, from its schema."""

import json
from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from camera_placement.config.cell_file import CellFile
from scripts.reference.markdown import table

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


def cell_keys() -> Iterator[str]:
    """Yield a table for each section of the schema."""
    yield "## Keys"
    yield from _tables("", CellFile, {})


def nested_models(annotation: Any, suffix: str = "") -> Iterator[tuple[str, type[BaseModel]]]:
    """Yield each model within a field's type, after what its key gains in a path: `[]` in a list, or `.<name>`."""
    origin = get_origin(annotation)
    if origin is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield suffix, annotation
    inner = {list: "[]", tuple: "[]", dict: ".<name>"}.get(origin, "")
    for argument in get_args(annotation):
        yield from nested_models(argument, suffix + inner)


def _tables(path: str, model: type[BaseModel], described: dict[type, str]) -> Iterator[str]:
    """Yield a model's table, and then those of its sections. `described` has the path of each that has one."""
    keys = list(model.model_fields)
    if path:
        yield f"### `{path}`"
    else:
        keys.sort(key=lambda key: _FIRST.index(key) if key in _FIRST else len(_FIRST))

    rows = []
    new_sections = []
    for key in keys:
        field = model.model_fields[key]
        meaning = str(field.description)
        for suffix, section in nested_models(field.annotation):
            if section in described:
                meaning += f" Keys as in `{described[section]}`."
            else:
                described[section] = f"{path}.{key}{suffix}".removeprefix(".")
                new_sections.append(section)
        rows.append([f"`{key}`", _default(field), meaning])
    yield table(["Key", "Default", "Meaning"], rows)

    for section in new_sections:
        yield from _tables(described[section], section, described)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default in (None, "", [], {}) or isinstance(field.default, BaseModel):
        return ""
    return "`" + json.dumps(field.default).strip('"') + "`"
