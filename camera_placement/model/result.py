"""What a run returns. These classes mirror `result.json`, key for key.

Positions are in metres, in the frame of the URDF's root link. The overlap is the number of cameras that must see a
voxel for it to count as seen.
"""

from typing import Literal

from camera_placement.config.validation import Vector
from camera_placement.errors import InputError, unknown
from camera_placement.model.placed_camera import PlacedCamera
from camera_placement.model.proof import Proof
from camera_placement.model.record import Record
from camera_placement.model.separation import Separation, Verdict


class Metrics(Record):
    """A placement's volumes in cubic metres, at the objective's overlap k. They are not weighted.

    With equations 7 to 11 of the paper:

        covered = {voxel : at least k cameras can detect it}
        hull    = {voxel : fewer than k cameras see it free at a time step}

    Attributes:
        volume_m3: The whole volume that is watched.
        covered_m3: The covered part of it. More is better.
        hull_m3: The mean of `hull_m3_by_step`. Less is better.
        hull_m3_by_step: The visual hull at each time step: all space in which a person could be. It includes
            structure and blind space.
    """

    volume_m3: float
    covered_m3: float
    hull_m3: float
    hull_m3_by_step: tuple[float, ...]


class ObjectiveValue(Record):
    """The objective, and what a placement scores on it.

    Attributes:
        kind: The cell file's `objective.kind`.
        overlap: How many cameras must see a voxel.
        value: The score: in metres for `separation`, and otherwise in cubic metres times their weights. Higher is
            better for `coverage`, and lower for the rest.
    """

    kind: str
    overlap: int
    value: float


class Volumes(Record):
    """The two main figures of `Metrics`.

    Attributes:
        covered_m3: The volume that enough cameras can detect.
        hull_m3: The volume of the visual hull, as a mean over the time steps.
    """

    covered_m3: float
    hull_m3: float


class HullSplit(Record):
    """What the mean hull is made of. The four volumes add up to it.

    Attributes:
        structure_m3: The part inside static solids.
        moving_m3: The part inside robots and people.
        blind_m3: Free space that too few cameras can ever see.
        excess_m3: Free space that robots and people hide from the cameras.
    """

    structure_m3: float
    moving_m3: float
    blind_m3: float
    excess_m3: float


class BlindPocket(Record):
    """A connected piece of blind space that can hide a person.

    Attributes:
        volume_m3: Its volume.
        centre: Its centre of mass, in metres. That of a bent pocket may lie outside it.
        min: The lowest corner of the box around it, in metres.
        max: The opposite corner.
    """

    volume_m3: float
    centre: Vector
    min: Vector
    max: Vector


class LostCamera(Volumes):
    """The volumes that remain when one camera fails.

    Attributes:
        name: The camera that is left out.
    """

    name: str


class MountingError(Record):
    """The volumes when every camera is off its pose, in random directions.

    Attributes:
        position_error: How far each camera is moved, in metres.
        angle_error_deg: How far each camera is turned.
        trials: How many such placements were tried.
        mean: The mean over the trials.
        worst: The least covered volume and the largest hull of any trial. They are not bounds.
    """

    position_error: float
    angle_error_deg: float
    trials: int
    mean: Volumes
    worst: Volumes


class DenserSteps(Record):
    """The hull at more time steps than the solver saw. A clearly larger one shows that it saw too few.

    Attributes:
        time_steps: How many steps were simulated.
        hull_m3: The mean hull over them.
        worst_hull_m3: The largest hull at any of them.
    """

    time_steps: int
    hull_m3: float
    worst_hull_m3: float


class Analysis(Record):
    """What someone who signs off a cell asks about a placement.

    Attributes:
        covered_share: The share of the weighted free space that enough cameras can detect, from 0 to 1. Each voxel
            is judged at the overlap of its own region.
        hull_split: What the hull is made of.
        blind_pockets: The blind spaces that can hide a person, largest first.
        camera_lost: The volumes without each camera in turn.
        mounting_error: The volumes when the cameras are mounted inexactly.
        conservative: The volumes when a voxel counts as seen only if all of it is.
        denser_steps: The hull at more time steps than the solver saw.
        separation: How near to the robot a person can be unseen. Only a result of the first release lacks it.
        proof: The bound on how near a body can be hidden, for the cameras as planned. It is None without a moving
            robot, and in results of earlier releases.
        warnings: What in these figures must not be overlooked, such as a hiding place or a fragile placement.
    """

    covered_share: float
    hull_split: HullSplit
    blind_pockets: tuple[BlindPocket, ...]
    camera_lost: tuple[LostCamera, ...]
    mounting_error: MountingError
    conservative: Volumes
    denser_steps: DenserSteps
    separation: Separation | None = None
    proof: Proof | None = None
    warnings: tuple[str, ...] = ()


class SeedValue(Record):
    """The objective's value that one of several runs reached."""

    seed: int
    value: float


class SolverRun(Record):
    """How a search went.

    Attributes:
        name: The solver.
        seed: The seed of its random numbers.
        evaluations: How much of the budget of evaluations was spent. Partial work counts as a fraction.
        seconds: How long the search took.
        stopped_by: `max_evaluations`, `max_seconds`, `cancelled` or `converged`.
        analysis_seconds: How long the analysis took after the search, if there was one.
        history: The evaluations spent and the objective's value, at each improvement.
        runs: The value that each seed reached, if this search is the best of several.
    """

    name: str
    seed: int
    evaluations: float
    seconds: float
    stopped_by: str
    analysis_seconds: float | None = None
    history: tuple[tuple[float, float], ...] = ()
    runs: tuple[SeedValue, ...] | None = None


class ProgramScore(Record):
    """A placement's figures in one of the cell's alternative programs. The others are as in `Score`.

    Attributes:
        name: The program.
    """

    name: str
    objective: ObjectiveValue
    metrics: Metrics
    analysis: Analysis | None = None
    verdict: Verdict | None = None


class Score(Record):
    """A placement with its figures.

    Attributes:
        cameras: Every camera of the placement, fixed ones included.
        objective: What the placement scores on the cell's objective.
        metrics: Its covered volume and its hull.
        analysis: Its hiding places and robustness, or None if the analysis was left out.
        verdict: Whether it meets the cell's requirements. None if there are none, or if there is no analysis.
        programs: The figures in each alternative program, or None if the cell has none. Each figure above is then
            the worst of theirs, and each list by step has the steps of one program after another.
    """

    cameras: tuple[PlacedCamera, ...]
    objective: ObjectiveValue
    metrics: Metrics
    analysis: Analysis | None = None
    verdict: Verdict | None = None
    programs: tuple[ProgramScore, ...] | None = None

    def program(self, name: str) -> "Score":
        """Take one alternative program out of the score, whose own figures are the worst of all programs.

        Args:
            name: The name of one of `programs`. Any other raises InputError.

        Returns:
            The same cameras, with the figures and the verdict of that program alone, in the same units.
        """
        by_name = {program.name: program for program in self.programs or ()}
        if name not in by_name:
            raise InputError(unknown("program", name, by_name))
        return Score(cameras=self.cameras, **{key: value for key, value in by_name[name] if key != "name"})


class Input(Record):
    """A file that a cell was read from.

    Attributes:
        name: Its path from the cell file's folder. What a program supplied is `<urdf_text>` or `<trajectories>`.
        sha256: The digest of its content, as `sha256sum` prints it.
    """

    name: str
    sha256: str


class Violation(Record):
    """A constraint that a camera breaks.

    Attributes:
        camera: The camera's name.
        constraint: The constraint's key in the cell file.
        message: What is wrong, written for the user.
    """

    camera: str
    constraint: str
    message: str


class Result(Score):
    """A `Score` with the record of how it came about: the whole of `result.json`.

    Attributes:
        version: The version of the file format.
        frame: The URDF's root link, in which all poses are given.
        violations: The constraints that an evaluated placement breaks.
        baseline: The score of the manual placement, for comparison, if any camera is free.
        solver: How the search went, or None if the placement was only evaluated.
        software_version: The version of this package that made the result.
        inputs: The files that the cell was read from, the cell file first.
    """

    version: Literal[1] = 1
    frame: str
    violations: tuple[Violation, ...] = ()
    baseline: Score | None = None
    solver: SolverRun | None = None
    software_version: str | None = None
    inputs: tuple[Input, ...] = ()
