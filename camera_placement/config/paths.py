"""Waypoints, which people and objects follow."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeVar

from pydantic import Field

from camera_placement.config.validation import KeyProblem, Number, Section, Vector


class PathPointConfig(Section):
    """Where an object is at one time."""

    time: Number = Field(ge=0, description="Seconds from the start.")
    position: Vector = Field(description="Where its origin is.")
    yaw_deg: Number = Field(0, description="Heading from +x, interpolated as written: 350 to 370 is a small turn.")


_Path = TypeVar("_Path", bound=Sequence[PathPointConfig])


def in_order(path: _Path) -> _Path:
    """Refuse a path that has no waypoint, or whose times do not rise."""
    if not path:
        raise ValueError("needs at least one waypoint")
    for index, (earlier, later) in enumerate(pairwise(path), start=1):
        if later.time <= earlier.time:
            raise KeyProblem((index, "time"), f"must be later than the waypoint before ({earlier.time:g} s)")
    return path
