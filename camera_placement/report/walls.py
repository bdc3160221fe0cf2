"""Walls and ceilings, which would hide the volume in a picture."""

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.cameras import BoxConfig


def around_volume(corners_m: NDArray[np.float64], volume: BoxConfig | None, top_m: float) -> NDArray[np.bool_]:
    """The triangles beside the volume that reach above its middle, and those over `top_m`."""
    if volume is None:
        return np.zeros(len(corners_m), bool)
    low_m, high_m = corners_m.min(axis=1), corners_m.max(axis=1)
    margin_m = 0.02 * np.subtract(volume.max, volume.min)
    beside = ((high_m <= volume.min + margin_m) | (low_m >= volume.max - margin_m))[:, :2].any(axis=1)
    return (beside & (high_m[:, 2] > (volume.min[2] + volume.max[2]) / 2)) | (low_m[:, 2] >= top_m - margin_m[2])
