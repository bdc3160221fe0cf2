"""Prove how near to the robots a body can be hidden from some cameras, in one program."""

import math
import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.sensor import DepthSegmentation
from camera_placement.errors import InputError
from camera_placement.model.cell import Cell
from camera_placement.model.proof import Witness
from camera_placement.model.result import PlacedCamera
from camera_placement.proof.air import Air
from camera_placement.proof.cubes import cubes_over
from camera_placement.proof.eyes import Eyes, eyes_of
from camera_placement.proof.hunter import TOLERANCE_M, Hunter, Setting, ThicknessHunter
from camera_placement.proof.random_poses import poses_to_try
from camera_placement.proof.rules import Body, body_of, top_m
from camera_placement.proof.search import Search
from camera_placement.proof.spans import Span
from camera_placement.proof.stage import stage_of
from camera_placement.scene.course import COURSE_ERROR_M, Course, course_of
from camera_placement.scene.scene import Role
from camera_placement.visibility.renderer import Renderer

_Array = NDArray[np.float64]

SLIM_PERSON_M = 0.24  # lying flat, or standing sideways

_FINEST_SLACK_M = 0.004
_FINEST_SLACK_FOR_THICKNESS_M = 0.018
_THICKNESS_STEP_M = 0.04
_THINNEST_M = 0.16  # Thinner bodies take ever longer to rule out, and this is far below any person.
# The work that one search may do, in balls: so many, and so many more for each cubic metre around the robots.
_WORK = 3_000_000
_WORK_PER_M3 = 60_000
_EFFORT_VARIABLE = "CAMERA_PLACEMENT_PROOF_EFFORT"
_SHARE_FOR_THICKNESS = 0.05

Watch = Callable[[float, float], None]  # Is given the bound so far and its target. It may raise, to end the work.


class Bound(NamedTuple):
    """How near to the robots a body can be hidden.

    Attributes:
        nearest_m: No body can be hidden nearer than this.
        witness: The nearest hidden body that was found, if the bound is below the horizon.
        is_tight: Whether the bound reaches the horizon, or is within the tolerance of its witness.
        why_only_tried: Why the bound does not hold for the cell at every instant, or None if it does.
    """

    nearest_m: float
    witness: Witness | None
    is_tight: bool
    why_only_tried: str | None


class Prover:
    """Proves placements in a cell of one program, which must have a moving robot."""

    def __init__(self, cell: Cell, renderer: Renderer) -> None:
        self._cell = cell
        self._renderer = renderer
        self._effort = _effort()
        self._body = body_of(cell)
        self._course = cell.scene.prepared(course_of)
        self._whole = Span.whole(self._course)
        self._airs = Air.empty(), Air.empty()

        first_poses = next(poses_to_try(self._course, lambda: None)) if self._course.drawn_joints else self._course
        self._robots_m = _bounds_of_robots_m(first_poses)
        self._top_m = top_m(cell)
        self._lowest_m = min(
            [cell.grid.min_m[2], *(part.box_corners_m()[..., 2].min() for part in cell.structure.parts)]
        )
        self._work = _WORK + _WORK_PER_M3 * np.prod(
            np.ptp(self._region_m(self._robots_m, cell.setup.analysis.horizon), axis=0)
        )
        reach_m = cell.setup.analysis.horizon + 2 * self._body.radius_m + self._body.axis_m
        self._stage = stage_of(cell, self._course.parts, self._region_m(self._robots_m, reach_m))

    def bound(
        self,
        cameras: Sequence[PlacedCamera],
        watch: Watch,
        *,
        one_is_lost: bool = False,
        may_be_off: bool = False,
        known: Witness | None = None,
    ) -> Bound:
        """Return the bound for the cell's body, up to the horizon.

        Args:
            cameras: The placement as planned.
            watch: Is called as the work goes on.
            one_is_lost: Whether the bound must hold without any one camera.
            may_be_off: Whether it must hold with each camera anywhere within the cell's mounting error.
            known: A body that is hidden from the cameras as planned, and so in every case.
        """
        setup = self._cell.setup
        horizon_m = setup.analysis.horizon
        setting = self._setting(cameras, one_is_lost)
        eyes = eyes_of(self._cell, self._renderer, cameras, one_is_lost, may_be_off)
        hunter = Hunter(setting, self._body, horizon_m, setup.requirements.min_hiding_distance or 0, may_be_off)
        if known is not None:
            hunter.start_from(known)
        nearest_m = self._search(
            eyes, hunter, _FINEST_SLACK_M, lambda search: self._has_work_left(search, hunter, watch, 1)
        )

        witness = hunter.witness(nearest_m) if nearest_m < horizon_m else None
        if witness is not None:
            nearest_m = min(nearest_m, witness.distance_m)
            has_clock = len(self._course.times_s) > 1 or not self._course.drawn_joints
            changes = {"fault": _fault(cameras, witness), "time_s": witness.time_s if has_clock else None}
            witness = witness.model_copy(update=changes)
        is_tight = nearest_m >= horizon_m or (witness is not None and witness.distance_m <= nearest_m + TOLERANCE_M)
        return Bound(float(nearest_m), witness, is_tight, self._why_only_tried(cameras))

    def hidden_thickness_m(
        self, cameras: Sequence[PlacedCamera], planned: Bound, within_m: float, watch: Watch
    ) -> float:
        """Return a thickness that no body of the cell's length exceeds which can hide within a distance."""
        setting = self._setting(cameras, one_is_lost=False)
        eyes = setting.eyes._replace(pixels=setting.eyes.pixels.copy(), notes=setting.eyes.notes.copy())
        thickness_m = 2 * self._body.radius_m
        length_m = thickness_m + self._body.axis_m

        def is_ruled_out(tried_m: float) -> bool:
            hunter = ThicknessHunter(setting, Body.sized(tried_m, length_m), within_m, within_m, may_be_off=False)
            share = _SHARE_FOR_THICKNESS * (3 if tried_m == SLIM_PERSON_M else 1)

            def may_go_on(search: Search) -> bool:
                return search.stuck_m >= within_m and self._has_work_left(search, hunter, watch, share)

            return self._search(eyes, hunter, _FINEST_SLACK_FOR_THICKNESS_M, may_go_on) >= within_m

        # A bisection between what is known of the body itself, and of a body that is as thick as it is long.
        open_m, ruled_out_m = (0.0, thickness_m) if planned.nearest_m >= within_m else (thickness_m, length_m)
        ladder_m = np.arange(_THINNEST_M, length_m, _THICKNESS_STEP_M).round(9).tolist()
        while rungs_m := [rung_m for rung_m in ladder_m if open_m < rung_m < ruled_out_m]:
            tried_m = rungs_m[len(rungs_m) // 2]
            open_m, ruled_out_m = (open_m, tried_m) if is_ruled_out(tried_m) else (tried_m, ruled_out_m)
        return round(ruled_out_m, 9)

    def _setting(self, cameras: Sequence[PlacedCamera], one_is_lost: bool) -> Setting:
        eyes = eyes_of(self._cell, self._renderer, cameras, one_is_lost, may_be_off=False)
        return Setting(self._cell, self._renderer, self._stage, self._airs[1], cameras, eyes)

    def _search(self, eyes: Eyes, hunter: Hunter, finest_slack_m: float, may_go_on: Callable[[Search], bool]) -> float:
        """Return the bound of the whole program or, for random poses, of those that are tried."""
        search = Search(eyes, self._stage, self._airs[0], hunter, finest_slack_m)
        courses = (
            poses_to_try(self._course, lambda: hunter.witness(-math.inf))
            if self._course.drawn_joints
            else [self._course]
        )
        for course in courses:
            if hunter.target_m > 0:
                whole = self._whole if course is self._course else Span.whole(course)
                region_m = self._region_m(_bounds_of_robots_m(course), hunter.target_m + hunter.body.radius_m)
                search.run(whole, cubes_over(region_m, hunter.body), may_go_on)
        return search.bound_m

    def _region_m(self, robots_m: _Array, reach_m: float) -> _Array:
        """Return the (2, 3) corners of the space within reach of a box, from the lowest floor to the highest body."""
        region_m = robots_m + np.array([[-reach_m], [reach_m]])
        region_m[:, 2] = region_m[:, 2].clip(self._lowest_m, self._top_m)
        return region_m

    def _has_work_left(self, search: Search, hunter: Hunter, watch: Watch, share: float) -> bool:
        watch(search.bound_m, hunter.target_m)
        return bool(search.work < share * self._effort * self._work)

    def _why_only_tried(self, cameras: Sequence[PlacedCamera]) -> str | None:
        segmentations = [self._cell.lens(camera.model).sensor.segmentation for camera in cameras]
        if self._course.drawn_joints:
            return "the worst of a robot's random poses can only be searched for"
        if not self._course.is_continuous:
            return "the motion is known only at the time steps"
        if any(each is not None and type(each) is not DepthSegmentation for each in segmentations):
            return "a segmentation of your own was taken to report all that is in front of the structure"
        return None


def _effort() -> float:
    """Return the user's factor on the work. No value of it makes a bound wrong."""
    text = os.environ.get(_EFFORT_VARIABLE) or "1"
    try:
        effort = float(text)
    except ValueError:
        effort = math.nan
    if not 0 < effort < math.inf:
        raise InputError(f"{_EFFORT_VARIABLE}: must be a positive number, such as 5, not '{text}'")
    return effort


def _bounds_of_robots_m(course: Course) -> _Array:
    corners_m = np.concatenate(
        [part.box_corners_m().reshape(-1, 3) for part in course.parts if part.role is Role.ROBOT]
    )
    return np.array([corners_m.min(axis=0) - COURSE_ERROR_M, corners_m.max(axis=0) + COURSE_ERROR_M])


def _fault(planned: Sequence[PlacedCamera], witness: Witness) -> str | None:
    """Return how a witness's cameras differ from the plan, as the end of a sentence."""
    working = {camera.name for camera in witness.cameras}
    faults = [f"without '{camera.name}'" for camera in planned if camera.name not in working]
    if not set(witness.cameras) <= set(planned):
        faults.append("with a mounting error")
    return " and ".join(faults) or None
