"""The z-buffer for a distorted lens, whose pixels a `PixelTable` describes.

The distortion of a face's corners only says which pixels to try. Each of those is then tested by its own rays against
the straight face, so the image is as exact as a pinhole's.

A projection here leads to the optical frame. So where `faces.py` speaks of u and v, it gives the x and y of rays.
"""

import numpy as np
from numpy import float32

from camera_placement.cameras.distortion import bend_px, distort
from camera_placement.rendering import boxes, faces
from camera_placement.rendering.canvas import Canvas
from camera_placement.rendering.clusters import CLUSTER_SIZE, Clusters
from camera_placement.rendering.faces import NEAR_M, Bounds, Floats, Linear, Rows, Window
from camera_placement.rendering.far_culling import box_is_culled
from camera_placement.rendering.pixel_table import (
    RAY_MARGIN,
    TILE_COLUMNS,
    TILE_ROWS,
    PixelTable,
    RayBoxes,
    ray_boxes_at,
)
from camera_placement.runtime.kernel import arrays_are_apart, inline, lowest_bit, subroutine, without_lowest_bit
from camera_placement.runtime.lanes import WIDTH, Lanes, bits_of, lane_numbers, lesser, load_where, store_where

_Linear32 = tuple[float32, float32, float32]  # The numbers (a, b, c) of the function a x + b y + c of a ray.

_SPECK_PX = 2  # With `areas`, a face that touches no more pixels than this fills them with its nearest depth.
_ROUNDING_PX = 0.01  # A face's window is grown by this.
_RAY_ROUNDING = 1e-6  # Faces are grown by this much of x and y, so that no seam between them leaks.
_BEYOND_ANY_RAY = 1e9

# Where each row of the scratch array starts. `scratch[_LEFT + face]` is the left column of that face's window.
_LEFT, _RIGHT, _TOP, _BOTTOM = range(0, 4 * CLUSTER_SIZE, CLUSTER_SIZE)
_PIXEL_COUNT = 4 * CLUSTER_SIZE  # The pixels in that window, or 0 for a face to skip.
_SPECK_W = 5 * CLUSTER_SIZE  # The inverse depth with which a speck fills its window, or 0 for any other face.
_LOW_X, _HIGH_X, _LOW_Y, _HIGH_Y = range(6 * CLUSTER_SIZE, 10 * CLUSTER_SIZE, CLUSTER_SIZE)  # The face's rays.
SCRATCH_SIZE = 10 * CLUSTER_SIZE


@subroutine
def draw_mesh(
    clusters: Clusters, mesh: int, projection: Rows, table: PixelTable, window: Window, canvas: Canvas
) -> None:
    """Draw the part of a mesh that is in a window. `projection` leads from the mesh's frame to the optical frame."""
    arrays_are_apart()
    scratch = canvas.scratch
    if boxes.is_outside(projection, clusters.mesh_boxes_m, mesh, table.bounds):
        return

    bounds = _ray_bounds(table, window)
    for cluster in range(clusters.mesh_starts[mesh], clusters.mesh_starts[mesh + 1]):
        if boxes.is_outside(projection, clusters.boxes_m, cluster, bounds):
            continue
        if box_is_culled(canvas.culling, projection, clusters.boxes_m, cluster):
            continue

        _find_face_windows(projection, clusters.corners_m, cluster, table, window, bounds, canvas)
        face_count = clusters.face_counts[cluster]
        pending = faces.positive_bits(scratch, _PIXEL_COUNT, face_count)
        if clusters.convex[mesh]:
            pending &= faces.near_side_bits(projection, clusters.corners_m, cluster, face_count)

        while pending:
            # The mask changes no value. It shows the compiler that the index is not negative.
            face = int(lowest_bit(pending) & np.uint64(CLUSTER_SIZE - 1))
            pending = without_lowest_bit(pending)
            left, right = int(scratch[_LEFT + face]), int(scratch[_RIGHT + face])
            top, bottom = int(scratch[_TOP + face]), int(scratch[_BOTTOM + face])

            speck_w = scratch[_SPECK_W + face]
            if speck_w > 0:  # The window has only one or two pixels.
                canvas.image[top, left] = max(canvas.image[top, left], speck_w)
                canvas.image[bottom, right] = max(canvas.image[bottom, right], speck_w)
            else:
                _draw_face(projection, clusters.corners_m, cluster, face, table, (left, right, top, bottom), canvas)


@inline
def _ray_bounds(table: PixelTable, window: Window) -> Bounds:
    """Return bounds on the x and y of the rays of a window's pixels."""
    left, right, top, bottom = window
    pixels = table.pixels
    _, height, width = pixels.shape
    # For more than a quarter of the image, the whole image's bounds serve, and spare the loop below.
    if 4 * (right - left) * (bottom - top) > height * width:
        return table.bounds

    low_x = low_y = _BEYOND_ANY_RAY
    high_x = high_y = -_BEYOND_ANY_RAY
    for v in range(np.uint64(top), np.uint64(bottom + 1)):
        for u in range(np.uint64(left), np.uint64(right + 1)):
            x, y = pixels[0, v, u], pixels[1, v, u]
            half_x, half_y = pixels[2, v, u], pixels[3, v, u]
            if not np.isnan(x):
                low_x = min(low_x, x - half_x)
                high_x = max(high_x, x + half_x)
                low_y = min(low_y, y - half_y)
                high_y = max(high_y, y + half_y)
    return low_x - RAY_MARGIN, high_x + RAY_MARGIN, low_y - RAY_MARGIN, high_y + RAY_MARGIN


@inline
def _find_face_windows(
    projection: Rows, corners_m: Floats, cluster: int, table: PixelTable, window: Window, bounds: Bounds, canvas: Canvas
) -> None:
    """Fill `canvas.scratch` with the pixels that each face of a cluster may touch.

    The compiler vectorises this loop, so it chooses between values and never skips a step.
    """
    scratch = canvas.scratch
    zero = float32(0)
    one = float32(1)
    infinity = float32(np.inf)
    warp = table.warp
    field_radius_squared = warp.radii_squared[1]
    first_u, last_u = float32(window[0]), float32(window[1])
    first_v, last_v = float32(window[2]), float32(window[3])
    growth_px = float32(_ROUNDING_PX + 0.5 * canvas.areas)
    most_speck_pixels = float32(_SPECK_PX * canvas.areas)

    for face in range(CLUSTER_SIZE):
        # Bound the face's rays, and their squared distance from the optical axis.
        x0, y0, w0, z0 = faces.project_corner(projection, corners_m, cluster, face, 0)
        x1, y1, w1, z1 = faces.project_corner(projection, corners_m, cluster, face, 1)
        x2, y2, w2, z2 = faces.project_corner(projection, corners_m, cluster, face, 2)
        low_x, high_x = min(x0, x1, x2), max(x0, x1, x2)
        low_y, high_y = min(y0, y1, y2), max(y0, y1, y2)
        gap_x = max(low_x, -high_x, zero)
        gap_y = max(low_y, -high_y, zero)
        innermost_squared = gap_x * gap_x + gap_y * gap_y
        outermost_squared = max(x0 * x0 + y0 * y0, x1 * x1 + y1 * y1, x2 * x2 + y2 * y2)

        # Rule out the faces that no pixel sees. The rays of a face that reaches the camera's plane mean nothing.
        is_near = min(z0, z1, z2) < NEAR_M
        is_behind = max(z0, z1, z2) <= -NEAR_M
        outside_in_x = (high_x < float32(bounds[0])) | (low_x > float32(bounds[1]))
        outside_in_y = (high_y < float32(bounds[2])) | (low_y > float32(bounds[3]))
        outside_field = innermost_squared > field_radius_squared
        is_unseen = is_behind | (~is_near & (outside_in_x | outside_in_y | outside_field))

        # Put a window round the distorted corners, with a margin for how far the lens bends the edges between them.
        u0, v0 = distort(warp, x0, y0)
        u1, v1 = distort(warp, x1, y1)
        u2, v2 = distort(warp, x2, y2)
        span_squared = (high_x - low_x) * (high_x - low_x) + (high_y - low_y) * (high_y - low_y)
        span_squared /= (one + innermost_squared) if warp.fisheye else one  # A fisheye's span is an angle.
        margin_px = growth_px + bend_px(warp, outermost_squared) * span_squared
        left = np.ceil(min(u0, u1, u2) - margin_px)
        right = np.floor(max(u0, u1, u2) + margin_px)
        top = np.ceil(min(v0, v1, v2) - margin_px)
        bottom = np.floor(max(v0, v1, v2) + margin_px)

        # The distortion says nothing about a face that leaves the lens's field, so it gets the whole window.
        may_be_anywhere = is_near | (outermost_squared > field_radius_squared)
        is_speck = ~may_be_anywhere & ((right - left + one) * (bottom - top + one) <= most_speck_pixels)
        left = first_u if may_be_anywhere else max(left, first_u)
        right = last_u if may_be_anywhere else min(right, last_u)
        top = first_v if may_be_anywhere else max(top, first_v)
        bottom = last_v if may_be_anywhere else min(bottom, last_v)
        pixel_count = max(right - left + one, zero) * max(bottom - top + one, zero)

        scratch[_LEFT + face] = left
        scratch[_RIGHT + face] = right
        scratch[_TOP + face] = top
        scratch[_BOTTOM + face] = bottom
        scratch[_PIXEL_COUNT + face] = zero if is_unseen else pixel_count
        scratch[_LOW_X + face] = -infinity if is_near else low_x
        scratch[_HIGH_X + face] = infinity if is_near else high_x
        scratch[_LOW_Y + face] = -infinity if is_near else low_y
        scratch[_HIGH_Y + face] = infinity if is_near else high_y
        scratch[_SPECK_W + face] = max(w0, w1, w2) if is_speck else zero


@inline
def _draw_face(
    projection: Rows, corners_m: Floats, cluster: int, face: int, table: PixelTable, window: Window, canvas: Canvas
) -> None:
    """Draw a face: find the tiles of its window that it may touch, and then test their pixels."""
    scratch = canvas.scratch
    functions = faces.face_functions(projection, corners_m, cluster, face)
    if faces.is_edge_on(functions):
        return

    edges = (_grown_edge(functions.edges[0]), _grown_edge(functions.edges[1]), _grown_edge(functions.edges[2]))
    plane_w = (float32(functions.w[0]), float32(functions.w[1]), float32(functions.w[2]))
    towards_nearest = float32(1)
    descent = canvas.descent
    drop_m = faces.level_drop_m(projection, corners_m, cluster, face, descent)
    if drop_m > 0:
        plane_w = (float32(descent[0] / drop_m), float32(descent[1] / drop_m), float32(descent[2] / drop_m))
        towards_nearest = float32(-1)
    highest_w = float32(faces.highest_w(functions))
    face_bounds = (scratch[_LOW_X + face], scratch[_HIGH_X + face], scratch[_LOW_Y + face], scratch[_HIGH_Y + face])

    left, right, top, bottom = window
    last_tile = right // TILE_COLUMNS
    for tile_row in range(top // TILE_ROWS, bottom // TILE_ROWS + 1):
        first_v = max(tile_row * TILE_ROWS, top)
        end_v = min((tile_row + 1) * TILE_ROWS, bottom + 1)
        for first_tile in range(left // TILE_COLUMNS, last_tile + 1, WIDTH):
            # Here each lane is a tile.
            tiles_in_window = lane_numbers(np.int32) <= last_tile - first_tile
            tile_rays = ray_boxes_at(table.tiles, tile_row, first_tile, tiles_in_window)
            pending = np.uint64(bits_of(tiles_in_window & _within_edges(edges, tile_rays)))

            while pending:
                tile = first_tile + int(lowest_bit(pending) & np.uint64(WIDTH - 1))
                pending = without_lowest_bit(pending)

                # Here each lane is a column of that tile.
                first_u = tile * TILE_COLUMNS
                columns = lane_numbers(np.int32)
                in_window = (columns >= left - first_u) & (columns <= right - first_u)
                for v in range(first_v, end_v):
                    pixel = v * canvas.image.shape[1] + first_u
                    rays = ray_boxes_at(table.pixels, v, first_u, in_window)
                    w = lesser(_extreme(plane_w, rays, towards_nearest), highest_w)
                    is_nearer = in_window & (w > load_where(canvas.image, pixel, in_window))
                    if not bits_of(is_nearer):
                        continue

                    is_drawn = is_nearer & _within_edges(edges, rays)
                    if canvas.areas:  # By the edges alone, a sharp corner would reach pixels far beyond its tip.
                        is_drawn = is_drawn & _within_bounds(face_bounds, rays)
                    store_where(canvas.image, pixel, is_drawn, w)


@inline
def _grown_edge(edge: Linear) -> _Linear32:
    """Return an edge's function in float32, moved outwards by its rounding error."""
    a, b, c = edge
    return float32(a), float32(b), float32(c + _RAY_ROUNDING * (abs(a) + abs(b) + abs(c)))


@inline
def _within_edges(edges: tuple[_Linear32, _Linear32, _Linear32], rays: RayBoxes) -> Lanes:
    """Return the mask of the boxes that reach the inner side of each of a face's edges."""
    return (_highest(edges[0], rays) >= 0) & (_highest(edges[1], rays) >= 0) & (_highest(edges[2], rays) >= 0)


@inline
def _within_bounds(bounds: tuple[float32, float32, float32, float32], rays: RayBoxes) -> Lanes:
    """Return the mask of the boxes that overlap some bounds on x and y."""
    low_x, high_x, low_y, high_y = bounds
    half_x = rays.half_x + _RAY_ROUNDING
    half_y = rays.half_y + _RAY_ROUNDING
    overlaps_in_x = (rays.x + half_x >= low_x) & (rays.x - half_x <= high_x)
    overlaps_in_y = (rays.y + half_y >= low_y) & (rays.y - half_y <= high_y)
    return overlaps_in_x & overlaps_in_y


@inline
def _highest(function: _Linear32, rays: RayBoxes) -> Lanes:
    """Return the highest value of a linear function on each box."""
    return _extreme(function, rays, float32(1))


@inline
def _extreme(function: _Linear32, rays: RayBoxes, sign: float32) -> Lanes:
    """Return a linear function's highest value on each box if `sign` is 1, and its lowest if that is -1."""
    a, b, c = function
    at_middle = a * rays.x + b * rays.y + c
    return at_middle + sign * abs(a) * rays.half_x + sign * abs(b) * rays.half_y
