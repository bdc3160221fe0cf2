"""A program written against a release keeps working."""

import runpy
import shutil

import pytest
from release import interfaces
from release.releases import RELEASES, for_each_release, lasting_keys, losses, snapshot


def argument_breaks(then, now):
    """Compare the arguments of one function or command. An argument may become optional, and a new one must be."""
    found = []
    for name, about in now.items():
        was_required = name in then and then[name]["required"]
        if about["required"] and not was_required:
            found.append(f"{name} is now required")
    for name, about in then.items():
        promised = {key: value for key, value in about.items() if key != "required"}
        found += losses({name: promised}, now)
    return found


def test_the_releases_are_found():
    assert {"df03ffa", "43c585c"} <= {release.name for release in RELEASES}


@pytest.mark.slow
@for_each_release
def test_the_program_runs(release, tmp_path, monkeypatch):
    shutil.copytree(release / "cells", tmp_path / "cells")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(release / "program.py"), run_name="__main__")


@for_each_release
def test_signatures_only_gain_optional_parameters(release):
    now = interfaces.signatures()
    for name, then in snapshot(release, "signatures").items():
        assert name in now
        parameters = then.pop("parameters", {})
        assert losses(then, now[name], name) == []
        assert argument_breaks(parameters, now[name].get("parameters", {})) == [], name


@for_each_release
def test_commands_only_gain_optional_flags(release):
    now = interfaces.flags()
    for command, then in snapshot(release, "flags").items():
        assert command in now
        assert argument_breaks(then, now[command]) == [], command


@pytest.mark.slow
@for_each_release
def test_command_lines_give_the_same_keys_files_and_columns(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = interfaces.run_commands(release)

    for name, then in snapshot(release, "json_keys").items():
        assert losses(lasting_keys(then), interfaces.json_keys(printed[name]), name) == []

    for folder in interfaces.output_folders(release):
        if folder.startswith("sweep"):  # Its runs are named by a digest of the source.
            continue
        for path in (release / folder).rglob("*"):
            assert path.relative_to(release).exists()

    columns_then = interfaces.csv_columns(release / "full/cameras.csv")
    columns_now = interfaces.csv_columns(tmp_path / "full/cameras.csv")
    assert columns_now[: len(columns_then)] == columns_then

    # The default budget is not in the schema.
    assert printed["optimize_plain"]["solver"]["stopped_by"] == "max_evaluations"
    assert 299 < printed["optimize_plain"]["solver"]["evaluations"] <= 300


@for_each_release
def test_ros_types_only_gain_fields(release):
    assert losses(snapshot(release, "ros_fields"), interfaces.ros_fields()) == []


@for_each_release
def test_launch_arguments_keep_their_defaults(release):
    assert losses(snapshot(release, "ros_launch"), interfaces.launch_arguments()) == []
