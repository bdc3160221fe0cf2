"""The cell file's sections on how joints move."""

from typing import Annotated

from pydantic import AfterValidator, Field, model_validator

from camera_placement.config.units import AngleUnit, LengthUnit, TimeUnit
from camera_placement.config.validation import KeyProblem, Name, Number, Section, length


def _rising(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] >= span[1]:
        raise ValueError("its first number must be below its second")
    return span


Span = Annotated[tuple[Number, Number], length(2), AfterValidator(_rising)]


class TrajectoryConfig(Section):
    """One file of joint motion, and how to play it."""

    file: Name = Field(description="A plan, a table, a topic echo or a bag. Its format is told from its content.")
    joints: list[Name] = Field(
        [], description="The joints to take; else all. Where the file only numbers its columns, their names in order."
    )
    ignore_joints: list[Name] = Field([], description="Joints or columns of the file to leave out.")
    prefix: str = Field("", description="Put before each joint's name, to play the file on one of several robots.")
    window: Span | None = Field(None, description="Play only from and to these seconds after the file's start.")
    delay: Number = Field(0, ge=0, description="Seconds for which the first pose is held before playing.")
    angle_unit: AngleUnit | None = Field(None, description="`rad` or `deg`; else as a column's heading says, or `rad`.")
    length_unit: LengthUnit | None = Field(None, description="Of prismatic joints; else as a heading says, or `m`.")
    wrapped: bool | None = Field(
        None, description="Whether continuous joints wrap round at a full turn; else true for CSV and `JointState`."
    )
    topic: Name | None = Field(None, description="A bag's topic; else `/joint_states`, or the only one that fits.")
    tf_frames: dict[Name, Name] = Field(
        {}, description="The frame in a bag's TF for a link at a planar or floating joint, where their names differ."
    )
    columns: list[Name] = Field([], description="The CSV column of each of `joints`, where their names differ.")
    time_column: Name | None = Field(None, description="The CSV column of times; else found by its name.")
    time_unit: TimeUnit | None = Field(
        None, description="Of CSV times: `s`, `ms`, `us` or `ns`; else as the heading or an epoch time shows, or `s`."
    )
    j23_factor: Number | None = Field(
        None,
        ge=-1,
        le=1,
        description="For a table from a FANUC controller, 1: the second axis, times this, is added to the third.",
    )

    @model_validator(mode="after")
    def _consistent(self) -> "TrajectoryConfig":
        if self.columns and len(self.columns) != len(self.joints):
            raise KeyProblem(("columns",), f"has {len(self.columns)} names for the {len(self.joints)} of `joints`")
        if len(set(self.joints)) < len(self.joints):
            raise KeyProblem(("joints",), "names a joint twice")
        if self.window is not None and self.window[0] < 0:
            raise KeyProblem(("window",), "cannot begin before 0")
        return self


class RandomPosesConfig(Section):
    """Poses drawn within joint limits, one per time step."""

    joints: list[Name] = Field([], description="The joints to draw; else all that nothing else moves, holds or leads.")
    limits: dict[Name, Span] = Field({}, description="Lowest and highest position by joint; else the URDF's.")
    seed: int = Field(0, ge=0, lt=2**63, description="The same seed gives the same poses.")
