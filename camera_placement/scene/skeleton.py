"""The built-in person's proportions and postures: capsules on a skeleton that faces +x."""

import math
from itertools import pairwise
from typing import NamedTuple

_Point = tuple[float, float, float]
_Capsule = tuple[_Point, _Point, float]  # two ends and a radius


class _Segment(NamedTuple):
    """A rigid piece of the body, which turns about `pivot_m` on its parent."""

    parent: str | None
    pivot_m: _Point
    capsules: list[_Capsule]


STATURE_M = 1.8

# In metres, for a person of that height who stands. Parents come first.
MIDDLE = {
    "trunk": _Segment(
        None,
        (0, 0, 0.92),
        [
            ((0, -0.16, 1.43), (0, 0.16, 1.43), 0.075),
            ((0, 0.055, 0.98), (0, 0.06, 1.36), 0.12),
            ((0, -0.055, 0.98), (0, -0.06, 1.36), 0.12),
        ],
    ),
    "head": _Segment(
        "trunk", (0, 0, 1.48), [((0.01, 0, 1.66), (0.01, 0, 1.705), 0.095), ((0, 0, 1.48), (0, 0, 1.6), 0.055)]
    ),
}
# These are on the left, and are mirrored.
SIDE = {
    "upper_arm": _Segment("trunk", (0, 0.21, 1.42), [((0, 0.21, 1.42), (-0.01, 0.245, 1.13), 0.05)]),
    "forearm": _Segment(
        "upper_arm",
        (-0.01, 0.245, 1.13),
        [((-0.01, 0.245, 1.13), (0.05, 0.255, 0.88), 0.042), ((0.05, 0.255, 0.86), (0.07, 0.255, 0.77), 0.038)],
    ),
    "thigh": _Segment("trunk", (0, 0.09, 0.92), [((0, 0.09, 0.92), (0.02, 0.1, 0.52), 0.082)]),
    "shin": _Segment("thigh", (0.02, 0.1, 0.52), [((0.02, 0.1, 0.52), (-0.01, 0.105, 0.1), 0.058)]),
    "foot": _Segment("shin", (-0.01, 0.105, 0.1), [((-0.03, 0.105, 0.045), (0.15, 0.115, 0.045), 0.045)]),
}
SEGMENTS = MIDDLE | SIDE

# Each segment's pitch against the floor, not its parent. Positive leans the trunk forwards and swings a limb back.
PITCH_DEG: dict[str, dict[str, float]] = {
    "standing": {},
    "walking": {"trunk": 4, "forearm": -15, "thigh": -4, "shin": 10},
    "reaching": {"trunk": 25, "head": 10, "upper_arm": -88, "forearm": -80, "thigh": -8, "shin": -2},
    "crouching": {"trunk": 42, "head": 15, "upper_arm": -20, "forearm": -50, "thigh": -95, "shin": 38},
}


def _shoulder_m(posture: str) -> tuple[float, float]:
    """Return how far the shoulder is ahead of the hips in a posture, and how far above the floor."""
    chain = [(name, SEGMENTS[name].pivot_m) for name in ("foot", "shin", "thigh")]
    chain.append(("trunk", SIDE["upper_arm"].pivot_m))
    height_m = SIDE["foot"].pivot_m[2]
    for (_, lower_m), (name, upper_m) in pairwise(chain):
        pitch_rad = math.radians(PITCH_DEG[posture].get(name, 0))
        x_m, z_m = upper_m[0] - lower_m[0], upper_m[2] - lower_m[2]
        ahead_m = x_m * math.cos(pitch_rad) + z_m * math.sin(pitch_rad)
        height_m += z_m * math.cos(pitch_rad) - x_m * math.sin(pitch_rad)
    return ahead_m, height_m


# What bears on a reach, at that stature.
_SHOULDER_M, _ELBOW_M = SIDE["upper_arm"].pivot_m, SIDE["forearm"].pivot_m
_, _HAND_M, HAND_RADIUS_M = SIDE["forearm"].capsules[-1]
UPPER_ARM_M = math.dist(_SHOULDER_M, _ELBOW_M)
ARM_M = UPPER_ARM_M + math.dist(_ELBOW_M, _HAND_M) + HAND_RADIUS_M
TRUNK_M = math.dist(MIDDLE["trunk"].pivot_m, _SHOULDER_M)
TRUNK_RADIUS_M = MIDDLE["trunk"].capsules[-1][2]
THIGH_RADIUS_M = SIDE["thigh"].capsules[0][2]
STANDING_SHOULDER_M = _SHOULDER_M[2]
_AHEAD_M, CROUCHING_SHOULDER_M = _shoulder_m("crouching")
MOST_LEAN_M = math.hypot(_AHEAD_M, _SHOULDER_M[1])  # from above the hips to the shoulder
