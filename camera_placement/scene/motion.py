"""Where the robots and objects of one program are at any time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation, Slerp

from camera_placement.errors import InputError
from camera_placement.scene.kinematics import KinematicTree, Positions, rotations_of
from camera_placement.scene.scene import Part
from camera_placement.scene.trajectory import Trajectory


@dataclass(frozen=True, eq=False)
class Playback:
    """A part of a trajectory, placed on the cell's clock.

    Attributes:
        track: The trajectory.
        from_s: Where the part begins, on the trajectory's own clock.
        to_s: Where it ends.
        delay_s: When it begins to play, on the cell's clock.
    """

    track: Trajectory
    from_s: float
    to_s: float
    delay_s: float = 0

    @property
    def waypoint_times_s(self) -> NDArray[np.float64]:
        """When its waypoints and its two ends are reached, on the cell's clock."""
        times_s = np.append(self.track.times_s, [self.from_s, self.to_s])
        within_s = np.unique(np.clip(times_s, self.from_s, self.to_s))
        return within_s - self.from_s + self.delay_s

    def sample(self, times_s: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
        """Return each joint's positions at times on the cell's clock."""
        return self.track.sample(self.own_times_s(times_s))

    def most_accelerations(self, times_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """As `Trajectory.most_accelerations`, for times on the cell's clock. They are 0 while it does not play."""
        own_s = self.own_times_s(times_s)
        is_playing = (self.from_s < own_s) & (own_s < self.to_s)
        return self.track.most_accelerations(own_s) * is_playing[:, None]

    def own_times_s(self, times_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """Turn times on the cell's clock into times on the trajectory's."""
        return np.clip(times_s - self.delay_s + self.from_s, self.from_s, self.to_s)


class Player:
    """Plays some trajectories together on the joints of a tree."""

    def __init__(self, tree: KinematicTree, playbacks: Sequence[Playback]) -> None:
        self._playbacks = playbacks
        sources = {joint: playback for playback in playbacks for joint in playback.track.joint_names}
        self._turns = [
            (quaternion, sources[quaternion[0]], _turning(quaternion, [sources[name].track for name in quaternion]))
            for quaternion in tree.quaternions
            if set(quaternion) <= sources.keys()
        ]

    def positions(self, times_s: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
        """Return each played joint's (n,) positions, in radians or metres, at n times on the cell's clock."""
        positions = {}
        for playback in self._playbacks:
            positions.update(playback.sample(times_s))
        for quaternion, playback, turning in self._turns:
            held_s = np.clip(playback.own_times_s(times_s), *playback.track.times_s[[0, -1]])
            positions.update(zip(quaternion, turning(held_s).as_quat().T, strict=True))
        return positions


def _turning(quaternion: Sequence[str], tracks: Sequence[Trajectory]) -> Slerp:
    """Return the rotation of four variables over time. It turns evenly and the short way between waypoints."""
    times_s = tracks[0].times_s
    if not all(np.array_equal(track.times_s, times_s) for track in tracks):
        raise InputError(f"{', '.join(quaternion)} must all be given at the same times")
    columns = [
        track.positions[:, track.joint_names.index(name)] for track, name in zip(tracks, quaternion, strict=True)
    ]
    values = np.column_stack(columns)
    # A quaternion and its negative are one rotation. The variables must not jump from one to the other.
    is_flipped = np.cumsum((values[1:] * values[:-1]).sum(axis=1) < 0) % 2 == 1
    values[1:][is_flipped] *= -1
    rotations = rotations_of(values, quaternion[0].rpartition("/")[0])
    if len(times_s) == 1:
        return Slerp([times_s[0], times_s[0] + 1], Rotation.concatenate([rotations, rotations]))
    return Slerp(times_s, rotations)


class Mover(NamedTuple):
    """A part that rides on one link after another. Where two rides overlap, the later in the list holds.

    Attributes:
        part: The part, with a presence for each ride, and for each a pose *in the frame of that ride's link*.
        links: The link of each ride.
        from_s: The (rides,) times at which they begin. The first is 0.
    """

    part: Part
    links: Sequence[str]
    from_s: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Motion:
    """All that moves in one program, but for the people.

    Attributes:
        tree: The URDF's links and joints, and more that take each object along its path.
        held: The positions of joints that nothing moves, in radians or metres.
        playbacks: The trajectories and the objects' paths.
        drawn_joints: The lowest and highest position of each joint that takes random poses.
        moving_joints: The URDF's joints that move in this program or in another.
        movers: The robots' and the objects' parts.
    """

    tree: KinematicTree
    held: Mapping[str, float]
    playbacks: Sequence[Playback]
    drawn_joints: Mapping[str, tuple[float, float]]
    moving_joints: Sequence[str]
    movers: Sequence[Mover] = ()

    @cached_property
    def player(self) -> Player:
        """Plays the `playbacks`."""
        return Player(self.tree, self.playbacks)

    def positions(self, times_s: NDArray[np.float64], drawn: Positions | None = None) -> Positions:
        """Return every joint's (n,) positions, in radians or metres.

        Args:
            times_s: The (n,) times.
            drawn: The (n,) positions of drawn joints. Any other stands in the middle of its range.
        """
        steps = len(times_s)
        still = {**self.held, **{joint: sum(span) / 2 for joint, span in self.drawn_joints.items()}}
        known = {joint: np.full(steps, position) for joint, position in still.items()}
        known |= self.player.positions(times_s) | dict(drawn or {})
        return {joint: self.tree.positions_of(joint, known, steps) for joint in self.tree.settable}

    def parts(self, times_s: NDArray[np.float64], positions: Positions) -> tuple[Part, ...]:
        """Return the movers' parts in the world at (n,) times, given the `positions` at those times."""
        world_from_links = self.tree.root_from_links(positions, len(times_s))
        parts = []
        for mover in self.movers:
            rides = np.zeros(len(times_s), np.int64)
            for ride, from_s in enumerate(mover.from_s):
                rides[times_s >= from_s] = ride
            part = mover.part.at_steps(rides)
            world_from_link = np.empty((len(times_s), 4, 4))
            for ride, link in enumerate(mover.links):
                world_from_link[rides == ride] = world_from_links[link][rides == ride]
            parts.append(replace(part, world_from_mesh=world_from_link @ part.world_from_mesh))
        return tuple(parts)
