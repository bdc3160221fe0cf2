"""The cell file's section on kinds of camera."""

from typing import Annotated

from pydantic import Field, field_validator, model_validator

from camera_placement.config.limits import MAX_IMAGE_SIDE_PX
from camera_placement.config.validation import KeyProblem, Name, Number, Section, length


class CameraModelConfig(Section):
    """A kind of camera: an ideal lens, or a calibration."""

    width: int | None = Field(None, ge=1, le=MAX_IMAGE_SIDE_PX, description="Pixels simulated across the image.")
    height: int | None = Field(None, ge=1, le=MAX_IMAGE_SIDE_PX, description="Pixels down an ideal lens's image.")
    horizontal_fov_deg: float | None = Field(None, ge=0.1, lt=180, description="An ideal lens's field of view.")
    calibration: Name | None = Field(None, description="A `camera_calibration` or `CameraInfo` YAML file.")
    range: Annotated[tuple[Number, float], length(2)] | None = Field(
        None, description="Nearest and farthest depth at which things are detected; else any."
    )

    @field_validator("range")
    @classmethod
    def _near_before_far(cls, value: tuple[float, float] | None) -> tuple[float, float] | None:
        if value is not None and not 0 <= value[0] < value[1]:
            raise ValueError("must be [near, far] with 0 <= near < far")
        return value

    @model_validator(mode="after")
    def _one_kind(self) -> "CameraModelConfig":
        if self.calibration is None:
            for key in ("width", "height", "horizontal_fov_deg"):
                if getattr(self, key) is None:
                    raise KeyProblem((key,), "is required unless `calibration` is given")
        elif self.horizontal_fov_deg is not None:
            raise KeyProblem(("horizontal_fov_deg",), "cannot be given with `calibration`, which sets it")
        return self
