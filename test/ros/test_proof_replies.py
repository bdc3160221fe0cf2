"""The proof in the replies and in RViz, and goals that are stopped during it."""

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from support.decks import deck_cell
from support.ros_system import points, texts, xyz

from camera_placement import api
from camera_placement.ros.view.painter import Painter, Shown

REQUIRED = {"requirements": {"min_hiding_distance": 0.5}}


def test_the_replies_carry_the_witness_and_rviz_draws_it(running, load, tmp_path):
    load(path := deck_cell(tmp_path, **REQUIRED))
    expected = api.evaluate(api.load_cell(path))
    witness = expected.verdict.checks[0].witness
    for score in (running.score().score, running.run()[1]):
        (proof,) = score.analysis[0].proof
        assert proof.nearest_hiding_m == pytest.approx(expected.analysis.proof.nearest_hiding_m)
        assert tuple(score.verdict[0].assumptions) == tuple(proof.assumptions) == expected.verdict.assumptions
        for (sent,) in (proof.witness, score.verdict[0].checks[0].witness):
            assert np.allclose([xyz(end) for end in [*sent.ends, sent.robot]], [*witness.ends, witness.robot])
            assert dict(zip(sent.joint_names, sent.joint_positions, strict=True)) == witness.joint_positions
            assert xyz(sent.cameras[0].pose.position) == pytest.approx(witness.cameras[0].position)

    array = running.markers(lambda array: any(marker.ns == "witness" for marker in array.markers))
    *body_m, robot_m, _ = points(array, "witness")
    assert robot_m == pytest.approx(witness.robot)
    assert np.mean(body_m, axis=0) == pytest.approx(witness.centre, abs=0.02)
    assert f"at {witness.time_s:.3g} s" in texts(array, "score")[0]


def test_dragged_cameras_have_no_witness(tmp_path):
    cell = api.load_cell(deck_cell(tmp_path))
    result = api.evaluate(cell)
    painter = Painter()
    for undragged in ((), result.cameras):
        painter.prepare(Shown(cell, result.cameras, result, undragged))
        shapes = painter.shapes(0, 1.0)
        assert any(shape.namespace == "witness" for shape in shapes) == (not undragged)
        assert ("can hide" in shapes[-1].text) == (not undragged)


def test_a_cancel_or_a_shutdown_in_the_analysis_keeps_the_placement_without_a_verdict(system, tmp_path):
    system.start_both(deck_cell(tmp_path, **REQUIRED), rig="proving")
    with system.holding():
        for status in (GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_ABORTED):
            feedback = []
            goal = system.send(feedback)
            finished = goal.get_result_async()
            system.wait(lambda feedback=feedback: any(list(each.analysis_progress) == [0.25] for each in feedback))
            if status == GoalStatus.STATUS_CANCELED:
                goal.cancel_goal_async()
            else:
                assert system.stop("optimizer_node") == 0
            reply = system.finish(finished)
            assert (reply.status, len(reply.result.cameras)) == (status, 1)
            assert not reply.result.analysis
            assert not reply.result.verdict
            assert "without an analysis or a verdict" in reply.result.message
