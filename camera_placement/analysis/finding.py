"""Find a requirement's worst value among the cases that it must hold in."""

from collections.abc import Mapping
from typing import NamedTuple

from camera_placement.analysis.cases import Case
from camera_placement.model.proof import Witness
from camera_placement.scene.queries.face_tree import Vector
from camera_placement.scoring.requirements import Requirement
from camera_placement.scoring.survey import Survey


class Finding(NamedTuple):
    """The worst value of a requirement's figure, and how it came about.

    Attributes:
        value: That value, in the figure's unit.
        planned_value: The value with the cameras as planned.
        case: The case in which it is worst.
        sentence: What the value means. The check adds the limit, the case, the time and the place.
        basis: What the value rests on, such as "tried at 61 time steps". It ends the check's message.
        time_s: When it is worst, if it has a time.
        position_m: Where, in the world, if it has a place.
        proved: Whether the value is a bound. If not, it is only the worst that was tried.
        witness: A hidden body that shows the value to be no lower than it must be.
        assumptions: What a bound takes for granted.
    """

    value: float
    planned_value: float
    case: Case
    sentence: str
    basis: str
    time_s: float | None = None
    position_m: Vector | None = None
    proved: bool = False
    witness: Witness | None = None
    assumptions: tuple[str, ...] = ()


def find_in_surveys(requirement: Requirement, surveys: Mapping[Case, Survey]) -> Finding:
    """Return the worst value that the survey of any case has. The plan's survey comes first."""
    figure = requirement.figure
    values = {case: float(figure.worst(requirement.values(survey))) for case, survey in surveys.items()}
    case = figure.worst(values, key=values.__getitem__)
    survey = surveys[case]
    index, position_m = requirement.worst_moment(survey)
    steps = f"at {len(survey.steps)} time steps, " if requirement.at_each_step else ""
    voxels = "on whole voxels" if survey.layout.conservative else "at the voxels' centres"
    return Finding(
        value=values[case],
        planned_value=next(iter(values.values())),
        case=case,
        sentence=requirement.sentence(values[case]),
        basis=f"tried {steps}{voxels}",
        time_s=None if position_m is None else float(survey.times_s[index]),
        position_m=position_m,
    )
