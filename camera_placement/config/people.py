"""The cell file's section on people."""

from typing import Annotated

from pydantic import Field, field_validator, model_validator

from camera_placement.config.motion import TrajectoryConfig
from camera_placement.config.paths import PathPointConfig, in_order
from camera_placement.config.units import LengthUnit
from camera_placement.config.validation import KeyProblem, Name, Number, Section, Vector, choice, length

POSTURES = ("standing", "walking", "reaching", "crouching")
DEFAULT_HEIGHT_M = 1.8

_Posture = Annotated[str, choice("posture", POSTURES)]
_FloorPoint = Annotated[tuple[Number, Number], length(2)]


class WaypointConfig(PathPointConfig):
    """Where a person stands at one time."""

    position: Vector = Field(description="The point between the feet.")
    posture: _Posture | None = Field(None, description="The figure's posture here; else the person's `posture`.")


class ZoneConfig(Section):
    """A rectangle of floor, anywhere on which a person may be."""

    min: _FloorPoint = Field(description="The corner with the lowest x and y.")
    max: _FloorPoint = Field(description="The opposite corner.")
    floor_z: Number = Field(0, description="The height of the floor.")
    clearance: Number = Field(0.05, ge=0, le=10, description="The least gap between the person and the structure.")
    postures: list[_Posture] = Field([], description="The figure takes these in turn; else the person's `posture`.")
    seed: int = Field(0, ge=0, lt=2**63, description="The same seed gives the same places.")

    @model_validator(mode="after")
    def _ordered(self) -> "ZoneConfig":
        if any(low > high for low, high in zip(self.min, self.max, strict=True)):
            raise KeyProblem(("max",), "must not be below min along x or y")
        return self


class PersonConfig(Section):
    """A body, and where it goes."""

    path: list[WaypointConfig] | None = Field(None, description="Waypoints, joined by straight lines; or give `zone`.")
    zone: ZoneConfig | None = Field(None, description="Floor on which the person has a new place at each time step.")
    height: float | None = Field(
        None, ge=0.5, le=2.75, description=f"The built-in figure's height when standing; else {DEFAULT_HEIGHT_M}."
    )
    posture: _Posture | None = Field(
        None, description="The built-in figure's: `standing` (if left out), `walking`, `reaching` or `crouching`."
    )
    mesh: Name | None = Field(None, description="Instead of the figure, a mesh that faces +x with its feet at z = 0.")
    unit: LengthUnit | None = Field(None, description="The unit of `mesh`; else `m`.")
    urdf: Name | None = Field(None, description="Instead of the figure, a human URDF or xacro that faces +x.")
    xacro_args: dict[str, str] = Field({}, description="Values for the arguments of `urdf`.")
    joint_positions: dict[Name, Number] = Field({}, description="Joints of `urdf` that no trajectory moves.")
    trajectories: list[TrajectoryConfig] = Field([], description="Motion of the joints of `urdf`.")

    @field_validator("path")
    @classmethod
    def _in_order(cls, path: list[WaypointConfig]) -> list[WaypointConfig]:
        return in_order(path)

    @model_validator(mode="after")
    def _one_body_and_one_place(self) -> "PersonConfig":
        if (self.path is None) == (self.zone is None):
            raise ValueError("give exactly one of `path` and `zone`")
        if self.mesh and self.urdf:
            raise KeyProblem(("urdf",), "cannot be combined with `mesh`")
        needs = {"unit": "mesh", "xacro_args": "urdf", "joint_positions": "urdf", "trajectories": "urdf"}
        for key, body in needs.items():
            if getattr(self, key) and not getattr(self, body):
                raise KeyProblem((key,), f"needs `{body}`")
        posed = self.posture or (self.zone and self.zone.postures) or any(point.posture for point in self.path or ())
        if (self.mesh or self.urdf) and (self.height or posed):
            raise ValueError("height and posture are for the built-in figure, not for `mesh` or `urdf`")
        return self
