"""Where a single ray meets the structure."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.scene.scene import Part

_EDGE_SLACK = 1e-9  # A ray along the edge that two faces share meets both, rather than neither.


class Hit(NamedTuple):
    """A place where a ray meets a face of a part, `distance_m` from its start."""

    distance_m: float
    point_m: tuple[float, float, float]
    part: Part

    @property
    def name(self) -> str:
        """The name of the part."""
        return self.part.name


def hits_along(parts: Iterable[Part], start_m: NDArray[np.float64], direction: NDArray[np.float64]) -> list[Hit]:
    """Return every place where a ray with a unit direction meets some static parts, the nearest first."""
    hits = []
    for part in parts:
        mesh_from_world = np.linalg.inv(part.world_from_mesh[0])
        own_start_m = mesh_from_world[:3, :3] @ start_m + mesh_from_world[:3, 3]
        for distance_m in _distances_m(part, own_start_m, mesh_from_world[:3, :3] @ direction).tolist():
            hits.append(Hit(distance_m, tuple((start_m + distance_m * direction).tolist()), part))
    return sorted(hits, key=lambda hit: hit.distance_m)


def _distances_m(part: Part, start_m: NDArray[np.float64], direction: NDArray[np.float64]) -> NDArray[np.float64]:
    """Möller and Trumbore's test, in the mesh's frame."""
    centre_m = part.mesh.bounds_m.mean(axis=0)
    if np.linalg.norm(np.cross(centre_m - start_m, direction)) > np.linalg.norm(centre_m - part.mesh.bounds_m[0]):
        return np.empty(0)

    first_m, second_m, third_m = part.mesh.vertices_m[part.mesh.faces.T]
    side_m = second_m - first_m
    other_side_m = third_m - first_m
    across = np.cross(direction, other_side_m)
    lever = np.cross(start_m - first_m, side_m)
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = 1 / (side_m * across).sum(axis=1)
        u = ((start_m - first_m) * across).sum(axis=1) * scale
        v = lever @ direction * scale
        distances_m = (other_side_m * lever).sum(axis=1) * scale
        is_hit = (u >= -_EDGE_SLACK) & (v >= -_EDGE_SLACK) & (u + v <= 1 + _EDGE_SLACK) & (distances_m > 0)
    return distances_m[is_hit]
