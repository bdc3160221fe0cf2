"""The keys of the files that a run writes, from the classes that mirror them."""

from collections.abc import Iterator
from functools import cache

from pydantic import BaseModel

from camera_placement import api
from scripts.reference.cell_keys import nested_models
from scripts.reference.docstrings import attribute_meanings, prose, source_of
from scripts.reference.markdown import link_to, table
from scripts.reference.members import members


def result_keys() -> Iterator[str]:
    """Yield a section for each class that a file holds."""
    yield "## Result keys"
    yield (
        f"`result.json` is a {link_to('Result')}, and `sweep.json` is a {link_to('Sweep')}. Each camera of "
        f"`verification.json` is an {link_to('InstalledCamera')}. In Python the keys are attributes. What is None "
        "there is `null` or left out in a file. Positions are in metres, in the frame of the URDF's root link."
    )
    for record in records():
        yield f"### `{record.__name__}`"
        yield prose(source_of(record))
        meanings = attribute_meanings(record)
        if meanings:
            yield table(["Key", "Meaning"], [_row(record, key, meanings) for key in record.model_fields])
        else:  # Its summary says all.
            yield "Keys: " + ", ".join(f"`{key}`" for key in record.model_fields) + "."
        yield from members(record, "In Python also")


@cache
def records() -> list[type[BaseModel]]:
    """Return every class that a file holds, each after the first that contains it."""
    found: list[type[BaseModel]] = []

    def visit(record: type[BaseModel]) -> None:
        if record in found:
            return
        found.append(record)
        for field in record.model_fields.values():
            for _, inner in nested_models(field.annotation):
                visit(inner)

    for root in (api.Result, api.Sweep, api.InstalledCamera):
        visit(root)
    return found


def _row(record: type[BaseModel], key: str, meanings: dict[str, str]) -> list[str]:
    nested = list(nested_models(record.model_fields[key].annotation))
    if key not in meanings and not nested:
        raise ValueError(f"{record.__name__}.{key} is a key of a result, and needs an entry under `Attributes:`")
    suffixes = "".join(suffix for suffix, _ in nested)
    links = "".join(f" See {link_to(inner.__name__)}." for _, inner in nested)
    return [f"`{key}{suffixes}`", meanings.get(key, "") + links]
