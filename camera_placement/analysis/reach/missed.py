"""The missed reach of the cell file's people, judged finely enough for an arm whatever the cell's voxels are.

An arm that is thin beside the voxels breaks, by luck, into pieces of less than `analysis.least_volume`. So people get a
fine lattice of their own, on their skin. Only that and the hiding places count as suspects. The rest of a person's
shadow could only shorten the reported distance, and a further camera would take it away again.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from camera_placement.analysis.cases import Case
from camera_placement.analysis.finding import Finding
from camera_placement.analysis.reach.watch import Watch
from camera_placement.cameras.lens import Lens
from camera_placement.config.setup import Setup
from camera_placement.errors import InputError
from camera_placement.model.cell import Cell
from camera_placement.scene.scene import Role, Scene
from camera_placement.scoring.requirements import Requirement
from camera_placement.scoring.simulator import Simulator
from camera_placement.scoring.survey import Survey
from camera_placement.scoring.watched_space import WatchedSpace
from camera_placement.visibility.renderer import Renderer
from camera_placement.visibility.view import Layout

_SPACING_M = 0.02  # A wrist is three times as thick.
_RADII_M = (0.3, 0.9, 2.0)  # of the skin that is tried round a person's nearest point, until enough is noticed
_HIDING_VOXEL_M = 0.05
_STEPS_AT_ONCE = 16
_BY_CORNERS = np.ones((3, 3, 3), bool)


class Miss(NamedTuple):
    """How much nearer than reported a person is, at one of the steps of `Scene.with_denser_steps`."""

    missed_m: float
    step: int


def find_missed_reach(requirement: Requirement, surveys: Mapping[Case, Survey]) -> Finding:
    """Return the worst missed reach in any of the cases. The plan comes first."""
    planned = next(iter(surveys.values()))
    misses = worst_misses(planned.space, list(surveys))
    case = max(misses, key=lambda each: misses[each].missed_m)
    missed_m, step = misses[case]
    people = ", ".join(requirement.cell.scene.names(Role.PERSON))
    return Finding(
        value=missed_m,
        planned_value=next(iter(misses.values())).missed_m,
        case=case,
        sentence=requirement.sentence(missed_m),
        basis=f"tried at {len(planned.steps)} time steps, and only on the cell file's people: {people}",
        time_s=float(planned.times_s[step]) if missed_m else None,
        position_m=planned.true[step].point_m if missed_m else None,
    )


def worst_misses(space: WatchedSpace, cases: Sequence[Case], least_m: float = 0.0) -> dict[Case, Miss]:
    """Return the worst miss of the first case, and of later ones that may be the worst of all.

    No miss is given as less than `least_m`, which saves work.
    """
    cell = space.cell
    gauge = space.gauge()
    scene = cell.scene.prepared(Scene.with_denser_steps)
    near_steps = [step for step in range(scene.time_steps) if gauge.true(step).point_m is not None]
    worst = {cases[0]: Miss(least_m, 0)}
    for first in range(0, len(near_steps), _STEPS_AT_ONCE):
        steps = near_steps[first : first + _STEPS_AT_ONCE]
        layout = Layout(cell.grid, len(steps)).with_empty_cell()
        renderer = Renderer(cell.scene, threads=1).with_motion(scene.at_steps(np.array(steps)))
        draw = partial(renderer.drawn, layout=layout)
        as_planned = {camera: draw((cell.lens(camera.model), camera.pose)) for camera in cases[0].cameras}
        skin_at = cache(partial(_Skin, space))
        for case in cases:
            drawn = [as_planned.get(each) or draw((cell.lens(each.model), each.pose)) for each in case.cameras]
            watch = Watch(space, drawn)
            to_beat_m = worst[case].missed_m if case is cases[0] else max(worst.values()).missed_m
            misses = []
            for index, step in enumerate(steps):
                for radius_m in _RADII_M:
                    missed_m = skin_at(step, radius_m).missed_m(watch, index, layout.first_empty_step + index)
                    if missed_m <= max(to_beat_m, _SPACING_M):
                        break
                misses.append(Miss(missed_m, step))
            miss = _worst_despite_hiding_places(space, case, misses, to_beat_m)
            if miss is not None:
                worst[case] = miss
    return worst


class _Skin:
    """The points of the lattice that are at the people's surface, within a radius of their nearest point."""

    def __init__(self, space: WatchedSpace, step: int, radius_m: float) -> None:
        self._space = space
        self._step = step
        self._surface = space.gauge().moments.surface
        person = space.gauge().true(step)
        self._true_m, nearest_m = person.distance_m, np.array(person.point_m)
        offsets_m = self._surface.people_points_m(step) - nearest_m
        indices = np.rint(offsets_m[np.linalg.norm(offsets_m, axis=1) < radius_m] / _SPACING_M).astype(int)
        corner = indices.min(axis=0) - 1
        on_surface = np.zeros(indices.max(axis=0) + 2 - corner, bool)
        on_surface[tuple((indices - corner).T)] = True

        indices = np.argwhere(ndimage.binary_dilation(on_surface))
        self._shape = on_surface.shape
        self._indices = indices[np.argsort(np.abs(indices + corner).sum(axis=1), kind="stable")]  # near ones first
        self._points_m = (self._indices + corner) * _SPACING_M + nearest_m

    def missed_m(self, watch: Watch, with_people: int, without_people: int) -> float:
        """Return how much farther than the person the nearest large piece of noticed skin is, given the two steps."""
        config = self._space.cell.setup.analysis
        noticed = np.flatnonzero(watch.watches(self._points_m) & ~watch.hides(without_people, self._points_m))
        noticed = noticed[watch.hides(with_people, self._points_m[noticed])]
        places = tuple(self._indices[noticed].T)
        lattice = np.zeros(self._shape, bool)
        lattice[places] = True
        pieces = ndimage.label(lattice, _BY_CORNERS)[0][places]
        is_large = np.bincount(pieces)[pieces] * _SPACING_M**3 >= config.least_volume
        seen = self._surface.gap_to(self._step, self._points_m[noticed[is_large]], config.horizon)
        return max(seen.distance_m - self._true_m, 0.0)


def _worst_despite_hiding_places(space: WatchedSpace, case: Case, misses: list[Miss], to_beat_m: float) -> Miss | None:
    """A monitor reports a hiding place that is nearer than the noticed skin. Return None if no miss is left to beat."""
    cell = space.cell
    small = [miss for miss in misses if miss.missed_m <= 2 * _SPACING_M]  # These are not worth another render.
    large = [miss for miss in misses if miss.missed_m > max(to_beat_m, 2 * _SPACING_M)]
    simulator = cell.scene.prepared(_simulator_of_hiding_places, cell.lenses, cell.setup) if large else None
    if simulator is not None:
        moments = simulator.space.gauge().moments
        sightings = simulator.sightings(case.cameras, [miss.step for miss in large])
        for index, ((missed_m, step), found) in enumerate(zip(list(large), sightings, strict=True)):
            hiding_m = moments[step].voxels.among(found.seen.hiding_places).distance_m
            large[index] = Miss(min(missed_m, hiding_m - space.gauge().true(step).distance_m), step)
    return max((miss for miss in small + large if miss.missed_m > to_beat_m), default=None)


def _simulator_of_hiding_places(scene: Scene, lenses: Mapping[str, Lens], setup: Setup) -> Simulator | None:
    """Return a simulator on voxels of a fixed size: coarse ones find hiding places that are too small for the box."""
    assert setup.volume is not None
    try:
        cell = Cell(replace(scene), lenses, setup).changed(  # A copy of the scene keeps what is prepared for this grid.
            volume={"min": setup.volume.min, "max": setup.volume.max, "voxel_size": _HIDING_VOXEL_M},
            # It takes one more voxel for the centres to span the box.
            analysis={"hiding_size": [side_m + _HIDING_VOXEL_M for side_m in setup.analysis.hiding_size]},
            objective={"sampling": "centre"},
        )
        simulator = Simulator(cell, threads=1, renderer=Renderer(scene, threads=1))
        simulator.space.gauge()
    except InputError:  # The volume is too large for these voxels, or a region too thin. No hiding place then helps.
        return None
    return simulator
