"""Whether a ball, or a whole body through a point, might be hidden.

A body whose axis comes within the *slack* s of a point holds the ball of radius r - s around that point. If that ball
is seen, or has no room, no such body is hidden. This one test rules out whole cubes of places and cones of directions.

Answers are *cases*, as the bits of a word. If a camera may be lost, bit i stands for the loss of camera i. If none may,
there is only bit 0.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.proof.eyes import Eyes
from camera_placement.proof.rules import Body
from camera_placement.proof.sight import reports, sees
from camera_placement.proof.stage import HIP_HEIGHT_M, Stage, clearance_below_m, has_room, is_supported
from camera_placement.runtime.kernel import inline, popcount, subroutine
from camera_placement.scene.queries.face_tree import Vector, box_gap_m2, dot, moved, norm, times, vector

_Array = NDArray[np.float64]

MOST_AXIS_STEPS = 128
SUPPORT_MARGIN_M = 0.008  # A witness is this much lower than it must be, so that no rounding leaves it hanging.
_SMALLEST_BALL_M = 0.005  # A smaller one would rule out next to nothing.
_FINEST_STEP_M = 0.012
_MOST_BALLS = 3000  # for one body; it then counts as hidden, and is left to smaller cubes
_SHELL_POINTS = 1024
_POINTS_PER_BALL = 8  # in work
_SIDE_PATCHES = 4  # Directions begin as 4 x 4 patches on each of three sides of a cube.
_PATCHES = 3 * _SIDE_PATCHES**2
_FIRST_TRIES = 10
_STRIDE = 17  # through the patches, so that the first few point every way


def sphere_points(count: int) -> _Array:
    """Return (count, 3) unit vectors, of which the first so many are always spread over the whole sphere."""
    heights, turns = (np.arange(count) * [[0.7548776662], [0.5698402910]] + 0.5) % 1
    z = 2 * heights - 1
    return np.column_stack(
        [np.sqrt(1 - z**2) * np.cos(2 * np.pi * turns), np.sqrt(1 - z**2) * np.sin(2 * np.pi * turns), z]
    )


_SHELL = sphere_points(_SHELL_POINTS)


class Axis(NamedTuple):
    """A body through a point.

    Attributes:
        cases: Those in which it might be hidden, or 0.
        direction: The unit vector along its axis.
        ahead_m: How much of the axis lies that way from the point.
    """

    cases: int
    direction: Vector
    ahead_m: float


class Steps(NamedTuple):
    """How the bodies in about one direction are tried, by balls at steps along their axis.

    Attributes:
        slack_m: How far the axis may pass from the point. With none, the answer is a body that is hidden at all steps.
        slack_rad: How far its unit vector may be from the direction.
        longest_m: The longest step.
        is_whole: Whether only bodies that end at steps are wanted. Otherwise no body in between is missed.
        least_drop_m: How far below the point the axis must reach, for any surface to be near enough.
    """

    slack_m: float
    slack_rad: float
    longest_m: float
    is_whole: bool
    least_drop_m: float


@inline
def every_case(eyes: Eyes) -> int:
    """Return all the cases that there are."""
    return (2 << (len(eyes.cameras) - 1)) - 1 if eyes.one_is_lost else 1


@subroutine
def hiding_point(eyes: Eyes, stage: Stage, point_m: Vector, cameras: int, is_hasty: bool) -> int:
    """Return the cases in which fewer than the overlap see a point, of the cameras whose bits are given."""
    overlap = 1
    for box in range(len(eyes.overlaps)):
        if box_gap_m2(eyes.overlap_boxes_m, box, point_m) == 0:
            overlap = eyes.overlaps[box]
    seeing = count = 0
    for index in range(len(eyes.cameras)):
        if count + popcount(np.uint64(cameras >> index)) < overlap:
            break
        camera = eyes.cameras[index]
        if cameras >> index & 1 and sees(eyes, stage, camera, point_m, is_hasty):
            seeing |= 1 << index
            count += 1
            if count >= overlap + eyes.one_is_lost:
                return 0
    return seeing if count == overlap else every_case(eyes)


@subroutine
def reporting(
    eyes: Eyes, stage: Stage, one_end_m: Vector, other_end_m: Vector, radius_m: float, cases: int, glance: bool
) -> tuple[int, int]:
    """Ask each camera whether it `reports` a capsule.

    Returns:
        The bits of the cameras that do, if they must also agree on a point of it, and else 0. Then those of some cases
        in which the capsule may still be hidden.
    """
    found = 0
    must_agree = _most_overlap(eyes, one_end_m, radius_m + norm(moved(other_end_m, one_end_m, -1.0))) > 1
    for index in range(len(eyes.cameras)):
        bit = 1 << index
        is_lost = eyes.one_is_lost and cases == bit
        if not is_lost and reports(eyes, stage, eyes.cameras[index], one_end_m, other_end_m, radius_m, glance):
            if must_agree:
                found |= bit
            else:
                cases &= bit if eyes.one_is_lost else 0
                if cases == 0:
                    break
    return found, cases


@inline
def _most_overlap(eyes: Eyes, centre_m: Vector, radius_m: float) -> int:
    most = 1
    for box in range(len(eyes.overlaps)):
        if box_gap_m2(eyes.overlap_boxes_m, box, centre_m) <= radius_m**2:
            most = max(most, eyes.overlaps[box])
    return most


@subroutine
def hiding_ball(
    eyes: Eyes, stage: Stage, centre_m: Vector, radius_m: float, slack_m: float, cases: int, glance: bool
) -> int:
    """Return those of some cases in which a ball might be hidden, with its centre within the slack of a point.

    A `glance` rules out only a ball whose very centre is seen, and is several times as quick.
    """
    eyes.notes[0]["balls"] += not glance
    sure_m = radius_m - slack_m
    if sure_m < _SMALLEST_BALL_M:
        return cases if glance or has_room(stage, centre_m, radius_m, slack_m) else 0

    # The quickest tests come first.
    cameras, cases = reporting(eyes, stage, centre_m, centre_m, sure_m, cases, True)
    if cameras:
        cases &= hiding_point(eyes, stage, centre_m, cameras, True)
    if glance or cases == 0:
        return cases
    if not has_room(stage, centre_m, radius_m, slack_m):
        return 0
    cameras, cases = reporting(eyes, stage, centre_m, centre_m, sure_m, cases, False)

    # With an overlap, the cameras that report the ball must also agree on a point of it.
    least_overlap = eyes.overlaps[0] if len(eyes.overlaps) == 1 else 1
    if cases and popcount(np.uint64(cameras)) >= least_overlap:
        for index in range(min(int(3 * (sure_m / max(slack_m, 0.01)) ** 2) + 12, _SHELL_POINTS)):
            eyes.notes[0]["balls"] += index % _POINTS_PER_BALL == 0
            cases &= hiding_point(eyes, stage, moved(centre_m, vector(_SHELL[index]), sure_m), cameras, True)
            if cases == 0:
                break
    return cases


@subroutine
def _along(
    eyes: Eyes, stage: Stage, point_m: Vector, axis: Axis, body: Body, steps: Steps, runs: NDArray[np.int64]
) -> Axis:
    """Return a body through a point, in about the direction of an axis, that might be hidden, or one with no cases."""
    count = min(max(math.ceil(body.axis_m / steps.longest_m), 1), MOST_AXIS_STEPS)
    step_m = body.axis_m / count
    needed = count if steps.is_whole else count - 1  # An axis's ends may each fall between two steps.

    found = Axis(0, axis.direction, 0.0)
    for glance in (True, False):
        eyes.notes[0]["travel_m"] = 0  # Only what shadows the body that is found bears on it.
        # runs[k] has the cases in which the first k steps ahead are all hidden.
        runs[0] = axis.cases
        ahead = 0
        while ahead < needed and runs[ahead]:
            ahead += 1
            centre_m = moved(point_m, axis.direction, ahead * step_m)
            slack_m = steps.slack_m + ahead * step_m * steps.slack_rad
            runs[ahead] = hiding_ball(eyes, stage, centre_m, body.radius_m, slack_m, runs[ahead - 1], glance)

        # The rest of the axis must lie behind the point.
        found = Axis(0, axis.direction, 0.0)
        behind = axis.cases
        back = 0
        while behind and back <= needed:
            cases = behind & runs[needed - back] if needed - back <= ahead else 0
            spare = not steps.is_whole
            ahead_drop_m = (needed - back + spare) * step_m * (steps.slack_rad - axis.direction[2])
            back_drop_m = (back + spare) * step_m * (steps.slack_rad + axis.direction[2])
            if (
                cases
                and max(ahead_drop_m, back_drop_m, 0.0) >= steps.least_drop_m
                and (glance or _stands(stage, point_m, axis.direction, body, steps, (-back, needed - back, step_m)))
            ):
                found = Axis(cases, axis.direction, (needed - back) * step_m)
                break
            back += 1
            centre_m = moved(point_m, axis.direction, -back * step_m)
            slack_m = steps.slack_m + back * step_m * steps.slack_rad
            behind = hiding_ball(eyes, stage, centre_m, body.radius_m, slack_m, behind, glance)
        if found.cases == 0:
            break
    return found


@subroutine
def _stands(
    stage: Stage,
    point_m: Vector,
    direction: Vector,
    body: Body,
    steps: Steps,
    extent: tuple[int, int, float],
) -> bool:
    """Return whether a body might be low enough over a surface, given the first and the last step of its axis."""
    slack_m, slack_rad, _, is_whole, _ = steps
    first, last, step_m = extent
    is_exact = slack_m == 0 and slack_rad == 0
    for step in range(first, last + 1):
        sway_m = (
            -SUPPORT_MARGIN_M if is_exact else slack_m + (abs(step) + 1) * step_m * slack_rad + step_m * (not is_whole)
        )
        beside_m = 0.0 if is_exact else body.radius_m + sway_m  # A witness has a surface under its very axis.
        if is_supported(stage, moved(point_m, direction, step * step_m), beside_m, body.radius_m + sway_m):
            return True
    return False


@subroutine
def hiding_body(
    eyes: Eyes,
    stage: Stage,
    point_m: Vector,
    hint: Axis,
    body: Body,
    slack_m: float,
    finest_rad: float,
    runs: NDArray[np.int64],
) -> Axis:
    """Return a body that might be hidden with its axis within the slack of a point, or one with no cases.

    Directions are tried in patches, which are quartered while they might hold such a body. With no slack, the answer
    is a body that is hidden in a patch's very middle.

    Args:
        eyes: The cameras.
        stage: The geometry.
        point_m: The point.
        hint: The cases in which the ball at the point is hidden, and a direction to try first.
        body: The size of the body.
        slack_m: The slack.
        finest_rad: Patches are quartered until they are this narrow.
        runs: Scratch space for `MOST_AXIS_STEPS` + 1 words.
    """
    is_exact = slack_m == 0
    coarse_m = 0.6 * body.radius_m
    fine_m = coarse_m / 3 if is_exact else min(max(slack_m, _FINEST_STEP_M), coarse_m)
    # Between balls so far apart, a ray can pass through the body by only about half the slack.
    medium_m = min(max(2 * math.sqrt(body.radius_m * slack_m), fine_m), coarse_m)
    reach_m = body.radius_m + body.axis_m + slack_m
    drop_m = clearance_below_m(stage, point_m, reach_m) - HIP_HEIGHT_M - body.radius_m - slack_m
    if drop_m > body.axis_m:
        return Axis(0, hint.direction, 0.0)
    most_balls = eyes.notes[0]["balls"] + _MOST_BALLS
    found = _along(eyes, stage, point_m, hint, body, Steps(slack_m, 0.0, medium_m, True, drop_m), runs)

    # Most often a body fits with room to spare, so the middles of some patches are tried before any is quartered.
    patch = depth = 0
    while found.cases == 0 and patch < _FIRST_TRIES:
        axis = Axis(hint.cases, _patch(patch * _STRIDE % _PATCHES, 0)[0], 0.0)
        found = _along(eyes, stage, point_m, axis, body, Steps(slack_m, 0.0, medium_m, True, drop_m), runs)
        patch += 1

    # A patch's number has two more bits at each depth, which say which quarter it is.
    patch = 0
    while found.cases == 0 and (depth or patch < _PATCHES):
        eyes.notes[0]["balls"] += 1
        direction, slack_rad = _patch(patch, depth)
        axis = Axis(hint.cases, direction, 0.0)
        if _along(eyes, stage, point_m, axis, body, Steps(slack_m, slack_rad, coarse_m, False, drop_m), runs).cases:
            if eyes.notes[0]["balls"] > most_balls:
                return found if is_exact else axis
            found = _along(eyes, stage, point_m, axis, body, Steps(slack_m, 0.0, medium_m, True, drop_m), runs)
            if slack_rad > finest_rad:
                patch, depth = 4 * patch, depth + 1
                continue
            if found.cases == 0 and not is_exact:
                found = _along(eyes, stage, point_m, axis, body, Steps(slack_m, slack_rad, fine_m, False, drop_m), runs)
        while depth and patch & 3 == 3:
            patch, depth = patch >> 2, depth - 1
        patch += 1
    # Other directions were not tried, and may be hidden in other cases.
    return Axis(hint.cases, found.direction, found.ahead_m) if found.cases and not is_exact else found


@inline
def _patch(patch: int, depth: int) -> tuple[Vector, float]:
    """Return the direction in the middle of a patch, and how far any other of its unit vectors is from that."""
    side, place = divmod(patch >> 2 * depth, _SIDE_PATCHES**2)
    row, column = divmod(place, _SIDE_PATCHES)
    for level in range(depth - 1, -1, -1):
        row = 2 * row + (patch >> 2 * level + 1 & 1)
        column = 2 * column + (patch >> 2 * level & 1)
    half = 1 / (_SIDE_PATCHES << depth)
    u, v = (2 * row + 1) * half - 1, (2 * column + 1) * half - 1
    on_cube = (u, v, 1.0) if side == 0 else (1.0, u, v) if side == 1 else (v, 1.0, u)
    length = math.sqrt(dot(on_cube, on_cube))
    # The inequality of Dunkl and Williams.
    return times(on_cube, 1 / length), 2 * math.sqrt(2) * half / (length + max(length - math.sqrt(2) * half, 1.0))
