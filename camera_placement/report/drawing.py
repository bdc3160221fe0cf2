"""Simplify a cell for a picture: fewer triangles, and no walls that hide the volume. No figure comes from these."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.cameras import BoxConfig
from camera_placement.model.proof import Witness
from camera_placement.scene.coarsening import coarsened
from camera_placement.scene.primitives import capsule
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


def around_volume(corners_m: NDArray[np.float64], volume: BoxConfig | None, top_m: float) -> NDArray[np.bool_]:
    """Return which triangles belong to a wall or a ceiling.

    A wall lies beside the volume and reaches above its middle. A ceiling lies above `top_m`.

    Args:
        corners_m: The (triangles, 3, 3) corners of the structure, in the root link's frame.
        volume: The watched volume. Without one, nothing counts as a wall or a ceiling.
        top_m: The height of the highest thing that the picture must show.
    """
    if volume is None:
        return np.zeros(len(corners_m), bool)
    low_m = corners_m.min(axis=1)
    high_m = corners_m.max(axis=1)
    margin_m = 0.02 * np.subtract(volume.max, volume.min)  # A wall may reach a little into the volume.
    outside = (high_m <= volume.min + margin_m) | (low_m >= volume.max - margin_m)
    beside = outside[:, :2].any(axis=1)
    tall = high_m[:, 2] > (volume.min[2] + volume.max[2]) / 2
    above = low_m[:, 2] >= top_m - margin_m[2]
    return (beside & tall) | above


def witness_body_m(witness: Witness) -> NDArray[np.float64]:
    """Return the (faces, 3, 3) corners of a witness's capsule."""
    start_m, end_m = witness.ends
    return capsule(start_m, np.add(end_m, [0, 0, 1e-9]), witness.radius_m)  # A ball too needs a direction.


def witness_line_m(witness: Witness) -> NDArray[np.float64]:
    """Return the (1, 2, 3) ends of the line from the robot to the nearest point of a witness's axis."""
    start_m, end_m = np.array(witness.ends)
    axis_m = end_m - start_m
    share = np.clip((witness.robot - start_m) @ axis_m / (axis_m @ axis_m or 1), 0, 1)
    return np.array([[witness.robot, start_m + share * axis_m]])
