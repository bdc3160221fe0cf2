"""Read COLLADA as RViz 2 does: `<unit>` applies, and `<up_axis>` does not.

trimesh ignores the unit, and skips the parts of a file that it finds broken.
"""

import io
from pathlib import Path

import collada
import numpy as np
from lxml import etree
from numpy.typing import NDArray

from camera_placement.errors import InputError
from camera_placement.scene.xml_text import parse_xml

# With these gone, any fault that pycollada reports is a fault in the geometry.
_LOOKS_ONLY = (
    *("library_images", "library_effects", "library_materials", "library_lights", "library_cameras"),
    *("library_animations", "bind_material", "instance_light", "instance_camera", "extra", "asset"),
)


def read_collada(data: bytes, path: Path, notes: list[str]) -> list[NDArray[np.float64]]:
    """The (faces, 3, 3) corners in metres of each piece in the file's scene."""
    root = parse_xml(data, str(path), long_text=True)
    unit = root.find("{*}asset/{*}unit")
    metres = 1.0 if unit is None else float(unit.get("meter", "1").replace(",", "."))
    if not metres > 0:
        raise InputError(f"{path}: its <unit> is {metres:g} m")
    if metres != 1:
        notes.append(f"{path.name}: its COLLADA unit of {metres:g} m was applied")
    etree.strip_elements(root, *(f"{{*}}{tag}" for tag in _LOOKS_ONLY))
    _refuse_nan_positions(root, path)
    document = collada.Collada(io.BytesIO(etree.tostring(root)))
    scene = document.scene or next(iter(document.scenes), None)
    if scene is None:
        return []
    geometries = [*scene.objects("geometry"), *(skin.geometry for skin in scene.objects("controller"))]
    pieces = []
    for primitive in (primitive for geometry in geometries for primitive in geometry.primitives()):
        triangles = primitive.triangleset() if hasattr(primitive, "triangleset") and len(primitive) else primitive
        if isinstance(triangles, collada.triangleset.BoundTriangleSet) and len(triangles):
            pieces.append(triangles.vertex[triangles.vertex_index].astype(np.float64) * metres)
    return pieces


def _refuse_nan_positions(root: etree._Element, path: Path) -> None:
    """pycollada would turn them into zeros."""
    arrays = {source.get("id"): source.findtext("{*}float_array") or "" for source in root.iter("{*}source")}
    for position in root.iterfind(".//{*}vertices/{*}input[@semantic='POSITION']"):
        if "nan" in arrays.get(position.get("source", "").removeprefix("#"), "").lower():
            raise InputError(f"{path}: has vertices that are NaN or infinite")
