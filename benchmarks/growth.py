"""Time and memory with ten times the voxels, faces, steps, pixels or cameras, one at a time, on one thread."""

import argparse
import time
import tracemalloc
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.tables import print_table
from benchmarks.variants import with_faces, with_steps
from camera_placement import api
from camera_placement.problem.rig import Rig

_PLACEMENTS = 20
_ROUNDS = 3


def _grown(cell: api.Cell) -> Iterator[tuple[str, api.Cell]]:
    grid, scene = cell.grid, cell.scene
    shape = [round(count * 10 ** (1 / 3)) for count in grid.shape]
    yield "Voxels", cell.changed(volume={"min": grid.min_m, "max": grid.max_m, "shape": shape})
    yield "Dynamic faces", with_faces(cell, 10 * scene.dynamic_faces, dynamic=True)
    yield "Static faces", with_faces(cell, 10 * scene.static_faces, dynamic=False)
    yield "Steps", with_steps(cell, 10 * scene.time_steps)
    lenses = {name: lens.scaled_to(round(lens.width_px * 10**0.5)) for name, lens in cell.lenses.items()}
    yield "Pixels", replace(cell, lenses=lenses)
    yield (
        "Cameras",
        cell.changed(cameras=[e.model_copy(update={"count": 10 * len(e.names)}) for e in cell.setup.cameras]),
    )


def _measure(cell: api.Cell) -> list[float]:
    """Milliseconds to prepare and for one evaluation, and the peak of both in MB, as Python and NumPy allocate it."""
    rig = Rig(cell)
    placements = [rig.cameras(x) for x in np.random.default_rng(0).random((_PLACEMENTS, rig.dimension))]
    tracemalloc.start()
    api.Simulator(cell, threads=1).score(placements[0])
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    rounds_s = []
    for _ in range(_ROUNDS):
        started_s = time.process_time()
        simulator, prepared_s = api.Simulator(cell, threads=1), time.process_time()
        for placement in placements:
            simulator.score(placement)
        rounds_s.append([prepared_s - started_s, (time.process_time() - prepared_s) / _PLACEMENTS])
    return [*1000 * np.median(rounds_s, axis=0), peak_mb]


def _rows(cell: api.Cell) -> Iterator[list[str]]:
    def row(name: str, figures: list[float], base: list[float]) -> list[str]:
        return [name, *(f"{figure:.0f} ({figure / before:.1f})" for figure, before in zip(figures, base, strict=True))]

    _measure(cell)  # Loads the kernels.
    yield row("Nothing", base := _measure(cell), base)
    yield from (row(name, _measure(grown), base) for name, grown in _grown(cell))
    detailed = with_faces(cell, 200_000, dynamic=False)
    yield row(
        "Static faces, from 200,000", _measure(with_faces(detailed, 2_000_000, dynamic=False)), _measure(detailed)
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cell", nargs="?", default=api.bundled_cell_file())
    headings = ["Ten times the", "Preparing, ms (factor)", "Evaluation, ms (factor)", "Peak, MB (factor)"]
    print_table(headings, _rows(api.load_cell(parser.parse_args().cell)))
