"""The analysis that every result carries, and its verdict."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from camera_placement.analysis.cases import Case, Surveyor, badly_mounted, required_cases, with_one_lost
from camera_placement.analysis.placement_warnings import placement_warnings
from camera_placement.analysis.proving import Proofs
from camera_placement.analysis.reach.unseen import unseen_reach
from camera_placement.analysis.separation import separation_of
from camera_placement.analysis.verdict import verdict_of
from camera_placement.model.result import (
    Analysis,
    DenserSteps,
    HullSplit,
    LostCamera,
    MountingError,
    PlacedCamera,
    Result,
    Score,
    Volumes,
)
from camera_placement.model.separation import Verdict
from camera_placement.proof.prover import Watch
from camera_placement.scene.queries.occupancy import Occupancy
from camera_placement.scene.scene import Scene
from camera_placement.scoring.hiding_places import blind_pockets
from camera_placement.scoring.simulator import Reconstruction, Simulator
from camera_placement.scoring.survey import Survey
from camera_placement.scoring.worst_program import worst_of, worst_verdict

_Score = TypeVar("_Score", bound=Score)


class PlacementAnalyser:
    """Analyses placements in one cell. What does not depend on the placement is worked out once."""

    def __init__(self, simulator: Simulator, watch: Watch = lambda bound_m, target_m: None) -> None:
        """Prepare for a cell. `watch` is called as the work goes on, with a target of 0 outside a proof."""
        self._watch = watch
        self._proofs = Proofs(simulator, watch)
        self.simulator = simulator
        self._cell = simulator.cell
        self._occupancy = simulator.cell.scene.prepared(Occupancy, simulator.grid)

    def verdict(self, cameras: Sequence[PlacedCamera]) -> Verdict | None:
        """Return the verdict alone, or None if the cell has no requirements."""
        if not self._cell.setup.requirements.limits:
            return None
        if self._programs:
            return worst_verdict({name: analyser.verdict(cameras) for name, analyser in self._programs.items()})
        surveys = self._surveyor.survey(required_cases(self._cell, Case(tuple(cameras))))
        return verdict_of(self._cell, surveys, self._proofs)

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

        cell = self._cell
        plan = Case(score.cameras)
        lost = with_one_lost(plan)
        required = required_cases(cell, plan)
        surveys = self._surveyor.survey([plan, *lost, *required])
        planned = surveys[plan]
        without = {camera.name: surveys[case] for camera, case in zip(plan.cameras, lost, strict=True)}
        # A trial that no requirement asks about needs only its volumes, which are quick.
        trials = [(surveys.get(off) or self.simulator.survey(off.cameras)).volumes for off in badly_mounted(cell, plan)]

        analysis = Analysis(
            covered_share=planned.covered_share,
            hull_split=self._split(self.simulator.reconstruct(plan.cameras)),
            blind_pockets=blind_pockets(planned.blind, cell.grid, cell.setup.analysis.hiding_size),
            camera_lost=tuple(LostCamera(name=name, **dict(survey.volumes)) for name, survey in without.items()),
            mounting_error=self._mounting_error(trials),
            conservative=self._conservative(plan.cameras),
            denser_steps=self._denser_steps(planned),
            separation=separation_of(planned, without, unseen_reach(self.simulator, plan.cameras)),
            proof=self._proofs.of(plan.cameras),
        )
        verdict = verdict_of(cell, {case: surveys[case] for case in required}, self._proofs)
        warnings = placement_warnings(cell, plan.cameras, analysis, verdict, ~planned.blind)
        analysis = analysis.model_copy(update={"warnings": warnings})
        return score.model_copy(update={"analysis": analysis, "verdict": verdict})

    @cached_property
    def _programs(self) -> dict[str, "PlacementAnalyser"]:
        return {name: PlacementAnalyser(simulator, self._watch) for name, simulator in self.simulator.programs.items()}

    @cached_property
    def _surveyor(self) -> Surveyor:
        return Surveyor(self.simulator, partial(self._watch, 0, 0))

    def _mounting_error(self, trials: Sequence[Volumes]) -> MountingError:
        config = self._cell.setup.analysis
        covered_m3, hull_m3 = np.transpose([(trial.covered_m3, trial.hull_m3) for trial in trials])
        return MountingError(
            position_error=config.position_error,
            angle_error_deg=config.angle_error_deg,
            trials=config.trials,
            mean=Volumes(covered_m3=covered_m3.mean(), hull_m3=hull_m3.mean()),
            worst=Volumes(covered_m3=covered_m3.min(), hull_m3=hull_m3.max()),
        )

    def _conservative(self, cameras: Sequence[PlacedCamera]) -> Volumes:
        simulator = self.simulator
        layout = replace(simulator.layout, conservative=True)
        return Survey(simulator.space, simulator.renderer.views(simulator.optics(cameras), layout), layout).volumes

    def _denser_steps(self, planned: Survey) -> DenserSteps:
        indices = self._cell.scene.prepared(Scene.denser_indices)
        hulls_m3 = np.take(planned.hull_voxels, indices) * self._cell.grid.voxel_m3
        return DenserSteps(time_steps=len(hulls_m3), hull_m3=hulls_m3.mean(), worst_hull_m3=hulls_m3.max())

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
