"""Pack meshes for drawing silhouettes: each edge with the planes of the faces on either side of it.

An edge is on a contour when the camera is above one of its planes and below the other. Edges are grouped in clusters
that face alike, so that one test rules out most clusters whole. `contours.py` makes both tests.

A plane is four numbers (a, b, c, d), and a point's height above it is a x + b y + c z + d.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.rendering.clusters import CLUSTER_SIZE, Indices, MeshArrays, neighbours_together
from camera_placement.runtime.lanes import aligned_zeros

CLUSTERS_PER_WORD = 64  # So many clusters are tested at once, for one bit each.

# The rows of `Edges.bounds`: a point in the cluster, then the middle and the half range of each of its planes' four
# numbers, with the planes measured from that point.
CENTRE_X = 0
CENTRE_Y = 1
CENTRE_Z = 2
MIDDLE_A = 3
MIDDLE_B = 4
MIDDLE_C = 5
MIDDLE_D = 6
HALF_RANGE_A = 7
HALF_RANGE_B = 8
HALF_RANGE_C = 9
HALF_RANGE_D = 10

_ROUNDING_MARGIN = 1e-5  # Widens the ranges, so that they hold whatever the rounding in float32.
_POSITION_WEIGHT = 0.5  # In grouping edges, where they lie counts this much beside the way that they face.

_Floats = NDArray[np.float32]


class Edges(NamedTuple):
    """Clusters of edges of several meshes.

    An edge with one face has zeros for its second plane. An edge with more than two is listed more than once.

    Attributes:
        planes: Shape (clusters, 8 * CLUSTER_SIZE). A row holds the a of every edge's first plane, then the b, and so
            on up to the d of every edge's second plane.
        ends_m: Shape (clusters * CLUSTER_SIZE * 6,). Edge by edge, the x, y and z of its start and then of its end.
        bounds: Shape (11, clusters + CLUSTERS_PER_WORD). The range of each cluster's planes, in the rows named above.
            The spare columns let a kernel read a whole word's worth of clusters from any start.
        mesh_starts: Shape (meshes + 1,). Each mesh's first cluster, and at the end the number of clusters.
    """

    planes: _Floats
    ends_m: _Floats
    bounds: _Floats
    mesh_starts: Indices


class _EdgeList(NamedTuple):
    """The edges of one mesh.

    Attributes:
        planes: Shape (edges, 2, 4).
        ends_m: Shape (edges, 6).
    """

    planes: _Floats
    ends_m: _Floats


def pack_edges(meshes: Sequence[MeshArrays]) -> Edges:
    """Pack the edges of some meshes into clusters, with the meshes in the order given. Faces may be wound any way."""
    edge_lists = [_in_cluster_order(_edges_of(vertices_m, faces)) for vertices_m, faces in meshes]
    cluster_counts = [len(edges.planes) // CLUSTER_SIZE for edges in edge_lists]

    # The empty arrays give the shape when there is no mesh.
    planes = np.concatenate([np.empty((0, 2, 4), np.float32), *(edges.planes for edges in edge_lists)])
    ends_m = np.concatenate([np.empty((0, 6), np.float32), *(edges.ends_m for edges in edge_lists)])

    # From [cluster, edge, number] to [cluster, number, edge].
    packed_planes = aligned_zeros(planes.size, np.float32).reshape(-1, 8, CLUSTER_SIZE)
    packed_planes[:] = planes.reshape(-1, CLUSTER_SIZE, 8).transpose(0, 2, 1)

    return Edges(
        planes=packed_planes.reshape(-1, 8 * CLUSTER_SIZE),
        ends_m=ends_m.reshape(-1),
        bounds=_cluster_bounds(planes, ends_m),
        mesh_starts=np.cumsum([0, *cluster_counts], dtype=np.int64),
    )


def _edges_of(vertices_m: NDArray[np.float64], faces: NDArray[np.int32]) -> _EdgeList:
    """List the edges of a mesh that can be on a contour."""
    rounded_m = vertices_m.astype(np.float32)
    face_planes = _face_planes(rounded_m, faces)

    # Each face has three sides, so side number s belongs to face s // 3.
    side_starts = faces.ravel().astype(np.int64)
    side_ends = np.roll(faces, -1, axis=1).ravel().astype(np.int64)
    first_sides, second_sides = _pair_sides(side_starts, side_ends, len(vertices_m))

    # Two faces that are wound alike run along their edge in opposite directions. If they are not, turn the second
    # plane over. If there is no second face, make it zero.
    same_direction = side_starts[second_sides] == side_starts[first_sides]
    has_second_face = second_sides != first_sides
    second_signs = (np.where(same_direction, -1, 1) * has_second_face).astype(np.float32)
    first_planes = face_planes[first_sides // 3]
    second_planes = face_planes[second_sides // 3] * second_signs[:, None]

    planes = np.stack([first_planes, second_planes], axis=1)
    ends_m = np.hstack([rounded_m[side_starts[first_sides]], rounded_m[side_ends[first_sides]]])

    # An edge within a flat surface is never on a contour.
    is_crease = (first_planes != second_planes).any(axis=1)
    return _EdgeList(planes[is_crease], ends_m[is_crease])


def _face_planes(vertices_m: _Floats, faces: NDArray[np.int32]) -> _Floats:
    """Return each face's plane, of shape (faces, 4). A face with no area gets zeros."""
    first_m, second_m, third_m = (vertices_m[faces[:, corner]].astype(float) for corner in range(3))
    normals = np.cross(second_m - first_m, third_m - first_m)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    offsets_m = -np.einsum("fk,fk->f", normals, first_m)
    return np.column_stack([normals, offsets_m]).astype(np.float32)


def _pair_sides(starts: Indices, ends: Indices, vertex_count: int) -> tuple[Indices, Indices]:
    """Pair up the sides of faces that join the same two vertices.

    Returns:
        The first and the second side of each pair. A side that is left over is paired with itself.
    """
    edge_keys = np.minimum(starts, ends) * vertex_count + np.maximum(starts, ends)
    order = np.argsort(edge_keys, kind="stable")
    sorted_keys = edge_keys[order]

    # The sides along one edge now follow each other. Every second one begins a pair.
    places_within_edge = np.arange(len(sorted_keys)) - np.searchsorted(sorted_keys, sorted_keys)
    pair_starts = np.flatnonzero(places_within_edge % 2 == 0)
    next_keys = np.append(sorted_keys, -1)[pair_starts + 1]
    has_partner = next_keys == sorted_keys[pair_starts]
    return order[pair_starts], order[pair_starts + has_partner]


def _in_cluster_order(edges: _EdgeList) -> _EdgeList:
    """Bring together edges that face alike and lie near each other, and fill up the last cluster."""
    mesh_size_m = np.abs(edges.ends_m).max(initial=1e-9)
    normals = edges.planes[:, :, :3].reshape(-1, 6)
    positions = edges.ends_m[:, :3] * (_POSITION_WEIGHT / mesh_size_m)
    order = neighbours_together(np.hstack([normals, positions]))

    edge_count = len(order)
    padding = -edge_count % CLUSTER_SIZE
    if padding:
        order = np.pad(order, (0, padding), mode="edge")

    planes = edges.planes[order]
    planes[edge_count:, 1] = planes[edge_count:, 0]  # With two equal planes, the padding is never on a contour.
    return _EdgeList(planes, edges.ends_m[order])


def _cluster_bounds(planes: _Floats, ends_m: _Floats) -> _Floats:
    """Return `Edges.bounds` for edges that are in cluster order."""
    centres_m = ends_m.reshape(-1, CLUSTER_SIZE, 6)[:, :, :3].mean(axis=1)

    # Measured from a point among them, the planes' offsets are all small, which keeps their range narrow.
    centred_planes = planes.reshape(-1, 2 * CLUSTER_SIZE, 4).copy()
    centred_planes[:, :, 3] += np.einsum("cpk,ck->cp", centred_planes[:, :, :3], centres_m)
    low = centred_planes.min(axis=1)
    high = centred_planes.max(axis=1)
    margin = _ROUNDING_MARGIN * (1 + np.abs(centres_m).sum(axis=1, keepdims=True))

    bounds = np.hstack([centres_m, (low + high) / 2, (high - low) / 2 + margin])
    padded = np.pad(bounds, ((0, CLUSTERS_PER_WORD), (0, 0)))
    return padded.T.astype(np.float32, order="C")
