"""The shape in an SDF `<visual>` or `<collision>`."""

from pathlib import Path

import numpy as np
from lxml import etree

from camera_placement.errors import InputError
from camera_placement.formats.meshes.polygons import triangulate
from camera_placement.formats.meshes.reading import mesh_of_triangles
from camera_placement.formats.sdf.values import at_line, is_true, numbers_in, numbers_of, text_of
from camera_placement.scene import primitives
from camera_placement.scene.description import Geometry, MeshFile, Primitive, Unreadable
from camera_placement.scene.scene import Rgba, Triangles


def geometry_of(element: etree._Element, path: Path) -> Geometry | None:
    """Return the shape of a `<visual>` or `<collision>` in some file, or None if it is `<empty>`."""
    try:
        solids = element.xpath("geometry/*")
        if not solids:
            raise at_line(element, f"<{element.tag}> has no shape in a <geometry>")
        return _shape(solids, path.parent)
    except InputError as error:  # It matters only if this kind of geometry is used.
        return Unreadable(f"{path}: {error}")


def colour_of(element: etree._Element) -> Rgba | None:
    """Return the diffuse colour of a `<visual>`, if it has a plain one."""
    try:
        red, green, blue = (float(word) for word in text_of(element.find("material/diffuse")).split()[:3])
    except ValueError:
        return None
    return (red, green, blue, 1.0) if all(0 <= share <= 1 for share in (red, green, blue)) else None


def _shape(solids: list[etree._Element], folder: Path) -> Geometry | None:
    solid = solids[0]
    if len(solids) > 1:
        raise at_line(solid, "<geometry> has more than one shape, which is not supported")
    match solid.tag:
        case "empty":
            return None
        case "box":
            return Primitive("box", tuple(_sizes_m(solid, "size", 3)))
        case "sphere":
            return Primitive("sphere", tuple(_sizes_m(solid, "radius", 1) * 3))
        case "ellipsoid":
            return Primitive("sphere", tuple(_sizes_m(solid, "radii", 3)))
        case "cylinder" | "capsule" | "cone":
            return Primitive(str(solid.tag), tuple(_sizes_m(solid, "radius", 1) * 2 + _sizes_m(solid, "length", 1)))
        case "plane":
            size_m = numbers_of(solid, "size", 2, [primitives.PLANE_WIDTH_M] * 2)
            return mesh_of_triangles(primitives.sheet(numbers_of(solid, "normal", 3, [0, 0, 1]), size_m))
        case "polyline":
            return mesh_of_triangles(_prism(solid))
        case "mesh":
            return _mesh_file(solid, folder)
    raise at_line(solid, f"<{solid.tag}> is not supported; export it as a mesh")


def _sizes_m(solid: etree._Element, tag: str, count: int) -> list[float]:
    sizes_m = numbers_of(solid, tag, count)
    if min(sizes_m) < 0:
        raise at_line(solid, f"the <{tag}> of <{solid.tag}> cannot be negative")
    return sizes_m


def _mesh_file(solid: etree._Element, folder: Path) -> MeshFile:
    uri = text_of(solid.find("uri"))
    if not uri:
        raise at_line(solid, "<mesh> needs a <uri>")
    if is_true(solid, text_of(solid.find("submesh/center"))):
        raise at_line(solid, "a centred <submesh> is not supported; export that part as a mesh of its own")
    return MeshFile(uri, tuple(numbers_of(solid, "scale", 3, [1, 1, 1])), (folder,))


def _prism(polyline: etree._Element) -> Triangles:
    """Return an outline in the plane z = 0, drawn up to its `<height>`."""
    points_m = [numbers_in(point) for point in polyline.iterfind("point")]
    if points_m and points_m[0] == points_m[-1]:
        points_m.pop()
    if len(points_m) < 3 or any(len(point_m) != 2 for point_m in points_m):
        raise at_line(polyline, "<polyline> needs three or more of <point>, each with x and y")
    x_m, y_m = np.transpose(points_m)
    is_clockwise = x_m @ np.roll(y_m, -1) < y_m @ np.roll(x_m, -1)
    low_m = np.column_stack([x_m, y_m, np.zeros_like(x_m)])[:: -1 if is_clockwise else 1]
    high_m = low_m + np.array([0, 0, *_sizes_m(polyline, "height", 1)])

    count = len(low_m)
    low = np.arange(count)
    sides = np.column_stack([low, np.roll(low, -1), np.roll(low, -1) + count, low + count])
    corners = np.concatenate([low[::-1], low + count, sides.ravel()])
    return triangulate(np.concatenate([low_m, high_m]), corners, [count, count, *[4] * count])
