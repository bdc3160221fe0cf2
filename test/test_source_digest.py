"""An edit renews a sweep's saved runs, and the compiled kernels if it could reach them."""

import os
import shutil
import subprocess
import sys

import pytest
from support.files import REPOSITORY, TASK, write_cell

pytestmark = pytest.mark.slow

KERNEL = """
from camera_placement.constant import FACTOR
from camera_placement.runtime.kernel import kernel

@kernel
def scaled(number):
    return FACTOR * number
"""
PRINT_DIGEST = "from camera_placement.version import source_digest; print(source_digest())"
PRINT_WORLD_DIGEST = """
from camera_placement.studies.execution.run import world_digest
from camera_placement.api import load_cell
print(world_digest(load_cell("cell.yaml")))
"""


@pytest.fixture
def package(tmp_path):
    """A copy of the package that a test may edit."""
    copy = tmp_path / "camera_placement"
    shutil.copytree(REPOSITORY / "camera_placement", copy, ignore=shutil.ignore_patterns("__pycache__"))
    return copy


def output_of(program, package):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(package.parent / "kernels")}
    command = [sys.executable, "-c", program]
    return subprocess.check_output(command, cwd=package.parent, env=environment, text=True).strip()


def test_a_kernel_follows_an_edit_in_another_folder(package):
    program = "from camera_placement.solvers.scaling import scaled; print(scaled(7))"
    (package / "solvers" / "scaling.py").write_text(KERNEL)
    (package / "constant.py").write_text("FACTOR = 2")
    assert output_of(program, package) == "14"
    (package / "constant.py").write_text("FACTOR = 30")
    assert output_of(program, package) == "210"


def test_an_edit_of_a_reader_or_a_page_keeps_the_compiled_kernels(package):
    program = (
        "from camera_placement.solvers.scaling import scaled; scaled(7); print(sum(scaled.stats.cache_hits.values()))"
    )
    (package / "solvers" / "scaling.py").write_text(KERNEL)
    (package / "constant.py").write_text("FACTOR = 2")
    assert output_of(program, package) == "0"
    for folder in ("formats", "loading", "report/page", "cli"):
        (package / folder / "edited.py").write_text("LIMIT = 1")
    assert output_of(program, package) == "1"


def test_saved_runs_are_keyed_on_a_folder_that_did_not_exist_before(package):
    write_cell(package.parent, **TASK)
    before = output_of(PRINT_WORLD_DIGEST, package)
    assert output_of(PRINT_WORLD_DIGEST, package) == before
    (package / "new_layer").mkdir()
    (package / "new_layer" / "rule.py").write_text("LIMIT = 1")
    assert output_of(PRINT_WORLD_DIGEST, package) != before


def test_a_colcon_install_has_the_digest_of_a_pip_install(package):
    before = output_of(PRINT_DIGEST, package)
    (package / "__init__.py").write_text("")
    (package / "msg").mkdir()
    (package / "msg" / "_box.py").write_text("class Box: ...")
    assert output_of(PRINT_DIGEST, package) == before
