"""Joint positions over time, and the curves between them."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval
from numpy.typing import NDArray

from camera_placement.errors import InputError

_LARGEST_VALUE = 1e12

# Each row holds the coefficients of u^0 to u^5 in one term of the formula in `segment_polynomial`.
_TERMS = np.array(
    [
        [1, 0, 0, 0, 0, 0],  # 1
        [0, 1, 0, 0, 0, 0],  # u
        [0, 1, -2, 1, 0, 0],  # u (1 - u)^2
        [0, 0, -1, 1, 0, 0],  # -u^2 (1 - u)
        [0, 0, 1, -3, 3, -1],  # u^2 (1 - u)^3
        [0, 0, 0, 1, -2, 1],  # u^3 (1 - u)^2
    ],
    dtype=np.float64,
)


class Waypoint(NamedTuple):
    """A joint's state at one time. The fields are numbers, or arrays that broadcast. NaN means "not given"."""

    time_s: Any
    position: Any
    velocity: Any = np.nan
    acceleration: Any = np.nan


def segment_polynomial(start: Waypoint, end: Waypoint) -> NDArray[np.float64]:
    """Return the curve that joint_trajectory_controller follows between two waypoints.

    With T the segment's duration, u the share of it that has passed, and D = p1 - p0:

        p(u) = p0 + D u                                 a straight line,
             + L u (1 - u)^2 - A u^2 (1 - u)            cubic if both ends have a velocity,
             + B u^2 (1 - u)^3 + C u^3 (1 - u)^2        quintic if both have an acceleration too

        L = v0 T - D        B = a0 T^2 / 2 + 2 L + A
        A = v1 T - D        C = a1 T^2 / 2 - L - 2 A

    Args:
        start: The earlier waypoint.
        end: The later one.

    Returns:
        The coefficients of u^0 to u^5, along the first axis.
    """
    duration_s = end.time_s - start.time_s
    change = end.position - start.position
    leaving = start.velocity * duration_s - change
    arriving = end.velocity * duration_s - change
    first_bend = start.acceleration * duration_s**2 / 2 + 2 * leaving + arriving
    last_bend = end.acceleration * duration_s**2 / 2 - leaving - 2 * arriving

    cubic = np.where(np.isnan(leaving + arriving), 0, [leaving, arriving])
    quintic = np.where(np.isnan(first_bend + last_bend), 0, [first_bend, last_bend])
    return np.einsum("tc,t...->c...", _TERMS, np.array([start.position, change, *cubic, *quintic]))


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The waypoints of some joints, in radians or metres. Lists are accepted for the arrays.

    Attributes:
        source: What messages call it.
        joint_names: The joints that it moves.
        times_s: The (points,) times of the waypoints, which rise from 0 or later.
        positions: Their (points, joints) positions.
        velocities: Their (points, joints) velocities per second. NaN, or left out, where they are not given.
        accelerations: Their (points, joints) accelerations per second squared, likewise.

    Raises:
        InputError: If a shape is wrong, a position is not finite, or the times do not rise.
    """

    source: str
    joint_names: tuple[str, ...]
    times_s: NDArray[np.float64]
    positions: NDArray[np.float64]
    velocities: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    accelerations: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        object.__setattr__(self, "joint_names", tuple(self.joint_names))
        for name in ("times_s", "positions", "velocities", "accelerations"):
            try:
                object.__setattr__(self, name, np.asarray(getattr(self, name), np.float64))
            except (TypeError, ValueError):
                raise self._error(f"{name}: must be numbers, in rows of one length") from None
        if not self.joint_names:
            raise self._error("has no joint names")
        if not self.times_s.size:
            raise self._error("has no points")

        shape = (self.times_s.size, len(self.joint_names))
        for name in ("velocities", "accelerations"):
            if not getattr(self, name).size:
                object.__setattr__(self, name, np.full(shape, np.nan))
        self._check_shapes(shape)
        self._check_values()
        self._check_times()

    def sample(self, times_s: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
        """Interpolate the waypoints, as `segment_polynomial` says. The first and last are held outside their span.

        Args:
            times_s: The (n,) times.

        Returns:
            For each joint, its (n,) positions.
        """
        if self._is_straight:
            # A long log is sampled piece by piece, and `interp` copies what it is given.
            first, last = np.searchsorted(self.times_s, [np.min(times_s, initial=np.inf), np.max(times_s, initial=0)])
            near = slice(max(min(first, last) - 1, 0), last + 1)
            columns = [np.interp(times_s, self.times_s[near], column) for column in self.positions[near].T]
            return dict(zip(self.joint_names, columns, strict=True))

        held_s = np.clip(times_s, self.times_s[0], self.times_s[-1])
        start, end = self._segments(held_s)
        share = (held_s[:, None] - start.time_s) / (end.time_s - start.time_s)
        positions = polyval(share, segment_polynomial(start, end), tensor=False)
        return dict(zip(self.joint_names, positions.T, strict=True))

    def most_accelerations(self, times_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """Bound the size of each joint's acceleration between the two waypoints around some times.

        Args:
            times_s: The (n,) times.

        Returns:
            The (n, joints) bounds, per second squared. They are 0 on straight lines, and outside the waypoints' span.
        """
        if self._is_straight:
            return np.zeros((len(times_s), len(self.joint_names)))
        held_s = np.clip(times_s, self.times_s[0], self.times_s[-1])
        start, end = self._segments(held_s)
        c0, c1, c2, c3 = polyder(segment_polynomial(start, end), 2)
        # A cubic stays between its Bezier control points.
        controls = [c0, c0 + c1 / 3, c0 + (2 * c1 + c2) / 3, c0 + c1 + c2 + c3]
        return np.abs(controls).max(axis=0) / (end.time_s - start.time_s) ** 2 * (held_s == times_s)[:, None]

    @property
    def given_rates(self) -> list[NDArray[np.float64]]:
        """The velocities and the accelerations. Each is empty if none is given, which halves the size of a log."""
        return [rates[:0] if np.isnan(rates).all() else rates for rates in (self.velocities, self.accelerations)]

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Trajectory, (self.source, self.joint_names, self.times_s, self.positions, *self.given_rates)

    @cached_property
    def _is_straight(self) -> bool:
        return len(self.times_s) == 1 or bool(np.isnan(self.velocities).all())

    def _segments(self, held_s: NDArray[np.float64]) -> tuple[Waypoint, Waypoint]:
        following = np.searchsorted(self.times_s, held_s, side="right")
        following = np.minimum(following, len(self.times_s) - 1)
        return self._waypoints(following - 1), self._waypoints(following)

    def _waypoints(self, points: NDArray[np.intp]) -> Waypoint:
        times_s = self.times_s[points, None]
        return Waypoint(times_s, self.positions[points], self.velocities[points], self.accelerations[points])

    def _check_shapes(self, shape: tuple[int, int]) -> None:
        needed_shapes = {"times_s": shape[:1], "positions": shape, "velocities": shape, "accelerations": shape}
        for name, needed in needed_shapes.items():
            found = getattr(self, name).shape
            if found != needed:
                raise self._error(f"{name}: must have the shape {needed}, not {found}")

    def _check_values(self) -> None:
        for name, count in Counter(self.joint_names).items():
            if count > 1:
                raise self._error(f"names the joint '{name}' twice")
        faults = {
            "position": np.isnan(self.positions) | (np.abs(self.positions) >= _LARGEST_VALUE),
            "velocity": np.abs(self.velocities) >= _LARGEST_VALUE,
            "acceleration": np.abs(self.accelerations) >= _LARGEST_VALUE,
        }
        for quantity, is_faulty in faults.items():
            if is_faulty.any():
                point, joint = np.argwhere(is_faulty)[0]
                raise self._error(f"point {point}: the {quantity} of '{self.joint_names[joint]}' is not finite")

    def _check_times(self) -> None:
        is_valid = (self.times_s >= 0) & (self.times_s < _LARGEST_VALUE)
        if not is_valid.all():
            point = is_valid.argmin()
            raise self._error(f"point {point}: its time is {self.times_s[point]:g} s")
        rises = np.diff(self.times_s) > 0
        if not rises.all():
            raise self._error(f"point {rises.argmin() + 1}: its time is not after that of the point before")

    def _error(self, reason: str) -> InputError:
        return InputError(f"{self.source}: {reason}")
