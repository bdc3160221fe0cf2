"""The cases in which a placement is surveyed: as planned, without each camera, and badly mounted."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.cameras.pose import CameraPose
from camera_placement.model.cell import Cell
from camera_placement.model.result import PlacedCamera
from camera_placement.scene.scene import Scene
from camera_placement.scoring.shortfall import without_each
from camera_placement.scoring.simulator import Simulator
from camera_placement.scoring.survey import Survey

_OFF_THE_SURFACE_M = 1e-5  # A camera that is exactly on a surface is on the side that it faces.
_STEPS_AT_ONCE = 64
_VOXEL_STEPS_AT_ONCE = 64_000_000  # Fewer steps are rendered at once on a fine grid, to bound the memory.


class Case(NamedTuple):
    """The cameras that work, where they really are.

    Attributes:
        cameras: Those cameras.
        words: How they differ from the plan, as the end of a sentence. It is None for the plan itself.
    """

    cameras: tuple[PlacedCamera, ...]
    words: str | None = None


def with_one_lost(planned: Case) -> list[Case]:
    """Return the case without each camera in turn."""
    rests = without_each(planned.cameras)
    return [Case(rest, f"without '{lost.name}'") for lost, rest in zip(planned.cameras, rests, strict=True)]


def badly_mounted(cell: Cell, planned: Case) -> list[Case]:
    """Return the case of each trial, with every camera off by the whole stated error in a random direction."""
    config = cell.setup.analysis
    rng = np.random.default_rng(0)
    cases = []
    for trial in range(1, config.trials + 1):
        moved = []
        for camera in planned.cameras:
            direction, axis = (vector / np.linalg.norm(vector) for vector in rng.normal(size=(2, 3)))
            moved.append(put_off(cell, camera, config.position_error * direction, config.angle_error_deg * axis))
        cases.append(Case(tuple(moved), f"with the mounting error of trial {trial}"))
    return cases


def required_cases(cell: Cell, planned: Case) -> list[Case]:
    """Return the cases in which the cell's requirements must hold. The plan comes first."""
    config = cell.setup.requirements
    lost = with_one_lost(planned) if config.cameras_lost else []
    off = badly_mounted(cell, planned) if config.mounting_error else []
    return [planned, *lost, *off]


def put_off(
    cell: Cell, camera: PlacedCamera, shift_m: NDArray[np.float64], turn_deg: NDArray[np.float64]
) -> PlacedCamera:
    """Return a camera that is shifted in the world, and turned by a rotation vector in its own frame."""
    position_m = camera.position + _possible_shift_m(cell, camera, shift_m)
    orientation = (Rotation.from_quat(camera.orientation) * Rotation.from_rotvec(turn_deg, degrees=True)).as_quat()
    return PlacedCamera.at(camera.name, camera.model, CameraPose(tuple(position_m), tuple(orientation)))


def _possible_shift_m(cell: Cell, camera: PlacedCamera, shift_m: NDArray[np.float64]) -> NDArray[np.float64]:
    """No fitter can mount a camera inside a wall. Return the first mirror image of a shift that crosses no face."""
    start_m = camera.position + _OFF_THE_SURFACE_M * camera.pose.world_from_link[:, 0]
    for signs in [(1, 1, 1), (-1, -1, -1), *product([1, -1], repeat=3)]:
        if not cell.structure.blocks(start_m, start_m + shift_m * signs):
            return shift_m * signs
    return np.zeros(3)


class Surveyor:
    """Surveys cases at the cell's own time steps and the denser ones."""

    def __init__(self, simulator: Simulator, before_batch: Callable[[], None] = lambda: None) -> None:
        """Prepare for a cell. `before_batch` is called before each batch of steps, and may raise to end the work."""
        self._simulator = simulator
        self._before_batch = before_batch
        step_count = simulator.cell.scene.prepared(Scene.with_denser_steps).time_steps
        at_once = int(np.clip(_VOXEL_STEPS_AT_ONCE // simulator.grid.count, 16, _STEPS_AT_ONCE))
        batches = np.split(np.arange(step_count), range(at_once, step_count, at_once))
        self._renderers = {int(steps[0]): simulator.renderer_at(steps) for steps in batches}

    def survey(self, cases: Iterable[Case]) -> dict[Case, Survey]:
        """Return the finished survey of each case. One that only lacks cameras of the one before shares its views."""
        groups: list[list[Case]] = []
        for case in dict.fromkeys(cases):
            if not groups or not set(case.cameras) <= set(groups[-1][0].cameras):
                groups.append([])
            groups[-1].append(case)
        return {case: survey for group in groups for case, survey in self._survey_together(group).items()}

    def _survey_together(self, cases: Sequence[Case]) -> dict[Case, Survey]:
        simulator = self._simulator
        all_cameras = cases[0].cameras
        surveys: dict[Case, Survey] = {}
        for first_step, renderer in self._renderers.items():
            self._before_batch()
            layout = replace(simulator.layout, time_steps=renderer.time_steps).with_empty_cell()
            view_of = dict(zip(all_cameras, renderer.views(simulator.optics(all_cameras), layout), strict=True))
            begin = partial(Survey, simulator.space, layout=layout, first_step=first_step)
            parts = [begin([view_of[camera] for camera in case.cameras]) for case in cases]

            parts[0].finish()  # It works out what the steps have in common, which the threads then only read.
            renderer.workers.run([part.finish for part in parts[1:]])
            for case, part in zip(cases, parts, strict=True):
                if surveys.setdefault(case, part) is not part:
                    surveys[case].extend(part)
        return surveys
