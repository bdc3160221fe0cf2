"""What a placement leaves unseen, and how often it sees the rest, as shapes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from camera_placement import api
from camera_placement.model.figures import SEEN_DISTANCE, TRUE_DISTANCE
from camera_placement.report.voxel_surface import bounded_surface, count_tiles
from camera_placement.ros.view.shapes import Shape, lines, triangles
from camera_placement.scoring.simulator import Sightings

# As --hull, --blind, --hiding and --suspect in the report's style sheet.
_HIDING_COLOUR = (0x8C / 255, 0x0F / 255, 0x1C / 255, 0.75)
_SUSPECT_COLOUR = (0.07, 0.07, 0.07, 1.0)
_HULL_RGB, _BLIND_RGB = (0x7A / 255, 0x5C / 255, 0xD6 / 255), (0xD6 / 255, 0x2F / 255, 0x3A / 255)
_HULL_COLOUR, _BLIND_COLOUR = (*_HULL_RGB, 0.45), (*_BLIND_RGB, 0.35)
# Seen by no camera, by one, by two, and by three or more. Opaque, or RViz would paint the slice over the hull above it.
_COUNT_COLOURS = [(*_BLIND_RGB, 1.0), (1.0, 0.85, 0.1, 1.0), (0.5, 1.0, 0.3, 1.0), (0.85, 0.93, 1.0, 1.0)]
_INSET_M = 0.003  # RViz's depth buffer tells this apart from 20 m away.
_COVERAGE_FACES = 2_500
_HIDING_FACES = 2_500
_STEPS_AT_ONCE = 16  # of the hiding places, which are rendered as the steps are played
_BLIND_SHARE = 0.7  # of the faces that are left, at most


class VoxelShapes:
    """A placement, rendered once and then drawn at any time step with at most `max_faces`."""

    def __init__(self, simulator: api.Simulator, cameras: Sequence[api.PlacedCamera], max_faces: int) -> None:
        self._simulator = simulator
        self._cameras = cameras
        self._sightings: dict[int, Sightings] = {}
        self._grid = simulator.grid
        self._reconstruction = simulator.reconstruct(cameras)
        self._counts = simulator.camera_counts(cameras)
        self._covered = self._reconstruction.covered()
        self._faces = max_faces - _COVERAGE_FACES - _HIDING_FACES
        blind_m, self._blind_block = bounded_surface(~self._covered, self._grid, int(_BLIND_SHARE * self._faces))
        self._blind = triangles("blind", _BLIND_COLOUR, self._inset(blind_m))

    def unseen(self, step: int) -> tuple[list[Shape], int]:
        """Blind space and what robots and people add to the hull, with the voxels a side of the largest blocks."""
        added = self._reconstruction.hull(step) & self._covered
        hull_m, block = bounded_surface(added, self._grid, self._faces - len(self._blind.points_m))
        shapes = [triangles("hull", _HULL_COLOUR, self._inset(hull_m)), self._blind]
        return shapes, max(block, self._blind_block)

    def separation(self, step: int) -> tuple[list[Shape], str]:
        """The hiding places and the line to the nearest suspect, with the distances in words if there are any."""
        simulator = self._simulator
        if step not in self._sightings:
            steps = range(step, min(step + _STEPS_AT_ONCE, simulator.layout.time_steps))
            kept = self._sightings if len(self._sightings) < _STEPS_AT_ONCE else {}
            self._sightings = kept | dict(zip(steps, simulator.sightings(self._cameras, steps), strict=True))
        seen, empty = self._sightings[step]

        hiding_m, _ = bounded_surface(simulator.layout.voxels(empty.hiding_places), self._grid, _HIDING_FACES)
        shapes = [triangles("hiding", _HIDING_COLOUR, self._inset(self._inset(hiding_m)))]
        gauge = simulator.space.gauge()
        if not gauge.has_robot:
            return shapes, ""
        suspect_m = seen.nearest.point_m
        if suspect_m is not None:
            ends_m = np.array([[gauge.moments.surface.nearest_point_m(step, suspect_m), suspect_m]])
            shapes.append(lines("suspect", _SUSPECT_COLOUR, ends_m, 0.03))
        true_text = TRUE_DISTANCE.text(gauge.true(step).distance_m)
        return shapes, f"distance seen {SEEN_DISTANCE.text(seen.nearest.distance_m)}, true {true_text}"

    def coverage(self, height_m: float) -> list[Shape]:
        """The layer of voxels nearest to a height, coloured by how many cameras detect them."""
        grid = self._grid
        layer = int(np.clip((height_m - grid.min_m[2]) // grid.voxel_size_m[2], 0, grid.shape[2] - 1))
        counts = np.minimum(self._counts[:, :, layer], len(_COUNT_COLOURS) - 1)
        tiles = count_tiles(counts, grid, layer, _COVERAGE_FACES)
        return [triangles("coverage", _COUNT_COLOURS[count], corners_m) for count, corners_m in tiles.items()]

    def _inset(self, corners_m: NDArray[np.float64]) -> NDArray[np.float64]:
        """Move faces a little inwards. Table tops and floors often lie in their planes, and would flicker."""
        outwards = np.sign(np.cross(corners_m[:, 1] - corners_m[:, 0], corners_m[:, 2] - corners_m[:, 0]))
        return corners_m - outwards[:, None] * np.minimum(_INSET_M, self._grid.voxel_size_m / 10)
