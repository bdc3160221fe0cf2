"""How far a placement is from passing the cell's requirements, as a number that a search can drive to 0."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from camera_placement.scoring.requirements import Requirement
from camera_placement.scoring.survey import Survey

_Camera = TypeVar("_Camera")


def shortfalls_m(requirements: Sequence[Requirement], planned: Survey) -> Iterator[float]:
    """Yield the shortfall with all cameras and then, if that is required, without each. Each is 0 for a pass.

    A search does not try mounting errors.
    """
    space = planned.space
    yield sum(requirement.shortfall_m(planned) for requirement in requirements)
    if requirements and space.cell.setup.requirements.cameras_lost:
        for views in without_each(planned.views):
            survey = Survey(space, views)
            yield sum(requirement.shortfall_m(survey) for requirement in requirements)


def without_each(cameras: Sequence[_Camera]) -> list[tuple[_Camera, ...]]:
    """Return what is left of some cameras, or of their views, when each in turn is lost."""
    return [(*cameras[:lost], *cameras[lost + 1 :]) for lost in range(len(cameras))]
