"""Read YAML with line numbers, and with every scalar left as the text that was typed.

YAML 1.1 reads `010` as 8, `1:30` as 90, `no` as false and `1e-2` as text. Leaving the typing to the
schema avoids all four.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import yaml

from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.runtime.memory import require_memory

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = {"", "~", "null", "Null", "NULL"}
# YAML's own spellings of numbers that are not finite. Python reads them without the dot.
_NOT_FINITE = re.compile(r"([-+]?)\.(inf|Inf|INF|nan|NaN|NAN)")
_SPACE_IN_SYNTAX = re.compile(r"(?:^|[:,-])[ \xa0]+", re.M)
_BYTES_PER_CHARACTER = 40
_MAX_DEPTH = 50
_MAX_ALIASED_VALUES = 1_000_000


class _Mapping(dict[str, Any]):
    lines: dict[str | int, int]


class _Sequence(list[Any]):
    lines: dict[str | int, int]


def read_yaml(path: Path, context: ReadContext) -> Any:
    """Return the file's one document as dicts, lists, strings and None."""
    return only_document(parse_yaml_documents(context.read_text(path), path), path)


def only_document(documents: list[Any], path: Path) -> Any:
    """The one document of a file, which `ros2 topic echo` may have repeated."""
    if any(document != documents[0] for document in documents[1:]):
        raise InputError(f"{path}: holds {len(documents)} YAML documents, separated by '---'; keep one")
    return documents[0]


def parse_yaml_documents(text: str, path: Path) -> list[Any]:
    """Return the documents of some text, of which there is at least one. `path` names it in errors."""
    require_memory(_BYTES_PER_CHARACTER * len(text), f"{path}: parsing it")
    if "\xa0" in text:  # Pasted from a web page or a manual, where it stood for a plain space.
        text = _SPACE_IN_SYNTAX.sub(lambda match: match[0].replace("\xa0", " "), text)
    try:
        documents = _Builder(path, yaml.parse(text, Loader=_LOADER)).documents()
    except yaml.MarkedYAMLError as error:
        line = f":{error.problem_mark.line + 1}" if error.problem_mark else ""
        reason = " ".join(filter(None, [error.context, error.problem]))
        if "escape" in reason or "hexdecimal" in reason:
            reason += " (put a path with backslashes in single quotes)"
        elif error.problem_mark and (shown := "".join(text.split("\n")[error.problem_mark.line :][:1])):
            reason += " (indent with spaces, not tabs)" if "\t" in shown else f" (in: {shown.strip()[:60]})"
        raise InputError(f"{path}{line}: not valid YAML: {reason}") from error
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from error
    if not documents:
        raise InputError(f"{path}: is empty")
    return documents


def line_of(document: Any, location: Sequence[str | int]) -> int:
    """The line of the value at `location`, or of the deepest part of it that exists."""
    line = 1
    for key in location:
        if key not in getattr(document, "lines", {}):
            break
        line = document.lines[key]
        document = document[key]
    return line


def _plain_scalar(text: str) -> str | None:
    if text in _NULLS:
        return None
    return text.replace(".", "") if _NOT_FINITE.fullmatch(text) else text


class _Builder:
    """Builds values from parser events, counting what aliases would expand to."""

    def __init__(self, path: Path, events: Iterator[yaml.Event]) -> None:
        self._path = path
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = self._aliased_values = 0

    def documents(self) -> list[Any]:
        found = [self._value(event, 0) for event in self._events if isinstance(event, yaml.NodeEvent)]
        return [document for document in found if document is not None]

    def _error(self, event: Any, reason: str) -> InputError:
        return InputError(f"{self._path}:{event.start_mark.line + 1}: {reason}")

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if depth > _MAX_DEPTH:
            raise self._error(event, f"nested more than {_MAX_DEPTH} levels deep")
        if event.tag and event.tag.removeprefix("tag:yaml.org,2002:") not in {"str", "int", "float", "seq", "map"}:
            raise self._error(event, f"the YAML tag '{event.tag}' is not supported")
        before = self._values
        self._values += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style else _plain_scalar(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(depth)
        else:
            value = self._mapping(depth)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _alias(self, event: yaml.AliasEvent) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(event, f"the alias '*{event.anchor}' has no finished anchor before it")
        value, size = self._anchors[event.anchor]
        self._values += size
        self._aliased_values += size
        if self._aliased_values > _MAX_ALIASED_VALUES:
            raise self._error(event, f"aliases expand to more than {_MAX_ALIASED_VALUES:,} values")
        return value

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _sequence(self, depth: int) -> _Sequence:
        items = _Sequence()
        items.lines = {}
        for event in self._children():
            items.lines[len(items)] = event.start_mark.line + 1
            items.append(self._value(event, depth + 1))
        return items

    def _mapping(self, depth: int) -> _Mapping:
        items = _Mapping()
        items.lines = {}
        for event in self._children():
            key = self._value(event, depth + 1)
            if not isinstance(key, str):
                raise self._error(event, "a key must be plain text")
            if key in items:
                raise self._error(event, f"the key '{key}' is repeated (first on line {items.lines[key]})")
            items.lines[key] = event.start_mark.line + 1
            items[key] = self._value(next(self._events), depth + 1)
            if key == "<<":
                merged = items[key] if isinstance(items[key], list) else [items[key]]
                if not all(isinstance(other, dict) for other in merged):
                    raise self._error(event, "'<<' can merge only mappings")
                items[key] = merged
        for other in items.pop("<<", []):
            for key in other:
                if key not in items:
                    items[key] = other[key]
                    items.lines[key] = other.lines[key]
        return items
