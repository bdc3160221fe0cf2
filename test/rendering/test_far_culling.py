"""Static faces beyond a camera's range are left out only where that changes nothing."""

from dataclasses import replace

import numpy as np
import pytest
from support.internals import Layout
from support.lenses import LENSES
from support.scenes import awkward_mesh, box, camera, cell_of, person, poses, random_rotations, structure

from camera_placement.api import Simulator
from camera_placement.rendering.packed_scene import PackedScene
from camera_placement.runtime.workers import Workers
from camera_placement.visibility.view_pipeline import ViewPipeline

VOLUME = {"min": [0.5, -1, -1], "max": [2.5, 1, 1], "voxel_size": 0.1}


@pytest.mark.parametrize("conservative", [False, True])
@pytest.mark.parametrize("name", LENSES)
def test_the_view_is_that_with_every_face_drawn(name, conservative):
    rng, lens, left_out = np.random.default_rng(0), replace(LENSES[name], far_m=3.0), 0

    def scattered(count):
        return poses(rng.uniform([2.5, -5, -4], [14, 5, 4], (count, 3)), random_rotations(rng, count))

    parts = [structure(awkward_mesh(rng), scattered(1)) for _ in range(80)]
    cell = cell_of([*parts, *(person(awkward_mesh(rng), scattered(3)) for _ in range(3))], lens, VOLUME)
    scene, layout = PackedScene(cell.scene), Layout(cell.grid, 3, conservative)
    for angles_deg in rng.uniform(-30, 30, (8, 3)):
        culled, whole = (
            ViewPipeline(scene, layout, lens, camera([0, 0, 0], *angles_deg).pose, Workers(1)) for _ in range(2)
        )
        whole.draw_static()
        whole.subtract(np.arange(3))
        for ours, theirs in zip(culled.view(), whole.colour(), strict=True):
            assert np.array_equal(ours, theirs)
        assert np.array_equal(culled.foreground, whole.foreground)
        left_out += np.count_nonzero(culled.static != whole.static)
    assert left_out


@pytest.mark.parametrize(("screen_x_m", "hidden"), [(6, True), (9, False)])
def test_a_screen_beyond_the_range_hides_a_person_behind_it(screen_x_m, hidden):
    parts = [structure(box([screen_x_m, -2, -2], [screen_x_m + 0.1, 2, 2])), person(box([7, -1, -1], [8, 1, 1]))]
    metrics = Simulator(cell_of(parts, LENSES["pinhole"], VOLUME)).score([camera([0, 0, 0])]).metrics
    assert (metrics.hull_m3 == pytest.approx(metrics.volume_m3 - metrics.covered_m3)) == hidden
