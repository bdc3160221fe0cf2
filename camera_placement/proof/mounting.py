"""Find the mounting error that hides a given body best."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from camera_placement.model.cell import Cell
from camera_placement.model.result import PlacedCamera
from camera_placement.proof.checks import mark_seen
from camera_placement.proof.eyes import Eyes, place
from camera_placement.proof.stage import Stage

_Array = NDArray[np.float64]

_WAYS = np.array([way for way in product([-1, 0, 1], repeat=3) if any(way)], float)
_WAYS /= np.linalg.norm(_WAYS, axis=1, keepdims=True)
_WITHIN = 1 - 1e-6  # so that rounding leaves an error within the stated one


def worst_mounted(
    cell: Cell, cameras: Sequence[PlacedCamera], eyes: Eyes, stage: Stage, points_m: _Array
) -> list[PlacedCamera]:
    """Return each camera moved and turned, within the cell's errors, so as to see the fewest of some (n, 3) points.

    `eyes` must be those of the cameras as they are given. This is a search among some errors, and no proof.
    """
    config = cell.setup.analysis
    records = eyes.cameras.copy()
    records["is_plain"] = True  # Tables of pixels would be of the wrong pose.
    plain = eyes._replace(cameras=records, overlaps=np.ones_like(eyes.overlaps), one_is_lost=False)
    seen = np.empty(len(points_m), bool)

    def count_seen(index: int, camera: PlacedCamera) -> int:
        place(records[index], camera)
        mark_seen(plain, stage, points_m, 1 << index if index < 63 else -(1 << 63), seen)
        return int(seen.sum())

    found = []
    for index, camera in enumerate(cameras):
        best, fewest = camera, count_seen(index, camera)
        turns = Rotation.from_quat(camera.orientation) * Rotation.from_rotvec(
            _WAYS * math.radians(config.angle_error_deg) * _WITHIN
        )
        shifts_m = _WAYS @ camera.pose.world_from_link.T * config.position_error * _WITHIN
        start_m = eyes.cameras[index]["position_m"]
        for key, values in (("orientation", turns.as_quat()), ("position", camera.position + shifts_m)):
            before = best
            for value in values.tolist() if fewest else ():
                tried = before.model_copy(update={key: tuple(value)})
                count = count_seen(index, tried)
                if count < fewest and not cell.structure.blocks(start_m, records[index]["position_m"]):
                    best, fewest = tried, count
        found.append(best)
    return found
