"""The speed of one evaluation beside Embree and OpenGL.

All score the same random placements, with nothing cached, on one thread.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.cells import FREE, SMALL, parser_with_cell, random_placements
from benchmarks.peers import EmbreePeer, OpenGlPeer
from benchmarks.tables import print_table
from benchmarks.timing import ROUNDS, Trial, run_in_turns
from benchmarks.variants import with_faces, with_steps
from camera_placement import api
from camera_placement.placement.ranking import ranking_renderer

_PLACEMENTS = 20
_MANY_FACES = 120_000


def _as_a_search_ranks(simulator: api.Simulator) -> Callable[[Any], object]:
    renderer = ranking_renderer(simulator) or simulator.renderer
    return lambda cameras: simulator.combine(renderer.views(simulator.optics(cameras), simulator.layout)).metrics()


def _beside_peers(name: str, cell: api.Cell) -> list[str]:
    placements = random_placements(cell, _PLACEMENTS)
    simulator = api.Simulator(cell, threads=1)
    exact = Trial(simulator.score, placements * ROUNDS)  # Once would be over too soon to time.
    ranking = Trial(_as_a_search_ranks(simulator), placements * ROUNDS)
    embree, opengl = (Trial(peer(cell).volumes_m3, placements) for peer in (EmbreePeer, OpenGlPeer))
    trials = [exact, ranking, embree, opengl]
    for trial in trials:
        trial.work(placements[0])  # Warms up.
    run_in_turns(trials)

    ours_m3 = np.array([(score.metrics.covered_m3, score.metrics.hull_m3) for score in exact.results[:_PLACEMENTS]])
    difference_m3 = max(np.abs(ours_m3 - peer.results).max() for peer in (embree, opengl))
    return [
        f"{name}, {cell.scene.dynamic_faces:,}",
        f"{exact.ms:.1f} ms",
        f"{embree.ms / exact.ms:.0f}",
        f"{embree.ms / ranking.ms:.0f}",
        f"{opengl.ms / exact.ms:.0f}",
        f"{difference_m3 / cell.grid.volume_m3:.3%}",
    ]


def main() -> None:
    """Print the table."""
    cell_file = parser_with_cell(__doc__).parse_args().cell
    cell = api.load_cell(cell_file)
    cells = [
        (f"`{cell_file.name}`", cell),
        ("With one time step", with_steps(cell, 1)),
        ("With finer meshes", with_faces(cell, _MANY_FACES, dynamic=True)),
    ]
    if cell_file == FREE:
        small = api.load_cell(SMALL)
        cells += [(f"`{SMALL.name}`", small), ("With finer meshes", with_faces(small, _MANY_FACES, dynamic=True))]
    print_table(
        ["Cell, moving faces", "Time", "Times Embree", "The same in a search", "Times llvmpipe", "Largest difference"],
        (_beside_peers(*each) for each in cells),
    )


if __name__ == "__main__":
    main()
