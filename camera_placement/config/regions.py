"""The cell file's importance weights: the paper's risk maps."""

import math
from typing import Annotated

from pydantic import Field, model_validator

from camera_placement.config.cameras import BoxConfig
from camera_placement.config.validation import KeyProblem, Name, Section, length

Amount = Annotated[float, Field(allow_inf_nan=False, ge=0, le=1e6)]
_Count = Annotated[int, Field(ge=1)]


class NearRobotConfig(Section):
    """The space within a distance of anything that the robot's moving links sweep through."""

    distance: Amount | None = Field(None, le=100, description="The distance; or give the two times.")
    reaction_time: Amount | None = Field(None, le=60, description="From a person's entry to the stop signal.")
    stopping_time: Amount | None = Field(None, le=60, description="From the stop signal to standstill.")
    approach_speed: Amount = Field(1.6, le=20, description="A person's speed; ISO 13855 has 1.6 for walking.")
    intrusion: Amount = Field(0.85, le=20, description="How far an arm may reach ahead of what is detected.")

    @property
    def distance_m(self) -> float:
        """As given, or in the manner of ISO 13855: S = K T + C."""
        if self.distance is not None:
            return self.distance
        return self.approach_speed * ((self.reaction_time or 0) + (self.stopping_time or 0)) + self.intrusion

    @model_validator(mode="after")
    def _one_way(self) -> "NearRobotConfig":
        times = [self.reaction_time, self.stopping_time]
        if self.distance is None and None in times:
            raise ValueError("give `distance`, or both `reaction_time` and `stopping_time`")
        for key in ("reaction_time", "stopping_time", "approach_speed", "intrusion"):
            if self.distance is not None and getattr(self, key) != type(self).model_fields[key].default:
                raise KeyProblem((key,), "cannot be combined with `distance`")
        return self


class WeightGridConfig(BoxConfig):
    """Weights of your own, in equal cells that fill a box. A voxel takes that of the cell around its centre."""

    file: Name | None = Field(None, description="A NumPy `.npy` array, indexed [x, y, z], or [x, y] for a floor plan.")
    shape: Annotated[tuple[_Count, _Count, _Count], length(3)] | None = Field(
        None, description="Cells along x, y and z, for `values`."
    )
    values: tuple[Amount, ...] | None = Field(None, description="Instead of `file`: a flat list, z running fastest.")

    @model_validator(mode="after")
    def _one_source(self) -> "WeightGridConfig":
        if (self.file is None) == (self.values is None) or (self.shape is None) != (self.values is None):
            raise ValueError("give `file`, or both `shape` and `values`")
        if self.shape and self.values is not None and len(self.values) != math.prod(self.shape):
            raise KeyProblem(("values",), f"has {len(self.values)} numbers for {math.prod(self.shape)} cells")
        return self


class RegionConfig(Section):
    """Part of the volume that matters more, less or not at all. Where regions meet, the later one holds."""

    box: BoxConfig | None = Field(None, description="The voxels whose centres are in this box.")
    near_robot: NearRobotConfig | None = Field(None, description="The voxels near the robot's swept volume.")
    grid: WeightGridConfig | None = Field(None, description="A box of weights, which `weight` multiplies.")
    weight: Amount | None = Field(None, description="What a cubic metre here counts for: 1 if left out, 0 to ignore.")
    overlap: _Count | None = Field(None, description="How many cameras must see a voxel here.")

    @model_validator(mode="after")
    def _one_shape(self) -> "RegionConfig":
        if [self.box, self.near_robot, self.grid].count(None) != 2:
            raise ValueError("give exactly one of `box`, `near_robot` and `grid`")
        return self
