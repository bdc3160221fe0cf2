"""Warn of collision shapes that fill a place where a person could be."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from camera_placement.config.world import WorkCellConfig
from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.loading.link_shapes import link_shapes
from camera_placement.loading.mesh_store import MeshStore
from camera_placement.scene.articulation import LinkShape
from camera_placement.scene.description import Description
from camera_placement.scene.queries.coarse_shapes import could_hold_a_person, open_volume_m3
from camera_placement.scene.scene import Part, Role


def warn_of_coarse_links(
    description: Description, config: WorkCellConfig, shapes: Sequence[LinkShape], context: ReadContext
) -> None:
    """Compare the `shapes` that are used for each link of a description with its visual ones."""
    if config.geometry == "visual":
        return
    by_link: dict[str, list[LinkShape]] = {}
    for shape in shapes:
        if shape.inside == "auto" and shape.opaque:
            by_link.setdefault(shape.name, []).append(shape)

    # The visual shapes change no figure, so they are not recorded as inputs.
    aside = ReadContext(context.locator)
    store = MeshStore(config.gltf_up, aside)
    for link in description.links:
        if not link.collisions or not link.visuals or link.collisions is link.visuals:
            continue
        collisions = _as_parts(by_link.get(link.name, ()))
        if not could_hold_a_person(collisions):
            continue
        try:
            visuals = _as_parts(link_shapes(replace(description, links=(link,)), "visual", (), store, aside))
        except InputError:
            context.note(f"the visual shape of '{link.name}' cannot be read, so its collision shape is taken on trust")
            continue
        if volume_m3 := open_volume_m3(collisions, visuals):
            context.warn(
                f"the collision shape of '{link.name}' fills about {volume_m3:.2g} m3 that its visual shape leaves "
                "open, and a person there is not counted; make it visual in cell.link_geometry, or list it in "
                "cell.hollow"
            )


def _as_parts(shapes: Iterable[LinkShape]) -> list[Part]:
    return [shape.placed(Role.STRUCTURE, np.eye(4)[None]) for shape in shapes]
