"""The surface of a link."""

from collections.abc import Iterator
from functools import cached_property
from itertools import cycle, islice

import numpy as np
from numpy.typing import ArrayLike, NDArray

from camera_placement.config.cameras import BoxConfig
from camera_placement.errors import InputError
from camera_placement.placement.mounts.base import Mount, bounds_of, rounded
from camera_placement.placement.mounts.box import BoxMount
from camera_placement.placement.unit_box import Variables
from camera_placement.scene.queries.structure import Structure

_LANDMARKS = 64
_FACING = 0.3  # the cosine between the way out of the surface and the way to the target


class SurfaceMount(Mount):
    """The points at `offset_m` from a link that are inside nothing.

    Its variables span the box around them, and stand for the nearest. That needs no chart of the mesh, and holds
    for any winding. In a hollow corner, or where another solid abuts, it gives a point that `holds` refuses.
    """

    seamless = False

    def __init__(self, link: str, offset_m: float, within: BoxConfig | None, structure: Structure) -> None:
        self._link = structure.only(link)
        self._offset_m = offset_m
        self._structure = structure

        low_m, high_m = np.array(bounds_of(np.concatenate([part.vertices_in_world_m() for part in self._link.parts])))
        low_m = low_m - offset_m
        high_m = high_m + offset_m
        if within is not None:
            low_m, high_m = np.maximum(low_m, within.min), np.minimum(high_m, within.max)
            if np.any(rounded(low_m) > rounded(high_m)):
                raise InputError(f"within: misses the link '{link}'")
        self.min_m, self.max_m = bounds_of(rounded([low_m, high_m]))
        self._box = BoxMount(self.min_m, self.max_m)
        self.spans_m = self._box.spans_m

    def position_m(self, variables: Variables) -> NDArray[np.float64]:
        foot_m, outwards = self._foot(self._box.position_m(variables))
        return rounded(foot_m + self._offset_m * outwards)

    def nearest(self, position_m: ArrayLike) -> Variables:
        foot_m, outwards = self._foot(np.asarray(position_m, np.float64))
        return self._box.nearest(foot_m + self._offset_m * outwards)

    def holds(self, position_m: NDArray[np.float64], tolerance_m: float) -> bool:
        if not self._box.holds(position_m, tolerance_m):
            return False
        distance_m = np.linalg.norm(position_m - self._link.nearest_m(position_m))
        return bool(abs(distance_m - self._offset_m) <= tolerance_m) and self._structure.solid_at(position_m) is None

    def landmarks(self, target_m: ArrayLike) -> Iterator[Variables]:
        """Places on the side that faces the target: the highest, then each as far as can be from those before."""
        places, positions_m, outwards = self._survey
        towards_m = np.subtract(target_m, positions_m)
        usable = self._usable
        facing = (outwards * towards_m).sum(axis=1) > _FACING * np.linalg.norm(towards_m, axis=1)
        in_order_of_preference = (usable & facing, usable, ~usable)
        kept = next(mask for mask in in_order_of_preference if mask.any())
        return cycle(islice(_spread(places[kept], positions_m[kept]), _LANDMARKS))

    @cached_property
    def coarse_lattice(self) -> tuple[Variables, NDArray[np.float64]]:
        places, positions_m, _ = self._survey
        return places, rounded(positions_m)

    @cached_property
    def _survey(self) -> tuple[Variables, NDArray[np.float64], NDArray[np.float64]]:
        """The places of the coarse lattice, their positions, and the way out of the surface at each."""
        places = self.lattice(1)
        feet_m, outwards = np.array([self._foot(self._box.position_m(place)) for place in places]).swapaxes(0, 1)
        return places, feet_m + self._offset_m * outwards, outwards

    @cached_property
    def _usable(self) -> NDArray[np.bool_]:
        """Which places of the coarse lattice are on the mount. Many of them stand for the same point."""
        _, positions_m, _ = self._survey
        _, firsts, owners = np.unique(rounded(positions_m), axis=0, return_index=True, return_inverse=True)
        return np.array([self.holds(position_m, 1e-8) for position_m in positions_m[firsts]])[owners.ravel()]

    def outline_m(self) -> NDArray[np.float64]:
        return self._box.outline_m()

    def _foot(self, point_m: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The link's nearest point, and the way out from there; no way for a point on the surface itself."""
        foot_m = self._link.nearest_m(point_m)
        away_m = point_m - foot_m if self._link.solid_at(point_m) is None else foot_m - point_m
        return foot_m, away_m / max(float(np.linalg.norm(away_m)), 1e-9)


def _spread(places: Variables, positions_m: NDArray[np.float64]) -> Iterator[Variables]:
    """Yield the highest place, and then each time the one that is farthest from those before."""
    heights_m = positions_m[:, 2]
    off_centre_m = np.linalg.norm(positions_m - positions_m.mean(axis=0), axis=1)
    index = int((heights_m + 1e-3 * off_centre_m).argmax())  # Of equally high ones, the outermost.
    gaps_m = np.full(len(places), np.inf)
    while gaps_m[index] > 0:
        yield places[index]
        gaps_m = np.minimum(gaps_m, np.linalg.norm(positions_m - positions_m[index], axis=1))
        # Height counts for as much as distance, or the second camera would go to the floor.
        index = int(np.where(gaps_m > 0, gaps_m + heights_m, -np.inf).argmax())
