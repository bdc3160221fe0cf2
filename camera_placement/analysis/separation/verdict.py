"""Judge a placement's surveys by the cell's requirements."""

import math
from collections.abc import Sequence

from camera_placement.analysis.separation.advice import advice_for, written
from camera_placement.analysis.separation.survey import Survey, Surveyor
from camera_placement.config.requirements import (
    MAX_MISSED_REACH,
    MAX_SEPARATION_ERROR,
    MIN_COVERED_SHARE,
    MIN_HIDING_DISTANCE,
)
from camera_placement.model.separation import Check, Verdict
from camera_placement.scene.queries.face_tree import Vector
from camera_placement.scoring.requirements import excess, figures, why_unmeasurable


def verdict_of(surveyor: Surveyor, surveys: Sequence[Survey]) -> Verdict:
    """Return the verdict, given a survey of each case in which the requirements must hold. The plan comes first."""
    limits = surveyor.simulator.cell.setup.requirements.limits
    checks = tuple(_check(surveyor, surveys, key, limit) for key, limit in limits.items())
    return Verdict(passed=all(check.passed for check in checks), checks=checks)


def _check(surveyor: Surveyor, surveys: Sequence[Survey], key: str, limit: float) -> Check:
    reason = why_unmeasurable(key, surveyor.simulator.cell.scene)
    if reason is not None:
        return Check(name=key, limit=limit, passed=False, message=f"cannot be judged: {reason}")

    values_by_case = [figures(key, survey.distances(), survey.covered_share) for survey in surveys]
    excess_by_case = [excess(key, limit, values) for values in values_by_case]
    worst = max(range(len(surveys)), key=lambda case: excess_by_case[case].max())
    survey = surveys[worst]
    value = float(values_by_case[worst][excess_by_case[worst].argmax()])
    passed = bool(excess_by_case[worst].max() <= 0)

    step, position_m = _worst_moment(key, survey)
    time_s = None if position_m is None else float(surveyor.times_s[step])
    message = _figure_in_words(key, value, limit, surveyor.gauge.horizon_m)
    if survey.case is not None:
        message += f", {survey.case}"
    if position_m is not None:
        message += f"; worst at {time_s:.3g} s, at {written(position_m)}"

    holds_as_planned = bool(excess_by_case[0].max() <= 0)
    return Check(
        name=key,
        limit=limit,
        value=value,
        passed=passed,
        worst_case=survey.case,
        time_s=time_s,
        position=position_m,
        message=message,
        advice=() if passed else tuple(advice_for(surveyor, survey, key, limit, position_m, holds_as_planned)),
    )


def _worst_moment(key: str, survey: Survey) -> tuple[int, Vector | None]:
    """Return the step at which a figure is worst, and the place to blame, if there is one."""
    distances = survey.distances()
    if key == MIN_HIDING_DISTANCE:
        step = int(distances.empty_m.argmin())
        return step, survey.empty[step].point_m
    if key == MAX_MISSED_REACH:
        step = int(distances.missed_m.argmax())
        return step, survey.true[step].point_m if distances.missed_m[step] else None
    if key == MAX_SEPARATION_ERROR:
        step = int(distances.errors_m.argmax())
        return step, min(survey.true[step], survey.seen[step], key=lambda gap: gap.distance_m).point_m
    return 0, None


def _figure_in_words(key: str, value: float, limit: float, horizon_m: float) -> str:
    """Figures are rounded towards the worse side, so that a near miss does not read as the limit."""
    if key == MIN_COVERED_SHARE:
        return (
            f"{math.floor(round(value * 1e4, 6)) / 100:.2f}% of the free space is seen (at least {100 * limit:.10g}%)"
        )
    if key == MIN_HIDING_DISTANCE and value >= horizon_m:
        return f"nobody can hide within {horizon_m:g} m of the robot (at least {limit:g} m)"
    if key == MIN_HIDING_DISTANCE:
        return (
            f"a person can hide {math.floor(round(value * 1e3, 6)) / 1e3:.3f} m from the robot (at least {limit:g} m)"
        )

    rounded_up_m = math.ceil(round(value * 1e3, 6)) / 1e3
    if key == MAX_MISSED_REACH:
        return f"a person is up to {rounded_up_m:.3f} m nearer than reported (at most {limit:g} m)"
    return f"the reported distance is {rounded_up_m:.3f} m off on average (at most {limit:g} m)"
