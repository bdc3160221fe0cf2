"""Score a placement, search for the best one, or sweep over the number of cameras."""

import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from camera_placement.analysis.placement_analyser import PlacementAnalyser
from camera_placement.analysis.watching import CancelledError, watch_of
from camera_placement.errors import InputError, blame_memory
from camera_placement.model.cell import Cell
from camera_placement.model.result import PlacedCamera, Result, Score
from camera_placement.model.sweep_result import Sweep
from camera_placement.operations.arguments import PathLike, check_cell, check_placement
from camera_placement.placement.constraints.violations import find_violations
from camera_placement.placement.placement_problem import PlacementProblem
from camera_placement.placement.search_space import SearchSpace
from camera_placement.proof.prover import Watch
from camera_placement.report.sweep_files import RunFolder, write_sweep_outputs
from camera_placement.scoring.memory import check_memory
from camera_placement.scoring.simulator import Simulator
from camera_placement.solvers.optimisation import Progress, optimise
from camera_placement.studies.execution.dispatch import Resources
from camera_placement.studies.multi_start import best_of_runs
from camera_placement.studies.sweep import SweepProgress, run_sweep
from camera_placement.studies.sweep_plan import plan_sweep
from camera_placement.version import software_version

# What the error message blames if a run does not fit in memory.
_RUN_SIZE = "this volume, with its time_steps and cameras"


@blame_memory(_RUN_SIZE)
def evaluate(
    cell: Cell,
    cameras: Sequence[PlacedCamera] | None = None,
    *,
    threads: int | None = None,
    analysis: bool = True,
    on_analysis: Callable[[float], None] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Score a placement as it is, without moving any camera.

    Args:
        cell: The cell, as `load_cell` returns it.
        cameras: The placement to score. None takes the cell's own cameras, which must then all be fixed.
        threads: How many threads render. None uses every core. It changes no figure.
        analysis: Whether to add the analysis, and the manual placement as a baseline. Without them it is quicker.
        on_analysis: Called many times a second during the analysis, with a share from 0 to 1. Each proof begins anew.
        cancel: A `threading.Event`. Setting it ends the analysis, and the result then has no analysis and no verdict.

    Returns:
        The placement with its volumes in cubic metres and, after an analysis, its distances in metres and its verdict.
        Its `violations` are the constraints that the cameras break.

    Raises:
        InputError: A camera has no fixed pose or an unknown model, there are fewer cameras than the overlap, the
            cell has no volume, or the task does not fit in memory.
    """
    check_cell(cell)
    if cameras is None:
        cameras = fixed_cameras(cell)
    check_placement("cameras", cameras)
    check_memory(cell, threads, models=[camera.model for camera in cameras])

    simulator = Simulator(cell, threads)
    score = simulator.score(cameras)
    result = Result(**dict(score), frame=cell.scene.frame, violations=find_violations(cell, cameras))
    result = _with_origin(result, cell)
    if not analysis:
        return result

    baseline = _manual_baseline(simulator)
    if baseline is not None:
        result = result.model_copy(update={"baseline": baseline})
    return _with_analysis(result, simulator, watch_of(cancel, on_analysis))


@blame_memory(_RUN_SIZE)
def optimize(
    cell: Cell,
    *,
    solver: str | None = None,
    max_evaluations: int | None = None,
    max_seconds: float | None = None,
    seed: int | None = None,
    starts: Sequence[Sequence[PlacedCamera]] = (),
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    analysis: bool = True,
    runs: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    on_analysis: Callable[[float], None] | None = None,
) -> Result:
    """Search for the poses of the cell's free cameras that are best by the cell's objective.

    Args:
        cell: The cell, as `load_cell` returns it.
        solver: The solver's name. None takes the cell's, as it does for the next three arguments.
        max_evaluations: The budget of a search, in evaluations of a whole placement.
        max_seconds: The budget of a search, in seconds.
        seed: The seed of the solver's random numbers.
        starts: Placements to begin at. Their cameras are matched by name and moved onto the mounts. Without any,
            the search begins at the manual placement.
        threads: How many threads render. None uses every core.
        on_progress: Called as the search goes on, or after each run if there are several.
        cancel: A `threading.Event`. Setting it gives the best placement so far, with no analysis and no verdict.
        analysis: Whether to analyse the placement that is found.
        runs: How many searches to run, each with its own seed. The best is kept.
        workers: How many local processes share several runs. None starts one for each thread.
        scheduler: The address of a Dask cluster that does the runs instead.
        on_analysis: As in `evaluate`.

    Returns:
        The best placement with the figures that `evaluate` gives, and the record of the search. The placement meets
        the cell's mounts, limits and constraints.

    Raises:
        InputError: A setting is invalid, a constraint cannot be met, or the task does not fit in memory.
        WorkerError: A worker process or the cluster fails.
    """
    starts = list(starts)
    check_cell(cell)
    for start in starts:
        check_placement("each of starts", start)

    settings = {"name": solver, "max_evaluations": max_evaluations, "max_seconds": max_seconds, "seed": seed}
    given_settings = {key: value for key, value in settings.items() if value is not None}
    searched_cell = cell.changed(solver=given_settings)
    check_memory(searched_cell, threads, searching=True)

    simulator = Simulator(searched_cell, threads)
    resources = Resources(threads, workers, scheduler)
    if runs == 1 and scheduler is None:
        result = optimise(simulator, starts, on_progress, cancel)
    else:
        result = best_of_runs(searched_cell, runs, resources, starts, on_progress, cancel or threading.Event())
    result = _with_origin(result, cell)

    if not analysis or result.solver is None:
        return result
    return _with_analysis(result, simulator, watch_of(cancel, on_analysis))


@blame_memory(_RUN_SIZE)
def sweep(
    cell: Cell,
    *,
    folder: PathLike | None = None,
    threads: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[SweepProgress], None] | None = None,
    cancel: threading.Event | None = None,
    on_warning: Callable[[str], object] | None = None,
    on_analysis: Callable[[float], None] | None = None,
) -> Sweep:
    """Find the fewest cameras that meet a target or, if their models have prices, the cheapest mix of models.

    Each count or mix that is tried is optimised with several seeds.
    The counts, the target and the budgets are the cell's. Set them with `cell.changed(sweep=..., solver=...)`.

    Args:
        cell: The cell, as `load_cell` returns it.
        folder: Gets each run as it ends, so that a later call resumes. At the end it gets `sweep.json`, `sweep.html`
            and the chosen placement's outputs. None writes nothing.
        threads: How many threads render. None uses every core.
        workers: How many local processes share the runs. None starts one for each thread.
        scheduler: The address of a Dask cluster that does the runs instead.
        on_progress: Called with the number of runs that are done.
        cancel: A `threading.Event`. Setting it ends the sweep with the runs that are done and no analysis.
        on_warning: Called with a warning for each file or earlier choice in `folder` that is renamed or left alone.
        on_analysis: As in `evaluate`, for the chosen placement.

    Returns:
        The runs of each count or mix that was tried, and the chosen placement if one meets the target.

    Raises:
        InputError: The sweep's settings do not fit the cell, or the task does not fit in memory.
        OutputError: A file in `folder` cannot be made or written.
        WorkerError: A worker process or the cluster fails.
    """
    check_cell(cell)
    resources = Resources(threads, workers, scheduler)
    plan = plan_sweep(cell)
    cancel = cancel or threading.Event()
    for largest_cell in plan.largest_cells():
        check_memory(largest_cell, threads, searching=scheduler is None)

    run_folder = None if folder is None else RunFolder(Path(folder))
    found = run_sweep(plan, resources, run_folder, on_progress, cancel)

    simulator = None
    if found.chosen and found.result:
        chosen_cell = plan.cell_at(found.chosen)
        simulator = Simulator(chosen_cell, threads)
        result = _with_analysis(_with_origin(found.result, cell), simulator, watch_of(cancel, on_analysis))
        found = found.model_copy(update={"result": result})

    if folder is not None:
        write_sweep_outputs(found, cell, simulator, Path(folder), on_warning)
    return found


def fixed_cameras(cell: Cell) -> Sequence[PlacedCamera]:
    """Return the cell's own cameras, none of which may be left for a solver to place."""
    search_space = SearchSpace(cell)
    if search_space.free:
        free_names = ", ".join(search_space.names[index] for index in search_space.free)
        raise InputError(f"cameras: {free_names} have no fixed pose; optimise the cell, or give a result to evaluate")
    return search_space.cameras(np.empty(0))


def _manual_baseline(simulator: Simulator) -> Score | None:
    """Score the manual placement. There is none if no camera is free, or if the constraints cannot be met."""
    if not simulator.cell.setup.cameras:
        return None
    search_space = SearchSpace(simulator.cell)
    if not search_space.free:
        return None
    try:
        return simulator.score(search_space.cameras(search_space.manual()))
    except InputError:
        return None


def _with_analysis(result: Result, simulator: Simulator, watch: Watch) -> Result:
    """Add the analysis unless it is cancelled, and note in the record of any search how long it took."""
    started_s = time.monotonic()
    try:
        watch(0, 0)
        analysed = PlacementAnalyser(simulator, watch).with_analysis(result)
        watch(1, 1)  # Even the latest cancel gives no verdict.
    except CancelledError:
        return result
    if analysed.solver is None:
        return analysed
    solver_run = analysed.solver.model_copy(update={"analysis_seconds": time.monotonic() - started_s})
    return analysed.model_copy(update={"solver": solver_run})


def _with_origin(result: Result, cell: Cell) -> Result:
    """Record which version of the software and which files made the result."""
    return result.model_copy(update={"software_version": software_version(), "inputs": cell.inputs})


def check_task(cell: Cell) -> None:
    """Find out whether a cell can be optimised: set a search up, and stop before its first evaluation.

    Raises:
        InputError: What `optimize` would raise: the cell has no volume or no cameras, its objective does not fit it,
            a constraint cannot be met, or the task does not fit in memory.
    """
    check_memory(cell, searching=True)
    PlacementProblem(Simulator(cell)).search_space.manual()
