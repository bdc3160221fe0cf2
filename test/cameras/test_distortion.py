"""Distorted lenses against the plain ray caster, and against geometry."""

from array import array
from dataclasses import replace

import numpy as np
import pytest
from support import ray_caster
from support.lenses import LENSES, pixel_rays, project
from support.marks import seeds
from support.scenes import box, camera, cell_of, person, quad, random_cell, structure

from camera_placement.api import InputError, Lens, Simulator, VoxelColour, evaluate

DISTORTED = [name for name in LENSES if name != "pinhole"]


@pytest.mark.slow
@pytest.mark.parametrize("name", DISTORTED)
def test_rays_undo_the_distortion(name):
    lens = LENSES[name]
    pixels = np.indices((lens.height_px, lens.width_px)).reshape(2, -1)[::-1].T
    rays = lens.rays(pixels)
    found = ~np.isnan(rays[:, 0])
    assert np.transpose(project(lens, *rays[found, :2].T)) == pytest.approx(pixels[found], abs=1e-4)
    assert (found == np.isnan(pixel_rays(lens)[:, 0])).sum() <= 2
    assert lens.blind_share == pytest.approx(1 - found.mean())
    assert found.all() == (name not in ("folded", "circular"))


@pytest.mark.parametrize("name", DISTORTED)
@pytest.mark.parametrize("seed", seeds(3, quick=1))
def test_images_and_colours(name, seed):
    cell, cameras = random_cell(seed + 10 * DISTORTED.index(name), steps=2, lens=LENSES[name])
    simulator = Simulator(cell)
    for each in cameras:
        seen = simulator.observe(each, 1)
        static, moving = ray_caster.depth_image(cell, each, False), ray_caster.depth_image(cell, each, True, 1)
        assert (~np.isclose(seen.static_depth_m, static, atol=1e-3, rtol=1e-3, equal_nan=True)).sum() <= 2
        assert (~np.isclose(seen.depth_m, np.minimum(static, moving), atol=1e-3, rtol=1e-3, equal_nan=True)).sum() <= 2
        assert (seen.foreground != (moving < static)).sum() <= 2
        assert (seen.colours != ray_caster.colours(cell, each, 1)).mean() < 0.002


@pytest.mark.slow
@pytest.mark.parametrize("name", DISTORTED)
def test_long_edges_bend(name):
    """A beam far longer than the image is wide, with no vertex in view, off the axis where edges bend most."""
    lens = LENSES[name].scaled_to(96)
    cell = cell_of(
        [person(box([1, -30, 0.33], [1.1, 30, 0.47]))], lens, {"min": [0] * 3, "max": [1] * 3, "shape": [1] * 3}
    )
    foreground = Simulator(cell).observe(camera([0, 0, 0], roll_deg=3)).foreground
    expected = np.isfinite(ray_caster.depth_image(cell, camera([0, 0, 0], roll_deg=3), True))
    assert expected.sum() > 200
    assert (foreground != expected).sum() <= 3


@pytest.mark.parametrize("name", DISTORTED)
def test_a_camera_in_a_closed_box_sees_its_walls_at_every_pixel(name):
    cell = cell_of(
        [structure(box([-1] * 3, [1] * 3))], LENSES[name], {"min": [1.1, -3, -3], "max": [3] * 3, "shape": [9] * 3}
    )
    seen = Simulator(cell).observe(camera([0, 0, 0]))
    assert not np.isinf(seen.static_depth_m).any()
    assert (seen.colours <= VoxelColour.OCCLUDED).all()


def test_points_that_the_polynomial_folds_back_are_not_detectable():
    """r (1 - 0.3 r^2) is 0 again at r = 1.83: that ray lands in the middle of the image."""
    lens = LENSES["folded"]
    assert project(lens, 1.83, 0)[0] == pytest.approx(lens.cx_px, abs=0.5)
    volume = {"min": [0.95, -2.2, -0.2], "max": [1.05, -1.2, 0.2], "shape": [2, 20, 4]}
    assert evaluate(cell_of([], lens, volume), [camera([0, 0, 0])]).metrics.covered_m3 == 0


def test_a_fisheye_maps_angles_evenly():
    """The sides of the plate are 45 degrees off the axis, and its corners atan(sqrt 2), at 200 pixels a radian."""
    lens = Lens(400, 400, 200, 200, 199.5, 199.5, distortion_model="equidistant")
    plate = person(quad([1, -1, -1], [1, 1, -1], [1, 1, 1], [1, -1, 1]))
    seen = Simulator(cell_of([plate], lens, {"min": [0] * 3, "max": [1] * 3, "shape": [1] * 3})).observe(
        camera([0] * 3)
    )
    assert seen.foreground[200].sum() == pytest.approx(2 * 200 * np.pi / 4, abs=1)
    assert seen.foreground.diagonal().sum() * np.sqrt(2) == pytest.approx(2 * 200 * np.arctan(np.sqrt(2)), abs=2)


def test_the_thread_count_changes_nothing():
    cell, cameras = random_cell(0, steps=19, lens=LENSES["fisheye"])
    assert len({evaluate(cell, cameras, threads=threads).metrics for threads in (1, 2, 5)}) == 1


def test_a_lens_from_a_message_is_hashable():
    lens = Lens(
        np.uint32(48), 35, np.float32(33), 33, 22, 18, distortion_model="", distortion=array("d", [0.5, 0, 0, 0])
    )
    assert {lens} == {Lens(48, 35, 33.0, 33.0, 22.0, 18.0, distortion=(0.5, 0.0, 0.0, 0.0))}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"fx_px": 0}, "uncalibrated"),
        ({"fy_px": -3}, "focal lengths"),
        ({"fx_px": np.nan}, "focal lengths"),
        ({"cx_px": np.inf}, "principal point"),
        ({"width_px": 0}, "whole pixels"),
        ({"near_m": 5}, "range"),
        ({"distortion_model": "plumbbob"}, "did you mean 'plumb_bob'"),
        ({"distortion": (0.1, np.nan, 0, 0)}, "finite"),
        ({"distortion": (0.1, 0.2)}, "5 distortion coefficients, not 2"),
        ({"distortion_model": "rational_polynomial", "distortion": (0.1,) * 5}, "8 distortion coefficients, not 5"),
        ({"distortion_model": "equidistant", "distortion": (0.1,) * 5}, "4 distortion coefficients, not 5"),
        ({"distortion": (0.1,) * 14}, "thin-prism"),
    ],
)
def test_bad_values_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        replace(LENSES["pinhole"], **change)
