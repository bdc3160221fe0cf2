"""The package's docstrings, as griffe reads them."""

from functools import cache
from pathlib import Path
from typing import Any

import griffe

_REPOSITORY = Path(__file__).resolve().parents[2]


def source_of(thing: Any) -> Any:
    """Return griffe's description of a class or a function of the package."""
    return _package().modules_collection[f"{thing.__module__}.{thing.__qualname__}"]


def prose(source: Any) -> str:
    """Return a docstring without its sections. It is an error if there is none."""
    if source.docstring is None:
        raise ValueError(f"{source.path} is in the reference, and needs a docstring")
    return "\n\n".join(section.value for section in source.docstring.parsed if section.kind.value == "text")


def entries(source: Any, kind: str) -> list[Any]:
    """Return the entries of a docstring's "attributes", "parameters", "returns" or "raises"."""
    sections = source.docstring.parsed if source.docstring else []
    return [entry for section in sections if section.kind.value == kind for entry in section.value]


def attribute_meanings(cls: type) -> dict[str, str]:
    """Return what a class and its bases say of each attribute, under `Attributes:` or as a property's docstring."""
    meanings: dict[str, str] = {}
    for base in reversed(cls.__mro__):
        if not base.__module__.startswith("camera_placement."):
            continue
        source = source_of(base)
        meanings |= {name: prose(member) for name, member in source.attributes.items() if member.docstring}
        meanings |= {entry.name: entry.description for entry in entries(source, "attributes")}
    return meanings


@cache
def _package() -> Any:
    # A `Returns:` section describes one value, and a colon in it is part of a sentence.
    options: Any = {"returns_multiple_items": False, "returns_named_value": False, "warnings": False}
    return griffe.load(
        "camera_placement", search_paths=[_REPOSITORY], docstring_parser="google", docstring_options=options
    )
