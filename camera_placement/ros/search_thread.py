"""A search in a thread of its own, so that a cancel is answered even while a kernel compiles or a view renders."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from camera_placement import api
from camera_placement.ros.cell_source import CellSource
from camera_placement.vision.lens import Lens

_ONE_BOX = '<robot><link name="box"><collision><geometry><box size="1 1 1"/></geometry></collision></link></robot>'


class RunningSearch:
    """A search that has been queued. `progress` is None before its first evaluation."""

    def __init__(self, pool: ThreadPoolExecutor, cell: api.Cell, threads: int | None) -> None:
        self.cancel = threading.Event()
        self.progress: api.Progress | None = None
        self.result: Future[api.Result] = pool.submit(
            api.optimize, cell, threads=threads, on_progress=self._note, cancel=self.cancel
        )

    def _note(self, progress: api.Progress) -> None:
        self.progress = progress


class SearchThread:
    """Runs searches one after another. It begins with a tiny one, which compiles or loads the kernels."""

    def __init__(self, threads: int | None) -> None:
        self._pool, self._threads = ThreadPoolExecutor(1, "search"), threads
        self._pool.submit(_warm_up)

    def start(self, cell: api.Cell) -> RunningSearch:
        """Queue a search."""
        return RunningSearch(self._pool, cell, self._threads)


def _warm_up() -> None:
    cell = replace(CellSource("", _ONE_BOX).cell(), lenses={"tiny": Lens.ideal(8, 8, 90)}).changed(
        volume={"min": [-1, -1, -1], "max": [1, 1, 1], "voxel_size": 1},
        cameras=[{"name": "tiny", "model": "tiny", "position": [0, 0, 2]}],
    )
    api.optimize(cell, solver="manual", threads=1)
