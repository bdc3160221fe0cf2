"""The three stages of rendering one view: static image, background subtraction, voxel colouring."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache, partial, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.lens import Lens
from camera_placement.cameras.pose import CameraPose
from camera_placement.cameras.sensor import Depths, DepthSegmentation, Mask, Sensor
from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_IMAGE_SIDE_PX
from camera_placement.rendering.faces import Image, Matrix
from camera_placement.rendering.packed_scene import PackedScene, Raster
from camera_placement.rendering.pixel_table import PixelTable, frustum_matrix, pixel_table, reach_image, unused_pixels
from camera_placement.rendering.silhouette import STEPS_PER_WORD
from camera_placement.rendering.stereo import StereoPair
from camera_placement.runtime.lanes import aligned_empty
from camera_placement.runtime.workers import Workers
from camera_placement.visibility.colouring import colour_centres
from camera_placement.visibility.fronts import NO_FRONTS, find_fronts
from camera_placement.visibility.level_surfaces import background_of, lowest_slabs
from camera_placement.visibility.segmenting import Words, dilated, standing_out, without_small_blobs
from camera_placement.visibility.view import BLOCK_VOXELS, Layout, Masks, View
from camera_placement.visibility.voxel_rectangles import size_count
from camera_placement.visibility.voxel_rows import ColouringInput
from camera_placement.visibility.whole_voxels import colour_whole_voxels

# A camera mounted exactly on a surface is on the side that it faces, not on whichever side rounding puts it.
_STAND_OFF_M = 1e-5
_MOST_IMAGE_BYTES = 2 << 30
_LENSES_KEPT = 64
_HIGHEST_THRESHOLD_PER_M = np.float32(1e6)  # stands in for infinity, which could lead to NaN

_Colouring = Callable[[range, View], int]  # Colours some rows of a view, and returns how many blocks it listed.


class _Optics(NamedTuple):
    """What all the views through a lens share."""

    pixels_from_optical: Matrix  # (4, 4), if there is no distortion
    optical_from_pixels: Matrix
    centres: PixelTable | None  # if there is
    samples: PixelTable | None  # the same, or for conservative sampling that of the pixels' areas
    frustum: Matrix
    reach: Image | None
    unused: Mask  # the pixels that never have a reading


@lru_cache(maxsize=_LENSES_KEPT)
def _optics(lens: Lens, layout: Layout) -> _Optics:
    _check_memory(layout, lens)
    matrix = np.eye(4)
    matrix[:3, :3] = lens.matrix
    centres = pixel_table(lens, False) if lens.distorted else None
    samples = pixel_table(lens, layout.conservative) if lens.distorted else None
    reach = reach_image(lens, samples)
    inverse = np.linalg.inv(matrix).astype(float)
    return _Optics(matrix, inverse, centres, samples, frustum_matrix(lens), reach, unused_pixels(lens, centres))


class ViewPipeline:
    """One view in the making. Its last two stages are each cut into `shares` for the workers."""

    def __init__(
        self, scene: PackedScene, layout: Layout, lens: Lens, pose: CameraPose, workers: Workers, shares: int = 1
    ) -> None:
        self._scene = scene
        self._layout = layout
        self._lens = lens
        self._workers = workers
        self._shares = shares
        self._optics = optics = _optics(lens, layout)
        self._optical_from_world, world_from_optical = pose.optical_transforms(_STAND_OFF_M)
        maps = _maps(optics, self._optical_from_world, world_from_optical)
        self._centres = Raster(*maps, optics.centres, areas=False)
        self._samples = Raster(*maps, optics.samples, areas=layout.conservative)
        self._stereo = None
        self._static_holes: Mask | None = None
        if lens.baseline_m:
            world_from_second = world_from_optical.copy()
            world_from_second[:3, 3] += lens.baseline_m * world_from_optical[:3, 0]
            maps = _maps(optics, np.linalg.inv(world_from_second), world_from_second)
            self._stereo = StereoPair(lens, Raster(*maps, optics.samples, areas=layout.conservative))
        self.static = np.empty((lens.height_px, lens.width_px), np.float32)
        self._background = self.static  # what something must be in front of to be foreground
        self._limits = self.static  # what a voxel must be in front of to be detectable
        self._levelled_limits: Image | None = None  # the same, for voxels that may rest on a level surface
        self.foreground = np.empty((layout.layers, self.static.size), np.uint16)  # bit t of a pixel is for step t
        self._fronts = NO_FRONTS if lens.sensor.measures_depth else None

    def view(self) -> View:
        """All stages."""
        # A segmentation and a second imager read the whole depth image, and not only what is within the range.
        reads_all = self._lens.sensor.segmentation is not None or self._stereo is not None
        self.draw_static(math.inf if reads_all else self._lens.far_m)
        self.subtract(np.arange(self._layout.scene_steps))
        return self.colour()

    def view_of_nothing(self) -> View:
        """The view if the scene were empty."""
        self.static[:] = 0
        self.foreground[:] = 0
        return self.colour()

    def draw_static(self, range_m: float = math.inf) -> None:
        """The first stage."""
        self._scene.draw_static(self._centres, self.static, range_m, blank=True)
        if self._layout.conservative:
            self._limits = self.static.copy()
            self._scene.draw_static(self._samples, self._limits, range_m, blank=False)
        # Only ideal subtraction notices all that lies on a floor, however flat.
        if self._layout.conservative and self._lens.sensor.segmentation is None:
            self._levelled_limits = np.empty_like(self.static)
            self._scene.draw_static(self._samples._replace(levelled=True), self._levelled_limits, range_m, blank=True)
            self._background = background_of(self.static, self._levelled_limits)
        if self._stereo is not None:
            self._static_holes = self._stereo.draw_static(self._scene, self._limits)
        self._limits = self._lens.sensor.clear_of(self._limits)

    def subtract(self, steps: NDArray[np.int64]) -> None:
        """The second stage, at some time steps."""
        if not len(steps):
            return
        sensor = self._lens.sensor
        is_built_in = sensor.segmentation is None or type(sensor.segmentation) is DepthSegmentation  # not a subclass
        if self._stereo is not None or not is_built_in:
            self._subtract_image_by_image(steps)
        elif sensor.measures_depth:
            self._subtract_depths(steps)
        else:
            self._subtract_silhouettes(steps)

    def colour(self) -> View:
        """The third stage."""
        layout = self._layout
        sight = self._sight()
        colour: _Colouring = partial(colour_centres, layout, sight)
        if layout.conservative:
            raster, limits = self._samples, sight.limits
            if self._levelled_limits is not None:
                raster, limits = raster._replace(levelled=True), self._within_reach(self._levelled_limits)
            slabs = lowest_slabs(layout.grid, raster, self.static, limits)
            colour = partial(colour_whole_voxels, layout, sight, slabs)

        shares = self._shares
        masks = np.empty(layout.blocks, np.uint16), np.empty(layout.blocks, np.uint16)
        if shares == 1:
            return self._colour_rows(colour, masks, range(layout.rows))
        rows = [range(layout.rows * share // shares, layout.rows * (share + 1) // shares) for share in range(shares)]
        pieces = self._workers.run([partial(self._colour_rows, colour, masks, own) for own in rows])
        return View(*masks, np.concatenate([p.blocks for p in pieces]), np.concatenate([p.words for p in pieces]))

    def static_depths_m(self) -> Depths:
        """The depth image of the structure alone, once the first stage has run."""
        return self._depths_m(self.static, self._static_holes)

    def depths_at_m(self, step: int) -> Depths:
        """The depth image of everything at one of the scene's time steps, once the first stage has run."""
        *_, (_, image, holes) = self._images(np.array([step]))
        return self._depths_m(np.maximum(image, self.static), holes)

    def _depths_m(self, image: Image, holes: Mask | None) -> Depths:
        with np.errstate(divide="ignore"):
            depths_m = np.reciprocal(image)
        depths_m[self._optics.unused] = np.nan
        if holes is not None:
            depths_m[holes] = np.nan
        return depths_m

    def _sight(self) -> ColouringInput:
        lens = self._lens
        table = self._centres.table
        optical_from_index = self._optical_from_world[:3] @ self._layout.grid.world_from_index
        frustum = self._optics.frustum @ optical_from_index
        return ColouringInput(
            projection=frustum if table is None else optical_from_index,
            frustum=frustum,
            warp=None if table is None else table.warp,
            range_m=(lens.near_m, lens.far_m),
            limits=self._within_reach(self._limits),
            foreground=self.foreground,
            fronts=self._fronts,
        )

    def _within_reach(self, limits: Image) -> Image:
        """Bring limits nearer where a pixel's sight ends before them, or where it has no reading."""
        if self._optics.reach is not None:
            limits = np.maximum(limits, self._optics.reach)
        if self._static_holes is not None:
            limits = np.where(self._static_holes, np.float32(np.inf), limits)
        return limits

    def _colour_rows(self, colour: _Colouring, masks: tuple[Masks, Masks], rows: range) -> View:
        layout = self._layout
        room = len(rows) * layout.blocks_per_row  # Memory that is not written costs nothing.
        view = View(*masks, np.empty(room, np.uint32), np.empty((room, layout.layers, BLOCK_VOXELS), np.uint16))
        listed = colour(rows, view)
        view.blocks.resize(listed, refcheck=False)
        view.words.resize((listed, layout.layers, BLOCK_VOXELS), refcheck=False)
        return view

    def _in_shares(self, fill: Callable[[NDArray[np.int64], Words], None], steps: NDArray[np.int64]) -> Words:
        """Have each worker `fill` words of its own at some of the steps. Return them all, as images."""
        shares = min(self._shares, len(steps))
        words = [np.empty_like(self.foreground) for _ in range(shares)]
        if shares == 1:
            fill(steps, words[0])
        else:
            self._workers.run([partial(fill, steps[share::shares].copy(), words[share]) for share in range(shares)])
        return reduce(np.bitwise_or, words).reshape(-1, *self.static.shape)

    def _subtract_silhouettes(self, steps: NDArray[np.int64]) -> None:
        """Find the foreground from the outlines of what moves, which is the quickest way."""
        thresholds = self._thresholds()

        def fill(steps: NDArray[np.int64], words: Words) -> None:
            if not self._layout.empty_steps:
                self._scene.subtract(steps, self._samples, thresholds, words)
                return

            # The robots are in both halves of the steps, and are drawn only once.
            machines, people = self._scene.machines_and_people()
            with_people, without_people = np.split(words, 2)
            machines.subtract(steps, self._samples, thresholds, without_people)
            people.subtract(steps, self._samples, thresholds, with_people)
            with_people |= without_people

        self.foreground = self._cleaned(self._in_shares(fill, steps)).reshape(self.foreground.shape)

    def _subtract_depths(self, steps: NDArray[np.int64]) -> None:
        """Find the foreground and its fronts from the faces of what moves."""
        sensor = self._lens.sensor
        depths = aligned_empty((*self.foreground.shape, STEPS_PER_WORD), np.float32)
        scenes = [self._scene, self._scene.machines_and_people()[0]] if self._layout.empty_steps else [self._scene]

        def fill(steps: NDArray[np.int64], words: Words) -> None:
            halves = zip(scenes, np.split(words, len(scenes)), np.split(depths, len(scenes)), strict=True)
            for scene, own_words, own_depths in halves:
                scene.measure(steps, self._samples, self._background, own_words, own_depths)

        drawn = self._in_shares(fill, steps)
        foreground = drawn if sensor.segmentation is None else standing_out(drawn, depths, self._thresholds())
        foreground = self._cleaned(foreground)
        self.foreground = foreground.reshape(self.foreground.shape)
        self._fronts = find_fronts(sensor, foreground, drawn, depths, self._background, self._layout.conservative)

    def _thresholds(self) -> Image:
        """The inverse depths that a surface must exceed to be foreground."""
        sensor = self._lens.sensor
        if sensor.segmentation is None:
            return self._background
        return np.minimum(sensor.clear_of(self._background), _HIGHEST_THRESHOLD_PER_M)

    def _cleaned(self, words: Words) -> Words:
        """Apply the stages of a `DepthSegmentation` that follow its threshold."""
        segmentation = self._lens.sensor.segmentation
        if not isinstance(segmentation, DepthSegmentation):
            return words
        if self._lens.distorted:
            words = words * ~self._optics.unused
        return dilated(without_small_blobs(words, segmentation.min_blob_px), segmentation.dilation_px)

    def _subtract_image_by_image(self, steps: NDArray[np.int64]) -> None:
        """Find the foreground and its fronts from whole depth images, as a stereo camera or a user's function must."""
        sensor = self._lens.sensor
        static_m = self._depths_m(self._background, self._static_holes)
        static_m.flags.writeable = False  # A user's function gets it at every step.
        fronts = aligned_empty((*self.foreground.shape, STEPS_PER_WORD * sensor.measures_depth), np.float32)

        def fill(steps: NDArray[np.int64], words: Words) -> None:
            words[:] = 0
            for step, image, holes in self._images(steps):
                layer, bit = divmod(step, STEPS_PER_WORD)
                mask = sensor.foreground(static_m, self._depths_m(image, holes))
                if sensor.measures_depth:
                    fronts[layer, np.flatnonzero(mask), bit] = sensor.fronts(image, mask)
                if holes is not None:  # A pixel without a reading shows no space to be free.
                    mask = mask | (holes & ~np.isnan(static_m))
                    if sensor.measures_depth:
                        fronts[layer, np.flatnonzero(holes & mask), bit] = np.inf
                words[layer, np.flatnonzero(mask)] |= np.uint16(1 << bit)

        foreground = self._in_shares(fill, steps)
        self.foreground = foreground.reshape(self.foreground.shape)
        if sensor.measures_depth:  # The sensor has done its part, so a plain one only lays the fronts out.
            self._fronts = find_fronts(Sensor(), foreground, foreground, fronts, self.static, self._layout.conservative)

    def _images(self, scene_steps: NDArray[np.int64]) -> Iterator[tuple[int, Image, Mask | None]]:
        """Yield each of the layout's steps that shows one of the scene's, with its image and a stereo camera's holes.

        The image may be reused.
        """
        # What is added to the image in turn, and the first of the layout's steps that shows the result.
        additions = [(self._scene, 0)]
        if self._layout.empty_steps:
            machines, people = self._scene.machines_and_people()
            additions = [(machines, self._layout.first_empty_step), (people, 0)]

        stereo = self._stereo
        for step in scene_steps.tolist():
            image = self._background.copy()
            second_image = None if stereo is None else stereo.second_static.copy()
            for moving, first_step in additions:
                moving.draw_dynamic(step, self._samples, image)
                holes = None
                if stereo is not None and second_image is not None:
                    moving.draw_dynamic(step, stereo.second, second_image)
                    holes = stereo.holes(image, second_image)
                yield first_step + step, image, holes


def _maps(optics: _Optics, optical_from_world: Matrix, world_from_optical: Matrix) -> tuple[Matrix, Matrix]:
    """Return the projection of a `Raster`, and its inverse."""
    if optics.centres is not None:
        return optical_from_world, world_from_optical
    return optics.pixels_from_optical @ optical_from_world, world_from_optical @ optics.optical_from_pixels


def _check_memory(layout: Layout, lens: Lens) -> None:
    if max(lens.width_px, lens.height_px) > MAX_IMAGE_SIDE_PX:
        raise InputError(
            f"a camera of {lens.width_px} x {lens.height_px} pixels has more than {MAX_IMAGE_SIDE_PX} a side"
        )
    pixel_bytes = 4 * layout.time_steps * lens.sensor.measures_depth
    if layout.conservative:
        pixel_bytes += size_count((lens.height_px, lens.width_px)) * (6 + 2 * layout.layers)
    total = pixel_bytes * lens.width_px * lens.height_px
    if total > _MOST_IMAGE_BYTES:
        raise InputError(
            f"a camera of {lens.width_px} x {lens.height_px} pixels would need {total / 2**30:.1f} GiB for "
            f"{layout.time_steps} time steps with `measures_depth` or conservative sampling, more than the limit of "
            f"{_MOST_IMAGE_BYTES >> 30} GiB; lower its model's `width`, or `time_steps`"
        )
