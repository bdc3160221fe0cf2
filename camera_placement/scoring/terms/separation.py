"""How far off the reported distance between the robot and the nearest person is."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from camera_placement.errors import InputError
from camera_placement.model.cell import Cell
from camera_placement.model.figures import Figure
from camera_placement.scene.scene import Role, Scene
from camera_placement.scoring.probes.probe_run import ProbeRun
from camera_placement.scoring.probes.separation_probes import SeparationProbes
from camera_placement.scoring.survey import Survey
from camera_placement.scoring.terms.term import Costs, Term
from camera_placement.scoring.watched_space import Steps

_STEP_COUNT = 48  # of each program, or its own number if that is higher
_MISSED_REACH_FACTOR = 10
_METRES_PER_HIDING_M3 = 0.02


class Separation(Term):
    """The mean, or the worst, over the time steps of

        |seen - true| + 10 * max(seen - true - slack, 0) + 0.02 m/m³ * hiding volume nearer than the person

    The slack is half a voxel's diagonal, by which even perfect cameras can be off. The distance is a minimum, and
    does not improve until the nearest hiding place is wholly gone. The last part rewards the way there.
    """

    figure = Figure("separation cost", "m", worst=max)
    needs_empty_cell = True
    usual_cost = 2.0

    @staticmethod
    def steps(cell: Cell) -> Steps:
        """Return steps from all over each program."""
        if not cell.scene.names(Role.ROBOT):
            raise InputError("objective: `separation` needs a robot that moves; add `trajectories` or `random_poses`")
        by_program = cell.scene.prepared(Scene.with_denser_steps).steps_by_program()
        chosen = [_spread_over(steps, int(np.sum(steps < cell.scene.time_steps))) for steps in by_program]
        return np.sort(np.concatenate(chosen))

    def cost(self, survey: Survey) -> Costs:
        """Return the cost in metres."""
        gauge = self.space.gauge(self.overlap)
        slack_m = float(np.linalg.norm(self.space.grid.voxel_size_m)) / 2
        steps = self.space.steps[self._indices]
        costs_m = []
        for index, step in zip(self._indices, steps.tolist(), strict=True):
            true_m = gauge.true(step).distance_m
            seen = gauge.seen(survey.levels, survey.layout, index, step)
            too_long_m = seen.nearest.distance_m - true_m
            missed_m = _MISSED_REACH_FACTOR * max(too_long_m - slack_m, 0)
            hiding_m = _METRES_PER_HIDING_M3 * gauge.near_m3(seen.hiding_places, step, true_m)
            costs_m.append(abs(too_long_m) + missed_m + hiding_m)
        return self.space.over_time(np.array(costs_m), steps)

    def probes(self) -> Iterator[ProbeRun]:
        """Yield the causes of a distance that is too short, and of one that is too long."""
        probes = SeparationProbes(self.space, self._indices, self.overlap, spare_cameras=0)
        yield from probes.against_error(self.factor)
        yield from probes.against_missed_reach(self.factor)

    @cached_property
    def _indices(self) -> list[int]:
        """The places of the term's steps among those of the search."""
        return list(np.searchsorted(self.space.steps, self.steps(self.space.cell)).tolist())


def _spread_over(steps: Steps, own_count: int) -> Steps:
    """Choose among one program's steps, of which the first are its own and the rest are the denser ones."""
    # A search fits the very steps that it sees. So it gets others than those at which the result is reported.
    others = steps[own_count:] if len(steps) >= 2 * own_count - 1 > 1 else steps
    count = min(len(others), max(_STEP_COUNT, own_count))
    return others[np.linspace(0, len(others) - 1, count).round().astype(int)]
