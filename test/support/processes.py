"""The command and a Dask cluster as processes of their own."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

from support.files import REPOSITORY


def wait_for(condition):
    deadline = time.monotonic() + 300  # The first run compiles the kernels.
    while not (found := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
    return found


@contextmanager
def started(command, cwd=REPOSITORY, **options):
    """A process that is killed at the end of the block. `Popen` alone would wait for ever after a failed check."""
    with subprocess.Popen(command, cwd=cwd, **options) as process:
        try:
            yield process
        except subprocess.TimeoutExpired:
            process.send_signal(signal.SIGABRT)  # With PYTHONFAULTHANDLER set, it prints where each thread hangs.
            process.wait(timeout=10)
            raise
        finally:
            process.kill()


def start_command(*arguments):
    """In a session of its own, so that a test can send Ctrl-C to its whole group as a terminal does."""
    command = [sys.executable, "-m", "camera_placement", *map(str, arguments)]
    return started(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True)


class Cluster:
    """A `dask scheduler` on 127.0.0.1, and workers by name."""

    def __init__(self, folder):
        self.folder, self.processes = folder, {}
        self.file = folder / "scheduler.json"
        self._start("scheduler", "scheduler", "--port", "0")
        wait_for(lambda: self.file.exists() and self.file.read_text().rstrip().endswith("}"))
        self.address = json.loads(self.file.read_text())["address"]

    def add_worker(self, name):
        self._start(name, "worker", "--name", name, "--nthreads", "1", "--no-nanny")

    def kill(self, name):
        process = self.processes.pop(name)
        process.kill()
        process.wait()

    def close(self):
        for name in list(self.processes):
            self.kill(name)

    def _start(self, name, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", self.file, "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        paths = os.pathsep.join([str(REPOSITORY), *sys.path])
        environment = os.environ | {"PYTHONPATH": paths, "DASK_TEMPORARY_DIRECTORY": str(self.folder)}
        with (self.folder / f"{name}.log").open("w") as log:
            self.processes[name] = subprocess.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log)
