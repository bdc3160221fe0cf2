"""Read COLLADA as RViz 2 does: `<unit>` applies, and `<up_axis>` does not.

trimesh ignores the unit, and skips the parts of a file that it finds broken.
"""

import io
from pathlib import Path
from typing import Any

import collada
import numpy as np
from lxml import etree

from camera_placement.errors import InputError
from camera_placement.files.limits import MAX_MESH_INSTANCES
from camera_placement.files.read_context import ReadContext
from camera_placement.files.xml_text import decode_xml, parse_xml
from camera_placement.formats.meshes.collada_repairs import repair
from camera_placement.formats.meshes.polygons import require_room_for, triangulate
from camera_placement.scene.scene import Triangles

# With these gone, any fault that pycollada reports is a fault in the geometry.
_LOOKS_ONLY = (
    *("library_images", "library_effects", "library_materials", "library_lights", "library_cameras"),
    *("library_animations", "bind_material", "instance_light", "instance_camera", "extra", "asset"),
    *("lines", "linestrips"),
)


def read_collada(data: bytes, path: Path, context: ReadContext) -> Triangles:
    """The triangles of the file's scene, in metres."""
    root = parse_xml(decode_xml(data, path), "is damaged or cut off", long_text=True)
    unit = root.find("{*}asset/{*}unit")
    metres = 1.0 if unit is None else float(unit.get("meter", "1").replace(",", "."))
    if not metres > 0:
        raise InputError(f"its <unit> is {metres:g} m")
    if metres != 1:
        context.note(f"{path.name}: its COLLADA unit of {metres:g} m was applied")
    etree.strip_elements(root, *(f"{{*}}{tag}" for tag in _LOOKS_ONLY))
    repair(root)
    _refuse_what_would_be_misread(root)
    document = collada.Collada(io.BytesIO(etree.tostring(root)))
    scene = document.scene or next(iter(document.scenes), None)
    if scene is None:
        raise InputError("has no <visual_scene>")
    geometries = [*scene.objects("geometry"), *(skin.geometry for skin in scene.objects("controller"))]
    require_room_for(sum(len(primitive) for geometry in geometries for primitive in geometry.original.primitives))
    pieces = [_triangles(primitive) for geometry in geometries for primitive in geometry.primitives() if len(primitive)]
    return np.concatenate([np.empty((0, 3, 3)), *pieces]) * metres


def _triangles(primitive: Any) -> Triangles:
    is_polygons = isinstance(primitive, collada.polylist.BoundPolylist)
    counts = primitive.original.vcounts if is_polygons else np.full(len(primitive), 3)
    return triangulate(primitive.vertex, primitive.vertex_index, counts)


def _refuse_what_would_be_misread(root: etree._Element) -> None:
    if root.find(".//{*}ph") is not None:
        raise InputError("polygons with holes (<ph>) are not supported; export triangles")
    for geometry in root.iter("{*}geometry"):
        if len(geometry) and geometry.find("{*}mesh") is None and geometry.find("{*}spline") is None:
            raise InputError(f"the geometry '{geometry.get('id')}' is not a <mesh>; export triangles")
    for triangles in root.iter("{*}triangles"):
        present = len((triangles.findtext("{*}p") or "").split()) // 3
        declared = int(triangles.get("count", 0))
        if present < declared:
            raise InputError(f"is damaged: a <triangles> declares {declared:,} faces and holds {present:,}")
    nodes = {f"#{node.get('id')}": node for node in root.iter("{*}node")}
    sizes: dict[etree._Element, int | None] = {}
    if any(_instances(scene, nodes, sizes) > MAX_MESH_INSTANCES for scene in root.iter("{*}visual_scene")):
        raise InputError(f"its nodes expand to more instances than the limit of {MAX_MESH_INSTANCES:,}")


def _instances(node: etree._Element, nodes: dict[str, etree._Element], sizes: dict[etree._Element, int | None]) -> int:
    """How many nodes there are from `node` down, once every `<instance_node>` is expanded."""
    if node not in sizes:
        sizes[node] = None
        below = list(node.iterfind("{*}node"))
        for instance in node.iterfind("{*}instance_node"):
            url = instance.get("url")
            if url not in nodes:
                raise InputError(f"<instance_node> names '{url}', which is not in the file")
            below.append(nodes[url])
        sizes[node] = 1 + sum(_instances(child, nodes, sizes) for child in below)
    size = sizes[node]
    if size is None:
        raise InputError(f"the node '{node.get('id')}' holds an instance of itself")
    return size
