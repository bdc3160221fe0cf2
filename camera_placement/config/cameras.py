"""The cell file's sections on cameras and their mounts."""

from typing import Annotated

from pydantic import Field, field_validator, model_validator

from camera_placement.config.limits import MAX_CAMERAS, MAX_IMAGE_SIDE_PX
from camera_placement.config.validation import KeyProblem, Name, Number, Section, Vector, length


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


class BoxConfig(Section):
    """A box along the axes of the URDF's root link."""

    min: Vector = Field(description="The corner with the lowest x, y and z.")
    max: Vector = Field(description="The opposite corner.")

    @model_validator(mode="after")
    def _ordered(self) -> "BoxConfig":
        for axis, low, high in zip("xyz", self.min, self.max, strict=True):
            if low > high:
                raise KeyProblem(("max",), f"{axis} is {high:g}, below min's {low:g}")
        return self


class MountConfig(Section):
    """A place where cameras may go."""

    box: BoxConfig = Field(description="Anywhere in this box, which may be flat along any axis.")


class CameraConfig(Section):
    """One camera, or several alike. The solver chooses whatever is not given."""

    name: Name = Field(description="Names the camera and its frames.")
    count: int | None = Field(None, ge=1, le=MAX_CAMERAS, description="Makes `<name>_1` to `<name>_<count>`.")
    model: Name = Field(description="One of `camera_models`.")
    mount: Name | None = Field(None, description="One of `mounts`; or give `position`.")
    position: Vector | None = Field(None, description="A fixed position.")
    look_at: Vector | None = Field(None, description="Aim at this point, with no roll.")
    pan_deg: Number | None = Field(None, description="A fixed turn about z, from +x.")
    tilt_deg: Number | None = Field(None, description="A fixed tilt; positive looks down.")
    roll_deg: Number = Field(0, description="The turn about the line of sight.")

    @property
    def names(self) -> list[str]:
        """The name of each camera that this entry stands for."""
        if self.count is None:
            return [self.name]
        return [f"{self.name}_{number}" for number in range(1, self.count + 1)]

    @model_validator(mode="after")
    def _consistent(self) -> "CameraConfig":
        if (self.mount is None) == (self.position is None):
            raise ValueError("give exactly one of `mount` and `position`")
        if self.look_at is not None:
            if self.pan_deg is not None or self.tilt_deg is not None or self.roll_deg:
                raise KeyProblem(("look_at",), "cannot be combined with `pan_deg`, `tilt_deg` or `roll_deg`")
            if self.look_at == self.position:
                raise KeyProblem(("look_at",), "is the camera's own position")
        return self
