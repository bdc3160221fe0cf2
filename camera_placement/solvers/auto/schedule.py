"""The phases of `auto`.

1. *Pool*: spread views over the mounts, and choose the best constellation among them.
2. Refine that constellation.
3. If the objective is coverage and only a few voxels are unseen, try to close these gaps.
4. *Race*: build a challenger that differs from the best constellation, and refine it while it may catch up.
5. *Polish* the best constellation with small steps, and go back to 3.

Nothing here looks at the budget. So a longer run repeats a shorter one before it goes on, and can only be better.
"""

from collections import deque
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from itertools import cycle

import numpy as np

from camera_placement.placement.placement_problem import PlacementProblem
from camera_placement.placement.unit_box import Variables
from camera_placement.solvers import cors_rbf
from camera_placement.solvers.auto import proposals
from camera_placement.solvers.auto.archive import Archive, Constellation
from camera_placement.solvers.auto.best_constellation import BestConstellation
from camera_placement.solvers.auto.descent import Descent
from camera_placement.solvers.auto.gaps import close_gaps
from camera_placement.solvers.auto.pipeline import Pipeline
from camera_placement.solvers.auto.swaps import best_responses, constellation_elsewhere, random_constellation
from camera_placement.solvers.search import Search

# A round renders one view for each free camera, which is one evaluation.
_POOL_ROUNDS = 20
_RANDOM_STARTS = 6  # from which the pool's best constellation is sought
_FIRST_DESCENT_ROUNDS = 10
_CHALLENGERS = 3  # So many are built, and the best is raced.
_RACE_ROUNDS = 3  # over which a challenger's gain is measured
_HOPE = 4  # A challenger goes on while so many times its latest gain would close the gap.
_REAL_GAIN = 0.002  # of the cost
_MOST_POLISH_ROUNDS = 6  # They double with each challenger that fails.
_LATEST_STARTS = 10  # Earlier ones may have left the archive.
# In some cells the distance is spoilt by hiding places, and in others by ghosts. No one balance of the two suits all,
# so the races take these in turn, and the exact cost decides.
_GHOST_FACTORS = (4.0, 2.0, 1.0)


def solve(search: Search, starts: Sequence[Variables], rng: np.random.Generator) -> None:
    """Search until the budget ends."""
    problem = search.problem
    if not isinstance(problem, PlacementProblem):
        return cors_rbf.solve(search, starts, rng)

    problem.sampled_objective.weigh_ghosts(1.0)  # An earlier search may have left another balance.
    archive = Archive(problem)
    with closing(Pipeline(search, archive)) as pipeline:
        given = []
        for start in starts or [problem.usual_start]:
            search.evaluate(start)
            given.append(tuple(archive.add(choice, problem.sampled_view(choice)) for choice in problem.choices(start)))
        best = BestConstellation(archive, search, min(given[-_LATEST_STARTS:], key=archive.estimate))
        return _Schedule(archive, pipeline, best, rng).run()


class _Schedule:
    """Each phase sees the views of the phase before, but for its last round, which is still on order."""

    def __init__(self, archive: Archive, pipeline: Pipeline, best: BestConstellation, rng: np.random.Generator) -> None:
        self._archive = archive
        self._pipeline = pipeline
        self._best = best
        self._rng = rng
        self._camera_indices = range(len(best.constellation))

    def run(self) -> None:
        """Go through the phases. Only the end of the search ends this."""
        descent = Descent(self._archive, self._pipeline, self._best, self._pool())
        for _ in range(_FIRST_DESCENT_ROUNDS):
            descent.advance(self._rng, share_with_best=False)

        raced = deque[Constellation](maxlen=50)
        failures = 0
        for ghost_factor in cycle(_GHOST_FACTORS):
            self._weigh_ghosts(ghost_factor)
            close_gaps(self._archive, self._pipeline, self._best, self._rng)
            cost_before = self._best.cost
            descent = self._race(self._challenger(raced))
            self._jump_round(then_swap=True)
            raced.append(descent.constellation)

            has_gained = self._best.cost < cost_before * (1 - _REAL_GAIN)
            failures = 1 if has_gained else failures + 1
            for _ in range(min(2**failures, _MOST_POLISH_ROUNDS)):
                self._polish_round()

    def _weigh_ghosts(self, factor: float) -> None:
        sampled_objective = self._archive.problem.sampled_objective
        if sampled_objective.has_ghosts:
            sampled_objective.weigh_ghosts(factor)
            self._best.estimate_again()

    def _pool(self) -> Constellation:
        """Spread views over the mounts, and return the best constellation among them."""
        for number in range(_POOL_ROUNDS):
            self._jump_round(then_swap=number % 3 == 0)
        self._pipeline.drain()

        allowed = self._archive.shortlists(self._rng)
        random_starts = [random_constellation(allowed, self._rng) for _ in range(_RANDOM_STARTS)]
        starts = [self._best.constellation, *random_starts]
        found = [best_responses(self._archive, start, allowed, self._rng) for start in starts]
        constellation = min(found, key=self._archive.estimate)
        self._best.offer(constellation, self._archive.estimate(constellation))
        return constellation

    def _jump_round(self, *, then_swap: bool) -> None:
        for camera_index in self._camera_indices:
            self._make_room()
            choice = proposals.jump(self._archive, self._best.constellation, camera_index, self._rng)
            is_last = camera_index == self._camera_indices[-1]
            self._pipeline.order(choice, self._swap if then_swap and is_last else None)

    def _swap(self, _last_row: int) -> None:
        allowed = self._archive.shortlists(self._rng)
        constellation = best_responses(self._archive, self._best.constellation, allowed, self._rng)
        self._best.offer(constellation, self._archive.estimate(constellation))

    def _challenger(self, raced: Sequence[Constellation]) -> Constellation:
        """Return the best of a few constellations unlike the best, preferring one that has not had its turn."""

        def rank(constellation: Constellation) -> tuple[int, float]:
            earlier_turns = sum(len(set(constellation) - set(other)) <= 1 for other in raced)
            return earlier_turns, self._archive.estimate(constellation)

        allowed = self._archive.shortlists(self._rng)
        best = self._best.constellation
        challengers = [constellation_elsewhere(self._archive, best, allowed, self._rng) for _ in range(_CHALLENGERS)]
        return min(challengers, key=rank)

    def _race(self, challenger: Constellation) -> Descent:
        """Refine a challenger for as long as it may catch up, or leads and still gains."""
        descent = Descent(self._archive, self._pipeline, self._best, challenger)
        while True:
            descent.advance(self._rng, share_with_best=True)
            if len(descent.estimates) > _RACE_ROUNDS:
                gain = descent.estimates[-1 - _RACE_ROUNDS] - descent.estimates[-1]
                gap = descent.estimates[-1] - self._best.estimate
                if _HOPE * gain <= gap or gain <= self._best.scale * _REAL_GAIN / 2:
                    return descent

    def _polish_round(self) -> None:
        for camera_index in self._camera_indices:
            self._make_room()
            choice = proposals.nudge(self._archive, self._best.constellation, camera_index, self._rng)
            self._pipeline.order(choice, partial(self._best.offer_view, camera_index))

    def _make_room(self) -> None:
        self._archive.keep(self._best.constellation)
        self._pipeline.make_room()
