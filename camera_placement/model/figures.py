"""The quantities that a result reports: what each is called, which way is worse, and how it is written.

Whatever people read takes its numbers from here. So a quantity has one precision everywhere, and never looks safer
than it is.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

_Values = TypeVar("_Values", float, NDArray[np.float64])

_NOISE_DECIMALS = 6  # A millionth of the last digit is the noise of floating point, and no reason to round away.


@dataclass(frozen=True)
class Figure:
    """A quantity that is reported.

    Attributes:
        name: What people call it.
        unit: The unit in which it is written. It may be empty.
        worst: `max` if more is worse, and `min` if less is.
        decimals: How many digits are written after the point.
        scale: The written number for a value of 1, such as 100 for a share in per cent.
    """

    name: str
    unit: str
    worst: Callable[..., Any]
    decimals: int = 3
    scale: float = 1

    @property
    def label(self) -> str:
        """The heading of its row or column, such as "hull (m3)"."""
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def badness(self, value: _Values) -> _Values:
        """Return a value with the sign that makes lower better."""
        return value if self.worst is max else -value

    def excess(self, value: _Values, limit: float) -> _Values:
        """Return by how much a value is on the wrong side of a limit. It meets the limit at 0 or below."""
        return self.badness(value - limit)

    def number(self, value: float, horizon: float = math.inf) -> str:
        """Return a value as text without its unit, rounded towards the worse side. Measuring ends at `horizon`."""
        if value >= horizon:
            return f"over {horizon:g}"
        to_worse = math.ceil if self.worst is max else math.floor
        last_digits = to_worse(round(value * self.scale * 10**self.decimals, _NOISE_DECIMALS))
        return f"{last_digits / 10**self.decimals:.{self.decimals}f}"

    def text(self, value: float, horizon: float = math.inf) -> str:
        """Return `number` with the unit, such as "0.041 m" or "99.50%"."""
        return self._with_unit(self.number(value, horizon))

    def limit_text(self, limit: float) -> str:
        """Return a limit in words and unrounded, such as "at least 0.5 m"."""
        side = "at most" if self.worst is max else "at least"
        return f"{side} {self._with_unit(f'{limit * self.scale:.10g}')}"

    def _with_unit(self, number: str) -> str:
        return number + self.unit if self.unit in ("", "%") else f"{number} {self.unit}"


HULL = Figure("hull", "m3", worst=max)
COVERED = Figure("covered", "m3", worst=min)
COVERED_SHARE = Figure("free space seen", "%", worst=min, decimals=2, scale=100)
HIDING_VOLUME = Figure("hiding volume", "m3", worst=max)
HIDING_DISTANCE = Figure("nearest hiding place", "m", worst=min)
HIDDEN_THICKNESS = Figure("thickest body that may hide", "m", worst=max, decimals=2)
MISSED_REACH = Figure("worst missed reach", "m", worst=max)
UNSEEN_REACH = Figure("unseen reach of anybody", "m", worst=max, decimals=2)
SEPARATION_ERROR = Figure("mean error of the distance", "m", worst=max)
TRUE_DISTANCE = Figure("true distance", "m", worst=min)
SEEN_DISTANCE = Figure("reported distance", "m", worst=max)
SPEED_SHARE = Figure("share of the programmed speed", "%", worst=min, decimals=0, scale=100)
POSITION_OFF = Figure("off the plan", "mm", worst=max, decimals=0, scale=1000)
ANGLE_OFF = Figure("off the plan", "deg", worst=max, decimals=2)

# The figure that each key of `result.json` holds, in whichever record it stands.
FIGURES = {
    "hull_m3": HULL,
    "worst_hull_m3": HULL,
    "covered_m3": COVERED,
    "covered_share": COVERED_SHARE,
    "hiding_m3": HIDING_VOLUME,
    "nearest_hiding_m": HIDING_DISTANCE,
    "hidden_thickness_m": HIDDEN_THICKNESS,
    "missed_reach_m": MISSED_REACH,
    "unseen_reach_m": UNSEEN_REACH,
    "error_m": SEPARATION_ERROR,
}


def written(position_m: Sequence[float]) -> str:
    """Return a position as text, to the centimetre."""
    return "(" + ", ".join(f"{round(value, 2) + 0.0:.2f}" for value in position_m) + ")"
