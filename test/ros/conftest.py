"""Real nodes as processes, and a real client. These tests fail without ROS 2: run them with `make test`."""

import itertools
import os
from pathlib import Path

import pytest
from camera_placement.srv import LoadCell
from support.files import TASK, write_cell
from support.ros_system import System

from camera_placement.api import load_cell

_DOMAINS = itertools.count(os.getpid() * 7)


@pytest.hookimpl(tryfirst=True)  # Before `-m` selects.
def pytest_collection_modifyitems(items):
    """Every test here is slow, as it needs a colcon build, and most start nodes."""
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.slow)


def _next_domain():
    # Domains up to 101 are safe on Linux. Each system gets its own, so that none hears another's latched messages.
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    return 1 + 25 * (worker % 4) + next(_DOMAINS) % 25


@pytest.fixture
def system(tmp_path, request):
    """No nodes yet. An indirect parameter is the namespace."""
    running = System(_next_domain(), tmp_path, getattr(request, "param", "/"))
    yield running
    running.close()


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """Both nodes on a small cell, shared by a module's tests. `cell` is the same cell from the library."""
    folder = tmp_path_factory.mktemp("running")
    shared, path = System(_next_domain(), folder), write_cell(folder, **TASK)
    shared.start_both(path, time_step=0, rig="patient")
    shared.cell = load_cell(path)
    yield shared
    shared.close()


@pytest.fixture
def load(running):
    """Load another cell file into the shared nodes for one test, which is far quicker than starting others."""

    def load_file(path):
        reply = running.call(LoadCell, "load_cell", cell_file=str(path))
        assert reply.success, reply.message
        return reply

    yield load_file
    load_file(running.folder / "cell.yaml")
