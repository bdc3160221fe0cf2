"""Judge many poses of a person who reaches for the robot: can they be taken, and how much of the arm goes unreported?

A pose is built round a *cut*: a place where the whole thickness of the arm is hidden. The cameras report the trunk, and
the arm as far as the cut. What they see of it beyond is a piece of its own, which counts from `analysis.least_volume`.

The person is the built-in figure at its worst from 1.5 to 2 m tall: as long in the arm as the tallest, and as thin as
the shortest.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.analysis.reach.watch import Watch
from camera_placement.model.cell import Cell
from camera_placement.proof.rules import fenced_boxes_m
from camera_placement.scene import skeleton
from camera_placement.scene.coarsening import coarsened
from camera_placement.scene.queries.posed_surface import PosedSurface
from camera_placement.scene.scene import Part, Role, Scene

_Array = NDArray[np.float64]

_SHORTEST, _TALLEST = 1.5 / skeleton.STATURE_M, 2.0 / skeleton.STATURE_M
ARM_RADIUS_M = _SHORTEST * skeleton.HAND_RADIUS_M
ARM_M = _TALLEST * skeleton.ARM_M  # from the shoulder to the fingertips
UPPER_ARM_M = _TALLEST * skeleton.UPPER_ARM_M
SHOULDER_HEIGHTS_M = _SHORTEST * skeleton.CROUCHING_SHOULDER_M, _TALLEST * skeleton.STANDING_SHOULDER_M
MOST_LEAN_M = _TALLEST * skeleton.MOST_LEAN_M
HIGHEST_PLATFORM_M = 0.6
UP = np.array([0.0, 0.0, 1.0])

_TRUNK_M = _TALLEST * skeleton.TRUNK_M
_TRUNK_RADIUS_M = _SHORTEST * skeleton.TRUNK_RADIUS_M
_LEG_RADIUS_M = _SHORTEST * skeleton.THIGH_RADIUS_M
_CHEST_SHARE = 0.7  # of the way from the hips to the shoulder, up to which the trunk has its whole thickness
_DETAIL_M = 0.04
_STATIONS = 20  # along the arm beyond the cut
_FLOOR_SAMPLES = 7  # along each side of the volume


class Poses(NamedTuple):
    """Some poses. Each field has a row for each, and vectors are in the world.

    Attributes:
        steps: When it is taken, as a step of the `Watch`.
        cuts_m: The cut, on the arm's axis.
        directions: The unit vector along the straight part of the arm, towards the hand.
        backs_m: How far behind the cut that part begins.
        drops_m: How far the shoulder is below that beginning, or above if negative. The arm is shorter by that much.
        leans_m: The level vector from the shoulder to the hips.
    """

    steps: NDArray[np.int64]
    cuts_m: _Array
    directions: _Array
    backs_m: _Array
    drops_m: _Array
    leans_m: _Array

    def at(self, rows: NDArray[np.int64]) -> "Poses":
        """Return some of the poses."""
        return Poses(*(field[rows] for field in self))  # type: ignore[arg-type]

    @classmethod
    def joined(cls, *some: "Poses") -> "Poses":
        """Return the rows of several, one after another."""
        fields: list[Any] = [np.concatenate(parts) for parts in zip(*some, strict=True)]
        return cls(*fields)

    @property
    def joints_m(self) -> tuple[_Array, _Array, _Array]:
        """The beginning of the straight part, the shoulder and the hips."""
        elbows_m = self.cuts_m - self.backs_m[:, None] * self.directions
        shoulders_m = elbows_m - np.outer(self.drops_m, UP)
        heights_m = np.sqrt(_TRUNK_M**2 - (self.leans_m**2).sum(axis=1))
        return elbows_m, shoulders_m, shoulders_m + self.leans_m - np.outer(heights_m, UP)


class Surroundings:
    """What a person reaches for, and what is in their way, at the steps of `Scene.with_denser_steps`.

    Attributes:
        robots: The robots, with no detail finer than `_DETAIL_M`. Distances to their real faces take far longer.
        obstacles: Those, the moving objects and the structure.
        floor_m: The height of most of the surfaces that are open to the sky, or the volume's bottom if that is more.
    """

    def __init__(self, scene: Scene, low_m: tuple[float, ...], high_m: tuple[float, ...]) -> None:
        scene = scene.prepared(Scene.with_denser_steps)
        scene = replace(scene, parts=tuple(_coarse(part) if part.role is Role.ROBOT else part for part in scene.parts))
        self.robots = PosedSurface(scene, [Role.ROBOT])
        self.obstacles = PosedSurface(scene, [Role.ROBOT, Role.OBJECT, Role.STRUCTURE])

        shares = (np.indices((_FLOOR_SAMPLES,) * 2).reshape(2, -1).T + 0.5) / _FLOOR_SAMPLES
        tops_m = np.add(low_m, np.column_stack([shares, np.ones(len(shares))]) * np.subtract(high_m, low_m))
        fall_m = high_m[2] - low_m[2]
        fallen = self.obstacles.clear_shares(np.zeros(len(tops_m), int), tops_m, tops_m - fall_m * UP, ARM_RADIUS_M)
        self.floor_m = max(high_m[2] - fall_m * float(np.median(fallen)) - ARM_RADIUS_M, low_m[2])


class Judge:
    """Judges poses at the time steps of a `Watch`, which begin at `first_step` and show nobody."""

    def __init__(self, cell: Cell, around: Surroundings, watch: Watch, first_step: int) -> None:
        self._around = around
        self._watch = watch
        self._first_step = first_step
        self._config = cell.setup.analysis
        self._bottom_m = cell.grid.min_m[2]
        self._fenced_m = fenced_boxes_m(cell)

    def reaches(self, poses: Poses, to_beat_m: _Array | float) -> tuple[_Array, _Array, _Array]:
        """Return each pose's unseen reach, the distance that is reported, and the middle of the hand.

        The reach is 0 for a pose that cannot be taken. It may also be 0 for one that does not exceed `to_beat_m`.
        """
        count = len(poses.steps)
        to_beat_m = np.broadcast_to(to_beat_m, count)
        reaches_m, seen_m, true_m, hands_m = np.zeros(count), np.zeros(count), np.zeros(count), poses.cuts_m.copy()

        # The quick tests come first, and each leaves fewer poses for the next.
        rows = np.flatnonzero(self._is_cut(poses))
        rows = rows[self._can_be_taken(poses.at(rows))]
        seen_m[rows], true_m[rows], hands_m[rows] = self._stretched(poses.at(rows))
        rows = rows[seen_m[rows] - true_m[rows] > to_beat_m[rows]]
        seen_m[rows] = np.minimum(seen_m[rows], self._body_gaps_m(poses.at(rows), hands_m[rows]))
        reaches_m[rows] = np.maximum(seen_m[rows] - true_m[rows], 0)
        return reaches_m, seen_m, hands_m

    def _is_cut(self, poses: Poses) -> NDArray[np.bool_]:
        is_cut = np.ones(len(poses.steps), bool)
        for offsets_m in _round_the_arm_m(poses.directions):
            is_cut[is_cut] = self._watch.hides(poses.steps[is_cut], (poses.cuts_m + offsets_m)[is_cut])
        return is_cut

    def _can_be_taken(self, poses: Poses) -> NDArray[np.bool_]:
        """Return whether the body behind the cut is clear of everything, and has somewhere to stand."""
        obstacles = self._around.obstacles
        steps = poses.steps + self._first_step
        elbows_m, shoulders_m, hips_m = poses.joints_m
        chests_m = hips_m + _CHEST_SHARE * (shoulders_m - hips_m)
        rows = np.arange(len(steps))
        for starts_m, ends_m, radius_m in (
            (poses.cuts_m, elbows_m, ARM_RADIUS_M),
            (hips_m, chests_m, _TRUNK_RADIUS_M),
            (chests_m, shoulders_m, ARM_RADIUS_M),
            (shoulders_m, elbows_m, ARM_RADIUS_M),
        ):
            rows = rows[obstacles.clear_shares(steps[rows], starts_m[rows], ends_m[rows], radius_m) == 1]

        steps, shoulders_m, hips_m = steps[rows], shoulders_m[rows], hips_m[rows]
        lowest_m, highest_m = SHOULDER_HEIGHTS_M
        fallen = obstacles.clear_shares(steps, hips_m, hips_m - highest_m * UP, _LEG_RADIUS_M)
        feet_m = hips_m - np.outer(fallen * highest_m, UP)
        ground_m = np.where(fallen < 1, feet_m[:, 2] - _LEG_RADIUS_M, self._bottom_m)
        feet_m[:, 2] = ground_m + _LEG_RADIUS_M
        heights_m = shoulders_m[:, 2] - ground_m
        stands = (lowest_m <= heights_m) & (heights_m <= highest_m)
        stands &= ground_m <= self._around.floor_m + HIGHEST_PLATFORM_M
        for low_m, high_m in self._fenced_m:
            for points_m in (feet_m, hips_m, chests_m[rows]):
                stands &= ~((low_m < points_m) & (points_m < high_m)).all(axis=1)
        return np.isin(np.arange(len(poses.steps)), rows[stands])

    def _stretched(self, poses: Poses) -> tuple[_Array, _Array, _Array]:
        """Return the distances of the cut and of the fingertips, and the hand, as far out as it is unnoticed."""
        around = self._around
        horizon_m = self._config.horizon
        steps = poses.steps + self._first_step
        ways_m = around.robots.ways_m(steps, poses.cuts_m, math.inf)
        lengths_m = ARM_M - ARM_RADIUS_M - poses.backs_m - np.abs(poses.drops_m)
        lengths_m = np.minimum(lengths_m, (ways_m * poses.directions).sum(axis=1)).clip(0)  # not past the robot
        moves_m = lengths_m[:, None] * poses.directions
        moves_m *= around.obstacles.clear_shares(steps, poses.cuts_m, poses.cuts_m + moves_m, ARM_RADIUS_M)[:, None]
        moves_m *= self._unnoticed_shares(poses, moves_m)[:, None]

        hands_m = poses.cuts_m + moves_m
        true_m = around.robots.gaps_m(steps, hands_m, horizon_m + ARM_RADIUS_M) - ARM_RADIUS_M
        return np.minimum(np.linalg.norm(ways_m, axis=1), horizon_m), true_m.clip(0), hands_m

    def _unnoticed_shares(self, poses: Poses, moves_m: _Array) -> _Array:
        """Return the share of the arm beyond the cut in which no piece that is in view has the least volume."""
        longest_piece_m = self._config.least_volume / (math.pi * ARM_RADIUS_M**2)
        shares = np.ones(len(moves_m))
        if longest_piece_m >= ARM_M:
            return shares
        stride_m = np.linalg.norm(moves_m, axis=1) / _STATIONS
        piece_m = np.zeros(len(moves_m))
        for share in np.arange(1, _STATIONS + 1) / _STATIONS:
            piece_m = np.where(self._watch.hides(poses.steps, poses.cuts_m + share * moves_m), 0, piece_m + stride_m)
            shares[(piece_m > longest_piece_m) & (shares == 1)] = share
        return shares

    def _body_gaps_m(self, poses: Poses, hands_m: _Array) -> _Array:
        """Return the distance of the body behind the cut. It is 0 if nothing of the person is in view."""
        steps = poses.steps + self._first_step
        elbows_m, shoulders_m, hips_m = poses.joints_m
        points_m = [(poses.cuts_m + elbows_m) / 2, elbows_m, shoulders_m, (shoulders_m + hips_m) / 2, hips_m]
        gaps_m = np.min([self._around.robots.gaps_m(steps, each, self._config.horizon) for each in points_m], axis=0)
        # Such a person may be inside a solid. If not, the hiding place that they are in is reported.
        is_hidden = np.all([self._watch.hides(poses.steps, each) for each in (*points_m, hands_m)], axis=0)
        return np.where(is_hidden, 0, gaps_m)


def _coarse(part: Part) -> Part:
    mesh = part.mesh
    coarse = coarsened(mesh, float(np.ptp(mesh.bounds_m, axis=0).max()) / _DETAIL_M)
    return replace(part, mesh=coarse) if 0 < 2 * len(coarse.faces) <= len(mesh.faces) else part


def _round_the_arm_m(directions: _Array) -> Iterator[_Array]:
    """Yield the offsets from the axis to its middle and to four points of the skin."""
    across = np.cross(directions, [0.01, 0.02, 1])
    across *= ARM_RADIUS_M / np.linalg.norm(across, axis=1, keepdims=True)
    over = np.cross(directions, across)
    yield from (0 * across, over, -over, across, -across)
