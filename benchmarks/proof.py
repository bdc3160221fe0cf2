"""What the proof of the manual placement costs, in processor time on one thread, over a search of the same cell."""

import time
from collections.abc import Callable

from benchmarks.cells import parser_with_cell
from benchmarks.tables import print_table
from camera_placement import api
from camera_placement.placement.search_space import SearchSpace
from camera_placement.proof.prover import Prover


def main() -> None:
    cell = api.load_cell(parser_with_cell(__doc__).parse_args().cell)
    search_space = SearchSpace(cell)
    cameras = search_space.cameras(search_space.manual())
    prover = Prover(cell, api.Simulator(cell, threads=1).renderer)

    def watch(bound_m: float, target_m: float) -> None:
        """Nothing is shown."""

    # These also load the kernels.
    planned = prover.bound(cameras, watch)
    api.optimize(cell, max_evaluations=30, threads=1, analysis=False)

    search_s, _ = _timed(lambda: api.optimize(cell, threads=1, analysis=False))
    works = {
        "The bound as planned": lambda: prover.bound(cameras, watch),
        "With a camera lost": lambda: prover.bound(cameras, watch, one_is_lost=True, known=planned.witness),
        "With the mounting error too": lambda: prover.bound(
            cameras, watch, one_is_lost=True, may_be_off=True, known=planned.witness
        ),
    }
    rows = []
    for name, work in works.items():
        seconds, bound = _timed(work)
        rows.append([name, f"{seconds / search_s:.1f}", f"{bound.nearest_m:.2f}", "yes" if bound.is_tight else "no"])
    seconds, thickness_m = _timed(lambda: prover.hidden_thickness_m(cameras, planned, 1.0, watch))
    rows.append(["The margin", f"{seconds / search_s:.1f}", f"{thickness_m:.2f}", ""])
    print_table(["Work", f"Over a search of {search_s:.1f} s", "Figure, m", "Meets its witness"], rows)


def _timed(work: Callable):
    """Return the processor time of some work, and its result."""
    started_s = time.process_time()
    result = work()
    return time.process_time() - started_s, result


if __name__ == "__main__":
    main()
