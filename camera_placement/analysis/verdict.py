"""Judge a placement by the cell's requirements."""

from collections.abc import Callable, Mapping

from camera_placement.analysis.advice import advice_for
from camera_placement.analysis.cases import Case
from camera_placement.analysis.finding import Finding, find_in_surveys
from camera_placement.analysis.proving import Proofs
from camera_placement.analysis.reach.missed import find_missed_reach
from camera_placement.model.cell import Cell
from camera_placement.model.figures import written
from camera_placement.model.separation import Check, Verdict
from camera_placement.scoring.requirements import HidingDistance, Requirement, requirements_of
from camera_placement.scoring.survey import Survey

# By a requirement's key, what finds its worst value better than the surveys do.
_FINDERS: dict[str, Callable[[Requirement, Mapping[Case, Survey]], Finding]] = {
    "max_missed_reach": find_missed_reach,
}


def verdict_of(cell: Cell, surveys: Mapping[Case, Survey], proofs: Proofs) -> Verdict | None:
    """Return the verdict, given a survey of each of `required_cases`, or None if the cell has no requirements."""
    finders = _FINDERS | {HidingDistance.key: proofs.find}
    checks = []
    assumptions: list[str] = []
    for requirement in requirements_of(cell):
        if reason := requirement.why_unmeasurable:
            message = f"cannot be judged: {reason}"
            checks.append(Check(name=requirement.key, limit=requirement.limit, passed=False, message=message))
            continue
        finding = finders.get(requirement.key, find_in_surveys)(requirement, surveys)
        checks.append(_check(requirement, finding, surveys))
        assumptions += finding.assumptions
    if not checks:
        return None
    return Verdict(passed=all(check.passed for check in checks), checks=tuple(checks), assumptions=tuple(assumptions))


def _check(requirement: Requirement, finding: Finding, surveys: Mapping[Case, Survey]) -> Check:
    figure = requirement.figure
    limit = requirement.limit
    passed = figure.excess(finding.value, limit) <= 0
    return Check(
        name=requirement.key,
        limit=limit,
        value=finding.value,
        passed=passed,
        proved=finding.proved,
        worst_case=finding.case.words,
        time_s=finding.time_s,
        position=finding.position_m,
        witness=finding.witness,
        message=_message(requirement, finding),
        advice=() if passed else _advice(requirement, finding, surveys),
    )


def _message(requirement: Requirement, finding: Finding) -> str:
    message = f"{finding.sentence} ({requirement.figure.limit_text(requirement.limit)})"
    if finding.case.words is not None:
        message += f", {finding.case.words}"
    moment = [] if finding.time_s is None else [f"at {finding.time_s:.3g} s"]
    if finding.position_m is not None:
        moment.append(f"at {written(finding.position_m)}")
    if moment:
        message += f"; worst {', '.join(moment)}"
    return f"{message}; {finding.basis}"


def _advice(requirement: Requirement, finding: Finding, surveys: Mapping[Case, Survey]) -> tuple[str, ...]:
    advice = []
    if requirement.figure.excess(finding.planned_value, requirement.limit) <= 0:
        advice.append(f"It holds as planned, and fails only {finding.case.words}.")
    survey = surveys.get(finding.case) or next(iter(surveys.values()))  # A finder may come to a case of its own.
    return (*advice, *advice_for(requirement, finding, survey))
