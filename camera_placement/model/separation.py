"""`analysis.separation` and `verdict` of `result.json`, key for key. docs/verdict.md has the definitions.

Distances are in metres from the robots' surface, and end at the horizon. Without a moving robot they are None.
"""

from camera_placement.config.validation import Vector
from camera_placement.model.proof import Witness
from camera_placement.model.record import Record, RecordWithNulls


class SeparationFigures(RecordWithNulls):
    """The three figures that sum up a separation over some time steps.

    Attributes:
        error_m: The mean of |seen - true|. It costs output.
        missed_reach_m: The largest of seen - true, and at least 0. It costs safety.
        nearest_hiding_m: The least distance of a place that can hide a person, with nobody in the cell.
    """

    error_m: float | None = None
    missed_reach_m: float | None = None
    nearest_hiding_m: float | None = None


class DenserSeparation(SeparationFigures):
    """The figures at the cell's own time steps and the denser ones together, which the verdict goes by.

    Attributes:
        time_steps: How many steps that is.
        hiding_m3: The largest volume of the hiding places at any of them. Results of earlier releases lack it.
    """

    time_steps: int
    hiding_m3: float | None = None


class SeparationWithout(SeparationFigures):
    """The figures when one camera fails, at the cell's own time steps.

    Attributes:
        name: The camera that is left out.
        hiding_m3: The largest volume of the hiding places at any step.
        denser_steps: The same at the denser steps too, which the verdict goes by. Results of earlier releases lack it.
    """

    name: str
    hiding_m3: float
    denser_steps: DenserSeparation | None = None


class HidingPlace(RecordWithNulls):
    """A connected part of the space that can hide a person at some time, with nobody in the cell.

    Attributes:
        volume_m3: Its largest volume at any one time.
        centre: The centre of all that it ever takes in. That of a bent place may lie outside it.
        min: The lowest corner of the box around that.
        max: The opposite corner.
        first_s: When it first exists.
        last_s: When it last exists.
        share_of_steps: At how many of the time steps it exists, from 0 to 1.
        distance_m: How near to the robots it comes.
        nearest_at_s: When that is.
        program: The program in which it exists, in a list that holds those of several.
    """

    volume_m3: float
    centre: Vector
    min: Vector
    max: Vector
    first_s: float
    last_s: float
    share_of_steps: float
    distance_m: float | None = None
    nearest_at_s: float | None = None
    program: str | None = None


class MissedReach(Record):
    """The moment at which a person is nearer than reported by the most, at any of the denser steps too.

    Attributes:
        time_s: When it is.
        position: The person's nearest point to the robots.
        true_m: The distance of that point.
        seen_m: The distance that the cameras report.
        program: The program in which it happens, if it is the worst of several.
    """

    time_s: float
    position: Vector
    true_m: float
    seen_m: float
    program: str | None = None

    @property
    def missed_m(self) -> float:
        """How much nearer the person is than reported."""
        return self.seen_m - self.true_m


class SuspectLine(Record):
    """The shortest line from the robots to a suspect, at a step that has one within the horizon.

    Attributes:
        step: The time step, from 0.
        robot: Its end on the robots' surface.
        suspect: Its end at the suspect's centre.
    """

    step: int
    robot: Vector
    suspect: Vector


class SpeedShares(Record):
    """The mean share of its programmed speed that the robot may use, from 0 to 1.

    Attributes:
        ideal: With a sensor that reports the true distance.
        seen: With these cameras.
        empty: With these cameras, and nobody in the cell.
    """

    ideal: float
    seen: float
    empty: float


class Separation(SeparationFigures):
    """How near to the robot a person can be unseen. Figures and lists are at the cell's own time steps.

    Attributes:
        no_distance_reason: Why the distances are None and their lists empty, if they are.
        horizon_m: The distance at which all measuring ends.
        true_m_by_step: The distance to the nearest person.
        seen_m_by_step: The distance to the nearest suspect, which is what a monitor would report.
        empty_m_by_step: The distance to the nearest hiding place, with nobody in the cell.
        hiding_m3_by_step: The volume of those hiding places.
        suspect_lines: Where `seen_m_by_step` is measured.
        hiding_places: Every hiding place at the own and the denser steps, the nearest first.
        worst_missed_reach: The worst missed reach at those steps, or None if there is none.
        unseen_reach_m: The most that anybody's arm was found to get nearer than the cameras report, at those steps.
            It is a trial, and no bound. Results of earlier releases lack it.
        worst_unseen_reach: When that is and where the hand is, or None if no arm was found to hide.
        denser_steps: The three figures at those steps.
        camera_lost: The three figures without each camera in turn.
        speed_shares: What the distances do to the robot's speed. It needs `analysis.stopping` and a trajectory.
    """

    no_distance_reason: str | None = None
    horizon_m: float
    true_m_by_step: tuple[float, ...] = ()
    seen_m_by_step: tuple[float, ...] = ()
    empty_m_by_step: tuple[float, ...] = ()
    hiding_m3_by_step: tuple[float, ...]
    suspect_lines: tuple[SuspectLine, ...] = ()
    hiding_places: tuple[HidingPlace, ...] = ()
    worst_missed_reach: MissedReach | None = None
    unseen_reach_m: float | None = None
    worst_unseen_reach: MissedReach | None = None
    denser_steps: DenserSeparation
    camera_lost: tuple[SeparationWithout, ...] = ()
    speed_shares: SpeedShares | None = None


class Check(RecordWithNulls):
    """One requirement, judged in the worst of the cases that it must hold in.

    Attributes:
        name: Its key in the cell file.
        limit: Its limit.
        value: The worst figure, or None if the cell cannot show it. The check then fails.
        passed: Whether the figure meets the limit.
        proved: Whether the figure is a bound. If not, it is only the worst that was tried, and `message` says on what.
        worst_case: Which camera was lost, or which mounting error was tried, for that figure. None is the plan.
        time_s: When the figure is at its worst, if it has a time.
        position: Where, if it has a place.
        witness: For `min_hiding_distance`, a body that is hidden in the worst case, if one is within the horizon.
        message: All this in a sentence.
        advice: What would help, if the check failed.
    """

    name: str
    limit: float
    value: float | None = None
    passed: bool
    proved: bool = False
    worst_case: str | None = None
    time_s: float | None = None
    position: Vector | None = None
    witness: Witness | None = None
    message: str = ""
    advice: tuple[str, ...] = ()


class Verdict(Record):
    """Whether a placement meets the cell's requirements. It is a planning aid, and certifies nothing.

    Attributes:
        passed: Whether every check passed.
        checks: One for each limit.
        assumptions: What the proof of `min_hiding_distance` takes for granted, each as a sentence.
    """

    passed: bool
    checks: tuple[Check, ...]
    assumptions: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        """The verdict in a line."""
        failed = sum(not check.passed for check in self.checks)
        if failed:
            return f"FAIL: {failed} of {len(self.checks)} requirement(s) not met"
        return f"PASS: all {len(self.checks)} requirement(s) met"
