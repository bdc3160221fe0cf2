"""Limits, keep-out zones, spacing and clearance: every placement meets them, or the run says why none can."""

import json
import threading

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from support.files import TASK, write_cell
from support.hall import BOXES, CRANE_SWEEP, distance_to_box, evaluate, hall, optimize, positions_of
from support.internals import SOLVER_NAMES, PlacementProblem, SearchSpace, main
from support.scenes import camera, room

from camera_placement.api import InputError, Simulator, find_violations, find_warnings

ZONE = {"min": [0.5, -3, 2], "max": [3, -0.5, 2.6]}
ALL = {"keep_out": {"duct": {"box": ZONE}}, "min_spacing": 1.5, "structure_clearance": 0.35, "robot_clearance": 0.6}
LIMITS = {"pan_limits_deg": [100, 260], "tilt_limits_deg": [20, 50], "roll_limits_deg": [-10, 30]}
FIXED = {"name": "fixed", "model": "lens", "position": [0, 0, 2.6], "look_at": [0, 0, 0]}
BEAM = {"line": [[-1.5, 0, 2.6], [1.5, 0, 2.6]]}


def strict_hall():
    return hall(cameras=[{"name": "c", "count": 3, "model": "lens", "mount": "here", **LIMITS}, FIXED], constraints=ALL)


def assert_allowed(cameras):
    positions = positions_of(cameras)
    assert pdist(positions).min() > 1.5 - 1e-7
    assert positions[3].tolist() == FIXED["position"]
    for position in positions:
        assert distance_to_box(position, [-2, -2, 2.6], [2, 2, 2.6]) == 0
        assert distance_to_box(position, ZONE["min"], ZONE["max"]) > 0
        assert min(distance_to_box(position, *corners) for corners in BOXES.values()) > 0.35 - 1e-7
        assert distance_to_box(position, *CRANE_SWEEP) > 0.6 - 1e-7
    for each in cameras[:3]:
        pan, tilt, roll = np.round(each.pose.angles_deg, 7)
        assert (100 <= pan % 360 <= 260, 20 <= tilt <= 50, -10 <= roll <= 30) == (True, True, True)


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVER_NAMES)
@pytest.mark.parametrize("budget", [1, 25, "cancelled"])
def test_every_placement_of_every_solver_is_allowed(solver, budget):
    cell, cancel, seen = strict_hall(), threading.Event(), []
    if budget == "cancelled":
        budget = 25
        cancel.set()
    result = optimize(cell, solver=solver, max_evaluations=budget, cancel=cancel, on_progress=seen.append)
    for cameras in {result.cameras, result.baseline.cameras, *(progress.best_cameras for progress in seen)}:
        assert_allowed(cameras)
    assert evaluate(cell, result.cameras).violations == ()
    assert result.metrics.hull_m3 == pytest.approx(result.solver.history[-1][1])


def test_any_point_is_repaired_and_then_stays():
    search_space = SearchSpace(strict_hall())
    for x in np.random.default_rng(0).random((100, search_space.dimension)):
        assert_allowed(search_space.cameras(repaired := search_space.repaired(x)))
        assert search_space.repaired(repaired).tolist() == repaired.tolist()


def test_a_start_that_breaks_everything_is_repaired():
    start = [camera([1, -1, 2.6], 0, 80, 90, f"c_{number}") for number in (1, 2, 3)]
    assert_allowed(optimize(strict_hall(), solver="manual", starts=[start]).cameras)


def test_a_repair_ends_just_past_the_boundary():
    search_space = SearchSpace(hall(count=1, constraints=ALL))
    assert search_space.cameras(search_space.nearest([camera([0.6, -1.03, 2.6], name="c_1")]))[
        0
    ].position == pytest.approx((0.5, -1.03, 2.6), abs=0.05)


@pytest.mark.parametrize("solver", ["auto", "random", "cors_rbf"])
def test_no_forbidden_pose_is_rendered_and_the_budget_is_used(solver, monkeypatch):
    rendered, views = [], type(Simulator(hall()).renderer).views

    def noting(renderer, cameras, *rest, **options):
        rendered.extend(np.array(pose.position_m) for _, pose in cameras)
        return views(renderer, cameras, *rest, **options)

    monkeypatch.setattr(type(Simulator(hall()).renderer), "views", noting)
    assert optimize(strict_hall(), solver=solver, max_evaluations=30).solver.stopped_by == "max_evaluations"
    assert min(distance_to_box(position, *CRANE_SWEEP) for position in rendered) > 0.6 - 1e-7
    assert min(distance_to_box(position, ZONE["min"], ZONE["max"]) for position in rendered) > 0


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVER_NAMES)
def test_cameras_that_only_just_fit_are_placed(solver):
    result = optimize(hall(BEAM, 4, constraints={"min_spacing": 1}), solver=solver, max_evaluations=10)
    assert sorted(positions_of(result.cameras)[:, 0]) == pytest.approx([-1.5, -0.5, 0.5, 1.5], abs=1e-6)


@pytest.mark.slow
def test_spaced_pairs_at_overlap_2_are_found_early():
    """Free cameras are no measure for these: two in one place do better than any two that are apart."""
    cell = room(count=4, objective={"overlap": 2}, constraints={"min_spacing": 1})
    short, long = (optimize(cell, max_evaluations=budget, seed=seed) for budget, seed in ((100, 0), (1000, 1)))
    by_chance = optimize(cell, solver="random", max_evaluations=500)
    assert pdist(positions_of(short.cameras)).min() > 1 - 1e-7
    assert short.metrics.hull_m3 < min(
        1.15 * long.metrics.hull_m3, by_chance.metrics.hull_m3, short.baseline.metrics.hull_m3
    )


def test_limits_with_look_at_restrict_the_position():
    limits = {"look_at": [0, 0, 1.6], "tilt_limits_deg": [45, 90], "pan_limits_deg": [-90, 0]}
    for x, y, _ in positions_of(optimize(hall(camera=limits), max_evaluations=20).cameras):
        assert np.hypot(x, y) < 1 + 1e-7
        assert (x < 1e-7, y > -1e-7) == (True, True)


def test_plain_mounts_need_no_repair():
    assert PlacementProblem(Simulator(room())).search_space.repair is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setup", "message"),
    [
        ({"mount": BEAM, "count": 5, "constraints": {"min_spacing": 1}}, "min_spacing cannot be met"),
        ({"constraints": {"structure_clearance": 0.5}}, r"structure_clearance rules out \d+ .* from '.*0.5 m"),
        ({"constraints": {"robot_clearance": 4}}, "robot_clearance rules out .* the space that 'crane' sweeps"),
        ({"constraints": {"keep_out": {"all": {"box": {"min": [-2, -2, 0], "max": [2, 2, 2.6]}}}}}, "zone 'all'"),
        ({"camera": {"look_at": [0, 0, 0], "tilt_limits_deg": [0, 10]}}, "tilt_limits_deg rules out"),
        ({"cameras": [FIXED], "constraints": {"structure_clearance": 0.5}}, "'fixed' cannot move, and is 0.4 m from"),
        ({"cameras": [FIXED, FIXED | {"name": "twin"}], "constraints": {"min_spacing": 0.1}}, "'twin' are 0 m apart"),
    ],
)
def test_what_cannot_be_met_is_named(setup, message):
    with pytest.raises(InputError, match=message) as error:
        optimize(hall(**setup), solver="manual")
    assert str(error.value) in find_warnings(hall(**setup))


def test_robot_clearance_needs_a_robot_that_moves():
    with pytest.raises(InputError, match="robot_clearance: no link moves"):
        optimize(room(constraints={"robot_clearance": 0.5}))


def test_evaluate_says_what_a_placement_breaks():
    cameras = [
        camera([1, -1, 2.6], 180, 30, 0, "c_1"),
        camera([-1, 1.6, 2.6], 90, 51, -11, "c_2"),
        camera([0, 0, 2.8], -170, 30, 0, "c_3"),
        camera([-1.8, -1.8, 1], name="stranger"),
    ]
    violations = evaluate(strict_hall(), cameras).violations
    assert {(each.camera, each.constraint) for each in violations} == {
        ("c_1", "keep_out"),
        ("c_1", "min_spacing"),
        *(("c_2", key) for key in (*LIMITS, "robot_clearance")),
        ("c_3", "mount"),
        ("c_3", "structure_clearance"),
        ("stranger", "structure_clearance"),
    }
    assert violations[-1].message == "the camera 'c_1' is 1.428 m from 'c_3', and must keep 1.5 m"


@pytest.mark.parametrize(
    ("entry", "angles", "broken"),
    [
        ({"pan_limits_deg": [0, 10], "roll_limits_deg": [80, 90]}, (5, 90, 85), False),
        ({"pan_limits_deg": [0, 10], "roll_limits_deg": [80, 90]}, (10, -90, 90), False),
        ({"pan_limits_deg": [0, 10], "roll_limits_deg": [80, 90]}, (12, 90, 80), True),
        ({"pan_limits_deg": [0, 10], "roll_deg": 45}, (5, 90, 45), False),
        ({"pan_limits_deg": [0, 10], "tilt_deg": 120}, (5, 120, 0), False),
        ({"pan_limits_deg": [0, 10]}, (185, 60, 0), True),
    ],
)
def test_limits_are_judged_at_and_past_the_vertical(entry, angles, broken):
    assert bool(find_violations(hall(camera=entry), [camera([0, 0, 2.6], *angles, "c_1")])) == broken


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"pan_limits_deg": [170, -170]}, r"lowest first; across 180, write \[170, 190\]"),
        ({"pan_limits_deg": [0, 400]}, "more than a whole turn"),
        ({"pan_limits_deg": [5, 5]}, "give `pan_deg` instead"),
        ({"tilt_limits_deg": [0, 100]}, "between -90 and 90"),
        ({"tilt_limits_deg": [0, 10], "tilt_deg": 0}, "cannot be combined with `tilt_deg`"),
        ({"roll_limits_deg": [0, 10], "look_at": [0, 0, 0]}, "cannot be combined with `look_at`"),
    ],
)
def test_bad_limits_are_refused(entry, message):
    with pytest.raises(InputError, match=message):
        hall().changed(cameras=[{"name": "c", "model": "lens", "mount": "here", **entry}])


def test_the_command_meets_reports_and_refuses(tmp_path, capsys):
    def run(command, spacing, *options):
        cell = write_cell(tmp_path, **TASK, constraints={"min_spacing": spacing})
        return main([command, str(cell), "--skip-analysis", *options]), capsys.readouterr()

    status, printed = run("optimize", 5, "--output", str(tmp_path), "--json")
    assert (status, json.loads(printed.out)["violations"]) == (0, [])
    assert pdist([each["position"] for each in json.loads(printed.out)["cameras"]])[0] > 5 - 1e-7
    assert "violates min_spacing" in run("evaluate", 6, "--result", str(tmp_path / "result.json"))[1].out
    status, printed = run("optimize", 6, "--output", str(tmp_path))
    assert status == 2
    assert "'top_1' and 'top_2' are 5.657 m apart" in printed.err
