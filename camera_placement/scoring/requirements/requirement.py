"""What every requirement offers to the search and to the verdict."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from camera_placement.model.cell import Cell
from camera_placement.model.figures import Figure
from camera_placement.model.result import BlindPocket
from camera_placement.model.separation import HidingPlace
from camera_placement.scene.queries.face_tree import Vector
from camera_placement.scene.scene import Role
from camera_placement.scoring.probes.separation_probes import SeparationProbes
from camera_placement.scoring.probes.volume_probes import Probes
from camera_placement.scoring.survey import Survey

Values = NDArray[np.float64]

WHY_NEEDED = {
    Role.ROBOT: "no link moves, so there is no robot to measure from; add `trajectories` or `random_poses`",
    Role.PERSON: "nobody is in the cell, so no reach was tried; add `people`",
}


class Requirement(ABC):
    """A limit on one figure. A placement meets it if all the `values` of each of its surveys do.

    Attributes:
        key: Its key in the cell file's `requirements`.
        figure: What it limits. That says which side of the limit fails.
        needs: What the cell must hold for the figure to mean anything. Without it, the requirement fails.
        at_each_step: Whether the figure changes over time. A search then surveys every step, the denser ones too.
        metres_per_unit: How a search weighs a miss, against missing a distance by a metre.
        hints: Sentences of advice that only this requirement calls for.
    """

    key: ClassVar[str]
    figure: ClassVar[Figure]
    needs: ClassVar[tuple[Role, ...]] = ()
    at_each_step: ClassVar[bool] = True
    metres_per_unit: ClassVar[float] = 1
    hints: ClassVar[tuple[str, ...]] = ()

    def __init__(self, cell: Cell, limit: float) -> None:
        self.cell = cell
        self.limit = limit

    @abstractmethod
    def values(self, survey: Survey) -> Values:
        """Return the figures that must all meet the limit, such as one for each time step."""

    @abstractmethod
    def sentence(self, value: float) -> str:
        """Return what the worst value means. The verdict adds the limit, the case, the time and the place."""

    def probes(self, near_robot: SeparationProbes, urgency: float) -> Iterable[Probes]:
        """Return what the solver `auto` should try to see. Missing them all should cost a few times `urgency`."""
        return ()

    def worst_moment(self, survey: Survey) -> tuple[int, Vector | None]:
        """Return the place in `survey.steps` at which the figure is worst, and the point to blame if there is one."""
        return 0, None

    def to_fence(self, survey: Survey) -> Sequence[HidingPlace | BlindPocket]:
        """Return the places that would not count if people were kept out of them, the worst first."""
        return ()

    def shortfall_m(self, survey: Survey) -> float:
        """Return how far a survey is from the limit, as a number that a search can drive to 0."""
        beyond = np.maximum(self.figure.excess(self.values(survey), self.limit), 0)
        # The worst step alone would leave the search without a slope. The mean gives it one.
        return float(beyond.max() + beyond.mean()) * self.metres_per_unit

    @property
    def why_unmeasurable(self) -> str | None:
        """Why the cell cannot show that it meets the requirement, whatever its cameras, or None if it can."""
        return next((WHY_NEEDED[role] for role in self.needs if not self.cell.scene.names(role)), None)
