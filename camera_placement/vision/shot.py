"""The three stages of rendering one view: static image, background subtraction, voxel colouring."""

from collections.abc import Callable
from functools import partial, reduce

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.colouring import colour_voxels
from camera_placement.vision.lens import Lens
from camera_placement.vision.packed_scene import PackedScene
from camera_placement.vision.pose import CameraPose
from camera_placement.vision.view import Layout, View
from camera_placement.vision.zbuffer import STEPS_PER_WORD

Task = Callable[[], None]

# A camera mounted exactly on a surface is on the side that it faces, not on whichever side rounding puts it.
_STAND_OFF_M = 1e-5


class Shot:
    """One view in the making. The tasks of a stage may run at once, after all those of the stage before."""

    def __init__(
        self, scene: PackedScene, layout: Layout, lens: Lens, pose: CameraPose, steps: NDArray[np.int64]
    ) -> None:
        self._scene, self._layout, self._lens, self._steps = scene, layout, lens, steps
        optical_from_world = pose.world_from_optical.T
        origin_m = -optical_from_world @ pose.position_m - [0, 0, _STAND_OFF_M]
        self.projection = np.eye(4)
        self.projection[:3] = lens.matrix @ np.column_stack([optical_from_world, origin_m])
        self.static = np.zeros((lens.height_px, lens.width_px), np.float32)
        self._shares_of_words: list[NDArray[np.uint16]] = []
        self._pieces: dict[int, View] = {}

    def run(self) -> View:
        """All stages, on this thread."""
        self.draw_static()
        for stage in (self.subtraction_tasks, self.colouring_tasks):
            for task in stage(1):
                task()
        return self.view()

    def draw_static(self) -> None:
        """The first stage."""
        self._scene.draw_static(self.projection, self.static)

    def subtraction_tasks(self, shares: int) -> list[Task]:
        """The second stage, split by time step."""
        shares = min(shares, len(self._steps))
        self._shares_of_words = [self._all_background() for _ in range(shares)]
        return [
            partial(self._scene.subtract, self._steps[share::shares], self.projection, self.static, words)
            for share, words in enumerate(self._shares_of_words)
        ]

    def pixel_words(self) -> NDArray[np.uint16]:
        """The (layers, pixels + 1) words that pixels give to voxels, once the second stage has run."""
        return reduce(np.bitwise_and, self._shares_of_words or [self._all_background()])

    def colouring_tasks(self, shares: int) -> list[Task]:
        """The third stage, split by rows of voxels."""
        grid, words = self._layout.grid, self.pixel_words()
        projection, rows = self.projection @ grid.world_from_index, grid.shape[1] * grid.shape[2]
        range_m = float(self._lens.near_m), float(self._lens.far_m)

        def colour(share: int) -> None:
            own = range(rows * share // shares, rows * (share + 1) // shares)
            self._pieces[share] = colour_voxels(self._layout, own, projection, range_m, self.static, words)

        return [partial(colour, share) for share in range(shares)]

    def view(self) -> View:
        """The result, once the third stage has run."""
        if len(self._pieces) == 1:
            return self._pieces[0]
        pieces = [piece for _, piece in sorted(self._pieces.items())]
        return View(np.concatenate([p.blocks for p in pieces]), np.concatenate([p.words for p in pieces]))

    def _all_background(self) -> NDArray[np.uint16]:
        words = np.empty((self._layout.layers, self.static.size + 1), np.uint16)
        for layer in range(self._layout.step_layers):
            words[layer] = (1 << min(STEPS_PER_WORD, self._layout.time_steps - layer * STEPS_PER_WORD)) - 1
        words[self._layout.step_layers :] = 1
        words[:, -1] = 0
        return words
