"""`analysis.separation`, against hand-computed scenes and a plain implementation."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from support.files import SHARED, SLIDER, TASK, needs_shared, write_cell, write_trajectory
from support.marks import seeds
from support.scenes import box, camera, cell_of, named, person, poses, random_rotations, structure
from support.separation import (
    FLOOR,
    FROM_ABOVE,
    FROM_WEST,
    TELEPHOTO,
    VOLUME,
    plain_separation,
    screen_cell,
    standing_at,
)

from camera_placement.analysis.speed import allowed_speeds_m_per_s
from camera_placement.api import (
    CameraPose,
    DepthSegmentation,
    Lens,
    Sensor,
    evaluate,
    load_cell,
    load_result,
    save_result,
)
from camera_placement.config.objective import StoppingConfig
from camera_placement.model.figures import HIDING_DISTANCE

STOPPING = {"approach_speed": 1.6, "reaction_time": 0.1, "deceleration": 5, "margin": 0.3}


def separation_of(cell, *cameras):
    return evaluate(cell, cameras).analysis.separation


def test_a_robots_shadow_is_a_hiding_place_although_all_is_covered():
    analysis = evaluate(screen_cell(), [FROM_WEST]).analysis
    separation = analysis.separation
    assert (analysis.covered_share, analysis.blind_pockets) == (1, ())
    # One camera cannot tell before from behind, so the screen's whole beam of 1 m2 is unseen, less the screen.
    assert separation.hiding_m3_by_step == pytest.approx([3.9, 3.9])
    assert separation.empty_m_by_step == pytest.approx([0.05, 0.05])
    assert separation.true_m_by_step == (2, 2)
    assert separation.error_m == pytest.approx(1.95)
    (place,) = separation.hiding_places
    assert (place.min, place.max) == ((-2, -0.5, 0), (2, 0.5, 1))
    assert (place.volume_m3, place.distance_m, place.share_of_steps) == pytest.approx((3.9, 0.05, 1))
    assert HIDING_DISTANCE.text(analysis.proof.nearest_hiding_m) in analysis.warnings[0]


def test_a_second_camera_removes_it_and_its_loss_brings_it_back():
    separation = separation_of(screen_cell(), FROM_WEST, FROM_ABOVE)
    assert (separation.hiding_places, separation.nearest_hiding_m) == ((), 2)
    lost = {each.name: each for each in separation.camera_lost}
    assert (lost["above"].nearest_hiding_m, lost["above"].hiding_m3) == pytest.approx((0.05, 3.9))
    assert (lost["west"].nearest_hiding_m, lost["west"].hiding_m3) == (2, 0)


def test_a_person_in_the_open_is_seen_to_within_half_a_voxel():
    separation = separation_of(screen_cell(standing_at((1.5, -0.2), (1.5, -0.2))), FROM_ABOVE)
    assert separation.true_m_by_step == pytest.approx([1.4, 0.9])
    assert separation.seen_m_by_step == pytest.approx([1.45, 0.95])
    assert (separation.error_m, separation.missed_reach_m) == pytest.approx((0.05, 0.05))
    line = separation.suspect_lines[1]
    assert (line.step, line.robot[0], line.suspect[0]) == pytest.approx((1, 0.6, 1.55))


def test_an_arm_below_the_least_volume_is_a_missed_reach():
    arm = person(box([0.8, 0, 0.5], [1, 0.1, 0.6]), poses([[0, 0, 0]] * 2))
    cell = screen_cell(arm, analysis={"least_volume": 0.003})
    missed = separation_of(cell, FROM_ABOVE, camera([0, -1000, 1], pan_deg=90)).worst_missed_reach
    assert (missed.time_s, missed.position[0], missed.true_m, missed.seen_m) == pytest.approx((1, 0.8, 0.2, 2))
    # The arm is two voxels, or 0.002 m3.
    cell = cell.changed(analysis={"least_volume": 0.002})
    assert separation_of(cell, FROM_ABOVE, camera([0, -1000, 1], pan_deg=90)).missed_reach_m == pytest.approx(0.05)


def test_nobody_hides_where_the_weight_is_0():
    fenced = {"box": {"min": [-1, -2, 0], "max": [2, 2, 2]}, "weight": 0}
    separation = separation_of(screen_cell(objective={"regions": [fenced]}), FROM_WEST)
    assert separation.empty_m_by_step == pytest.approx([1.05, 1.55])
    assert separation.hiding_m3_by_step == pytest.approx([1, 1])


def test_a_cell_without_a_robot_has_hiding_places_and_says_why_it_has_no_distance(tmp_path):
    wall = structure(box([0, -0.5, 0], [0.1, 0.5, 1]))
    result = evaluate(cell_of([FLOOR, wall], TELEPHOTO, VOLUME), [FROM_WEST])
    separation = result.analysis.separation
    assert "no link moves" in separation.no_distance_reason
    assert separation.hiding_m3_by_step == pytest.approx([1.9])
    assert separation.hiding_places[0].distance_m is None

    path = save_result(result, tmp_path)
    assert json.loads(path.read_text())["analysis"]["separation"]["error_m"] is None
    assert load_result(path) == result


SENSORS = [
    Sensor(),
    Sensor(measures_depth=True),
    Sensor(segmentation=DepthSegmentation(threshold_m=0.1, dilation_px=1)),
]


@pytest.mark.parametrize("seed", seeds(9, quick=3))
def test_every_sensor_sampling_and_overlap_agrees_with_the_plain_definitions(seed):
    rng = np.random.default_rng(seed)
    steps = [3, 17, 2][seed % 3]

    def block(size):
        return box(-np.array(size) / 2, np.array(size) / 2)

    def scattered(count, reach):
        return poses(rng.uniform([-reach, -reach, 0.4], [reach, reach, 1.2], (count, 3)), random_rotations(rng, count))

    parts = [
        FLOOR,
        replace(structure(block([1, 0.7, 0.5]), scattered(1, 1.5)), inside="solid"),
        named("arm", block([1, 0.3, 0.4]), scattered(steps, 0.3)),
    ]
    parts += [
        person(block([0.5, 0.15, 0.12]), scattered(steps, 1.4)),
        person(block([0.3, 0.4, 0.9]), scattered(steps, 1.7)),
    ]
    lens = replace(Lens.ideal(96, 72, 85), sensor=SENSORS[seed // 3])
    objective = {"overlap": 1 + seed % 2, "sampling": ["centre", "conservative"][seed % 4 // 2]}
    volume = {"min": [-2, -2, 0], "max": [2, 2, 1.6], "shape": [37, 30, 13]}
    cell = cell_of(parts, lens, volume, objective=objective, analysis={"least_volume": 0.01, "trials": 1})
    cameras = []
    for index, angle in enumerate(rng.uniform(0, 1) + np.arange(4) * np.pi / 2):
        position = [3 * np.cos(angle), 3 * np.sin(angle), 2.8]
        cameras.append(camera(position, *CameraPose.looking_at(position, [0, 0, 0.5]).angles_deg, f"c{index}"))

    found = separation_of(cell, *cameras)
    true_m, seen_m, empty_m, hiding_m3 = plain_separation(cell, cameras)
    assert found.true_m_by_step == pytest.approx(true_m, abs=0.015)
    assert found.seen_m_by_step == pytest.approx(seen_m)
    assert found.empty_m_by_step == pytest.approx(empty_m)
    assert found.hiding_m3_by_step == pytest.approx(hiding_m3)
    assert min(found.seen_m_by_step) < 2

    _, seen_m, empty_m, _ = plain_separation(cell, cameras[1:])
    assert found.camera_lost[0].nearest_hiding_m == pytest.approx(empty_m.min())
    assert found.camera_lost[0].error_m == pytest.approx(np.abs(seen_m - found.true_m_by_step).mean())


def test_the_allowed_speed_is_that_of_the_standards_formula():
    speeds = allowed_speeds_m_per_s(np.array([0, 0.46, 1.5]), StoppingConfig(**STOPPING))
    assert speeds == pytest.approx([0, 0, 1.748], abs=1e-3)


def test_the_speed_shares_follow_from_the_distances_and_the_program(tmp_path):
    trajectories = write_trajectory(
        tmp_path, ["slide"], [(0, [-1.5]), (1, [0.5])]
    )  # 2 m/s, and at rest at the last step
    cell = load_cell(write_cell(tmp_path, SLIDER, **TASK, trajectories=trajectories, analysis={"stopping": STOPPING}))
    separation = evaluate(
        cell, [camera([0, 0, 5], tilt_deg=90).model_copy(update={"model": "wide"})]
    ).analysis.separation
    for name in ("true", "seen", "empty"):
        allowed = allowed_speeds_m_per_s(
            np.array(getattr(separation, f"{name}_m_by_step")), cell.setup.analysis.stopping
        )
        expected = np.mean([*np.minimum(allowed[:2] / 2, 1), 1])
        assert getattr(separation.speed_shares, name.replace("true", "ideal")) == pytest.approx(expected)
    assert separation.speed_shares.ideal < 1


def test_stopping_data_without_a_program_is_not_passed_over():
    analysis = evaluate(screen_cell(analysis={"stopping": STOPPING}), [FROM_ABOVE]).analysis
    assert analysis.separation.speed_shares is None
    assert any("analysis.stopping is not used" in warning for warning in analysis.warnings)


@pytest.mark.slow
@needs_shared
def test_the_gantry_of_the_reference_hides_a_person():
    command = [sys.executable, "-m", "camera_placement", "evaluate", "--json"]
    done = subprocess.run(
        [*command, SHARED / "cases/separation/behind_a_gantry/cell.yaml"], capture_output=True, check=True
    )
    separation = json.loads(done.stdout)["analysis"]["separation"]
    assert separation["hiding_m3_by_step"] == pytest.approx([3.458, 3.317, 3.458], abs=0.03)
    assert b"can hide" in done.stderr
