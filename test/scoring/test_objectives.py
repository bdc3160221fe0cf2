"""Weights, combinations, the worst step and probabilistic carving, against their definitions done slowly."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from support import ray_caster
from support.files import TASK, write_cell
from support.internals import SOLVER_NAMES, Part, Role
from support.scenes import box, cell_of, poses, random_cell, room

from camera_placement.api import InputError, Lens, Simulator, evaluate, load_cell, optimize

REGIONS = [
    {"box": {"min": [-2, -2, 0], "max": [0.5, 2, 1]}, "weight": 3, "overlap": 2},
    {"box": {"min": [0, -0.1, 0], "max": [9, 9, 9]}, "weight": 0},
    {"grid": {"min": [-2, -2, 1.6], "max": [2, 0, 2], "shape": [2, 1, 1], "values": [5, 7]}, "weight": 2},
]
KINDS = [
    {"kind": "hull", "over_time": "worst", "sampling": "conservative"},
    {"kind": "coverage", "regions": REGIONS},
    {"kind": "combined", "terms": [{"kind": "hull"}, {"kind": "coverage", "overlap": 2, "weight": 0.2}]},
    {"kind": "expected_hull", "error_rates": [{"miss_rate": 0.01, "false_alarm_rate": 0.1}], "regions": REGIONS},
]


@pytest.fixture(scope="module")
def case():
    """A cell with REGIONS, its cameras, their colours [camera, step, x, y, z], and the weights and overlaps."""
    cell, cameras = random_cell(4, steps=18)
    simulator = Simulator(cell)
    colours = np.array([[simulator.observe(camera, step).colours for step in range(18)] for camera in cameras])
    x, y, z = np.moveaxis(ray_caster.voxel_centres(cell), -1, 0)
    inside = [(y <= 0) & (z >= 1.6), (x >= -1e-9) & (y >= -0.1), (x <= 0.5) & (z <= 1)]
    weights = np.select(inside, [np.where(x < -1e-9, 10, 14), 0, 3], 0.5) * cell.grid.voxel_m3
    cell = cell.changed(objective={"regions": REGIONS, "weight_elsewhere": 0.5})
    return cell, cameras, colours, weights, np.select(inside, [1, 1, 2], 1)


def value(cell, cameras, **objective):
    return evaluate(cell.changed(objective=objective), cameras, analysis=False).objective.value


def test_weighted_hull_and_coverage(case):
    cell, cameras, colours, weights, overlaps = case
    hulls = (weights * ((colours == 3).sum(axis=0) < overlaps)).sum(axis=(1, 2, 3))
    assert hulls.max() > hulls.mean()
    assert value(cell, cameras) == pytest.approx(hulls.mean())
    assert value(cell, cameras, over_time="worst") == pytest.approx(hulls.max())
    assert value(cell, cameras, kind="coverage") == pytest.approx(
        weights[(colours[:, 0] >= 2).sum(axis=0) >= overlaps].sum()
    )


def test_weights_leave_the_metrics_alone(case):
    cell, cameras, *_ = case
    plain = cell.changed(objective={"regions": [], "weight_elsewhere": 1, "over_time": "worst"})
    result = evaluate(plain, cameras, analysis=False)
    assert result.metrics == evaluate(cell, cameras, analysis=False).metrics
    assert result.objective.value == pytest.approx(max(result.metrics.hull_m3_by_step))


def test_a_combination_is_the_weighted_sum_of_its_terms(case):
    cell, cameras, colours, weights, _ = case
    terms = [{"kind": "hull", "weight": 2}, {"kind": "coverage", "overlap": 3, "weight": 0.25}]
    seen_by_too_few = weights[(colours[:, 0] >= 2).sum(axis=0) < 3].sum()
    assert value(cell, cameras, kind="combined", terms=terms) == pytest.approx(
        2 * value(cell, cameras) + seen_by_too_few / 4
    )


@pytest.mark.parametrize("over_time", ["mean", "worst"])
def test_the_expected_hull_sums_over_every_outcome(case, over_time):
    cell, cameras, colours, weights, overlaps = case
    cell = replace(cell, lenses={"lens": cell.lens("lens"), "noisy": cell.lens("lens")})
    cameras = [cameras[0].model_copy(update={"model": "noisy"}), *cameras[1:]]
    rates = [
        {"miss_rate": 0.02, "false_alarm_rate": 0.1},
        {"model": "noisy", "miss_rate": 0.2, "false_alarm_rate": 0.3},
    ]
    says_free = [
        np.array([0, 0, *pair])[own] for own, pair in zip(colours, [(0.2, 0.7), (0.02, 0.9), (0.02, 0.9)], strict=True)
    ]
    occupied = sum(
        np.prod([chance if free else 1 - chance for chance, free in zip(says_free, outcome, strict=True)], axis=0)
        * (sum(outcome) < overlaps)
        for outcome in product([0, 1], repeat=3)
    )
    by_step = (weights * occupied).sum(axis=(1, 2, 3))
    expected = by_step.mean() if over_time == "mean" else by_step.max()
    assert value(cell, cameras, kind="expected_hull", error_rates=rates, over_time=over_time) == pytest.approx(expected)


def test_faultless_cameras_give_the_plain_hull(case):
    cell, cameras, *_ = case
    assert value(cell, cameras, kind="expected_hull", error_rates=[{}]) == pytest.approx(value(cell, cameras))


@pytest.mark.parametrize(
    ("near_robot", "distance_m"),
    [({"distance": 0.1}, 0.1), ({"reaction_time": 0.1, "stopping_time": 0.15, "intrusion": 0.2}, 0.6)],
)
def test_the_space_near_the_robot(near_robot, distance_m):
    """A cube slides along x, and on out of the volume, so that it sweeps a box."""
    cube = Part("cube", Role.ROBOT, box([-0.4] * 3, [0.4] * 3), poses(np.linspace([-0.5, 1.3, 0], [3, 1.3, 0], 8)))
    objective = {"weight_elsewhere": 0, "regions": [{"near_robot": near_robot}]}
    cell = cell_of(
        [cube], Lens.ideal(8, 8, 90), {"min": [-2, -1, -1], "max": [2, 1.5, 1], "voxel_size": 0.05}, objective=objective
    )
    centres = ray_caster.voxel_centres(cell)
    true_m = np.linalg.norm(centres - np.clip(centres, [-0.9, 0.9, -0.4], [3.4, 1.7, 0.4]), axis=-1)
    near = Simulator(cell).space.importance.weights > 0
    assert near[true_m <= distance_m].all()
    assert not near[true_m > distance_m + 0.12].any()


def test_a_grid_of_weights_from_a_file(tmp_path):
    np.save(tmp_path / "risk.npy", [[1, 2], [3, 4]])
    region = {"grid": {"file": "risk.npy", "min": [-2, -2, 0], "max": [2, 2, 1]}}
    weights = Simulator(
        load_cell(write_cell(tmp_path, **TASK, objective={"regions": [region]}))
    ).space.importance.weights
    assert weights[[0, 0, -1, -1, -1], [0, -1, 0, -1, -1], [0, 0, 0, 4, 5]].tolist() == [1, 2, 3, 4, 1]
    for content, message in (([[1, -2]], r"values\[1\]"), ([1, 2], "indexed"), ([[np.nan]], "finite")):
        np.save(tmp_path / "risk.npy", content)
        with pytest.raises(InputError, match=message):
            load_cell(tmp_path / "cell.yaml")


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ({"kind": "combined"}, "objective.terms: is required for `kind: combined`"),
        ({"error_rates": [{}]}, "error_rates: is only for `kind: expected_hull`"),
        ({"kind": "expected_hull", "error_rates": [{"model": "lense"}]}, "did you mean 'lens'"),
        ({"regions": [{"box": REGIONS[0]["box"], "overlap": 4}]}, r"regions\[0\].overlap: is 4, more than the 3"),
        ({"regions": [{"box": {"min": [5, 5, 5], "max": [6, 6, 6]}}]}, r"regions\[0\]: holds no voxel"),
        ({"regions": [{"near_robot": {"distance": 1}}]}, "no link moves"),
        ({"regions": [{"near_robot": {"reaction_time": 1}}]}, "both `reaction_time` and `stopping_time`"),
        ({"regions": [{"grid": {**REGIONS[0]["box"], "file": "a.npy"}}]}, "only a cell file can name a file"),
        ({"weight_elsewhere": 0}, "every voxel has the weight 0"),
    ],
)
def test_a_bad_objective_is_refused(objective, message):
    with pytest.raises(InputError, match=message):
        optimize(room().changed(objective=objective), max_evaluations=1)


@pytest.mark.slow
@pytest.mark.parametrize("objective", KINDS, ids=lambda objective: objective["kind"])
@pytest.mark.parametrize("solver", SOLVER_NAMES)
def test_every_solver_optimises_what_is_reported(solver, objective):
    result = optimize(
        room(objective=objective), solver=solver, max_evaluations=30 if solver == "auto" else 6, analysis=False
    )
    assert result.objective.value == pytest.approx(result.solver.history[-1][1])
    if solver == "auto":
        gain = result.baseline.objective.value - result.objective.value
        assert (-gain if objective["kind"] == "coverage" else gain) > 0


def test_a_camera_turns_to_the_region_that_matters():
    corner = {"box": {"min": [-2, 1, 1], "max": [-1, 2, 2]}}
    cell = room(1, objective={"kind": "coverage", "weight_elsewhere": 0, "regions": [corner]})
    result = optimize(cell, max_evaluations=60)
    assert result.baseline.analysis.covered_share < 0.9
    assert result.analysis.covered_share == 1
