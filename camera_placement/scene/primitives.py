"""Simple solids as triangles, wound outwards. A library's tessellation may change, and results would change with it."""

from itertools import combinations, product

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from camera_placement.errors import InputError
from camera_placement.scene.scene import Triangles

PLANE_WIDTH_M = 40.0  # A plane has no end, but triangles do.

# A corner's number has the bits x, y, z.
_BOX_FACES = "130 410 032 240 173 514 571 372 642 276 654 756"
_SPHERE_SUBDIVISIONS = 3
_CYLINDER_SIDES = 32
_CAPSULE_SIDES = 6
_CAPSULE_RINGS_PER_END = 4


def box() -> Triangles:
    """A cube of edge 1 about the origin."""
    corners = np.array(list(product((-0.5, 0.5), repeat=3)))
    return corners[[[int(corner) for corner in face] for face in _BOX_FACES.split()]]


def sphere() -> Triangles:
    """A subdivided icosahedron with its corners at 1 from the origin."""
    golden = (1 + 5**0.5) / 2
    corners = [np.roll([a, b * golden, 0], turn) for turn in range(3) for a, b in product((-1, 1), repeat=2)]
    triples = np.array(list(combinations(corners, 3)))
    faces = triples[np.linalg.norm(triples - np.roll(triples, 1, axis=1), axis=2).max(axis=1) < 2.5]  # Edges are 2.
    faces = np.where(np.linalg.det(faces)[:, None, None] > 0, faces, faces[:, ::-1])
    for _ in range(_SPHERE_SUBDIVISIONS):
        faces = np.concatenate([faces, (faces + np.roll(faces, -1, axis=1)) / 2], axis=1)
        faces = faces[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]].reshape(-1, 3, 3)
        faces /= np.linalg.norm(faces, axis=2, keepdims=True)
    return faces


def cylinder() -> Triangles:
    """A prism of radius 1 and length 1, along z about the origin."""
    return _revolved([0, 1, 1, 0], [-0.5, -0.5, 0.5, 0.5], _CYLINDER_SIDES)


def cone() -> Triangles:
    """A pyramid of radius 1 and height 1, with its tip up along z and the origin halfway to it."""
    return _revolved([0, 1, 0], [-0.5, -0.5, 0.5], _CYLINDER_SIDES)


def sheet(normal: ArrayLike, size_m: ArrayLike) -> Triangles:
    """A rectangle about the origin. Its two edges lie along x and y, turned the shortest way from z to the normal."""
    if not 0 < np.linalg.norm(normal) < np.inf:
        raise InputError("a plane has no normal")
    turn, _ = Rotation.align_vectors([normal], [[0, 0, 1]])
    corners_m = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]) * np.append(size_m, 0) / 2
    return turn.apply(corners_m)[[[0, 1, 2], [0, 2, 3]]]


def plane(coefficients: ArrayLike) -> Triangles:
    """A large square of the plane a x + b y + c z + d = 0, about its point that is nearest to the origin."""
    normal, offset = np.split(np.asarray(coefficients, np.float64), [3])
    return sheet(normal, [PLANE_WIDTH_M, PLANE_WIDTH_M]) - normal * offset / (normal @ normal)


def upright_capsule(
    radius_m: float, length_m: float, sides: int = _CYLINDER_SIDES, rings_per_end: int = _CYLINDER_SIDES // 4
) -> Triangles:
    """A cylinder along z about the origin, with half a sphere added at each end."""
    from_tip = np.linspace(0, np.pi / 2, rings_per_end + 1)
    radii_m = radius_m * np.sin(from_tip)
    heights_m = length_m / 2 + radius_m * np.cos(from_tip)
    return _revolved([*radii_m, *radii_m[::-1]], [*-heights_m, *heights_m[::-1]], sides)


def capsule(start_m: ArrayLike, end_m: ArrayLike, radius_m: float) -> Triangles:
    """A coarse one, whose rounded ends have their centres at the two points."""
    axis_m = np.subtract(end_m, start_m)
    length_m = np.linalg.norm(axis_m)
    upright = upright_capsule(radius_m, float(length_m), _CAPSULE_SIDES, _CAPSULE_RINGS_PER_END)
    # A corner points to where the shortest turn from x onto the axis, either way along it, takes z.
    along = axis_m / length_m * (-1 if axis_m[0] < 0 else 1)
    across = np.array([0, 0, 1]) - np.add(along, [1, 0, 0]) * along[2] / (1 + along[0])
    return upright @ [across, np.cross(along, across), along] + np.add(start_m, end_m) / 2


def _revolved(radii: ArrayLike, heights: ArrayLike, sides: int) -> Triangles:
    """The solid about z whose outline rises from the axis and returns to it."""
    turns = 2 * np.pi * np.arange(sides) / sides
    x, y = (np.outer(share, np.asarray(radii)) for share in (np.cos(turns), np.sin(turns)))
    rings = np.stack(np.broadcast_arrays(x, y, heights), axis=2)
    following = np.roll(rings, -1, axis=0)
    low = rings[:, :-1]
    high = rings[:, 1:]
    next_low = following[:, :-1]
    next_high = following[:, 1:]
    faces = np.stack([low, next_low, high, high, next_low, next_high], axis=2).reshape(sides, -1, 3, 3)
    return faces[:, 1:-1].reshape(-1, 3, 3)  # The first and last of a side have no area.
