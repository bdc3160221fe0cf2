"""Cubes of places for a point of a body's axis, and the kernels that work through them."""

import math
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.proof.air import Air, least_way_m
from camera_placement.proof.eyes import Eyes
from camera_placement.proof.hiding import MOST_AXIS_STEPS, Axis, every_case, hiding_ball, hiding_body
from camera_placement.proof.rules import Body
from camera_placement.proof.stage import Stage, is_clear, robot_gap
from camera_placement.runtime.kernel import inline, kernel
from camera_placement.scene.queries.face_tree import vector

Cubes = NDArray[Any]

_CUBE = np.dtype(
    [
        ("centre_m", float, 3),
        ("slack_m", float),  # half its diagonal
        ("bound_m", float),  # No hidden body that is nearest to the robots in this cube is nearer than this.
        ("travel_m", float),  # how much of that bound is given up for the motion within the span
        ("direction", float, 3),  # of a body that was not ruled out
        ("ahead_m", float),
        ("cases", np.int64),  # those that are not ruled out
        ("sway_m", float),  # the travel of the parts without which it might be ruled out
        ("is_settled", bool),  # whether it holds a body that no shorter span can rule out
        ("is_blocked", bool),  # whether structure is on the straight way to the robots
        ("is_walled", bool),  # whether the bound is that of a way round the structure
    ],
    align=True,
)
_CORNERS = np.array(list(product([-1, 1], repeat=3))) / (2 * math.sqrt(3))
_SIDE_IN_RADII = 0.8  # The largest cube that a seen ball can rule out with some room to spare.
_MOST_FIRST_CUBES = 4000
_BALLS_AT_ONCE = 50_000
_TRAVEL_PER_SWAY = 8
_FINEST_RAD = 0.006


def cubes_over(region_m: NDArray[np.float64], body: Body) -> Cubes:
    """Return a few cubes that cover the (2, 3) corners of a region."""
    side_m = _SIDE_IN_RADII * body.radius_m
    while np.prod(np.ptp(region_m, axis=0) // side_m + 1) > _MOST_FIRST_CUBES:
        side_m *= 2
    places = np.argwhere(np.ones((np.ptp(region_m, axis=0) // side_m + 1).astype(int), bool))
    cubes = np.zeros(len(places), _CUBE)
    cubes["centre_m"] = region_m[0] + (places + 0.5) * side_m
    cubes["slack_m"] = side_m * math.sqrt(3) / 2
    cubes["bound_m"] = -np.inf
    cubes["direction"] = 0, 0, 1
    cubes["cases"] = -1
    return cubes


def eighths(cubes: Cubes) -> Cubes:
    """Cut each cube into eight, which inherit what is known of it."""
    pieces = np.repeat(cubes, 8)
    pieces["centre_m"] += np.tile(_CORNERS, (len(cubes), 1)) * pieces["slack_m"][:, None]
    pieces["slack_m"] /= 2
    pieces["is_settled"] = False
    return pieces


def scratch() -> NDArray[np.int64]:
    """Return the `runs` that the kernels here take."""
    return np.empty(MOST_AXIS_STEPS + 1, np.int64)


@inline
def _keep(cube: Any, axis: Axis) -> None:
    cube["cases"], cube["ahead_m"] = axis.cases, axis.ahead_m
    cube["direction"][0], cube["direction"][1], cube["direction"][2] = axis.direction


@kernel
def examine(
    eyes: Eyes, stage: Stage, air: Air, cubes: Cubes, body: Body, target_m: float, runs: NDArray[np.int64]
) -> int:
    """Take from each cube the cases that can be ruled out, and raise its bound, but not far beyond `target_m`.

    Returns:
        How many of the cubes were examined. It stops after a fraction of a second, so that the work can be cancelled.
    """
    notes = eyes.notes[0]
    most_balls = notes["balls"] + _BALLS_AT_ONCE
    most_nodes = air.counts[0]["nodes"] + 10 * _BALLS_AT_ONCE
    for index in range(len(cubes)):
        if notes["balls"] > most_balls or air.counts[0]["nodes"] > most_nodes:
            return index
        cube = cubes[index]
        centre_m, slack_m = vector(cube["centre_m"]), cube["slack_m"]
        notes["travel_m"] = 0
        if not cube["is_settled"]:
            cases = cube["cases"] & every_case(eyes)
            cube["cases"] = hiding_ball(eyes, stage, centre_m, body.radius_m, slack_m, cases, False)
        if cube["cases"] == 0:
            continue

        outside_m = body.radius_m + slack_m
        gap_m, way_m, cube["travel_m"] = robot_gap(stage, centre_m, target_m + outside_m + 1e-9, slack_m / 8)
        cube["bound_m"] = max(cube["bound_m"], gap_m - outside_m)
        cube["sway_m"] = max(notes["travel_m"], cube["travel_m"] if gap_m < body.radius_m else 0.0)
        cube["is_walled"] = False
        is_too_vague = slack_m >= body.radius_m or cube["sway_m"] > max(2 * slack_m, 0.1)
        if cube["bound_m"] >= target_m or is_too_vague:
            continue

        cube["is_blocked"] = not is_clear(stage, centre_m, way_m)
        if cube["is_blocked"]:
            bound_m = least_way_m(air, stage, centre_m, body.radius_m, slack_m, target_m)
            cube["is_walled"] = bound_m > gap_m - outside_m + 1e-6
            cube["bound_m"] = max(cube["bound_m"], bound_m)
            if cube["bound_m"] >= target_m:
                continue

        if not cube["is_settled"]:
            hint = Axis(cube["cases"], vector(cube["direction"]), 0.0)
            finest_rad = max(slack_m / max(body.axis_m, 1e-9), _FINEST_RAD)
            axis = hiding_body(eyes, stage, centre_m, hint, body, slack_m, finest_rad, runs)
            _keep(cube, axis)
            cube["sway_m"] = max(cube["sway_m"], notes["travel_m"])
            cube["is_settled"] = cube["sway_m"] == 0
        if cube["is_blocked"]:  # A robot that is grown by a long travel reaches through any wall.
            cube["sway_m"] = max(cube["sway_m"], stage.travel_m / _TRAVEL_PER_SWAY)
    return len(cubes)


@kernel
def first_hidden(eyes: Eyes, stage: Stage, cubes: Cubes, body: Body, most_balls: int, runs: NDArray[np.int64]) -> int:
    """Return the first cube through whose very centre a body is hidden, and write that body into it. Or return -1."""
    most_balls += eyes.notes[0]["balls"]
    for index in range(len(cubes)):
        cube = cubes[index]
        centre_m = vector(cube["centre_m"])
        cases = hiding_ball(eyes, stage, centre_m, body.radius_m, 0.0, cube["cases"], False)
        if cases:
            finest_rad = min(max(cube["slack_m"] / max(body.axis_m, 1e-9), _FINEST_RAD), 0.08)
            axis = hiding_body(
                eyes, stage, centre_m, Axis(cases, vector(cube["direction"]), 0.0), body, 0.0, finest_rad, runs
            )
            if axis.cases:
                _keep(cube, axis)
                return index
        if eyes.notes[0]["balls"] > most_balls:
            break
    return -1
