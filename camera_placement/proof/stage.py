"""The cell with nobody in it, as the proof's kernels take it: where a body has room, and how far the robots are.

Each answer about a span holds at every instant of it. A moving part counts as grown by its travel where it is in the
way of a ray or is measured to, and as shrunk by it where it takes up a body's room.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.model.cell import Cell
from camera_placement.proof.rules import fenced_boxes_m, top_m
from camera_placement.proof.spans import Pose
from camera_placement.proof.trees import (
    ANY,
    LEVEL,
    OPAQUE,
    SOLID,
    Ray,
    Tree,
    Trees,
    first_contact,
    nearest_face,
    trees_of,
)
from camera_placement.runtime.kernel import inline, subroutine
from camera_placement.scene.queries.face_tree import (
    Vector,
    box_gap_m2,
    cross,
    dot,
    minus,
    norm,
    rotated,
    rotated_back,
    times,
    transformed,
    vector,
)
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.queries.obstacles import Obstacle
from camera_placement.scene.queries.occupancy import solid_voxels
from camera_placement.scene.queries.rooms import Solid
from camera_placement.scene.scene import Part, Role

_Array = NDArray[np.float64]

HIP_HEIGHT_M = 1.1  # A body is at most so far above a surface.
FAR_M = 1e6
NO_MOUNT = -1.0

_ERROR_PER_TRAVEL = 1 / 8
_SOLID_VOXEL_M = 0.04
_MOST_SOLID_VOXELS = 20e6
_LEAST_LEVEL = 0.05  # the upward part of the normal of a face that is not upright
_NOWHERE_M = np.full((1, 3, 3), -FAR_M)  # stands in for the structure of a cell that has none

# Part 0 is all the structure, and the others move. `solid_...` describe a grid of the voxels inside a part.
_PART = np.dtype(
    [
        ("mesh_from_world", float, (4, 4)),
        ("travel_m", float),
        ("middle_m", float, 3),  # of a sphere around it, in the world
        ("radius_m", float),
        ("tree", np.int64, 3),
        ("solid_first", np.int64),
        ("solid_shape", np.int64, 3),
        ("solid_corner_m", float, 3),
        ("solid_voxel_m", float),
        ("is_robot", bool),
        ("is_opaque", bool),
        ("may_be_there", bool),
        ("is_there", bool),
    ],
    align=True,
)


class Stage(NamedTuple):
    """The geometry, at one instant or all through one span.

    Attributes:
        trees: The faces.
        parts: A record for the structure, and then one for each part that moves.
        solids: Which voxels of the parts' grids are inside them.
        fenced_m: (boxes, 2, 3) the boxes that people are kept out of.
        floor_m: The height of the floor where no surface is below.
        top_m: The height that no body exceeds.
        travel_m: The longest travel of any part.
    """

    trees: Trees
    parts: NDArray[Any]
    solids: NDArray[np.bool_]
    fenced_m: _Array
    floor_m: float
    top_m: float
    travel_m: float = 0.0

    def posed(self, pose: Pose) -> "Stage":
        """Return the stage with its moving parts in a pose."""
        parts = self.parts.copy()
        parts["mesh_from_world"][1:] = np.linalg.inv(pose.world_from_mesh)
        for key in ("travel_m", "may_be_there", "is_there"):
            parts[key][1:] = getattr(pose, key)
        boxes_m = self.trees.boxes_m[parts["tree"][1:, 0]]
        parts["middle_m"][1:] = (pose.world_from_mesh[:, :3, :3] @ boxes_m.mean(axis=1)[..., None])[..., 0]
        parts["middle_m"][1:] += pose.world_from_mesh[:, :3, 3]
        parts["radius_m"][1:] = np.linalg.norm(np.ptp(boxes_m, axis=1), axis=1) / 2
        return self._replace(parts=parts, travel_m=float(pose.travel_m.max(where=pose.may_be_there, initial=0)))


def stage_of(cell: Cell, moving: Sequence[Part], region_m: _Array) -> Stage:
    """Make the stage of a cell's structure and some moving parts, for bodies within the (2, 3) corners of a region."""
    meshes = list(dict.fromkeys(part.mesh for part in moving))
    own_faces = [
        (mesh.vertices_m[mesh.faces], np.full(len(mesh.faces), SOLID | OPAQUE | LEVEL, np.uint8)) for mesh in meshes
    ]
    trees, roots = trees_of([_static_faces(cell.structure.parts), *own_faces])

    parts = np.zeros(1 + len(moving), _PART)
    parts["mesh_from_world"] = np.eye(4)
    parts["tree"] = [roots[0], *(roots[1 + meshes.index(part.mesh)] for part in moving)]
    parts["is_robot"][1:] = [part.role is Role.ROBOT for part in moving]
    parts["is_opaque"] = [True, *(part.opaque for part in moving)]
    parts["may_be_there"] = parts["is_there"] = True

    interiors = [(cell.structure.solids, region_m)]
    for part in moving:
        at_origin = replace(part, role=Role.STRUCTURE, world_from_mesh=np.eye(4)[None], present=None)
        interiors.append(([] if part.inside == "air" else [Solid(Obstacle(at_origin))], part.mesh.bounds_m))
    solids: list[NDArray[np.bool_]] = []
    for record, (own_solids, bounds_m) in zip(parts, interiors, strict=True):
        voxel_m = max(_SOLID_VOXEL_M, float(np.prod(np.ptp(bounds_m, axis=0)) / _MOST_SOLID_VOXELS) ** (1 / 3))
        shape = np.ptp(bounds_m, axis=0) // voxel_m + 1
        grid = VoxelGrid(tuple(bounds_m[0]), tuple(bounds_m[0] + shape * voxel_m), tuple(shape.astype(int).tolist()))
        record["solid_first"] = sum(map(len, solids))
        record["solid_shape"], record["solid_corner_m"], record["solid_voxel_m"] = shape, bounds_m[0], voxel_m
        solids.append(solid_voxels(own_solids, grid).ravel())
    return Stage(trees, parts, np.concatenate(solids), fenced_boxes_m(cell), float(cell.grid.min_m[2]), top_m(cell))


def _static_faces(parts: Sequence[Part]) -> tuple[_Array, NDArray[np.uint8]]:
    triangles_m = np.concatenate([part.vertices_in_world_m()[part.mesh.faces] for part in parts] or [_NOWHERE_M])
    is_opaque = np.concatenate([np.full(len(part.mesh.faces), part.opaque) for part in parts] or [np.zeros(1, bool)])
    normals = np.cross(triangles_m[:, 1] - triangles_m[:, 0], triangles_m[:, 2] - triangles_m[:, 0])
    is_level = np.abs(normals[:, 2]) > _LEAST_LEVEL * np.linalg.norm(normals, axis=1)
    return triangles_m, (SOLID + OPAQUE * is_opaque + LEVEL * is_level).astype(np.uint8)


@inline
def tree_of(part: Any) -> Tree:
    """Return the tree of a part's record."""
    return part["tree"][0], part["tree"][1], part["tree"][2]


@subroutine
def structure_contact_m(stage: Stage, ray: Ray, kind: int, mount_m: float) -> float:
    """Return `first_contact` with the structure."""
    return first_contact(stage.trees, tree_of(stage.parts[0]), ray, kind, mount_m)


@subroutine
def moving_contact_m(stage: Stage, ray: Ray, kind: int, travels: float) -> tuple[float, float]:
    """Return `first_contact` with what moves, each part grown by so many times its travel, and that part's travel.

    `OPAQUE` asks about all that cameras see, and `LEVEL` about the objects that are no robot.
    """
    best_m = ray.length_m
    best_travel_m = 0.0
    for index in range(1, len(stage.parts)):
        part = stage.parts[index]
        counts = part["is_opaque"] if kind & OPAQUE else not part["is_robot"]
        if counts and part["may_be_there"]:
            travel_m = travels * part["travel_m"]
            beside_m = cross(minus(vector(part["middle_m"]), ray.start_m), ray.direction)
            if dot(beside_m, beside_m) > (part["radius_m"] + travel_m + ray.radius_m) ** 2:
                continue
            start_m = transformed(part["mesh_from_world"], ray.start_m)
            own = Ray(
                start_m, rotated(part["mesh_from_world"], ray.direction), ray.radius_m + travel_m, best_m + travel_m
            )
            contact_m = first_contact(stage.trees, tree_of(part), own, kind, NO_MOUNT)
            if contact_m < own.length_m:
                best_m = max(contact_m - travel_m, 0.0)
                best_travel_m = travel_m
                if kind & ANY:
                    break
    return best_m, best_travel_m


@inline
def structure_gap_m(stage: Stage, point_m: Vector, within_m: float) -> float:
    """Return a point's distance from the structure's faces, or `within_m` if that is less."""
    return nearest_face(stage.trees, tree_of(stage.parts[0]), point_m, within_m, 0.0)[0]


@subroutine
def part_gap(stage: Stage, index: int, point_m: Vector, within_m: float, error_m: float) -> tuple[float, Vector]:
    """Return a lower bound, of up to `within_m`, on a point's distance from a robot's part, and the way to the part.

    It is the distance in the stage's pose, less `error_m` and a little more than the part's travel.
    """
    part = stage.parts[index]
    error_m += part["travel_m"] * _ERROR_PER_TRAVEL
    given_up_m = part["travel_m"] + error_m
    reach_m = within_m + given_up_m
    if not (part["is_robot"] and part["may_be_there"] and reach_m > 0):
        return within_m, (0.0, 0.0, 0.0)
    own_m = transformed(part["mesh_from_world"], point_m)
    gap_m, way_m = nearest_face(stage.trees, tree_of(part), own_m, reach_m, error_m)
    return (gap_m - given_up_m if gap_m < reach_m else within_m), rotated_back(part["mesh_from_world"], way_m)


@subroutine
def robot_gap(stage: Stage, point_m: Vector, within_m: float, error_m: float) -> tuple[float, Vector, float]:
    """Return the least `part_gap`, with how much of it is given up for that part's travel."""
    best_m = within_m
    best_way_m = (0.0, 0.0, 0.0)
    travel_m = 0.0
    # The part whose box is nearest goes first, which spares most of the others.
    first, first_m = 1, math.inf
    for index in range(1, len(stage.parts)):
        part = stage.parts[index]
        box_m2 = box_gap_m2(stage.trees.boxes_m, part["tree"][0], transformed(part["mesh_from_world"], point_m))
        if part["is_robot"] and math.sqrt(box_m2) - part["travel_m"] < first_m:
            first, first_m = index, math.sqrt(box_m2) - part["travel_m"]
    for turn in range(len(stage.parts) - 1):
        index = 1 + (first - 1 + turn) % (len(stage.parts) - 1)
        gap_m, way_m = part_gap(stage, index, point_m, best_m, error_m)
        if gap_m < best_m:
            best_m = gap_m
            best_way_m = way_m
            travel_m = stage.parts[index]["travel_m"] * (1 + _ERROR_PER_TRAVEL)
    return best_m, best_way_m, travel_m


@subroutine
def is_clear(stage: Stage, start_m: Vector, way_m: Vector) -> bool:
    """Return whether no structure is on the straight way to a robot. Structure that the robot touches is not."""
    length_m = norm(way_m) - 1e-4
    if length_m <= 0:
        return True
    ray = Ray(start_m, times(way_m, 1 / norm(way_m)), 0.0, length_m)
    return structure_contact_m(stage, ray, SOLID | ANY, NO_MOUNT) >= length_m


@subroutine
def is_underground(stage: Stage, point_m: Vector, slack_m: float) -> bool:
    """Return whether no surface is below a point, or below any within `slack_m` of it."""
    ray = Ray((point_m[0], point_m[1], point_m[2] + slack_m), (0.0, 0.0, -1.0), slack_m, FAR_M)
    return structure_contact_m(stage, ray, LEVEL | ANY, NO_MOUNT) >= FAR_M


@subroutine
def has_room(stage: Stage, centre_m: Vector, radius_m: float, slack_m: float) -> bool:
    """Return whether a ball might be in the air that is open to people, with its centre within `slack_m` of a point."""
    needed_m = radius_m - slack_m
    if centre_m[2] + needed_m > stage.top_m:
        return False
    for box in range(len(stage.fenced_m)):
        depth_m = math.inf
        for axis in range(3):
            depth_m = min(
                depth_m, centre_m[axis] - stage.fenced_m[box, 0, axis], stage.fenced_m[box, 1, axis] - centre_m[axis]
            )
        if math.sqrt(box_gap_m2(stage.fenced_m, box, centre_m)) - max(depth_m, 0.0) < needed_m:
            return False
    for index in range(len(stage.parts)):
        part = stage.parts[index]
        is_near = index == 0 or norm(minus(centre_m, vector(part["middle_m"]))) < part["radius_m"] + needed_m
        if is_near and part["is_there"] and _is_in_the_way(stage, part, centre_m, needed_m - part["travel_m"]):
            return False
    return centre_m[2] - needed_m >= stage.floor_m or not is_underground(stage, centre_m, slack_m)


@inline
def _is_in_the_way(stage: Stage, part: Any, centre_m: Vector, needed_m: float) -> bool:
    """Return whether a point's distance from a part, which is negative inside it, is surely less than `needed_m`."""
    point_m = transformed(part["mesh_from_world"], centre_m)
    voxel = 0
    off_centre_m2 = 0.0
    for axis in range(3):
        place = (point_m[axis] - part["solid_corner_m"][axis]) / part["solid_voxel_m"]
        index = min(max(int(place), 0), part["solid_shape"][axis] - 1)
        voxel = voxel * part["solid_shape"][axis] + index
        off_centre_m2 += ((place - index - 0.5) * part["solid_voxel_m"]) ** 2

    # The point is as solid as its voxel's centre if no face is nearer than that.
    depth_m = max(math.sqrt(off_centre_m2), -needed_m) if stage.solids[part["solid_first"] + voxel] else 0.0
    within_m = max(needed_m, depth_m)
    if within_m <= 0:
        return False
    error_m = within_m if needed_m >= depth_m else 0.0  # Any face that is too near will do.
    gap_m, _ = nearest_face(stage.trees, tree_of(part), point_m, within_m, error_m)
    return gap_m < needed_m or 0 < depth_m <= gap_m


@subroutine
def is_supported(stage: Stage, centre_m: Vector, beside_m: float, below_m: float) -> bool:
    """Return whether a surface is at most `HIP_HEIGHT_M` + `below_m` under a point, or under one `beside_m` from it."""
    drop_m = HIP_HEIGHT_M + below_m
    if centre_m[2] - stage.floor_m <= drop_m and is_underground(stage, centre_m, 0.0):
        return True
    ray = Ray(centre_m, (0.0, 0.0, -1.0), beside_m, drop_m)
    return (
        structure_contact_m(stage, ray, LEVEL | ANY, NO_MOUNT) < drop_m
        or moving_contact_m(stage, ray, LEVEL | ANY, 1.0)[0] < drop_m
    )


@subroutine
def clearance_below_m(stage: Stage, point_m: Vector, reach_m: float) -> float:
    """Return at most how far a point is over the highest surface that could bear a body within reach of it."""
    ray = Ray((point_m[0], point_m[1], point_m[2] + reach_m), (0.0, 0.0, -1.0), reach_m, FAR_M)
    contact_m = min(structure_contact_m(stage, ray, LEVEL, NO_MOUNT), moving_contact_m(stage, ray, LEVEL, 1.0)[0])
    return min(contact_m - reach_m, point_m[2] - stage.floor_m)
