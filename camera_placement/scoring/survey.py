"""What some cameras find in the watched space. The search, the tables and the verdict all read surveys."""

import zlib
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from camera_placement.model.result import Volumes
from camera_placement.scene.queries.robot_surface import Gap
from camera_placement.scene.scene import Scene
from camera_placement.scoring.separation.gauge import Sighting
from camera_placement.scoring.watched_space import Steps, WatchedSpace
from camera_placement.visibility.overlap import count_bits, count_identical, count_levels
from camera_placement.visibility.view import Layout, Masks, View

_Value = TypeVar("_Value")

# What a survey keeps when its views are dropped: once, and for each step.
_KEPT = ("covered_voxels", "covered_share", "uncovered")
_KEPT_BY_STEP = ("hull_voxels", "true", "seen", "empty", "hiding_voxels", "_packed_hiding")


class _lazy(Generic[_Value]):
    """A `cached_property` without the lock that, up to Python 3.11, makes the surveys of all threads take turns."""

    def __init__(self, measure: Callable[[Any], _Value]) -> None:
        self._measure = measure

    def __get__(self, survey: Any, owner: type) -> _Value:
        value = survey.__dict__[self._measure.__name__] = self._measure(survey)
        return value


class Survey:
    """The figures of some cameras at some time steps. Each is measured when it is first asked for.

    Lists and arrays have one entry for each of `steps`. Distances and hiding places need views `with_empty_cell`.

    Attributes:
        views: One view for each camera.
        models: The model of each camera, if a term needs them.
        layout: The layout of the views.
        steps: The time steps that they show.
    """

    def __init__(
        self,
        space: WatchedSpace,
        views: Sequence[View],
        layout: Layout | None = None,
        first_step: int = 0,
        models: Sequence[str] = (),
    ) -> None:
        """Survey the views of a search or, given their `layout`, views of the steps from `first_step` on."""
        self.space = space
        self.views = views
        self.models = models
        self.layout = layout or space.layout
        self.steps: Steps = space.steps if layout is None else first_step + np.arange(layout.scene_steps)

    @_lazy
    def levels(self) -> list[View]:
        """What at least 1, 2, ... of the cameras see, up to the highest overlap."""
        return count_levels(self.views, self.layout, self.space.highest_overlap)

    @_lazy
    def covered_voxels(self) -> int:
        """How many voxels are covered, at the objective's overlap."""
        return count_bits(self.levels[self.space.config.overlap - 1].detectable)

    @_lazy
    def hull_voxels(self) -> list[int]:
        """How many voxels the hull has, at the objective's overlap."""
        identical = count_identical(self.levels[self.space.config.overlap - 1], len(self.steps))
        return list((self.space.grid.count - identical).tolist())

    @_lazy
    def covered_share(self) -> float:
        """The share of the weighted free space that is not blind."""
        return self.space.covered_share(self.levels)

    @_lazy
    def uncovered(self) -> Masks:
        """The voxels that have a weight, and are detectable by fewer cameras than their own overlap."""
        return self.space.uncovered(self.levels)

    @property
    def blind(self) -> NDArray[np.bool_]:
        """Those of them that are not inside structure, indexed [x, y, z]."""
        return self.layout.voxels(self.uncovered) & ~self.space.solid

    @property
    def volumes(self) -> Volumes:
        """The covered volume, and the mean hull at the cell's own steps, with which the survey must begin."""
        grid = self.space.grid
        own_steps = self.space.cell.scene.time_steps
        return Volumes(
            covered_m3=grid.volume_m3 * self.covered_voxels / grid.count,
            hull_m3=grid.volume_m3 * sum(self.hull_voxels[:own_steps]) / (grid.count * own_steps),
        )

    @property
    def times_s(self) -> NDArray[np.float64]:
        """The time of each step."""
        return self.space.cell.scene.prepared(Scene.with_denser_steps).times_s[self.steps]

    @_lazy
    def true(self) -> list[Gap]:
        """The nearest person."""
        return [self.space.gauge().true(step) for step in self.steps.tolist()]

    @_lazy
    def seen(self) -> list[Gap]:
        """The nearest suspect, which is what a monitor would report."""
        gauge = self.space.gauge()
        return [gauge.seen(self.levels, self.layout, *at).nearest for at in enumerate(self.steps.tolist())]

    @_lazy
    def empty(self) -> list[Gap]:
        """The nearest hiding place, with nobody in the cell."""
        return [sighting.nearest for sighting in self._without_people]

    @property
    def errors_m(self) -> NDArray[np.float64]:
        """How far off the reported distance is: |seen - true|."""
        return np.abs(distances_m(self.seen) - distances_m(self.true))

    @property
    def missed_m(self) -> NDArray[np.float64]:
        """How much nearer a person is than reported: max(seen - true, 0)."""
        return np.maximum(distances_m(self.seen) - distances_m(self.true), 0)

    @_lazy
    def hiding_voxels(self) -> list[int]:
        """How many voxels the hiding places have, with nobody in the cell."""
        return [count_bits(sighting.hiding_places) for sighting in self._without_people]

    def hiding(self, index: int) -> Masks:
        """Return those voxels at one of `steps`, by its place in them."""
        if "_packed_hiding" in vars(self):
            return np.frombuffer(zlib.decompress(self._packed_hiding[index]), np.uint16)
        return self._without_people[index].hiding_places

    def finish(self) -> "Survey":
        """Measure everything, and drop the views to save memory. Return the survey."""
        for name in _KEPT + _KEPT_BY_STEP:
            getattr(self, name)
        self.views = ()
        del self.levels, self._without_people
        return self

    def extend(self, later: "Survey") -> None:
        """Add the steps of another survey of the same cameras. Both must be finished."""
        self.steps = np.append(self.steps, later.steps)
        for name in _KEPT_BY_STEP:
            getattr(self, name).extend(getattr(later, name))

    @_lazy
    def _without_people(self) -> list[Sighting]:
        gauge = self.space.gauge()
        return [gauge.empty(self.levels, self.layout, *at) for at in enumerate(self.steps.tolist())]

    @_lazy
    def _packed_hiding(self) -> list[bytes]:
        # Hiding places are mostly zeros, and pack to almost nothing.
        return [zlib.compress(sighting.hiding_places.tobytes(), 1) for sighting in self._without_people]


def distances_m(gaps: Sequence[Gap]) -> NDArray[np.float64]:
    """Return the distance of each gap."""
    return np.array([gap.distance_m for gap in gaps])
