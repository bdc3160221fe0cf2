"""Play `JointTrajectory` messages as ROS 2's joint_trajectory_controller does."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.messages.joint_states import seconds_of
from camera_placement.formats.motion.recording import Recording
from camera_placement.scene.trajectory import Trajectory, Waypoint, segment_polynomial

# A plan stamped further from its arrival than this was stamped by another clock, such as a simulator's.
_LONGEST_WAIT_S = 60
# The old plan ends this long before the new one takes over, because two waypoints cannot share a time.
_HANDOVER_S = 1e-6
_SAME_POSITION = 1e-6  # Radians or metres: what rounding leaves between two copies of a point.


class PlanPoint(NamedTuple):
    """A `JointTrajectoryPoint`. Each list has a value for every joint, and the last two may be empty."""

    time_from_start_s: float
    positions: Sequence[float]
    velocities: Sequence[float] = ()
    accelerations: Sequence[float] = ()


class PlanMessage(NamedTuple):
    """A `JointTrajectory` on its way to a controller.

    Attributes:
        joint_names: The joints that it moves.
        points: Its waypoints.
        stamp_s: When its `time_from_start` begins to count. 0 means "on arrival".
        arrival_s: When the controller received it.
    """

    joint_names: Sequence[str]
    points: Sequence[PlanPoint]
    stamp_s: float = 0
    arrival_s: float = 0


def plan_of_message(message: Any, arrival_s: float = 0) -> PlanMessage:
    """Convert a `JointTrajectory` of rclpy or rosbags, which was received at `arrival_s`."""
    points = [
        PlanPoint(
            seconds_of(point.time_from_start),
            point.positions.tolist(),
            point.velocities.tolist(),
            point.accelerations.tolist(),
        )
        for point in message.points
    ]
    return PlanMessage(message.joint_names, points, seconds_of(message.header.stamp), arrival_s)


def trajectory_of_points(
    source: str, joint_names: Sequence[str], points: Sequence[PlanPoint], context: ReadContext
) -> Trajectory:
    """Check the points of one `JointTrajectory`, which messages call `source`.

    Points that all have the time 0 are put 1 s apart. A point that repeats the time and positions of the one before
    is dropped.
    """
    joint_count = len(joint_names)
    for index, point in enumerate(points):
        for key in ("positions", "velocities", "accelerations"):
            count = len(getattr(point, key))
            if count != joint_count and (count or key == "positions"):
                raise InputError(f"{source}.points[{index}].{key}: has {count} values for {joint_count} joints")

    if not _is_timed(points):
        context.note(f"{Path(source).name} has no times: its {len(points)} points were spaced 1 s apart")
        points = [PlanPoint(index, point.positions) for index, point in enumerate(points)]
    distinct = [point for index, point in enumerate(points) if not (index and _repeats(point, points[index - 1]))]
    if len(distinct) < len(points):
        context.note(f"{Path(source).name} repeats a point at the same time, and the copy was left out")

    not_given = [math.nan] * joint_count
    return Trajectory(
        source,
        tuple(joint_names),
        times_s=np.array([point.time_from_start_s for point in distinct]),
        positions=np.array([point.positions for point in distinct]),
        velocities=np.array([point.velocities or not_given for point in distinct]),
        accelerations=np.array([point.accelerations or not_given for point in distinct]),
    )


def recording_of_plans(path: Path, messages: Sequence[PlanMessage], context: ReadContext) -> Recording:
    """Work out the motion that one controller commands when it receives some plans. Time 0 is where the first plays.

    A plan replaces the one before as soon as it arrives, and the motion made until then stays. Its times count from its
    stamp. If its first point lies ahead, the joints go there from their present state. If that lies in the past, the
    plan is joined part of the way through. A plan that has already ended is ignored. Joints that it lacks stop.
    """
    messages = sorted((message for message in messages if message.points), key=lambda message: message.arrival_s)
    if not messages:
        raise InputError(f"{path}: has no points")

    waypoints_of: dict[str, list[Waypoint]] = {}
    for plan, start_s, arrival_s in _accepted_plans(path, messages, context):
        for joint in waypoints_of.keys() - set(plan.joint_names):
            _stop(waypoints_of[joint], arrival_s)
        for index, joint in enumerate(plan.joint_names):
            columns = (plan.positions[:, index], plan.velocities[:, index], plan.accelerations[:, index])
            planned = [Waypoint(*row) for row in zip(start_s + plan.times_s, *columns, strict=True)]
            _take_over(waypoints_of.setdefault(joint, []), planned, arrival_s)

    tracks = []
    for joint, waypoints in waypoints_of.items():
        times_s, positions, velocities, accelerations = np.array(waypoints).T[:, :, None]
        tracks.append(Trajectory(str(path), (joint,), times_s[:, 0], positions, velocities, accelerations))
    return Recording(tracks, is_log=False, is_timed=all(_is_timed(message.points) for message in messages))


def echoed_plans(path: Path, messages: Sequence[PlanMessage], context: ReadContext) -> Recording:
    """Do as `recording_of_plans` for plans whose arrivals are unknown. Each is taken to arrive at its stamp."""
    distinct = [message for index, message in enumerate(messages) if not index or message != messages[index - 1]]
    if len(distinct) > 1:
        if not all(message.stamp_s for message in distinct):
            raise InputError(
                f"{path}: holds {len(distinct)} plans, and no stamps to say when each began; keep one, or record a bag"
            )
        context.note(f"{path.name} holds {len(distinct)} plans, and each takes over at its stamp")
    return recording_of_plans(path, [message._replace(arrival_s=message.stamp_s) for message in distinct], context)


class _AcceptedPlan(NamedTuple):
    plan: Trajectory
    start_s: float  # When its `time_from_start` is 0.
    arrival_s: float


def _accepted_plans(path: Path, messages: Sequence[PlanMessage], context: ReadContext) -> list[_AcceptedPlan]:
    """Return the plans that a controller plays, with their times counted from when the first begins."""
    accepted = []
    for message in messages:
        plan = trajectory_of_points(str(path), message.joint_names, message.points, context)
        wait_s = message.stamp_s - message.arrival_s if message.stamp_s else 0
        if abs(wait_s) > _LONGEST_WAIT_S:
            context.note(f"{path.name} has plans stamped by another clock than the recorder's, which start on arrival")
            wait_s = 0
        if wait_s + plan.times_s[-1] < 0:
            context.warn(f"{path.name} has a plan that ended before it arrived, which was ignored, as by a controller")
            continue
        arrival_s = message.arrival_s - messages[0].arrival_s
        accepted.append(_AcceptedPlan(plan, arrival_s + wait_s, arrival_s))
    if not accepted:
        raise InputError(f"{path}: by their stamps, all its plans ended before they arrived, so none was played")

    # Where the robot waits for the first plan's stamp is unknown, so that wait is left out.
    zero_s = max(accepted[0].start_s, accepted[0].arrival_s)
    if len(accepted) > 1:
        zero_s = min(zero_s, accepted[1].arrival_s)
    return [_AcceptedPlan(plan, start_s - zero_s, max(arrival_s - zero_s, 0)) for plan, start_s, arrival_s in accepted]


def _take_over(waypoints: list[Waypoint], planned: list[Waypoint], now_s: float) -> None:
    """Make a joint's `waypoints` follow the `planned` ones from `now_s` on."""
    if planned[0].time_s <= now_s:
        first = [_state_at(planned, now_s)]
    elif waypoints:
        first = [_as_measured(waypoints, now_s)]
    else:
        first = []
    _end_before(waypoints, now_s)
    waypoints += first
    waypoints += [waypoint for waypoint in planned if waypoint.time_s > now_s]


def _stop(waypoints: list[Waypoint], now_s: float) -> None:
    """Make a joint stay where it is at `now_s`."""
    if waypoints[-1].time_s > now_s:
        _take_over(waypoints, [Waypoint(now_s, _state_at(waypoints, now_s).position)], now_s)


def _end_before(waypoints: list[Waypoint], now_s: float) -> None:
    """Cut off a joint's motion just before `now_s`. The curve up to there does not change."""
    if not waypoints:
        return
    end_s = now_s - _HANDOVER_S
    last = _state_at(waypoints, end_s)
    while waypoints and waypoints[-1].time_s >= end_s:
        waypoints.pop()
    if waypoints:
        waypoints.append(last)


def _as_measured(waypoints: list[Waypoint], now_s: float) -> Waypoint:
    """Return the state from which a controller sets off. Drivers report no acceleration, so it takes that as 0."""
    segment = _segment_at(waypoints, now_s)
    if segment is None:
        return Waypoint(now_s, _state_at(waypoints, now_s).position, velocity=0, acceleration=0)
    return _on_segment(*segment, now_s)._replace(acceleration=0)


def _state_at(waypoints: list[Waypoint], time_s: float) -> Waypoint:
    """Return a waypoint that can be put among `waypoints` at `time_s` without changing their curve."""
    segment = _segment_at(waypoints, time_s)
    if segment is None:
        held = waypoints[0] if time_s < waypoints[0].time_s else waypoints[-1]
        return Waypoint(time_s, held.position)

    start, end = segment
    state = _on_segment(start, end, time_s)
    if math.isnan(start.velocity + end.velocity):
        return Waypoint(time_s, state.position)
    if math.isnan(start.acceleration + end.acceleration):
        return Waypoint(time_s, state.position, state.velocity)
    return state


def _segment_at(waypoints: list[Waypoint], time_s: float) -> tuple[Waypoint, Waypoint] | None:
    """Return the waypoints before and after a time, or None if it is outside their span."""
    following = bisect_right(waypoints, time_s, key=lambda waypoint: waypoint.time_s)
    if following in (0, len(waypoints)):
        return None
    return waypoints[following - 1], waypoints[following]


def _on_segment(start: Waypoint, end: Waypoint, time_s: float) -> Waypoint:
    duration_s = end.time_s - start.time_s
    share = (time_s - start.time_s) / duration_s
    polynomial = segment_polynomial(start, end)
    return Waypoint(
        time_s,
        position=polyval(share, polynomial),
        velocity=polyval(share, polyder(polynomial)) / duration_s,
        acceleration=polyval(share, polyder(polynomial, 2)) / duration_s**2,
    )


def _is_timed(points: Sequence[PlanPoint]) -> bool:
    return len(points) < 2 or any(point.time_from_start_s for point in points)


def _repeats(point: PlanPoint, before: PlanPoint) -> bool:
    same_time = point.time_from_start_s == before.time_from_start_s
    return same_time and math.dist(point.positions, before.positions) < _SAME_POSITION
