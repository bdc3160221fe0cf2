"""The cell file's sections on what makes a placement good, and on what is reported about it."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field, model_validator

from camera_placement.config.regions import Amount, RegionConfig
from camera_placement.config.validation import KeyProblem, Location, Name, Positive, Section, choice, length

_Count = Annotated[int, Field(ge=1)]
_Rate = Annotated[float, Field(ge=0, lt=0.5)]

_TERM_KINDS = ("hull", "coverage", "separation")  # Each can also be a whole objective.


class TermConfig(Section):
    """One term of a combined objective. That of `coverage` is the volume not covered."""

    kind: Annotated[str, choice("term", _TERM_KINDS)] = Field(description="`hull`, `coverage` or `separation`.")
    overlap: _Count | None = Field(
        None, description="For this term, everywhere; else the objective's and the regions'."
    )
    weight: float = Field(1, gt=0, le=1e6, description="The term's factor.")


class ErrorRatesConfig(Section):
    """How often a camera's segmentation is wrong about a voxel."""

    model: Name | None = Field(None, description="One of `camera_models`; else all that have no entry of their own.")
    miss_rate: _Rate = Field(0, description="The chance that foreground is taken for background.")
    false_alarm_rate: _Rate = Field(0, description="The chance that background is taken for foreground.")


class ObjectiveConfig(Section):
    """What makes a placement good."""

    kind: Annotated[str, choice("objective", [*_TERM_KINDS, "combined", "expected_hull"])] = Field(
        "hull",
        description="`hull` (Min Error), `coverage` (Max Coverage), `separation`, `combined` or `expected_hull`.",
    )
    overlap: _Count = Field(1, description="How many cameras must see a voxel.")
    sampling: Annotated[str, choice("sampling", ["centre", "conservative"])] = Field(
        "centre", description="`centre` judges a voxel by its centre, and `conservative` by all of it."
    )
    over_time: Annotated[str, choice("over_time", ["mean", "worst"])] = Field(
        "mean", description="Whether a hull counts with its `mean` or its `worst` time step."
    )
    terms: list[TermConfig] = Field([], description="For `combined`: the terms whose weighted sum is minimised.")
    error_rates: list[ErrorRatesConfig] = Field([], description="For `expected_hull`: the cameras' error rates.")
    regions: list[RegionConfig] = Field([], description="Parts of the volume with their own weight or overlap.")
    weight_elsewhere: Amount | None = Field(None, description="The weight outside all regions; 1 if left out.")

    @property
    def summands(self) -> list[TermConfig]:
        """The terms of a combined objective, or the one term that any other kind is."""
        return self.terms or [TermConfig.model_construct(kind=self.kind)]

    def overlaps(self) -> Iterator[tuple[Location, int]]:
        """Every overlap that is asked for, with its key."""
        yield ("overlap",), self.overlap
        yield from ((("terms", n, "overlap"), term.overlap) for n, term in enumerate(self.terms) if term.overlap)
        yield from ((("regions", n, "overlap"), each.overlap) for n, each in enumerate(self.regions) if each.overlap)

    @model_validator(mode="after")
    def _keys_of_the_kind(self) -> "ObjectiveConfig":
        for key, kind in (("terms", "combined"), ("error_rates", "expected_hull")):
            if bool(getattr(self, key)) != (self.kind == kind):
                raise KeyProblem((key,), f"is {'required' if self.kind == kind else 'only'} for `kind: {kind}`")
        models = [rates.model for rates in self.error_rates]
        for index, model in enumerate(models):
            if model in models[:index]:
                raise KeyProblem(("error_rates", index, "model"), "already has an entry")
        return self


class StoppingConfig(Section):
    """How the robot stops for a person. The values come from your risk assessment, so none has a default."""

    approach_speed: Positive = Field(description="How fast a person approaches, in m/s.")
    reaction_time: Amount = Field(description="From a person's being seen until the robot begins to brake.")
    deceleration: Positive = Field(description="How hard the robot's fastest point brakes, in m/s².")
    margin: Amount = Field(description="The distance added for intrusion and uncertainty.")


class AnalysisConfig(Section):
    """What the analysis of a finished placement assumes."""

    position_error: Positive = Field(0.02, description="How far from its place a camera may be mounted.")
    angle_error_deg: Positive = Field(1, le=180, description="How far from its aim it may be turned.")
    trials: int = Field(6, ge=1, le=1000, description="Placements tried with these errors in random directions.")
    hiding_size: Annotated[tuple[Positive, Positive, Positive], length(3)] = Field(
        (0.3, 0.3, 0.8), description="Unseen space can hide a person if this box fits in it, upright or lying."
    )
    least_volume: Amount = Field(
        0.005, description="The smallest change, in m³, that the monitor takes for part of a person."
    )
    horizon: Positive = Field(2.0, description="The farthest from the robot that distances are measured.")
    stopping: StoppingConfig | None = Field(None, description="Gives the share of its speed that the robot may use.")
