"""Measured depth images, the simulated ones that go with them, and the pixels in which the two agree."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from camera_placement.cameras.distortion import image_points
from camera_placement.cameras.lens import Lens
from camera_placement.cameras.sensor import Depths, Mask
from camera_placement.model.verification import PixelMatch
from camera_placement.rendering.packed_scene import PackedScene, Raster
from camera_placement.rendering.pixel_table import pixel_table

Transform = NDArray[np.float64]  # (4, 4), rigid

_THICKEST_MOUNT_M = 0.1  # A surface of the model this near may be the one that the camera is mounted on.
_LEAST_BLINDED_SHARE = 0.02
_STAND_OFF_M = 1e-4
_MOST_FACES_CROSSED = 3

AGREEMENT_M = 0.05  # Depths that differ by no more than this agree, up to the depth below.
_NEAR_M = 2.0


class ImagePair(NamedTuple):
    """One frame beside the model. The images have the same shape, and are NaN where they show nothing.

    Attributes:
        frame_index: Which of the camera's frames it is.
        measured_m: The depths that the camera gave.
        simulated_m: The depths of the model.
        is_robot: Where the model shows a link that the frames' joints move.
    """

    frame_index: int
    measured_m: Depths
    simulated_m: Depths
    is_robot: Mask


@dataclass(frozen=True, eq=False)
class CameraFrames:
    """The frames of one camera, with the model that they should show.

    Attributes:
        model: The cell, with one time step for each frame.
        lens: The lens at the size of the images.
        depths_m: The measured images, by the index of their time step in `model`.
    """

    model: PackedScene
    lens: Lens
    depths_m: Mapping[int, Depths]

    def thinned(self, most_pixels: int) -> "CameraFrames":
        """Keep every n-th row and column. Averaging them would invent surfaces across depth edges."""
        lens = self.lens
        stride = math.ceil(math.sqrt(lens.width_px * lens.height_px / most_pixels))
        thin_lens = replace(
            lens,
            width_px=math.ceil(lens.width_px / stride),
            height_px=math.ceil(lens.height_px / stride),
            fx_px=lens.fx_px / stride,
            fy_px=lens.fy_px / stride,
            cx_px=lens.cx_px / stride,
            cy_px=lens.cy_px / stride,
        )
        depths_m = {index: image[::stride, ::stride].copy() for index, image in self.depths_m.items()}
        return CameraFrames(self.model, thin_lens, depths_m)

    def only(self, frame_indices: list[int]) -> "CameraFrames":
        """Keep some of the frames."""
        return replace(self, depths_m={index: self.depths_m[index] for index in frame_indices})

    @cached_property
    def rays(self) -> NDArray[np.float64]:
        """The (height, width, 3) direction of each pixel in the optical frame, with z = 1."""
        return self.lens.pixel_rays()

    @cached_property
    def clouds(self) -> dict[int, KDTree]:
        """Each frame's readings as points in the optical frame, ready for questions of nearness."""
        clouds = {}
        for index, depth_m in self.depths_m.items():
            points_m = self.rays * depth_m[..., None]
            clouds[index] = KDTree(points_m[np.isfinite(points_m[..., 0])], balanced_tree=False)
        return clouds

    def pairs(self, optical_from_world: Transform) -> Iterator[ImagePair]:
        """Draw the model from a pose, once for each frame."""
        raster = self._raster(optical_from_world)
        static = np.empty((self.lens.height_px, self.lens.width_px), np.float32)
        self.model.draw_static(raster, static, math.inf, blank=True)
        has_ray = np.isfinite(self.rays[..., 0])
        for index, measured_m in self.depths_m.items():
            inverse_depths = static.copy()
            self.model.draw_dynamic(index, raster, inverse_depths)
            simulated_m = np.full_like(inverse_depths, np.nan)
            np.divide(1, inverse_depths, out=simulated_m, where=has_ray & (inverse_depths > 0))
            yield ImagePair(index, measured_m, simulated_m, inverse_depths > static)

    def clear_of_mount(self, optical_from_world: Transform) -> Transform:
        """Move a pose out from behind the surface that the camera is mounted on.

        A pose a hair behind a wall shows only that wall. The real camera sees past it, so it must be in front.
        """
        pose = optical_from_world.copy()
        for _ in range(_MOST_FACES_CROSSED):
            pair = next(self.pairs(pose))
            is_blinded = (pair.simulated_m < _THICKEST_MOUNT_M) & (pair.measured_m > 2 * _THICKEST_MOUNT_M)
            if is_blinded.mean() < _LEAST_BLINDED_SHARE:
                break
            blinding_m = self.rays[is_blinded] * pair.simulated_m[is_blinded, None]
            distances_m = np.linalg.norm(blinding_m, axis=1)
            nearest = distances_m.argmin()
            pose[:3, 3] -= blinding_m[nearest] * (1 + _STAND_OFF_M / distances_m[nearest])
        return pose

    def readings_towards(self, frame_index: int, points_m: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the reading in the pixel of each of some (n, 3) points, or NaN. All are in the optical frame."""
        with np.errstate(all="ignore"):
            columns, rows = np.round(image_points(self.lens.warp, points_m[:, :2].T / points_m[:, 2]))
        in_image = (columns >= 0) & (columns < self.lens.width_px) & (rows >= 0) & (rows < self.lens.height_px)
        in_image &= points_m[:, 2] > 0
        pixels = (rows[in_image].astype(int), columns[in_image].astype(int))
        readings_m = np.full_like(points_m, np.nan)
        readings_m[in_image] = self.rays[pixels] * self.depths_m[frame_index][pixels][:, None]
        return readings_m

    def _raster(self, optical_from_world: Transform) -> Raster:
        if self.lens.distorted:
            table = pixel_table(self.lens, False)
            projection = optical_from_world
        else:
            table = None
            projection = np.vstack([self.lens.matrix @ optical_from_world[:3], [0, 0, 0, 1]])
        return Raster(np.ascontiguousarray(projection), np.ascontiguousarray(np.linalg.inv(projection)), table, False)


def depth_scale(depth_m: NDArray[np.floating]) -> NDArray[np.floating]:
    """Return the factor on every tolerance, max(1, depth / 2 m). Both noise and an error of aim grow with depth."""
    return np.maximum(1, depth_m / _NEAR_M)


def compare_pixels(pair: ImagePair, lens: Lens) -> NDArray[np.uint8]:
    """Return the `PixelMatch` of each pixel of a frame, in the shape of its images."""
    has_reading = np.isfinite(pair.measured_m)
    in_range = (pair.simulated_m > lens.near_m) & (pair.simulated_m <= lens.far_m)
    behind_m = pair.measured_m - pair.simulated_m
    tolerance_m = AGREEMENT_M * depth_scale(pair.simulated_m)

    matches = np.full(has_reading.shape, PixelMatch.NOTHING, np.uint8)
    matches[in_range & ~has_reading] = PixelMatch.HOLE
    matches[has_reading] = PixelMatch.UNMODELLED
    matches[abs(behind_m) <= tolerance_m] = PixelMatch.AGREES
    matches[behind_m > tolerance_m] = PixelMatch.ABSENT
    return matches


def share(part: float, whole: float) -> float:
    """Return part / whole, and 0 if the whole is empty."""
    return float(part / whole) if whole else 0.0
