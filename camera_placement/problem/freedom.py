"""One camera's variables, and the pose that they stand for."""

from dataclasses import dataclass

import numpy as np

from camera_placement.config.cameras import CameraConfig
from camera_placement.config.setup import Setup
from camera_placement.problem.base import Variables
from camera_placement.problem.mounts import BoxMount
from camera_placement.vision.grid import VoxelGrid
from camera_placement.vision.pose import CameraPose, aim_deg


@dataclass(frozen=True)
class Freedom:
    """What the solver may choose for a camera. Cameras with equal Freedom can be swapped.

    The variables lie between 0 and 1: those of the mount, then pan and tilt unless they are given. Pan is measured
    from the bearing of the volume's centre, so a camera that moves keeps facing the cell, and the seam at
    180 degrees lies where it faces away.
    """

    model: str
    mount: BoxMount
    look_at_m: tuple[float, float, float] | None
    pan_deg: float | None
    tilt_deg: float | None
    roll_deg: float
    grid: VoxelGrid

    @classmethod
    def of(cls, camera: CameraConfig, setup: Setup, grid: VoxelGrid) -> "Freedom":
        """The freedom that an entry of `cameras` leaves."""
        if camera.position is None:
            box = setup.mounts[str(camera.mount)].box
            mount = BoxMount(box.min, box.max)
        else:
            mount = BoxMount(camera.position, camera.position)
        return cls(camera.model, mount, camera.look_at, camera.pan_deg, camera.tilt_deg, camera.roll_deg, grid)

    @property
    def dimension(self) -> int:
        """How many variables there are; 0 for a fixed camera."""
        return self.mount.dimension + self._free_pan + self._free_tilt

    def pose(self, variables: Variables) -> CameraPose:
        """The pose that the variables stand for."""
        position_m = self.mount.position_m(variables[: self.mount.dimension])
        if self.look_at_m is not None:
            return CameraPose.looking_at(position_m, self.look_at_m)
        pan_deg, tilt_deg = self.pan_deg, self.tilt_deg
        if pan_deg is None:
            pan_deg = aim_deg(position_m, self.grid.centre_m)[0] + 360 * (variables[self.mount.dimension] - 0.5)
        if tilt_deg is None:
            lowest, highest = self._tilt_range_deg
            tilt_deg = lowest + (highest - lowest) * variables[-1]
        return CameraPose.from_angles(position_m, pan_deg, tilt_deg, self.roll_deg)

    def aimed(self, place: Variables, pan_deg: float, tilt_deg: float) -> Variables:
        """The variables at a place on the mount, with the aim as near to the given one as is allowed."""
        bearing_deg = aim_deg(self.mount.position_m(place), self.grid.centre_m)[0]
        lowest, highest = self._tilt_range_deg
        pan = [((pan_deg - bearing_deg) / 360 + 0.5) % 1] * self._free_pan
        tilt = [(tilt_deg - lowest) / (highest - lowest)] * self._free_tilt
        return np.clip([*place, *pan, *tilt], 0.0, 1.0)

    def facing_centre(self, place: Variables) -> Variables:
        """The variables at a place on the mount, aimed at the volume's centre."""
        return self.aimed(place, *aim_deg(self.mount.position_m(place), self.grid.centre_m))

    def nearest(self, pose: CameraPose) -> Variables:
        """The variables of the allowed pose that is nearest to `pose`."""
        return self.aimed(self.mount.nearest(pose.position_m), *pose.angles_deg[:2])

    def per_unit(self, metres: float, degrees: float) -> Variables:
        """How much each variable changes when the camera moves or turns by so much."""
        lowest, highest = self._tilt_range_deg
        turns = [degrees / 360] * self._free_pan + [degrees / (highest - lowest)] * self._free_tilt
        return np.array([*(metres / self.mount.spans_m), *turns])

    @property
    def _free_pan(self) -> bool:
        return self.look_at_m is None and self.pan_deg is None

    @property
    def _free_tilt(self) -> bool:
        return self.look_at_m is None and self.tilt_deg is None

    @property
    def _tilt_range_deg(self) -> tuple[float, float]:
        """A camera that is always above the volume gains nothing by looking up, nor one below by looking down."""
        above, below = self.mount.min_m[2] >= self.grid.max_m[2], self.mount.max_m[2] <= self.grid.min_m[2]
        return (0 if above else -90), (0 if below else 90)
