"""The reported distance may not be far off on average."""

from collections.abc import Iterable

import numpy as np

from camera_placement.model.figures import SEPARATION_ERROR
from camera_placement.scene.queries.face_tree import Vector
from camera_placement.scene.scene import Role
from camera_placement.scoring.probes.probe_run import ProbeRun
from camera_placement.scoring.probes.separation_probes import SeparationProbes
from camera_placement.scoring.requirements.requirement import Requirement, Values
from camera_placement.scoring.survey import Survey


class SeparationError(Requirement):
    """The mean of |seen - true| over each program."""

    key = "max_separation_error"
    figure = SEPARATION_ERROR
    needs = (Role.ROBOT,)

    def values(self, survey: Survey) -> Values:
        return np.array([errors_m.mean() for errors_m in survey.space.by_program(survey.errors_m, survey.steps)])

    def sentence(self, value: float) -> str:
        return f"the reported distance is {self.figure.text(value)} off on average"

    def probes(self, near_robot: SeparationProbes, urgency: float) -> Iterable[ProbeRun]:
        setup = self.cell.setup
        objective_has_them = any(term.kind == "separation" for term in setup.objective.summands)
        if objective_has_them and not setup.requirements.cameras_lost:
            return ()
        return near_robot.against_error(urgency)

    def worst_moment(self, survey: Survey) -> tuple[int, Vector | None]:
        index = int(survey.errors_m.argmax())
        return index, min(survey.true[index], survey.seen[index], key=lambda gap: gap.distance_m).point_m
