"""Poses and transforms from messages, as matrices."""

import numpy as np
from geometry_msgs.msg import Point, Pose, Quaternion, Transform, Vector3
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.api import InputError


def matrix_of_pose(pose: Pose) -> NDArray[np.float64]:
    """Return the (4, 4) `parent_from_child` of a child's pose in its parent's frame."""
    return _matrix(pose.position, pose.orientation)


def matrix_of_transform(transform: Transform) -> NDArray[np.float64]:
    """Return the (4, 4) `parent_from_child` of a transform."""
    return _matrix(transform.translation, transform.rotation)


def _matrix(position_m: Point | Vector3, turn: Quaternion) -> NDArray[np.float64]:
    xyz_m = [position_m.x, position_m.y, position_m.z]
    xyzw = [turn.x, turn.y, turn.z, turn.w]
    if not np.isfinite([*xyz_m, *xyzw]).all():
        raise InputError("a pose is not finite")
    if not any(xyzw):
        raise InputError("a pose has a quaternion of length 0")
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_quat(xyzw).as_matrix()
    matrix[:3, 3] = xyz_m
    return matrix
