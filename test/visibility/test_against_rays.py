"""The engine against a plain ray caster, on random scenes of awkward meshes."""

import numpy as np
import pytest
from support import ray_caster
from support.marks import seeds
from support.scenes import random_cell

from camera_placement.api import Simulator, evaluate


@pytest.mark.parametrize("seed", seeds(25, quick=8))
def test_images_and_colours(seed):
    cell, cameras = random_cell(seed, steps=2)
    simulator = Simulator(cell)
    for camera in cameras:
        seen = simulator.observe(camera, 1)
        static, moving = ray_caster.depth_image(cell, camera, False), ray_caster.depth_image(cell, camera, True, 1)
        # A pixel centre within rounding of an edge may fall on either side.
        assert (~np.isclose(seen.static_depth_m, static, atol=1e-3, rtol=1e-3)).sum() <= 2
        assert (~np.isclose(seen.depth_m, np.minimum(static, moving), atol=1e-3, rtol=1e-3)).sum() <= 2
        assert (seen.foreground != (moving < static)).sum() <= 2
        assert (seen.colours != ray_caster.colours(cell, camera, 1)).mean() < 0.002


@pytest.mark.slow
@pytest.mark.parametrize(("steps", "overlap"), [(1, 1), (16, 2), (17, 3), (70, 1)])
def test_metrics_at_any_number_of_steps(steps, overlap):
    cell, cameras = random_cell(steps, steps, overlap)
    colours = ray_caster.colour_stack(cell, cameras)
    metrics, voxel_m3 = evaluate(cell, cameras).metrics, cell.grid.voxel_m3
    covered = ((colours[:, 0] >= 2).sum(axis=0) >= overlap).sum()
    hulls = ((colours == 3).sum(axis=0) < overlap).sum(axis=(1, 2, 3))
    assert 0 < covered < cell.grid.count
    assert metrics.covered_m3 == pytest.approx(covered * voxel_m3, abs=3 * voxel_m3)
    assert metrics.hull_m3_by_step == pytest.approx(hulls * voxel_m3, abs=3 * voxel_m3)
