"""Every speed figure in one run. Evaluations use the same random placements, nothing cached, one thread each."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.peers import EmbreePeer, OpenGlPeer
from benchmarks.tables import print_table
from benchmarks.variants import with_faces, with_free_aim, with_steps
from camera_placement import api
from camera_placement.problem.placement import PlacementProblem
from camera_placement.problem.rig import Rig
from camera_placement.solvers.optimisation import optimise

_PLACEMENTS = 20


def _timed(work: Callable[[Any], Any], inputs: Sequence[Any]) -> tuple[float, list[Any]]:
    """The mean processor time in ms, after a first call that only warms up, and the results."""
    work(inputs[0])
    started_s = time.process_time()
    results = [work(each) for each in inputs[1:]]
    return 1000 * (time.process_time() - started_s) / len(results), results


def _points(cell: api.Cell) -> list[Any]:
    return list(np.random.default_rng(0).random((_PLACEMENTS + 1, Rig(cell).dimension)))


def _beside_peers(cell: api.Cell) -> list[str]:
    placements = list(map(Rig(cell).cameras, _points(cell)))
    ours_ms, scores = _timed(api.Simulator(cell, threads=1).score, placements)
    embree_ms, volumes_m3 = _timed(EmbreePeer(cell).volumes_m3, placements)
    opengl_ms, drawn_m3 = _timed(OpenGlPeer(cell).volumes_m3, placements)
    ours_m3 = np.array([(score.metrics.covered_m3, score.metrics.hull_m3) for score in scores])
    return [
        f"{cell.scene.time_steps}, {cell.scene.dynamic_faces:,}",
        *(f"{ms:.1f} ms" for ms in (ours_ms, embree_ms, opengl_ms)),
        f"{min(embree_ms, opengl_ms) / ours_ms:.1f}",
        ", ".join(f"{np.abs(ours_m3 - theirs).max() / cell.grid.volume_m3:.3%}" for theirs in (volumes_m3, drawn_m3)),
    ]


def _search(cell: api.Cell, solver: str, threads: int) -> tuple[float, float]:
    """A search's seconds in all, and those spent outside rendering."""
    simulator = api.Simulator(cell.changed(solver={"name": solver, "max_evaluations": 300}), threads)
    render, rendering_s = simulator.renderer.views, 0.0

    def timed_render(cameras: Any, layout: Any) -> Any:
        nonlocal rendering_s
        started_s = time.monotonic()
        views = render(cameras, layout)
        rendering_s += (time.monotonic() - started_s) * (layout == simulator.objective.layout)
        return views

    simulator.renderer.views = timed_render  # type: ignore[method-assign]
    run = optimise(simulator).solver
    assert run is not None
    return run.seconds, run.seconds - rendering_s


def _process(arguments: Sequence[object], **environment: str) -> tuple[float, float]:
    """A whole command's seconds, and its peak memory in MB."""
    command, started_s = [sys.executable, "-m", "camera_placement", *map(str, arguments)], time.monotonic()
    with subprocess.Popen(
        command, env=os.environ | environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as child:
        peak_kb = 0
        while child.poll() is None:  # The child's rusage would include this process's memory from before the exec.
            status = Path(f"/proc/{child.pid}/status").read_text().split()
            peak_kb = int(status[status.index("VmHWM:") + 1]) if "VmHWM:" in status else peak_kb
            time.sleep(0.02)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return time.monotonic() - started_s, peak_kb / 1000


def _other_figures(cell: api.Cell, path: Path) -> Iterator[list[str]]:
    problem, points = PlacementProblem(api.Simulator(cell, threads=1)), _points(cell)
    all_ms, one_moved = _timed(problem.cost, points)[0], []
    for index, point in enumerate(points):
        one_moved.append((one_moved or points)[-1].copy())
        block = problem.slot_blocks[index % len(problem.slot_blocks)]
        one_moved[-1][block] = 1 - point[block]
    yield ["Moving one camera, over moving all", f"{_timed(problem.cost, one_moved)[0] / all_ms:.2f}"]
    careful = PlacementProblem(api.Simulator(cell.changed(objective={"sampling": "conservative"}), threads=1))
    yield ["Conservative sampling, over centre sampling", f"{_timed(careful.cost, points)[0] / all_ms:.2f}"]
    (one_s, _), (two_s, _) = (_search(cell, "auto", threads) for threads in (1, 2))
    yield ["`auto` at 300 evaluations, one and two threads", f"{one_s:.1f} s, {two_s:.1f} s: {one_s / two_s:.2f} times"]
    for solver in ("auto", "cors_rbf"):
        all_s, own_s = _search(with_free_aim(cell), solver, 1)
        yield [
            f"`{solver}` outside rendering, free aim, one thread",
            f"{own_s:.1f} of {all_s:.1f} s: {own_s / all_s:.0%}",
        ]
    with tempfile.TemporaryDirectory() as folder:
        result_file = Path(folder, "result.json")
        seconds, peak_mb = _process(["optimize", path, "--max-evaluations", 300, "--output", folder])
        run = api.load_result(result_file).solver
        assert run is not None
        yield ["`optimize` as a whole process, with its report", f"{seconds:.1f} s, {peak_mb:.0f} MB"]
        yield ["Its search, and its analysis of two placements", f"{run.seconds:.1f} s, {run.analysis_seconds:.1f} s"]
        evaluate = ["evaluate", path, "--result", result_file]
        whole_s, plain_s = (
            min(_process([*evaluate, *flag])[0] for _ in range(2)) for flag in ([], ["--skip-analysis"])
        )
        yield ["`evaluate` as a whole process, with and without the analysis", f"{whole_s:.1f} s, {plain_s:.1f} s"]
        yield [
            "The same, with nothing compiled yet",
            f"{_process(evaluate, NUMBA_CACHE_DIR=f'{folder}/cache')[0]:.0f} s",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cell", nargs="?", type=Path, default=api.bundled_cell_file())
    cell = api.load_cell(path := parser.parse_args().cell)
    print_table(
        ["Steps, dynamic faces", "camera_placement", "Embree", "llvmpipe", "Times the faster", "Largest difference"],
        map(_beside_peers, [cell, with_steps(cell, 1), with_faces(cell, 120_000, dynamic=True)]),
    )
    print_table(["Measure", "Figure"], _other_figures(cell, path))


if __name__ == "__main__":
    main()
