"""Make `analysis.separation` from a placement's surveys."""

from collections.abc import Mapping

from camera_placement.analysis.speed import speed_shares
from camera_placement.model.separation import DenserSeparation, MissedReach, Separation, SeparationWithout, SuspectLine
from camera_placement.scene.scene import Role
from camera_placement.scoring.hiding_places import hiding_places
from camera_placement.scoring.requirements.requirement import WHY_NEEDED
from camera_placement.scoring.survey import Survey, distances_m


def separation_of(planned: Survey, without: Mapping[str, Survey], unseen: MissedReach | None) -> Separation:
    """Sum up a placement's survey as planned, those without each camera by its name, and its `unseen_reach`."""
    cell = planned.space.cell
    own_steps = cell.scene.time_steps
    without_distances = Separation(
        horizon_m=cell.setup.analysis.horizon,
        hiding_m3_by_step=tuple(count * cell.grid.voxel_m3 for count in planned.hiding_voxels[:own_steps]),
        hiding_places=hiding_places(planned),
        denser_steps=_at_all_steps(planned),
        camera_lost=tuple(
            SeparationWithout(
                name=name,
                hiding_m3=max(survey.hiding_voxels[:own_steps]) * cell.grid.voxel_m3,
                denser_steps=_at_all_steps(survey),
                **_distance_figures(survey, own_steps),
            )
            for name, survey in without.items()
        ),
    )
    if not planned.space.gauge().has_robot:
        return without_distances.model_copy(update={"no_distance_reason": WHY_NEEDED[Role.ROBOT]})

    true_m, seen_m, empty_m = (distances_m(gaps[:own_steps]) for gaps in (planned.true, planned.seen, planned.empty))
    stopping = cell.setup.analysis.stopping
    speeds_m_per_s = cell.scene.robot_speeds_m_per_s
    shares = None
    if stopping is not None and speeds_m_per_s is not None:
        shares = speed_shares(true_m, seen_m, empty_m, speeds_m_per_s, stopping)
    details = {
        "true_m_by_step": tuple(true_m.tolist()),
        "seen_m_by_step": tuple(seen_m.tolist()),
        "empty_m_by_step": tuple(empty_m.tolist()),
        "suspect_lines": _suspect_lines(planned, own_steps),
        "worst_missed_reach": _worst_missed_reach(planned),
        "unseen_reach_m": unseen.missed_m if unseen else 0.0,
        "worst_unseen_reach": unseen,
        "speed_shares": shares,
    }
    return without_distances.model_copy(update=_distance_figures(planned, own_steps) | details)


def _at_all_steps(survey: Survey) -> DenserSeparation:
    steps = len(survey.steps)
    hiding_m3 = max(survey.hiding_voxels) * survey.space.grid.voxel_m3
    return DenserSeparation(time_steps=steps, hiding_m3=hiding_m3, **_distance_figures(survey, steps))


def _distance_figures(survey: Survey, steps: int) -> dict[str, float]:
    """Return the fields of `SeparationFigures` over the first so many steps."""
    if not survey.space.gauge().has_robot:
        return {}
    return {
        "error_m": float(survey.errors_m[:steps].mean()),
        "missed_reach_m": float(survey.missed_m[:steps].max()),
        "nearest_hiding_m": float(distances_m(survey.empty[:steps]).min()),
    }


def _suspect_lines(survey: Survey, steps: int) -> tuple[SuspectLine, ...]:
    surface = survey.space.gauge().moments.surface
    return tuple(
        SuspectLine(step=step, robot=surface.nearest_point_m(step, gap.point_m), suspect=gap.point_m)
        for step, gap in enumerate(survey.seen[:steps])
        if gap.point_m is not None
    )


def _worst_missed_reach(survey: Survey) -> MissedReach | None:
    step = int(survey.missed_m.argmax())
    person = survey.true[step]
    if not survey.missed_m[step] or person.point_m is None:
        return None
    seen_m = survey.seen[step].distance_m
    return MissedReach(time_s=survey.times_s[step], position=person.point_m, true_m=person.distance_m, seen_m=seen_m)
