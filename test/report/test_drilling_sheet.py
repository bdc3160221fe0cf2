"""The sheet to drill from. Each offset is worked out by hand."""

import csv
import math
import re
import subprocess

import pytest
from support.browser import find_chromium
from support.files import HOSTILE_NAMES
from support.installation import put_off
from support.twins import cell_in, fixed

from camera_placement import api
from camera_placement.commissioning.sheet.sites import site_of
from camera_placement.commissioning.sheet.tolerances import LADDER, tolerances_of

TABLE = fixed("table", '<box size="1 1 0.8"/>', (1, 0, 0.4))
BEAM = fixed("beam", '<box size="4 0.2 0.1"/>', (0, 0, 3), (0, 0, math.pi / 2))
MOUNTS = {
    "roof": {"box": {"min": [-2, -2, 2.5], "max": [2, 2, 2.5]}},
    "rail": {"line": [[-2, -1, 2.5], [1, -1, 2.5], [1, 3, 2.5]]},
    "panel": {"polygon": [[1, -1, 2], [1, 1, 2], [1, 1, 3], [1, -1, 3]]},
    "hook": {"point": [0, 1, 2.5]},
    "beam": {"surface": {"link": "beam"}},
}


def at(position, pan_deg=180, tilt_deg=45, name="a"):
    return api.PlacedCamera.at(name, "wide", api.CameraPose.from_angles(position, pan_deg, tilt_deg))


@pytest.fixture
def cell(tmp_path):
    datums = {"door": {"position": [3, 0, 0], "yaw_deg": 90}, "column": {"position": [-3, -3, 0]}}
    return cell_in(tmp_path, TABLE, BEAM, mounts=MOUNTS, datums=datums)


@pytest.mark.parametrize(
    ("mount", "position", "corner", "steps"),
    [
        (
            "roof",
            [1.2, -0.5, 2.5],
            "the corner of roof at highest x, lowest y",
            "0.800 m towards -x, 1.500 m towards +y",
        ),
        ("rail", [1, 0.25, 2.5], "point 2 of rail", "1.250 m along it, towards +y"),
        ("hook", [0, 1, 2.5], "hook", "exactly there"),
        ("rail", [-2, -1, 2.5], "the start of rail", "exactly there"),
        ("panel", [1, 0.7, 2.9], "corner 3 of panel", "0.300 m towards -y, 0.100 m down"),
        (
            "beam",
            [0.04, 1.5, 2.9],
            "the corner of 'beam' at highest x, highest y, lowest z",
            "0.500 m towards -y, 0.060 m towards -x, 0.050 m down",
        ),
    ],
)
def test_a_camera_is_measured_along_its_mount_from_the_nearest_corner(cell, mount, position, corner, steps):
    reference = site_of(cell, at(position), mount).corner
    assert (reference.name, reference.in_words) == (corner, steps)


def test_the_datum_the_floor_under_a_table_and_the_point_of_aim(cell):
    raised = cell.changed(volume={"min": [-2, -2, 0.9], "max": [2, 2, 2], "voxel_size": 0.1})
    site = site_of(raised, at([1.2, 0.3, 2.5]), "")
    assert (site.datum.name, site.corner) == ("door", None)
    assert site.datum.in_words == "0.300 m towards its own +x, 1.800 m towards its own +y, 2.500 m up"
    assert (site.floor.name, site.floor.distance_m) == ("world", pytest.approx(2.5))
    assert (site.aim.name, site.aim.point_m) == ("world", pytest.approx((-1.3, 0.3, 0), abs=1e-9))
    assert site_of(cell, at([2.5, 0, 2.5]), "").aim.point_m == pytest.approx((0.8, 0, 0.8), abs=1e-9)

    outside = site_of(cell, at([4, 0, 2], pan_deg=0, tilt_deg=0), "")
    assert (outside.floor, outside.aim) == (None, None)


def test_a_tolerance_shrinks_with_the_margin_and_holds_when_it_is_used(cell):
    result = api.evaluate(cell)
    sizes_m = []
    for margin in (0.5, 0.001, 1e-9):
        strict = cell.changed(requirements={"min_covered_share": result.analysis.covered_share - margin})
        tolerance = tolerances_of(api.Simulator(strict), result.cameras)["a"]
        sizes_m.append(tolerance.position_m)
        for sign in (1, -1):
            tilted = put_off(result.cameras[0], [0, 0, 0], [0, sign * tolerance.angle_deg, 0])
            assert api.evaluate(strict, [tilted, result.cameras[1]]).verdict.passed
    assert LADDER[-1].position_m == sizes_m[0] > sizes_m[1] > sizes_m[2] == 0


@pytest.mark.slow
def test_the_sheet_prints_a_page_for_each_camera_and_the_table_gains_its_columns(cell, tmp_path):
    names = HOSTILE_NAMES[:3]
    cameras = [{"name": name, "model": "wide", "mount": "roof"} for name in names]
    datums = {"=door": {"position": [0, 0, 0]}}
    cell = cell.changed(cameras=cameras, datums=datums, requirements={"min_covered_share": 0.3})
    api.save_outputs(cell, api.evaluate(cell, [at([2, y, 2.5], name=n) for y, n in enumerate(names)]), tmp_path / "out")

    row = next(csv.DictReader((tmp_path / "out/cameras.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert (row["height_over_floor_m"], row["datum"], row["aim_x_m"], row["tolerance_m"]) == (
        "2.5",
        "'=door",
        "-0.5",
        "0.1",
    )

    sheet = tmp_path / "out/mounting.html"
    assert "<script" not in sheet.read_text()
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", f"--user-data-dir={tmp_path / 'profile'}"]
    subprocess.run(
        [find_chromium(), *flags, f"--print-to-pdf={tmp_path / 'a.pdf'}", sheet.as_uri()], check=True, timeout=120
    )
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "a.pdf").read_bytes())) == len(names)
