"""Branch and bound over space and time, nearest first.

Every hidden body has a point of its axis at which it is nearest to the robots. That point lies in one cube, at an
instant of one span. So the least bound of the cubes that are not ruled out holds for all bodies at all times, however
early the search ends. A cube is cut up, in space or in time, only while its bound is below the *target*, which comes
down with each witness.
"""

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.proof.air import Air
from camera_placement.proof.cubes import Cubes, eighths, examine, scratch
from camera_placement.proof.eyes import Eyes
from camera_placement.proof.hunter import Hunter
from camera_placement.proof.spans import Span
from camera_placement.proof.stage import Stage

_SHORTEST_TRAVEL_M = 0.005
_TRAVEL_IN_SLACKS = 32  # Beyond this, a span is cut even for a cube that nothing moving seems to bear on.
_STUCK_SLACK_M = 0.03  # A cube that can no longer lower the bound is only cut so far, in search of a witness.
_LEAD_M = 0.1  # by which the bounds in one span may run ahead of those in all others
_FEWEST_AT_ONCE = 32
_MOST_AT_ONCE = 2048
# Work is counted in balls, so that it is the same on every machine.
_NODES_PER_BALL = 10
_BALLS_PER_ROUND = 200


class _Entry(NamedTuple):
    """The cubes of a span: those that are still to be examined in it, and those that have been."""

    rank: tuple[float, int]
    least_m: float
    span: Span
    fresh: Cubes
    known: Cubes


class Search:
    """One search for a bound.

    Attributes:
        work: How many balls have been tried, or their worth in other work.
        stuck_m: The least bound of a cube that is as small as can be, and neither ruled out nor near to a witness.
    """

    def __init__(self, eyes: Eyes, stage: Stage, air: Air, hunter: Hunter, finest_slack_m: float) -> None:
        """Prepare a search. For a hunter who `is_content` with any body, it goes deep first, and not nearest first."""
        self._eyes = eyes
        self._stage = stage
        self._air = air
        self._hunter = hunter
        self._finest_slack_m = finest_slack_m
        self._runs = scratch()
        self._queue: list[_Entry] = []
        self._ticket = count()
        self._in_hand_m = math.inf  # the least bound of the span that is being visited
        self.work = 0
        self.stuck_m = math.inf

    @property
    def bound_m(self) -> float:
        """What is proved so far."""
        return max(
            min([self._hunter.target_m, self.stuck_m, self._in_hand_m, *(entry.least_m for entry in self._queue)]), 0.0
        )

    def run(self, whole: Span, cubes: Cubes, may_go_on: Callable[["Search"], bool]) -> float:
        """Search some cubes all through a span, while a function allows it. Return the bound."""
        self._put(whole, cubes, cubes[:0])
        while self._queue and self._hunter.target_m > 0 and may_go_on(self):
            entry = heapq.heappop(self._queue)
            if entry.least_m < self._hunter.target_m:
                self._in_hand_m = entry.least_m
                self._visit(entry.span, entry.fresh, entry.known, may_go_on)
                self._in_hand_m = math.inf
        return self.bound_m

    def _put(self, span: Span, fresh: Cubes, known: Cubes) -> None:
        if len(fresh) or len(known):
            least_m = min(fresh["bound_m"].min(initial=math.inf), known["bound_m"].min(initial=math.inf))
            rank = span.travel_m if self._hunter.is_content else float(least_m), next(self._ticket)
            heapq.heappush(self._queue, _Entry(rank, float(least_m), span, fresh, known))

    def _visit(self, span: Span, fresh: Cubes, known: Cubes, may_go_on: Callable[["Search"], bool]) -> None:
        """Cut cubes up in space for as long as this span has the lowest bounds. Then pass on those that need time."""
        hunter = self._hunter
        stage = self._stage.posed(span.pose)
        self._eyes.notes["pose"] += 1
        self._air.forget_pose()
        for_later = [fresh[:0]]
        later_m = math.inf
        at_once = _FEWEST_AT_ONCE
        while True:
            known = np.concatenate([known, self._examined(span, stage, fresh, may_go_on)])
            known = known[known["bound_m"] < hunter.target_m]
            needs_time = self._needs_time(span, known)
            for_later.append(known[needs_time])
            later_m = known["bound_m"].min(where=needs_time, initial=later_m)
            known = self._without_stuck(known[~needs_time])

            elsewhere_m = min(self._queue[0].least_m if self._queue else math.inf, later_m)
            least_m = known["bound_m"].min(initial=math.inf)
            is_behind = least_m > max(elsewhere_m, 0) + _LEAD_M + span.travel_m
            is_behind &= known["slack_m"].max(initial=0) < hunter.body.radius_m  # Larger cubes were hardly examined.
            if not len(known) or (is_behind and not hunter.is_content) or hunter.target_m <= 0 or not may_go_on(self):
                break
            order = np.argsort(known["bound_m"] + known["travel_m"], kind="stable")
            fresh, known = eighths(known[order[:at_once]]), known[order[at_once:]]
            at_once = min(2 * at_once, _MOST_AT_ONCE)

        self._put(span, known[:0], known)
        later = np.concatenate(for_later)
        for half in span.halves() if len(later) else ():
            self._put(half, later.copy(), later[:0])

    def _examined(self, span: Span, stage: Stage, cubes: Cubes, may_go_on: Callable[["Search"], bool]) -> Cubes:
        """Return the cubes that are not ruled out, after the hunter has had a look at them."""
        hunter = self._hunter
        cubes = cubes[cubes["bound_m"] < hunter.target_m]
        before = self.work
        done = 0
        while done < len(cubes) and (not done or may_go_on(self)):  # The rest keep what is known of them.
            counted = self._count()
            done += examine(self._eyes, stage, self._air, cubes[done:], hunter.body, hunter.target_m, self._runs)
            self.work += self._count() - counted + _BALLS_PER_ROUND

        cubes = cubes[(cubes["cases"] != 0) & (cubes["bound_m"] < hunter.target_m)]
        cubes["travel_m"][cubes["is_walled"]] = (
            1.125 * span.travel_m
        )  # Any part may be the nearest where the way is worst.
        self.work += hunter.hunt(span.middle, cubes, self.work - before)
        return cubes

    def _count(self) -> int:
        return int(self._eyes.notes["balls"][0] + self._air.counts["nodes"][0] // _NODES_PER_BALL)

    def _needs_time(self, span: Span, cubes: Cubes) -> NDArray[np.bool_]:
        """Return for which cubes a shorter span promises more than a smaller cube."""
        slack_m = cubes["slack_m"]
        if span.travel_m <= _SHORTEST_TRAVEL_M:
            return np.zeros(len(cubes), bool)
        is_near_by_travel = cubes["bound_m"] + cubes["travel_m"] >= self._hunter.target_m
        return (slack_m < self._hunter.body.radius_m) & (
            (is_near_by_travel & (cubes["is_walled"] | (cubes["travel_m"] > slack_m / 2)))
            | (cubes["sway_m"] > slack_m)
            | (span.travel_m > _TRAVEL_IN_SLACKS * slack_m)
            | self._is_finest(cubes) & (span.travel_m > slack_m)
        )

    def _is_finest(self, cubes: Cubes) -> NDArray[np.bool_]:
        return np.asarray(
            cubes["slack_m"] <= np.where(cubes["bound_m"] < self.stuck_m, self._finest_slack_m, _STUCK_SLACK_M)
        )

    def _without_stuck(self, cubes: Cubes) -> Cubes:
        is_stuck = self._is_finest(cubes)
        self.stuck_m = float(cubes["bound_m"].min(where=is_stuck, initial=self.stuck_m))
        return cubes[~is_stuck]
