"""Small scenes, built in memory."""

import numpy as np
import trimesh
from scipy.spatial.transform import Rotation

from camera_placement.api import CameraPose, Cell, Lens, PlacedCamera
from camera_placement.config.setup import Setup
from support.internals import Mesh, Part, Role, Scene

STILL = np.eye(4)[None]


def mesh_of(shape):
    return Mesh(np.array(shape.vertices, float), np.array(shape.faces, np.int32))


def box(low, high):
    return mesh_of(trimesh.creation.box(bounds=[low, high]))


def quad(*corners):
    return Mesh(np.array(corners, float), np.array([[0, 1, 2], [0, 2, 3]], np.int32))


def poses(positions, rotations=None):
    matrices = np.tile(np.eye(4), (len(positions), 1, 1))
    matrices[:, :3, 3] = positions
    if rotations is not None:
        matrices[:, :3, :3] = rotations.as_matrix()
    return matrices


def structure(mesh, pose=STILL):
    return Part("structure", Role.STRUCTURE, mesh, pose)


def named(name, mesh, path=None):
    """A link: structure, or part of the robot if it has a path."""
    return Part(name, Role.STRUCTURE, mesh, STILL) if path is None else Part(name, Role.ROBOT, mesh, path)


def person(mesh, path=STILL):
    return Part("person", Role.PERSON, mesh, path)


def cell_of(parts, lens, volume, **setup):
    steps = max([1, *(len(part.world_from_mesh) for part in parts)])
    scene = Scene("world", np.arange(steps, dtype=float), tuple(parts))
    return Cell(scene, {"lens": lens}, Setup(volume=volume, **setup))


def camera(position, pan_deg=0, tilt_deg=0, roll_deg=0, name="camera"):
    return PlacedCamera.at(name, "lens", CameraPose.from_angles(position, pan_deg, tilt_deg, roll_deg))


def random_rotations(rng, count):
    return Rotation.from_quat(rng.normal(size=(count, 4)))


def awkward_mesh(rng):
    """Closed, open, inside-out, wound at random, doubled or degenerate: all must block the view alike."""
    shape = [trimesh.creation.icosphere(2, 0.4), trimesh.creation.torus(0.4, 0.12, 12, 8), trimesh.creation.box()]
    mesh = mesh_of(shape[rng.integers(3)])
    vertices, faces = mesh.vertices_m * rng.uniform(0.3, 1.6, 3), mesh.faces.copy()
    flipped = rng.random(len(faces)) < rng.choice([0, 0.5, 1])
    faces[flipped] = faces[flipped, ::-1]
    faces = faces[rng.random(len(faces)) < rng.choice([0.7, 1, 1])]
    return Mesh(vertices, np.vstack([faces, faces[: rng.integers(4)], [[0, 0, 1], [2, 2, 2]]]).astype(np.int32))


def random_cell(seed, steps=3, overlap=1, lens=None):
    """Shapes that cut through each other and through a floor, with cameras in among them."""
    rng = np.random.default_rng(seed)

    def scattered(count):
        return poses(rng.uniform([-1.5, -1.5, 0], [1.5, 1.5, 1.5], (count, 3)), random_rotations(rng, count))

    parts = [structure(box([-9, -9, -0.13], [9, 9, -0.03]))]
    parts += [structure(awkward_mesh(rng), scattered(1)) for _ in range(3)]
    parts += [person(awkward_mesh(rng), scattered(steps)) for _ in range(2)]
    lens = lens or Lens(48, 35, 33.0, 36.0, 22.3, 18.1, near_m=0.3, far_m=4.0)
    volume = {"min": [-2, -2, 0], "max": [2, 2, 2], "shape": [21, 18, 10]}
    cameras = []
    for index in range(3):
        position = rng.uniform([-2, -2, 0.2], [2, 2, 2.5])
        pan_deg, tilt_deg, _ = CameraPose.looking_at(position, rng.normal([0, 0, 0.7], 0.4)).angles_deg
        cameras.append(camera(position, pan_deg, tilt_deg, rng.uniform(-180, 180), f"camera_{index}"))
    return cell_of(parts, lens, volume, objective={"overlap": overlap}), cameras


def room(count=3, **setup):
    """A quick cell to optimise: a floor, a screen, and a block that walks past it."""
    parts = [
        structure(box([-3, -3, -0.1], [3, 3, 0])),
        structure(box([-0.07, -1.03, 0], [0.07, 1.03, 1.63])),
        person(box([-0.2, -0.2, 0], [0.2, 0.2, 1.7]), poses([[-1, -1, 0], [0, -1.5, 0], [1, 0.5, 0]])),
    ]
    defaults = {
        "mounts": {"ceiling": {"box": {"min": [-2, -2, 2.6], "max": [2, 2, 2.6]}}},
        "cameras": [{"name": "top", "count": count, "model": "lens", "mount": "ceiling"}],
    }
    volume = {"min": [-2, -2, 0], "max": [2, 2, 2], "voxel_size": 0.2}
    return cell_of(parts, Lens.ideal(48, 36, 70), volume, **defaults | setup)
