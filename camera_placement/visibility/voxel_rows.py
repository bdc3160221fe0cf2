"""What both ways of colouring voxels, by their centres and whole, do with a row of voxels along x.

Images hold inverse depths, 1 / z in 1/m. So a point at depth z is in front of a pixel's surface if z times the pixel's
value is below 1, and a pixel that shows nothing holds 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.distortion import Warp
from camera_placement.rendering.faces import Image, Matrix, Point
from camera_placement.rendering.silhouette import STEPS_PER_WORD
from camera_placement.runtime.kernel import clear, inline, subroutine
from camera_placement.runtime.lanes import (
    WIDTH,
    Lanes,
    bits_of,
    lane_numbers,
    load,
    load_where,
    spread,
    store,
    store_where,
    where,
)
from camera_placement.visibility.fronts import Fronts
from camera_placement.visibility.view import BLOCK_VOXELS, View

Shape = tuple[int, int, int]
Spans = NDArray[np.int32]  # (2, rows): each row's first block in the frustum, and the block after its last

# A point is surely in front of a surface, despite rounding, if its depth over the surface's is at most this.
IN_FRONT = np.float32(1 - 1e-5)

_HUGE = 1e30  # stands in for infinity, which could lead to NaN
_TINY = 1e-30  # stands in for zero where a sign or a reciprocal is needed
_CLIPPING_SLACK = 1e-6  # keeps a voxel that rounding has put just outside the frustum


class ColouringInput(NamedTuple):
    """All that colouring needs to know of one camera.

    Kernels pass `warp` and `fronts` on by themselves: numba drops a branch only by an argument's own type.

    Attributes:
        projection: (3, 4) takes a voxel's index to (u z, v z, z), where u and v are pixels from the image's corner and
            z is the depth in metres. If there is a warp, it takes the index to the optical frame instead.
        frustum: (3, 4) takes a voxel's index to (u z, v z, z) in a pinhole image that holds all that the camera sees.
        warp: The lens's distortion, or None for a pinhole.
        range_m: The nearest and the farthest depth at which the camera detects things.
        limits: (height, width) the inverse depth up to which each pixel can detect voxels.
        foreground: (layers, pixels) words whose bit t says "foreground at step t".
        fronts: How far the foreground pixels are free, or None if the camera does not measure depth.
        grid_shape: The number of voxels along x, y and z.
        time_steps: The number of time steps in all layers.
    """

    projection: Matrix
    frustum: Matrix
    warp: Warp | None
    range_m: tuple[float, float]
    limits: Image
    foreground: NDArray[np.uint16]
    fronts: Fronts | None
    grid_shape: Shape
    time_steps: int


@inline
def begin_rows(camera: ColouringInput, rows: tuple[int, int], spans: Spans, marked_limits: Image, view: View) -> int:
    """Make the rows from `rows[0]` up to, but not including, `rows[1]` undetectable. Return how many blocks each has.

    `spans` and `marked_limits` receive the results of `_clip_rows` and `_mark_foreground`.
    """
    blocks_per_row = (camera.grid_shape[0] + BLOCK_VOXELS - 1) // BLOCK_VOXELS
    first_block = rows[0] * blocks_per_row
    end_block = rows[1] * blocks_per_row
    clear(view.detectable[first_block:end_block])
    clear(view.always[first_block:end_block])
    _clip_rows(camera.frustum, camera.grid_shape, camera.range_m[1], camera.limits.shape, spans)
    _mark_foreground(camera.limits, camera.foreground, marked_limits)
    return blocks_per_row


@subroutine
def _clip_rows(frustum: Matrix, grid_shape: Shape, far_m: float, image_shape: tuple[int, int], spans: Spans) -> None:
    """Find the blocks of each row that reach into a camera's frustum, so that the others can be skipped.

    Each of the frustum's five planes is a condition that is linear in x, and so cuts one end off a row. A row that is
    wholly outside gets an empty span. `frustum` is as in `ColouringInput`, and ends at the depth `far_m`.
    """
    height, width = image_shape
    nx, ny, nz = grid_shape
    uz_per_x, vz_per_x, z_per_x = frustum[0, 0], frustum[1, 0], frustum[2, 0]
    uz_per_y, vz_per_y, z_per_y = frustum[0, 1], frustum[1, 1], frustum[2, 1]

    for slab in range(nz):
        slab_uz, slab_vz, slab_z = project_centre(frustum, 0, 0, slab)
        first_blocks = spans[0, slab * ny :]
        end_blocks = spans[1, slab * ny :]
        for y in range(ny):  # This loop is vectorised.
            uz = slab_uz + uz_per_y * y
            vz = slab_vz + vz_per_y * y
            z = slab_z + z_per_y * y

            first, last = _where_positive(uz, uz_per_x, 0.0, nx - 1.0)  # left
            first, last = _where_positive(width * z - uz, width * z_per_x - uz_per_x, first, last)  # right
            first, last = _where_positive(vz, vz_per_x, first, last)  # top
            first, last = _where_positive(height * z - vz, height * z_per_x - vz_per_x, first, last)  # bottom
            first, last = _where_positive(min(far_m, _HUGE) - z, -z_per_x, first, last)  # far

            first_blocks[y] = np.int32(first / BLOCK_VOXELS if first <= last else 0.0)
            end_blocks[y] = np.int32(last / BLOCK_VOXELS + 1 if first <= last else 0.0)


@inline
def project_centre(projection: Matrix, x: int, y: int, z: int) -> Point:
    """Return the centre of the voxel with the index (x, y, z), multiplied by a (3, 4) projection."""
    return (
        projection[0, 1] * y + projection[0, 2] * z + projection[0, 3] + projection[0, 0] * x,
        projection[1, 1] * y + projection[1, 2] * z + projection[1, 3] + projection[1, 0] * x,
        projection[2, 1] * y + projection[2, 2] * z + projection[2, 3] + projection[2, 0] * x,
    )


@inline
def _where_positive(value: float, slope: float, first: float, last: float) -> tuple[float, float]:
    """Narrow the interval [first, last] to the x at which `value + slope * x` may be positive."""
    root = (value + _CLIPPING_SLACK) * (-1 / (slope if slope else _TINY))
    lower_bound = root if slope >= 0 else first
    upper_bound = last if slope >= 0 else root
    return max(first, lower_bound), min(last, upper_bound)


@subroutine
def _mark_foreground(limits: Image, foreground: NDArray[np.uint16], marked_limits: Image) -> None:
    """Copy the limits to the start of `marked_limits`, negative at each pixel that is foreground at some time step.

    Most voxels lie on pixels that are never foreground. One read of a marked limit then settles their colour.
    """
    for first_pixel in range(0, limits.size, WIDTH):
        in_image = lane_numbers(np.int32) < limits.size - first_pixel
        foreground_steps = spread(np.uint16(0))
        for layer in range(len(foreground)):
            foreground_steps = foreground_steps | load_where(foreground, layer * limits.size + first_pixel, in_image)

        limit = load_where(limits, first_pixel, in_image)
        negative_limit = -_TINY - limit  # even if the limit is 0
        store_where(marked_limits, first_pixel, in_image, where(foreground_steps != 0, negative_limit, limit))


@inline
def _steps_in_layer(layer: int, time_steps: int) -> int:
    """Return a word with a bit for each time step that a layer holds. The last layer may not be full."""
    step_count = min(time_steps - layer * STEPS_PER_WORD, STEPS_PER_WORD)
    return (1 << step_count) - 1


@inline
def store_words(view: View, listed: int, layer: int, time_steps: int, changed: Lanes, foreground: Lanes) -> int:
    """Write one layer of a block's words. A voxel is identical at the steps at which it has no foreground.

    Args:
        view: The view that is being made.
        listed: The block's place in the view's list.
        layer: The layer to write.
        time_steps: The number of time steps in all layers.
        changed: The voxels that are detectable, and on foreground at some step. The others get the word 0.
        foreground: Each voxel's word of the steps at which it is on foreground.

    Returns:
        The mask of the voxels whose word is not 0.
    """
    words = where(changed, ~foreground & _steps_in_layer(layer, time_steps), 0)
    first_word = (listed * view.words.shape[1] + layer) * BLOCK_VOXELS
    store(view.words, first_word, words)
    return bits_of(words != 0)


@inline
def settle_always(view: View, block: int, listed: int, time_steps: int) -> int:
    """Move the voxels that are identical at all steps from a block's words to `always`. Return 1 if words are left."""
    layer_count = view.words.shape[1]
    first_word = listed * layer_count * BLOCK_VOXELS
    at_all_steps = spread(True)
    for layer in range(layer_count):
        words = load(view.words, first_word + layer * BLOCK_VOXELS)
        at_all_steps = at_all_steps & (words == _steps_in_layer(layer, time_steps))
    view.always[block] |= bits_of(at_all_steps)

    worth_keeping = 0
    for layer in range(layer_count):
        words = where(at_all_steps, 0, load(view.words, first_word + layer * BLOCK_VOXELS))
        store(view.words, first_word + layer * BLOCK_VOXELS, words)
        worth_keeping |= bits_of(words != 0)
    return int(worth_keeping != 0)


@inline
def steps_in_front(fronts: Lanes, depth_m: np.float32, layer: int, time_steps: int) -> int:
    """Return the word of the steps at which a depth camera sees a voxel in front of whatever foreground it has.

    Args:
        fronts: At each step of a layer, the inverse depth up to which the voxel's pixels are free.
        depth_m: The voxel's depth.
        layer: That layer.
        time_steps: The number of time steps in all layers.
    """
    return int(bits_of(fronts * depth_m <= IN_FRONT) & _steps_in_layer(layer, time_steps))
