"""An analysis shows its progress, and one that is cancelled gives no verdict."""

import signal
import threading

import pytest
from support.decks import deck_cell

from camera_placement import api
from camera_placement.cli.main import main
from camera_placement.proof.prover import Prover

REQUIRED = {"requirements": {"min_hiding_distance": 0.1}}
FREE = {
    "mounts": {"roof": {"box": {"min": [0, 0, 12], "max": [1, 0, 12]}}},
    "cameras": [{"name": "above", "count": 1, "model": "long", "mount": "roof", "look_at": [0.5, 0, 0]}],
    "solver": {"name": "manual"},
    "sweep": {"max_count": 1, "runs": 1},
}


def at_each_proof(monkeypatch, action):
    """Do something as a proof begins. Return a list that gets each bound that is finished."""
    bound = Prover.bound
    finished = []

    def after_action(*arguments, **keywords):
        action()
        finished.append(bound(*arguments, **keywords))
        return finished[-1]

    monkeypatch.setattr(Prover, "bound", after_action)
    return finished


def test_progress_is_a_share_that_ends_at_one(tmp_path):
    shares = []
    assert api.evaluate(api.load_cell(deck_cell(tmp_path, **REQUIRED)), on_analysis=shares.append).verdict
    assert (min(shares), max(shares), shares[-1]) == (0, 1, 1)
    assert len(set(shares)) > 2


@pytest.mark.parametrize(("run", "sections"), [(api.evaluate, {}), (api.optimize, FREE)])
def test_a_cancel_ends_the_proof_and_keeps_the_placement(tmp_path, monkeypatch, run, sections):
    cancel = threading.Event()
    finished = at_each_proof(monkeypatch, cancel.set)
    result = run(api.load_cell(deck_cell(tmp_path, **REQUIRED, **sections)), cancel=cancel)
    assert (len(result.cameras), result.analysis, result.verdict, finished) == (1, None, None, [])


def test_a_run_that_is_cancelled_in_its_proof_is_not_kept_as_a_fail(tmp_path, monkeypatch):
    cell = api.load_cell(deck_cell(tmp_path, **REQUIRED, **FREE))
    cancel = threading.Event()
    finished = at_each_proof(monkeypatch, cancel.set)
    found = api.sweep(cell, folder=tmp_path / "out", workers=1, cancel=cancel)
    assert (found.complete, found.points, finished) == (False, (), [])

    resumed = api.sweep(cell, folder=tmp_path / "out", workers=1)
    assert "; nobody can hide within 0." in resumed.verdict


def test_the_runs_of_a_curve_prove_nothing(tmp_path, monkeypatch):
    finished = at_each_proof(monkeypatch, lambda: None)
    assert api.sweep(api.load_cell(deck_cell(tmp_path, **FREE)), workers=1).complete
    assert not finished


@pytest.mark.parametrize(("command", "sections"), [("evaluate", {}), ("optimize", FREE)])
def test_ctrl_c_in_the_analysis_saves_the_placement_without_a_verdict(tmp_path, monkeypatch, capsys, command, sections):
    at_each_proof(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    assert main([command, str(deck_cell(tmp_path, **REQUIRED, **sections)), "--output", str(tmp_path / "out")]) == 130
    result = api.load_result(tmp_path / "out/result.json")
    assert (len(result.cameras), result.analysis, result.verdict) == (1, None, None)
    assert capsys.readouterr().out.startswith("NO VERDICT")
