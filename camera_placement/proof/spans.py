"""Cut a program into spans: sets of instants at which everything is nearly in the same place.

A span need not be one stretch of time. It is halved by where the parts are, so a cycle that repeats, or a long
standstill, costs no more than a single pass.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.scene.course import COURSE_ERROR_M, Course

_Array = NDArray[np.float64]

# A part that comes or goes within a span counts as moving this far, so that the span is soon cut there.
_COMING_OR_GOING_M = 0.3


class Pose(NamedTuple):
    """Where the moving parts are at an instant, or all through a span.

    Attributes:
        world_from_mesh: (parts, 4, 4) each part's pose at the instant, or at one in the middle of the span.
        travel_m: (parts,) how far any point of each part gets from there.
        may_be_there: (parts,) whether each is in the cell at any of the time.
        is_there: (parts,) whether each is there all the time.
    """

    world_from_mesh: _Array
    travel_m: _Array
    may_be_there: NDArray[np.bool_]
    is_there: NDArray[np.bool_]


class Instant(NamedTuple):
    """One instant of a program, with its time and the position of each joint that moves."""

    pose: Pose
    time_s: float
    joint_positions: dict[str, float]


class _Knots:
    """A course as arrays. A *place* is a knot's index plus the share of the way to the next."""

    def __init__(self, course: Course) -> None:
        self.course = course
        self.poses = np.stack([part.world_from_mesh for part in course.parts], axis=1)
        self.presence = np.stack([part.presence for part in course.parts], axis=1)
        self.corners_m = np.stack([part.box_corners_m() for part in course.parts], axis=1)

    def at(self, values: _Array, places: _Array) -> _Array:
        """Interpolate values that are given for each knot."""
        before = places.astype(int)
        shares = (places - before).reshape(-1, *[1] * (values.ndim - 1))
        after = np.minimum(before + 1, len(values) - 1)
        return values[before] + shares * (values[after] - values[before])


@dataclass(frozen=True, eq=False)
class Span:
    """Pieces of a course, each within the gap between two knots.

    Attributes:
        starts: The place at which each piece begins.
        ends: The place at which it ends. That is the same for a single pose.
    """

    _knots: _Knots
    starts: _Array
    ends: _Array

    @classmethod
    def whole(cls, course: Course) -> "Span":
        """Return the span of a whole course."""
        knots = _Knots(course)
        starts = np.arange(len(course.times_s), dtype=float)
        # Where something is picked up or put down, two knots are as good as one instant, and need no piece between.
        leads_on = np.append((knots.presence[1:] == knots.presence[:-1]).all(axis=1) & course.is_continuous, False)
        return cls(knots, starts, starts + leads_on)

    @cached_property
    def _middle_place(self) -> _Array:
        places = (self.starts + self.ends) / 2
        corners_m = self._knots.at(self._knots.corners_m, places).reshape(len(places), -1)
        off_centre_m = np.abs(corners_m - (corners_m.min(axis=0) + corners_m.max(axis=0)) / 2).max(axis=1)
        return places[[off_centre_m.argmin()]]

    @cached_property
    def middle(self) -> Instant:
        """The instant of the span from which the others differ least."""
        knots = self._knots
        course = knots.course
        place = self._middle_place
        is_there = knots.presence[int(place[0])]
        pose = Pose(knots.at(knots.poses, place)[0], np.zeros(len(is_there)), is_there, is_there)
        joints = {name: float(knots.at(positions, place)[0]) for name, positions in course.joint_positions.items()}
        return Instant(pose, float(knots.at(course.times_s, place)[0]), joints)

    @cached_property
    def pose(self) -> Pose:
        """The middle's pose, with the travel that takes in every instant of the span."""
        knots = self._knots
        world_from_mesh = self.middle.pose.world_from_mesh
        middle_m = knots.at(knots.corners_m, self._middle_place)
        # A piece is straight, and a part lies within its box. So no point gets farther than a corner at an end.
        offsets_m = knots.at(knots.corners_m, np.concatenate([self.starts, self.ends])) - middle_m
        travel_m = np.sqrt((offsets_m**2).sum(axis=3).max(axis=(0, 2))) + COURSE_ERROR_M

        presence = knots.presence[self.starts.astype(int)]
        may_be_there, is_there = presence.any(axis=0), presence.all(axis=0)
        return Pose(world_from_mesh, travel_m + _COMING_OR_GOING_M * (may_be_there != is_there), may_be_there, is_there)

    @property
    def travel_m(self) -> float:
        """The longest travel of any part that may be there."""
        return float(self.pose.travel_m.max(where=self.pose.may_be_there, initial=0))

    def halves(self) -> list["Span"]:
        """Cut the span where the corner that moves most passes the middle of its way."""
        knots = self._knots
        count = len(self.starts)
        corners_m = knots.at(knots.corners_m, np.concatenate([self.starts, self.ends]))[:, self.pose.may_be_there]
        presence_m = np.tile(knots.presence[self.starts.astype(int)], (2, 1)) * 2 * _COMING_OR_GOING_M
        measures_m = np.column_stack([corners_m.reshape(2 * count, -1), presence_m])
        measure_m = measures_m[:, np.ptp(measures_m, axis=0).argmax()]
        at_start_m, at_end_m = np.split(measure_m - (measure_m.min() + measure_m.max()) / 2, 2)

        crosses = at_start_m * at_end_m < 0
        shares = at_start_m[crosses] / (at_start_m - at_end_m)[crosses]
        cuts = self.ends.copy()
        cuts[crosses] = self.starts[crosses] + shares * (self.ends - self.starts)[crosses]
        starts = np.concatenate([self.starts, cuts[crosses]])
        ends = np.concatenate([cuts, self.ends[crosses]])
        is_low = np.concatenate([np.where(crosses, at_start_m, at_start_m + at_end_m), at_end_m[crosses]]) < 0
        return [Span(knots, starts[side], ends[side]) for side in (is_low, ~is_low) if side.any()]
