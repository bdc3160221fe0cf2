"""Turn the shapes of a description's links into meshes."""

from collections.abc import Collection, Iterator

from camera_placement.errors import InputError, blame
from camera_placement.files.read_context import ReadContext
from camera_placement.loading.mesh_store import MeshStore
from camera_placement.scene.articulation import LinkShape
from camera_placement.scene.description import Description, Geometry, Link, MeshFile, Shape, Unreadable
from camera_placement.scene.scene import Mesh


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
