"""Camera intrinsics, in OpenCV's convention: pixel centres lie at whole numbers."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.distortion import Warp, check_coefficients, undistort, warp_of
from camera_placement.cameras.sensor import Mask, Sensor
from camera_placement.config.camera_models import LONGEST_BASELINE_M, OUTLINES
from camera_placement.errors import InputError, unknown

_USUAL_COEFFICIENT_COUNTS = {"plumb_bob": 5, "rational_polynomial": 8, "equidistant": 4}
_BLIND_SAMPLES_PER_SIDE = 200


@dataclass(frozen=True)
class Lens:
    """A camera model as it is simulated: its image, optics, range and sensor.

    Without distortion, a point (x, y, z) in the optical frame appears in column u and row v:

        u = fx x / z + cx
        v = fy y / z + cy

    The centre of the top left pixel is (0, 0). Depth is z, not the distance from the camera.

    Attributes:
        width_px: The number of simulated pixels across the image.
        height_px: The number of simulated pixels down the image.
        fx_px: The focal length, in pixel widths.
        fy_px: The focal length, in pixel heights.
        cx_px: The column of the principal point, where the optical axis meets the image.
        cy_px: The row of the principal point.
        near_m: Things are detected only at depths greater than this.
        far_m: Things are detected only up to this depth, which may be infinite.
        distortion_model: `plumb_bob`, `rational_polynomial` or `equidistant`.
        distortion: The model's coefficients, in the order of CameraInfo's `d`. It may be empty.
        sensor: How the camera tells foreground from background.
        price: What one such camera costs, in any currency, or None. Only a sweep uses it.
        baseline_m: How far to the right, along the optical x axis, a stereo camera's second imager is. There is a
            reading only where both imagers see. It is negative for one on the left, and 0 for none.
        outline: The part of the image that has readings, which touches all its sides: the whole `rectangle`, an
            `ellipse`, or a `hexagon` with corners at the left and the right.
    """

    width_px: int
    height_px: int
    fx_px: float
    fy_px: float
    cx_px: float
    cy_px: float
    near_m: float = 0.0
    far_m: float = math.inf
    distortion_model: str = "plumb_bob"
    distortion: tuple[float, ...] = ()
    sensor: Sensor = field(default_factory=Sensor)
    price: float | None = None
    baseline_m: float = 0.0
    outline: str = "rectangle"

    def __post_init__(self) -> None:
        # Messages bring arrays and NumPy scalars, which would spoil the hash or the kernels' types.
        for name in ("fx_px", "fy_px", "cx_px", "cy_px", "near_m", "far_m", "baseline_m"):
            object.__setattr__(self, name, float(getattr(self, name)))
        object.__setattr__(self, "distortion", tuple(float(value) for value in self.distortion))
        object.__setattr__(self, "distortion_model", self.distortion_model or "plumb_bob")
        if self.fx_px == 0 or self.fy_px == 0:
            raise InputError("its camera matrix has no focal length: the camera is uncalibrated")
        if not all(side >= 1 and side % 1 == 0 for side in (self.width_px, self.height_px)):
            raise InputError(f"its image must be at least 1 x 1 whole pixels, not {self.width_px} x {self.height_px}")
        object.__setattr__(self, "width_px", int(self.width_px))
        object.__setattr__(self, "height_px", int(self.height_px))
        if not (1e-6 < self.fx_px < 1e9 and 1e-6 < self.fy_px < 1e9):
            raise InputError(f"its focal lengths must be positive and finite, not {self.fx_px:g} and {self.fy_px:g}")
        if not (abs(self.cx_px) < 1e9 and abs(self.cy_px) < 1e9):
            raise InputError(f"its principal point must be finite, not ({self.cx_px:g}, {self.cy_px:g})")
        if not 0 <= self.near_m < self.far_m:
            raise InputError(f"its range must have 0 <= near < far, not [{self.near_m:g}, {self.far_m:g}]")
        if not abs(self.baseline_m) <= LONGEST_BASELINE_M:
            raise InputError(f"its baseline must be at most {LONGEST_BASELINE_M} m long, not {self.baseline_m:g}")
        if self.outline not in OUTLINES:
            raise InputError(unknown("outline", self.outline, OUTLINES))
        check_coefficients(self.distortion_model, self.distortion)

    def __hash__(self) -> int:
        return hash((self.width_px, self.fx_px, self.far_m))  # Every cached view has its lens in its key.

    @classmethod
    def ideal(cls, width_px: int, height_px: int, horizontal_fov_deg: float) -> "Lens":
        """Make a centred pinhole lens with square pixels and no limit to its range.

        Args:
            width_px: The number of pixels across the image.
            height_px: The number of pixels down the image.
            horizontal_fov_deg: The angle between the image's left and right edges.

        Returns:
            The lens with fx = fy = (width / 2) / tan(fov / 2).
        """
        focal_px = width_px / 2 / math.tan(math.radians(horizontal_fov_deg) / 2)
        return cls(width_px, height_px, focal_px, focal_px, (width_px - 1) / 2, (height_px - 1) / 2)

    def scaled_to(self, width_px: int) -> "Lens":
        """Return the same lens with an image of this width. The height follows, rounded to whole pixels."""
        scale = width_px / self.width_px
        return self._resampled(width_px, max(1, round(self.height_px * scale)), scale, scale)

    def binned(self, across: int, down: int) -> "Lens":
        """Return the same lens with blocks of pixels joined into one.

        Args:
            across: The width of a block, in pixels.
            down: The height of a block, in pixels.

        Returns:
            The lens with fewer pixels. Incomplete blocks at the right and the bottom are lost.
        """
        return self._resampled(self.width_px // across, self.height_px // down, 1 / across, 1 / down)

    def _resampled(self, width_px: int, height_px: int, scale_x: float, scale_y: float) -> "Lens":
        if scale_x == scale_y == 1:
            return self  # Adding and taking away half a pixel could round.
        return replace(
            self,
            width_px=width_px,
            height_px=height_px,
            fx_px=self.fx_px * scale_x,
            fy_px=self.fy_px * scale_y,
            cx_px=(self.cx_px + 0.5) * scale_x - 0.5,
            cy_px=(self.cy_px + 0.5) * scale_y - 0.5,
        )

    def rays(self, pixels: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the directions in which image points look.

        Args:
            pixels: The (n, 2) columns and rows of the points.

        Returns:
            The (n, 3) rays in the optical frame, with z = 1. A point for which the distortion has no inverse gets NaN.
        """
        if self.distorted:
            x, y = undistort(self.warp, np.asarray(pixels, float).T)
            return np.column_stack([x, y, np.where(np.isnan(x), np.nan, 1)])
        return np.column_stack([pixels, np.ones(len(pixels))]) @ np.linalg.inv(self.matrix).T

    def pixel_rays(self) -> NDArray[np.float64]:
        """Return the (height, width, 3) `rays` through the centres of all pixels."""
        rows, columns = np.indices((self.height_px, self.width_px), float)
        return self.rays(np.column_stack([columns.ravel(), rows.ravel()])).reshape(*rows.shape, 3)

    def beyond_outline(self) -> Mask:
        """Return the (height, width) mask of the pixels that are not wholly within the `outline`."""
        # Each pixel's outermost corner, from 0 in the image's middle to 1 at its sides.
        across = (np.abs(2 * np.arange(self.width_px) + 1 - self.width_px) + 1) / self.width_px
        down = (np.abs(2 * np.arange(self.height_px)[:, None] + 1 - self.height_px) + 1) / self.height_px
        if self.outline == "ellipse":
            return across**2 + down**2 > 1
        if self.outline == "hexagon":
            return across + down / 2 > 1
        return np.zeros((self.height_px, self.width_px), bool)

    @property
    def distorted(self) -> bool:
        """Whether the lens differs from a pinhole. An equidistant lens does, even with no coefficients."""
        return self.distortion_model == "equidistant" or any(self.distortion)

    @property
    def coefficients(self) -> tuple[float, ...]:
        """`distortion` as CameraInfo's readers expect it: if there is none, as many zeros as the model has."""
        return self.distortion or (0.0,) * _USUAL_COEFFICIENT_COUNTS[self.distortion_model]

    @property
    def warp(self) -> Warp:
        """The formula from a ray to its image point."""
        pinhole = self.fx_px, self.fy_px, self.cx_px, self.cy_px
        return warp_of(self.distortion_model, self.distortion, pinhole, (self.width_px, self.height_px))

    @property
    def blind_share(self) -> float:
        """The share of the pixels that have no ray and so see nothing, estimated on a grid of samples."""
        columns = np.unique(np.linspace(0, self.width_px - 1, _BLIND_SAMPLES_PER_SIDE).round())
        rows = np.unique(np.linspace(0, self.height_px - 1, _BLIND_SAMPLES_PER_SIDE).round())
        pixels = np.reshape(np.meshgrid(columns, rows), (2, -1)).T
        has_no_ray = np.isnan(self.rays(pixels)[:, 0])
        return float(has_no_ray.mean())

    @property
    def matrix(self) -> NDArray[np.float64]:
        """The (3, 3) camera matrix K. Without distortion, it takes (x, y, z) in the optical frame to (u z, v z, z)."""
        return np.array([[self.fx_px, 0, self.cx_px], [0, self.fy_px, self.cy_px], [0, 0, 1]])
