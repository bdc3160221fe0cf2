"""Markers, images and dragging, as RViz would receive them."""

import math

import numpy as np
import pytest
import yaml
from camera_placement.msg import CameraModel, CameraRequest, Score
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header
from support.files import REPOSITORY
from support.ros_system import ENDLESS, enclosed_m3, points, texts, xyz
from visualization_msgs.msg import InteractiveMarkerFeedback, InteractiveMarkerUpdate, Marker, MarkerArray
from visualization_msgs.srv import GetInteractiveMarkers

from camera_placement import api

NAMESPACES = {"cell", "people", "hull", "blind", "coverage", "frusta", "labels", "mounts", "volume", "score"}


def at_step(step):
    return lambda array: any(f"step {step} " in text for text in texts(array, "score"))


def test_the_markers_are_valid_and_the_layout_knows_them(running):
    running.run()
    markers = running.markers().markers
    assert {marker.ns for marker in markers[1:]} - {"hiding", "witness"} == NAMESPACES
    assert all(marker.frame_locked for marker in markers[1:])
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    assert {marker.header.frame_id for marker in markers} == {"world"}
    for marker in markers[1:]:
        assert np.isfinite([xyz(point) for point in marker.points]).all()
        if marker.type != Marker.TEXT_VIEW_FACING:
            assert marker.points
            assert len(marker.points) % {Marker.TRIANGLE_LIST: 3, Marker.LINE_LIST: 2}[marker.type] == 0
    displays = yaml.safe_load((REPOSITORY / "rviz/placement.rviz").read_text())["Visualization Manager"]["Displays"]
    assert {name for display in displays for name in display.get("Namespaces", ())} == NAMESPACES | {
        "robot",
        "walls",
        "keep_out",
        "objects",
        "see_through",
        "hiding",
        "suspect",
        "witness",
    }
    for display in displays:
        if "MarkerArray" in display["Class"]:
            assert running.node.count_publishers(display["Topic"]["Value"]) == 1


def test_people_and_their_hull_move_through_the_steps(running):
    result = running.run()[1]
    assert running.set("time_step", -1)
    for step, y_m in ((1, 0), (2, 1), (0, -1)):
        array = running.markers(at_step(step))
        assert points(array, "people")[:, 1].mean() == pytest.approx(y_m, abs=0.05)
        assert enclosed_m3(array, "hull", "blind") == pytest.approx(result.metrics.hull_m3_by_step[step])
    assert running.set("time_step", 0)
    running.markers(at_step(0))


def test_coverage_has_a_colour_for_each_count(running):
    running.run()
    simulator, cameras = api.Simulator(running.cell), api.optimize(running.cell, analysis=False).cameras
    counts = simulator.camera_counts(cameras)
    assert ((counts > 0) == simulator.reconstruct(cameras).covered()).all()
    assert running.set("coverage_height_m", 1.5)
    array = running.markers(lambda array: np.allclose(points(array, "coverage")[:, 2], 1.5))
    tiles = [np.reshape([xyz(p) for p in m.points], (-1, 3, 3)) for m in array.markers if m.ns == "coverage"]
    areas_m2 = [np.cross(t[:, 1] - t[:, 0], t[:, 2] - t[:, 0])[:, 2].sum() / 2 for t in tiles]
    assert areas_m2 == pytest.approx(np.unique(counts[:, :, 7], return_counts=True)[1] * 0.04)
    assert len(areas_m2) == 3
    assert {marker.color.a for marker in array.markers if marker.ns == "coverage"} == {1}


def test_frusta_follow_the_search_without_the_old_hull(running):
    feedback = []
    goal = running.send(feedback, **ENDLESS)
    running.wait(lambda: feedback)

    def at_the_best(array):
        apexes = [xyz(marker.points[0]) for marker in array.markers if marker.ns == "frusta"]
        return apexes == [xyz(camera.pose.position) for camera in feedback[-1].best_cameras]

    array = running.markers(lambda array: "searching" in str(texts(array, "score")) and at_the_best(array))
    assert not {"hull", "blind", "coverage"} & {marker.ns for marker in array.markers}
    goal.cancel_goal_async()
    running.finish(goal.get_result_async())


def test_depth_and_segmentation_follow_the_reps(running):
    model = CameraModel(name="short", width=65, height=49, horizontal_fov_deg=120.0, range=[2.5, 9.0])
    down = CameraRequest(name="down", model="short", position=[0.0, 0.0, 3.0], look_at=[0.0, 0.0, 0.0])
    running.run(camera_models=[model], cameras=[down])
    info = running.latched(CameraInfo, "cameras/down/camera_info")
    depth, mask = (running.latched(Image, f"cameras/down/{topic}") for topic in ("depth", "segmentation"))
    assert (depth.encoding, depth.step, mask.encoding, mask.step) == ("32FC1", 4 * 65, "mono8", 65)
    assert {message.header.frame_id for message in (info, depth, mask)} == {"down_optical_frame"}
    focal_px = 32.5 / math.tan(math.radians(60))
    assert info.p == pytest.approx([focal_px, 0, 32, 0, 0, focal_px, 24, 0, 0, 0, 1, 0])
    assert (info.distortion_model, list(info.d), list(info.r)) == ("plumb_bob", [0] * 5, np.eye(3).ravel().tolist())
    depth_m, foreground = np.frombuffer(depth.data, np.float32).reshape(49, 65), np.reshape(mask.data, (49, 65))
    # The cart's top is too near, the floor beside it is 3 m down, and the corner looks past the floor.
    assert [depth_m[24, 32], depth_m[24, 20], depth_m[0, 0]] == pytest.approx([-math.inf, 3, math.inf], abs=1e-4)
    # The person stands at x = 1 and y = -1, which is up and to the right.
    rows, columns = np.nonzero(foreground)
    assert set(np.unique(foreground)) == {0, 255}
    assert rows.max() < 24
    assert columns.min() > 32
    assert (depth_m[rows, columns] < 3).all()


def test_dragging_a_handle_scores_the_new_placement(running):
    updates = []
    running.node.create_subscription(InteractiveMarkerUpdate, "camera_handles/update", updates.append, 100)
    publisher = running.node.create_publisher(InteractiveMarkerFeedback, "camera_handles/feedback", 100)
    running.wait(publisher.get_subscription_count)
    result = running.run()[1]
    handles = running.call(GetInteractiveMarkers, "camera_handles/get_interactive_markers")
    assert [(handle.name, handle.pose) for handle in handles.markers] == [(c.name, c.pose) for c in result.cameras]

    pose, drag = result.cameras[1].pose, InteractiveMarkerFeedback.POSE_UPDATE
    for height_m in (math.nan, 2.0, 1.2):
        pose.position.z = height_m
        publisher.publish(
            InteractiveMarkerFeedback(header=Header(frame_id="world"), marker_name="top_2", event_type=drag, pose=pose)
        )
    expected = running.score(cameras=result.cameras, skip_analysis=True).score
    assert expected.metrics.hull_m3 != result.hull_m3
    assert running.latched(Score, "placement_score", lambda score: score.cameras == result.cameras) == expected
    cost = f"{expected.metrics.hull_m3:.3f} m3 ({expected.metrics.hull_m3 - result.hull_m3:+.3f} by dragging)"
    assert cost in texts(running.markers(), "score")[0]
    assert running.frames()["top_2_link"].transform.translation.z == 1.2
    running.wait(lambda: updates and updates[-1].seq_num == handles.sequence_number + 2)
    assert (updates[-1].type, updates[-1].poses[0].pose) == (InteractiveMarkerUpdate.UPDATE, pose)
    assert set(np.diff([update.seq_num for update in updates])) == {1}


def test_the_structure_comes_again_for_an_rviz_that_was_reset(running):
    received = []
    subscription = running.node.create_subscription(MarkerArray, "cell_markers", received.append, 1)  # not latched
    running.wait(lambda: len(received) >= 2)
    running.node.destroy_subscription(subscription)
    assert len(points(received[-1], "cell"))


def test_the_layout_keeps_the_panels_of_disabled_images_closed():
    layout = yaml.safe_load((REPOSITORY / "rviz/placement.rviz").read_text())
    state = bytes.fromhex(layout["Window Geometry"]["QMainWindow State"])
    images = [display for display in layout["Visualization Manager"]["Displays"] if "Image" in display["Class"]]
    assert images
    for display in images:
        name = display["Name"].encode("utf-16-be")
        is_visible = state[state.index(name) + len(name)] & 1  # Qt writes a dock's flags after its name.
        assert is_visible == display["Enabled"]
