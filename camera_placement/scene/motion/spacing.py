"""Choose the time steps by how far the geometry moves."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from camera_placement.scene.scene import Part

_EVEN_PROBES = 2048
_MOST_WAYPOINT_PROBES = 30_000
_PROBES_AT_ONCE = 1024
# Less than this is taken for sensor noise, which over a long wait would add up to a long way.
_STILL_M = 0.002


def times_by_motion_s(
    parts_at: Callable[[NDArray[np.float64]], Sequence[Part]],
    waypoint_times_s: Iterable[NDArray[np.float64]],
    end_s: float,
    steps: int,
) -> NDArray[np.float64]:
    """Times from 0 to `end_s`, between which the fastest point of any part goes equally far."""
    waypoints_s = np.unique(np.concatenate([[0.0], *waypoint_times_s]))
    thinned_s = waypoints_s[:: -(-len(waypoints_s) // _MOST_WAYPOINT_PROBES)]
    # Probes follow the waypoints, so that a brief move between two long waits gets its share of them.
    places = np.linspace(0, len(thinned_s) - 1, _EVEN_PROBES)
    probes_s = np.unique([*thinned_s, *np.interp(places, np.arange(len(thinned_s)), thinned_s), end_s])
    moves_m: list[float] = []
    anchor_m = None
    for start in range(0, len(probes_s), _PROBES_AT_ONCE):
        times_s = probes_s[start : start + _PROBES_AT_ONCE]
        corners = [part.box_corners_m() for part in parts_at(times_s) if part.dynamic]
        for points_m in np.concatenate([np.zeros((len(times_s), 1, 3)), *corners], axis=1):
            move_m = 0.0 if anchor_m is None else float(np.sqrt(((points_m - anchor_m) ** 2).sum(axis=1).max()))
            moves_m.append(move_m if move_m > _STILL_M else 0.0)
            if anchor_m is None or move_m > _STILL_M:
                anchor_m = points_m
    way_m = np.cumsum(moves_m)
    if steps < 3 or not way_m[-1]:
        return np.linspace(0, end_s, steps)
    goals_m = np.linspace(0, way_m[-1], steps)[1:-1]
    after = np.searchsorted(way_m, goals_m)
    share = (goals_m - way_m[after - 1]) / (way_m[after] - way_m[after - 1])
    return np.array([0, *(probes_s[after - 1] + share * (probes_s[after] - probes_s[after - 1])), end_s])
