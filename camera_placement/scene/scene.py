"""The cell as geometry: each mesh once, and where it is at each time step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from itertools import compress, product
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.spatial.transform import Rotation

if TYPE_CHECKING:
    from camera_placement.scene.articulation import Articulation
    from camera_placement.scene.motion import Motion

Triangles = NDArray[np.float64]  # (faces, 3, 3) corners
Rgba = tuple[float, float, float, float]

_Prepared = TypeVar("_Prepared")


def poses_of(rotations: Rotation, positions_m: ArrayLike = 0) -> NDArray[np.float64]:
    """The (4, 4) pose of one rotation and one position, or the (n, 4, 4) poses of n."""
    matrices = rotations.as_matrix()
    poses = np.tile(np.eye(4), (*matrices.shape[:-2], 1, 1))
    poses[..., :3, :3] = matrices
    poses[..., :3, 3] = positions_m
    return poses


def rigid_poses(positions_m: ArrayLike, rpy_deg: ArrayLike) -> NDArray[np.float64]:
    """(n, 4, 4) poses of n positions, and of rolls, pitches and yaws about the fixed axes."""
    return poses_of(Rotation.from_euler("xyz", np.reshape(rpy_deg, (-1, 3)), degrees=True), positions_m)


class Role(Enum):
    """Why a part is in the scene. All but structure is dynamic, and distances are measured from robots alone."""

    STRUCTURE = "structure"
    ROBOT = "robot"
    OBJECT = "object"
    PERSON = "person"


class Pieces(NamedTuple):
    """A mesh's faces, grouped into pieces that share no vertex.

    Attributes:
        faces: The (faces, 3) vertex indices, piece after piece.
        starts: The (pieces + 1,) index of each piece's first face, and last the number of faces.
    """

    faces: NDArray[np.int32]
    starts: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles. They need not be closed, nor wound any one way."""

    vertices_m: NDArray[np.float64]  # (vertices, 3)
    faces: NDArray[np.int32]  # (faces, 3)

    def __post_init__(self) -> None:
        self.vertices_m.flags.writeable = self.faces.flags.writeable = False

    @cached_property
    def bounds_m(self) -> NDArray[np.float64]:
        """The (2, 3) lowest and highest corner."""
        return np.array([self.vertices_m.min(axis=0), self.vertices_m.max(axis=0)])

    @cached_property
    def pieces(self) -> Pieces:
        """The connected pieces, each of which may be a solid of its own."""
        # Two of a face's edges are enough to connect its three corners.
        edge_starts = self.faces[:, :2].ravel()
        edge_ends = self.faces[:, 1:].ravel()
        vertex_count = len(self.vertices_m)
        is_edge = np.ones(len(edge_starts), bool)
        graph = sparse.coo_matrix((is_edge, (edge_starts, edge_ends)), shape=(vertex_count, vertex_count))
        _, piece_of_vertex = sparse.csgraph.connected_components(graph, directed=False)

        piece_of_face = piece_of_vertex[self.faces[:, 0]]
        order = np.argsort(piece_of_face, kind="stable")
        _, starts = np.unique(piece_of_face[order], return_index=True)
        return Pieces(self.faces[order], np.append(starts, len(order)))


@dataclass(frozen=True, eq=False)
class Part:
    """One rigid use of a mesh.

    Attributes:
        name: Its link, or its person.
        role: Why it is in the scene.
        mesh: Its triangles.
        world_from_mesh: Its (time steps, 4, 4) poses. Structure has only one.
        rgba: Its colour, if known.
        inside: What the user says is inside it: "solid" or "air". With "auto", `queries.rooms` decides.
        opaque: Whether it blocks the cameras' view. People and cameras cannot pass through it either way.
        present: The (time steps,) moments at which a dynamic part is in the cell in this role. None means all.
    """

    name: str
    role: Role
    mesh: Mesh
    world_from_mesh: NDArray[np.float64]
    rgba: Rgba | None = None
    inside: str = "auto"
    opaque: bool = True
    present: NDArray[np.bool_] | None = None

    def __post_init__(self) -> None:
        self.world_from_mesh.flags.writeable = False

    @property
    def dynamic(self) -> bool:
        """Whether background subtraction sees this part as foreground."""
        return self.role is not Role.STRUCTURE

    @property
    def presence(self) -> NDArray[np.bool_]:
        """For each of its poses, whether it is there."""
        return np.ones(len(self.world_from_mesh), bool) if self.present is None else self.present

    def is_present(self, step: int) -> bool:
        """Whether it is there at a time step."""
        return self.present is None or bool(self.present[step])

    def at_steps(self, steps: NDArray[np.int64]) -> "Part":
        """The same part at only some of its time steps."""
        if not self.dynamic:
            return self
        present = None if self.present is None else self.present[steps]
        return replace(self, world_from_mesh=self.world_from_mesh[steps], present=present)

    def followed_by(self, *later: "Part") -> "Part":
        """The same dynamic part, with the time steps of others after its own."""
        present = np.concatenate([part.presence for part in (self, *later)])
        poses = np.concatenate([part.world_from_mesh for part in (self, *later)])
        return replace(self, world_from_mesh=poses, present=None if present.all() else present)

    def vertices_in_world_m(self, step: int = 0) -> NDArray[np.float64]:
        """The (vertices, 3) positions at a time step."""
        pose = self.world_from_mesh[step if self.dynamic else 0]
        return self.mesh.vertices_m @ pose[:3, :3].T + pose[:3, 3]

    def box_corners_m(self) -> NDArray[np.float64]:
        """The (poses, 8, 3) corners in the world of the box around the mesh."""
        corners_m = np.array(list(product(*self.mesh.bounds_m.T)))
        return corners_m @ self.world_from_mesh[:, :3, :3].swapaxes(1, 2) + self.world_from_mesh[:, None, :3, 3]


@dataclass(frozen=True, eq=False)
class Scene:
    """Everything that can block a camera's view.

    Attributes:
        frame: The URDF's root link, which the names in this package call "world".
        times_s: The time of each step.
        parts: The structure, robots, moving objects and people.
        moving_joints: The (time steps,) positions of each joint that moves, if they are known.
        articulated: The names of the parts on a movable joint, even if it is not moved.
        denser_motion: The dynamic parts alone, in the same order, at more time steps.
        robot_speeds_m_per_s: The (time steps,) speed of the robots' fastest point, or None if they follow no program.
            It is NaN at the steps of an alternative program in which they follow none.
        program_by_step: The name of the program that each step belongs to, or nothing if there are no alternatives.
            Each program has its own clock, so `times_s` then starts again for each.
        articulation: Poses the links anew. Only a scene that was read from files has it.
        motions: For each program, what places its robots and objects at any time. A scene built in memory has none.
    """

    frame: str
    times_s: NDArray[np.float64]
    parts: tuple[Part, ...]
    moving_joints: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    articulated: frozenset[str] = frozenset()
    denser_motion: "Scene | None" = None
    robot_speeds_m_per_s: NDArray[np.float64] | None = None
    program_by_step: tuple[str, ...] = ()
    articulation: "Articulation | None" = None
    motions: "tuple[Motion, ...]" = ()
    _prepared: dict[object, tuple[object, Any]] = field(default_factory=dict, init=False, repr=False)

    def prepared(self, prepare: Callable[..., _Prepared], *arguments: object) -> _Prepared:
        """Return `prepare(scene, *arguments)`, worked out once for this scene.

        Packing a large scene for the renderer takes long, and a search, its analysis and its report all need it.
        A scene never changes, so they can share it. Only the latest arguments are kept for each `prepare`.

        Args:
            prepare: A function or class whose result depends on nothing but the scene and `arguments`.
            arguments: Values that can be compared with `==`, such as a voxel grid.
        """
        kept = self._prepared.get(prepare)
        if kept is None or kept[0] != arguments:
            kept = (arguments, prepare(self, *arguments))
            self._prepared[prepare] = kept
        return kept[1]

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what is prepared when the scene is sent to a worker: it is larger than the scene."""
        return self.__dict__ | {"_prepared": {}}

    def at_steps(self, steps: NDArray[np.int64]) -> "Scene":
        """The same scene at only some of its time steps."""
        parts = tuple(part.at_steps(steps) for part in self.parts)
        programs = tuple(self.program_by_step[step] for step in steps) if self.program_by_step else ()
        return Scene(self.frame, self.times_s[steps], parts, program_by_step=programs)

    @property
    def programs(self) -> list[str]:
        """The names of the alternative programs, if there are any."""
        return list(dict.fromkeys(self.program_by_step))

    def steps_by_program(self) -> list[NDArray[np.int64]]:
        """The indices of each program's time steps. Without alternatives, all steps are one program's."""
        labels = np.array(self.program_by_step, object)
        return [np.flatnonzero(labels == name) for name in self.programs] or [np.arange(self.time_steps)]

    def program(self, name: str) -> "Scene":
        """The scene of one of the alternative programs, as if there were no other."""
        index = self.programs.index(name)
        steps = self.steps_by_program()[index]
        parts = [part.at_steps(steps) for part in self.parts]
        is_used = np.array([part.presence.any() for part in parts], bool)

        # A part may be there only between two of the cell's own steps. Both scenes must keep the same parts.
        denser = self.denser_motion
        if denser is not None:
            denser = denser.at_steps(denser.steps_by_program()[index])
            is_dynamic = np.array([part.dynamic for part in parts], bool)
            is_used[is_dynamic] |= [part.presence.any() for part in denser.parts]
            moving = tuple(compress(denser.parts, is_used[is_dynamic]))
            denser = Scene(self.frame, denser.times_s, moving) if moving else None

        speeds = None if self.robot_speeds_m_per_s is None else self.robot_speeds_m_per_s[steps]
        return Scene(
            self.frame,
            self.times_s[steps],
            tuple(compress(parts, is_used)),
            {joint: positions[steps] for joint, positions in self.moving_joints.items()},
            self.articulated,
            denser,
            None if speeds is None or np.isnan(speeds).any() else speeds,
            articulation=self.articulation,
            motions=self.motions[index : index + 1],
        )

    def each_program(self) -> list["Scene"]:
        """The scene of each alternative program, or this scene if there are none."""
        return [self.program(name) for name in self.programs] or [self]

    def denser(self) -> "Scene":
        """The same scene at as many time steps as are known."""
        motion = self.denser_motion
        if motion is None:
            return self
        return replace(motion, parts=(*(part for part in self.parts if not part.dynamic), *motion.parts))

    def with_denser_steps(self) -> "Scene":
        """The same scene at its own time steps, followed by those of the denser motion that show anything else."""
        denser = self.denser_motion
        if denser is None:
            return self
        static = [part for part in self.parts if not part.dynamic]
        own = [part for part in self.parts if part.dynamic]

        added = denser.at_steps(np.flatnonzero(self.prepared(Scene.denser_indices) >= self.time_steps))
        moving = [part.followed_by(more) for part, more in zip(own, added.parts, strict=True)]
        programs = self.program_by_step + added.program_by_step
        return Scene(self.frame, np.append(self.times_s, added.times_s), (*static, *moving), program_by_step=programs)

    def denser_indices(self) -> NDArray[np.int64]:
        """For each time step of `denser`, the step of `with_denser_steps` that shows the same."""
        denser = self.denser_motion
        if denser is None:
            return np.arange(self.time_steps)
        own = {self._fingerprint(step): step for step in range(self.time_steps)}
        indices = np.array([own.get(denser._fingerprint(step), -1) for step in range(denser.time_steps)])
        is_new = indices < 0
        indices[is_new] = self.time_steps + np.arange(is_new.sum())
        return indices

    def _fingerprint(self, step: int) -> object:
        """Return what is the same for two time steps of a program if all is in the same place, but for rounding."""
        moving = [part for part in self.parts if part.dynamic]
        poses = np.round([part.world_from_mesh[step] for part in moving], 7) + 0.0
        return self.program_by_step[step : step + 1], poses.tobytes(), bytes(part.is_present(step) for part in moving)

    @property
    def time_steps(self) -> int:
        """How many moments are simulated."""
        return len(self.times_s)

    @property
    def static_faces(self) -> int:
        """Triangles of the structure, see-through or not."""
        return sum(len(part.mesh.faces) for part in self.parts if not part.dynamic)

    @property
    def dynamic_faces(self) -> int:
        """Triangles of robots, objects and people, at the time step that has the most."""
        return int(np.max(sum(len(part.mesh.faces) * part.presence for part in self.parts if part.dynamic)))

    def names(self, role: Role) -> list[str]:
        """The names of the parts that have a role, each once."""
        return list(dict.fromkeys(part.name for part in self.parts if part.role is role))

    def bounds_m(self, step: int = 0) -> NDArray[np.float64]:
        """The (2, 3) lowest and highest corner of all geometry at a time step; zeros if there is none."""
        parts = [part for part in self.parts if part.is_present(step)]
        if not parts:
            return np.zeros((2, 3))
        vertices = (part.vertices_in_world_m(step) for part in parts)
        corners = np.concatenate([[points.min(axis=0), points.max(axis=0)] for points in vertices])
        return np.array([corners.min(axis=0), corners.max(axis=0)])
