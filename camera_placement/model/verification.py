"""What `verify` returns: where the installed cameras are, and how the cell that they see differs from its model."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

from camera_placement.config.validation import Vector
from camera_placement.model.result import Input, PlacedCamera, Result


class PixelMatch(IntEnum):
    """How a measured pixel compares with the simulated one."""

    NOTHING = 0  # no reading, and the model has no surface within the camera's range
    AGREES = 1
    HOLE = 2  # no reading, though the model has a surface within range
    UNMODELLED = 3  # a reading in front of the model's surface, or where the model has none
    ABSENT = 4  # a reading behind the model's surface, which is therefore not there


@dataclass(frozen=True, eq=False)
class FrameComparison:
    """One frame beside the model. The images have the same shape, and a large frame is thinned.

    Attributes:
        name: The frame's name.
        measured_m: The camera's depths, NaN without a reading.
        simulated_m: The model's depths, NaN where it has nothing. They are drawn from the pose that was found, or
            from the planned one if none was.
        matches: The `PixelMatch` of each pixel.
    """

    name: str
    measured_m: NDArray[np.float32]
    simulated_m: NDArray[np.float32]
    matches: NDArray[np.uint8]


class InstalledCamera(BaseModel):
    """One camera as its frames show it. If it is not `located`, all from `position` on is None.

    Attributes:
        name: The camera's name.
        model: The name of its camera model.
        located: Whether the frames give its pose.
        message: How to move it to the planned pose, or why it was not located.
        planned: Where it should be.
        frames: How many frames it has.
        frames_left_out: The names of those that were not used, as the robot is not where their joints put it.
        position: The x, y and z of `<name>_link` that were found, in metres.
        orientation: The rotation of `<name>_link` that was found, as the quaternion x, y, z, w.
        moved_m: The distance from the planned position.
        turned_deg: The angle from the planned orientation.
        position_uncertainty_m: How far the true position may be from the one found, at about 95 %.
        angle_uncertainty_deg: The same for the orientation.
        median_error_m: The median difference of measured and simulated depth, over the pixels that have both.
        agreeing_share: The share of those pixels at which the two agree.
        holes_share: The share without a reading, of the pixels at which the model has a surface within range.
        unmodelled_share: The share of the readings that lie in front of the model, or where it has nothing.
    """

    model_config = ConfigDict(frozen=True)

    name: str
    model: str
    located: bool
    message: str
    planned: PlacedCamera
    frames: int
    frames_left_out: tuple[str, ...] = ()
    position: Vector | None = None
    orientation: tuple[float, float, float, float] | None = None
    moved_m: float | None = None
    turned_deg: float | None = None
    position_uncertainty_m: float | None = None
    angle_uncertainty_deg: float | None = None
    median_error_m: float | None = None
    agreeing_share: float | None = None
    holes_share: float | None = None
    unmodelled_share: float | None = None

    @property
    def found(self) -> PlacedCamera | None:
        """The camera at the pose that was found, ready to be evaluated, or None if it was not located."""
        if self.position is None or self.orientation is None:
            return None
        return PlacedCamera(name=self.name, model=self.model, position=self.position, orientation=self.orientation)


@dataclass(frozen=True, eq=False)
class Verification:
    """The check of a cell as it was built.

    Attributes:
        frame: The URDF's root link, in which all poses are given.
        cameras: Every planned camera, in the plan's order.
        result: What `evaluate` gives for the poses found. None unless all were found and the cell has a volume.
        warnings: What needs the user's attention.
        comparisons: The frames of each camera beside the model, by the camera's name.
        inputs: The files that the cell was read from.
        has_requirements: Whether the cell has any, so that it needs a verdict to pass.
    """

    frame: str
    cameras: tuple[InstalledCamera, ...]
    result: Result | None
    warnings: tuple[str, ...]
    comparisons: Mapping[str, tuple[FrameComparison, ...]]
    inputs: tuple[Input, ...] = ()
    has_requirements: bool = False

    @property
    def passed(self) -> bool:
        """Whether every camera was located, and the poses found meet the cell's requirements, if it has any."""
        verdict = self.result.verdict if self.result else None
        return self.all_located and (verdict.passed if verdict else not self.has_requirements)

    @property
    def all_located(self) -> bool:
        """Whether the frames gave the pose of every camera."""
        return all(camera.located for camera in self.cameras)
