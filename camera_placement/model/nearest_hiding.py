"""The one "nearest hiding place" that people are shown."""

from typing import NamedTuple

from camera_placement.model.figures import HIDING_DISTANCE, written
from camera_placement.model.proof import Witness
from camera_placement.model.result import Analysis
from camera_placement.model.separation import Verdict


class NearestHiding(NamedTuple):
    """The verdict's bound if `min_hiding_distance` is judged, and else that of the cameras as planned.

    Attributes:
        distance_m: The bound.
        horizon_m: Where it ends.
        witness: The nearest hidden body that was found.
        proved: As in the check, or else in the proof.
        passed: Whether the check passed, or None if there is no check.
        why_not_proved: The reason, unless the check's message gives it.
    """

    distance_m: float
    horizon_m: float
    witness: Witness | None
    proved: bool
    passed: bool | None = None
    why_not_proved: str | None = None

    @property
    def is_far_enough(self) -> bool:
        """Whether the bound meets its limit or, if it has none, reaches the horizon."""
        return self.distance_m >= self.horizon_m if self.passed is None else self.passed

    @property
    def sentence(self) -> str:
        """What the bound means, without a capital or a full stop."""
        bound = HIDING_DISTANCE.text(self.distance_m) if self.distance_m < self.horizon_m else f"{self.horizon_m:g} m"
        if self.proved and self.is_far_enough:
            return f"nobody can hide within {bound} of the robot"
        if self.proved:
            return f"a person can hide {bound} from the robot"

        reason = "" if self.why_not_proved is None else f", as {self.why_not_proved}"
        found = "no hidden body was found"
        if self.witness is not None:
            found = f"the nearest hidden body found is {HIDING_DISTANCE.text(self.witness.distance_m)} from the robot"
        return f"the nearest hiding place is not proved{reason}: the bound is {bound}, and {found}"

    @property
    def whereabouts(self) -> str:
        """Where and when the witness is hidden, and the fault that it needs. It is empty if there is none."""
        witness = self.witness
        if witness is None:
            return ""
        words = [f"at {written(witness.centre)}"]
        if witness.time_s is not None:
            words.append(f"at {witness.time_s:.3g} s")
        if witness.program is not None:
            words.append(f"in program '{witness.program}'")
        if witness.fault is not None:
            words.append(witness.fault)
        if witness.time_s is None:
            words.append(f"with the joints at {self.joints}")
        return ", ".join(words)

    @property
    def joints(self) -> str:
        """The positions of the joints while the witness is hidden."""
        positions = {} if self.witness is None else self.witness.joint_positions
        return ", ".join(f"{name} = {position:.3f}" for name, position in positions.items())


def nearest_hiding(analysis: Analysis | None, verdict: Verdict | None) -> NearestHiding | None:
    """Return what to show of a placement, or None if it has no proof."""
    if analysis is None or analysis.proof is None or analysis.separation is None:
        return None
    proof = analysis.proof
    horizon_m = analysis.separation.horizon_m
    for check in verdict.checks if verdict else ():
        if check.name == "min_hiding_distance" and check.value is not None:
            return NearestHiding(check.value, horizon_m, check.witness, check.proved, check.passed)
    return NearestHiding(proof.nearest_hiding_m, horizon_m, proof.witness, proof.proved, None, proof.why_not_proved)
