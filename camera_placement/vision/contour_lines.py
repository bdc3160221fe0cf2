"""Draw contour edges as changes of the winding number down each column of pixels."""

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision import faces
from camera_placement.vision.clusters import LANES
from camera_placement.vision.distortion import CHORD_ERROR_PX, distort, distort_anywhere, piece_span
from camera_placement.vision.faces import Image, Matrix, Rows, Window
from camera_placement.vision.kernel import inline, kernel, lowest_bit
from camera_placement.vision.pixel_table import PixelTable

Crossings = NDArray[np.int32]  # (height + 1, width)
_Point = tuple[float, float]

_F = np.float32
_ON_CONTOUR = 65537  # added to the winding number, which is too small to cancel it
_REACH_PX = 0.5 + 2 * CHORD_ERROR_PX  # from a pixel's centre, within which a contour may pass through it

# Rows of a batch of edges, each LANES long. The first six hold their ends in the mesh's frame.
WEIGHT, _U0, _V0, _U1, _V1, _WANTED, _BENT, SPARE = range(6 * LANES, 14 * LANES, LANES)


@kernel
def draw_contours(
    projection: Matrix, batch: Image, count: int, table: PixelTable | None, crossings: Crossings, window: Window
) -> Window:
    """Draw a batch of edges, and return `window` grown to hold them."""
    _project_edges(faces.rows_of(projection), table, batch)
    pending = faces.positive_lanes(batch, _WANTED, count)
    while pending:
        lane = int(lowest_bit(pending) & np.uint64(LANES - 1))
        pending &= pending - np.uint64(1)
        a = np.float64(batch[_U0 + lane]), np.float64(batch[_V0 + lane])
        b = np.float64(batch[_U1 + lane]), np.float64(batch[_V1 + lane])
        weight = int(batch[WEIGHT + lane])
        if table is not None:
            if batch[_BENT + lane]:
                window = _follow_edge(a, b, weight, table, crossings, window)
                continue
            if table.areas:
                window = _cover_line(a, b, crossings, window)
        window = _cross_columns(a, b, weight, crossings, window)
    return window


@inline
def _project_edges(m: Rows, table: PixelTable | None, batch: Image) -> None:
    """Put the ends in the image, or leave them as rays if the edge is too long to stay straight. This is vectorised."""
    for lane in range(LANES):
        u0, v0, _, _ = faces.project(m, batch[lane], batch[lane + LANES], batch[lane + 2 * LANES])
        u1, v1, _, _ = faces.project(m, batch[lane + 3 * LANES], batch[lane + 4 * LANES], batch[lane + 5 * LANES])
        always = False
        if table is not None:
            outermost = max(u0 * u0 + v0 * v0, u1 * u1 + v1 * v1)
            piece = piece_span(table.warp, outermost)
            bent = (outermost > table.warp.radii_squared[1]) | (
                (u1 - u0) * (u1 - u0) + (v1 - v0) * (v1 - v0) > piece * piece
            )
            a, b = distort(table.warp, u0, v0), distort(table.warp, u1, v1)
            u0, v0, u1, v1 = u0 if bent else a[0], v0 if bent else a[1], u1 if bent else b[0], v1 if bent else b[1]
            batch[_BENT + lane], always = _F(bent), bent | table.areas
        batch[_U0 + lane], batch[_V0 + lane], batch[_U1 + lane], batch[_V1 + lane] = u0, v0, u1, v1
        batch[_WANTED + lane] = _F(always | (np.ceil(u0) != np.ceil(u1)))  # Most cross no column.


@inline
def _cross_columns(a: _Point, b: _Point, weight: int, crossings: Crossings, window: Window) -> Window:
    """Add a line's weight to the first pixel below it in every column that it crosses."""
    (u0, v0), (u1, v1), (left, right, top, bottom) = a, b, window
    height, width = crossings.shape[0] - 1, crossings.shape[1]
    # Half-open, so that two edges that meet on a column cross it once.
    start, end = int(max(np.ceil(min(u0, u1)), 0.0)), int(min(np.ceil(max(u0, u1)), width))
    if start >= end:
        return window
    slope, weight = (v1 - v0) / (u1 - u0), weight if u0 < u1 else -weight
    for u in range(start, end):
        v = int(min(max(np.ceil(v0 + slope * (u - u0)), 0.0), height))
        crossings[np.uint64(v), np.uint64(u)] += weight
        top, bottom = min(top, v), max(bottom, v)
    return min(left, start), max(right, end - 1), top, bottom


@inline
def _follow_edge(a: _Point, b: _Point, weight: int, table: PixelTable, crossings: Crossings, window: Window) -> Window:
    """Draw the edge between two rays, which the lens bends, in pieces that are as good as straight."""
    dx, dy = b[0] - a[0], b[1] - a[1]
    piece = piece_span(table.warp, max(a[0] ** 2 + a[1] ** 2, b[0] ** 2 + b[1] ** 2))
    share = 1.0 if dx * dx + dy * dy <= piece * piece else piece / np.sqrt(dx * dx + dy * dy)
    # Pieces lengthen away from the axis: a fisheye's to span the same angle, and others' once out of the field.
    growth = 1.0 if table.warp.fisheye else 1 / np.sqrt(table.warp.radii_squared[1])
    (x, y), done = a, 0.0
    start = _image_point(table, x, y)
    while done < 1:
        done += share * max(abs(x) * growth, abs(y) * growth, 1.0)
        x, y = (a[0] + dx * done, a[1] + dy * done) if done < 1 else b
        end = _image_point(table, x, y)
        window = _cross_columns(start, end, weight, crossings, window)
        if table.areas:
            window = _cover_line(start, end, crossings, window)
        start = end
    return window


@inline
def _cover_line(a: _Point, b: _Point, crossings: Crossings, window: Window) -> Window:
    """Make the winding number other than zero in every pixel that a line passes through."""
    (u0, v0), (u1, v1) = (a, b) if a[0] <= b[0] else (b, a)
    left, right, top, bottom = window
    height, width = crossings.shape[0] - 1, crossings.shape[1]
    slope = (v1 - v0) / max(u1 - u0, 1e-9)
    for u in range(int(max(np.ceil(u0 - _REACH_PX), 0.0)), int(min(np.floor(u1 + _REACH_PX) + 1, width))):
        enters, leaves = v0 + slope * max(u - _REACH_PX - u0, 0.0), v1 - slope * max(u1 - u - _REACH_PX, 0.0)
        start = int(min(max(np.ceil(min(enters, leaves) - _REACH_PX), 0.0), height))
        end = int(min(max(np.floor(max(enters, leaves) + _REACH_PX) + 1, 0.0), height))
        crossings[np.uint64(start), np.uint64(u)] += _ON_CONTOUR
        crossings[np.uint64(end), np.uint64(u)] -= _ON_CONTOUR
        left, right, top, bottom = min(left, u), max(right, u), min(top, start), max(bottom, end)
    return left, right, top, bottom


@inline
def _image_point(table: PixelTable, x: float, y: float) -> _Point:
    # In float32, so that an end lands exactly where the next edge's does.
    u, v = distort_anywhere(table.warp, _F(x), _F(y))
    return np.float64(u), np.float64(v)
