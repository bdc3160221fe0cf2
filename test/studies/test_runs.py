"""Several seeds, in local processes and on a real Dask cluster."""

import json
import os
import signal
import socket
import sys
import threading

import distributed
import pytest
from support.files import TASK, write_cell
from support.internals import main
from support.processes import Cluster, wait_for

from camera_placement import api
from camera_placement.studies.execution import cluster as cluster_module
from camera_placement.studies.execution.local import _Worker
from camera_placement.studies.execution.run import SearchJob, packed

ENDLESS = {"solver": "random", "max_evaluations": 10**9}


@pytest.fixture
def cell(tmp_path):
    return api.load_cell(write_cell(tmp_path, **TASK, sweep={"max_count": 3, "runs": 2}))


@pytest.fixture
def cluster(tmp_path):
    running = Cluster(tmp_path)
    yield running
    running.close()


def with_hook(cell, hook):
    """The ideal segmentation, which calls `hook` in whichever process renders: that is, in the middle of a run."""

    def segment(static_depth_m, depth_m):
        hook()
        return depth_m < static_depth_m

    return cell.with_sensor("wide", api.Sensor(segment))


def dying_once(cell, mark):
    def die():
        try:
            mark.mkdir()
        except FileExistsError:
            return
        os.kill(os.getpid(), signal.SIGKILL)

    return with_hook(cell, die)


def cancelled_midway(cell, mark, **where):
    """An endless multi-start, cancelled once a worker is well into its search."""

    def count():
        with mark.open("a") as file:
            file.write(".")

    cancel = threading.Event()
    threading.Thread(
        target=lambda: wait_for(lambda: mark.exists() and mark.stat().st_size > 600) and cancel.set()
    ).start()
    result = api.optimize(with_hook(cell, count), runs=3, cancel=cancel, **ENDLESS, **where)
    assert (result.solver.stopped_by, result.analysis) == ("cancelled", None)
    return result


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "pick"), [("hull", min), ("coverage", max)])
def test_the_best_seed_is_kept(cell, kind, pick):
    cell = cell.changed(objective={"kind": kind})
    singles = [api.optimize(cell, seed=seed) for seed in (2, 3, 4)]
    best, result = pick(singles, key=lambda each: each.objective.value), api.optimize(cell, seed=2, runs=3, workers=1)
    assert (result.cameras, result.analysis, result.solver.seed) == (best.cameras, best.analysis, best.solver.seed)
    assert [(run.seed, run.value) for run in result.solver.runs] == [
        (s.solver.seed, s.objective.value) for s in singles
    ]
    assert len({run.value for run in result.solver.runs}) > 1


def test_the_command_takes_runs(cell, tmp_path, capsys):
    assert (
        main(["optimize", str(tmp_path / "cell.yaml"), "--runs", "2", "--workers", "1", "--output", str(tmp_path)]) == 0
    )
    assert "is the best of 2" in capsys.readouterr().out
    assert [run["seed"] for run in json.loads((tmp_path / "result.json").read_text())["solver"]["runs"]] == [0, 1]


@pytest.mark.slow
def test_local_workers_find_the_same_although_one_dies(cell, tmp_path):
    found = api.sweep(dying_once(cell, tmp_path / "died"), workers=2)
    assert (tmp_path / "died").exists()
    assert found == api.sweep(with_hook(cell, lambda: None), workers=1)


@pytest.mark.slow
def test_workers_that_keep_dying_are_an_error(cell):
    with pytest.raises(api.WorkerError, match=r"seed \d lost its worker process twice \(signal 9\)"):
        api.optimize(with_hook(cell, lambda: os.kill(os.getpid(), signal.SIGKILL)), runs=2, workers=2)


@pytest.mark.slow
def test_a_workers_error_arrives_as_it_is(cell):
    with pytest.raises(api.InputError, match="segmentation: must return"):
        api.optimize(cell.with_sensor("wide", api.Sensor(lambda *_: print("noise", flush=True))), runs=2, workers=2)


@pytest.mark.slow
def test_a_worker_whose_reply_nobody_reads_ends_quietly(cell, capfd):
    """A killed parent's pipes close one after the other, and a run may end between the two."""
    worker = _Worker()
    try:
        worker.process.stdout.close()
        worker.send((packed(cell), 1))
        worker.send(SearchJob(cell.setup))
        assert worker.process.wait(timeout=300) == 0
    finally:
        worker.end()
    assert "Traceback" not in capfd.readouterr().err


@pytest.mark.slow
def test_a_cancel_keeps_the_best_so_far(cell, tmp_path):
    assert cancelled_midway(cell, tmp_path / "calls", workers=2).solver.evaluations > 10
    (cancel := threading.Event()).set()
    result = api.optimize(cell, runs=2, cancel=cancel, **ENDLESS)
    assert (len(result.cameras), result.solver.evaluations, result.solver.stopped_by) == (2, 1, "cancelled")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"runs": 0}, "runs: must be between"),
        ({"workers": 0}, "workers: must be at least 1"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:0"}, "cannot be combined"),
        ({"scheduler": ""}, "scheduler: is empty"),
        ({"scheduler": "pigeon://127.0.0.1:0"}, "is no address"),
    ],
)
def test_bad_arguments_are_named(cell, arguments, message):
    with pytest.raises(api.InputError, match=message):
        api.optimize(cell, **arguments)


def test_a_bad_address_leaves_no_client_for_the_garbage_collector(cell):
    """It would close the client whenever it next runs, and deadlock if another client is just starting."""
    before = set(threading.enumerate())
    with pytest.raises(api.InputError) as refusal:  # This keeps the half-made client from being collected.
        api.sweep(cell, scheduler="pigeon://127.0.0.1:0")
    assert "is no address" in str(refusal.value)
    assert [thread.name for thread in set(threading.enumerate()) - before if thread.name == "IO loop"] == []


def test_a_missing_dask_is_named(cell, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, cluster_module.__name__)
    with pytest.raises(api.InputError, match=r"camera_placement\[dask\]"):
        api.sweep(cell, scheduler="tcp://127.0.0.1:0")


def test_an_unreachable_scheduler_is_named(cell, monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_S", 0.5)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(api.WorkerError, match="no Dask scheduler answers"):
            api.sweep(cell, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


@pytest.mark.slow
def test_a_cluster_finds_what_this_machine_does(cell, cluster, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(cluster_module, "_PATIENCE_S", 2)
        with pytest.raises(api.WorkerError, match="has had no workers"):
            api.sweep(cell, scheduler=cluster.address)
    for name in ("first", "second"):
        cluster.add_worker(name)
    with distributed.Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=300)
        with distributed.get_task_stream(client) as stream:
            assert api.sweep(cell, scheduler=cluster.address) == api.sweep(cell, workers=1)
        assert sorted(task["key"].split("-")[0] for task in stream.data) == ["run"] * 6 + ["scene"]
        in_batches = cell.changed(sweep={"min_covered_share": 0.01, "whole_curve": False})
        assert api.sweep(in_batches, scheduler=cluster.address).points == api.sweep(in_batches, workers=1).points

        there, here = api.optimize(cell, runs=3, scheduler=cluster.address), api.optimize(cell, runs=3, workers=1)
        assert (there.cameras, there.solver.runs) == (here.cameras, here.solver.runs)
        assert cancelled_midway(cell, tmp_path / "calls", scheduler=cluster.address).solver.evaluations > 10

        found = api.sweep(dying_once(cell, tmp_path / "died"), scheduler=cluster.address)
        assert len(client.nthreads()) == 1
        assert found == api.sweep(with_hook(cell, lambda: None), workers=1)

    endless = cell.changed(solver={"name": "random", "max_evaluations": 10**9})
    scheduler_id = cluster.processes["scheduler"].pid
    with pytest.raises(api.WorkerError, match="was lost"):
        api.sweep(with_hook(endless, lambda: os.kill(scheduler_id, signal.SIGKILL)), scheduler=cluster.address)
