"""Marks for a part of a test's cases."""

import pytest


def seeds(count, quick):
    """So many seeds for `parametrize`, of which `make quick` runs only the first `quick`."""
    return [pytest.param(seed, marks=[] if seed < quick else pytest.mark.slow) for seed in range(count)]
