"""Read PLY. trimesh takes a text file that is cut off, and refuses a binary one that mixes triangles and quads."""

import re
from array import array
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.errors import InputError
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.meshes.polygons import require_room_for, triangulate
from camera_placement.scene.scene import Triangles

_TYPES = {
    **{"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"},
    **{"float": "f4", "double": "f8"},
}
_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_TEXT_BYTES_AT_ONCE = 4_000_000
_CUT_OFF = "is cut off: it holds less than its header declares"


@dataclass
class _Element:
    name: str
    rows: int
    # Name, type, and for a list the type of its length.
    properties: list[tuple[str, np.dtype[Any], np.dtype[Any] | None]] = field(default_factory=list)


def read_ply(data: bytes, path: Path, context: ReadContext) -> Triangles:
    """The triangles of the `face` element."""
    tables = _tables(data, path, context)
    faces = tables.get("face", {})
    key = next((key for key in ("vertex_indices", "vertex_index") if key in faces), None)
    if not key:
        raise InputError("has no faces; a point cloud goes under `cell.meshes`")
    vertices = np.column_stack([tables["vertex"][axis] for axis in "xyz"])
    return triangulate(vertices, faces[key], faces[f"{key} length"])


def read_ply_points(data: bytes, path: Path, context: ReadContext) -> NDArray[np.float64]:
    """The (points, 3) positions of the `vertex` element."""
    vertices = _tables(data, path, context).get("vertex", {})
    return np.column_stack([vertices.get(axis, np.empty(0)) for axis in "xyz"]).astype(np.float64, copy=False)


def declared_rows(start: bytes) -> dict[str, int]:
    """How many rows each element has, such as `vertex` and `face`, going by the first bytes of a file."""
    header = start.partition(b"end_header")[0].decode("latin-1")
    return {name: int(rows) for name, rows in re.findall(r"^\s*element\s+(\S+)\s+(\d{1,18})\s*$", header, re.M)}


def _numbers_in(data: bytes, start: int) -> memoryview:
    """Parse the text from `start` on, a little at a time: as Python objects, its words take ten times the memory."""
    numbers = array("d")
    while start < len(data):
        end = data.find(b"\n", start + _TEXT_BYTES_AT_ONCE) + 1 or len(data)
        numbers.frombytes(np.array(data[start:end].split(), dtype=np.float64).tobytes())
        start = end
    return memoryview(numbers).cast("B")


def _tables(data: bytes, path: Path, context: ReadContext) -> dict[str, dict[str, NDArray[Any]]]:
    end = re.search(rb"^end_header[ \t]*\r?\n", data, re.M)
    if not end:
        raise InputError("is damaged or cut off: it has no 'end_header'")
    elements, is_text = _header(data[: end.start()].decode("latin-1"))
    # Text then reads like a binary file of doubles.
    body = _numbers_in(data, end.end()) if is_text else memoryview(data)[end.end() :]
    tables = {}
    offset = 0
    for element in elements:
        if element.name == "face":
            require_room_for(element.rows)
        if element.name == "tristrips" and element.rows:
            raise InputError("triangle strips are not supported; export plain faces")
        tables[element.name], offset = _table(element, body, offset)
    if bytes(body[offset:]).strip(b"" if is_text else b" \r\n\0"):
        raise InputError("is damaged: it holds more than its header declares")
    if is_text and not data[-1:].isspace():
        context.note(f"{path.name} has no line end after its last line: check that it is not cut off")
    return tables


def _header(text: str) -> tuple[list[_Element], bool]:
    elements: list[_Element] = []
    order: Any = "="

    def number_type(name: str) -> np.dtype[Any]:
        return np.dtype("f8") if order == "=" else np.dtype(_TYPES.get(name, name)).newbyteorder(order)

    for line in text.split("\n"):
        match line.split():
            case ["format", kind, *_]:
                order = _BYTE_ORDERS[kind]
            case ["element", name, rows]:
                elements.append(_Element(name, int(rows)))
            case ["property", "list", length, kind, name]:
                elements[-1].properties.append((name, number_type(kind), number_type(length)))
            case ["property", kind, name]:
                elements[-1].properties.append((name, number_type(kind), None))
    return elements, order == "="


def _table(element: _Element, body: memoryview, offset: int) -> tuple[dict[str, NDArray[Any]], int]:
    """An element's columns, with lists flattened and their lengths under "<name> length", and where it ends."""
    runs = []
    left = element.rows if element.properties else 0
    attempt = element.rows
    while left > 0:
        # Rows whose lists are as long as the first one's are read at once.
        row = _row_type(element, body, offset)
        run = np.frombuffer(body, row, min(left, attempt, (len(body) - offset) // row.itemsize), offset)
        if not len(run):
            raise InputError(_CUT_OFF)
        for name, _, length in element.properties:
            if length is not None and (other := np.flatnonzero(run[f"{name} length"] != row[name].shape[0])).size:
                run = run[: other[0]]
        runs.append(run)
        left = left - len(run)
        offset = offset + run.nbytes
        attempt = 4 * len(run)
    names = runs[0].dtype.names or () if runs else ()
    if len(runs) == 1:  # A scan's columns are too large to copy.
        return {name: runs[0][name].reshape(-1) for name in names}, offset
    return {name: np.concatenate([run[name].ravel() for run in runs]) for name in names}, offset


def _row_type(element: _Element, body: memoryview, offset: int) -> np.dtype[Any]:
    fields: list[Any] = []
    for name, kind, length in element.properties:
        if length is None:
            fields.append((name, kind))
            offset += kind.itemsize
            continue
        if offset + length.itemsize > len(body):
            raise InputError(_CUT_OFF)
        count = float(np.frombuffer(body, length, 1, offset)[0])
        if not count.is_integer() or count < 0:
            raise InputError(f"is damaged: a list has the length {count:g}")
        fields += [(f"{name} length", length), (name, kind, (int(count),))]
        offset += length.itemsize + int(count) * kind.itemsize
    return np.dtype(fields)
