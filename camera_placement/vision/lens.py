"""Camera intrinsics, in OpenCV's convention: pixel centres lie at whole numbers."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError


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
    distortion_model: str = "plumb_bob"
    distortion: tuple[float, ...] = ()  # as in CameraInfo's d

    def __post_init__(self) -> None:
        if not (self.fx_px > 0 and self.fy_px > 0):
            raise InputError("its camera matrix has no focal length: the camera is uncalibrated")
        if any(self.distortion):
            raise InputError("lens distortion is not supported")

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

    def rays(self, pixels: NDArray[np.float64]) -> NDArray[np.float64]:
        """The (n, 3) rays, with z = 1 in the optical frame, through (n, 2) image points."""
        return np.column_stack([pixels, np.ones(len(pixels))]) @ np.linalg.inv(self.matrix).T

    @property
    def matrix(self) -> NDArray[np.float64]:
        """K, which takes a point in the optical frame to (u z, v z, z)."""
        return np.array([[self.fx_px, 0, self.cx_px], [0, self.fy_px, self.cy_px], [0, 0, 1]])
