"""Make `analysis.proof`, and judge `min_hiding_distance` by the bound."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from camera_placement.analysis.cases import Case
from camera_placement.analysis.finding import Finding
from camera_placement.model.figures import HIDING_DISTANCE
from camera_placement.model.proof import Proof
from camera_placement.model.result import PlacedCamera
from camera_placement.proof.assumptions import assumptions_of
from camera_placement.proof.hunter import TOLERANCE_M
from camera_placement.proof.prover import Bound, Prover, Watch
from camera_placement.scene.scene import Role
from camera_placement.scoring.requirements import Requirement
from camera_placement.scoring.simulator import Simulator
from camera_placement.scoring.survey import Survey

_USUAL_LIMIT_M = 1.0  # for `hidden_thickness_m`, in a cell that has none


class Proofs:
    """The proofs of placements in a cell of one program."""

    def __init__(self, simulator: Simulator, watch: Watch) -> None:
        self._simulator = simulator
        self._cell = simulator.cell
        self._watch = watch
        self._planned: dict[Sequence[PlacedCamera], Bound] = {}

    def of(self, cameras: tuple[PlacedCamera, ...]) -> Proof | None:
        """Return the proof of a placement as planned, or None if no robot moves."""
        if not self._cell.scene.names(Role.ROBOT):
            return None
        bound = self._as_planned(cameras)
        within_m = self._cell.setup.requirements.min_hiding_distance or min(
            _USUAL_LIMIT_M, self._cell.setup.analysis.horizon
        )
        why_not = bound.why_only_tried or (
            None if bound.is_tight else "the work ran out before the bound and a witness met"
        )
        return Proof(
            nearest_hiding_m=bound.nearest_m,
            witness=bound.witness,
            proved=why_not is None,
            why_not_proved=why_not,
            hidden_thickness_m=self._prover.hidden_thickness_m(cameras, bound, within_m, self._watch),
            within_m=within_m,
            assumptions=self._assumptions,
        )

    def find(self, requirement: Requirement, surveys: Mapping[Case, Survey]) -> Finding:
        """Return the bound under the faults that the cell requires. The surveys give only the plan's cameras."""
        config = self._cell.setup.requirements
        cameras = next(iter(surveys)).cameras
        planned = bound = self._as_planned(cameras)
        if (config.cameras_lost or config.mounting_error) and planned.nearest_m > 0:
            faulty = self._prover.bound(
                cameras,
                self._watch,
                one_is_lost=bool(config.cameras_lost),
                may_be_off=config.mounting_error,
                known=planned.witness,
            )
            # No fault can help. If the plan's own bound is the lower, that is within the tolerance.
            bound = faulty if faulty.nearest_m < planned.nearest_m or not faulty.is_tight else planned
            bound = bound._replace(nearest_m=min(faulty.nearest_m, planned.nearest_m))

        witness = bound.witness
        passes = bound.nearest_m >= requirement.limit
        can_hide = bound.is_tight and not passes
        distance = (
            HIDING_DISTANCE.text(bound.nearest_m)
            if bound.nearest_m < self._cell.setup.analysis.horizon
            else f"{bound.nearest_m:g} m"
        )
        return Finding(
            value=bound.nearest_m,
            planned_value=planned.nearest_m,
            case=Case(cameras) if witness is None else Case(witness.cameras, witness.fault),
            sentence=f"a person can hide {distance} from the robot"
            if can_hide
            else f"nobody can hide within {distance} of the robot",
            basis=_basis(bound, passes),
            time_s=None if witness is None else witness.time_s,
            position_m=None if witness is None else witness.centre,
            proved=bound.why_only_tried is None and (passes or bound.is_tight),
            witness=witness,
            assumptions=self._assumptions,
        )

    def _as_planned(self, cameras: tuple[PlacedCamera, ...]) -> Bound:
        if cameras not in self._planned:
            self._planned[cameras] = self._prover.bound(cameras, self._watch)
        return self._planned[cameras]

    @cached_property
    def _prover(self) -> Prover:
        return Prover(self._cell, self._simulator.renderer)

    @cached_property
    def _assumptions(self) -> tuple[str, ...]:
        return tuple(assumptions_of(self._cell))


def _basis(bound: Bound, passes: bool) -> str:
    witness = bound.witness
    if bound.why_only_tried is not None:
        basis = f"only tried, as {bound.why_only_tried}"
        if witness is not None and witness.time_s is None:
            basis += "; the pose is " + ", ".join(
                f"{name} = {value:.3f}" for name, value in witness.joint_positions.items()
            )
        return basis
    if bound.is_tight:
        return "proved for every instant" + ("" if witness is None else f", to within {100 * TOLERANCE_M:g} cm")

    found = (
        "no hidden body was found"
        if witness is None
        else f"the nearest hidden body found is {HIDING_DISTANCE.text(witness.distance_m)} away"
    )
    return (
        f"proved for every instant, and it may be more: {found}"
        if passes
        else f"not proved, as the work ran out: {found}"
    )
