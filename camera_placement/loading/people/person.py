"""A person of the cell file as parts of the scene."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.people import DEFAULT_HEIGHT_M, POSTURES, PersonConfig
from camera_placement.config.units import METRES_PER
from camera_placement.errors import InputError, blame
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.meshes.reading import mesh_of_triangles
from camera_placement.formats.urdf.reading import read_urdf
from camera_placement.loading.link_shapes import link_shapes
from camera_placement.loading.mechanism import Mechanism
from camera_placement.loading.mesh_store import MeshStore
from camera_placement.loading.people.figure import pose_figure
from camera_placement.loading.people.zone import places_in_zone
from camera_placement.scene.kinematics import KinematicTree
from camera_placement.scene.queries.obstacles import Obstacle
from camera_placement.scene.scene import Mesh, Part, Role, rigid_poses

_Pieces = list[tuple[Mesh, NDArray[np.float64]]]  # each with its (steps, 4, 4) poses
# A shorter leap may be meant, to try several places.
_LONGEST_LEAP_M = 50
_FASTEST_M_PER_S = 10


class Person:
    """The person at `index` of the cell file's `people`, with every file read."""

    def __init__(self, index: int, config: PersonConfig, folder: Path, store: MeshStore, context: ReadContext) -> None:
        self.config = config
        self._index = index
        self._mesh = self._mechanism = None
        self._whole: Mesh | None = None
        for start, end in pairwise(config.path or ()):
            distance_m = math.dist(start.position, end.position)
            span_s = end.time - start.time
            if distance_m > max(_LONGEST_LEAP_M, _FASTEST_M_PER_S * span_s):
                context.warn(f"person_{index + 1} goes {distance_m:.4g} m in {span_s:g} s; is the path in metres?")
                break
        if config.mesh is not None:
            with blame("mesh"):
                self._mesh = store.load(config.mesh, [folder], METRES_PER[config.unit or "m"])
        if config.urdf is not None:
            with blame("urdf"):
                description = read_urdf(context.find(config.urdf, folder), config.xacro_args, context)
                tree = KinematicTree(description)
                self._shapes = list(link_shapes(description, "auto", (), store, context))
                if not self._shapes:
                    raise InputError(f"{description.source}: has no geometry")
            with blame("joint_positions"):
                self._mechanism = Mechanism(tree, config.joint_positions, context)
            self._mechanism.play_files(config.trajectories, folder)

    @property
    def waypoint_times_s(self) -> NDArray[np.float64]:
        """The times of the waypoints of the path, and of the joints."""
        playbacks = self._mechanism.playbacks if self._mechanism else []
        path_s = [waypoint.time for waypoint in self.config.path or ()]
        return np.concatenate([[0.0], path_s, *(playback.waypoint_times_s for playback in playbacks)])

    def parts(self, times_s: NDArray[np.float64], obstacles: Sequence[Obstacle] = ()) -> list[Part]:
        """The body at each time: on its path, or in its zone and clear of `obstacles`."""
        usual = self.config.posture or "standing"
        zone = self.config.zone
        if zone is not None:
            turns = [POSTURES.index(posture) for posture in zone.postures or [usual]]
            body = self._body(times_s, np.eye(len(POSTURES))[np.resize(turns, len(times_s))], np.zeros(len(times_s)))
            world_from_body = places_in_zone(zone, body, obstacles, self._index)
        else:
            path = self.config.path or []
            positions_m = np.array([waypoint.position for waypoint in path])
            walked_m = np.cumsum([0, *np.linalg.norm(np.diff(positions_m, axis=0), axis=1)])
            shares = np.eye(len(POSTURES))[[POSTURES.index(waypoint.posture or usual) for waypoint in path]]
            table = np.column_stack([positions_m, [waypoint.yaw_deg for waypoint in path], walked_m, shares])
            now = np.column_stack([np.interp(times_s, [point.time for point in path], column) for column in table.T])
            body = self._body(times_s, now[:, 5:], now[:, 4])
            world_from_body = rigid_poses(now[:, :3], np.outer(now[:, 3], [0, 0, 1]))
        return [replace(part, world_from_mesh=world_from_body @ part.world_from_mesh) for part in self._merged(body)]

    def _body(
        self, times_s: NDArray[np.float64], postures: NDArray[np.float64], walked_m: NDArray[np.float64]
    ) -> list[Part]:
        """The parts of a person who stands at the origin."""
        if self._mesh is not None:
            pieces = [(self._mesh, np.tile(np.eye(4), (len(times_s), 1, 1)))]
        elif self._mechanism is not None:
            pieces = self._posed_links(self._mechanism, times_s)
        else:
            pieces = pose_figure(self.config.height or DEFAULT_HEIGHT_M, postures, walked_m)
        return [Part(f"person_{self._index + 1}", Role.PERSON, mesh, poses) for mesh, poses in pieces]

    def _posed_links(self, mechanism: Mechanism, times_s: NDArray[np.float64]) -> _Pieces:
        """Human URDFs have their root at the waist, so the lowest point is put on the floor at each step."""
        steps = len(times_s)
        parts = mechanism.parts(self._shapes, mechanism.positions(times_s), steps)
        pieces = [(part.mesh, np.broadcast_to(part.world_from_mesh, (steps, 4, 4)).copy()) for part in parts]
        lowest_m = np.min(
            [[(mesh.vertices_m @ pose[2, :3]).min() + pose[2, 3] for pose in poses] for mesh, poses in pieces], axis=0
        )
        for _, poses in pieces:
            poses[:, 2, 3] -= lowest_m
        return pieces

    def _merged(self, body: list[Part]) -> list[Part]:
        """A figure that keeps one posture becomes one mesh, which renders faster."""
        postures = {waypoint.posture or self.config.posture or "standing" for waypoint in self.config.path or ()}
        postures = postures or set(self.config.zone.postures if self.config.zone else ())
        if self._mesh or self._mechanism or len(postures) > 1 or "walking" in postures:
            return body
        mesh = self._whole or mesh_of_triangles(np.concatenate([p.vertices_in_world_m()[p.mesh.faces] for p in body]))
        self._whole = mesh  # The denser time steps share it.
        return [replace(body[0], mesh=mesh, world_from_mesh=np.tile(np.eye(4), (len(body[0].world_from_mesh), 1, 1)))]
