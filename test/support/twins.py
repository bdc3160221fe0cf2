"""Compare a cell with its twin: the same scene written in another way."""

import numpy as np

from camera_placement import api
from support.files import joint, link, robot, write_cell

FLOOR = link("world", '<box size="6 6 0.1"/>', '<origin xyz="0 0 -0.05"/>')
FIXED_CAMERAS = {
    "people": [{"path": [{"time": 0, "position": [1.2, -1, 0]}, {"time": 2, "position": [1.2, 1, 0]}]}],
    "time_steps": 4,
    "volume": {"min": [-2.01, -2.02, 0], "max": [1.99, 1.98, 2], "voxel_size": 0.1},
    "camera_models": {"wide": {"width": 120, "height": 90, "horizontal_fov_deg": 85}},
    "cameras": [
        {"name": "a", "model": "wide", "position": [-2.3, -2.1, 2.5], "look_at": [0, 0, 0.6]},
        {"name": "b", "model": "wide", "position": [2.2, 1.7, 2.6], "look_at": [0, 0, 0.6]},
    ],
}


def fixed(name, geometry, xyz=(0, 0, 0), rpy=(0, 0, 0)):
    """A URDF link that is fixed to the world."""
    origin = '<origin xyz="{} {} {}" rpy="{} {} {}"/>'.format(*xyz, *rpy)
    return link(name, geometry) + joint(f"{name}_joint", "world", name, inner=origin)


def cell_in(folder, *urdf, cell=None, **sections):
    """A cell with a floor, some more URDF elements, a person and two fixed cameras."""
    folder.mkdir(exist_ok=True)
    return api.load_cell(write_cell(folder, robot(FLOOR, *urdf), cell, **(FIXED_CAMERAS | sections)))


def corners_of(cell, step=0):
    """Every vertex at a time step, in an order that does not depend on the file."""
    parts = [part for part in cell.scene.parts if part.is_present(step)]
    corners = np.concatenate([part.vertices_in_world_m(step) for part in parts]).round(5)
    return np.unique(corners + 0.0, axis=0)


def assert_twins(cell, twin):
    """Both have the same vertices at each step, and the same figures but for a voxel or two of rounding."""
    assert cell.scene.time_steps == twin.scene.time_steps
    for step in range(cell.scene.time_steps):
        own, others = corners_of(cell, step), corners_of(twin, step)
        assert np.linalg.norm(own[:, None] - others, axis=2).min(axis=1).max() < 1e-4
        assert np.linalg.norm(own[:, None] - others, axis=2).min(axis=0).max() < 1e-4
    own, others = (api.evaluate(each, analysis=False).metrics for each in (cell, twin))
    np.testing.assert_allclose(own.covered_m3, others.covered_m3, atol=0.003)
    np.testing.assert_allclose(own.hull_m3_by_step, others.hull_m3_by_step, atol=0.003)


def input_names(cell):
    return [each.name for each in cell.inputs]
