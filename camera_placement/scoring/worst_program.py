"""Sum up a placement's scores in alternative programs. Each figure is the worst that any program gives it."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, chain
from typing import Any, TypeVar

from camera_placement.model.figures import FIGURES
from camera_placement.model.proof import Proof
from camera_placement.model.record import Record
from camera_placement.model.result import Analysis, Metrics, ProgramScore, Score
from camera_placement.model.separation import Check, Separation, Verdict
from camera_placement.scoring.requirements import requirement_of
from camera_placement.scoring.terms import figure_of

_Record = TypeVar("_Record", bound=Record)


def worst_of(scores: Mapping[str, Score]) -> Score:
    """Return the score of a placement in all programs, given its score in each by the program's name."""
    first = next(iter(scores.values()))
    worst_value = figure_of(first.objective.kind).worst
    programs = [
        ProgramScore(
            name=name, objective=each.objective, metrics=each.metrics, analysis=each.analysis, verdict=each.verdict
        )
        for name, each in scores.items()
    ]
    return Score(
        cameras=first.cameras,
        objective=worst_value((each.objective for each in programs), key=lambda objective: objective.value),
        metrics=_worst([each.metrics for each in programs]),
        analysis=_worst_analysis({each.name: (each.metrics, each.analysis) for each in programs if each.analysis}),
        verdict=worst_verdict({each.name: each.verdict for each in programs}),
        programs=tuple(programs),
    )


def worst_verdict(verdicts: Mapping[str, Verdict | None]) -> Verdict | None:
    """Return a verdict with each check from the program that does worst in it, or None if the programs have none."""
    by_program = [[_in_program(check, name) for check in each.checks] for name, each in verdicts.items() if each]
    if not by_program:
        return None
    checks = tuple(_worst_check(same) for same in zip(*by_program, strict=True))
    assumptions = _all_of(each.assumptions for each in verdicts.values() if each)
    return Verdict(passed=all(check.passed for check in checks), checks=checks, assumptions=assumptions)


def _all_of(lists: Iterable[Iterable[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(chain.from_iterable(lists)))


def _in_program(check: Check, name: str) -> Check:
    case = f"in program '{name}'"
    worst_case = f"{case}, {check.worst_case}" if check.worst_case else case
    witness = check.witness and _of_program(check.witness, name)
    return check.model_copy(
        update={"worst_case": worst_case, "message": f"{case}, {check.message}", "witness": witness}
    )


def _worst_check(checks: Sequence[Check]) -> Check:
    worst = max(checks, key=_badness)
    # One program can prove a fail, but a pass needs them all.
    tried = [check for check in checks if not check.proved]
    if worst.passed and worst.proved and tried:
        return worst.model_copy(update={"proved": False, "message": f"{worst.message}; but {tried[0].message}"})
    return worst


def _badness(check: Check) -> tuple[bool, bool, float]:
    return not check.passed, check.value is None, requirement_of(check.name).figure.badness(check.value or 0.0)


def _worst(records: Sequence[_Record], **chosen: Any) -> _Record:
    """Return a record with the `chosen` fields, and with the worst of each other field."""
    keys = type(records[0]).model_fields.keys() - chosen.keys()
    fields = {key: _worst_field(key, [getattr(record, key) for record in records]) for key in keys}
    return records[0].model_copy(update=fields | chosen)


def _worst_field(key: str, values: Sequence[Any]) -> Any:
    known = [value for value in values if value is not None]
    if not known:
        return None
    if key in FIGURES:
        return FIGURES[key].worst(known)
    if key == "time_steps":
        return sum(known)
    if key.endswith("_by_step"):
        return tuple(chain.from_iterable(known))
    if key == "camera_lost":
        return tuple(map(_worst, zip(*known, strict=True)))
    if isinstance(known[0], Record):
        return _worst(known)
    if any(value != known[0] for value in known):
        raise KeyError(f"'{key}' differs between programs, but FIGURES does not say which is worse")
    return known[0]


def _worst_analysis(programs: Mapping[str, tuple[Metrics, Analysis]]) -> Analysis | None:
    if not programs:
        return None
    by_name = {name: analysis for name, (_, analysis) in programs.items()}
    analyses = list(by_name.values())
    _, with_largest_hull = max(programs.values(), key=lambda pair: pair[0].hull_m3)
    return _worst(
        analyses,
        hull_split=with_largest_hull.hull_split,  # so that it adds up to the worst hull
        blind_pockets=max((each.blind_pockets for each in analyses), key=lambda own: sum(p.volume_m3 for p in own)),
        separation=_worst_separation({name: each.separation for name, each in by_name.items() if each.separation}),
        proof=_worst_proof({name: each.proof for name, each in by_name.items() if each.proof}),
        warnings=merged_warnings({name: each.warnings for name, each in by_name.items()}),
    )


def _worst_proof(by_name: Mapping[str, Proof]) -> Proof | None:
    if not by_name:
        return None
    proofs = list(by_name.values())
    name, nearest = min(by_name.items(), key=lambda pair: pair[1].nearest_hiding_m)
    why_not_proved = next((each.why_not_proved for each in proofs if each.why_not_proved), None)
    return _worst(
        proofs,
        witness=nearest.witness and _of_program(nearest.witness, name),
        proved=why_not_proved is None,
        why_not_proved=why_not_proved,
        assumptions=_all_of(each.assumptions for each in proofs),
    )


def merged_warnings(by_program: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    """Return each warning that all programs share once, and every other after the name of its program."""
    merged = [
        text if all(text in others for others in by_program.values()) else f"in program '{name}', {text}"
        for name, own in by_program.items()
        for text in own
    ]
    return tuple(dict.fromkeys(merged))


def _worst_separation(by_name: Mapping[str, Separation]) -> Separation:
    separations = list(by_name.values())
    first_steps = accumulate((len(each.hiding_m3_by_step) for each in separations), initial=0)
    lines = [
        line.model_copy(update={"step": first + line.step})
        for each, first in zip(separations, first_steps, strict=False)
        for line in each.suspect_lines
    ]
    places = [_of_program(place, name) for name, each in by_name.items() for place in each.hiding_places]
    missed = [_of_program(each.worst_missed_reach, name) for name, each in by_name.items() if each.worst_missed_reach]
    unseen = [_of_program(each.worst_unseen_reach, name) for name, each in by_name.items() if each.worst_unseen_reach]
    shares = [each.speed_shares for each in separations if each.speed_shares]
    has_distances = any(each.no_distance_reason is None for each in separations)
    return _worst(
        [_with_distances(each) for each in separations] if has_distances else separations,
        suspect_lines=tuple(lines),
        hiding_places=tuple(sorted(places, key=lambda place: (place.distance_m is None, place.distance_m or 0))),
        worst_missed_reach=max(missed, key=lambda each: each.missed_m, default=None),
        worst_unseen_reach=max(unseen, key=lambda each: each.missed_m, default=None),
        speed_shares=min(shares, key=lambda each: each.seen, default=None),
    )


def _of_program(record: _Record, name: str) -> _Record:
    return record.model_copy(update={"program": name})


def _with_distances(separation: Separation) -> Separation:
    """Give a program that has no robot the horizon at each step, so that the lists of the others stay in step."""
    if separation.no_distance_reason is None:
        return separation
    horizons_m = (separation.horizon_m,) * len(separation.hiding_m3_by_step)
    lists = dict.fromkeys(["true_m_by_step", "seen_m_by_step", "empty_m_by_step"], horizons_m)
    return separation.model_copy(update=lists | {"no_distance_reason": None})
