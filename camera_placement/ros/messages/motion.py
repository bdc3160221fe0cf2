"""Trajectories from `JointTrajectory` messages, and from a recording of `JointState` messages."""

import math
import time
from array import array
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
from builtin_interfaces.msg import Duration, Time
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from camera_placement.api import InputError, Trajectory
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.messages.plans import PlanPoint, trajectory_of_points
from camera_placement.loading.motion.plausibility import warn_of_two_publishers

_SOURCE = "joint_states"
_CLOCK_SLACK_S = 1.0  # Messages may be out of order by this much.
_LONGEST_GAP_S = 1.0  # Over a longer silence, real motion may have gone unrecorded.


def trajectories_of_messages(messages: Sequence[JointTrajectory], context: ReadContext) -> list[Trajectory]:
    """A goal's trajectories, checked."""
    trajectories = []
    for index, message in enumerate(messages):
        points = [
            PlanPoint(_seconds(point.time_from_start), point.positions, point.velocities, point.accelerations)
            for point in message.points
        ]
        trajectories.append(trajectory_of_points(f"trajectories[{index}]", message.joint_names, points, context))
    return trajectories


class Recording:
    """Joint positions as they arrive. Each joint has its own times, as several drivers may share the topic."""

    def __init__(self, max_messages: int) -> None:
        self._max_messages = max_messages
        self._messages = 0
        self._started_s = time.monotonic()
        self._samples: dict[str, array[float]] = defaultdict(lambda: array("d"))  # time, position, time, ...
        self._malformed = 0

    def add(self, state: JointState, sent: Time) -> None:
        """Note a message. One with no stamp counts from when it was sent."""
        self._messages += 1
        if self._messages > self._max_messages or not state.position:
            return
        if len(state.position) != len(state.name):
            self._malformed += 1
            return
        time_s = _seconds(state.header.stamp) or _seconds(sent)
        for joint, position in zip(state.name, state.position, strict=True):
            if math.isfinite(position):
                self._samples[joint].extend((time_s, position))

    def trajectories(self, movable: Collection[str], context: ReadContext) -> list[Trajectory]:
        """The motion of those joints that are `movable`, from time 0."""
        if self._messages > self._max_messages:
            raise InputError(f"{_SOURCE}: {self._messages:,} messages arrived, more than max_recorded_messages")
        if self._malformed:
            raise InputError(f"{_SOURCE}: {self._malformed} message(s) did not have one position for each name")
        series = {joint: np.reshape(values, (-1, 2)).T for joint, values in self._samples.items() if joint in movable}
        others = ", ".join(joint for joint in self._samples if joint not in movable)
        if not series:
            reason = f"the URDF has none of its joints ({others})" if others else "no positions arrived"
            raise InputError(f"{_SOURCE}: {reason}")
        if others:
            context.note(f"{_SOURCE} has joints that the URDF cannot move, which were left out: {others}")
        silent = [joint for joint in movable if joint not in series]
        if silent:
            context.note(
                f"{_SOURCE} never reported these joints, which stay still unless they mimic: {', '.join(silent)}"
            )
        start_s = min(times_s.min() for times_s, _ in series.values())
        longest_s = max(time.monotonic() - self._started_s, *(np.ptp(times_s) for times_s, _ in series.values()))
        end_s = max(times_s.max() for times_s, _ in series.values())
        trajectories = []
        gaps_s = {}
        for joint, (stamps_s, positions) in series.items():
            if (np.diff(stamps_s) < -_CLOCK_SLACK_S).any():
                raise InputError(f"{_SOURCE}: the stamps of '{joint}' jump back in time")
            if stamps_s.min() - start_s > longest_s + _CLOCK_SLACK_S:
                raise InputError(f"{_SOURCE}: '{joint}' is stamped by another clock than the other joints")
            times_s, kept = np.unique(stamps_s - start_s, return_index=True)
            if len(times_s) == 1 and np.ptp(positions):
                raise InputError(f"{_SOURCE}: '{joint}' moves, but its stamp never changes")
            gap_s = np.diff([0, *times_s, end_s - start_s]).max()
            if gap_s > _LONGEST_GAP_S:
                gaps_s[joint] = gap_s
            column = positions[kept, None]
            trajectories.append(Trajectory(_SOURCE, (joint,), times_s, column, np.full_like(column, np.nan)))
        warn_of_two_publishers(_SOURCE, trajectories, context)
        if gaps_s:
            context.note(f"{_SOURCE} said nothing for up to {max(gaps_s.values()):.1f} s of: {', '.join(gaps_s)}")
        return trajectories


def _seconds(moment: Time | Duration) -> float:
    return moment.sec + moment.nanosec * 1e-9
