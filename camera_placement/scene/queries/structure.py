"""All that is static in a scene: what is solid, and how far away it is."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.names import selects
from camera_placement.scene.queries.face_tree import FaceTree
from camera_placement.scene.queries.obstacles import Obstacle, obstacles_of, segment_meets
from camera_placement.scene.queries.rooms import Box, Room, Solid, solids_and_rooms
from camera_placement.scene.scene import Part, Scene


class Structure:
    """Static parts, sorted into solids and rooms.

    Attributes:
        parts: The parts, whose faces all count for distances.
        solids: What of them is solid.
        rooms: The closed pieces that were found to be full of air.
    """

    def __init__(self, parts: Sequence[Part], solids: Sequence[Solid], rooms: Sequence[Room] = ()) -> None:
        self.parts = parts
        self.solids = solids
        self.rooms = rooms
        self._bounds_m = np.reshape([(solid.outer.low_m, solid.outer.high_m) for solid in solids], (-1, 2, 3))
        self._face_ends = np.cumsum([len(part.mesh.faces) for part in parts])

    @classmethod
    def of(cls, scene: Scene, watched_m: Box | None) -> "Structure":
        """Return the structure of a scene in which people are expected within a box, or None if that is unknown."""
        static = [part for part in scene.parts if not part.dynamic]
        programs = scene.each_program()
        moving = programs + [program.denser_motion for program in programs if program.denser_motion is not None]
        return cls(static, *solids_and_rooms(static, moving, watched_m))

    def only(self, name: str) -> "Structure":
        """Return the structure of one link, mesh, model or assembly."""
        parts = [part for part in self.parts if selects(name, part.name)]
        return Structure(parts, [solid for solid in self.solids if selects(name, solid.outer.name)])

    def opaque(self) -> "Structure":
        """Return the structure without what is see-through."""
        parts = [part for part in self.parts if part.opaque]
        return Structure(parts, [solid for solid in self.solids if solid.outer.part.opaque])

    def solid_at(self, point_m: NDArray[np.float64]) -> str | None:
        """Return the name of a solid that a point is inside, or None."""
        in_bounds = ((self._bounds_m[:, 0] < point_m) & (point_m < self._bounds_m[:, 1])).all(axis=1)
        for index in np.flatnonzero(in_bounds).tolist():
            if self.solids[index].encloses(point_m):
                return self.solids[index].outer.name
        return None

    def nearest_m(self, point_m: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the nearest point of any face."""
        found = self._tree.nearest(point_m)
        assert found is not None
        return found.point_m

    def gap(self, point_m: NDArray[np.float64], within_m: float) -> tuple[float, str] | None:
        """Return the distance and name of the nearest part, if nearer than `within_m`. Inside a solid it is 0."""
        if name := self.solid_at(point_m):
            return 0.0, name
        found = self._tree.nearest(point_m, within_m) if self.parts else None
        if found is None:
            return None
        return found.distance_m, self.parts[int(np.searchsorted(self._face_ends, found.face, "right"))].name

    def blocks(self, start_m: NDArray[np.float64], end_m: NDArray[np.float64]) -> bool:
        """Return whether the straight line between two points meets a face."""
        low_m = np.minimum(start_m, end_m)
        high_m = np.maximum(start_m, end_m)
        return any(segment_meets(each.triangles_near_m(low_m, high_m), start_m, end_m) for each in self._obstacles)

    @cached_property
    def _obstacles(self) -> list[Obstacle]:
        return obstacles_of(self.parts)

    @cached_property
    def _tree(self) -> FaceTree:
        return FaceTree(np.concatenate([part.vertices_in_world_m()[part.mesh.faces] for part in self.parts]))
