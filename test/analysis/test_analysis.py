"""The analysis of a placement, on scenes worked out by hand and against the plain ray caster."""

import numpy as np
import pytest
import trimesh
from support import ray_caster
from support.files import TASK, write_cell
from support.internals import Mesh, Occupancy, mesh_of_triangles
from support.scenes import box, camera, cell_of, mesh_of, person, poses, random_cell, random_rotations, room, structure

from camera_placement.api import Lens, evaluate, load_cell, optimize
from camera_placement.scoring.hiding_places import blind_pockets

VOLUME = {"min": [-2, -2, 0], "max": [2, 2, 2], "voxel_size": 0.1}
# From 200 m up, rays are as good as parallel.
TELESCOPE, OVERHEAD = Lens.ideal(400, 400, 1.3), camera([0, 0, 200], tilt_deg=90)


def solid_m3(*parts):
    cell = cell_of(parts, TELESCOPE, VOLUME)
    return Occupancy(cell.scene, cell.grid).structure.sum() * cell.grid.voxel_m3


def test_a_table_and_a_hovering_block_seen_from_above():
    table, shelf = structure(box([-2, -2, 0.9], [-1, 0, 1])), structure(box([1, 1, 0.2], [2, 2, 0.3]))
    block = person(box([0, -1, 0.5], [0.5, -0.6, 1.5]), poses([[0, 0, 0], [0.5, 0, 0]]))
    analysis = evaluate(cell_of([table, shelf, block], TELESCOPE, VOLUME), [OVERHEAD]).analysis
    expected = {"structure_m3": 0.3, "moving_m3": 0.2, "blind_m3": 1.8 + 0.2, "excess_m3": 0.2}
    assert dict(analysis.hull_split) == pytest.approx(expected)
    assert analysis.covered_share == pytest.approx(1 - 2 / 31.7)
    (pocket,) = analysis.blind_pockets  # Nobody fits under the shelf.
    assert (pocket.volume_m3, *pocket.centre) == pytest.approx((1.8, -1.5, -1, 0.45))
    assert (*pocket.min, *pocket.max) == pytest.approx((-2, -2, 0, -1, 0, 0.9))


def test_an_ignored_region_has_no_pockets_and_a_demanding_one_does():
    table, ends = structure(box([-2, -2, 0.9], [-1, 0, 1])), ([-2, -2, 0], [-1, 0, 1], [1, 1, 0], [2, 2, 1])
    regions = [
        {"box": {"min": ends[0], "max": ends[1]}, "weight": 0},
        {"box": {"min": ends[2], "max": ends[3]}, "overlap": 2},
    ]
    cell = cell_of([table], TELESCOPE, VOLUME, objective={"regions": regions})
    (pocket,) = evaluate(cell, [OVERHEAD, camera([0, 0, 9], tilt_deg=-90, name="away")]).analysis.blind_pockets
    assert (*pocket.min, *pocket.max) == pytest.approx((1, 1, 0, 2, 2, 1))


@pytest.mark.parametrize("seed", range(4))
def test_pockets_are_where_a_box_can_be_put(seed):
    grid = cell_of([], TELESCOPE, {"min": [0, 0, 0], "max": [1.2, 1, 0.8], "voxel_size": 0.1}).grid
    blind, reached = np.random.default_rng(seed).random(grid.shape) < 0.8, np.zeros(grid.shape, bool)
    for size in [(2, 2, 5), (2, 5, 2), (5, 2, 2)]:
        for corner in np.ndindex(*(np.subtract(grid.shape, size) + 1)):
            window = tuple(slice(start, start + count) for start, count in zip(corner, size, strict=True))
            reached[window] |= blind[window].all()
    assert reached.any()
    assert sum(p.volume_m3 for p in blind_pockets(blind, grid, [0.2, 0.2, 0.5])) == pytest.approx(reached.sum() / 1000)


@pytest.mark.parametrize("seed", range(3))
def test_the_inside_of_a_turned_torus_wound_at_random(seed):
    rng = np.random.default_rng(seed)
    torus = mesh_of(trimesh.creation.torus(0.7, 0.25, 96, 48))
    mesh = Mesh(torus.vertices_m, rng.permuted(torus.faces, axis=1))
    pose = poses([[0.2, -0.1, 1]], random_rotations(rng, 1))
    cell = cell_of([structure(mesh, pose)], TELESCOPE, VOLUME)
    x, y, z = np.moveaxis((ray_caster.voxel_centres(cell) - pose[0, :3, 3]) @ pose[0, :3, :3], -1, 0)
    depth_m, solid = 0.25 - np.hypot(np.hypot(x, y) - 0.7, z), Occupancy(cell.scene, cell.grid).structure
    assert solid[depth_m > 0.003].all()
    assert not solid[depth_m < -0.003].any()


def test_what_only_looks_solid_is_not():
    cube = box([0, 0, 0], [1, 1, 1])
    triangles = cube.vertices_m[cube.faces]
    assert solid_m3(structure(mesh_of_triangles(np.vstack([triangles, triangles + 0.5])))) == pytest.approx(2 - 0.125)
    fence = mesh_of_triangles(triangles[np.ptp(triangles[..., 2], axis=1) > 0])
    assert solid_m3(structure(fence)) == 0
    assert solid_m3(structure(box([-3, -3, -1], [3, 3, 3]))) == 0  # The room.
    assert solid_m3(structure(box([0, 0, 0], [1.5, 1.5, 2])), person(box([0.5, 0.5, 0], [1, 1, 1.8]))) == 0  # A booth.


@pytest.mark.parametrize("overlap", [1, 3])
def test_each_camera_lost(overlap):
    cell, cameras = random_cell(1, overlap=overlap)
    result, colours = evaluate(cell, cameras), ray_caster.colour_stack(cell, cameras)
    assert [lost.name for lost in result.analysis.camera_lost] == [each.name for each in cameras]
    for index, lost in enumerate(result.analysis.camera_lost):
        rest = np.delete(colours, index, axis=0)
        expected = ((rest >= 2).sum(axis=0) >= overlap).mean(), ((rest == 3).sum(axis=0) < overlap).mean()
        assert (lost.covered_m3 / 32, lost.hull_m3 / 32) == pytest.approx(expected, abs=0.001)
    assert sum(dict(result.analysis.hull_split).values()) == pytest.approx(result.metrics.hull_m3)


@pytest.mark.parametrize(
    ("position_m", "angle_deg", "most_lost"), [(1e-6, 1e-6, 0), (0.5, 1e-6, 0.18), (1e-6, 0.15, 0.19)]
)
def test_a_mounting_error_moves_the_view_by_no_more_than_it_can(position_m, angle_deg, most_lost):
    """The image just holds the 4 m square. A shift of s loses at most sqrt(2) s / 4 of it."""
    lens = Lens.ideal(400, 400, 2 * np.degrees(np.arctan(2 / 198)))
    settings = {"position_error": position_m, "angle_error_deg": angle_deg, "trials": 20}
    error = evaluate(cell_of([], lens, VOLUME, analysis=settings), [OVERHEAD]).analysis.mounting_error
    assert most_lost / 2 <= 1 - error.worst.covered_m3 / 32 <= most_lost
    assert error.worst.hull_m3 >= error.mean.hull_m3 == pytest.approx(32 - error.mean.covered_m3)


def test_the_conservative_figures_are_those_of_conservative_sampling():
    cell, cameras = random_cell(2)
    result = evaluate(cell, cameras)
    careful = evaluate(cell.changed(objective={"sampling": "conservative"}), cameras, analysis=False).metrics
    assert dict(result.analysis.conservative) == careful.model_dump(include={"covered_m3", "hull_m3"})
    assert careful.hull_m3 > result.metrics.hull_m3


@pytest.mark.parametrize("steps", [2, 20])
def test_denser_steps_are_those_of_a_denser_cell(tmp_path, steps):
    """At two steps the person is outside the volume both times, and the solver never sees them."""
    walk = [{"path": [{"time": 0, "position": [-9, 0, 0]}, {"time": 2, "position": [9, 0, 0]}]}]
    result = optimize(load_cell(write_cell(tmp_path, **TASK | {"people": walk, "time_steps": steps})), solver="manual")
    denser = result.analysis.denser_steps
    cell = load_cell(write_cell(tmp_path, **TASK | {"people": walk, "time_steps": denser.time_steps}))
    hulls = evaluate(cell, result.cameras, analysis=False).metrics.hull_m3_by_step
    assert denser.time_steps >= 4 * (steps - 1)
    assert (denser.hull_m3, denser.worst_hull_m3) == pytest.approx((np.mean(hulls), max(hulls)))
    assert steps > 2 or denser.worst_hull_m3 > max(result.metrics.hull_m3_by_step)


def test_evaluate_gives_a_searchs_whole_result_again():
    result = optimize(room(), max_evaluations=20)
    assert result.baseline.analysis != result.analysis
    assert evaluate(room(), result.cameras) == result.model_copy(update={"solver": None})
