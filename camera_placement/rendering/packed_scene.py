"""Hold a scene in the form that the image kernels take, and draw it. This is the way into `rendering`."""

import math
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.rendering.canvas import Canvas
from camera_placement.rendering.clusters import Indices, Motion, pack_meshes
from camera_placement.rendering.contour_lines import BATCH_SIZE, Tracing
from camera_placement.rendering.edges import pack_edges
from camera_placement.rendering.faces import NOT_LEVELLED, Image, Linear, Matrix
from camera_placement.rendering.far_culling import NO_CULLING, FarCullingMap, far_culling_map
from camera_placement.rendering.pixel_table import PixelTable
from camera_placement.rendering.silhouette import subtract_background
from camera_placement.rendering.step_depths import StepDepths, draw_steps
from camera_placement.rendering.zbuffer import SCRATCH_SIZE, draw_depth
from camera_placement.runtime.lanes import WIDTH, aligned_zeros
from camera_placement.scene.scene import Part, Role, Scene


class Raster(NamedTuple):
    """Where a camera's pixels look.

    Attributes:
        projection: Shape (4, 4). The map from the world to (u z, v z, z, 1), or with a table to the optical frame.
        inverse: The inverse of `projection`.
        table: The rays of a distorted lens's pixels, or None for a pinhole.
        areas: Whether each pixel stands for its whole area, and not only for its centre.
        levelled: Whether, with `areas`, a level face below the camera is drawn at its farthest in each pixel, and not
            at its nearest. Its height can then be read from the image exactly.
    """

    projection: Matrix
    inverse: Matrix
    table: PixelTable | None
    areas: bool
    levelled: bool = False

    @property
    def descent(self) -> Linear:
        """How far a ray drops in the world for each metre of depth, as a linear function on the image."""
        per_u, per_v, at_origin = (-self.inverse[2, :3]).tolist()
        return per_u, per_v, at_origin

    def canvas(self, image: Image, culling: FarCullingMap = NO_CULLING) -> Canvas:
        """Return what the z-buffer needs to draw these pixels into an image."""
        descent = self.descent if self.levelled else NOT_LEVELLED
        return Canvas(image, self.projection, self.areas, descent, culling, np.empty(SCRATCH_SIZE, np.float32))


class PackedScene:
    """A scene that is ready to be drawn. Each mesh is packed once, however many parts use it.

    Images are float32 arrays of shape (height, width). They hold inverse depth in 1 / m, and 0 where there is nothing.
    Drawing changes nothing in the scene, so several threads may draw at once.
    """

    def __init__(self, scene: Scene) -> None:
        static_parts = [part for part in scene.parts if part.opaque and not part.dynamic]
        dynamic_parts = [part for part in scene.parts if part.opaque and part.dynamic]

        # Only dynamic meshes need edges. They come first, so that one index serves both their faces and their edges.
        dynamic_meshes = list(dict.fromkeys(part.mesh for part in dynamic_parts))
        meshes = list(dict.fromkeys(part.mesh for part in [*dynamic_parts, *static_parts]))
        self._mesh_indices = {mesh: index for index, mesh in enumerate(meshes)}
        self._dynamic_meshes = frozenset(dynamic_meshes)

        self._clusters = pack_meshes([(mesh.vertices_m, mesh.faces) for mesh in meshes])
        centres_m = self._clusters.mesh_centres_m
        self._edges = pack_edges(
            [(mesh.vertices_m - centres_m[index], mesh.faces) for index, mesh in enumerate(dynamic_meshes)]
        )

        self._structure = self._motion_of(static_parts, time_steps=1)
        self._motion = self._motion_of(dynamic_parts, scene.time_steps)
        self._is_person = np.array([part.role is Role.PERSON for part in dynamic_parts], bool)

    def with_motion(self, scene: Scene) -> "PackedScene":
        """Pack a scene with the same structure and other motion. The packed meshes are shared, unless others move."""
        dynamic_parts = [part for part in scene.parts if part.opaque and part.dynamic]
        if any(part.mesh not in self._dynamic_meshes for part in dynamic_parts):
            return PackedScene(scene)

        other = copy(self)
        other._motion = self._motion_of(dynamic_parts, scene.time_steps)
        other._is_person = np.array([part.role is Role.PERSON for part in dynamic_parts], bool)
        return other

    def machines_and_people(self) -> tuple["PackedScene", "PackedScene"]:
        """Return this scene without its people, and with nothing moving but them."""
        return self._with_only(~self._is_person), self._with_only(self._is_person)

    def _with_only(self, kept: NDArray[np.bool_]) -> "PackedScene":
        meshes, *by_step = self._motion
        kept_by_step: list[Any] = [np.ascontiguousarray(each[:, kept]) for each in by_step]
        other = copy(self)
        other._motion = Motion(meshes[kept], *kept_by_step)
        other._is_person = self._is_person[kept]
        return other

    def draw_static(self, raster: Raster, image: Image, range_m: float, *, blank: bool) -> None:
        """Draw the static structure (equation 5 of the paper).

        Args:
            raster: The camera's pixels.
            image: The image to draw into.
            range_m: Beyond this depth, faces are drawn only where they may hide something that moves. It may be
                infinite.
            blank: Whether to clear the image first. Otherwise each pixel keeps whatever is nearer.
        """
        culling = self._far_culling(raster, image, range_m)
        self._draw(self._structure, 0, raster.table, raster.canvas(image, culling), blank=blank)

    def draw_dynamic(self, step: int, raster: Raster, image: Image) -> None:
        """Draw the robots and people at a time step (equation 5 of the paper). Each pixel keeps whatever is nearer."""
        self._draw(self._motion, step, raster.table, raster.canvas(image), blank=False)

    def subtract(self, steps: Indices, raster: Raster, static: Image, foreground: NDArray[np.uint16]) -> None:
        """Find the pixels in which a robot or person is in front of the structure (equation 6 of the paper).

        Args:
            steps: The indices of the time steps to work on.
            raster: The camera's pixels.
            static: The image of the static structure.
            foreground: Takes the result, in the shape (layers, height * width). Bit `step % STEPS_PER_WORD` in layer
                `step // STEPS_PER_WORD` is set if the pixel is foreground at that step. All other bits are cleared.
        """
        height, width = static.shape
        tracing = Tracing(np.empty((height + 1, width), np.int32), np.empty(BATCH_SIZE, np.int32), raster.areas)
        # The crossings and the image can share memory, because each is all zeros between its uses.
        canvas = raster.canvas(tracing.crossings[:height].view(np.float32))
        packed = self._edges, self._clusters, self._motion
        subtract_background(*packed, steps, raster.inverse, raster.table, static, foreground, tracing, canvas)

    def measure(
        self, steps: Indices, raster: Raster, static: Image, foreground: NDArray[np.uint16], depths: StepDepths
    ) -> None:
        """Do what `subtract` does, and also write the inverse depth of each foreground pixel into `depths`.

        Several threads may write into the same `depths`, each at its own steps.
        """
        image = aligned_zeros(static.size + WIDTH, np.float32)[: static.size].reshape(static.shape)
        draw_steps(self._clusters, self._motion, steps, raster.table, static, foreground, depths, raster.canvas(image))

    def _far_culling(self, raster: Raster, image: Image, range_m: float) -> FarCullingMap:
        if range_m == math.inf:
            return NO_CULLING

        if raster.table is None:
            height, width = image.shape
            bounds = (0.0, float(width), 0.0, float(height))
            pixel_size = 1.0
        else:
            bounds = raster.table.bounds
            pixel_size = 2 * raster.table.spacing
        mesh_boxes_m = self._clusters.mesh_boxes_m
        return far_culling_map(range_m, bounds, pixel_size, mesh_boxes_m, self._motion, raster.projection)

    def _draw(self, motion: Motion, step: int, table: PixelTable | None, canvas: Canvas, *, blank: bool) -> None:
        present = motion.present[step]
        drawn = slice(None) if present.all() else present  # A slice copies nothing.
        draw_depth(self._clusters, motion.meshes[drawn], motion.world_from_meshes[step, drawn], table, blank, canvas)

    def _motion_of(self, parts: list[Part], time_steps: int) -> Motion:
        """Collect the poses of some parts, with each origin moved to the centre of the packed mesh."""
        meshes = np.array([self._mesh_indices[part.mesh] for part in parts], np.int64)
        world_from_meshes = np.empty((time_steps, len(parts), 4, 4))
        present = np.empty((time_steps, len(parts)), bool)
        for index, part in enumerate(parts):
            present[:, index] = part.presence
            centre_m = self._clusters.mesh_centres_m[meshes[index]]
            world_from_meshes[:, index] = part.world_from_mesh
            world_from_meshes[:, index, :, 3] = part.world_from_mesh @ np.append(centre_m, 1)

        meshes_from_world = np.linalg.inv(world_from_meshes).astype(float, copy=False)
        return Motion(meshes, world_from_meshes, meshes_from_world, present)
