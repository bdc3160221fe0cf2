"""The cell and the cameras, with few enough faces for a browser."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from camera_placement.cameras.frustum import frustum_m
from camera_placement.config.cameras import BoxConfig
from camera_placement.model.cell import Cell
from camera_placement.model.result import PlacedCamera
from camera_placement.placement.mounts.base import Mount
from camera_placement.placement.mounts.box import BoxMount
from camera_placement.placement.mounts.building import mounts_of
from camera_placement.report.drawing import around_volume, largest, within_budget
from camera_placement.report.page.packing import packed, shortened
from camera_placement.scene.scene import Part, Scene

_STATIC_FACES = 30_000
_STATIC_FACES_IF_WHOLE = 150_000  # That page has no voxels to make room for.
_DYNAMIC_FACES = 12_000
_MOST_MOVING_PARTS = 500
_MOST_LINES = 4_000
_THICKEST_FLOOR_M = 0.25


class Geometry:
    """What the report draws of a cell.

    Attributes:
        box_m: The lowest and highest corner of a box around the volume, the cameras and the mounts.
        structure_m: The (triangles, 3, 3) corners of the opaque static parts that reach into that box.
        see_through_m: Those of the other static parts.
        moving: The robots' links, the objects and the people, with coarser meshes.
    """

    def __init__(self, cell: Cell, cameras: Sequence[PlacedCamera], *, whole: bool = False) -> None:
        """Choose what to draw. With `whole`, the box takes in all the geometry, and more of its faces are kept."""
        self._cell = cell
        self._cameras = cameras
        self._volume = cell.setup.volume or _box_of_all(cell.scene)
        # A choice between mounts has no shape beyond those of its members.
        mounts = [mount for name, mount in mounts_of(cell).items() if cell.setup.mounts[name].one_of is None]
        self._mounts_m = _outlines_m(mounts)

        positions_m = [camera.position for camera in cameras]
        places_m = np.vstack([self._volume.min, self._volume.max, *positions_m, self._mounts_m.reshape(-1, 3)])
        self._top_m = places_m[:, 2].max()
        if whole:
            everything = _box_of_all(cell.scene)
            places_m = np.vstack([places_m, everything.min, everything.max])
        margin_m = 0.05 * np.ptp(places_m, axis=0).max()
        self.box_m = np.array([places_m.min(axis=0) - margin_m, places_m.max(axis=0) + margin_m])

        static = [part for part in cell.scene.parts if not part.dynamic and self._reaches_into_box(part)]
        drawn = within_budget(static, _STATIC_FACES_IF_WHOLE if whole else _STATIC_FACES)
        self.structure_m = _triangles_m(part for part in drawn if part.opaque)
        self.see_through_m = _triangles_m(part for part in drawn if not part.opaque)

        moving = [part for part in cell.scene.parts if part.dynamic]
        self.moving = within_budget(largest(moving, _MOST_MOVING_PARTS), _DYNAMIC_FACES)

    def data(self, steps: range) -> dict[str, Any]:
        """Return what the page's scripts draw. Each moving part has one mesh, and a pose at each of `steps`."""
        cell = self._cell
        walls = around_volume(self.structure_m, self._volume, self._top_m)
        tops_m = self.structure_m[..., 2].max(axis=1)
        floor = ~walls & (tops_m <= self._volume.min[2] + 0.01)
        zones = cell.setup.constraints.keep_out.values()
        models = {camera.model for camera in self._cameras}
        frusta_m = {model: frustum_m(cell.lens(model)) for model in models}
        return {
            "box_m": self.box_m.tolist(),
            "structure": packed(self.structure_m[~walls & ~floor]),
            "floor": packed(self.structure_m[floor]),
            "walls": packed(self.structure_m[walls]),
            "see_through": packed(self.see_through_m),
            "has_see_through": not all(part.opaque for part in cell.scene.parts),
            "volume": packed(_outlines_m([BoxMount(box.min, box.max) for box in [cell.setup.volume] if box])),
            "mounts": packed(self._mounts_m),
            "keep_out": packed(_outlines_m([BoxMount(zone.box.min, zone.box.max) for zone in zones])),
            "moving": [
                {
                    "role": part.role.value if part.opaque else "see-through",
                    "present": part.presence[steps].tolist(),
                    "corners": packed(part.mesh.vertices_m[part.mesh.faces]),
                    "poses": packed(part.world_from_mesh[steps, :3]),
                }
                for part in self.moving
            ],
            "cameras": [
                {
                    "name": shortened(camera.name),
                    "position_m": camera.position,
                    "forward": camera.pose.world_from_link[:, 0].tolist(),
                    "frustum": packed(frusta_m[camera.model] @ camera.pose.world_from_optical.T + camera.position),
                }
                for camera in self._cameras
            ],
        }

    def _reaches_into_box(self, part: Part) -> bool:
        corners_m = part.box_corners_m()[0]
        low_m, high_m = self.box_m
        return bool((corners_m.max(axis=0) >= low_m).all() and (corners_m.min(axis=0) <= high_m).all())


def _triangles_m(parts: Iterable[Part]) -> NDArray[np.float64]:
    return np.concatenate([np.empty((0, 3, 3)), *(part.vertices_in_world_m()[part.mesh.faces] for part in parts)])


def _box_of_all(scene: Scene) -> BoxConfig:
    """Return what stands in for the volume of a cell that has none yet. A floor does not widen it: it may be vast."""
    corners_m = [part.box_corners_m().reshape(-1, 3) for part in scene.parts]
    standing_m = [own_m for own_m in corners_m if np.ptp(own_m[:, 2]) > _THICKEST_FLOOR_M]
    all_m = np.concatenate(standing_m or corners_m or [np.zeros((1, 3))])
    low_m = all_m.min(axis=0)
    return BoxConfig(min=tuple(low_m), max=tuple(np.maximum(all_m.max(axis=0), low_m + _THICKEST_FLOOR_M)))


def _outlines_m(mounts: Sequence[Mount]) -> NDArray[np.float64]:
    """Return the (lines, 2, 3) ends of the mounts' outlines, thinned out evenly if there are too many."""
    lines_m = np.concatenate([np.empty((0, 2, 3)), *(mount.outline_m() for mount in mounts)])
    stride = len(lines_m) // _MOST_LINES + 1
    return lines_m[::stride]
