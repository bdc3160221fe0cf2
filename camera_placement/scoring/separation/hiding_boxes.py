"""Find the voxels of every box of a given size that fits into a set of voxels.

This is a morphological opening. An *erosion* keeps the voxels at which a box can start, and a *dilation* grows each
of these into its box again. The masks of a grid are one long string of bits, in which a step along any axis is a
shift. Each shift doubles the length that is tested, so a side of 16 voxels takes four passes.
"""

from collections.abc import Sequence
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from camera_placement.runtime.kernel import inline, kernel, subroutine
from camera_placement.runtime.lanes import WIDTH, bits_of, load, spread, store
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.visibility.view import BLOCK_VOXELS, Layout, Masks

_Shifts = NDArray[np.int64]  # in voxels along the string of bits; 0 does nothing

_SPARE_BLOCKS = 2 * WIDTH  # The kernels work on whole vectors, and so reach past the end.
_MOST_SHIFTS = 96  # three axes, each with fewer than 2 ** 32 voxels


def box_shapes(grid: VoxelGrid, size_m: Sequence[float]) -> list[tuple[int, ...]]:
    """Return a box's voxel counts in each way that it can be turned within the grid, which may be none.

    The counts are rounded down, so that a coarse grid finds more hiding places and not fewer.
    """
    return [shape for shape in _turned_shapes(grid, size_m) if np.less_equal(shape, grid.shape).all()]


class HidingBoxes:
    """Boxes of one size along the axes of one grid, upright or lying.

    If the box cannot fit into the grid at all, it is cut down to the grid. A person sticks out of such a volume, and
    is no less hidden for that.
    """

    def __init__(self, layout: Layout, size_m: Sequence[float]) -> None:
        grid = layout.grid
        cut_down = [np.minimum(shape, grid.shape) for shape in _turned_shapes(grid, size_m)]
        shapes = np.array(box_shapes(grid, size_m) or cut_down)
        strides = (1, layout.places_per_row, layout.places_per_row * grid.shape[1])

        # Every turned box contains the same smaller one, the core, whose passes they can share.
        core = shapes.min(axis=0)
        self._core_shifts = _shifts(np.ones(3, int), core, strides)
        self._own_shifts = np.array([_shifts(core, shape, strides) for shape in shapes])
        self._starts = np.array([np.pad(_starts(layout, shape), (0, _SPARE_BLOCKS)) for shape in shapes])

    def places(self, voxels: Masks) -> Masks:
        """Return the voxels of every box that lies wholly within `voxels`."""
        scratch = np.empty((2, len(voxels) + _SPARE_BLOCKS), np.uint16)
        places = np.zeros(len(voxels) + _SPARE_BLOCKS, np.uint16)
        scratch[0, : len(voxels)] = voxels
        scratch[0, len(voxels) :] = 0
        _open(self._core_shifts, self._own_shifts, self._starts, scratch[0], scratch[1], places)
        return places[: len(voxels)]


def _turned_shapes(grid: VoxelGrid, size_m: Sequence[float]) -> list[tuple[int, ...]]:
    counts = np.array(list(permutations(size_m))) / grid.voxel_size_m + 1e-9
    return sorted(set(map(tuple, counts.clip(1, 2**31).astype(int).tolist())))


def _shifts(shape: NDArray[np.int64], wanted_shape: NDArray[np.int64], strides: Sequence[int]) -> _Shifts:
    """Return the shifts that grow a box from one shape to another. None is longer than the box is by then."""
    shifts = []
    for length, wanted_length, stride in zip(shape.tolist(), wanted_shape.tolist(), strides, strict=True):
        while length < wanted_length:
            growth = min(length, wanted_length - length)
            shifts.append(growth * stride)
            length += growth
    return np.pad(np.array(shifts, np.int64), (0, _MOST_SHIFTS - len(shifts)))


def _starts(layout: Layout, shape: NDArray[np.int64]) -> Masks:
    """Return the voxels at which a box can start and stay within the grid. From others, a shift wraps round."""
    starts = np.zeros(layout.grid.shape, bool)
    end_x, end_y, end_z = np.subtract(layout.grid.shape, shape) + 1
    starts[:end_x, :end_y, :end_z] = True
    return layout.masks(starts)


@kernel
def _open(
    core_shifts: _Shifts, own_shifts: _Shifts, starts: NDArray[np.uint16], cores: Masks, boxes: Masks, places: Masks
) -> None:
    """Fill `places`, which must be zeros. `cores` holds the voxels at first. It and `boxes` are scratch."""
    _erode(cores, core_shifts)
    if not _any(cores):
        return

    for turn in range(len(own_shifts)):
        for block in range(len(cores)):
            boxes[block] = cores[block]
        _erode(boxes, own_shifts[turn])
        own_starts = starts[turn]
        for block in range(len(cores)):
            boxes[block] &= own_starts[block]

        if _any(boxes):
            _dilate(boxes, own_shifts[turn])
            for block in range(len(cores)):
                places[block] |= boxes[block]
    _dilate(places, core_shifts)


@subroutine
def _erode(masks: Masks, shifts: _Shifts) -> None:
    """For each shift in turn, keep the voxels that have another so far after them."""
    for shift in shifts:
        if shift == 0:
            break
        whole_blocks, bits = divmod(shift, BLOCK_VOXELS)
        for first in range(0, len(masks) - _SPARE_BLOCKS - whole_blocks, WIDTH):
            later = load(masks, first + whole_blocks)
            if bits:
                later = (later >> bits) | (load(masks, first + whole_blocks + 1) << (BLOCK_VOXELS - bits))
            store(masks, first, load(masks, first) & later)


@subroutine
def _dilate(masks: Masks, shifts: _Shifts) -> None:
    """For each shift in turn, add the voxels that are so far after another. Going backwards, none moves twice."""
    for shift in shifts:
        if shift == 0:
            break
        whole_blocks, bits = divmod(shift, BLOCK_VOXELS)
        last_vector = (len(masks) - _SPARE_BLOCKS - whole_blocks) // WIDTH
        for first in range(1 + last_vector * WIDTH, 0, -WIDTH):
            earlier = load(masks, first)
            if bits:
                earlier = (earlier << bits) | (load(masks, first - 1) >> (BLOCK_VOXELS - bits))
            store(masks, first + whole_blocks, load(masks, first + whole_blocks) | earlier)
        masks[whole_blocks] |= np.uint16(masks[0] << bits)  # The very first block has none before it.


@inline
def _any(masks: Masks) -> bool:
    found = spread(np.uint16(0))
    for first in range(0, len(masks) - _SPARE_BLOCKS, WIDTH):
        found = found | load(masks, first)
    return bool(bits_of(found != 0))
