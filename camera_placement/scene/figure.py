"""The built-in person: capsules in an adult's proportions."""

import numpy as np
import trimesh
from numpy.typing import NDArray

from camera_placement.scene.mesh_file import mesh_of_triangles
from camera_placement.scene.scene import Mesh

_Point = tuple[float, float, float]

# Each limb is two ends and a radius, in metres for a person of 1.8 m. These are on the centre line.
_MIDDLE: list[tuple[_Point, _Point, float]] = [
    ((0.01, 0, 1.66), (0.01, 0, 1.705), 0.095),  # head
    ((0, 0, 1.48), (0, 0, 1.6), 0.055),  # neck
    ((0, -0.16, 1.43), (0, 0.16, 1.43), 0.075),  # shoulders
]
# These are on the left, and are mirrored.
_SIDE: list[tuple[_Point, _Point, float]] = [
    ((0, 0.055, 0.98), (0, 0.06, 1.36), 0.12),  # trunk
    ((0, 0.21, 1.42), (-0.01, 0.245, 1.13), 0.05),  # upper arm
    ((-0.01, 0.245, 1.13), (0.05, 0.255, 0.88), 0.042),  # forearm
    ((0.05, 0.255, 0.86), (0.07, 0.255, 0.77), 0.038),  # hand
    ((0, 0.09, 0.92), (0.02, 0.1, 0.52), 0.082),  # thigh
    ((0.02, 0.1, 0.52), (-0.01, 0.105, 0.1), 0.058),  # shin
    ((-0.03, 0.105, 0.045), (0.15, 0.115, 0.045), 0.045),  # foot
]
_HEIGHT_M = 1.8


def built_in_figure() -> Mesh:
    """A standing person, 1.8 m tall, who faces +x with the feet at z = 0."""
    side = np.concatenate([_capsule(*limb) for limb in _SIDE])
    triangles = np.concatenate([*(_capsule(*limb) for limb in _MIDDLE), side, side[:, ::-1] * [1, -1, 1]])
    triangles[..., 2] -= triangles[..., 2].min()
    return mesh_of_triangles(triangles * _HEIGHT_M / triangles[..., 2].max())


def _capsule(start_m: _Point, end_m: _Point, radius_m: float) -> NDArray[np.float64]:
    axis_m = np.subtract(end_m, start_m)
    capsule = trimesh.creation.capsule(height=float(np.linalg.norm(axis_m)), radius=radius_m, count=[8, 6])
    rotation = trimesh.geometry.align_vectors([0, 0, 1], axis_m)[:3, :3]
    return (capsule.triangles - capsule.bounds.mean(axis=0)) @ rotation.T + np.add(start_m, end_m) / 2
