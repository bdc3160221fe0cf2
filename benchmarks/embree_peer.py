"""The same metrics by ray casting: Embree for the images and NumPy for the voxels, on one thread."""

from collections.abc import Sequence

import numpy as np
from embreex.mesh_construction import TriangleMesh
from embreex.rtcore_scene import EmbreeScene

from camera_placement.api import Cell, PlacedCamera, Sensor
from camera_placement.scene.scene import Scene


class EmbreePeer:
    """Has every time step's tree built in advance, so that only rays and voxels are timed."""

    def __init__(self, cell: Cell) -> None:
        self._cell, self._grid = cell, cell.grid
        self._static = _tree(cell.scene, dynamic=False, step=0)
        self._moving = [_tree(cell.scene, dynamic=True, step=step) for step in range(cell.scene.time_steps)]
        to_world = self._grid.world_from_index
        self._centres_m = (to_world[:3, :3] @ np.indices(self._grid.shape).reshape(3, -1) + to_world[:3, 3:]).astype(
            "f4"
        )
        self._rays = {}
        for name, lens in cell.lenses.items():
            if lens.distorted or lens.sensor != Sensor():
                raise SystemExit(f"camera_models.{name}: the peer simulates only pinholes with ideal subtraction")
            v, u = np.indices((lens.height_px, lens.width_px)).reshape(2, -1)
            self._rays[name] = (np.column_stack([u, v, np.ones(len(u))]) @ np.linalg.inv(lens.matrix).T).astype("f4")

    def volumes_m3(self, cameras: Sequence[PlacedCamera]) -> tuple[float, float]:
        """The covered volume, and the mean hull."""
        votes = np.zeros((1 + len(self._moving), self._grid.count), np.uint8)
        for camera in cameras:
            lens, rotation = self._cell.lenses[camera.model], camera.pose.world_from_optical.astype("f4")
            eye_m = np.array(camera.position, "f4")
            directions = self._rays[camera.model] @ rotation.T
            eyes_m = np.tile(eye_m, (len(directions), 1))
            static_m = self._static.run(eyes_m, directions, query="DISTANCE")
            to_pixels = ((lens.matrix + np.outer([0.5, 0.5, 0], [0, 0, 1])) @ rotation.T).astype("f4")
            u, v, depth_m = to_pixels @ self._centres_m - (to_pixels @ eye_m)[:, None]
            with np.errstate(all="ignore"):
                u, v = u / depth_m, v / depth_m
            inside = (u >= 0) & (u < lens.width_px) & (v >= 0) & (v < lens.height_px)
            voxels = np.flatnonzero(inside & (depth_m > lens.near_m) & (depth_m <= lens.far_m))
            pixels = v[voxels].astype("i4") * lens.width_px + u[voxels].astype("i4")
            unblocked = depth_m[voxels] <= static_m[pixels]
            voxels, pixels = voxels[unblocked], pixels[unblocked]
            votes[0, voxels] += 1
            for step_votes, tree in zip(votes[1:], self._moving, strict=True):
                step_votes[voxels] += (tree.run(eyes_m, directions, query="DISTANCE") >= static_m)[pixels]
        seen = [np.count_nonzero(row >= self._cell.setup.objective.overlap) * self._grid.voxel_m3 for row in votes]
        return seen[0], self._grid.volume_m3 - float(np.mean(seen[1:]))


def _tree(scene: Scene, dynamic: bool, step: int) -> EmbreeScene:
    tree = EmbreeScene()
    pieces = [part.vertices_in_world_m(step)[part.mesh.faces] for part in scene.parts if part.dynamic == dynamic]
    TriangleMesh(tree, np.concatenate(pieces or [np.zeros((1, 3, 3))]).astype("f4"))
    return tree
