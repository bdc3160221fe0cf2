"""The objectives (section IV-D): from the cameras' views to one number."""

from collections.abc import Sequence

from camera_placement.config.search import ObjectiveConfig
from camera_placement.vision.grid import VoxelGrid
from camera_placement.vision.overlap import count_bits, shared_bits
from camera_placement.vision.view import Layout, View


class Objective:
    """Min Error or Max Coverage, both as a *cost* to minimise: the hull, or the volume not covered."""

    def __init__(self, config: ObjectiveConfig, grid: VoxelGrid, time_steps: int) -> None:
        self.overlap, self._hull = config.overlap, config.kind == "hull"
        self.layout = Layout(grid, time_steps if self._hull else 0, coverage=not self._hull)
        self._bits = grid.count * (time_steps if self._hull else 1)

    def cost_m3(self, views: Sequence[View]) -> float:
        """The cost of a placement's views."""
        missing = self._bits - count_bits(shared_bits(views, self.layout, self.overlap))
        return self.layout.grid.volume_m3 * missing / self._bits

    def value_m3(self, cost_m3: float) -> float:
        """The figure that users see for a cost."""
        return cost_m3 if self._hull else self.layout.grid.volume_m3 - cost_m3
