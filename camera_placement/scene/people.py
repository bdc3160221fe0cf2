"""People as parts of the scene."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.config.world import PersonConfig
from camera_placement.scene.figure import built_in_figure
from camera_placement.scene.link_shapes import MeshStore
from camera_placement.scene.scene import Part, Role


def person_part(name: str, person: PersonConfig, times_s: NDArray[np.float64], store: MeshStore, folder: Path) -> Part:
    """A person's mesh, carried along the path."""
    mesh = built_in_figure() if person.mesh is None else store.load(person.mesh, [folder])
    waypoint_times_s = [waypoint.time for waypoint in person.path]
    columns = np.array([[*waypoint.position, waypoint.yaw_deg] for waypoint in person.path]).T
    *position_m, yaw_deg = (np.interp(times_s, waypoint_times_s, column) for column in columns)
    world_from_mesh = np.tile(np.eye(4), (len(times_s), 1, 1))
    world_from_mesh[:, :3, :3] = Rotation.from_rotvec(np.outer(yaw_deg, [0, 0, 1]), degrees=True).as_matrix()
    world_from_mesh[:, :3, 3] = np.transpose(position_m)
    return Part(name, Role.PERSON, mesh, world_from_mesh)
