"""A user's program, written against this release. It uses what the release added, and is never edited.

Run it in a folder that has a copy of `cells/`. It writes its files there.
"""

import math
from pathlib import Path

import numpy as np

from camera_placement import api

TRUE_POSITION_M = [1.75, -1.26, 1.97]  # Where the camera of cells/frames.yaml hangs.


def read_the_lenses(cell):
    assert cell.lens("stereo").baseline_m == 0.1
    assert cell.lens("stereo").outline == "ellipse"
    assert cell.lens("wide").baseline_m == 0
    assert cell.lens("wide").outline == "rectangle"


def read_the_separation(separation):
    assert isinstance(separation, api.Separation)
    assert separation.no_distance_reason is None
    assert separation.horizon_m == 1.5
    assert separation.missed_reach_m >= 0
    assert 0 <= separation.nearest_hiding_m <= separation.horizon_m

    errors_m = np.subtract(separation.seen_m_by_step, separation.true_m_by_step)
    assert math.isclose(separation.error_m, np.abs(errors_m).mean(), abs_tol=1e-6)
    assert len(separation.empty_m_by_step) == 3
    assert len(separation.hiding_m3_by_step) == 3
    assert all(len(line.robot) == len(line.suspect) == 3 for line in separation.suspect_lines)
    assert separation.denser_steps.time_steps > 3
    assert [lost.name for lost in separation.camera_lost] == ["above", "south", "east"]
    assert 0 <= separation.speed_shares.seen <= 1
    assert separation.worst_missed_reach is None or separation.worst_missed_reach.time_s >= 0


def read_a_hiding_place(cell):
    """Hide a person for certain: the only camera looks away from the cell."""
    pose = api.CameraPose.looking_at([0, -3, 2], [0, -6, 2])
    result = api.evaluate(cell, [api.PlacedCamera.at("away", "wide", pose)], threads=1)
    assert not result.verdict.passed
    assert all(isinstance(warning, str) for warning in result.analysis.warnings)

    place = result.analysis.separation.hiding_places[0]
    assert isinstance(place, api.HidingPlace)
    assert place.volume_m3 > 0
    assert all(low <= middle <= high for low, middle, high in zip(place.min, place.centre, place.max, strict=True))
    assert place.first_s <= place.nearest_at_s <= place.last_s
    assert 0 < place.share_of_steps <= 1
    assert 0 <= place.distance_m < 0.5


def read_the_verdict(verdict):
    assert isinstance(verdict, api.Verdict)
    assert verdict.passed is False
    assert verdict.summary.startswith("FAIL")

    limits = {check.name: check.limit for check in verdict.checks}
    assert limits == {
        "min_hiding_distance": 0.5,
        "max_missed_reach": 0.1,
        "max_separation_error": 1.4,
        "min_covered_share": 0.99,
    }
    for check in verdict.checks:
        assert isinstance(check, api.Check)
        assert isinstance(check.value, float)
        assert isinstance(check.passed, bool)
        assert isinstance(check.worst_case, str | None)
        assert isinstance(check.time_s, float | None)
        assert check.position is None or len(check.position) == 3
        assert check.message
        assert all(isinstance(sentence, str) for sentence in check.advice)


def change_the_requirements():
    cell = api.load_cell("cells/installed.yaml")
    assert api.evaluate(cell, threads=1).verdict.summary.startswith("PASS")
    assert not api.evaluate(cell.changed(requirements={"min_covered_share": 1}), threads=1).verdict.passed
    assert api.evaluate(cell, analysis=False).verdict is None


def score_programs():
    cell = api.load_cell("cells/programs.yaml")
    assert list(cell.programs) == ["driving", "picking"]
    result = api.optimize(cell, threads=1)

    for program in result.programs:
        assert isinstance(program, api.ProgramScore)
        assert isinstance(program.analysis, api.Analysis)
        assert isinstance(program.verdict, api.Verdict)
        assert result.program(program.name).metrics == program.metrics
        alone = api.evaluate(cell.program(program.name), result.cameras, analysis=False)
        assert math.isclose(alone.metrics.hull_m3, program.metrics.hull_m3)
    assert result.objective.value == max(program.objective.value for program in result.programs)


def load_the_frames(cell):
    warnings = []
    frames = api.load_frames("cells/frames.yaml", cell, on_warning=warnings.append)
    assert all(isinstance(frame, api.DepthFrame) and frame.camera == "top" for frame in frames)
    assert [frame.depth_m.shape for frame in frames] == [(48, 64)] * 4
    assert [frame.joint_positions["left_turn"] for frame in frames] == [0, 1.3, -1.6, 2.8]
    assert frames[0].name == "frames/0.png"
    assert frames[0].lens is None
    assert frames[2].lens.fx_px == 48
    assert frames[3].lens.fx_px == 48
    return frames


def verify(cell, frames):
    plan = api.evaluate(cell, analysis=False).cameras
    verification = api.verify(cell, frames, plan, threads=1)
    assert isinstance(verification, api.Verification)
    assert verification.all_located
    assert verification.passed
    assert all(isinstance(warning, str) for warning in verification.warnings)

    (camera,) = verification.cameras
    assert isinstance(camera, api.InstalledCamera)
    assert camera.planned == plan[0]
    assert math.dist(camera.found.position, TRUE_POSITION_M) < 0.005
    assert list(verification.result.cameras) == [camera.found]

    api.save_verification(cell, verification, "checked", threads=1, on_warning=print)
    for name in ("verification.json", "verification.html", "as_built/result.json", "as_built/mounting.html"):
        assert Path("checked", name).is_file()


def fail_to_verify(cell):
    blank = api.DepthFrame("top", np.zeros((48, 64)), joint_positions={"left_slide": 0, "left_turn": 0})
    verification = api.verify(cell, [blank])
    assert not verification.all_located
    assert not verification.passed
    assert verification.result is None
    assert verification.cameras[0].found is None


def sweep_for_a_price():
    found = api.sweep(api.load_cell("cells/priced.yaml"), workers=1, threads=1, on_warning=print)
    assert found.price == 300
    assert found.chosen.models == {"wide": 1}
    assert found.result.verdict.passed


def save(cell, result):
    api.save_view(cell, "cell.html")
    assert Path("cell.html").is_file()
    assert api.load_result(api.save_result(result, "saved", on_warning=print)) == result
    assert api.save_outputs(cell, result, "saved", threads=1, on_warning=print) == []
    assert Path("saved/mounting.html").is_file()


def supply_accelerations():
    still = [[0.0], [0.0]]
    quintic = api.Trajectory("my planner", ["left_slide"], [0, 2], [[0.0], [0.5]], still, accelerations=still)
    assert quintic.accelerations.tolist() == still


def main():
    guarded = api.load_cell("cells/guarded.yaml")
    result = api.evaluate(guarded, threads=1)
    read_the_lenses(guarded)
    read_the_separation(result.analysis.separation)
    read_the_verdict(result.verdict)
    read_a_hiding_place(guarded)
    save(guarded, result)
    change_the_requirements()
    score_programs()
    sweep_for_a_price()
    supply_accelerations()

    installed = api.load_cell("cells/installed.yaml")
    verify(installed, load_the_frames(installed))
    fail_to_verify(installed)


if __name__ == "__main__":
    main()
