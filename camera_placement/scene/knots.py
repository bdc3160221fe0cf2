"""Choose the times between which a motion may be taken for straight.

The error is bounded, not sampled, and in joint space, so that a long log need not be posed. It has three terms:

1. Between close *probes*, the joints leave a straight line by what their acceleration allows.
2. The probes lie off the straight line between two knots. A joint's share is its deviation times its lever.
3. While the joints follow that line, a point moves on an arc, which leaves its chord by an eighth of its acceleration.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from camera_placement.runtime.memory import require_memory
from camera_placement.scene.kinematics import QUATERNION
from camera_placement.scene.motion import Motion

_Array = NDArray[np.float64]

COURSE_ERROR_M = 0.002
_MOST_TURN_RAD = 0.05
_JOINT_ERROR = 0.001  # radians or metres
_PROBE_SHARE = 0.05  # of each limit, for the first term
_PROBES_PER_KNOT = 8  # where the motion is smooth
_HANDOVER_S = 1e-6
_TIMES_AT_ONCE = 16_384
_BYTES_PER_PROBE = 48
# A rotation turns twice as far as its unit quaternion. The rest allows for a chord that is not quite of unit length.
_RAD_PER_QUATERNION = 2.1


def knot_times_s(motion: Motion) -> _Array:
    """Return the rising times of the knots of a motion's course, which meet the limits that `Course` states."""
    handovers_s = np.concatenate([[], *(mover.from_s for mover in motion.movers)])
    forced_s = np.unique(np.concatenate([[0.0], handovers_s, np.maximum(handovers_s - _HANDOVER_S, 0)]))
    if not motion.playbacks:
        return forced_s
    waypoints_s = forced_s
    for playback in motion.playbacks:
        waypoints_s = np.union1d(waypoints_s, playback.waypoint_times_s)

    knots_s = [forced_s]
    for some_s in _chunks(waypoints_s):
        stretch = _Stretch(motion, some_s)
        knots_s += [stretch.thinned_s(probes_s, forced_s) for probes_s in _chunks(stretch.probe_times_s())]
    return np.unique(np.concatenate(knots_s))


def _chunks(times_s: _Array) -> Iterator[_Array]:
    """Each begins with the time at which the one before it ends."""
    return (times_s[start : start + _TIMES_AT_ONCE + 1] for start in range(0, len(times_s) - 1, _TIMES_AT_ONCE))


class _Stretch:
    """The motion over some waypoints, in each gap between which every played joint follows one polynomial.

    An array of joint values has a row for each played joint.
    """

    def __init__(self, motion: Motion, waypoints_s: _Array) -> None:
        self._motion = motion
        self._waypoints_s = waypoints_s
        self._played = [joint for playback in motion.playbacks for joint in playback.track.joint_names]

        # How far each joint can stray from a straight line in each gap, and how far it could go at its top speed.
        gaps_s = np.diff(waypoints_s)
        middles_s = waypoints_s[:-1] + gaps_s / 2
        accelerations = np.vstack([playback.most_accelerations(middles_s).T for playback in motion.playbacks])
        positions = self._positions(waypoints_s)
        self._sags = accelerations * gaps_s**2 / 8
        self._travels = np.abs(np.diff(positions)) + 4 * self._sags
        self._measure_links(np.abs(positions).max(axis=1) + self._sags.max(axis=1))

    def probe_times_s(self) -> _Array:
        """Return the waypoints, and so many times between them that neighbours are well within every limit."""
        sag_shares = np.maximum(
            (self._levers_m @ self._sags).max(axis=0) / COURSE_ERROR_M, self._gains @ self._sags / _JOINT_ERROR
        )
        arc_shares = self._arcs_m(self._travels).max(axis=0) / COURSE_ERROR_M
        turn_shares = (self._turns_rad @ self._travels).max(axis=0) / _MOST_TURN_RAD
        # Sags and arcs shrink with the square of the count. A quaternion sags by less than the arc that it causes.
        counts = np.maximum(np.sqrt((sag_shares + 2 * arc_shares) / _PROBE_SHARE), _PROBES_PER_KNOT * turn_shares)
        counts = np.maximum(np.ceil(counts), 1)
        require_memory(counts.sum() * _BYTES_PER_PROBE, "following the motion at every instant")
        ends = np.append(0, np.cumsum(counts))
        return np.unique(np.interp(np.arange(ends[-1] + 1), ends, self._waypoints_s))

    def thinned_s(self, probes_s: _Array, forced_s: _Array) -> _Array:
        """Return the probes that must be knots. As in Douglas and Peucker's method, a gap that fails is split."""
        positions = self._positions(probes_s)
        is_knot = np.isin(probes_s, forced_s)
        is_knot[[0, -1]] = True
        undecided = np.flatnonzero(~is_knot)
        while len(undecided):
            knots = np.flatnonzero(is_knot)
            following, firsts, gap = np.unique(
                np.searchsorted(knots, undecided), return_index=True, return_inverse=True
            )
            starts = knots[following - 1]
            ends = knots[following]
            changes = positions[:, ends] - positions[:, starts]
            shares = (probes_s[undecided] - probes_s[starts][gap]) / (probes_s[ends] - probes_s[starts])[gap]
            deviations = np.abs(positions[:, undecided] - positions[:, starts][:, gap] - shares * changes[:, gap])

            # Each is a share of its limit.
            errors_m = self._levers_m @ deviations + self._arcs_m(np.abs(changes))[:, gap]
            errors = np.maximum(errors_m.max(axis=0) / COURSE_ERROR_M, self._gains @ deviations / _JOINT_ERROR)
            turns = (self._turns_rad @ np.abs(changes)).max(axis=0) / _MOST_TURN_RAD
            fails = (np.maximum.reduceat(errors, firsts) > 1 - _PROBE_SHARE) | (turns > 1)

            # A corner is the best place for a knot. Without one, the middle is, which also keeps the passes few.
            merits = (errors + turns[gap]) * (1 + 4 * shares * (1 - shares))
            is_best = merits == np.maximum.reduceat(merits, firsts)[gap]
            is_knot[undecided[is_best & fails[gap]]] = True
            undecided = undecided[~is_best & fails[gap]]
        return probes_s[is_knot]

    def _positions(self, times_s: _Array) -> _Array:
        positions = self._motion.player.positions(times_s)
        return np.array([positions[joint] for joint in self._played])

    def _arcs_m(self, changes: _Array) -> _Array:
        """Return how far each link's points can leave their chords, for (played, n) sizes of steady changes."""
        return (self._bends_m @ changes * changes).sum(axis=1) / 8

    def _measure_links(self, extents: _Array) -> None:
        """Bound what a unit of each played joint does to each link, while none is further from 0 than `extents`."""
        motion = self._motion
        tree = motion.tree
        count = len(self._played)
        # A joint is a linear function of the played ones. The first column gives its offset, and the rest its gains.
        trials = {joint: np.full(count + 1, position) for joint, position in motion.held.items()}
        trials |= {joint: np.full(count + 1, sum(span) / 2) for joint, span in motion.drawn_joints.items()}
        trials |= dict(zip(self._played, np.eye(count + 1)[1:], strict=True))
        values = {joint: tree.positions_of(joint, trials, count + 1) for joint in tree.settable}
        gains = {joint: np.abs(value[1:] - value[0]) for joint, value in values.items()}
        self._gains = np.max([np.ones(count), *(gains[joint] for joint in motion.moving_joints)], axis=0)

        reaches_m = {tree.root: 0.0}
        for mover in motion.movers:
            radii_m = np.linalg.norm(mover.part.box_corners_m(), axis=2).max(axis=1)
            for link, radius_m in zip(mover.links, radii_m, strict=True):
                reaches_m[link] = max(reaches_m.get(link, 0.0), radius_m)

        joint_above = {joint.child: joint for joint in tree.description.joints}
        self._levers_m = np.zeros((len(reaches_m), count))  # how far a point moves
        self._turns_rad = np.zeros((len(reaches_m), count))
        self._bends_m = np.zeros((len(reaches_m), count, count))  # its acceleration, as a quadratic form
        for row, (link, reach_m) in enumerate(reaches_m.items()):
            while joint := joint_above.get(link):
                for name in reversed(tree.variables_of.get(joint.name, [joint.name] if joint.name in gains else [])):
                    if tree.joints[name].type == "prismatic":
                        self._levers_m[row] += gains[name]
                        reach_m += abs(values[name][0]) + gains[name] @ extents
                        continue
                    turn_rad = gains[name] * (_RAD_PER_QUATERNION if tree.joints[name].type == QUATERNION else 1)
                    # The centripetal term, and Coriolis's for all that moves further out.
                    self._bends_m[row] += np.outer(turn_rad, turn_rad * reach_m + 2 * self._levers_m[row])
                    self._levers_m[row] += turn_rad * reach_m
                    self._turns_rad[row] += turn_rad
                reach_m += np.linalg.norm(joint.parent_from_joint[:3, 3])
                link = joint.parent
