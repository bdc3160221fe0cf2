"""Scenes whose nearest hiding place is worked out by hand.

A bar slides along x, 0.25 to 0.35 m over the floor, until its tip is at x = 0. A depth camera looks down from 5 m over
x = 0.5. So what has its near edge at x = 0.5 casts a shadow with an upright side, 0.5 m from the tip.
"""

import math
from dataclasses import replace

import numpy as np
import pytest
import yaml
from scipy.optimize import brentq
from support.bounds import ROUNDING_M, TOLERANCE_M, bound_of, check_witness, is_hidden
from support.files import write_trajectory
from support.intruder import FLOOR, Body, Box, Camera, World, nearest_hidden

from camera_placement import api

HORIZON_M = 1.0
PIXEL_M = 0.022  # on the floor. A body may stick out of a shadow by this much before a ray meets it.
BAR = Box.between((-0.4, -0.05, 0.25), (0, 0.05, 0.35))
HIGH_BAR = Box.between((-0.4, -0.05, 0.95), (0, 0.05, 1.05))
TABLE = Box.between((0.5, -0.6, 0.7), (1.3, 0.6, 0.74))
SLOW = pytest.mark.slow
LOW_CAMERA = Camera.aimed((0.9, -3, 0.35), 90, 0)  # sees all that is under the table


def overhead(x_m=0.5, **model):
    return Camera.aimed((x_m, 0, 5), 90, 90, **model)


def scene(*boxes, **changes):
    return replace(World([FLOOR, *boxes], [overhead()], BAR, [(0, -0.3), (1, 0)]), **changes)


def fence(low_m, high_m, weight=0):
    return {"box": {"min": low_m, "max": high_m}, "weight": weight}


def assert_meets(bound, true_m):
    """The bound is never over the true distance, and not much under it. One of the horizon has no witness."""
    assert bound.why_only_tried is None
    assert bound.is_tight
    if true_m == HORIZON_M:
        assert (bound.nearest_m, bound.witness) == (HORIZON_M, None)
    else:
        assert true_m - TOLERANCE_M - PIXEL_M <= bound.nearest_m <= true_m + ROUNDING_M


def judge(world, folder, true_m, **sections):
    """For a scene that the intruder can check too: only boxes and ideal cameras."""
    bound = bound_of(world, folder, **sections)
    assert_meets(bound, true_m)
    if bound.witness is not None:
        check_witness(world, bound)
        assert is_hidden(world, bound.witness)
    return bound


def test_the_intruder_finds_the_place_under_the_table():
    assert 0.5 - 0.001 <= nearest_hidden(scene(TABLE), seed=0)[0] <= 0.53


@pytest.mark.parametrize("sampling", ["centre", "conservative"])
def test_nobody_hides_in_the_shadows_of_a_thin_arm_and_a_post(sampling, tmp_path):
    post = Box.between((-0.9, -0.08, 0), (-0.74, 0.08, 0.6))
    judge(scene(post), tmp_path, HORIZON_M, objective={"sampling": sampling})


def test_a_trip_between_two_steps_counts(tmp_path):
    world = scene(TABLE, waypoints=[(0, -0.6), (71.3, -0.6), (71.4, 0), (71.5, -0.6), (300, -0.6)])
    assert judge(world, tmp_path, 0.5, time_steps=16).witness.time_s == pytest.approx(71.4, abs=0.02)


@pytest.mark.slow
def test_a_turning_arm_is_nearest_in_the_middle_of_its_sweep(tmp_path):
    world = scene(TABLE, slides=False, base_m=(-0.8, 0, 0), waypoints=[(0, -1.3), (1, 0.9)])
    world = replace(world, arm=Box.between((0, -0.05, 0.25), (0.8, 0.05, 0.35)), cameras=[overhead(fov_deg=80)])
    judge(world, tmp_path, 1.3 - math.hypot(0.8, 0.05))


@pytest.mark.slow
@pytest.mark.parametrize("yaw_deg", [0, 45, 112])
def test_a_narrow_conveyor_hides_a_body_however_the_cell_is_turned(yaw_deg, tmp_path):
    conveyor = Box.between((0.5, -0.7, 0.4), (0.84, 0.7, 0.45))
    judge(scene(conveyor).moved(yaw_deg), tmp_path, 0.5)


@pytest.mark.parametrize(
    "sections",
    [
        {"volume": {"min": [-1, -1, 0], "max": [0.6, 1, 2], "voxel_size": 0.1}},
        {"volume": {"min": [-1, -1, 0], "max": [0.2, 1, 0.2], "voxel_size": 0.1}},
        {"volume": {"min": [-2, -2, 0], "max": [2, 2, 2], "voxel_size": 1}},
        {"objective": {"regions": [{"near_robot": {"distance": 0.55}}], "weight_elsewhere": 0}},
        {"objective": {"regions": [{"near_robot": {"distance": 2}, "weight": 0}, fence([-2, -2, 0], [-1, 2, 2], 1)]}},
    ],
    ids=["across the edge", "outside the volume", "coarse voxels", "no weight elsewhere", "no weight near the robot"],
)
def test_the_voxels_and_their_weights_hide_no_place(sections, tmp_path):
    judge(scene(TABLE), tmp_path, 0.5, **sections)


def test_a_body_lies_between_the_rays_of_coarse_pixels(tmp_path):
    """The rows of rays are 0.44 m apart on the floor, and pass on both sides of the bar."""
    world = scene(cameras=[overhead(width=16, height=12)])
    bound = bound_of(world, tmp_path)
    assert_meets(bound, 0)
    check_witness(world, bound)


@pytest.mark.slow
def test_coarse_pixels_do_not_see_under_the_edges_of_a_conveyor(tmp_path):
    """The pixels are 0.11 m wide, and the nearest ray passes half of that from the edge."""
    conveyor = Box.between((0.5, -0.7, 0.4), (0.82, 0.7, 0.45))
    bound = bound_of(scene(conveyor, cameras=[overhead(width=64, height=48)]), tmp_path)
    assert bound.is_tight
    assert 0.5 - 0.055 - TOLERANCE_M <= bound.nearest_m <= 0.5


def wall(low_y_m=-4, high_y_m=4, low_z_m=0, high_z_m=6):
    return Box.between((0.3, low_y_m, low_z_m), (0.35, high_y_m, high_z_m))


def wall_with_hatch(low_y_m, high_y_m):
    return [wall(-4, low_y_m), wall(high_y_m, 4), wall(low_y_m, high_y_m, 0, 0.2), wall(low_y_m, high_y_m, 0.4, 6)]


@pytest.mark.parametrize(
    ("walls", "true_m"),
    [
        pytest.param([wall()], HORIZON_M, id="whole"),
        # The body's round end pokes into the hatch.
        pytest.param(wall_with_hatch(-0.1, 0.1), 0.35 + math.sqrt(0.15**2 - 0.1**2) - 0.15, id="hatch ahead"),
        # In the others, the way is farthest from the bar where it rounds the back edge of the opening.
        pytest.param(wall_with_hatch(0.6, 0.8), math.hypot(0.35, 0.55), id="hatch aside", marks=SLOW),
        pytest.param([wall(low_z_m=0.1)], math.hypot(0.35, 0.15), id="gap below"),
        pytest.param([wall(-4, 0.5), wall(0.53, 4)], math.hypot(0.35, 0.45), id="gap of 3 cm", marks=SLOW),
    ],
)
def test_the_space_behind_a_wall_is_as_far_as_the_way_to_it(walls, true_m, tmp_path):
    judge(scene(*walls, cameras=[overhead(-0.2)]), tmp_path, true_m)


@pytest.mark.parametrize(
    ("half_length_m", "true_m"), [(4, HORIZON_M), pytest.param(0.7, math.hypot(0.35, 0.65), marks=SLOW)]
)
def test_a_see_through_wall_blocks_the_way(half_length_m, true_m, tmp_path):
    judge(scene(TABLE, wall(-half_length_m, half_length_m)._replace(see_through=True)), tmp_path, true_m)


def test_a_see_through_table_hides_nobody(tmp_path):
    judge(scene(TABLE._replace(see_through=True)), tmp_path, HORIZON_M)


@pytest.mark.parametrize(("has_door", "true_m"), [(True, HORIZON_M), (False, 0.5)])
def test_nobody_gets_out_of_a_sealed_cabinet(has_door, true_m, tmp_path):
    sides = [Box.between((0.5, y_m, 0), (1.3, y_m + 0.02, 0.7)) for y_m in (-0.6, 0.58)]
    ends = [Box.between((x_m, -0.6, 0), (x_m + 0.02, 0.6, 0.7)) for x_m in [1.28, 0.5][: 1 + has_door]]
    judge(scene(TABLE, *sides, *ends), tmp_path, true_m)


@pytest.mark.parametrize(("width_m", "true_m"), [(0.06, HORIZON_M), (0.24, HORIZON_M), (0.32, 0.5)])
def test_a_slit_between_two_solids_hides_a_body_only_if_it_fits(width_m, true_m, tmp_path):
    blocks = [
        Box.between((0.5, -0.6, 0), (1.3, -width_m / 2, 0.7)),
        Box.between((0.5, width_m / 2, 0), (1.3, 0.6, 0.7)),
    ]
    judge(scene(TABLE, *blocks), tmp_path, true_m)


DECK = Box.between((0.5, -0.6, 0.25), (1.3, 0.6, 0.28))


def test_a_thinner_body_fits_under_a_low_deck(tmp_path):
    """Its axis is at x = 0.61, and at most 0.14 m high."""
    bound = bound_of(scene(DECK), tmp_path, analysis={"hiding_size": [0.22, 0.4, 0.8]})
    assert_meets(bound, math.hypot(0.61, 0.25 - 0.14) - 0.11)


@pytest.mark.slow
def test_the_margin_is_the_height_under_a_deck_that_the_body_does_not_fit_under(tmp_path):
    result = api.evaluate(scene(DECK).load(tmp_path, requirements={"min_hiding_distance": 0.8}), threads=1)
    proof = result.analysis.proof
    assert (result.verdict.passed, proof.proved, proof.nearest_hiding_m, proof.within_m) == (True, True, 1, 0.8)
    assert 0.25 <= proof.hidden_thickness_m <= 0.3


def back_to_back():
    """Each image ends straight below its camera, which leaves the strip from x = 0.5 to 0.66 unseen."""
    tilt_deg = 90 - math.degrees(math.atan(0.75))
    return [Camera.aimed((0.5, 0, 5), 180, tilt_deg, 90), Camera.aimed((0.66, 0, 5), 0, tilt_deg, 90)]


@pytest.mark.slow
def test_only_the_worst_mounting_opens_the_strip_between_two_views(tmp_path):
    judge(scene(cameras=back_to_back()), tmp_path, HORIZON_M)
    error_rad = math.radians(1)
    true_m = 0.5 * math.cos(error_rad) - 4.75 * math.sin(error_rad) - 0.02
    bound = judge(scene(cameras=back_to_back(), faults={"may_be_off": True}), tmp_path, true_m)
    assert bound.witness.fault == "with a mounting error"


def test_a_low_camera_clears_the_table_until_it_is_lost(tmp_path):
    world = scene(TABLE, cameras=[overhead(), overhead(), LOW_CAMERA])
    judge(world, tmp_path, HORIZON_M)
    assert judge(replace(world, faults={"one_is_lost": True}), tmp_path, 0.5).witness.fault == "without 'c2'"


def test_one_low_camera_is_too_few_for_an_overlap_of_two(tmp_path):
    judge(scene(TABLE, cameras=[overhead(), overhead(), LOW_CAMERA], overlap=2), tmp_path, 0.5)


@pytest.mark.slow
def test_a_lost_camera_and_a_mounting_error_count_together(tmp_path):
    """Any one fault leaves the strip seen, or too narrow."""
    world = scene(cameras=[*back_to_back(), overhead()], faults={"one_is_lost": True, "may_be_off": True})
    bound = judge(world, tmp_path, 0.5 * math.cos(math.radians(1)) - 4.75 * math.sin(math.radians(1)) - 0.02)
    assert bound.witness.fault == "without 'c2' and with a mounting error"


@pytest.mark.parametrize("volume_ends_m", [2, 0.2], ids=["in the volume", "outside it"])
@pytest.mark.parametrize(
    ("regions", "true_m"),
    [
        pytest.param([fence([0.5, -0.7, 0], [1.5, 0.7, 0.7])], HORIZON_M, id="all"),
        pytest.param([fence([0.5, -0.7, 0], [0.8, 0.7, 0.7])], 0.8, id="the near part"),
        pytest.param(
            [fence([0.5, -0.7, 0], [1.5, 0.7, 0.7]), fence([0.7, -0.7, 0], [1.5, 0.7, 0.7], 1)], 0.7, id="opened again"
        ),
    ],
)
def test_a_box_of_weight_0_keeps_people_out(regions, true_m, volume_ends_m, tmp_path):
    volume = {"min": [-2, -2, 0], "max": [volume_ends_m, 2, 2], "voxel_size": 0.2}
    judge(scene(TABLE), tmp_path, true_m, volume=volume, objective={"regions": regions})


RUNS_OUT = pytest.mark.xfail(run=False, reason="the body nearly hides over a wide area, and the work runs out")


@pytest.mark.parametrize(
    ("arm", "model", "true_m"),
    [
        pytest.param(HIGH_BAR, {"range": [0.1, 4.6]}, 0.95 - 0.4, id="beyond the range"),
        pytest.param(HIGH_BAR, {"range": [0.1, 4.8]}, HORIZON_M, id="too little beyond the range"),
        pytest.param(BAR, {"range": [4.2, 8]}, 0.8 - 0.35, id="before the range", marks=SLOW),
        pytest.param(BAR, {"range": [3.8, 8]}, HORIZON_M, id="before the range, but over a hip", marks=RUNS_OUT),
        pytest.param(HIGH_BAR, {"segmentation": {"threshold": 0.4}}, 0.95 - 0.4, id="under the threshold", marks=SLOW),
        pytest.param(HIGH_BAR, {"segmentation": {"threshold": 0.2}}, HORIZON_M, id="over the threshold"),
        # At a depth of 4.6 m, this threshold is 0.4 m.
        pytest.param(HIGH_BAR, {"segmentation": {"threshold_growth": 0.4 / 4.6**2}}, 0.55, id="a growing threshold"),
        # The body covers about 20 of these pixels when it lies on the floor.
        pytest.param(BAR, {"width": 64, "height": 48, "segmentation": {"min_blob_px": 60}}, 0, id="too small a blob"),
        pytest.param(BAR, {"segmentation": {"min_blob_px": 4}}, HORIZON_M, id="a large enough blob"),
        # The bar is 5 pixels wide, and the body 15.
        pytest.param(BAR, {"measures_depth": False, "segmentation": {"dilation_px": 8}}, 0, id="much dilation"),
        pytest.param(BAR, {"measures_depth": False, "segmentation": {"dilation_px": 1}}, HORIZON_M, id="some dilation"),
    ],
)
def test_a_body_hides_where_the_sensor_would_not_report_it(arm, model, true_m, tmp_path):
    world = scene(arm=arm, cameras=[overhead(**model)])
    bound = bound_of(world, tmp_path)
    assert_meets(bound, true_m)
    if true_m < HORIZON_M:
        check_witness(world, bound)


@pytest.mark.parametrize(("baseline_m", "true_m"), [(0, HORIZON_M), (0.2, 0.31 / math.hypot(1, 0.04))])
def test_a_stereo_camera_has_a_second_shadow(baseline_m, true_m, tmp_path):
    """A beam halfway down shades the floor from x = 0.5 to 0.72, and from 0.3 to 0.52 for the second imager."""
    beam = Box.between((0.5, -1, 2.48), (0.61, 1, 2.5))
    assert_meets(bound_of(scene(beam, cameras=[overhead(baseline=baseline_m)]), tmp_path), true_m)


@pytest.mark.parametrize("k1", [pytest.param(0.5, marks=SLOW), -0.3])
def test_distortion_moves_the_edge_of_the_view(k1, tmp_path):
    calibration = {
        "image_width": 320,
        "image_height": 240,
        "camera_matrix": {"rows": 3, "cols": 3, "data": [400, 0, 159.5, 0, 400, 119.5, 0, 0, 1]},
        "distortion_model": "plumb_bob",
        "distortion_coefficients": {"rows": 1, "cols": 5, "data": [k1, 0, 0, 0, 0]},
    }
    (tmp_path / "lens.yaml").write_text(yaml.safe_dump(calibration))
    slope = brentq(lambda x: x * (1 + k1 * x**2) - 160 / 400, 0, 0.6)
    bound = bound_of(scene(cameras=[overhead(-1.2, calibration="lens.yaml")]), tmp_path)
    assert_meets(bound, (4.65 * slope - 1.2) / math.hypot(1, slope))


@pytest.mark.slow
@pytest.mark.parametrize(("passes_at_s", "true_m"), [(1, 0.5), pytest.param(5, 0.8, marks=RUNS_OUT)])
def test_a_passing_tray_is_the_only_cover(passes_at_s, true_m, tmp_path):
    """The bar is out at 1 s, and 0.3 m back from 2 s on."""
    path = [{"time": passes_at_s + side / 2, "position": [0.9, 4 * side, 0.72]} for side in (-1, 1)]
    world = scene(waypoints=[(0, -0.3), (1, 0), (2, -0.3), (6, -0.3)])
    bound = bound_of(world, tmp_path, cell={"meshes": [{"size": [0.8, 1.2, 0.04], "path": path}]})
    assert_meets(bound, true_m)
    tray = Box((0.9, 8 * (bound.witness.time_s - passes_at_s), 0.72), (0.8, 1.2, 0.04))
    then = replace(world, structure=[FLOOR, tray])
    check_witness(then, bound)
    assert is_hidden(then, bound.witness)


def test_a_carried_sheet_is_the_only_cover_and_counts_as_robot(tmp_path):
    sheet = {"size": [0.9, 0.9, 0.02], "position": [0.1, 0, 0.6], "carried": [{"link": "arm", "window": [0.4, 0.6]}]}
    bound = bound_of(scene(waypoints=[(0, -0.6), (1, -0.5)]), tmp_path, cell={"meshes": [sheet]})
    assert_meets(bound, 0)
    assert 0.4 <= bound.witness.time_s <= 0.6
    assert Body.of(bound.witness).points_m(1000)[..., 2].max() <= 0.59


def test_a_scanned_table_hides_a_body(tmp_path):
    """Its points become cubes of 2 cm, so its edge is within that of x = 0.5."""
    points_m = np.mgrid[0.5:1.3:0.01, -0.6:0.6:0.01, 0.72:0.73:1].reshape(3, -1).T
    header = f"ply\nformat ascii 1.0\nelement vertex {len(points_m)}\n"
    header += "".join(f"property float {axis}\n" for axis in "xyz") + "end_header"
    np.savetxt(tmp_path / "table.ply", points_m, "%.4f", header=header, comments="")
    bound = bound_of(scene(), tmp_path, cell={"meshes": [{"file": "table.ply"}]})
    assert bound.is_tight
    assert 0.48 - TOLERANCE_M - PIXEL_M <= bound.nearest_m <= 0.5


@pytest.mark.parametrize(("boxes", "true_m"), [([TABLE], 0.5), ([], HORIZON_M)], ids=["a table", "no structure"])
def test_the_bottom_of_the_volume_stands_in_for_a_floor(boxes, true_m, tmp_path):
    bound = bound_of(scene(structure=boxes), tmp_path)
    assert_meets(bound, true_m)
    if boxes:
        check_witness(scene(*boxes), bound)


@pytest.mark.slow
def test_the_worst_of_several_programs_decides(tmp_path):
    programs = {
        name: {"trajectories": write_trajectory(tmp_path, ["drive"], [(0, [-0.3]), (1, [out_m])], f"{name}.yaml")}
        for name, out_m in [("short", -0.25), ("long", 0)]
    }
    cell = scene(TABLE).load(tmp_path, trajectories=None, programs=programs, requirements={"min_hiding_distance": 0.55})
    result = api.evaluate(cell, threads=1)
    (check,) = result.verdict.checks
    proof = result.analysis.proof
    assert (check.passed, check.proved, check.witness.program, proof.witness.program) == (False, True, "long", "long")
    assert 0.5 - TOLERANCE_M - PIXEL_M <= check.value == proof.nearest_hiding_m <= 0.5


@pytest.mark.slow
def test_the_worst_random_pose_hangs_on_neither_the_seed_nor_the_count(tmp_path):
    one, other = (
        bound_of(scene(TABLE), tmp_path, trajectories=None, random_poses={"seed": seed}, time_steps=count)
        for seed, count in [(0, 2), (5, 9)]
    )
    assert one == other
    assert 0.5 - TOLERANCE_M - PIXEL_M <= one.nearest_m <= 0.5
    assert one.witness.time_s is None
    assert one.witness.joint_positions == {"drive": pytest.approx(0, abs=TOLERANCE_M)}


@pytest.mark.slow
def test_a_pass_of_random_poses_is_only_tried(tmp_path):
    cell = scene(TABLE).load(tmp_path, trajectories=None, random_poses={}, requirements={"min_hiding_distance": 0.3})
    result = api.evaluate(cell, threads=1)
    (check,) = result.verdict.checks
    assert (check.passed, check.proved, check.time_s, result.analysis.proof.proved) == (True, False, None, False)
    assert "tried" in check.message
    assert "drive = " in check.message
