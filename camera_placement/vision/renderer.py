"""Simulate cameras in a scene."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from camera_placement.scene.scene import Scene
from camera_placement.vision.colouring import VoxelColour
from camera_placement.vision.grid import VoxelGrid
from camera_placement.vision.lens import Lens
from camera_placement.vision.overlap import shared_bits
from camera_placement.vision.packed_scene import PackedScene
from camera_placement.vision.pose import CameraPose
from camera_placement.vision.shot import Shot
from camera_placement.vision.view import Layout, View
from camera_placement.vision.workers import Workers
from camera_placement.vision.zbuffer import STEPS_PER_WORD

Camera = tuple[Lens, CameraPose]

_LARGE_BLOCK_BYTES = 31 << 20


@dataclass(frozen=True, eq=False)
class Observation:
    """What one camera sees at one time step.

    Depth is optical z: infinite where there is nothing, and NaN at a pixel that the calibration gives no ray.
    """

    static_depth_m: NDArray[np.float32]  # (height, width): the structure alone
    depth_m: NDArray[np.float32]  # (height, width): with robots and people
    foreground: NDArray[np.bool_]  # (height, width)
    colours: NDArray[np.uint8]  # [x, y, z] of VoxelColour


class Renderer:
    """Renders views of one scene. The thread count changes no result."""

    def __init__(self, scene: Scene, threads: int | None = None) -> None:
        # glibc hands freed memory back to the system until it has seen a larger block freed. Without this one,
        # every view's arrays would be paged in afresh, which takes a fifth of an evaluation.
        np.empty(_LARGE_BLOCK_BYTES, np.uint8)
        self._workers = Workers(threads)
        self._scene, self.time_steps = PackedScene(scene), scene.time_steps

    def with_motion(self, scene: Scene) -> "Renderer":
        """A renderer for a scene with the same structure, which shares this one's threads and packed meshes."""
        other = copy(self)
        other._scene, other.time_steps = self._scene.with_motion(scene), scene.time_steps
        return other

    def views(self, cameras: Sequence[Camera], layout: Layout) -> list[View]:
        """Each camera's view."""
        steps = np.arange(layout.time_steps)
        views: dict[int, View] = {}

        def render_whole(index: int) -> None:
            views[index] = Shot(self._scene, layout, *cameras[index], steps).run()

        # Whole cameras share out with no overhead. Those left over are each split between the threads.
        whole = len(cameras) - len(cameras) % self._workers.threads
        self._workers.run([partial(render_whole, index) for index in range(whole)])
        shots = [Shot(self._scene, layout, *camera, steps) for camera in cameras[whole:]]
        shares = self._workers.threads // math.gcd(self._workers.threads, len(shots))
        self._workers.run([shot.draw_static for shot in shots])
        self._workers.run([task for shot in shots for task in shot.subtraction_tasks(shares)])
        self._workers.run([task for shot in shots for task in shot.colouring_tasks(shares)])
        return [views[index] for index in range(whole)] + [shot.view() for shot in shots]

    def observe(self, camera: Camera, grid: VoxelGrid, step: int, conservative: bool = False) -> Observation:
        """One camera's images and coloured voxels at one time step."""
        layout = Layout(grid, self.time_steps, coverage=True, conservative=conservative)
        shot, unblocked = (Shot(self._scene, layout, *camera, np.array([step])) for _ in range(2))
        seen = shared_bits([shot.run()], layout, 1)
        unblocked.colouring_tasks(1)[0]()
        colours = np.full(grid.shape, VoxelColour.OUTSIDE, np.uint8)
        colours[layout.detectable(shared_bits([unblocked.view()], layout, 1))] = VoxelColour.OCCLUDED
        colours[layout.detectable(seen)] = VoxelColour.CHANGED
        colours[layout.identical(seen, step)] = VoxelColour.IDENTICAL
        words = shot.pixel_words()[step // STEPS_PER_WORD, :-1].reshape(shot.static.shape)
        foreground = words >> step % STEPS_PER_WORD & 1 == 0
        return Observation(shot.depths_m(shot.static), shot.depths_m(shot.image_at(step)), foreground, colours)
