"""A placement's key figures in words, for any table that sets placements side by side."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from camera_placement.model.cell import Cell
from camera_placement.model.figures import (
    COVERED,
    COVERED_SHARE,
    HIDDEN_THICKNESS,
    HIDING_DISTANCE,
    HULL,
    MISSED_REACH,
    SEPARATION_ERROR,
    SPEED_SHARE,
    UNSEEN_REACH,
    Figure,
)
from camera_placement.model.nearest_hiding import nearest_hiding
from camera_placement.model.result import Analysis, Score
from camera_placement.model.separation import SpeedShares
from camera_placement.scene.scene import Role
from camera_placement.scoring.requirements import requirement_of
from camera_placement.scoring.terms import objective_figure

_SMALLEST_HOUSING_M = 0.03


def crowding(score: Score) -> str:
    """A sentence on the first two cameras whose housings would collide; empty if there are none."""
    for first, second in combinations(score.cameras, 2):
        gap_m = math.dist(first.position, second.position)
        if gap_m < _SMALLEST_HOUSING_M:
            return (
                f"'{first.name}' and '{second.name}' are {1000 * gap_m:.0f} mm apart, too near to mount; "
                "`constraints.min_spacing` keeps cameras apart"
            )
    return ""


def speed_cost(shares: SpeedShares) -> str:
    """A sentence on what the cameras do to the robot's speed."""
    kept_share = min(shares.seen / shares.ideal, 1) if shares.ideal else 1.0
    return (
        f"These cameras cost {100 - int(SPEED_SHARE.number(kept_share))}% of the robot's speed: it may use "
        f"{SPEED_SHARE.text(shares.seen)} of its programmed speed, against {SPEED_SHARE.text(shares.ideal)} with an "
        f"ideal sensor, and {SPEED_SHARE.text(shares.empty)} with nobody in the cell"
    )


def headlines(score: Score, cell: Cell) -> dict[Figure, float]:
    """Return the figures that bear on safety. The verdict's stand in for the plan's, being finer or of a worse case."""
    values: dict[Figure, float | None] = {}
    analysis = score.analysis
    if analysis is not None and analysis.separation is not None:
        denser = analysis.separation.denser_steps  # They include the cell's own.
        nearest = nearest_hiding(analysis, score.verdict)
        values[HIDING_DISTANCE] = denser.nearest_hiding_m if nearest is None else nearest.distance_m
        if cell.scene.names(Role.PERSON):  # With nobody there, a missed reach of 0 would say nothing.
            values |= {MISSED_REACH: denser.missed_reach_m, SEPARATION_ERROR: denser.error_m}
        values[UNSEEN_REACH] = analysis.separation.unseen_reach_m
    values[COVERED_SHARE] = None if analysis is None else analysis.covered_share

    known = {figure: value for figure, value in values.items() if value is not None}
    for check in score.verdict.checks if score.verdict else ():
        figure = requirement_of(check.name).figure
        if check.value is not None:
            known[figure] = check.value
    return known


def faults_in(figure: Figure, score: Score, cell: Cell) -> str:
    """Return the faults that a figure of `headlines` allows for, to follow its name. It is empty for the plan's."""
    config = cell.setup.requirements
    faults = ["a camera lost"] * bool(config.cameras_lost) + ["a mounting error"] * config.mounting_error
    checks = score.verdict.checks if score.verdict else ()
    is_judged = any(requirement_of(check.name).figure == figure and check.value is not None for check in checks)
    return f", with {' and '.join(faults)}" if faults and is_judged else ""


def assumed(score: Score) -> tuple[str, ...]:
    """Return what the nearest hiding place takes for granted."""
    proof = score.analysis and score.analysis.proof
    return (score.verdict.assumptions if score.verdict else ()) or (proof.assumptions if proof else ())


def figure_rows(columns: Sequence[Mapping[str, str]]) -> list[tuple[str, list[str]]]:
    """Each label of some `key_figures`, with its figure in each of them. That is empty where one lacks it."""
    labels = dict.fromkeys(label for column in sorted(columns, key=len, reverse=True) for label in column)
    return [(label, [column.get(label, "") for column in columns]) for label in labels]


def program_rows(score: Score, cell: Cell) -> list[tuple[str, list[str]]]:
    """The `figure_rows` of a score's programs."""
    names = [program.name for program in score.programs or ()]
    return figure_rows([key_figures(score.program(name), cell.program(name)) for name in names])


def key_figures(score: Score, cell: Cell) -> dict[str, str]:
    """Each figure by its label, in the order in which to show them."""
    analysis = score.analysis
    rows = {} if score.verdict is None else {"requirements": "pass" if score.verdict.passed else "fail"}
    if analysis is not None:
        rows |= _safety_rows(score, analysis, cell)

    volumes = {HULL: score.metrics.hull_m3, COVERED: score.metrics.covered_m3}
    objective = objective_figure(cell.setup.objective)
    if not math.isclose(score.objective.value, volumes.get(objective, math.nan), abs_tol=1e-6):
        rows[f"objective: {objective.label}"] = objective.number(score.objective.value)
    rows |= {figure.label: figure.number(value) for figure, value in volumes.items()}
    return rows if analysis is None else rows | _hull_rows(analysis)


def _safety_rows(score: Score, analysis: Analysis, cell: Cell) -> dict[str, str]:
    values = headlines(score, cell)
    rows = _hiding_rows(score, analysis, cell, values.pop(HIDING_DISTANCE, None))
    rows |= {_label(figure, faults_in(figure, score, cell)): figure.number(value) for figure, value in values.items()}
    pockets = "that can hide a person" if analysis.proof is None else "of a person's size, sampled"
    return rows | {f"blind pockets {pockets}": str(len(analysis.blind_pockets))}


def _hiding_rows(score: Score, analysis: Analysis, cell: Cell, nearest_m: float | None) -> dict[str, str]:
    separation = analysis.separation
    proof = analysis.proof
    if separation is None:
        return {}
    rows = {"places that can hide a person": str(len(separation.hiding_places))} if proof is None else {}
    if nearest_m is None:
        return rows

    faults = faults_in(HIDING_DISTANCE, score, cell)
    rows[_label(HIDING_DISTANCE, faults)] = HIDING_DISTANCE.number(nearest_m, separation.horizon_m)

    is_bound = proof is not None and faults and cell.setup.requirements.cameras_lost
    losses = [] if is_bound else [(lost.denser_steps or lost).nearest_hiding_m or 0 for lost in separation.camera_lost]
    sampled = "" if is_bound or proof is None else ", sampled"
    if_lost_m = min([nearest_m, *losses])
    rows[f"the same, worst camera lost{sampled} (m)"] = HIDING_DISTANCE.number(if_lost_m, separation.horizon_m)

    if nearest := nearest_hiding(analysis, score.verdict):
        rows["the nearest hiding place is proved"] = "yes" if nearest.proved else "no"
    if proof is not None:
        within = f" within {proof.within_m:g} m" + ", as planned" * bool(faults)
        rows[_label(HIDDEN_THICKNESS, within)] = HIDDEN_THICKNESS.number(proof.hidden_thickness_m)
    return rows


def _label(figure: Figure, after_name: str) -> str:
    return replace(figure, name=figure.name + after_name).label


def _hull_rows(analysis: Analysis) -> dict[str, str]:
    split = analysis.hull_split
    error = analysis.mounting_error
    off = f"{1000 * error.position_error:g} mm and {error.angle_error_deg:g} deg"
    hulls_m3 = {
        "hull in solid structure": split.structure_m3,
        "hull in robots and people": split.moving_m3,
        "hull in blind space": split.blind_m3,
        "hull in excess around them": split.excess_m3,
        "hull, conservative": analysis.conservative.hull_m3,
        f"hull at {analysis.denser_steps.time_steps} time steps": analysis.denser_steps.hull_m3,
        f"hull, mounted {off} off": error.worst.hull_m3,
        "hull, worst camera lost": max(lost.hull_m3 for lost in analysis.camera_lost),
    }
    return {f"{name} ({HULL.unit})": HULL.number(hull_m3) for name, hull_m3 in hulls_m3.items()}


def objective_text(cell: Cell, value: float) -> str:
    """A value of the cell's objective with its name and unit, such as "hull 1.250 m3"."""
    figure = objective_figure(cell.setup.objective)
    return f"{figure.name} {figure.text(value)}"
