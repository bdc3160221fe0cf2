"""Bring a joint's positions to radians or metres."""

import math

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.motion import TrajectoryConfig
from camera_placement.config.units import METRES_PER, RADIANS_PER
from camera_placement.errors import InputError, unknown
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.motion.recording import Recording
from camera_placement.scene.kinematics import QUATERNION, KinematicTree

SI_PER_UNIT = METRES_PER | RADIANS_PER

_TURN_RAD = 2 * math.pi
_TWO_TURNS_DEG = 720
_SLACK_RAD = 0.5  # How far a log in radians may pass a joint's limits, or a full turn.
_SHORTEST_TRAVEL_M = 0.1
_UNSTATED_TRAVEL_M = 10


def unit_of(
    joint: str,
    positions: NDArray[np.float64],
    recording: Recording,
    entry: TrajectoryConfig,
    tree: KinematicTree,
    context: ReadContext,
) -> str:
    """Decide the unit of a joint's positions: the cell file's, else its heading's, else metres or radians.

    Args:
        joint: The joint's name in the URDF.
        positions: Its positions as the file has them.
        recording: What the file holds.
        entry: The cell file's entry for the file.
        tree: The URDF.
        context: Takes a warning if radians are doubtful.

    Returns:
        A key of `SI_PER_UNIT`.

    Raises:
        InputError: If two stated units disagree, or none is stated and the values only make sense in another.
    """
    joint_type = tree.joints[joint].type
    if joint_type == QUATERNION:
        return "rad"  # It has no unit, and this one leaves it as it is.
    key = "length_unit" if joint_type == "prismatic" else "angle_unit"
    valid_units = METRES_PER if joint_type == "prismatic" else RADIANS_PER
    chosen: str | None = getattr(entry, key)
    column = recording.columns.get(joint.removeprefix(entry.prefix))
    stated = column.unit if column else ""

    if chosen and stated in valid_units and stated != chosen:
        raise InputError(f"{key}: is {chosen}, but the heading of '{joint}' says {stated}")
    if stated.startswith(("puls", "count", "inc")) and stated != "inch":
        raise InputError(f"'{joint}' is logged in encoder {stated}; convert it to {' or '.join(valid_units)}")
    if unit := chosen or stated:
        if unit not in valid_units:
            raise InputError(f"{joint_type} joint '{joint}': {unknown('unit', unit, valid_units)}; set `{key}`")
        return unit

    limits = tree.limits(joint)
    reach = max(map(abs, limits)) if limits else None
    largest = np.abs(positions).max()
    if joint_type == "prismatic":
        if largest > 10 * (max(reach, _SHORTEST_TRAVEL_M) if reach else _UNSTATED_TRAVEL_M):
            raise InputError(f"'{joint}' reaches {largest:g}, too far for metres; set `length_unit: mm`, or `m`")
        return "m"
    if joint_type == "continuous":
        _doubt_radians_without_limits(joint, positions, recording, context)
    elif largest > max(_TURN_RAD, reach or 0) + _SLACK_RAD:
        raise _looks_like_degrees(joint, largest)
    return "rad"


def _doubt_radians_without_limits(
    joint: str, positions: NDArray[np.float64], recording: Recording, context: ReadContext
) -> None:
    """A continuous joint can reach any angle, but a log seldom misses a whole turn of it."""
    largest = np.abs(positions).max()
    skips_a_turn = recording.is_log and np.abs(np.diff(positions)).max(initial=0) > _TURN_RAD + 0.1
    if skips_a_turn and largest <= _TWO_TURNS_DEG:
        raise _looks_like_degrees(joint, largest)

    doubt = f"'{joint}' reaches {largest:g}, taken as radians; if it is degrees, set `angle_unit: deg`"
    if skips_a_turn:
        context.warn(doubt)
    elif largest > 2 * _TURN_RAD:
        context.note(doubt)


def _looks_like_degrees(joint: str, largest: float) -> InputError:
    if largest > 10 * _TWO_TURNS_DEG:
        return InputError(
            f"'{joint}' reaches {largest:g}, which looks like encoder pulses or fractions of a degree; "
            "convert them, and set `angle_unit: deg`"
        )
    return InputError(f"'{joint}' reaches {largest:g}, which looks like degrees; set `angle_unit: deg`, or `rad`")
