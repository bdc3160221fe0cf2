"""Rewrite the parts of a COLLADA document that pycollada would misread, into forms that it reads rightly."""

import numpy as np
from lxml import etree
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.errors import InputError

_Array = NDArray[np.float64]

_PRIMITIVES = ("triangles", "polylist", "polygons", "tristrips", "trifans")
_NUMBER_COUNTS = {"matrix": 16, "translate": 3, "rotate": 4, "scale": 3, "lookat": 9, "skew": 7}


def repair(root: etree._Element) -> None:
    """Change a document in place."""
    for element in root.iter("{*}float_array", *(f"{{*}}{tag}" for tag in _NUMBER_COUNTS)):
        if element.text and "," in element.text:  # Some exporters write the decimal commas of their locale.
            element.text = element.text.replace(", ", " ").replace(",", ".")

    for primitive in list(root.iter(*(f"{{*}}{tag}" for tag in _PRIMITIVES))):
        _keep_only_corners(primitive)
    _keep_only_positions(root)

    for node in root.iter("{*}node"):
        for transform in node.iterchildren(*(f"{{*}}{tag}" for tag in _NUMBER_COUNTS)):
            name = etree.QName(transform)
            matrix = _matrix(name.localname, _numbers(transform))
            transform.tag = etree.QName(name.namespace, "matrix").text
            transform.text = _text(matrix)


def _keep_only_corners(primitive: etree._Element) -> None:
    """Drop the indices of normals, colours and textures, or the whole element if it has no faces."""
    lists = [each for each in primitive.iterfind("{*}p") if (each.text or "").strip()]
    if not lists and not int(primitive.get("count", 0)) and primitive.find("{*}ph") is None:
        primitive.getparent().remove(primitive)
        return

    inputs = primitive.findall("{*}input")
    stride = 1 + max(int(each.get("offset", 0)) for each in inputs)
    (corners,) = (each for each in inputs if each.get("semantic") == "VERTEX")
    for indices in lists:
        indices.text = " ".join(indices.text.split()[int(corners.get("offset", 0)) :: stride])
    corners.set("offset", "0")
    for other in inputs:
        if other is not corners:
            primitive.remove(other)


def _keep_only_positions(root: etree._Element) -> None:
    """Give each mesh's positions a plain array of x, y and z, by what its accessor says. Drop its other arrays."""
    arrays = {f"#{array.get('id')}": array.text or "" for array in root.iter("{*}float_array")}
    for mesh in root.iter("{*}mesh"):
        wanted = set()
        for entry in mesh.findall("{*}vertices/{*}input"):
            if entry.get("semantic") == "POSITION":
                wanted.add(entry.get("source", "").removeprefix("#"))
            else:
                entry.getparent().remove(entry)
        for source in mesh.findall("{*}source"):
            if source.get("id") in wanted:
                _replace_content(source, _accessed(source, arrays))
            else:
                mesh.remove(source)


def _accessed(source: etree._Element, arrays: dict[str, str]) -> _Array:
    """Return the (count, 3) points of a source. A `<param>` without a name stands for a number to skip."""
    accessor = source.find("{*}technique_common/{*}accessor")
    if accessor is None:
        raise InputError(f"the source '{source.get('id')}' has no <accessor>")
    text = arrays.get(accessor.get("source", ""), source.findtext("{*}float_array") or "")
    numbers = np.array(text.split(), float)

    parameters = accessor.findall("{*}param")
    columns = [column for column, parameter in enumerate(parameters) if parameter.get("name")]
    stride = int(accessor.get("stride", len(parameters) or 3))
    if len(columns) < 3:  # One parameter may stand for all three, as a float3.
        columns = [0, 1, 2]
    offset = int(accessor.get("offset", 0))
    count = int(accessor.get("count", (len(numbers) - offset) // stride))
    if stride < 3 or offset < 0 or (count and offset + (count - 1) * stride + columns[2] >= len(numbers)):
        raise InputError(f"is damaged: the source '{source.get('id')}' holds fewer than its {count:,} points")

    points: _Array = numbers[offset + stride * np.arange(count)[:, None] + columns[:3]]
    if not np.isfinite(points).all():  # pycollada would make them zeros.
        raise InputError("has vertices that are NaN or infinite")
    return points


def _replace_content(source: etree._Element, points: _Array) -> None:
    def child(parent: etree._Element, tag: str, **attributes: str) -> etree._Element:
        return etree.SubElement(parent, etree.QName(etree.QName(source).namespace, tag), attributes)

    del source[:]
    array_id = f"{source.get('id')}-points"
    child(source, "float_array", id=array_id, count=str(points.size)).text = _text(points)
    technique = child(source, "technique_common")
    accessor = child(technique, "accessor", source=f"#{array_id}", count=str(len(points)), stride="3")
    for axis in "XYZ":
        child(accessor, "param", name=axis, type="float")


def _matrix(kind: str, numbers: _Array) -> _Array:
    """Return the (4, 4) matrix of one of a node's transforms, as COLLADA 1.4.1 defines it."""
    if len(numbers) != _NUMBER_COUNTS[kind]:
        raise InputError(f"is damaged: a <{kind}> has {len(numbers)} numbers, and needs {_NUMBER_COUNTS[kind]}")
    if kind == "matrix":
        return numbers.reshape(4, 4)

    matrix = np.eye(4)
    if kind == "translate":
        matrix[:3, 3] = numbers
    elif kind == "scale":
        matrix[:3, :3] = np.diag(numbers)
    elif kind == "rotate" and numbers[:3].any():
        matrix[:3, :3] = Rotation.from_rotvec(_unit(numbers[:3]) * numbers[3], degrees=True).as_matrix()
    elif kind == "lookat":
        eye, interest, up = numbers.reshape(3, 3)
        backwards = _unit(eye - interest)
        right = _unit(np.cross(up, backwards))
        matrix[:3] = np.column_stack([right, np.cross(backwards, right), backwards, eye])
    elif kind == "skew" and numbers[0]:
        raise InputError("<skew> is not supported; apply the transforms before exporting")
    return matrix


def _unit(vector: _Array) -> _Array:
    if not vector.any():
        raise InputError("is damaged: a <lookat> has no direction")
    return vector / np.linalg.norm(vector)


def _numbers(element: etree._Element) -> _Array:
    return np.array((element.text or "").split(), float)


def _text(numbers: _Array) -> str:
    return " ".join(map(repr, numbers.ravel().tolist()))
