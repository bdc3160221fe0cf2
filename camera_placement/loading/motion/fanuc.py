"""FANUC's coupled third axis.

A FANUC controller gives J3 as the forearm's angle from the horizontal. A URDF measures its third joint from the
upper arm, so joint_3 = J3 + J2. FANUC's ROS drivers convert, but a log taken from the controller does not.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.scene.description import MeshFile
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.trajectory import Trajectory

# The make, or a model such as LR Mate 200iD, CRX-10iA, M-20iB or R-2000iC.
_FANUC = re.compile(r"fanuc|lr[-_ ]?mate|arc[-_ ]?mate|(?<![a-z])(?:crx|cr|m|r)[-_]?\d{1,4}i[a-d]", re.IGNORECASE)


def with_coupling_undone(tracks: Sequence[Trajectory], factor: float, tree: KinematicTree) -> list[Trajectory]:
    """Add `factor` times the second axis to the third.

    Args:
        tracks: A log's motion, one joint to a track, in radians and under the URDF's names.
        factor: The cell file's `j23_factor`.
        tree: The URDF.
    """
    by_joint = {track.joint_names[0]: track for track in tracks}
    pairs = _second_and_third_axes(by_joint, tree)
    if not pairs:
        raise InputError("j23_factor: needs a file that moves the first three axes of an arm")
    for second, third in pairs:
        track = by_joint[third]
        second_rad = by_joint[second].sample(track.times_s)[second]
        by_joint[third] = replace(track, positions=track.positions + factor * second_rad[:, None])
    return list(by_joint.values())


def warn_of_coupling(name: str, tracks: Sequence[Trajectory], tree: KinematicTree, context: ReadContext) -> None:
    """Warn if a table, which messages call `name`, moves a robot that seems to be a FANUC."""
    for second, third in _second_and_third_axes({track.joint_names[0]: track for track in tracks}, tree):
        if _is_fanuc(third, tree):
            context.warn(
                f"this seems to be a FANUC robot, whose controller couples J3 to J2: '{third}' is J3 + J2. If {name} "
                f"holds the controller's angles, set `j23_factor: 1` to add '{second}'; else set `j23_factor: 0`"
            )


def _second_and_third_axes(moved: Mapping[str, Trajectory], tree: KinematicTree) -> list[tuple[str, str]]:
    """Find, in each arm, the third turning joint and the one above it.

    Joints are counted from the base, unless their names end in numbers. A turntable may carry the arm.
    """
    joint_above = {joint.child: joint for joint in tree.joints.values()}
    pairs = []
    for name in moved:
        chain = []
        joint = tree.joints.get(name)
        while joint is not None:
            if joint.type in ("revolute", "continuous"):
                chain.append(joint.name)
            joint = joint_above.get(joint.parent)
        if len(chain) < 2 or chain[0] != name or chain[1] not in moved:
            continue
        numbers = [re.findall(r"\d+", each)[-1:] for each in chain[:2]]
        if numbers == [["3"], ["2"]] or (not all(numbers) and len(chain) == 3):
            pairs.append((chain[1], name))
    return pairs


def _is_fanuc(joint: str, tree: KinematicTree) -> bool:
    description = tree.description
    forearm = next(link for link in description.links if link.name == tree.joints[joint].child)
    geometries = [shape.geometry for shape in forearm.visuals + forearm.collisions]
    meshes = [geometry.reference for geometry in geometries if isinstance(geometry, MeshFile)]
    file_name = description.source.rpartition("/")[2]
    return any(_FANUC.search(text) for text in [description.name, file_name, joint, forearm.name, *meshes])
