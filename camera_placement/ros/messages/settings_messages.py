"""Settings to and from messages whose fields are named like the cell file's keys.

One rule serves them all: a field that is empty or 0 is a key left out, an array of at most one is a key for
which 0 means something, and a mapping by name is an array of messages that have a `name`. A list of points is
an array of `geometry_msgs/Point`.
"""

import math
from collections.abc import Collection, Mapping
from typing import Any

from geometry_msgs.msg import Point
from rosidl_parser.definition import AbstractNestedType, BoundedSequence, NamespacedType

import camera_placement.msg as msg
from camera_placement.errors import InputError

_BY_NAME = {"mounts", "keep_out", "datums"}


def settings_to_message(settings: Mapping[str, Any], message_type: Any) -> Any:
    """Fill a message from what `model_dump` gives. None becomes NaN in a number, and else leaves a field empty."""
    message = message_type()
    kinds = _field_kinds(message_type)
    for key, value in settings.items():
        if key not in kinds:
            raise InputError(f"{key}: cannot be used through ROS: {message_type.__name__}.msg has no such field")
        kind = kinds[key]
        if value is None and getattr(kind, "typename", "") != "double":
            continue
        if key in _BY_NAME:
            value = [{"name": name, **entry} for name, entry in value.items()]
        if isinstance(kind, AbstractNestedType):
            value = [_to_field(entry, kind.value_type) for entry in ([value] if _is_optional(kind) else value)]
        else:
            value = _to_field(value, kind)
        setattr(message, key, value)
    return message


def figures_to_message(figures: Mapping[str, Any], message_type: Any) -> Any:
    """Fill a message from those keys of a result's section that it has fields for."""
    fields = message_type.get_fields_and_field_types()
    return settings_to_message({key: value for key, value in figures.items() if key in fields}, message_type)


def settings_of_message(message: Any, without: Collection[str] = ()) -> dict[str, Any]:
    """The keys that a message sets, as a cell file would give them."""
    settings = {}
    for key, kind in _field_kinds(type(message)).items():
        if key in without:
            continue
        value = getattr(message, key)
        if isinstance(kind, AbstractNestedType):
            value = [_of_field(entry, kind.value_type) for entry in value]
        else:
            value = _of_field(value, kind)
        if value:
            settings[key] = by_name(key, value) if key in _BY_NAME else value[0] if _is_optional(kind) else value
    return settings


def _field_kinds(message_type: Any) -> dict[str, Any]:
    return dict(zip(message_type.get_fields_and_field_types(), message_type.SLOT_TYPES, strict=True))


def _is_optional(kind: Any) -> bool:
    return isinstance(kind, BoundedSequence) and kind.maximum_size == 1


def _to_field(value: Any, kind: Any) -> Any:
    if isinstance(kind, NamespacedType) and kind.name == "Point":
        return Point(x=float(value[0]), y=float(value[1]), z=float(value[2]))
    if isinstance(kind, NamespacedType):
        return settings_to_message(value, getattr(msg, kind.name))
    if getattr(kind, "typename", "") == "double":
        return math.nan if value is None else float(value)
    return value


def _of_field(value: Any, kind: Any) -> Any:
    if isinstance(value, Point):
        return [value.x, value.y, value.z]
    return settings_of_message(value) if isinstance(kind, NamespacedType) else value


def by_name(key: str, entries: list[dict[str, Any]]) -> dict[str, Any]:
    """The mapping that an array of named entries stands for."""
    unnamed = [index for index, entry in enumerate(entries) if not entry.get("name", "").strip()]
    if unnamed:
        raise InputError(f"{key}[{unnamed[0]}].name: is required")
    named = {entry.pop("name").strip(): entry for entry in entries}
    if len(named) < len(entries):
        raise InputError(f"{key}: two have the same name")
    return named
