"""The opening on bits, against trying every box in every place."""

import numpy as np
import pytest
from scipy import ndimage
from support.internals import Layout, VoxelGrid
from support.separation import opened

from camera_placement.scoring.separation.hiding_boxes import HidingBoxes, box_shapes


def places(voxels, size):
    layout = Layout(VoxelGrid((0, 0, 0), voxels.shape, voxels.shape), 0)
    return layout.voxels(HidingBoxes(layout, size).places(layout.masks(voxels))), box_shapes(layout.grid, size)


@pytest.mark.parametrize("seed", range(40))
def test_every_box_that_fits_is_found_and_none_wraps_round(seed):
    rng = np.random.default_rng(seed)
    shape = (int(rng.choice([5, 16, 17, 32, 48, 70])), *rng.integers(6, 12, 2).tolist())
    size = [*rng.integers(1, 5, 2), rng.integers(1, max(shape) + 1)]
    voxels = ~ndimage.binary_dilation(rng.random(shape) < rng.choice([0, 0.002, 0.02]))
    found, shapes = places(voxels, size)
    assert shapes
    assert np.array_equal(found, opened(voxels, shapes))


def test_a_box_that_is_larger_than_the_volume_is_cut_down_to_it():
    voxels = np.zeros((20, 20, 2), bool)
    voxels[:10] = True
    found, shapes = places(voxels, [3, 3, 8])
    assert shapes == []
    assert np.array_equal(found, voxels)
