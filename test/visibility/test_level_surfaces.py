"""Conservative sampling keeps the voxels on floors and tables, but none that touches whatever lies there."""

from dataclasses import replace

import numpy as np
import pytest
from support import ray_caster
from support.lenses import LENSES
from support.scenes import box, camera, cell_of, person, poses, quad, structure

from camera_placement.api import CameraPose, DepthSegmentation, InputError, Lens, Sensor, Simulator
from camera_placement.visibility.view_pipeline import _check_memory

VOLUME = {"min": [-1, -1, 0], "max": [1, 1, 1], "voxel_size": 0.1}
TABLE_M = 0.7
FLOOR = structure(box([-9, -9, -0.1], [9, 9, 0]))
TABLE = structure(box([0, -0.6, TABLE_M - 0.02], [0.8, 0.6, TABLE_M]))
STEPS = 16
SENSORS = [
    Sensor(),
    Sensor(measures_depth=True),
    Sensor(DepthSegmentation(0.02, 0.002), measures_depth=True),
    Sensor(lambda static, depth: depth < static),
]


def cell_with(parts, name="pinhole", width_px=160, **fields):
    lens = replace(LENSES[name].scaled_to(width_px), far_m=9, **fields)
    return cell_of(parts, lens, VOLUME, objective={"sampling": "conservative"})


def aimed_from(position, roll_deg=0):
    pan_deg, tilt_deg, _ = CameraPose.looking_at(position, [0, 0, 0.2]).angles_deg
    return camera(position, pan_deg, tilt_deg, roll_deg)


def reconstruct(cell, each):
    return Simulator(cell, threads=1).reconstruct([each])


SLANTED = aimed_from([-2, -1.5, 2.5], roll_deg=20)


@pytest.mark.parametrize("name", ["pinhole", "barrel", "fisheye"])
@pytest.mark.parametrize("sensor", SENSORS[:2])
def test_an_ideal_sensor_gives_up_nothing_on_a_floor_or_a_table(name, sensor):
    assert not reconstruct(cell_with([FLOOR], name, sensor=sensor), SLANTED).hull(0).any()
    on_table = np.s_[11:17, 5:15, 7:]
    assert not reconstruct(cell_with([FLOOR, TABLE], name, sensor=sensor), SLANTED).hull(0)[on_table].any()


@pytest.mark.parametrize("sensor", SENSORS[2:])
def test_a_real_sensor_gives_up_only_the_layer_in_which_it_could_miss_someone(sensor):
    covered = reconstruct(cell_with([FLOOR], sensor=sensor), SLANTED).covered()
    assert covered.mean(axis=(0, 1)).tolist() == [0] + [1] * 9


def test_a_layer_that_the_floor_cuts_is_given_up():
    covered = reconstruct(cell_with([structure(box([-9, -9, -0.1], [9, 9, 0.002]))]), SLANTED).covered()
    assert covered.mean(axis=(0, 1)).tolist() == [0] + [1] * 9


@pytest.mark.parametrize("width_px", [12, 24, 48])
def test_coarse_pixels_see_no_more_than_by_the_voxels_centres(width_px):
    cell = cell_with([FLOOR, TABLE], width_px=width_px)
    by_centres = reconstruct(cell.changed(objective={"sampling": "centre"}), SLANTED).covered()
    assert not (reconstruct(cell, SLANTED).covered() & ~by_centres).any()


def people_lying_about(rng):
    """Return the parts, and the lowest and highest corners of each at each step."""
    sizes_m = [
        (1.7, 0.4, 0.2),  # someone lying down
        (0.18, 0.09, 0.02),  # a flat hand
        (0.004, 0.004, 0.0005),  # a fingertip, far smaller than a pixel
        (0.3, 0.002, 0),  # a strip in the surface's own plane
    ]
    parts, corners_m = [], []
    for x, y, z in sizes_m:
        mesh = box([0, 0, 0], [x, y, z]) if z else quad([0, 0, 0], [x, 0, 0], [x, y, 0], [0, y, 0])
        places = [([-1, -1, 0], [0.9, 0.9, 0])]
        if x < 1:
            places += [([0, -0.6, TABLE_M], [0.7, 0.5, TABLE_M])]
        for low, high in places:
            positions_m = rng.uniform(low, high, (STEPS, 3))
            positions_m[::4, 2] -= 0.99 * z  # sunk in, so that it hardly shows
            parts.append(person(mesh, poses(positions_m)))
            corners_m.append([positions_m, positions_m + np.array([x, y, z])])
    return parts, np.array(corners_m)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pinhole", "barrel", "fisheye"])
@pytest.mark.parametrize("sensor", SENSORS)
def test_no_voxel_that_touches_someone_lying_or_a_hand_on_the_table_is_carved(name, sensor):
    rng = np.random.default_rng([len(name), SENSORS.index(sensor)])
    carved_low = 0
    for width_px, baseline_m in ((48, 0), (100, 0), (200, 0), (100, 0.1)):
        people, corners_m = people_lying_about(rng)
        cell = cell_with([FLOOR, TABLE, *people], name, width_px, sensor=sensor, baseline_m=baseline_m)
        seen = reconstruct(cell, aimed_from(rng.uniform([-2.5, -2.5, 1], [2.5, 2.5, 3]), rng.uniform(-180, 180)))
        for step in range(STEPS):
            hull = seen.hull(step)
            carved_low += (~hull[:, :, :2]).sum()
            for low_m, high_m in corners_m[:, :, step] - VOLUME["min"]:
                first = np.maximum(np.floor(low_m / 0.1 - 1e-9).astype(int), 0)
                last = np.floor(high_m / 0.1 + 1e-9).astype(int)
                assert hull[tuple(map(slice, first, last + 1))].all()
    assert carved_low > 1000


@pytest.mark.parametrize("name", ["pinhole", "barrel"])
def test_cables_and_sheets_on_the_floor_hide_the_voxels_that_they_are_in(name):
    rng = np.random.default_rng(0)
    sizes_m = [(0.003, 0.003, 0.003), (0.5, 0.002, 0.002), (0.3, 0.2, 0.002)] * 5
    places_m = rng.uniform([-1, -1, 0], [0.5, 0.8, 0], (len(sizes_m), 3))
    litter = [structure(box(place, place + size)) for place, size in zip(places_m, sizes_m, strict=True)]
    cell = cell_with([FLOOR, TABLE, *litter], name)
    covered = reconstruct(cell, SLANTED).covered()

    assert covered[:, :, 0].mean() > 0.2
    assert not covered[tuple(np.floor((places_m - VOLUME["min"]) / 0.1).astype(int).T)].any()
    centres_m = ray_caster.voxel_centres(cell)[:, :, [0, 7]][covered[:, :, [0, 7]]]
    undersides_m = centres_m + rng.uniform([-0.05, -0.05, -0.0495], [0.05, 0.05, -0.0495], (20, *centres_m.shape))
    rays = undersides_m.reshape(-1, 3) - SLANTED.position
    assert (ray_caster.cast(np.array(SLANTED.position), rays, ray_caster.triangles_of(cell.scene, False)) >= 1).all()


def test_the_largest_camera_may_have_32_conservative_time_steps():
    layout, lens = Simulator(cell_with([FLOOR])).layout, Lens.ideal(4096, 4096, 80)
    _check_memory(replace(layout, time_steps=32), lens)
    with pytest.raises(InputError, match="more than the limit of 2 GiB"):
        _check_memory(replace(layout, time_steps=33), lens)
