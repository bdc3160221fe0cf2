"""Find out whether a cell can be optimised, without a search."""

from camera_placement.model.cell import Cell
from camera_placement.placement.placement_problem import PlacementProblem
from camera_placement.scoring.memory import check_memory
from camera_placement.scoring.simulator import Simulator


def check_task(cell: Cell) -> None:
    """Set a search up, and stop before its first evaluation.

    Raises:
        InputError: What `optimize` would raise: the cell has no volume or no cameras, its objective does not fit it,
            a constraint cannot be met, or the task does not fit in memory.
    """
    check_memory(cell, searching=True)
    PlacementProblem(Simulator(cell)).search_space.manual()
