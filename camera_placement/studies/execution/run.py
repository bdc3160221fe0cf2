"""One independent search, and the form in which its scene travels."""

import pickle
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import cloudpickle
from pydantic import BaseModel, ConfigDict

from camera_placement.analysis.placement_analyser import PlacementAnalyser
from camera_placement.config.setup import Setup
from camera_placement.errors import InputError, blame_memory
from camera_placement.model.cell import Cell
from camera_placement.model.result import PlacedCamera, Result
from camera_placement.scoring.memory import check_memory
from camera_placement.scoring.simulator import Simulator
from camera_placement.scoring.terms import figure_of
from camera_placement.solvers.optimisation import optimise
from camera_placement.studies.execution.neighbour import Neighbour


@dataclass(frozen=True)
class SearchJob:
    """A search to do in a cell's scene. It holds no geometry.

    Attributes:
        setup: The cameras, the objective and the solver.
        starts: Placements to begin at.
        wants_share: Whether the run should have its covered share.
        neighbour: Gives the start, in place of `starts`.
    """

    setup: Setup
    starts: Sequence[Sequence[PlacedCamera]] = ()
    wants_share: bool = False
    neighbour: Neighbour | None = None

    def __str__(self) -> str:
        cameras = sum(len(entry.names) for entry in self.setup.cameras)
        return f"the run with {cameras} camera(s) and seed {self.setup.solver.seed}"


class Run(BaseModel):
    """What a job found.

    Attributes:
        result: The result, which has no analysis.
        covered_share: That of the analysis, if the job wants it.
        passed: Whether the cell has requirements, and the placement meets them.
    """

    model_config = ConfigDict(frozen=True)

    result: Result
    covered_share: float | None = None
    passed: bool = False

    @property
    def cost(self) -> float:
        """The objective's value, signed so that lower is better."""
        objective = self.result.objective
        return figure_of(objective.kind).badness(objective.value)

    @property
    def cancelled(self) -> bool:
        """Whether the search was cut short."""
        return self.result.solver is not None and self.result.solver.stopped_by == "cancelled"


def seeded_setups(cell: Cell, runs: int) -> list[Setup]:
    """The cell's setup with each of `runs` seeds, from its own up."""
    return [cell.changed(solver={"seed": cell.setup.solver.seed + offset}).setup for offset in range(runs)]


def perform(cell: Cell, job: SearchJob, threads: int | None, cancel: threading.Event) -> Run:
    """Do a job in this process."""
    cell = replace(cell, setup=job.setup)
    with blame_memory(job):
        check_memory(cell, threads, searching=True)
        simulator = Simulator(cell, threads)
        starts = job.starts if job.neighbour is None else [job.neighbour.start(simulator)]
        result = optimise(simulator, starts, cancel=cancel)
        if cancel.is_set():
            return Run(result=result)

        covered_share = simulator.survey_at_rest(result.cameras).covered_share if job.wants_share else None
        verdict = PlacementAnalyser(simulator).verdict(result.cameras)
        return Run(result=result, covered_share=covered_share, passed=verdict is not None and verdict.passed)


def packed(cell: Cell) -> bytes:
    """A cell for `pickle.loads` in a worker. cloudpickle also carries a segmentation defined in a script."""
    try:
        return bytes(cloudpickle.dumps(cell))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"segmentation: cannot be sent to a worker ({error}); `workers=1` sends nothing") from error
