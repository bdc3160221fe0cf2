"""Finding installed cameras from their depth frames."""

import json
from dataclasses import replace

import numpy as np
import pytest
import yaml
from PIL import Image
from support.files import HOSTILE_NAMES, SHARED, needs_shared
from support.installation import POSES, arm_cell, errors_of, frames_of, planned_of, put_off
from support.internals import main
from support.motion import EPOCH_S, header, message, state, write_bag
from support.twins import fixed

from camera_placement import api
from camera_placement.commissioning.locating.advice import how_to_move


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The cell's folder, the cell, the camera as it really hangs, and its frames."""
    folder = tmp_path_factory.mktemp("site")
    cell = arm_cell(folder, requirements={"min_covered_share": 0.2})
    true = put_off(planned_of(cell), [0.09, 0.06, -0.08], [3, -4, 4])
    return folder, cell, true, frames_of(cell, true)


def test_a_camera_is_found_within_two_millimetres_and_scored_where_it_is(site):
    _, cell, true, frames = site
    verification = api.verify(cell, frames)
    (camera,) = verification.cameras
    error_m, error_deg = errors_of(camera, true)
    assert error_m < min(0.002, camera.position_uncertainty_m)
    assert error_deg < 0.05
    assert (camera.moved_m, camera.turned_deg) == pytest.approx((0.1345, 6.403), abs=0.003)
    assert (camera.holes_share, camera.unmodelled_share, camera.median_error_m) == pytest.approx((0, 0, 0), abs=0.002)
    assert verification.result.metrics == api.evaluate(cell, [camera.found], analysis=False).metrics
    assert (verification.passed, verification.result.violations, verification.warnings) == (True, (), ())


@pytest.mark.slow
def test_clutter_noise_and_holes_are_reported_and_do_not_pull_the_pose(site, tmp_path):
    _, cell, true, _ = site
    cluttered = arm_cell(tmp_path, fixed("crate", '<box size="0.6 0.6 0.5"/>', (0.2, -1, 0.25)))
    rng = np.random.default_rng(0)
    frames = []
    for frame in frames_of(cluttered, true):
        depth_m = frame.depth_m + rng.normal(0, 0.004, frame.depth_m.shape)
        depth_m[110:, 100:] = 0
        frames.append(replace(frame, depth_m=depth_m))
    verification = api.verify(cell, frames)
    (camera,) = verification.cameras
    assert errors_of(camera, true)[0] < min(0.01, camera.position_uncertainty_m)
    assert 0.1 < camera.holes_share < 0.25
    assert 0.02 < camera.unmodelled_share < 0.15
    assert ["holes" in verification.warnings[0], "model lacks" in verification.warnings[1]] == [True, True]


@pytest.mark.slow
def test_one_frame_with_the_wrong_joints_is_left_out(site):
    _, cell, true, frames = site
    (camera,) = api.verify(cell, [replace(frames[0], joint_positions=POSES[2], name="late"), *frames[1:]]).cameras
    assert camera.frames_left_out == ("late",)
    assert errors_of(camera, true)[0] < 0.002


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["shuffled joints", "no readings", "another place", "only the floor"])
def test_frames_that_do_not_show_the_pose_give_none(site, fault):
    _, cell, _, frames = site
    plan = None
    if fault == "shuffled joints":
        frames = [replace(frame, joint_positions=POSES[index - 1]) for index, frame in enumerate(frames)]
    elif fault == "no readings":
        frames = [replace(frame, depth_m=np.zeros_like(frame.depth_m)) for frame in frames]
    elif fault == "another place":
        frames = frames_of(cell, api.PlacedCamera.at("top", "wide", api.CameraPose.looking_at([-2, 2, 1], [0, 0, 1])))
    else:
        plan = [api.PlacedCamera.at("top", "wide", api.CameraPose.from_angles([2, 2, 0.8], 0, 90))]
        frames = frames_of(cell, put_off(plan[0], [0.05, 0, 0], [0, 0, 0]))
    verification = api.verify(cell, frames, plan)
    (camera,) = verification.cameras
    assert (camera.located, camera.position, verification.result, verification.passed) == (False, None, None, False)


@pytest.mark.parametrize(
    ("found", "words"),
    [
        (([0, 0.06, 2.01], 0, 30, 0), "Move it 60 mm to your right and 10 mm down."),
        (([-0.02, 0, 2], 0, 30, 0), "Move it 20 mm forwards on the level."),
        (([0, 0, 2], 0, 28, 0), "Aim it 2.0 degrees to the picture's bottom."),
        (([0, 0, 2], 0, 30, -1.5), "Roll it 1.5 degrees clockwise."),
    ],
)
def test_the_advice_leads_to_the_plan(found, words):
    advice = how_to_move(api.CameraPose.from_angles(*found), api.CameraPose.from_angles([0, 0, 2], 0, 30))
    assert advice == f"Look along the camera from behind it. {words}"


def write_frames(folder, frames):
    entries = []
    for index, frame in enumerate(frames):
        name = f"{index}.npy" if index % 2 else f"{index}.png"
        if index % 2:
            np.save(folder / name, frame.depth_m)
        else:
            Image.fromarray(np.nan_to_num(frame.depth_m * 1000).round().astype(np.uint16)).save(folder / name)
        entries.append({"camera": frame.camera, "depth": name, "joint_positions": dict(frame.joint_positions)})
    (folder / "frames.yaml").write_text(yaml.safe_dump({"version": 1, "frames": entries}))
    return str(folder / "frames.yaml")


@pytest.mark.slow
def test_the_command_saves_its_findings_and_a_later_failure_takes_the_pass_away(site, tmp_path, capsys):
    folder, cell, true, frames = site
    name = HOSTILE_NAMES[0]
    plan = {"cameras": [planned_of(cell).model_dump() | {"name": name}]}
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    frames = [replace(frame, camera=name) for frame in frames]
    command = ["verify", str(folder / "cell.yaml"), "--result", str(tmp_path / "plan.json"), "--json"]
    command += ["--output", str(tmp_path / "out"), "--frames"]

    assert main([*command, write_frames(tmp_path, frames)]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed == json.loads((tmp_path / "out/verification.json").read_text())
    assert printed["verdict"]["passed"]
    assert errors_of(api.load_cameras(tmp_path / "out/verification.json", cell)[0], true)[0] < 0.002
    assert api.load_result(tmp_path / "out/as_built/result.json").metrics.hull_m3 == printed["metrics"]["hull_m3"]
    page = (tmp_path / "out/verification.html").read_text()
    assert (page.count("<img "), "<script" in page) == (3 * len(frames), False)

    blind = [replace(frame, depth_m=np.zeros_like(frame.depth_m)) for frame in frames]
    assert main([*command, write_frames(tmp_path, blind)]) == 3
    output = capsys.readouterr()
    assert json.loads(output.out)["cameras"][0]["position"] is None
    assert "cannot be located" in output.err
    assert not list((tmp_path / "out/as_built").glob("[!.]*.*"))


@pytest.mark.slow
def test_a_requirement_that_the_real_pose_fails_is_a_failure(site):
    _, cell, _, _ = site
    true = put_off(planned_of(cell), [0, 0, -0.05], [0, 5, 0])
    frames = frames_of(cell, true)
    shares = [api.evaluate(cell, [camera]).analysis.covered_share for camera in (true, planned_of(cell))]
    assert shares[0] < shares[1]
    strict = cell.changed(requirements={"min_covered_share": float(np.mean(shares))})
    assert (api.evaluate(strict).verdict.passed, api.verify(strict, frames).passed) == (True, False)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"camera": "tip"}, "unknown camera 'tip'"),
        ({"joint_positions": {"twist": 1}}, "unknown joint 'twist'"),
        ({"depth_m": np.ones((100, 200))}, "not the shape of the camera model"),
        ({"depth_m": np.full((150, 200), 1500.0)}, "millimetres"),
        ({"depth_m": np.ones((150, 200), np.uint16)}, "floating-point metres"),
    ],
)
def test_a_frame_that_makes_no_sense_is_refused(site, change, reason):
    _, cell, _, frames = site
    with pytest.raises(api.InputError, match=reason):
        api.verify(cell, [replace(frames[0], **change)])


def recorded(cell, frames):
    """The robot rests for a second in each pose. Images in between show nothing, and must not be chosen."""
    lens = cell.lens("wide")
    roi = message("sensor_msgs/msg/RegionOfInterest", 0, 0, 0, 0, False)
    matrices = lens.matrix.ravel(), np.eye(3).ravel(), np.zeros(12)
    info = message("sensor_msgs/msg/CameraInfo", header(0), 150, 200, "plumb_bob", np.zeros(5), *matrices, 0, 0, roi)

    def image(depth_m):
        pixels = np.nan_to_num(depth_m * 1000).round().astype(">u2")
        padded = np.pad(pixels, [(0, 0), (0, 2)]).astype(">u2").view(np.uint8).ravel()
        return message("sensor_msgs/msg/Image", header(5), 150, 200, "16UC1", 1, 404, padded)

    images, states = [], []
    for index, frame in enumerate(frames):
        states += [(2 * index + t, state(EPOCH_S, gripper=0.1, **frame.joint_positions)) for t in (0, 0.5, 1)]
        images += [(2 * index + t, image(frame.depth_m)) for t in (0.4, 0.6)]
        images += [(2 * index + 1.5, image(np.zeros((150, 200))))] * (index + 1 < len(frames))
    return {"/cell/top/depth/image_raw": images, "/cell/top/depth/camera_info": [(0, info)], "/joint_states": states}


@pytest.mark.slow
def test_a_bag_gives_one_frame_for_each_pose_at_rest(site, tmp_path):
    _, cell, true, frames = site
    bag = write_bag(tmp_path, recorded(cell, frames))
    entry = {"camera": "top", "bag": "bag", "topic": "/cell/top/depth/image_raw"}
    (tmp_path / "frames.yaml").write_text(yaml.safe_dump({"version": 1, "frames": [entry]}))
    for path in (bag, tmp_path / "frames.yaml"):
        loaded = api.load_frames(path, cell)
        assert [frame.joint_positions for frame in loaded] == POSES
        for own, original in zip(loaded, frames, strict=True):
            np.testing.assert_allclose(own.depth_m, original.depth_m, atol=0.00051)
    assert errors_of(api.verify(cell, loaded).cameras[0], true)[0] < 0.002


@pytest.mark.parametrize(
    ("name", "is_rectified", "is_doubtful"),
    [
        *[(name, True, False) for name in ("image_rect", "image_rect_raw", "rectifiedLeft", "IMAGE_RECT2")],
        *[(name, False, True) for name in ("image_corrected", "direct", "unrectified", "non_rect", "undistorted")],
        ("image_raw", False, False),
    ],
)
def test_only_a_topic_that_is_called_rectified_loses_its_distortion(site, tmp_path, name, is_rectified, is_doubtful):
    _, cell, _, frames = site
    images, ((_, info),), _ = recorded(cell, frames[:1]).values()
    projection = np.array([90.0, 0, 100, 0, 0, 90, 75, 0, 0, 0, 1, 0])
    info = replace(info, d=np.array([-0.1, 0, 0, 0, 0]), p=projection)
    bag = write_bag(tmp_path, {f"/top/rect/{name}": images, "/top/rect/camera_info": [(0, info)]})
    warnings = []
    (frame,) = api.load_frames(bag, cell, on_warning=warnings.append)
    expected = (90, ()) if is_rectified else (info.k[0], (-0.1, 0, 0, 0, 0))
    assert (frame.lens.fx_px, frame.lens.distortion) == expected
    assert any("taken as a raw image" in warning for warning in warnings) == is_doubtful


def test_a_bag_whose_joint_rests_where_it_wraps_round_gives_that_pose(site, tmp_path):
    _, cell, _, frames = site
    topics = recorded(cell, frames[:1])
    topics["/joint_states"] = [(n / 4, state(EPOCH_S, turn=3.1415 * (-1) ** n, tilt=0)) for n in range(5)]
    warnings = []
    loaded = api.load_frames(write_bag(tmp_path, topics), cell, on_warning=warnings.append)
    assert [np.cos(frame.joint_positions["turn"]) for frame in loaded] == pytest.approx([-1] * len(loaded))
    assert not warnings


@pytest.mark.slow
@needs_shared
def test_a_real_camera_is_found_near_its_authors_registration():
    folder = SHARED / "data/xarm_realsense"
    cell = api.load_cell(folder / "cell_planned.yaml")
    frames = api.load_frames(folder / "frames.yaml", cell)
    (camera,) = api.verify(cell, frames).cameras
    error_m, error_deg = errors_of(camera, planned_of(api.load_cell(folder / "cell.yaml")))
    assert error_m < 0.04
    assert error_deg < 1.5

    shuffled = [replace(frame, joint_positions=frames[n - 1].joint_positions) for n, frame in enumerate(frames[:5])]
    assert not api.verify(cell, shuffled).all_located
