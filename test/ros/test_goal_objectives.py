"""Objectives and the analysis, through the action."""

from support.files import TASK, write_cell

from camera_placement import msg
from camera_placement.api import load_cell, optimize

BOX = {"min": [-1.0, -1.0, 0.0], "max": [1.0, 1.0, 1.0]}


def test_a_goals_objective_and_its_analysis_are_the_librarys(system, tmp_path):
    regions = [{"grid": BOX | {"shape": [2, 1, 1], "values": [0, 4]}, "overlap": 2}]
    combined = {"kind": "combined", "terms": [{"kind": "hull", "weight": 2}], "regions": regions}
    cell = load_cell(path := write_cell(tmp_path, **TASK, objective=combined))
    system.start_both(path)
    assert system.run()[1].objective.value == optimize(cell).objective.value

    asked = msg.Objective(
        kind="expected_hull",
        sampling="conservative",
        error_rates=[msg.ErrorRates(false_alarm_rate=0.1)],
        regions=[msg.Region(box=msg.Box(**BOX), weight=[0.0])],
    )
    result = system.run(objective=asked, analysis=msg.AnalysisSettings(trials=2))[1]
    objective = {"kind": "expected_hull", "sampling": "conservative", "error_rates": [{"false_alarm_rate": 0.1}]}
    expected = optimize(
        cell.changed(objective=objective | {"regions": [{"box": BOX, "weight": 0}]}, analysis={"trials": 2})
    )
    assert result.objective.value == expected.objective.value
    for (got,), wanted in (
        (result.analysis, expected.analysis),
        (result.baseline.analysis, expected.baseline.analysis),
    ):
        assert got.mounting_error.worst.hull_m3 == wanted.mounting_error.worst.hull_m3
        assert got.denser_steps.hull_m3 == wanted.denser_steps.hull_m3
        assert [tuple(pocket.centre) for pocket in got.blind_pockets] == [p.centre for p in wanted.blind_pockets]
