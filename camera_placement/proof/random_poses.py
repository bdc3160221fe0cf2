"""Search the joint space of a robot that plans freely for the pose at which a body hides nearest. It is no proof."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.stats import qmc

from camera_placement.model.proof import Witness
from camera_placement.scene.course import Course
from camera_placement.scene.scene import Role

_Array = NDArray[np.float64]

_FIRST_POSES = 64
_SPREADS = (0.3, 0.1, 0.03, 0.01)  # of each round, as shares of the joints' ranges
_POSES_AROUND = 6  # in each round
_REACH_STEPS = 12
_REACH_POSES = 200
_POINTS_PER_PART = 60


def poses_to_try(course: Course, nearest: Callable[[], Witness | None]) -> Iterator[Course]:
    """Yield poses from all over the joint space, and then rounds of poses that may come nearer to a hidden body.

    They depend on neither the seed nor the number of the cell's own random poses.

    Args:
        course: A course with `drawn_joints`.
        nearest: Returns the nearest witness in all the poses that were yielded so far.
    """
    names = list(course.drawn_joints)
    # The time is one more variable, for the joints and objects that do follow a program.
    low, high = np.transpose([(course.times_s[0], course.times_s[-1]), *course.drawn_joints.values()])

    def posed(points: _Array) -> Course:
        return course.posed(points[:, 0], dict(zip(names, points[:, 1:].T, strict=True)))

    yield posed(low + (high - low) * qmc.Sobol(len(low), scramble=False).random(_FIRST_POSES))
    rng = np.random.default_rng(0)
    for spread in _SPREADS:
        witness = nearest()
        if witness is None:
            return
        start = np.array([witness.time_s or 0, *(witness.joint_positions[name] for name in names)])

        # Reach for the body. But the robot's own shadow may be what hides it, so poses round about are tried too.
        reaching = start
        for step in range(_REACH_STEPS):
            points = (reaching + spread * 0.7**step * (high - low) * rng.normal(size=(_REACH_POSES, len(low)))).clip(
                low, high
            )
            points[0] = reaching
            reaching = points[_gaps_m(posed(points), witness).argmin()]
        around = start + spread / 3 * (high - low) * rng.normal(size=(_POSES_AROUND, len(low)))
        yield posed(np.vstack([reaching, (reaching + start) / 2, around.clip(low, high)]))


def _gaps_m(poses: Course, witness: Witness) -> _Array:
    """Return roughly how far the robots are from a witness's axis in each of some poses."""
    one_m, other_m = np.array(witness.ends)
    axis_m = other_m - one_m
    gaps_m = []
    for part in poses.parts:
        if part.role is Role.ROBOT:
            own_m = part.mesh.vertices_m[:: len(part.mesh.vertices_m) // _POINTS_PER_PART + 1]
            offsets_m = (
                own_m @ part.world_from_mesh[:, :3, :3].swapaxes(1, 2) + part.world_from_mesh[:, None, :3, 3] - one_m
            )
            shares = (offsets_m @ axis_m / max(axis_m @ axis_m, 1e-12)).clip(0, 1)
            own_gaps_m = np.linalg.norm(offsets_m - shares[..., None] * axis_m, axis=2).min(axis=1)
            gaps_m.append(np.where(part.presence, own_gaps_m, np.inf))
    return np.asarray(np.min(gaps_m, axis=0))
