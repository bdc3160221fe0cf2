"""Colour any points as `colouring` colours the voxels' centres, for questions that are finer than a grid."""

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.distortion import image_points
from camera_placement.rendering.silhouette import STEPS_PER_WORD
from camera_placement.visibility.colouring import NO_DEEPER
from camera_placement.visibility.voxel_rows import IN_FRONT, ColouringInput


def are_identical(camera: ColouringInput, points: NDArray[np.float64], steps: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Return whether a camera sees each of some points free.

    Args:
        camera: Its projection and images, for centre sampling.
        points: The (n, 3) points, in whatever coordinates `camera.projection` takes.
        steps: For each point, the time step of the images' layout.
    """
    u, v, depths_m = camera.projection[:, :3] @ points.T + camera.projection[:, 3:]
    near_m, far_m = camera.range_m
    height, width = camera.limits.shape
    with np.errstate(all="ignore"):
        u, v = u / depths_m, v / depths_m
        identical = (depths_m > near_m) & (depths_m <= far_m)
        if camera.warp is not None:
            identical &= u * u + v * v <= camera.warp.radii_squared[1]
            u, v = image_points(camera.warp, np.array([u, v])) + 0.5
        identical &= (u >= 0) & (u < width) & (v >= 0) & (v < height)
        pixels = np.where(identical, v.astype(int) * width + u.astype(int), 0)
        identical &= depths_m * camera.limits.take(pixels) <= NO_DEEPER

        layers, bits = np.divmod(steps, STEPS_PER_WORD)
        if camera.fronts is None:
            identical &= (camera.foreground[layers, pixels] >> bits) & 1 == 0
        else:
            fronts = camera.fronts.inverse_depths[layers, 0, camera.fronts.slots.take(pixels), bits]
            identical &= depths_m * fronts <= IN_FRONT
    return np.asarray(identical)
