"""How many cameras, through the action."""

import math

from action_msgs.msg import GoalStatus
from support.files import TASK, write_cell
from support.ros_system import ENDLESS, poses

from camera_placement import api, msg


def test_a_sweep_is_the_librarys_and_resumes_and_can_be_cancelled(system, tmp_path):
    path = write_cell(tmp_path, **TASK, sweep={"min_count": 0, "max_count": 3, "runs": 2})
    system.start_both(path, output_folder=tmp_path / "out", threads=2, rig="patient")

    def run(**settings):
        reply = system.finish(system.send_sweep(sweep=msg.SweepSettings(**settings)).get_result_async())
        return reply.status, reply.result

    status, result = run(min_covered_share=0.4, overlap=2)
    expected = api.sweep(api.load_cell(path).changed(sweep={"min_covered_share": 0.4, "overlap": 2}), workers=1)
    assert (status, result.success, result.message) == (GoalStatus.STATUS_SUCCEEDED, True, expected.verdict)
    assert result.fewest_cameras == expected.fewest_cameras
    assert [(p.count, p.seed, p.covered_share, p.hull_m3) for p in result.points] == [
        (p.count, p.best.seed, p.best.covered_share, p.best.hull_m3) for p in expected.points
    ]
    assert poses(result.chosen.cameras) == [(c.name, c.position, c.orientation) for c in expected.result.cameras]
    assert result.chosen.analysis[0].covered_share == expected.result.analysis.covered_share
    assert "skipped count 0: fewer cameras than the overlap of 2" in result.notes
    assert result.sweep_file == str(tmp_path / "out/sweep/sweep.json")
    system.frames(lambda message: f"top_{result.fewest_cameras}_link" in [t.child_frame_id for t in message.transforms])

    saved = {file: file.stat().st_ino for file in tmp_path.glob("out/sweep/runs/*.json")}
    _, result = run(max_hull_m3=0.001, overlap=2)
    assert (result.success, result.fewest_cameras, len(result.chosen.cameras)) == (True, 0, 0)
    assert (result.frame_id, len(result.points[0].cameras)) == ("world", 2)
    assert math.isnan(result.chosen.metrics.hull_m3)
    assert [file.stat().st_ino for file in saved] == list(saved.values()) != []

    lens = TASK["camera_models"]["wide"] | {"horizontal_fov_deg": 80.0}
    models = [msg.CameraModel(name="wide", price=[3.0], **lens), msg.CameraModel(name="cheap", price=[2.0], **lens)]
    settings = msg.SweepSettings(min_covered_share=0.1, runs=1, max_count=2, whole_curve=[False])
    result = system.finish(system.send_sweep(sweep=settings, camera_models=models).get_result_async()).result
    assert (list(result.price), [camera.model for camera in result.chosen.cameras]) == ([2.0], ["cheap"])
    assert [(p.models, list(p.model_counts), list(p.price)) for p in result.points] == [
        (["wide"], [1], [3.0]),
        (["cheap"], [1], [2.0]),
    ]

    status, result = run(camera="tp")
    assert (status, result.success) == (GoalStatus.STATUS_ABORTED, False)
    assert "did you mean 'top'" in result.message

    feedback = []
    handle = system.send_sweep(feedback, volume=msg.Volume(max=[0.0, 2.0, 2.0]), **ENDLESS)
    system.wait(lambda: feedback)
    assert (feedback[0].runs_done, feedback[0].runs_total) == (0, 6)
    assert "the volume misses person_1" in system.log("optimizer_node")
    assert not system.send_sweep().accepted
    system.finish(handle.cancel_goal_async())
    reply = system.finish(handle.get_result_async())
    assert (reply.status, reply.result.success) == (GoalStatus.STATUS_CANCELED, False)

    def interrupt(how):
        """The first runs are on disk, and the others too many to finish."""
        feedback = []
        handle = system.send_sweep(feedback, sweep=msg.SweepSettings(overlap=2, max_count=30, runs=20))
        finished = handle.get_result_async()
        system.wait(lambda: feedback)
        assert 4 <= feedback[0].runs_reused < feedback[0].runs_total
        how(handle)
        reply = system.finish(finished)
        assert not reply.result.success
        return reply.status, [point.count for point in reply.result.points[:2]]

    def ctrl_c(_handle):
        system.score()  # A round trip, so that the request for the result has arrived.
        assert system.stop("optimizer_node") == 0

    assert interrupt(lambda handle: handle.cancel_goal_async()) == (GoalStatus.STATUS_CANCELED, [2, 3])
    assert interrupt(ctrl_c) == (GoalStatus.STATUS_ABORTED, [2, 3])
