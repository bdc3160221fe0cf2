"""The two nodes, end to end."""

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from scipy.spatial.transform import Rotation
from support.files import SHARED, TASK, link, needs_shared, robot, write_cell
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

from camera_placement.api import load_cell, optimize

ENDLESS = {"solver": "random", "max_evaluations": 10**9}


def xyz(value):
    return value.x, value.y, value.z


def xyzw(value):
    return *xyz(value), value.w


def has_frusta(array):
    return any(marker.ns == "frusta" for marker in array.markers)


def test_an_empty_goal_gives_the_librarys_result_with_markers_and_frames(system, tmp_path):
    path = write_cell(tmp_path, **TASK)
    system.start_both(path)
    status, result = system.run()
    expected = optimize(load_cell(path))
    assert (status, result.success) == (GoalStatus.STATUS_SUCCEEDED, True)
    assert (result.hull_m3, result.covered_m3) == (expected.metrics.hull_m3, expected.metrics.covered_m3)
    poses = [(c.name, xyz(c.pose.position), xyzw(c.pose.orientation)) for c in result.cameras]
    assert poses == [(c.name, c.position, c.orientation) for c in expected.cameras]

    frames = {t.child_frame_id: t for t in system.latched(TFMessage, "/tf_static", lambda m: m.transforms).transforms}
    for name, position, orientation in poses:
        body, optical = frames[f"{name}_link"], frames[f"{name}_optical_frame"]
        assert (body.header.frame_id, optical.header.frame_id) == ("world", f"{name}_link")
        assert (xyz(body.transform.translation), xyzw(body.transform.rotation)) == (position, orientation)
        right_down_forward = Rotation.from_quat(xyzw(optical.transform.rotation)).as_matrix().T
        assert right_down_forward == pytest.approx(np.array([[0, -1, 0], [0, 0, -1], [1, 0, 0]]))

    markers = system.latched(MarkerArray, "placement_markers", has_frusta).markers
    assert {marker.ns for marker in markers} >= {"cell", "people", "hull", "blind", "frusta", "labels"}
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    assert {marker.header.frame_id for marker in markers} == {"world"}
    hull = [xyz(p) for m in markers if m.ns in {"hull", "blind"} and m.type == Marker.TRIANGLE_LIST for p in m.points]
    assert np.linalg.det(np.reshape(hull, (-1, 3, 3))).sum() / 6 == pytest.approx(expected.metrics.hull_m3_by_step[0])


def test_feedback_and_cancel(system, tmp_path):
    system.start_both(write_cell(tmp_path, **TASK))
    feedback = []
    goal = system.send(feedback, **ENDLESS)
    system.wait(lambda: len(feedback) >= 3)
    assert not system.send().accepted
    assert system.finish(goal.cancel_goal_async()).goals_canceling
    reply = system.finish(goal.get_result_async())
    assert (reply.status, len(reply.result.cameras)) == (GoalStatus.STATUS_CANCELED, 2)
    assert feedback[0].evaluations < feedback[-1].evaluations
    assert reply.result.hull_m3 <= feedback[-1].best_value + 1e-9
    assert system.run()[0] == GoalStatus.STATUS_SUCCEEDED


def test_a_bad_goal_aborts_and_the_next_succeeds(system, tmp_path):
    system.start_both(write_cell(tmp_path, **TASK))
    status, result = system.run(solver="magic")
    assert (status, result.success) == (GoalStatus.STATUS_ABORTED, False)
    assert "unknown solver 'magic'" in result.message
    assert "manual" in system.run(solver="manual")[1].message


@pytest.mark.parametrize(
    ("fault", "message"),
    [({"urdf": robot(link("arm", '<mesh filename="gone.stl"/>'))}, "gone.stl"), ({"time_step": 3}, "time_step")],
)
def test_a_bad_cell_aborts_the_goal_and_the_nodes_live_on(system, tmp_path, fault, message):
    system.start_both(write_cell(tmp_path, **TASK | fault))
    for _ in range(2):
        status, result = system.run()
        assert (status, result.success) == (GoalStatus.STATUS_ABORTED, False)
        assert message in result.message
    assert system.alive()
    assert "Traceback" not in system.log("scene_node") + system.log("optimizer_node")


def test_autostart_optimises_the_bundled_cell(system):
    system.start("optimizer_node", autostart="true")
    system.start("scene_node")
    markers = system.latched(MarkerArray, "placement_markers", has_frusta).markers
    assert [marker.text for marker in markers if marker.ns == "labels"] == [f"camera_{n}" for n in (1, 2, 3, 4)]


def test_ctrl_c_ends_both_nodes_cleanly_during_a_goal(system, tmp_path):
    system.start_both(write_cell(tmp_path, **TASK))
    feedback = []
    system.send(feedback, **ENDLESS)
    system.wait(lambda: feedback)
    for name in ("optimizer_node", "scene_node"):
        assert system.stop(name) == 0
        assert "Traceback" not in system.log(name)


@needs_shared
def test_universal_robots_cell_through_the_action(system):
    system.start_both(SHARED / "cells/ur_tutorial/cell.yaml")
    by_hand, solved = system.run(solver="manual")[1], system.run(solver="cors_rbf", max_evaluations=150)[1]
    assert len(solved.cameras) == 4
    assert solved.hull_m3 < by_hand.hull_m3
