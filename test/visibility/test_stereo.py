"""Stereo cameras and image outlines, against scenes worked by hand and a plain ray caster with two eyes."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage
from support import ray_caster
from support.internals import Layout, Renderer, Role
from support.lenses import LENSES
from support.scenes import box, camera, cell_of, person, poses, quad, random_cell, structure

from camera_placement.api import DepthSegmentation, InputError, Lens, Sensor, Simulator, VoxelColour

STEREO = replace(Lens.ideal(100, 100, 90), baseline_m=0.4)  # A surface at the depth z has a disparity of 20 / z.
ROOM = {"min": [0, -4, -0.1], "max": [4, 4, 0.1], "voxel_size": 0.1}
ORIGIN = camera([0, 0, 0])
SENSORS = [
    Sensor(),
    Sensor(measures_depth=True),
    Sensor(DepthSegmentation(0.03, 0.01, 4, 1)),
    Sensor(DepthSegmentation(0.03, 0.01, 4, 1), measures_depth=True),
    Sensor(lambda static, depth: depth < static, measures_depth=True),
]


def screen(x, low_y, high_y):
    return quad([x, low_y, -9], [x, high_y, -9], [x, high_y, 9], [x, low_y, 9])


WALL = structure(screen(5, -20, 20))
POST = screen(2, -0.4, 0.4)  # in columns 40 to 59


def columns_without_reading(parts, lens=STEREO):
    seen = Simulator(cell_of(parts, lens, ROOM)).observe(ORIGIN)
    return np.flatnonzero(np.isnan(seen.depth_m[50])).tolist()


@pytest.mark.parametrize("kind", [structure, person])
def test_the_shadow_and_the_band_by_hand(kind):
    """The wall's disparity of 3.8 is the band. The post's is 10, so its shadow begins at column 39.5 - 6.2."""
    wall = structure(screen(20 / 3.8, -20, 20))
    holes = columns_without_reading([wall, kind(POST)])
    assert holes == [*range(4), *range(33, 40)]  # Column 33 is partly in the shadow.
    mirrored = columns_without_reading([wall, kind(POST)], replace(STEREO, baseline_m=-0.4))
    assert mirrored == [*range(60, 67), *range(96, 100)]


def test_the_band_is_no_narrower_than_at_the_end_of_the_range():
    assert columns_without_reading([]) == []
    assert columns_without_reading([], replace(STEREO, far_m=4)) == [*range(5)]


def test_what_only_the_second_imager_sees_blinds_the_camera():
    cover = structure(box([0.01, -0.5, -0.1], [0.02, -0.3, 0.1]))
    assert columns_without_reading([WALL, cover]) == [*range(100)]


@pytest.mark.parametrize("conservative", [False, True])
def test_a_slanted_surface_does_not_shadow_itself(conservative):
    slope = structure(quad([1, -2, -9], [9, 20, -9], [12, 20, 9], [4, -2, 9]))
    objective = {"sampling": "conservative" if conservative else "centre"}
    seen = Simulator(cell_of([slope], STEREO, ROOM, objective=objective)).observe(ORIGIN)
    assert np.isfinite(seen.depth_m[40:60, 15:65]).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pinhole", "pincushion", "folded", "fisheye"])
def test_holes_against_two_eyed_rays(name):
    """The second image has pixels, so the two may differ within a pixel of a shadow's border or of a jump in depth."""
    around = np.ones((3, 3), bool)
    counts = Counter()
    for seed, baseline_m in enumerate([0.3, -0.2]):
        lens = replace(LENSES[name], baseline_m=baseline_m)
        cell, cameras = random_cell(seed, steps=1, lens=lens)
        one_eyed = Simulator(replace(cell, lenses={"lens": replace(lens, baseline_m=0)}))
        for each in cameras[:2]:
            seen, whole = Simulator(cell).observe(each), one_eyed.observe(each)
            for image, step in (("static_depth_m", None), ("depth_m", 0)):
                holes = np.isnan(getattr(seen, image))
                expected = ray_caster.stereo_holes(cell, each, step)
                disparity_px = np.nan_to_num(lens.fx_px * baseline_m / getattr(whole, image))
                at_jump = ndimage.morphological_gradient(disparity_px, footprint=around) > 1
                # Where a lens folds, at the rim of its field, a pixel spans many rays.
                at_jump |= ndimage.binary_dilation(np.isnan(whole.depth_m), around, iterations=3)
                assert holes[ndimage.binary_erosion(expected, around)].all()
                counts["expected"] += expected.sum()
                counts["missed"] += (expected & ~holes).sum()
                counts["extra"] += (holes & ~expected).sum()
                counts["stray"] += (holes & ~ndimage.binary_dilation(expected, around) & ~at_jump).sum()
    assert counts["expected"] > 500
    assert counts["missed"] < 0.04 * counts["expected"]  # These meshes have slits and slivers finer than a pixel.
    assert counts["missed"] < counts["extra"] < 0.6 * counts["expected"]
    assert counts["stray"] < 0.02 * counts["expected"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pinhole", "barrel"])
@pytest.mark.parametrize("sampling", ["centre", "conservative"])
@pytest.mark.parametrize("sensor", SENSORS)
def test_a_pixel_without_a_reading_shows_nothing_free(name, sampling, sensor):
    lens = replace(LENSES[name].scaled_to(96), sensor=sensor, baseline_m=0.6)
    parts = [WALL, structure(POST, poses([[0, -0.9, 0]])), person(POST, poses([[1, 0, 0], [0, 0.5, 0]]))]
    cell = cell_of(parts, lens, ROOM, objective={"sampling": sampling})
    inside, pixel, _ = ray_caster.nearest_pixels(cell, ORIGIN)
    simulator = Simulator(cell, threads=2)
    seen = simulator.observe(ORIGIN, 1)
    free = ~simulator.reconstruct([ORIGIN]).hull(1)
    on_static_hole = inside & np.isnan(seen.static_depth_m)[pixel]
    on_new_hole = inside & np.isnan(seen.depth_m)[pixel] & ~on_static_hole

    one_eyed = Simulator(replace(cell, lenses={"lens": replace(lens, baseline_m=0)})).reconstruct([ORIGIN])
    assert (~one_eyed.hull(1) & on_static_hole).any()
    assert (~one_eyed.hull(1) & on_new_hole).any()
    assert not (free & on_new_hole).any()
    assert (seen.colours[on_static_hole] < VoxelColour.CHANGED).all()
    assert np.array_equal(free, seen.colours == VoxelColour.IDENTICAL)
    assert free.sum() > 0.2 * (~one_eyed.hull(1)).sum()


@pytest.mark.parametrize("sensor", SENSORS[:4])
def test_the_empty_cell_has_the_shadows_of_the_robots_alone(sensor):
    robot = replace(person(POST, poses([[0, 1, 0], [1, 0, 0]])), role=Role.ROBOT)
    walker = person(POST, poses([[0, -1, 0], [-0.5, 0.6, 0]]))
    lens = replace(STEREO, sensor=sensor)

    def view(parts, with_empty_cell=False):
        cell = cell_of(parts, lens, ROOM)
        layout = Layout(cell.grid, 2)
        return Renderer(cell.scene, 1).view(
            (lens, ORIGIN.pose), layout.with_empty_cell() if with_empty_cell else layout
        )

    both = view([WALL, robot, walker], with_empty_cell=True)
    for step in range(2):
        assert np.array_equal(both.identical(step), view([WALL, robot, walker]).identical(step))
        assert np.array_equal(both.identical(16 + step), view([WALL, robot]).identical(step))
        assert not np.array_equal(both.identical(step), both.identical(16 + step))


@pytest.mark.parametrize(("outline", "share"), [("rectangle", 1), ("ellipse", np.pi / 4), ("hexagon", 3 / 4)])
def test_an_outline_keeps_its_share_of_the_image_and_of_the_frustum(outline, share):
    lens = replace(Lens.ideal(400, 300, 90), outline=outline)
    slab = {"min": [0.99, -1, -0.75], "max": [1.01, 1, 0.75], "shape": [1, 100, 100]}
    seen = Simulator(cell_of([WALL], lens, slab)).observe(ORIGIN)
    assert share - 0.01 < np.isfinite(seen.depth_m).mean() <= share
    assert (seen.colours == VoxelColour.IDENTICAL).mean() == pytest.approx(share, abs=0.015)
    assert np.isfinite(seen.depth_m[150, [1, -2]]).all()


@pytest.mark.parametrize("fields", [{"baseline_m": 50}, {"baseline_m": np.nan}, {"outline": "round"}])
def test_bad_lenses_are_refused(fields):
    with pytest.raises(InputError, match=r"baseline|outline"):
        replace(STEREO, **fields)
