"""The three stages of rendering one view: static image, background subtraction, voxel colouring."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.lens import Lens
from camera_placement.cameras.pose import CameraPose
from camera_placement.cameras.sensor import Depths, Mask
from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_IMAGE_SIDE_PX
from camera_placement.rendering.faces import Image, Matrix
from camera_placement.rendering.packed_scene import PackedScene, Raster
from camera_placement.rendering.pixel_table import PixelTable, frustum_matrix, pixel_table, reach_image, unused_pixels
from camera_placement.rendering.stereo import StereoPair
from camera_placement.runtime.workers import Workers
from camera_placement.visibility.colouring import colour_centres
from camera_placement.visibility.fronts import NO_FRONTS
from camera_placement.visibility.level_surfaces import background_of, lowest_slabs
from camera_placement.visibility.subtraction import Subtraction, depths_m_of
from camera_placement.visibility.view import BLOCK_VOXELS, Layout, Masks, View
from camera_placement.visibility.voxel_rectangles import size_count
from camera_placement.visibility.voxel_rows import ColouringInput
from camera_placement.visibility.whole_voxels import colour_whole_voxels

# A camera mounted exactly on a surface is on the side that it faces, not on whichever side rounding puts it.
STAND_OFF_M = 1e-5
_MOST_IMAGE_BYTES = 2 << 30
_LENSES_KEPT = 64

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
        self._optical_from_world, world_from_optical = pose.optical_transforms(STAND_OFF_M)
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
        self.draw()
        return self.colour()

    def draw(self) -> None:
        """The first two stages, at all time steps."""
        # A segmentation and a second imager read the whole depth image, and not only what is within the range.
        reads_all = self._lens.sensor.segmentation is not None or self._stereo is not None
        self.draw_static(math.inf if reads_all else self._lens.far_m)
        self.subtract(np.arange(self._layout.scene_steps))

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
        if len(steps):
            foreground, self._fronts = self._subtraction().at(steps)
            self.foreground = foreground.reshape(self.foreground.shape)

    def colour(self) -> View:
        """The third stage."""
        layout = self._layout
        sight = self.sight(layout.grid.world_from_index)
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
        return depths_m_of(self.static, self._optics.unused, self._static_holes)

    def depths_at_m(self, step: int) -> Depths:
        """The depth image of everything at one of the scene's time steps, once the first stage has run."""
        *_, (_, image, holes) = self._subtraction().images(np.array([step]))
        return depths_m_of(np.maximum(image, self.static), self._optics.unused, holes)

    def _subtraction(self) -> Subtraction:
        return Subtraction(
            scene=self._scene,
            layout=self._layout,
            sensor=self._lens.sensor,
            raster=self._samples,
            background=self._background,
            unused=self._optics.unused,
            stereo=self._stereo,
            static_holes=self._static_holes,
            workers=self._workers,
            shares=self._shares,
        )

    def sight(self, world_from_index: Matrix) -> ColouringInput:
        """What the first two stages found, for colouring points that a (4, 4) matrix takes to the world."""
        lens = self._lens
        table = self._centres.table
        optical_from_index = self._optical_from_world[:3] @ world_from_index
        frustum = self._optics.frustum @ optical_from_index
        return ColouringInput(
            projection=frustum if table is None else optical_from_index,
            frustum=frustum,
            warp=None if table is None else table.warp,
            range_m=(lens.near_m, lens.far_m),
            limits=self._within_reach(self._limits),
            foreground=self.foreground,
            fronts=self._fronts,
            grid_shape=self._layout.grid.shape,
            time_steps=self._layout.time_steps,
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
        # The squares' slabs are left out. Counting them would refuse cameras that released versions accept.
        pixel_bytes += size_count((lens.height_px, lens.width_px)) * (4 + 2 * layout.layers)
    total = pixel_bytes * lens.width_px * lens.height_px
    if total > _MOST_IMAGE_BYTES:
        raise InputError(
            f"a camera of {lens.width_px} x {lens.height_px} pixels would need {total / 2**30:.1f} GiB for "
            f"{layout.time_steps} time steps with `measures_depth` or conservative sampling, more than the limit of "
            f"{_MOST_IMAGE_BYTES >> 30} GiB; lower its model's `width`, or `time_steps`"
        )
