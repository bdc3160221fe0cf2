"""The part of a mount where one camera meets its constraints."""

from collections import Counter
from collections.abc import Iterator
from functools import cache, cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from camera_placement.cameras.pose import CameraPose
from camera_placement.config.cameras import CameraConfig
from camera_placement.errors import InputError
from camera_placement.placement.constraints.aim_limits import aim_faults
from camera_placement.placement.constraints.surroundings import Surroundings
from camera_placement.placement.mounts.base import Mount
from camera_placement.placement.unit_box import Variables

ROUNDING = 1e-8  # metres or degrees; positions are rounded to nanometres
NOBODY = np.empty((0, 3))  # the positions of no other cameras

_FINENESSES = 1, 3  # of the lattice; the finer is tried only if the coarser has no allowed place
_HALVINGS = 11


class FeasibleRegion:
    """Moves a place on a mount to a near one that is allowed. A *place* is values for the mount's variables."""

    def __init__(self, camera: CameraConfig, mount: Mount, surroundings: Surroundings, spacing_m: float) -> None:
        self.mount = mount
        self._camera = camera
        self._surroundings = surroundings
        self._spacing_m = spacing_m - ROUNDING
        self._inspect = lru_cache(maxsize=4096)(self._position_and_fault)
        self._is_allowed_at = cache(self._has_no_fault)  # for the positions of the coarse lattice
        self._first_allowed: Variables | None = None  # in case the region is so small that the lattice misses it

    def position_m(self, place: Variables) -> NDArray[np.float64]:
        """The point that a place stands for."""
        return self._inspect(place.tobytes())[0]

    def allows(self, place: Variables, others_m: NDArray[np.float64] = NOBODY) -> bool:
        """Whether the camera may be at a place, beside cameras at (n, 3) positions."""
        position_m, fault = self._inspect(place.tobytes())
        return fault is None and bool(self._spaced(position_m[None], others_m)[0])

    def repaired(self, place: Variables, others_m: NDArray[np.float64] = NOBODY) -> Variables | None:
        """The place itself if it is allowed, else one nearby; None if the other cameras leave no room."""
        place = self.mount.tidied(place)
        if self.allows(place, others_m):
            if self._first_allowed is None:
                self._first_allowed = place.copy()
            return place

        refused_m = self.position_m(place)
        allowed = self._nearest_allowed(refused_m, others_m)
        if allowed is None:
            return None

        # Closing in on the boundary keeps the cost continuous there, where the best place often is.
        for _ in range(_HALVINGS):
            middle_m = (self.position_m(allowed) + refused_m) / 2
            middle = self.mount.nearest(middle_m)
            if self.allows(middle, others_m):
                allowed = middle
            else:
                refused_m = middle_m
        return allowed

    @cached_property
    def lattice(self) -> tuple[Variables, NDArray[np.float64]]:
        """Allowed places all over the mount, and their positions. Raises an InputError if there is none."""
        for fineness in _FINENESSES:
            places = self.mount.lattice(fineness)
            positions_m, faults = zip(*(self._position_and_fault(place.tobytes()) for place in places), strict=True)
            allowed = [index for index, fault in enumerate(faults) if fault is None]
            if allowed:
                return places[allowed], np.array(positions_m)[allowed]
        if self._first_allowed is not None:
            return self._first_allowed[None], self.position_m(self._first_allowed)[None]

        name = self._camera.name
        if len(places) == 1:
            key, how = faults[0]
            raise InputError(f"{key} cannot be met: the camera '{name}' cannot move, and {how}")
        examples = dict(faults)
        counts = Counter(key for key, _ in faults)
        causes = "; ".join(f"{key} rules out {n} (one {examples[key]})" for key, n in counts.most_common())
        raise InputError(
            f"the camera '{name}' is allowed at none of {len(places)} places tried on '{self._camera.mount}': {causes}"
        )

    def _nearest_allowed(self, point_m: NDArray[np.float64], others_m: NDArray[np.float64]) -> Variables | None:
        """Return the place of `lattice` that is nearest to a point, of those that the other cameras leave free."""
        # Constraints are slow to test, so the coarse lattice is tested only from the point outwards.
        places, positions_m = self.mount.coarse_lattice
        for index in self._with_room_by_distance(positions_m, point_m, others_m):
            if self._is_allowed_at(positions_m[index].tobytes()):
                return np.asarray(places[index])

        places, positions_m = self.lattice
        return next((places[index] for index in self._with_room_by_distance(positions_m, point_m, others_m)), None)

    def _with_room_by_distance(
        self, positions_m: NDArray[np.float64], point_m: NDArray[np.float64], others_m: NDArray[np.float64]
    ) -> Iterator[int]:
        """Yield the indices of the positions that keep their spacing, with the nearest to a point first."""
        with_room = np.flatnonzero(self._spaced(positions_m, others_m))
        distances_m = cdist(positions_m[with_room], [point_m]).ravel()
        yield from with_room[distances_m.argsort(kind="stable")]

    def _has_no_fault(self, position_m: bytes) -> bool:
        return next(self._faults(np.frombuffer(position_m).copy()), None) is None

    def _spaced(self, positions_m: NDArray[np.float64], others_m: NDArray[np.float64]) -> NDArray[np.bool_]:
        return (cdist(positions_m, others_m) >= self._spacing_m).all(axis=1)

    def _position_and_fault(self, place: bytes) -> tuple[NDArray[np.float64], tuple[str, str] | None]:
        position_m = self.mount.position_m(np.frombuffer(place))
        return position_m, next(self._faults(position_m), None)

    def _faults(self, position_m: NDArray[np.float64]) -> Iterator[tuple[str, str]]:
        if not self.mount.seamless and not self.mount.holds(position_m, ROUNDING):
            yield "mount", "is inside the structure, outside `within`, or not at the surface's `offset`"
        if self._camera.look_at is not None and self._camera.has_limits:
            yield from aim_faults(self._camera, CameraPose.looking_at(position_m, self._camera.look_at), ROUNDING)
        yield from self._surroundings.faults(position_m, ROUNDING)
