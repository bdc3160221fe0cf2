"""Turn the shapes of a description's links into meshes."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError, blame
from camera_placement.files.read_context import ReadContext
from camera_placement.scene.meshes.store import MeshStore
from camera_placement.scene.scene import Mesh, Part, Rgba, Role
from camera_placement.scene.sources.description import Description, Geometry, Link, MeshFile, Shape, Unreadable


@dataclass(frozen=True, eq=False)
class LinkShape:
    """A mesh that is fixed to a link.

    Attributes:
        name: The link's name, or for an entry of `cell.meshes` its own, or that of a part within it.
        link: The link that carries it.
        mesh: Its triangles, scaled to metres.
        link_from_mesh: Its (4, 4) pose in the link's frame.
        rgba: Its colour, if known.
        inside: As for `Part`.
        opaque: As for `Part`.
    """

    name: str
    link: str
    mesh: Mesh
    link_from_mesh: NDArray[np.float64]
    rgba: Rgba | None = None
    inside: str = "auto"
    opaque: bool = True

    def placed(self, role: Role, world_from_link: NDArray[np.float64]) -> Part:
        """Return the shape as a part of a scene, given the (steps, 4, 4) poses of its link."""
        world_from_mesh = world_from_link @ self.link_from_mesh
        return Part(self.name, role, self.mesh, world_from_mesh, self.rgba, self.inside, self.opaque)


def link_shapes(
    description: Description, geometry: str, ignored: Collection[str], store: MeshStore, context: ReadContext
) -> Iterator[LinkShape]:
    """Load the meshes of the links.

    Args:
        description: The links.
        geometry: "collision", "visual", or "auto" for a link's collision shapes if it has any and else its visuals.
        ignored: The names of links to leave out.
        store: Reads and keeps the meshes.
        context: Takes the notes.

    Yields:
        Each shape, in the file's order.
    """
    see_through_links = []
    for link in description.links:
        if link.name in ignored:
            continue
        shapes = _chosen_shapes(link, geometry)
        if not shapes and (link.collisions or link.visuals):
            see_through_links.append(link.name)

        for shape in shapes:
            with blame(f"{description.source}: link '{link.name}': mesh"):
                mesh = _load(shape.geometry, description, store)
            if isinstance(shape.geometry, MeshFile) and 0 in shape.geometry.scale:
                context.warn(f"link '{link.name}' has a mesh with a scale of 0")
            yield LinkShape(link.name, link.name, mesh, shape.link_from_shape, shape.rgba)

    if see_through_links:
        names = ", ".join(see_through_links)
        context.note(f"cameras see through these links, which have no {geometry} geometry: {names}")


def _chosen_shapes(link: Link, geometry: str) -> tuple[Shape, ...]:
    if geometry == "collision":
        return link.collisions
    if geometry == "visual":
        return link.visuals
    return link.collisions or link.visuals


def _load(geometry: Geometry, description: Description, store: MeshStore) -> Mesh:
    if isinstance(geometry, Unreadable):
        raise InputError(geometry.reason)
    if isinstance(geometry, Mesh):
        return store.use(geometry)
    if isinstance(geometry, MeshFile):
        return store.load(geometry.reference, geometry.folders, geometry.scale, description.folders)
    return store.primitive(geometry.kind, geometry.scale_m)
