"""What every term of an objective offers to the search."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from camera_placement.model.cell import Cell
from camera_placement.model.figures import Figure
from camera_placement.scoring.probes.volume_probes import Probes
from camera_placement.scoring.survey import Survey
from camera_placement.scoring.watched_space import Steps, WatchedSpace

Costs = NDArray[np.float64] | float  # one for each program, or one that they all share

_MOST_COST_IN_HORIZONS = 11  # A separation counts a missed reach eleven times.


class Term(ABC):
    """One part of the cost that a solver makes small.

    Attributes:
        figure: How the term's value is shown.
        needs_empty_cell: Whether it measures distances. Its steps are then also rendered with nobody in the cell,
            and may be among the denser ones.
        overlap: How many cameras must see a voxel, or None for each voxel's own number.
        factor: What the objective multiplies the cost by.
    """

    figure: ClassVar[Figure]
    needs_empty_cell: ClassVar[bool] = False

    def __init__(self, space: WatchedSpace, overlap: int | None, factor: float) -> None:
        self.space = space
        self.overlap = overlap
        self.factor = factor

    @staticmethod
    def steps(cell: Cell) -> Steps:
        """Return the time steps that the term must see. By default they are the cell's own."""
        return np.arange(cell.scene.time_steps)

    @abstractmethod
    def cost(self, survey: Survey) -> Costs:
        """Return the cost of some cameras, without the factor. It is at least 0, and less is better."""

    @abstractmethod
    def probes(self) -> Iterable[Probes]:
        """Return what the solver `auto` should try to see. Their masses include the factor."""

    def value(self, cost: float) -> float:
        """Return the figure that users see for a cost, if this term is the whole objective."""
        return cost

    @property
    def usual_cost(self) -> float:
        """About the cost without any camera. The probes of requirements are made to outweigh it."""
        return self.space.total_m3

    @property
    def most_cost(self) -> float:
        """A cost that no placement exceeds. Failing a requirement is made to cost more."""
        volume_m3 = max(self.space.total_m3, self.space.grid.volume_m3)
        return volume_m3 + _MOST_COST_IN_HORIZONS * self.space.cell.setup.analysis.horizon
