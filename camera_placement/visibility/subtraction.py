"""Find one camera's foreground at all time steps (equation 6 of the paper), in the way that suits its sensor."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.sensor import Depths, DepthSegmentation, Mask, Sensor
from camera_placement.rendering.faces import Image
from camera_placement.rendering.packed_scene import PackedScene, Raster
from camera_placement.rendering.silhouette import STEPS_PER_WORD
from camera_placement.rendering.stereo import StereoPair
from camera_placement.runtime.lanes import aligned_empty
from camera_placement.runtime.workers import Workers
from camera_placement.visibility.fronts import Fronts, find_fronts
from camera_placement.visibility.segmenting import Words, dilated, standing_out, without_small_blobs
from camera_placement.visibility.view import Layout

_HIGHEST_THRESHOLD_PER_M = np.float32(1e6)  # stands in for infinity, which could lead to NaN

_Found = tuple[Words, Fronts | None]


def depths_m_of(image: Image, unused: Mask, holes: Mask | None) -> Depths:
    """Return the depths of an image of inverse depths, with NaN in the `unused` pixels and the `holes`."""
    with np.errstate(divide="ignore"):
        depths_m = np.reciprocal(image)
    depths_m[unused] = np.nan
    if holes is not None:
        depths_m[holes] = np.nan
    return depths_m


@dataclass(frozen=True, eq=False)
class Subtraction:
    """Background subtraction for one camera whose static image has been drawn.

    Attributes:
        scene: What it looks at.
        layout: The time steps.
        sensor: How it tells foreground from background.
        raster: Its pixels.
        background: The inverse depths that something must be in front of to be foreground.
        unused: The pixels that never have a reading.
        stereo: Its two imagers, if it has them.
        static_holes: The pixels in which they have no reading of the structure.
        workers: The threads to use.
        shares: Into how many pieces the time steps are cut for them.
    """

    scene: PackedScene
    layout: Layout
    sensor: Sensor
    raster: Raster
    background: Image
    unused: Mask
    stereo: StereoPair | None
    static_holes: Mask | None
    workers: Workers
    shares: int

    def at(self, steps: NDArray[np.int64]) -> _Found:
        """Return the foreground at one or more of the scene's time steps, and its fronts if depth is measured."""
        segmentation = self.sensor.segmentation
        is_built_in = segmentation is None or type(segmentation) is DepthSegmentation  # A subclass may do anything.
        if self.stereo is not None or not is_built_in:
            return self._image_by_image(steps)
        return self._by_depths(steps) if self.sensor.measures_depth else self._by_silhouettes(steps)

    @property
    def _shape(self) -> tuple[int, int]:
        """The layers and pixels of the words, as the kernels that draw take them."""
        return self.layout.layers, self.background.size

    def _in_shares(self, fill: Callable[[NDArray[np.int64], Words], None], steps: NDArray[np.int64]) -> Words:
        """Have each worker `fill` words of its own at some of the steps. Return them all, as images."""
        shares = min(self.shares, len(steps))
        words = [np.empty(self._shape, np.uint16) for _ in range(shares)]
        if shares == 1:
            fill(steps, words[0])
        else:
            self.workers.run([partial(fill, steps[share::shares].copy(), words[share]) for share in range(shares)])
        return reduce(np.bitwise_or, words).reshape(-1, *self.background.shape)

    def _by_silhouettes(self, steps: NDArray[np.int64]) -> _Found:
        """Find the foreground from the outlines of what moves, which is the quickest way."""
        thresholds = self._thresholds()

        def fill(steps: NDArray[np.int64], words: Words) -> None:
            if not self.layout.empty_steps:
                self.scene.subtract(steps, self.raster, thresholds, words)
                return

            # The robots are in both halves of the steps, and are drawn only once.
            machines, people = self.scene.machines_and_people()
            with_people, without_people = np.split(words, 2)
            machines.subtract(steps, self.raster, thresholds, without_people)
            people.subtract(steps, self.raster, thresholds, with_people)
            with_people |= without_people

        return self._cleaned(self._in_shares(fill, steps)), None

    def _by_depths(self, steps: NDArray[np.int64]) -> _Found:
        """Find the foreground and its fronts from the faces of what moves."""
        sensor = self.sensor
        depths = aligned_empty((*self._shape, STEPS_PER_WORD), np.float32)
        scenes = [self.scene, self.scene.machines_and_people()[0]] if self.layout.empty_steps else [self.scene]

        def fill(steps: NDArray[np.int64], words: Words) -> None:
            halves = zip(scenes, np.split(words, len(scenes)), np.split(depths, len(scenes)), strict=True)
            for scene, own_words, own_depths in halves:
                scene.measure(steps, self.raster, self.background, own_words, own_depths)

        drawn = self._in_shares(fill, steps)
        foreground = drawn if sensor.segmentation is None else standing_out(drawn, depths, self._thresholds())
        foreground = self._cleaned(foreground)
        return foreground, find_fronts(sensor, foreground, drawn, depths, self.background, self.layout.conservative)

    def _thresholds(self) -> Image:
        """The inverse depths that a surface must exceed to be foreground."""
        sensor = self.sensor
        if sensor.segmentation is None:
            return self.background
        return np.minimum(sensor.clear_of(self.background), _HIGHEST_THRESHOLD_PER_M)

    def _cleaned(self, words: Words) -> Words:
        """Apply the stages of a `DepthSegmentation` that follow its threshold."""
        segmentation = self.sensor.segmentation
        if not isinstance(segmentation, DepthSegmentation):
            return words
        if self.raster.table is not None:
            words = words * ~self.unused
        return dilated(without_small_blobs(words, segmentation.min_blob_px), segmentation.dilation_px)

    def _image_by_image(self, steps: NDArray[np.int64]) -> _Found:
        """Find the foreground and its fronts from whole depth images, as a stereo camera or a user's function must."""
        sensor = self.sensor
        static_m = depths_m_of(self.background, self.unused, self.static_holes)
        static_m.flags.writeable = False  # A user's function gets it at every step.
        fronts = aligned_empty((*self._shape, STEPS_PER_WORD * sensor.measures_depth), np.float32)

        def fill(steps: NDArray[np.int64], words: Words) -> None:
            words[:] = 0
            for step, image, holes in self.images(steps):
                layer, bit = divmod(step, STEPS_PER_WORD)
                mask = sensor.foreground(static_m, depths_m_of(image, self.unused, holes))
                if sensor.measures_depth:
                    fronts[layer, np.flatnonzero(mask), bit] = sensor.fronts(image, mask)
                if holes is not None:  # A pixel without a reading shows no space to be free.
                    mask = mask | (holes & ~np.isnan(static_m))
                    if sensor.measures_depth:
                        fronts[layer, np.flatnonzero(holes & mask), bit] = np.inf
                words[layer, np.flatnonzero(mask)] |= np.uint16(1 << bit)

        foreground = self._in_shares(fill, steps)
        if not sensor.measures_depth:
            return foreground, None
        # The sensor has done its part, so a plain one only lays the fronts out.
        return foreground, find_fronts(
            Sensor(), foreground, foreground, fronts, self.background, self.layout.conservative
        )

    def images(self, scene_steps: NDArray[np.int64]) -> Iterator[tuple[int, Image, Mask | None]]:
        """Yield each of the layout's steps that shows one of the scene's, with its image and a stereo camera's holes.

        The image may be reused.
        """
        # What is added to the image in turn, and the first of the layout's steps that shows the result.
        additions = [(self.scene, 0)]
        if self.layout.empty_steps:
            machines, people = self.scene.machines_and_people()
            additions = [(machines, self.layout.first_empty_step), (people, 0)]

        stereo = self.stereo
        for step in scene_steps.tolist():
            image = self.background.copy()
            second_image = None if stereo is None else stereo.second_static.copy()
            for moving, first_step in additions:
                moving.draw_dynamic(step, self.raster, image)
                holes = None
                if stereo is not None and second_image is not None:
                    moving.draw_dynamic(step, stereo.second, second_image)
                    holes = stereo.holes(image, second_image)
                yield first_step + step, image, holes
