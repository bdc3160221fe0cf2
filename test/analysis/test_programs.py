"""Alternative programs: each is scored as if it were the only one, and the cell by the worst."""

import numpy as np
import pytest
from support.files import HOSTILE_NAMES, joint, link, write_trajectory
from support.internals import Role
from support.twins import cell_in

from camera_placement import api
from camera_placement.scoring.requirements import requirements_of
from camera_placement.scoring.shortfall import shortfalls_m
from camera_placement.scoring.survey import Survey

ROBOTS = [
    link(name, '<box size="0.5 0.5 1.4"/>', f'<origin xyz="0 {y} 0.7"/>')
    + joint(f"{name}_x", "world", name, "prismatic")
    for name, y in (("near", -0.6), ("far", 0.6))
]
REQUIREMENTS = {
    "max_separation_error": 0.12,
    "min_hiding_distance": 0.1,
    "max_missed_reach": 0.3,
    "min_covered_share": 0.5,
}


def walking(x):
    return [{"path": [{"time": 0, "position": [x, -1, 0]}, {"time": 2, "position": [x, 1, 0]}]}]


@pytest.fixture
def programs(tmp_path):
    crate = {
        "size": [0.6, 0.6, 1],
        "path": [{"time": 0, "position": [1, -1.4, 0.5]}, {"time": 3, "position": [0, 1.4, 0.5]}],
    }
    return {
        "one": {
            "trajectories": write_trajectory(tmp_path, ["near_x"], [(0, [-1]), (2, [0.4])], "one.yaml"),
            "people": walking(1.3),
        },
        "two": {
            "trajectories": write_trajectory(tmp_path, ["near_x"], [(0, [0.5]), (4, [-0.5])], "two.yaml"),
            "people": walking(-1.4) + walking(1.7),
            "meshes": [crate],
            "time_steps": 6,
        },
    }


def alone(folder, program, **sections):
    keys = dict(program)
    return cell_in(folder, *ROBOTS, cell={"meshes": keys.pop("meshes", [])}, **keys, **sections)


def together(folder, programs, **sections):
    return cell_in(folder, *ROBOTS, people=[], programs=programs, **sections)


@pytest.mark.parametrize(("joint_name", "other"), [("near_x", "far_x"), ("far_x", "near_x")])
def test_supplied_motion_replaces_that_of_every_program(tmp_path, programs, joint_name, other):
    before = together(tmp_path, programs, time_steps=3)
    supplied = api.Trajectory("supplied", [joint_name], [0, 0.001], [[0.2], [0.7]])
    cell = api.load_cell(tmp_path / "cell.yaml", trajectories=[supplied])
    assert cell.scene.moving_joints[joint_name] == pytest.approx([0.2, 0.7, 0.7] + [0.2] + [0.7] * 5)
    assert other not in cell.scene.moving_joints
    assert cell.scene.names(Role.PERSON) == before.scene.names(Role.PERSON)
    assert any(note.startswith("warning: the supplied motion") and note.endswith("one, two") for note in cell.notes)


def test_supplied_people_never_drop_those_of_a_program(tmp_path, programs):
    together(tmp_path, programs)
    cell = api.load_supplied_cell(tmp_path / "cell.yaml", keys={"people": walking(0)})
    assert len(cell.scene.names(Role.PERSON)) == 3  # The supplied one, and the two of the fuller program.
    assert any("each program keeps its own" in note for note in cell.notes)


def test_each_program_has_the_figures_of_its_own_cell_and_the_cell_has_the_worst(tmp_path, programs):
    settings = {
        "requirements": REQUIREMENTS,
        "analysis": {"stopping": {"reaction_time": 0.1, "deceleration": 5, "margin": 0.1, "approach_speed": 1.6}},
    }
    result = api.evaluate(together(tmp_path, programs, **settings))
    twins = {name: api.evaluate(alone(tmp_path, program, **settings)) for name, program in programs.items()}
    for name, twin in twins.items():
        assert result.program(name) == api.Score(**dict(twin))

    one, two = twins.values()
    assert (
        result.metrics.hull_m3
        == max(one.metrics.hull_m3, two.metrics.hull_m3)
        > min(one.metrics.hull_m3, two.metrics.hull_m3)
    )
    assert result.metrics.hull_m3_by_step == one.metrics.hull_m3_by_step + two.metrics.hull_m3_by_step
    for key, worst in (("error_m", max), ("missed_reach_m", max), ("nearest_hiding_m", min)):
        for section in (lambda each: each.analysis.separation, lambda each: each.analysis.separation.denser_steps):
            assert getattr(section(result), key) == worst(getattr(section(each), key) for each in (one, two))
    reaches = {name: each.analysis.separation.unseen_reach_m for name, each in twins.items()}
    worst_unseen = result.analysis.separation.worst_unseen_reach
    assert result.analysis.separation.unseen_reach_m == max(reaches.values()) == reaches[worst_unseen.program]
    for check, *own in zip(result.verdict.checks, one.verdict.checks, two.verdict.checks, strict=True):
        assert check.value == (max if check.name.startswith("max") else min)(each.value for each in own)
        assert check.message.startswith("in program '")
    assert api.load_result(api.save_result(result, tmp_path / "out")) == result


def test_one_program_that_fails_fails_the_cell(tmp_path, programs):
    errors_m = [p.analysis.separation.denser_steps.error_m for p in api.evaluate(together(tmp_path, programs)).programs]
    cell = together(tmp_path, programs, requirements={"max_separation_error": float(np.mean(errors_m))})
    result = api.evaluate(cell)
    assert sorted(program.verdict.passed for program in result.programs) == [False, True]
    assert not result.verdict.passed

    # The search judges as the verdict does, and not by the mean of all programs' steps.
    for limit_m, passes in ((max(errors_m) - 1e-4, False), (max(errors_m) + 1e-4, True)):
        simulator = api.Simulator(cell.changed(requirements={"max_separation_error": limit_m}))
        views = simulator.objective_renderer.views(simulator.optics(result.cameras), simulator.space.layout)
        assert (sum(shortfalls_m(requirements_of(simulator.cell), Survey(simulator.space, views))) == 0) == passes


@pytest.mark.slow
@pytest.mark.parametrize(
    "objective",
    [
        {"kind": "hull"},
        {"kind": "hull", "over_time": "worst"},
        {"kind": "hull", "sampling": "conservative"},
        {"kind": "coverage"},
        {"kind": "separation"},
        {"kind": "expected_hull", "error_rates": [{"miss_rate": 0.01, "false_alarm_rate": 0.05}]},
    ],
    ids=lambda objective: "-".join(map(str, objective.values()))[:20],
)
def test_the_search_makes_the_worst_program_good(tmp_path, programs, objective):
    cell = together(tmp_path, programs, objective=objective).changed(
        mounts={"ceiling": {"box": {"min": [-2, -2, 2.6], "max": [2, 2, 2.6]}}},
        cameras=[{"name": "top", "count": 2, "model": "wide", "mount": "ceiling"}],
    )
    result = api.optimize(cell, max_evaluations=8, analysis=False)
    values = [
        api.evaluate(alone(tmp_path, own, objective=objective), result.cameras, analysis=False).objective.value
        for own in programs.values()
    ]
    assert result.objective.value == (min if objective["kind"] == "coverage" else max)(values)
    assert result.solver.history[-1][1] == pytest.approx(result.objective.value)


def test_a_robot_that_only_another_program_moves_is_still_a_robot(tmp_path, programs):
    programs["idle"] = {"trajectories": write_trajectory(tmp_path, ["far_x"], [(0, [0]), (1, [1])], "far.yaml")}
    cell = together(tmp_path, programs)
    assert all(cell.program(name).scene.names(Role.ROBOT) == ["near", "far"] for name in programs)
    assert "in program 'one' these joints stand still, but count as a robot's: far_x" in cell.notes
    assert not cell.program("idle").scene.names(Role.PERSON)


def test_a_program_in_which_nothing_moves_stands_beside_one_with_a_hazard(tmp_path, programs):
    crate = programs["two"]["meshes"][0] | {"hazard": True}
    cell = together(
        tmp_path,
        {"night": {}, "day": {"meshes": [crate], "people": walking(-1)}},
        requirements={"min_hiding_distance": 0.1},
    )
    result = api.evaluate(cell)
    assert len(result.analysis.separation.true_m_by_step) == cell.scene.time_steps
    assert result.verdict.checks[0].message.startswith("in program 'night', cannot be judged")
    free = cell.changed(
        mounts={"m": {"line": [[-2, 0, 2.6], [2, 0, 2.6]]}}, cameras=[{"name": "c", "model": "wide", "mount": "m"}]
    )
    assert api.optimize(free, max_evaluations=4).programs


def test_a_robot_does_not_sweep_from_the_end_of_one_program_to_the_start_of_the_next(tmp_path):
    ends = {
        name: {"trajectories": write_trajectory(tmp_path, ["near_x"], [(0, [x]), (1, [1.2 * x])], f"{name}.yaml")}
        for name, x in (("a", -1), ("b", 1))
    }
    cell = together(tmp_path, ends, constraints={"robot_clearance": 0.2})
    camera = api.evaluate(cell, analysis=False).cameras[0]
    found = [api.find_violations(cell, [camera.model_copy(update={"position": (x, -0.6, 1.5)})]) for x in (-1, 0, 1)]
    assert ["robot_clearance" in [each.constraint for each in own] for own in found] == [True, False, True]


def test_faults_name_their_program(tmp_path, programs):
    with pytest.raises(api.InputError, match=r"programs\.late: trajectories\[0\]"):
        together(tmp_path, programs | {"late": {"trajectories": [{"file": "missing.yaml"}]}})
    with pytest.raises(api.InputError, match="1,026 time steps in all"):
        together(tmp_path, programs, time_steps=1020)
    warnings = api.find_warnings(together(tmp_path, programs | {"away": {"people": walking(9)}}))
    assert warnings == ["in program 'away', the volume misses person_1, who is never inside"]


@pytest.mark.slow
def test_the_report_and_the_view_show_each_program_and_keep_names_as_text(tmp_path, programs):
    from support.browser import opened

    names = HOSTILE_NAMES[:2]
    fence = {"meshes": [{"name": "fence", "size": [0.1, 3, 2], "position": [-1.8, 0, 1]}], "see_through": ["fence"]}
    cell = together(tmp_path, dict(zip(names, programs.values(), strict=True)), cell=fence, requirements=REQUIREMENTS)
    api.save_outputs(cell, api.evaluate(cell), tmp_path / "out")
    with opened(tmp_path / "out/report.html") as (page, faults):
        assert page.locator("#programs th").all_inner_texts()[1:] == names
        page.goto(api.save_view(cell, tmp_path / "view.html").as_uri())
        layers = "[...new Set(document.getElementById('view').data.map((trace) => trace.meta))].sort()"
        assert page.evaluate(layers) == ["camera", "person", "robot", "see-through", "structure", "volume"]
        page.locator("#time").fill("9")
        assert "object" in page.evaluate(layers)
        assert page.locator("#moment").inner_text() == f"Step 9, at 4.00 s of {names[1]}"
    assert not faults
