"""A scene in the form that the image kernels take."""

import math
from copy import copy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.scene.scene import Part, Scene
from camera_placement.vision.clusters import pack_meshes
from camera_placement.vision.edges import pack_edges
from camera_placement.vision.faces import Image, Matrix
from camera_placement.vision.horizon import ENDLESS, horizon_of
from camera_placement.vision.pixel_table import PixelTable
from camera_placement.vision.silhouette import subtract_by_contours
from camera_placement.vision.zbuffer import SCRATCH_SIZE, Indices, draw_depth, subtract_in_windows


class Raster(NamedTuple):
    """Where a camera's pixels look."""

    projection: Matrix  # (4, 4): from the world to (u z, v z, z, 1), or with a table to the optical frame
    table: PixelTable | None  # None for the centres of a pinhole's pixels


class PackedScene:
    """Each mesh once, with the poses of its uses."""

    def __init__(self, scene: Scene) -> None:
        static, dynamic = ([part for part in scene.parts if part.dynamic == kind] for kind in (False, True))
        # Dynamic meshes come first, so that one index serves both their faces and their edges.
        meshes = list(dict.fromkeys(part.mesh for part in [*dynamic, *static]))
        self._indices = {mesh: index for index, mesh in enumerate(meshes)}
        self._clusters = pack_meshes([(mesh.vertices_m, mesh.faces) for mesh in meshes])
        moving = zip(dict.fromkeys(part.mesh for part in dynamic), self._clusters.mesh_centres_m, strict=False)
        self._edges = pack_edges([(mesh.vertices_m - centre_m, mesh.faces) for mesh, centre_m in moving])
        self._half_sizes_m = self._clusters.mesh_boxes_m[:, 3:].copy()
        self._static_meshes, self._world_from_static = self._uses(static, 1)
        self._set_motion(dynamic, scene.time_steps)

    def with_motion(self, scene: Scene) -> "PackedScene":
        """A scene with the same structure, packed afresh only if other meshes move in it."""
        dynamic, with_edges = [part for part in scene.parts if part.dynamic], len(self._edges.mesh_starts) - 1
        if any(self._indices.get(part.mesh, with_edges) >= with_edges for part in dynamic):
            return PackedScene(scene)
        other = copy(self)
        other._set_motion(dynamic, scene.time_steps)
        return other

    def draw_static(self, raster: Raster, image: Image, range_m: float) -> None:
        """Draw the structure into an inverse depth image: beyond `range_m`, only where it may hide what moves."""
        (projection, table), horizon = raster, ENDLESS
        if range_m < math.inf:
            bounds = table.bounds if table else (0.0, float(image.shape[1]), 0.0, float(image.shape[0]))
            moving = self._clusters.mesh_boxes_m, self._dynamic_meshes, projection[:3] @ self._world_from_dynamic
            horizon = horizon_of(range_m, bounds, 2 * table.spacing if table else 1.0, *moving)
        projections = projection[:3] @ self._world_from_static[0]
        draw_depth(self._clusters, self._static_meshes, projections, table, horizon, image, _scratch())

    def draw_dynamic(self, step: int, raster: Raster, image: Image) -> None:
        """Draw robots and people into an inverse depth image."""
        projections = raster.projection[:3] @ self._world_from_dynamic[step]
        draw_depth(self._clusters, self._dynamic_meshes, projections, raster.table, ENDLESS, image, _scratch())

    def subtract(self, steps: Indices, raster: Raster, static: Image, foreground: NDArray[np.uint16]) -> None:
        """Set bit t in the word of each pixel that is foreground at step t."""
        projection, table = raster
        # All steps of one mesh follow each other, while it is in the processor's cache.
        jobs = np.empty((len(self._dynamic_meshes) * len(steps), 6), np.int64)
        jobs[:, 0], jobs[:, 1] = self._dynamic_meshes.repeat(len(steps)), np.tile(steps, len(self._dynamic_meshes))
        projections = (projection[:3] @ self._world_from_dynamic[steps]).swapaxes(0, 1).reshape(-1, 3, 4).copy()
        rays = (self._dynamic_from_world[steps] @ np.linalg.inv(projection)).swapaxes(0, 1).reshape(-1, 3, 4).copy()
        crossings = np.zeros((static.shape[0] + 1, static.shape[1]), np.int32)
        winding = np.zeros(static.shape[1], np.int32)
        subtract_by_contours(
            self._edges,
            jobs,
            self._half_sizes_m,
            projections,
            rays,
            table,
            static,
            foreground,
            crossings,
            winding,
            _scratch(),
        )
        in_doubt = jobs[:, 3] >= 0
        image = crossings[:-1].view(np.float32)  # All zeros again.
        subtract_in_windows(
            self._clusters, jobs[in_doubt], projections[in_doubt], table, ENDLESS, static, foreground, image, _scratch()
        )

    def _set_motion(self, dynamic: list[Part], steps: int) -> None:
        self._dynamic_meshes, self._world_from_dynamic = self._uses(dynamic, steps)
        self._dynamic_from_world = np.linalg.inv(self._world_from_dynamic)[:, :, :3]

    def _uses(self, parts: list[Part], steps: int) -> tuple[Indices, Matrix]:
        """The parts' meshes, and their (steps, parts, 4, 4) poses about the packed meshes' centres."""
        meshes = np.array([self._indices[part.mesh] for part in parts], np.int64)
        poses = np.empty((steps, len(parts), 4, 4))
        for index, part in enumerate(parts):
            poses[:, index] = part.world_from_mesh
            poses[:, index, :, 3] = part.world_from_mesh @ np.append(self._clusters.mesh_centres_m[meshes[index]], 1)
        return meshes, poses


def _scratch() -> Image:
    return np.zeros(SCRATCH_SIZE, np.float32)  # Stray denormals in unused lanes would be slow.
