"""How far each camera may be off its pose before a requirement fails.

A camera is moved and turned at once, by the amounts of a rung of a ladder, each way along and about its three axes.
The highest rung at which the requirements still hold is its tolerance. Then all cameras are put off together by their
own tolerances, in random directions, and every tolerance goes down a rung until that holds too. These are trials,
and no proof.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.analysis.cases import Case, put_off, with_one_lost
from camera_placement.analysis.reach.missed import worst_misses
from camera_placement.model.figures import MISSED_REACH
from camera_placement.model.result import PlacedCamera
from camera_placement.scoring.requirements import measurable_requirements
from camera_placement.scoring.shortfall import shortfalls_m
from camera_placement.scoring.simulator import Simulator
from camera_placement.scoring.survey import Survey


class Tolerance(NamedTuple):
    """How far a camera may be moved, and at the same time turned."""

    position_m: float
    angle_deg: float


LADDER = tuple(Tolerance(mm / 1000, mm / 20) for mm in (0, 2, 5, 10, 20, 50, 100))

_FIRST_RUNG = 4
_TRIALS_TOGETHER = 6
_MOST_CAMERAS_TRIED_ALONE = 8  # More would take long, so they share one tolerance.

_Error = tuple[NDArray[np.float64], NDArray[np.float64]]  # the direction of the shift, and the axis of the turn


def tolerances_of(simulator: Simulator, cameras: Sequence[PlacedCamera]) -> dict[str, Tolerance]:
    """Return each camera's tolerance by its name, for a placement that meets the cell's requirements."""
    trials = _Trials(simulator, cameras)
    if len(cameras) <= _MOST_CAMERAS_TRIED_ALONE:
        rungs = [trials.highest_rung_alone(index) for index in range(len(cameras))]
    else:
        rungs = [len(LADDER) - 1] * len(cameras)
    while any(rungs) and not trials.hold_together(rungs):
        rungs = [max(rung - 1, 0) for rung in rungs]
    return {camera.name: LADDER[rung] for camera, rung in zip(cameras, rungs, strict=True)}


class _Trials:
    """Judges a placement with some cameras off. The views of the others are rendered only once."""

    def __init__(self, simulator: Simulator, cameras: Sequence[PlacedCamera]) -> None:
        self._simulator = simulator
        self._cameras = cameras
        # The voxels are too coarse for the missed reach. It is judged as the verdict does, in the trials together.
        self._requirements = [each for each in measurable_requirements(simulator.cell) if each.figure != MISSED_REACH]
        self._views = simulator.objective_renderer.views(simulator.optics(cameras), simulator.space.layout)

    def highest_rung_alone(self, index: int) -> int:
        """Return the highest rung at which one camera may be off while the others are exact."""

        def holds(rung: int) -> bool:
            return not rung or all(self._holds({index: (LADDER[rung], error)}) for error in self._errors(index))

        rung = _FIRST_RUNG
        if not holds(rung):
            return next(lower for lower in reversed(range(rung)) if holds(lower))
        while rung + 1 < len(LADDER) and holds(rung + 1):
            rung += 1
        return rung

    def hold_together(self, rungs: Sequence[int]) -> bool:
        """Return whether the requirements hold with every camera off by its rung."""
        directions = np.random.default_rng(0).normal(size=(_TRIALS_TOGETHER, len(rungs), 2, 3))
        directions /= np.linalg.norm(directions, axis=-1, keepdims=True)
        trials = [{index: (LADDER[rung], tuple(own[index])) for index, rung in enumerate(rungs)} for own in directions]
        return all(map(self._holds, trials)) and all(map(self._reach_holds, trials))

    def _errors(self, index: int) -> Iterator[_Error]:
        """A shift to one side goes with the turn to that side, so that the two do not cancel."""
        forward, left, up = self._cameras[index].pose.world_from_link.T
        for direction, axis in ((left, [0, 0, 1]), (up, [0, -1, 0]), (forward, [1, 0, 0])):
            yield direction, np.array(axis, float)
            yield -direction, -np.array(axis, float)

    def _moved(self, errors: Mapping[int, tuple[Tolerance, _Error]]) -> list[PlacedCamera]:
        return [
            put_off(self._simulator.cell, self._cameras[index], size.position_m * direction, size.angle_deg * axis)
            for index, (size, (direction, axis)) in errors.items()
        ]

    def _reach_holds(self, errors: Mapping[int, tuple[Tolerance, _Error]]) -> bool:
        """`errors` must have every camera."""
        config = self._simulator.cell.setup.requirements
        if config.max_missed_reach is None:
            return True
        off = Case(tuple(self._moved(errors)))
        cases = [off, *with_one_lost(off)] if config.cameras_lost else [off]
        worst = max(worst_misses(self._simulator.space, cases, config.max_missed_reach).values())
        return worst.missed_m <= config.max_missed_reach

    def _holds(self, errors: Mapping[int, tuple[Tolerance, _Error]]) -> bool:
        if not self._requirements:
            return True
        simulator = self._simulator
        moved = self._moved(errors)
        views = list(self._views)
        rendered = simulator.objective_renderer.views(simulator.optics(moved), simulator.space.layout)
        for index, view in zip(errors, rendered, strict=True):
            views[index] = view
        return not any(shortfalls_m(self._requirements, Survey(simulator.space, views)))
