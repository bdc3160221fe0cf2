"""The definitions of docs/verdict.md, done the plain slow way on boolean arrays, and cells to try them on."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import trimesh
from scipy import ndimage

from camera_placement.api import Lens, Simulator
from support.internals import Role
from support.ray_caster import voxel_centres
from support.scenes import box, camera, cell_of, named, person, poses, structure


def opened(voxels, shapes):
    """The voxels of every box of one of the shapes that fits."""
    reached = np.zeros_like(voxels)
    for shape in shapes:
        if np.less_equal(shape, voxels.shape).all():
            fits = np.lib.stride_tricks.sliding_window_view(voxels, shape).all(axis=(3, 4, 5))
            for corner in np.argwhere(fits):
                reached[tuple(map(slice, corner, corner + shape))] = True
    return reached


def gaps_to_boxes(points, parts, step):
    """The signed distance of points from the nearest of some parts that are boxes: negative inside."""
    gaps = []
    for part in parts:
        pose = part.world_from_mesh[step if part.dynamic else 0]
        beyond = np.abs((points - pose[:3, 3]) @ pose[:3, :3] - part.mesh.bounds_m.mean(axis=0))
        beyond -= np.ptp(part.mesh.bounds_m, axis=0) / 2
        gaps.append(np.linalg.norm(beyond.clip(0), axis=-1) + beyond.max(axis=-1).clip(None, 0))
    return np.min(gaps, axis=0)


def plain_separation(cell, cameras):
    """Rows of true, seen, empty and hiding volume, by step. Every part of the cell must be a box."""
    config, grid = cell.setup.analysis, cell.grid
    by_role = {role: [part for part in cell.scene.parts if part.role is role] for role in Role}
    nobody = replace(cell, scene=replace(cell.scene, parts=(*by_role[Role.STRUCTURE], *by_role[Role.ROBOT])))
    with_people, without = (Simulator(each).reconstruct(cameras) for each in (cell, nobody))
    shapes = {
        tuple((turned / grid.voxel_size_m + 1e-9).clip(1).astype(int)) for turned in permutations(config.hiding_size)
    }
    centres = voxel_centres(cell)
    rows = []
    for step in range(cell.scene.time_steps):
        distances = gaps_to_boxes(centres, by_role[Role.ROBOT], step)
        free = (distances > 0) & (gaps_to_boxes(centres, by_role[Role.STRUCTURE], step) > 0)
        hull, empty = with_people.hull(step) & free, without.hull(step) & free
        labels, _ = ndimage.label(hull & ~empty, np.ones((3, 3, 3)))
        large = (labels > 0) & (np.bincount(labels.ravel()) * grid.voxel_m3 >= config.least_volume)[labels]
        hiding = opened(empty, shapes)
        skin = [np.empty((0, 3))]
        for part in by_role[Role.PERSON]:
            skin.append(trimesh.remesh.subdivide_to_size(part.vertices_in_world_m(step), part.mesh.faces, 0.03)[0])
        nearest = [np.abs(gaps_to_boxes(np.concatenate(skin), by_role[Role.ROBOT], step))]
        nearest += [distances[opened(hull, shapes) | large], distances[hiding]]
        rows.append([*(each.min(initial=config.horizon) for each in nearest), hiding.sum() * grid.voxel_m3])
    return np.transpose(rows)


FLOOR = structure(box([-9, -9, -0.1], [9, 9, 0]))
VOLUME = {"min": [-2, -2, 0], "max": [2, 2, 2], "voxel_size": 0.1}
# Far off and narrow, so that shadows are as good as parallel, and can be worked out by hand.
TELEPHOTO = Lens.ideal(240, 240, 0.25)
FROM_WEST = camera([-1000, 0, 1], name="west")
FROM_ABOVE = camera([0, 0, 1000], tilt_deg=90, name="above")


def screen_cell(*others, **setup):
    """A robot that is a screen 1 m wide and high, at x = 0 to 0.1 and then 0.5 further east."""
    screen = named("screen", box([0, -0.5, 0], [0.1, 0.5, 1]), poses([[0, 0, 0], [0.5, 0, 0]]))
    return cell_of([FLOOR, screen, *others], TELEPHOTO, VOLUME, **setup)


def standing_at(*positions):
    """A person who is a box of 0.4 x 0.4 x 1.7 m, with its lowest corner at a position for each step."""
    return person(box([0, 0, 0], [0.4, 0.4, 1.7]), poses([[x, y, 0] for x, y in positions]))
