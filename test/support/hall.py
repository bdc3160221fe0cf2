"""A hall made of boxes, so that every distance in it can be worked out plainly."""

from functools import partial

import numpy as np

from camera_placement import api
from camera_placement.api import Lens
from support.scenes import box, cell_of, named, person, poses

BOXES = {
    "floor": ([-3, -3, -0.1], [3, 3, 0]),
    "roof": ([-3, -3, 3], [3, 3, 3.1]),
    "wall": ([2.1, -2, 0], [2.3, 2, 3]),
    "pillar": ([-2, -2, 0], [-1.6, -1.6, 3]),
}
CRANE_SWEEP = [-2.1, 1.7, 2.3], [2, 1.9, 2.5]
CEILING = {"box": {"min": [-2, -2, 2.6], "max": [2, 2, 2.6]}}


evaluate, optimize = partial(api.evaluate, analysis=False), partial(api.optimize, analysis=False)


def hall(mount=CEILING, count=3, camera=None, more_mounts=None, **setup):
    parts = [named(name, box(*corners)) for name, corners in BOXES.items()]
    parts.append(named("crane", box([-0.1, 1.7, 2.3], [0.1, 1.9, 2.5]), poses([[-2, 0, 0], [0, 0, 0], [1.9, 0, 0]])))
    parts.append(person(box([-0.2, -0.2, 0], [0.2, 0.2, 1.7]), poses([[-1, -1, 0], [0, -1.5, 0], [1, 0.5, 0]])))
    defaults = {
        "mounts": {"here": mount, **(more_mounts or {})},
        "cameras": [{"name": "c", "count": count, "model": "lens", "mount": "here", **(camera or {})}],
    }
    volume = {"min": [-2, -2, 0], "max": [2, 2, 2], "voxel_size": 0.2}
    return cell_of(parts, Lens.ideal(48, 36, 70), volume, **defaults | setup)


def distance_to_box(point, low, high):
    return np.linalg.norm(point - np.clip(point, low, high))


def positions_of(cameras):
    return np.array([camera.position for camera in cameras])
