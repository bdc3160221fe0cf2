"""Ways to time things fairly on a machine that others use too."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROUNDS = 10
_POLL_S = 0.02


@dataclass
class Trial:
    """A function to time, and what came of it.

    Attributes:
        work: The function. It is called once with each input.
        inputs: At least ROUNDS of them.
        results: What `work` returned, in the order of the inputs.
        total_s: The processor time of all calls.
    """

    work: Callable[[Any], Any]
    inputs: Sequence[Any]
    results: list[Any] = field(default_factory=list)
    total_s: float = 0

    @property
    def ms(self) -> float:
        """The processor time for one input."""
        return 1000 * self.total_s / len(self.inputs)


def run_in_turns(trials: Sequence[Trial]) -> None:
    """Run each trial on a share of its inputs in turn, so that a busy moment falls on all alike."""
    for turn in range(ROUNDS):
        for trial in trials:
            first = len(trial.inputs) * turn // ROUNDS
            end = len(trial.inputs) * (turn + 1) // ROUNDS
            started_s = time.process_time()
            trial.results += [trial.work(each) for each in trial.inputs[first:end]]
            trial.total_s += time.process_time() - started_s


@dataclass(frozen=True)
class CommandCost:
    """What a whole `camera-placement` process took."""

    seconds: float
    processor_s: float
    peak_mb: float


def run_command(arguments: Sequence[object], **environment: str) -> CommandCost:
    """Run `camera-placement` with these arguments and extra environment variables."""
    command = [sys.executable, "-m", "camera_placement", *map(str, arguments)]
    started_s = time.monotonic()
    before_s = _children_s()
    peak_kb = 0
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, env=os.environ | environment, stdout=quiet, stderr=quiet) as child:
        # The child's rusage would include this process's memory from before the exec, so ask the kernel as it runs.
        while child.poll() is None:
            status = Path(f"/proc/{child.pid}/status").read_text().split()
            if "VmHWM:" in status:
                peak_kb = int(status[status.index("VmHWM:") + 1])
            time.sleep(_POLL_S)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return CommandCost(time.monotonic() - started_s, _children_s() - before_s, peak_kb / 1000)


def _children_s() -> float:
    """Return the processor time of all child processes that have ended."""
    times = os.times()
    return times.children_user + times.children_system
