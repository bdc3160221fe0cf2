"""Judge a placement's surveys by the cell's requirements."""

from collections.abc import Mapping

from camera_placement.analysis.advice import advice_for
from camera_placement.analysis.cases import Case
from camera_placement.model.cell import Cell
from camera_placement.model.figures import written
from camera_placement.model.separation import Check, Verdict
from camera_placement.scoring.requirements import Requirement, requirements_of
from camera_placement.scoring.survey import Survey


def verdict_of(cell: Cell, surveys: Mapping[Case, Survey]) -> Verdict | None:
    """Return the verdict, given a survey of each of `required_cases`, or None if the cell has no requirements."""
    checks = tuple(_check(requirement, surveys) for requirement in requirements_of(cell))
    return Verdict(passed=all(check.passed for check in checks), checks=checks) if checks else None


def _check(requirement: Requirement, surveys: Mapping[Case, Survey]) -> Check:
    figure = requirement.figure
    limit = requirement.limit
    reason = requirement.why_unmeasurable
    if reason is not None:
        return Check(name=requirement.key, limit=limit, passed=False, message=f"cannot be judged: {reason}")

    values = {case: float(figure.worst(requirement.values(survey))) for case, survey in surveys.items()}
    worst_case = figure.worst(values, key=values.__getitem__)
    survey = surveys[worst_case]
    passed = figure.excess(values[worst_case], limit) <= 0

    index, position_m = requirement.worst_moment(survey)
    time_s = None if position_m is None else float(survey.times_s[index])
    message = f"{requirement.sentence(values[worst_case])} ({figure.limit_text(limit)})"
    if worst_case.words is not None:
        message += f", {worst_case.words}"
    if position_m is not None:
        message += f"; worst at {time_s:.3g} s, at {written(position_m)}"

    advice = []
    if not passed:
        planned = next(iter(surveys))
        if figure.excess(values[planned], limit) <= 0:
            advice.append(f"It holds as planned, and fails only {worst_case.words}.")
        advice += advice_for(requirement, worst_case, survey, position_m)
    return Check(
        name=requirement.key,
        limit=limit,
        value=values[worst_case],
        passed=passed,
        worst_case=worst_case.words,
        time_s=time_s,
        position=position_m,
        message=message,
        advice=tuple(advice),
    )
