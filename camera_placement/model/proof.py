"""`analysis.proof` of `result.json`, key for key. docs/verdict.md says what is claimed. Lengths are in metres."""

from camera_placement.config.validation import Vector
from camera_placement.model.placed_camera import PlacedCamera
from camera_placement.model.record import RecordWithNulls


class Witness(RecordWithNulls):
    """A body that is really hidden: every point within `radius_m` of the line between its two `ends`.

    Attributes:
        time_s: When it is hidden, or None if the robots take random poses and nothing has a clock.
        ends: The ends of its axis.
        radius_m: Half its thickness. It may be up to 4 cm thinner and shorter than the stated body.
        distance_m: Its distance from the robots, through the air.
        robot: The robots' nearest point to it.
        joint_positions: The position of each joint that moves, in radians or metres.
        cameras: The cameras that work, where they are when it is hidden.
        fault: The lost camera or the mounting error that it needs, as the end of a sentence, or None.
        program: The program in which it is hidden, if it is the nearest of several.
    """

    time_s: float | None = None
    ends: tuple[Vector, Vector]
    radius_m: float
    distance_m: float
    robot: Vector
    joint_positions: dict[str, float]
    cameras: tuple[PlacedCamera, ...]
    fault: str | None = None
    program: str | None = None

    @property
    def centre(self) -> Vector:
        """The middle of its axis."""
        x, y, z = ((one + other) / 2 for one, other in zip(*self.ends, strict=True))
        return x, y, z


class Proof(RecordWithNulls):
    """How near to the robots a body can be hidden from the cameras as planned, at any instant.

    Attributes:
        nearest_hiding_m: No body can be hidden nearer than this. It ends at `analysis.horizon`.
        witness: The nearest hidden body that was found, or None if there is none within the horizon.
        proved: Whether the bound holds at every instant, and either reaches the horizon or is within 5 cm of its
            witness. If not, `why_not_proved` says why.
        why_not_proved: The reason, or None.
        hidden_thickness_m: No body of the same length that is thicker than this can hide within `within_m`.
        within_m: The cell's `min_hiding_distance`, or 1 m if it has none.
        assumptions: What the claim takes for granted, each as a sentence.
    """

    nearest_hiding_m: float
    witness: Witness | None = None
    proved: bool
    why_not_proved: str | None = None
    hidden_thickness_m: float
    within_m: float
    assumptions: tuple[str, ...] = ()
