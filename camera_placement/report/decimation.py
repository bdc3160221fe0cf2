"""Fewer triangles, for drawing only. No figure is ever worked out from these."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from camera_placement.scene.coarsening import coarsened
from camera_placement.scene.scene import Mesh, Part

_FEWEST_FACES = 12  # a box


def within_budget(parts: Sequence[Part], max_faces: int) -> list[Part]:
    """Return the parts with coarser meshes, which have at most `max_faces` faces together.

    The finest meshes give way first. If there are too many parts to draw even as boxes, the smallest are left out.
    """
    if sum(len(part.mesh.faces) for part in parts) > max_faces:
        parts = largest(parts, max_faces // _FEWEST_FACES)
    uses = Counter(part.mesh for part in parts)
    drawn = {}
    faces_left = max_faces
    parts_left = len(parts)
    # Coarse meshes come first, so that what they leave of their share goes to the finer ones.
    for mesh in sorted(uses, key=lambda mesh: len(mesh.faces)):
        drawn[mesh] = _decimated(mesh, faces_left // parts_left)
        faces_left -= uses[mesh] * len(drawn[mesh].faces)
        parts_left -= uses[mesh]
    return [replace(part, mesh=drawn[part.mesh]) for part in parts]


def largest(parts: Sequence[Part], count: int) -> Sequence[Part]:
    """Return at most `count` parts, leaving out those whose longest side is shortest."""
    if len(parts) <= count:
        return parts
    return sorted(parts, key=_longest_side_m, reverse=True)[:count]


def _longest_side_m(part: Part) -> float:
    return float(np.ptp(part.vertices_in_world_m(), axis=0).max())


def _decimated(mesh: Mesh, max_faces: int) -> Mesh:
    """Merge the vertices in each cell of a grid, which is made coarser until few enough faces are left."""
    if len(mesh.faces) <= max_faces:
        return mesh
    cells_along = 4 * np.sqrt(max_faces)
    while True:
        coarse = coarsened(mesh, cells_along)
        if len(coarse.faces) <= max_faces or cells_along < 2:
            return Mesh(coarse.vertices_m, coarse.faces[:max_faces])
        # The number of faces grows with the square of the grid's fineness.
        cells_along *= min(0.9, np.sqrt(max_faces / len(coarse.faces)))
