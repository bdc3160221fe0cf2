"""No place that can hide a person may be near the robot."""

from collections.abc import Iterator

from camera_placement.model.figures import HIDING_DISTANCE
from camera_placement.model.separation import HidingPlace
from camera_placement.scene.queries.face_tree import Vector
from camera_placement.scene.scene import Role
from camera_placement.scoring.hiding_places import hiding_places
from camera_placement.scoring.probes.probe_run import ProbeRun
from camera_placement.scoring.probes.separation_probes import SeparationProbes
from camera_placement.scoring.requirements.requirement import Requirement, Values
from camera_placement.scoring.survey import Survey, distances_m

_METRES_PER_HIDING_M3 = 0.5


class HidingDistance(Requirement):
    """The least distance from the robot to a hiding place, with nobody in the cell."""

    key = "min_hiding_distance"
    figure = HIDING_DISTANCE
    needs = (Role.ROBOT,)

    def values(self, survey: Survey) -> Values:
        return distances_m(survey.empty)

    def sentence(self, value: float) -> str:
        horizon_m = self.cell.setup.analysis.horizon
        if value >= horizon_m:
            return f"nobody can hide within {horizon_m:g} m of the robot"
        return f"a person can hide {self.figure.text(value)} from the robot"

    def probes(self, near_robot: SeparationProbes, urgency: float) -> Iterator[ProbeRun]:
        return near_robot.against_hiding(self.limit, urgency)

    def worst_moment(self, survey: Survey) -> tuple[int, Vector | None]:
        index = int(self.values(survey).argmin())
        return index, survey.empty[index].point_m

    def to_fence(self, survey: Survey) -> list[HidingPlace]:
        return [place for place in hiding_places(survey) if (place.distance_m or 0) < self.limit]

    def shortfall_m(self, survey: Survey) -> float:
        # The distance stays as it is until a place is wholly gone. Its volume shrinks on the way there.
        too_near_m3 = sum(
            survey.space.gauge().near_m3(survey.hiding(index), step, self.limit)
            for index, step in enumerate(survey.steps.tolist())
            if survey.empty[index].distance_m < self.limit
        )
        return super().shortfall_m(survey) + _METRES_PER_HIDING_M3 * too_near_m3 / len(survey.steps)
