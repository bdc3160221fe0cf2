"""Move a camera's pose until the model lies on its readings: iterative closest points.

Each point p of the model, with the normal n, is paired with a measured point q. Both are in the optical frame. A step
finds the small turn w and shift t that minimise

    sum of weight * (n . (q - (p + w x p + t)))**2

Pairs are sought from the model to the readings. The other way round, all that the model lacks would pull at the pose.
A pair that is further apart than a gate has no weight, and the gate narrows as the pose settles.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.commissioning.locating.image_pairs import CameraFrames, Transform, depth_scale
from camera_placement.commissioning.locating.surface_samples import SurfaceSamples, visible_samples
from camera_placement.scene.scene import poses_of

_Array = NDArray[np.float64]

_ROUGH_GATES_M = (0.3, 0.2, 0.12, 0.08, 0.05)
_ROUGH_SAMPLES = 1500
_ROUGH_STEPS = 8
_OUTLINE_WEIGHT = 0.05  # of the distance along a surface, which is what pulls an overhanging outline in

_FINE_GATES_M = (0.05, 0.03, 0.02, 0.01, 0.005)
_FINE_SAMPLES = 12_000
_FINE_STEPS = 10
_GATE_IN_MEDIAN_ERRORS = 6  # A narrower gate would cut into the sensor's own noise.
_DAMPING = 1e-5  # Keeps the pose where it is in any direction that the surfaces leave free.

FEWEST_PAIRS = 30
_SETTLED_SHARE = 0.004  # A step that moves the points by less than this share of the gate is the last.


class Pairs(NamedTuple):
    """Points of the model with their readings, in the optical frame. Each array has a row for each pair.

    Attributes:
        points_m: The model's points.
        normals: Their unit normals, or zero.
        offsets_m: From each point to its reading.
        weights: How much each pair counts.
    """

    points_m: _Array
    normals: _Array
    offsets_m: _Array
    weights: _Array

    @property
    def scaled_errors_m(self) -> _Array:
        """How far each reading lies in front of the model's surface, divided by its `depth_scale`."""
        return (self.normals * self.offsets_m).sum(axis=1) / depth_scale(self.points_m[:, 2])

    def slopes(self, directions: _Array) -> _Array:
        """Return how far each point moves along its direction, for each of the six parts of (w, t)."""
        return np.hstack([np.cross(self.points_m, directions), directions])

    def normal_equations(self, directions: _Array) -> tuple[_Array, _Array]:
        """Return A and b of A (w, t) = b, whose solution best cancels the offsets along the directions."""
        slopes = self.slopes(directions)
        weighted = slopes.T * self.weights
        return weighted @ slopes, weighted @ (directions * self.offsets_m).sum(axis=1)

    def normal_equations_in_space(self) -> tuple[_Array, _Array]:
        """As `normal_equations`, for the whole offsets."""
        by_axis = [self.normal_equations(np.broadcast_to(axis, self.points_m.shape)) for axis in np.eye(3)]
        return np.sum([matrix for matrix, _ in by_axis], axis=0), np.sum([vector for _, vector in by_axis], axis=0)


def align_roughly(frames: CameraFrames, start: Transform, viewpoint_m: _Array) -> Transform:
    """Bring a pose from decimetres to within a few centimetres, by each point's nearest reading.

    Args:
        frames: The camera's frames, thinned.
        start: The first guess of `optical_from_world`.
        viewpoint_m: A place near the camera, in the world, from which the visible surface is drawn. The poses on
            the way would not do, as they may pass through the wall that the camera hangs on.

    Returns:
        The better `optical_from_world`.
    """
    pose = start
    for gate_m in _ROUGH_GATES_M:
        view = pose.copy()
        view[:3, 3] = -pose[:3, :3] @ viewpoint_m
        samples = visible_samples(frames, view, _ROUGH_SAMPLES)
        for _ in range(_ROUGH_STEPS):
            pairs = _nearest_pairs(frames, samples, pose, gate_m)
            motion, moved_m = _best_motion(pairs, _OUTLINE_WEIGHT)
            pose = motion @ pose
            if moved_m < _SETTLED_SHARE * gate_m:
                break
    return pose


def align_finely(frames: CameraFrames, start: Transform) -> tuple[Transform, Pairs]:
    """Settle an `optical_from_world` that is within a few centimetres, by the reading in each point's own pixel.

    The best one is returned with the pairs that hold it there.
    """
    pose = start
    noise_gate_m = 0.0
    for scheduled_gate_m in _FINE_GATES_M:
        gate_m = max(scheduled_gate_m, noise_gate_m)
        samples = visible_samples(frames, frames.clear_of_mount(pose), _FINE_SAMPLES)
        for _ in range(_FINE_STEPS):
            pairs = pairs_by_pixel(frames, samples, pose)
            pairs = _gated(pairs, abs(pairs.scaled_errors_m) / gate_m)
            motion, moved_m = _best_motion(pairs, outline_weight=0)
            pose = motion @ pose
            if moved_m < _SETTLED_SHARE * gate_m:
                break
        if gate_m == noise_gate_m or len(pairs.weights) < FEWEST_PAIRS:
            break
        median_error_m = np.median(abs(pairs.scaled_errors_m))
        noise_gate_m = min(_GATE_IN_MEDIAN_ERRORS * float(median_error_m), gate_m)
    return pose, pairs


def pairs_by_pixel(frames: CameraFrames, samples: SurfaceSamples, pose: Transform) -> Pairs:
    """Pair each sample that has a normal with the reading in its own pixel, however far apart the two are."""
    points_m, normals = _in_optical_frame(samples, pose)
    offsets_m = np.full_like(points_m, np.nan)
    has_normal = samples.normals.any(axis=1)
    for frame_index in frames.depths_m:
        own = has_normal & (samples.frame_indices == frame_index)
        offsets_m[own] = frames.readings_towards(frame_index, points_m[own]) - points_m[own]
    paired = np.isfinite(offsets_m[:, 0])
    return Pairs(points_m[paired], normals[paired], offsets_m[paired], samples.weights[paired])


def _in_optical_frame(samples: SurfaceSamples, pose: Transform) -> tuple[_Array, _Array]:
    rotation = pose[:3, :3]
    return samples.points_m @ rotation.T + pose[:3, 3], samples.normals @ rotation.T


def _nearest_pairs(frames: CameraFrames, samples: SurfaceSamples, pose: Transform, gate_m: float) -> Pairs:
    points_m, normals = _in_optical_frame(samples, pose)
    gates_m = gate_m * depth_scale(points_m[:, 2])
    offsets_m = np.full_like(points_m, np.nan)
    for frame_index, cloud in frames.clouds.items():
        own = np.flatnonzero(samples.frame_indices == frame_index)
        if not own.size or not cloud.n:
            continue
        # A reading that is nearly the nearest does as well, and is found much sooner.
        _, nearest = cloud.query(points_m[own], eps=0.5, distance_upper_bound=gates_m[own].max())
        found = nearest < cloud.n
        offsets_m[own[found]] = cloud.data[nearest[found]] - points_m[own[found]]
    gate_shares = np.linalg.norm(offsets_m, axis=1) / gates_m
    return _gated(Pairs(points_m, normals, offsets_m, samples.weights), gate_shares)


def _gated(pairs: Pairs, gate_shares: _Array) -> Pairs:
    """Drop the pairs beyond the gate, and fade out those near it with Tukey's biweight. Far readings count less."""
    inside = gate_shares < 1
    points_m = pairs.points_m[inside]
    weights = pairs.weights[inside] * (1 - gate_shares[inside] ** 2) ** 2 / depth_scale(points_m[:, 2]) ** 2
    return Pairs(points_m, pairs.normals[inside], pairs.offsets_m[inside], weights)


def _best_motion(pairs: Pairs, outline_weight: float) -> tuple[Transform, float]:
    """Return the motion of the model's points that best closes the pairs, and its root mean square in metres."""
    if len(pairs.weights) < FEWEST_PAIRS:
        return np.eye(4), 0.0
    across_matrix, across_vector = pairs.normal_equations(pairs.normals)
    space_matrix, space_vector = pairs.normal_equations_in_space()
    matrix = across_matrix + (outline_weight + _DAMPING) * space_matrix
    twist = np.linalg.lstsq(matrix, across_vector + outline_weight * space_vector, rcond=None)[0]
    motion = poses_of(Rotation.from_rotvec(twist[:3]), twist[3:])
    return motion, math.sqrt(max(twist @ space_matrix @ twist, 0) / pairs.weights.sum())
