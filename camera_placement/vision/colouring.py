"""Voxel colouring (sections IV-B and IV-C): each voxel's centre takes its colour from its nearest pixel."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.kernel import inline, kernel
from camera_placement.vision.view import BLOCK_VOXELS, BLOCK_WORDS, Layout, View
from camera_placement.vision.zbuffer import Image, Matrix

_F = np.float32
_NO_DEEPER = _F(1 + 1e-6)  # a centre that lies in a surface is no deeper than it, whichever way it was rounded


class VoxelColour(IntEnum):
    """What one camera can say about a voxel at one time step."""

    OUTSIDE = 0  # of the image, or of the range
    OCCLUDED = 1  # behind something static
    CHANGED = 2  # detectable, on a foreground pixel
    IDENTICAL = 3  # detectable, on a background pixel: known to be free


class _Row(NamedTuple):
    """Scratch space for one row of voxels."""

    pixels: NDArray[np.uint32]
    depths_m: NDArray[np.float32]
    voxel_words: NDArray[np.uint16]
    block_words: NDArray[np.uint64]  # the same memory as voxel_words


def colour_voxels(
    layout: Layout,
    rows: range,
    projection: Matrix,
    range_m: tuple[float, float],
    static: Image,
    words: NDArray[np.uint16],
) -> View:
    """Give each detectable voxel, in some rows along x, the words of its pixel.

    `projection` takes a voxel's index to (u z, v z, z). `words` is (layers, pixels + 1), with zeros for a last pixel.
    """
    # Half a pixel is added, so that rounding down finds the nearest.
    projection = projection[:3] + np.outer([0.5, 0.5, 0], projection[2])
    spans = np.empty((len(rows), 2), np.int64)
    blocks = _clip_rows(projection, layout.grid.shape, rows.start, range_m[1], static.shape, spans) * layout.layers
    view = View(np.empty(blocks, np.uint32), np.empty((blocks, BLOCK_WORDS), np.uint64))
    length = layout.blocks_per_row * BLOCK_VOXELS
    voxel_words = np.empty(length, np.uint16)
    scratch = _Row(np.empty(length, np.uint32), np.empty(length, _F), voxel_words, voxel_words.view(np.uint64))
    kept = _colour_rows(projection, layout.grid.shape, rows.start, spans, range_m, static, words, scratch, view)
    return View(view.blocks[:kept], view.words[:kept])


@kernel
def _clip_rows(
    m: Matrix,
    shape: tuple[int, int, int],
    first_row: int,
    far_m: float,
    image: tuple[int, int],
    spans: NDArray[np.int64],
) -> int:
    """Find each row's first block in the frustum, and how many follow. Returns their sum."""
    height, width = image
    du, dv, dz, total = m[0, 0], m[1, 0], m[2, 0], 0
    for index in range(len(spans)):
        u, v, z = _row_start(m, shape, first_row + index)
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
def _row_start(m: Matrix, shape: tuple[int, int, int], row: int) -> tuple[float, float, float]:
    y, z = row % shape[1], row // shape[1]
    return m[0, 1] * y + m[0, 2] * z + m[0, 3], m[1, 1] * y + m[1, 2] * z + m[1, 3], m[2, 1] * y + m[2, 2] * z + m[2, 3]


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


@kernel
def _colour_rows(
    m: Matrix,
    shape: tuple[int, int, int],
    first_row: int,
    spans: NDArray[np.int64],
    range_m: tuple[float, float],
    static: Image,
    words: NDArray[np.uint16],
    scratch: _Row,
    view: View,
) -> int:
    """Fill `view`, and return how many of its blocks hold something."""
    height, width = static.shape
    pixels, depths_m, voxel_words, block_words = scratch
    near_m, far_m, no_pixel = _F(range_m[0]), _F(range_m[1]), np.uint32(width * height)
    blocks_per_row = (shape[0] + BLOCK_VOXELS - 1) // BLOCK_VOXELS
    du, dv, dz, kept = m[0, 0], m[1, 0], m[2, 0], np.uint64(0)
    for index in range(len(spans)):
        if spans[index, 1] == 0:
            continue
        start, count = spans[index, 0] * BLOCK_VOXELS, np.uint64(spans[index, 1] * BLOCK_VOXELS)
        u0, v0, z0 = _row_start(m, shape, first_row + index)
        u0, v0, z0 = u0 + du * start, v0 + dv * start, z0 + dz * start
        for x in range(count):
            along = _F(np.int32(x))
            depth_m = _F(z0) + _F(dz) * along
            u, v = (_F(u0) + _F(du) * along) / depth_m, (_F(v0) + _F(dv) * along) / depth_m
            seen = (depth_m > near_m) & (depth_m <= far_m) & (np.int32(x) < np.int32(shape[0] - start))
            seen &= (u >= 0) & (u < _F(width)) & (v >= 0) & (v < _F(height))
            pixels[x] = np.int32(v if seen else _F(0)) * np.int32(width) + np.int32(u if seen else _F(0))
            depths_m[x] = depth_m if seen else _F(np.nan)
        for x in range(count):
            depths_m[x] *= static.flat[pixels[x]]
        for x in range(count):
            pixels[x] = pixels[x] if depths_m[x] <= _NO_DEEPER else no_pixel
        for layer in range(len(words)):
            for x in range(count):
                voxel_words[x] = words[layer, pixels[x]]
            first_block = (layer * shape[1] * shape[2] + first_row + index) * blocks_per_row + spans[index, 0]
            for block in range(spans[index, 1]):
                held = np.uint64(0)
                for word in range(BLOCK_WORDS):
                    view.words[kept, word] = block_words[np.uint64(block * BLOCK_WORDS + word)]
                    held |= view.words[kept, word]
                view.blocks[kept] = first_block + block
                kept += np.uint64(held != 0)
    return int(kept)
