"""What the reported distance does to the robot's speed (speed and separation monitoring, ISO/TS 15066)."""

import numpy as np
from numpy.typing import NDArray

from camera_placement.config.objective import StoppingConfig
from camera_placement.model.separation import SpeedShares

_Array = NDArray[np.float64]

_STANDING_M_PER_S = 1e-6


def allowed_speeds_m_per_s(distances_m: _Array, stopping: StoppingConfig) -> _Array:
    """Return the highest speed v at which the robot still stops before a person at a distance d reaches it.

    The person approaches at v_h while the system reacts for T_r, and while the robot then brakes at a. With a margin C:

        d = v_h (T_r + v / a) + v T_r + v² / (2 a) + C
        v = max(0, sqrt(v_h² + (a T_r)² + 2 a (d - C)) - a T_r - v_h)
    """
    v_h = stopping.approach_speed
    a = stopping.deceleration
    a_t_r = a * stopping.reaction_time
    under_root = v_h**2 + a_t_r**2 + 2 * a * (distances_m - stopping.margin)
    return np.maximum(np.sqrt(np.maximum(under_root, 0)) - a_t_r - v_h, 0)


def speed_shares(
    true_m: _Array, seen_m: _Array, empty_m: _Array, programmed_m_per_s: _Array, stopping: StoppingConfig
) -> SpeedShares:
    """Return the mean over the steps of the allowed speed over the programmed one. That is at most 1, and 1 at rest."""
    is_moving = programmed_m_per_s > _STANDING_M_PER_S

    def mean_share(distances_m: _Array) -> float:
        shares = np.ones(len(distances_m))
        shares[is_moving] = allowed_speeds_m_per_s(distances_m[is_moving], stopping) / programmed_m_per_s[is_moving]
        return float(np.minimum(shares, 1).mean())

    return SpeedShares(ideal=mean_share(true_m), seen=mean_share(seen_m), empty=mean_share(empty_m))
