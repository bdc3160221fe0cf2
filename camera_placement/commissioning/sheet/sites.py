"""A camera's place in the terms of someone on a ladder: from a corner or a datum, over the floor, aimed at a point."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.transform import Rotation

from camera_placement.config.mounts import MountConfig
from camera_placement.model.cell import Cell
from camera_placement.model.result import PlacedCamera
from camera_placement.placement.mounts.base import nearest_on_lines
from camera_placement.scene.queries.rays import Hit, hits_along

_Array = NDArray[np.float64]

_NARROWEST_FLOOR_M = 1.5
_HIGHEST_FLOOR_M = 0.15  # above the bottom of the volume
_OWN_MOUNT_M = 0.002  # A face this near is the one that the camera sits on.
_LEAST_OFFSET_M = 0.0005


@dataclass(frozen=True)
class Reference:
    """The way from a point that can be found in the cell to a lens.

    Attributes:
        name: What the point is called.
        point_m: Where it is.
        steps: Each a distance in metres, and the words for its direction.
    """

    name: str
    point_m: tuple[float, ...]
    steps: tuple[tuple[float, str], ...]

    @property
    def in_words(self) -> str:
        """The steps, such as "1.250 m towards +x, 0.050 m down"."""
        steps = [f"{length_m:.3f} m {way}" for length_m, way in self.steps if length_m >= _LEAST_OFFSET_M]
        return ", ".join(steps) or "exactly there"


@dataclass(frozen=True)
class Site:
    """Where one camera goes. What the model cannot tell is None.

    Attributes:
        corner: The way from the nearest corner or end of its mount.
        datum: The way from the nearest datum.
        floor: The floor plumb below it.
        aim: The structure at the centre of its image.
    """

    corner: Reference | None
    datum: Reference | None
    floor: Hit | None
    aim: Hit | None


def site_of(cell: Cell, camera: PlacedCamera, mount: str) -> Site:
    """Describe a camera's place, given the name of the mount that it is on, or "" if it is on none."""
    position_m = np.array(camera.position)
    corner = _from_mount(cell, mount, cell.setup.mounts[mount], position_m) if mount else None
    return Site(corner, from_datum(cell, position_m), _floor_below(cell, position_m), _aim(cell, camera))


def from_datum(cell: Cell, point_m: _Array) -> Reference | None:
    """Return the way to a point from the datum that is nearest on the floor plan, or None if the cell has none."""
    datums = cell.setup.datums
    if not datums:
        return None
    name = min(datums, key=lambda name: math.dist(datums[name].position[:2], point_m[:2]))
    datum = datums[name]
    offsets_m = Rotation.from_euler("z", -datum.yaw_deg, degrees=True).apply(point_m - datum.position)
    whose = "its own " if datum.yaw_deg % 360 else ""
    steps = [(length_m, way.replace("towards ", f"towards {whose}")) for length_m, way in _steps(offsets_m, np.eye(3))]
    return Reference(name, datum.position, tuple(steps))


def _from_mount(cell: Cell, name: str, mount: MountConfig, position_m: _Array) -> Reference:
    if mount.point is not None:
        return _in_box(name, np.array([mount.point, mount.point]), np.eye(4), position_m)
    if mount.line is not None:
        return _along_line(name, np.array(mount.line), position_m)
    if mount.polygon is not None:
        return _in_polygon(name, np.array(mount.polygon), position_m)
    if mount.box is not None:
        return _in_box(name, np.array([mount.box.min, mount.box.max]), np.eye(4), position_m)

    assert mount.surface is not None  # A choice has been resolved to one of its members.
    surface = cell.structure.only(mount.surface.link)
    boxes = [(part, np.linalg.inv(part.world_from_mesh[0]) @ np.append(position_m, 1)) for part in surface.parts]
    part, _ = min(boxes, key=lambda each: math.dist(each[1][:3], each[1][:3].clip(*each[0].mesh.bounds_m)))
    is_box = len(part.mesh.faces) == 12
    whose = f"'{part.name}'" if is_box else f"the box around '{part.name}'"
    return _in_box(whose, part.mesh.bounds_m, part.world_from_mesh[0], position_m)


def _in_box(whose: str, bounds_m: _Array, world_from_box: _Array, position_m: _Array) -> Reference:
    """Measure along a box's edges, from its nearest corner."""
    axes = world_from_box[:3, :3].T
    corners_m = np.array(list(product(*bounds_m.T))) @ axes + world_from_box[:3, 3]
    corner_m = corners_m[np.linalg.norm(corners_m - position_m, axis=1).argmin()]
    outwards_m = corner_m - corners_m.mean(axis=0)
    sides = [
        f"{'highest' if offset_m > 0 else 'lowest'} {axis}"
        for axis, offset_m in zip("xyz", outwards_m.tolist(), strict=True)
        if abs(offset_m) >= _LEAST_OFFSET_M
    ]
    name = f"the corner of {whose} at {', '.join(sides)}" if sides else whose
    return Reference(name, tuple(corner_m.tolist()), _steps(position_m - corner_m, axes))


def _along_line(name: str, points_m: _Array, position_m: _Array) -> Reference:
    """Measure from the nearer end of the straight piece that the camera is on."""
    piece, share = nearest_on_lines(np.stack([points_m[:-1], points_m[1:]], axis=1), position_m)
    index = piece + int(share > 0.5)
    place = {0: "the start", len(points_m) - 1: "the end"}.get(index, f"point {index + 1}")
    offset_m = position_m - points_m[index]
    length_m = float(np.linalg.norm(offset_m))
    steps = ((length_m, f"along it, {_way(offset_m)}"),) if length_m else ()
    return Reference(f"{place} of {name}", tuple(points_m[index].tolist()), steps)


def _in_polygon(name: str, corners_m: _Array, position_m: _Array) -> Reference:
    """Measure along the edge that leaves the nearest corner, and then square to it."""
    index = int(np.linalg.norm(corners_m - position_m, axis=1).argmin())
    edges_m = np.roll(corners_m, -index - 1, axis=0) - corners_m[index]
    edge_m = edges_m[np.linalg.norm(edges_m, axis=1) > 0][0]
    along = edge_m / np.linalg.norm(edge_m)
    offset_m = position_m - corners_m[index]
    rest_m = offset_m - (offset_m @ along) * along
    axes = [along, rest_m / np.linalg.norm(rest_m)] if np.linalg.norm(rest_m) >= _LEAST_OFFSET_M else [along]
    return Reference(f"corner {index + 1} of {name}", tuple(corners_m[index].tolist()), _steps(offset_m, axes))


def _steps(offset_m: _Array, axes: ArrayLike) -> tuple[tuple[float, str], ...]:
    lengths_m = (np.asarray(axes) @ offset_m).tolist()
    return tuple(
        (abs(length_m), _way(math.copysign(1, length_m) * axis))
        for length_m, axis in zip(lengths_m, np.asarray(axes), strict=True)
    )


def _way(direction: _Array) -> str:
    """Put a direction into words."""
    x, y, z = (direction / np.linalg.norm(direction)).round(4).tolist()
    if not x and not y:
        return "up" if z > 0 else "down"
    if x and y:
        way = f"at {math.degrees(math.atan2(y, x)):.1f} degrees from +x"
    else:
        way = f"towards {'+' if x + y > 0 else '-'}{'x' if x else 'y'}"
    return (
        f"{way} and {'rising' if z > 0 else 'falling'} by {abs(math.degrees(math.asin(z))):.1f} degrees" if z else way
    )


def _floor_below(cell: Cell, position_m: _Array) -> Hit | None:
    """Return the first broad surface below a point that is no higher than where the watched volume begins."""
    for hit in hits_along(cell.structure.parts, position_m, np.array([0.0, 0.0, -1.0])):
        is_broad = np.ptp(hit.part.box_corners_m()[0, :, :2], axis=0).min() >= _NARROWEST_FLOOR_M
        if is_broad and hit.point_m[2] <= cell.grid.min_m[2] + _HIGHEST_FLOOR_M:
            return hit
    return None


def _aim(cell: Cell, camera: PlacedCamera) -> Hit | None:
    """The image's centre is off the optical axis if a calibration says so."""
    lens = cell.lens(camera.model)
    (ray,) = lens.rays(np.array([[(lens.width_px - 1) / 2, (lens.height_px - 1) / 2]]))
    direction = camera.pose.world_from_optical @ ray / np.linalg.norm(ray)
    hits = hits_along((part for part in cell.structure.parts if part.opaque), np.array(camera.position), direction)
    return next((hit for hit in hits if hit.distance_m > _OWN_MOUNT_M), None)
