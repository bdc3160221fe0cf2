"""Refine a constellation, with one new view for each camera in a round."""

from functools import partial

import numpy as np

from camera_placement.solvers.auto import proposals
from camera_placement.solvers.auto.archive import Archive, Constellation, Survey, replaced
from camera_placement.solvers.auto.best_constellation import BestConstellation
from camera_placement.solvers.auto.pipeline import Pipeline
from camera_placement.solvers.auto.swaps import best_responses

# Step sizes, as `Archive.distances` has them. A step that gains makes the next one larger.
_FIRST_STEP = 0.08
_SMALLEST_STEP = 0.008
_LARGEST_STEP = 0.3
_GROW = 1.5
_SHRINK = 0.85

_SHARE_OF_JUMPS = 0.25
_SHARE_OF_NUDGES = 0.5  # of the other proposals for a view that the best constellation has too


class Descent:
    """A constellation on its way down the estimated cost, with a step size for each camera.

    Attributes:
        constellation: Where the descent is now.
        estimates: Its estimated cost at the start, and after each round that has arrived.
    """

    def __init__(self, archive: Archive, pipeline: Pipeline, best: BestConstellation, start: Constellation) -> None:
        self._archive = archive
        self._pipeline = pipeline
        self._best = best
        self._step_sizes = [_FIRST_STEP] * len(start)
        self._surveys: dict[int, Survey] = {}  # made as a camera's view arrived, for its next step
        self.constellation = start
        self.estimates = [archive.estimate(start)]

    def advance(self, rng: np.random.Generator, *, share_with_best: bool) -> None:
        """Order a round of views, which is one evaluation. The round before arrives meanwhile.

        Args:
            rng: Draws the proposals.
            share_with_best: Whether to spend some of them on polishing views that the best constellation has too.
        """
        archive = self._archive
        for camera_index in range(len(self.constellation)):
            archive.keep(self.constellation + self._best.constellation)
            self._pipeline.make_room()
            survey = self._surveys.pop(camera_index, None)
            row = self.constellation[camera_index]

            if rng.random() < _SHARE_OF_JUMPS:
                choice = proposals.jump(archive, self.constellation, camera_index, rng)
                on_arrival = partial(self._after_jump, camera_index)
            elif share_with_best and row in self._best.constellation and rng.random() < _SHARE_OF_NUDGES:
                choice = proposals.nudge(archive, self.constellation, camera_index, rng)
                on_arrival = partial(self._after_nudge, self._best.constellation.index(row), camera_index)
            else:
                survey = survey or archive.survey(self.constellation, camera_index)
                size = self._step_sizes[camera_index]
                choice = proposals.step(archive, self.constellation, camera_index, survey, size, rng)
                on_arrival = partial(self._after_step, camera_index)
            self._pipeline.order(choice, on_arrival)

    def reconsider(self, rng: np.random.Generator, *, swap: bool) -> None:
        """Forget the estimates, after the worth of some bits has changed. With `swap`, look through all views again."""
        self._surveys.clear()
        if swap:
            self.constellation = best_responses(self._archive, self.constellation, self._archive.shortlists(rng), rng)

    def _after_jump(self, camera_index: int, row: int) -> None:
        """A far view may suit any camera of its kind."""
        kinds = self._archive.problem.camera_kinds
        alike = [index for index, kind in enumerate(kinds) if kind == kinds[camera_index]]
        options = filter(self._archive.is_spaced, (replaced(self.constellation, index, row) for index in alike))
        self.constellation = min([self.constellation, *options], key=self._archive.estimate)
        self._respond(camera_index, row)

    def _after_nudge(self, index_in_best: int, camera_index: int, row: int) -> None:
        self._best.offer_view(index_in_best, row)
        self._respond(camera_index, row)

    def _after_step(self, camera_index: int, row: int) -> None:
        self._respond(camera_index, row)
        was_taken = self.constellation[camera_index] == row
        size = self._step_sizes[camera_index] * (_GROW if was_taken else _SHRINK)
        self._step_sizes[camera_index] = _FIRST_STEP if size < _SMALLEST_STEP else min(size, _LARGEST_STEP)

    def _respond(self, camera_index: int, row: int) -> None:
        """Give a camera the best of its neighbouring views and a new one. The last camera ends a round."""
        survey = self._archive.survey(self.constellation, camera_index, row)
        self._surveys[camera_index] = survey
        rows, estimates = survey
        allowed = self._archive.least_crowded(self.constellation, camera_index, rows)
        chosen = np.where(allowed, estimates, np.inf).argmin()
        self.constellation = replaced(self.constellation, camera_index, int(rows[chosen]))

        if camera_index == len(self.constellation) - 1:
            estimate = float(estimates[chosen])
            has_gained = estimate < min(self.estimates[-1], self._best.estimate)
            self.estimates.append(estimate)
            if has_gained:
                self._best.offer(self.constellation, estimate)
