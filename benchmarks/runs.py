"""The speed of searches, and of whole commands."""

import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.cells import FREE, INSTALLED, SEPARATION, parser_with_cell, random_points
from benchmarks.tables import print_table
from benchmarks.timing import Trial, run_command, run_in_turns
from benchmarks.variants import with_free_aim
from camera_placement import api
from camera_placement.placement.placement_problem import PlacementProblem
from camera_placement.placement.search_space import SearchSpace
from camera_placement.solvers.optimisation import optimise

_BUDGET = 300
_SEEDS = 3

_Row = list[str]


def _cost_function(cell: api.Cell) -> Callable[[Any], float]:
    """Return the solvers' function as it is for most of a search: with its cache full of other views."""
    cost = PlacementProblem(api.Simulator(cell, threads=1)).cost
    for point in random_points(cell, 60, seed=1):
        cost(point)
    return cost


def _moving_one_camera_at_a_time(cell: api.Cell, points: list[NDArray[np.float64]]) -> list[NDArray[np.float64]]:
    """Return a walk that starts from the last of `points`, and takes one camera from each of them in turn."""
    search_space = SearchSpace(cell)
    current = points[-1]
    walk = []
    for index, point in enumerate(points):
        camera_index = search_space.free[index % len(search_space.free)]
        variables = search_space.blocks[camera_index]
        current = current.copy()
        current[variables] = point[variables]
        walk.append(current)
    return walk


def _kinds_of_evaluation(cell: api.Cell) -> Iterator[_Row]:
    points = random_points(cell, 200)
    all_moved = Trial(_cost_function(cell), points)
    one_moved = Trial(_cost_function(cell), _moving_one_camera_at_a_time(cell, points))
    conservative = Trial(_cost_function(cell.changed(objective={"sampling": "conservative"})), points)
    one_moved.work(points[-1])
    run_in_turns([all_moved, one_moved, conservative])
    yield ["Moving one camera, over moving all", f"{one_moved.ms / all_moved.ms:.2f}"]
    yield ["Conservative sampling, over centre sampling", f"{conservative.ms / all_moved.ms:.2f}"]


def _simulator_for(cell: api.Cell, solver: str, threads: int) -> api.Simulator:
    return api.Simulator(cell.changed(solver={"name": solver, "max_evaluations": _BUDGET}), threads)


def _search_seconds(simulator: api.Simulator) -> float:
    run = optimise(simulator).solver
    assert run is not None
    return run.seconds


def _recording_times(function: Callable[..., Any], times_s: list[float]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        started_s = time.monotonic()
        result = function(*arguments)
        times_s.append(time.monotonic() - started_s)
        return result

    return call


def _seconds_by_stage(cell: api.Cell, solver: str) -> list[float]:
    """Return a search's seconds on one thread: in all, rendering views, and combining them into exact costs."""
    simulator = _simulator_for(cell, solver, threads=1)
    rendering_s: list[float] = []
    combining_s: list[float] = []
    simulator.renderer.view = _recording_times(simulator.renderer.view, rendering_s)
    simulator.objective.cost = _recording_times(simulator.objective.cost, combining_s)
    all_s = _search_seconds(simulator)

    # The baseline and the result are rendered before and after the search.
    cameras = len(SearchSpace(cell).names)
    return [all_s, sum(rendering_s[cameras:-cameras]), sum(combining_s)]


def _searches(cell: api.Cell) -> Iterator[_Row]:
    _search_seconds(_simulator_for(cell, "auto", threads=2))  # Loads its kernels.
    pairs_s = [[_search_seconds(_simulator_for(cell, "auto", threads)) for threads in (1, 2)] for _ in range(5)]
    one_s, two_s = np.median(pairs_s, axis=0)
    yield [
        f"`auto` at {_BUDGET} evaluations, one and two threads",
        f"{one_s:.1f} s, {two_s:.1f} s: {one_s / two_s:.2f} times",
    ]

    for solver, rounds in (("auto", 3), ("cors_rbf", 1)):
        stages_s = [_seconds_by_stage(with_free_aim(cell), solver) for _ in range(rounds)]
        all_s, rendering_s, combining_s = np.mean(stages_s, axis=0)
        own_s = all_s - rendering_s - combining_s
        yield [
            f"`{solver}` with free aim: rendering, exact costs, and its own work",
            f"{rendering_s:.2f} s, {combining_s:.2f} s, {own_s:.2f} s: {own_s / all_s:.0%}",
        ]


def _commands(cell_file: Path, folder: Path) -> Iterator[_Row]:
    optimize = ["optimize", cell_file, "--max-evaluations", _BUDGET, "--output", folder]
    run_command(optimize)  # compiles the analysis
    whole = run_command(optimize)
    run = api.load_result(folder / "result.json").solver
    assert run is not None
    yield ["`optimize` as a whole process, with its report", f"{whole.seconds:.1f} s, {whole.peak_mb:.0f} MB"]
    yield ["Its search, and its analysis of two placements", f"{run.seconds:.1f} s, {run.analysis_seconds:.1f} s"]

    evaluate = ["evaluate", cell_file, "--result", folder / "result.json"]
    analysed_s = min(run_command(evaluate).seconds for _ in range(2))
    plain_s = min(run_command([*evaluate, "--skip-analysis"]).seconds for _ in range(2))
    yield ["`evaluate` as a whole process, with and without the analysis", f"{analysed_s:.1f} s, {plain_s:.1f} s"]


def _optimize_s(cell_file: Path, folder: Path, seed: int) -> float:
    options = ["--max-evaluations", _BUDGET, "--seed", seed, "--threads", 1, "--output", folder]
    return run_command(["optimize", cell_file, *options]).processor_s


def _over_the_ideal_cell(folder: Path) -> Iterator[_Row]:
    """Time whole processes on one thread, each beside that of the plain benchmark cell."""
    for cell_file in (INSTALLED, SEPARATION):
        _optimize_s(cell_file, folder, 0)  # Compiles.
        pairs_s = [[_optimize_s(each, folder, seed) for each in (FREE, cell_file)] for seed in range(_SEEDS)]
        plain_s, own_s = np.mean(pairs_s, axis=0)
        yield [
            f"`optimize` of `{cell_file.name}`, over `free.yaml`",
            f"{own_s:.1f} s, {plain_s:.1f} s: {own_s / plain_s:.1f} times",
        ]


def _first_demo(folder: Path) -> _Row:
    demo = ["demo", "--threads", 1, "--output", folder / "demo"]
    first_s, later_s = (run_command(demo, NUMBA_CACHE_DIR=str(folder / "cache")).processor_s for _ in range(2))
    return [
        "The first `demo`, which compiles, over a later one",
        f"{first_s:.1f} s, {later_s:.1f} s: {first_s / later_s:.1f} times",
    ]


def _rows(cell_file: Path, folder: Path) -> Iterator[_Row]:
    cell = api.load_cell(cell_file)
    yield from _kinds_of_evaluation(cell)
    yield from _searches(cell)
    yield from _commands(cell_file, folder)
    if cell_file == FREE:
        yield from _over_the_ideal_cell(folder)
        yield _first_demo(folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        print_table(["Measure", "Figure"], _rows(parser_with_cell(__doc__).parse_args().cell, Path(temporary)))
