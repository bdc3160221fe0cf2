"""The cell file's section on how many cameras are needed."""

from pydantic import Field, model_validator

from camera_placement.config.validation import KeyProblem, Name, Positive, Section
from camera_placement.files.limits import MAX_CAMERAS, MAX_RUNS

DEFAULT_MAX_COUNT = 8


class SweepConfig(Section):
    """Which numbers and models of cameras a sweep tries, and what a placement must reach."""

    camera: Name | None = Field(
        None, description="The entry of `cameras` whose `count` is varied; needed if several could be meant."
    )
    min_count: int | None = Field(
        None, ge=0, le=MAX_CAMERAS, description="Its lowest count; else the lowest that the overlap allows."
    )
    max_count: int | None = Field(
        None, ge=1, le=MAX_CAMERAS, description=f"Its highest count; else {DEFAULT_MAX_COUNT}, or its own if higher."
    )
    runs: int = Field(3, ge=1, le=MAX_RUNS, description="Searches per count, with seeds from `solver.seed` up.")
    overlap: int | None = Field(None, ge=1, le=MAX_CAMERAS, description="For the sweep, in place of the objective's.")
    min_covered_share: Positive | None = Field(
        None, description="Target: the share of the weighted free space that is covered, such as 0.99."
    )
    max_hull_m3: Positive | None = Field(None, description="Target: the largest `hull_m3`.")
    models: list[Name] = Field([], description="The models that the varied cameras may be; else all with a `price`.")
    whole_curve: bool | None = Field(
        None, description="Whether to go on after the answer; else only if there are no requirements and no prices."
    )

    @model_validator(mode="after")
    def _usable(self) -> "SweepConfig":
        if self.min_count and self.max_count and self.min_count > self.max_count:
            raise KeyProblem(("max_count",), f"is {self.max_count}, below min_count's {self.min_count}")
        if self.min_covered_share and self.min_covered_share > 1:
            raise KeyProblem(("min_covered_share",), f"is {self.min_covered_share:g}, above 1; write 99% as 0.99")
        for index, model in enumerate(self.models):
            if model in self.models[:index]:
                raise KeyProblem(("models", index), f"'{model}' is listed twice")
        return self
