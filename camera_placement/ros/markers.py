"""The cell, the visual hull and the cameras as RViz markers."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

import numpy as np
from geometry_msgs.msg import Point, Vector3
from numpy.typing import NDArray
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from camera_placement.api import Cell, PlacedCamera, Reconstruction
from camera_placement.report.voxel_surface import surface_triangles
from camera_placement.ros.cell_messages import pose_to_message
from camera_placement.scene.scene import Rgba, Role, Scene
from camera_placement.vision.lens import Lens
from camera_placement.vision.pose import LINK_FROM_OPTICAL

_NAMESPACES = {Role.STRUCTURE: "cell", Role.ROBOT: "robot", Role.PERSON: "people"}
_DEFAULT_COLOURS = {
    Role.STRUCTURE: (0.72, 0.73, 0.75, 1.0),
    Role.ROBOT: (0.95, 0.55, 0.1, 1.0),
    Role.PERSON: (0.15, 0.7, 0.35, 1.0),
}
_HULL_COLOUR = (0.95, 0.2, 0.25, 0.4)
_BLIND_COLOUR = (0.3, 0.4, 1.0, 0.3)
_CAMERA_COLOUR = (0.0, 0.85, 0.85, 1.0)
_FRUSTUM_DEPTH_M = 0.5


def marker_array(markers: Sequence[Marker], frame: str) -> MarkerArray:
    """Number the markers, and put them behind one that clears whatever was shown before."""
    for index, marker in enumerate(markers):
        marker.header, marker.id = Header(frame_id=frame), index + 1
    return MarkerArray(markers=[Marker(header=Header(frame_id=frame), action=Marker.DELETEALL), *markers])


def scene_markers(scene: Scene, step: int) -> list[Marker]:
    """The geometry at a time step: a marker per role and colour, since per-vertex colours lose their lighting."""
    groups = defaultdict(list)
    for part in scene.parts:
        key = _NAMESPACES[part.role], part.rgba or _DEFAULT_COLOURS[part.role]
        groups[key].append(part.vertices_in_world_m(step)[part.mesh.faces])
    return [_triangles(namespace, np.concatenate(pieces), rgba) for (namespace, rgba), pieces in groups.items()]


def hull_markers(cell: Cell, reconstruction: Reconstruction, step: int) -> list[Marker]:
    """The hull at a time step, in two parts: what is never seen, and what robots and people add to that."""
    covered = reconstruction.covered()
    parts = ("hull", reconstruction.hull(step) & covered, _HULL_COLOUR), ("blind", ~covered, _BLIND_COLOUR)
    return [_triangles(name, surface_triangles(mask, cell.grid), rgba) for name, mask, rgba in parts if mask.any()]


def camera_markers(cell: Cell, cameras: Sequence[PlacedCamera]) -> list[Marker]:
    """Each camera's frustum and name."""
    return list(chain.from_iterable(_camera(camera, cell.lens(camera.model)) for camera in cameras))


def _camera(camera: PlacedCamera, lens: Lens) -> list[Marker]:
    right, bottom = lens.width_px - 0.5, lens.height_px - 0.5
    pixels = np.array([[-0.5, -0.5], [right, -0.5], [right, bottom], [-0.5, bottom]])
    corners_m = _FRUSTUM_DEPTH_M * lens.rays(pixels) @ LINK_FROM_OPTICAL.T
    lines_m = np.stack([np.zeros((4, 3)), corners_m, corners_m, np.roll(corners_m, 1, axis=0)], axis=1)
    frustum = _marker("frusta", Marker.LINE_LIST, _CAMERA_COLOUR, (0.015, 0.0, 0.0))
    frustum.pose, frustum.points = pose_to_message(camera.pose), _points(lines_m)
    label = _marker("labels", Marker.TEXT_VIEW_FACING, _CAMERA_COLOUR, (0.0, 0.0, 0.16))
    label.text, label.pose.position = camera.name, _points(np.add(camera.position, [0, 0, 0.18]))[0]
    return [frustum, label]


def _triangles(namespace: str, triangles_m: NDArray[np.float64], rgba: Rgba) -> Marker:
    marker = _marker(namespace, Marker.TRIANGLE_LIST, rgba, (1.0, 1.0, 1.0))
    marker.points = _points(triangles_m)
    return marker


def _marker(namespace: str, kind: int, rgba: Rgba, scale: tuple[float, float, float]) -> Marker:
    (red, green, blue, alpha), (x, y, z) = rgba, scale
    return Marker(
        ns=namespace, type=kind, color=ColorRGBA(r=red, g=green, b=blue, a=alpha), scale=Vector3(x=x, y=y, z=z)
    )


def _points(points_m: NDArray[np.float64]) -> list[Point]:
    return [Point(x=x, y=y, z=z) for x, y, z in points_m.reshape(-1, 3).tolist()]
