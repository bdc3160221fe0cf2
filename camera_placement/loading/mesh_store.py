"""The meshes of one cell."""

from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_FACES
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.meshes.reading import mesh_of_triangles, read_mesh, read_step_parts
from camera_placement.formats.meshes.step_file import is_step
from camera_placement.scene.primitives import box, cone, cylinder, sphere, upright_capsule
from camera_placement.scene.scene import Mesh

_PRIMITIVES = {"box": box, "sphere": sphere, "cylinder": cylinder, "cone": cone}


class MeshStore:
    """Reads each file once, keeps one mesh per scale at which it is used, and counts the faces of every use."""

    def __init__(self, gltf_up: str, context: ReadContext) -> None:
        self._gltf_up = gltf_up
        self._context = context
        self._unscaled: dict[Path | str, Mesh] = {}
        self._scaled: dict[tuple[Mesh, tuple[float, ...]], Mesh] = {}
        self._assemblies: dict[Path, dict[str, Mesh]] = {}
        self._faces = 0

    def load(
        self, reference: str, folders: Collection[Path], scale: ArrayLike = 1.0, fallbacks: Sequence[Path] = ()
    ) -> Mesh:
        """The mesh that `reference` names, scaled along its own axes. `Locator.find` tells where it is sought."""
        found = self._context.find(reference, *folders, fallbacks=fallbacks)
        self._warn_of_two_units(found, scale)
        path = found.resolve()
        if path not in self._unscaled:
            self._unscaled[path] = read_mesh(found, self._gltf_up, self._context)
        return self.use(self._unscaled[path], scale)

    def step_parts(self, path: Path, scale: float) -> dict[str, Mesh]:
        """The parts of a STEP assembly by name. Each that is wanted must still go through `use`, with the `scale`."""
        self._warn_of_two_units(path, scale)
        if path.resolve() not in self._assemblies:
            self._assemblies[path.resolve()] = read_step_parts(path, self._context)
        return self._assemblies[path.resolve()]

    def _warn_of_two_units(self, path: Path, scale: ArrayLike) -> None:
        if is_step(path) and np.any(np.abs(scale) != 1):
            self._context.warn(f"{path.name} states its own unit, and is scaled on top of that; is the scale meant?")

    def primitive(self, kind: str, scale: ArrayLike) -> Mesh:
        """A box of edge 1, a sphere of radius 1, or a cylinder, cone or capsule of radius and length 1, scaled."""
        if kind == "capsule":  # Its ends stay round, so it cannot be stretched.
            radius_m, _, length_m = np.broadcast_to(scale, 3).tolist()
            return self.use(mesh_of_triangles(upright_capsule(radius_m, length_m)), 1.0)
        if kind not in self._unscaled:
            self._unscaled[kind] = mesh_of_triangles(_PRIMITIVES[kind]())
        return self.use(self._unscaled[kind], scale)

    def use(self, mesh: Mesh, scale: ArrayLike = 1.0) -> Mesh:
        """A mesh that is already read, scaled along its own axes."""
        self._faces += len(mesh.faces)
        if self._faces > MAX_FACES:
            raise InputError(f"brings the cell to {self._faces:,} faces, more than the limit of {MAX_FACES:,}")
        factors = tuple(np.broadcast_to(scale, 3).tolist())
        if (mesh, factors) not in self._scaled:
            self._scaled[mesh, factors] = Mesh(mesh.vertices_m * factors, mesh.faces)
        return self._scaled[mesh, factors]
