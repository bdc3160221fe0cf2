"""The cell's geometry, mounts, volume, cameras and figures as shapes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from camera_placement.api import Cell, PlacedCamera
from camera_placement.cameras.frustum import frustum_m
from camera_placement.config.cameras import BoxConfig
from camera_placement.config.setup import Setup
from camera_placement.placement.mounts.box import BoxMount
from camera_placement.placement.mounts.building import mounts_of
from camera_placement.report.drawing import around_volume, within_budget
from camera_placement.ros.view.shapes import Shape, label, lines, triangles
from camera_placement.scene.scene import Part, Role, Scene

_NAMESPACES = {Role.STRUCTURE: "cell", Role.ROBOT: "robot", Role.OBJECT: "objects", Role.PERSON: "people"}
_DEFAULT_COLOURS = {
    Role.STRUCTURE: (0.72, 0.73, 0.75, 1.0),
    Role.ROBOT: (0.95, 0.55, 0.1, 1.0),
    Role.OBJECT: (0.55, 0.4, 0.25, 1.0),
    Role.PERSON: (0.15, 0.7, 0.35, 1.0),
}
_SEE_THROUGH_COLOUR = (0.2, 0.65, 0.75, 0.25)
_MOUNT_COLOUR = (0.85, 0.55, 0.0, 1.0)
_KEEP_OUT_COLOUR = (0.8, 0.1, 0.55, 1.0)
_VOLUME_COLOUR = (0.35, 0.38, 0.45, 1.0)
FRUSTUM_COLOUR = (0.0, 0.66, 0.76, 1.0)
_TEXT_COLOUR = (0.03, 0.05, 0.12, 1.0)
_WALL_ALPHA = 0.1
_LEVEL_M = 1e-3
# in each update
_STATIC_FACES = 2_000
_DYNAMIC_FACES = 5_000
_DETAILED_FACES = 200_000  # sent once for each cell
_MOST_COLOURS = 40  # for each role, since each is a marker


class SceneShapes:
    """A scene, with few enough faces to be sent at every time step."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._detailed = within_budget([part for part in scene.parts if not part.dynamic], _DETAILED_FACES)
        self._static = _shapes(within_budget(self._detailed, _STATIC_FACES), 0)
        self._dynamic = within_budget([part for part in scene.parts if part.dynamic], _DYNAMIC_FACES)
        self.faces = sum(shape.points_m.size // 9 for shape in (*self._static, *self.moving(0)))

    def structure(self, setup: Setup, detailed: bool = False) -> list[Shape]:
        """What never moves. Walls and ceilings would hide the volume, so they are drawn as if of glass."""
        shapes = []
        for shape in _shapes(self._detailed, 0) if detailed else self._static:
            if shape.namespace == "see_through":
                shapes.append(shape)
                continue
            hides = around_volume(shape.points_m, setup.volume, top_m(setup))
            red, green, blue, alpha = shape.rgba
            solid_m = shape.points_m[~hides]
            shapes.append(replace(shape, points_m=solid_m[~_wall_bottoms(solid_m, shape.points_m[hides], setup)]))
            shapes.append(triangles("walls", (red, green, blue, min(alpha, _WALL_ALPHA)), shape.points_m[hides]))
        return shapes

    def moving(self, step: int) -> list[Shape]:
        """Robots, objects and people at a time step."""
        return _shapes(self._dynamic, step)


def setup_shapes(cell: Cell) -> list[Shape]:
    """The outlines of the mounts, the keep-out zones and the volume."""
    setup = cell.setup
    mounts = [mount for name, mount in mounts_of(cell).items() if setup.mounts[name].one_of is None]
    shapes = [lines("mounts", _MOUNT_COLOUR, mount.outline_m(), 0.02) for mount in mounts]
    for zone in setup.constraints.keep_out.values():
        shapes.append(lines("keep_out", _KEEP_OUT_COLOUR, _edges_m(zone.box), 0.02))
    if setup.volume is not None:
        shapes.append(lines("volume", _VOLUME_COLOUR, _edges_m(setup.volume), 0.008))
    return shapes


def _shapes(parts: Sequence[Part], step: int) -> list[Shape]:
    groups = defaultdict(list)
    colours: dict[Role, set[object]] = defaultdict(set)
    for part in parts:
        if len(colours[part.role]) < _MOST_COLOURS:
            colours[part.role].add(part.rgba)
        rgba = part.rgba if part.rgba and part.rgba in colours[part.role] else _DEFAULT_COLOURS[part.role]
        look = (_NAMESPACES[part.role], rgba)
        if not part.opaque:
            look = (_NAMESPACES[part.role] if part.dynamic else "see_through", _SEE_THROUGH_COLOUR)
        if len(part.mesh.faces) and part.is_present(step):
            groups[look].append(part.vertices_in_world_m(step)[part.mesh.faces])
    return [triangles(namespace, rgba, np.concatenate(pieces)) for (namespace, rgba), pieces in groups.items()]


def _wall_bottoms(corners_m: NDArray[np.float64], walls_m: NDArray[np.float64], setup: Setup) -> NDArray[np.bool_]:
    """The level triangles on which see-through walls stand. They lie in the floor, and would flicker through it."""
    bottoms = np.ptp(corners_m[..., 2], axis=1) < _LEVEL_M
    # A floor may share its corners with the walls too, but is not beside the volume. Only tall faces count as beside.
    stretched_m = corners_m.copy()
    stretched_m[:, 0, 2] = np.inf
    bottoms &= around_volume(stretched_m, setup.volume, np.inf)
    on_walls = set(map(tuple, walls_m.reshape(-1, 3).tolist())) if bottoms.any() else set()
    bottoms[bottoms] = [on_walls.issuperset(map(tuple, corners)) for corners in corners_m[bottoms].tolist()]
    return bottoms


def top_m(setup: Setup) -> float:
    """The height of the volume or of the highest mount."""
    points_m = [point for mount in setup.mounts.values() for point in mount.given_points]
    return max((z for _, _, z in points_m + ([setup.volume.max] if setup.volume else [])), default=0.0)


def _edges_m(box: BoxConfig) -> NDArray[np.float64]:
    return BoxMount(box.min, box.max).outline_m()


def camera_shapes(cell: Cell, cameras: Sequence[PlacedCamera]) -> list[Shape]:
    """Each camera's frustum and name."""
    outlines_m = {model: frustum_m(cell.lens(model)) for model in {camera.model for camera in cameras}}
    shapes = []
    for camera in cameras:
        ends_m = outlines_m[camera.model] @ camera.pose.world_from_optical.T + camera.position
        shapes.append(lines("frusta", FRUSTUM_COLOUR, ends_m, 0.018))
        shapes.append(label("labels", _TEXT_COLOUR, camera.name, np.add(camera.position, [0, 0, 0.42]), 0.2))
    return shapes


def caption(cell: Cell, cameras: Sequence[PlacedCamera], rows: Sequence[str]) -> Shape:
    """Rows of text over the middle of the volume, above the mounts and the cameras."""
    grid = cell.grid
    above_m = max([top_m(cell.setup), *(camera.position[2] for camera in cameras)])
    height_m = max(0.1, 0.027 * float(np.subtract(grid.max_m, grid.min_m).max()))
    position_m = np.array([*grid.centre_m[:2], above_m + height_m * (9 + len(rows) / 2)])
    return label("score", _TEXT_COLOUR, "\n".join(rows), position_m, height_m)
