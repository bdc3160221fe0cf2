"""Places for a person, spread over a floor zone and clear of the structure."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.people import ZoneConfig
from camera_placement.errors import InputError
from camera_placement.scene.queries.obstacles import Obstacle, touch_box
from camera_placement.scene.queries.rooms import solids_and_rooms
from camera_placement.scene.scene import Part, rigid_poses

# The floor itself, mats and sills are no obstacle.
_STEP_OVER_M = 0.08
_MOST_TRIES = 2000
_CANDIDATES_AT_ONCE = 16
_ELBOW_ROOM_M = 0.3  # A person at the zone's edge reaches this far beyond it.
_SKIPPED_DRAWS = 64  # A seed must give the same places in every release, and its places begin after so many numbers.


def places_in_zone(
    zone: ZoneConfig, body: Sequence[Part], obstacles: Sequence[Obstacle], person: int
) -> NDArray[np.float64]:
    """One (4, 4) pose in the world for each time step of `body`, which stands at the origin."""
    random = np.random.default_rng([zone.seed, person])
    corners_m = np.concatenate([part.box_corners_m() for part in body], axis=1)
    middle_m = zone.floor_z + corners_m[..., 2].max(axis=1) / 2
    random.random(_SKIPPED_DRAWS)

    low_m = (zone.min[0] - _ELBOW_ROOM_M, zone.min[1] - _ELBOW_ROOM_M, zone.floor_z)
    high_m = (zone.max[0] + _ELBOW_ROOM_M, zone.max[1] + _ELBOW_ROOM_M, zone.floor_z + corners_m[..., 2].max())
    solids, _ = solids_and_rooms([obstacle.part for obstacle in obstacles], (), (low_m, high_m))

    def blocker_at(pose: NDArray[np.float64], step: int) -> Obstacle | None:
        waist_m = np.array([*pose[:2, 3], middle_m[step]])
        for solid in solids:
            if solid.encloses(waist_m):
                return solid.outer
        return _touched(zone, body, step, pose, corners_m[step], obstacles)

    poses = np.empty((len(corners_m), 4, 4))
    for step in range(len(poses)):
        for pose in islice(_candidates(zone, poses[:step, :2, 3], random), _MOST_TRIES):
            blocker = blocker_at(pose, step)
            if blocker is None:
                poses[step] = pose
                break
        else:
            raise InputError(
                f"zone: none of {_MOST_TRIES:,} places tried is clear of the structure (the last met "
                f"'{blocker and blocker.name}'); check `min`, `max`, `floor_z` and `clearance`"
            )
    return poses


def _candidates(
    zone: ZoneConfig, taken_m: NDArray[np.float64], random: np.random.Generator
) -> Iterator[NDArray[np.float64]]:
    """Random poses without end, those first that are far from the places taken (Mitchell's best candidate)."""
    while True:
        draws = random.uniform([*zone.min, -180], [*zone.max, 180], (_CANDIDATES_AT_ONCE, 3))
        gaps_m = np.linalg.norm(draws[:, None, :2] - taken_m, axis=2).min(axis=1, initial=np.inf)
        positions_m = np.column_stack([draws[:, :2], np.full(len(draws), zone.floor_z)])
        yield from rigid_poses(positions_m, draws * [0, 0, 1])[np.argsort(-gaps_m, kind="stable")]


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
    low_m = points_m.min(axis=0) - 2 * zone.clearance
    high_m = points_m.max(axis=0) + 2 * zone.clearance
    low_m[2] = zone.floor_z + _STEP_OVER_M
    for obstacle in obstacles:
        triangles_m = obstacle.triangles_near_m(low_m, high_m)
        for part in body if len(triangles_m) else ():
            pose = world_from_body @ part.world_from_mesh[step]
            bounds_m = part.mesh.bounds_m
            local_m = (triangles_m - pose[:3, 3]) @ pose[:3, :3] - bounds_m.mean(axis=0)
            if touch_box(local_m, np.ptp(bounds_m, axis=0) / 2 + zone.clearance):
                return obstacle
    return None
