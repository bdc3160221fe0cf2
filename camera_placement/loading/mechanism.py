"""A URDF with its shapes and its motion: the cell itself, or a person."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.motion import TrajectoryConfig
from camera_placement.errors import InputError, blame
from camera_placement.files.read_context import ReadContext
from camera_placement.loading.motion.playback import read_playbacks
from camera_placement.scene.articulation import LinkShape
from camera_placement.scene.kinematics import KinematicTree, Positions
from camera_placement.scene.motion import Playback, Player
from camera_placement.scene.scene import Part, Role

# Encoders and rounded limits disagree by about this much, in radians or metres.
_LIMIT_SLACK = 2e-3


class Mechanism:
    """Links, and what moves them.

    Attributes:
        tree: The links and joints.
        held: The positions of joints that nothing plays, in radians or metres. Other such joints are at 0.
        playbacks: The motion that has been added.
    """

    def __init__(self, tree: KinematicTree, held: Mapping[str, float], context: ReadContext) -> None:
        self.tree = tree
        self.held = held
        self._context = context
        self.playbacks: list[Playback] = []
        for joint, position in held.items():
            tree.require_movable(joint)
            self.warn_past_limits(joint, np.array([position]), "joint_positions")

    @property
    def played(self) -> list[str]:
        """The joints that trajectories move."""
        return [joint for playback in self.playbacks for joint in playback.track.joint_names]

    def copy(self) -> "Mechanism":
        """Return a mechanism with the same motion, to which more can be added."""
        other = copy(self)
        other.playbacks = list(self.playbacks)
        return other

    def play_files(self, entries: Sequence[TrajectoryConfig], folder: Path) -> None:
        """Add the motion of a `trajectories` section, whose relative paths start at `folder`."""
        for index, entry in enumerate(entries):
            with blame(f"trajectories[{index}]"):
                path = self._context.find(entry.file, folder)
                for playback in read_playbacks(path, entry, self.tree, self._context, self.played):
                    self.play(playback)
                with blame(path):
                    self.tree.require_whole_rotations(self.played)

    def play(self, playback: Playback) -> None:
        """Add the motion of some joints. A joint that something else already plays is refused."""
        source = playback.track.source
        file_name = Path(source).name
        with blame(source):
            for joint, positions in playback.sample(playback.waypoint_times_s).items():
                self.tree.require_movable(joint)
                if joint in self.played:
                    raise InputError(f"joint '{joint}' is already moved by an earlier trajectory")
                if joint in self.held:
                    self._context.note(f"joint_positions.{joint} is not used: {file_name} moves that joint")
                self.warn_past_limits(joint, positions, file_name)
        self.playbacks.append(playback)

    def positions(self, times_s: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
        """Return, for each joint that trajectories move, its positions at some times on the cell's clock."""
        return Player(self.tree, self.playbacks).positions(times_s)

    def at_rest(self, joints: Iterable[str], moved: Positions, steps: int) -> dict[str, NDArray[np.float64]]:
        """Return the (steps,) positions of some joints that nothing moves: as they are held, or follow, or 0."""
        known = {**self._held(steps), **moved}
        return {joint: self.tree.positions_of(joint, known, steps) for joint in joints}

    def root_from_links(self, moved: Positions, steps: int) -> dict[str, NDArray[np.float64]]:
        """Return each link's (steps, 4, 4) poses, given the positions of the joints that move."""
        return self.tree.root_from_links({**self._held(steps), **moved}, steps)

    def _held(self, steps: int) -> dict[str, NDArray[np.float64]]:
        return {joint: np.full(steps, position) for joint, position in self.held.items()}

    def parts(self, shapes: Iterable[LinkShape], moved: Positions, steps: int) -> list[Part]:
        """Pose some shapes in the root link's frame.

        Args:
            shapes: Meshes on the links.
            moved: The (steps,) positions of each joint that moves.
            steps: The number of time steps.

        Returns:
            A part for each shape. It is robot, with a pose for each step, if a moving joint carries it. Else it is
            structure, with one pose.
        """
        root_from_links = self.root_from_links(moved, steps)
        moving_links = self.tree.links_moved_by(moved)
        parts = []
        for shape in shapes:
            moves = shape.link in moving_links
            role = Role.ROBOT if moves else Role.STRUCTURE
            root_from_link = root_from_links[shape.link] if moves else root_from_links[shape.link][:1]
            parts.append(shape.placed(role, root_from_link))
        return parts

    def warn_past_limits(self, joint: str, positions: NDArray[np.float64], source: str) -> None:
        """Warn of positions from `source`, in radians or metres, that the real joint cannot reach. They are kept."""
        limits = self.tree.limits(joint)
        if limits is None:
            return
        lower, upper = limits
        excess = np.maximum(lower - positions, positions - upper)
        if excess.max() > _LIMIT_SLACK:
            unit = "m" if self.tree.joints[joint].type == "prismatic" else "rad"
            self._context.warn(
                f"{source} takes joint '{joint}' to {positions[excess.argmax()]:.4g} {unit}, "
                f"past its limits of {lower:.4g} to {upper:.4g}"
            )
