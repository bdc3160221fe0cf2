"""Make `analysis.separation` from a placement's surveys."""

from collections.abc import Sequence

from camera_placement.analysis.separation.hiding_places import hiding_places
from camera_placement.analysis.separation.speed import speed_shares
from camera_placement.analysis.separation.survey import Survey, Surveyor
from camera_placement.model.separation import DenserSeparation, MissedReach, Separation, SeparationWithout, SuspectLine
from camera_placement.scoring.requirements import NO_ROBOT


def separation_of(surveyor: Surveyor, planned: Survey, losses: Sequence[Survey]) -> Separation:
    """Sum up the survey of a placement as planned, and those without each of its cameras."""
    cell = surveyor.simulator.cell
    own_steps = cell.scene.time_steps
    voxel_m3 = cell.grid.voxel_m3

    def figures(survey: Survey, steps: int | None) -> dict[str, float]:
        if not surveyor.gauge.has_robot:
            return {}
        distances = survey.distances(steps)
        return {
            "error_m": float(distances.errors_m.mean()),
            "missed_reach_m": float(distances.missed_m.max()),
            "nearest_hiding_m": float(distances.empty_m.min()),
        }

    without_distances = Separation(
        horizon_m=surveyor.gauge.horizon_m,
        hiding_m3_by_step=tuple(count * voxel_m3 for count in planned.hiding_voxels[:own_steps]),
        hiding_places=hiding_places(surveyor, planned),
        denser_steps=DenserSeparation(time_steps=len(surveyor.times_s), **figures(planned, None)),
        camera_lost=tuple(
            SeparationWithout(
                name=camera.name,
                hiding_m3=max(survey.hiding_voxels[:own_steps]) * voxel_m3,
                **figures(survey, own_steps),
            )
            for camera, survey in zip(planned.cameras, losses, strict=True)
        ),
    )
    if not surveyor.gauge.has_robot:
        return without_distances.model_copy(update={"no_distance_reason": NO_ROBOT})

    distances = planned.distances(own_steps)
    stopping = cell.setup.analysis.stopping
    speeds_m_per_s = cell.scene.robot_speeds_m_per_s
    shares = None
    if stopping is not None and speeds_m_per_s is not None:
        shares = speed_shares(distances, speeds_m_per_s, stopping)
    details = {
        "true_m_by_step": tuple(distances.true_m.tolist()),
        "seen_m_by_step": tuple(distances.seen_m.tolist()),
        "empty_m_by_step": tuple(distances.empty_m.tolist()),
        "suspect_lines": _suspect_lines(surveyor, planned, own_steps),
        "worst_missed_reach": _worst_missed_reach(surveyor, planned),
        "speed_shares": shares,
    }
    return without_distances.model_copy(update=figures(planned, own_steps) | details)


def _suspect_lines(surveyor: Surveyor, survey: Survey, steps: int) -> tuple[SuspectLine, ...]:
    surface = surveyor.gauge.moments.surface
    return tuple(
        SuspectLine(step=step, robot=surface.nearest_point_m(step, gap.point_m), suspect=gap.point_m)
        for step, gap in enumerate(survey.seen[:steps])
        if gap.point_m is not None
    )


def _worst_missed_reach(surveyor: Surveyor, survey: Survey) -> MissedReach | None:
    missed_m = survey.distances().missed_m
    step = int(missed_m.argmax())
    person = survey.true[step]
    if not missed_m[step] or person.point_m is None:
        return None
    seen_m = survey.seen[step].distance_m
    return MissedReach(time_s=surveyor.times_s[step], position=person.point_m, true_m=person.distance_m, seen_m=seen_m)
