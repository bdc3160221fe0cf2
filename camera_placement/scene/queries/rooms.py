"""The one rule that says whether a closed mesh is a solid, or a room full of air.

A mesh does not say which it is, and the two mistakes differ. Nobody can hide in a solid, so a room that is taken for
one makes a cell look safer than it is. So each connected piece of a static mesh is a room if anything suggests it:

- a person is inside it at some time step;
- a moving link is inside it at every time step;
- it holds at least half of the space that is watched; or
- it is as large as a room.

`Part.inside` overrules all of this.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from camera_placement.scene.queries.obstacles import Obstacle
from camera_placement.scene.scene import Mesh, Part, Role, Scene

Box = tuple[tuple[float, float, float], tuple[float, float, float]]  # the lowest and the highest corner, in metres

_THINNEST_ROOM_M = 0.3  # Nobody fits into less.
_THINNEST_BOOTH_M = 0.5  # A person in anything thinner is walking through it.
_THINNEST_ROBOT_HOUSING_M = 1.0  # A link in anything thinner is part of a machine, such as a carriage in its rail.
_ROOM_SIZE_M = 3, 3, 2
_THICKEST_WALL_M = 0.5
_PROBE_SHARES = np.array(list(product([1 / 8, 3 / 8, 5 / 8, 7 / 8], repeat=3)))  # places spread over a box


@dataclass(frozen=True, eq=False)
class Solid:
    """The inside of `outer`, less that of `hollow`. A room with thick walls has both."""

    outer: Obstacle
    hollow: Obstacle | None = None

    def encloses(self, point_m: NDArray[np.float64]) -> bool:
        """Return whether a point is inside."""
        return self.outer.encloses(point_m) and not (self.hollow and self.hollow.encloses(point_m))


class Room(NamedTuple):
    """A closed piece of structure that is taken to be full of air.

    Attributes:
        name: Its link or mesh.
        reason: The end of a sentence that says why.
        is_doubtful: Whether a mistake in the cell, such as a path through a cabinet, would look the same.
    """

    name: str
    reason: str
    is_doubtful: bool = False


def solids_and_rooms(
    static: Sequence[Part], moving: Sequence[Scene], watched_m: Box | None
) -> tuple[list[Solid], list[Room]]:
    """Apply the rule of this module.

    Args:
        static: The parts to sort.
        moving: Scenes of one program each, which show where the robots and people are.
        watched_m: The space in which people are expected, or None if that is unknown.

    Returns:
        What is solid, and the rooms that the rule found. Those that the user named are not listed.
    """
    occupants = _Occupants(moving)
    solids: list[Solid] = []
    rooms: list[Room] = []
    for part in static:
        if part.inside == "air":
            continue
        found: dict[int, Obstacle] = {}
        for index, piece in large_pieces(part, _THINNEST_ROOM_M) if part.inside == "auto" else ():
            room = _as_room(piece, occupants, watched_m)
            if room is not None:
                found[index] = piece
                rooms.append(room)
        solids += _solids_beside(part, found)
    return solids, list(dict.fromkeys(rooms))


class _Occupants:
    """Where the people and the moving links are."""

    def __init__(self, moving: Sequence[Scene]) -> None:
        links = [part for scene in moving for part in scene.parts if part.role is Role.ROBOT]
        self.links_m = [(part.name, part.box_corners_m()) for part in links]
        self.chests_m = [each for scene in moving for each in chests_m(scene).items()]


def chests_m(scene: Scene) -> dict[str, NDArray[np.float64]]:
    """Return the (time steps, 3) place of each person's chest, in a scene of one program.

    It tells where they are better than the box around them, which also holds the table that they lean over.
    """
    found = {}
    for name in scene.names(Role.PERSON):
        body = [part for part in scene.parts if part.role is Role.PERSON and part.name == name]
        corners_m = np.concatenate([part.box_corners_m() for part in body], axis=1)
        found[name] = corners_m.min(axis=1) + np.ptp(corners_m, axis=1) * [0.5, 0.5, 0.75]
    return found


def is_as_large_as_a_room(mesh: Mesh) -> bool:
    """Return whether the box around a mesh is."""
    return bool(np.all(np.ptp(mesh.bounds_m, axis=0) > _ROOM_SIZE_M))


def _as_room(piece: Obstacle, occupants: _Occupants, watched_m: Box | None) -> Room | None:
    if watched_m is not None and _holds_half_of(piece, *watched_m):
        return Room(piece.name, "it holds most of the volume")
    if np.all(piece.high_m - piece.low_m > _ROOM_SIZE_M) and _holds_half_of(piece, piece.low_m, piece.high_m):
        return Room(piece.name, "it is as large as a room")

    thickness_m = np.ptp(piece.part.mesh.bounds_m, axis=0).min()
    for name, places_m in occupants.chests_m if thickness_m >= _THINNEST_BOOTH_M else ():
        if any(piece.encloses(chest_m) for chest_m in places_m[piece.in_bounds(places_m)]):
            return Room(piece.name, f"{name} is inside it", is_doubtful=True)
    for name, corners_m in occupants.links_m if thickness_m >= _THINNEST_ROBOT_HOUSING_M else ():
        if piece.in_bounds(corners_m).all() and piece.encloses(corners_m[0].mean(axis=0)):
            return Room(piece.name, f"the link '{name}' moves inside it")
    return None


def _holds_half_of(piece: Obstacle, low_m: ArrayLike, high_m: ArrayLike) -> bool:
    probes_m = np.add(low_m, _PROBE_SHARES * np.subtract(high_m, low_m))
    near_m = probes_m[piece.in_bounds(probes_m)]
    needed = len(probes_m) / 2
    return len(near_m) >= needed and sum(piece.encloses(probe_m) for probe_m in near_m) >= needed


def large_pieces(part: Part, thinnest_m: float) -> Iterator[tuple[int, Obstacle]]:
    """Yield each connected piece that is at least so large along each of its axes, with its index."""
    if np.ptp(part.mesh.bounds_m, axis=0).min() < thinnest_m:
        return
    faces, starts = part.mesh.pieces
    is_large = np.ones(len(starts) - 1, bool)
    for along_axis_m in part.mesh.vertices_m.T:
        corners_m = along_axis_m[faces.ravel()]
        firsts = 3 * starts[:-1]
        is_large &= np.maximum.reduceat(corners_m, firsts) - np.minimum.reduceat(corners_m, firsts) >= thinnest_m
    for index in np.flatnonzero(is_large).tolist():
        yield index, Obstacle(_with_faces(part, faces[starts[index] : starts[index + 1]]))


def _solids_beside(part: Part, rooms: dict[int, Obstacle]) -> list[Solid]:
    """Return what is solid of a part, given which of its pieces are rooms."""
    if not rooms:
        return [Solid(Obstacle(part))]

    faces, starts = part.mesh.pieces
    is_solid = np.ones(len(faces), bool)
    for index in rooms:
        is_solid[starts[index] : starts[index + 1]] = False
    solids = [Solid(Obstacle(_with_faces(part, faces[is_solid])))] if is_solid.any() else []

    # Two shells, one just inside the other, are the two faces of one room's walls.
    for outer, inner in product(rooms.values(), repeat=2):
        walls_m = np.concatenate([inner.low_m - outer.low_m, outer.high_m - inner.high_m])
        if walls_m.min() >= 0 and 0 < walls_m.max() <= _THICKEST_WALL_M:
            solids.append(Solid(outer, inner))
    return solids


def _with_faces(part: Part, faces: NDArray[np.int32]) -> Part:
    if len(faces) == len(part.mesh.faces):
        return part
    used, renumbered = np.unique(faces, return_inverse=True)
    return replace(part, mesh=Mesh(part.mesh.vertices_m[used], renumbered.reshape(-1, 3).astype(np.int32)))
