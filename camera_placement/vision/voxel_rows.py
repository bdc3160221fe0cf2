"""Rows of voxels along x: what both ways of sampling do with them."""

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.faces import Image, Matrix, Point, Window
from camera_placement.vision.kernel import inline, kernel, lowest_bit
from camera_placement.vision.view import BLOCK_VOXELS, BLOCK_WORDS, Layout, View
from camera_placement.vision.zbuffer import STEPS_PER_WORD

Shape = tuple[int, int, int]
Spans = NDArray[np.int64]  # (rows, 2): each row's first block in the frustum, and how many follow

IN_FRONT = np.float32(1 - 1e-5)  # depth times a surface's inverse depth, up to which a point surely is in front of it


def room_for_view(layout: Layout, rows: range, frustum: Matrix, far_m: float, image: Image) -> tuple[Spans, View]:
    """Clip rows to a frustum, which takes a voxel's index to (u z, v z, z) with u and v from 0 to the image's size."""
    spans = np.empty((len(rows), 2), np.int64)
    blocks = _clip_rows(frustum, layout.grid.shape, rows.start, far_m, image.shape, spans) * layout.layers
    return spans, View(np.empty(blocks, np.uint32), np.empty((blocks, BLOCK_WORDS), np.uint64))


@kernel
def _clip_rows(m: Matrix, shape: Shape, first_row: int, far_m: float, image: tuple[int, int], spans: Spans) -> int:
    """Fill `spans`, and return the number of blocks."""
    height, width = image
    du, dv, dz, total = m[0, 0], m[1, 0], m[2, 0], 0
    for index in range(len(spans)):
        u, v, z = voxel_at(m, shape, first_row + index, 0)
        first, last = _where_positive(u, du, 0.0, shape[0] - 1.0)
        first, last = _where_positive(width * z - u, width * dz - du, first, last)
        first, last = _where_positive(v, dv, first, last)
        first, last = _where_positive(height * z - v, height * dz - dv, first, last)
        first, last = _where_positive(min(far_m, 1e30) - z, -dz, first, last)
        spans[index, 0] = spans[index, 1] = 0
        if first <= last:
            spans[index, 0] = int(first) // BLOCK_VOXELS
            spans[index, 1] = int(last) // BLOCK_VOXELS - spans[index, 0] + 1
            total += spans[index, 1]
    return total


@inline
def voxel_at(m: Matrix, shape: Shape, row: int, x: int) -> Point:
    """The projection of a voxel's centre."""
    y, z = row % shape[1], row // shape[1]
    return (
        m[0, 1] * y + m[0, 2] * z + m[0, 3] + m[0, 0] * x,
        m[1, 1] * y + m[1, 2] * z + m[1, 3] + m[1, 0] * x,
        m[2, 1] * y + m[2, 2] * z + m[2, 3] + m[2, 0] * x,
    )


@inline
def _where_positive(value: float, slope: float, first: float, last: float) -> tuple[float, float]:
    """Narrow [first, last] to where value + slope x may be positive, with room for rounding."""
    root = (value + 1e-6) * (-1 / slope)
    if slope > 0:
        first = max(first, root)
    elif slope < 0:
        last = min(last, root)
    elif value < -1e-6:
        last = -1.0
    return first, last


@inline
def steps_in_front(fronts: Image, layer: int, word: np.uint16, window: Window, depth_m: np.float32) -> np.uint16:
    """Of the steps that a word lacks, those at which a depth is in front of all the foreground in a window."""
    steps = min(max(len(fronts) - layer * STEPS_PER_WORD, 0), STEPS_PER_WORD)
    pending, cleared = np.uint64(~word & (1 << steps) - 1), 0
    while pending:
        bit = int(lowest_bit(pending) & np.uint64(STEPS_PER_WORD - 1))
        pending &= pending - np.uint64(1)
        nearest = np.float32(0)
        for v in range(np.uint64(window[2]), np.uint64(window[3] + 1)):
            for u in range(np.uint64(window[0]), np.uint64(window[1] + 1)):
                nearest = max(nearest, fronts[layer * STEPS_PER_WORD + bit, v, u])
        cleared |= int(depth_m * nearest <= IN_FRONT) << bit
    return np.uint16(cleared)


@inline
def keep_blocks(
    block_words: NDArray[np.uint64], shape: Shape, layer: int, row: int, first: int, count: int, view: View, kept: int
) -> int:
    """Append those of a row's blocks that hold something to the `kept` of a view, and return how many it then has."""
    first += (layer * shape[1] * shape[2] + row) * ((shape[0] + BLOCK_VOXELS - 1) // BLOCK_VOXELS)
    for block in range(count):
        held, place = np.uint64(0), np.uint64(kept)
        for word in range(BLOCK_WORDS):
            view.words[place, word] = block_words[np.uint64(block * BLOCK_WORDS + word)]
            held |= view.words[place, word]
        view.blocks[place] = first + block
        kept += int(held != 0)
    return kept
