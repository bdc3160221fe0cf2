"""Turn a point cloud into cubes that no ray slips between.

Each point fills its cube, and gaps of one or two cubes are closed. That seals a surface only where the points are
denser than the cubes. Counting tells where they are: a surface that is sampled densely fills about four cubes of half
the edge for each whole one, scan lines fill two, and scattered points one. The points of the other places are tried
again with cubes of twice the edge, and so on. Those that never form a surface keep their smallest cube.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_CLOUD_CUBES
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.meshes.polygons import require_room_for
from camera_placement.formats.meshes.reading import mesh_of_triangles
from camera_placement.formats.scans import lattice
from camera_placement.formats.scans.lattice import Keys
from camera_placement.formats.scans.point_files import Points
from camera_placement.scene.scene import Mesh

_USUAL_EDGE_M = 0.02
_LARGEST_EDGE_M = 0.32
_USUAL_CUBES = 500_000  # With more, the cubes grow unless the user has chosen their edge.
_DENSE_HALVES_PER_CUBE = 2.4
_FEWEST_HALVES_OF_A_SURFACE = 4
_MARGIN = 2048  # half cubes around the points, so that no neighbour's key overflows at any edge
_MOST_SCATTERED_SHARE = 0.02


def mesh_of_points(points_m: Points, edge_m: float | None, name: str, context: ReadContext) -> Mesh:
    """Return the outside of the cubes that stand in for a scan.

    Args:
        points_m: The scan's points.
        edge_m: The edge of the finest cubes. None means 2 cm, or more for a large scan.
        name: What the notes call the scan.
        context: Takes the notes.
    """
    is_chosen = edge_m is not None
    edge_m = edge_m or _USUAL_EDGE_M
    while True:
        origin_m, halves = _half_cubes(points_m, edge_m)
        count = len(lattice.distinct(lattice.parents_of(halves)))
        if is_chosen or count <= _USUAL_CUBES:
            break
        edge_m = math.ceil(100 * edge_m * math.sqrt(count / _USUAL_CUBES)) / 100
    if count > MAX_CLOUD_CUBES:
        raise InputError(f"fills {count:,} cubes, more than the limit of {MAX_CLOUD_CUBES:,}; raise `resolution`")

    surfaces_m = []
    largest_m = edge_m
    for own_edge_m, cubes, scattered in _levels(halves, edge_m):
        surfaces_m.append(origin_m + lattice.surface_of(cubes) * own_edge_m)
        largest_m = own_edge_m if len(cubes) else largest_m
        scattered_share = scattered / len(halves)
    require_room_for(sum(map(len, surfaces_m)))

    sparse = f", and of up to {100 * largest_m:g} cm where it is sparse" if largest_m > edge_m else ""
    context.note(f"{name}: its {len(points_m):,} points became cubes of {100 * edge_m:g} cm{sparse}")
    if scattered_share > _MOST_SCATTERED_SHARE:
        context.warn(
            f"{name}: {scattered_share:.0%} of it is too scattered to form surfaces, and cameras see between those "
            "points; check its `unit`, or raise its `resolution`"
        )
    return mesh_of_triangles(np.concatenate(surfaces_m))


def _half_cubes(points_m: Points, edge_m: float) -> tuple[Points, Keys]:
    """Return the lattice's origin, and the set of the cubes of half the edge that hold a point."""
    # Round coordinates, such as a floor at 0, lie within a cube, where a little noise does not split them over two.
    lowest_m = np.array([column.min() for column in points_m.T])
    origin_m = (np.floor(lowest_m / edge_m) - _MARGIN / 2 - 0.4) * edge_m
    keys = np.zeros(len(points_m), np.int64)
    for axis, stride in enumerate(lattice.STRIDES):
        places = (points_m[:, axis] - origin_m[axis]) * (2 / edge_m)
        if not places.max() < lattice.SIDE - _MARGIN:
            raise InputError(f"is {np.ptp(points_m[:, axis]):.3g} m across; set its `unit`, or remove stray points")
        keys += places.astype(np.int64) * stride
    return origin_m, lattice.distinct(keys)


def _levels(halves: Keys, edge_m: float) -> Iterator[tuple[float, Keys, int]]:
    """Yield, from fine to coarse: the edge, the cubes to draw, and how many of `halves` are in no surface yet."""
    unsealed = halves  # Each becomes a coarser cube at each level, and they are not merged, so that they keep count.
    is_finest = True
    while True:
        parents = lattice.parents_of(halves)
        cubes = lattice.distinct(parents)
        tried = lattice.distinct(unsealed)
        sealed = tried[_is_dense(lattice.parents_of(tried), cubes, parents)]

        drawn = lattice.closed(cubes)
        if not is_finest:
            # A stray point near a wall must not grow because the wall is dense.
            in_surface = sealed[lattice.counts_around(sealed, halves) >= _FEWEST_HALVES_OF_A_SURFACE]
            # Their neighbours are drawn too, so that no seam is left where cubes of two sizes meet.
            drawn = drawn[lattice.among(drawn, lattice.dilated(lattice.parents_of(in_surface)))]
        unsealed = lattice.parents_of(unsealed[~lattice.among(unsealed, sealed)])
        yield edge_m, drawn, len(unsealed)

        halves = cubes
        is_finest = False
        edge_m *= 2
        if not len(unsealed) or edge_m > _LARGEST_EDGE_M:
            return


def _is_dense(tried: Keys, cubes: Keys, cubes_of_halves: Keys) -> NDArray[np.bool_]:
    """Return which of some cubes lie in a densely sampled surface. It is counted in the 6 x 6 x 6 cubes around."""
    blocks = lattice.parents_of(tried)
    halves_around = lattice.counts_around(blocks, lattice.parents_of(cubes_of_halves))
    return halves_around >= _DENSE_HALVES_PER_CUBE * lattice.counts_around(blocks, lattice.parents_of(cubes))
