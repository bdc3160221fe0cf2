"""How many cameras: the curve, the answer, and resuming."""

import json
import os
import re
import signal
import threading

import psutil
import pytest
from support.files import SLIDER, TASK, link, robot, write_cell
from support.internals import main
from support.processes import start_command, wait_for

from camera_placement import api

TOP = TASK["cameras"][0]
DOOR = {"name": "door", "model": "wide", "position": [2, 0, 2], "look_at": [0, 0, 0]}
SMALL = {"min_count": 1, "max_count": 2, "runs": 2}


@pytest.fixture
def cell(tmp_path):
    return api.load_cell(write_cell(tmp_path, **TASK, sweep=SMALL))


def sweep(cell, output=None, **settings):
    return api.sweep(cell.changed(sweep=settings), folder=output, workers=1)


def reused(cell, output):
    seen = []
    api.sweep(cell, folder=output, workers=1, on_progress=seen.append)
    return seen[-1].runs_reused


@pytest.mark.slow
@pytest.mark.parametrize(("overlap", "share", "fewest"), [(1, 0.99, 3), (1, 0.6, 2), (2, 0.3, 2), (2, 0.99, None)])
def test_a_corridor_needs_the_cameras_that_its_length_says(tmp_path, overlap, share, fewest):
    """From 10 m up, a camera sees 2.1 m of the 6 m: 4 of the 12 voxels, or at the very best 5 with 2 m between."""
    task = {
        "volume": {"min": [0, -0.05, 0], "max": [6, 0.05, 0.01], "shape": [12, 1, 1]},
        "camera_models": {"narrow": {"width": 32, "height": 32, "horizontal_fov_deg": 12}},
        "mounts": {"beam": {"box": {"min": [0, 0, 10], "max": [6, 0, 10]}}},
        "cameras": [{"name": "top", "model": "narrow", "mount": "beam", "pan_deg": 0, "tilt_deg": 90}],
        "objective": {"kind": "coverage"},
        "solver": {"max_evaluations": 60},
    }
    floor = robot(link("world", '<box size="20 20 1"/>', '<origin xyz="0 0 -1"/>'))
    cell = api.load_cell(write_cell(tmp_path, floor, **task))
    found = sweep(cell, max_count=4, overlap=overlap, min_covered_share=share)
    assert (found.fewest_cameras, found.complete) == (fewest, True)
    assert [point.count for point in found.points] == list(range(overlap, 5))
    assert all(point.best.value == max(run.value for run in point.runs) for point in found.points)
    assert ("No placement found with up to 4" in found.verdict) == (fewest is None) == (found.result is None)


def test_a_curves_runs_are_plain_optimisations_and_the_choice_has_its_analysis(cell, tmp_path):
    plain = {
        (count, seed): api.optimize(cell.changed(cameras=[TOP | {"count": count}]), seed=seed)
        for count in (1, 2)
        for seed in (5, 6)
    }
    best = min(plain[2, 5], plain[2, 6], key=lambda result: result.metrics.hull_m3)
    curve = sweep(cell.changed(solver={"seed": 5}), tmp_path / "out")
    found = sweep(cell.changed(solver={"seed": 5}), tmp_path / "out", max_hull_m3=best.metrics.hull_m3)
    assert {(p.count, r.seed): (r.cameras, r.hull_m3, r.covered_share) for p in curve.points for r in p.runs} == {
        place: (each.cameras, each.metrics.hull_m3, each.analysis.covered_share) for place, each in plain.items()
    }
    saved = api.load_result(tmp_path / "out/chosen/result.json")
    assert (saved.cameras, saved.analysis, saved.baseline) == (best.cameras, best.analysis, best.baseline)
    assert saved.inputs == cell.inputs != ()
    assert api.Sweep.model_validate_json((tmp_path / "out/sweep.json").read_text()) == found


def test_a_run_that_meets_the_target_beats_a_better_value_that_does_not(cell):
    """The objective wants both cameras on the same space, and the target wants them spread."""
    twice = {"kind": "combined", "terms": [{"kind": "coverage", "overlap": 2}]}
    cell = cell.changed(objective=twice, solver={"name": "random"}, sweep={"min_count": 2, "runs": 8})
    point = sweep(cell).points[0]
    widest = max(point.runs, key=lambda run: run.covered_share)
    found = sweep(cell, min_covered_share=widest.covered_share)
    assert widest.value > point.best.value
    assert found.chosen.best.cameras == found.result.cameras == widest.cameras
    assert "fewer were not tried" in found.verdict
    assert sweep(cell, runs=1, min_covered_share=0.01, max_hull_m3=0.01).fewest_cameras is None  # Both must hold.


def test_other_entries_stay_and_count_towards_the_overlap(cell):
    cell = cell.changed(cameras=[DOOR, TOP, {"name": "side", "model": "wide", "mount": "ceiling"}], sweep={"runs": 1})
    found = sweep(cell, min_count=None, min_covered_share=0.1)
    assert [(point.count, point.total_cameras) for point in found.points] == [(0, 2), (1, 3), (2, 4)]
    assert [camera.name for camera in found.result.cameras] == ["door", "side"]
    found = sweep(cell, camera="side", overlap=5)
    assert [camera.name for camera in found.points[0].best.cameras] == ["door", "top_1", "top_2", "side_1", "side_2"]
    assert [(each.count, each.reason) for each in found.skipped] == [(1, "fewer cameras than the overlap of 5")]


def test_a_count_that_the_mount_has_no_room_for_is_skipped(cell):
    beam = {"ceiling": {"box": {"min": [0, 0, 2.6], "max": [1, 0, 2.6]}}}
    cell = cell.changed(mounts=beam, constraints={"min_spacing": 0.8}, sweep={"runs": 1, "max_count": 3})
    found = sweep(cell)
    assert ([point.count for point in found.points], [each.count for each in found.skipped]) == ([1, 2], [3])
    assert "min_spacing" in found.skipped[0].reason
    with pytest.raises(api.InputError, match="min_spacing"):
        sweep(cell, min_count=3)


@pytest.mark.parametrize(
    ("cameras", "settings", "message"),
    [
        ([TOP, TOP | {"name": "low"}], {}, r"sweep.camera: is required.*top, low"),
        ([DOOR], {}, "needs an entry with a `mount`"),
        ([TOP, DOOR], {"camera": "door"}, "has a fixed position"),
        ([TOP], {"camera": "tp"}, "did you mean 'top'"),
        ([TOP], {"overlap": 3}, "fewer than the overlap of 3"),
        ([TOP], {"min_count": 3}, "below min_count"),
        ([TOP, DOOR], {"max_count": 64}, "limit of 64"),
        ([TOP], {"min_covered_share": 99}, "write 99% as 0.99"),
        ([TOP], {"runs": 0}, "sweep.runs"),
        ([TOP], {"models": ["wid"]}, r"sweep.models\[0\].*did you mean 'wide'"),
        ([TOP], {"models": ["wide", "wide"]}, "listed twice"),
    ],
)
def test_bad_settings_are_named(cell, cameras, settings, message):
    with pytest.raises(api.InputError, match=message):
        sweep(cell.changed(cameras=cameras), **settings)


@pytest.mark.slow
def test_runs_are_reused_only_where_nothing_that_they_depend_on_changed(cell, tmp_path):
    out = tmp_path / "out"
    assert [reused(cell, out), reused(api.load_cell(tmp_path / "cell.yaml"), out)] == [0, 4]
    next((out / "runs").iterdir()).write_text('{"result": ')
    assert reused(cell, out) == 3
    assert reused(cell.changed(sweep={"max_count": 3, "runs": 3, "max_hull_m3": 0.1}), out) == 4
    others = [
        cell.changed(solver={"max_evaluations": 13}),
        cell.changed(solver={"seed": 50}),
        cell.changed(sweep={"overlap": 2}),
        cell.changed(volume=TASK["volume"] | {"voxel_size": 0.25}),
        cell.with_sensor("wide", api.Sensor(smallest_object_m=0.1)),
        api.load_cell(write_cell(tmp_path, SLIDER.replace("0.5 0.5 1", "0.5 0.6 1"), **TASK, sweep=SMALL)),
        api.load_cell(write_cell(tmp_path, cell={"joint_positions": {"slide": 0.1}}, **TASK, sweep=SMALL)),
        *[cell.with_sensor("wide", api.Sensor(lambda static, now: now < static))] * 2,
    ]
    assert [reused(other, out) for other in others] == [0] * len(others)


def test_an_earlier_choice_is_set_aside(cell, tmp_path):
    first = sweep(cell, tmp_path, min_covered_share=0.1)
    sweep(cell, tmp_path, min_covered_share=0.2)
    assert not (tmp_path / "superseded_1").exists()
    sweep(cell, tmp_path, max_hull_m3=0.001)
    assert not (tmp_path / "chosen").exists()
    assert api.load_result(tmp_path / "superseded_1/result.json").cameras == first.result.cameras


def test_no_count_is_named_while_a_run_with_fewer_is_missing(cell, tmp_path):
    sweep(cell, tmp_path, min_count=2)
    (cancel := threading.Event()).set()
    found = api.sweep(cell.changed(sweep={"min_covered_share": 0.1}), folder=tmp_path, cancel=cancel)
    assert [(point.count, point.best.meets_target) for point in found.points] == [(2, True)]
    assert (found.complete, found.fewest_cameras, found.result) == (False, None, None)


def test_the_command_takes_flags_over_the_cell_file(cell, tmp_path, capsys):
    flags = ["--output", str(tmp_path), "--workers", "1", "--overlap", "2", "--max-count", "3", "--seed", "4"]
    command = ["sweep", str(tmp_path / "cell.yaml"), *flags, "--min-covered-share", "0.1"]
    assert main(command) == 0
    assert "at least 10% covered at overlap 2: 2; but a person can hide in" in capsys.readouterr().out
    assert main([*command, "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out) == json.loads((tmp_path / "sweep.json").read_text())
    assert [run["seed"] for point in json.loads(out)["points"] for run in point["runs"]] == [4, 5, 4, 5]
    assert "4 of 4 runs are already done" in err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "folder"),
    [(["optimize"], "."), (["sweep", "--workers", "1", "--min-covered-share", "0.1"], "chosen")],
)
def test_a_command_says_once_that_it_kept_an_edited_file(cell, tmp_path, capsys, command, folder):
    command = [*command, str(tmp_path / "cell.yaml"), "--output", str(tmp_path / "out")]
    assert main(command) == 0
    (tmp_path / "out" / folder / "cameras.csv").write_text("mine")
    assert main(command) == 0
    assert len(re.findall(r"warning: .*cameras.csv was edited .* cameras.csv.kept1\n", capsys.readouterr().err)) == 1
    if folder == "chosen":
        assert main([*command, "--max-hull-m3", "0.001"]) == 0
        assert "is kept as superseded_1" in capsys.readouterr().err


@pytest.mark.slow
def test_it_resumes_after_a_kill_and_after_ctrl_c(tmp_path):
    path = write_cell(tmp_path, **TASK | {"solver": {"max_evaluations": 40}}, sweep={"max_count": 3, "runs": 4})
    out, saved = tmp_path / "out", 0
    for how, status in ((signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)):
        with start_command("sweep", path, "--output", out, "--workers", 2, "--json") as process:
            wait_for(lambda before=saved: len(list(out.glob("runs/*.json"))) > before)
            workers = psutil.Process(process.pid).children()
            os.killpg(process.pid, how)
            printed, errors = process.communicate(timeout=120)  # The workers hold standard error until they end.
        assert (process.returncode, len(workers)) == (status, 2)
        assert "Traceback" not in errors
        saved = len(list(out.glob("runs/*.json")))
    partial = api.Sweep.model_validate_json(printed)
    assert (partial.complete, sum(len(point.runs) for point in partial.points)) == (False, saved)
    cell = api.load_cell(path)
    assert reused(cell, out) == saved
    assert sweep(cell, out) == sweep(cell)
