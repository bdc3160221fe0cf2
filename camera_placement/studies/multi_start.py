"""Search with several seeds, and keep the best."""

import threading
from collections.abc import Callable, Sequence
from contextlib import closing

from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_RUNS
from camera_placement.model.cell import Cell
from camera_placement.model.result import PlacedCamera, Result, SeedValue
from camera_placement.solvers.optimisation import Progress
from camera_placement.studies.execution.dispatch import Dispatcher, Resources
from camera_placement.studies.execution.run import Run, SearchJob, perform, seeded_setups

_CANCEL_GRACE_S = 10


def best_of_runs(
    cell: Cell,
    runs: int,
    resources: Resources,
    starts: Sequence[Sequence[PlacedCamera]],
    on_progress: Callable[[Progress], None] | None,
    cancel: threading.Event,
) -> Result:
    """Return the result of the best seed, and call `on_progress` after each run.

    One that passes the requirements beats any that does not. Of equals, the lowest seed wins.
    """
    if not 1 <= runs <= MAX_RUNS:
        raise InputError(f"runs: must be between 1 and {MAX_RUNS}, not {runs}")
    jobs = [SearchJob(setup, starts) for setup in seeded_setups(cell, runs)]
    done: dict[int, Run] = {}

    def best() -> Result:
        return done[min(done, key=lambda index: (not done[index].passed, done[index].cost, index))].result

    def note(index: int, run: Run) -> None:
        done[index] = run
        if on_progress is not None:
            evaluations = sum(each.result.solver.evaluations for each in done.values() if each.result.solver)
            on_progress(Progress(evaluations, len(done) / runs, best().objective.value, best().cameras))

    with closing(Dispatcher(cell, resources, cancel)) as dispatcher:
        dispatcher.run(jobs, note, _CANCEL_GRACE_S)
    if not done:  # Cancelled before any worker had a placement. A cancelled search still scores its start.
        note(0, perform(cell, jobs[0], resources.threads, cancel))
    result = best()
    assert result.solver is not None
    values = [SeedValue(seed=jobs[n].setup.solver.seed, value=done[n].result.objective.value) for n in sorted(done)]
    cut_short = len(done) < runs or any(run.cancelled for run in done.values())
    record = {"runs": tuple(values), "stopped_by": "cancelled" if cut_short else result.solver.stopped_by}
    return result.model_copy(update={"solver": result.solver.model_copy(update=record)})
