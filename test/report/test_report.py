"""report.html: what it holds, and how it behaves in a browser."""

import base64
import io
import json
import math
import threading
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from lxml import html
from PIL import Image
from support.browser import find_chromium, opened
from support.files import HOSTILE_NAMES, SLIDER, TASK, write_cell, write_trajectory
from support.internals import Mesh, Part, Role
from support.scenes import camera, room

from camera_placement import api
from camera_placement.cli.terminal import show_result
from camera_placement.model.figures import HULL


def report_of(cell, result, folder):
    api.save_outputs(cell, result, folder)
    page = html.fromstring((folder / "report.html").read_bytes())
    return page, json.loads(page.get_element_by_id("data").text)


def words(element):
    return " ".join(" ".join(element.itertext()).split())


def unpacked(array):
    return np.frombuffer(base64.b64decode(array["base64"]), f"<{array['kind']}")


def enclosed_m3(surface, cell):
    corners_m = unpacked(surface["corners"]).reshape(-1, 3, 3) / 0xFFFF * np.subtract(cell.grid.max_m, cell.grid.min_m)
    return np.linalg.det(corners_m).sum() / 6


def test_figures_and_pictures_are_those_of_the_result(tmp_path):
    cell = api.load_cell(write_cell(tmp_path, **TASK | {"objective": {"overlap": 2}}))
    result = api.optimize(cell)
    page, data = report_of(cell, result, tmp_path)
    assert "planning aid. It certifies nothing" in words(page.find(".//header"))
    verdict, failures, pockets = (words(page.get_element_by_id(name)) for name in ("verdict", "failures", "pockets"))
    own_m3, manual_m3 = (HULL.number(score.metrics.hull_m3) for score in (result, result.baseline))
    assert f"{own_m3} m³ Manual placement: {manual_m3} m³" in verdict
    assert f"Of this, {result.analysis.hull_split.structure_m3:.3f} m³ is solid structure" in verdict
    assert all(f"Without {lost.name} {lost.covered_m3:.3f}" in failures for lost in result.analysis.camera_lost)
    assert f"P1 {result.analysis.blind_pockets[0].volume_m3:.3f}" in pockets

    simulator, cart = api.Simulator(cell), np.zeros(cell.grid.shape, bool)
    cart[9:11, 9:11, :5] = True
    counts = simulator.camera_counts(result.cameras)
    blind_m3 = ((counts < 2) & ~cart).sum() * cell.grid.voxel_m3
    assert enclosed_m3(data["surfaces"]["blind"], cell) == pytest.approx(blind_m3, abs=0.01)
    drawn_m3 = [
        enclosed_m3(hull, cell) + ((counts < 2).sum() * cell.grid.voxel_m3) for hull in data["surfaces"]["hulls"]
    ]
    assert drawn_m3 == pytest.approx(result.metrics.hull_m3_by_step, abs=0.01)
    assert len(data["slices"]) == 4
    for shown in data["slices"]:
        layer = int(shown["z_m"] / 0.2)
        assert (counts[..., layer] == unpacked(shown["cameras"]).reshape(20, 20).T).all()
        assert ((unpacked(shown["cover"]).reshape(20, 20).T == 0) == ((counts < 2) & ~cart)[..., layer]).all()


def test_the_report_says_what_was_assumed_of_cameras_and_motion(tmp_path):
    stereo = {"preset": "orbbec_gemini_2", "width": 64, "measures_depth": True, "segmentation": {"threshold": 0.02}}
    sections = {
        "camera_models": TASK["camera_models"] | {"stereo": stereo, "unused": stereo},
        "cameras": [*TASK["cameras"], {"name": "side", "model": "stereo", "mount": "ceiling"}],
        "random_poses": {"limits": {"slide": [0, 1]}},
    }
    cell = api.load_cell(write_cell(tmp_path, cell={"ignore_links": ["world"]}, **TASK | sections))
    page, _ = report_of(cell, api.optimize(cell, solver="manual", analysis=False), tmp_path)
    assert [words(row) for row in page.get_element_by_id("models").findall(".//tr")[1:]] == [
        "wide 80° by 64° 64 by 48 Any Ideal: any change is noticed",
        "stereo 91° by 66° 64 by 40 0.2 to 5 m Threshold 0.02 m; measures depth",
    ]
    basis = words(page.get_element_by_id("basis"))
    assert "see through these ignored links: world 1 joint(s) take random poses" in basis


def test_a_cancelled_search_gets_a_report_that_says_what_was_not_checked(tmp_path):
    cell, cancel = api.load_cell(write_cell(tmp_path, **TASK)), threading.Event()
    cancel.set()
    page, _ = report_of(cell, api.optimize(cell, cancel=cancel), tmp_path)
    verdict = words(page.get_element_by_id("verdict"))
    assert "The search was cancelled" in verdict
    assert "hiding places and camera failures were not checked" in verdict
    assert page.get_element_by_id("pockets", None) is None


def test_mounts_are_drawn_and_broken_constraints_named(tmp_path):
    rail = [[-2, 0, 2.5], [0, 1, 2.5], [2, 0, 2.5]]
    cell = api.load_cell(write_cell(tmp_path, **TASK | {"mounts": {"ceiling": {"line": rail}}}))
    result = api.evaluate(cell, [api.PlacedCamera.at("top_1", "wide", api.CameraPose.from_angles((0, -1, 2), 0, 60))])
    page, data = report_of(cell, result, tmp_path)
    assert unpacked(data["geometry"]["mounts"]).reshape(-1, 2, 3).tolist() == [rail[:2], rail[1:]]
    assert result.violations[0].message in words(page.get_element_by_id("verdict"))


@pytest.mark.parametrize("max_hull_m3", [31.9, 0.001])
def test_a_sweep_writes_its_curve_whether_or_not_it_chooses(tmp_path, max_hull_m3):
    cell = api.load_cell(write_cell(tmp_path, **TASK, sweep={"max_count": 2, "runs": 1, "max_hull_m3": max_hull_m3}))
    found = api.sweep(cell, folder=tmp_path / "out", workers=1)
    pages = sorted((tmp_path / "out").rglob("*.html"))
    assert [page.name for page in pages] == ["mounting.html", "report.html"] * (max_hull_m3 > 1) + ["sweep.html"]
    for page in (html.fromstring(path.read_bytes()) for path in pages if path.name != "mounting.html"):
        assert found.verdict.replace("m3", "m³") in words(page.get_element_by_id("sweep"))
        points = json.loads(page.get_element_by_id("data").text)["sweep"]["points"]
        assert [point["best"]["hull_m3"] for point in points] == [point.best.hull_m3 for point in found.points]


@pytest.mark.slow
def test_a_cell_at_the_limits_stays_under_15_mb_and_shows_its_worst_step(tmp_path):
    cameras = [{"name": "x" * 100_000, "count": 64, "model": "wide", "mount": "ceiling"}]
    volume = TASK["volume"] | {"voxel_size": 0.1}
    cell = api.load_cell(write_cell(tmp_path, **TASK | {"time_steps": 1024, "cameras": cameras, "volume": volume}))
    ball = trimesh.creation.icosphere(7, 0.4)
    mesh = Mesh(np.array(ball.vertices), ball.faces.astype(np.int32))
    poses = (trimesh.transformations.translation_matrix([x, 1, 1])[None] for x in (-1.5, -0.5, 0.5, 1.5))
    parts = (*cell.scene.parts, *(Part("ball", Role.STRUCTURE, mesh, pose) for pose in poses))
    cell = replace(cell, scene=replace(cell.scene, parts=parts))
    placed = [
        api.PlacedCamera.at(name, "wide", api.CameraPose.looking_at((np.cos(n), np.sin(n), 2.6), (0, 0, 0)))
        for n, name in enumerate(cell.setup.cameras[0].names)
    ]
    result = api.evaluate(cell, placed, analysis=False)
    _, data = report_of(cell, result, tmp_path)
    assert cell.scene.static_faces > 1e6
    assert (tmp_path / "report.html").stat().st_size < 15e6
    assert np.argmax(result.metrics.hull_m3_by_step) in data["steps"]


@pytest.mark.slow
def test_in_a_browser_it_works_offline_and_names_stay_text(tmp_path):
    find_chromium()
    model, mount, root = "<i>model", "<b>mount</b>", "<u>root"
    sections = {
        "trajectories": write_trajectory(tmp_path, ["slide"], [(0, [-1]), (2, [1])]),
        "camera_models": {model: TASK["camera_models"]["wide"]},
        "mounts": {mount: TASK["mounts"]["ceiling"]},
        "cameras": [{"name": name, "model": model, "mount": mount} for name in HOSTILE_NAMES],
    }
    urdf = SLIDER.replace('"world"', '"&lt;u>root"')
    cell = api.load_cell(write_cell(tmp_path, urdf, **TASK | sections).rename(tmp_path / "<img src=x>.yaml"))
    sweep = {"camera": HOSTILE_NAMES[-1], "min_count": 1, "max_count": 2, "runs": 1, "max_hull_m3": 31}
    result = api.sweep(cell.changed(sweep=sweep, solver={"max_evaluations": 3}), folder=tmp_path, workers=1).result
    names = [camera.name for camera in result.cameras]

    with opened(tmp_path / "chosen/report.html") as (page, faults):

        def drawn(layer):
            code = "name => view.data.filter(t => t.meta == name && t.visible).flatMap(t => [...t.x])"
            return page.evaluate(code.replace("view", "document.getElementById('view')"), layer)

        assert page.locator("#mounting td:first-child").all_text_contents() == names
        assert all(text in page.text_content("#mounting") for text in (model, mount, root))
        assert page.text_content("h1 span") == "<img src=x>.yaml"
        for plot in ("#plan", "#view"):
            page.wait_for_selector(f"{plot} .annotation-text", state="attached")
            labels = "".join(page.locator(f"{plot} .annotation-text").all_text_contents())
            assert [name for name in HOSTILE_NAMES if name[:23] not in labels] == [], labels
        assert page.locator("a:not(.modebar-btn), u, main script").count() == 0  # Plotly 5's buttons are links.
        widths = page.eval_on_selector_all("img", "images => images.map(image => image.naturalWidth)")
        assert [width > 100 for width in widths] == [True] * len(HOSTILE_NAMES)
        assert page.locator(".slice .hm image").count() == 4
        assert page.locator("#progress .scatterlayer .trace").count() == 2
        assert page.locator("#sweep-hull .scatterlayer .trace").count() == 5

        for step, cart_x_m in ((1, 0), (2, 1), (0, -1)):
            page.fill("#time", str(step))
            assert (min(drawn("robot")), max(drawn("robot"))) == (cart_x_m - 0.25, cart_x_m + 0.25)
            assert f"hull {result.metrics.hull_m3_by_step[step]:.3f} m³" in page.text_content("#moment")

        view = page.locator("#view")
        before = view.screenshot()
        page.uncheck("[value=robot]")
        assert drawn("robot") == []
        assert view.screenshot() != before

        # What a printer gets of the view is what its canvas still holds.
        printed = page.evaluate(
            "dispatchEvent(new Event('beforeprint')), document.querySelector('#view canvas').toDataURL()"
        )
        assert Image.open(io.BytesIO(base64.b64decode(printed.split(",")[1]))).getbbox() is not None
        assert page.is_visible("#figures table")

        def eye():
            return list(
                page.evaluate("document.getElementById('view')._fullLayout.scene._scene.getCamera().eye").values()
            )

        view.scroll_into_view_if_needed()
        start, box = eye(), view.bounding_box()
        page.mouse.move(box["x"] + 200, box["y"] + 300)
        page.mouse.down()
        for x_px in range(230, 900, 30):  # How far a move turns the view depends on the frame rate.
            page.mouse.move(box["x"] + x_px, box["y"] + 300)
            if math.dist(eye(), start) > 1.5:
                break
        page.mouse.up()
        assert math.dist(eye(), start) > 0.5
        page.click("#play")
        page.wait_for_function("() => document.getElementById('time').value != '0'")
        page.click("#play")
        assert page.text_content("#play") == "Play"
        assert math.dist(eye(), start) > 0.5, "playing has turned the view back"

        page.goto((tmp_path / "sweep.html").as_uri())
        page.wait_for_selector("#sweep-seen .point")
        assert HOSTILE_NAMES[-1] in page.text_content("#sweep")
        assert (tmp_path / page.get_attribute("a", "href")).is_file()
        assert faults == []


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)])
def test_a_missing_browser_fails_only_in_ci(tmp_path, monkeypatch, ci, outcome):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("CI", ci)
    with pytest.raises(BaseException, match="no browser") as raised:
        find_chromium()
    assert raised.type is outcome


@pytest.mark.parametrize(("gap_m", "said"), [(0.01, True), (0.1, False)])
def test_cameras_in_one_place_are_pointed_out(tmp_path, capsys, gap_m, said):
    cameras = [camera([x_m, 0, 2.5], 0, 80, name=name) for name, x_m in (("a", 0), ("b", gap_m))]
    result = api.evaluate(cell := room(), cameras, analysis=False)
    show_result(cell, result)
    for text in (capsys.readouterr().out, words(report_of(cell, result, tmp_path)[0].get_element_by_id("verdict"))):
        assert ("'a' and 'b' are 10 mm apart" in text) == ("too near to mount" in text) == said
