"""Pool, swap and refine; then challenge and polish the best team in turn, without end.

Nothing here looks at the budget. A longer run so repeats a shorter one before it goes on, and can only be better.
"""

from collections import deque
from collections.abc import Sequence

import numpy as np

from camera_placement.problem.base import Variables
from camera_placement.problem.placement import PlacementProblem
from camera_placement.problem.search import Search
from camera_placement.solvers import cors_rbf
from camera_placement.solvers.auto import proposals
from camera_placement.solvers.auto.archive import Archive, Team
from camera_placement.solvers.auto.descent import Descent
from camera_placement.solvers.auto.incumbent import Incumbent
from camera_placement.solvers.auto.swaps import best_responses, random_team, team_elsewhere

# A round renders one view for each free camera: one evaluation.
_POOL_ROUNDS = 16
_RESTARTS = 6
_FIRST_DESCENT_ROUNDS = 14
_CHALLENGERS = 3
_RACE_ROUNDS = 4
_HOPE = 3  # a challenger goes on while so many times its latest gain would close the gap
_REAL_GAIN = 0.002  # of the cost
_MOST_POLISH_ROUNDS = 24  # they double with each challenger that fails


def solve(search: Search, starts: Sequence[Variables], rng: np.random.Generator) -> None:
    """Search until the budget ends."""
    problem = search.problem
    if not isinstance(problem, PlacementProblem):
        return cors_rbf.solve(search, starts, rng)
    archive = Archive(search, problem)
    teams = []
    for start in starts or [problem.usual_start]:
        search.evaluate(start)
        teams.append(archive.add(problem.choices(start)))
    incumbent = Incumbent(archive, search, min(teams[-10:], key=archive.estimate))
    descent = Descent(archive, incumbent, _pool(archive, incumbent, rng))
    for _ in range(_FIRST_DESCENT_ROUNDS):
        descent.advance(rng, share_with_incumbent=False)
    failures, raced = 0, deque[Team](maxlen=50)
    while True:
        cost_before = incumbent.cost
        _jump_round(archive, incumbent, rng)
        raced.append(_race(archive, incumbent, _challenger(archive, incumbent.team, raced, rng), rng))
        _swap(archive, incumbent, rng)
        failures = 1 if incumbent.cost < cost_before * (1 - _REAL_GAIN) else failures + 1
        for _ in range(min(2**failures, _MOST_POLISH_ROUNDS)):
            _polish_round(archive, incumbent, rng)


def _pool(archive: Archive, incumbent: Incumbent, rng: np.random.Generator) -> Team:
    """Spread views over the mounts, and return the best team among them."""
    for number in range(_POOL_ROUNDS):
        _jump_round(archive, incumbent, rng)
        if number % 3 == 0:
            _swap(archive, incumbent, rng)
    allowed = archive.shortlists(rng)
    starts = [incumbent.team, *(random_team(allowed, rng) for _ in range(_RESTARTS))]
    team = min((best_responses(archive, start, allowed, rng) for start in starts), key=archive.estimate)
    incumbent.offer(team, archive.estimate(team))
    return team


def _jump_round(archive: Archive, incumbent: Incumbent, rng: np.random.Generator) -> None:
    team = incumbent.team
    archive.add([proposals.jump(archive, team, slot, rng) for slot in range(len(team))], keep=team)


def _swap(archive: Archive, incumbent: Incumbent, rng: np.random.Generator) -> None:
    team = best_responses(archive, incumbent.team, archive.shortlists(rng), rng)
    incumbent.offer(team, archive.estimate(team))


def _challenger(archive: Archive, best: Team, raced: Sequence[Team], rng: np.random.Generator) -> Team:
    """The best of a few teams unlike `best`, preferring one that has not had its turn."""
    allowed = archive.shortlists(rng)

    def rank(team: Team) -> tuple[int, float]:
        return sum(len(set(team) - set(other)) <= 1 for other in raced), archive.estimate(team)

    return min((team_elsewhere(archive, best, allowed, rng) for _ in range(_CHALLENGERS)), key=rank)


def _race(archive: Archive, incumbent: Incumbent, challenger: Team, rng: np.random.Generator) -> Team:
    """Refine a challenger for as long as it may catch up, or leads and still gains."""
    descent = Descent(archive, incumbent, challenger)
    while True:
        descent.advance(rng, share_with_incumbent=True)
        if len(descent.estimates) > _RACE_ROUNDS:
            gain = descent.estimates[-1 - _RACE_ROUNDS] - descent.estimates[-1]
            if _HOPE * gain <= descent.estimates[-1] - incumbent.estimate or gain <= incumbent.cost * _REAL_GAIN / 2:
                return descent.team


def _polish_round(archive: Archive, incumbent: Incumbent, rng: np.random.Generator) -> None:
    team = incumbent.team
    rows = archive.add([proposals.nudge(archive, team, slot, rng) for slot in range(len(team))], keep=team)
    for slot, row in enumerate(rows):
        incumbent.offer_view(slot, row)
