"""Search for the most that anybody's arm gets nearer to the robot than the cameras report.

Poses are tried at every place where an arm can pass out of sight. The best of each place are then varied, again and
again, while the places that promise least drop out. The random numbers are the same on every run.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from camera_placement.analysis.reach import arms
from camera_placement.analysis.reach.arms import Judge, Poses, Surroundings
from camera_placement.analysis.reach.cuts import rims_of
from camera_placement.analysis.reach.watch import Watch
from camera_placement.model.result import PlacedCamera
from camera_placement.model.separation import MissedReach
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.scene import Role, Scene
from camera_placement.scoring.simulator import Simulator
from camera_placement.visibility.overlap import count_levels
from camera_placement.visibility.view import Layout

_Array = NDArray[np.float64]

_SPACING_M = 0.05  # of the lattice on which the places are sought
_MOST_VOXELS = 32_000_000
_STEPS_AT_ONCE = 64
_PLACE_M = 0.2  # Cuts in one cube of this size are one place.
# For each of the first rounds: how many poses it has in all, and the fewest and the most at a place.
_FIRST_ROUNDS = ((1000, 0, 4), (3000, 3, 16), (6000, 3, 200))
_DIRECTIONS_TRIED = 8
_WAY_OUT_M = 0.3
_POSES_PER_ROUND = 500
_PLACES_BY_ROUND = (250, 125, 60, 40, 25, 16, 10, 6, 4, 3, 2, 2)
_AS_GOOD_AS_ALL_M = arms.ARM_M - 0.02


def unseen_reach(simulator: Simulator, cameras: Sequence[PlacedCamera]) -> MissedReach | None:
    """Return the worst reach that was found, or None if no arm was found to hide or no link moves."""
    cell = simulator.cell
    if not cell.scene.names(Role.ROBOT):
        return None
    scene = cell.scene.prepared(Scene.with_denser_steps)
    machines = Scene(scene.frame, scene.times_s, tuple(part for part in scene.parts if part.role is not Role.PERSON))
    found = []
    for first_step in range(0, scene.time_steps, _STEPS_AT_ONCE):
        steps = np.arange(first_step, min(first_step + _STEPS_AT_ONCE, scene.time_steps))
        found.append(_Search(simulator, cameras, machines.at_steps(steps), first_step).worst())
    return max(filter(None, found), key=lambda reach: reach.missed_m, default=None)


class _Search:
    """The search at the time steps of a scene without people, which are the cell's from `first_step` on."""

    def __init__(self, simulator: Simulator, cameras: Sequence[PlacedCamera], scene: Scene, first_step: int) -> None:
        cell = simulator.cell
        self._scene = scene
        self._first_step = first_step
        self._rng = np.random.default_rng(0)
        self._around = cell.scene.prepared(Surroundings, cell.grid.min_m, cell.grid.max_m)
        self._farthest_m = cell.setup.analysis.horizon + arms.ARM_M

        layout = Layout(self._lattice(), scene.time_steps)
        renderer = simulator.renderer.with_motion(scene)
        drawn = [renderer.drawn(camera, layout) for camera in simulator.optics(cameras)]
        self._judge = Judge(cell, self._around, Watch(simulator.space, drawn), first_step)
        levels = count_levels([each.colour() for each in drawn], layout, simulator.space.highest_overlap)
        overlaps = {overlap for _, overlap in cell.setup.objective.overlaps()}
        views = [levels[overlap - 1] for overlap in sorted(overlaps)]
        self._rims = rims_of(views, layout, scene, cell.structure, self._rng)

    def worst(self) -> MissedReach | None:
        """Return the worst reach."""
        poses, reaches_m = self._first_reaches()
        if not reaches_m.any():
            return None

        for places in _PLACES_BY_ROUND:
            if reaches_m.max() >= _AS_GOOD_AS_ALL_M:
                break
            order = np.argsort(-reaches_m, kind="stable")[: np.count_nonzero(reaches_m)]
            kept = order[_ranks(_places(poses.cuts_m[order])) == 0][:places]
            parents = np.resize(kept, _POSES_PER_ROUND)
            varied = self._varied(poses.at(parents))
            reaches_m = np.append(reaches_m[kept], self._judge.reaches(varied, reaches_m[parents])[0])
            poses = Poses.joined(poses.at(kept), varied)

        worst = poses.at(np.array([reaches_m.argmax()]))
        (reach_m,), (seen_m,), (hand_m,) = self._judge.reaches(worst, 0.0)
        time_s = self._scene.times_s[worst.steps[0]]
        return MissedReach(time_s=time_s, position=tuple(hand_m.tolist()), true_m=seen_m - reach_m, seen_m=seen_m)

    def _lattice(self) -> VoxelGrid:
        """Return voxels that take in every place at which an arm can be while its hand is within the horizon."""
        robots = [part for part in self._scene.parts if part.role is Role.ROBOT]
        corners_m = np.concatenate([part.box_corners_m().reshape(-1, 3) for part in robots])
        low_m, high_m = corners_m.min(axis=0) - self._farthest_m, corners_m.max(axis=0) + self._farthest_m
        low_m[2] = self._around.floor_m
        high_m[2] = low_m[2] + arms.HIGHEST_PLATFORM_M + arms.SHOULDER_HEIGHTS_M[1] + arms.UPPER_ARM_M
        spacing_m = max(_SPACING_M, float(np.cbrt(np.prod(high_m - low_m) / _MOST_VOXELS)))
        nx, ny, nz = np.ceil((high_m - low_m) / spacing_m).astype(int).clip(2).tolist()
        return VoxelGrid(tuple(low_m.tolist()), tuple(high_m.tolist()), (nx, ny, nz))

    def _first_reaches(self) -> tuple[Poses, _Array]:
        """Return poses at every place, with their reaches. A place that yields none, as a narrow one may, gets more."""
        steps, cuts_m = self._rims
        places, place_of_cut, counts = np.unique(_places(cuts_m), return_inverse=True, return_counts=True)
        by_place = np.argsort(place_of_cut, kind="stable")
        firsts = np.cumsum(counts) - counts
        pending = self._rng.permutation(len(places))
        found = []
        for budget, fewest, most in _FIRST_ROUNDS:
            tried = np.resize(pending, np.clip(budget, fewest * len(pending), most * len(pending)))
            rows = by_place[firsts[tried] + self._rng.integers(counts[tried])]
            poses, kept = self._aimed(steps[rows], cuts_m[rows])
            reaches_m = self._judge.reaches(poses, 0.0)[0]
            found.append((poses, reaches_m))
            if reaches_m.max(initial=0) >= _AS_GOOD_AS_ALL_M:
                break
            done = tried[kept][reaches_m > 0]
            pending = pending[~np.isin(pending, done)]
        return Poses.joined(*(poses for poses, _ in found)), np.concatenate([reaches_m for _, reaches_m in found])

    def _aimed(self, steps: NDArray[np.int64], cuts_m: _Array) -> tuple[Poses, NDArray[np.int64]]:
        """Return a pose near each of some cuts, most of them aimed at the robot, and which cuts have one."""
        rng = self._rng
        around = self._around
        cuts_m = cuts_m + rng.uniform(-0.5, 0.5, cuts_m.shape) * _SPACING_M
        cell_steps = steps + self._first_step
        rows = np.flatnonzero(around.obstacles.gaps_m(cell_steps, cuts_m, 1.1 * arms.ARM_RADIUS_M) > arms.ARM_RADIUS_M)
        ways_m = around.robots.ways_m(cell_steps[rows], cuts_m[rows], self._farthest_m)
        is_near = np.isfinite(ways_m[:, 0])
        rows, ways_m = rows[is_near], ways_m[is_near]

        count = len(rows)
        directions = np.empty((count, 3))
        blocked = np.arange(count)
        for attempt in range(1, _DIRECTIONS_TRIED + 1):  # An arm can come into a tunnel only along it.
            spread = 0.2 * attempt * rng.random((len(blocked), 1))
            directions[blocked] = _unit(_unit(ways_m[blocked]) + spread * rng.normal(size=(len(blocked), 3)))
            starts_m = cuts_m[rows[blocked]]
            ends_m = starts_m - _WAY_OUT_M * directions[blocked]
            blocked = blocked[
                around.obstacles.clear_shares(cell_steps[rows[blocked]], starts_m, ends_m, arms.ARM_RADIUS_M) < 1
            ]

        backs_m = arms.ARM_M * rng.random(count) ** 2
        heights_m = cuts_m[rows, 2] - backs_m * directions[:, 2] - around.floor_m
        lowest_m, highest_m = arms.SHOULDER_HEIGHTS_M
        drops_m = heights_m - heights_m.clip(lowest_m + 0.02, highest_m - 0.02)
        leans_m = arms.MOST_LEAN_M * (rng.normal(0, 0.3, (count, 3)) - directions)
        return _within_limits(Poses(steps[rows], cuts_m[rows], directions, backs_m, drops_m, leans_m)), rows

    def _varied(self, poses: Poses) -> Poses:
        """Return each pose with some of its fields changed, by much or by little."""
        rng = self._rng
        count = len(poses.steps)

        def change(size: float, columns: int = 1) -> _Array:
            sizes = size * rng.random((count, 1)) ** 2 * (rng.random((count, 1)) < 0.5)
            return (sizes * rng.normal(size=(count, columns))).squeeze()

        slides_m = change(0.15)  # The cut moves along an arm that stays where it is.
        varied = Poses(
            steps=np.where(rng.random(count) < 0.2, rng.integers(self._scene.time_steps, size=count), poses.steps),
            cuts_m=poses.cuts_m + slides_m[:, None] * poses.directions + change(0.06, 3),
            directions=_unit(poses.directions + change(0.4, 3)),
            backs_m=poses.backs_m + slides_m + change(0.2),
            drops_m=poses.drops_m + change(0.1),
            leans_m=poses.leans_m + change(0.3, 3),
        )
        return _within_limits(varied)


def _within_limits(poses: Poses) -> Poses:
    leans_m = poses.leans_m * [1, 1, 0]
    leans_m /= np.maximum(np.linalg.norm(leans_m, axis=1, keepdims=True) / arms.MOST_LEAN_M, 1)
    drops_m = poses.drops_m.clip(-arms.UPPER_ARM_M, arms.UPPER_ARM_M)
    return poses._replace(backs_m=poses.backs_m.clip(0), drops_m=drops_m, leans_m=leans_m)


def _unit(vectors: _Array) -> _Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))


def _places(points_m: _Array) -> NDArray[np.int64]:
    """Return a number for the place of each point."""
    return np.asarray(np.floor(points_m / _PLACE_M).astype(np.int64) @ [1, 1 << 20, 1 << 40])


def _ranks(keys: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return how many equal keys come before each."""
    order = np.argsort(keys, kind="stable")
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return ranks
