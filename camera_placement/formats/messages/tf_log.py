"""Gather TF messages, and find in them the motion of planar and floating joints."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_TRAJECTORY_POINTS
from camera_placement.formats.messages.joint_states import State, seconds_of
from camera_placement.formats.motion.free_joints import JointInTf, rotations_at, transform_variables
from camera_placement.scene.kinematics import rotations_of

_Array = NDArray[np.float64]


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
        """Return (times, 4, 4) poses, going by the stamps if `clock` is 0, and by the arrivals if it is 1."""
        rows = self.rows[-1:] if self.is_static else self.rows
        if self.has_other_parents or not np.isfinite(rows).all():
            raise InputError(f"in TF, '{self.child}' has more than one parent, or a transform that is not finite")
        known_s, firsts = np.unique(rows[:, clock], return_index=True)
        poses = np.tile(np.eye(4), (len(times_s), 1, 1))
        poses[:, :3, 3] = np.column_stack([np.interp(times_s, known_s, column) for column in rows[firsts, 2:5].T])
        poses[:, :3, :3] = rotations_at(known_s, rotations_of(rows[firsts, 5:], self.child), times_s).as_matrix()
        return poses


class TfLog:
    """Collects the messages of `/tf` and `/tf_static`."""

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

    def states(self, joint: JointInTf) -> Iterator[State]:
        """Yield a joint's transform at each message of the busiest frame between its links, if any of those moves."""
        to_parent, to_child = self._chain(joint.parent_frame), self._chain(joint.child_frame)
        tops = [
            chain[0].parent if chain else frame
            for chain, frame in [(to_parent, joint.parent_frame), (to_child, joint.child_frame)]
        ]
        shared = set(to_parent) & set(to_child)
        moving = [edge for edge in to_parent + to_child if edge not in shared and not edge.is_static]
        if tops[0] != tops[1] or not moving:
            return

        ticks = max(moving, key=lambda edge: len(edge.numbers)).rows[:, :2]
        clock = 0 if all(edge.rows[:, 0].all() for edge in moving) else 1
        top_from_parent, top_from_child = (
            _composed([edge for edge in chain if edge not in shared], ticks[:, clock], clock)
            for chain in (to_parent, to_child)
        )
        poses = np.linalg.inv(top_from_parent @ joint.parent_from_joint) @ top_from_child
        transforms = np.column_stack([poses[:, :3, 3], Rotation.from_matrix(poses[:, :3, :3]).as_quat()])
        names = transform_variables(joint.name)
        for (stamp_s, arrival_s), transform in zip(ticks.tolist(), transforms.tolist(), strict=True):
            yield State(names, transform, stamp_s, arrival_s)

    def _chain(self, frame: str) -> list[_Edge]:
        """Return the edges from the top of the tree down to a frame."""
        chain: list[_Edge] = []
        while frame in self._edges:
            if len(chain) > len(self._edges):
                raise InputError(f"in TF, frames are each other's parents in a circle, through '{frame}'")
            chain.insert(0, self._edges[frame])
            frame = chain[0].parent
        return chain


def _composed(chain: Sequence[_Edge], times_s: _Array, clock: int) -> _Array:
    poses = np.tile(np.eye(4), (len(times_s), 1, 1))
    for edge in chain:
        poses = poses @ edge.poses_at(times_s, clock)
    return poses
