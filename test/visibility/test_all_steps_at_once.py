"""Segmenting and measuring all time steps at once gives what one image after another gives."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import ndimage
from support.lenses import LENSES
from support.scenes import box, camera, cell_of, person, random_cell, structure

from camera_placement.api import DepthSegmentation, Lens, Sensor, Simulator, VoxelColour
from camera_placement.visibility.segmenting import dilated, without_small_blobs


class ImageByImage(DepthSegmentation):
    """A subclass may do anything, so it is called with each image."""


def bits(words):
    return np.array([(layer >> bit) & 1 for layer in words for bit in range(16)], bool)


def random_words(seed, share):
    masks = np.random.default_rng(seed).random((2, 16, 13, 21)) < share
    return (masks << np.arange(16)[:, None, None]).sum(axis=1).astype(np.uint16)


@pytest.mark.parametrize("min_blob_px", [1, 2, 4, 9, 30, 10**6])
@pytest.mark.parametrize("share", [0.1, 0.35, 1])
def test_small_blobs_go_at_every_step(min_blob_px, share):
    words = random_words(min_blob_px, share)
    for mask, kept in zip(bits(words), bits(without_small_blobs(words, min_blob_px)), strict=True):
        labels, _ = ndimage.label(mask, np.ones((3, 3)))
        assert np.array_equal(kept, mask & (np.bincount(labels.ravel()) >= min_blob_px)[labels])


@pytest.mark.parametrize("margin_px", [0, 1, 2, 3, 5, 12, 40])
def test_every_step_is_dilated(margin_px):
    words = random_words(margin_px, 0.005)
    side_px = 2 * margin_px + 1
    assert np.array_equal(bits(dilated(words, margin_px)), ndimage.maximum_filter(bits(words), (1, side_px, side_px)))


@pytest.mark.parametrize("name", ["pinhole", "fisheye"])
@pytest.mark.parametrize("sampling", ["centre", "conservative"])
@pytest.mark.parametrize("measures_depth", [False, True])
@pytest.mark.parametrize("settings", [(0.05, 0.02, 1, 0), (0.3, 0, 5, 1), (0, 0, 3, 4)])
def test_the_views_are_those_of_one_image_after_another(name, sampling, measures_depth, settings):
    cell, cameras = random_cell(3, steps=18, lens=LENSES[name])
    cell = cell.changed(objective={"sampling": sampling})
    hulls = []
    for kind, threads in ((DepthSegmentation, 1), (DepthSegmentation, 3), (ImageByImage, 1)):
        simulator = Simulator(cell.with_sensor("lens", Sensor(kind(*settings), measures_depth)), threads)
        layout = simulator.layout.with_empty_cell()
        views = [simulator.renderer.view(optics, layout, threads) for optics in simulator.optics(cameras)]
        hulls.append(np.array([[layout.voxels(view.identical(step)) for step in range(50)] for view in views]))
    at_once, in_shares, by_image = hulls

    changing = np.count_nonzero(by_image[:, :18] != by_image[:, :1])
    assert changing > 1000
    assert np.array_equal(at_once, in_shares)
    # An outline and a face may round a pixel on their edge differently.
    assert np.count_nonzero(at_once != by_image) <= (0 if measures_depth else 0.01 * changing)


def test_a_subclass_of_the_segmentation_is_called():
    class Blind(DepthSegmentation):
        def __call__(self, static_depth_m, depth_m):
            return np.zeros(depth_m.shape, bool)

    cell, (each, *_) = random_cell(1)
    assert Simulator(cell.with_sensor("lens", Sensor(DepthSegmentation()))).observe(each).foreground.any()
    assert not Simulator(cell.with_sensor("lens", Sensor(Blind()))).observe(each).foreground.any()


@pytest.mark.slow
@pytest.mark.parametrize("width_px", [20, 50, 90, 300])  # A voxel covers from 1 to 25 pixels across.
def test_a_whole_voxel_is_free_just_if_it_is_before_all_the_foreground_round_it(width_px):
    rng = np.random.default_rng(width_px)
    lows_m = rng.uniform([1.3, -0.9, -0.9], [3, 0.7, 0.7], (25, 3))
    lens = replace(Lens.ideal(width_px, width_px, 90), sensor=Sensor(measures_depth=True))
    volume = {"min": [1.2, -0.8, -0.8], "max": [3, 0.8, 0.8], "voxel_size": 0.1}
    parts = [person(box(low_m, low_m + rng.uniform(0.01, 0.2, 3))) for low_m in lows_m]
    seen = Simulator(cell_of(parts, lens, volume, objective={"sampling": "conservative"})).observe(camera([0, 0, 0]))

    counts = {"behind": 0, "before": 0}
    for index in np.ndindex(seen.colours.shape):
        x, y, z = (volume["min"] + 0.1 * (index + np.array(list(product([0, 1], repeat=3))))).T
        u, v = (1 - y / x) * width_px / 2, (1 - z / x) * width_px / 2
        nearest_m, nearest_around_m = (
            seen.depth_m[
                max(int(v.min() - margin_px), 0) : int(v.max() + margin_px) + 1,
                max(int(u.min() - margin_px), 0) : int(u.max() + margin_px) + 1,
            ].min()
            for margin_px in (0, 2)
        )
        if nearest_m < x.max():
            counts["behind"] += 1
            assert seen.colours[index] == VoxelColour.CHANGED
        elif x.max() + 1e-3 < nearest_around_m < np.inf:
            counts["before"] += 1
            assert seen.colours[index] == VoxelColour.IDENTICAL
    assert min(counts.values()) > 300


def test_a_subclasss_own_threshold_also_limits_what_is_detectable():
    class Wary(DepthSegmentation):
        def clear_of_m(self, surface_m):
            return surface_m / 2

    volume = {"min": [0, -0.001, -0.001], "max": [4, 0.003, 0.003], "shape": [40, 1, 1]}
    cell = cell_of([structure(box([3, -9, -9], [4, 9, 9]))], Lens.ideal(100, 100, 90), volume)
    colours = Simulator(cell.with_sensor("lens", Sensor(Wary()))).observe(camera([0, 0, 0])).colours
    assert colours.ravel().tolist() == [VoxelColour.IDENTICAL] * 15 + [VoxelColour.OCCLUDED] * 25
