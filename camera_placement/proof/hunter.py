"""Look for witnesses among the cubes that a search cannot rule out, and say how far the search must then go."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.model.cell import Cell
from camera_placement.model.proof import Witness
from camera_placement.model.result import PlacedCamera
from camera_placement.proof.air import DETOUR_M, Air
from camera_placement.proof.checks import axis_points_m, goes_unreported, mark_seen, skin_of, way_to_robot
from camera_placement.proof.cubes import Cubes, first_hidden, scratch
from camera_placement.proof.eyes import Eyes, eyes_of
from camera_placement.proof.mounting import worst_mounted
from camera_placement.proof.rules import Body
from camera_placement.proof.spans import Instant
from camera_placement.proof.stage import Stage
from camera_placement.scene.course import COURSE_ERROR_M
from camera_placement.visibility.renderer import Renderer

_Array = NDArray[np.float64]

TOLERANCE_M = 0.05  # A bound and its witness meet if they are no farther apart than this.
_MOST_SHRINKING_M = 0.0199 - COURSE_ERROR_M  # of the radius, so that a witness is at most 4 cm thinner and shorter

_AIM_M = 0.048  # A bound is taken this near to a witness, or as near as the pixels allow.
_NEAREST_AIM_M = 0.014  # to a body of full size, and in plain air: the way round structure is known less exactly
_FINE_SLACK_M = 0.015
_LEAST_GAIN_M = 0.003
_LEAST_BALLS = 3000  # that one hunt may try
_BALLS_PER_CHECK = 3000  # what checking a body is worth
_BALLS_PER_MOUNTING = 30_000
_SAME_MOUNTING_M = 0.15  # A worst mounting serves for bodies within this of the one that it was found for.
# Hunting may take so much work at first, and then half as much as the search that it serves.
_FIRST_CREDIT = 400_000
_CREDIT_PER_BALL = 2
_TRIES = 3  # in one hunt, each farther from the robots by at least:
_FARTHER_M = 0.012
_PUSHES = 10
_PUSH_M = 0.004


class Setting(NamedTuple):
    """What the hunts for one placement share.

    Attributes:
        cell: The cell.
        renderer: Draws its structure.
        stage: Its geometry.
        air: A lattice that no search floods.
        cameras: The placement as planned.
        eyes: Those cameras without any mounting error, in tables that no search uses.
    """

    cell: Cell
    renderer: Renderer
    stage: Stage
    air: Air
    cameras: Sequence[PlacedCamera]
    eyes: Eyes


class Hunter:
    """Keeps the nearest bodies that are found to be hidden.

    A body can slip between the pixels' rays although a sliver of it is in plain view. The bound must allow for such a
    body, but an assessor would rather be shown one that is out of sight altogether. So the nearest of each is kept.

    Attributes:
        body: The body that is sought.
        target_m: Bounds from this on need no more work.
        is_content: Whether any body within the distance will do.
    """

    is_content = False

    def __init__(self, setting: Setting, body: Body, within_m: float, limit_m: float, may_be_off: bool) -> None:
        """Prepare to hunt within a distance of the robots. The work goes on longer near a `limit_m` that decides."""
        self.body = body
        self.target_m = within_m
        self._setting = setting
        self._most_m = within_m + TOLERANCE_M
        self._limit_m = limit_m
        self._may_be_off = may_be_off
        self._cameras, self._eyes = setting.cameras, setting.eyes
        self._mounted_for_m: _Array | None = None
        self._unreported: Witness | None = None
        self._out_of_sight: Witness | None = None
        self._meets_walls = False
        self._thinnest_m = body.radius_m - min(_MOST_SHRINKING_M, body.radius_m / 4)
        self._runs = scratch()
        self._work = 0
        self._credit = _FIRST_CREDIT

    def start_from(self, witness: Witness) -> None:
        """Take a body that is known to be hidden."""
        self._unreported = self._out_of_sight = witness
        self._lower_target()

    def witness(self, bound_m: float) -> Witness | None:
        """Return the best witness to a bound. One with a sliver in view will do only if the pixels are coarse."""
        unreported, out_of_sight = self._unreported, self._out_of_sight
        meets = out_of_sight is not None and out_of_sight.distance_m <= bound_m + TOLERANCE_M
        if not meets and unreported is not None and self._pixels_are_coarse(unreported):
            return unreported
        return out_of_sight

    def _pixels_are_coarse(self, witness: Witness) -> bool:
        lens = self._setting.cell.lens
        return any(
            math.dist(camera.position, witness.centre) / min(lens(camera.model).fx_px, lens(camera.model).fy_px)
            > TOLERANCE_M
            for camera in witness.cameras
        )

    @property
    def _to_beat_m(self) -> float:
        """How near a body must be to be worth a check."""
        is_enough = self._unreported is not None and self._pixels_are_coarse(self._unreported)
        best = self._unreported if is_enough else self._out_of_sight
        return self._most_m if best is None else best.distance_m

    def hunt(self, instant: Instant, cubes: Cubes, balls: int) -> int:
        """Try the centres of some cubes at an instant, the nearest first, with about so many balls. Return the work."""
        if (cubes["is_blocked"] & (cubes["slack_m"] < _FINE_SLACK_M)).any():
            self._meets_walls = True
            self._lower_target()
        self._credit += balls
        guesses_m = cubes["bound_m"] + np.where(
            cubes["is_walled"], DETOUR_M, 1.125 * cubes["slack_m"] + cubes["travel_m"]
        )
        is_wanted = (guesses_m < self._to_beat_m - _LEAST_GAIN_M) & (cubes["slack_m"] < self.body.radius_m)
        if self._may_be_off:  # Finding a worst mounting is slow, and not worth it for a vague cube.
            is_wanted &= (cubes["sway_m"] <= 2 * cubes["slack_m"]) & (cubes["slack_m"] < self.body.radius_m / 2)
        if not is_wanted.any() or self._credit < 0:
            return 0
        order = np.flatnonzero(is_wanted)[np.argsort(guesses_m[is_wanted], kind="stable")]
        cubes, guesses_m = cubes[order], guesses_m[order]
        stage = self._setting.stage.posed(instant.pose)
        self._work = 0
        if self._may_be_off:
            self._mount_against(stage, cubes[0])

        self._eyes.notes["pose"] += 1
        for _ in range(_TRIES):
            index = self._try_first_hidden(instant, stage, cubes, max(balls // 2, _LEAST_BALLS))
            # The nearest body may only slip between the pixels' rays, where one a little farther is out of sight.
            is_left = (guesses_m > guesses_m[index] + _FARTHER_M) & (guesses_m < self._to_beat_m - _FARTHER_M)
            if index < 0 or self.is_content or not is_left.any():
                break
            cubes, guesses_m = cubes[is_left], guesses_m[is_left]
        self._credit -= _CREDIT_PER_BALL * self._work
        return self._work

    def _try_first_hidden(self, instant: Instant, stage: Stage, cubes: Cubes, most_balls: int) -> int:
        """Consider the body in the first of some cubes that has one. Return that cube's index, or -1."""
        radii_m = [self.body.radius_m]
        slack_m = cubes["slack_m"].min()
        if slack_m < _FINE_SLACK_M:  # A thinner body is settled for only where cubes are small, and no whole one fits.
            radii_m.append(float(np.interp(slack_m, [0.007, 0.014], [self._thinnest_m, self.body.radius_m - 0.008])))
        notes = self._eyes.notes
        for radius_m in radii_m:
            before = int(notes["balls"][0])
            index = first_hidden(
                self._eyes, stage, cubes, self.body._replace(radius_m=radius_m), most_balls, self._runs
            )
            self._work += int(notes["balls"][0]) - before
            if index >= 0:
                self._consider(instant, stage, self._ends_m(cubes[index]), radius_m, int(cubes[index]["cases"]))
                break
        return index

    def _ends_m(self, cube: Cubes) -> _Array:
        return np.asarray(
            cube["centre_m"] + np.outer([cube["ahead_m"] - self.body.axis_m, cube["ahead_m"]], cube["direction"])
        )

    def _mount_against(self, stage: Stage, cube: Cubes) -> None:
        """From now on, hunt with the cameras so far off as hides the body in a cube best."""
        ends_m = self._ends_m(cube)
        reach_m = min(_SAME_MOUNTING_M, 6 * cube["slack_m"])
        if (
            self._mounted_for_m is not None
            and np.linalg.norm(ends_m[0] + ends_m[1] - self._mounted_for_m) < 2 * reach_m
        ):
            return
        self._mounted_for_m = ends_m[0] + ends_m[1]
        setting = self._setting
        points_m = skin_of(ends_m, self.body.radius_m + 0.01)[0][::8].copy()
        self._cameras = worst_mounted(setting.cell, setting.cameras, setting.eyes, stage, points_m)
        self._eyes = eyes_of(setting.cell, setting.renderer, self._cameras, setting.eyes.one_is_lost, may_be_off=False)
        self._work += _BALLS_PER_MOUNTING

    def _consider(self, instant: Instant, stage: Stage, ends_m: _Array, radius_m: float, cases: int) -> None:
        """Keep a body that was hidden at steps along its axis, if it is really hidden and the nearest so far."""
        case = cases & -cases
        thinnest_m = self._thinnest_m
        radii_m = dict.fromkeys([radius_m, max(radius_m - 0.006, thinnest_m), thinnest_m])
        # A thinner body may have to sink by as much, to stay as near to the surface that bears it.
        tries = [(ends_m - [0, 0, drop_m], each_m) for each_m in radii_m for drop_m in sorted({0, radius_m - each_m})]
        unreported = (body for body in tries if self._is_unreported(stage, *body, case))
        first = next(unreported, None)
        if first is None:
            return
        found = self._measured(instant, stage, *first, case)
        if found.distance_m >= self._to_beat_m:
            return
        self._unreported = found if _is_nearer(found, self._unreported) else self._unreported

        for own_ends_m, own_radius_m in chain([first], unreported):
            pushes = _PUSHES if own_radius_m == thinnest_m else 0
            moved_m = self._pushed_out_of_sight(stage, own_ends_m, own_radius_m, case, pushes)
            if moved_m is not None:
                found = found if moved_m is first[0] else self._measured(instant, stage, moved_m, own_radius_m, case)
                self._out_of_sight = found if _is_nearer(found, self._out_of_sight) else self._out_of_sight
                break
        self._lower_target()

    def _lower_target(self) -> None:
        if self._unreported is None:
            return
        aim_m = _AIM_M if self._meets_walls else _NEAREST_AIM_M + self.body.radius_m - self._unreported.radius_m
        furthest_m = self._unreported.distance_m - aim_m  # that a bound gets with ease
        target_m = math.inf if self._out_of_sight is None else self._out_of_sight.distance_m - _AIM_M
        if self._pixels_are_coarse(self._unreported):
            target_m = min(target_m, furthest_m)
        if target_m < self._limit_m <= furthest_m:
            target_m = self._limit_m
        self.target_m = min(self.target_m, target_m)

    def _working(self, case: int) -> int:
        """Return the bits of the cameras that work in a case."""
        return ~case if self._eyes.one_is_lost else -1

    def _seen(self, stage: Stage, points_m: _Array, cameras: int) -> NDArray[np.bool_]:
        seen = np.empty(len(points_m), bool)
        mark_seen(self._eyes._replace(one_is_lost=False), stage, points_m, cameras, seen)
        self._work += _BALLS_PER_CHECK
        return seen

    def _is_unreported(self, stage: Stage, ends_m: _Array, radius_m: float, case: int) -> bool:
        cameras, cases = goes_unreported(self._eyes, stage, axis_points_m(ends_m), radius_m, case)
        if not cases or not cameras:
            return bool(cases)
        return not self._seen(stage, skin_of(ends_m, radius_m)[0], cameras & self._working(case)).any()

    def _pushed_out_of_sight(
        self, stage: Stage, ends_m: _Array, radius_m: float, case: int, pushes: int
    ) -> _Array | None:
        """Return the ends of an unreported body of which no plain camera has any point in sight, or None."""
        plain = sum(1 << index for index in np.flatnonzero(self._eyes.cameras["is_plain"][:63]).tolist())
        cameras = (-1 if self._eyes.overlaps.max() > 1 else plain) & self._working(case)
        if not plain:
            return ends_m
        for push in range(pushes + 1):
            points_m, shares = skin_of(ends_m, radius_m)
            seen = self._seen(stage, points_m, cameras)
            if not seen.any():
                return ends_m if not push or self._is_unreported(stage, ends_m, radius_m, case) else None

            # Each end gives way to what is seen near it.
            weights = np.array([1 - shares[seen], shares[seen]])
            outwards = weights @ (points_m[seen] - weights.T @ ends_m)
            ends_m = ends_m - _PUSH_M * outwards / max(np.linalg.norm(outwards, axis=1).max(), 1e-12)
            axis_m = (ends_m[1] - ends_m[0]) * self.body.axis_m / max(math.dist(*ends_m), 1e-12)
            ends_m = ends_m.mean(axis=0) + np.outer([-0.5, 0.5], axis_m)
        return None

    def _measured(self, instant: Instant, stage: Stage, ends_m: _Array, radius_m: float, case: int) -> Witness:
        # An instant of the course is only nearly the program's, so the witness is that much thinner.
        radius_m -= min(COURSE_ERROR_M, radius_m / 4)
        air = self._setting.air
        air.forget_pose()
        most_m = self._to_beat_m + TOLERANCE_M
        distance_m, robot_m = way_to_robot(air, stage, axis_points_m(ends_m), radius_m, most_m)
        self._work += _BALLS_PER_CHECK

        working = [camera for index, camera in enumerate(self._cameras) if self._working(case) >> index & 1]
        witness = Witness(
            time_s=instant.time_s,
            ends=ends_m.tolist(),
            radius_m=radius_m,
            distance_m=distance_m,
            robot=robot_m,
            joint_positions=instant.joint_positions,
            cameras=tuple(working),
        )
        return witness


class ThicknessHunter(Hunter):
    """Is content with any unreported body within the distance, and then ends the search."""

    is_content = True

    def _consider(self, instant: Instant, stage: Stage, ends_m: _Array, radius_m: float, cases: int) -> None:
        if self._measured(instant, stage, ends_m, radius_m, cases).distance_m < self.target_m:
            self.target_m = 0.0


def _is_nearer(found: Witness, other: Witness | None) -> bool:
    return found.distance_m < (math.inf if other is None else other.distance_m)
