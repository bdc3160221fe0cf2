"""Find the voxel of a set whose centre is nearest to the robots' surface, at one time step.

The grid is cut into *bricks* of 4 x 4 x 4 voxels, and these are sorted by the least distance that any of their voxels
can have. The search ends at the first brick that cannot beat the nearest voxel so far. A search for placements asks
about the same voxels again and again, so the distances that were measured are remembered.
"""

import math
import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.runtime.kernel import inline, kernel, lowest_bit, popcount, subroutine, without_lowest_bit
from camera_placement.scene.queries.face_tree import Vector, transformed
from camera_placement.scene.queries.robot_surface import Gap, PosedRobots, RobotSurface, distance_from_robots_m
from camera_placement.visibility.view import BLOCK_VOXELS, Layout, Masks

_Index = tuple[int, int, int]  # a voxel's x, y and z
_Shape = tuple[int, int, int, int]  # the voxels along x, y and z, and the places in a row of blocks

_SIDE = 4  # of a brick, in voxels
_MEMORY_SLOTS = 8191  # a prime, so that voxels in a line or a plane do not crowd into few slots
_NEIGHBOURS = 26


class _Bricks(NamedTuple):
    """The bricks that may be within the horizon, nearest first.

    Attributes:
        corners: (bricks, 3) the index of each one's first voxel.
        least_m: (bricks,) no centre of its voxels is nearer than this to the robots.
    """

    corners: NDArray[np.int32]
    least_m: NDArray[np.float32]


class _Memory(NamedTuple):
    """What is known of some voxels' distances. A voxel's slot is its place modulo `_MEMORY_SLOTS`.

    Attributes:
        places: The place in the string of bits of the voxel that has each slot, or -1.
        least_m: It is no nearer than this.
        is_exact: Whether that is its very distance.
    """

    places: NDArray[np.int32]
    least_m: NDArray[np.float64]
    is_exact: NDArray[np.bool_]


class NearestVoxel:
    """The voxels of a grid around the robots at one time step."""

    def __init__(self, layout: Layout, surface: RobotSurface, step: int, horizon_m: float) -> None:
        grid = layout.grid
        self._shape = (*grid.shape, layout.places_per_row)
        self._world_from_index = grid.world_from_index
        self._robots = surface.at(step)
        self._horizon_m = float(horizon_m)
        self._bricks = _sorted_bricks(layout, surface, step, horizon_m)
        no_places = np.full(_MEMORY_SLOTS, -1, np.int32)
        self._memory = _Memory(no_places, np.zeros(_MEMORY_SLOTS), np.zeros(_MEMORY_SLOTS, bool))
        self._memory_in_use = threading.Lock()

    def among(self, voxels: Masks, pieces: Masks | None = None, least_voxels: int = 1) -> Gap:
        """Find the nearest voxel within the horizon.

        Args:
            voxels: These all count.
            pieces: These count if they hang together with enough others, if only by a corner. Small pieces that the
                search meets are removed from this array.
            least_voxels: How many voxels such a piece must have.
        """
        pieces = voxels if pieces is None else pieces
        queue = np.empty((least_voxels + _NEIGHBOURS, 3), np.int32)
        centre_m = np.empty(3)
        around = self._robots, self._bricks, self._memory, self._shape, self._world_from_index
        with self._memory_in_use:
            distance_m = _search(*around, voxels, pieces, least_voxels, queue, self._horizon_m, centre_m)
        if distance_m >= self._horizon_m:
            return Gap(self._horizon_m)
        x_m, y_m, z_m = centre_m.tolist()
        return Gap(distance_m, (x_m, y_m, z_m))

    def count_near(self, voxels: Masks, distance_m: float) -> int:
        """Return how many voxels are in the bricks that may come within a distance, and so at least all that are."""
        return _count_near(self._bricks, self._shape, voxels, float(distance_m))


def _sorted_bricks(layout: Layout, surface: RobotSurface, step: int, horizon_m: float) -> _Bricks:
    grid = layout.grid
    within_horizon_m = surface.bounds_m(step, margin_m=horizon_m)
    low, high = np.clip((within_horizon_m - grid.min_m) / grid.voxel_size_m, 0, grid.shape)
    firsts = [
        np.arange(int(start) // _SIDE * _SIDE, math.ceil(end), _SIDE) for start, end in zip(low, high, strict=True)
    ]
    corners = np.stack(np.meshgrid(*firsts, indexing="ij"), axis=-1).reshape(-1, 3)

    middles_m = grid.min_m + (corners + _SIDE / 2) * grid.voxel_size_m
    radius_m = float(np.linalg.norm((_SIDE - 1) / 2 * grid.voxel_size_m)) + 1e-6  # with room for rounding to float32
    least_m = surface.lower_bounds_m(step, middles_m, horizon_m + 2 * radius_m) - radius_m
    near = np.flatnonzero(least_m < horizon_m)
    order = near[np.argsort(least_m[near], kind="stable")]
    return _Bricks(corners[order].astype(np.int32), least_m[order].astype(np.float32))


@kernel
def _search(
    robots: PosedRobots,
    bricks: _Bricks,
    memory: _Memory,
    shape: _Shape,
    world_from_index: NDArray[np.float64],
    voxels: Masks,
    pieces: Masks,
    least_voxels: int,
    queue: NDArray[np.int32],
    horizon_m: float,
    found_m: NDArray[np.float64],
) -> float:
    """Do the work of `NearestVoxel.among`. Return the distance, and put the voxel's centre into `found_m`."""
    best_m = horizon_m
    for brick in range(len(bricks.least_m)):
        if bricks.least_m[brick] >= best_m:
            break
        x, y, z = _index_in(bricks.corners, brick)
        sure = _brick_bits(voxels, shape, (x, y, z))
        pending = sure | _brick_bits(pieces, shape, (x, y, z))

        while pending:
            bit = int(np.int64(lowest_bit(pending)))
            pending = without_lowest_bit(pending)
            voxel = x + bit % _SIDE, y + bit // _SIDE % _SIDE, z + bit // _SIDE**2
            centre_m = transformed(world_from_index, (float(voxel[0]), float(voxel[1]), float(voxel[2])))
            distance_m = _remembered_m(robots, memory, _place(shape, voxel), centre_m, best_m)
            if distance_m >= best_m:
                continue
            is_sure = (sure >> np.uint64(bit)) & np.uint64(1)
            if is_sure or _is_in_large_piece(pieces, shape, voxel, least_voxels, queue):
                best_m = distance_m
                found_m[0], found_m[1], found_m[2] = centre_m
    return best_m


@kernel
def _count_near(bricks: _Bricks, shape: _Shape, voxels: Masks, distance_m: float) -> int:
    count = 0
    for brick in range(len(bricks.least_m)):
        if bricks.least_m[brick] >= distance_m:
            break
        count += popcount(_brick_bits(voxels, shape, _index_in(bricks.corners, brick)))
    return count


@inline
def _brick_bits(masks: Masks, shape: _Shape, corner: _Index) -> np.uint64:
    """Return the 64 voxels of a brick as bits, with x running fastest and z slowest."""
    x, y, z = corner
    lane = np.uint64(x % BLOCK_VOXELS)
    bits = np.uint64(0)
    for slab in range(min(_SIDE, shape[2] - z)):
        for row in range(min(_SIDE, shape[1] - y)):
            block = np.uint64(_place(shape, (x, y + row, z + slab))) // np.uint64(BLOCK_VOXELS)
            four_voxels = (np.uint64(masks[block]) >> lane) & np.uint64(2**_SIDE - 1)
            bits |= four_voxels << np.uint64((slab * _SIDE + row) * _SIDE)
    return bits


@inline
def _remembered_m(robots: PosedRobots, memory: _Memory, place: int, centre_m: Vector, within_m: float) -> float:
    """Return a voxel's distance if it is below `within_m`, and otherwise any number that is not."""
    slot = place % _MEMORY_SLOTS
    is_known = memory.places[slot] == place and (memory.is_exact[slot] or memory.least_m[slot] >= within_m)
    if not is_known:
        memory.places[slot] = place
        memory.least_m[slot] = distance_from_robots_m(robots, centre_m, within_m)
        memory.is_exact[slot] = memory.least_m[slot] < within_m
    return float(memory.least_m[slot])


@subroutine
def _is_in_large_piece(
    pieces: Masks, shape: _Shape, start: _Index, least_voxels: int, queue: NDArray[np.int32]
) -> bool:
    """Flood a piece until it proves large enough. Its voxels are taken out on the way, and put back if it does."""
    found = _take(pieces, shape, start, queue, 0)
    visited = 0
    while visited < found < least_voxels:
        x, y, z = _index_in(queue, visited)
        visited += 1
        for near_z in range(max(z - 1, 0), min(z + 2, shape[2])):
            for near_y in range(max(y - 1, 0), min(y + 2, shape[1])):
                for near_x in range(max(x - 1, 0), min(x + 2, shape[0])):
                    found = _take(pieces, shape, (near_x, near_y, near_z), queue, found)
    if found < least_voxels:
        return False

    for taken in range(found):
        block, lane = divmod(_place(shape, _index_in(queue, taken)), BLOCK_VOXELS)
        pieces[block] |= np.uint16(1 << lane)
    return True


@inline
def _take(pieces: Masks, shape: _Shape, voxel: _Index, queue: NDArray[np.int32], length: int) -> int:
    """Move a voxel from the pieces to the end of the queue, if it is in them. Return the queue's length."""
    block, lane = divmod(_place(shape, voxel), BLOCK_VOXELS)
    if not (pieces[block] >> lane) & 1:
        return length
    pieces[block] ^= np.uint16(1 << lane)
    queue[length, 0], queue[length, 1], queue[length, 2] = voxel
    return length + 1


@inline
def _place(shape: _Shape, voxel: _Index) -> int:
    """Return where a voxel is in the masks' string of bits."""
    return (voxel[2] * shape[1] + voxel[1]) * shape[3] + voxel[0]


@inline
def _index_in(table: NDArray[np.int32], row: int) -> _Index:
    return np.int64(table[row, 0]), np.int64(table[row, 1]), np.int64(table[row, 2])  # type: ignore[return-value]
