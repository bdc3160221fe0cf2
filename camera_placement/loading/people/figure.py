"""The built-in person: capsules in an adult's proportions, on a skeleton that bends forwards and backwards."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.config.people import POSTURES
from camera_placement.formats.meshes.reading import mesh_of_triangles
from camera_placement.scene.primitives import capsule
from camera_placement.scene.scene import Mesh, poses_of
from camera_placement.scene.skeleton import MIDDLE, PITCH_DEG, SEGMENTS, SIDE

_LEFT = 1
_RIGHT = -1
# Every segment with its side. Those in the middle count as left, since they are not mirrored.
_BONES = [(name, _LEFT) for name in MIDDLE] + [(name, side) for side in (_LEFT, _RIGHT) for name in SIDE]

# What walking adds on the left when that leg leads, and takes off on the right.
_SWING_DEG = {"upper_arm": 22, "forearm": 28, "thigh": -22, "shin": -22}
_STRIDE_PER_HEIGHT = 0.8  # Two steps.


def pose_figure(
    height_m: float, postures: NDArray[np.float64], walked_m: NDArray[np.float64]
) -> list[tuple[Mesh, NDArray[np.float64]]]:
    """Pose the figure at each time step. It faces +x, with the point between its feet at the origin.

    Args:
        height_m: The person's height when standing.
        postures: The (steps, len(POSTURES)) share of each posture. A row adds up to 1.
        walked_m: The distance walked by each step, which swings the limbs. At 0 the left leg is fully forward.

    Returns:
        Each segment's mesh, with its (steps, 4, 4) poses in the figure's frame.
    """
    meshes, scale = _meshes(height_m)
    stride_m = _STRIDE_PER_HEIGHT * height_m
    swing = postures[:, POSTURES.index("walking")] * np.cos(2 * np.pi * walked_m / stride_m)
    poses: dict[tuple[str, int], NDArray[np.float64]] = {}
    for name, side in _BONES:
        segment = SEGMENTS[name]
        pitch_deg = postures @ [PITCH_DEG[posture].get(name, 0) for posture in POSTURES]
        pitch_deg = pitch_deg + side * swing * _SWING_DEG.get(name, 0)
        if segment.parent is None:
            parent_poses = np.eye(4)[None]
        else:
            parent_side = _LEFT if segment.parent in MIDDLE else side
            parent_poses = poses[segment.parent, parent_side]
        pivot_m = np.multiply(segment.pivot_m, [scale, side * scale, scale])
        poses[name, side] = _pitched_about(pivot_m, pitch_deg, parent_poses)

    # Put the feet back round the origin, and the lower one on the floor.
    # Feet stay level, so their translations say how far they are from where they stood.
    feet_m = np.array([poses["foot", side][:, :3, 3] for side in (_LEFT, _RIGHT)])
    for pose in poses.values():
        pose[:, 0, 3] -= feet_m[..., 0].mean(axis=0)
        pose[:, 2, 3] -= feet_m[..., 2].min(axis=0)
    return list(zip(meshes, poses.values(), strict=True))


def _pitched_about(
    pivot_m: NDArray[np.float64], pitch_deg: NDArray[np.float64], parent_poses: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return the (steps, 4, 4) poses that pitch a segment, and keep its pivot where its parent carries it."""
    turns = Rotation.from_rotvec(np.outer(pitch_deg, [0, 1, 0]), degrees=True)
    carried_pivot_m = parent_poses[:, :3, :3] @ pivot_m + parent_poses[:, :3, 3]
    return poses_of(turns, carried_pivot_m - turns.as_matrix() @ pivot_m)


@lru_cache(maxsize=16)
def _meshes(height_m: float) -> tuple[list[Mesh], float]:
    """Return the segments of a figure that stands, and the factor by which they were scaled."""
    pieces_m = []
    for name, side in _BONES:
        triangles_m = np.concatenate([capsule(*each) for each in SEGMENTS[name].capsules])
        if side == _RIGHT:
            # Mirroring turns a triangle inside out, unless its corners are reversed too.
            triangles_m = triangles_m[:, ::-1] * [1, -1, 1]
        pieces_m.append(triangles_m)
    heights_m = np.concatenate(pieces_m)[..., 2]
    scale = height_m / np.ptp(heights_m)
    soles_m = [0, 0, heights_m.min()]
    return [mesh_of_triangles((piece_m - soles_m) * scale) for piece_m in pieces_m], scale
