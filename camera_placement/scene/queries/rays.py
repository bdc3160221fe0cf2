"""Where a single ray meets the structure."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.scene.queries.obstacles import crossings
from camera_placement.scene.scene import Part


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
    """In the mesh's frame. A ray that misses the ball around the mesh is tried on no face."""
    centre_m = part.mesh.bounds_m.mean(axis=0)
    if np.linalg.norm(np.cross(centre_m - start_m, direction)) > np.linalg.norm(centre_m - part.mesh.bounds_m[0]):
        return np.empty(0)
    return crossings(part.mesh.vertices_m[part.mesh.faces], start_m, direction)
