"""The tree of links, and forward kinematics over many time steps at once."""

from collections import Counter
from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.errors import InputError, unknown
from camera_placement.scene.description import Description, Joint
from camera_placement.scene.scene import poses_of

# For each joint, its (time steps,) positions in radians or metres.
Positions = Mapping[str, NDArray[np.float64]]

_MOVABLE = ("revolute", "continuous", "prismatic")
_JOINT_TYPES = (*_MOVABLE, "fixed", "floating", "planar")
QUATERNION = "quaternion"  # the type of a variable that is neither a length nor an angle
# By the type of a joint: the ends of its variables' names, and the type of joint that each is like.
VARIABLES = {
    "planar": {"x": "prismatic", "y": "prismatic", "theta": "continuous"},
    "floating": {f"trans_{axis}": "prismatic" for axis in "xyz"} | {f"rot_{axis}": QUATERNION for axis in "xyzw"},
}
_QUATERNION_SLACK = 0.02  # Allows for numbers that were rounded to two decimals.
_NO_LIMIT = 1e9  # Files write a limit this large, or larger, where there is none.


class KinematicTree:
    """A checked tree of links.

    A planar or floating joint takes several positions, its *variables*, under MoveIt's names: `j/x`, `j/y` and
    `j/theta`, or `j/trans_x` to `j/trans_z` and the quaternion `j/rot_x` to `j/rot_w`.

    Attributes:
        description: What it was built from.
        links: The names of all links.
        joints: All joints, by name, and each variable as if it were a joint.
        variables_of: The variables of each planar or floating joint.
        movable: The names of the joints that take one position.
        root: The name of the link that has no parent.
    """

    def __init__(self, description: Description) -> None:
        self.description = description
        self._source = description.source
        self.links = [link.name for link in description.links]
        self.joints = {joint.name: joint for joint in description.joints}
        self.movable = [joint.name for joint in description.joints if joint.type in _MOVABLE]

        self._refuse_repeats("link", self.links)
        self._refuse_repeats("joint", [joint.name for joint in description.joints])
        for joint in description.joints:
            self._check_joint(joint)
        self.root, self._parents_first = self._root_and_ordered_joints()

        self.variables_of: dict[str, list[str]] = {}
        for joint in description.joints:
            for suffix, kind in VARIABLES.get(joint.type, {}).items():
                name = f"{joint.name}/{suffix}"
                self.variables_of.setdefault(joint.name, []).append(name)
                self.joints.setdefault(name, Joint(name, kind, joint.parent, joint.child, np.eye(4), joint.axis))

    @property
    def settable(self) -> list[str]:
        """The names that take a position: the `movable` joints, and all variables."""
        return [*self.movable, *(name for variables in self.variables_of.values() for name in variables)]

    @property
    def quaternions(self) -> list[list[str]]:
        """The x, y, z and w of each floating joint's rotation."""
        return [names[3:] for joint, names in self.variables_of.items() if self.joints[joint].type == "floating"]

    def require_whole_rotations(self, joints: Collection[str]) -> None:
        """Refuse joints among which there is only part of a quaternion."""
        for quaternion in self.quaternions:
            if 0 < len(lacking := [name for name in quaternion if name not in joints]) < len(quaternion):
                raise InputError(f"a rotation needs its whole quaternion, and lacks {', '.join(lacking)}")

    def require_movable(self, joint: str) -> None:
        """Refuse a name that is not a joint with one position."""
        if joint not in self.joints:
            raise InputError(unknown("joint", joint, self.settable))
        if joint in self.variables_of:
            kind = self.joints[joint].type
            raise InputError(f"joint '{joint}' is {kind}, and is moved by {', '.join(self.variables_of[joint])}")
        if self.joints[joint].type == "fixed":
            raise InputError(f"joint '{joint}' is {self.joints[joint].type}, and takes no position")

    def limits(self, name: str) -> tuple[float, float] | None:
        """Return a joint's lowest and highest position in radians or metres, or None if it has no limits."""
        joint = self.joints[name]
        if joint.type == "continuous" or joint.limits is None:
            return None
        lower, upper = joint.limits
        # CAD exporters write 0 and 0 where there are none.
        return (lower, upper) if -_NO_LIMIT < lower < upper < _NO_LIMIT else None

    def links_moved_by(self, joints: Collection[str]) -> set[str]:
        """Return the links below any of `joints`, or below a joint that mimics one of them."""
        moved: set[str] = set()
        for joint in self._parents_first:
            is_driven = any(name in joints for name in self.variables_of.get(joint.name) or self._mimic_chain(joint))
            if is_driven or joint.parent in moved:
                moved.add(joint.child)
        return moved

    def root_from_links(self, positions: Positions, steps: int) -> dict[str, NDArray[np.float64]]:
        """Compute the forward kinematics.

            root_from_child = root_from_parent @ parent_from_joint @ joint_from_child(position)

        Args:
            positions: The positions of some joints. The others follow the joint that they mimic, or are at 0.
            steps: The number of time steps.

        Returns:
            For each link, its (steps, 4, 4) poses in the root link's frame.
        """
        poses = {self.root: np.tile(np.eye(4), (steps, 1, 1))}
        for joint in self._parents_first:
            pose = poses[joint.parent] @ joint.parent_from_joint
            if joint.type in _MOVABLE:
                pose = pose @ _joint_from_child(joint, self.positions_of(joint.name, positions, steps))
            elif any(name in positions for name in self.variables_of.get(joint.name, ())):
                pose = pose @ self._moved_freely(joint, positions, steps)
            poses[joint.child] = pose
        return poses

    def _moved_freely(self, joint: Joint, positions: Positions, steps: int) -> NDArray[np.float64]:
        """Return the (steps, 4, 4) poses of a planar or floating joint's child in the joint's frame."""
        values = np.column_stack([self.positions_of(name, positions, steps) for name in self.variables_of[joint.name]])
        if joint.type == "planar":  # Like MoveIt, this takes no notice of the joint's axis.
            turns = Rotation.from_rotvec(np.outer(values[:, 2], [0, 0, 1]))
            return poses_of(turns, np.insert(values[:, :2], 2, 0, axis=1))
        return poses_of(rotations_of(values[:, 3:], joint.name), values[:, :3])

    def positions_of(self, name: str, positions: Positions, steps: int) -> NDArray[np.float64]:
        """Return a joint's (steps,) positions: those given, or those of the joint that it mimics, or its zero."""
        joint = self.joints[name]
        if joint.type == QUATERNION and name not in positions:
            return np.full(steps, float(name.endswith("w")))
        multiplier = 1.0
        offset = 0.0
        while joint.name not in positions and joint.mimic is not None and joint.type in _MOVABLE:
            offset += multiplier * joint.mimic.offset
            multiplier *= joint.mimic.multiplier
            joint = self.joints[joint.mimic.leader]
        return multiplier * positions.get(joint.name, np.zeros(steps)) + offset

    def _mimic_chain(self, joint: Joint) -> list[str]:
        """Return the names of a joint, of the joint that it mimics, and so on."""
        chain = [joint.name]
        while joint.mimic is not None and joint.type in _MOVABLE:
            leader = joint.mimic.leader
            if leader not in self.joints:
                raise self._error(f"joint '{joint.name}' mimics an {unknown('joint', leader, self.movable)}")
            if leader in chain:
                raise self._error(f"joints mimic each other in a circle: {' -> '.join([*chain, leader])}")
            chain.append(leader)
            joint = self.joints[leader]
        return chain

    def _check_joint(self, joint: Joint) -> None:
        if joint.type not in _JOINT_TYPES:
            raise self._error(f"joint '{joint.name}': {unknown('type', joint.type, _JOINT_TYPES)}")
        for link in (joint.parent, joint.child):
            if link not in self.links:
                raise self._error(f"joint '{joint.name}': {unknown('link', link, self.links)}")
        if joint.type in _MOVABLE and not np.linalg.norm(joint.axis) > 0:
            raise self._error(f"joint '{joint.name}': its axis has no length")
        self._mimic_chain(joint)  # Refuses a broken chain.

    def _root_and_ordered_joints(self) -> tuple[str, list[Joint]]:
        """Return the root link, and the joints with each one after those that carry it."""
        if not self.links:
            raise self._error("has no links (a file of xacro macros needs a top file that calls them)")
        joint_above: dict[str, str] = {}
        joints_below: dict[str, list[Joint]] = {link: [] for link in self.links}
        for joint in self.joints.values():
            if joint.child in joint_above:
                earlier = joint_above[joint.child]
                raise self._error(f"link '{joint.child}' is the child of '{earlier}' and of '{joint.name}'")
            joint_above[joint.child] = joint.name
            joints_below[joint.parent].append(joint)

        roots = [link for link in self.links if link not in joint_above]
        if len(roots) > 1:
            raise self._error(f"has {len(roots)} root links, which no joint connects: {', '.join(roots)}")

        ordered = list(joints_below[roots[0]]) if roots else []
        for joint in ordered:  # The list grows as it is walked.
            ordered.extend(joints_below[joint.child])
        unreached = sorted(set(joint_above) - {joint.child for joint in ordered})
        if unreached:
            raise self._error(f"joints form a cycle through the links {', '.join(unreached)}")
        return roots[0], ordered

    def _refuse_repeats(self, kind: str, names: list[str]) -> None:
        for name, count in Counter(names).items():
            if count > 1:
                raise self._error(f"more than one {kind} is named '{name}'")

    def _error(self, reason: str) -> InputError:
        return InputError(f"{self._source}: {reason}")


def rotations_of(quaternions: NDArray[np.float64], name: str) -> Rotation:
    """Return the rotations of (n, 4) quaternions x, y, z, w, or refuse them by a name if their length is not 1."""
    if np.any(np.abs(np.linalg.norm(quaternions, axis=1) - 1) > _QUATERNION_SLACK):
        raise InputError(f"the rotation of '{name}' is not a unit quaternion")
    return Rotation.from_quat(quaternions)


def _joint_from_child(joint: Joint, positions: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the (steps, 4, 4) slides along a joint's axis, or turns about it."""
    along_axis = np.outer(positions, joint.axis / np.linalg.norm(joint.axis))
    if joint.type == "prismatic":
        return poses_of(Rotation.identity(len(positions)), along_axis)
    return poses_of(Rotation.from_rotvec(along_axis))
