"""The cell file's sections on cameras and their mounts."""

from pydantic import Field, model_validator

from camera_placement.config.limits import MAX_CAMERAS
from camera_placement.config.validation import KeyProblem, Name, Number, Section, Vector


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
