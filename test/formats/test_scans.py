"""Point clouds, and the cubes that stand in for them."""

import importlib.util

import numpy as np
import pye57
import pytest
from pypcd4 import Encoding, PointCloud
from scipy.spatial.transform import Rotation
from support.files import triangles_of
from support.internals import ReadContext
from support.twins import cell_in, fixed, input_names

from camera_placement import api
from camera_placement.formats.scans import lattice
from camera_placement.formats.scans.cubes import mesh_of_points
from camera_placement.scene.queries.obstacles import segment_meets


def grid(width, height, spacing_u, spacing_v):
    u, v = np.meshgrid(np.arange(0, width + 1e-9, spacing_u), np.arange(0, height + 1e-9, spacing_v))
    return np.column_stack([u.ravel(), v.ravel(), np.zeros(u.size)])


WALL = grid(2, 1.8, 0.01, 0.01)[:, [2, 0, 1]] - [0, 1, 0]  # in the plane x = 0


def write_ply(path, points, is_text=False):
    kind = "ascii" if is_text else "binary_little_endian"
    properties = "".join(f"property float {axis}\n" for axis in "xyz")
    rows = "".join(f"{x} {y} {z}\n" for x, y, z in points).encode() if is_text else points.astype("<f4").tobytes()
    path.write_bytes(f"ply\nformat {kind} 1.0\nelement vertex {len(points)}\n{properties}end_header\n".encode() + rows)


def write_e57(path, points):
    """Two scans, of which the second is stored in the frame of its own scanner."""
    half = len(points) // 2
    turn = Rotation.from_euler("z", 90, degrees=True)
    own = turn.inv().apply(points[half:] - [1, 2, 3])
    with pye57.E57(str(path), mode="w") as file:
        for scan, pose in (
            (points[:half], {}),
            (own, {"rotation": np.roll(turn.as_quat(), 1), "translation": np.array([1, 2, 3])}),
        ):
            file.write_scan_raw({f"cartesian{axis}": scan[:, n].copy() for n, axis in enumerate("XYZ")}, **pose)


def pcd_writer(encoding):
    return lambda path, points: PointCloud.from_xyz_points(points.astype("f4")).save(path, encoding=encoding)


WRITERS = {
    "binary.ply": write_ply,
    "text.ply": lambda path, points: write_ply(path, points, is_text=True),
    "text.pcd": pcd_writer(Encoding.ASCII),
    "binary.pcd": pcd_writer(Encoding.BINARY),
    "compressed.pcd": pcd_writer(Encoding.BINARY_COMPRESSED),
    "two.e57": write_e57,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", WRITERS)
def test_a_scanned_wall_hides_a_little_more_than_the_wall_itself(tmp_path, name):
    WRITERS[name](tmp_path / name, WALL)
    cell = cell_in(tmp_path / "a", cell={"meshes": [{"file": f"../{name}"}]})
    corners = triangles_of(cell.scene, name)
    np.testing.assert_allclose(
        [corners.min(axis=(0, 1)), corners.max(axis=(0, 1))], [[0, -1, 0], [0, 1, 1.8]], atol=0.02
    )
    assert f"../{name}" in input_names(cell)

    def covered_m3(each):
        return api.evaluate(each, analysis=False).metrics.covered_m3

    thin, thick = (
        cell_in(tmp_path / "b", fixed("w", f'<box size="{size}"/>', (0, 0, 0.9)))
        for size in ("0.001 2 1.8", "0.04 2.04 1.84")
    )
    assert covered_m3(thick) <= covered_m3(cell) <= covered_m3(thin) < covered_m3(cell_in(tmp_path / "c")) - 0.5


@pytest.mark.slow
@pytest.mark.parametrize("name", WRITERS)
def test_a_scan_that_is_cut_off_is_refused(tmp_path, name):
    WRITERS[name](tmp_path / name, WALL[::7])
    whole = (tmp_path / name).read_bytes()
    for length in (len(whole) // 2, whole.rindex(b"\n", 0, -100) + 1, len(whole) - 1200):
        (tmp_path / name).write_bytes(whole[:length])
        with pytest.raises(api.InputError, match=r"cut off|damaged"):
            cell_in(tmp_path, cell={"meshes": [{"file": name}]})


@pytest.mark.slow
@pytest.mark.parametrize("spacing_m", [0.008, 0.016, 0.03, 0.06])
@pytest.mark.parametrize("kind", ["grid", "lines", "random", "thinning"])
def test_no_ray_passes_a_slanted_noisy_surface(kind, spacing_m):
    rng = np.random.default_rng(round(1000 * spacing_m))
    width_m = 50 * spacing_m
    points = {
        "grid": grid(width_m, width_m, spacing_m, spacing_m),
        "lines": grid(width_m, width_m, spacing_m, spacing_m / 6),
        "random": rng.uniform(0, width_m, (2500, 3)) * [1, 1, 0],
        "thinning": rng.uniform(0, 1, (8000, 3)) ** [3, 1, 1] * [width_m, width_m, 0],  # as far from a scanner
    }[kind]
    points = points + rng.normal(0, 0.002, points.shape)
    turn = Rotation.random(random_state=rng)
    mesh = mesh_of_points(turn.apply(points), None, "scan", ReadContext())
    triangles = turn.inv().apply(mesh.vertices_m.copy())[mesh.faces]
    assert np.abs(triangles[..., 2]).max() < max(0.08, 12 * spacing_m)

    for _ in range(150):
        through = np.append(rng.uniform(0.1, 0.9, 2) * width_m, 0)
        along = np.append(rng.uniform(-1, 1, 2), 1)
        assert segment_meets(triangles, through - along, through + along)


def test_a_stray_point_stays_small_and_a_doorway_stays_open():
    is_doorway = (np.abs(WALL[:, 1]) < 0.4) & (WALL[:, 2] < 1.5)
    mesh = mesh_of_points(np.vstack([WALL[~is_doorway], [0.2, 0.8, 1], [0.7, 0.8, 1]]), None, "scan", ReadContext())
    triangles = mesh.vertices_m[mesh.faces]
    assert np.ptp(mesh.vertices_m[mesh.vertices_m[:, 0] > 0.05][:, 1:], axis=0) == pytest.approx([0.02, 0.02])
    assert not segment_meets(triangles, np.array([-1, 0.36, 1.46]), np.array([1, 0.36, 1.46]))


def test_the_outside_of_cubes_has_their_area_and_their_volume():
    filled = np.random.default_rng(0).random((9, 8, 7)) < 0.6
    triangles = lattice.surface_of(np.sort((np.argwhere(filled) + 5) @ lattice.STRIDES)).astype(float)
    bare_sides = sum(np.count_nonzero(np.diff(np.pad(filled, 1), axis=axis)) for axis in range(3))
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    assert np.linalg.norm(normals, axis=1).sum() / 2 == bare_sides
    assert np.linalg.det(triangles).sum() / 6 == pytest.approx(filled.sum())


@pytest.mark.slow
def test_a_unit_is_applied_and_points_without_a_reading_are_left_out(tmp_path):
    write_ply(tmp_path / "a.ply", np.vstack([WALL * 1000, [np.nan] * 3]))
    cell = cell_in(tmp_path, cell={"meshes": [{"file": "a.ply", "unit": "mm", "resolution": 0.05}]})
    assert np.ptp(triangles_of(cell.scene, "a.ply"), axis=(0, 1)) == pytest.approx([0.05, 2.05, 1.85])
    assert "a.ply: 1 points have no reading, and were left out" in cell.notes
    unscaled = cell_in(tmp_path, cell={"meshes": [{"file": "a.ply"}]})
    assert any("too scattered" in warning for warning in api.find_warnings(unscaled))


def test_too_many_points_are_refused_from_the_header(tmp_path):
    (tmp_path / "a.ply").write_text("ply\nformat ascii 1.0\nelement vertex 50000001\nend_header\n")
    with pytest.raises(api.InputError, match="limit of 50,000,000"):
        cell_in(tmp_path, cell={"meshes": [{"file": "a.ply"}]})


def test_e57_names_its_extra(tmp_path, monkeypatch):
    write_e57(tmp_path / "a.e57", WALL[:10])
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(api.InputError, match=r"camera_placement\[e57\]"):
        cell_in(tmp_path, cell={"meshes": [{"file": "a.e57"}]})
