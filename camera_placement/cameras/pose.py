"""A camera's pose, and its two frames (REP 103)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from camera_placement.errors import InputError

# The link has x forward, y left, z up. The optical frame has z forward, x right, y down.
LINK_FROM_OPTICAL = np.array([[0.0, 0, 1], [-1, 0, 0], [0, -1, 0]])

_VERTICAL_TOLERANCE = 1e-7  # A direction within this many radians of the vertical has no pan of its own.


@dataclass(frozen=True)
class CameraPose:
    """Where a camera is, and where it looks.

    The world is the frame of the URDF's root link. The camera's link frame, `<name>_link`, has x forward, y left and
    z up. Its optical frame has the same origin, with z forward, x right and y down.

    Attributes:
        position_m: The x, y and z of the camera in the world.
        orientation_xyzw: The rotation of the link frame in the world, as a quaternion.
    """

    position_m: tuple[float, float, float]
    orientation_xyzw: tuple[float, float, float, float]

    @classmethod
    def from_angles(cls, position_m: ArrayLike, pan_deg: float, tilt_deg: float, roll_deg: float = 0) -> "CameraPose":
        """Make a pose from a position and three angles.

        Args:
            position_m: The x, y and z of the camera in the world.
            pan_deg: The turn about the world's z axis. 0 looks along +x, and 90 along +y.
            tilt_deg: The angle below the horizontal. 90 looks straight down.
            roll_deg: The turn about the line of sight.

        Returns:
            The pose with `world_from_link` = Rz(pan) Ry(tilt) Rx(roll).
        """
        position = _point("position_m", position_m)
        # Rotations are written out in this class because SciPy's would take a tenth of a render's time.
        half_angles_rad = [math.radians(angle_deg) / 2 for angle_deg in (pan_deg, tilt_deg, roll_deg)]
        cos_pan, cos_tilt, cos_roll = map(math.cos, half_angles_rad)
        sin_pan, sin_tilt, sin_roll = map(math.sin, half_angles_rad)
        x = cos_pan * cos_tilt * sin_roll - sin_pan * sin_tilt * cos_roll
        y = cos_pan * sin_tilt * cos_roll + sin_pan * cos_tilt * sin_roll
        z = sin_pan * cos_tilt * cos_roll - cos_pan * sin_tilt * sin_roll
        w = cos_pan * cos_tilt * cos_roll + sin_pan * sin_tilt * sin_roll
        return cls(position, (x, y, z, w))

    @classmethod
    def looking_at(cls, position_m: ArrayLike, target_m: ArrayLike) -> "CameraPose":
        """Make the pose of a camera that is aimed at a point.

        Args:
            position_m: The x, y and z of the camera in the world.
            target_m: The point to look at, in the world.

        Returns:
            The pose that has the target on its optical axis, with no roll.
        """
        return cls.from_angles(position_m, *aim_deg(position_m, target_m))

    @property
    def world_from_link(self) -> NDArray[np.float64]:
        """The (3, 3) rotation of the link frame. Its columns are the camera's forward, left and up in the world."""
        return np.array(self._rotation())

    @property
    def world_from_optical(self) -> NDArray[np.float64]:
        """The (3, 3) rotation of the optical frame. Its columns are the camera's right, down and forward."""
        return self.world_from_link @ LINK_FROM_OPTICAL

    def optical_transforms(self, ahead_m: float) -> NDArray[np.float64]:
        """Return the rigid transforms between the world and the optical frame.

        Args:
            ahead_m: How far the optical frame's origin is moved forward along the line of sight.

        Returns:
            A (2, 4, 4) array: `optical_from_world`, then `world_from_optical`.
        """
        world_from_optical = [
            (-left, -up, forward, at_m + ahead_m * forward)
            for (forward, left, up), at_m in zip(self._rotation(), self.position_m, strict=True)
        ]
        # The inverse of [R | t] is [R^T | -R^T t].
        *axes, (x_m, y_m, z_m) = zip(*world_from_optical, strict=True)
        optical_from_world = [(a, b, c, -a * x_m - b * y_m - c * z_m) for a, b, c in axes]
        last_row = (0.0, 0.0, 0.0, 1.0)
        return np.array([[*optical_from_world, last_row], [*world_from_optical, last_row]])

    @property
    def angles_deg(self) -> tuple[float, float, float]:
        """The pan, tilt and roll, as `from_angles` takes them. Looking straight up or down, the roll is 0."""
        forward, left, up = self.world_from_link.T
        horizontal = math.hypot(forward[0], forward[1])
        tilt_rad = math.atan2(-forward[2], horizontal)
        if horizontal < _VERTICAL_TOLERANCE:
            pan_rad = math.atan2(-left[0], left[1])
            roll_rad = 0.0
        else:
            pan_rad = math.atan2(forward[1], forward[0])
            roll_rad = math.atan2(left[2], up[2])
        return math.degrees(pan_rad), math.degrees(tilt_rad), math.degrees(roll_rad)

    def _rotation(self) -> list[tuple[float, float, float]]:
        """Return the rows of `world_from_link`. The quaternion need not have length 1."""
        x, y, z, w = self.orientation_xyzw
        s = 2 / (x * x + y * y + z * z + w * w)
        return [
            (1 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w)),
            (s * (x * y + z * w), 1 - s * (x * x + z * z), s * (y * z - x * w)),
            (s * (x * z - y * w), s * (y * z + x * w), 1 - s * (x * x + y * y)),
        ]


def aim_deg(position_m: ArrayLike, target_m: ArrayLike) -> tuple[float, float]:
    """Return the pan and the tilt that aim a camera at a point in the world. Straight up or down, the pan is 0."""
    target = _point("target_m", target_m)
    position = _point("position_m", position_m)
    x_m, y_m, z_m = (end - start for end, start in zip(target, position, strict=True))
    horizontal_m = math.hypot(x_m, y_m)
    pan_rad = math.atan2(y_m, x_m) if horizontal_m > _VERTICAL_TOLERANCE * abs(z_m) else 0.0
    tilt_rad = math.atan2(-z_m, horizontal_m)
    return math.degrees(pan_rad), math.degrees(tilt_rad)


def _point(name: str, value: ArrayLike) -> tuple[float, float, float]:
    try:
        x, y, z = map(float, np.asarray(value).tolist())
    except (TypeError, ValueError):
        raise InputError(f"{name}: must be three numbers, not {value!r}") from None
    return x, y, z
