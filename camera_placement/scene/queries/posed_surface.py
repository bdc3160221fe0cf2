"""How far many points are from some parts, and how far balls can roll past them, each at its own time step."""

import math
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from camera_placement.runtime.kernel import kernel, subroutine
from camera_placement.scene.queries.face_tree import Vector, box_gap_m2, forest_of, search_tree, transformed
from camera_placement.scene.queries.robot_surface import PosedRobots
from camera_placement.scene.scene import Role, Scene

_Array = NDArray[np.float64]
_Steps = NDArray[np.int64]

_LEAST_STRIDE_M = 0.015  # It is under the radius of any limb, so that none steps through a face.
_AWAY_M = 1e9


class PosedSurface:
    """The faces of the parts of a scene that have some roles, see-through or not. There must be at least one."""

    def __init__(self, scene: Scene, roles: Collection[Role]) -> None:
        parts = [part for part in scene.parts if part.role in roles]
        meshes = {mesh: index for index, mesh in enumerate(dict.fromkeys(part.mesh for part in parts))}
        mesh_from_world = np.empty((scene.time_steps, len(parts), 4, 4))
        for index, part in enumerate(parts):
            mesh_from_world[:, index] = np.linalg.inv(part.world_from_mesh)
            if part.present is not None:
                mesh_from_world[~part.present, index, :3, 3] = _AWAY_M
        forest = forest_of([mesh.vertices_m[mesh.faces] for mesh in meshes])
        self._parts = PosedRobots(forest, np.array([meshes[part.mesh] for part in parts]), mesh_from_world)

    def ways_m(self, steps: _Steps, points_m: _Array, within_m: float) -> _Array:
        """Return the vector from each of (n, 3) points to the nearest face. It is infinite if none is within range."""
        ways_m = np.empty((len(points_m), 3))
        _find_ways(self._parts, np.array(steps), np.array(points_m, order="C"), float(within_m), ways_m)
        return ways_m

    def gaps_m(self, steps: _Steps, points_m: _Array, within_m: float) -> _Array:
        """Return the distance of each of (n, 3) points, and at most `within_m`."""
        return np.minimum(np.linalg.norm(self.ways_m(steps, points_m, within_m), axis=1), within_m)

    def clear_shares(self, steps: _Steps, starts_m: _Array, ends_m: _Array, radius_m: float) -> _Array:
        """Return the share of each straight way that a ball goes before it touches a face: 1 if it touches none."""
        shares = np.empty(len(starts_m))
        moves_m = np.ascontiguousarray(ends_m - starts_m)
        _roll(self._parts, np.array(steps), np.array(starts_m, order="C"), moves_m, float(radius_m), shares)
        return shares


@subroutine
def _nearest(parts: PosedRobots, step: int, point_m: Vector, within_m: float) -> tuple[int, float, Vector]:
    """Return the nearest part or -1, its distance, and the vector to it in the frame of its mesh."""
    best_part, best_m2, way_m = -1, within_m * within_m, point_m
    for part in range(len(parts.meshes)):
        mesh = parts.meshes[part]
        local_m = transformed(parts.mesh_from_world[step, part], point_m)
        if box_gap_m2(parts.forest.roots_m, mesh, local_m) < best_m2:
            face, best_m2, foot_m = search_tree(parts.forest, mesh, local_m, best_m2)
            if face >= 0:
                best_part = part
                way_m = foot_m[0] - local_m[0], foot_m[1] - local_m[1], foot_m[2] - local_m[2]
    return best_part, math.sqrt(best_m2), way_m


@kernel
def _find_ways(parts: PosedRobots, steps: _Steps, points_m: _Array, within_m: float, ways_m: _Array) -> None:
    for index in range(len(steps)):
        point_m = points_m[index, 0], points_m[index, 1], points_m[index, 2]
        part, _, way_m = _nearest(parts, steps[index], point_m, within_m)
        pose = parts.mesh_from_world[steps[index], part]
        for axis in range(3):
            along_m = pose[0, axis] * way_m[0] + pose[1, axis] * way_m[1] + pose[2, axis] * way_m[2]
            ways_m[index, axis] = along_m if part >= 0 else math.inf


@kernel
def _roll(
    parts: PosedRobots, steps: _Steps, starts_m: _Array, moves_m: _Array, radius_m: float, shares: _Array
) -> None:
    for index in range(len(steps)):
        start_m, move_m = starts_m[index], moves_m[index]
        length_m = math.sqrt(move_m[0] ** 2 + move_m[1] ** 2 + move_m[2] ** 2)
        share = 0.0
        while share < 1:
            point_m = start_m[0] + share * move_m[0], start_m[1] + share * move_m[1], start_m[2] + share * move_m[2]
            part, gap_m, _ = _nearest(parts, steps[index], point_m, radius_m + (1 - share) * length_m)
            if part >= 0 and gap_m < radius_m:
                break
            share = 1.0 if part < 0 else min(share + max(gap_m - radius_m, _LEAST_STRIDE_M) / length_m, 1.0)
        shares[index] = share
