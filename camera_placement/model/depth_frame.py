"""One depth image from an installed camera."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.lens import Lens
from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_IMAGE_SIDE_PX

# No depth camera in a work cell has half its readings beyond this. In millimetres, nearly every one has.
_FARTHEST_MEDIAN_M = 100


@dataclass(frozen=True, eq=False)
class DepthFrame:
    """A depth image, and where the robot stood when it was taken.

    Attributes:
        camera: The name of the camera that took it.
        depth_m: The (height, width) optical z in metres, as floating-point numbers. A pixel without a reading may be
            0, negative, infinite or NaN. The frame keeps a copy, in which all of those are NaN.
        joint_positions: Radians or metres, by joint.
        lens: The image's own calibration. None takes the camera's model, scaled to the image's size.
        name: What messages and pictures call the frame, such as its file.
    """

    camera: str
    depth_m: NDArray[np.float32]
    joint_positions: Mapping[str, float] = field(default_factory=dict)
    lens: Lens | None = None
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "depth_m", _readings_m(np.asarray(self.depth_m)))
        object.__setattr__(self, "joint_positions", dict(self.joint_positions))
        for joint, position in self.joint_positions.items():
            if not _is_finite(position):
                raise InputError(f"joint_positions.{joint}: must be a finite number, not {position!r}")


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _readings_m(image: NDArray[np.generic]) -> NDArray[np.float32]:
    if image.ndim == 3 and image.shape[2] == 1:
        image = image[:, :, 0]
    if image.ndim != 2 or not 1 <= min(image.shape) <= max(image.shape) <= MAX_IMAGE_SIDE_PX:
        raise InputError(f"a depth image has rows and columns, 1 to {MAX_IMAGE_SIDE_PX} of each, not {image.shape}")
    if image.dtype.kind != "f":
        raise InputError(f"depths must be floating-point metres, not {image.dtype}; divide millimetres by 1000")

    with np.errstate(over="ignore"):
        depth_m = image.astype(np.float32)
    has_reading = np.isfinite(depth_m) & (depth_m > 0)
    depth_m[~has_reading] = np.nan
    if has_reading.any():
        median_m = np.median(depth_m[has_reading])
        if median_m > _FARTHEST_MEDIAN_M:
            raise InputError(f"its median depth is {median_m:.0f} m; if these are millimetres, divide them by 1000")
    depth_m.flags.writeable = False
    return depth_m
