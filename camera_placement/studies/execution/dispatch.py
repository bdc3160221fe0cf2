"""Decide where jobs run, and collect them as they finish."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace
from typing import Protocol

from camera_placement.errors import InputError
from camera_placement.model.cell import Cell
from camera_placement.runtime.memory import available_bytes
from camera_placement.runtime.workers import Workers
from camera_placement.scoring.memory import estimate_bytes
from camera_placement.studies.execution.local import LocalPool
from camera_placement.studies.execution.run import Run, SearchJob, packed, perform

_POLL_S = 0.05


@dataclass(frozen=True)
class Resources:
    """Where jobs run. None of it changes what they find.

    Attributes:
        threads: The threads of all jobs together on this machine, or of each job on a cluster.
        workers: The number of local processes. The default is one for each thread, as far as memory allows.
        scheduler: The address of a Dask scheduler, to use in place of local processes.
    """

    threads: int | None = None
    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        Workers(self.threads)  # Checks the number.
        if self.workers is not None and self.workers < 1:
            raise InputError(f"workers: must be at least 1, not {self.workers}")
        if self.scheduler is not None and self.workers is not None:
            raise InputError("workers: counts local processes, and cannot be combined with a scheduler")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError("scheduler: is empty; give an address like tcp://HOST:8786")


class _Pool(Protocol):
    """What `LocalPool` and `ClusterPool` both offer."""

    def submit(self, jobs: Sequence[SearchJob]) -> "list[Future[Run | None]]": ...
    def check(self) -> None: ...
    def cancel(self) -> None: ...
    def close(self) -> None: ...


class Dispatcher:
    """Runs batches of searches in one scene. Its workers start with the first batch, and stay until `close`.

    Args:
        cell: The cell whose scene all jobs share.
        resources: Where the jobs run.
        cancel: Set this to stop. Jobs that have not begun are dropped.
    """

    def __init__(self, cell: Cell, resources: Resources, cancel: threading.Event) -> None:
        self._cell = cell
        self._resources = resources
        self._cancel = cancel
        self._pool: _Pool | None = None
        self._workers = 0  # of a local pool

    def run(self, jobs: Sequence[SearchJob], on_run: Callable[[int, Run], None], grace_s: float = 0.0) -> None:
        """Run searches, and report each as it finishes.

        Args:
            jobs: The searches, in the order in which they start.
            on_run: Called in this thread with a job's index and its run.
            grace_s: How long running jobs have, after a cancel, to hand in their best placements so far.
        """
        if not jobs or self._cancel.is_set():
            return
        pool = self._pool_for(jobs)
        if pool is None:
            for index, job in enumerate(jobs):
                if not self._cancel.is_set():
                    on_run(index, perform(self._cell, job, self._resources.threads, self._cancel))
            return

        pending = {future: index for index, future in enumerate(pool.submit(jobs))}
        deadline_s = math.inf
        while pending and time.monotonic() < deadline_s:
            if not self._cancel.is_set():
                pool.check()
            elif deadline_s == math.inf:
                pool.cancel()
                deadline_s = time.monotonic() + grace_s
            done = wait(pending, _POLL_S, FIRST_COMPLETED).done
            # Failures come last, so that the runs that finished with them are not lost.
            for future in sorted(done, key=lambda each: each.exception() is not None):
                index = pending.pop(future)
                run = future.result()
                if run is not None:
                    on_run(index, run)

    def close(self) -> None:
        """End the local workers, or leave the cluster."""
        if self._pool is not None:
            self._pool.close()
            self._pool = None

    def _pool_for(self, jobs: Sequence[SearchJob]) -> _Pool | None:
        """Return the pool that the resources ask for, or None if this process is the only worker."""
        resources = self._resources
        if resources.scheduler is not None:
            self._pool = self._pool or _cluster_pool(self._cell, resources.scheduler, resources.threads or 1)
            return self._pool

        threads = Workers(resources.threads).threads
        workers = min(len(jobs), resources.workers or _workers_that_fit(self._cell, jobs, threads))
        if workers != self._workers:  # The threads must be divided anew.
            self.close()
            self._workers = workers
        if workers > 1 and self._pool is None:
            self._pool = LocalPool(packed(self._cell), workers, threads_each=max(1, threads // workers))
        return self._pool


def _cluster_pool(cell: Cell, scheduler: str, threads_each: int) -> _Pool:
    try:
        from camera_placement.studies.execution.cluster import ClusterPool
    except ImportError as error:
        raise InputError(f"scheduler: needs Dask ({error}); install the extra `camera_placement[dask]`") from error
    return ClusterPool(packed(cell), scheduler, threads_each)


def _workers_that_fit(cell: Cell, jobs: Sequence[SearchJob], threads: int) -> int:
    """Return one worker for each thread, or as many as memory holds of the largest job."""
    setups = {repr(job.setup.cameras): job.setup for job in jobs}.values()  # Seeds make no difference.
    each_bytes = max(sum(estimate_bytes(replace(cell, setup=setup), 1, searching=True).values()) for setup in setups)
    return int(max(1, min(threads, available_bytes() / each_bytes)))
