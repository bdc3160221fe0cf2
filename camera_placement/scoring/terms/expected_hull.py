"""The hull that is to be expected of cameras whose segmentation errs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError
from camera_placement.model.figures import HULL
from camera_placement.scoring.survey import Survey
from camera_placement.scoring.terms.hull import Hull
from camera_placement.scoring.terms.term import Costs
from camera_placement.visibility.weighing import expected_hull_weights


class ExpectedHull(Hull):
    """The same as `Hull`, with each voxel counted by its chance of being in the hull under `error_rates`."""

    figure = replace(HULL, name="expected hull")

    def cost(self, survey: Survey) -> Costs:
        """Return that volume in cubic metres."""
        if not survey.views:
            return super().cost(survey)
        space = self.space
        rates = self._rates(survey.models)
        by_step = expected_hull_weights(survey.views, rates, survey.layout, space.weights, space.overlaps(self.overlap))
        return self._over_time_m3(by_step)

    def _rates(self, models: Sequence[str]) -> NDArray[np.float64]:
        """Return the (cameras, 2) rates of misses and of false alarms."""
        entries = {entry.model: entry for entry in self.space.config.error_rates}
        lacking = [model for model in models if model not in entries]
        if lacking and None not in entries:
            raise InputError(f"objective.error_rates: has no entry for the camera model '{lacking[0]}'")
        chosen = [entries.get(model) or entries[None] for model in models]
        return np.array([[entry.miss_rate, entry.false_alarm_rate] for entry in chosen], float)
