"""Mounts and constraints, through the action and the service."""

from geometry_msgs.msg import Point
from support.files import TASK, write_cell, write_trajectory
from support.ros_system import poses

from camera_placement import msg
from camera_placement.api import load_cell, optimize

ZONE = {"min": [0.0, 0.0, 2.0], "max": [3.0, 3.0, 3.0]}
MOUNTS = {
    "hook": {"point": [0, 0, 3]},
    "roof": {"polygon": [[-2, -2, 2.5], [2, -2, 2.9], [0, 2, 2.7]]},
    "floor": {"surface": {"link": "world", "offset": 0.3, "within": {"min": [-3, -3, 0], "max": [3, 3, 1]}}},
    "ceiling": {"one_of": ["hook", "roof", "floor"]},
}


def test_mounts_and_constraints_are_the_librarys(system, tmp_path):
    constraints = {"keep_out": {"duct": {"box": ZONE}}, "min_spacing": 2, "robot_clearance": 0.4}
    motion = write_trajectory(tmp_path, ["slide"], [(0, [0]), (2, [1])])
    path = write_cell(tmp_path, **TASK | {"mounts": MOUNTS}, trajectories=motion, constraints=constraints)
    cell = load_cell(path)
    system.start_both(path)

    def assert_same(result, expected):
        assert result.success, result.message
        assert poses(result.cameras) == [(c.name, c.position, c.orientation) for c in expected.cameras]

    assert_same(system.run()[1], optimize(cell))
    assert {"mounts", "keep_out"} <= {marker.ns for marker in system.markers().markers}

    limits = {"pan_limits_deg": [0.0, 90.0], "tilt_limits_deg": [10.0, 40.0], "roll_limits_deg": [-5.0, 0.0]}
    beam = {
        "mounts": [msg.Mount(name="beam", line=[Point(z=2.6), Point(x=-1.5, z=2.6)])],
        "cameras": [msg.CameraRequest(name="top", count=2, model="wide", mount="beam", **limits)],
    }
    refused = system.run(**beam)[1]
    assert not refused.success
    assert "min_spacing cannot be met" in refused.message

    result = system.run(**beam, constraints=msg.Constraints(min_spacing=[0.0]))[1]
    on_beam = cell.changed(
        mounts={"beam": {"line": [[0, 0, 2.6], [-1.5, 0, 2.6]]}},
        cameras=[{"name": "top", "count": 2, "model": "wide", "mount": "beam", **limits}],
        constraints={"min_spacing": 0},
    )
    assert_same(result, optimize(on_beam))
    assert {each.constraint for each in system.score(cameras=result.cameras).violations} == {"mount", "min_spacing"}
