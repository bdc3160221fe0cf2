"""What a placement must meet to pass, one requirement in each file. docs/architecture.md says how to add one."""

from camera_placement.errors import InputError, unknown
from camera_placement.model.cell import Cell
from camera_placement.scoring.requirements.covered_share import CoveredShare
from camera_placement.scoring.requirements.hiding_distance import HidingDistance
from camera_placement.scoring.requirements.missed_reach import MissedReach
from camera_placement.scoring.requirements.requirement import Requirement
from camera_placement.scoring.requirements.separation_error import SeparationError

REQUIREMENTS: tuple[type[Requirement], ...] = (
    HidingDistance,
    MissedReach,
    SeparationError,
    CoveredShare,
)


def requirement_of(key: str) -> type[Requirement]:
    """Return the requirement with a key. Raises InputError if there is none."""
    by_key = {each.key: each for each in REQUIREMENTS}
    if key not in by_key:
        raise InputError(unknown("requirement", key, by_key))
    return by_key[key]


def requirements_of(cell: Cell) -> list[Requirement]:
    """Return a requirement for each limit that a cell gives."""
    return [requirement_of(key)(cell, limit) for key, limit in cell.setup.requirements.limits.items()]


def measurable_requirements(cell: Cell) -> list[Requirement]:
    """Return those of them that a placement can do something about."""
    return [requirement for requirement in requirements_of(cell) if not requirement.why_unmeasurable]
