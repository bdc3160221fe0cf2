"""Gather `JointState` messages, from a file or a live topic, into the samples of each joint."""

from array import array
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_TRAJECTORY_POINTS
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.motion.log_clock import logged_track, warn_of_a_leap, with_unset_stamps_mended
from camera_placement.formats.motion.recording import Recording

# A stamp that falls by this much, or gains it on the recorder between two messages, comes from another clock.
_CLOCK_JUMP_S = 5


class State(NamedTuple):
    """The arguments of `JointStateLog.add`."""

    names: Sequence[str]
    positions: Sequence[float]
    stamp_s: float
    arrival_s: float


def seconds_of(time: Any) -> float:
    """Return a `Time` or a `Duration` of rclpy or rosbags in seconds."""
    return float(time.sec + time.nanosec * 1e-9)


class JointStateLog:
    """Collects `JointState` messages, each of which may carry only some joints.

    Args:
        path: The file or the topic, for errors and notes.
        max_messages: More than these are refused.
    """

    def __init__(self, path: Path, max_messages: int = MAX_TRAJECTORY_POINTS) -> None:
        self._path = path
        self._max_messages = max_messages
        self._stamps_s = array("d")
        self._arrivals_s = array("d")
        # Messages that name the same joints are kept together: their numbers, and their positions row by row.
        self._by_names: dict[tuple[str, ...], tuple[array[int], array[float]]] = {}

    def add(self, names: Sequence[str], positions: Sequence[float], stamp_s: float, arrival_s: float = 0) -> None:
        """Take one message.

        Args:
            names: Its joints.
            positions: Their positions. A message with none, which gives only velocities or efforts, is passed over.
            stamp_s: The stamp of its header.
            arrival_s: When it was recorded, if the file says so.
        """
        if not len(positions):
            return
        number = len(self._stamps_s)
        if len(positions) != len(names):
            raise self._error(f"message {number + 1} has {len(positions)} positions for {len(names)} joints")
        if number == self._max_messages:
            raise self._error(f"has more messages than the limit of {self._max_messages:,}")

        numbers, values = self._by_names.setdefault(tuple(names), (array("q"), array("d")))
        numbers.append(number)
        values.extend(positions)
        self._stamps_s.append(stamp_s)
        self._arrivals_s.append(arrival_s)

    @property
    def joints(self) -> list[str]:
        """The joints that the messages name."""
        return list(dict.fromkeys(joint for names in self._by_names for joint in names))

    def samples(self, joints: Collection[str]) -> dict[str, NDArray[np.float64]]:
        """Return the (2, samples) stamps and finite positions of those `joints` that have any, in order of arrival."""
        stamps_s = np.array(self._stamps_s)
        found = {}
        for joint, (numbers, positions) in self._samples_by_joint().items():
            in_order = np.argsort(numbers, kind="stable")
            usable = in_order[np.isfinite(positions[in_order])]
            if joint in joints and len(usable):
                found[joint] = np.array([stamps_s[numbers[usable]], positions[usable]])
        return found

    def recording(self, context: ReadContext) -> Recording:
        """Return each joint's track, with time 0 at the first message."""
        if not self._stamps_s:
            raise self._error("holds no joint positions")
        times_s = self._clock_s(context)
        times_s -= np.nanmin(times_s)
        warn_of_a_leap(self._path, times_s[~np.isnan(times_s)], context)

        tracks = []
        for joint, (numbers, positions) in self._samples_by_joint().items():
            joint_times_s = times_s[numbers]
            usable = np.flatnonzero(~np.isnan(positions) & ~np.isnan(joint_times_s))
            if not len(usable):
                context.note(f"{self._path.name} has only NaN, or no stamp, for '{joint}', which was left out")
                continue
            in_order = usable[np.lexsort((numbers[usable], joint_times_s[usable]))]
            tracks.append(logged_track(self._path, joint, joint_times_s[in_order], positions[in_order], context))
        return Recording(tracks, is_log=True)

    def _samples_by_joint(self) -> dict[str, tuple[NDArray[np.int64], NDArray[np.float64]]]:
        """Return, for each joint, the numbers of the messages that name it and its positions in them."""
        numbers_of: dict[str, list[NDArray[np.int64]]] = {}
        positions_of: dict[str, list[NDArray[np.float64]]] = {}
        for names, (numbers, values) in self._by_names.items():
            table = np.reshape(values, (len(numbers), len(names)))
            for joint, column in zip(names, table.T, strict=True):
                numbers_of.setdefault(joint, []).append(np.asarray(numbers))
                positions_of.setdefault(joint, []).append(column)
        return {joint: (np.concatenate(numbers_of[joint]), np.concatenate(positions_of[joint])) for joint in numbers_of}

    def _clock_s(self, context: ReadContext) -> NDArray[np.float64]:
        """Return each message's time: its stamp if the stamps make a clock, else its arrival. NaN if it has none."""
        stamps_s = np.array(self._stamps_s)
        arrivals_s = np.array(self._arrivals_s)
        if _is_a_clock(arrivals_s):
            stamps_leap_ahead = np.any(np.diff(stamps_s - arrivals_s) > _CLOCK_JUMP_S)
            if _is_a_clock(stamps_s) and not stamps_leap_ahead:
                return stamps_s
            context.note(f"{self._path.name}: its header stamps are unset or jump, so the times of recording were used")
            return arrivals_s

        mended_s = with_unset_stamps_mended(self._path, stamps_s, context)
        if len(mended_s) > 1 and not _is_a_clock(mended_s[~np.isnan(mended_s)]):
            raise self._error("its header stamps are unset, or go backwards; a bag would keep the times of arrival")
        return mended_s

    def _error(self, reason: str) -> InputError:
        return InputError(f"{self._path}: {reason}")


def _is_a_clock(times_s: NDArray[np.float64]) -> bool:
    return bool(np.ptp(times_s) > 0 and np.all(np.diff(times_s) >= -_CLOCK_JUMP_S))
