"""A choice among several mounts."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from camera_placement.placement.mounts.base import Mount, bounds_of
from camera_placement.placement.unit_box import Variables

_ROUNDING_M = 1e-8


class ChoiceMount(Mount):
    """The first variable picks a member. The rest are that member's, so their bounds are each member's edges."""

    seamless = False

    def __init__(self, members: Sequence[Mount]) -> None:
        self._members = members
        self._bounds_m = np.array([(member.min_m, member.max_m) for member in members])
        self.min_m, self.max_m = bounds_of([corner for member in members for corner in (member.min_m, member.max_m)])
        self.spans_m = np.zeros(1 + max(member.dimension for member in members))
        # So long a span keeps a small step from changing the member.
        self.spans_m[0] = len(members) * max(math.dist(self.min_m, self.max_m), 1)
        for member in members:
            own_m = self.spans_m[1 : 1 + member.dimension]
            np.maximum(own_m, member.spans_m, out=own_m)

    def position_m(self, variables: Variables) -> NDArray[np.float64]:
        index, own = self._split(variables)
        return self._members[index].position_m(own)

    def nearest(self, position_m: ArrayLike) -> Variables:
        # No member is nearer than its box, so those with distant boxes need not be asked.
        outside_m = np.maximum(self._bounds_m[:, 0] - position_m, position_m - self._bounds_m[:, 1])
        least_gaps_m = np.linalg.norm(np.maximum(outside_m, 0), axis=1)
        found: list[tuple[float, int, Variables]] = []
        for index in least_gaps_m.argsort().tolist():
            if found and least_gaps_m[index] > min(found)[0] + _ROUNDING_M:
                break
            member = self._members[index]
            own = member.nearest(position_m)
            found.append((float(np.linalg.norm(np.subtract(position_m, member.position_m(own)))), index, own))
        _, index, own = min(found)
        return self._joined(index, own)

    def holds(self, position_m: NDArray[np.float64], tolerance_m: float) -> bool:
        return any(member.holds(position_m, tolerance_m) for member in self._members)

    def tidied(self, variables: Variables) -> Variables:
        return self._joined(*self._split(variables))

    def landmarks(self, target_m: ArrayLike) -> Iterator[Variables]:
        """One of each member's in turn."""
        for places in zip(*(member.landmarks(target_m) for member in self._members), strict=False):
            yield from (self._joined(index, place) for index, place in enumerate(places))

    def lattice(self, fineness: int) -> Variables:
        lattices = enumerate(member.lattice(fineness) for member in self._members)
        return np.array([self._joined(index, place) for index, places in lattices for place in places])

    @cached_property
    def coarse_lattice(self) -> tuple[Variables, NDArray[np.float64]]:
        return self.lattice(1), np.concatenate([member.coarse_lattice[1] for member in self._members])

    def outline_m(self) -> NDArray[np.float64]:
        return np.concatenate([member.outline_m() for member in self._members])

    def _split(self, variables: Variables) -> tuple[int, Variables]:
        index = min(int(variables[0] * len(self._members)), len(self._members) - 1)
        return index, variables[1 : 1 + self._members[index].dimension]

    def _joined(self, index: int, own: Variables) -> Variables:
        pick = (index + 0.5) / len(self._members)
        unused = [0.5] * (self.dimension - 1 - len(own))
        return np.array([pick, *own, *unused])
