"""A person may not be much nearer to the robot than the cameras report."""

from collections.abc import Iterator

from camera_placement.model.figures import MISSED_REACH
from camera_placement.scene.queries.face_tree import Vector
from camera_placement.scene.scene import Role
from camera_placement.scoring.probes.probe_run import ProbeRun
from camera_placement.scoring.probes.separation_probes import SeparationProbes
from camera_placement.scoring.requirements.requirement import Requirement, Values
from camera_placement.scoring.survey import Survey


class MissedReach(Requirement):
    """The largest of seen - true, for the cell's own people."""

    key = "max_missed_reach"
    figure = MISSED_REACH
    needs = (Role.ROBOT, Role.PERSON)
    hints = ("An arm that is thin beside the voxels can go unnoticed: try a smaller `volume.voxel_size`.",)

    def values(self, survey: Survey) -> Values:
        return survey.missed_m

    def sentence(self, value: float) -> str:
        return f"a person is up to {self.figure.text(value)} nearer than reported"

    def probes(self, near_robot: SeparationProbes, urgency: float) -> Iterator[ProbeRun]:
        return near_robot.against_missed_reach(urgency)

    def worst_moment(self, survey: Survey) -> tuple[int, Vector | None]:
        index = int(survey.missed_m.argmax())
        return index, survey.true[index].point_m if survey.missed_m[index] else None
