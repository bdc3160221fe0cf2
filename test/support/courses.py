"""Cells with each kind of motion, and the check of a course against a cell's own time steps."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from camera_placement import api
from camera_placement.scene.course import COURSE_ERROR_M
from support.files import joint, link, robot, write_cell, write_trajectory

BAR = '<box size="1 0.1 0.1"/>', '<origin xyz="0.5 0 0"/>'
AT_THE_END = '<origin xyz="1 0 0" rpy="0.3 0 0"/><axis xyz="0 1 0"/>'
ARM = [
    link("world", ""),
    link("base", ""),
    *(link(name, *BAR) for name in ("upper", "boom", "hand", "finger")),
    joint("turn", "base", "upper", "continuous", '<origin xyz="0.3 0 1"/><axis xyz="0 0 1"/>'),
    joint("slide", "upper", "boom", "prismatic"),
    joint("bend", "boom", "hand", "revolute", AT_THE_END),
    joint("curl", "hand", "finger", "revolute", AT_THE_END + '<mimic joint="bend" multiplier="-3" offset="0.2"/>'),
]
PATH = [
    {"time": 0.2, "position": [3, 0, 0]},
    {"time": 0.6, "position": [3, 0, 0], "yaw_deg": 360},
    {"time": 1, "position": [2, 1, 1], "yaw_deg": 300},
]
SWING = [(0, [0, 0], [0, 0]), (2, [2, 1], [3, -2]), (4, [2, 0], [3, 0])]


def arm_cell(folder, steps, supplied=None, base="fixed", **sections):
    urdf = robot(*ARM, joint("base", "world", "base", base))
    path = write_cell(folder, urdf, time_steps=steps, step_spacing="time", **sections)
    return api.load_supplied_cell(path, None, supplied)


def _played(names, points, entry=None, **sections):
    def load(folder, steps):
        trajectories = [write_trajectory(folder, names, points)[0] | (entry or {})]
        return arm_cell(folder, steps, trajectories=trajectories, **sections)

    return load


def _programs(folder, steps):
    cart = {"name": "cart", "size": [1, 2, 1], "path": PATH}
    programs = {
        "a": {"trajectories": write_trajectory(folder, ["turn", "bend"], SWING, "a.yaml")},
        "b": {"trajectories": write_trajectory(folder, ["slide"], [(0, [0]), (1, [1])], "b.yaml"), "meshes": [cart]},
        "idle": {},
    }
    return arm_cell(folder, max(steps // 3, 2), cell={"joint_positions": {"turn": 0.7}}, programs=programs)


_GRIPS = [("hand", [1.1, 2]), ("upper", [2, 2.6]), ("finger", [3.3, 3.31])]
_OBJECTS = [
    {"name": "blank", "size": [1, 0.2, 0.2], "path": PATH, "carried": [{"link": n, "window": w} for n, w in _GRIPS]},
    {"name": "door", "size": [2, 0.1, 1], "origin": [1, 0, 0], "rpy_deg": [10, 0, 0], "path": PATH, "hazard": True},
    {"name": "shuttle", "size": [0.3, 0.2, 0.1], "link": "hand", "path": PATH},
]
_FLOATING = [f"base/trans_{axis}" for axis in "xyz"] + [f"base/rot_{axis}" for axis in "xyzw"]
_TUMBLE = [(0, [0, 0, 0, 0, 0, 0, 1]), (1, [1, 0, 1, -0.6, 0, 0, -0.8]), (2, [0, 2, 0, 0, 0.8, 0.6, 0])]

# Each takes a folder and the number of time steps.
CELLS = {
    "whole turn": _played(["turn"], [(0, [0]), (1, [2 * math.pi])]),
    "overshoot": _played(["turn"], [(0, [0], [9]), (1, [0], [9])]),
    "window": _played(["turn", "bend"], SWING, {"window": [0.5, 3.1], "delay": 1.3}),
    "planar": _played(["base/x", "base/y", "base/theta"], [(0, [0, 0, 0]), (1, [5, 1, 3])], base="planar"),
    "floating": _played(_FLOATING, _TUMBLE, base="floating"),
    "objects": _played(["turn", "bend"], SWING, cell={"meshes": _OBJECTS, "joint_positions": {"slide": 0.4}}),
    "programs": _programs,
    "drawn": _played(
        ["turn"],
        [(0, [0]), (1, [1])],
        cell={"meshes": _OBJECTS[2:]},
        random_poses={"joints": ["bend"], "limits": {"bend": [-1, 2]}},
    ),
}


def assert_follows(course, truth):
    """Check each promise of a continuous course at the time steps of the scene `truth`."""

    def interpolated(values):
        columns = values.reshape(len(values), -1).T.astype(float)
        rows = np.transpose([np.interp(truth.times_s, course.times_s, column) for column in columns])
        return rows.reshape(-1, *values.shape[1:])

    assert course.is_continuous
    assert (np.diff(course.times_s) > 0).all()
    assert course.joint_positions.keys() == truth.moving_joints.keys()
    for name in truth.moving_joints.keys() - course.drawn_joints.keys():
        assert np.abs(interpolated(course.joint_positions[name]) - truth.moving_joints[name]).max() <= 1e-3

    true_parts = {(part.name, part.role): part for part in truth.parts if part.dynamic}
    assert {(part.name, part.role) for part in course.parts} == true_parts.keys()
    carried_at_random = {"hand", "finger", "shuttle"} if course.drawn_joints else set()
    for part in course.parts:
        true = true_parts[part.name, part.role]
        np.testing.assert_array_equal(interpolated(part.presence) > 0.5, true.presence)
        rotations = Rotation.from_matrix(part.world_from_mesh[:, :3, :3].copy())
        assert len(rotations) == 1 or (rotations[1:] * rotations[:-1].inv()).magnitude().max() <= 0.05 + 1e-9
        if part.name not in carried_at_random:
            assert (
                np.linalg.norm(interpolated(part.box_corners_m()) - true.box_corners_m(), axis=2).max()
                <= COURSE_ERROR_M
            )
