"""Find the edges of a mesh that are on its contours, as a camera sees it.

An edge's *weight* is the side of its first plane that the camera is on, +1 or -1, less the side of its second plane.
It is 0 where the surface simply carries on in the image, +2 or -2 where it folds back, and +1 or -1 at the rim of an
open mesh. The contours are the edges whose weight is not 0.
"""

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from camera_placement.rendering import edges as layout
from camera_placement.rendering.clusters import CLUSTER_SIZE
from camera_placement.rendering.contour_lines import (
    BATCH_EDGES,
    CLUSTER_WEIGHTS,
    EDGE_STARTS,
    EDGE_WEIGHTS,
    Tracing,
    draw_edges,
)
from camera_placement.rendering.edges import CLUSTERS_PER_WORD, Edges
from camera_placement.rendering.faces import Floats, Rows, Window
from camera_placement.rendering.pixel_table import PixelTable
from camera_placement.runtime.kernel import arrays_are_apart, inline, lowest_bit, subroutine, without_lowest_bit
from camera_placement.runtime.lanes import WIDTH, Lanes, bits_of, load, spread, store, where

_Point32 = tuple[float32, float32, float32]


@subroutine
def trace_contours(
    edges: Edges, mesh: int, projection: Rows, back_projection: Rows, table: PixelTable | None, tracing: Tracing
) -> Window:
    """Draw the contours of a mesh that is wholly in front of the camera.

    Contour edges are first only noted, and then drawn a batch at a time, so that the waits for memory overlap.

    Args:
        edges: The packed edges.
        mesh: The index of the mesh.
        projection: The projection from the mesh's frame.
        back_projection: Its inverse.
        table: The rays of a distorted lens, or None for a pinhole.
        tracing: What to draw into.

    Returns:
        The window of the crossings that was written. If nothing was, its right is less than its left.
    """
    arrays_are_apart()
    crossings, batch, _ = tracing
    height = crossings.shape[0] - 1
    width = crossings.shape[1]
    camera_m = (float32(back_projection[0][3]), float32(back_projection[1][3]), float32(back_projection[2][3]))

    window = (width, -1, height, -1)
    noted = 0
    end_cluster = edges.mesh_starts[mesh + 1]
    for first_cluster in range(edges.mesh_starts[mesh], end_cluster, CLUSTERS_PER_WORD):
        pending_clusters = _candidate_clusters(edges.bounds, first_cluster, end_cluster, camera_m)
        while pending_clusters:
            cluster = first_cluster + int(np.int64(lowest_bit(pending_clusters)))
            pending_clusters = without_lowest_bit(pending_clusters)

            pending_edges = _weigh_edges(edges.planes, cluster, camera_m, batch)
            while pending_edges:
                # The mask changes no value. It shows the compiler that the index is not negative.
                edge = int(lowest_bit(pending_edges) & np.uint64(CLUSTER_SIZE - 1))
                pending_edges = without_lowest_bit(pending_edges)

                batch[EDGE_WEIGHTS + noted] = batch[CLUSTER_WEIGHTS + edge]
                batch[EDGE_STARTS + noted] = (cluster * CLUSTER_SIZE + edge) * 6  # An edge's ends are six numbers.
                noted += 1
                if noted == BATCH_EDGES:
                    window = draw_edges(projection, edges.ends_m, noted, table, tracing, window)
                    noted = 0

    if noted:
        window = draw_edges(projection, edges.ends_m, noted, table, tracing, window)
    return window


@inline
def _candidate_clusters(bounds: Floats, first_cluster: int, end_cluster: int, camera_m: _Point32) -> np.uint64:
    """Return a word with a bit for each of the next clusters, set if it may have an edge on a contour."""
    bits = np.uint64(0)
    # Testing a whole word's worth, even past the mesh's end, is quicker than a loop with a remainder.
    for offset in range(np.uint64(CLUSTERS_PER_WORD)):
        bits |= np.uint64(_may_hold_contour(bounds, np.uint64(first_cluster) + offset, camera_m)) << offset

    past_the_end = max(first_cluster + CLUSTERS_PER_WORD - end_cluster, 0)
    return bits & (~np.uint64(0) >> np.uint64(past_the_end))


@inline
def _may_hold_contour(bounds: Floats, cluster: np.uint64, camera_m: _Point32) -> bool:
    """Return whether the range of the camera's heights above a cluster's planes may include zero."""
    x = camera_m[0] - bounds[layout.CENTRE_X, cluster]
    y = camera_m[1] - bounds[layout.CENTRE_Y, cluster]
    z = camera_m[2] - bounds[layout.CENTRE_Z, cluster]
    middle_height_m = (
        bounds[layout.MIDDLE_A, cluster] * x
        + bounds[layout.MIDDLE_B, cluster] * y
        + bounds[layout.MIDDLE_C, cluster] * z
        + bounds[layout.MIDDLE_D, cluster]
    )
    half_range_m = (
        bounds[layout.HALF_RANGE_A, cluster] * abs(x)
        + bounds[layout.HALF_RANGE_B, cluster] * abs(y)
        + bounds[layout.HALF_RANGE_C, cluster] * abs(z)
        + bounds[layout.HALF_RANGE_D, cluster]
    )
    return abs(middle_height_m) <= half_range_m


@inline
def _weigh_edges(planes: Floats, cluster: int, camera_m: _Point32, batch: NDArray[np.int32]) -> np.uint64:
    """Store the weights of a cluster's edges in `batch`, and return a word with a bit set for each that is not 0."""
    bits = np.uint64(0)
    for first_edge in range(0, CLUSTER_SIZE, WIDTH):
        first_planes = cluster * 8 * CLUSTER_SIZE + first_edge
        second_planes = first_planes + 4 * CLUSTER_SIZE
        weights = _sides(planes, first_planes, camera_m) - _sides(planes, second_planes, camera_m)
        store(batch, CLUSTER_WEIGHTS + first_edge, weights)
        bits |= np.uint64(bits_of(weights != 0)) << np.uint64(first_edge)
    return bits


@inline
def _sides(planes: Floats, first: int, camera_m: _Point32) -> Lanes:
    """For each of sixteen planes, return 1 if the camera is above it, -1 if it is below, and 0 if it is on it."""
    a = load(planes, first)
    b = load(planes, first + CLUSTER_SIZE)
    c = load(planes, first + 2 * CLUSTER_SIZE)
    d = load(planes, first + 3 * CLUSTER_SIZE)
    x, y, z = camera_m
    heights_m = (a * x + b * y) + (c * z + d)

    below_or_on = where(heights_m < 0, -1, spread(np.int32(0)))
    return where(heights_m > 0, 1, below_or_on)
