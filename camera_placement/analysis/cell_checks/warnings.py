"""Likely mistakes in a cell that is valid."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from camera_placement.analysis.cell_checks.camera_warnings import camera_warnings
from camera_placement.analysis.cell_checks.size_warnings import size_warnings
from camera_placement.errors import InputError
from camera_placement.files.notes import Severity
from camera_placement.model.cell import Cell
from camera_placement.placement.search_space import SearchSpace
from camera_placement.scene.queries.rooms import chests_m
from camera_placement.scene.queries.structure import Structure
from camera_placement.scene.scene import Part, Role, Scene
from camera_placement.scoring.memory import check_memory
from camera_placement.scoring.requirements import requirements_of
from camera_placement.scoring.separation.hiding_boxes import box_shapes
from camera_placement.scoring.worst_program import merged_warnings

_PERSON_WIDTH_M = 0.35
_MOST_NAMES = 4


def find_warnings(cell: Cell) -> list[str]:
    """What the readers warned of, then what the geometry suggests."""
    read = [note.text for note in cell.reader_notes if note.severity is Severity.WARNING]
    structure = cell.structure
    by_program = {name: _of_one_program(cell.program(name), structure) for name in cell.programs}
    placed = merged_warnings(by_program) if by_program else _of_one_program(cell, structure)
    return list(dict.fromkeys([*read, *placed, *camera_warnings(cell, structure), *_constraints(cell), *_memory(cell)]))


def _of_one_program(cell: Cell, structure: Structure) -> list[str]:
    return [*size_warnings(cell.scene), *_volume(cell), *_hiding(cell), *_walkers(cell, structure)]


def _volume(cell: Cell) -> Iterator[str]:
    volume = cell.setup.volume
    if volume is None:
        return
    if not any(part.dynamic for part in cell.scene.parts) and cell.setup.objective.kind == "hull":
        yield "nothing moves, so the hull is only the space that the cameras cannot see; add trajectories or people"
    voxel_m = cell.grid.voxel_size_m[:2].max()
    if _people(cell.scene) and voxel_m > _PERSON_WIDTH_M and cell.setup.objective.sampling != "conservative":
        yield f"the voxels are {voxel_m:.3g} m wide, so a person can stand between their centres and go uncounted"

    def within(corners_m: NDArray[np.float64]) -> NDArray[np.bool_]:
        return np.all((corners_m.max(axis=1) > volume.min) & (corners_m.min(axis=1) < volume.max), axis=1)

    robot = [part for part in cell.scene.parts if part.role is Role.ROBOT]
    robot = robot or [part for part in cell.scene.parts if part.name in cell.scene.articulated and not part.dynamic]
    links = {name: within(corners_m).any() for name, corners_m in _corners_m(robot).items()}
    if links and not any(links.values()):
        yield "the volume misses the robot: none of its moving links is ever inside"
    elif missed := [name for name, inside in links.items() if not inside]:
        yield f"the volume misses part of the robot: {_listed(missed)} never inside"
    elif not links and cell.scene.parts:
        low_m, high_m = cell.scene.bounds_m()
        if np.any(low_m > volume.max) or np.any(high_m < volume.min):
            yield "the volume misses the robot and the structure: it is outside the bounds of all geometry"
    for name, corners_m in _corners_m(_people(cell.scene)).items():
        if not within(corners_m).any():
            yield f"the volume misses {name}, who is never inside"


def _hiding(cell: Cell) -> Iterator[str]:
    """Yield why a search for hiding places, or a requirement, would say less than it seems to."""
    setup = cell.setup
    reasons = {requirement.key: requirement.why_unmeasurable for requirement in requirements_of(cell)}
    yield from (f"requirements.{key} will fail: {reason}" for key, reason in reasons.items() if reason)
    if setup.volume is None:
        return
    if not box_shapes(cell.grid, setup.analysis.hiding_size):
        yield "the volume is too small for a box of analysis.hiding_size, so pockets and hiding places use less"

    wanted_m = setup.requirements.min_hiding_distance
    robot = [part for part in cell.scene.denser().parts if part.role is Role.ROBOT]
    if wanted_m and robot:
        corners_m = np.concatenate([part.box_corners_m().reshape(-1, 3) for part in robot])[:, :2]
        margin_m = min((corners_m - setup.volume.min[:2]).min(), (setup.volume.max[:2] - corners_m).min())
        if margin_m < wanted_m:
            yield (
                f"the volume ends {max(margin_m, 0):.2f} m from the robot, and nothing beyond it is checked for "
                f"requirements.min_hiding_distance of {wanted_m:g} m; widen it, unless a wall or fence is there"
            )


def _walkers(cell: Cell, structure: Structure) -> Iterator[str]:
    for room in structure.rooms:
        if room.is_doubtful:
            yield (
                f"'{room.name}' is taken to be hollow, because {room.reason}; list it in cell.hollow if that is so, "
                "or in cell.solid if a path only goes through it by mistake"
            )
    if cell.setup.volume is None:  # Without it, a small room cannot be told from a solid.
        return
    for name, places_m in chests_m(cell.scene).items():
        for time_s, chest_m in zip(cell.scene.times_s, places_m, strict=True):
            if solid := structure.solid_at(chest_m):
                yield f"{name} is inside '{solid}' at {time_s:.3g} s; a path goes straight through what is in its way"
                break


def _constraints(cell: Cell) -> Iterator[str]:
    if cell.setup.volume is not None and cell.setup.cameras:
        try:
            SearchSpace(cell).manual()
        except InputError as error:
            yield str(error)


def _memory(cell: Cell) -> Iterator[str]:
    if cell.setup.volume is not None and cell.setup.cameras:
        try:
            check_memory(cell, searching=any(camera.mount for camera in cell.setup.cameras))
        except InputError as error:
            yield str(error)


def _people(scene: Scene) -> list[Part]:
    return [part for part in scene.parts if part.role is Role.PERSON]


def _corners_m(parts: list[Part]) -> dict[str, NDArray[np.float64]]:
    """The (time steps, corners, 3) corners of the boxes around each link's or person's parts."""
    groups: dict[str, list[Part]] = {}
    for part in parts:
        groups.setdefault(part.name, []).append(part)
    return {name: np.concatenate([part.box_corners_m() for part in group], axis=1) for name, group in groups.items()}


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(f"'{name}'" for name in names[:_MOST_NAMES]) + more + (" are" if len(names) > 1 else " is")
