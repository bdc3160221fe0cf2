"""Cell files and results that were stored with a release open, whole."""

import shutil

import pytest
from release import interfaces
from release.releases import (
    CELL_OF_RESULT,
    corrected,
    for_each_release,
    losses,
    read_json,
    read_yaml,
    run_command,
    snapshot,
)

from camera_placement import api
from camera_placement.config.cell_file import CellFile

ROUNDING = 1e-6


@pytest.fixture
def copy(release, tmp_path, monkeypatch):
    """A copy of the release's folder, which is also the current folder."""
    folder = shutil.copytree(release, tmp_path / "copy")
    monkeypatch.chdir(folder)
    return folder


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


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
@pytest.mark.parametrize("name", ["init/cell.yaml", *CELL_OF_RESULT.values()])
def test_a_cell_file_opens_whole(release, name):
    stored = read_yaml(release / name)
    opened = CellFile.model_validate(stored).model_dump(by_alias=True)
    assert losses(stored, opened) == []


@for_each_release
def test_a_cell_is_understood_as_before(release, copy):
    commands = read_yaml(release / "commands.yaml")
    for name, then in snapshot(release, "checks").items():
        # Wording and the estimate of memory may improve.
        for key in ("notes", "warnings", "search_memory_bytes"):
            del then[key]
        assert losses(then, run_command(commands[name]), name, ROUNDING) == []


@for_each_release
@pytest.mark.parametrize("name", [*CELL_OF_RESULT, "sweep/chosen/result.json"])
def test_a_result_opens_whole_and_is_saved_whole(release, name, tmp_path):
    stored = read_json(release / name)
    result = api.load_result(release / name)
    assert losses(stored, result) == []
    assert losses(stored, read_json(api.save_result(result, tmp_path))) == []


@for_each_release
@pytest.mark.parametrize(("name", "cell_file"), CELL_OF_RESULT.items())
def test_evaluating_a_result_gives_its_figures(release, copy, name, cell_file):
    stored = read_json(release / name)
    then = {key: stored[key] for key in ("frame", "cameras", "objective", "metrics", "analysis", "violations")}
    for violation in then["violations"]:
        del violation["message"]  # Its wording may improve.
    now = run_command(f"evaluate {cell_file} --result {name} --threads 1")
    assert losses(corrected(release, name, then), now, name, ROUNDING) == []
    assert api.changed_inputs(name, api.load_cell(cell_file)) == {}


@for_each_release
def test_a_sweep_opens_whole(release):
    stored = read_json(release / "sweep/sweep.json")
    assert losses(stored, api.Sweep(**stored)) == []


@for_each_release
def test_sweeping_again_loses_nothing(release, copy):
    stored = read_json(release / "sweep/sweep.json")
    run_command(read_yaml(release / "commands.yaml")["sweep"])

    assert files_in(release / "sweep/runs").items() <= files_in(copy / "sweep/runs").items()
    swept = read_json(copy / "sweep/sweep.json")
    assert losses(interfaces.json_keys(stored), interfaces.json_keys(swept)) == []

    # A later solver may choose another placement. The stored one is then set aside.
    set_aside = copy / "sweep/superseded_1"
    kept = set_aside if set_aside.exists() else copy / "sweep/chosen"
    then = {key: stored["result"][key] for key in ("cameras", "metrics", "analysis")}
    if not set_aside.exists():  # The same placement has been analysed again.
        then = corrected(release, "sweep/chosen/result.json", then)
    assert losses(then, read_json(kept / "result.json"), tolerance=ROUNDING) == []
    assert files_in(release / "sweep/chosen").keys() <= files_in(kept).keys()
    assert list(kept.rglob("*.kept*")) == [], "the release's own files were taken for a user's"


@for_each_release
def test_a_sweep_with_another_answer_keeps_the_stored_one(release, copy):
    line = read_yaml(release / "commands.yaml")["sweep"]
    swept = run_command(f"{line} --max-hull-m3 0.001")
    assert "fewest_cameras" not in swept
    assert files_in(copy / "sweep/superseded_1") == files_in(release / "sweep/chosen")
