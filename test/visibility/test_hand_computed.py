"""Scenes whose answers follow from geometry alone."""

from itertools import pairwise

import numpy as np
import pytest
import trimesh
from support.scenes import box, camera, cell_of, mesh_of, person, poses, quad, structure

from camera_placement.api import CameraPose, Lens, Simulator, VoxelColour, evaluate

SQUARE = Lens.ideal(400, 400, 90)  # Sees |y| < x and |z| < x.
AHEAD = {
    "min": [0, -2, -2],
    "max": [2, 2, 2],
    "shape": [50, 137, 163],
}  # Out of step with the frustum, so errors cancel.
ORIGIN = camera([0, 0, 0])


def wall_at(x, half=50):
    return quad([x, -half, -half], [x, half, -half], [x, half, half], [x, -half, half])


def metrics(parts, lens=SQUARE, volume=AHEAD, cameras=(ORIGIN,)):
    return evaluate(cell_of(parts, lens, volume), cameras).metrics


def pyramid_m3(depth, slope=1):
    return 4 * slope**2 * depth**3 / 3


def test_empty_space_is_covered_in_the_frustum():
    result = metrics([])
    assert result.volume_m3 == pytest.approx(32)
    assert result.covered_m3 == pytest.approx(pyramid_m3(2), rel=0.005)
    assert result.hull_m3 == pytest.approx(32 - result.covered_m3)


def test_range_cuts_the_frustum_at_both_ends():
    lens = Lens(400, 400, 200, 200, 199.5, 199.5, near_m=0.8, far_m=1.6)
    assert metrics([], lens).covered_m3 == pytest.approx(pyramid_m3(1.6) - pyramid_m3(0.8), rel=0.01)


def test_a_wall_with_no_vertex_in_the_image_still_blocks():
    assert metrics([structure(wall_at(1.2))]).covered_m3 == pytest.approx(pyramid_m3(1.2), rel=0.01)


@pytest.mark.parametrize("distance_m", [1e-4, 1e-3, 1e-2])
def test_a_wall_against_the_lens_blocks_whatever_the_range(distance_m):
    lens = Lens(400, 400, 200, 200, 199.5, 199.5, near_m=0.3)
    assert metrics([structure(wall_at(distance_m))], lens).covered_m3 == 0
    assert metrics([person(wall_at(distance_m))], lens).hull_m3 == pytest.approx(32)


def test_a_camera_inside_a_pillar_sees_nothing():
    assert metrics([structure(box([-0.01] * 3, [0.01] * 3))]).covered_m3 == 0


@pytest.mark.parametrize("surface", [wall_at(0), box([-0.1, -5, -5], [0, 5, 5])])
def test_a_camera_on_a_surface_sees_only_the_side_that_it_faces(surface):
    volume = {"min": [-2, -2, -2], "max": [2, 2, 2], "shape": [40, 40, 40]}
    covered = Simulator(cell_of([structure(surface)], SQUARE, volume)).reconstruct([camera([0, 0, 0], 70)]).covered()
    assert covered[20:].sum() > 1000
    assert not covered[:20].any()


def test_a_dynamic_plate_keeps_its_whole_cone_in_the_hull():
    result = metrics([person(wall_at(1, half=0.5))])
    assert result.covered_m3 == pytest.approx(pyramid_m3(2), rel=0.005)
    assert result.hull_m3 - (32 - result.covered_m3) == pytest.approx(pyramid_m3(2, slope=0.5), rel=0.01)


def test_motion_behind_a_wall_changes_nothing():
    path = poses([[0, 0, 0], [1, 0, 0]])
    result = metrics([structure(wall_at(1.2)), person(wall_at(0.6, half=0.3), path)])
    carved_m3 = [32 - hull for hull in result.hull_m3_by_step]
    assert carved_m3 == pytest.approx([pyramid_m3(1.2) - pyramid_m3(1.2, slope=0.5), result.covered_m3], rel=0.02)
    assert result.hull_m3 == pytest.approx(np.mean(result.hull_m3_by_step))


@pytest.mark.parametrize("y_m", [-1.5, -0.6, 0, 0.4, 1.2])
def test_wall_with_a_door(y_m):
    """The paper's Fig. 2. Behind the wall, the camera sees the pyramid through the door."""
    pieces = [([2, -9, -9], [2, -0.5, 9]), ([2, 0.5, -9], [2, 9, 9]), ([2, -0.5, 2], [2, 0.5, 9])]
    pieces.append(([2, -0.5, -9], [2, 0.5, 0]))
    wall = [structure(quad(a, [2, b[1], a[2]], b, [2, a[1], b[2]])) for a, b in pieces]
    behind = {"min": [2, -3, -1], "max": [4, 3, 3], "shape": [50, 151, 101]}
    seen_m3 = metrics(wall, Lens.ideal(800, 800, 100), behind, [camera([0, y_m, 1])]).covered_m3
    # The 1 x 2 m door is 2 m away, so the section at distance d is 2 (d / 2)^2, wherever the camera is.
    assert seen_m3 == pytest.approx((4**3 - 2**3) / 6, rel=0.01)


def test_images_and_the_four_colours():
    floor = structure(box([-9, -9, -1], [9, 9, 0]))
    table, crate = structure(box([1, -0.5, 0.9], [2, 0.5, 1])), person(box([-0.5, -0.5, 0], [0.5, 0.5, 1.5]))
    volume = {"min": [-4, -0.5, 0], "max": [4, 0.5, 1], "shape": [16, 1, 1]}
    simulator = Simulator(cell_of([floor, table, crate], Lens.ideal(101, 101, 90), volume))
    seen = simulator.observe(camera([0, 0, 3], tilt_deg=90))
    # Looking down with pan 0, +x is up in the image. Depth is along the axis, not along the ray.
    assert seen.static_depth_m[[50, 100, 12], [50, 0, 50]] == pytest.approx([3, 3, 2], abs=1e-4)
    assert seen.depth_m[50, 50] == pytest.approx(1.5, abs=1e-4)
    assert seen.foreground.sum() == 33**2  # The crate's top spans 50.5 / 3 pixels each way.
    letters = {
        VoxelColour.OUTSIDE: "-",
        VoxelColour.OCCLUDED: "#",
        VoxelColour.CHANGED: "c",
        VoxelColour.IDENTICAL: "i",
    }
    assert "".join(letters[colour] for colour in seen.colours.ravel()) == "---iiicccc###---"


def test_no_ray_leaks_through_a_seam_on_pixel_centres():
    """Every vertex and diagonal of this tiled wall lies on pixel centres, and its faces are large and small."""
    lines = np.array([-60, -20, -19, -17, -14, -1, 0, 1, 2, 5, 30, 60]) / 50.5
    spans = list(pairwise(lines))
    tiles = [quad([1, a, c], [1, b, c], [1, b, d], [1, a, d]) for a, b in spans for c, d in spans]
    simulator = Simulator(cell_of([structure(tile) for tile in tiles], Lens.ideal(101, 101, 90), AHEAD))
    assert simulator.observe(camera([-1e-5, 0, 0])).static_depth_m == pytest.approx(np.ones((101, 101)), abs=1e-5)


@pytest.mark.parametrize("subdivisions", [2, 7])
def test_no_ray_leaks_out_of_a_ball_in_the_widest_image(subdivisions):
    ball = structure(mesh_of(trimesh.creation.icosphere(subdivisions, 3)))
    simulator = Simulator(cell_of([ball], Lens.ideal(4096, 1000, 100), AHEAD))
    assert np.isfinite(simulator.observe(camera([0.3, -0.2, 0.1], 31, 17, 5)).static_depth_m).all()


@pytest.mark.parametrize(
    ("angles_deg", "forward", "left"),
    [((90, 0, 0), [0, 1, 0], [-1, 0, 0]), ((0, 90, 0), [0, 0, -1], [0, 1, 0]), ((0, 0, 90), [1, 0, 0], [0, 0, 1])],
)
def test_pan_tilt_and_roll(angles_deg, forward, left):
    pose = CameraPose.from_angles([0, 0, 0], *angles_deg)
    assert pose.world_from_link[:, 0] == pytest.approx(forward)
    assert pose.world_from_optical[:, 2] == pytest.approx(forward)
    assert -pose.world_from_optical[:, 0] == pytest.approx(left)
    assert pose.angles_deg == pytest.approx(angles_deg, abs=1e-9)


def test_looking_straight_down_has_pan_zero():
    assert CameraPose.looking_at([1 + 1e-15, 2, 3], [1, 2, 0]).angles_deg == pytest.approx((0, 90, 0), abs=1e-6)


def test_a_scaled_lens_keeps_its_field_of_view():
    assert Lens.ideal(640, 480, 70).scaled_to(160).matrix == pytest.approx(Lens.ideal(160, 120, 70).matrix)
