"""Requirements: the verdict, its advice, and the searches that seek a pass."""

import json
import re

import pytest
import yaml
from support.files import SLIDER, TASK, write_cell, write_trajectory
from support.internals import SOLVER_NAMES, main
from support.scenes import box, camera, cell_of, named, person, poses, structure
from support.separation import FLOOR, FROM_ABOVE, FROM_WEST, TELEPHOTO, VOLUME, screen_cell, standing_at

from camera_placement.api import (
    InputError,
    Lens,
    PlacedCamera,
    bundled_cell_file,
    evaluate,
    find_warnings,
    load_cell,
    optimize,
    sweep,
)


def checks_of(cell, *cameras, **requirements):
    verdict = evaluate(cell.changed(requirements=requirements), cameras).verdict
    assert verdict.passed == all(check.passed for check in verdict.checks)
    return {check.name: check for check in verdict.checks}


def test_each_limit_passes_on_one_side_of_its_figure_and_fails_on_the_other():
    far_wall = structure(box([-2, 1.5, 1.9], [2, 2, 2]))  # It roofs 3.8 m3 of the 31.8 that are free.
    cell = screen_cell(far_wall, standing_at((1.5, -0.2), (1.5, -0.2)))
    # At the first step, the roofed space is nearer than the person.
    figures = {
        "max_missed_reach": 0.02,  # one step of the lattice on the person's skin
        "max_separation_error": (0.35 + 0.05) / 2,
        "min_covered_share": 28 / 31.8,
    }
    for margin, passed in ((0.001, True), (-0.001, False)):
        limits = {key: value + (margin if key.startswith("max") else -margin) for key, value in figures.items()}
        # The roof begins 1 m from the screen, and the bound may be 5 cm short of that.
        limits["min_hiding_distance"] = 0.949 if passed else 1.001
        checks = checks_of(cell, FROM_ABOVE, **limits)
        assert {key: checks[key].value for key in figures} == pytest.approx(figures)
        assert 0.95 <= checks["min_hiding_distance"].value <= 1
        assert {key: check.limit for key, check in checks.items()} == limits
        assert {check.passed for check in checks.values()} == {passed}
        assert all(bool(check.advice) != passed for check in checks.values())
    assert any("lower mount" in line for line in checks["min_hiding_distance"].advice)


def test_what_was_only_tried_says_so_and_on_what():
    checks = checks_of(screen_cell(), FROM_ABOVE, min_covered_share=0.5, max_separation_error=1)
    assert not any(check.proved for check in checks.values())
    assert checks["min_covered_share"].message.endswith("; tried at the voxels' centres")
    assert checks["max_separation_error"].message.endswith("; tried at 2 time steps, at the voxels' centres")


def test_the_box_of_the_advice_can_be_pasted_and_then_passes():
    check = checks_of(screen_cell(), FROM_WEST, min_hiding_distance=1)["min_hiding_distance"]
    assert not check.passed
    assert check.witness.distance_m <= 0.05  # The screen's shadow begins at the screen.
    regions = yaml.safe_load(re.search(r"- \{box.*", "\n".join(check.advice))[0])
    assert checks_of(screen_cell(objective={"regions": regions}), FROM_WEST, min_hiding_distance=1)[check.name].passed


def test_a_lost_camera_counts_only_if_it_is_required():
    both = screen_cell(), FROM_WEST, FROM_ABOVE
    assert checks_of(*both, min_hiding_distance=1)["min_hiding_distance"].passed
    check = checks_of(*both, min_hiding_distance=1, cameras_lost=1)["min_hiding_distance"]
    assert (check.passed, check.worst_case, check.value) == (False, "without 'above'", 0)
    assert not checks_of(screen_cell(), FROM_ABOVE, min_covered_share=0.1, cameras_lost=1)["min_covered_share"].passed


def test_a_mounting_error_counts_only_if_it_is_required():
    # One degree turns the narrow lens right off the volume.
    assert checks_of(screen_cell(), FROM_ABOVE, min_covered_share=0.9)["min_covered_share"].passed
    result = evaluate(screen_cell(requirements={"min_covered_share": 0.9, "mounting_error": True}), [FROM_ABOVE])
    assert not result.verdict.passed
    assert "mounting error" in result.verdict.checks[0].worst_case
    assert any("fragile" in warning for warning in result.analysis.warnings)


def test_what_happens_between_the_cells_own_steps_is_listed_and_fails_the_verdict(tmp_path):
    # The cart is in the volume only halfway between the two steps.
    trajectories = write_trajectory(tmp_path, ["slide"], [(0, [-20]), (1, [0]), (2, [-20])])
    task = {"volume": VOLUME, "camera_models": TASK["camera_models"], "requirements": {"min_hiding_distance": 1}}
    cell = load_cell(write_cell(tmp_path, SLIDER, trajectories=trajectories, time_steps=2, **task))
    result = evaluate(cell, [PlacedCamera.at("south", "wide", camera([0, -8, 1], pan_deg=90).pose)])
    assert result.analysis.separation.nearest_hiding_m == 2
    assert not result.verdict.passed
    assert result.verdict.checks[0].value == 0
    assert result.analysis.separation.hiding_places[0].first_s == pytest.approx(1, abs=0.1)


def test_what_a_cell_cannot_show_never_passes():
    still = cell_of([FLOOR], TELEPHOTO, VOLUME, requirements={"min_hiding_distance": 1})
    nobody = screen_cell(requirements={"max_missed_reach": 0.1})
    for cell, reason in ((still, "no link moves"), (nobody, "nobody is in the cell")):
        (check,) = evaluate(cell, [FROM_ABOVE]).verdict.checks
        assert (check.passed, check.value) == (False, None)
        assert reason in check.message
        assert any(reason in warning for warning in find_warnings(cell))


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"requirements": {"min_hiding_distance": 3}}, "raise analysis.horizon"),
        ({"requirements": {"min_covered_share": 95}}, "write 95% as 0.95"),
        ({"requirements": {"cameras_lost": 1}}, "no limit to apply to"),
        ({"requirements": {"min_covered_share": 0.9, "cameras_lost": 2}}, "cameras_lost"),
        ({"analysis": {"stopping": {"approach_speed": 1.6}}}, "reaction_time: is required"),
    ],
)
def test_requirements_that_cannot_mean_anything_are_refused(sections, message):
    with pytest.raises(InputError, match=message):
        screen_cell().changed(**sections)


def test_the_command_leads_with_the_verdict_and_its_exit_status_follows_it(tmp_path, capsys):
    fixed = {"cameras": [{"name": "top", "model": "wide", "position": [0, 0, 2.6], "look_at": [0, 0, 0]}]}
    for share, status, summary in ((0.05, 0, "PASS"), (0.99, 3, "FAIL")):
        path = str(write_cell(tmp_path, **TASK | fixed, requirements={"min_covered_share": share}))
        assert main(["evaluate", path]) == status
        assert capsys.readouterr().out.startswith(summary)
        assert main(["optimize", path, "--json", "--output", str(tmp_path / "out")]) == status
        assert json.loads(capsys.readouterr().out)["verdict"]["passed"] == (status == 0)
        assert summary in (tmp_path / "out/report.html").read_text()

        assert main(["evaluate", path, "--json", "--skip-analysis"]) == 3
        output = capsys.readouterr()
        assert "verdict" not in json.loads(output.out)
        assert "not judged" in output.err


def walled_room(**setup):
    """A robot in a bay behind a high wall. The hull is smallest with the camera over the large open side."""
    parts = [
        FLOOR,
        structure(box([0.9, -2, 0], [1, 2, 3])),
        named("robot", box([1.4, -0.1, 0], [1.6, 0.1, 0.3]), poses([[0, -0.2, 0], [0, 0.2, 0]])),
        person(box([1.3, 0.8, 0], [1.7, 1.1, 1.2]), poses([[0, 0, 0], [0, 0.2, 0]])),
    ]
    mounts = {"ceiling": {"box": {"min": [-2, -2, 2.9], "max": [2, 2, 2.9]}}}
    cameras = [{"name": "top", "count": 1, "model": "lens", "mount": "ceiling"}]
    volume = VOLUME | {"max": [2, 2, 1.2]}
    return cell_of(parts, Lens.ideal(64, 64, 110), volume, mounts=mounts, cameras=cameras, **setup)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["auto", "random"])
def test_a_search_seeks_a_pass_before_a_small_hull(solver):
    free = optimize(walled_room(), solver=solver, max_evaluations=80)
    cell = walled_room(requirements={"min_hiding_distance": 0.5})
    held = optimize(cell, solver=solver, max_evaluations=80)
    assert not evaluate(cell, free.cameras).verdict.passed
    assert held.verdict.passed
    assert held.metrics.hull_m3 > free.metrics.hull_m3
    assert held.solver.history[-1][1] == pytest.approx(held.objective.value)


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVER_NAMES)
def test_every_solver_takes_the_separation_as_its_objective(solver):
    cell = walled_room(objective={"kind": "separation"})
    result = optimize(cell, solver=solver, max_evaluations=40, analysis=solver == "auto")
    assert result.objective.value <= result.baseline.objective.value
    assert result.solver.history[-1][1] == pytest.approx(result.objective.value)
    if solver == "auto":
        # At best, the space behind the wall is the nearest suspect: at 0.55 m, where the person is at 0.9 and 0.7 m.
        assert result.analysis.separation.error_m == pytest.approx(0.25)
        assert result.baseline.analysis.separation.error_m > 0.5


def test_a_missed_reach_costs_far_more_than_a_distance_that_is_too_short():
    def value(people, **objective):
        cell = screen_cell(people, objective={"kind": "separation"} | objective, analysis={"least_volume": 1})
        return evaluate(cell, [FROM_ABOVE], analysis=False).objective.value

    unnoticed = person(box([1.6, 0, 0.5], [1.7, 0.1, 0.6]), poses([[0, 0, 0]] * 2))  # 0.5 and 1 m nearer than reported
    slack_m = 0.1 * 3**0.5 / 2
    assert value(unnoticed) == pytest.approx(0.75 + 10 * (0.75 - slack_m))
    assert value(unnoticed, over_time="worst") == pytest.approx(1 + 10 * (1 - slack_m))
    terms = [{"kind": "separation", "weight": 2}, {"kind": "hull", "weight": 3}]
    assert value(unnoticed, kind="combined", terms=terms) == pytest.approx(
        2 * value(unnoticed) + 3 * value(unnoticed, kind="hull")
    )


def test_the_separation_objective_needs_a_robot():
    with pytest.raises(InputError, match="needs a robot that moves"):
        evaluate(cell_of([FLOOR], TELEPHOTO, VOLUME, objective={"kind": "separation"}), [FROM_ABOVE])


def test_a_sweep_takes_the_requirements_as_its_target_and_tells_of_hiding_places():
    cell = walled_room(solver={"max_evaluations": 60}, sweep={"max_count": 2, "runs": 1})
    found = sweep(cell.changed(requirements={"min_hiding_distance": 0.5}), workers=1)
    assert (found.fewest_cameras, found.result.verdict.passed) == (1, True)
    assert re.search(r"a pass of the requirements.* not proved: the bound is 1\.", found.verdict)  # built in memory
    assert (
        sweep(cell.changed(requirements={"min_hiding_distance": 0.5, "cameras_lost": 1}), workers=1).fewest_cameras == 2
    )


@pytest.mark.slow
def test_the_bundled_cell_passes_its_own_requirements():
    result = optimize(load_cell(bundled_cell_file()), max_evaluations=20)
    assert len(result.verdict.checks) >= 3
    assert result.verdict.passed
