"""Each numbered example runs as it is written, and shows what it says that it shows."""

import ast
import itertools
import math
import runpy

import numpy as np
import pytest
from PIL import Image
from support.files import REPOSITORY

from camera_placement import api

pytestmark = pytest.mark.slow

FOLDER = REPOSITORY / "examples"
NUMBERED = sorted(FOLDER.glob("[0-9]*.py"))


@pytest.fixture
def example(request, tmp_path, monkeypatch):
    """Run the example that the test is named after, in `tmp_path`, and return its variables."""
    monkeypatch.chdir(tmp_path)
    return runpy.run_path(str(FOLDER / f"{request.node.name.removeprefix('test_')}.py"), run_name="__main__")


@pytest.mark.parametrize("path", NUMBERED, ids=lambda path: path.stem)
def test_an_example_is_listed_and_tested_and_uses_only_the_stable_names(path):
    assert f"]({path.name})" in (FOLDER / "README.md").read_text()
    assert f"test_{path.stem}" in globals()

    nodes = list(ast.walk(ast.parse(path.read_text())))
    imports = [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    assert [line for line in imports if "camera_placement" in line] == ["from camera_placement import api"]
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "api"}
    assert used <= set(api.__all__)


def test_01_place_the_cameras(example, tmp_path):
    saved = api.load_result(tmp_path / "results/result.json")
    assert saved.cameras == example["result"].cameras
    assert saved.metrics.hull_m3 < saved.baseline.metrics.hull_m3
    assert (tmp_path / "results/report.html").is_file()


def test_02_score_installed_cameras(example):
    result = example["result"]
    assert result.analysis.separation.hiding_places
    assert [lost.name for lost in result.analysis.camera_lost] == ["door", "rack"]
    assert all(lost.hull_m3 > result.metrics.hull_m3 for lost in result.analysis.camera_lost)


def test_03_motion_from_arrays(example):
    planned, unmoved, moved = (example[name].metrics for name in ("planned", "unmoved", "moved"))
    assert unmoved.hull_m3_by_step != planned.hull_m3_by_step
    assert moved.hull_m3 <= unmoved.hull_m3


def test_04_mounts_and_constraints(example):
    positions_m = [camera.position for camera in example["result"].cameras]
    assert len(positions_m) == 3
    for x_m, y_m, z_m in positions_m:
        assert x_m < 2  # where the duct begins
        assert (round(y_m, 6), round(z_m, 6)) in [(-2, 2.7), (1.5, 2.7)]
    assert min(math.dist(*pair) for pair in itertools.combinations(positions_m, 2)) >= 1 - 1e-6


def test_05_compare_objectives(example):
    seen_twice_m3 = example["seen_twice_m3"]
    assert max(seen_twice_m3, key=seen_twice_m3.get) == "most space seen twice"


def test_06_compare_solvers(example):
    results = example["results"]
    assert [result.solver.name for result in results.values()] == list(results)
    assert results["auto"].metrics.hull_m3 < results["manual"].metrics.hull_m3


def test_07_how_many_cameras(example, tmp_path):
    found = example["found"]
    assert found.fewest_cameras == min(point.count for point in found.points if point.best.meets_target)
    assert found.result.verdict.passed
    assert (tmp_path / "sweep/sweep.html").is_file()
    assert (tmp_path / "sweep/chosen/report.html").is_file()


def test_08_look_at_images_and_hull(example, tmp_path):
    depth, foreground, hull = (
        np.array(Image.open(tmp_path / f"{name}.png")) for name in ("depth", "foreground", "hull")
    )
    assert depth.shape == foreground.shape == (240, 320)
    assert 0 < foreground.mean() < 0.2
    # The picture has 100 pixels to the metre, from x = -3 and y = 2.5. The cabinet stands at (-1.7, 2.24).
    assert hull[26, 130]
    assert hull.mean() < 0.2


def test_09_depth_camera(example):
    metrics = example["metrics"]
    assert metrics["ideal depth"].hull_m3 < metrics["outlines only"].hull_m3
    assert metrics["noisy depth"].covered_m3 < metrics["ideal depth"].covered_m3


def test_10_calibrated_camera(example):
    lens = example["lens"]
    assert (lens.width_px, lens.height_px, lens.fx_px) == (320, 240, 200)
    assert lens.distortion[0] == -0.2
    assert example["result"].metrics.hull_m3 <= example["result"].baseline.metrics.hull_m3


def test_11_conveyor_fence_and_programs(example, tmp_path):
    result = example["result"]
    assert api.find_warnings(example["cell"]) == []
    assert [program.name for program in result.programs] == ["left", "right"]
    assert result.verdict.passed
    assert not result.violations
    assert api.load_result(tmp_path / "results/result.json") == result
    assert (tmp_path / "cell.html").is_file()
