"""The cheapest mix of models, and reaching the answer first."""

import json
import math
import threading
from itertools import product

import numpy as np
import pytest
from support.files import TASK, link, robot, write_cell
from support.internals import main

from camera_placement import api
from camera_placement.api import CameraPose, Simulator
from camera_placement.studies.execution.run import Neighbour
from camera_placement.studies.mixes import MixSearch, mixes_of

WIDTHS_M = {"small": 0.8, "medium": 1.3, "large": 2.3}  # of the strip that each model sees from 10 m up
CENTRES_M = np.arange(12) * 0.5 + 0.25
TOP = {"name": "top", "model": "small", "mount": "beam", "pan_deg": 0, "tilt_deg": 90}
DOOR = {"name": "door", "model": "large", "position": [1.25, 0, 10], "pan_deg": 0, "tilt_deg": 90}


def write_corridor(folder, prices=(None, None, None), **sections):
    """Write a row of 12 voxels under a beam."""
    models = {}
    for (name, width_m), price in zip(WIDTHS_M.items(), prices, strict=True):
        fov_deg = 2 * math.degrees(math.atan(width_m / 2 / 10))
        models[name] = {"width": 16, "height": 16, "horizontal_fov_deg": fov_deg, "price": price}
    task = {
        "volume": {"min": [0, -0.05, 0], "max": [6, 0.05, 0.01], "shape": [12, 1, 1]},
        "camera_models": models,
        "mounts": {"beam": {"box": {"min": [0, 0, 10], "max": [6, 0, 10]}}},
        "cameras": [TOP],
        "objective": {"kind": "coverage"},
        "solver": {"max_evaluations": 45},
        "sweep": {"min_covered_share": 1, "max_count": 6, "runs": 1},
    }
    floor = robot(link("world", '<box size="20 20 1"/>', '<origin xyz="0 0 -1"/>'))
    return write_cell(folder, floor, **task | sections)


def corridor(folder, prices=(None, None, None), **sections):
    return api.load_cell(write_corridor(folder, prices, **sections))


def cheapest_by_trying_everything(prices, most_cameras):
    """Return the least price that covers the corridor, of every set of cameras on a lattice of 5 cm."""
    cameras = set()
    for (width_m, price), x_m in product(zip(WIDTHS_M.values(), prices, strict=True), np.arange(0, 6, 0.05)):
        cameras.add((frozenset(np.flatnonzero(abs(CENTRES_M - x_m) < width_m / 2)), price))
    least_by_cover = {frozenset(): 0}
    for _ in range(most_cameras):
        for (cover, spent), (seen, price) in product(list(least_by_cover.items()), cameras):
            least_by_cover[cover | seen] = min(least_by_cover.get(cover | seen, math.inf), spent + price)
    return least_by_cover[frozenset(range(12))]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("prices", "models"),
    [
        ((100, 160, 240), {"small": 1, "large": 2}),
        ((100, 135, 260), {"medium": 4}),
        ((70, 200, 400), {"small": 6}),
    ],
)
def test_the_mix_is_as_cheap_as_an_exhaustive_search_finds(tmp_path, prices, models):
    cell = corridor(tmp_path, prices)
    found = api.sweep(cell, workers=1)
    assert found.price == cheapest_by_trying_everything(prices, most_cameras=6)
    assert (found.chosen.models, found.fewest_cameras, found.complete) == (models, sum(models.values()), True)
    assert [camera.name for camera in found.result.cameras] == [f"top_{n + 1}" for n in range(found.fewest_cameras)]
    assert sum(cell.lens(camera.model).price for camera in found.result.cameras) == found.price
    assert api.evaluate(cell, found.result.cameras).analysis.covered_share == 1
    assert len(found.points) < 83 / 3  # of all mixes of 1 to 6 cameras


@pytest.mark.parametrize("seed", range(40))
def test_the_search_finds_what_trying_every_mix_finds(seed):
    rng = np.random.default_rng(seed)
    model_count = rng.integers(1, 5)
    prices = rng.integers(0, 9, model_count).tolist()
    abilities = rng.random((2, model_count))  # such as seeing near, and seeing far
    needs = rng.uniform(0.2, 4, 2)
    mixes = [mix for count in range(rng.integers(3), 8) for mix in mixes_of(count, model_count)]

    def meets_target(mix):
        return bool((abilities @ mix >= needs).all())

    def expense(mix):
        return mix and (np.dot(mix, prices), sum(mix))

    search = MixSearch(mixes, prices)
    tried = []
    while (mix := search.next_mix()) is not None:
        assert search.tries_left() > 0
        tried.append(mix)
        search.note(mix, meets_target=meets_target(mix))
    assert expense(search.cheapest) == min(map(expense, filter(meets_target, mixes)), default=None)
    assert len(set(tried)) == len(tried)
    assert search.tries_left() == 0


@pytest.mark.slow
def test_the_answer_comes_first_and_the_curve_if_it_is_asked_for(tmp_path):
    cell = corridor(tmp_path).changed(sweep={"models": ["large"], "max_count": 16, "whole_curve": False})
    found = api.sweep(cell, folder=tmp_path / "out", workers=1)
    assert ([point.count for point in found.points], found.fewest_cameras) == ([2, 3, 4, 8], 3)
    assert (found.version, found.price, found.complete) == (1, None, True)

    progress = []
    cell = cell.changed(sweep={"whole_curve": True})
    cancel = threading.Event()
    cancel.set()
    stopped = api.sweep(cell, folder=tmp_path / "out", on_progress=progress.append, cancel=cancel)
    assert (stopped.fewest_cameras, stopped.complete) == (3, False)
    assert progress[0] == api.SweepProgress(runs_done=4, runs_total=16, runs_reused=4)


def test_requirements_end_a_sweep_at_its_answer(tmp_path):
    cell = corridor(tmp_path, requirements={"min_covered_share": 0.8}, sweep={"models": ["large"], "runs": 1})
    assert [point.count for point in api.sweep(cell, workers=1).points] == [1, 2, 4]


def test_a_count_begins_at_its_neighbours_best(tmp_path):
    """Of the counts 3 to 5, the middle one is tried first."""
    cell = corridor(tmp_path, sweep={"models": ["large"], "min_count": 3, "max_count": 5, "runs": 1})
    four = api.sweep(cell.changed(sweep={"min_count": 4, "max_count": 4}), workers=1).points[0].best.cameras
    three = cell.changed(cameras=[TOP | {"model": "large", "count": 3}])
    start = Neighbour(four, ()).start(Simulator(three, 1))
    without_each = [api.evaluate(three, four[:n] + four[n + 1 :], analysis=False) for n in range(4)]
    best_m3 = max(result.metrics.covered_m3 for result in without_each)
    assert api.evaluate(three, start, analysis=False).metrics.covered_m3 == best_m3

    found = api.sweep(cell.changed(sweep={"min_covered_share": 1}), workers=1)
    assert found.fewest_cameras == 3
    assert found.result.solver.history[0] == (1, pytest.approx(best_m3))
    assert found.result.baseline.metrics.covered_m3 < best_m3


def test_a_neighbours_cameras_keep_their_poses_and_models_where_they_can(tmp_path):
    def at(name, model, x_m):
        return api.PlacedCamera.at(name, model, CameraPose.from_angles((x_m, 0, 10), 0, 90, 0))

    neighbour = Neighbour((at("top_1", "medium", 3), at("top_2", "large", 5)), (at("door", "large", 1.25),))
    entries = [TOP | {"name": f"top_{n + 1}", "model": model} for n, model in enumerate(["small", "small", "large"])]
    start = neighbour.start(Simulator(corridor(tmp_path, cameras=[DOOR, *entries]), 1))
    places_m = {camera.name: camera.position[0] for camera in start}
    assert places_m.pop("top_2") in (0, 6)  # Its manual place is at an end of the beam.
    assert places_m == {"door": 1.25, "top_1": 3, "top_3": 5}


@pytest.mark.slow
def test_a_mix_resumes_after_an_interrupt_and_after_a_change_of_price(tmp_path):
    cell = corridor(tmp_path, (100, None, 240)).changed(sweep={"runs": 2})
    cancel = threading.Event()

    def stop_after_five(progress):
        if progress.runs_done == 5:
            cancel.set()

    stopped = api.sweep(cell, folder=tmp_path / "out", workers=1, on_progress=stop_after_five, cancel=cancel)
    assert (stopped.complete, stopped.price, stopped.result) == (False, None, None)
    progress = []
    resumed = api.sweep(cell, folder=tmp_path / "out", workers=1, on_progress=progress.append)
    assert resumed.points == api.sweep(cell, workers=1).points
    assert (progress[0].runs_done, progress[-1].runs_reused) == (5, 5)
    assert progress[-1].runs_done == progress[-1].runs_total

    doubled = corridor(tmp_path, (200, None, 480)).changed(sweep={"runs": 2})
    assert api.sweep(doubled, folder=tmp_path / "out", on_progress=progress.append).price == 2 * resumed.price
    assert progress[-1].runs_reused == progress[-1].runs_total


@pytest.mark.slow
def test_the_answer_says_what_its_price_leaves_out(tmp_path):
    cell = corridor(tmp_path, (10, 135.5, None), cameras=[DOOR, TOP]).changed(sweep={"max_count": 3})
    assert api.sweep(cell, workers=1).verdict.startswith(
        "Cheapest cameras found for at least 100% covered at overlap 1: 2 x small + 1 x medium as 'top', and 1 other "
        "camera(s), at a price of 155.50 without 1 that have no price; 4 or more of 'top' could be cheaper"
    )
    cell = corridor(tmp_path, (10, 135.5, 1000), cameras=[DOOR, TOP]).changed(sweep={"models": ["small"]})
    assert api.sweep(cell, workers=1).price == 1040


@pytest.mark.parametrize(
    ("prices", "settings", "message"),
    [
        ((None, 1, 2), {}, "camera_models.small.price: is required"),
        ((1, None, 2), {"models": ["small", "medium"]}, "camera_models.medium.price: is required"),
        ((-1, 1, 2), {}, "camera_models.small.price"),
        ((math.nan, 1, 2), {}, "camera_models.small.price"),
    ],
)
def test_a_bad_price_is_named(tmp_path, prices, settings, message):
    with pytest.raises(api.InputError, match=message):
        api.sweep(corridor(tmp_path, prices).changed(sweep=settings))


def test_too_many_mixes_are_refused(tmp_path):
    models = {f"m{n}": TASK["camera_models"]["wide"] | {"price": n} for n in range(12)}
    cell = corridor(tmp_path, camera_models=models, cameras=[TOP | {"model": "m0"}])
    with pytest.raises(api.InputError, match="8 cameras of 12 models make 125,969 mixes"):
        api.sweep(cell.changed(sweep={"max_count": 8}))


@pytest.mark.slow
def test_the_command_shows_and_saves_the_mix(tmp_path, capsys):
    path = write_corridor(tmp_path, (100, 1, 240))
    assert main(["sweep", str(path), "--output", str(tmp_path), "--workers", "1", "--models", "small", "large"]) == 0
    assert "1 x small + 2 x large, at a price of 580" in capsys.readouterr().out
    assert '<td class="text">1 x small + 2 x large</td><td>580</td>' in (tmp_path / "sweep.html").read_text()
    saved = json.loads((tmp_path / "sweep.json").read_text())
    assert (saved["version"], saved["price"], saved["prices"]) == (2, 580, {"small": 100, "large": 240})
    assert api.Sweep(**saved).chosen.models == {"small": 1, "large": 2}
