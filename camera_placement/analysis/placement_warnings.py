"""What the figures of a placement say that its user must not overlook."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from camera_placement.model.cell import Cell
from camera_placement.model.figures import HIDDEN_THICKNESS, HIDING_DISTANCE, HIDING_VOLUME, HULL, UNSEEN_REACH, written
from camera_placement.model.nearest_hiding import nearest_hiding
from camera_placement.model.proof import Proof
from camera_placement.model.result import Analysis, PlacedCamera
from camera_placement.model.separation import HidingPlace, Verdict
from camera_placement.proof.prover import SLIM_PERSON_M
from camera_placement.scene.scene import Role

# A placement is fragile if a mounting error adds both of these to the hull outside the structure.
_FRAGILE_GROWTH = 0.5
_FRAGILE_SHARE_OF_VOLUME = 0.005
_LEAST_SHARE_OF_ROBOT = 0.5
_POINTS_PER_PART = 50


def placement_warnings(
    cell: Cell, cameras: Sequence[PlacedCamera], analysis: Analysis, verdict: Verdict | None, covered: NDArray[np.bool_]
) -> tuple[str, ...]:
    """Return the warnings about a placement, given its figures and the voxels that enough cameras can detect."""
    return (
        *_hiding(analysis, verdict),
        *_thin_margin(analysis.proof),
        *_unseen_reach(cell, analysis),
        *_fragile(cell, analysis),
        *_touching(cell, cameras),
        *_unseen_robot(cell, covered),
        *_no_speeds(cell),
    )


def describe_hiding_place(place: HidingPlace, horizon_m: float) -> str:
    """Return where a hiding place is, when, and how near to the robot, as part of a sentence."""
    text = f"{HIDING_VOLUME.text(place.volume_m3)} around {written(place.centre)}"
    if place.program is not None:
        text += f" in program '{place.program}'"
    if place.share_of_steps == 1:
        text += ", at all times"
    elif place.first_s == place.last_s:
        text += f", at {place.first_s:.3g} s"
    else:
        text += f", between {place.first_s:.3g} and {place.last_s:.3g} s"
    if place.distance_m is None:
        return text
    if place.distance_m >= horizon_m:
        return f"{text}, more than {horizon_m:g} m from the robot"
    return f"{text}, {HIDING_DISTANCE.text(place.distance_m)} from the robot at {place.nearest_at_s:.3g} s"


def _hiding(analysis: Analysis, verdict: Verdict | None) -> Iterator[str]:
    nearest = nearest_hiding(analysis, verdict)
    separation = analysis.separation
    if nearest is not None and not nearest.is_far_enough:
        yield ", ".join(filter(None, [nearest.sentence, nearest.whereabouts]))
    elif nearest is None and separation is not None and separation.hiding_places:  # No robot moves.
        places = separation.hiding_places
        largest = describe_hiding_place(places[0], separation.horizon_m)
        yield f"a person can hide unseen in {len(places)} place(s); the largest is {largest}"


def _thin_margin(proof: Proof | None) -> Iterator[str]:
    if proof is not None and proof.nearest_hiding_m >= proof.within_m and proof.hidden_thickness_m > SLIM_PERSON_M:
        yield (
            f"a body up to {HIDDEN_THICKNESS.text(proof.hidden_thickness_m)} thick may hide within "
            f"{proof.within_m:g} m of the robot, so a person lying flat or standing sideways could; to rule that out, "
            f"make the least of analysis.hiding_size {SLIM_PERSON_M:g}"
        )


def _unseen_reach(cell: Cell, analysis: Analysis) -> Iterator[str]:
    limit_m = cell.setup.requirements.max_missed_reach
    reach = analysis.separation.worst_unseen_reach if analysis.separation else None
    if reach is not None and limit_m is not None and reach.missed_m > limit_m:
        yield (
            f"somebody can reach {UNSEEN_REACH.text(reach.missed_m)} nearer to the robot than the cameras report, to "
            f"{written(reach.position)} at {reach.time_s:.3g} s; max_missed_reach ({limit_m:g} m) speaks only of the "
            "cell file's people"
        )


def _fragile(cell: Cell, analysis: Analysis) -> Iterator[str]:
    split = analysis.hull_split
    outside_structure_m3 = split.moving_m3 + split.blind_m3 + split.excess_m3
    hull_m3 = split.structure_m3 + outside_structure_m3
    error = analysis.mounting_error
    growth_m3 = error.worst.hull_m3 - hull_m3
    if growth_m3 > max(_FRAGILE_GROWTH * outside_structure_m3, _FRAGILE_SHARE_OF_VOLUME * cell.grid.volume_m3):
        yield (
            f"the placement is fragile: a mounting error of {1000 * error.position_error:g} mm and "
            f"{error.angle_error_deg:g} deg takes the hull from {HULL.number(hull_m3)} to "
            f"{HULL.text(error.worst.hull_m3)}; keep the cameras clear of edges with "
            "constraints.structure_clearance, or add one"
        )


def _touching(cell: Cell, cameras: Sequence[PlacedCamera]) -> Iterator[str]:
    error_m = cell.setup.analysis.position_error
    carriers = {mount.surface.link for mount in cell.setup.mounts.values() if mount.surface is not None}
    for camera in cameras:
        gap_m, name = cell.structure.gap(np.array(camera.position), error_m * (1 - 1e-3)) or (error_m, None)
        if name is not None and name not in carriers:
            yield (
                f"the lens of '{camera.name}' is {1000 * gap_m:.1f} mm from '{name}', which is fragile with a mounting "
                f"error of {1000 * error_m:g} mm, and leaves no room for a housing; set constraints.structure_clearance"
            )


def _unseen_robot(cell: Cell, covered: NDArray[np.bool_]) -> Iterator[str]:
    grid = cell.grid
    points_m = [np.empty((0, 3))]
    for part in cell.scene.parts:
        if part.role is Role.ROBOT:
            vertices_m = part.mesh.vertices_m[:: len(part.mesh.vertices_m) // _POINTS_PER_PART + 1]
            poses = part.world_from_mesh
            points_m.append((vertices_m @ poses[:, :3, :3].swapaxes(1, 2) + poses[:, None, :3, 3]).reshape(-1, 3))

    voxels = np.floor((np.concatenate(points_m) - grid.min_m) / grid.voxel_size_m).astype(int)
    voxels = voxels[((voxels >= 0) & (voxels < grid.shape)).all(axis=1)]
    share = covered[tuple(voxels.T)].mean() if len(voxels) else 1.0
    if share < _LEAST_SHARE_OF_ROBOT:
        yield f"the cameras hardly see the robot: only {share:.0%} of the places that it passes through are in view"


def _no_speeds(cell: Cell) -> Iterator[str]:
    if cell.setup.analysis.stopping is not None and cell.scene.robot_speeds_m_per_s is None:
        yield "analysis.stopping is not used: speed shares need a robot whose every moving joint follows a trajectory"
