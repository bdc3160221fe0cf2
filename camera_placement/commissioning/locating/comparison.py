"""Say of each pixel whether the camera and the model agree."""

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.lens import Lens
from camera_placement.commissioning.locating.image_pairs import ImagePair
from camera_placement.model.verification import PixelMatch

AGREEMENT_M = 0.05  # Depths that differ by no more than this agree, up to the depth below.
_NEAR_M = 2.0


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
