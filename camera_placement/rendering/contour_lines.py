"""Draw contour edges, sixteen at a time, as changes of the winding number down each column of pixels.

Where an edge crosses a column, its weight is added to the first pixel below it: with one sign if the edge runs to the
right, and with the other if it runs to the left. Summing a column of these *crossings* from the top then gives each
pixel's winding number. `silhouette.py` says what that is for.

Each lane holds one edge. Every function that draws takes the window that has been written so far, and returns it grown
by what it wrote.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.distortion import CHORD_ERROR_PX, image_point
from camera_placement.rendering.clusters import CLUSTER_SIZE
from camera_placement.rendering.faces import Floats, Row, Rows, Window
from camera_placement.rendering.pixel_table import PixelTable
from camera_placement.runtime.kernel import inline, lowest_bit, subroutine, without_lowest_bit
from camera_placement.runtime.lanes import (
    WIDTH,
    Lanes,
    bits_of,
    convert,
    gather,
    greater,
    lane_numbers,
    lesser,
    load,
    spread,
    store,
    where,
)

_Points = tuple[Lanes, Lanes]  # The u and v of image points, or the x and y of rays, in float64.

BATCH_EDGES = 64

# Where each row of a batch starts.
EDGE_STARTS = 0  # For each edge to draw, where its ends start in `Edges.ends_m`.
EDGE_WEIGHTS = EDGE_STARTS + BATCH_EDGES  # The weight of each edge to draw.
CLUSTER_WEIGHTS = EDGE_WEIGHTS + BATCH_EDGES  # The weights of all the edges of the cluster that is being searched.
_COLUMNS = CLUSTER_WEIGHTS + CLUSTER_SIZE  # In this row and the next two, `_add_crossings` takes its lanes apart.
_ROWS = _COLUMNS + WIDTH
_AMOUNTS = _ROWS + WIDTH
BATCH_SIZE = _AMOUNTS + WIDTH

# This is added to the winding number of a pixel on a contour. The winding number is too small to cancel it.
_ON_CONTOUR = np.int32(65537)
# A line this near to a pixel's centre, along both axes, may stand for a contour that passes through the pixel.
_REACH_PX = 0.5 + 2 * CHORD_ERROR_PX
_LEAST_WIDTH_PX = 1e-9  # Gives an upright line a finite slope.


class Tracing(NamedTuple):
    """What contours are drawn into.

    Attributes:
        crossings: Shape (height + 1, width). The spare row takes the crossings below the image.
        batch: Room for `BATCH_SIZE` numbers, in the rows named above.
        areas: Whether to cover every pixel that an edge passes through, too.
    """

    crossings: NDArray[np.int32]
    batch: NDArray[np.int32]
    areas: bool


@subroutine
def draw_edges(
    projection: Rows, ends_m: Floats, edge_count: int, table: PixelTable | None, tracing: Tracing, window: Window
) -> Window:
    """Draw the first `edge_count` edges that the batch lists in its rows `EDGE_STARTS` and `EDGE_WEIGHTS`.

    They must be in front of the camera. `projection` starts from the mesh's frame, and `ends_m` is `Edges.ends_m`.
    """
    batch = tracing.batch
    for first_edge in range(0, edge_count, WIDTH):
        starts = _project_ends(projection, ends_m, batch, first_edge)
        ends = _project_ends(projection, ends_m[3:], batch, first_edge)  # An edge's end follows its start's x, y and z.
        wanted = lane_numbers(np.int32) < edge_count - first_edge
        weights = load(batch, EDGE_WEIGHTS + first_edge)

        if table is None:
            window = _draw_lines(starts, ends, wanted, weights, tracing, window)
        else:
            window = _draw_bent_edges(starts, ends, wanted, weights, table, tracing, window)
    return window


@inline
def _project_ends(projection: Rows, ends_m: Floats, batch: NDArray[np.int32], first_edge: int) -> _Points:
    """Project one end of each of sixteen edges of the batch."""
    first = EDGE_STARTS + first_edge
    x = gather(ends_m, batch, first)
    y = gather(ends_m[1:], batch, first)
    z = gather(ends_m[2:], batch, first)

    w = 1 / _apply(projection[2], x, y, z)
    u = _apply(projection[0], x, y, z) * w
    v = _apply(projection[1], x, y, z) * w
    return convert(u, np.float64), convert(v, np.float64)


@inline
def _apply(row: Row, x: Lanes, y: Lanes, z: Lanes) -> Lanes:
    return row[0] * x + row[1] * y + row[2] * z + row[3]


@inline
def _draw_lines(
    starts: _Points, ends: _Points, wanted: Lanes, weights: Lanes, tracing: Tracing, window: Window
) -> Window:
    """Add each straight line's weight to the first pixel below it, in every column that it crosses."""
    u0, v0 = starts
    u1, v1 = ends
    slope = (v1 - v0) / (u1 - u0)
    signed_weights = where(u0 < u1, weights, 0 - weights)

    # The range of columns leaves out its end, so that two lines that meet exactly on a column cross it once.
    u = greater(np.ceil(lesser(u0, u1)), 0)
    end_u = lesser(np.ceil(greater(u0, u1)), tracing.crossings.shape[1])
    while bits_of(wanted & (u < end_u)):
        unfinished = wanted & (u < end_u)
        row_below = np.ceil(v0 + slope * (u - u0))
        window = _add_crossings(u, row_below, unfinished, signed_weights, tracing, window)
        u = u + 1
    if tracing.areas:
        window = _cover_lines(starts, ends, wanted, tracing, window)
    return window


@inline
def _cover_lines(starts: _Points, ends: _Points, wanted: Lanes, tracing: Tracing, window: Window) -> Window:
    """Make the winding number other than zero in every pixel that a straight line passes through."""
    start_u, start_v = starts
    end_u, end_v = ends
    runs_right = start_u <= end_u
    left_u = lesser(start_u, end_u)
    right_u = greater(start_u, end_u)
    left_v = where(runs_right, start_v, end_v)
    right_v = where(runs_right, end_v, start_v)
    slope = (right_v - left_v) / greater(right_u - left_u, _LEAST_WIDTH_PX)

    on_contour = spread(_ON_CONTOUR)
    u = greater(np.ceil(left_u - _REACH_PX), 0)
    stop_u = lesser(np.floor(right_u + _REACH_PX) + 1, tracing.crossings.shape[1])
    while bits_of(wanted & (u < stop_u)):
        unfinished = wanted & (u < stop_u)

        # Find where the line enters and leaves this column, and the rows between.
        entry_v = left_v + slope * greater(u - _REACH_PX - left_u, 0)
        exit_v = right_v - slope * greater(right_u - u - _REACH_PX, 0)
        top_row = np.ceil(lesser(entry_v, exit_v) - _REACH_PX)
        row_below = np.floor(greater(entry_v, exit_v) + _REACH_PX) + 1

        window = _add_crossings(u, top_row, unfinished, on_contour, tracing, window)
        window = _add_crossings(u, row_below, unfinished, 0 - on_contour, tracing, window)
        u = u + 1
    return window


@inline
def _add_crossings(u: Lanes, v: Lanes, wanted: Lanes, amounts: Lanes, tracing: Tracing, window: Window) -> Window:
    """Add amounts at pixels. One above the image goes to its first row, and one below it to the spare row."""
    crossings, batch, _ = tracing
    spare_row = len(crossings) - 1
    store(batch, _COLUMNS, convert(where(wanted, u, 0), np.int32))
    store(batch, _ROWS, convert(lesser(greater(v, 0), spare_row), np.int32))
    store(batch, _AMOUNTS, amounts)

    # Several lanes may hit the same pixel, so they are added one by one.
    left, right, top, bottom = window
    pending = np.uint64(bits_of(wanted))
    while pending:
        lane = lowest_bit(pending)
        pending = without_lowest_bit(pending)
        column = batch[np.uint64(_COLUMNS) + lane]
        row = batch[np.uint64(_ROWS) + lane]
        crossings[np.uint32(row), np.uint32(column)] += batch[np.uint64(_AMOUNTS) + lane]

        left = min(left, column)
        right = max(right, column)
        top = min(top, row)
        bottom = max(bottom, row)
    return left, right, top, bottom


@inline
def _draw_bent_edges(
    starts: _Points, ends: _Points, wanted: Lanes, weights: Lanes, table: PixelTable, tracing: Tracing, window: Window
) -> Window:
    """Draw edges that a lens bends, given the rays of their ends, in pieces short enough to count as straight."""
    warp = table.warp
    inner_radius_squared, field_radius_squared = warp.radii_squared
    inner_piece, outer_piece = warp.pieces
    x0, y0 = starts
    x1, y1 = ends
    dx = x1 - x0
    dy = y1 - y0

    # Work out what share of its edge a piece may be. A lens bends less in the inner part of its field.
    in_inner_field = greater(x0 * x0 + y0 * y0, x1 * x1 + y1 * y1) <= inner_radius_squared
    piece_length = where(in_inner_field, inner_piece, spread(outer_piece))
    edge_length = np.sqrt(convert(dx * dx + dy * dy, np.float32))
    piece_share = convert(piece_length / edge_length, np.float64)
    # Pieces lengthen away from the axis: a fisheye's to span the same angle, and others' once they leave the field.
    stretch_per_radius = 1.0 if warp.fisheye else 1 / np.sqrt(field_radius_squared)

    x = x0
    y = y0
    share_done = spread(0.0)
    piece_starts = _image_points(table, x, y)
    while bits_of(wanted):
        stretch = greater(greater(abs(x), abs(y)) * stretch_per_radius, 1)
        share_done = share_done + piece_share * stretch
        unfinished = share_done < 1
        # The last piece ends exactly where the next edge starts.
        x = where(unfinished, x0 + dx * share_done, x1)
        y = where(unfinished, y0 + dy * share_done, y1)
        piece_ends = _image_points(table, x, y)

        window = _draw_lines(piece_starts, piece_ends, wanted, weights, tracing, window)
        piece_starts = piece_ends
        wanted = wanted & unfinished
    return window


@inline
def _image_points(table: PixelTable, x: Lanes, y: Lanes) -> _Points:
    """Return the image points of rays.

    Beyond the lens's field, the distortion's polynomial might fold rays back into the image. So such a ray is pulled in
    to the field's rim, and its image point is pushed out again by the same factor.
    """
    warp = table.warp
    _, _, cx_px, cy_px = warp.pinhole
    field_radius_squared = warp.radii_squared[1]
    x32 = convert(x, np.float32)
    y32 = convert(y, np.float32)

    overshoot = np.sqrt(greater((x32 * x32 + y32 * y32) * (1 / field_radius_squared), 1))
    u, v = image_point(warp, x32, y32, overshoot)
    u = cx_px + (u - cx_px) * overshoot
    v = cy_px + (v - cy_px) * overshoot
    return convert(u, np.float64), convert(v, np.float64)
