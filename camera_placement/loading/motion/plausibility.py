"""Warn of motion that was read correctly by the letter, but that this robot is unlikely to have made."""

from collections.abc import Sequence

import numpy as np

from camera_placement.files.read_context import ReadContext
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.trajectory import Trajectory

# Speeds are averaged over at least this long, because stamps jitter.
_SPEED_WINDOW_S = 0.1
_TOO_FAST = 2  # Times the URDF's speed limit.
# With milliseconds for seconds, a joint at its full speed seems to reach a thousandth of its limit.
_TOO_SLOW = 0.003
_LEAST_MOVE = 0.02  # Radians or metres: more than any encoder's noise.
# A robot's joint accelerates at a few tens of rad/s^2. No real one turns round at more than this.
_MOST_ACCELERATION = 200
_FEWEST_SPIKES = 3
_FEWEST_ZIGZAGS = 6
_SLOWEST_LOG_S = 0.3  # Rows further apart than this may be waypoints, which can well go to and fro.


def warn_of_slow_clock(name: str, tracks: Sequence[Trajectory], tree: KinematicTree, context: ReadContext) -> None:
    """Warn if times that were assumed to be seconds make more sense in a smaller unit.

    Args:
        name: What messages call the file.
        tracks: Its motion, one joint to a track, in radians and metres and under the URDF's names.
        tree: The URDF, whose speed limits are one of the tests.
        context: Takes the warning.
    """
    times_s = max((track.times_s for track in tracks), key=len)
    if len(times_s) < 2:
        return
    gap_s = np.median(np.diff(times_s))
    # A person writes a few waypoints seconds apart. A logger writes many rows, and several each second.
    rows_are_sparse = gap_s >= (1 if len(times_s) > 50 else 100)
    shares = [_share_of_speed_limit(track, tree) for track in tracks if np.ptp(track.positions) > _LEAST_MOVE]
    robot_crawls = gap_s >= 0.1 and 0 < max(shares, default=0) < _TOO_SLOW
    if rows_are_sparse or robot_crawls:
        context.warn(
            f"the rows of {name} were taken to be {gap_s:g} s apart, so it lasts {times_s[-1]:g} s; "
            "if its times are milliseconds, set `time_unit: ms`, and else `time_unit: s`"
        )


def warn_of_excess_speed(name: str, tracks: Sequence[Trajectory], tree: KinematicTree, context: ReadContext) -> None:
    """Warn of the joint that passes its speed limit by most, if by much. The arguments are as above."""
    fastest = max(tracks, key=lambda track: _share_of_speed_limit(track, tree))
    share = _share_of_speed_limit(fastest, tree)
    if share > _TOO_FAST:
        context.warn(
            f"{name} moves joint '{fastest.joint_names[0]}' at {share:.1f} times its speed limit in the URDF; check "
            "the file's times, and whether it holds degrees or millimetres (`time_unit`, `angle_unit`, `length_unit`)"
        )


def warn_of_two_publishers(name: str, tracks: Sequence[Trajectory], context: ReadContext) -> bool:
    """Warn if a log's joints leap away and straight back, again and again, as when two sources take turns.

    Each track has one joint, in radians or metres. Return whether there was a warning.
    """
    joints = [track.joint_names[0] for track in tracks if _spike_count(track) >= _FEWEST_SPIKES]
    if joints:
        context.warn(
            f"in {name}, these joints leap back and forth as if two publishers disagree: {', '.join(joints)}; "
            "stop the second one, often joint_state_publisher, and record again"
        )
    return bool(joints)


def _share_of_speed_limit(track: Trajectory, tree: KinematicTree) -> float:
    """Return a joint's highest mean speed between waypoints, over its limit. 0 if the URDF states no limit."""
    limit = tree.joints[track.joint_names[0]].speed_limit
    times_s = track.times_s
    if not 0 < limit < np.inf or len(times_s) < 2:
        return 0
    positions = track.positions[:, 0]
    ends = np.minimum(np.searchsorted(times_s, times_s[:-1] + _SPEED_WINDOW_S), len(times_s) - 1)
    # The last windows are cut short by the end of the log, and count as whole ones, unless all are.
    spans_s = np.maximum(times_s[ends] - times_s[:-1], min(_SPEED_WINDOW_S, times_s[-1] - times_s[0]))
    return float((np.abs(positions[ends] - positions[:-1]) / spans_s).max()) / limit


def _spike_count(track: Trajectory) -> int:
    """Count the samples at which a joint turns round more sharply than a machine can."""
    moves = np.diff(track.positions[:, 0])
    gaps_s = np.maximum(np.diff(track.times_s), 1e-9)
    turns_round = moves[:-1] * moves[1:] < 0
    is_large = np.minimum(np.abs(moves[:-1]), np.abs(moves[1:])) > _LEAST_MOVE
    accelerations = np.abs(np.diff(moves / gaps_s)) / ((gaps_s[:-1] + gaps_s[1:]) / 2)
    is_sharp = accelerations > _MOST_ACCELERATION
    # In a slow log no turn is that sharp. But no real joint turns round at most of its samples.
    zigzags = np.count_nonzero(turns_round & is_large)
    if zigzags >= _FEWEST_ZIGZAGS and 3 * zigzags > len(moves) and np.median(gaps_s) <= _SLOWEST_LOG_S:
        return int(zigzags)
    return int(np.count_nonzero(turns_round & is_large & is_sharp))
