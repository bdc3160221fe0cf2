"""Planar and floating joints, which messages move by whole transforms and not by single positions."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation, Slerp

from camera_placement.config.motion import TrajectoryConfig
from camera_placement.errors import InputError, unknown
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.motion.recording import Recording
from camera_placement.scene.kinematics import VARIABLES, KinematicTree, rotations_of
from camera_placement.scene.trajectory import Trajectory

_Array = NDArray[np.float64]

_OFF_THE_PLANE = 0.05  # metres or radians


def transform_variables(joint: str) -> list[str]:
    """Return the names under which a reader records the seven numbers of a transform, whatever the joint's type."""
    return [f"{joint}/{suffix}" for suffix in VARIABLES["floating"]]


@dataclass(frozen=True, eq=False)
class JointInTf:
    """A planar or floating joint to seek in TF.

    Attributes:
        name: The joint, as the file would name it.
        parent_frame: The frame of its parent link.
        child_frame: The frame of its child link.
        parent_from_joint: Its (4, 4) origin, which TF includes and its variables do not.
    """

    name: str
    parent_frame: str
    child_frame: str
    parent_from_joint: _Array


def joints_in_tf(entry: TrajectoryConfig, tree: KinematicTree, played: Collection[str]) -> list[JointInTf]:
    """Return the planar and floating joints that an entry of `trajectories` may still move."""
    ends = [link for name in tree.variables_of for link in (tree.joints[name].parent, tree.joints[name].child)]
    for link in entry.tf_frames:
        if link not in ends:
            raise InputError(f"tf_frames: {unknown('link at a planar or floating joint', link, ends)}")

    wanted = []
    for name, variables in tree.variables_of.items():
        own = {variable.removeprefix(entry.prefix) for variable in (name, *variables)}
        is_unwanted = own & set(entry.ignore_joints) or (entry.joints and not own & set(entry.joints))
        if name.startswith(entry.prefix) and not is_unwanted and not set(variables) & set(played):
            joint = tree.joints[name]
            frames = [
                entry.tf_frames.get(link, link.removeprefix(entry.prefix)) for link in (joint.parent, joint.child)
            ]
            parent, child = (frame.lstrip("/") for frame in frames)
            wanted.append(JointInTf(name.removeprefix(entry.prefix), parent, child, joint.parent_from_joint))
    return wanted


def rotations_at(known_times_s: _Array, rotations: Rotation, times_s: _Array) -> Rotation:
    """Interpolate rotations, holding the first and the last outside their span."""
    if len(known_times_s) == 1:
        return rotations[np.zeros(len(times_s), int)]
    return Slerp(known_times_s, rotations)(np.clip(times_s, known_times_s[0], known_times_s[-1]))


def with_planar_variables(recording: Recording, prefix: str, tree: KinematicTree, context: ReadContext) -> Recording:
    """Turn the transforms that a recording has for planar joints into their x, y and theta."""
    for name in tree.variables_of:
        joint = name.removeprefix(prefix)
        variables = transform_variables(joint)
        tracks = [track for track in recording.tracks if set(track.joint_names) & set(variables)]
        if tree.joints[name].type != "planar" or not tracks:
            continue
        columns = {key: track.positions[:, index] for track in tracks for index, key in enumerate(track.joint_names)}
        if columns.keys() != set(variables) or len({track.times_s.tobytes() for track in tracks}) > 1:
            raise InputError(f"the planar joint '{joint}' is moved by {', '.join(tree.variables_of[name])}")

        transforms = np.column_stack([columns[key] for key in variables])
        rotations = rotations_of(transforms[:, 3:], joint).as_matrix()
        tilts_rad = np.arccos(rotations[:, 2, 2].clip(-1, 1))
        if max(np.abs(transforms[:, 2]).max(), tilts_rad.max()) > _OFF_THE_PLANE:
            context.warn(f"'{joint}' is planar, so the height and tilt in its motion were dropped; is it floating?")
        headings_rad = np.unwrap(np.arctan2(rotations[:, 1, 0], rotations[:, 0, 0]))

        planar_names = tuple(f"{joint}/{suffix}" for suffix in VARIABLES["planar"])
        positions = np.column_stack([transforms[:, :2], headings_rad])
        planar = Trajectory(tracks[0].source, planar_names, tracks[0].times_s, positions)
        recording = replace(recording, tracks=[*(track for track in recording.tracks if track not in tracks), planar])
    return recording
