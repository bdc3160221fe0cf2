"""A search in a thread of its own, so that a cancel is answered even while a kernel compiles or a view renders."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from camera_placement import api
from camera_placement.ros.nodes.cell_source import CellSource

_ONE_BOX = '<robot><link name="box"><collision><geometry><box size="1 1 1"/></geometry></collision></link></robot>'


class RunningSearch:
    """A search that has been queued. `progress` is None before its first evaluation, which follows `find_notes`."""

    def __init__(
        self, pool: ThreadPoolExecutor, cell: api.Cell, threads: int | None, find_notes: Callable[[], list[str]]
    ) -> None:
        self.cancel = threading.Event()
        self.notes: list[str] = []
        self.progress: api.Progress | None = None
        self.result: Future[api.Result] = pool.submit(self._run, cell, threads, find_notes)

    def _run(self, cell: api.Cell, threads: int | None, find_notes: Callable[[], list[str]]) -> api.Result:
        self.notes = find_notes()
        return api.optimize(cell, threads=threads, on_progress=self._keep, cancel=self.cancel)

    def _keep(self, progress: api.Progress) -> None:
        self.progress = progress


class SearchThread:
    """Runs searches one after another. It begins with a tiny one, which compiles or loads the kernels."""

    def __init__(self, threads: int | None) -> None:
        self._pool = ThreadPoolExecutor(1, "search")
        self._threads = threads
        self._pool.submit(_warm_up)

    def start(self, cell: api.Cell, find_notes: Callable[[], list[str]]) -> RunningSearch:
        """Queue a search."""
        return RunningSearch(self._pool, cell, self._threads, find_notes)


def _warm_up() -> None:
    cell = replace(CellSource("", _ONE_BOX).cell(), lenses={"tiny": api.Lens.ideal(8, 8, 90)}).changed(
        volume={"min": [-1, -1, -1], "max": [1, 1, 1], "voxel_size": 1},
        cameras=[{"name": "tiny", "model": "tiny", "position": [0, 0, 2]}],
    )
    api.optimize(cell, solver="manual", threads=1)
