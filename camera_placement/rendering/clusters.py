"""Pack meshes for the z-buffer.

Neighbouring faces are grouped in clusters. One test of a cluster's bounding box can rule out all its faces, and the
rest are laid out so that vector instructions project many at once.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

CLUSTER_SIZE = 64  # So many faces or edges make a cluster, which gives each one bit of a 64-bit word.

Indices = NDArray[np.int64]
MeshArrays = tuple[NDArray[np.float64], NDArray[np.int32]]  # The vertices in metres, and the faces.
# A corner may lie outside a face's plane by this share of the plane's distance from the middle, for rounding.
_CONVEXITY_TOLERANCE = 1e-6


class Clusters(NamedTuple):
    """The faces of several meshes.

    Coordinates are measured from each mesh's own centre, which keeps them precise in float32.

    Attributes:
        corners_m: Shape (clusters, 9 * CLUSTER_SIZE). A row holds the x of every face's first corner, then the y, and
            so on up to the z of every face's third corner.
        face_counts: Shape (clusters,). A mesh's last cluster may not be full, and then repeats its last face.
        boxes_m: Shape (clusters, 6). The centre and the half size of each cluster's bounding box.
        mesh_starts: Shape (meshes + 1,). Each mesh's first cluster, and at the end the number of clusters.
        mesh_boxes_m: Shape (meshes, 6). The same as `boxes_m` for whole meshes, whose centres are zero.
        mesh_centres_m: Shape (meshes, 3). What was subtracted from each mesh's vertices.
        convex: Shape (meshes,). Whether a mesh is closed, convex and in one cluster. If so, it is wound outwards.
    """

    corners_m: NDArray[np.float32]
    face_counts: NDArray[np.int64]
    boxes_m: NDArray[np.float64]
    mesh_starts: NDArray[np.int64]
    mesh_boxes_m: NDArray[np.float64]
    mesh_centres_m: NDArray[np.float64]
    convex: NDArray[np.bool_]


class Motion(NamedTuple):
    """Where some parts of a scene are at each time step.

    Attributes:
        meshes: Shape (parts,). The index of each part's mesh in the `Clusters`.
        world_from_meshes: Shape (steps, parts, 4, 4). The poses of the packed meshes, whose origins are their centres.
        meshes_from_world: The inverses of those poses.
        present: Shape (steps, parts). Whether the part is there at all.
    """

    meshes: Indices
    world_from_meshes: NDArray[np.float64]
    meshes_from_world: NDArray[np.float64]
    present: NDArray[np.bool_]


def pack_meshes(meshes: Sequence[MeshArrays]) -> Clusters:
    """Pack the faces of some meshes into clusters, with the meshes in the order given."""
    cluster_counts = [math.ceil(len(faces) / CLUSTER_SIZE) for _, faces in meshes]
    cluster_count = sum(cluster_counts)
    packed = Clusters(
        corners_m=np.empty((cluster_count, 9 * CLUSTER_SIZE), np.float32),
        face_counts=np.full(cluster_count, CLUSTER_SIZE, np.int64),
        boxes_m=np.empty((cluster_count, 6)),
        mesh_starts=np.cumsum([0, *cluster_counts], dtype=np.int64),
        mesh_boxes_m=np.zeros((len(meshes), 6)),
        mesh_centres_m=np.empty((len(meshes), 3)),
        convex=np.zeros(len(meshes), bool),
    )
    for mesh, (vertices_m, faces) in enumerate(meshes):
        _pack_mesh(vertices_m, faces, packed, mesh)
    return packed


def neighbours_together(points: NDArray[np.floating]) -> Indices:
    """Return an order of some (points, dimensions) points in which each run of `CLUSTER_SIZE` lies close together.

    The runs are the leaves of a k-d tree: the points are halved again and again across their widest axis.
    """
    order = np.arange(len(points))
    coordinates = points.T.copy()  # One row for each axis. The columns are kept in step with `order`.
    pending = [(0, len(points))]
    while pending:
        start, stop = pending.pop()
        if stop - start <= CLUSTER_SIZE:
            continue

        group = coordinates[:, start:stop]
        widest_axis = np.argmax(group.max(axis=1) - group.min(axis=1))
        # The lower half is rounded up to whole clusters, so that only the very last cluster can be short.
        lower_count = math.ceil((stop - start) / (2 * CLUSTER_SIZE)) * CLUSTER_SIZE
        partition = np.argpartition(group[widest_axis], lower_count)

        coordinates[:, start:stop] = group[:, partition]
        order[start:stop] = order[start:stop][partition]
        pending.append((start, start + lower_count))
        pending.append((start + lower_count, stop))
    return order


def _pack_mesh(vertices_m: NDArray[np.float64], faces: NDArray[np.int32], packed: Clusters, mesh: int) -> None:
    """Fill in the rows of `packed` that belong to one mesh."""
    centre_m = (vertices_m.min(axis=0) + vertices_m.max(axis=0)) / 2
    centred_m = (vertices_m - centre_m).astype(np.float32)
    packed.mesh_centres_m[mesh] = centre_m
    packed.mesh_boxes_m[mesh, 3:] = np.abs(centred_m).max(axis=0)

    if len(faces) <= CLUSTER_SIZE:
        outward_faces = wound_outwards(centred_m, faces)
        if outward_faces is not None:
            packed.convex[mesh] = True
            faces = outward_faces

    corner_sums_m = centred_m[faces[:, 0]] + centred_m[faces[:, 1]] + centred_m[faces[:, 2]]
    padding = -len(faces) % CLUSTER_SIZE
    order = np.pad(neighbours_together(corner_sums_m), (0, padding), mode="edge")

    # From [cluster, face, corner, axis] to [cluster, corner, axis, face].
    own_clusters = slice(packed.mesh_starts[mesh], packed.mesh_starts[mesh + 1])
    triangles_m = centred_m[faces[order]].reshape(-1, CLUSTER_SIZE, 3, 3)
    packed.corners_m[own_clusters] = triangles_m.transpose(0, 2, 3, 1).reshape(-1, 9 * CLUSTER_SIZE)
    packed.face_counts[own_clusters.stop - 1] -= padding

    corners_m = packed.corners_m[own_clusters].reshape(-1, 3, 3, CLUSTER_SIZE)
    low_m = corners_m.min(axis=(1, 3)).astype(float)
    high_m = corners_m.max(axis=(1, 3)).astype(float)
    packed.boxes_m[own_clusters] = np.hstack([(low_m + high_m) / 2, (high_m - low_m) / 2])


def wound_outwards(vertices_m: NDArray[np.floating], faces: NDArray[np.int32]) -> NDArray[np.int32] | None:
    """Wind the faces of a closed convex mesh anticlockwise, as seen from outside.

    From outside, only the near sides of such a mesh, as a URDF's box is, need to be drawn.
    Time and memory grow with the square of the number of faces, so this is for small meshes.

    Args:
        vertices_m: The vertices, of shape (vertices, 3).
        faces: The indices of each face's vertices, of shape (faces, 3), wound either way.

    Returns:
        The faces wound outwards, or None if the mesh is not both closed and convex.
    """
    # The mean of the corners is inside a convex mesh, so measure from there.
    corners_m = vertices_m[faces].astype(float)
    corners_m -= corners_m.mean(axis=(0, 1))

    # Each face lies in the plane normal . point = offset. The offset is positive if the normal points outwards.
    normals = np.cross(corners_m[:, 1] - corners_m[:, 0], corners_m[:, 2] - corners_m[:, 0])
    offsets = np.einsum("fk,fk->f", normals, corners_m[:, 0])
    if not offsets.all():  # A face has no area, or its plane passes through the middle.
        return None

    # For each corner and each plane, this is 0 at the middle and 1 on the plane.
    shares_of_the_way = corners_m.reshape(-1, 3) @ normals.T / offsets
    if shares_of_the_way.max() > 1 + _CONVEXITY_TOLERANCE:
        return None

    outward_faces = np.where(offsets[:, None] > 0, faces, faces[:, ::-1])
    return outward_faces if _is_closed(outward_faces) else None


def _is_closed(faces: NDArray[np.int32]) -> bool:
    """Return whether the faces run along every edge exactly once in each direction."""
    starts = faces.ravel().tolist()
    ends = np.roll(faces, 1, axis=1).ravel().tolist()
    sides = set(zip(starts, ends, strict=True))
    reversed_sides = set(zip(ends, starts, strict=True))
    return len(sides) == len(starts) and sides == reversed_sides
