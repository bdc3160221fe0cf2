"""Distances from the surface of the robots, at any time step."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.runtime.kernel import kernel, subroutine
from camera_placement.scene.queries.face_tree import (
    Forest,
    Vector,
    box_gap_m2,
    forest_of,
    leaf_gap_m2,
    search_tree,
    transformed,
)
from camera_placement.scene.queries.surface_points import surface_points_m
from camera_placement.scene.scene import Mesh, Role, Scene

_Array = NDArray[np.float64]

# A person's surface is tried at every vertex, and at points so far apart. At 10 cm from the robot, that is within 2 mm.
_PERSON_SPACING_M = 0.02


class PosedRobots(NamedTuple):
    """The robots' parts at one time step, as the kernels take them.

    Attributes:
        forest: The trees of their meshes.
        meshes: (parts,) the index of each part's mesh.
        mesh_from_world: (parts, 4, 4) the inverse of each part's pose.
    """

    forest: Forest
    meshes: NDArray[np.int64]
    mesh_from_world: _Array


class Gap(NamedTuple):
    """The distance from the robots to something, and its nearest point. That is None beyond the range searched."""

    distance_m: float
    point_m: Vector | None = None


class RobotSurface:
    """Every link of a scene that moves. There must be at least one."""

    def __init__(self, scene: Scene) -> None:
        self._parts = [part for part in scene.parts if part.role is Role.ROBOT]
        self._people = [part for part in scene.parts if part.role is Role.PERSON]
        self._person_points_m = {mesh: _points_on_m(mesh) for mesh in {part.mesh for part in self._people}}

        self._corners_m = np.concatenate([part.box_corners_m() for part in self._parts], axis=1)
        meshes = list(dict.fromkeys(part.mesh for part in self._parts))
        self._forest = forest_of([mesh.vertices_m[mesh.faces] for mesh in meshes])
        self._meshes = np.array([meshes.index(part.mesh) for part in self._parts], np.int64)
        self._present = np.stack([part.presence for part in self._parts], axis=1)
        world_from_mesh = np.stack([part.world_from_mesh for part in self._parts], axis=1)
        self._mesh_from_world = np.ascontiguousarray(np.linalg.inv(world_from_mesh), np.float64)

    def at(self, step: int) -> PosedRobots:
        """Return the robots at a time step."""
        present = self._present[step]
        return PosedRobots(self._forest, self._meshes[present], self._mesh_from_world[step, present])

    def lower_bounds_m(self, step: int, points_m: _Array, within_m: float) -> _Array:
        """Return, quickly, a little less than the distance of each of (n, 3) points, and at most `within_m`."""
        bounds_m = np.empty(len(points_m))
        _lower_bounds(self.at(step), np.ascontiguousarray(points_m), float(within_m), bounds_m)
        return bounds_m

    def people_points_m(self, step: int) -> _Array:
        """Return (n, 3) points all over the people who are there at a time step."""
        points_m = [np.empty((0, 3))]
        for part in self._people:
            if part.is_present(step):
                pose = part.world_from_mesh[step]
                points_m.append(self._person_points_m[part.mesh] @ pose[:3, :3].T + pose[:3, 3])
        return np.concatenate(points_m)

    def gap_to(self, step: int, points_m: _Array, within_m: float) -> Gap:
        """Return the nearest of (n, 3) points, up to `within_m`. It is quickest if a near one comes early."""
        nearest, distance_m = _nearest_of(self.at(step), np.ascontiguousarray(points_m), float(within_m))
        return Gap(distance_m, tuple(points_m[nearest].tolist())) if nearest >= 0 else Gap(within_m)

    def gap_to_people(self, step: int, within_m: float) -> Gap:
        """Return how far the nearest person's surface is from the robots', up to `within_m`."""
        return self.gap_to(step, self.people_points_m(step), within_m)

    def nearest_point_m(self, step: int, point_m: Vector) -> Vector:
        """Return the point of the surface that is nearest to a point."""
        found_m = np.empty(3)
        part = np.flatnonzero(self._present[step])[_nearest_point(self.at(step), point_m, found_m)]
        pose = self._parts[part].world_from_mesh[step]
        return tuple((pose[:3, :3] @ found_m + pose[:3, 3]).tolist())

    def bounds_m(self, step: int, margin_m: float) -> _Array:
        """Return the (2, 3) lowest and highest corner of a box around the robots, with a margin."""
        corners_m = self._corners_m[step]
        return np.array([corners_m.min(axis=0) - margin_m, corners_m.max(axis=0) + margin_m])


def _points_on_m(mesh: Mesh) -> _Array:
    """Return points all over a mesh, shuffled: a near one then comes early, and rules out most of the rest."""
    points_m = np.concatenate([mesh.vertices_m[np.unique(mesh.faces)], surface_points_m(mesh, _PERSON_SPACING_M)])
    return np.random.default_rng(0).permutation(points_m)


@subroutine
def distance_from_robots_m(robots: PosedRobots, point_m: Vector, within_m: float) -> float:
    """Return a point's distance from the robots' surface, or `within_m` if that is less."""
    best_m2 = within_m * within_m
    is_nearer = False
    for part in range(len(robots.meshes)):
        mesh = robots.meshes[part]
        local_m = transformed(robots.mesh_from_world[part], point_m)
        if box_gap_m2(robots.forest.roots_m, mesh, local_m) < best_m2:
            face, best_m2, _ = search_tree(robots.forest, mesh, local_m, best_m2)
            is_nearer = is_nearer or face >= 0
    return math.sqrt(best_m2) if is_nearer else within_m


@kernel
def _nearest_of(robots: PosedRobots, points_m: _Array, within_m: float) -> tuple[int, float]:
    """Return the index and the distance of the nearest point. The index is -1 if none is nearer than `within_m`."""
    nearest = -1
    for index in range(len(points_m)):
        point_m = points_m[index, 0], points_m[index, 1], points_m[index, 2]
        distance_m = distance_from_robots_m(robots, point_m, within_m)
        if distance_m < within_m:
            nearest = index
            within_m = distance_m
    return nearest, within_m


@kernel
def _lower_bounds(robots: PosedRobots, points_m: _Array, within_m: float, bounds_m: _Array) -> None:
    for index in range(len(points_m)):
        point_m = points_m[index, 0], points_m[index, 1], points_m[index, 2]
        least_m2 = math.inf
        for part in range(len(robots.meshes)):
            mesh = robots.meshes[part]
            local_m = transformed(robots.mesh_from_world[part], point_m)
            if box_gap_m2(robots.forest.roots_m, mesh, local_m) < min(least_m2, within_m * within_m):
                least_m2 = leaf_gap_m2(robots.forest, mesh, local_m, least_m2)
        bounds_m[index] = min(math.sqrt(least_m2), within_m)


@kernel
def _nearest_point(robots: PosedRobots, point_m: Vector, found_m: _Array) -> int:
    """Return the nearest part. `found_m` gets its nearest point, in the frame of its mesh."""
    best_m2 = math.inf
    best_part = 0
    for part in range(len(robots.meshes)):
        local_m = transformed(robots.mesh_from_world[part], point_m)
        face, best_m2, foot_m = search_tree(robots.forest, robots.meshes[part], local_m, best_m2)
        if face >= 0:
            best_part = part
            found_m[0], found_m[1], found_m[2] = foot_m
    return best_part
