"""The notice before a compilation, and where its result is kept."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numba
import numpy as np
import pytest
from numba.core import event

from camera_placement.placement.unit_box import Problem
from camera_placement.runtime import compilation
from camera_placement.runtime.compilation import NOTICE, announcing_compilation
from camera_placement.solvers.search import Search


def test_compiling_is_announced_once_and_running_is_not():
    double, halve, said = numba.njit(lambda x: 2 * x), numba.njit(lambda x: x / 2), []
    for _ in range(2):
        with announcing_compilation(said.append):
            assert halve(double(3)) == 3
    assert said == [NOTICE]


def test_a_search_is_not_charged_for_compiling(monkeypatch):
    """On this test's clock, each of the compiler's passes takes time, and so does the work after them."""
    work_s = []

    class Compiling(Problem):
        dimension = 1

        def cost(self, x):
            cost = numba.njit(lambda values: values[0])(x)
            work_s.append(3.0)
            return cost

    with event.install_recorder("numba:run_pass") as passes:

        def clock_s():
            return len(passes.buffer) + sum(work_s)

        monkeypatch.setattr(event, "timer", clock_s)
        monkeypatch.setattr(compilation, "time", SimpleNamespace(monotonic=clock_s))
        search = Search(Compiling())
        search.evaluate(np.array([0.5]))
    assert clock_s() > 10
    assert search.seconds == pytest.approx(3.0)


COUNT_BITS = """
import numpy as np
import pytest
from numba.core import event
from camera_placement.runtime.compilation import announcing_compilation
from camera_placement.visibility.overlap import count_bits
with announcing_compilation(print):
    print(count_bits(np.array([7], np.uint16)))
"""


@pytest.mark.slow
def test_an_install_that_cannot_be_written_keeps_its_kernels_elsewhere(tmp_path):
    """A file in a folder's place stops root too, as permissions would not."""
    source, package = Path(compilation.__file__).parents[1], tmp_path / "camera_placement"
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    (blocked := package / "visibility" / "__pycache__").touch()

    def output(home):
        environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
        environment |= {"HOME": str(home), "XDG_CACHE_HOME": str(home / ".cache")}
        return subprocess.check_output([sys.executable, "-c", COUNT_BITS], cwd=tmp_path, env=environment, text=True)

    assert output(tmp_path / "home") == f"{NOTICE}\n3\n"
    assert output(tmp_path / "home") == "3\n"
    assert output(blocked).endswith("set NUMBA_CACHE_DIR to a writable folder.\n3\n")
