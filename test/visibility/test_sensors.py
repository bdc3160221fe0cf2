"""Segmentation, depth cameras and the smallest object, against plain loops and scenes worked by hand."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
import trimesh
from support import ray_caster
from support.lenses import LENSES
from support.scenes import camera, cell_of, mesh_of, person, poses, quad, random_cell, structure

from camera_placement.api import DepthSegmentation, InputError, Lens, Sensor, Simulator, VoxelColour, evaluate

SQUARE = Lens.ideal(100, 100, 90)
AXIS = {"min": [0, -0.001, -0.001], "max": [4, 0.003, 0.003], "shape": [40, 1, 1]}  # Centres at 0.05, 0.15, ...
ORIGIN = camera([0, 0, 0])


def plate(x, half, y=0):
    return quad([x, y - half, -half], [x, y + half, -half], [x, y + half, half], [x, y - half, half])


def observe(parts, sensor):
    return Simulator(cell_of(parts, SQUARE, AXIS).with_sensor("lens", sensor)).observe(ORIGIN)


def plain_segmentation(static, depth, threshold, growth, min_blob, dilation):
    with np.errstate(invalid="ignore"):
        pending = set(zip(*np.nonzero(static - depth > threshold + growth * depth**2), strict=True))
    mask = np.zeros(static.shape, bool)
    while pending:
        blob = [pending.pop()]
        for v, u in blob:
            joined = {(v + down, u + across) for down in (-1, 0, 1) for across in (-1, 0, 1)} & pending
            blob += joined
            pending -= joined
        for v, u in blob * (len(blob) >= min_blob):
            mask[max(v - dilation, 0) : v + dilation + 1, max(u - dilation, 0) : u + dilation + 1] = True
    return mask


@pytest.mark.parametrize("seed", range(10))
def test_realistic_segmentation_against_plain_loops(seed):
    rng = np.random.default_rng(seed)
    static = rng.choice([1, 2, 5, np.inf, np.nan], (20, 30)).astype(np.float32)
    depth = np.where(rng.random(static.shape) < 0.5, np.minimum(static, rng.uniform(0.2, 5, static.shape)), static)
    settings = rng.uniform(0, 0.5), rng.uniform(0, 0.1), int(rng.integers(1, 6)), seed % 3
    expected = plain_segmentation(static, depth, *settings)
    assert expected.any()
    assert np.array_equal(DepthSegmentation(*settings)(static, depth.astype(np.float32)), expected)


@pytest.mark.parametrize(("wall_m", "noticed"), [(1, True), (3, False)])
def test_the_threshold_grows_with_range(wall_m, noticed):
    """10 cm is more than 0.02 + 0.02 * 0.9^2, and less than 0.02 + 0.02 * 2.9^2."""
    parts = [structure(plate(wall_m, 9)), person(plate(wall_m - 0.1, 0.3))]
    assert observe(parts, Sensor(DepthSegmentation(0.02, 0.02))).foreground.any() == noticed


def test_space_within_the_threshold_of_a_surface_is_not_detectable():
    """z + 0.2 + 0.2 z^2 = 3 at z = 2."""
    colours = observe([structure(plate(3, 9))], Sensor(DepthSegmentation(0.2, 0.2))).colours.ravel()
    assert colours.tolist() == [VoxelColour.IDENTICAL] * 20 + [VoxelColour.OCCLUDED] * 20


def test_small_blobs_go_and_the_rest_grow():
    parts = [person(plate(1, 0.02, y=0.5)), person(plate(1, 0.1))]  # 2 x 2 and 10 x 10 pixels
    counts = [observe(parts, Sensor(DepthSegmentation(0, 0, *px))).foreground.sum() for px in [(4, 0), (5, 0), (5, 2)]]
    assert counts == [104, 100, 14 * 14]


@pytest.mark.parametrize(("segmentation", "free"), [(None, 20), (DepthSegmentation(0.3), 17)])
def test_a_depth_camera_clears_the_space_in_front(segmentation, free):
    colours = observe(
        [structure(plate(9, 20)), person(plate(2, 0.3))], Sensor(segmentation, measures_depth=True)
    ).colours
    assert colours.ravel().tolist() == [VoxelColour.IDENTICAL] * free + [VoxelColour.CHANGED] * (40 - free)


def test_dilation_keeps_the_space_behind_it_for_a_depth_camera_too():
    sensor = Sensor(DepthSegmentation(dilation_px=3), measures_depth=True)
    colours = observe([person(plate(2, 0.3, y=0.36))], sensor).colours
    assert colours.ravel().tolist() == [VoxelColour.IDENTICAL] * 20 + [VoxelColour.CHANGED] * 20


@pytest.mark.parametrize("name", ["pinhole", "folded"])
def test_depth_cameras_against_rays(name):
    cell, (each, *_) = random_cell(1, steps=18, lens=replace(LENSES[name], sensor=Sensor(measures_depth=True)))
    inside, pixel, z = ray_caster.nearest_pixels(cell, each)
    static, hulls = ray_caster.depth_image(cell, each, False), Simulator(cell, threads=2).reconstruct([each])
    for step in range(18):
        free = inside & (z <= np.minimum(static, ray_caster.depth_image(cell, each, True, step))[pixel])
        wrong = hulls.hull(step) == free
        # A pixel centre within rounding of an edge may fall on either side, and takes its voxels with it.
        assert len(set(zip(pixel[0][wrong], pixel[1][wrong], strict=True))) <= 2
    assert hulls.metrics().hull_m3 < evaluate(cell.with_sensor("lens", Sensor()), [each]).metrics.hull_m3


def test_a_users_own_segmentation():
    cell, cameras = random_cell(2, steps=17)
    ideal = evaluate(cell, cameras).metrics

    def score(function):
        return evaluate(cell.with_sensor("lens", Sensor(function)), cameras).metrics

    assert score(lambda static, depth: depth < static).hull_m3_by_step == pytest.approx(ideal.hull_m3_by_step, abs=0.02)
    assert score(lambda static, depth: np.ones(depth.shape, bool)).hull_m3 == pytest.approx(ideal.volume_m3)
    assert score(lambda static, depth: depth < 0).hull_m3 == pytest.approx(ideal.volume_m3 - ideal.covered_m3)
    for wrong in (lambda static, depth: np.zeros(depth.shape), lambda static, depth: (depth < static).T):
        with pytest.raises(InputError, match=r"must return \(35, 48\) booleans"):
            score(wrong)


def test_the_smallest_object_ends_the_range():
    """At 50 pixels a radian, 7 cm is the diagonal of a pixel at 2.47 m."""
    colours = observe([], Sensor(smallest_object_m=0.07)).colours.ravel()
    assert colours.tolist() == [VoxelColour.IDENTICAL] * 25 + [VoxelColour.OUTSIDE] * 15


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pinhole", "barrel", "fisheye"])
@pytest.mark.parametrize("blob_px", [1, 6])
def test_the_smallest_object_is_noticed_wherever_it_is_detectable(name, blob_px):
    lens = replace(LENSES[name].scaled_to(96), sensor=Sensor(DepthSegmentation(min_blob_px=blob_px), False, 0.06))
    cell = cell_of([], lens, {"min": [0, -3, -0.5], "max": [4, 3, 0.5], "voxel_size": 0.05})
    covered = Simulator(cell).reconstruct([ORIGIN]).covered()
    _, (v, u), _ = ray_caster.nearest_pixels(cell, ORIGIN)
    farthest = covered & ~np.roll(covered, -1, axis=0) & (np.minimum(v, u) > 3) & (v < 66) & (u < 92)
    centres = np.random.default_rng(0).choice(ray_caster.voxel_centres(cell)[farthest], 30)
    assert centres[:, 0].max() < 3
    simulator = Simulator(cell_of([person(mesh_of(trimesh.creation.icosphere(3, 0.03)), poses(centres))], lens, AXIS))
    assert all(simulator.observe(ORIGIN, step).foreground.any() for step in range(30))


@dataclass
class Unhashable:
    def __call__(self, static, depth):
        return depth < static


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Sensor("ideal"), "must be a function"),
        (lambda: Sensor(Unhashable()), "must be hashable"),
        (lambda: Sensor(smallest_object_m=np.nan), "smallest_object_m"),
        (lambda: DepthSegmentation(-1), "threshold_m"),
        (lambda: DepthSegmentation(min_blob_px=0), "min_blob_px"),
        (lambda: DepthSegmentation(dilation_px=1.5), "dilation_px: must be a whole number"),
    ],
)
def test_bad_settings_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
