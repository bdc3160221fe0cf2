"""Find the foreground pixels by background subtraction (equation 6 of the paper).

The paper subtracts the depth image of the static structure from the one that has the robots and people too:

    s(p) = i_dynamic(p) - i_static(p), and the pixel p is foreground if s(p) < 0

Drawing every face at every time step would be slow. This file gets that result from the contours of each moving mesh,
which are far fewer than its faces:

1. Imagine walking round every face in the same sense in the image. An edge that has a face on each side is walked both
   ways, and cancels. What remains are the contours. So their winding number at a pixel counts the faces over it, and
   the mesh covers the pixels at which it is not zero. This holds for open and inside-out meshes too. With `areas`,
   every pixel that a contour passes through counts as covered as well.
2. A covered pixel is foreground if the static surface there lies beyond the mesh's bounding box, and background if it
   lies before the box.
3. A covered pixel whose static surface lies inside the box is *in doubt*. Only there are the faces drawn, with the
   z-buffer.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from camera_placement.rendering import boxes, faces
from camera_placement.rendering.canvas import Canvas
from camera_placement.rendering.clusters import Clusters, Indices, Motion
from camera_placement.rendering.contour_lines import Tracing
from camera_placement.rendering.contours import trace_contours
from camera_placement.rendering.edges import Edges
from camera_placement.rendering.faces import HALF_PIXEL_PX, Image, Matrix, Row, Rows, Window
from camera_placement.rendering.pixel_table import PixelTable, RayBoxes, pixel_boxes_at
from camera_placement.rendering.zbuffer import draw_mesh
from camera_placement.runtime.kernel import bit_length, clear, inline, kernel, lowest_bit, subroutine
from camera_placement.runtime.lanes import WIDTH, Lanes, bits_of, lane_numbers, load_where, spread, store_where, where

STEPS_PER_WORD = 16  # A word of foreground has one bit for each of so many time steps.

_NEAR_M = 0.01  # A mesh whose box comes nearer than this to the camera's plane goes to the z-buffer whole.
_TOUCHING_M = 2e-5  # A surface this near to the box's far side, such as the floor under a person, is beyond the box.


class _BoxAxis(NamedTuple):
    """The camera's rays along one axis of a mesh's bounding box, measured from the box's middle.

    At the depth z, the ray (x, y, 1) is at `camera_m + z * (per_x * x + per_y * y + at_origin)`. For a pinhole, x and y
    are the pixel's u and v.

    Attributes:
        per_x: How the ray's direction changes with x.
        per_y: How it changes with y.
        at_origin: The direction of the ray (0, 0, 1).
        camera_m: Where the camera is.
        entry_m: How far before the middle a ray enters the box.
        exit_m: How far past the middle it leaves the box.
    """

    per_x: float32
    per_y: float32
    at_origin: float32
    camera_m: float32
    entry_m: float32
    exit_m: float32


@kernel
def subtract_background(
    edges: Edges,
    clusters: Clusters,
    motion: Motion,
    steps: Indices,
    world_back_projection: Matrix,
    table: PixelTable | None,
    static: Image,
    foreground: NDArray[np.uint16],
    tracing: Tracing,
    canvas: Canvas,
) -> None:
    """Find the foreground pixels at some time steps.

    Args:
        edges: The packed edges of the moving meshes.
        clusters: The packed faces, with the moving meshes under the same indices.
        motion: The poses of the robots and people.
        steps: The indices of the time steps.
        world_back_projection: The inverse of `canvas.world_projection`.
        table: The rays of a distorted lens, or None for a pinhole.
        static: The inverse depths of the static structure, of shape (height, width).
        foreground: Takes the result, in the shape (layers, height * width), with one bit for each time step.
        tracing: Scratch space for the contours.
        canvas: Scratch space for the z-buffer. Its image must be all zeros, or else share the memory of the crossings.
    """
    clear(foreground)
    clear(tracing.crossings)
    clear(tracing.batch)
    clear(canvas.scratch)

    height, width = static.shape
    boxes_m = clusters.mesh_boxes_m
    if table is None:
        bounds = (-HALF_PIXEL_PX, width - 1 + HALF_PIXEL_PX, -HALF_PIXEL_PX, height - 1 + HALF_PIXEL_PX)
    else:
        bounds = table.bounds

    # All the steps of one part follow each other, while its mesh is in the processor's cache.
    for part in range(len(motion.meshes)):
        mesh = motion.meshes[part]
        for step in steps:
            if not motion.present[step, part]:
                continue
            projection = faces.composed(canvas.world_projection, motion.world_from_meshes[step, part])
            if boxes.is_outside(projection, boxes_m, mesh, bounds):
                continue

            words = foreground[step // STEPS_PER_WORD]
            step_bit = np.uint16(1 << (step % STEPS_PER_WORD))
            if boxes.nearest_depth_m(projection, boxes_m, mesh) >= _NEAR_M:
                back_projection = faces.composed(motion.meshes_from_world[step, part], world_back_projection)
                outlined = trace_contours(edges, mesh, projection, back_projection, table, tracing)
                in_doubt = _fill_contours(
                    outlined, back_projection, boxes_m[mesh], table, static, tracing, words, step_bit
                )
            else:
                in_doubt = (0, width - 1, 0, height - 1)

            last_column_in_doubt = in_doubt[1]
            if last_column_in_doubt >= 0:
                draw_mesh(clusters, mesh, projection, table, in_doubt, canvas)
                _mark_nearer(in_doubt, canvas.image, static, words, step_bit)


@inline
def _mark_nearer(window: Window, image: Image, static: Image, words: NDArray[np.uint16], step_bit: np.uint16) -> None:
    """Set `step_bit` in the pixels of a window that are in front of the structure, and leave the image all zeros."""
    left, right, top, bottom = window
    width = np.uint64(static.shape[1])
    for v in range(np.uint64(top), np.uint64(bottom + 1)):
        for u in range(np.uint64(left), np.uint64(right + 1)):
            words[v * width + u] |= step_bit if image[v, u] > static[v, u] else np.uint16(0)
            image[v, u] = 0


@subroutine
def _fill_contours(
    window: Window,
    back_projection: Rows,
    box_m: Matrix,
    table: PixelTable | None,
    static: Image,
    tracing: Tracing,
    words: NDArray[np.uint16],
    step_bit: np.uint16,
) -> Window:
    """Set `step_bit` in the pixels within a mesh's contours that are surely foreground.

    This walks down sixteen columns of the window at a time, and sums their crossings. It leaves those all zeros.

    Returns:
        The window round the pixels in doubt. Its right is -1 if there are none.
    """
    crossings, _, areas = tracing
    height, width = static.shape
    left, right, top, bottom = window
    axes = (
        _box_axis(back_projection[0], box_m[3]),
        _box_axis(back_projection[1], box_m[4]),
        _box_axis(back_projection[2], box_m[5]),
    )
    zeros = spread(np.int32(0))

    doubt_left = width
    doubt_right = -1
    doubt_top = height
    doubt_bottom = -1
    for first_u in range(left, right + 1, WIDTH):
        in_window = lane_numbers(np.int32) <= right - first_u
        winding = zeros
        columns_in_doubt = np.uint16(0)

        for v in range(top, bottom):
            pixel = v * width + first_u
            winding = winding + load_where(crossings, pixel, in_window)
            store_where(crossings, pixel, in_window, zeros)

            rays = pixel_boxes_at(table, v, first_u, in_window)
            static_w = load_where(static, pixel, in_window)
            enters_box, leaves_box = _follow_rays_into_box(axes, rays, static_w, areas)

            may_be_foreground = (winding != 0) & enters_box
            marked_words = load_where(words, pixel, in_window) | step_bit
            store_where(words, pixel, may_be_foreground & leaves_box, marked_words)

            doubt_bits = bits_of(may_be_foreground & ~leaves_box)
            if doubt_bits:
                doubt_top = min(doubt_top, v)
                doubt_bottom = max(doubt_bottom, v)
                columns_in_doubt = np.uint16(columns_in_doubt | doubt_bits)

        # The last row's crossings only bring the winding numbers back to zero.
        store_where(crossings, bottom * width + first_u, in_window, zeros)
        if columns_in_doubt:
            first_in_doubt = int(np.int64(lowest_bit(np.uint64(columns_in_doubt))))
            doubt_left = min(doubt_left, first_u + first_in_doubt)
            doubt_right = first_u + bit_length(columns_in_doubt) - 1
    return doubt_left, doubt_right, doubt_top, doubt_bottom


@inline
def _box_axis(row: Row, half_size_m: float) -> _BoxAxis:
    """Describe one axis of a box, from that axis's row of the back projection."""
    entry_m = float32(half_size_m + _TOUCHING_M)
    exit_m = float32(half_size_m - _TOUCHING_M)
    return _BoxAxis(float32(row[0]), float32(row[1]), float32(row[2]), float32(row[3]), entry_m, exit_m)


@inline
def _follow_rays_into_box(
    axes: tuple[_BoxAxis, _BoxAxis, _BoxAxis], rays: RayBoxes, static_w: Lanes, areas: bool
) -> tuple[Lanes, Lanes]:
    """Find how far rays that pass through a box get before they meet the static surface.

    A ray has entered the box once it is past the near side along every axis. It has left the box once it is past the
    far side along any axis. All distances are multiplied by the surface's inverse depth, which spares a division and
    also works where there is no surface.

    Returns:
        The mask of the rays that enter the box, and the mask of those that leave it again.
    """
    x_axis, y_axis, z_axis = axes
    past_x = _past_middle(x_axis, rays, static_w)
    past_y = _past_middle(y_axis, rays, static_w)
    past_z = _past_middle(z_axis, rays, static_w)
    leaves_box = (
        (past_x >= x_axis.exit_m * static_w)
        | (past_y >= y_axis.exit_m * static_w)
        | (past_z >= z_axis.exit_m * static_w)
    )

    if areas:  # Another ray of the same pixel may get farther than the one through its centre.
        past_x = past_x + _spread_within_pixel(x_axis, rays)
        past_y = past_y + _spread_within_pixel(y_axis, rays)
        past_z = past_z + _spread_within_pixel(z_axis, rays)
    enters_box = (
        (past_x >= -x_axis.entry_m * static_w)
        & (past_y >= -y_axis.entry_m * static_w)
        & (past_z >= -z_axis.entry_m * static_w)
    )
    return enters_box, leaves_box


@inline
def _past_middle(axis: _BoxAxis, rays: RayBoxes, static_w: Lanes) -> Lanes:
    """Return how far past the box's middle the rays meet the static surface, along one axis and times `static_w`."""
    direction = axis.per_x * rays.x + (axis.per_y * rays.y + axis.at_origin)
    position = axis.camera_m * static_w + direction
    return where(direction >= 0, position, -position)


@inline
def _spread_within_pixel(axis: _BoxAxis, rays: RayBoxes) -> Lanes:
    """Return the most that a ray's direction along one axis differs from that at its pixel's middle."""
    return abs(axis.per_x) * rays.half_x + abs(axis.per_y) * rays.half_y
