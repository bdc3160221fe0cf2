"""A sampled view against the voxels that it samples."""

import numpy as np
import pytest
from support.scenes import random_cell

from camera_placement.api import Simulator
from camera_placement.scoring.probes.sampled_view import AT_ANY_STEP, ProbePlaces, sample_view


@pytest.mark.parametrize("steps", [1, 16, 37])
def test_each_bit_is_that_of_its_voxel(steps):
    rng, (cell, cameras) = np.random.default_rng(steps), random_cell(steps, steps)
    simulator = Simulator(cell)
    layout, view = simulator.layout, simulator.views(cameras)[0]
    sets = [*(view.identical(step) for step in range(steps)), view.detectable]  # AT_ANY_STEP is the last
    voxels = np.sort(rng.integers(layout.blocks * 4, size=1600)) * 4
    times = np.where(np.arange(1600) // 16 % 3, rng.integers(steps, size=1600), AT_ANY_STEP)
    places = rng.permutation(100)
    sampled = sample_view(view, ProbePlaces.of(voxels, np.column_stack([times, times]), places))
    found = np.unpackbits(sampled[places].view(np.uint8), bitorder="little").reshape(100, 4, 16).swapaxes(1, 2)
    expected = np.unpackbits(np.array(sets).view(np.uint8), axis=1, bitorder="little")
    assert 0 < found.mean() < 1
    assert np.array_equal(found.reshape(1600, 4), expected[times[:, None], voxels[:, None] + np.arange(4)])
