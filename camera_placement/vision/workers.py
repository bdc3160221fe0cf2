"""Run kernels on several cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from camera_placement.errors import InputError

_MAX_THREADS = 1024


class Workers:
    """Threads for kernels that release the GIL.

    numba's own thread pool would be simpler, but its fallback layer aborts the process when two threads call
    it, as a ROS node's do.
    """

    def __init__(self, threads: int | None = None) -> None:
        if threads is not None and not 1 <= threads <= _MAX_THREADS:
            raise InputError(f"threads: must be between 1 and {_MAX_THREADS}, not {threads}")
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self.threads = threads or cores or 1
        self._pool = ThreadPoolExecutor(max(1, self.threads - 1), "camera_placement")

    def run(self, tasks: Sequence[Callable[[], object]]) -> None:
        """Run all of `tasks`, in any order. The calling thread takes its share."""
        pending = list(reversed(tasks))

        def work() -> None:
            while True:
                try:
                    task = pending.pop()
                except IndexError:
                    return
                task()

        helpers = [self._pool.submit(work) for _ in range(min(self.threads, len(tasks)) - 1)]
        try:
            work()
        finally:
            pending.clear()
            for helper in helpers:
                if not helper.cancel():
                    helper.result()
