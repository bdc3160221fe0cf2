"""Places for a person, spread over a floor zone and clear of the structure."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.people import ZoneConfig
from camera_placement.errors import InputError
from camera_placement.scene.obstacles import Obstacle, touch_box
from camera_placement.scene.scene import Part, rigid_poses

# The floor itself, mats and sills are no obstacle.
_STEP_OVER_M = 0.08
_MOST_TRIES = 2000
# The R3 sequence: any run of its points fills the unit cube evenly.
_STRIDES = 1.2207440846057595 ** -np.arange(1.0, 4.0)


def places_in_zone(
    zone: ZoneConfig, body: Sequence[Part], obstacles: Sequence[Obstacle], person: int
) -> NDArray[np.float64]:
    """One (4, 4) pose in the world for each time step of `body`, which stands at the origin."""
    low, high = np.array([*zone.min, -180]), np.array([*zone.max, 180])
    corners_m = np.concatenate([part.box_corners_m() for part in body], axis=1)
    middle_m = zone.floor_z + corners_m[..., 2].max(axis=1) / 2
    # A mesh that is around the whole zone, or most of it, is the room.
    probes = low + (np.arange(32)[:, None] * _STRIDES + 0.5) % 1 * (high - low)
    solids = [o for o in obstacles if not _is_room(o, probes[:, :2], middle_m.max())]
    shares, poses = np.random.default_rng([zone.seed, person]).random(3), []
    for step in range(len(corners_m)):
        for _ in range(_MOST_TRIES):
            shares = (shares + _STRIDES) % 1
            x, y, yaw_deg = low + shares * (high - low)
            pose = rigid_poses([x, y, zone.floor_z], [0, 0, yaw_deg])[0]
            blocker = next((solid for solid in solids if solid.encloses([x, y, middle_m[step]])), None)
            blocker = blocker or _touched(zone, body, step, pose, corners_m[step], obstacles)
            if blocker is None:
                poses.append(pose)
                break
        else:
            raise InputError(
                f"zone: none of {_MOST_TRIES:,} places tried is clear of the structure (the last met "
                f"'{blocker and blocker.name}'); check `min`, `max`, `floor_z` and `clearance`"
            )
    return np.array(poses)


def _is_room(obstacle: Obstacle, probes_m: NDArray[np.float64], height_m: float) -> bool:
    size_m = obstacle.high_m - obstacle.low_m
    return bool(np.all(size_m > [3, 3, 2]) and np.mean([obstacle.encloses([*xy, height_m]) for xy in probes_m]) > 0.5)


def _touched(
    zone: ZoneConfig,
    body: Sequence[Part],
    step: int,
    world_from_body: NDArray[np.float64],
    corners_m: NDArray[np.float64],
    obstacles: Sequence[Obstacle],
) -> Obstacle | None:
    """An obstacle within the clearance of the box around any part, so that arms may reach over a table."""
    points_m = corners_m @ world_from_body[:3, :3].T + world_from_body[:3, 3]
    low_m, high_m = points_m.min(axis=0) - 2 * zone.clearance, points_m.max(axis=0) + 2 * zone.clearance
    low_m[2] = zone.floor_z + _STEP_OVER_M
    for obstacle in obstacles:
        triangles_m = obstacle.triangles_near_m(low_m, high_m)
        for part in body if len(triangles_m) else ():
            pose, bounds_m = world_from_body @ part.world_from_mesh[step], part.mesh.bounds_m
            local_m = (triangles_m - pose[:3, 3]) @ pose[:3, :3] - bounds_m.mean(axis=0)
            if touch_box(local_m, np.ptp(bounds_m, axis=0) / 2 + zone.clearance):
                return obstacle
    return None
