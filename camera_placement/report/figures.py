"""A placement's key figures in words, for any table that sets placements side by side."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

from camera_placement.model.result import ProgramScore, Score
from camera_placement.model.separation import Separation, SpeedShares

_SMALLEST_HOUSING_M = 0.03


def seen_percent(covered_share: float) -> str:
    """The share of free space that is seen. It is rounded down, so that 100% means all of it."""
    return f"{int(covered_share * 1e4) / 100:.2f}%"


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


def objective_unit(kind: str) -> str:
    """The unit of an objective's value. A combined objective may add metres to cubic metres, and so has none."""
    return {"separation": "m", "combined": ""}.get(kind, "m3")


def speed_cost(shares: SpeedShares) -> str:
    """A sentence on what the cameras do to the robot's speed."""
    lost_share = max(1 - shares.seen / shares.ideal, 0) if shares.ideal else 0.0
    return (
        f"These cameras cost {lost_share:.0%} of the robot's speed: it may use {shares.seen:.0%} of its programmed "
        f"speed, against {shares.ideal:.0%} with an ideal sensor, and {shares.empty:.0%} with nobody in the cell"
    )


def hiding_distance(distance_m: float, horizon_m: float) -> str:
    """How near a person can hide, in metres. It is rounded down."""
    return f"over {horizon_m:g}" if distance_m >= horizon_m else f"{math.floor(distance_m * 100) / 100:.2f}"


def _separation_figures(separation: Separation | None) -> dict[str, str]:
    if separation is None:
        return {}
    figures = {"places that can hide a person": str(len(separation.hiding_places))}
    # The denser steps include the cell's own, so the figures that bear on safety are taken from them.
    denser = separation.denser_steps
    if denser.nearest_hiding_m is None:
        return figures
    # Losses are tried at fewer steps, but no place is gone because a camera is.
    nearest_if_lost_m = min(denser.nearest_hiding_m, *(lost.nearest_hiding_m or 0 for lost in separation.camera_lost))
    return figures | {
        "nearest of them to the robot (m)": hiding_distance(denser.nearest_hiding_m, separation.horizon_m),
        "the same, worst camera lost (m)": hiding_distance(nearest_if_lost_m, separation.horizon_m),
        "worst missed reach (m)": f"{denser.missed_reach_m:.3f}",
        "mean error of the distance (m)": f"{denser.error_m:.3f}",
    }


def figure_rows(columns: Sequence[Mapping[str, str]]) -> list[tuple[str, list[str]]]:
    """Each label of some `key_figures`, with its figure in each of them. That is empty where one lacks it."""
    labels = dict.fromkeys(label for column in sorted(columns, key=len, reverse=True) for label in column)
    return [(label, [column.get(label, "") for column in columns]) for label in labels]


def key_figures(score: Score | ProgramScore) -> dict[str, str]:
    """Each figure by its label, in the order in which to show them."""
    metrics = score.metrics
    objective = score.objective
    figures = {"hull (m3)": metrics.hull_m3, "covered (m3)": metrics.covered_m3}
    if abs(objective.value - (metrics.covered_m3 if objective.kind == "coverage" else metrics.hull_m3)) > 1e-6:
        unit = "m" if objective.kind == "separation" else "weighted m3"
        figures = {f"objective: {objective.kind} ({unit})": objective.value} | figures
    analysis = score.analysis
    if analysis is None:
        return {label: f"{value:.3f}" for label, value in figures.items()}
    split = analysis.hull_split
    error = analysis.mounting_error
    off = f"{1000 * error.position_error:g} mm and {error.angle_error_deg:g} deg"
    figures |= {
        "hull in solid structure (m3)": split.structure_m3,
        "hull in robots and people (m3)": split.moving_m3,
        "hull in blind space (m3)": split.blind_m3,
        "hull in excess around them (m3)": split.excess_m3,
        "hull, conservative (m3)": analysis.conservative.hull_m3,
        f"hull at {analysis.denser_steps.time_steps} time steps (m3)": analysis.denser_steps.hull_m3,
        f"hull, mounted {off} off (m3)": error.worst.hull_m3,
        "hull, worst camera lost (m3)": max(lost.hull_m3 for lost in analysis.camera_lost),
    }
    seen = {"free space seen": seen_percent(analysis.covered_share)}
    pockets = {"blind pockets that can hide a person": str(len(analysis.blind_pockets))}
    verdict = {} if score.verdict is None else {"requirements": "pass" if score.verdict.passed else "fail"}
    return (
        verdict
        | _separation_figures(analysis.separation)
        | seen
        | pockets
        | {label: f"{value:.3f}" for label, value in figures.items()}
    )
