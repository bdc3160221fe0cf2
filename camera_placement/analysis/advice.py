"""What would help a placement that fails a requirement."""

from collections.abc import Iterator, Sequence

import numpy as np

from camera_placement.analysis.cases import Case
from camera_placement.model.cell import Cell
from camera_placement.model.figures import written
from camera_placement.model.result import PlacedCamera
from camera_placement.scene.queries.face_tree import Vector
from camera_placement.scoring.requirements import Requirement
from camera_placement.scoring.survey import Survey

_MOST_BOXES = 3


def advice_for(requirement: Requirement, case: Case, survey: Survey, position_m: Vector | None) -> Iterator[str]:
    """Yield sentences that say what to try.

    Args:
        requirement: The requirement that fails.
        case: The case in which it fails worst.
        survey: The survey of that case.
        position_m: Where it fails worst, if it has a place.
    """
    cell = requirement.cell
    to_fence = requirement.to_fence(survey)
    if position_m is None and to_fence:
        position_m = to_fence[0].centre
    if position_m is None:
        yield from requirement.hints
        return
    if np.any(np.less(position_m, cell.grid.min_m) | np.greater(position_m, cell.grid.max_m)):
        yield f"The person is outside the watched volume there. Make `volume` take in {written(position_m)}."
        return

    yield f"Add a camera that sees {written(position_m)} from another side than those that do now."
    if _is_roofed(cell, position_m, case.cameras):
        yield f"Structure stands over that place. A lower mount, at about z = {position_m[2]:.1f} m, can look under it."
    yield from requirement.hints
    for place in to_fence[:_MOST_BOXES]:
        region = f"{{box: {{min: {list(place.min)}, max: {list(place.max)}}}, weight: 0}}"
        yield f"Or fence people out of this box in the real cell, and then add it to `objective.regions`: - {region}"
    if len(to_fence) > _MOST_BOXES:
        yield f"There are {len(to_fence) - _MOST_BOXES} more such places."


def _is_roofed(cell: Cell, position_m: Vector, cameras: Sequence[PlacedCamera]) -> bool:
    """Return whether structure is in the way from a place straight up to the height of the lowest camera."""
    lowest_m = min((camera.position[2] for camera in cameras), default=position_m[2])
    just_below_m = np.array([*position_m[:2], lowest_m - 0.05])
    return just_below_m[2] > position_m[2] and cell.structure.opaque().blocks(np.array(position_m), just_below_m)
