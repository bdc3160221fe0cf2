"""Each kind of mount: its places, its manual placement, and how well `auto` does on it."""

from itertools import islice

import numpy as np
import pytest
from support.files import TASK, write_cell, write_trajectory
from support.hall import BOXES, CEILING, distance_to_box, hall, optimize, positions_of
from support.internals import SOLVER_NAMES, SearchSpace

from camera_placement.api import InputError, find_warnings, load_cell
from camera_placement.placement.mounts.building import mounts_of

# An L on a roof that slopes as z = 2.5 + x / 10.
ELL = {"polygon": [[x, y, 2.5 + x / 10] for x, y in [(-2, -2), (2, -2), (2, -1), (-1, -1), (-1, 2), (-2, 2)]]}
BENT = {"line": [[-2, -1, 2], [1, -1, 2], [1, 0, 2]]}
PILLAR = {"surface": {"link": "pillar", "offset": 0.08}}
MEMBERS = {"hook": {"point": [0, 2, 2.8]}, "ell": ELL, "bent": BENT, "pillar": PILLAR}


def on_ell(p):
    return abs(p[2] - 2.5 - p[0] / 10) < 1e-8 and np.abs(p[:2]).max() < 2 + 1e-8 and p[:2].min() < -1 + 1e-8


def on_bent(p):
    return min(distance_to_box(p, *BENT["line"][:2]), distance_to_box(p, *BENT["line"][1:])) < 1e-8


def on_pillar(p):
    buried = any(np.all((np.add(low, 1e-4) < p) & (p < np.subtract(high, 1e-4))) for low, high in BOXES.values())
    return abs(distance_to_box(p, *BOXES["pillar"]) - 0.08) < 1e-7 and not buried


def on_hook(p):
    return p.tolist() == [0, 2, 2.8]


KINDS = {
    "point": (MEMBERS["hook"], on_hook),
    "line": (BENT, on_bent),
    "polygon": (ELL, on_ell),
    "surface": (PILLAR, on_pillar),
    "choice": ({"one_of": list(MEMBERS)}, lambda p: on_hook(p) or on_ell(p) or on_bent(p) or on_pillar(p)),
}


@pytest.mark.parametrize("kind", KINDS)
def test_any_variables_give_a_place_on_the_mount_which_a_start_keeps(kind):
    mount, is_on = KINDS[kind]
    search_space, rng = SearchSpace(hall(mount, 1, more_mounts=MEMBERS)), np.random.default_rng(0)
    for x in np.clip(rng.uniform(-0.2, 1.2, (60, search_space.dimension)), 0, 1):
        cameras = search_space.cameras(search_space.repaired(x))
        assert is_on(positions_of(cameras)[0])
        assert positions_of(search_space.cameras(search_space.nearest(cameras))) == pytest.approx(
            positions_of(cameras), abs=1e-6
        )


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVER_NAMES)
def test_every_solver_stays_on_every_mount(solver):
    cameras = [{"name": kind, "model": "lens", "mount": kind} for kind in KINDS]
    cell = hall(more_mounts=MEMBERS | {kind: mount for kind, (mount, _) in KINDS.items()}, cameras=cameras)
    result = optimize(cell, solver=solver, max_evaluations=15)
    for score in (result, result.baseline):
        assert all(is_on(p) for p, (_, is_on) in zip(positions_of(score.cameras), KINDS.values(), strict=True))


def test_a_line_is_spanned_by_length_and_a_polygon_keeps_its_inside():
    line, polygon = (mounts_of(hall(mount))["here"] for mount in (BENT, ELL))
    assert line.position_m(np.array([0.875])).tolist() == [1, -0.5, 2]
    assert line.nearest([0, -3, 0]).tolist() == [0.5]
    assert polygon.holds(np.array([-1.5, 1, 2.35]), 1e-8)
    assert polygon.position_m(polygon.nearest([1, 0, 2.6])) == pytest.approx([1, -1, 2.6])
    corners = [polygon.position_m(place).tolist() for place in islice(polygon.landmarks([0, 0, 1]), 6)]
    assert np.array(sorted(corners)) == pytest.approx(np.array(sorted(ELL["polygon"])))


def test_the_manual_placement_on_a_wall_is_high_up_and_on_the_side_of_the_volume():
    positions = positions_of(optimize(hall({"surface": {"link": "wall"}}, 2), solver="manual").cameras)
    assert positions[:, 0] == pytest.approx(2.05, abs=0.03)
    assert positions[:, 2].min() > 2.5
    assert np.ptp(positions[:, 1]) > 3


def test_a_surface_keeps_to_within_and_to_the_clearance():
    within = {"min": [-9, -9, 1.5], "max": [9, 9, 2]}
    cell = hall({"surface": {"link": "pillar", "within": within}}, constraints={"structure_clearance": 0.2})
    for position in positions_of(optimize(cell, max_evaluations=20).cameras):
        assert 1.5 <= position[2] <= 2
        assert distance_to_box(position, *BOXES["pillar"]) == pytest.approx(0.2)


@pytest.mark.slow
def test_auto_does_as_well_on_a_surface_as_on_the_plane_before_it():
    """Single runs differ by a tenth from seed to seed."""
    plane_m3, surface_m3 = (
        np.median([optimize(hall(mount), max_evaluations=80, seed=seed).metrics.hull_m3 for seed in range(7)])
        for mount in ({"box": {"min": [2.05, -2, 0], "max": [2.05, 2, 2.99]}}, {"surface": {"link": "wall"}})
    )
    assert surface_m3 < 1.1 * plane_m3


def test_auto_finds_the_one_useful_mount_among_distant_ones():
    useless = {f"cellar_{x}": {"line": [[x, 0, -1], [x, 1, -1]]} for x in range(4)}
    names = [*list(useless)[:3], "ceiling", "cellar_3"]
    choice = optimize(hall({"one_of": names}, more_mounts=useless | {"ceiling": CEILING}), max_evaluations=80)
    assert positions_of(choice.cameras)[:, 2].tolist() == [2.6] * 3
    assert choice.metrics.hull_m3 < 1.1 * optimize(hall(), max_evaluations=80).metrics.hull_m3


def test_auto_ends_with_the_best_of_a_few_points():
    hooks = {f"hook_{z}": {"point": [-1.9, 0, z]} for z in (-1, 2.9, 0.4, 5)}
    setup = {"count": 1, "camera": {"look_at": [0, 0, 1]}, "more_mounts": hooks}
    result = optimize(hall({"one_of": list(hooks)}, **setup))
    assert result.metrics.hull_m3 == min(optimize(hall(hook, **setup)).metrics.hull_m3 for hook in hooks.values())
    assert (result.solver.evaluations, result.solver.stopped_by) == (4, "converged")


def test_a_line_through_a_solid_is_warned_of():
    warnings = find_warnings(hall({"line": [[-1.8, -1.8, 1], [-1.8, -1.8, 2]]}))
    assert "about 100% of the mount 'here' is inside 'pillar', where a camera sees nothing" in warnings


@pytest.mark.parametrize(
    ("mount", "message"),
    [
        ({}, "mounts.ceiling: give exactly one of `box`, `point`"),
        (BENT | ELL, "give exactly one of"),
        ({"line": [[0, 0, 1], [0, 0, 1]]}, "line: needs points that differ"),
        ({"line": [0, 0, 1]}, r"line\[0\]: must be a list of 3 numbers"),
        ({"polygon": [[0, 0, 1], [1, 0, 1]]}, "has no area"),
        ({"polygon": [[0, 0, 1], [1, 0, 1], [3, 0, 1]]}, "has no area"),
        ({"polygon": [[0, 0, 1], [1, 0, 1], [1, 1, 1.1], [0, 1, 1]]}, "is not flat"),
        ({"polygon": [[0, 0, 1], [1, 1, 1], [1, 0, 1], [0, 1, 1]]}, "crosses itself"),
        ({"surface": {"link": "word"}}, "surface.link: unknown link 'word'; did you mean 'world'"),
        ({"surface": {"link": "cart"}}, "'cart' moves"),
        ({"surface": {"link": "world", "within": CEILING["box"]}}, "within: misses the link 'world'"),
        ({"one_of": ["wall"]}, r"one_of\[0\]: unknown mount 'wall'"),
        ({"one_of": ["ceiling"]}, "is itself a choice"),
        ({"one_of": []}, "one_of"),
    ],
)
def test_a_bad_mount_is_refused(tmp_path, mount, message):
    motion = write_trajectory(tmp_path, ["slide"], [(0, [0]), (1, [1])])
    with pytest.raises(InputError, match=message):
        optimize(load_cell(write_cell(tmp_path, trajectories=motion, **TASK | {"mounts": {"ceiling": mount}})))
