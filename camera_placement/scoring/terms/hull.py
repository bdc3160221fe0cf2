"""Min Error: the volume of the visual hull (equations 8, 10 and 11 of the paper)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.model.figures import HULL
from camera_placement.scoring.probes.volume_probes import VoxelGroup, voxel_groups
from camera_placement.scoring.survey import Survey
from camera_placement.scoring.terms.term import Costs, Term
from camera_placement.visibility.overlap import count_bits, count_identical
from camera_placement.visibility.weighing import hull_weights


class Hull(Term):
    """The weighted volume that too few cameras see free, as the mean or the worst over the cell's own time steps."""

    figure = HULL

    def cost(self, survey: Survey) -> Costs:
        """Return that volume in cubic metres."""
        space = self.space
        grid = space.grid
        steps = space.cell.scene.time_steps
        if not space.uniform:
            return self._over_time_m3(hull_weights(survey.levels, steps, space.weights, space.overlaps(self.overlap)))

        shared = survey.levels[(self.overlap or space.config.overlap) - 1]
        if space.cell.scene.program_by_step:
            return self._over_time_m3(grid.count - count_identical(shared, steps))
        if space.config.over_time == "worst":
            return grid.volume_m3 * (grid.count - int(count_identical(shared, steps).min())) / grid.count
        if survey.layout.time_steps == steps:  # Every bit counts, so they need not be told apart.
            identical = steps * count_bits(shared.always) + count_bits(shared.words)
        else:
            identical = int(count_identical(shared, steps).sum())
        return grid.volume_m3 * (steps * grid.count - identical) / (steps * grid.count)

    def probes(self) -> Iterator[VoxelGroup]:
        """Return every voxel that has a weight, to be seen free. A worst step is estimated by the mean."""
        space = self.space
        return voxel_groups(space, space.weights, space.overlaps(self.overlap), self.factor, at_steps=True)

    def _over_time_m3(self, weights_by_step: NDArray[Any]) -> NDArray[np.float64]:
        steps = self.steps(self.space.cell)
        return self.space.grid.voxel_m3 * self.space.over_time(weights_by_step[steps], steps)
