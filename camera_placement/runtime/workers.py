"""Run kernels on several cores.

Kernels release the GIL, so plain threads run them in parallel. A thread that needs a result does not sit idle: it
runs the task itself unless another thread has taken it. That is also why tasks may start tasks without deadlock.
"""

import os
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Generic, TypeVar

from camera_placement.errors import InputError

_Result = TypeVar("_Result")

_MAX_THREADS = 1024


class Task(Generic[_Result]):
    """A function that runs once, on the first thread that gets to it."""

    _result: _Result

    def __init__(self, function: Callable[[], _Result]) -> None:
        self._function = function
        self._error: BaseException | None = None
        self._taken = threading.Lock()  # Whoever acquires it runs the function. It is never released.
        self._unfinished = threading.Lock()  # It is held from now until the function has ended.
        self._unfinished.acquire()

    def run(self) -> None:
        """Run the task on this thread, unless a thread has taken it. An error is kept for `result` to raise."""
        if not self._taken.acquire(blocking=False):
            return

        try:
            self._result = self._function()
        except BaseException as error:
            self._error = error
            if not isinstance(error, Exception):  # Ctrl-C must not wait until the result is asked for.
                raise
        finally:
            self._unfinished.release()

    def done(self) -> bool:
        """Return whether the task has ended."""
        return not self._unfinished.locked()

    def result(self) -> _Result:
        """Run the task or wait for the thread that does, then return its result or raise its error."""
        self.run()
        with self._unfinished:
            if self._error is not None:
                raise self._error
            return self._result

    def drop(self) -> None:
        """Give the task up. No thread will start it, and its result must not be asked for."""
        self._taken.acquire(blocking=False)


class Workers:
    """Threads for kernels.

    numba's own thread pool would be simpler, but its fallback layer aborts the process when two threads call it, as a
    ROS node's do.

    Attributes:
        threads: How many threads work. The thread that waits for a result is one of them.
    """

    def __init__(self, threads: int | None = None) -> None:
        """Set up the threads. None means one on each core that this process may run on; a bad number is refused."""
        if threads is not None and not 1 <= threads <= _MAX_THREADS:
            raise InputError(f"threads: must be between 1 and {_MAX_THREADS}, not {threads}")
        self.threads = threads or _usable_cores()
        self._pool = ThreadPoolExecutor(max_workers=max(1, self.threads - 1), thread_name_prefix="camera_placement")

    def start(self, function: Callable[[], _Result]) -> Task[_Result]:
        """Queue a function for the other threads. If there are none, it waits until `result` asks for it.

        The task may also be dropped.
        """
        task = Task(function)
        if self.threads > 1:
            self._pool.submit(task.run)
        return task

    def result(self, task: Task[_Result], later: Iterable[Task[Any]]) -> _Result:
        """Return a task's result. While another thread is busy with it, this one runs the tasks needed `later`."""
        if not task.done():
            for candidate in (task, *later):
                # A lone thread does all the tasks in one go. Going to and fro between them and the caller's work
                # would empty the processor's cache each time.
                if task.done() and self.threads > 1:
                    break
                candidate.run()
        return task.result()

    def run(self, functions: Sequence[Callable[[], _Result]]) -> list[_Result]:
        """Run functions in parallel and in any order, and return their results in the order given."""
        if self.threads == 1 or len(functions) == 1:
            return [function() for function in functions]

        tasks = [self.start(function) for function in functions]
        try:
            for task in tasks:
                task.run()
            return [task.result() for task in tasks]
        finally:
            # After an interruption, the tasks that have not begun must not start.
            for task in tasks:
                task.drop()


def _usable_cores() -> int:
    """Count the cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
