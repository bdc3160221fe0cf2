"""Match a motion file with a URDF's joints, and put it on the cell's clock."""

from collections.abc import Collection
from pathlib import Path

from camera_placement.config.motion import TrajectoryConfig
from camera_placement.errors import InputError, blame, unknown
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.motion.free_joints import joints_in_tf, with_planar_variables
from camera_placement.formats.motion.reading import read_recording
from camera_placement.formats.motion.recording import Recording, unwrapped
from camera_placement.loading.motion.fanuc import warn_of_coupling, with_coupling_undone
from camera_placement.loading.motion.joint_units import SI_PER_UNIT, unit_of
from camera_placement.loading.motion.plausibility import (
    warn_of_excess_speed,
    warn_of_slow_clock,
    warn_of_two_publishers,
)
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.motion import Playback
from camera_placement.scene.trajectory import Trajectory


def read_playbacks(
    path: Path, entry: TrajectoryConfig, tree: KinematicTree, context: ReadContext, played: Collection[str] = ()
) -> list[Playback]:
    """Read a motion file.

    Args:
        path: The file, or a bag's folder.
        entry: The cell file's entry for it.
        tree: The URDF whose joints it moves.
        context: Takes the notes.
        played: The joints that something else moves already. They are not sought in a bag's TF.

    Returns:
        One playback for each joint, in metres and radians, under the URDF's names.
    """
    known_joints = [joint.removeprefix(entry.prefix) for joint in tree.settable if joint.startswith(entry.prefix)]
    recording = read_recording(path, entry, known_joints, context, joints_in_tf(entry, tree, played))
    with blame(path):
        recording = with_planar_variables(recording, entry.prefix, tree, context)
        tracks = _matched_tracks(path.name, recording, entry, tree, context)
        if entry.j23_factor:
            tracks = with_coupling_undone(tracks, entry.j23_factor, tree)
        end_s = max(track.times_s[-1] for track in tracks)
        from_s, to_s = entry.window or (0.0, end_s)
        if from_s and from_s >= end_s:
            raise InputError(f"window: begins at {from_s:g} s, and the file ends {end_s:g} s after its start")
    if to_s > end_s:
        context.note(f"{path.name} ends at {end_s:g} s, before its window does")
    _warn_of_the_implausible(path.name, recording, tracks, entry, tree, context)
    return [Playback(track, from_s, min(to_s, end_s), entry.delay) for track in tracks]


def supplied_playback(trajectory: Trajectory, tree: KinematicTree, context: ReadContext) -> Playback:
    """Play the whole of a trajectory that a program supplies. As with a plan in a file, a seeming wrap is warned of."""
    for joint, positions in zip(trajectory.joint_names, trajectory.positions.T, strict=True):
        if joint in tree.joints and tree.joints[joint].type == "continuous":
            unwrapped(joint, positions, context, is_log=False)
    return Playback(trajectory, 0, trajectory.times_s[-1])


def _matched_tracks(
    file_name: str, recording: Recording, entry: TrajectoryConfig, tree: KinematicTree, context: ReadContext
) -> list[Trajectory]:
    """Return a track for each joint that the entry takes, in metres and radians, under the URDF's name."""
    places = {name: (track, index) for track in recording.tracks for index, name in enumerate(track.joint_names)}
    tracks = []
    readings = []
    for name in _chosen_joints(file_name, list(places), entry, context):
        joint = entry.prefix + name
        try:
            tree.require_movable(joint)
        except InputError as error:
            raise InputError(f"{error}; `prefix` renames joints, and `ignore_joints` leaves them out") from None

        track, index = places[name]
        unit = unit_of(joint, track.positions[:, index], recording, entry, tree, context)
        positions = track.positions[:, index] * SI_PER_UNIT[unit]
        if tree.joints[joint].type == "continuous":
            positions = unwrapped(joint, positions, context, is_log=recording.is_log, entry=entry)
        velocities = track.velocities[:, [index]] * SI_PER_UNIT[unit]
        accelerations = track.accelerations[:, [index]] * SI_PER_UNIT[unit]
        tracks.append(Trajectory(track.source, (joint,), track.times_s, positions[:, None], velocities, accelerations))
        if name in recording.columns:
            readings.append(f"{recording.columns[name].label} is {joint} in {unit}")
    if readings:
        context.note(f"{file_name}: {', '.join(readings)}")
    return tracks


def _chosen_joints(file_name: str, present: list[str], entry: TrajectoryConfig, context: ReadContext) -> list[str]:
    for name in entry.joints:
        if name not in present and name not in entry.ignore_joints:
            raise InputError(f"joints: in this file, {unknown('joint', name, present)}")
    not_ignored = [name for name in present if name not in entry.ignore_joints]
    chosen = [name for name in not_ignored if name in entry.joints or not entry.joints]
    if not chosen:
        raise InputError("moves no joint")
    if unlisted := [name for name in not_ignored if name not in chosen]:
        context.note(f"{file_name}: these joints are not in `joints`, and were not used: {', '.join(unlisted)}")
    return chosen


def _warn_of_the_implausible(
    file_name: str,
    recording: Recording,
    tracks: list[Trajectory],
    entry: TrajectoryConfig,
    tree: KinematicTree,
    context: ReadContext,
) -> None:
    if recording.columns and entry.j23_factor is None:
        warn_of_coupling(file_name, tracks, tree, context)
    if not recording.is_timed:
        return
    if recording.seconds_are_assumed:
        warn_of_slow_clock(file_name, tracks, tree, context)
    # Two publishers also make a joint too fast, which would point to the wrong cause.
    if not (recording.is_log and warn_of_two_publishers(file_name, tracks, context)):
        warn_of_excess_speed(file_name, tracks, tree, context)
