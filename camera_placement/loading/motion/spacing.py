"""Choose the time steps by how far the geometry moves."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from camera_placement.scene.scene import Part

_PartsAt = Callable[[NDArray[np.float64]], Sequence[Part]]

_EVEN_PROBES = 2048
_MOST_WAYPOINT_PROBES = 30_000
_PROBES_AT_ONCE = 1024
# Less than this is taken for sensor noise, which over a long wait would add up to a long way.
_STILL_M = 0.002


def times_by_motion_s(
    parts_at: _PartsAt, waypoint_times_s: Iterable[NDArray[np.float64]], end_s: float, steps: int
) -> NDArray[np.float64]:
    """Space the time steps so that the fastest point of any part goes equally far between them.

    Args:
        parts_at: Poses the moving parts at some times.
        waypoint_times_s: When each trajectory or path has its waypoints.
        end_s: The time of the last step. The first is at 0.
        steps: The number of steps.

    Returns:
        The (steps,) times. They are evenly spaced if nothing moves.
    """
    probes_s = _probe_times_s(waypoint_times_s, end_s)
    way_m = np.cumsum(_moves_m(parts_at, probes_s))
    if steps < 3 or not way_m[-1]:
        return np.linspace(0, end_s, steps)

    goals_m = np.linspace(0, way_m[-1], steps)[1:-1]
    after = np.searchsorted(way_m, goals_m)
    before = after - 1
    share = (goals_m - way_m[before]) / (way_m[after] - way_m[before])
    inner_s = probes_s[before] + share * (probes_s[after] - probes_s[before])
    return np.array([0, *inner_s, end_s])


def _probe_times_s(waypoint_times_s: Iterable[NDArray[np.float64]], end_s: float) -> NDArray[np.float64]:
    """The probes follow the waypoints, so that a brief move between two long waits gets its share of them."""
    waypoints_s = np.unique(np.concatenate([[0.0], *waypoint_times_s]))
    stride = math.ceil(len(waypoints_s) / _MOST_WAYPOINT_PROBES)
    thinned_s = waypoints_s[::stride]
    places = np.linspace(0, len(thinned_s) - 1, _EVEN_PROBES)
    between_s = np.interp(places, np.arange(len(thinned_s)), thinned_s)
    return np.unique([*thinned_s, *between_s, end_s])


def _moves_m(parts_at: _PartsAt, probes_s: NDArray[np.float64]) -> list[float]:
    """Return, for each probe, how far the fastest corner of a part's box has gone since the last move that counted."""
    moves_m = []
    anchor_m = None
    for start in range(0, len(probes_s), _PROBES_AT_ONCE):
        times_s = probes_s[start : start + _PROBES_AT_ONCE]
        corners_m = [part.box_corners_m() for part in parts_at(times_s) if part.dynamic]
        origin_m = np.zeros((len(times_s), 1, 3))  # Stands in if no part moves.
        for points_m in np.concatenate([origin_m, *corners_m], axis=1):
            if anchor_m is None:
                anchor_m = points_m
            move_m = math.sqrt(((points_m - anchor_m) ** 2).sum(axis=1).max())
            if move_m > _STILL_M:
                anchor_m = points_m
            moves_m.append(move_m if move_m > _STILL_M else 0.0)
    return moves_m
