"""Motion that arrives as messages: the plans in a goal, and a recording of `joint_states`."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.messages.joint_states import JointStateLog, seconds_of
from camera_placement.formats.messages.plans import plan_of_message, trajectory_of_points
from camera_placement.formats.motion.log_clock import logged_track
from camera_placement.formats.motion.recording import unwrapped
from camera_placement.loading.motion.plausibility import warn_of_two_publishers
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.trajectory import Trajectory

_SOURCE = "joint_states"
_CLOCK_SLACK_S = 1.0  # Messages may be out of order by this much.
_LONGEST_GAP_S = 1.0  # Over a longer silence, real motion may have gone unrecorded.


def trajectories_of_messages(messages: Sequence[Any], context: ReadContext) -> list[Trajectory]:
    """Check and convert a goal's `JointTrajectory` messages. They all play from time 0, whatever their stamps."""
    return [
        trajectory_of_points(f"trajectories[{index}]", plan.joint_names, plan.points, context)
        for index, plan in enumerate(map(plan_of_message, messages))
    ]


class LiveRecording:
    """Joint positions as they arrive. Each joint has its own times, as several drivers may share the topic."""

    def __init__(self, max_messages: int) -> None:
        self._max_messages = max_messages
        self._messages = 0
        self._malformed = 0
        self._started_s = time.monotonic()
        self._log = JointStateLog(Path(_SOURCE), max_messages)

    def add(self, state: Any, sent_s: float) -> None:
        """Take a `JointState`. One with no stamp counts from when it was sent. Faults are raised only at the end."""
        self._messages += 1
        if self._messages > self._max_messages:
            return
        try:
            self._log.add(state.name, state.position, seconds_of(state.header.stamp) or sent_s)
        except InputError:
            self._malformed += 1

    def trajectories(self, tree: KinematicTree, context: ReadContext) -> list[Trajectory]:
        """Return a trajectory from time 0 for each joint that the URDF can move, as a bag of the messages would."""
        if self._messages > self._max_messages:
            raise InputError(f"{_SOURCE}: {self._messages:,} messages arrived, more than max_recorded_messages")
        if self._malformed:
            raise InputError(f"{_SOURCE}: {self._malformed} message(s) did not have one position for each name")
        samples = self._samples(tree.movable, context)
        start_s = min(stamps_s.min() for stamps_s, _ in samples.values())
        self._check_clocks(samples, start_s)

        tracks = []
        for joint, (stamps_s, positions) in samples.items():
            in_order = np.argsort(stamps_s, kind="stable")
            times_s = stamps_s[in_order] - start_s
            positions = positions[in_order]
            if tree.joints[joint].type == "continuous":
                positions = unwrapped(joint, positions, context, is_log=True)
            tracks.append(logged_track(Path(_SOURCE), joint, times_s, positions, context))
        warn_of_two_publishers(_SOURCE, tracks, context)
        _note_gaps(tracks, context)
        return tracks

    def _samples(self, movable: Sequence[str], context: ReadContext) -> dict[str, NDArray[np.float64]]:
        """Return the stamps and positions of the `movable` joints, and note which joints are over or lacking."""
        samples = self._log.samples(movable)
        others = ", ".join(joint for joint in self._log.joints if joint not in movable)
        if not samples:
            reason = f"the URDF has none of its joints ({others})" if others else "no positions arrived"
            raise InputError(f"{_SOURCE}: {reason}")
        if others:
            context.note(f"{_SOURCE} has joints that the URDF cannot move, which were left out: {others}")
        if silent := ", ".join(joint for joint in movable if joint not in samples):
            context.note(f"{_SOURCE} never reported these joints, which stay still unless they mimic: {silent}")
        return samples

    def _check_clocks(self, samples: Mapping[str, NDArray[np.float64]], start_s: float) -> None:
        """A bag can fall back on the recorder's clock. Here there are only the senders' clocks."""
        longest_s = max(time.monotonic() - self._started_s, *(np.ptp(stamps_s) for stamps_s, _ in samples.values()))
        for joint, (stamps_s, positions) in samples.items():
            if (np.diff(stamps_s) < -_CLOCK_SLACK_S).any():
                raise InputError(f"{_SOURCE}: the stamps of '{joint}' jump back in time")
            if stamps_s.min() - start_s > longest_s + _CLOCK_SLACK_S:
                raise InputError(f"{_SOURCE}: '{joint}' is stamped by another clock than the other joints")
            if np.ptp(positions) and not np.ptp(stamps_s):
                raise InputError(f"{_SOURCE}: '{joint}' moves, but its stamp never changes")


def _note_gaps(tracks: Sequence[Trajectory], context: ReadContext) -> None:
    end_s = max(track.times_s[-1] for track in tracks)
    gaps_s = {track.joint_names[0]: np.diff([0, *track.times_s, end_s]).max() for track in tracks}
    if joints := ", ".join(joint for joint, gap_s in gaps_s.items() if gap_s > _LONGEST_GAP_S):
        context.note(f"{_SOURCE} said nothing for up to {max(gaps_s.values()):.1f} s of: {joints}")
