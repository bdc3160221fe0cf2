"""Find one camera's pose from its frames, and how far it may be from the true one, or say why that cannot be done."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.commissioning.locating.alignment import FEWEST_PAIRS, Pairs, align_finely, align_roughly
from camera_placement.commissioning.locating.evidence import (
    LEAST_SUPPORT,
    LEAST_SUPPORT_IN_A_DIRECTION,
    Evidence,
    evidence_for,
)
from camera_placement.commissioning.locating.image_pairs import AGREEMENT_M, CameraFrames, Transform, depth_scale
from camera_placement.scene.scene import poses_of

_ROUGH_PIXELS = 80_000
_ROUGH_FRAMES = 6
_START_TURN_DEG = 7
_START_SHIFT_M = 0.2
_SAME_POSE = (0.02, 1.0)  # metres and degrees
_FARTHEST_FROM_PLAN = (1.0, 30.0)  # Beyond this, a fit is more likely to be of a similar view than of this one.
_MOST_UNCERTAINTY = (0.25, 10.0)  # metres and degrees
_CLEAR_LEAD = 2  # The better of two poses must gain this many times what it loses, summed over the pixels.

_PATCH_M = 0.2
_LEAST_RESIDUAL_M = 0.001  # the step of a 16-bit depth image
_DEVIATIONS_IN_MEDIAN = 1.4826  # of a normal distribution's absolute values
_DEVIATIONS_AT_95_PERCENT = 2.8  # the radius that holds 95 % of a normal distribution in three dimensions
_LEAST_EIGENVALUE_RATIO = 1e-9


class Uncertainty(NamedTuple):
    """Radii of about 95 % confidence, in the least certain direction. They are infinite if the pose is free to move."""

    position_m: float
    angle_deg: float


class Location(NamedTuple):
    """The outcome of the search for one camera.

    Attributes:
        optical_from_world: The pose that fits best.
        uncertainty: How far the true pose may be from it.
        refusal: Why it cannot be trusted, or None if it can.
        left_out: The indices of the frames that were not used.
    """

    optical_from_world: Transform
    uncertainty: Uncertainty
    refusal: str | None
    left_out: tuple[int, ...] = ()


class _Candidate(NamedTuple):
    pose: Transform
    uncertainty: Uncertainty
    closeness: NDArray[np.float32]  # of every pixel in some frames: 1 on the model's surface, 0 if it disagrees


def locate(frames: CameraFrames, planned: Transform) -> Location:
    """Search for a camera's pose, from the `planned` optical_from_world and from several around it.

    The pose comes with its uncertainty, or with the reason to refuse it.
    """
    best, uncertainty = _search(frames, planned)
    evidence = evidence_for(frames, best)

    # A few frames that were paired with the wrong joints, or taken in motion, need not spoil the others.
    misfits = evidence.misfit_frames
    fitting = [index for index in frames.depths_m if index not in misfits]
    confirming = [index for index in fitting if evidence.robot_by_frame[index].confirms_robot]
    if not 0 < len(misfits) < len(confirming):
        return Location(best, uncertainty, _refusal(evidence, uncertainty, distance(best, planned)))

    frames = frames.only(fitting)
    best, uncertainty = _search(frames, planned)
    refusal = _refusal(evidence_for(frames, best), uncertainty, distance(best, planned))
    return Location(best, uncertainty, refusal, tuple(misfits))


def distance(first: Transform, second: Transform) -> tuple[float, float]:
    """Return the metres and the degrees between two poses, each given as `optical_from_world`."""
    between = first @ np.linalg.inv(second)
    return float(np.linalg.norm(between[:3, 3])), math.degrees(Rotation.from_matrix(between[:3, :3]).magnitude())


def _search(frames: CameraFrames, planned: Transform) -> tuple[Transform, Uncertainty]:
    indices = list(frames.depths_m)
    few_frames = frames.only(indices[:: math.ceil(len(indices) / _ROUGH_FRAMES)])
    rough_frames = few_frames.thinned(_ROUGH_PIXELS)
    viewpoint_m = np.linalg.inv(rough_frames.clear_of_mount(planned))[:3, 3].astype(np.float64)

    rough_poses: list[Transform] = []
    for start in _starts(planned):
        pose = align_roughly(rough_frames, start, viewpoint_m)
        if not any(_within(distance(pose, other), _SAME_POSE) for other in rough_poses):
            rough_poses.append(pose)
    near_plan = [pose for pose in rough_poses if _within(distance(pose, planned), _FARTHEST_FROM_PLAN)]

    candidates = [_refined(frames, rough_frames, pose) for pose in near_plan or rough_poses[:1]]
    best = max(candidates, key=lambda candidate: candidate.closeness.sum())
    # If another pose fits about as well, the truth may be there.
    rivals = [other for other in candidates if not _clearly_better(best, other)]
    radii = [best.uncertainty, *(distance(best.pose, rival.pose) for rival in rivals)]
    return best.pose, Uncertainty(*np.max(radii, axis=0).tolist())


def _starts(planned: Transform) -> Iterator[Transform]:
    """Yield the planned pose, and then that pose turned or shifted to each side of the image."""
    yield planned
    for axis in ([1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]):
        yield poses_of(Rotation.from_rotvec(math.radians(_START_TURN_DEG) * np.array(axis))) @ planned
        yield poses_of(Rotation.identity(), _START_SHIFT_M * np.array(axis)) @ planned


def _refined(frames: CameraFrames, judging_frames: CameraFrames, rough_pose: Transform) -> _Candidate:
    fitted, pairs = align_finely(frames, rough_pose)
    pose = frames.clear_of_mount(fitted)
    uncertainty = _uncertainty_of(pairs)
    uncertainty = uncertainty._replace(position_m=uncertainty.position_m + distance(pose, fitted)[0])

    closeness = []
    for pair in judging_frames.pairs(pose):
        tolerances_m = AGREEMENT_M * depth_scale(pair.measured_m)
        closeness.append(np.fmax(1 - abs(pair.measured_m - pair.simulated_m) / tolerances_m, 0))
    return _Candidate(pose, uncertainty, np.array(closeness, np.float32))


def _clearly_better(best: _Candidate, other: _Candidate) -> bool:
    lead = best.closeness - other.closeness
    return bool(lead[lead > 0].sum() > -_CLEAR_LEAD * lead[lead < 0].sum())


def _within(metres_and_degrees: tuple[float, float], limits: tuple[float, float]) -> bool:
    return metres_and_degrees[0] <= limits[0] and metres_and_degrees[1] <= limits[1]


def _refusal(evidence: Evidence, uncertainty: Uncertainty, from_plan: tuple[float, float]) -> str | None:
    usual_causes = (
        "Check that the frames are this camera's, that each has the joint positions of its own moment, "
        "and that the camera is roughly where it was planned"
    )
    if not evidence.whole.in_favour:
        return f"No surface of the model was found in its frames. {usual_causes}"
    if evidence.whole.support < LEAST_SUPPORT:
        return f"At the best pose, its frames bear out only {evidence.whole.support:.0%} of the model. {usual_causes}"
    if evidence.robot.refutes_robot or evidence.misfit_frames:
        return (
            f"At the best pose, the robot is not where the model has it in {len(evidence.misfit_frames)} of "
            f"{len(evidence.robot_by_frame)} frame(s). {usual_causes}. Check the place of the robot's base, too"
        )
    if evidence.weakest_support < LEAST_SUPPORT_IN_A_DIRECTION:
        return f"At the best pose, the surfaces that would fix it in one direction do not fit. {usual_causes}"
    if not _within(from_plan, _FARTHEST_FROM_PLAN):
        return f"The best pose is {from_plan[0]:.1f} m and {from_plan[1]:.0f} degrees from the plan. {usual_causes}"
    if not _within(uncertainty, _MOST_UNCERTAINTY):
        return (
            "What it sees of the model fits many poses equally well, as a bare floor does. "
            "Add frames with the robot in other parts of its view, or model more of the structure"
        )
    return None


def _uncertainty_of(pairs: Pairs) -> Uncertainty:
    """Estimate the uncertainty of the pose that some pairs hold in place.

    Thousands of pixels would average any noise away, but a depth camera's errors are not noise: neighbouring pixels err
    together, and do so again in the next frame. So two errors are assumed, each as large as the fit's residual s:

    - every patch of space has an offset of its own, shared by all frames;
    - all depths are scaled by one factor, which moves the median point by s.

    An error e of the pairs moves the pose by A^-1 J^T W e, with the slopes J, the weights W and A = J^T W J. The
    covariance is the sum of these moves' outer products.
    """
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
