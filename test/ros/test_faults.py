"""Cancels, deaths, bad cells and large ones."""

import math
import re
import signal
from pathlib import Path

import numpy as np
import pytest
import trimesh
from action_msgs.msg import GoalStatus
from camera_placement.msg import CameraRequest, Cell
from camera_placement.srv import LoadCell
from std_srvs.srv import Trigger
from support.files import SLIDER, TASK, joint, link, robot, write_cell
from support.ros_system import ENDLESS, LATCHED, PATIENCE_S, enclosed_m3, points, poses, texts
from visualization_msgs.msg import Marker, MarkerArray
from visualization_msgs.srv import GetInteractiveMarkers

from camera_placement import api
from camera_placement.ros.nodes.optimize_action import CANCEL_GRACE_S
from camera_placement.ros.nodes.sweep_action import SHUTDOWN_GRACE_S
from camera_placement.ros.running import LEAVING_GRACE_S


def cameras(count, name="top"):
    return [CameraRequest(name=name, count=count, model="wide", mount="ceiling")]


def cancel(system, goal):
    """The reply to a cancelled goal, which must say so."""
    finished = goal.get_result_async()
    assert system.finish(goal.cancel_goal_async()).goals_canceling
    reply = system.finish(finished)
    assert reply.status == GoalStatus.STATUS_CANCELED
    return reply.result


def test_a_second_goal_is_rejected_and_cancel_gives_the_best_so_far(running):
    feedback = []
    goal = running.send(feedback, **ENDLESS)
    running.wait(lambda: len(feedback) >= 3)
    assert not running.send().accepted
    assert "Rejected a goal for optimize_placement: another is still running" in running.log("optimizer_node")
    result = cancel(running, goal)
    assert (result.success, len(result.cameras), result.solver.stopped_by) == (True, 2, "cancelled")
    assert result.hull_m3 <= feedback[-1].best_value + 1e-9
    assert running.score(cameras=result.cameras).score.metrics == result.metrics
    assert running.run()[0] == GoalStatus.STATUS_SUCCEEDED


def test_fewer_cameras_leave_nothing_stale_for_a_late_subscriber(running):
    running.run(cameras=cameras(3))
    running.wait(lambda: running.node.count_publishers("cameras/top_3/depth"))
    result = running.run(cameras=cameras(1))[1]
    array = running.markers()
    assert array.markers[0].action == Marker.DELETEALL
    assert texts(array, "labels") == ["top_1"]
    assert sum(marker.ns == "frusta" for marker in array.markers) == 1
    assert enclosed_m3(array, "hull", "blind") == pytest.approx(result.metrics.hull_m3_by_step[0])
    assert set(running.frames()) == {"top_1_link", "top_1_optical_frame"}
    assert [m.name for m in running.call(GetInteractiveMarkers, "camera_handles/get_interactive_markers").markers] == [
        "top_1"
    ]
    running.wait(lambda: not running.node.count_publishers("cameras/top_3/depth"))


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="reads memory use from /proc")
def test_a_hundred_goals_leave_memory_and_threads_flat(running):
    def after(goals):
        for seed in range(goals):
            fields = {"cameras": cameras(2 + seed % 2), "solver": "random", "max_evaluations": 3, "seed": [seed]}
            assert running.run(**fields)[1].success
        status = Path(f"/proc/{running.processes['optimizer_node'].pid}/status").read_text()
        return np.array([int(re.search(rf"{key}:\s*(\d+)", status)[1]) for key in ("VmRSS", "Threads")])

    before = after(20)
    more_kb, more_threads = after(100) - before
    print(f"{more_kb} kB more than {before[0]} kB, and {more_threads} more threads")
    assert more_kb < 0.03 * before[0]
    assert more_threads <= 3


def test_cancel_does_not_wait_for_a_slow_evaluation(system, tmp_path):
    system.start_both(write_cell(tmp_path, **TASK), threads=1, rig="rendering")
    feedback = []
    goal = system.send(feedback, **ENDLESS)
    system.wait(lambda: feedback)
    with system.holding():
        system.wait_until_held("search")
        result = cancel(system, goal)
    assert (result.success, len(result.cameras), result.solver.stopped_by) == (True, 2, "cancelled")
    assert result.objective.value <= feedback[-1].best_value + 1e-9
    assert math.isnan(result.hull_m3)
    assert system.score(cameras=result.cameras).score.objective.value == pytest.approx(result.objective.value)
    assert system.run()[0] == GoalStatus.STATUS_SUCCEEDED


def test_cancel_and_ctrl_c_do_not_wait_for_the_kernels_to_compile(system, tmp_path):
    output = tmp_path / "out"
    system.start("scene_node", cell_file=write_cell(tmp_path, **TASK))
    system.environment["NUMBA_CACHE_DIR"] = str(tmp_path / "empty_cache")
    with system.holding():
        # With one thread, a sweep compiles in the node's own process.
        system.start("optimizer_node", rig="compiling", threads=1, output_folder=output, scene_timeout_s=PATIENCE_S)
        system.wait_until_held("search")

        goal = system.send()
        system.wait(output.exists)  # The goal makes it just before it queues its search.
        sweep = system.send_sweep()
        system.wait_until_held("sweep")

        result = cancel(system, goal)
        assert (result.success, result.message) == (False, "cancelled before the first evaluation")
        assert result.cameras == []
        assert math.isnan(result.hull_m3)
        result = cancel(system, sweep)
        assert (result.success, result.message) == (False, "stopped before the first run was done")

        finished = system.send_sweep().get_result_async()
        system.call(Trigger, "optimize_placement/why_rejected")  # A round trip: the request for the result has arrived.
        assert system.stop("optimizer_node") == 0
        assert system.finish(finished).status == GoalStatus.STATUS_ABORTED


def test_the_waits_that_a_node_allows_itself_fit_what_it_promises():
    """The two tests above show that a cancel and Ctrl-C wait for nothing else."""
    assert CANCEL_GRACE_S < 1
    assert max(CANCEL_GRACE_S, SHUTDOWN_GRACE_S) + LEAVING_GRACE_S < 5  # when launch would send SIGTERM


def test_ctrl_c_during_a_goal_answers_it_and_ends_both_nodes(system, tmp_path):
    system.start_both(write_cell(tmp_path, **TASK), output_folder=tmp_path / "out", rig="patient")
    feedback = []
    finished = system.send(feedback, **ENDLESS).get_result_async()
    system.wait(lambda: len(feedback) >= 3)
    assert [system.stop(name) for name in ("optimizer_node", "scene_node")] == [0, 0]
    reply = system.finish(finished)
    assert (reply.status, len(reply.result.cameras)) == (GoalStatus.STATUS_ABORTED, 2)
    assert api.load_result(reply.result.result_file).metrics.hull_m3 == reply.result.hull_m3
    assert reply.result.notes[-1].startswith("the node shut down before the report and sheets were written")


def test_either_node_may_start_first_and_be_killed(system, tmp_path):
    path = write_cell(tmp_path, **TASK)
    system.start("optimizer_node", scene_timeout_s=0.5)
    status, result = system.run()
    assert status == GoalStatus.STATUS_ABORTED
    assert "no cell arrived from scene_node within 0.5 s" in result.message

    assert system.set("scene_timeout_s", PATIENCE_S)
    finished = system.send().get_result_async()
    system.start("scene_node", cell_file=path)
    first = system.finish(finished).result
    assert len(first.cameras) == 2

    # The goal is sent while optimizer_node still holds the dead node's cell.
    system.stop("scene_node", signal.SIGKILL)
    write_cell(tmp_path, **TASK | {"cameras": [TASK["cameras"][0] | {"count": 3}]})
    finished = system.send().get_result_async()
    system.start("scene_node", cell_file=path)
    second = system.finish(finished).result
    assert len(second.cameras) == 3

    system.stop("optimizer_node", signal.SIGKILL)
    system.start("optimizer_node", scene_timeout_s=PATIENCE_S)
    # A client still sees the dead server for a while, so it waits for the new node's first word.
    assert system.frames(lambda message: not message.transforms) == {}
    system.score()
    assert poses(system.run()[1].cameras) == poses(second.cameras)


def test_a_bad_cell_aborts_the_goal_and_the_nodes_live_on(system, tmp_path):
    path = write_cell(tmp_path, **TASK, urdf=robot(link("arm", '<mesh filename="gone.stl"/>')))
    system.start_both(path)
    for _ in range(2):
        status, result = system.run()
        assert (status, result.success) == (GoalStatus.STATUS_ABORTED, False)
        assert "gone.stl" in result.message
    write_cell(tmp_path, **TASK)
    assert system.call(LoadCell, "load_cell").success
    assert system.run()[1].success

    # A broken message takes the old picture away, and the next good cell brings one back.
    broken = system.latched(Cell, "placement_cell")
    broken.id, broken.scene.meshes[0].faces[0] = "broken", 10**6
    system.node.create_publisher(Cell, "placement_cell", LATCHED).publish(broken)
    system.markers(lambda array: len(array.markers) == 1)
    assert "names a vertex that does not exist" in system.log("optimizer_node")
    assert system.call(LoadCell, "load_cell").success
    assert system.run()[1].success


def test_a_million_faces_cross_between_the_nodes(running, load, tmp_path):
    ball = trimesh.creation.icosphere(subdivisions=8, radius=0.6).apply_translation([-1, 1, 0.6])
    ball.export(tmp_path / "ball.ply")
    more = link("ball", '<mesh filename="ball.ply"/>') + joint("stand", "world", "ball")
    path = write_cell(tmp_path, **TASK, urdf=SLIDER.replace("</robot>", f"{more}</robot>"))
    load(path)
    cell = api.load_cell(path)
    assert cell.scene.static_faces > 1_000_000
    assert (
        running.run(solver="manual")[1].hull_m3 == api.optimize(cell, solver="manual", analysis=False).metrics.hull_m3
    )

    sizes = []
    subscription = running.node.create_subscription(
        MarkerArray, "placement_markers", lambda raw: sizes.append(len(raw)), LATCHED, raw=True
    )
    running.wait(lambda: sizes)
    running.node.destroy_subscription(subscription)
    assert max(sizes) < 2e6
    distances_m = np.linalg.norm(points(running.markers(), "cell") - [-1, 1, 0.6], axis=1)
    assert (abs(distances_m - 0.6) < 0.02).sum() > 1500


def test_a_goals_text_is_only_text(system, tmp_path):
    (tmp_path / "deep/down").mkdir(parents=True)
    output, trap = tmp_path / "deep/down/results", tmp_path / "trap"
    xacro = f"${{open('{trap}', 'w')}}"
    system.start_both(write_cell(tmp_path, **TASK), output_folder=output, output_meshes=True)
    system.markers()
    before = set(tmp_path.rglob("*"))
    names = ["../../escaped", str(trap), xacro, "Tür 1", "Tür-1"]
    result = system.run(cameras=[cameras(0, name)[0] for name in names], solver="manual")[1]
    assert [camera.name for camera in result.cameras] == texts(system.markers(), "labels") == names
    assert [camera.name for camera in api.load_result(result.result_file).cameras] == names
    system.wait(lambda: sum(name.endswith("/depth") for name, _ in system.node.get_topic_names_and_types()) == 5)

    urdf = robot(f'<xacro:property name="x" value="{xacro}" lazy_eval="false"/>', link("world"))
    reply = system.call(LoadCell, "load_cell", robot_description=urdf)
    assert not reply.success
    assert "only plain URDF" in reply.message
    written = {path for path in set(tmp_path.rglob("*")) - before if "ros_log" not in path.parts}
    folder = Path(result.result_file).parent
    expected = ["result.json", "report.html", "cameras.csv", "cameras.xacro", "meshes/blind.stl"]
    assert {folder / name for name in expected} <= written
    assert len(list(folder.glob("camera_info/*.yaml"))) == len(names)
    assert api.changed_inputs(result.result_file, api.load_cell(tmp_path / "cell.yaml")) == {}
    assert all(path.is_relative_to(output) for path in written)
