"""Make the stamps of a log into times that rise. Tables and `JointState` messages share these rules."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.scene.trajectory import Trajectory

# The seconds since 1970 that a real log can have: from 1985 to 2128.
EPOCH_SPAN_S = (5e8, 5e9)
# A clock that has not been set counts from 0, and not for longer than this: four months.
_LONGEST_UPTIME_S = 1e7
# If more samples than this share a time with the next, the clock is at fault, and not the odd sample.
_COARSE_SHARE = 0.2
# How long each step takes is a small number, and a table of such steps has few different ones.
_LONGEST_STEP_S = 1000
_MOST_DIFFERENT_STEPS = 10
# A pause is suspect if it is this many times as long as all the rest of the log.
_SUSPECT_PAUSE = 10
_FEWEST_TIMES_TO_JUDGE = 6

STEPS_ADVICE = "if the file gives how long each step takes, add the steps up to times that rise"


def with_unset_stamps_mended(path: Path, stamps_s: NDArray[np.float64], context: ReadContext) -> NDArray[np.float64]:
    """Replace, with a warning, the stamps that were made before a clock was set: those near 0 among times since 1970.

    An unset one comes to lie evenly between its neighbours in the file, or is NaN at either end.
    """
    is_set = stamps_s >= EPOCH_SPAN_S[0]
    if is_set.all() or not is_set.any():
        return stamps_s
    if max(stamps_s[~is_set].max(), np.ptp(stamps_s[is_set])) > _LONGEST_UPTIME_S:
        return stamps_s

    rows = np.arange(len(stamps_s))
    mended_s = np.interp(rows, rows[is_set], stamps_s[is_set], left=np.nan, right=np.nan)
    left_out = np.isnan(mended_s).sum()
    context.warn(
        f"{path.name} has {(~is_set).sum():,} stamp(s) at or near 0 among times since 1970: {left_out:,} at its ends "
        "were left out with their positions, and any others were put between their neighbours"
    )
    return mended_s


def warn_of_a_leap(path: Path, times_s: NDArray[np.float64], context: ReadContext) -> None:
    """Warn if one pause fills nearly all of a log, since the time steps would then miss its motion."""
    distinct_s = np.unique(times_s)
    if len(distinct_s) < _FEWEST_TIMES_TO_JUDGE:
        return
    pauses_s = np.diff(distinct_s)
    longest_s = pauses_s.max()
    if longest_s > _SUSPECT_PAUSE * (pauses_s.sum() - longest_s):
        begin_s = distinct_s[pauses_s.argmax()] - distinct_s[0]
        context.warn(
            f"{path.name} has no samples for {longest_s:g} s, from {begin_s:g} s on; if a stamp is wrong or the "
            "clock was set there, choose the real motion with `window`"
        )


def logged_track(
    path: Path, joint: str, times_s: NDArray[np.float64], positions: NDArray[np.float64], context: ReadContext
) -> Trajectory:
    """Make a trajectory of one joint's samples, some of which may share a time.

    Where a few do, the last of each holds. Where many do, the clock is too coarse, and they are spread over its tick.

    Args:
        path: The file.
        joint: The joint's name.
        times_s: The samples' times from the start of the file, which never fall.
        positions: The samples' positions.
        context: Takes a warning if different positions share a time.
    """
    shares_time_with_next = np.diff(times_s) == 0
    moves = np.diff(positions) != 0
    moves_in_no_time = np.count_nonzero(moves & shares_time_with_next)
    if moves_in_no_time > max(1, _COARSE_SHARE * moves.sum()) and times_s[-1] > times_s[0]:
        context.warn(
            f"{path.name} has several positions for most of its times, which were spread evenly up to the next time; "
            "its clock is too coarse, or two publishers disagree"
        )
        times_s = _spread_over_ticks(times_s)
    elif moves_in_no_time:
        context.warn(f"{path.name} has several positions for one time, and the last of each was used; {STEPS_ADVICE}")

    is_last_of_its_time = np.append(np.diff(times_s) > 0, True)
    return Trajectory(str(path), (joint,), times_s[is_last_of_its_time], positions[is_last_of_its_time, None])


def refuse_steps_for_times(path: Path, times_s: NDArray[np.float64], positions: NDArray[np.float64]) -> None:
    """Refuse a table whose time stands still while a joint moves, as it does if it gives the length of each step."""
    moves = np.diff(positions) != 0
    moves_in_no_time = np.count_nonzero(moves & (np.diff(times_s) == 0))
    if moves_in_no_time <= _COARSE_SHARE * moves.sum():
        return
    different_times = len(np.unique(times_s))
    could_be_steps = times_s.max() < _LONGEST_STEP_S and different_times < _MOST_DIFFERENT_STEPS
    if different_times == 1 or (could_be_steps and moves_in_no_time > 1):
        raise InputError(f"{path}: its time stays the same from row to row while the joints move; {STEPS_ADVICE}")


def _spread_over_ticks(times_s: NDArray[np.float64]) -> NDArray[np.float64]:
    ticks_s, first_rows, counts = np.unique(times_s, return_index=True, return_counts=True)
    # The last tick has no end, so its samples keep the pace of the tick before.
    last_pace_s = (ticks_s[-1] - ticks_s[-2]) / max(counts[-2:])
    end_s = ticks_s[-1] + counts[-1] * last_pace_s
    return np.interp(np.arange(len(times_s)), [*first_rows, len(times_s)], [*ticks_s, end_s])
