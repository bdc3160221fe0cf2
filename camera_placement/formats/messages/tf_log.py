"""Gather TF messages, and find in them where a frame is, or how a planar or floating joint moves."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_TRAJECTORY_POINTS
from camera_placement.formats.messages.joint_states import State, seconds_of
from camera_placement.formats.motion.free_joints import JointInTf, rotations_at, transform_variables
from camera_placement.scene.kinematics import rotations_of
from camera_placement.scene.scene import poses_of

_Array = NDArray[np.float64]

# The columns of an edge's rows that can serve as its clock.
_BY_STAMP = 0
_BY_ARRIVAL = 1


@dataclass(eq=False)
class _Edge:
    """The transforms of one frame in its parent: rows of stamp, arrival, x, y, z and a quaternion."""

    parent: str
    child: str
    is_static: bool
    numbers: "array[float]" = field(default_factory=lambda: array("d"))
    has_other_parents: bool = False

    @property
    def rows(self) -> _Array:
        return np.reshape(self.numbers, (-1, 9))

    def poses_at(self, times_s: _Array, clock: int) -> _Array:
        """Return (times, 4, 4) poses, by the times in the column `clock`."""
        rows = self.rows[-1:] if self.is_static else self.rows
        if self.has_other_parents or not np.isfinite(rows).all():
            raise InputError(f"in TF, '{self.child}' has more than one parent, or a transform that is not finite")
        known_s, firsts = np.unique(rows[:, clock], return_index=True)
        positions_m = np.column_stack([np.interp(times_s, known_s, column) for column in rows[firsts, 2:5].T])
        return poses_of(rotations_at(known_s, rotations_of(rows[firsts, 5:], self.child), times_s), positions_m)


class _Route(NamedTuple):
    """The edges from the nearest common ancestor down to a frame, and down to a target frame."""

    to_frame: list[_Edge]
    to_target: list[_Edge]

    @property
    def edges(self) -> list[_Edge]:
        return self.to_target + self.to_frame

    def target_from_frame(self, times_s: _Array, clock: int) -> _Array:
        top_from_target = _composed(self.to_target, times_s, clock)
        return np.linalg.inv(top_from_target) @ _composed(self.to_frame, times_s, clock)


class Lookup(NamedTuple):
    """Where a frame is in a target frame.

    Attributes:
        target_from_frame: Its (4, 4) pose.
        frames: The frames whose transforms to their parents were used.
        is_static: Whether all those transforms came from `/tf_static`.
    """

    target_from_frame: _Array
    frames: frozenset[str]
    is_static: bool


class TfLog:
    """Collects the messages of `/tf` and `/tf_static`, from a bag or live.

    tf2's own buffer cannot tell whose a transform is, and optimizer_node's planned poses must not pass for real ones.
    """

    def __init__(self) -> None:
        self._edges: dict[str, _Edge] = {}

    @property
    def frames(self) -> list[str]:
        """Every frame, those at the top first."""
        return list(dict.fromkeys([*(edge.parent for edge in self._edges.values()), *self._edges]))

    def add(self, transforms: Iterable[Any], arrival_s: float, is_static: bool) -> None:
        """Take the `TransformStamped`s of one message."""
        for stamped in transforms:
            parent = stamped.header.frame_id.lstrip("/")
            child = stamped.child_frame_id.lstrip("/")
            edge = self._edges.get(child)
            if edge is None or (edge.is_static and not is_static):
                edge = self._edges[child] = _Edge(parent, child, is_static)
            elif is_static and not edge.is_static:
                continue  # robot_state_publisher may give a fixed stand-in for a joint that something else moves.
            edge.has_other_parents |= edge.parent != parent
            if len(edge.numbers) >= 9 * MAX_TRAJECTORY_POINTS:
                raise InputError(f"has more transforms of '{child}' than the limit of {MAX_TRAJECTORY_POINTS:,}")

            stamp_s = seconds_of(stamped.header.stamp)
            shift, turn = stamped.transform.translation, stamped.transform.rotation
            edge.numbers.extend([stamp_s, arrival_s, shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, turn.w])

    def set_latest(self, transforms: Iterable[Any], is_static: bool) -> None:
        """Keep only the last word on each frame, as a listener does. Another thread may `look_up` meanwhile."""
        for stamped in transforms:
            latest = TfLog()
            latest.add([stamped], 0, is_static)
            self._edges = self._edges | latest._edges

    def look_up(self, frame: str, target: str) -> Lookup | None:
        """Return where `frame` is in `target` by `set_latest`, or None if no transforms connect them yet."""
        route = self._route(frame, target)
        if route is None:
            return None
        target_from_frame = route.target_from_frame(np.zeros(1), _BY_ARRIVAL)[0]
        frames = frozenset(edge.child for edge in route.edges)
        return Lookup(target_from_frame, frames, all(edge.is_static for edge in route.edges))

    def states(self, joint: JointInTf) -> Iterator[State]:
        """Yield a joint's transform at each message of the busiest frame between its links, if any of those moves."""
        route = self._route(joint.child_frame, joint.parent_frame)
        moving = [edge for edge in route.edges if not edge.is_static] if route else []
        if route is None or not moving:
            return

        ticks = max(moving, key=lambda edge: len(edge.numbers)).rows[:, :2]
        clock = _BY_STAMP if all(edge.rows[:, _BY_STAMP].all() for edge in moving) else _BY_ARRIVAL
        poses = np.linalg.inv(joint.parent_from_joint) @ route.target_from_frame(ticks[:, clock], clock)
        transforms = np.column_stack([poses[:, :3, 3], Rotation.from_matrix(poses[:, :3, :3]).as_quat()])
        names = transform_variables(joint.name)
        for (stamp_s, arrival_s), transform in zip(ticks.tolist(), transforms.tolist(), strict=True):
            yield State(names, transform, stamp_s, arrival_s)

    def _route(self, frame: str, target: str) -> _Route | None:
        """Return the edges between two frames, or None if they are in different trees."""
        edges = self._edges
        above_frame = _ancestors(frame, edges)
        above_target = _ancestors(target, edges)
        if above_frame[0] != above_target[0]:
            return None
        return _Route(
            to_frame=[edges[name] for name in above_frame if name not in above_target],
            to_target=[edges[name] for name in above_target if name not in above_frame],
        )


def _ancestors(frame: str, edges: Mapping[str, _Edge]) -> list[str]:
    """Return the frames from the top of a frame's tree down to itself."""
    chain = [frame]
    while chain[0] in edges:
        parent = edges[chain[0]].parent
        if parent in chain:
            raise InputError(f"TF has a loop: {' -> '.join([parent, *chain])}")
        chain.insert(0, parent)
    return chain


def _composed(chain: Sequence[_Edge], times_s: _Array, clock: int) -> _Array:
    poses = np.tile(np.eye(4), (len(times_s), 1, 1))
    for edge in chain:
        poses = poses @ edge.poses_at(times_s, clock)
    return poses
