"""How far a fitted pose may be from the true one.

Thousands of pixels would average any noise away, but a depth camera's errors are not noise: neighbouring pixels err
together, and do so again in the next frame. So two errors are assumed, each as large as the fit's residual s:

- every patch of space has an offset of its own, shared by all frames;
- all depths are scaled by one factor, which moves the median point by s.

An error e of the pairs moves the pose by A^-1 J^T W e, with the slopes J, the weights W and A = J^T W J. The covariance
is the sum of these moves' outer products.
"""

import math
from typing import NamedTuple

import numpy as np

from camera_placement.commissioning.locating.alignment import FEWEST_PAIRS, Pairs
from camera_placement.commissioning.locating.comparison import depth_scale

_PATCH_M = 0.2
_LEAST_RESIDUAL_M = 0.001  # the step of a 16-bit depth image
_DEVIATIONS_IN_MEDIAN = 1.4826  # of a normal distribution's absolute values
_DEVIATIONS_AT_95_PERCENT = 2.8  # the radius that holds 95 % of a normal distribution in three dimensions
_LEAST_EIGENVALUE_RATIO = 1e-9


class Uncertainty(NamedTuple):
    """Radii of about 95 % confidence, in the least certain direction. They are infinite if the pose is free to move."""

    position_m: float
    angle_deg: float


def uncertainty_of(pairs: Pairs) -> Uncertainty:
    """Estimate the uncertainty of the pose that some pairs hold in place."""
    matrix, _ = pairs.normal_equations(pairs.normals)
    eigenvalues = np.linalg.eigvalsh(matrix)
    if len(pairs.weights) < FEWEST_PAIRS or eigenvalues[0] <= _LEAST_EIGENVALUE_RATIO * eigenvalues[-1]:
        return Uncertainty(math.inf, math.inf)

    residual_m = max(_DEVIATIONS_IN_MEDIAN * float(np.median(abs(pairs.scaled_errors_m))), _LEAST_RESIDUAL_M)
    depths_m = pairs.points_m[:, 2]
    errors_m = residual_m * depth_scale(depths_m)
    # A row for each pair: how the pose moves if its reading moves by one metre along the normal.
    pose_per_m = (pairs.slopes(pairs.normals) * pairs.weights[:, None]) @ np.linalg.inv(matrix)

    patches, patch_of_pair = np.unique(np.floor(pairs.points_m / _PATCH_M), axis=0, return_inverse=True)
    moves_by_patch = np.zeros((len(patches), 6))
    np.add.at(moves_by_patch, patch_of_pair.ravel(), pose_per_m * errors_m[:, None])

    scale_error = np.median(errors_m) / np.median(depths_m)
    move_by_scale = scale_error * (pairs.normals * pairs.points_m).sum(axis=1) @ pose_per_m

    moves = np.vstack([moves_by_patch, move_by_scale])
    angle_rad = np.linalg.norm(moves[:, :3], ord=2)
    position_m = np.linalg.norm(moves[:, 3:], ord=2)
    return Uncertainty(
        position_m=_DEVIATIONS_AT_95_PERCENT * float(position_m),
        angle_deg=_DEVIATIONS_AT_95_PERCENT * math.degrees(angle_rad),
    )
