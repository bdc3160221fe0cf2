"""Read a mesh file's triangles, whole or not at all."""

import io
from pathlib import Path

import numpy as np
import trimesh
from numpy.typing import NDArray

from camera_placement.config.text_file import read_bytes
from camera_placement.errors import InputError, unknown
from camera_placement.scene.collada_file import read_collada
from camera_placement.scene.scene import Mesh

_SUFFIXES = (".stl", ".dae", ".obj", ".ply", ".glb", ".gltf", ".off")


def read_mesh(path: Path, notes: list[str]) -> Mesh:
    """All of the file's triangles, with its node transforms and its unit applied."""
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"{path}: {unknown('mesh format', suffix, _SUFFIXES)}")
    data = read_bytes(path)
    if data.startswith(b"version https://git-lfs"):
        raise InputError(f"{path}: is a Git LFS pointer, not the mesh; run `git lfs pull`")
    if not data.strip():
        raise InputError(f"{path}: is empty")
    try:
        pieces = read_collada(data, path, notes) if suffix == ".dae" else _read_with_trimesh(data, path)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # The parsers raise whatever a damaged file leads them into.
        raise InputError(f"{path}: is damaged or cut off ({type(error).__name__}: {error})") from error
    pieces = [piece for piece in pieces if len(piece)]
    if not pieces:
        raise InputError(f"{path}: holds no triangles, or is cut off")
    triangles = np.concatenate(pieces)
    if not np.all(np.abs(triangles) < 1e12):
        raise InputError(f"{path}: has vertices that are NaN or infinite")
    return mesh_of_triangles(triangles)


def mesh_of_triangles(triangles_m: NDArray[np.float64]) -> Mesh:
    """A mesh of (faces, 3, 3) corners, with equal corners stored once."""
    corners = np.ascontiguousarray(triangles_m, dtype=np.float64).reshape(-1, 3)
    first, inverse = trimesh.grouping.unique_rows(corners, digits=6 if np.abs(corners).max() > 1e6 else 9)
    return Mesh(corners[first], inverse.reshape(-1, 3).astype(np.int32))


def _read_with_trimesh(data: bytes, path: Path) -> list[NDArray[np.float64]]:
    scene = trimesh.load_scene(
        io.BytesIO(data),
        file_type=path.suffix.lower()[1:],
        resolver=trimesh.resolvers.FilePathResolver(str(path)),
        process=False,
        skip_materials=True,
    )
    pieces = []
    for node in scene.graph.nodes_geometry:
        file_from_node, name = scene.graph[node]
        if isinstance(geometry := scene.geometry[name], trimesh.Trimesh) and len(geometry.faces):
            vertices = np.asarray(geometry.vertices) @ file_from_node[:3, :3].T + file_from_node[:3, 3]
            pieces.append(vertices[geometry.faces])
    return pieces
