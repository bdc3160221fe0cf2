"""Voxel colouring (sections IV-B and IV-C): each voxel's centre takes its colour from its nearest pixel."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.distortion import Warp, distort
from camera_placement.vision.faces import Image, Matrix
from camera_placement.vision.kernel import kernel
from camera_placement.vision.view import BLOCK_VOXELS, Layout, View
from camera_placement.vision.voxel_rows import Shape, Spans, keep_blocks, room_for_view, steps_in_front, voxel_at

_F = np.float32
_NO_DEEPER = _F(1 + 1e-6)  # a centre that lies in a surface is no deeper than it, whichever way it was rounded


class VoxelColour(IntEnum):
    """What one camera can say about a voxel at one time step."""

    OUTSIDE = 0  # of the image, or of the range
    OCCLUDED = 1  # behind something static
    CHANGED = 2  # detectable, on a foreground pixel
    IDENTICAL = 3  # detectable, on a background pixel: known to be free


class Sight(NamedTuple):
    """What a camera's pixels have to tell the voxels."""

    optical_from_index: Matrix  # (3, 4)
    frustum: Matrix  # (3, 4): a voxel's index to (u z, v z, z) in a pinhole image that holds the camera's
    warp: Warp | None  # None if that pinhole is the camera, with (0, 0) at the image's corner
    range_m: tuple[float, float]
    limits: Image  # (height, width): the inverse depth up to which voxels are detectable
    words: NDArray[np.uint16]  # (step layers, pixels + 1), with zeros for a last pixel
    fronts: Image | None  # (time steps, height, width): the inverse depth up to which a foreground pixel is free


class _Row(NamedTuple):
    """Scratch space for one row of voxels."""

    pixels: NDArray[np.uint32]
    depths_m: NDArray[np.float32]
    voxel_words: NDArray[np.uint16]
    block_words: NDArray[np.uint64]  # the same memory as voxel_words


def colour_centres(layout: Layout, sight: Sight, rows: range) -> View:
    """Give each detectable voxel, in some rows along x, the words of its pixel."""
    spans, view = room_for_view(layout, rows, sight.frustum, sight.range_m[1], sight.limits)
    length = layout.blocks_per_row * BLOCK_VOXELS
    voxel_words = np.empty(length, np.uint16)
    scratch = _Row(np.empty(length, np.uint32), np.empty(length, _F), voxel_words, voxel_words.view(np.uint64))
    m = sight.frustum if sight.warp is None else sight.optical_from_index
    kept = _colour_rows(m, layout.grid.shape, layout.layers, rows.start, spans, *sight[2:], scratch, view)
    return View(view.blocks[:kept], view.words[:kept])


@kernel
def _colour_rows(
    m: Matrix,
    shape: Shape,
    layers: int,
    first_row: int,
    spans: Spans,
    warp: Warp | None,
    range_m: tuple[float, float],
    limits: Image,
    words: NDArray[np.uint16],
    fronts: Image | None,
    scratch: _Row,
    view: View,
) -> int:
    """Fill `view`, and return how many of its blocks hold something."""
    height, width = limits.shape
    pixels, depths_m, voxel_words, block_words = scratch
    near_m, far_m, no_pixel = _F(range_m[0]), _F(range_m[1]), np.uint32(width * height)
    du, dv, dz, kept = m[0, 0], m[1, 0], m[2, 0], 0
    for index in range(len(spans)):
        if spans[index, 1] == 0:
            continue
        start, count = spans[index, 0] * BLOCK_VOXELS, np.uint64(spans[index, 1] * BLOCK_VOXELS)
        u0, v0, z0 = voxel_at(m, shape, first_row + index, start)
        for x in range(count):
            along = _F(np.int32(x))
            depth_m = _F(z0) + _F(dz) * along
            u, v = (_F(u0) + _F(du) * along) / depth_m, (_F(v0) + _F(dv) * along) / depth_m
            seen = (depth_m > near_m) & (depth_m <= far_m) & (np.int32(x) < np.int32(shape[0] - start))
            if warp is not None:
                seen &= u * u + v * v <= warp.radii_squared[1]
                u, v = distort(warp, u, v)
                u, v = u + _F(0.5), v + _F(0.5)  # so that rounding down finds the nearest
            seen &= (u >= 0) & (u < _F(width)) & (v >= 0) & (v < _F(height))
            pixels[x] = np.int32(v if seen else _F(0)) * np.int32(width) + np.int32(u if seen else _F(0))
            depths_m[x] = depth_m if seen else _F(np.nan)
        for x in range(count):
            depths_m[x] *= limits.flat[pixels[x]]
        for x in range(count):
            pixels[x] = pixels[x] if depths_m[x] <= _NO_DEEPER else no_pixel
        for layer in range(layers):
            if layer < len(words):
                for x in range(count):
                    voxel_words[x] = words[layer, pixels[x]]
            else:
                for x in range(count):
                    voxel_words[x] = pixels[x] != no_pixel
            if fronts is not None:
                for x in range(count):
                    if pixels[x] != no_pixel:
                        row, column = divmod(np.int64(pixels[x]), width)
                        window, depth_m = (column, column, row, row), _F(z0 + dz * x)
                        voxel_words[x] |= steps_in_front(fronts, layer, voxel_words[x], window, depth_m)
            kept = keep_blocks(
                block_words, shape, layer, first_row + index, spans[index, 0], spans[index, 1], view, kept
            )
    return kept
