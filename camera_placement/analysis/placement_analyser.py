"""The analysis that every result carries, and its verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from camera_placement.analysis import robustness
from camera_placement.analysis.placement_warnings import placement_warnings
from camera_placement.analysis.pockets import blind_pockets
from camera_placement.analysis.separation.summary import separation_of
from camera_placement.analysis.separation.survey import Survey, Surveyor
from camera_placement.analysis.separation.verdict import verdict_of
from camera_placement.model.result import Analysis, HullSplit, PlacedCamera, Result, Score
from camera_placement.model.separation import Verdict
from camera_placement.model.worst_program import worst_of, worst_verdict
from camera_placement.scene.queries.occupancy import Occupancy
from camera_placement.scoring.simulator import Reconstruction, Simulator
from camera_placement.visibility.overlap import count_cameras
from camera_placement.visibility.renderer import Renderer

_Score = TypeVar("_Score", bound=Score)


@dataclass(frozen=True, eq=False)
class Visibility:
    """Free space as one placement sees it. The arrays are indexed [x, y, z].

    Attributes:
        cameras: How many cameras can detect each voxel.
        solid: The voxels inside structure.
        blind: Those that are free, have a weight, and are detectable by fewer cameras than their overlap.
        covered_share: The share of the weighted free space that is not blind.
    """

    cameras: NDArray[np.uint8]
    solid: NDArray[np.bool_]
    blind: NDArray[np.bool_]
    covered_share: float


class PlacementAnalyser:
    """Analyses placements in one cell. What does not depend on the placement is worked out once."""

    def __init__(self, simulator: Simulator) -> None:
        self.simulator = simulator
        self._occupancy = simulator.cell.scene.prepared(Occupancy, simulator.grid)
        self._requirements = simulator.cell.setup.requirements

    def visibility(self, cameras: Sequence[PlacedCamera]) -> Visibility:
        """Return what is solid and what is blind. This much is quick."""
        return self._visibility(self.simulator.camera_counts(cameras))

    def verdict(self, cameras: Sequence[PlacedCamera]) -> Verdict | None:
        """Return the verdict alone, or None if the cell has no requirements."""
        if not self._requirements.limits:
            return None
        if self._programs:
            return worst_verdict({name: analyser.verdict(cameras) for name, analyser in self._programs.items()})
        lost_steps = len(self._surveyor.times_s) * self._requirements.cameras_lost
        return self._verdict(self._surveyor.survey(cameras, lost_steps=lost_steps))

    def with_analysis(self, result: Result) -> Result:
        """Return a result with the analysis and the verdict of its placement, and of its baseline."""
        result = self.analysed(result)
        baseline = result.baseline
        if baseline is not None and baseline.cameras == result.cameras:
            baseline = _judged_like(baseline, result)
        elif baseline is not None:
            baseline = self.analysed(baseline)
        return result.model_copy(update={"baseline": baseline})

    def analysed(self, score: _Score) -> _Score:
        """Return a score with the analysis and the verdict of its placement."""
        if self._programs:
            scores = {name: analyser.analysed(score.program(name)) for name, analyser in self._programs.items()}
            return _judged_like(score, worst_of(scores))

        simulator = self.simulator
        cell = simulator.cell
        cameras = score.cameras
        views = simulator.views(cameras)
        seen = self._visibility(count_cameras(views, simulator.layout))
        lost_steps = len(self._surveyor.times_s) if self._requirements.cameras_lost else cell.scene.time_steps
        planned, *losses = self._surveyor.survey(cameras, lost_steps=lost_steps)

        analysis = Analysis(
            covered_share=seen.covered_share,
            hull_split=self._split(simulator.combine(views)),
            blind_pockets=blind_pockets(seen.blind, simulator.grid, cell.setup.analysis.hiding_size),
            camera_lost=robustness.camera_losses(simulator, cameras, views),
            mounting_error=robustness.mounting_error(simulator, cameras),
            conservative=robustness.conservative_volumes(simulator, cameras),
            denser_steps=robustness.denser_steps(simulator, cameras, self._denser_renderers),
            separation=separation_of(self._surveyor, planned, losses),
        )
        warnings = placement_warnings(cell, cameras, analysis, ~seen.blind)
        analysis = analysis.model_copy(update={"warnings": warnings})
        return score.model_copy(update={"analysis": analysis, "verdict": self._verdict([planned, *losses])})

    def _verdict(self, surveys: Sequence[Survey]) -> Verdict | None:
        """Judge the survey of the plan, and those without each camera and with mounting errors if they count."""
        if not self._requirements.limits:
            return None
        cases = list(surveys if self._requirements.cameras_lost else surveys[:1])
        if self._requirements.mounting_error:
            for trial, moved in enumerate(robustness.badly_mounted(self.simulator.cell, surveys[0].cameras), start=1):
                cases += self._surveyor.survey(moved, f"with the mounting error of trial {trial}")
        return verdict_of(self._surveyor, cases)

    def _visibility(self, counts: NDArray[np.uint8]) -> Visibility:
        solid = self._occupancy.structure
        importance = self.simulator.objective.importance
        blind = (counts < importance.overlaps) & ~solid & (importance.weights > 0)
        free_weight = importance.weights.sum(where=~solid, dtype=float)
        blind_weight = importance.weights.sum(where=blind, dtype=float)
        return Visibility(counts, solid, blind, float(1 - blind_weight / free_weight) if free_weight else 1.0)

    @cached_property
    def _programs(self) -> dict[str, "PlacementAnalyser"]:
        return {name: PlacementAnalyser(simulator) for name, simulator in self.simulator.programs.items()}

    @cached_property
    def _surveyor(self) -> Surveyor:
        return Surveyor(self.simulator)

    @cached_property
    def _denser_renderers(self) -> list[Renderer]:
        return robustness.denser_renderers(self.simulator)

    def _split(self, reconstruction: Reconstruction) -> HullSplit:
        """Each voxel of the hull goes to the first that fits: structure, robot or person, blind, excess."""
        solid = self._occupancy.structure
        covered = reconstruction.covered()
        covered_solid = np.nonzero(solid & covered)
        blind = ~covered & ~solid

        # The voxels in structure, in robots and people, and in blind space: first as they are with nothing moving.
        counts = np.array([np.count_nonzero(solid & ~covered), 0, np.count_nonzero(blind)], float)
        for step, moving in enumerate(self._occupancy.moving):
            shadowed_solid = reconstruction.hull_at(step, covered_solid).sum()
            filled = (reconstruction.hull_at(step, moving) & ~solid[moving]).sum()
            counts += np.array([shadowed_solid, filled, -blind[moving].sum()]) / len(self._occupancy.moving)

        structure_m3, moving_m3, blind_m3 = (counts * self.simulator.grid.voxel_m3).tolist()
        excess_m3 = max(reconstruction.metrics().hull_m3 - structure_m3 - moving_m3 - blind_m3, 0.0)
        return HullSplit(structure_m3=structure_m3, moving_m3=moving_m3, blind_m3=blind_m3, excess_m3=excess_m3)


def _judged_like(score: _Score, judged: Score) -> _Score:
    """Return a score with the analysis and the verdict of another score of the same placement."""
    return score.model_copy(update={key: getattr(judged, key) for key in ("analysis", "verdict", "programs")})
