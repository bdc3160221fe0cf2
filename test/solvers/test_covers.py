"""The default solver uses its whole budget, and closes the last gaps of a cover."""

from dataclasses import replace

import numpy as np
import pytest
from support.files import link, robot, write_cell
from support.internals import PlacementProblem, Role
from support.scenes import box, person, poses, room

from camera_placement import api
from camera_placement.scoring.probes import volume_probes
from camera_placement.scoring.probes.vacancy import Emphasis
from camera_placement.solvers.auto.archive import Archive

pytestmark = pytest.mark.slow


def empty_hall(folder, length_m, width_m, count):
    floor = robot(link("world", '<box size="60 60 0.1"/>', '<origin xyz="0 0 -0.05"/>'))
    path = write_cell(
        folder,
        floor,
        volume={"min": [0, 0, 0], "max": [length_m, width_m, 2], "voxel_size": 0.2},
        camera_models={"near": {"width": 64, "height": 48, "horizontal_fov_deg": 87, "range": [0.2, 3.5]}},
        mounts={"ceiling": {"box": {"min": [0, 0, 3], "max": [length_m, width_m, 3]}}},
        cameras=[{"name": "top", "count": count, "model": "near", "mount": "ceiling"}],
        objective={"kind": "coverage"},
    )
    return api.load_cell(path)


@pytest.mark.parametrize("seed", range(4))
def test_twenty_cameras_of_short_range_cover_a_hall(tmp_path, seed):
    result = api.optimize(empty_hall(tmp_path, 14, 10, 20), seed=seed, max_evaluations=200, analysis=False)
    assert result.metrics.covered_m3 == pytest.approx(280)


@pytest.mark.parametrize(
    "objective",
    [
        {"kind": "coverage"},
        {"kind": "coverage", "overlap": 2},
        {"kind": "hull"},
        {"kind": "expected_hull", "error_rates": [{"miss_rate": 0.1, "false_alarm_rate": 0.1}]},
        {"kind": "separation"},
    ],
)
def test_a_large_budget_is_used(objective):
    cell = room(objective=objective)
    arm = replace(person(box([-0.1, -0.1, 0], [0.1, 0.1, 1]), poses([[1, 1, 0]] * 3)), name="arm", role=Role.ROBOT)
    cell = replace(cell, scene=replace(cell.scene, parts=(*cell.scene.parts, arm)))
    run = api.optimize(cell, max_evaluations=700, analysis=False, threads=1).solver
    assert run.stopped_by == "max_evaluations"
    assert run.evaluations > 699


def archive_of_random_views(cell):
    problem = PlacementProblem(api.Simulator(cell, threads=1))
    archive = Archive(problem)
    choices = problem.choices(np.random.default_rng(0).random(problem.dimension))
    return archive, tuple(archive.add(choice, problem.sampled_view(choice)) for choice in choices)


def test_emphasised_gaps_count_so_many_times_more(tmp_path):
    archive, rows = archive_of_random_views(empty_hall(tmp_path, 6, 4, 4))
    gain_of_last = archive.estimate(rows[:3]) - archive.estimate(rows)
    assert gain_of_last > 0

    archive.emphasis = Emphasis(len(archive.ever_seen))
    archive.emphasis.add(archive.gaps(rows[:3]), 2.0)
    assert archive.estimate(rows[:3]) - archive.estimate(rows) == pytest.approx(3 * gain_of_last)
    assert archive.estimate(rows[::-1]) == pytest.approx(archive.estimate(rows))


def test_probes_are_moved_to_gaps_that_lie_between_them(tmp_path, monkeypatch):
    monkeypatch.setattr(volume_probes, "_MOST_PROBES", 512)
    archive, rows = archive_of_random_views(empty_hall(tmp_path, 6, 4, 4))
    problem = archive.problem
    lacking_one = (*rows[:3], rows[0])
    exact_count = np.unpackbits(problem.gaps(archive.point(lacking_one)).view(np.uint8)).sum()
    count_before = np.unpackbits(archive.gaps(lacking_one).view(np.uint8)).sum()

    for _ in range(5):  # A probe that is moved may have been on a gap.
        archive.probe_gaps([lacking_one])
    assert count_before < exact_count / 2
    assert np.unpackbits(archive.gaps(lacking_one).view(np.uint8)).sum() >= 0.9 * exact_count
    assert not archive.gaps(rows).any()
