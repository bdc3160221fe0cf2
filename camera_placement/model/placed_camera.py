"""A camera with its pose, as `result.json` has it."""

import math
from typing import Annotated

from pydantic import field_validator

from camera_placement.cameras.pose import CameraPose
from camera_placement.config.validation import Name, Number, Vector, length, validate
from camera_placement.model.record import Record

_QUATERNION_LENGTH_TOLERANCE = 0.02  # Allows for numbers that were rounded to two decimals.


class PlacedCamera(Record):
    """A camera with its pose.

    Attributes:
        name: The camera's name. Its frame is `<name>_link`, with x forward, y left and z up.
        model: The name of one of the cell's camera models.
        position: The x, y and z of `<name>_link`, in metres.
        orientation: The rotation of `<name>_link`, as the unit quaternion x, y, z, w.
    """

    name: Name
    model: Name
    position: Vector
    orientation: Annotated[tuple[Number, Number, Number, Number], length(4)]

    @classmethod
    def at(cls, name: str, model: str, pose: CameraPose) -> "PlacedCamera":
        """Make a camera from a pose.

        Args:
            name: The camera's name.
            model: The name of one of the cell's camera models.
            pose: Where the camera is, and where it looks.

        Returns:
            The camera, ready to be evaluated.

        Raises:
            InputError: If a name is empty, a number is not finite, or the orientation is no unit quaternion.
        """
        data = {"name": name, "model": model, "position": pose.position_m, "orientation": pose.orientation_xyzw}
        return validate(cls, data)

    @property
    def pose(self) -> CameraPose:
        """The position and orientation as a `CameraPose`, which also gives angles and rotation matrices."""
        return CameraPose(self.position, self.orientation)

    @field_validator("orientation")
    @classmethod
    def _is_rotation(cls, quaternion: tuple[float, ...]) -> tuple[float, ...]:
        norm = math.hypot(*quaternion)
        if abs(norm - 1) > _QUATERNION_LENGTH_TOLERANCE:
            raise ValueError(f"must be a quaternion of length 1, not {norm:.3g}")
        return quaternion
