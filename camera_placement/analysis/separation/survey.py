"""Measure a placement's distances at the cell's own time steps and the denser ones."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from camera_placement.model.result import PlacedCamera
from camera_placement.scene.queries.robot_surface import Gap
from camera_placement.scene.scene import Scene
from camera_placement.scoring.separation.gauge import Distances
from camera_placement.scoring.simulator import Simulator
from camera_placement.visibility.overlap import count_bits, count_levels
from camera_placement.visibility.view import Layout, Masks, View

_STEPS_AT_ONCE = 64
_VOXEL_STEPS_AT_ONCE = 64_000_000  # Fewer steps are rendered at once on a fine grid, to bound the memory.


@dataclass
class Survey:
    """What some cameras find at each time step of `Scene.with_denser_steps`, or at the first ones only.

    Attributes:
        cameras: The cameras.
        case: How they differ from the plan, as the end of a sentence. It is None for the plan itself.
        covered_share: The share of the weighted free space that they cover.
        true: The nearest person at each step.
        seen: The nearest suspect.
        empty: The nearest hiding place with nobody in the cell.
        hiding_voxels: How many voxels those hiding places have.
    """

    cameras: Sequence[PlacedCamera]
    case: str | None = None
    covered_share: float = 0.0
    true: list[Gap] = field(default_factory=list)
    seen: list[Gap] = field(default_factory=list)
    empty: list[Gap] = field(default_factory=list)
    hiding_voxels: list[int] = field(default_factory=list)
    _packed_hiding: list[bytes] = field(default_factory=list)

    def distances(self, steps: int | None = None) -> Distances:
        """Return the distances at the first `steps` time steps, or at all."""
        lists = self.true, self.seen, self.empty
        return Distances(*(np.array([gap.distance_m for gap in gaps[:steps]]) for gaps in lists))

    def hiding(self, step: int) -> Masks:
        """Return the hiding places at a time step, with nobody in the cell."""
        return np.frombuffer(zlib.decompress(self._packed_hiding[step]), np.uint16)

    def add_hiding(self, places: Masks) -> None:
        """Keep the hiding places of the next step. They are mostly zeros, and pack to almost nothing."""
        self.hiding_voxels.append(count_bits(places))
        self._packed_hiding.append(zlib.compress(places.tobytes(), 1))


class Surveyor:
    """Surveys placements in one cell.

    Attributes:
        times_s: The time of each step. The cell's own come first.
    """

    def __init__(self, simulator: Simulator) -> None:
        self.simulator = simulator
        self.gauge = simulator.objective.gauge()
        self.times_s = simulator.cell.scene.prepared(Scene.with_denser_steps).times_s
        at_once = int(np.clip(_VOXEL_STEPS_AT_ONCE // simulator.grid.count, 16, _STEPS_AT_ONCE))
        batches = np.split(np.arange(len(self.times_s)), range(at_once, len(self.times_s), at_once))
        self._batches = [(steps.tolist(), simulator.renderer_at(steps)) for steps in batches]

    def survey(self, cameras: Sequence[PlacedCamera], case: str | None = None, lost_steps: int = 0) -> list[Survey]:
        """Survey a placement.

        Args:
            cameras: The placement.
            case: Its `Survey.case`.
            lost_steps: At how many of the first time steps it is also surveyed without each of its cameras.

        Returns:
            Its own survey, and then one for each camera that is lost, if `lost_steps` is not 0.
        """
        surveys = [Survey(cameras, case)]
        for lost in cameras if lost_steps else ():
            surveys.append(Survey([camera for camera in cameras if camera is not lost], f"without '{lost.name}'"))

        for steps, renderer in self._batches:
            layout = replace(self.simulator.layout, time_steps=len(steps)).with_empty_cell()
            views = renderer.views(self.simulator.optics(cameras), layout)
            self._measure(surveys[0], views, layout, steps)
            wanted = [step for step in steps if step < lost_steps]
            losses = [
                partial(self._measure, survey, [*views[:lost], *views[lost + 1 :]], layout, wanted)
                for lost, survey in enumerate(surveys[1:] if wanted else ())
            ]
            renderer.workers.run(losses)
        return surveys

    def _measure(self, survey: Survey, views: Sequence[View], layout: Layout, steps: Sequence[int]) -> None:
        objective = self.simulator.objective
        levels = count_levels(views, layout, objective.highest_overlap)
        survey.covered_share = objective.covered_share(levels)
        for index, step in enumerate(steps):
            empty = self.gauge.empty(levels, layout, index, step)
            survey.true.append(self.gauge.true(step))
            survey.seen.append(self.gauge.seen(levels, layout, index, step).nearest)
            survey.empty.append(empty.nearest)
            survey.add_hiding(empty.hiding_places)
