"""What all mounts have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from camera_placement.placement.unit_box import Variables

Point = tuple[float, float, float]

# For 0 to 3 variables. These have many divisors, so the lattice has room for cameras that only just fit when even.
_LATTICE_STEPS = 0, 720, 36, 12


class Mount(ABC):
    """A set of places. Nearby variables are mostly nearby places, and the variables' bounds are its edges."""

    min_m: Point  # the corners of a box around it
    max_m: Point
    spans_m: NDArray[np.float64]  # the length that each variable spans
    seamless = True  # whether all values of the variables can be used as they are

    @property
    def dimension(self) -> int:
        """How many variables span it."""
        return len(self.spans_m)

    @abstractmethod
    def position_m(self, variables: Variables) -> NDArray[np.float64]:
        """The point that the variables stand for."""

    @abstractmethod
    def nearest(self, position_m: ArrayLike) -> Variables:
        """The variables of the mount's point that is nearest to a position."""

    @abstractmethod
    def landmarks(self, target_m: ArrayLike) -> Iterator[Variables]:
        """Where someone would put cameras by hand, without end."""

    @abstractmethod
    def outline_m(self) -> NDArray[np.float64]:
        """The (lines, 2, 3) ends of lines that show it."""

    def holds(self, position_m: NDArray[np.float64], tolerance_m: float) -> bool:
        """Whether a position is on the mount."""
        return math.dist(self.position_m(self.nearest(position_m)), position_m) <= tolerance_m

    def tidied(self, variables: Variables) -> Variables:
        """The same place, with one fixed value for whatever makes no difference to it."""
        return variables

    def lattice(self, fineness: int) -> Variables:
        """The (places, variables) of places all over it, edges included."""
        shares = np.linspace(0, 1, _LATTICE_STEPS[self.dimension] * fineness + 1)
        return np.array(list(product(shares, repeat=self.dimension)), float)

    @cached_property
    def coarse_lattice(self) -> tuple[Variables, NDArray[np.float64]]:
        """The places of `lattice(1)`, and their (places, 3) positions."""
        places = self.lattice(1)
        return places, np.array([self.position_m(place) for place in places])


def rounded(position_m: ArrayLike) -> NDArray[np.float64]:
    """To nanometres, which keeps the noise of sums out of the result file."""
    return np.round(np.asarray(position_m), 9) + 0.0  # Adding zero turns -0.0 into 0.0.


def nearest_on_lines(ends_m: NDArray[np.float64], point_m: ArrayLike) -> tuple[int, float]:
    """Which of some (lines, 2, axes) lines is nearest to a point, and at what share of its length."""
    along_m = ends_m[:, 1] - ends_m[:, 0]
    offsets_m = np.subtract(point_m, ends_m[:, 0])
    squared_lengths = np.maximum((along_m**2).sum(axis=1), 1e-30)
    shares = np.clip((offsets_m * along_m).sum(axis=1) / squared_lengths, 0, 1)
    squared_gaps = ((offsets_m - shares[:, None] * along_m) ** 2).sum(axis=1)
    index = int(squared_gaps.argmin())
    return index, float(shares[index])


def bounds_of(points_m: ArrayLike) -> tuple[Point, Point]:
    """The lowest and highest corner of the box around (n, 3) points."""
    return tuple(np.min(points_m, axis=0).tolist()), tuple(np.max(points_m, axis=0).tolist())
