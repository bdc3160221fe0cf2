"""Real nodes as processes, and a real client. These tests fail without ROS 2: run them with `make test`."""

import itertools
import os

import pytest
from support.ros_system import System

_DOMAINS = itertools.count(os.getpid() * 7)


@pytest.fixture
def system(tmp_path):
    # Domains up to 101 are safe on Linux. Each test gets its own, so that none hears another's latched messages.
    running = System(1 + next(_DOMAINS) % 100, tmp_path)
    yield running
    running.close()
