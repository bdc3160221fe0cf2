"""A cell with more or less of one thing."""

from dataclasses import replace

import numpy as np
import trimesh

from camera_placement.api import Cell
from camera_placement.scene.scene import Mesh


def with_steps(cell: Cell, steps: int) -> Cell:
    """So many time steps, taken evenly from the denser ones, which repeat if they are too few."""
    scene = cell.scene.denser()
    chosen = np.linspace(0, scene.time_steps - 1, steps).round().astype(int)
    return replace(cell, scene=scene.at_steps(chosen))


def with_faces(cell: Cell, faces: int, *, dynamic: bool) -> Cell:
    """At least so many dynamic or static faces, by cutting the largest meshes' faces in four.

    The new vertices are moved a little, since flat cuts would add no contours.
    """
    parts, rng = list(cell.scene.parts), np.random.default_rng(0)
    own = [index for index, part in enumerate(parts) if part.dynamic == dynamic]
    while sum(len(parts[index].mesh.faces) for index in own) < faces:
        for index in sorted(own, key=lambda index: -len(parts[index].mesh.faces)):
            if sum(len(parts[index].mesh.faces) for index in own) < faces:
                old = parts[index].mesh
                vertices_m, triangles = trimesh.remesh.subdivide(old.vertices_m, old.faces)[:2]
                vertices_m[len(old.vertices_m) :] += rng.normal(0, 1e-4, vertices_m[len(old.vertices_m) :].shape)
                parts[index] = replace(parts[index], mesh=Mesh(vertices_m, triangles.astype(np.int32)))
    return replace(cell, scene=replace(cell.scene, parts=tuple(parts), denser_motion=None))


def with_free_aim(cell: Cell) -> Cell:
    """No camera locked to a `look_at`."""
    return cell.changed(cameras=[entry.model_copy(update={"look_at": None}) for entry in cell.setup.cameras])
