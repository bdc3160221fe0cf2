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

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.distortion import Warp, image_point
from camera_placement.rendering.faces import Image, Matrix, Point
from camera_placement.runtime.kernel import inline, kernel
from camera_placement.runtime.lanes import Lanes, bits_of, convert, gather, lane_numbers, load, store, where
from camera_placement.visibility.fronts import Fronts, nearest_in_pixel
from camera_placement.visibility.view import BLOCK_VOXELS, Layout, View
from camera_placement.visibility.voxel_rows import (
    ColouringInput,
    Shape,
    Spans,
    clear_rows,
    clip_rows,
    mark_foreground,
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
    marked_limits = np.empty_like(camera.limits)
    pixels = np.empty(layout.places_per_row, np.int32)
    depths_m = np.empty(layout.places_per_row, np.float32)
    scratch = spans, marked_limits, pixels, depths_m
    return _colour_rows(*camera, layout.grid.shape, layout.time_steps, (rows.start, rows.stop), *scratch, view)


@kernel
def _colour_rows(
    projection: Matrix,
    frustum: Matrix,
    warp: Warp | None,
    range_m: tuple[float, float],
    limits: Image,
    foreground: NDArray[np.uint16],
    fronts: Fronts | None,
    grid_shape: Shape,
    time_steps: int,
    rows: tuple[int, int],
    spans: Spans,
    marked_limits: Image,
    pixels: NDArray[np.int32],
    depths_m: Image,
    view: View,
) -> int:
    """Do the work of `colour_centres`. Each row is first projected, and then compared with the images."""
    nx, ny, _ = grid_shape
    blocks_per_row = len(pixels) // BLOCK_VOXELS
    per_voxel = projection[0, 0], projection[1, 0], projection[2, 0]

    clear_rows(view, rows, blocks_per_row)
    clip_rows(frustum, grid_shape, range_m[1], limits.shape, spans)
    mark_foreground(limits, foreground, marked_limits)

    listed = 0
    for row in range(rows[0], rows[1]):
        first_block = spans[0, row]
        block_count = spans[1, row] - first_block
        if block_count == 0:
            continue

        first_x = first_block * BLOCK_VOXELS
        start = project_centre(projection, first_x, row % ny, row // ny)
        _project_row(start, per_voxel, block_count, nx - first_x, warp, range_m, limits.shape, pixels, depths_m)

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
                listed += _add_words(foreground, fronts, time_steps, pixels, depths_m, x, changed, view, listed)
    return listed


@inline
def _project_row(
    start: Point,
    per_voxel: Point,
    block_count: int,
    voxels_in_grid: int,
    warp: Warp | None,
    range_m: tuple[float, float],
    image_shape: tuple[int, int],
    pixels: NDArray[np.int32],
    depths_m: Image,
) -> None:
    """Fill in the pixel and the depth of each centre in some blocks. One that is out of view gets 0 and NaN.

    `start` is the projection of the first centre, and `per_voxel` is how it changes from each to the next.
    """
    height, width = image_shape
    near_m, far_m = range_m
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
        store(pixels, index * BLOCK_VOXELS, where(in_view, pixel, 0))
        store(depths_m, index * BLOCK_VOXELS, where(in_view, depth_m, np.nan))
        along = along + BLOCK_VOXELS


@inline
def _add_words(
    foreground: NDArray[np.uint16],
    fronts: Fronts | None,
    time_steps: int,
    pixels: NDArray[np.int32],
    depths_m: Image,
    x: int,
    changed: Lanes,
    view: View,
    listed: int,
) -> int:
    """Write the words of the block that starts at `x`. Return 1 if it must stay in the list, and otherwise 0."""
    worth_keeping = 0
    for layer in range(len(foreground)):
        if fronts is None:
            foreground_steps = gather(foreground[layer], pixels, x)
            worth_keeping |= store_words(view, listed, layer, time_steps, changed, foreground_steps)
        if fronts is not None:
            words = view.words[listed, layer]
            for lane in range(BLOCK_VOXELS):  # Doing all is quicker than picking out those that have changed.
                nearest = nearest_in_pixel(fronts, layer, pixels[x + lane])
                words[lane] = steps_in_front(nearest, depths_m[x + lane], layer, time_steps)
            worth_keeping |= store_words(view, listed, layer, time_steps, changed, ~load(words, 0))
    return int(worth_keeping != 0)
