"""Do jobs on a Dask cluster. Only this module imports Dask, which is optional."""

import asyncio
import contextlib
import pickle
import secrets
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, Future
from functools import partial
from typing import Any

import distributed
from threadpoolctl import threadpool_limits

from camera_placement.errors import CameraPlacementError, InputError, WorkerError
from camera_placement.studies.execution.run import Run, SearchJob, perform
from camera_placement.version import source_digest

_CONNECT_S = 10
_SILENCE_S = 60  # before a scheduler is given up
_PATIENCE_S = 60  # with a scheduler that has no workers
_POLL_S = 0.5


class _Client(distributed.Client):
    """A client that is closed on purpose, and never by the garbage collector.

    Dask's finaliser takes a lock that every client holds while it starts. A collection at that moment never ends.
    """

    def start(self, **options: Any) -> None:
        """Connect. The constructor calls this, so after a failure nobody else could close the client."""
        try:
            super().start(**options)
        except BaseException:
            with contextlib.suppress(OSError, asyncio.TimeoutError):
                self.close(timeout=_CONNECT_S)
            raise

    def __del__(self) -> None:
        pass


class ClusterPool:
    """A connection to a scheduler, which gives a dead worker's jobs to the others.

    Args:
        packed_cell: The cell, from `run.packed`.
        address: The scheduler's address, such as `tcp://HOST:8786`.
        threads_each: How many threads each job renders with.
    """

    def __init__(self, packed_cell: bytes, address: str, threads_each: int) -> None:
        self._packed_cell = packed_cell
        self._address = address
        self._threads = threads_each
        try:
            self._client = _Client(address, timeout=_CONNECT_S, set_as_default=False)
        except OSError as error:
            raise WorkerError(f"scheduler: no Dask scheduler answers at {address}") from error
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"scheduler: '{address}' is no address like tcp://HOST:8786: {error}") from error
        self._name = secrets.token_hex(8)  # Sets these tasks and their cancel event apart from other users'.
        self._tasks: list[Any] = []  # Dask drops a task that nothing refers to.
        self._scene: Any = None  # the task that holds the cell
        self._checked_s = time.monotonic()
        self._had_workers_s = self._checked_s

    def submit(self, jobs: Sequence[SearchJob]) -> "list[Future[Run | None]]":
        """Queue jobs. One that is cancelled before it begins gives None."""
        # As a task, the scene stays with the scheduler. Scattered data would be lost with the workers that hold it.
        with self._explained(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            if self._scene is None:
                self._scene = self._client.submit(bytes, self._packed_cell, key=f"scene-{self._name}")
            futures: list[Future[Run | None]] = [Future() for _ in jobs]
            for job, future in zip(jobs, futures, strict=True):
                index = len(self._tasks)  # It counts on over all batches, as Dask takes equal keys for one task.
                arguments = (self._scene, pickle.dumps(job), self._threads, source_digest(), self._name)
                task = self._client.submit(_work, *arguments, key=f"run-{self._name}-{index}", priority=-index)
                task.add_done_callback(partial(self._deliver, job, future))
                self._tasks.append(task)
        return futures

    def check(self) -> None:
        """Raise if the jobs can no longer finish."""
        if time.monotonic() - self._checked_s < _POLL_S:
            return
        with self._explained():
            if self._client.status != "running":
                raise ConnectionError
            cores_by_worker = self._client.sync(self._client.scheduler.ncores, callback_timeout=_SILENCE_S)
        self._checked_s = time.monotonic()
        if cores_by_worker:
            self._had_workers_s = self._checked_s
        elif self._checked_s - self._had_workers_s > _PATIENCE_S:
            raise WorkerError(f"scheduler: {self._address} has had no workers for {_PATIENCE_S} s")

    def cancel(self) -> None:
        """Ask running jobs for their best placement so far."""
        if self._client.status == "running" and not all(task.done() for task in self._tasks):
            with contextlib.suppress(OSError, asyncio.TimeoutError):
                self._client.sync(distributed.Event(self._name, self._client).set, callback_timeout=_CONNECT_S)

    def close(self) -> None:
        """Free the cluster of these jobs, and leave it running."""
        self.cancel()
        with contextlib.suppress(OSError, asyncio.TimeoutError):
            self._client.close(timeout=_CONNECT_S)

    def _deliver(self, job: SearchJob, future: "Future[Run | None]", task: Any) -> None:
        """Pass a finished Dask task's run or error on to the future that the caller waits for."""
        try:
            with self._explained():
                if task.cancelled():
                    raise ConnectionError
                try:
                    future.set_result(task.result())
                except distributed.KilledWorker as error:
                    raise WorkerError(f"{job} lost its Dask worker several times; memory may have run out") from error
        except CameraPlacementError as error:
            future.set_exception(error)

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn whatever Dask raises into a `WorkerError` that names the scheduler."""
        try:
            yield
        except CameraPlacementError:
            raise
        except (OSError, asyncio.TimeoutError, CancelledError, asyncio.CancelledError) as error:
            raise WorkerError(f"scheduler: the connection to {self._address} was lost") from error
        except Exception as error:
            advice = "the scheduler and its workers need the same camera_placement as this machine"
            raise WorkerError(f"scheduler: {self._address} failed with {error!r}; {advice}") from error


def _work(packed_cell: bytes, packed_job: bytes, threads: int, client_digest: str, event_name: str) -> Run | None:
    """Do one job on a Dask worker. Return None if it was cancelled before it began."""
    if client_digest != source_digest():
        raise WorkerError(f"the Dask worker {distributed.get_worker().address} has another camera_placement release")
    # The limit is never lifted: a search that ended would lift it for the others in this process too.
    threadpool_limits(1, "blas")
    cluster_cancel = distributed.Event(event_name, distributed.get_client())
    if cluster_cancel.is_set():
        return None
    # A search asks often whether to stop. It asks this local event, which follows the cluster's.
    cancel = threading.Event()

    def watch() -> None:
        with contextlib.suppress(OSError):  # Without a scheduler, nobody waits for the result.
            while not cancel.wait(_POLL_S):
                if cluster_cancel.is_set():
                    break
        cancel.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return perform(pickle.loads(packed_cell), pickle.loads(packed_job), threads, cancel)
    finally:
        cancel.set()  # Ends the watching thread.
