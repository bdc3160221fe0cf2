"""The distance through the air: the least d at which the air within d of the robots joins them to a point.

That is the *level* at which water, poured in at the point, first reaches a robot, if the distance from the robots is
taken for height. So a flood on a lattice visits the lowest node on its shore again and again, until one has a clear
line to a robot. Two nodes are joined unless a face lies between them.

Nodes are kept in blocks of 4 x 4 x 4, which are made when a flood first comes to them.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.proof.hiding import sphere_points
from camera_placement.proof.stage import (
    FAR_M,
    NO_MOUNT,
    Stage,
    is_clear,
    is_underground,
    part_gap,
    robot_gap,
    structure_contact_m,
    structure_gap_m,
)
from camera_placement.proof.trees import SOLID, Ray
from camera_placement.runtime.kernel import inline, subroutine
from camera_placement.scene.queries.face_tree import Vector, minus, moved, norm, rotated, rotated_back, times, vector

SPACING_M = 0.014
# A lattice line passes through any hole that is wider than this, and through most long slits that are narrower.
NARROWEST_OPENING_M = 0.025
# A way along the lattice keeps up to a diagonal farther from an edge than the best way does.
DETOUR_M = math.sqrt(3) * SPACING_M

_SIDE = 4
_BLOCK_M = _SIDE * SPACING_M
_MOST_BLOCKS = 1 << 18
_MOST_NODES = 1 << 22  # in one flood
_OPEN_M = 0.1  # A block so far from structure is in the open, where no way has its highest point.
# Slightly askew, so that no line of nodes runs along a wall, or keeps missing a slit in it.
_LATTICE_FROM_WORLD = Rotation.from_rotvec([0.031, 0.043, 0.057]).as_matrix()
_SEEDS = sphere_points(12)

_BLOCK = np.dtype(
    [
        ("place", np.int32, 3),
        ("neighbours", np.int32, 6),  # their indices, or 0 if not yet known
        ("is_open", bool),
        ("corner_pose", np.int32),  # the pose that `corner_m` is for
        ("corner_m", np.float32),  # the distance of its first node from the robots
        ("pose", np.int32),  # the pose that the next two are for
        ("corners_m", np.float32, 8),
        ("levels_m", np.float32, _SIDE**3),  # at most the level of each node, or NaN if no flood has been there
        ("floods", np.int32, _SIDE**3),  # the last flood that queued each node
        ("links", np.uint8, _SIDE**3),  # for each axis, a bit that says "known" and one that says "blocked"
    ],
    align=True,
)
_COUNTS = np.dtype([("pose", np.int32), ("flood", np.int32), ("blocks", np.int32), ("nodes", np.int64)], align=True)


class Air(NamedTuple):
    """The lattice, and scratch space for floods. Memory that is not written costs nothing.

    Attributes:
        blocks: The blocks. Block 0 stands for all those that there is no room for.
        table: A hash table of their indices.
        shore: A heap of the nodes to visit, with their distances in `shore_m`.
        visited: The nodes of a flood, in order.
        counts: One record. `pose` must be raised whenever the stage changes.
    """

    blocks: NDArray[Any]
    table: NDArray[np.int32]
    shore: NDArray[np.int32]
    shore_m: NDArray[np.float32]
    visited: NDArray[np.int32]
    counts: NDArray[Any]

    @classmethod
    def empty(cls) -> "Air":
        """Return a lattice that no flood has been on."""
        return cls(
            blocks=np.zeros(_MOST_BLOCKS, _BLOCK),
            table=np.zeros(2 * _MOST_BLOCKS, np.int32),
            shore=np.empty(_MOST_NODES, np.int32),
            shore_m=np.empty(_MOST_NODES, np.float32),
            visited=np.empty(_MOST_NODES, np.int32),
            counts=np.zeros(1, _COUNTS),
        )

    def forget_pose(self) -> None:
        """Prepare for another pose of the robots. A lattice that is nearly full starts afresh."""
        self.counts["pose"] += 1
        if self.counts["blocks"][0] > _MOST_BLOCKS // 2:
            self.blocks[:] = self.table[:] = self.counts["blocks"] = 0


@inline
def _world_m(x: float, y: float, z: float) -> Vector:
    return rotated_back(_LATTICE_FROM_WORLD, (x * SPACING_M, y * SPACING_M, z * SPACING_M))


@inline
def _nearest_node(point_m: Vector) -> tuple[int, int, int]:
    lattice_m = rotated(_LATTICE_FROM_WORLD, point_m)
    return round(lattice_m[0] / SPACING_M), round(lattice_m[1] / SPACING_M), round(lattice_m[2] / SPACING_M)


@inline
def _node_m(air: Air, node: int) -> Vector:
    place = air.blocks[node >> 6]["place"]
    return _world_m(
        _SIDE * place[0] + (node & 3), _SIDE * place[1] + (node >> 2 & 3), _SIDE * place[2] + (node >> 4 & 3)
    )


@subroutine
def _block_at(air: Air, stage: Stage, x: int, y: int, z: int) -> int:
    """Return the index of the block at a place, which is made if need be."""
    slot = (x * 73856093 ^ y * 19349663 ^ z * 83492791) & (len(air.table) - 1)
    while air.table[slot]:
        place = air.blocks[air.table[slot]]["place"]
        if place[0] == x and place[1] == y and place[2] == z:
            return air.table[slot] + 0
        slot = (slot + 1) & (len(air.table) - 1)
    counts = air.counts[0]
    if counts["blocks"] + 1 == len(air.blocks):
        return 0

    counts["blocks"] += 1
    air.table[slot] = counts["blocks"]
    block = air.blocks[counts["blocks"]]
    block["place"][0], block["place"][1], block["place"][2] = x, y, z
    middle_m = _world_m(_SIDE * (x + 0.5), _SIDE * (y + 0.5), _SIDE * (z + 0.5))
    reach_m = 0.87 * _BLOCK_M
    spare_m = min(structure_gap_m(stage, middle_m, reach_m + _OPEN_M), middle_m[2] - stage.floor_m) - reach_m
    block["is_open"] = spare_m > 0.99 * _OPEN_M
    if spare_m > 0:
        for node in range(_SIDE**3):
            block["links"][node] = 0b010101  # All are known to be open.
    return counts["blocks"] + 0


@subroutine
def _measure(air: Air, stage: Stage, index: int) -> None:
    """Give a block the distances of its corners in the present pose."""
    block = air.blocks[index]
    pose = air.counts[0]["pose"]
    within_m = FAR_M
    for corner in range(8):
        x, y, z = (
            block["place"][0] + (corner & 1),
            block["place"][1] + (corner >> 1 & 1),
            block["place"][2] + (corner >> 2),
        )
        owner_index = _block_at(air, stage, x, y, z)
        owner = air.blocks[owner_index]
        if owner["corner_pose"] != pose or owner_index == 0:
            owner["corner_m"] = robot_gap(stage, _world_m(_SIDE * x, _SIDE * y, _SIDE * z), within_m, 0.0)[0]
            owner["corner_pose"] = pose
        block["corners_m"][corner] = owner["corner_m"]
        within_m = owner["corner_m"] + 2 * _BLOCK_M
    for node in range(_SIDE**3):
        block["levels_m"][node] = math.nan
    block["pose"] = pose


@inline
def _height_m(block: Any, node: int) -> float:
    """Return a node's distance from the robots, interpolated between its block's corners."""
    x, y, z = (node & 3) / _SIDE, (node >> 2 & 3) / _SIDE, (node >> 4 & 3) / _SIDE
    c = block["corners_m"]
    below = (c[0] + x * (c[1] - c[0])) * (1 - y) + (c[2] + x * (c[3] - c[2])) * y
    above = (c[4] + x * (c[5] - c[4])) * (1 - y) + (c[6] + x * (c[7] - c[6])) * y
    return float(below + z * (above - below))


@subroutine
def _try_link(air: Air, stage: Stage, node: int, axis: int) -> None:
    """Find out whether the link from a node to the next along an axis is blocked."""
    ray = Ray(_node_m(air, node), vector(_LATTICE_FROM_WORLD[axis]), 0.0, SPACING_M)
    is_blocked = structure_contact_m(stage, ray, SOLID, NO_MOUNT) < SPACING_M
    if not is_blocked and ray.start_m[2] < stage.floor_m:
        is_blocked = is_underground(stage, ray.start_m, 0.0)
    air.blocks[node >> 6]["links"][node & 63] |= (3 if is_blocked else 1) << 2 * axis


@inline
def _push(air: Air, size: int, node: int, height_m: float) -> None:
    while size and air.shore_m[(size - 1) >> 1] > height_m:
        parent = (size - 1) >> 1
        air.shore[size], air.shore_m[size] = air.shore[parent], air.shore_m[parent]
        size = parent
    air.shore[size], air.shore_m[size] = node, height_m


@inline
def _drop_lowest(air: Air, size: int) -> None:
    """Take the first node off a heap, which then has this size."""
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and air.shore_m[child + 1] < air.shore_m[child]
        if air.shore_m[child] >= air.shore_m[size]:
            break
        air.shore[place], air.shore_m[place] = air.shore[child], air.shore_m[child]
        place = child
    air.shore[place], air.shore_m[place] = air.shore[size], air.shore_m[size]


@inline
def _rough_height_m(block: Any, node: int, is_rough: bool) -> float:
    """Return `_height_m`, or the least of a whole block if a rough flood takes that for one node."""
    if not (is_rough and block["is_open"]):
        return _height_m(block, node)
    least_m = math.inf
    for corner in range(8):
        least_m = min(least_m, block["corners_m"][corner])
    return least_m


@inline
def _neighbour(air: Air, stage: Stage, index: int, way: int) -> int:
    """Return the block beside another, along the axis `way // 2`: before it if `way` is even, and else after it."""
    block = air.blocks[index]
    if block["neighbours"][way] == 0:
        axis, step = way >> 1, 1 if way & 1 else -1
        x, y, z = block["place"][0], block["place"][1], block["place"][2]
        block["neighbours"][way] = _block_at(
            air, stage, x + step * (axis == 0), y + step * (axis == 1), z + step * (axis == 2)
        )
    return block["neighbours"][way] + 0


@subroutine
def _spread(air: Air, stage: Stage, size: int, node: int, is_rough: bool) -> int:
    """Put the nodes that are joined to one on the shore. Return the shore's new size, or -1 if there is no room."""
    counts = air.counts[0]
    is_whole = is_rough and air.blocks[node >> 6]["is_open"]
    for way in range(6):
        shift = 2 * (way >> 1)
        along = (3 * (way & 1) if is_whole else node >> shift & 3) + (1 if way & 1 else -1)
        index = node >> 6 if along == along & 3 else _neighbour(air, stage, node >> 6, way)
        if index == 0:
            return -1
        block = air.blocks[index]
        to_whole = is_rough and block["is_open"]
        for place in range(_SIDE**3 if is_whole and not to_whole else 1):
            own = place if is_whole else node & 63
            other = 0 if to_whole else own & ~(3 << shift) | (along & 3) << shift
            if block["floods"][other] == counts["flood"]:
                continue
            if not (is_whole or to_whole):
                lower = node if way & 1 else index << 6 | other
                if not air.blocks[lower >> 6]["links"][lower & 63] >> shift & 1:
                    _try_link(air, stage, lower, way >> 1)
                if air.blocks[lower >> 6]["links"][lower & 63] >> shift & 2:
                    continue
            if block["pose"] != counts["pose"]:
                _measure(air, stage, index)
            block["floods"][other] = counts["flood"]
            _push(air, size, index << 6 | other, _rough_height_m(block, other, is_rough))
            size += 1
    return size


@subroutine
def flood(air: Air, stage: Stage, point_m: Vector, most_m: float, is_rough: bool) -> tuple[float, float, bool]:
    """Flood from the node that is nearest to a point, up to a level of `most_m`.

    A rough flood takes each block in the open for one node. That, and any earlier flood in the same pose, can only
    lower the level.

    Returns:
        The level that was reached, the height of the first node, and whether a robot was reached.
    """
    x, y, z = _nearest_node(point_m)
    first = _block_at(air, stage, x >> 2, y >> 2, z >> 2) << 6 | x & 3 | (y & 3) << 2 | (z & 3) << 4
    counts = air.counts[0]
    counts["flood"] += 1
    if first < 64:
        return 0.0, 0.0, False
    if air.blocks[first >> 6]["pose"] != counts["pose"]:
        _measure(air, stage, first >> 6)
    first_m = _height_m(air.blocks[first >> 6], first)
    if is_rough and air.blocks[first >> 6]["is_open"]:
        first &= ~63
    air.blocks[first >> 6]["floods"][first & 63] = counts["flood"]
    _push(air, 0, first, _rough_height_m(air.blocks[first >> 6], first, is_rough))

    size, visits = 1, 0
    last_m = most_m  # the level beyond the last node, which stays if the air is sealed in
    looked_at_m = first_m
    has_arrived = False
    while size:
        node, height_m = air.shore[0] + 0, air.shore_m[0] + 0.0
        size -= 1
        _drop_lowest(air, size)
        known_m = air.blocks[node >> 6]["levels_m"][node & 63]
        if not math.isnan(known_m) or height_m >= most_m:
            last_m = height_m if math.isnan(known_m) else known_m + 0.0
            break
        air.visited[visits] = node
        visits += 1

        # Water that runs downhill may have got round the structure.
        looked_at_m = max(looked_at_m, height_m)
        if height_m < max(looked_at_m - _BLOCK_M, _BLOCK_M):
            looked_at_m = height_m
            gap_m, way_m, travel_m = robot_gap(stage, _node_m(air, node), height_m + 3 * _BLOCK_M, 0.0)
            has_arrived = (travel_m > 0 and min(gap_m, height_m) <= 0) or is_clear(stage, _node_m(air, node), way_m)
        size = (
            -1
            if has_arrived or visits + size + 6 * _SIDE**2 >= _MOST_NODES
            else _spread(air, stage, size, node, is_rough)
        )
        if size < 0:
            last_m = height_m
            break

    # Had a node a way out below the highest that was visited after it, the flood would have taken that way first.
    for visit in range(visits - 1, -1, -1):
        node = air.visited[visit] + 0
        last_m = max(last_m, _rough_height_m(air.blocks[node >> 6], node, is_rough))
        air.blocks[node >> 6]["levels_m"][node & 63] = last_m
    counts["nodes"] += visits
    return last_m, first_m, has_arrived


@subroutine
def foot_m(stage: Stage, start_m: Vector, way_m: Vector) -> Vector:
    """Return a point of a straight way, just before the structure that blocks it, with a clear line to its node."""
    ray = Ray(start_m, times(way_m, 1 / norm(way_m)), 0.0, norm(way_m))
    along_m = structure_contact_m(stage, ray, SOLID, NO_MOUNT)
    while along_m > SPACING_M:
        along_m -= SPACING_M / 2
        point_m = moved(start_m, ray.direction, along_m)
        x, y, z = _nearest_node(point_m)
        if is_clear(stage, point_m, times(minus(_world_m(x, y, z), point_m), 1.1)):
            return point_m
    return start_m


@inline
def _level_error_m(level_m: float) -> float:
    """Return by how much a flood's level can be too high: for its detours, and for interpolating a convex distance."""
    return DETOUR_M + _BLOCK_M**2 / 4 / max(level_m, _BLOCK_M / 4)


@subroutine
def least_way_m(air: Air, stage: Stage, centre_m: Vector, radius_m: float, slack_m: float, most_m: float) -> float:
    """Return a lower bound, of up to `most_m`, on the distance through the air of a ball near a point.

    The ball's centre is within `slack_m` of the point, and the ball is clear of structure. It is nearest to each of a
    robot's parts on the side that faces the part, and water that is poured in there runs straight to the structure.
    """
    outside_m = radius_m + slack_m
    # The node that is nearest to a point so far from the centre has a clear line to it.
    inside_m = structure_gap_m(stage, centre_m, outside_m) - DETOUR_M / 2
    top_m = most_m + _level_error_m(most_m) + 2 * slack_m + DETOUR_M
    best_m = most_m
    for index in range(len(stage.parts) - 1, 0, -1):
        gap_m, way_m = part_gap(stage, index, centre_m, best_m + outside_m, slack_m / 8)
        if gap_m >= best_m + outside_m:
            continue
        bound_m = gap_m - outside_m
        if inside_m > 0 and not is_clear(stage, centre_m, way_m):
            level_m, start_m, _ = flood(air, stage, foot_m(stage, centre_m, way_m), top_m, True)
            # Below the rim of the basin, all such balls are joined to this foot. One that reaches over it need not be.
            rim_m = level_m - _level_error_m(level_m)
            if rim_m > max(bound_m + 2 * slack_m, start_m):
                bound_m = rim_m
        best_m = min(best_m, bound_m)

    # A bent part can be near on another side of the ball too, from where the water may drain freely.
    for seed in range(len(_SEEDS) if inside_m > 0 else 0):
        level_m, start_m, _ = flood(air, stage, moved(centre_m, vector(_SEEDS[seed]), inside_m), top_m, True)
        if level_m < best_m:
            best_m = min(best_m, start_m - (outside_m - inside_m) - DETOUR_M / 2)
    return best_m
