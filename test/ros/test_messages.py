"""Conversions that need ROS's message classes, but no nodes."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
import yaml
from builtin_interfaces.msg import Time
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import CameraInfo, JointState, RegionOfInterest
from std_msgs.msg import Header
from support.courses import CELLS
from support.files import BENCHMARK_CELLS, REPOSITORY, TASK, joint, link, robot, write_cell
from support.internals import Mesh, Part, ReadContext, Role
from support.motion import ARM, EPOCH_S, split, state, write_bag

from camera_placement import api, msg
from camera_placement.api import DepthSegmentation, Lens, Sensor
from camera_placement.config.camera_models import CameraModelConfig
from camera_placement.formats.urdf.reading import parse_urdf
from camera_placement.model.result import ObjectiveValue
from camera_placement.report.drawing import within_budget
from camera_placement.ros.messages.cell_messages import cell_of_message, cell_to_message
from camera_placement.ros.messages.lens_messages import lens_to_message, lenses_of_messages
from camera_placement.ros.view.painter import Painter, Shown
from camera_placement.ros.view.scene_shapes import SceneShapes, camera_shapes
from camera_placement.ros.view.shapes import serialise
from camera_placement.scene.course import course_of
from camera_placement.scene.kinematics import KinematicTree

K = [400.0, 0.0, 300.0, 0.0, 420.0, 250.0, 0.0, 0.0, 1.0]


def lens_of(**info):
    model = msg.CameraModel(name="m", camera_info=CameraInfo(**{"width": 640, "height": 480, "k": K} | info))
    return lenses_of_messages([model], ReadContext())["m"]


def test_a_cell_crosses_unchanged_and_keeps_its_id():
    cell, again = (api.load_cell(api.bundled_cell_file()) for _ in range(2))
    back = cell_of_message(cell_to_message(cell, []))
    assert (back.setup, back.lenses) == (cell.setup, cell.lenses)
    assert cell_to_message(cell, []).id == cell_to_message(again, []).id
    assert cell_to_message(cell, []).id != cell_to_message(cell.changed(solver={"seed": 1}), []).id


@pytest.mark.parametrize("name", CELLS)
def test_the_motion_between_the_steps_crosses_unchanged(tmp_path, name):
    cell = CELLS[name](tmp_path, 3)
    back = cell_of_message(deserialize_message(serialize_message(cell_to_message(cell, [])), msg.Cell))
    for scenes in zip(cell.scene.each_program(), back.scene.each_program(), strict=True):
        sent, received = map(course_of, scenes)
        assert received.is_continuous
        assert received.drawn_joints == sent.drawn_joints
        np.testing.assert_array_equal(received.times_s, sent.times_s)
        drawn = {joint: np.linspace(*span, len(sent.times_s)) for joint, span in sent.drawn_joints.items()}
        for own, other in zip(*(each.posed(sent.times_s, drawn).parts for each in (sent, received)), strict=True):
            assert (own.name, own.role) == (other.name, other.role)
            np.testing.assert_array_equal(own.presence, other.presence)
            np.testing.assert_array_equal(own.world_from_mesh, other.world_from_mesh)


def test_a_cell_keeps_its_warnings_about_a_robot_that_stands_still(tmp_path):
    cell = api.load_cell(write_cell(tmp_path, **TASK | {"volume": TASK["volume"] | {"min": [0.5, -2, 0]}}))
    assert "the volume misses the robot" in api.find_warnings(cell)[0]
    assert api.find_warnings(cell_of_message(cell_to_message(cell, []))) == api.find_warnings(cell)


@pytest.mark.parametrize(
    "fields",
    [
        {"near_m": 0.3},
        {"price": 0.0},
        {"baseline_m": -0.05, "outline": "hexagon"},
        {"distortion": (-0.1, 0.01, 0.001, 0.002, 0)},
        {"distortion_model": "equidistant", "distortion": (0, 0, 0, 0), "far_m": 5},
        {"sensor": Sensor(DepthSegmentation())},
        {"sensor": Sensor(DepthSegmentation(0.02, 0.003, 4, 1), measures_depth=True, smallest_object_m=0.07)},
    ],
)
def test_a_lens_crosses_unchanged(fields):
    lens = replace(Lens(64, 48, 40.1, 42.3, 30.1, 23.7), **fields)
    assert lenses_of_messages([lens_to_message("m", lens)], ReadContext()) == {"m": lens}


@pytest.mark.parametrize(("baseline", "expected_m"), [([], 0.05), ([0.0], 0), ([0.1], 0.1)])
def test_a_message_keeps_or_replaces_a_presets_baseline(baseline, expected_m):
    model = msg.CameraModel(name="m", preset="realsense_d435", baseline=baseline)
    assert lenses_of_messages([model], ReadContext())["m"].baseline_m == expected_m


def test_a_cell_that_would_change_on_the_way_is_refused():
    cell = api.load_cell(api.bundled_cell_file()).with_sensor("wide", Sensor(np.greater))
    with pytest.raises(api.InputError, match="would change"):
        cell_to_message(cell, [])


def test_a_goals_camera_model_has_the_cell_files_keys(tmp_path):
    assert set(msg.CameraModel.get_fields_and_field_types()) ^ set(CameraModelConfig.model_fields) == {
        "name",
        "camera_info",
        "calibration",
        "calibration_camera",
    }
    keys = {"preset": "oak_d", "width": 64, "measures_depth": True, "smallest_object": 0.1}
    cell = api.load_cell(write_cell(tmp_path, camera_models={"m": keys | {"segmentation": {"dilation_px": 2}}}))
    context = ReadContext()
    model = msg.CameraModel(name="m", segmentation=[msg.Segmentation(dilation_px=2)], **keys)
    assert lenses_of_messages([model], context) == cell.lenses
    assert "has no range" in context.notes[0].text


def test_a_frustum_stays_finite_where_the_lens_has_no_rays():
    lens = Lens(64, 48, 30, 30, 31.5, 23.5, distortion=(-0.4, 0, 0, 0, 0))
    assert lens.blind_share > 0.1
    cell = replace(api.load_cell(api.bundled_cell_file()), lenses={"wide": lens})
    frustum, _ = camera_shapes(cell, [api.PlacedCamera.at("c", "wide", api.CameraPose.from_angles([0, 0, 0], 0, 0))])
    rim_m = frustum.points_m[:, 1]
    assert (rim_m[:, 0] > 0.3).all()
    assert (np.hypot(rim_m[:, 1], rim_m[:, 2]) > 0.2).all()


def test_walls_are_see_through_and_the_floor_is_not():
    cell = api.load_cell(api.bundled_cell_file())
    shapes = SceneShapes(cell.scene).structure(cell.setup)
    walls, solid = (np.concatenate([s.points_m for s in shapes if s.namespace == name]) for name in ("walls", "cell"))
    # All that is left out is what the walls stand on, which would flicker in the floor.
    drawn = {corners.tobytes() for corners in [*walls, *solid]}
    static = [part.vertices_in_world_m()[part.mesh.faces] for part in cell.scene.parts if not part.dynamic]
    left_out = np.array([corners for corners in np.concatenate(static) if corners.tobytes() not in drawn])
    assert len(walls) + len(solid) + len(left_out) == cell.scene.static_faces
    assert left_out[..., 2] == pytest.approx(0)
    outside = (abs(walls[..., :2]) > np.subtract(cell.setup.volume.max[:2], 1e-6)).any(axis=-1)
    low = walls[..., 2] < 1e-6
    assert (
        set(map(tuple, walls[low & outside])) <= set(map(tuple, left_out.reshape(-1, 3))) <= set(map(tuple, walls[low]))
    )
    assert solid[..., 2].max() < 2.5 < walls[..., 2].max()
    assert (walls[..., 2].max(axis=1) > 1).all()
    assert {shape.rgba for shape in shapes if shape.namespace == "cell"} == {
        p.rgba for p in cell.scene.parts if not p.dynamic
    }


def test_a_floor_that_shares_its_corners_with_the_walls_is_drawn(tmp_path):
    room = robot(link("world", '<box size="5 5 3"/>', '<origin xyz="0 0 1.5"/>'))
    cell = api.load_cell(write_cell(tmp_path, room, **TASK))
    (floor,) = (shape for shape in SceneShapes(cell.scene).structure(cell.setup) if shape.namespace == "cell")
    assert floor.points_m[..., 2].tolist() == [[0, 0, 0]] * 2


def test_unseen_space_has_the_reports_colours_and_lies_in_no_plane_of_the_grid(tmp_path):
    cell, painter = api.load_cell(write_cell(tmp_path, **TASK)), Painter()
    painter.prepare(Shown(cell, api.optimize(cell, solver="manual", analysis=False).cameras))
    style = (REPOSITORY / "camera_placement/report/page/assets/report.css").read_text()
    shapes = {shape.namespace: shape for shape in painter.shapes(0, 1.0)}
    for name in ("hull", "blind"):
        assert f"--{name}: #{bytes(round(255 * value) for value in shapes[name].rgba[:3]).hex()};" in style
        corners_m = shapes[name].points_m
        normals = np.cross(corners_m[:, 1] - corners_m[:, 0], corners_m[:, 2] - corners_m[:, 0])
        off_grid_m = corners_m[:, 0] - 0.2 * np.round(corners_m[:, 0] / 0.2)
        assert (off_grid_m * normals).sum(axis=1) / np.linalg.norm(normals, axis=1) == pytest.approx(-0.003)


@pytest.mark.parametrize(
    ("message", "record"),
    [
        (msg.Metrics, api.Metrics),
        (msg.Analysis, api.Analysis),
        (msg.ObjectiveValue, ObjectiveValue),
        (msg.Proof, api.Proof),
        (msg.Check, api.Check),
        (msg.Verdict, api.Verdict),
    ],
)
def test_no_figure_of_a_score_is_lost_on_the_way(message, record):
    assert set(message.get_fields_and_field_types()) == set(record.model_fields)


def test_a_camera_info_is_read_as_the_same_calibration_in_a_file(tmp_path):
    """With a skew too small to matter, a corner that has no rays, and a principal point far off centre."""
    info = {"width": 1280, "height": 960, "k": [400.0, 0.01, *K[2:]], "binning_x": 3, "binning_y": 2}
    info |= {"distortion_model": "plumb_bob", "d": [-0.3, 0.0, 0.0, 0.0, 0.0]}
    roi = {"x_offset": 10, "y_offset": 20, "width": 900, "height": 700}
    keys = {"width": 100, "range": [0.5, 4.0], "smallest_object": 0.1}
    (tmp_path / "camera_info").write_text(yaml.safe_dump(info | {"roi": roi}))
    cell = api.load_cell(write_cell(tmp_path, camera_models={"m": keys | {"calibration": "camera_info"}}))
    context = ReadContext()
    message = CameraInfo(**info, roi=RegionOfInterest(**roi))
    assert lenses_of_messages([msg.CameraModel(name="m", camera_info=message, **keys)], context) == cell.lenses
    assert [note.text for note in context.notes] == [f"camera_models.m: {note.text}" for note in cell.reader_notes]
    assert len(context.notes) == 2


def test_a_region_of_interest_and_binning_keep_the_rays():
    roi = RegionOfInterest(x_offset=100, y_offset=40, width=200, height=120)
    cut = lens_of(roi=roi, binning_x=2, binning_y=4)
    assert (cut.width_px, cut.height_px) == (100, 30)
    corners_px = np.array([[99.5, 39.5], [299.5, 159.5]])
    assert cut.rays(np.array([[-0.5, -0.5], [99.5, 29.5]])) == pytest.approx(lens_of().rays(corners_px))


@pytest.mark.parametrize(
    ("info", "message"),
    [
        ({"k": np.array(K).reshape(3, 3).T.ravel()}, "is it transposed"),
        ({"k": np.full(9, np.nan)}, "finite"),
        ({"d": [0.1, 0.0, 0.0, 0.0]}, "distortion_model: is required"),
        ({"roi": RegionOfInterest(x_offset=600, width=100, height=100)}, "roi: must be all zeros, or lie within"),
        ({"roi": RegionOfInterest(width=100)}, "roi: must be all zeros, or lie within"),
        ({"binning_y": 481}, "at least 1 x 1"),
        ({"width": 0}, "width: must be"),
        ({"width": 5000}, "set a smaller width"),
    ],
)
def test_a_bad_calibration_is_refused(info, message):
    with pytest.raises(api.InputError, match=f"camera_models.m: .*{message}"):
        lens_of(**info)


def record(*samples, limit=100):
    recording = api.LiveRecording(limit)
    context = ReadContext()
    for time_s, name, position in samples:
        stamp = Header(stamp=Time(sec=time_s))
        recording.add(JointState(header=stamp, name=[name], position=position), 1_700_000_000)
    urdf = robot(*map(link, ["base", *"abc"]), *(joint(name, "base", name, "continuous") for name in "abc"))
    return recording.trajectories(KinematicTree(parse_urdf(urdf, REPOSITORY)), context), [
        str(note) for note in context.notes
    ]


def test_drivers_that_share_the_topic_keep_their_own_times():
    samples = (6, "a", [1.0]), (5, "a", [0.0]), (6, "b", [3.0]), (7, "a", [np.nan]), (7, "b", []), (8, "b", [4.0])
    (a, b), notes = record(*samples)
    assert (a.times_s.tolist(), a.positions.tolist()) == ([0, 1], [[0], [1]])
    assert (b.times_s.tolist(), b.positions.tolist()) == ([1, 3], [[3], [4]])
    assert notes[0].endswith(": c")
    assert notes[1].endswith("up to 2.0 s of: a, b")


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([(9, "a", [0.0]), (1, "a", [1.0])], "jump back"),
        ([(9, "a", [0.0]), (0, "b", [1.0])], "another clock"),
        ([(9, "a", [0.0]), (9, "a", [1.0])], "never changes"),
        ([(9, "a", [0.0, 1.0])], "one position for each name"),
        ([(9, "z", [0.0])], "none of its joints"),
        ([(9, "a", [0.0])] * 4, "max_recorded_messages"),
    ],
)
def test_a_recording_that_would_be_misread_is_refused(samples, message):
    with pytest.raises(api.InputError, match=message):
        record(*samples, limit=3)


def test_live_and_recorded_messages_give_one_scene(tmp_path):
    """Two drivers, a joint that wraps round, a late message, a repeated stamp and a missing reading."""
    spins_rad = [2.9, 3.1, 3.3 - 2 * np.pi, 3.5 - 2 * np.pi]
    messages = [(n / 2, {"spin": angle_rad}) for n, angle_rad in enumerate(spins_rad)]
    messages += [(0, {"rail": 0.0}), (1, {"rail": 0.4}), (0.5, {"rail": 0.2}), (1.25, {"rail": np.nan})]
    messages += [(1.5, {"rail": 0.5}), (1.5, {"rail": 0.6})]
    recording = api.LiveRecording(100)
    in_bag = []
    for index, (stamp_s, positions) in enumerate(messages):
        seconds, nanoseconds = split(EPOCH_S + stamp_s)
        header = Header(stamp=Time(sec=seconds, nanosec=nanoseconds))
        recording.add(JointState(header=header, name=[*positions], position=[*positions.values()]), EPOCH_S)
        in_bag.append((index / 10, state(EPOCH_S + stamp_s, **positions)))
    write_bag(tmp_path, {"/joint_states": in_bag})
    path = write_cell(tmp_path, ARM, trajectories=[{"file": "bag"}], time_steps=7)

    recorded = api.load_cell(path).scene
    live = api.load_cell(path, trajectories=recording.trajectories(api.load_cell_tree(path), ReadContext())).scene
    assert live.moving_joints["spin"] == pytest.approx(np.linspace(2.9, 3.5, 7))
    assert live.moving_joints["rail"] == pytest.approx(np.linspace(0, 0.6, 7))
    assert live.times_s.tolist() == recorded.times_s.tolist()
    for own, other in zip(live.parts, recorded.parts, strict=True):
        assert (own.name, own.role) == (other.name, other.role)
        np.testing.assert_array_equal(own.world_from_mesh, other.world_from_mesh)


def test_decimation_meets_its_budget_and_keeps_shapes():
    def part(mesh):
        return Part("p", Role.STRUCTURE, Mesh(np.array(mesh.vertices), np.array(mesh.faces, np.int32)), np.eye(4)[None])

    rod = trimesh.creation.cylinder(radius=0.01, height=3, sections=2000)
    parts = [part(trimesh.creation.box()), *[part(trimesh.creation.icosphere(5))] * 2, part(rod)]
    box, ball, _, thin = drawn = within_budget(parts, 3000)
    assert 1500 < sum(len(each.mesh.faces) for each in drawn) <= 3000
    assert box.mesh is parts[0].mesh
    assert np.linalg.det(ball.mesh.vertices_m[ball.mesh.faces]).sum() / 6 == pytest.approx(4.19, rel=0.08)
    assert np.ptp(thin.mesh.vertices_m[thin.mesh.faces][..., 2]) == pytest.approx(3)
    assert sum(len(each.mesh.faces) for each in within_budget(parts[:1] * 500, 600)) == 600


def test_an_update_at_the_papers_scale_is_under_2_mb():
    cell, painter = api.load_cell(BENCHMARK_CELLS / "free.yaml"), Painter()
    assert cell.grid.count == 648_000
    painter.prepare(Shown(cell, api.optimize(cell, solver="manual", analysis=False).cameras))
    assert max(len(serialise(painter.shapes(step, 1.0), "world")) for step in range(cell.scene.time_steps)) < 2e6
