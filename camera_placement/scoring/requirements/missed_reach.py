"""A person may not be much nearer to the robot than the cameras report."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from camera_placement.model.figures import MISSED_REACH
from camera_placement.scene.scene import Role
from camera_placement.scoring.probes.probe_run import ProbeRun
from camera_placement.scoring.probes.separation_probes import SeparationProbes
from camera_placement.scoring.requirements.requirement import Requirement, Values
from camera_placement.scoring.survey import Survey


class MissedReach(Requirement):
    """The largest of seen - true, for the cell's own people. The verdict judges it in `analysis/reach/`."""

    key = "max_missed_reach"
    figure = MISSED_REACH
    needs = (Role.ROBOT, Role.PERSON)
    hints = (
        "An arm also goes unnoticed if it is thinner than a pixel, or if less than `analysis.least_volume` shows.",
    )

    def values(self, survey: Survey) -> Values:
        # An arm in plain view can fall between the voxels' centres. A search should not chase that luck.
        missed_m = survey.missed_m
        for index in np.flatnonzero(missed_m > self.limit).tolist():
            if not self._is_out_of_sight(survey, index, missed_m[index]):
                missed_m[index] = 0
        return missed_m

    def sentence(self, value: float) -> str:
        return f"a person is up to {self.figure.text(value)} nearer than reported"

    def probes(self, near_robot: SeparationProbes, urgency: float) -> Iterator[ProbeRun]:
        return near_robot.against_missed_reach(urgency)

    def _is_out_of_sight(self, survey: Survey, index: int, missed_m: float) -> bool:
        """Return whether any of the person, within so far of their nearest point, is where the cameras see nothing."""
        gauge = survey.space.gauge()
        step = int(survey.steps[index])
        if step not in self._voxels_of_people:
            grid = survey.space.grid
            points_m = gauge.moments.surface.people_points_m(step)
            voxels = (
                np.floor((points_m - grid.min_m) / grid.voxel_size_m).astype(int).clip(0, np.subtract(grid.shape, 1))
            )
            gaps_m = np.linalg.norm(points_m - np.array(survey.true[index].point_m), axis=1)
            order = np.argsort(gaps_m)
            nearest = order[np.unique(np.ravel_multi_index(tuple(voxels[order].T), grid.shape), return_index=True)[1]]
            self._voxels_of_people[step] = voxels[nearest], gaps_m[nearest]
        voxels, gaps_m = self._voxels_of_people[step]
        hull = gauge.empty_hull(survey.levels, survey.layout, index, step)
        return bool(survey.layout.voxels_at(hull, tuple(voxels[gaps_m <= missed_m].T)).any())

    @cached_property
    def _voxels_of_people(self) -> dict[int, tuple[NDArray[np.int64], Values]]:
        """By time step, the voxels that people touch, and how far each is from their nearest point."""
        return {}
