"""The definitions of the metrics, done the plain slow way: every ray against every triangle."""

import numpy as np
from scipy.spatial.transform import Rotation

from support.lenses import fold_radius, pixel_rays, project


def triangles_of(scene, dynamic, step=0):
    pieces = [part.vertices_in_world_m(step)[part.mesh.faces] for part in scene.parts if part.dynamic == dynamic]
    return np.concatenate([np.empty((0, 3, 3)), *pieces])


def cast(origin, rays, triangles):
    """How many ray lengths away the nearest triangle is (Moller and Trumbore)."""
    first, second = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    offset, normal = origin - triangles[:, 0], np.cross(first, second)
    with np.errstate(all="ignore"):
        scale = -1 / (rays @ normal.T)
        a, b = rays @ np.cross(second, offset).T * scale, rays @ np.cross(offset, first).T * scale
        distance = np.einsum("fk,fk->f", offset, normal) * scale
        hit = (a >= 0) & (b >= 0) & (a + b <= 1) & (distance > 0)
    return np.where(hit, distance, np.inf).min(axis=1, initial=np.inf)


def optical_axes(camera):
    forward, left, up = Rotation.from_quat(camera.orientation).as_matrix().T
    return np.array([-left, -up, forward])


def depth_image(cell, camera, dynamic, step=0):
    lens = cell.lenses[camera.model]
    rays = pixel_rays(lens)
    depths = cast(np.array(camera.position), rays @ optical_axes(camera), triangles_of(cell.scene, dynamic, step))
    return np.where(np.isnan(rays[:, 0]), np.nan, depths).reshape(lens.height_px, lens.width_px)


def voxel_centres(cell):
    volume, shape = cell.setup.volume, cell.grid.shape
    return volume.min + (np.moveaxis(np.indices(shape), 0, -1) + 0.5) * np.subtract(volume.max, volume.min) / shape


def nearest_pixels(cell, camera):
    """Whether each voxel's centre is in view, its pixel, and its depth."""
    lens = cell.lenses[camera.model]
    x, y, z = np.moveaxis((voxel_centres(cell) - camera.position) @ optical_axes(camera).T, -1, 0)
    u, v = np.rint(project(lens, x / z, y / z))
    inside = (z > lens.near_m) & (z <= lens.far_m) & (u >= 0) & (u < lens.width_px) & (v >= 0) & (v < lens.height_px)
    pixel = np.where(inside, v, 0).astype(int), np.where(inside, u, 0).astype(int)
    blind = np.isnan(pixel_rays(lens)[:, 0]).reshape(lens.height_px, lens.width_px)
    return inside & (np.hypot(x, y) <= z * fold_radius(lens)) & ~blind[pixel], pixel, z


def colours(cell, camera, step):
    """0 outside, 1 occluded, 2 changed, 3 identical."""
    static, moving = depth_image(cell, camera, False), depth_image(cell, camera, True, step)
    inside, pixel, z = nearest_pixels(cell, camera)
    return np.select([~inside, z > static[pixel], moving[pixel] < static[pixel]], [0, 1, 2], 3)


def colour_stack(cell, cameras):
    """Indexed [camera, step, x, y, z]."""
    return np.array([[colours(cell, camera, step) for step in range(cell.scene.time_steps)] for camera in cameras])


def stereo_holes(cell, camera, step=None):
    """The pixels whose surface is hidden from the second imager, or outside its image. With no step, nothing moves."""
    lens, axes = cell.lenses[camera.model], optical_axes(camera)
    triangles = triangles_of(cell.scene, False)
    if step is not None:
        triangles = np.concatenate([triangles, triangles_of(cell.scene, True, step)])
    rays = pixel_rays(lens)
    depths = np.minimum(cast(np.array(camera.position), rays @ axes, triangles), 1e6)[:, None]
    second = np.array([lens.baseline_m, 0, 0])
    hidden = cast(camera.position + second @ axes, (rays * depths - second) @ axes, triangles) < 1 - 1e-7

    x, y, z = (rays * np.minimum(depths, lens.far_m) - second).T
    u, v = project(lens, x / z, y / z)
    in_image = (abs(u + 0.5 - lens.width_px / 2) <= lens.width_px / 2) & (np.hypot(x, y) <= z * fold_radius(lens))
    in_image &= abs(v + 0.5 - lens.height_px / 2) <= lens.height_px / 2
    return (hidden | ~in_image).reshape(lens.height_px, lens.width_px)
