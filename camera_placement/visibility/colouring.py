"""Voxel colouring (sections IV-B and IV-C of the paper): each voxel takes its colour from the pixel at its centre.

Let y be a voxel's centre, d(y) its depth, and p the pixel that it projects to. Let i(p) be the depth image of the
static scene (equation 5), and s(p) the segmented image (equation 6), which is negative on the foreground. Then:

    outside     p is not in the image, or d(y) is not in the camera's range
    occluded    d(y) > i(p)
    changed     d(y) <= i(p) and s(p) < 0
    identical   d(y) <= i(p) and s(p) >= 0

Changed and identical voxels are detectable. The two objectives use these sets:

    Max Coverage    sigma = {y : y is detectable}                  (7)
    Min Error       sigma = {y : y is changed or undetectable}     (8)

A `View` holds the set of equation 7, and the complement of that of equation 8: the identical voxels. A camera that
measures depth also finds a voxel identical if it is in front of the foreground.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.distortion import Warp, image_point
from camera_placement.rendering.faces import Image, Point
from camera_placement.runtime.kernel import inline, kernel
from camera_placement.runtime.lanes import Lanes, bits_of, convert, gather, lane_numbers, load, store, where
from camera_placement.visibility.fronts import Fronts, nearest_in_pixel
from camera_placement.visibility.view import BLOCK_VOXELS, Layout, View
from camera_placement.visibility.voxel_rows import (
    ColouringInput,
    Spans,
    begin_rows,
    project_centre,
    steps_in_front,
    store_words,
)

# The greatest ratio of a detectable centre's depth to its pixel's. A centre that lies in a surface counts as no
# deeper than it, whichever way it was rounded.
NO_DEEPER = np.float32(1 + 1e-6)


class VoxelColour(IntEnum):
    """What one camera can say about a voxel at one time step (section IV-C of the paper).

    Only an identical voxel is known to be free. A person could be in a voxel of any other colour.

    Attributes:
        OUTSIDE: The voxel is outside the image, or outside the camera's range.
        OCCLUDED: It is behind something static.
        CHANGED: It is detectable, and lies on a foreground pixel.
        IDENTICAL: It is detectable, and lies on a background pixel or, for a depth camera, before the foreground.
    """

    OUTSIDE = 0
    OCCLUDED = 1
    CHANGED = 2
    IDENTICAL = 3


class _Centres(NamedTuple):
    """The pixel and the depth of each voxel's centre in a row. One that is out of view has 0 and NaN."""

    pixels: NDArray[np.int32]
    depths_m: Image


def colour_centres(layout: Layout, camera: ColouringInput, rows: range, view: View) -> int:
    """Colour some rows of voxels by their centres.

    Args:
        layout: The voxels and time steps.
        camera: The camera's projection and images.
        rows: The rows along x to colour, numbered `z * ny + y`.
        view: Receives the masks of these rows, and their words. Its list must have room for all their blocks.

    Returns:
        How many blocks have been listed in `view`.
    """
    spans = np.empty((2, layout.rows), np.int32)
    centres = _Centres(np.empty(layout.places_per_row, np.int32), np.empty(layout.places_per_row, np.float32))
    return _colour_rows(camera, (rows.start, rows.stop), spans, np.empty_like(camera.limits), centres, view)


@kernel
def _colour_rows(
    camera: ColouringInput, rows: tuple[int, int], spans: Spans, marked_limits: Image, centres: _Centres, view: View
) -> int:
    """Do the work of `colour_centres`. Each row is first projected, and then compared with the images."""
    nx, ny, _ = camera.grid_shape
    pixels, depths_m = centres
    blocks_per_row = begin_rows(camera, rows, spans, marked_limits, view)

    listed = 0
    for row in range(rows[0], rows[1]):
        first_block = spans[0, row]
        block_count = spans[1, row] - first_block
        if block_count == 0:
            continue

        first_x = first_block * BLOCK_VOXELS
        start = project_centre(camera.projection, first_x, row % ny, row // ny)
        _project_row(camera, camera.warp, start, block_count, nx - first_x, centres)

        for index in range(block_count):
            x = index * BLOCK_VOXELS
            block = np.uint64(row * blocks_per_row + first_block + index)
            limit = gather(marked_limits, pixels, x)
            detectable = load(depths_m, x) * abs(limit) <= NO_DEEPER  # false for a depth of NaN
            changed = detectable & (limit < 0)  # at some time step
            view.detectable[block] = bits_of(detectable)
            view.always[block] = bits_of(detectable & ~changed)
            if bits_of(changed):
                view.blocks[listed] = block
                listed += _add_words(camera, camera.fronts, centres, x, changed, view, listed)
    return listed


@inline
def _project_row(
    camera: ColouringInput, warp: Warp | None, start: Point, block_count: int, voxels_in_grid: int, centres: _Centres
) -> None:
    """Fill in the centres of some blocks. `start` is the projection of the first."""
    per_voxel = camera.projection[0, 0], camera.projection[1, 0], camera.projection[2, 0]
    height, width = camera.limits.shape
    near_m, far_m = camera.range_m
    along = lane_numbers(np.float32)  # in voxels from the first
    for index in range(block_count):
        u = along * per_voxel[0] + start[0]
        v = along * per_voxel[1] + start[1]
        depth_m = along * per_voxel[2] + start[2]
        in_view = (depth_m > near_m) & (depth_m <= far_m) & (along < voxels_in_grid)

        # With two tests in place of an `else`, numba leaves out the branch that does not apply to the lens.
        if warp is None:
            u, v = u / depth_m, v / depth_m
        if warp is not None:
            in_field = u * u + v * v <= warp.radii_squared[1] * depth_m * depth_m
            in_view = in_view & in_field
            u, v = image_point(warp, u, v, depth_m)
            u, v = u + 0.5, v + 0.5  # so that rounding down finds the nearest pixel
        in_view = in_view & (u >= 0) & (u < width) & (v >= 0) & (v < height)

        pixel = convert(v, np.int32) * width + convert(u, np.int32)
        store(centres.pixels, index * BLOCK_VOXELS, where(in_view, pixel, 0))
        store(centres.depths_m, index * BLOCK_VOXELS, where(in_view, depth_m, np.nan))
        along = along + BLOCK_VOXELS


@inline
def _add_words(
    camera: ColouringInput, fronts: Fronts | None, centres: _Centres, x: int, changed: Lanes, view: View, listed: int
) -> int:
    """Write the words of the block that starts at `x`. Return 1 if it must stay in the list, and otherwise 0."""
    pixels, depths_m = centres
    time_steps = camera.time_steps
    worth_keeping = 0
    for layer in range(len(camera.foreground)):
        if fronts is None:
            foreground_steps = gather(camera.foreground[layer], pixels, x)
            worth_keeping |= store_words(view, listed, layer, time_steps, changed, foreground_steps)
        if fronts is not None:
            words = view.words[listed, layer]
            for lane in range(BLOCK_VOXELS):  # Doing all is quicker than picking out those that have changed.
                nearest = nearest_in_pixel(fronts, layer, pixels[x + lane])
                words[lane] = steps_in_front(nearest, depths_m[x + lane], layer, time_steps)
            worth_keeping |= store_words(view, listed, layer, time_steps, changed, ~load(words, 0))
    return int(worth_keeping != 0)
