"""Camera intrinsics, in OpenCV's convention: pixel centres lie at whole numbers."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Lens:
    """A pinhole camera. It detects things at depths in (`near_m`, `far_m`]."""

    width_px: int
    height_px: int
    fx_px: float
    fy_px: float
    cx_px: float
    cy_px: float
    near_m: float = 0.0
    far_m: float = math.inf

    @classmethod
    def ideal(cls, width_px: int, height_px: int, horizontal_fov_deg: float) -> "Lens":
        """A centred lens with square pixels."""
        focal_px = width_px / 2 / math.tan(math.radians(horizontal_fov_deg) / 2)
        return cls(width_px, height_px, focal_px, focal_px, (width_px - 1) / 2, (height_px - 1) / 2)

    def scaled_to(self, width_px: int) -> "Lens":
        """The same lens with fewer or more pixels."""
        scale = width_px / self.width_px
        return replace(
            self,
            width_px=width_px,
            height_px=max(1, round(self.height_px * scale)),
            fx_px=self.fx_px * scale,
            fy_px=self.fy_px * scale,
            cx_px=(self.cx_px + 0.5) * scale - 0.5,
            cy_px=(self.cy_px + 0.5) * scale - 0.5,
        )

    @property
    def matrix(self) -> NDArray[np.float64]:
        """K, which takes a point in the optical frame to (u z, v z, z)."""
        return np.array([[self.fx_px, 0, self.cx_px], [0, self.fy_px, self.cy_px], [0, 0, 1]])
