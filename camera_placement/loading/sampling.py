"""Sample a cell's motion into time steps."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.cell_file import DEFAULT_TIME_STEPS, CellFile
from camera_placement.config.motion import RandomPosesConfig
from camera_placement.errors import InputError, blame
from camera_placement.files.read_context import ReadContext
from camera_placement.loading.additions import Addition
from camera_placement.loading.mechanism import Mechanism
from camera_placement.loading.motion.movers import motion_of
from camera_placement.loading.motion.spacing import times_by_motion_s
from camera_placement.loading.objects import check_grips, event_times_s, object_parts
from camera_placement.loading.people.person import Person
from camera_placement.runtime.memory import require_memory
from camera_placement.scene.articulation import LinkShape
from camera_placement.scene.kinematics import QUATERNION, KinematicTree, Positions
from camera_placement.scene.queries.obstacles import obstacles_of
from camera_placement.scene.scene import Part, Role, Scene

_BYTES_PER_POSE = 128
_FEWEST_DENSER_GAPS = 32
_MANY_STEPS = 64
# A speed is measured over this long, which smooths the jitter of a recording but is short beside any stop.
_SPEED_SPAN_S = 0.02
_MOST_VERTICES_FOR_SPEED = 5000


@dataclass(frozen=True)
class Sampler:
    """A cell with all its files read, but not yet placed at any time.

    Attributes:
        config: The cell file.
        mechanism: The links, with the trajectories that move them.
        shapes: The meshes on those links.
        glass: The meshes of ignored links, which nobody can stand in.
        objects: What follows a path, is picked up, or is there in only one program.
        people: The people.
        context: Takes the notes.
        resting_joints: The joints that only another program moves.
    """

    config: CellFile
    mechanism: Mechanism
    shapes: Sequence[LinkShape]
    glass: Sequence[LinkShape]
    objects: Sequence[Addition]
    people: Sequence[Person]
    context: ReadContext
    resting_joints: Sequence[str] = ()

    def moving_joints(self) -> list[str]:
        """Return the joints that trajectories or random poses move."""
        return [*self.mechanism.played, *self._drawn_ranges(self.context.without_notes())]

    def scene(self) -> Scene:
        """Return the scene at the cell's time steps, with its denser motion."""
        scene = self._sample(self.config.time_steps)
        tree = self.mechanism.tree
        jointed = tree.links_moved_by(set(tree.movable))
        scene = replace(scene, articulated=frozenset(shape.name for shape in self.shapes if shape.link in jointed))
        for addition in self.objects:
            played_or_drawn = {j: p for j, p in scene.moving_joints.items() if j not in self.resting_joints}
            check_grips(addition, self.mechanism, played_or_drawn, self.context)
        drawn = self._drawn_ranges(self.context.without_notes())
        motion = motion_of(self.mechanism, self.shapes, self.objects, drawn, list(scene.moving_joints))
        scene = replace(scene, motions=(motion,))
        if not any(part.dynamic for part in scene.parts):
            return scene

        is_programmed = set(scene.moving_joints) == {*self.mechanism.played, *self.resting_joints}
        if is_programmed and (scene.moving_joints or scene.names(Role.ROBOT)):
            scene = replace(scene, robot_speeds_m_per_s=self._robot_speeds_m_per_s(scene.times_s))

        # Of what the readers note, nothing is new the second time.
        noted = len(self.context.notes)
        denser = self._sample(_denser_step_count(scene.time_steps))
        del self.context.notes[noted:]
        moving = tuple(part for part in denser.parts if part.dynamic)
        return replace(scene, denser_motion=Scene(tree.root, denser.times_s, moving))

    def _sample(self, wanted_steps: int | None) -> Scene:
        times_s = self._times_s(wanted_steps)
        steps = len(times_s)
        shape_count = len(self.shapes) + 2 * sum(len(addition.shapes) for addition in self.objects)
        pose_count = (len(self.mechanism.tree.links) + shape_count) * steps
        require_memory(pose_count * _BYTES_PER_POSE, "time_steps: posing every link")

        moved = self.mechanism.positions(times_s) | self._random_positions(steps)
        moved |= self.mechanism.at_rest(self.resting_joints, moved, steps)
        parts = self._machine_parts(moved, times_s)
        obstacles = []
        if any(person.config.zone for person in self.people):
            obstacles = obstacles_of([*parts, *self.mechanism.parts(self.glass, moved, steps)])
        for index, person in enumerate(self.people):
            with blame(f"people[{index}]"):
                parts.extend(person.parts(times_s, obstacles))
        return Scene(self.mechanism.tree.root, times_s, tuple(parts), moved)

    def _machine_parts(self, moved: Positions, times_s: NDArray[np.float64]) -> list[Part]:
        """Return all but the people."""
        objects = [part for each in self.objects for part in object_parts(each, self.mechanism, moved, times_s)]
        return self.mechanism.parts(self.shapes, moved, len(times_s)) + objects

    def _drawn_ranges(self, context: ReadContext) -> dict[str, tuple[float, float]]:
        config = self.config.random_poses
        if config is None:
            return {}
        with blame("random_poses"):
            return drawn_ranges(config, self.mechanism.tree, [*self.mechanism.played, *self.mechanism.held], context)

    def _random_positions(self, steps: int) -> dict[str, NDArray[np.float64]]:
        config = self.config.random_poses
        if config is None:
            return {}
        mechanism = self.mechanism
        drawn = random_positions(self._drawn_ranges(self.context), config.seed, steps)
        for joint, positions in drawn.items():
            mechanism.warn_past_limits(joint, positions, "random_poses")

        if not drawn:
            self.context.note("random_poses is not used, because no joint is left to move")
        elif mechanism.played and not config.joints:
            self.context.warn(
                f"random_poses swings these joints at random, because no trajectory moves them: {', '.join(drawn)}; "
                "delete it if they stand still, or name them in its `joints`"
            )
        else:
            self.context.note(f"{len(drawn)} joint(s) take random poses, and follow no program")
        return drawn

    def _times_s(self, steps: int | None) -> NDArray[np.float64]:
        waypoints_s = [playback.waypoint_times_s for playback in self.mechanism.playbacks]
        waypoints_s += [person.waypoint_times_s for person in self.people]
        waypoints_s += [event_times_s(addition) for addition in self.objects]
        end_s = max((float(times_s.max()) for times_s in waypoints_s), default=0.0)

        is_drawn = self.config.random_poses is not None or any(person.config.zone for person in self.people)
        if not end_s and is_drawn:  # Nothing has a clock, so the steps are only counted.
            return np.arange(steps or DEFAULT_TIME_STEPS, dtype=np.float64)
        steps = steps or (DEFAULT_TIME_STEPS if end_s else 1)
        if self.config.step_spacing == "time" or not end_s:
            return np.linspace(0, end_s, steps)

        def parts_at(times_s: NDArray[np.float64]) -> list[Part]:
            walkers = [part for person in self.people if person.config.path for part in person.parts(times_s)]
            return self._played_parts(times_s) + walkers

        return times_by_motion_s(parts_at, waypoints_s, end_s, steps)

    def _played_parts(self, times_s: NDArray[np.float64]) -> list[Part]:
        return self._machine_parts(self.mechanism.positions(times_s), times_s)

    def _robot_speeds_m_per_s(self, times_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the speed of the fastest vertex at each time: just before it or just after, whichever is higher."""
        around_s = np.maximum(times_s[:, None] + [-_SPEED_SPAN_S, 0, _SPEED_SPAN_S], 0)
        fastest_m_per_s = np.zeros(len(times_s))
        for part in self._played_parts(around_s.ravel()):
            if part.role is not Role.ROBOT:
                continue
            vertices_m = part.mesh.vertices_m[:: math.ceil(len(part.mesh.vertices_m) / _MOST_VERTICES_FOR_SPEED)]
            homogeneous_m = np.column_stack([vertices_m, np.ones(len(vertices_m))]).T
            for step in np.flatnonzero(part.presence[1::3]).tolist():
                poses = part.world_from_mesh[3 * step : 3 * step + 3]
                moves_m = np.diff(poses[:, :3], axis=0) @ homogeneous_m
                speed_m_per_s = np.linalg.norm(moves_m, axis=1).max() / _SPEED_SPAN_S
                fastest_m_per_s[step] = max(fastest_m_per_s[step], speed_m_per_s)
        return fastest_m_per_s


def _denser_step_count(steps: int) -> int:
    """Put three more steps in every gap, or one if there are many; and never so few that a sweep goes unnoticed."""
    gaps = max(steps - 1, 1)
    if steps > _MANY_STEPS:
        return 1 + 2 * gaps
    return 1 + gaps * max(4, math.ceil(_FEWEST_DENSER_GAPS / gaps))


def drawn_ranges(
    config: RandomPosesConfig, tree: KinematicTree, taken: Collection[str], context: ReadContext
) -> dict[str, tuple[float, float]]:
    """Choose the joints that take random poses.

    Args:
        config: The cell file's `random_poses`.
        tree: The joints and their limits.
        taken: The joints that trajectories move, or that are held.
        context: Is told of limits that are set aside.

    Returns:
        The lowest and highest position of each, in radians or metres. There are none if no joint is left to move.
    """
    joints = config.joints or [name for name in tree.movable if name not in taken and tree.joints[name].mimic is None]
    for joint in [*joints, *config.limits]:
        tree.require_movable(joint)
        if tree.joints[joint].type == QUATERNION:
            raise InputError(f"'{joint}' is part of a quaternion, and cannot be drawn at random")
        if joint in taken:
            raise InputError(f"joint '{joint}' is already moved by a trajectory, or held by cell.joint_positions")
        if joint not in joints:
            raise InputError(f"limits: joint '{joint}' is not among those drawn")
    return {joint: config.limits.get(joint) or _range_of(joint, tree, context) for joint in joints}


def random_positions(
    ranges: Mapping[str, tuple[float, float]], seed: int, steps: int
) -> dict[str, NDArray[np.float64]]:
    """Draw a Latin hypercube: each joint visits each of `steps` equal parts of its range once."""
    random = np.random.default_rng(seed)
    positions = {}
    for joint, (lowest, highest) in ranges.items():
        shares = (random.permutation(steps) + random.random(steps)) / steps
        positions[joint] = lowest + shares * (highest - lowest)
    return positions


def _range_of(name: str, tree: KinematicTree, context: ReadContext) -> tuple[float, float]:
    """Return the lowest and highest position that the URDF allows a joint."""
    if limits := tree.limits(name):
        return limits

    joint = tree.joints[name]
    written = None if joint.type == "continuous" else joint.limits
    if written is not None and written[0] == written[1] != 0:
        return written  # It is locked.
    if joint.type == "prismatic":
        raise InputError(f"joint '{name}' has no limits in the URDF; give them under `limits`")
    if written is not None and written[0] >= written[1]:
        # CAD exporters write 0 and 0 where there are no limits, and others write it to lock a joint.
        context.warn(
            f"joint '{name}' has the limits {written[0]:g} to {written[1]:g}, which random_poses sets aside: it takes "
            "any angle; if it is locked, hold it with cell.joint_positions"
        )
    return -math.pi, math.pi
