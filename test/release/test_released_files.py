"""Cell files and results that were stored with a release open, whole."""

import shutil

import pytest
from release import interfaces
from release.releases import (
    command_that_wrote,
    corrected,
    for_each_file,
    for_each_release,
    lasting_keys,
    losses,
    pinned,
    read_json,
    read_yaml,
    run_command,
    snapshot,
)

from camera_placement import api
from camera_placement.config.cell_file import CellFile

ROUNDING = 1e-6
LOCATING_TOLERANCE = 5e-3  # The search for a real pose may end a little apart on another processor.
RESULTS = ("*/result.json", "*/chosen/result.json", "*/as_built/result.json")
FIGURES = ("frame", "cameras", "objective", "metrics", "analysis", "verdict", "programs", "violations")


@pytest.fixture
def copy(release, tmp_path, monkeypatch):
    """A copy of the release's folder, which is also the current folder."""
    folder = shutil.copytree(release, tmp_path / "copy")
    monkeypatch.chdir(folder)
    return folder


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def cell_file_of(release, name):
    return command_that_wrote(release, name).split()[1]


def promised(release, name, stored, keys):
    """What today's code must give for these keys of a stored file."""
    return pinned(corrected(release, name, {key: stored[key] for key in keys if key in stored}))


@for_each_release
def test_the_schema_keeps_every_key_and_default(release):
    then = snapshot(release, "cell_schema")
    for about in then.values():
        about.pop("limits", None)
    assert losses(then, interfaces.cell_schema()) == []


@for_each_release
def test_the_schema_narrows_no_limit(release):
    now = interfaces.cell_schema()
    for key, about in snapshot(release, "cell_schema").items():
        for limit, value in now[key].get("limits", {}).items():
            assert limit in about.get("limits", {}), f"{key} has a new {limit}"
            if limit in interfaces.LOWER_LIMITS:
                assert value <= about["limits"][limit], key
            else:
                assert value >= about["limits"][limit], key


@for_each_release
def test_every_choice_is_accepted(release):
    for place, words in read_yaml(release / "choices.yaml").items():
        content = read_yaml(release / "cells/full.yaml")
        steps = [int(step) if step.isdigit() else step for step in place.split(".")]
        section = content
        for step in steps[:-1]:
            section = section[step]
        for word in words:
            section[steps[-1]] = word
            CellFile.model_validate(content)


@for_each_release
def test_cell_files_open_whole(release):
    contents = {path.name: read_yaml(path) for path in [*release.glob("init/*.yaml"), *release.glob("cells/*.yaml")]}
    cell_files = {name: content for name, content in contents.items() if "cell" in content}
    assert {"cell.yaml", "full.yaml"} <= cell_files.keys()
    for name, stored in cell_files.items():
        opened = CellFile.model_validate(stored).model_dump(by_alias=True)
        assert losses(stored, opened, name) == []


@pytest.mark.slow
@for_each_release
def test_a_cell_is_understood_as_before(release, copy):
    commands = read_yaml(release / "commands.yaml")
    for name, then in snapshot(release, "checks").items():
        # Wording and the estimate of memory may improve.
        for key in ("notes", "warnings", "search_memory_bytes"):
            del then[key]
        assert losses(then, run_command(commands[name]), name, ROUNDING) == []


@for_each_file(*RESULTS)
def test_a_result_opens_whole_and_is_saved_whole(release, name, tmp_path):
    stored = read_json(release / name)
    result = api.load_result(release / name)
    assert losses(stored, result) == []
    assert losses(stored, read_json(api.save_result(result, tmp_path))) == []


@for_each_file("*/result.json", "*/as_built/result.json")
def test_evaluating_a_result_gives_its_figures(release, copy, name):
    cell_file = cell_file_of(release, name)
    then = promised(release, name, read_json(release / name), FIGURES)
    if "as_built" in name:  # `verify` does not count a pose that is off its plan as a violation, and `evaluate` does.
        del then["violations"]
    now = run_command(f"evaluate {cell_file} --result {name} --threads 1")
    assert losses(then, now, name, ROUNDING) == []
    assert api.changed_inputs(name, api.load_cell(cell_file)) == {}


@for_each_file("*/verification.json")
def test_a_verification_opens_whole(release, name):
    stored = read_json(release / name)
    for camera in stored["cameras"]:
        assert losses(camera, api.InstalledCamera(**camera)) == []

    if "metrics" in stored:  # It is then a result file too.
        as_built = api.load_result((release / name).parent / "as_built/result.json")
        assert api.load_result(release / name) == as_built


@for_each_file("*/verification.json")
def test_verifying_the_stored_frames_gives_the_stored_poses(release, copy, name):
    keys = ("version", "frame", "passed", "cameras", "violations", "inputs")
    then = promised(release, name, read_json(release / name), keys)
    now = run_command(command_that_wrote(release, name))
    assert losses(then, now, name, LOCATING_TOLERANCE) == []
    assert read_json(copy / name) == now
    assert list(copy.rglob("*.kept*")) == [], "the release's own files were taken for a user's"


@for_each_file("*/sweep.json")
def test_a_sweep_opens_whole(release, name):
    stored = read_json(release / name)
    assert losses(stored, api.Sweep(**stored)) == []


@for_each_file("*/sweep.json")
def test_the_placements_of_a_sweep_give_its_figures(release, name):
    sweep = api.Sweep(**read_json(release / name))
    cell = api.load_cell(release / cell_file_of(release, name)).changed(objective={"overlap": sweep.overlap})
    simulator = api.Simulator(cell, threads=1)
    for point in sweep.points:
        for run in point.runs:
            score = simulator.score(run.cameras)
            now = (score.objective.value, score.metrics.covered_m3, score.metrics.hull_m3)
            assert now == pytest.approx((run.value, run.covered_m3, run.hull_m3), abs=ROUNDING)


@pytest.mark.slow
@for_each_file("*/sweep.json")
def test_sweeping_again_loses_nothing(release, copy, name):
    stored = read_json(release / name)
    stored_folder = (release / name).parent
    folder = (copy / name).parent
    run_command(command_that_wrote(release, name))

    assert files_in(stored_folder / "runs").items() <= files_in(folder / "runs").items()
    swept = read_json(copy / name)
    assert losses(lasting_keys(interfaces.json_keys(stored)), interfaces.json_keys(swept)) == []

    # A later solver may choose another placement. The stored one is then set aside.
    set_aside = folder / "superseded_1"
    kept = set_aside if set_aside.exists() else folder / "chosen"
    then = {key: value for key, value in stored["result"].items() if key in FIGURES}
    if not set_aside.exists():  # The same placement has been analysed again.
        then = promised(release, f"{folder.name}/chosen/result.json", then, FIGURES)
    assert losses(then, read_json(kept / "result.json"), tolerance=ROUNDING) == []
    assert files_in(stored_folder / "chosen").keys() <= files_in(kept).keys()
    assert list(kept.rglob("*.kept*")) == [], "the release's own files were taken for a user's"


@for_each_release
def test_a_sweep_with_another_answer_keeps_the_stored_one(release, copy):
    line = read_yaml(release / "commands.yaml")["sweep"]
    swept = run_command(f"{line} --max-hull-m3 0.001")
    assert "fewest_cameras" not in swept
    assert files_in(copy / "sweep/superseded_1") == files_in(release / "sweep/chosen")
