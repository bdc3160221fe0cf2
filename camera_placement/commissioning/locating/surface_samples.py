"""Points on the model's visible surface, which a pose must bring onto the readings."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.sensor import Mask
from camera_placement.commissioning.locating.image_pairs import CameraFrames, ImagePair, Transform

_Points = NDArray[np.float64]  # (n, 3)

_FEWEST_PER_FRAME = 300
_SMOOTH_COSINE = 0.9  # The faces on the two sides of a pixel may differ by about 25 degrees.
_GRAZING_COSINE = 0.15  # Depth cameras read badly beyond about 80 degrees from a surface's normal.
_RARE_SHARE = 0.02  # A direction of surface that is rarer than this gets no more weight for it.


class SurfaceSamples(NamedTuple):
    """Samples of what one camera should see, in all its frames.

    Attributes:
        points_m: Their (n, 3) positions in the world.
        normals: Their (n, 3) unit normals in the world, towards the camera. Zero at an edge, where there is none.
        frame_indices: The frame that each belongs to.
        weights: How much each counts.
    """

    points_m: _Points
    normals: _Points
    frame_indices: NDArray[np.int64]
    weights: NDArray[np.float64]


def visible_samples(frames: CameraFrames, optical_from_world: Transform, count: int) -> SurfaceSamples:
    """Sample what is visible from a pose: about `count` points of the structure, and as many of the robot.

    The same arguments give the same samples.
    """
    count_per_frame = max(count // len(frames.depths_m), _FEWEST_PER_FRAME)
    pieces = []
    for pair in frames.pairs(optical_from_world):
        shows_structure = np.isfinite(pair.simulated_m) & ~pair.is_robot
        for is_robot, mask in enumerate([shows_structure, pair.is_robot]):
            rows, columns = _some_pixels(mask, count_per_frame, seed=pair.frame_index)
            points_m, normals = _points_and_normals(frames, pair, rows, columns)
            pieces.append((points_m, normals, np.full(len(rows), pair.frame_index), np.full(len(rows), is_robot)))
    points_m, normals, frame_indices, on_robot = (np.concatenate(column) for column in zip(*pieces, strict=True))

    rotation = optical_from_world[:3, :3]
    world_points_m = (points_m - optical_from_world[:3, 3]) @ rotation
    world_normals = normals @ rotation
    return SurfaceSamples(world_points_m, world_normals, frame_indices, _weights(world_normals, on_robot))


def _some_pixels(mask: Mask, count: int, seed: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Draw pixels of a mask that have a neighbour on every side."""
    inner = mask[1:-1, 1:-1]
    pixels = np.flatnonzero(inner)
    if len(pixels) > count:
        pixels = np.random.default_rng(seed).choice(pixels, count, replace=False)
    rows, columns = np.divmod(pixels, max(inner.shape[1], 1))
    return rows + 1, columns + 1


def _points_and_normals(
    frames: CameraFrames, pair: ImagePair, rows: NDArray[np.int64], columns: NDArray[np.int64]
) -> tuple[_Points, _Points]:
    """Return the model's surface at some pixels, in the optical frame."""

    def points_at(down: int, right: int) -> _Points:
        pixels = (rows + down, columns + right)
        return frames.rays[pixels] * pair.simulated_m[pixels][:, None]

    points_m = points_at(0, 0)
    # A normal across an edge belongs to no face. It shows in that the pixel's two sides disagree.
    after = _unit(np.cross(points_at(1, 0) - points_m, points_at(0, 1) - points_m))
    before = _unit(np.cross(points_at(-1, 0) - points_m, points_at(0, -1) - points_m))
    normals = _unit(after + before)
    is_smooth = (after * before).sum(axis=1) > _SMOOTH_COSINE
    faces_camera = -(normals * _unit(points_m)).sum(axis=1) > _GRAZING_COSINE
    normals[~(is_smooth & faces_camera)] = 0
    return points_m, normals


def _unit(vectors: _Points) -> _Points:
    with np.errstate(invalid="ignore", divide="ignore"):
        return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _weights(normals: _Points, on_robot: NDArray[np.int64]) -> NDArray[np.float64]:
    """Favour rare directions. A floor fills most of an image, but says nothing of a slide along it."""
    direction = (np.round(normals).astype(int) + 1) @ [9, 3, 1]
    kind = 2 * direction + on_robot
    share = np.bincount(kind)[kind] / max(len(kind), 1)
    return 1 / np.sqrt(np.maximum(share, _RARE_SHARE))
