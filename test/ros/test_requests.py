"""What a goal or a request may bring, and what its client is told."""

import numpy as np
import pytest
from camera_placement.msg import Objective, Person, Requirements, Volume, Waypoint, Zone
from camera_placement.srv import CheckCell
from std_srvs.srv import Trigger
from support.files import TASK, write_cell, write_trajectory
from support.ros_system import ENDLESS, points, texts

from camera_placement import api


@pytest.fixture
def moving(load, tmp_path):
    """The small cell with a cart that moves, in the nodes and in the library."""
    motion = write_trajectory(tmp_path, ["slide"], [(0, [-1.0]), (2, [0.0])])
    load(path := write_cell(tmp_path, trajectories=motion, **TASK))
    return api.load_cell(path)


def test_a_goal_brings_people_and_time_steps(running, tmp_path):
    people = [
        Person(path=[Waypoint(time=0.0, position=[-1.0, 1.0, 0.0]), Waypoint(time=1.0, position=[1.0, 1.0, 0.0])]),
        Person(zone=[Zone(min=[-1.5, -1.5], max=[1.5, -0.8])], height=1.5, posture="crouching"),
    ]
    written = [
        {"path": [{"time": 0, "position": [-1, 1, 0]}, {"time": 1, "position": [1, 1, 0]}]},
        {"zone": {"min": [-1.5, -1.5], "max": [1.5, -0.8]}, "height": 1.5, "posture": "crouching"},
    ]
    twin = api.load_cell(write_cell(tmp_path, **TASK | {"people": written, "time_steps": 5}))
    expected = api.optimize(twin, solver="manual", analysis=False).metrics.hull_m3_by_step
    result = running.run(solver="manual", people=people, time_steps=5)[1]
    assert tuple(result.metrics.hull_m3_by_step) == expected
    assert len(running.run(solver="manual")[1].metrics.hull_m3_by_step) == 3


def test_the_separation_and_the_verdict_are_the_librarys(running, moving):
    limits = {"min_hiding_distance": 1.9, "max_missed_reach": 1.0}
    expected = api.optimize(moving.changed(objective={"kind": "separation"}, requirements=limits))
    requirements = Requirements(**{key: [limit] for key, limit in limits.items()})
    result = running.run(objective=Objective(kind="separation"), requirements=requirements)[1]

    assert result.success
    assert result.message.startswith("FAIL: 1 of 2")
    assert not result.verdict[0].passed
    checks = [(check.name, check.passed, check.value, tuple(check.advice)) for check in result.verdict[0].checks]
    assert checks == [(check.name, check.passed, check.value, check.advice) for check in expected.verdict.checks]
    assert tuple(result.analysis[0].separation.seen_m_by_step) == expected.analysis.separation.seen_m_by_step

    shown = running.markers(lambda array: any("FAIL" in text for text in texts(array, "score")))
    assert len(points(shown, "hiding"))
    line_m = points(shown, "suspect")
    assert np.linalg.norm(line_m[1] - line_m[0]) == pytest.approx(expected.analysis.separation.seen_m_by_step[0])


def test_without_an_analysis_a_score_has_no_verdict(running, moving):
    cameras = running.run(solver="manual")[1].cameras
    easy = Requirements(min_covered_share=[0.01])
    assert running.score(cameras=cameras, requirements=easy).verdict[0].passed
    assert list(running.score(cameras=cameras, requirements=easy, skip_analysis=True).verdict) == []


def test_a_brief_goal_leaves_out_the_long_parts(running):
    feedback = []
    result = running.run(feedback, brief=True)[1]
    assert len(result.cameras) == 2
    assert list(result.analysis) == list(result.baseline.cameras) == []
    assert feedback
    assert not any(message.best_cameras for message in feedback)


def test_a_cell_is_checked_without_a_search(running):
    assert running.call(CheckCell, "check_cell").success
    far_away = Volume(min=[10.0, 10.0, 0.0], max=[11.0, 11.0, 1.0], voxel_size=0.1)
    reply = running.call(CheckCell, "check_cell", volume=far_away)
    assert any("volume" in warning for warning in reply.warnings)
    refused = running.call(CheckCell, "check_cell", objective=Objective(kind="separation"))
    assert not refused.success
    assert "needs a robot that moves" in refused.message


def test_a_rejected_client_can_ask_why(running):
    first = running.send(**ENDLESS)
    assert not running.send().accepted
    why = running.call(Trigger, "optimize_placement/why_rejected")
    first.cancel_goal_async()
    running.finish(first.get_result_async())
    assert "cancel it, or wait for its result" in why.message
