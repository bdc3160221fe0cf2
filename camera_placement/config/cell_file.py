"""The top level of the cell file, and the checks that span its sections."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, model_validator

from camera_placement.config.camera_models import CameraModelConfig
from camera_placement.config.motion import RandomPosesConfig, TrajectoryConfig
from camera_placement.config.people import PersonConfig
from camera_placement.config.setup import Setup
from camera_placement.config.validation import KeyProblem, Name, Section, choice, validate
from camera_placement.config.world import LooseMeshConfig, WorkCellConfig
from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_PROGRAMS, MAX_TIME_STEPS
from camera_placement.files.read_context import ReadContext
from camera_placement.files.yaml_file import read_yaml

FORMAT_VERSION = 1
DEFAULT_TIME_STEPS = 16


class ProgramConfig(Section):
    """One way in which the cell runs. What it lists is added to what the rest of the cell file lists."""

    trajectories: list[TrajectoryConfig] = Field([], description="Its joint motion.")
    people: list[PersonConfig] = Field([], description="Its people.")
    meshes: list[LooseMeshConfig] = Field([], description="Its products and pallets. They count as moving objects.")
    time_steps: int | None = Field(
        None, ge=1, le=MAX_TIME_STEPS, description="How many moments of it are simulated; else as `time_steps` says."
    )


class CellFile(Setup):
    """A cell file."""

    version: int = Field(description=f"The format's version: {FORMAT_VERSION}.")
    cell: WorkCellConfig = Field(WorkCellConfig(), description="The robot and the structure around it.")
    trajectories: list[TrajectoryConfig] = Field([], description="Joint motion; all of it plays from time 0.")
    random_poses: RandomPosesConfig | None = Field(
        None, description="Poses drawn within joint limits, for joints with no trajectory. `{}` takes the defaults."
    )
    people: list[PersonConfig] = Field([], description="People in the cell.")
    programs: dict[Name, ProgramConfig] = Field(
        {}, max_length=MAX_PROGRAMS, description="Alternative programs by name. One placement must serve them all."
    )
    time_steps: int | None = Field(
        None,
        ge=1,
        le=MAX_TIME_STEPS,
        description=f"How many moments of the motion are simulated: {DEFAULT_TIME_STEPS}, or 1 if nothing moves.",
    )
    step_spacing: Annotated[str, choice("spacing", ["time", "motion"])] = Field(
        "time", description="`time` spaces the steps evenly; `motion` spaces them by how far the geometry moves."
    )
    camera_models: dict[Name, CameraModelConfig] = Field({}, description="Kinds of camera, by name.")

    @model_validator(mode="before")
    @classmethod
    def _version_first(cls, data: Any) -> Any:
        # A newer file's unknown keys would otherwise hide the real cause.
        if isinstance(data, dict) and str(data.get("version", FORMAT_VERSION)).strip() not in {"1", "1.0"}:
            raise KeyProblem(("version",), f"this release reads version {FORMAT_VERSION}, not {data['version']}")
        if (
            isinstance(data, dict) and data.get("random_poses", {}) is None
        ):  # A bare key must not leave the robot still.
            return data | {"random_poses": {}}
        return data

    @model_validator(mode="after")
    def _known_models(self) -> "CellFile":
        self.check_models(self.camera_models)
        return self

    @model_validator(mode="after")
    def _few_enough_steps(self) -> "CellFile":
        steps = sum(program.time_steps or self.time_steps or DEFAULT_TIME_STEPS for program in self.programs.values())
        if steps > MAX_TIME_STEPS:
            raise KeyProblem(("programs",), f"have {steps:,} time steps in all, over the limit of {MAX_TIME_STEPS:,}")
        return self

    @property
    def setup(self) -> Setup:
        """The sections that name no files."""
        return Setup(**{key: getattr(self, key) for key in Setup.model_fields})


def read_cell_file(path: Path, context: ReadContext) -> CellFile:
    """Read and check a cell file, without opening the files that it names."""
    if path.suffix.lower() in (".urdf", ".xacro"):
        raise InputError(f"{path}: is a URDF, not a cell file; `camera-placement init` writes a cell file for it")
    return validate(CellFile, read_yaml(path, context), path)
