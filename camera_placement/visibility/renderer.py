"""Simulate cameras in a scene."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.lens import Lens
from camera_placement.cameras.pose import CameraPose
from camera_placement.rendering.packed_scene import PackedScene
from camera_placement.rendering.silhouette import STEPS_PER_WORD
from camera_placement.runtime.workers import Workers
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.scene import Scene
from camera_placement.visibility.colouring import VoxelColour
from camera_placement.visibility.view import Layout, View
from camera_placement.visibility.view_pipeline import ViewPipeline

Camera = tuple[Lens, CameraPose]

_LARGE_BLOCK_BYTES = 31 << 20
_NO_VOXELS = Layout(VoxelGrid((0, 0, 0), (1, 1, 1), (1, 1, 1)), time_steps=0)


@dataclass(frozen=True, eq=False)
class Observation:
    """What one camera sees at one time step.

    Depth is optical z: infinite where there is nothing, and NaN at a pixel without a reading. That is one that the
    calibration gives no ray, one beyond the lens's outline, or one whose surface a second imager does not see.
    A pixel that loses its reading to something that moves is foreground.

    Attributes:
        static_depth_m: The (height, width) depth image of the structure alone.
        depth_m: The same with the robots and people in it.
        foreground: The (height, width) mask of the pixels that the camera takes for changed.
        colours: The `VoxelColour` of each voxel, indexed [x, y, z].
    """

    static_depth_m: NDArray[np.float32]
    depth_m: NDArray[np.float32]
    foreground: NDArray[np.bool_]
    colours: NDArray[np.uint8]


class Renderer:
    """Renders views of one scene. The thread count changes no result."""

    def __init__(self, scene: Scene, threads: int | None = None) -> None:
        # glibc hands freed memory back to the system until it has seen a larger block freed. Without this one,
        # every view's arrays would be paged in afresh, which takes a fifth of an evaluation.
        np.empty(_LARGE_BLOCK_BYTES, np.uint8)
        self.workers = Workers(threads)
        self._scene = scene.prepared(PackedScene)
        self.time_steps = scene.time_steps

    def with_motion(self, scene: Scene) -> "Renderer":
        """A renderer for a scene with the same structure, which shares this one's threads and packed meshes."""
        other = copy(self)
        other._scene = self._scene.with_motion(scene)
        other.time_steps = scene.time_steps
        return other

    def views(self, cameras: Sequence[Camera], layout: Layout) -> list[View]:
        """Each camera's view."""
        # Whole cameras share out with no overhead. Those left over are each split between the threads.
        whole = len(cameras) - len(cameras) % self.workers.threads
        shares = [1 if index < whole else self.workers.threads for index in range(len(cameras))]
        return self.workers.run(
            [partial(self.view, camera, layout, n) for camera, n in zip(cameras, shares, strict=True)]
        )

    def view(self, camera: Camera, layout: Layout, shares: int = 1) -> View:
        """One camera's view, with work for so many threads."""
        return ViewPipeline(self._scene, layout, *camera, self.workers, shares).view()

    def static_depths_m(self, camera: Camera) -> NDArray[np.float32]:
        """One camera's `Observation.static_depth_m`."""
        pipeline = ViewPipeline(self._scene, _NO_VOXELS, *camera, self.workers)
        pipeline.draw_static()
        return pipeline.static_depths_m()

    def drawn(self, camera: Camera, layout: Layout) -> ViewPipeline:
        """One camera's images, from which voxels or any other points can be coloured."""
        pipeline = ViewPipeline(self._scene, layout, *camera, self.workers)
        pipeline.draw()
        return pipeline

    def observe(self, camera: Camera, grid: VoxelGrid, step: int, conservative: bool = False) -> Observation:
        """One camera's images and coloured voxels at one time step."""
        layout = Layout(grid, self.time_steps, conservative)
        colours = np.full(grid.shape, VoxelColour.OUTSIDE, np.uint8)
        pipeline = ViewPipeline(self._scene, layout, *camera, self.workers)
        colours[layout.voxels(pipeline.view_of_nothing().detectable)] = VoxelColour.OCCLUDED
        pipeline.draw_static()
        pipeline.subtract(np.array([step]))
        view = pipeline.colour()
        colours[layout.voxels(view.detectable)] = VoxelColour.CHANGED
        colours[layout.voxels(view.identical(step))] = VoxelColour.IDENTICAL
        foreground = pipeline.foreground[step // STEPS_PER_WORD].reshape(pipeline.static.shape) != 0
        return Observation(pipeline.static_depths_m(), pipeline.depths_at_m(step), foreground, colours)
