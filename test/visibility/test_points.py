"""Points are coloured as voxels with those centres are, which the other tests compare with a ray caster."""

from dataclasses import replace

import numpy as np
import pytest
from support.lenses import LENSES
from support.ray_caster import voxel_centres
from support.scenes import random_cell

from camera_placement.api import DepthSegmentation, Sensor, Simulator
from camera_placement.visibility.points import are_identical

NOISY = DepthSegmentation(threshold_m=0.05, min_blob_px=3, dilation_px=1)


@pytest.mark.parametrize(
    "lens",
    [
        LENSES["pinhole"],
        replace(LENSES["fisheye"], sensor=Sensor(NOISY, smallest_object_m=0.4)),
        replace(LENSES["folded"], sensor=Sensor(measures_depth=True), outline="ellipse"),
        replace(LENSES["pinhole"], sensor=Sensor(NOISY, measures_depth=True), baseline_m=0.1),
    ],
)
def test_points_have_the_colours_of_voxels(lens):
    cell, cameras = random_cell(seed=1, steps=18, lens=lens)
    simulator = Simulator(cell)
    centres = voxel_centres(cell).reshape(-1, 3)
    seen = 0
    for camera in simulator.optics(cameras):
        drawn = simulator.renderer.drawn(camera, simulator.layout)
        for step in (0, 17):
            voxels = simulator.layout.voxels(drawn.colour().identical(step)).ravel()
            points = are_identical(drawn.sight(np.eye(4)), centres, np.full(len(centres), step))
            assert np.count_nonzero(voxels != points) <= 1  # A centre may be within rounding of a pixel's border.
            seen += voxels.sum()
    assert seen > 100
