"""Read STL. trimesh drops the last solid of a text file that is cut off, and says nothing."""

import re
from array import array
from pathlib import Path

import numpy as np

from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.files.text_file import decode_text
from camera_placement.formats.meshes.polygons import require_room_for
from camera_placement.scene.scene import Triangles

_HEADER_BYTES = 84
_FACE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_FACET = re.compile(r"outer\s+loop" + r"\s+vertex\s+(\S+)\s+(\S+)\s+(\S+)" * 3 + r"\s+end\s?loop")
_FACET_START = re.compile(r"\bfacet\s+normal\b")


def read_stl(data: bytes, path: Path, context: ReadContext) -> Triangles:
    """The triangles of a binary or text file. Binary ones may begin with "solid" too, so the size decides."""
    declared = int.from_bytes(data[80:_HEADER_BYTES], "little")
    present, spare_bytes = divmod(len(data) - _HEADER_BYTES, _FACE.itemsize)
    if declared != present and _is_text(data):
        return _read_text(decode_text(data, path).text.lower())
    # Streaming writers leave the count at 0.
    if declared != present and not (declared == 0 == spare_bytes):
        raise InputError(f"is damaged or cut off: it declares {declared:,} faces and holds {max(present, 0):,}")
    require_room_for(present)
    with np.errstate(invalid="ignore"):
        return np.frombuffer(data, _FACE, present, _HEADER_BYTES)["corners"].astype(np.float64)


def _is_text(data: bytes) -> bool:
    start = data[:2000].replace(b"\0", b"").lower()
    return b"solid" in start[:100] and (b"\0" not in data[:2000] or b"facet" in start[80:])


def _read_text(text: str) -> Triangles:
    facets = sum(1 for _ in _FACET_START.finditer(text))
    require_room_for(facets)
    numbers = array("d")
    for facet in _FACET.finditer(text):
        numbers.extend(float(word.replace(",", ".")) for word in facet.groups())
    if not re.search(r"end\s?solid[^\n]*\Z", text[-2000:].rstrip()):
        raise InputError("is cut off: it does not end with 'endsolid'")
    if len(numbers) < 9 * facets:
        raise InputError(f"is damaged: only {len(numbers) // 9:,} of its {facets:,} facets have three whole vertices")
    return np.array(numbers).reshape(-1, 3, 3)
