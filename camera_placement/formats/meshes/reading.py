"""Read a mesh file's triangles, whole or not at all."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import trimesh

from camera_placement.config.names import scoped
from camera_placement.errors import InputError, blame
from camera_placement.files.limits import MAX_MESH_FILE_BYTES
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.format import Format, Suffix, format_of
from camera_placement.formats.meshes.collada_file import read_collada
from camera_placement.formats.meshes.gltf_file import gltf_pieces, read_gltf
from camera_placement.formats.meshes.obj_file import read_obj
from camera_placement.formats.meshes.ply_file import read_ply
from camera_placement.formats.meshes.polygons import require_finite
from camera_placement.formats.meshes.step_file import is_step, step_as_glb
from camera_placement.formats.meshes.stl_file import read_stl
from camera_placement.scene.scene import Mesh, Triangles


def _read_step(data: bytes, path: Path, context: ReadContext) -> Triangles:
    return read_gltf(step_as_glb(data, path, context), path, context)


MESH_FORMATS: tuple[Format[Path, Callable[[bytes, Path, ReadContext], Triangles]], ...] = (
    Format("STL", Suffix(".stl"), read_stl),
    Format("COLLADA", Suffix(".dae"), read_collada),
    Format("OBJ", Suffix(".obj"), read_obj),
    Format("PLY", Suffix(".ply"), read_ply),
    Format("glTF", Suffix(".glb", ".gltf"), read_gltf),
    Format("STEP", is_step, _read_step),
)


def read_mesh(path: Path, gltf_up: str, context: ReadContext) -> Mesh:
    """All of the file's triangles, with its node transforms and its unit applied."""
    reader = format_of(path, MESH_FORMATS, "mesh format").read
    with geometry_file(path, context) as data:
        triangles = reader(data, path, context)
        if not len(triangles):
            raise InputError("holds no triangles, or is cut off")
        require_finite(triangles)
        if reader is read_gltf:
            context.note(f"{path.name} was read as {gltf_up.upper()}-up (cell.gltf_up: {gltf_up})")
            if gltf_up == "y":
                triangles = triangles[..., [0, 2, 1]] * [1, -1, 1]
        return mesh_of_triangles(triangles)


def read_step_parts(path: Path, context: ReadContext) -> dict[str, Mesh]:
    """Each part of a STEP assembly in its place, in metres, under its name within those of its subassemblies."""
    with geometry_file(path, context) as data:
        pieces = gltf_pieces(step_as_glb(data, path, context), path, context)
        if not pieces:
            raise InputError("holds no triangles, or is cut off")
        by_name: dict[str, list[Triangles]] = {}
        for names, triangles in pieces:
            require_finite(triangles)
            by_name.setdefault(scoped(*names), []).append(triangles)
        return {name: mesh_of_triangles(np.concatenate(faces)) for name, faces in by_name.items()}


@contextmanager
def geometry_file(path: Path, context: ReadContext) -> Iterator[bytes]:
    """Yield a file's content, and blame the file for whatever goes wrong while that is parsed."""
    data = context.read_bytes(path, MAX_MESH_FILE_BYTES)
    with blame(path):
        if data.startswith(b"version https://git-lfs"):
            raise InputError("is a Git LFS pointer, not the mesh; run `git lfs pull`")
        if not data or data.isspace():
            raise InputError("is empty")
        try:
            yield data
        except (InputError, MemoryError):
            raise
        except Exception as error:  # The parsers raise whatever a damaged file leads them into.
            raise InputError(f"is damaged or cut off ({type(error).__name__}: {str(error)[:200]})") from error


def mesh_of_triangles(triangles_m: Triangles) -> Mesh:
    """A mesh of (faces, 3, 3) corners, with equal corners stored once."""
    corners = np.ascontiguousarray(triangles_m, dtype=np.float64).reshape(-1, 3)
    first, inverse = trimesh.grouping.unique_rows(corners, digits=6 if np.abs(corners).max() > 1e6 else 9)
    return Mesh(corners[first], inverse.reshape(-1, 3).astype(np.int32))
