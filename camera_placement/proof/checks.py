"""Check one body at one instant, without any slack: is it really hidden, and how far is it from the robots?"""

import math

import numpy as np
from numpy.typing import NDArray

from camera_placement.proof.air import Air, flood, foot_m
from camera_placement.proof.eyes import Eyes
from camera_placement.proof.hiding import SUPPORT_MARGIN_M, hiding_point, reporting, sphere_points
from camera_placement.proof.stage import Stage, has_room, is_clear, is_supported, robot_gap
from camera_placement.runtime.kernel import kernel
from camera_placement.scene.queries.face_tree import Vector, moved, vector

_Array = NDArray[np.float64]

_AXIS_STEP_M = 0.01
_POINTS_AROUND = 64  # on the skin of a body


def axis_points_m(ends_m: _Array) -> _Array:
    """Return (n, 3) points along the line between two ends."""
    return np.linspace(ends_m[0], ends_m[1], math.ceil(math.dist(*ends_m) / _AXIS_STEP_M) + 2)


def skin_of(ends_m: _Array, radius_m: float) -> tuple[_Array, _Array]:
    """Return (n, 3) points all over the skin of a capsule, and how far along its axis each is, from 0 to 1."""
    axis_m = ends_m[1] - ends_m[0]
    normals = sphere_points(_POINTS_AROUND**2 // 3)
    shares = (normals @ axis_m > 0).astype(float)
    if axis_m.any():
        count = int(_POINTS_AROUND**2 * min(np.linalg.norm(axis_m) / radius_m / 6, 2)) + 1
        sideways = np.cross(sphere_points(count), axis_m)
        normals = np.concatenate([normals, sideways / np.linalg.norm(sideways, axis=1, keepdims=True)])
        shares = np.concatenate([shares, np.arange(count) / count])
    return ends_m[0] + shares[:, None] * axis_m + radius_m * normals, shares


@kernel
def mark_seen(eyes: Eyes, stage: Stage, points_m: _Array, cameras: int, seen: NDArray[np.bool_]) -> None:
    """Mark the points that enough of some cameras see, as `hiding_point` has it. No camera may be lost."""
    for index in range(len(points_m)):
        seen[index] = hiding_point(eyes, stage, vector(points_m[index]), cameras, False) == 0


@kernel
def goes_unreported(eyes: Eyes, stage: Stage, axis_m: _Array, radius_m: float, cases: int) -> tuple[int, int]:
    """Return `reporting` for the capsule around some points in a line, or no case if it cannot be there."""
    stands = False
    for index in range(len(axis_m)):
        if not has_room(stage, vector(axis_m[index]), radius_m, 0.0):
            return 0, 0
        stands = stands or is_supported(stage, vector(axis_m[index]), 0.0, radius_m - SUPPORT_MARGIN_M + 1e-6)
    if not stands:
        return 0, 0
    return reporting(eyes, stage, vector(axis_m[0]), vector(axis_m[-1]), radius_m, cases, False)


@kernel
def way_to_robot(air: Air, stage: Stage, axis_m: _Array, radius_m: float, most_m: float) -> tuple[float, Vector]:
    """Measure the capsule around some points in a line.

    Returns:
        A distance at which the air surely joins it to a robot, or infinity if none under `most_m` is found. Then the
        robots' nearest point.
    """
    best_m = math.inf
    nearest_m = math.inf
    nearest = 0
    robot_m = (0.0, 0.0, 0.0)
    for index in range(len(axis_m)):
        point_m = vector(axis_m[index])
        gap_m, way_m, _ = robot_gap(stage, point_m, min(best_m, most_m) + radius_m, 0.0)
        if gap_m - radius_m < min(best_m, most_m) - 1e-9:
            if gap_m < nearest_m:
                nearest_m, nearest, robot_m = gap_m, index, moved(point_m, way_m, 1.0)
            if is_clear(stage, point_m, way_m):
                best_m = max(gap_m - radius_m, 0.0)

    for index in (nearest, 0, len(axis_m) // 2, len(axis_m) - 1):
        point_m = vector(axis_m[index])
        gap_m, way_m, _ = robot_gap(stage, point_m, most_m + radius_m, 0.0)
        if gap_m - radius_m + 1e-6 < min(best_m, most_m):
            start_m = foot_m(stage, point_m, way_m)
            level_m, has_arrived = 0.0, True
            for is_rough in (True, False):  # If a rough flood does not arrive, the slow exact one will not either.
                air.counts[0]["pose"] += 1  # An earlier flood would cut this one short.
                if has_arrived:
                    level_m, _, has_arrived = flood(air, stage, start_m, min(best_m, most_m), is_rough)
            if has_arrived and level_m < best_m:
                best_m = max(level_m, gap_m - radius_m)
    return best_m, robot_m
