"""The objective (section IV-D of the paper): from the cameras' views to one cost, which a solver makes small.

    cost = sum, over the terms, of factor * the term's cost

With alternative programs, the cost is that of the worst one.
"""

from functools import reduce

import numpy as np

from camera_placement.model.cell import Cell
from camera_placement.scene.scene import Scene
from camera_placement.scoring.requirements import measurable_requirements
from camera_placement.scoring.survey import Survey
from camera_placement.scoring.terms import term_of
from camera_placement.scoring.watched_space import WatchedSpace


class Objective:
    """A cell's objective.

    Attributes:
        space: The voxels, and the time steps that a search needs for the terms and the cell's requirements.
        terms: The terms whose sum is the cost.
    """

    def __init__(self, cell: Cell) -> None:
        summands = cell.setup.objective.summands
        steps = reduce(np.union1d, [term_of(each.kind).steps(cell) for each in summands])
        if _requires_each_step(cell):
            steps = np.arange(cell.scene.prepared(Scene.with_denser_steps).time_steps)
        elif not searches_empty_cell(cell):
            steps = np.arange(steps.max(initial=-1) + 1)  # The cell's own renderer skips no step.
        self.space = WatchedSpace(cell, steps, searches_empty_cell(cell))
        self.terms = [term_of(each.kind)(self.space, each.overlap, each.weight) for each in summands]

    def cost(self, survey: Survey) -> float:
        """Return the cost of some cameras. Unless a term `needs_empty_cell`, the cell's own steps will do."""
        return float(np.max(sum(term.factor * term.cost(survey) for term in self.terms)))

    def value(self, cost: float) -> float:
        """Return the figure that users see for a cost. For a combined objective, that is the cost itself."""
        return cost if self.space.config.terms else self.terms[0].value(cost)


def searches_empty_cell(cell: Cell) -> bool:
    """Return whether a search renders denser steps, each with and without the people."""
    return _requires_each_step(cell) or any(
        term_of(each.kind).needs_empty_cell for each in cell.setup.objective.summands
    )


def _requires_each_step(cell: Cell) -> bool:
    return any(requirement.at_each_step for requirement in measurable_requirements(cell))
