"""The cell file's section on what a placement must meet to pass."""

from typing import Annotated

from pydantic import Field, model_validator

from camera_placement.config.validation import KeyProblem, Positive, Section

_Distance = Annotated[float, Field(allow_inf_nan=False, ge=0, le=1e12)]


class RequirementsConfig(Section):
    """Limits that give a placement a pass or a fail. They are judged at the cell's own steps and the denser ones."""

    min_hiding_distance: Positive | None = Field(
        None, description="No place that can hide a person may be nearer than this to the robot."
    )
    max_missed_reach: _Distance | None = Field(
        None, description="How much nearer to the robot the cell file's people may be than the cameras report."
    )
    max_separation_error: _Distance | None = Field(
        None, description="The largest mean difference between the reported and the true distance."
    )
    min_covered_share: Positive | None = Field(
        None, description="The least share of the weighted free space that is covered, such as 0.95."
    )
    cameras_lost: int = Field(0, ge=0, le=1, description="With 1, the limits must also hold without any one camera.")
    mounting_error: bool = Field(
        False, description="Whether the limits must also hold in each of the analysis's trials of a mounting error."
    )

    @property
    def limits(self) -> dict[str, float]:
        """The limits that are given, by their keys, each of which begins with `min_` or `max_`."""
        return {key: limit for key, limit in self if key.startswith(("min_", "max_")) and limit is not None}

    @model_validator(mode="after")
    def _usable(self) -> "RequirementsConfig":
        if self.min_covered_share and self.min_covered_share > 1:
            raise KeyProblem(("min_covered_share",), f"is {self.min_covered_share:g}, above 1; write 95% as 0.95")
        for key in ("cameras_lost", "mounting_error"):
            if getattr(self, key) and not self.limits:
                raise KeyProblem((key,), "has no limit to apply to; add one, such as `min_hiding_distance`")
        return self
