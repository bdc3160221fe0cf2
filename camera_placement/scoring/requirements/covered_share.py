"""The cameras must see enough of the free space."""

from collections.abc import Iterator

import numpy as np

from camera_placement.model.figures import COVERED_SHARE
from camera_placement.model.result import BlindPocket
from camera_placement.scoring.hiding_places import extents_of
from camera_placement.scoring.probes.separation_probes import SeparationProbes
from camera_placement.scoring.probes.volume_probes import VoxelGroup, voxel_groups
from camera_placement.scoring.requirements.requirement import Requirement, Values
from camera_placement.scoring.survey import Survey

_URGENCIES_IF_NONE_IS_SEEN = 5


class CoveredShare(Requirement):
    """The share of the weighted free space that enough cameras can detect."""

    key = "min_covered_share"
    figure = COVERED_SHARE
    at_each_step = False
    metres_per_unit = 10  # Missing 1% of the coverage is as bad as missing a distance by 10 cm.

    def values(self, survey: Survey) -> Values:
        return np.array([survey.covered_share])

    def sentence(self, value: float) -> str:
        return f"{self.figure.text(value)} of the free space is seen"

    def probes(self, near_robot: SeparationProbes, urgency: float) -> Iterator[VoxelGroup]:
        space = near_robot.space
        overlaps = space.overlaps() + np.uint8(self.cell.setup.requirements.cameras_lost)
        cost_per_m3 = _URGENCIES_IF_NONE_IS_SEEN * urgency / space.total_m3
        return voxel_groups(space, space.free_weights, overlaps, cost_per_m3, at_steps=False)

    def to_fence(self, survey: Survey) -> tuple[BlindPocket, ...]:
        return extents_of(survey.blind, survey.space.grid)
