"""The cell file's sections on what stands and moves in the cell."""

from itertools import pairwise
from typing import Annotated

from pydantic import Field, field_validator

from camera_placement.config.validation import KeyProblem, Name, Number, Section, Vector, choice


class WorkCellConfig(Section):
    """The robot and the structure around it."""

    urdf: Name | None = Field(None, description="A URDF or xacro file; required unless a program supplies the URDF.")
    xacro_args: dict[str, str] = Field({}, description="Values for the xacro file's arguments.")
    package_paths: list[Name] = Field(
        [], description="Folders searched for ROS packages: by `package.xml`, then by name, before the ament index."
    )
    geometry: Annotated[str, choice("geometry", ["auto", "collision", "visual"])] = Field(
        "auto", description="`collision`, `visual`, or `auto`: collision, and visual for links that have none."
    )
    joint_positions: dict[Name, Number] = Field({}, description="Joints that no trajectory moves; others are at 0.")
    ignore_links: list[Name] = Field([], description="Links that cameras see through.")


class TrajectoryConfig(Section):
    """One file of joint motion."""

    file: Name = Field(description="A `JointTrajectory` or MoveIt `RobotTrajectory` as YAML.")


class WaypointConfig(Section):
    """Where a person stands at one time."""

    time: Number = Field(ge=0, description="Seconds from the start.")
    position: Vector = Field(description="The point between the feet.")
    yaw_deg: Number = Field(0, description="Heading from +x, interpolated as written: 350 to 370 is a small turn.")


class PersonConfig(Section):
    """A person on a path."""

    mesh: Name | None = Field(
        None, description="A mesh that faces +x with its feet at z = 0; else the built-in figure."
    )
    path: list[WaypointConfig] = Field(description="Waypoints, joined by straight lines.")

    @field_validator("path")
    @classmethod
    def _in_order(cls, path: list[WaypointConfig]) -> list[WaypointConfig]:
        if not path:
            raise ValueError("needs at least one waypoint")
        for index, (earlier, later) in enumerate(pairwise(path), start=1):
            if later.time <= earlier.time:
                raise KeyProblem((index, "time"), f"must be later than the waypoint before ({earlier.time:g} s)")
        return path
