"""Goals and scores: what a tool can ask for, and that it gets the library's figures."""

import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from builtin_interfaces.msg import Duration
from camera_placement.msg import (
    AnalysisSettings,
    Box,
    CameraModel,
    CameraRequest,
    Constraints,
    ErrorRates,
    Mount,
    Objective,
    PlacedCamera,
    Region,
    Volume,
)
from geometry_msgs.msg import Point, Pose, Quaternion
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import CameraInfo
from support.files import BENCHMARK_CELLS, TASK, write_cell, write_trajectory
from support.ros_system import ENDLESS, installed, poses, texts, xyz, xyzw
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from camera_placement import api
from camera_placement.api import Lens

BOX = {"min": [-1.0, -1.0, 0.0], "max": [1.0, 1.0, 1.0]}
ZONE = {"min": [0.0, 0.0, 2.0], "max": [3.0, 3.0, 3.0]}
MOUNTS = {
    "hook": {"point": [0, 0, 3]},
    "roof": {"polygon": [[-2, -2, 2.5], [2, -2, 2.9], [0, 2, 2.7]]},
    "floor": {"surface": {"link": "world", "offset": 0.3, "within": {"min": [-3, -3, 0], "max": [3, 3, 1]}}},
    "ceiling": {"one_of": ["hook", "roof", "floor"]},
}


def trajectory(joint, *points):
    waypoints = [JointTrajectoryPoint(time_from_start=Duration(sec=s), positions=p, velocities=v) for s, p, v in points]
    return JointTrajectory(joint_names=[joint], points=waypoints)


def assert_same(result, expected):
    assert result.success, result.message
    assert poses(result.cameras) == [(c.name, c.position, c.orientation) for c in expected.cameras]
    assert (result.hull_m3, result.covered_m3) == (expected.metrics.hull_m3, expected.metrics.covered_m3)
    assert tuple(result.metrics.hull_m3_by_step) == expected.metrics.hull_m3_by_step
    assert result.objective.value == expected.objective.value
    assert result.baseline.metrics.hull_m3 == expected.baseline.metrics.hull_m3
    assert [xyz(c.pose.position) for c in result.baseline.cameras] == [c.position for c in expected.baseline.cameras]
    for key in ("name", "seed", "evaluations", "stopped_by"):
        assert getattr(result.solver, key) == getattr(expected.solver, key)


def test_an_empty_goal_gives_the_librarys_result_and_its_frames(running):
    status, result = running.run()
    assert status == GoalStatus.STATUS_SUCCEEDED
    assert_same(result, api.optimize(running.cell))
    frames = running.frames()
    for name, position, orientation in poses(result.cameras):
        body, optical = frames[f"{name}_link"], frames[f"{name}_optical_frame"]
        assert (body.header.frame_id, optical.header.frame_id) == ("world", f"{name}_link")
        assert (xyz(body.transform.translation), xyzw(body.transform.rotation)) == (position, orientation)
        right_down_forward = Rotation.from_quat(xyzw(optical.transform.rotation)).as_matrix().T
        assert right_down_forward == pytest.approx(np.array([[0, -1, 0], [0, 0, -1], [1, 0, 0]]))


def test_a_goal_sets_cameras_volume_objective_and_solver(running):
    info = CameraInfo(width=640, height=480, k=[400.0, 0.0, 300.0, 0.0, 420.0, 250.0, 0.0, 0.0, 1.0])
    info.distortion_model, info.d = "plumb_bob", [-0.1, 0.02, 0.0, 0.0, 0.0]
    _, result = running.run(
        camera_models=[
            CameraModel(name="lab", camera_info=info, width=64, range=[0.5, 4.0]),
            CameraModel(name="wide", width=40, height=30, horizontal_fov_deg=100.0),
        ],
        mounts=[Mount(name="beam", box=Box(min=[-2.0, 0.0, 2.5], max=[2.0, 0.0, 2.5]))],
        cameras=[
            CameraRequest(name="a", count=2, model="lab", mount="beam"),
            CameraRequest(name="b", model="wide", mount="ceiling", pan_deg=[0.0]),
            CameraRequest(name="c", model="wide", position=[0.0, 0.0, 3.0], look_at=[0.0, 0.0, 0.0]),
        ],
        volume=Volume(shape=[10, 12, 6]),
        objective=Objective(kind="coverage", overlap=2),
        solver="random",
        max_evaluations=9,
        seed=[7],
    )
    lab = replace(Lens(640, 480, 400, 420, 300, 250, distortion=tuple(info.d)).scaled_to(64), near_m=0.5, far_m=4)
    cell = replace(running.cell, lenses={"lab": lab, "wide": Lens.ideal(40, 30, 100)}).changed(
        mounts=TASK["mounts"] | {"beam": {"box": {"min": [-2, 0, 2.5], "max": [2, 0, 2.5]}}},
        cameras=[
            {"name": "a", "count": 2, "model": "lab", "mount": "beam"},
            {"name": "b", "model": "wide", "mount": "ceiling", "pan_deg": 0},
            {"name": "c", "model": "wide", "position": [0, 0, 3], "look_at": [0, 0, 0]},
        ],
        volume={"min": [-2, -2, 0], "max": [2, 2, 2], "shape": [10, 12, 6]},
        objective={"kind": "coverage", "overlap": 2},
    )
    assert_same(result, api.optimize(cell, solver="random", max_evaluations=9, seed=7))


def test_a_pose_fixes_a_camera(running):
    turn = Rotation.from_euler("ZYX", [40, 70, 15], degrees=True)
    pose = Pose(position=Point(x=1.0, z=2.5), orientation=Quaternion(**dict(zip("xyzw", turn.as_quat(), strict=True))))
    (camera,) = running.run(cameras=[CameraRequest(name="door", model="wide", pose=[pose])])[1].cameras
    assert xyz(camera.pose.position) == (1, 0, 2.5)
    assert Rotation.from_quat(xyzw(camera.pose.orientation)).as_matrix() == pytest.approx(turn.as_matrix())


def test_a_goals_trajectory_counts_for_that_goal_only(running, tmp_path):
    waypoints = [(0, [-1.5], [0.0]), (3, [0.5], [1.0])]
    moving = api.load_cell(write_cell(tmp_path, **TASK, trajectories=write_trajectory(tmp_path, ["slide"], waypoints)))
    result = running.run(trajectories=[trajectory("slide", *waypoints)])[1]
    assert_same(result, api.optimize(moving))
    assert (
        running.score(cameras=result.cameras, trajectories=[trajectory("slide", *waypoints)]).score.metrics
        == result.metrics
    )
    assert_same(running.run()[1], api.optimize(running.cell))
    assert running.score(cameras=result.cameras).score.metrics != result.metrics


def test_mounts_and_constraints_are_the_librarys(running, load, tmp_path):
    constraints = {"keep_out": {"duct": {"box": ZONE}}, "min_spacing": 2, "robot_clearance": 0.4}
    motion = write_trajectory(tmp_path, ["slide"], [(0, [0]), (2, [1])])
    path = write_cell(tmp_path, **TASK | {"mounts": MOUNTS}, trajectories=motion, constraints=constraints)
    cell = api.load_cell(path)
    load(path)

    assert_same(running.run()[1], api.optimize(cell))
    assert {"mounts", "keep_out"} <= {marker.ns for marker in running.markers().markers}

    limits = {"pan_limits_deg": [0.0, 90.0], "tilt_limits_deg": [10.0, 40.0], "roll_limits_deg": [-5.0, 0.0]}
    beam = {
        "mounts": [Mount(name="beam", line=[Point(z=2.6), Point(x=-1.5, z=2.6)])],
        "cameras": [CameraRequest(name="top", count=2, model="wide", mount="beam", **limits)],
    }
    refused = running.run(**beam)[1]
    assert not refused.success
    assert "min_spacing cannot be met" in refused.message

    result = running.run(**beam, constraints=Constraints(min_spacing=[0.0]))[1]
    on_beam = cell.changed(
        mounts={"beam": {"line": [[0, 0, 2.6], [-1.5, 0, 2.6]]}},
        cameras=[{"name": "top", "count": 2, "model": "wide", "mount": "beam", **limits}],
        constraints={"min_spacing": 0},
    )
    assert_same(result, api.optimize(on_beam))
    broken = {each.constraint for each in running.score(cameras=result.cameras).violations}
    assert broken == {"mount", "min_spacing", "roll_deg"}
    asked = {
        "mounts": [Mount(name="ceiling", line=beam["mounts"][0].line)],
        "constraints": Constraints(min_spacing=[0.0]),
    }
    reply = running.score(cameras=result.cameras, **asked)
    assert reply.success
    assert {each.constraint for each in reply.violations} == {"roll_deg"}  # The cell file's cameras may not roll.


def test_a_goals_objective_and_its_analysis_are_the_librarys(running, load, tmp_path):
    regions = [{"grid": BOX | {"shape": [2, 1, 1], "values": [0, 4]}, "overlap": 2}]
    combined = {"kind": "combined", "terms": [{"kind": "hull", "weight": 2}], "regions": regions}
    cell = api.load_cell(path := write_cell(tmp_path, **TASK, objective=combined))
    load(path)
    assert running.run()[1].objective.value == api.optimize(cell).objective.value

    asked = Objective(
        kind="expected_hull",
        sampling="conservative",
        error_rates=[ErrorRates(false_alarm_rate=0.1)],
        regions=[Region(box=Box(**BOX), weight=[0.0])],
    )
    result = running.run(objective=asked, analysis=AnalysisSettings(trials=2))[1]
    objective = {"kind": "expected_hull", "sampling": "conservative", "error_rates": [{"false_alarm_rate": 0.1}]}
    expected = api.optimize(
        cell.changed(objective=objective | {"regions": [{"box": BOX, "weight": 0}]}, analysis={"trials": 2})
    )
    assert result.objective.value == expected.objective.value
    for (got,), wanted in (
        (result.analysis, expected.analysis),
        (result.baseline.analysis, expected.baseline.analysis),
    ):
        assert got.mounting_error.worst.hull_m3 == wanted.mounting_error.worst.hull_m3
        assert got.denser_steps.hull_m3 == wanted.denser_steps.hull_m3
        assert [tuple(pocket.centre) for pocket in got.blind_pockets] == [p.centre for p in wanted.blind_pockets]


def test_likely_mistakes_are_logged_once_and_noted(running, load, tmp_path):
    misses, inside = "the volume misses person_1, who is never inside", "the camera 'low' is inside 'world'"

    def noted(reply, warning):
        return any(note.startswith(f"warning: {warning}") for note in reply.notes)

    assert noted(load(write_cell(tmp_path, **TASK | {"volume": TASK["volume"] | {"max": [0, 2, 2]}})), misses)
    assert noted(running.run()[1], misses)
    assert (running.log("scene_node").count(misses), running.log("optimizer_node").count(misses)) == (1, 0)

    # A goal is judged by its own volume and cameras.
    low = CameraRequest(name="low", model="wide", position=[1.0, 1.0, -0.05], look_at=[0.0, 0.0, 1.0])
    result = running.run(cameras=[low], volume=Volume(max=[2.0, 2.0, 2.0]))[1]
    assert (noted(result, inside), noted(result, misses)) == (True, False)
    assert running.log("optimizer_node").count(inside) == 1

    load(running.folder / "cell.yaml")
    for _ in range(2):
        assert noted(running.score(cameras=result.cameras, volume=Volume(max=[0.0, 2.0, 2.0])), misses)
    assert running.log("optimizer_node").count(misses) == 1


def test_a_time_budget_ends_a_goal_whose_feedback_keeps_to_its_period(running):
    feedback = []
    assert running.set("feedback_period_s", 60.0)
    _, result = running.run(feedback, max_seconds=1.0, **ENDLESS)
    assert running.set("feedback_period_s", 0.1)
    assert result.solver.stopped_by == "max_seconds"
    assert len(feedback) <= 1


def test_feedback_follows_the_search_and_ends_at_the_result(running):
    feedback = []
    goal = running.send(feedback, max_seconds=3600.0, **ENDLESS)
    running.wait(lambda: len({message.evaluations for message in feedback}) >= 2)
    goal.cancel_goal_async()
    result = running.finish(goal.get_result_async()).result
    assert feedback[0].evaluations < feedback[-1].evaluations
    assert 0 <= feedback[0].progress < feedback[-1].progress <= 1
    assert result.hull_m3 <= feedback[-1].best_value + 1e-9
    assert running.score(cameras=feedback[-1].best_cameras).score.objective.value == pytest.approx(
        feedback[-1].best_value
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"solver": "magic"}, "solver.name: unknown solver 'magic'"),
        ({"max_evaluations": -1}, "max_evaluations: must be"),
        ({"max_seconds": math.nan}, "max_seconds: must be"),
        ({"seed": [-1]}, "seed: must be"),
        ({"objective": Objective(overlap=3)}, "objective.overlap: is 3"),
        ({"volume": Volume(voxel_size=1e-4)}, "volume.voxel_size: gives"),
        ({"volume": Volume(min=[0.0, 0.0])}, "volume.min: must be a list of 3"),
        ({"mounts": [Mount()]}, "mounts[0].name: is required"),
        ({"cameras": [CameraRequest(name="a", model="tele", mount="ceiling")]}, "cameras[0].model: unknown"),
        (
            {"cameras": [CameraRequest(name="a", model="wide", mount="ceiling", pose=[Pose()])]},
            "cameras[0].pose: cannot",
        ),
        ({"camera_models": [CameraModel(name="m")]}, "camera_models.m: give exactly one"),
        ({"camera_models": [CameraModel(name="m", camera_info=CameraInfo(width=4, height=3))]}, "m: camera_info:"),
        ({"trajectories": [trajectory("elbow", (0, [0.0], []))]}, "trajectories[0]: unknown joint 'elbow'"),
        ({"trajectories": [trajectory("slide", (0, [0.0, 1.0], []))]}, "trajectories[0].points[0].positions"),
        ({"trajectories": [JointTrajectory()]}, "trajectories[0]: has no"),
    ],
)
def test_a_bad_goal_aborts_naming_the_field_and_the_next_succeeds(running, fields, message):
    status, result = running.run(**fields)
    assert (status, result.success) == (GoalStatus.STATUS_ABORTED, False)
    assert message in result.message
    assert math.isnan(result.hull_m3)
    assert running.run(solver="manual")[0] == GoalStatus.STATUS_SUCCEEDED


def test_the_service_scores_poses_and_shows_them_only_if_asked(running):
    running.run()
    names = ["x", "y", "z"]
    placed = [api.PlacedCamera.at(n, "wide", api.CameraPose.from_angles([i, 0, 3], 0, 90)) for i, n in enumerate(names)]
    cameras = [PlacedCamera(name=c.name, model=c.model) for c in placed]
    for message, camera in zip(cameras, placed, strict=True):
        message.pose.position = Point(**dict(zip("xyz", camera.position, strict=True)))
        message.pose.orientation = Quaternion(**dict(zip("xyzw", camera.orientation, strict=True)))
    # The cell file has only two cameras.
    reply = running.score(cameras=cameras, objective=Objective(overlap=3), frame_id="world")
    expected = api.evaluate(running.cell.changed(cameras=[], objective={"overlap": 3}), placed).metrics
    assert (reply.score.metrics.hull_m3, reply.score.metrics.covered_m3) == (expected.hull_m3, expected.covered_m3)
    assert texts(running.markers(), "labels") == ["top_1", "top_2"]
    assert running.score(cameras=cameras, show=True).success
    assert texts(running.markers(), "labels") == names


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "have no fixed pose"),
        ({"cameras": [PlacedCamera(name="a", model="wide")], "frame_id": "map"}, "frame_id: is 'map'"),
        ({"cameras": [PlacedCamera(name="a", model="tele")]}, "unknown camera model 'tele'"),
        ({"cameras": [PlacedCamera(name="a", model="wide", pose=Pose(orientation=Quaternion(w=0.0)))]}, "orientation"),
    ],
)
def test_a_bad_request_for_a_score_gives_no_figure(running, fields, message):
    reply = running.score(**fields)
    assert not reply.success
    assert message in reply.message
    assert math.isnan(reply.score.metrics.hull_m3)


def test_the_example_client_runs(running):
    command = [sys.executable, installed("place_cameras.py")]
    output = subprocess.run(command, env=running.environment, capture_output=True, text=True, timeout=120, check=True)
    assert "beam_3 at" in output.stdout
    assert "with beam_1 0.5 m lower: hull" in output.stdout


def test_autostart_optimises_the_bundled_cell(system):
    system.start("optimizer_node", autostart=True)
    system.start("scene_node")
    assert len(system.frames(lambda message: message.transforms)) == 8
    assert texts(system.markers(lambda array: texts(array, "labels")), "labels") == [
        f"camera_{n}" for n in (1, 2, 3, 4)
    ]


def test_a_cell_at_the_papers_scale_through_the_action(running, load):
    load(BENCHMARK_CELLS / "aimed.yaml")
    solved = running.run(solver="cors_rbf", max_evaluations=40)[1]
    assert len(solved.cameras) == 5
    assert solved.hull_m3 < solved.baseline.metrics.hull_m3
