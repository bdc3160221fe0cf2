"""Conservative sampling: no voxel that touches a person is ever carved, and little else is given up."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from support import ray_caster
from support.internals import Layout, Renderer
from support.lenses import LENSES, fold_radius, project
from support.scenes import box, camera, cell_of, mesh_of, person, poses, random_cell, random_rotations, structure

from camera_placement.api import CameraPose, DepthSegmentation, InputError, Lens, Sensor
from camera_placement.visibility.overlap import count_levels

SENSORS = [
    Sensor(),
    Sensor(measures_depth=True),
    Sensor(DepthSegmentation(0.03, 0.01)),
    Sensor(DepthSegmentation(0.03, 0.01, dilation_px=1), measures_depth=True),
]


def seen_by_any(cell, cameras, conservative=True, threads=1):
    """The detectable voxels, and the identical ones of each step."""
    layout = Layout(cell.grid, cell.scene.time_steps, conservative=conservative)
    views = Renderer(cell.scene, threads).views([(cell.lenses[each.model], each.pose) for each in cameras], layout)
    (seen,) = count_levels(views, layout, 1)
    return layout.voxels(seen.detectable), np.array(
        [layout.voxels(seen.identical(n)) for n in range(layout.time_steps)]
    )


def touched(cell, step, rng):
    """Voxels that hold one of many points on and in the people, which are convex."""
    voxels = np.zeros(cell.grid.shape, bool)
    for part in (part for part in cell.scene.parts if part.dynamic):
        vertices = part.vertices_in_world_m(step)
        corners = vertices[part.mesh.faces[rng.integers(len(part.mesh.faces), size=4000)]]
        surface = np.einsum("pc,pck->pk", rng.dirichlet([0.5] * 3, len(corners)), corners)
        points = np.vstack([vertices, surface, (surface[1:] + surface[:-1]) / 2])
        indices = np.floor((points - cell.grid.min_m) / cell.grid.voxel_size_m).astype(int)
        voxels[tuple(indices[((indices >= 0) & (indices < cell.grid.shape)).all(axis=1)].T)] = True
    return voxels


def treacherous_cell(seed, lens):
    """Limbs far thinner than a pixel, some lying on, sunk in or peeping round the structure."""
    rng, steps = np.random.default_rng(seed), 3

    def scattered(count):
        return poses(rng.uniform([-1, -1, 0], [1, 1, 1.2], (count, 3)), random_rotations(rng, count))

    screen, screen_pose = box([-0.5, -0.5, -0.05], [0.5, 0.5, 0]), scattered(1)
    parts = [structure(box([-9, -9, -0.1], [9, 9, 0.013])), structure(screen, screen_pose)]
    parts += [structure(box([-1, -0.004, -0.004], [1, 0.004, 0.004]), scattered(1)) for _ in range(2)]
    for thickness in (0.0005, 0.005, 0.05):
        limb = box([-0.6, -thickness, -thickness], [0.6, thickness, thickness])
        on_screen = screen_pose @ poses(rng.uniform([-0.5, -0.6, -0.06], [0.5, 0.6, 0.02], (steps, 3)))
        on_floor = poses(rng.uniform([-1, -1, 0], [1, 1, 0.06], (steps, 3)))
        parts += [person(limb, path) for path in (scattered(steps), on_screen, on_floor)]
    parts += [person(mesh_of(trimesh.creation.icosphere(2, radius)), scattered(steps)) for radius in (0.003, 0.2)]
    cameras = []
    for index in range(3):
        position = rng.uniform([-2, -2, 0.1], [2, 2, 2.5]) * rng.choice([0.5, 1])
        pan_deg, tilt_deg, _ = CameraPose.looking_at(position, rng.normal([0, 0, 0.5], 0.5)).angles_deg
        cameras.append(camera(position, pan_deg, tilt_deg, rng.uniform(-180, 180), f"camera_{index}"))
    shape = [int(count) for count in rng.integers(8, [150, 60, 40])]
    lens = replace(lens.scaled_to(int(rng.choice([12, 24, 48, 160]))), near_m=0, sensor=SENSORS[seed % 6 % 4])
    lens = replace(lens, baseline_m=0.1 if seed % 5 == 4 else 0)
    return cell_of(parts, lens, {"min": [-1.5, -1.5, 0], "max": [1.5, 1.5, 1.5], "shape": shape}), cameras


@pytest.mark.slow
@pytest.mark.parametrize("name", LENSES)
def test_no_voxel_that_touches_a_person_is_carved(name):
    carved = wrongly_by_centres = 0
    for seed in range(12):
        cell, cameras = treacherous_cell(seed + 12 * list(LENSES).index(name), LENSES[name])
        people = np.array([touched(cell, step, np.random.default_rng(0)) for step in range(cell.scene.time_steps)])
        identical = seen_by_any(cell, cameras)[1]
        assert not (identical & people).any(), f"seed {seed}"
        carved += identical.mean() / 12
        wrongly_by_centres += (seen_by_any(cell, cameras, conservative=False)[1] & people).sum()
    assert carved > 0.2
    assert wrongly_by_centres > 1000


@pytest.mark.slow
@pytest.mark.parametrize("name", LENSES)
def test_every_point_of_a_detectable_voxel_is_in_view(name):
    rng, lens = np.random.default_rng(0), LENSES[name]
    cell, cameras = treacherous_cell(6 * list(LENSES).index(name), lens)
    cell = replace(cell, lenses={"lens": lens}).changed(
        volume={"min": [-2, -2, 0], "max": [2] * 3, "voxel_size": 0.125}
    )
    detectable = [ray_caster.voxel_centres(cell)[seen_by_any(cell, [each])[0]] for each in cameras]
    assert sum(map(len, detectable)) > 1000
    for each, centres in zip(cameras, detectable, strict=True):
        assert_wholly_in_view(cell, each, centres, rng)


def assert_wholly_in_view(cell, each, centres, rng):
    lens = cell.lenses[each.model]
    for offsets in [*(np.array(list(np.ndindex(2, 2, 2))) - 0.5), *rng.uniform(-0.5, 0.5, (8, *centres.shape))]:
        rays = centres + offsets * cell.grid.voxel_size_m - each.position
        assert (ray_caster.cast(np.array(each.position), rays, ray_caster.triangles_of(cell.scene, False)) >= 1).all()
        x, y, z = ray_caster.optical_axes(each) @ rays.T
        u, v = project(lens, x / z, y / z)
        assert ((z > lens.near_m) & (z <= lens.far_m) & (np.hypot(x, y) < z * fold_radius(lens))).all()
        assert ((u >= -0.5) & (u < lens.width_px - 0.5) & (v >= -0.5) & (v < lens.height_px - 0.5)).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", LENSES)
def test_it_sees_less_than_centre_sampling_but_not_much_less(name):
    cell, cameras = random_cell(3, steps=17, lens=LENSES[name].scaled_to(240))
    cell = cell.changed(volume={"min": [-2, -2, 0], "max": [2, 2, 2], "shape": [140, 100, 50]})
    for whole, centre in zip(seen_by_any(cell, cameras), seen_by_any(cell, cameras, False), strict=True):
        assert not (whole & ~centre).any()
        assert whole.sum() > 0.85 * centre.sum()


def test_the_voxels_wholly_in_a_frustum_by_hand():
    """The camera sees |y|, |z| < 0.99 x. Between x = n and n + 1, that holds 2 (n - 1) whole unit voxels each way."""
    lens = replace(Lens(198, 198, 100, 100, 98.5, 98.5), far_m=6.5)
    cell = cell_of([], lens, {"min": [0, -8, -8], "max": [8, 8, 8], "voxel_size": 1})
    assert seen_by_any(cell, [camera([0, 0, 0])])[0].sum(axis=(1, 2)).tolist() == [0, 0, 4, 16, 36, 64, 0, 0]


def test_the_thread_count_changes_nothing():
    cell, cameras = treacherous_cell(1, LENSES["barrel"])
    assert np.array_equal(seen_by_any(cell, cameras)[1], seen_by_any(cell, cameras, threads=5)[1])


def test_images_too_large_for_memory_are_refused():
    cell, cameras = random_cell(0, steps=200, lens=Lens.ideal(4096, 4096, 60))
    with pytest.raises(InputError, match="lower its model's `width`"):
        seen_by_any(cell, cameras)
