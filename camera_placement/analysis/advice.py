"""What would help a placement that fails a requirement."""

from collections.abc import Iterator, Sequence

import numpy as np

from camera_placement.analysis.finding import Finding
from camera_placement.model.cell import Cell
from camera_placement.model.figures import written
from camera_placement.model.proof import Witness
from camera_placement.model.result import PlacedCamera
from camera_placement.scene.queries.face_tree import Vector
from camera_placement.scoring.requirements import HidingDistance, Requirement
from camera_placement.scoring.survey import Survey

_MOST_BOXES = 3

_Box = tuple[Vector, Vector]  # its lowest corner, and the opposite one


def advice_for(requirement: Requirement, finding: Finding, survey: Survey) -> Iterator[str]:
    """Yield sentences that say what to try.

    Args:
        requirement: The requirement that fails.
        finding: Its worst value.
        survey: The survey of the case in which it fails worst.
    """
    cell = requirement.cell
    witness = finding.witness
    if witness is None and isinstance(requirement, HidingDistance):
        yield "No hidden body was found, but one was not ruled out. Another camera near the robot leaves less in doubt."
        return

    to_fence = requirement.to_fence(survey)
    boxes_m = [(place.min, place.max) for place in to_fence]
    position_m = finding.position_m
    if position_m is None and to_fence:
        position_m = to_fence[0].centre
    if position_m is None:
        yield from requirement.hints
        return
    if witness is not None:  # The bound does not depend on the volume, and its place may be in no sample.
        boxes_m = [_box_around_m(cell, witness, boxes_m)]
    elif np.any(np.less(position_m, cell.grid.min_m) | np.greater(position_m, cell.grid.max_m)):
        yield f"The person is outside the watched volume there. Make `volume` take in {written(position_m)}."
        return

    yield f"Add a camera that sees {written(position_m)} from another side than those that do now."
    if _is_roofed(cell, position_m, finding.case.cameras):
        yield f"Structure stands over that place. A lower mount, at about z = {position_m[2]:.1f} m, can look under it."
    yield from requirement.hints
    for low_m, high_m in boxes_m[:_MOST_BOXES]:
        region = f"{{box: {{min: {list(low_m)}, max: {list(high_m)}}}, weight: 0}}"
        yield f"Or fence people out of this box in the real cell, and then add it to `objective.regions`: - {region}"
    if len(boxes_m) > _MOST_BOXES:
        yield f"There are {len(boxes_m) - _MOST_BOXES} more such places."
    if witness is not None:
        yield "That is only the nearest place. Evaluate the cell again to find any other."


def _box_around_m(cell: Cell, witness: Witness, sampled_m: Sequence[_Box]) -> _Box:
    """Return a box with a body's length of room around a witness, which takes in the sampled places that it meets."""
    room_m = witness.radius_m + max(cell.setup.analysis.hiding_size)
    low_m = np.min(witness.ends, axis=0) - room_m
    high_m = np.max(witness.ends, axis=0) + room_m
    underside_m = min(end[2] for end in witness.ends) - witness.radius_m
    low_m[2] = max(low_m[2], min(cell.grid.min_m[2], underside_m))  # Nobody needs a fence below the floor.

    met_m = [box_m for box_m in sampled_m if np.all((box_m[0] <= high_m) & (box_m[1] >= low_m))]
    corners_cm = (100 * np.concatenate([(low_m, high_m), *met_m])).round(6)
    low_m = np.floor(corners_cm.min(axis=0)) / 100 + 0.0
    high_m = np.ceil(corners_cm.max(axis=0)) / 100 + 0.0
    return tuple(low_m.tolist()), tuple(high_m.tolist())


def _is_roofed(cell: Cell, position_m: Vector, cameras: Sequence[PlacedCamera]) -> bool:
    """Return whether structure is in the way from a place straight up to the height of the lowest camera."""
    lowest_m = min((camera.position[2] for camera in cameras), default=position_m[2])
    just_below_m = np.array([*position_m[:2], lowest_m - 0.05])
    return just_below_m[2] > position_m[2] and cell.structure.opaque().blocks(np.array(position_m), just_below_m)
