"""The command, as a user runs it."""

import contextlib
import json
import os
import pty
import signal
import subprocess
import sys
import threading

import pytest
from support.files import REPOSITORY, TASK, link, robot, write_cell
from support.internals import main
from support.processes import started, wait_for

from camera_placement.api import software_version


def run(capsys, *arguments):
    status = main([str(argument) for argument in arguments])
    return status, *capsys.readouterr()


def test_check_needs_only_a_urdf(tmp_path, capsys):
    status, out, _ = run(capsys, "check", write_cell(tmp_path), "--json")
    summary = json.loads(out)
    assert status == 0
    assert (summary["static_faces"], summary["dynamic_faces"], summary["time_steps"]) == (24, 0, 1)
    assert summary["bounds"] == {"min": [-3, -3, pytest.approx(-0.1)], "max": [3, 3, 1]}


def test_names_are_printed_as_they_are(tmp_path, capsys):
    assert "[red]:smile:[/]" in run(capsys, "check", write_cell(tmp_path, robot(link("[red]:smile:[/]"))))[1]


def test_evaluate_repeats_what_optimize_saved(tmp_path, capsys):
    cell, saved = write_cell(tmp_path, **TASK), tmp_path / "out/result.json"
    status, out, _ = run(
        capsys, "optimize", cell, "--output", saved.parent, "--json", "--seed", 3, "--solver", "random"
    )
    result = json.loads(out)
    assert (status, result) == (0, json.loads(saved.read_text()))
    assert (result["version"], result["frame"]) == (1, "world")
    assert [camera["name"] for camera in result["cameras"]] == ["top_1", "top_2"]
    assert result["solver"].items() >= {"name": "random", "seed": 3, "evaluations": 12}.items()
    again = json.loads(run(capsys, "evaluate", cell, "--result", saved, "--json")[1])
    assert "solver" not in again
    assert all(again[key] == result[key] for key in ("cameras", "objective", "metrics"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "absent.yaml"], "absent.yaml: cannot be read"),
        (["check", "."], "is not a file"),
        (["evaluate", "cell.yaml"], "top_1, top_2 have no fixed pose"),
        (["evaluate", "cell.yaml", "--result", "cell.urdf"], "not valid JSON"),
        (["optimize", "cell.yaml", "--solver", "magic"], "unknown solver 'magic'"),
        (["optimize", "cell.yaml", "--max-evaluations", "0"], "max_evaluations"),
        (["optimize", "cell.yaml", "--threads", "0"], "threads"),
        (["optimize", "cell.yaml", "--output", "cell.urdf"], "cannot be used as the output folder"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(tmp_path, capsys, monkeypatch, arguments, message):
    monkeypatch.chdir(write_cell(tmp_path, **TASK).parent)
    status, out, err = run(capsys, *arguments, "--json")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar_and_ctrl_c_saves_the_best(tmp_path):
    cell = write_cell(tmp_path, **TASK)
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "camera_placement", "optimize", cell, "--output", tmp_path, "--json"]
    command += ["--solver", "random", "--max-evaluations", "100000000", "--max-seconds", "120"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    screen = bytearray()

    def show():  # A terminal reads to the end. Otherwise the command would wait as soon as its buffer is full.
        with contextlib.suppress(OSError), os.fdopen(ours, "rb", buffering=0) as output:
            while text := output.read(4096):
                screen.extend(text)

    threading.Thread(target=show, daemon=True).start()
    with started(command, env=environment, stdout=subprocess.PIPE, stderr=theirs) as process:
        os.close(theirs)
        wait_for(lambda: b"evaluations, best hull" in screen or process.poll() is not None)
        process.send_signal(signal.SIGINT)
        printed = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 130
    assert printed == json.loads((tmp_path / "result.json").read_text())
    assert printed["solver"]["stopped_by"] == "cancelled"


@pytest.mark.slow
def test_the_installed_command_runs_the_demo_without_ros(tmp_path):
    """`make test` has run `pip install .` into this environment, which has no ROS."""
    command = [REPOSITORY / ".venv/bin/camera-placement", "demo", "--json", "--max-evaluations", "60"]
    environment = {"HOME": str(tmp_path), "PYTHONFAULTHANDLER": "1"}
    with started(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE) as process:
        printed = process.communicate(timeout=300)[0]
    assert process.returncode == 0
    result = json.loads(printed)
    assert result["metrics"]["hull_m3"] < result["baseline"]["metrics"]["hull_m3"]
    assert (tmp_path / "results/result.json").is_file()
    assert (tmp_path / "results/report.html").is_file()
    assert result["software_version"] == software_version()
