"""What each camera sees, shaded from its depth image."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from camera_placement.cameras.lens import Lens
from camera_placement.cameras.sensor import Sensor
from camera_placement.model.result import PlacedCamera
from camera_placement.report.page.packing import image_url
from camera_placement.scoring.simulator import Simulator
from camera_placement.visibility.renderer import Observation

_ALL_PIXELS = 1_600_000  # of all cameras together
_LONGEST_SIDE_PX = 480
_STRUCTURE_RGB = (222, 228, 236)
_MOVING_RGB = (255, 150, 50)
_OUT_OF_RANGE_RGB = (176, 150, 220)
_NOTHING_RGB = (24, 30, 40)


def picture_urls(simulator: Simulator, cameras: Sequence[PlacedCamera], step: int) -> list[str]:
    """Return each camera's picture at the time step `step`, as a JPEG in a data URL."""
    side_px = min(_LONGEST_SIDE_PX, (_ALL_PIXELS / len(cameras)) ** 0.5)
    one_voxel = replace(simulator.grid, shape=(1, 1, 1))  # Only the image is wanted, so no time goes into voxels.
    urls = {}
    tasks = []

    def take(camera: PlacedCamera, lens: Lens, rays: NDArray[np.float32]) -> None:
        seen = simulator.renderer.observe((lens, camera.pose), one_voxel, step)
        urls[camera.name] = image_url(Image.fromarray(_shaded(seen, lens, rays)), "jpeg")

    for model in dict.fromkeys(camera.model for camera in cameras):
        lens = _picture_lens(simulator.cell.lens(model), side_px)
        rays = lens.pixel_rays().astype(np.float32)
        tasks += [partial(take, camera, lens, rays) for camera in cameras if camera.model == model]
    simulator.renderer.workers.run(tasks)
    return [urls[camera.name] for camera in cameras]


def _picture_lens(lens: Lens, side_px: float) -> Lens:
    """Return the lens with an ideal sensor, scaled so that its image's longer side is `side_px`."""
    width_px = int(side_px * lens.width_px / max(lens.width_px, lens.height_px))
    return replace(lens, sensor=Sensor()).scaled_to(max(1, width_px))


def _shaded(seen: Observation, lens: Lens, rays: NDArray[np.float32]) -> NDArray[np.uint8]:
    """Return the (height, width, 3) picture: grey for structure, orange for what moves, violet for out of range."""
    depth_m = seen.depth_m
    colours = np.where(seen.foreground[..., None], _MOVING_RGB, _STRUCTURE_RGB)
    colours[(depth_m > lens.far_m) | (depth_m <= lens.near_m)] = _OUT_OF_RANGE_RGB
    lit = colours * _brightness(depth_m, rays)[..., None]
    return np.where(np.isfinite(depth_m)[..., None], lit, _NOTHING_RGB).astype(np.uint8)


def _brightness(depth_m: NDArray[np.float32], rays: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return values from 0 to 1, as if lit from the camera. Far pixels are dimmer, so parallel faces stand apart."""
    with np.errstate(all="ignore"):  # Some pixels have no depth, or no ray.
        points_m = np.pad(rays * depth_m[..., None], [(1, 1), (1, 1), (0, 0)], "edge")
        across_m = points_m[1:-1, 2:] - points_m[1:-1, :-2]
        down_m = points_m[2:, 1:-1] - points_m[:-2, 1:-1]
        normals = np.cross(across_m, down_m)
        lengths = np.sqrt((normals**2).sum(axis=2) * (rays**2).sum(axis=2))
        facing = abs((normals * rays).sum(axis=2)) / lengths  # the cosine between the ray and the normal
        farthest_m = depth_m.max(where=np.isfinite(depth_m), initial=1e-6)
        nearness = 1 - depth_m / farthest_m
        return np.nan_to_num(0.36 + 0.46 * facing + 0.3 * nearness, nan=0.4).clip(0, 1)
