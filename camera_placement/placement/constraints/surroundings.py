"""The constraints on one camera's position: keep-out zones and clearances."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from camera_placement.model.cell import Cell
from camera_placement.scene.queries.swept_volume import SweptVolume
from camera_placement.scene.scene import Role, Scene


class Surroundings:
    """What every camera of a cell must keep away from."""

    def __init__(self, cell: Cell) -> None:
        self._config = cell.setup.constraints
        self._structure = cell.structure if self._config.structure_clearance else None
        self._swept_volume = cell.scene.prepared(SweptVolume) if self._config.robot_clearance else None
        # A door or a pallet needs no less room than a wall.
        keeps_off_objects = self._config.structure_clearance and cell.scene.names(Role.OBJECT)
        self._objects = cell.scene.prepared(_swept_by_objects) if keeps_off_objects else None

    def faults(self, position_m: NDArray[np.float64], tolerance_m: float) -> Iterator[tuple[str, str]]:
        """Yield the key of each constraint that a position breaks, and the end of a sentence that says how."""
        for name, zone in self._config.keep_out.items():
            if all(low <= at <= high for low, at, high in zip(zone.box.min, position_m, zone.box.max, strict=True)):
                yield "keep_out", f"is in the keep-out zone '{name}'"
        for key, obstacle, label in (
            ("structure_clearance", self._structure, "'{}'"),
            ("structure_clearance", self._objects, "the space that '{}' sweeps"),
            ("robot_clearance", self._swept_volume, "the space that '{}' sweeps"),
        ):
            if obstacle is None:
                continue
            least_m = getattr(self._config, key)
            too_near = obstacle.gap(position_m, max(least_m - tolerance_m, least_m / 2))
            if too_near is not None:
                gap_m, part_name = too_near
                yield key, f"is {gap_m:.4g} m from {label.format(part_name)}, and must keep {least_m:g} m"


def _swept_by_objects(scene: Scene) -> SweptVolume:
    return SweptVolume(scene, [Role.OBJECT])
