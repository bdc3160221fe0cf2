"""The distance from the space that the robot sweeps."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.errors import InputError
from camera_placement.scene.queries.face_tree import FaceTree
from camera_placement.scene.queries.obstacles import Obstacle
from camera_placement.scene.scene import Part, Role, Scene, poses_of

_STRIDE_M = 0.01  # the farthest that a point of a link moves between two poses that are tried
_MOST_POSES = 20_000  # of one part; the stride grows beyond that


class SweptVolume:
    """Moving parts on their whole way in every program, not just at the time steps."""

    def __init__(self, scene: Scene, roles: Collection[Role] = (Role.ROBOT, Role.OBJECT)) -> None:
        self._links = []
        for program in scene.each_program():
            own = [part for part in program.parts if part.role in roles]
            denser = [part for part in program.denser().parts if part.role in roles]
            self._links += [_SweptPart(dense, part.world_from_mesh) for dense, part in zip(denser, own, strict=True)]
        if not self._links:
            raise InputError(
                "constraints.robot_clearance: no link moves, so nothing is swept; add `trajectories` or `random_poses`"
            )

    def gap(self, point_m: NDArray[np.float64], within_m: float) -> tuple[float, str] | None:
        """Find the link that comes nearest to a point.

        Args:
            point_m: The point, in the root link's frame.
            within_m: How far to look.

        Returns:
            The distance in metres, which errs on the low side, and the link's name. None if no link comes that near.
        """
        nearest = None
        for link in self._links:
            gap_m = link.gap_m(point_m, within_m)
            if gap_m is not None:
                nearest = (gap_m, link.name)
                within_m = gap_m
                if gap_m == 0:
                    break
        return nearest


class _SweptPart:
    """One part at closely spaced poses along its way, and at `also_poses`."""

    def __init__(self, part: Part, also_poses: NDArray[np.float64]) -> None:
        self.name = part.name
        self._tree = FaceTree(part.mesh.vertices_m[part.mesh.faces])
        self._first_pose = Obstacle(replace(part, role=Role.STRUCTURE))
        world_from_mesh, self._stride_m = _filled_in(part)
        # Random poses that are drawn a second time need not repeat the first.
        poses = np.concatenate([world_from_mesh, also_poses])
        # In any order but that of time, a near pose comes early and rules out most of the rest.
        shuffled = np.random.default_rng(0).permutation(poses)
        self._mesh_from_world = np.ascontiguousarray(np.linalg.inv(shuffled))
        corners_m = replace(part, world_from_mesh=poses, present=None).box_corners_m()
        self._bounds_m = corners_m.min(axis=(0, 1)).tolist(), corners_m.max(axis=(0, 1)).tolist()

    def gap_m(self, point_m: NDArray[np.float64], within_m: float) -> float | None:
        # Between two poses, the part can be nearer than at either by half a stride.
        doubt_m = self._stride_m / 2
        along_axes = zip(point_m.tolist(), *self._bounds_m, strict=True)
        if any(max(low_m - at_m, at_m - high_m) > within_m + doubt_m for at_m, low_m, high_m in along_axes):
            return None
        # A point that is inside at any later time has had a face pass through it.
        if self._first_pose.encloses(point_m):
            return 0.0
        found = self._tree.nearest(point_m, within_m + doubt_m, self._mesh_from_world)
        if found is None:
            return None
        return max(found[0] - doubt_m, 0.0)


def _filled_in(part: Part) -> tuple[NDArray[np.float64], float]:
    """Return a part's poses with more between them, and the stride in metres from one to the next.

    Between two steps the part moves along a screw, which is exact while one joint turns or slides.
    """
    poses = part.world_from_mesh
    # How far the fastest corner of the part's box moves from each step to the next, in a straight line.
    chords_m = np.linalg.norm(np.diff(part.box_corners_m(), axis=0), axis=2).max(axis=1)
    if not chords_m.any():
        return poses[:1], 0.0
    before = poses[:-1]
    after = poses[1:]
    turns = Rotation.from_matrix(after[:, :3, :3] @ before[:, :3, :3].swapaxes(1, 2))
    arcs_m = chords_m / np.sinc(turns.magnitude() / (2 * np.pi))  # chord = arc * sin(angle / 2) / (angle / 2)
    stride_m = max(_STRIDE_M, arcs_m.sum() / _MOST_POSES)

    # The screw of each interval: its rotation vector, and its linear velocity with the interval as the unit of time.
    spins_rad = turns.as_rotvec()
    shifts_m = after[:, :3, 3] - turns.apply(before[:, :3, 3].copy())
    velocities_m = np.linalg.solve(_screw_matrices(spins_rad), shifts_m[:, :, None])

    # Each new pose lies in one interval, a share of the way through it.
    counts = np.ceil(arcs_m / stride_m).astype(int)
    interval = np.repeat(np.arange(len(counts)), counts)
    shares = np.concatenate([np.arange(1, count + 1) / max(count, 1) for count in counts])[:, None]
    turned_rad = shares * spins_rad[interval]
    slid_m = shares * (_screw_matrices(turned_rad) @ velocities_m[interval])[:, :, 0]
    moves = poses_of(Rotation.from_rotvec(turned_rad), slid_m)
    return np.concatenate([poses[:1], moves @ before[interval]]), stride_m


def _screw_matrices(spins_rad: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the (n, 3, 3) matrices that take a screw's linear velocity to its translation.

    For a rotation vector of length a, with the cross-product matrix W:

        V = I + (1 - cos a) / a^2 W + (a - sin a) / a^3 W^2
    """
    angles = np.maximum(np.linalg.norm(spins_rad, axis=1), 1e-4)[:, None, None]
    skew = np.cross(np.eye(3), spins_rad[:, None])
    return np.eye(3) + (1 - np.cos(angles)) / angles**2 * skew + (angles - np.sin(angles)) / angles**3 * skew @ skew
