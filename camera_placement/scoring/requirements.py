"""Compare a placement's figures with the cell's requirements. The verdict and the search both judge by this."""

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.requirements import (
    MAX_MISSED_REACH,
    MAX_SEPARATION_ERROR,
    MIN_COVERED_SHARE,
    MIN_HIDING_DISTANCE,
)
from camera_placement.scene.scene import Role, Scene
from camera_placement.scoring.separation.gauge import Distances

NO_ROBOT = "no link moves, so there is no robot to measure from; add `trajectories` or `random_poses`"


def why_unmeasurable(key: str, scene: Scene) -> str | None:
    """Return why a cell cannot show that it meets a requirement, whatever its cameras, or None if it can."""
    if key != MIN_COVERED_SHARE and not scene.names(Role.ROBOT):
        return NO_ROBOT
    if key == MAX_MISSED_REACH and not scene.names(Role.PERSON):
        return "nobody is in the cell, so no reach was tried; add `people`"
    return None


def figures(key: str, distances: Distances, covered_share: float) -> NDArray[np.float64]:
    """Return the figures that must all meet a requirement: one for each time step, or a single one."""
    if key == MIN_HIDING_DISTANCE:
        return distances.empty_m
    if key == MAX_MISSED_REACH:
        return distances.missed_m
    if key == MAX_SEPARATION_ERROR:
        return distances.errors_m.mean(keepdims=True)
    return np.array([covered_share])


def excess(key: str, limit: float, values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return by how much each value is on the wrong side of a requirement's limit. It passes at 0 or below."""
    return values - limit if key.startswith("max_") else limit - values
