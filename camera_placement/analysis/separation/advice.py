"""What would help a placement that fails a requirement."""

from collections.abc import Iterator, Sequence

import numpy as np

from camera_placement.analysis.pockets import pieces_of
from camera_placement.analysis.separation.hiding_places import hiding_places
from camera_placement.analysis.separation.survey import Survey, Surveyor
from camera_placement.config.requirements import MAX_MISSED_REACH, MIN_COVERED_SHARE, MIN_HIDING_DISTANCE
from camera_placement.model.cell import Cell
from camera_placement.model.result import BlindPocket, PlacedCamera
from camera_placement.model.separation import HidingPlace
from camera_placement.scene.queries.face_tree import Vector
from camera_placement.scene.queries.occupancy import Occupancy

_MOST_BOXES = 3


def written(position_m: Sequence[float]) -> str:
    """Return a position as text, to the centimetre."""
    return "(" + ", ".join(f"{round(value, 2) + 0.0:.2f}" for value in position_m) + ")"


def advice_for(
    surveyor: Surveyor, survey: Survey, key: str, limit: float, position_m: Vector | None, holds_as_planned: bool
) -> Iterator[str]:
    """Yield sentences that say what to try.

    Args:
        surveyor: The cell.
        survey: The case in which the requirement fails worst.
        key: The requirement.
        limit: Its limit.
        position_m: Where it fails worst, if it has a place.
        holds_as_planned: Whether it fails only with a camera lost or badly mounted.
    """
    cell = surveyor.simulator.cell
    grid = cell.grid
    to_fence: Sequence[HidingPlace | BlindPocket] = ()
    if key == MIN_HIDING_DISTANCE:
        to_fence = [place for place in hiding_places(surveyor, survey) if (place.distance_m or 0) < limit]
    elif key == MIN_COVERED_SHARE:
        to_fence = _blind_pieces(surveyor, survey.cameras)
        position_m = to_fence[0].centre if to_fence else None

    if holds_as_planned:
        yield f"It holds as planned, and fails only {survey.case}."
    if position_m is None:
        return
    if np.any(np.less(position_m, grid.min_m) | np.greater(position_m, grid.max_m)):
        yield f"The person is outside the watched volume there. Make `volume` take in {written(position_m)}."
        return

    yield f"Add a camera that sees {written(position_m)} from another side than those that do now."
    if _is_roofed(cell, position_m, survey.cameras):
        yield f"Structure stands over that place. A lower mount, at about z = {position_m[2]:.1f} m, can look under it."
    if key == MAX_MISSED_REACH:
        yield "An arm that is thin beside the voxels can go unnoticed: try a smaller `volume.voxel_size`."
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


def _blind_pieces(surveyor: Surveyor, cameras: Sequence[PlacedCamera]) -> list[BlindPocket]:
    """Return the connected parts of the free space that too few cameras can detect, the largest first."""
    simulator = surveyor.simulator
    importance = simulator.objective.importance
    solid = simulator.cell.scene.prepared(Occupancy, simulator.grid).structure
    blind = (simulator.camera_counts(cameras) < importance.overlaps) & (importance.weights > 0) & ~solid
    return sorted((extent for extent, _ in pieces_of(blind, simulator.grid)), key=lambda extent: -extent.volume_m3)
