"""The z-buffer for a pinhole camera.

A mesh is drawn cluster by cluster. One vectorised loop projects all the faces of a cluster, and finds the window of
pixels round each. Most faces of a detailed mesh miss every pixel centre, and cost no more than that. Each of the others
is drawn in the cheapest way for its size: as a speck, pixel by pixel, or row by row.
"""

import numpy as np
from numpy import float32

from camera_placement.rendering import boxes, faces
from camera_placement.rendering.canvas import Canvas
from camera_placement.rendering.clusters import CLUSTER_SIZE, Clusters
from camera_placement.rendering.faces import HALF_PIXEL_PX, NEAR_M, Floats, Image, Linear, Rows, Window
from camera_placement.rendering.far_culling import box_is_culled
from camera_placement.runtime.kernel import inline, lowest_bit, subroutine, without_lowest_bit
from camera_placement.runtime.lanes import (
    WIDTH,
    Lanes,
    bits_of,
    convert,
    lane_numbers,
    lesser,
    load_where,
    spread,
    store,
    store_where,
    where,
)

_SPECK_SIDE_PX = float32(2)  # With `areas`, a face within such a square of pixels fills it with its nearest depth.
_SMALL_FACE_PX = float32(24)  # A face with up to this many pixels in its window is drawn pixel by pixel.

# Faces are grown by their rounding error, so that no seam between them leaks. That error grows with the image's
# longer side, which is taken to be at least `_LEAST_SIDE_PX`.
_ROUNDING_PER_SIDE = 4e-7
_LEAST_SIDE_PX = 500

# Where each row of the scratch array starts. `scratch[_U0 + face]` is the u of that face's first corner.
_U0, _V0, _W0, _U1, _V1, _W1, _U2, _V2, _W2 = range(0, 9 * CLUSTER_SIZE, CLUSTER_SIZE)
_LEFT, _RIGHT, _TOP, _BOTTOM = range(9 * CLUSTER_SIZE, 13 * CLUSTER_SIZE, CLUSTER_SIZE)  # The face's window.
_PIXEL_COUNT = 13 * CLUSTER_SIZE  # The pixels in that window: 0 for a face to skip, and inflated for a large face.
_SPECK_W = 14 * CLUSTER_SIZE  # The inverse depth of the nearest corner if the face is a speck, and otherwise 0.
# The first and last column that one face covers in each of sixteen rows of the image.
_SPAN_FIRSTS = 15 * CLUSTER_SIZE
_SPAN_LASTS = _SPAN_FIRSTS + WIDTH
SCRATCH_SIZE = _SPAN_LASTS + WIDTH


@subroutine
def draw_mesh(clusters: Clusters, mesh: int, projection: Rows, window: Window, canvas: Canvas) -> None:
    """Draw the part of a mesh that is in a window. `projection` is the map from the mesh's frame to (u z, v z, z)."""
    scratch = canvas.scratch
    left, right, top, bottom = window
    bounds = (left - HALF_PIXEL_PX, right + HALF_PIXEL_PX, top - HALF_PIXEL_PX, bottom + HALF_PIXEL_PX)
    if boxes.is_outside(projection, clusters.mesh_boxes_m, mesh, bounds):
        return

    # A face that is grown by half a pixel covers the centre of every pixel that it touches.
    rounding_px = _ROUNDING_PER_SIDE * max(canvas.image.shape[0], canvas.image.shape[1], _LEAST_SIDE_PX)
    growth_px = float32(rounding_px + HALF_PIXEL_PX * canvas.areas)

    for cluster in range(clusters.mesh_starts[mesh], clusters.mesh_starts[mesh + 1]):
        if boxes.is_outside(projection, clusters.boxes_m, cluster, bounds):
            continue
        if box_is_culled(canvas.culling, projection, clusters.boxes_m, cluster):
            continue

        _project_faces(projection, clusters.corners_m, cluster, window, growth_px, scratch)
        face_count = clusters.face_counts[cluster]
        pending = faces.positive_bits(scratch, _PIXEL_COUNT, face_count)
        if clusters.convex[mesh]:
            pending &= faces.near_side_bits(projection, clusters.corners_m, cluster, face_count)

        if canvas.areas:
            specks = pending & faces.positive_bits(scratch, _SPECK_W, face_count)
            _draw_specks(scratch, specks, canvas.image)
            pending ^= specks

        while pending:
            # The mask changes no value. It shows the compiler that the index is not negative.
            face = int(lowest_bit(pending) & np.uint64(CLUSTER_SIZE - 1))
            pending = without_lowest_bit(pending)
            if not canvas.areas and scratch[_PIXEL_COUNT + face] <= _SMALL_FACE_PX:
                _draw_by_pixels(scratch, face, growth_px, canvas.image)
            else:
                _draw_by_rows(projection, clusters.corners_m, cluster, face, growth_px, canvas)


@inline
def _project_faces(
    projection: Rows, corners_m: Floats, cluster: int, window: Window, growth_px: float32, scratch: Floats
) -> None:
    """Fill `scratch` with the corners and windows of all the faces of a cluster.

    The compiler vectorises this loop, so it chooses between values and never skips a step.
    """
    zero = float32(0)
    one = float32(1)
    first_u, last_u = float32(window[0]), float32(window[1])
    first_v, last_v = float32(window[2]), float32(window[3])

    for face in range(CLUSTER_SIZE):
        u0, v0, w0, z0 = faces.project_corner(projection, corners_m, cluster, face, 0)
        u1, v1, w1, z1 = faces.project_corner(projection, corners_m, cluster, face, 1)
        u2, v2, w2, z2 = faces.project_corner(projection, corners_m, cluster, face, 2)
        low_u, high_u = min(u0, u1, u2), max(u0, u1, u2)
        low_v, high_v = min(v0, v1, v2), max(v0, v1, v2)

        # A face that reaches the camera's plane has no bounded projection, so it gets the whole window.
        is_near = min(z0, z1, z2) < NEAR_M
        left = first_u if is_near else max(np.ceil(low_u - growth_px), first_u)
        right = last_u if is_near else min(np.floor(high_u + growth_px), last_u)
        top = first_v if is_near else max(np.ceil(low_v - growth_px), first_v)
        bottom = last_v if is_near else min(np.floor(high_v + growth_px), last_v)
        pixel_count = max(right - left + one, zero) * max(bottom - top + one, zero)

        # The window's border may leave only a few pixels of a large face. It must still not be drawn as a small one,
        # because float32 is too coarse for it.
        width_plus_height_px = high_u - low_u + high_v - low_v
        is_large = is_near | (width_plus_height_px > float32(2) * _SMALL_FACE_PX)
        pixel_count = pixel_count * (_SMALL_FACE_PX + one) if is_large else pixel_count
        may_be_in_front = max(z0, z1, z2) > -NEAR_M
        is_speck = (max(right - left, bottom - top) < _SPECK_SIDE_PX) & ~is_large

        scratch[_U0 + face] = u0
        scratch[_V0 + face] = v0
        scratch[_W0 + face] = w0
        scratch[_U1 + face] = u1
        scratch[_V1 + face] = v1
        scratch[_W1 + face] = w1
        scratch[_U2 + face] = u2
        scratch[_V2 + face] = v2
        scratch[_W2 + face] = w2
        scratch[_LEFT + face] = left
        scratch[_RIGHT + face] = right
        scratch[_TOP + face] = top
        scratch[_BOTTOM + face] = bottom
        scratch[_PIXEL_COUNT + face] = pixel_count if may_be_in_front else zero
        scratch[_SPECK_W + face] = max(w0, w1, w2) if is_speck else zero


@inline
def _draw_specks(scratch: Floats, specks: np.uint64, image: Image) -> None:
    """Fill the windows of the faces whose bits are set, each with the depth of its nearest corner."""
    while specks:
        face = int(lowest_bit(specks) & np.uint64(CLUSTER_SIZE - 1))
        specks = without_lowest_bit(specks)
        w = scratch[_SPECK_W + face]
        left, right = np.uint32(scratch[_LEFT + face]), np.uint32(scratch[_RIGHT + face])
        top, bottom = np.uint32(scratch[_TOP + face]), np.uint32(scratch[_BOTTOM + face])

        # Where the window has fewer than four pixels, some of these are the same. Reading all first keeps that quick.
        before = image[top, left], image[top, right], image[bottom, left], image[bottom, right]
        image[top, left] = max(before[0], w)
        image[top, right] = max(before[1], w)
        image[bottom, left] = max(before[2], w)
        image[bottom, right] = max(before[3], w)


@inline
def _draw_by_pixels(scratch: Floats, face: int, growth_px: float32, image: Image) -> None:
    """Draw a small face by testing each pixel of its window, in one loop that has no branch inside."""
    u0, v0, w0 = scratch[_U0 + face], scratch[_V0 + face], scratch[_W0 + face]
    u1, v1, w1 = scratch[_U1 + face], scratch[_V1 + face], scratch[_W1 + face]
    u2, v2, w2 = scratch[_U2 + face], scratch[_V2 + face], scratch[_W2 + face]
    left, right = scratch[_LEFT + face], scratch[_RIGHT + face]

    # How much each of the areas below can change if the pixel moves by `growth_px` along both axes.
    slack0 = growth_px * (abs(u1 - u2) + abs(v1 - v2))
    slack1 = growth_px * (abs(u2 - u0) + abs(v2 - v0))
    slack2 = growth_px * (abs(u0 - u1) + abs(v0 - v1))

    u = left
    v = scratch[_TOP + face]
    for _ in range(np.int64(scratch[_PIXEL_COUNT + face])):
        # Twice the signed area between the pixel and the edge opposite each corner. Inside, all have the same sign.
        area0 = (u1 - u) * (v2 - v) - (u2 - u) * (v1 - v)
        area1 = (u2 - u) * (v0 - v) - (u0 - u) * (v2 - v)
        area2 = (u0 - u) * (v1 - v) - (u1 - u) * (v0 - v)
        all_positive = min(area0 + slack0, area1 + slack1, area2 + slack2) > 0
        all_negative = max(area0 - slack0, area1 - slack1, area2 - slack2) < 0
        is_inside = all_positive | all_negative

        # The areas are also the corners' weights. The tiny term keeps a face with no area from dividing by zero.
        total_area = abs(area0) + abs(area1) + abs(area2) + float32(1e-30)
        w = (abs(area0) * w0 + abs(area1) * w1 + abs(area2) * w2) / total_area
        row, column = np.uint32(v), np.uint32(u)
        image[row, column] = max(image[row, column], w * float32(is_inside))

        # Go one pixel to the right, or from the end of a row to the start of the next.
        row_ended = float32(u == right)
        u = u + float32(1) - row_ended * (right - left + float32(1))
        v = v + row_ended


@inline
def _draw_by_rows(
    projection: Rows, corners_m: Floats, cluster: int, face: int, growth_px: float32, canvas: Canvas
) -> None:
    """Draw a face of any size: find the span of columns that it covers in each row, and fill that."""
    scratch = canvas.scratch
    functions = faces.face_functions(projection, corners_m, cluster, face)
    if faces.is_edge_on(functions):
        return

    margin_px = float(growth_px)
    edge0 = _highest_nearby(functions.edges[0], margin_px)
    edge1 = _highest_nearby(functions.edges[1], margin_px)
    edge2 = _highest_nearby(functions.edges[2], margin_px)

    w_per_u, w_per_v, w_at_origin = functions.w
    highest_w = np.inf
    if canvas.areas:
        # Take the nearest point of the face's plane within each pixel, but nothing nearer than the face itself.
        _, _, w_at_origin = _highest_nearby(functions.w, margin_px)
        highest_w = faces.highest_w(functions)
        drop_m = faces.level_drop_m(projection, corners_m, cluster, face, canvas.descent)
        if drop_m > 0:
            level_w = canvas.descent[0] / drop_m, canvas.descent[1] / drop_m, canvas.descent[2] / drop_m
            w_per_u, w_per_v, w_at_origin = _highest_nearby(level_w, -margin_px)  # the lowest
    w_across_lanes = lane_numbers(float32) * w_per_u

    left = spread(np.float64(scratch[_LEFT + face]))
    right = spread(np.float64(scratch[_RIGHT + face]))
    bottom = int(scratch[_BOTTOM + face])
    for first_row in range(int(scratch[_TOP + face]), bottom + 1, WIDTH):
        # Here each lane is a row.
        rows = lane_numbers(np.float64) + first_row
        firsts, lasts = _narrow_spans(edge0, rows, left, right)
        firsts, lasts = _narrow_spans(edge1, rows, firsts, lasts)
        firsts, lasts = _narrow_spans(edge2, rows, firsts, lasts)
        firsts = np.ceil(firsts)
        lasts = np.floor(lasts)
        store(scratch, _SPAN_FIRSTS, convert(firsts, float32))
        store(scratch, _SPAN_LASTS, convert(lasts, float32))

        pending = np.uint64(bits_of((firsts <= lasts) & (rows <= bottom)))
        while pending:
            lane = np.int64(lowest_bit(pending) & np.uint64(WIDTH - 1))
            pending = without_lowest_bit(pending)
            v = first_row + lane
            u = int(scratch[_SPAN_FIRSTS + lane])
            end_u = int(scratch[_SPAN_LASTS + lane]) + 1
            while u < end_u:
                # Here each lane is a column.
                pixel = v * canvas.image.shape[1] + u
                in_span = lane_numbers(np.int32) < end_u - u
                w = lesser(w_across_lanes + (w_at_origin + w_per_v * v + w_per_u * u), highest_w)
                is_nearer = w > load_where(canvas.image, pixel, in_span)
                store_where(canvas.image, pixel, in_span & is_nearer, w)
                u += WIDTH


@inline
def _highest_nearby(function: Linear, margin_px: float) -> Linear:
    """Return the function that gives the highest value of another within `margin_px` along both axes."""
    per_u, per_v, at_origin = function
    return per_u, per_v, at_origin + margin_px * (abs(per_u) + abs(per_v))


@inline
def _narrow_spans(edge: Linear, rows: Lanes, firsts: Lanes, lasts: Lanes) -> tuple[Lanes, Lanes]:
    """Cut each row's span of columns down to the part on the inner side of an edge."""
    per_u, per_v, at_origin = edge
    # A level edge crosses no row. A tiny divisor puts its crossing far off, on the side that keeps all or nothing.
    divisor = per_u if per_u else 1e-200
    crossings_u = (rows * per_v + at_origin) * (-1 / divisor)

    # The inner side is to the right of the crossing if the edge's function rises with u.
    narrowed_firsts = where((crossings_u > firsts) & (per_u >= 0), crossings_u, firsts)
    narrowed_lasts = where((crossings_u < lasts) & (per_u < 0), crossings_u, lasts)
    return narrowed_firsts, narrowed_lasts
