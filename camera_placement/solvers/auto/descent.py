"""Refine a team, one new view for each camera in a round."""

import numpy as np

from camera_placement.solvers.auto import proposals
from camera_placement.solvers.auto.archive import Archive, Team
from camera_placement.solvers.auto.incumbent import Incumbent
from camera_placement.solvers.auto.swaps import best_responses

_FIRST_STEP, _SMALLEST_STEP, _LARGEST_STEP = 0.08, 0.008, 0.3
_GROW, _SHRINK = 1.5, 0.85
_JUMPS = 0.1
_NUDGES = 0.5  # of the proposals for a camera that the incumbent has too


class Descent:
    """A team on its way down the estimated cost, with a step size for each camera."""

    def __init__(self, archive: Archive, incumbent: Incumbent, team: Team) -> None:
        self._archive, self._incumbent, self.team = archive, incumbent, team
        self._sizes = np.full(len(team), _FIRST_STEP)
        self.estimates = [archive.estimate(team)]

    def advance(self, rng: np.random.Generator, *, share_with_incumbent: bool) -> None:
        """Spend one evaluation."""
        archive, incumbent, kinds = self._archive, self._incumbent, self._archive.problem.slot_kinds
        choices, stepped, nudged = [], [], {}
        for slot, row in enumerate(self.team):
            if rng.random() < _JUMPS:
                choices.append(proposals.jump(archive, self.team, slot, rng))
            elif share_with_incumbent and row in incumbent.team and rng.random() < _NUDGES:
                choices.append(proposals.nudge(archive, self.team, slot, rng))
                nudged[slot] = incumbent.team.index(row)
            else:
                choices.append(proposals.step(archive, self.team, slot, self._sizes[slot], rng))
                stepped.append(slot)
        new = np.array(archive.add(choices, keep=self.team + incumbent.team))
        for slot, incumbent_slot in nudged.items():
            incumbent.offer_view(incumbent_slot, int(new[slot]))
        allowed = [
            np.append(archive.neighbours(self.team, slot), new[np.equal(kinds, kind)])
            for slot, kind in enumerate(kinds)
        ]
        self.team = best_responses(archive, self.team, allowed, rng)
        self.estimates.append(archive.estimate(self.team))
        self._sizes[stepped] *= np.where(np.equal(self.team, new), _GROW, _SHRINK)[stepped]
        self._sizes = np.where(self._sizes < _SMALLEST_STEP, _FIRST_STEP, np.minimum(self._sizes, _LARGEST_STEP))
        if self.estimates[-1] < min(self.estimates[-2], incumbent.estimate):
            incumbent.offer(self.team, self.estimates[-1])
