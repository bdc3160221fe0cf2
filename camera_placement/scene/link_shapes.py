"""The meshes of a URDF's links."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import trimesh
import yourdfpy
from numpy.typing import NDArray

from camera_placement.errors import InputError
from camera_placement.scene.locator import Locator
from camera_placement.scene.mesh_file import mesh_of_triangles, read_mesh
from camera_placement.scene.scene import Mesh, Rgba
from camera_placement.scene.urdf import Description


@dataclass(frozen=True, eq=False)
class LinkShape:
    """One `<collision>` or `<visual>`."""

    link: str
    mesh: Mesh
    link_from_mesh: NDArray[np.float64]  # (4, 4)
    rgba: Rgba | None


class MeshStore:
    """Reads each mesh file once, and keeps one mesh per scale at which it is used."""

    def __init__(self, locator: Locator, notes: list[str]) -> None:
        self._locator, self._notes = locator, notes
        self._files: dict[Path, Mesh] = {}
        self._scaled: dict[tuple[Path, tuple[float, ...]], Mesh] = {}

    def load(self, reference: str, folders: Collection[Path], scale: float | NDArray[np.float64] = 1.0) -> Mesh:
        """The mesh that `reference` names, scaled along its own axes."""
        found = self._locator.find(reference, *folders)
        path, factors = found.resolve(), tuple(np.broadcast_to(scale, 3).tolist())
        if path not in self._files:
            self._files[path] = read_mesh(found, self._notes)
        if (path, factors) not in self._scaled:
            mesh = self._files[path]
            self._scaled[path, factors] = Mesh(mesh.vertices_m * factors, mesh.faces)
        return self._scaled[path, factors]


def link_shapes(
    description: Description, geometry: str, ignored: Collection[str], store: MeshStore, notes: list[str]
) -> Iterator[LinkShape]:
    """The shapes of each link that is not ignored, of the kind that `geometry` chooses."""
    left_out = []
    for link in description.robot.links:
        if link.name in ignored:
            continue
        shapes = {"collision": link.collisions, "visual": link.visuals}.get(geometry, link.collisions or link.visuals)
        if not shapes and (link.collisions or link.visuals):
            left_out.append(link.name)
        for shape in shapes:
            try:
                mesh = _mesh(shape.geometry, description, store)
            except InputError as error:
                raise InputError(f"{description.source}: link '{link.name}': mesh {error}") from error
            origin = np.eye(4) if shape.origin is None else shape.origin
            visuals = [shape] if isinstance(shape, yourdfpy.Visual) else link.visuals
            yield LinkShape(link.name, mesh, origin, _colour(visuals, description.robot))
    if left_out:
        notes.append(f"cameras see through these links, which have no {geometry} geometry: {', '.join(left_out)}")


def _mesh(geometry: yourdfpy.Geometry, description: Description, store: MeshStore) -> Mesh:
    if geometry.mesh is not None:
        scale = 1.0 if geometry.mesh.scale is None else geometry.mesh.scale
        return store.load(geometry.mesh.filename, description.folders, scale)
    if geometry.box is not None:
        unit, size = trimesh.creation.box(), geometry.box.size
    elif geometry.sphere is not None:
        unit, size = trimesh.creation.icosphere(subdivisions=3), geometry.sphere.radius
    else:
        unit = trimesh.creation.cylinder(radius=1, height=1, sections=32)
        size = [geometry.cylinder.radius, geometry.cylinder.radius, geometry.cylinder.length]
    return mesh_of_triangles(unit.triangles * size)


def _colour(visuals: list[yourdfpy.Visual], robot: yourdfpy.Robot) -> Rgba | None:
    # A material may be defined at the top of the file, or in any link.
    defined = [*robot.materials, *(visual.material for link in robot.links for visual in link.visuals)]
    for used in filter(None, (visual.material for visual in visuals)):
        for material in filter(None, [used, *defined]):
            if material.name == used.name and material.color is not None:
                red, green, blue, alpha = np.clip(material.color.rgba, 0, 1).tolist()
                return red, green, blue, alpha
    return None
