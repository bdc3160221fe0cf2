"""Conservative voxel colouring: a voxel is detectable or identical only if all of it is.

The rules are those of `colouring` (equations 7 and 8 of the paper), but a voxel is judged by its greatest depth, and
by the worst of all the pixels in the rectangle round its image. The worst pixel has the nearest limit, and is
foreground whenever any of them is. A voxel that fails by its depth may still pass by its height, as `level_surfaces`
explains.

Reading every pixel of every rectangle would be slow. So the worst of each square of a few sizes is worked out once
per image. Four such squares cover any rectangle, as `voxel_rectangles` explains.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.rendering.faces import Image
from camera_placement.runtime.kernel import inline, kernel, lowest_bit, subroutine, without_lowest_bit
from camera_placement.runtime.lanes import (
    WIDTH,
    Lanes,
    aligned_zeros,
    bits_of,
    gather,
    greater,
    lane_numbers,
    load,
    load_where,
    mask_of,
    spread,
    store,
    store_where,
    where,
)
from camera_placement.visibility import voxel_rectangles as rectangles
from camera_placement.visibility.fronts import Fronts, nearest_in_rectangle
from camera_placement.visibility.level_surfaces import NO_SLAB, Slabs
from camera_placement.visibility.view import BLOCK_VOXELS, Layout, View
from camera_placement.visibility.voxel_rows import (
    IN_FRONT,
    ColouringInput,
    Spans,
    begin_rows,
    project_centre,
    settle_always,
    steps_in_front,
    store_words,
)

_WORDS_PER_LIMIT = 2  # A float32 takes the room of two 16-bit words.


class _Squares(NamedTuple):
    """The worst pixel of each square, by the square's index: its marked limit, its slab, and its words by layer."""

    limits: Image
    slabs: Slabs
    foreground: NDArray[np.uint16]
    image_shape: tuple[int, int]


def colour_whole_voxels(layout: Layout, camera: ColouringInput, slabs: Slabs, rows: range, view: View) -> int:
    """Do as `colour_centres`, but conservatively. `slabs` has the lowest layer that each pixel sees wholly."""
    height, width = camera.limits.shape
    pixel_count = height * width
    square_count = rectangles.size_count(camera.limits.shape) * pixel_count

    # All tables of squares share one allocation, which the allocator then keeps for the next view. Fresh pages
    # would cost more than filling them does.
    memory = np.empty((_WORDS_PER_LIMIT + 1 + layout.layers, square_count), np.uint16)
    square_limits = memory[:_WORDS_PER_LIMIT].reshape(-1).view(np.float32)
    squares = _Squares(square_limits, memory[_WORDS_PER_LIMIT], memory[_WORDS_PER_LIMIT + 1 :], (height, width))
    squares.slabs[:pixel_count] = slabs.ravel()  # The smallest squares are the pixels.
    squares.foreground[:, :pixel_count] = camera.foreground

    spans = np.empty((2, layout.rows), np.int32)
    walls = aligned_zeros(rectangles.WALLS_SIZE, np.float32)
    voxels = aligned_zeros(rectangles.VOXELS_SIZE, np.int32)
    depths_m = aligned_zeros(rectangles.STRIDE, np.float32)
    return _colour_rows(camera, (rows.start, rows.stop), squares, spans, rectangles.Run(walls, voxels, depths_m), view)


@kernel
def _colour_rows(
    camera: ColouringInput, rows: tuple[int, int], squares: _Squares, spans: Spans, run: rectangles.Run, view: View
) -> int:
    """Do the work of `colour_whole_voxels`, for one run of blocks at a time."""
    nx, ny, _ = camera.grid_shape
    projection = camera.projection
    warp = camera.warp
    rim_squared = rectangles.rim_squared_of(warp)
    blocks_per_row = begin_rows(camera, rows, spans, squares.limits, view)

    sizes_ready = 1
    listed = 0
    for row in range(rows[0], rows[1]):
        slab = min(row // ny, NO_SLAB - 1)
        for first_block in range(spans[0, row], spans[1, row], rectangles.RUN_BLOCKS):
            first_x = first_block * BLOCK_VOXELS
            voxel_count = min(rectangles.RUN_BLOCKS, spans[1, row] - first_block) * BLOCK_VOXELS
            voxels_in_grid = nx - first_x
            wall_count = min(voxel_count, voxels_in_grid) + 1

            centre = project_centre(projection, first_x, row % ny, row // ny)
            rectangles.project_walls(projection, centre, wall_count, warp, rim_squared, run.walls)
            largest_size = rectangles.find_rectangles(
                projection, centre, voxel_count, voxels_in_grid, warp, camera.range_m, squares.image_shape, run
            )

            # Large squares are seldom needed, so each size is made when it is first asked for.
            while bits_of(largest_size >= sizes_ready):
                _grow_squares(squares, sizes_ready)
                sizes_ready += 1

            for x in range(0, voxel_count, BLOCK_VOXELS):
                block = row * blocks_per_row + first_block + x // BLOCK_VOXELS
                detectable, maybe_changed = _test_block(squares, run, slab, x)
                view.detectable[block] = detectable
                view.always[block] = detectable & ~maybe_changed
                if not detectable & maybe_changed:
                    continue

                view.blocks[listed] = block
                _add_words(squares, camera.fronts, camera.time_steps, run, x, detectable & maybe_changed, view, listed)
                listed += settle_always(view, block, listed, camera.time_steps)
    return listed


@inline
def _test_block(squares: _Squares, run: rectangles.Run, slab: int, x: int) -> tuple[int, int]:
    """Return two masks for the block that starts at `x`: its detectable voxels, and those that may meet foreground.

    Most blocks are clear with room to spare, which one enclosing square per voxel shows. Only the other blocks get
    their four closer squares.
    """
    _, voxels, depths_m = run
    # A voxel's depth over that of its limit. It is negative near foreground, and NaN out of view.
    depth_ratio = load(depths_m, x) * gather(squares.limits, voxels, rectangles.ENCLOSING + x)
    maybe_occluded = bits_of(abs(depth_ratio) > IN_FRONT)
    maybe_changed = bits_of(depth_ratio < 0)

    if maybe_occluded | maybe_changed:
        rectangles.cover_with_squares(squares.image_shape, voxels, x)
    if maybe_occluded:
        a, b, c, d = _read_four_squares(squares.limits, voxels, x)
        depth_ratio = load(depths_m, x) * rectangles.greatest(abs(a), abs(b), abs(c), abs(d))

    detectable = bits_of(abs(depth_ratio) <= IN_FRONT)
    too_deep = bits_of(abs(depth_ratio) > IN_FRONT)
    if too_deep:
        a, b, c, d = _read_four_squares(squares.slabs, voxels, x)
        detectable |= too_deep & bits_of(rectangles.greatest(a, b, c, d) <= slab)
    return detectable, maybe_changed


@inline
def _add_words(
    squares: _Squares,
    fronts: Fronts | None,
    time_steps: int,
    run: rectangles.Run,
    x: int,
    changed: int,
    view: View,
    listed: int,
) -> None:
    """Write the words of the block that starts at `x`, for the voxels in the mask `changed`."""
    for layer in range(len(squares.foreground)):
        if fronts is None:
            a, b, c, d = _read_four_squares(squares.foreground[layer], run.voxels, x)
            store_words(view, listed, layer, time_steps, mask_of(changed), a | b | c | d)
        if fronts is not None:
            words = spread(np.uint16(0))
            pending = np.uint64(changed)
            while pending:
                lane = int(np.int64(lowest_bit(pending) & np.uint64(BLOCK_VOXELS - 1)))
                pending = without_lowest_bit(pending)
                nearest = nearest_in_rectangle(fronts, layer, run.voxels, x + lane)
                word = steps_in_front(nearest, run.depths_m[x + lane], layer, time_steps)
                words = where(lane_numbers(np.uint16) == lane, word, words)
            store(view.words[listed, layer], 0, words)


@inline
def _read_four_squares(squares: NDArray[Any], voxels: NDArray[np.int32], x: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Look up the four squares that cover each voxel of the block that starts at `x`."""
    return (
        gather(squares, voxels, rectangles.TOP_LEFT + x),
        gather(squares, voxels, rectangles.TOP_RIGHT + x),
        gather(squares, voxels, rectangles.BOTTOM_LEFT + x),
        gather(squares, voxels, rectangles.BOTTOM_RIGHT + x),
    )


@subroutine
def _grow_squares(squares: _Squares, size: int) -> None:
    """Make each square of a size from four of the size before, or from as many of them as are in the image.

    A square that overhangs the right border takes in the next row's first pixels, which errs on the safe side.
    """
    height, width = squares.image_shape
    pixel_count = height * width
    to_right = rectangles.growth_px(size)
    to_bottom = to_right * width
    lanes = lane_numbers(np.int32)

    for pixel in range(0, pixel_count, WIDTH):
        # The four smaller squares lie as   a b
        #                                   c d
        a = (size - 1) * pixel_count + pixel
        b = a + to_right
        c = a + to_bottom
        d = c + to_right
        grown = a + pixel_count

        pixels_left = pixel_count - pixel
        has_a = lanes < pixels_left
        has_b = lanes < pixels_left - to_right
        has_c = lanes < pixels_left - to_bottom
        has_d = lanes < pixels_left - to_bottom - to_right

        upper_limit = _worse(load_where(squares.limits, a, has_a), load_where(squares.limits, b, has_b))
        lower_limit = _worse(load_where(squares.limits, c, has_c), load_where(squares.limits, d, has_d))
        store_where(squares.limits, grown, has_a, _worse(upper_limit, lower_limit))

        upper_slab = greater(load_where(squares.slabs, a, has_a), load_where(squares.slabs, b, has_b))
        lower_slab = greater(load_where(squares.slabs, c, has_c), load_where(squares.slabs, d, has_d))
        store_where(squares.slabs, grown, has_a, greater(upper_slab, lower_slab))

        for layer in range(len(squares.foreground)):
            words = squares.foreground[layer]
            upper_steps = load_where(words, a, has_a) | load_where(words, b, has_b)
            lower_steps = load_where(words, c, has_c) | load_where(words, d, has_d)
            store_where(words, grown, has_a, upper_steps | lower_steps)


@inline
def _worse(a: Lanes, b: Lanes) -> Lanes:
    """Return the nearer of two marked limits. It is negative, the mark of foreground, if either of them is."""
    nearer = greater(abs(a), abs(b))
    return where((a < 0) | (b < 0), -nearer, nearer)
