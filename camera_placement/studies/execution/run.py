"""One independent search: where it begins, how its scene travels, and digests of all that its outcome depends on."""

import hashlib
import pickle
import secrets
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import cloudpickle
import numpy as np
from pydantic import BaseModel, ConfigDict

from camera_placement.analysis.placement_analyser import PlacementAnalyser
from camera_placement.analysis.watching import CancelledError, watch_of
from camera_placement.cameras.sensor import DepthSegmentation
from camera_placement.config.setup import Setup
from camera_placement.errors import InputError, blame_memory
from camera_placement.model.cell import Cell
from camera_placement.model.result import PlacedCamera, Result
from camera_placement.placement.search_space import SearchSpace
from camera_placement.scene.motion import Motion
from camera_placement.scene.scene import Scene
from camera_placement.scoring.memory import check_memory
from camera_placement.scoring.simulator import Simulator
from camera_placement.scoring.survey import Survey
from camera_placement.scoring.terms import figure_of
from camera_placement.solvers.optimisation import optimise
from camera_placement.version import source_digest


@dataclass(frozen=True)
class Neighbour:
    """A placement at which a search can begin, with more, fewer or other cameras in one entry of `cameras`.

    Attributes:
        varied: The cameras of that entry.
        others: The cameras of all other entries.
    """

    varied: tuple[PlacedCamera, ...]
    others: tuple[PlacedCamera, ...]

    def start(self, simulator: Simulator) -> list[PlacedCamera]:
        """Return a start for the simulator's cell that keeps as much of this placement as it can.

        A camera takes the pose of one of its own model, or else of another model, or else its manual pose.
        """
        search_space = SearchSpace(simulator.cell)
        other_names = {camera.name for camera in self.others}
        manual = search_space.cameras(search_space.manual())
        waiting = [camera for camera in manual if camera.name not in other_names]
        donors = self._most_useful(simulator, Counter(camera.model for camera in waiting))

        start = list(self.others)
        for camera in list(waiting):
            donor = next((each for each in donors if each.model == camera.model), None)
            if donor is not None:
                start.append(PlacedCamera.at(camera.name, camera.model, donor.pose))
                donors.remove(donor)
                waiting.remove(camera)
        for camera in waiting:
            pose = donors.pop().pose if donors else camera.pose
            start.append(PlacedCamera.at(camera.name, camera.model, pose))
        return start

    def _most_useful(self, simulator: Simulator, wanted: Counter[str]) -> list[PlacedCamera]:
        """Drop the varied camera that is missed least, until no more are left than are `wanted` of all models."""
        kept = list(self.varied)
        if len(kept) <= wanted.total():
            return kept

        cameras = [*self.others, *self.varied]
        views = simulator.objective_renderer.views(simulator.optics(cameras), simulator.space.layout)
        view_of = {camera.name: view for camera, view in zip(cameras, views, strict=True)}

        def cost_without(dropped: PlacedCamera) -> float:
            rest = [camera for camera in (*self.others, *kept) if camera is not dropped]
            models = [camera.model for camera in rest]
            survey = Survey(simulator.space, [view_of[camera.name] for camera in rest], models=models)
            return simulator.objective.cost(survey)

        while len(kept) > wanted.total():
            surplus = Counter(camera.model for camera in kept) - wanted
            kept.remove(min((camera for camera in kept if camera.model in surplus), key=cost_without))
        return kept


@dataclass(frozen=True)
class SearchJob:
    """A search to do in a cell's scene. It holds no geometry.

    Attributes:
        setup: The cameras, the objective and the solver.
        starts: Placements to begin at.
        wants_share: Whether the run should have its covered share.
        neighbour: Gives the start, in place of `starts`.
    """

    setup: Setup
    starts: Sequence[Sequence[PlacedCamera]] = ()
    wants_share: bool = False
    neighbour: Neighbour | None = None

    def __str__(self) -> str:
        cameras = sum(len(entry.names) for entry in self.setup.cameras)
        return f"the run with {cameras} camera(s) and seed {self.setup.solver.seed}"


class Run(BaseModel):
    """What a job found.

    Attributes:
        result: The result, which has no analysis.
        covered_share: That of the analysis, if the job wants it.
        passed: Whether the cell has requirements, and the placement meets them.
    """

    model_config = ConfigDict(frozen=True)

    result: Result
    covered_share: float | None = None
    passed: bool = False

    @property
    def cost(self) -> float:
        """The objective's value, signed so that lower is better."""
        objective = self.result.objective
        return figure_of(objective.kind).badness(objective.value)

    @property
    def cancelled(self) -> bool:
        """Whether the search was cut short."""
        return self.result.solver is not None and self.result.solver.stopped_by == "cancelled"


def seeded_setups(cell: Cell, runs: int) -> list[Setup]:
    """The cell's setup with each of `runs` seeds, from its own up."""
    return [cell.changed(solver={"seed": cell.setup.solver.seed + offset}).setup for offset in range(runs)]


def perform(cell: Cell, job: SearchJob, threads: int | None, cancel: threading.Event) -> Run:
    """Do a job in this process."""
    cell = replace(cell, setup=job.setup)
    with blame_memory(job):
        check_memory(cell, threads, searching=True)
        simulator = Simulator(cell, threads)
        starts = job.starts if job.neighbour is None else [job.neighbour.start(simulator)]
        result = optimise(simulator, starts, cancel=cancel)
        if cancel.is_set():
            return Run(result=result)

        covered_share = simulator.survey_at_rest(result.cameras).covered_share if job.wants_share else None
        try:
            verdict = PlacementAnalyser(simulator, watch_of(cancel)).verdict(result.cameras)
        except CancelledError:
            return Run(result=result)
        return Run(result=result, covered_share=covered_share, passed=verdict is not None and verdict.passed)


def packed(cell: Cell) -> bytes:
    """A cell for `pickle.loads` in a worker. cloudpickle also carries a segmentation defined in a script."""
    try:
        return bytes(cloudpickle.dumps(cell))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"segmentation: cannot be sent to a worker ({error}); `workers=1` sends nothing") from error


def world_digest(cell: Cell) -> str:
    """Of the code, the geometry and the lenses as they were read, so that a change in any file shows."""
    digest = hashlib.sha256(source_digest().encode())
    for piece in _pieces(cell.scene):
        if isinstance(piece, np.ndarray):
            digest.update(f"{piece.dtype}{piece.shape}".encode())
            digest.update(piece.tobytes())
        else:
            digest.update(ascii(piece).encode())
    lenses = {model: replace(lens, price=None) for model, lens in cell.lenses.items()}  # A price changes no run.
    digest.update(ascii(sorted(lenses.items())).encode())
    if any(type(lens.sensor.segmentation) not in (type(None), DepthSegmentation) for lens in cell.lenses.values()):
        digest.update(secrets.token_bytes())  # Nothing shows whether a user's function still does the same.
    return digest.hexdigest()


def job_key(world: str, job: SearchJob) -> str:
    """Names a job in the world of that digest.

    The sweep's settings and the job's neighbour are left out. They change only where a search begins, and a run is
    still good for a sweep that would have begun it elsewhere.
    """
    setup = job.setup.model_dump(exclude={"sweep"})
    return hashlib.sha256(ascii((world, setup, job.starts, job.wants_share)).encode()).hexdigest()[:32]


def _pieces(scene: Scene) -> Iterator[object]:
    yield from (scene.frame, scene.times_s, scene.program_by_step)
    meshes = {mesh: index for index, mesh in enumerate(dict.fromkeys(part.mesh for part in scene.parts))}
    for mesh in meshes:
        yield from (mesh.vertices_m, mesh.faces)
    for part in scene.parts:
        yield from ((part.name, part.role.value, part.inside, part.opaque, meshes[part.mesh]), part.world_from_mesh)
        yield part.presence
    if scene.denser_motion is not None:  # Regions near the robot are drawn from it.
        yield from _pieces(scene.denser_motion)
    for motion in scene.motions:
        yield from _motion_pieces(motion)


def _motion_pieces(motion: Motion) -> Iterator[object]:
    yield from (motion.held, motion.drawn_joints)
    for joint in motion.tree.description.joints:
        yield from (joint.name, joint.type, joint.parent, joint.child, joint.parent_from_joint, joint.axis, joint.mimic)
    for playback in motion.playbacks:
        track = playback.track
        yield np.array([playback.from_s, playback.to_s, playback.delay_s], np.float64)
        yield from (track.joint_names, track.times_s, track.positions, *track.given_rates)
    for part, links, from_s in motion.movers:
        yield from (part.name, part.role.value, part.world_from_mesh, part.presence, list(links), from_s)
