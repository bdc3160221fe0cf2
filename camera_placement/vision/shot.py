"""The three stages of rendering one view: static image, background subtraction, voxel colouring."""

from collections.abc import Callable
from functools import partial, reduce

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.limits import MAX_IMAGE_SIDE_PX
from camera_placement.errors import InputError
from camera_placement.vision.colouring import Sight, colour_centres
from camera_placement.vision.faces import Image
from camera_placement.vision.lens import Lens
from camera_placement.vision.packed_scene import PackedScene, Raster
from camera_placement.vision.pixel_table import frustum_matrix, pixel_table, reach_image
from camera_placement.vision.pose import CameraPose
from camera_placement.vision.sensor import Depths
from camera_placement.vision.view import Layout, View
from camera_placement.vision.whole_voxels import colour_whole_voxels, square_sides_px, squares_of
from camera_placement.vision.zbuffer import STEPS_PER_WORD

Task = Callable[[], None]

# A camera mounted exactly on a surface is on the side that it faces, not on whichever side rounding puts it.
_STAND_OFF_M = 1e-5
_MOST_IMAGE_BYTES = 2 << 30


class Shot:
    """One view in the making. The tasks of a stage may run at once, after all those of the stage before."""

    def __init__(
        self, scene: PackedScene, layout: Layout, lens: Lens, pose: CameraPose, steps: NDArray[np.int64]
    ) -> None:
        _check_memory(layout, lens)
        self._scene, self._layout, self._lens, self._steps = scene, layout, lens, steps
        self._optical_from_world = np.eye(4)
        self._optical_from_world[:3, :3] = rotation = pose.world_from_optical.T
        self._optical_from_world[:3, 3] = -rotation @ pose.position_m - [0, 0, _STAND_OFF_M]
        if lens.distorted:
            self._centres = Raster(self._optical_from_world, pixel_table(lens, False))
        else:
            projection = self._optical_from_world.copy()
            projection[:3] = lens.matrix @ projection[:3]
            self._centres = Raster(projection, None)
        self._samples = (
            Raster(self._optical_from_world, pixel_table(lens, True)) if layout.conservative else self._centres
        )
        self.static = np.zeros((lens.height_px, lens.width_px), np.float32)
        self._limits = self.static
        self._fronts = (
            np.zeros((layout.time_steps, *self.static.shape), np.float32) if lens.sensor.measures_depth else None
        )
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
        self._scene.draw_static(self._centres, self.static)
        if self._layout.conservative:
            self._limits = self.static.copy()
            self._scene.draw_static(self._samples, self._limits)
        self._limits = self._lens.sensor.clear_of(self._limits)

    def subtraction_tasks(self, shares: int) -> list[Task]:
        """The second stage, split by time step."""
        shares = min(shares, len(self._steps))
        self._shares_of_words = [self._all_background() for _ in range(shares)]
        subtract = self._segment if self._lens.sensor.needs_depth_images else self._subtract
        return [
            partial(subtract, self._steps[share::shares], words) for share, words in enumerate(self._shares_of_words)
        ]

    def image_at(self, step: int) -> Image:
        """The inverse depths of everything at a time step, once the first stage has run."""
        image = self.static.copy()
        self._scene.draw_dynamic(step, self._samples, image)
        return image

    def depths_m(self, image: Image) -> Depths:
        """An inverse depth image as depths."""
        with np.errstate(divide="ignore"):
            depths_m = np.reciprocal(image)
        if self._centres.table is not None:
            depths_m[np.isnan(self._centres.table.pixels[0])] = np.nan
        return depths_m

    def pixel_words(self) -> NDArray[np.uint16]:
        """The (step layers, pixels + 1) words that pixels give to voxels, once the second stage has run."""
        return reduce(np.bitwise_and, self._shares_of_words or [self._all_background()])

    def colouring_tasks(self, shares: int) -> list[Task]:
        """The third stage, split by rows of voxels."""
        layout, sight = self._layout, self._sight()
        rows = layout.grid.shape[1] * layout.grid.shape[2]
        if layout.conservative:
            colour_rows = partial(colour_whole_voxels, layout, sight, squares_of(layout, sight))
        else:
            colour_rows = partial(colour_centres, layout, sight)

        def colour(share: int) -> None:
            self._pieces[share] = colour_rows(range(rows * share // shares, rows * (share + 1) // shares))

        return [partial(colour, share) for share in range(shares)]

    def view(self) -> View:
        """The result, once the third stage has run."""
        if len(self._pieces) == 1:
            return self._pieces[0]
        pieces = [piece for _, piece in sorted(self._pieces.items())]
        return View(np.concatenate([p.blocks for p in pieces]), np.concatenate([p.words for p in pieces]))

    def _subtract(self, steps: NDArray[np.int64], words: NDArray[np.uint16]) -> None:
        self._scene.subtract(steps, self._samples, self.static, words)

    def _segment(self, steps: NDArray[np.int64], words: NDArray[np.uint16]) -> None:
        sensor, static_m = self._lens.sensor, self.depths_m(self.static)
        static_m.flags.writeable = False  # A user's function gets it at every step.
        for step in steps.tolist():
            image = self.image_at(step)
            mask = sensor.foreground(static_m, self.depths_m(image))
            words[step // STEPS_PER_WORD, np.flatnonzero(mask)] &= ~np.uint16(1 << step % STEPS_PER_WORD)
            if self._fronts is not None:
                self._fronts[step][mask] = sensor.fronts(image, mask)

    def _sight(self) -> Sight:
        lens, table = self._lens, self._centres.table
        optical_from_index = self._optical_from_world[:3] @ self._layout.grid.world_from_index
        reach = reach_image(lens, self._layout.conservative)
        return Sight(
            optical_from_index=optical_from_index,
            frustum=frustum_matrix(lens) @ optical_from_index,
            warp=None if table is None else table.warp,
            range_m=(lens.near_m, lens.far_m),
            limits=self._limits if reach is None else np.maximum(self._limits, reach),
            words=self.pixel_words(),
            fronts=self._fronts,
        )

    def _all_background(self) -> NDArray[np.uint16]:
        words = np.empty((self._layout.step_layers, self.static.size + 1), np.uint16)
        for layer in range(self._layout.step_layers):
            words[layer] = (1 << min(STEPS_PER_WORD, self._layout.time_steps - layer * STEPS_PER_WORD)) - 1
        words[:, -1] = 0
        return words


def _check_memory(layout: Layout, lens: Lens) -> None:
    if max(lens.width_px, lens.height_px) > MAX_IMAGE_SIDE_PX:
        raise InputError(
            f"a camera of {lens.width_px} x {lens.height_px} pixels has more than {MAX_IMAGE_SIDE_PX} a side"
        )
    pixel_bytes = 4 * layout.time_steps * lens.sensor.measures_depth
    if layout.conservative:
        pixel_bytes += len(square_sides_px((lens.height_px, lens.width_px))) * (4 + 2 * layout.step_layers)
    if (total := pixel_bytes * lens.width_px * lens.height_px) > _MOST_IMAGE_BYTES:
        raise InputError(
            f"a camera of {lens.width_px} x {lens.height_px} pixels would need {total / 2**30:.1f} GiB for "
            f"{layout.time_steps} time steps with `measures_depth` or conservative sampling, more than the limit of "
            f"{_MOST_IMAGE_BYTES >> 30} GiB; lower its model's `width`, or `time_steps`"
        )
