"""Poses within joint limits, for a robot that has no trajectory yet."""

import math
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.motion import RandomPosesConfig
from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.scene.kinematics import QUATERNION, KinematicTree


def random_positions(
    config: RandomPosesConfig, tree: KinematicTree, taken: Collection[str], steps: int, context: ReadContext
) -> dict[str, NDArray[np.float64]]:
    """Draw a Latin hypercube: each joint visits each of `steps` equal parts of its range once.

    Args:
        config: The cell file's `random_poses`.
        tree: The joints and their limits.
        taken: The joints that trajectories move, or that are held.
        steps: The number of poses.
        context: Is told of limits that are set aside.

    Returns:
        The (steps,) positions of each joint that is drawn. There are none if no joint is left to move.
    """
    joints = config.joints or [name for name in tree.movable if name not in taken and tree.joints[name].mimic is None]
    for joint in [*joints, *config.limits]:
        tree.require_movable(joint)
        if tree.joints[joint].type == QUATERNION:
            raise InputError(f"'{joint}' is part of a quaternion, and cannot be drawn at random")
        if joint in taken:
            raise InputError(f"joint '{joint}' is already moved by a trajectory, or held by cell.joint_positions")
        if joint not in joints:
            raise InputError(f"limits: joint '{joint}' is not among those drawn")

    random = np.random.default_rng(config.seed)
    positions = {}
    for joint in joints:
        lowest, highest = config.limits.get(joint) or _range_of(joint, tree, context)
        shares = (random.permutation(steps) + random.random(steps)) / steps
        positions[joint] = lowest + shares * (highest - lowest)
    return positions


def _range_of(name: str, tree: KinematicTree, context: ReadContext) -> tuple[float, float]:
    """Return the lowest and highest position that the URDF allows a joint."""
    if limits := tree.limits(name):
        return limits

    joint = tree.joints[name]
    written = None if joint.type == "continuous" else joint.limits
    if written is not None and written[0] == written[1] != 0:
        return written  # It is locked.
    if joint.type == "prismatic":
        raise InputError(f"joint '{name}' has no limits in the URDF; give them under `limits`")
    if written is not None and written[0] >= written[1]:
        # CAD exporters write 0 and 0 where there are no limits, and others write it to lock a joint.
        context.warn(
            f"joint '{name}' has the limits {written[0]:g} to {written[1]:g}, which random_poses sets aside: it takes "
            "any angle; if it is locked, hold it with cell.joint_positions"
        )
    return -math.pi, math.pi
