"""Max Coverage: the volume that enough cameras can detect (equations 7 and 10 of the paper)."""

from collections.abc import Iterator

import numpy as np

from camera_placement.model.cell import Cell
from camera_placement.model.figures import COVERED
from camera_placement.scoring.probes.volume_probes import VoxelGroup, voxel_groups
from camera_placement.scoring.survey import Survey
from camera_placement.scoring.terms.term import Term
from camera_placement.scoring.watched_space import Steps
from camera_placement.visibility.overlap import count_bits
from camera_placement.visibility.weighing import uncovered_weight


class Coverage(Term):
    """The cost is the weighted volume that too few cameras can detect. Users are shown the rest."""

    figure = COVERED

    @staticmethod
    def steps(cell: Cell) -> Steps:
        """Return no step, as nothing that moves changes what is detectable."""
        return np.arange(0)

    def cost(self, survey: Survey) -> float:
        """Return the volume that is not covered, in cubic metres."""
        space = self.space
        grid = space.grid
        if not space.uniform:
            return grid.voxel_m3 * uncovered_weight(survey.levels, space.weights, space.overlaps(self.overlap))
        shared = survey.levels[(self.overlap or space.config.overlap) - 1]
        return grid.volume_m3 * (grid.count - count_bits(shared.detectable)) / grid.count

    def probes(self) -> Iterator[VoxelGroup]:
        """Return every voxel that has a weight, to be detected."""
        space = self.space
        return voxel_groups(space, space.weights, space.overlaps(self.overlap), self.factor, at_steps=False)

    def value(self, cost: float) -> float:
        """Return the volume that is covered. Without weights, it is `Metrics.covered_m3` to the last digit."""
        grid = self.space.grid
        if not self.space.uniform:
            return self.space.total_m3 - cost
        return grid.volume_m3 * (grid.count - round(cost / grid.voxel_m3)) / grid.count
