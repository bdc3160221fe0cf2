"""Read a MoveIt `.scene` file, in the new layout, which has object poses, or in the old one.

the scene's name
* an object's name
its position and quaternion       (new layout only)
the number of its shapes, and for each: kind, sizes, position, quaternion, colour
the number of its subframes, and for each: name, position, quaternion       (new layout only)
.
"""

import math
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.errors import InputError, blame, unknown
from camera_placement.files.limits import MAX_ADDED_SHAPES, MAX_CSV_FILE_BYTES
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.meshes.polygons import require_room_for, triangulate
from camera_placement.formats.meshes.reading import mesh_of_triangles
from camera_placement.scene import primitives
from camera_placement.scene.description import Description, Geometry, Link, Primitive, Shape
from camera_placement.scene.scene import poses_of

_KINDS = ("box", "sphere", "cylinder", "cone", "plane", "mesh")


def read_moveit_scene(path: Path, context: ReadContext) -> Description:
    """Return a link without joints for each object. Its shapes' poses are from the scene's origin."""
    text = context.read_text(path, MAX_CSV_FILE_BYTES)
    with blame(path):
        _, _, body = text.partition("\n")
        *lines, last_line = body.strip().split("\n")
        if last_line.strip() != ".":
            raise InputError("is cut off, or is no MoveIt scene: its last line is not a full stop")
        before, *objects = re.split(r"^[ \t]*\*", "\n".join(lines), flags=re.M)
        if before.strip() or not objects:
            raise InputError("is no MoveIt scene, or is empty: its second line must be `*` and an object's name")
        if len(objects) > MAX_ADDED_SHAPES:
            raise InputError(f"has {len(objects):,} objects, more than the limit of {MAX_ADDED_SHAPES:,}")
        return Description(tuple(map(_link_of, objects)), (), str(path), ())


class _Words:
    """The words of one object, taken in turn."""

    def __init__(self, text: str) -> None:
        self._words = text.split()
        self._taken = 0

    @property
    def left(self) -> int:
        return len(self._words) - self._taken

    def take(self, count: int) -> list[str]:
        if count > self.left:
            raise InputError("ends too early")
        self._taken += count
        return self._words[self._taken - count : self._taken]

    def numbers(self, count: int) -> list[float]:
        return [_number(word) for word in self.take(count)]

    def count(self) -> int:
        (word,) = self.take(1)
        if not re.fullmatch(r"[0-9]{1,12}", word):
            raise InputError(f"has '{word[:40]}' where a count belongs")
        return int(word)

    def pose(self) -> NDArray[np.float64]:
        position_m = self.numbers(3)
        quaternion = self.numbers(4)
        if not any(quaternion):
            raise InputError("has a quaternion of zeros")
        return poses_of(Rotation.from_quat(quaternion), position_m)


def _number(word: str) -> float:
    try:
        if "_" not in word and math.isfinite(value := float(word)):
            return value
    except ValueError:
        pass
    raise InputError(f"has '{word[:40]}' where a number belongs")


def _link_of(text: str) -> Link:
    name, _, body = text.partition("\n")
    name = name.strip()
    words = _Words(body)
    is_new_layout = len(body.strip().partition("\n")[0].split()) > 1
    with blame(f"object '{name}'"):
        scene_from_object = words.pose() if is_new_layout else np.eye(4)
        shapes = []
        for _ in range(words.count()):
            geometry = _geometry(words)
            scene_from_shape = scene_from_object @ words.pose()
            red, green, blue, alpha = words.numbers(4)
            shapes.append(Shape(geometry, scene_from_shape, (red, green, blue, 1.0) if alpha > 0 else None))
        for _ in range(words.count() if words.left else 0):  # Subframes have no geometry.
            words.take(1)
            words.pose()
        if words.left:
            raise InputError("holds more than it declares")
    return Link(name, tuple(shapes), tuple(shapes))


def _geometry(words: _Words) -> Geometry:
    (kind,) = words.take(1)
    if kind not in _KINDS:
        raise InputError(unknown("shape", kind[:40], _KINDS))
    if kind == "plane":
        return mesh_of_triangles(primitives.plane(words.numbers(4)))
    if kind == "mesh":
        vertex_count = words.count()
        face_count = words.count()
        require_room_for(face_count)
        if not face_count:
            raise InputError("has a mesh without faces")
        vertices_m = words.numbers(3 * vertex_count)
        corners = [words.count() for _ in range(3 * face_count)]
        return mesh_of_triangles(triangulate(vertices_m, corners, np.full(face_count, 3)))

    sizes_m = words.numbers({"box": 3, "sphere": 1}.get(kind, 2))
    if min(sizes_m) < 0:
        raise InputError(f"has a {kind} of negative size")
    # A sphere has a radius. A cylinder or cone has a radius and then a length.
    return Primitive(kind, tuple(sizes_m) if kind == "box" else (sizes_m[0], sizes_m[0], sizes_m[-1]))
