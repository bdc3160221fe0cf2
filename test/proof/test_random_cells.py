"""The bound against an independent search, and its laws, on seeded random cells."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.bounds import ROUNDING_M, TOLERANCE_M, bound_of, check_witness, is_hidden
from support.intruder import Body, nearest_hidden, random_camera, random_world

pytestmark = pytest.mark.slow

SEEDS = [0, 1, 2, 3, 4, 6, 7, 10]
LAW_SEEDS = [10, 27]  # Their bounds are between 0 and the horizon, so they could move either way.
WITNESS_SEEDS = [1, 6, 10]
NOT_TIGHT = {
    6: "with the mounting error, the bound and the witness stay 5.6 cm apart",
    **dict.fromkeys([8, 11, 14], "with an overlap of 2, the work runs out at a bound of 0"),
}


@pytest.fixture(scope="module")
def bound_for(tmp_path_factory):
    return cache(lambda seed: bound_of(random_world(seed), tmp_path_factory.mktemp("cell")))


@pytest.mark.parametrize("seed", SEEDS)
def test_no_body_is_found_nearer_than_the_bound(seed, bound_for):
    world, bound = random_world(seed), bound_for(seed)
    found = [nearest_hidden(world, seed)]
    if bound.witness is not None:  # If the bound is too high, it is most likely so here, and with these faults.
        found.append(nearest_hidden(replace(world.as_in(bound.witness), faults={}), seed, Body.of(bound.witness)))
    for found_m, body in found:
        assert bound.nearest_m <= found_m + ROUNDING_M, body


def test_the_search_alone_would_expose_a_bound_that_is_a_tenth_of_a_metre_too_high(bound_for):
    assert nearest_hidden(random_world(6), 6)[0] < bound_for(6).nearest_m + 0.1


@pytest.mark.parametrize("seed", sorted({*SEEDS, *NOT_TIGHT}))
def test_a_bound_below_the_horizon_has_a_witness_that_meets_it(seed, bound_for):
    if seed in NOT_TIGHT:
        pytest.xfail(NOT_TIGHT[seed])
    world, bound = random_world(seed), bound_for(seed)
    assert bound.is_tight
    assert bound.why_only_tried is None
    assert (bound.witness is None) == (bound.nearest_m == 1)
    if bound.witness is not None:
        check_witness(world, bound)


@pytest.mark.parametrize("seed", [*WITNESS_SEEDS, 2, 12])
def test_no_point_of_a_witness_is_in_sight(seed, bound_for):
    assert is_hidden(random_world(seed), bound_for(seed).witness)


@pytest.mark.parametrize("seed", LAW_SEEDS)
def test_turning_and_shifting_a_cell_keeps_the_bound(seed, bound_for, tmp_path):
    rng = np.random.default_rng(seed)
    moved = random_world(seed).moved(rng.uniform(0, 360), rng.uniform(-20, 20, 3))
    assert bound_of(moved, tmp_path).nearest_m == pytest.approx(bound_for(seed).nearest_m, abs=TOLERANCE_M)


@pytest.mark.parametrize("seed", LAW_SEEDS)
def test_the_grid_the_steps_the_sampling_and_the_weights_play_no_part(seed, bound_for, tmp_path):
    regions = [{"near_robot": {"distance": 0.3}, "weight": 4}, {"box": {"min": [0, 0, 0], "max": [1, 1, 1]}}]
    bound = bound_of(
        random_world(seed),
        tmp_path,
        volume={"min": [-0.4, -0.7, 0], "max": [0.9, 0.3, 1.2], "voxel_size": 0.07},
        time_steps=7,
        step_spacing="motion",
        objective={"sampling": "conservative", "regions": regions, "weight_elsewhere": 0},
    )
    assert bound.nearest_m == pytest.approx(bound_for(seed).nearest_m, abs=TOLERANCE_M)


@pytest.mark.parametrize("seed", LAW_SEEDS)
def test_another_camera_never_lowers_the_bound(seed, bound_for, tmp_path):
    world = random_world(seed)
    world = replace(world, cameras=[*world.cameras, random_camera(np.random.default_rng(seed), is_overhead=False)])
    assert bound_of(world, tmp_path).nearest_m >= bound_for(seed).nearest_m - TOLERANCE_M
