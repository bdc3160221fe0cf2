"""The cell file's section on alternative programs."""

from pydantic import Field

from camera_placement.config.motion import TrajectoryConfig
from camera_placement.config.people import PersonConfig
from camera_placement.config.validation import Section
from camera_placement.config.world import LooseMeshConfig
from camera_placement.files.limits import MAX_TIME_STEPS


class ProgramConfig(Section):
    """One way in which the cell runs. What it lists is added to what the rest of the cell file lists."""

    trajectories: list[TrajectoryConfig] = Field([], description="Its joint motion.")
    people: list[PersonConfig] = Field([], description="Its people.")
    meshes: list[LooseMeshConfig] = Field([], description="Its products and pallets. They count as moving objects.")
    time_steps: int | None = Field(
        None, ge=1, le=MAX_TIME_STEPS, description="How many moments of it are simulated; else as `time_steps` says."
    )
