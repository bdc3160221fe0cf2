"""The three stages of rendering one view: static image, background subtraction, voxel colouring."""

import math
from functools import lru_cache, partial, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.limits import MAX_IMAGE_SIDE_PX
from camera_placement.errors import InputError
from camera_placement.vision.colouring import colour_centres
from camera_placement.vision.faces import Image, Matrix
from camera_placement.vision.lens import Lens
from camera_placement.vision.packed_scene import PackedScene, Raster
from camera_placement.vision.pixel_table import PixelTable, frustum_matrix, pixel_table, reach_image
from camera_placement.vision.pose import CameraPose
from camera_placement.vision.sensor import Depths
from camera_placement.vision.view import BLOCK_VOXELS, STEPS_PER_WORD, Layout, View
from camera_placement.vision.voxel_rectangles import size_count
from camera_placement.vision.voxel_rows import Sight, clip_rows
from camera_placement.vision.whole_voxels import colour_whole_voxels
from camera_placement.vision.workers import Workers

# A camera mounted exactly on a surface is on the side that it faces, not on whichever side rounding puts it.
_STAND_OFF_M = 1e-5
_MOST_IMAGE_BYTES = 2 << 30
_LENSES_KEPT = 64


class _Optics(NamedTuple):
    """What all the views through a lens share."""

    pixels_from_optical: Matrix  # (4, 4), if there is no distortion
    optical_from_pixels: Matrix
    centres: PixelTable | None  # if there is
    areas: PixelTable | None  # for conservative sampling
    frustum: Matrix
    reach: Image | None


@lru_cache(maxsize=_LENSES_KEPT)
def _optics(lens: Lens, layout: Layout) -> _Optics:
    _check_memory(layout, lens)
    matrix = np.eye(4)
    matrix[:3, :3] = lens.matrix
    centres = pixel_table(lens, False) if lens.distorted else None
    areas = pixel_table(lens, True) if layout.conservative else None
    reach = reach_image(lens, areas or centres)
    return _Optics(matrix, np.linalg.inv(matrix).astype(float), centres, areas, frustum_matrix(lens), reach)


class Shot:
    """One view in the making. Its last two stages are each cut into `shares` for the workers."""

    def __init__(
        self, scene: PackedScene, layout: Layout, lens: Lens, pose: CameraPose, workers: Workers, shares: int = 1
    ) -> None:
        self._scene, self._layout, self._lens, self._workers, self._shares = scene, layout, lens, workers, shares
        self._optics = optics = _optics(lens, layout)
        self._optical_from_world, world_from_optical = pose.optical_transforms(_STAND_OFF_M)
        if optics.centres is None:
            projection = optics.pixels_from_optical.dot(self._optical_from_world)
            self._centres = Raster(projection, world_from_optical.dot(optics.optical_from_pixels), None)
        else:
            self._centres = Raster(self._optical_from_world, world_from_optical, optics.centres)
        self._samples = (
            Raster(self._optical_from_world, world_from_optical, optics.areas) if optics.areas else self._centres
        )
        self.static = np.zeros((lens.height_px, lens.width_px), np.float32)
        self.foreground = np.zeros((layout.layers, self.static.size), np.uint16)  # bit t of a pixel is for step t
        self._limits = self.static
        self._fronts = (
            np.zeros((layout.time_steps, *self.static.shape), np.float32) if lens.sensor.measures_depth else None
        )

    def view(self) -> View:
        """All stages."""
        # A segmentation reads the whole depth image, but silhouettes need no more than the camera's range.
        self.draw_static(math.inf if self._lens.sensor.needs_depth_images else self._lens.far_m)
        self.subtract(np.arange(self._layout.time_steps))
        return self.colour()

    def draw_static(self, range_m: float = math.inf) -> None:
        """The first stage."""
        self._scene.draw_static(self._centres, self.static, range_m)
        if self._layout.conservative:
            self._limits = self.static.copy()
            self._scene.draw_static(self._samples, self._limits, range_m)
        self._limits = self._lens.sensor.clear_of(self._limits)

    def subtract(self, steps: NDArray[np.int64]) -> None:
        """The second stage, at some time steps."""
        if shares := min(self._shares, len(steps)):
            subtract = self._segment if self._lens.sensor.needs_depth_images else self._subtract
            words = [self.foreground, *(np.zeros_like(self.foreground) for _ in range(1, shares))]
            self._workers.run([partial(subtract, steps[share::shares], words[share]) for share in range(shares)])
            self.foreground = reduce(np.bitwise_or, words)

    def colour(self) -> View:
        """The third stage."""
        layout, lens, table = self._layout, self._lens, self._centres.table
        optical_from_index = self._optical_from_world[:3].dot(layout.grid.world_from_index)
        frustum, reach = self._optics.frustum.dot(optical_from_index), self._optics.reach
        sight = Sight(
            projection=frustum if table is None else optical_from_index,
            warp=None if table is None else table.warp,
            range_m=(lens.near_m, lens.far_m),
            limits=self._limits if reach is None else np.maximum(self._limits, reach),
            foreground=self.foreground,
            fronts=self._fronts,
        )
        colour_rows = colour_whole_voxels if layout.conservative else colour_centres
        spans = clip_rows(layout, frustum, lens.far_m, (lens.height_px, lens.width_px))
        detectable, always = np.zeros((2, layout.blocks), np.uint16)

        def colour(share: int) -> tuple[NDArray[np.uint32], NDArray[np.uint16]]:
            rows = range(layout.rows * share // self._shares, layout.rows * (share + 1) // self._shares)
            room = len(rows) * layout.blocks_per_row  # Memory that is not written costs nothing.
            blocks, words = np.empty(room, np.uint32), np.empty((room, layout.layers, BLOCK_VOXELS), np.uint16)
            listed = colour_rows(layout, sight, spans, rows, View(detectable, always, blocks, words))
            return blocks[:listed], words[:listed]

        blocks, words = zip(*self._workers.run([partial(colour, share) for share in range(self._shares)]), strict=True)
        return View(detectable, always, np.concatenate(blocks), np.concatenate(words))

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

    def _subtract(self, steps: NDArray[np.int64], words: NDArray[np.uint16]) -> None:
        self._scene.subtract(steps, self._samples, self.static, words)

    def _segment(self, steps: NDArray[np.int64], words: NDArray[np.uint16]) -> None:
        sensor, static_m = self._lens.sensor, self.depths_m(self.static)
        static_m.flags.writeable = False  # A user's function gets it at every step.
        for step in steps.tolist():
            image = self.image_at(step)
            mask = sensor.foreground(static_m, self.depths_m(image))
            words[step // STEPS_PER_WORD, np.flatnonzero(mask)] |= np.uint16(1 << step % STEPS_PER_WORD)
            if self._fronts is not None:
                self._fronts[step][mask] = sensor.fronts(image, mask)


def _check_memory(layout: Layout, lens: Lens) -> None:
    if max(lens.width_px, lens.height_px) > MAX_IMAGE_SIDE_PX:
        raise InputError(
            f"a camera of {lens.width_px} x {lens.height_px} pixels has more than {MAX_IMAGE_SIDE_PX} a side"
        )
    pixel_bytes = 4 * layout.time_steps * lens.sensor.measures_depth
    if layout.conservative:
        pixel_bytes += size_count((lens.height_px, lens.width_px)) * (4 + 2 * layout.layers)
    if (total := pixel_bytes * lens.width_px * lens.height_px) > _MOST_IMAGE_BYTES:
        raise InputError(
            f"a camera of {lens.width_px} x {lens.height_px} pixels would need {total / 2**30:.1f} GiB for "
            f"{layout.time_steps} time steps with `measures_depth` or conservative sampling, more than the limit of "
            f"{_MOST_IMAGE_BYTES >> 30} GiB; lower its model's `width`, or `time_steps`"
        )
