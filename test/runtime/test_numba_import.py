"""ROS 2's development tools bring a `coverage` beside which numba cannot be imported."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow


def test_the_library_imports_beside_an_old_coverage(tmp_path):
    # As in its releases before 7.6.1, which have no `types.Tracer`.
    (tmp_path / "coverage").mkdir()
    (tmp_path / "coverage/__init__.py").write_text("from coverage import types\n__version__ = '7.4.4'\n")
    (tmp_path / "coverage/types.py").write_text("")
    program = "from camera_placement import api; import coverage; print(coverage.__version__)"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert done.stdout == "7.4.4\n", done.stderr
