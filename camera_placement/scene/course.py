"""The robots and objects of one program at every instant, as straight lines between few poses."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from camera_placement.runtime.memory import require_memory
from camera_placement.scene.knots import COURSE_ERROR_M, knot_times_s
from camera_placement.scene.motion import Motion
from camera_placement.scene.scene import Part, Role, Scene

__all__ = ["COURSE_ERROR_M", "Course", "course_of"]

_BYTES_PER_POSE = 128


@dataclass(frozen=True, eq=False)
class Course:
    """Poses at some times, the *knots*.

    If it is continuous, interpolating a part's pose linearly between two knots, entry by entry, puts each of its points
    within `COURSE_ERROR_M` of where it really is. The part turns by at most 0.05 rad, and `joint_positions` interpolate
    to within 0.001. Presence changes only between knots that are a microsecond apart. After the last, all stands still.

    Attributes:
        times_s: The (knots,) times, which rise. There is only one if nothing has a clock.
        parts: Every robot's and object's part, with a pose and a presence at each knot. People are left out.
        joint_positions: The (knots,) positions of each joint that moves, in radians or metres.
        drawn_joints: The lowest and highest position of each joint that takes random poses. Such a joint stands in the
            middle of its range, unless `posed` moves it.
        is_continuous: False if the knots are only separate poses, with nothing known between them.
        motion: What `posed` places the parts by, if it is known.
    """

    times_s: NDArray[np.float64]
    parts: tuple[Part, ...]
    joint_positions: Mapping[str, NDArray[np.float64]]
    drawn_joints: Mapping[str, tuple[float, float]]
    is_continuous: bool
    motion: Motion | None = None

    def posed(self, times_s: NDArray[np.float64], drawn: Mapping[str, NDArray[np.float64]]) -> "Course":
        """Return the same parts at separate poses. They are exact, and not interpolated between the knots.

        Args:
            times_s: The (n,) times, in any order. If the motion is not known, the nearest knot stands for each.
            drawn: The (n,) positions of some of `drawn_joints`, in radians or metres.
        """
        times_s = np.asarray(times_s, np.float64)
        if others := drawn.keys() - self.drawn_joints.keys():
            raise ValueError(f"these joints take no random poses: {', '.join(sorted(others))}")
        if self.motion is not None:
            return _course_at(self.motion, times_s, drawn, is_continuous=False)
        knots = np.abs(times_s[:, None] - self.times_s).argmin(axis=1)
        return Course(self.times_s[knots], tuple(part.at_steps(knots) for part in self.parts), {}, {}, False)


def course_of(scene: Scene) -> Course:
    """Return the course of a scene's robots and objects. Call it as `scene.prepared(course_of)`.

    Args:
        scene: The scene of one program. If it was built in memory, or its moving parts were changed there, the course
            has only its own and its denser steps, and is not continuous.
    """
    if len(scene.programs) > 1:
        raise ValueError("each program has a course of its own")
    if scene.motions and _agree(scene.motions[0], scene):
        motion = scene.motions[0]
        return _course_at(motion, knot_times_s(motion), {}, is_continuous=True)
    steps = scene.with_denser_steps()
    steps = steps.at_steps(np.argsort(steps.times_s, kind="stable"))
    return Course(steps.times_s, _machine_parts(steps), {}, {}, is_continuous=False)


def _course_at(
    motion: Motion, times_s: NDArray[np.float64], drawn: Mapping[str, NDArray[np.float64]], is_continuous: bool
) -> Course:
    pose_count = len(times_s) * (len(motion.tree.links) + len(motion.movers))
    require_memory(pose_count * _BYTES_PER_POSE, "following the motion at every instant")
    positions = motion.positions(times_s, drawn)
    moving = {joint: positions[joint] for joint in motion.moving_joints}
    return Course(times_s, motion.parts(times_s, positions), moving, motion.drawn_joints, is_continuous, motion)


def _machine_parts(scene: Scene) -> tuple[Part, ...]:
    return tuple(part for part in scene.parts if part.role in (Role.ROBOT, Role.OBJECT))


def _agree(motion: Motion, scene: Scene) -> bool:
    """Whether a motion gives the scene's own steps. `replace(scene, parts=...)` keeps one that may not."""
    drawn = {joint: scene.moving_joints[joint] for joint in motion.drawn_joints if joint in scene.moving_joints}
    expected = motion.parts(scene.times_s, motion.positions(scene.times_s, drawn))
    own = _machine_parts(scene)
    return _are_among(own, expected) and _are_among(expected, own)


def _are_among(parts: tuple[Part, ...], others: tuple[Part, ...]) -> bool:
    return all(any(_are_alike(part, other) for other in others) for part in parts if part.presence.any())


def _are_alike(part: Part, other: Part) -> bool:
    kinds = [(each.name, each.role, each.mesh, each.inside, each.opaque) for each in (part, other)]
    if kinds[0] != kinds[1] or not np.array_equal(part.presence, other.presence):
        return False
    return np.allclose(part.world_from_mesh[part.presence], other.world_from_mesh[part.presence], rtol=0, atol=1e-6)
