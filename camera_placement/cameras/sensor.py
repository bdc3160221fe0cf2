"""What a camera makes of its depth images: segmentation, and what follows from it for free space."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_IMAGE_SIDE_PX
from camera_placement.runtime.kernel import kernel

Depths = NDArray[np.float32]  # (height, width) of optical z: infinite where there is nothing, NaN with no reading
Mask = NDArray[np.bool_]
Segmentation = Callable[[Depths, Depths], Mask]  # the static image and the present one, to the foreground

_EIGHT_NEIGHBOURS = np.ones((3, 3), bool)


@dataclass(frozen=True)
class DepthSegmentation:
    """Background subtraction as a real system does it: a threshold, then a blob filter, then dilation.

    A surface at depth z, in front of a static surface at depth z_static, is foreground if

        z_static - z > threshold_m + threshold_growth_per_m * z**2

    With the defaults, this is the ideal subtraction of the paper's equation 6.

    Attributes:
        threshold_m: How far a surface must stand out from the static one, at any depth.
        threshold_growth_per_m: How the threshold grows with the squared depth, as a stereo camera's noise does.
        min_blob_px: Patches of foreground with fewer pixels are dropped. Pixels that share a corner are one patch.
        dilation_px: The remaining foreground grows by this many pixels on every side.
    """

    threshold_m: float = 0.0
    threshold_growth_per_m: float = 0.0
    min_blob_px: int = 1
    dilation_px: int = 0

    def __post_init__(self) -> None:
        _check_number("threshold_m", self.threshold_m, Real, 0, 1e6)
        _check_number("threshold_growth_per_m", self.threshold_growth_per_m, Real, 0, 1e6)
        _check_number("min_blob_px", self.min_blob_px, Integral, 1, MAX_IMAGE_SIDE_PX**2)
        _check_number("dilation_px", self.dilation_px, Integral, 0, MAX_IMAGE_SIDE_PX)

    def __call__(self, static_depth_m: Depths, depth_m: Depths) -> Mask:
        """Find the foreground of one image.

        Args:
            static_depth_m: The (height, width) depth image of the structure alone.
            depth_m: The same view with robots and people in it.

        Returns:
            Booleans of the same shape, true at foreground pixels.
        """
        mask = depth_m < static_depth_m
        if not mask.any():
            return mask
        mask[mask] = depth_m[mask] < self.clear_of_m(static_depth_m[mask])

        window = _window_around(mask, self.dilation_px)
        if self.min_blob_px > 1:
            blob_of_pixel, _ = ndimage.label(mask[window], _EIGHT_NEIGHBOURS)
            is_large_enough = np.bincount(blob_of_pixel.ravel()) >= self.min_blob_px
            mask[window] &= is_large_enough[blob_of_pixel]
        if self.dilation_px:
            mask[window] = ndimage.maximum_filter(mask[window], 2 * self.dilation_px + 1)
        return mask

    def clear_of_m(self, surface_m: Depths) -> Depths:
        """Return the depth up to which things stand out from a surface.

        Args:
            surface_m: The depths of the surface, in any shape.

        Returns:
            For each, the depth z that solves z + threshold + growth * z**2 = surface, and at least 0.
        """
        depths_m = np.array(np.subtract(surface_m, np.float32(self.threshold_m)), order="C")
        _solve_for_growth(depths_m.reshape(-1), np.float32(4 * self.threshold_growth_per_m))
        return depths_m


@dataclass(frozen=True)
class Sensor:
    """How a camera model tells foreground from background. The default is the paper's ideal subtraction.

    Attributes:
        segmentation: A `DepthSegmentation`, or a hashable function of your own from the static depth image and the
            present one to a boolean mask. The images are (height, width) float32 arrays in metres. It may be called
            from several threads at once, and must give the same mask for the same images. With None, every pixel
            that is nearer than in the static image is foreground.
        measures_depth: Whether the space in front of a foreground surface counts as seen free.
        smallest_object_m: The range ends where a ball of this diameter could be missed. 0 sets no such limit.
    """

    segmentation: Segmentation | None = None
    measures_depth: bool = False
    smallest_object_m: float = 0.0

    def __post_init__(self) -> None:
        _check_number("smallest_object_m", self.smallest_object_m, Real, 0, 1e6)
        if self.segmentation is not None and not callable(self.segmentation):
            raise InputError("segmentation: must be a function of the static depth image and the present one")
        try:
            hash(self.segmentation)
        except TypeError:
            raise InputError("segmentation: must be hashable, as views are cached; wrap it in a function") from None

    @property
    def dilation_px(self) -> int:
        """By how many pixels the foreground is known to have been grown."""
        return self.segmentation.dilation_px if isinstance(self.segmentation, DepthSegmentation) else 0

    @property
    def smallest_object_px(self) -> float:
        """How wide a disc must be to cover a blob's worth of pixel centres, wherever it lies."""
        blob_px = self.segmentation.min_blob_px if isinstance(self.segmentation, DepthSegmentation) else 1
        return 2 * math.sqrt((blob_px - 1) / math.pi) + math.sqrt(2)

    def foreground(self, static_depth_m: Depths, depth_m: Depths) -> Mask:
        """Find the foreground of one image with this sensor's segmentation.

        Args:
            static_depth_m: The (height, width) depth image of the structure alone.
            depth_m: The same view with robots and people in it.

        Returns:
            Booleans of the same shape, true at foreground pixels.

        Raises:
            InputError: If the user's function returns anything else.
        """
        if self.segmentation is None:
            return depth_m < static_depth_m
        mask = np.asarray(self.segmentation(static_depth_m, depth_m))
        if mask.dtype != bool or mask.shape != depth_m.shape:
            raise InputError(f"segmentation: must return {depth_m.shape} booleans, not {mask.shape} of {mask.dtype}")
        return mask

    def clear_of(self, inverse_depths: NDArray[np.float32]) -> NDArray[np.float32]:
        """Move surfaces towards the camera by the threshold, within which a person would go unnoticed.

        Args:
            inverse_depths: One over the depth of each surface, in 1/m.

        Returns:
            The inverse depths of the moved surfaces. Only a `DepthSegmentation` has a threshold to move them by.
        """
        if not isinstance(self.segmentation, DepthSegmentation):
            return inverse_depths
        with np.errstate(divide="ignore"):
            return np.reciprocal(self.segmentation.clear_of_m(np.reciprocal(inverse_depths)))

    def fronts(self, inverse_depths: NDArray[np.float32], mask: Mask) -> NDArray[np.float32]:
        """Return where the free space in front of the foreground ends.

        Args:
            inverse_depths: The (height, width) image of one over the depth, in 1/m.
            mask: The foreground of that image.

        Returns:
            An inverse depth for each true pixel of `mask`, row by row.
        """
        if not self.dilation_px:
            return self.clear_of(inverse_depths[mask])

        # A dilated pixel stands for the surface beside it, not for the floor that it measures.
        window = _window_around(mask, 0)
        side_px = 2 * self.dilation_px + 1
        nearest = ndimage.maximum_filter((inverse_depths * mask)[window], side_px)
        return self.clear_of(nearest[mask[window]])


@kernel
def _solve_for_growth(gaps_m: Depths, four_growths_per_m: np.float32) -> None:
    """Replace each gap with the depth z that solves z + growth * z**2 = gap, and is at least 0."""
    zero, one, two = np.float32(0), np.float32(1), np.float32(2)
    for index in range(len(gaps_m)):
        gap_m = zero if gaps_m[index] < 0 else gaps_m[index]  # NaN stays.
        depth_m = two * gap_m / (one + np.sqrt(one + four_growths_per_m * gap_m))
        gaps_m[index] = gap_m if gap_m == np.inf else depth_m


def _window_around(mask: Mask, margin_px: int) -> tuple[slice, slice]:
    """Return the rows and the columns that hold all of a mask, with a margin."""
    rows = np.flatnonzero(mask.any(axis=1))
    columns = np.flatnonzero(mask.any(axis=0))
    if not rows.size:
        return slice(1), slice(1)
    return (
        slice(max(rows[0] - margin_px, 0), rows[-1] + margin_px + 1),
        slice(max(columns[0] - margin_px, 0), columns[-1] + margin_px + 1),
    )


def _check_number(name: str, value: float, kind: type, lowest: float, highest: float) -> None:
    if not isinstance(value, kind) or not lowest <= value <= highest:
        number = "a whole number" if kind is Integral else "a number"
        raise InputError(f"{name}: must be {number} from {lowest} to {highest:.0f}, not {value!r}")
