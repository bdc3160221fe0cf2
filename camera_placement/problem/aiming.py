"""Aim a camera without rendering, by counting points in its frustum."""

import numpy as np
from numpy.typing import NDArray

from camera_placement.problem.constraints.aim_limits import Range, clamped_deg
from camera_placement.vision.lens import Lens

_TRIALS = 48


def good_aim_deg(
    lens: Lens,
    roll_deg: float,
    offsets_m: NDArray[np.float64],
    limits_deg: tuple[Range | None, Range | None],
    rng: np.random.Generator,
) -> tuple[float, float]:
    """A pan and tilt that take in many of the (n, 3) points at `offsets_m` from the camera. Occlusion is ignored."""
    towards = offsets_m[rng.integers(len(offsets_m), size=(_TRIALS, 3))]
    x, y, z = (towards / np.maximum(np.linalg.norm(towards, axis=2, keepdims=True), 1e-9)).sum(axis=1).T
    aims = np.column_stack([np.arctan2(y, x), np.arctan2(-z, np.hypot(x, y))])
    half_view = np.arctan([lens.width_px / 2 / lens.fx_px, lens.height_px / 2 / lens.fy_px])
    for spread in (0.3, 0.15):
        aims = aims + spread * half_view * rng.normal(size=(_TRIALS, 2))
        aims[:, 1] = np.clip(aims[:, 1], -np.pi / 2, np.pi / 2)
        for axis, range_deg in enumerate(limits_deg):
            if range_deg is not None:
                aims[:, axis] = np.radians(clamped_deg(np.degrees(aims[:, axis]), range_deg))
        aims = aims[_points_in_view(lens, np.radians(roll_deg), aims, offsets_m).argmax()]
    return float(np.degrees(aims[0])), float(np.degrees(aims[1]))


def _points_in_view(
    lens: Lens, roll: float, aims: NDArray[np.float64], offsets_m: NDArray[np.float64]
) -> NDArray[np.int64]:
    (cos_pan, cos_tilt), (sin_pan, sin_tilt) = np.cos(aims.T), np.sin(aims.T)
    forward = np.column_stack([cos_pan * cos_tilt, sin_pan * cos_tilt, -sin_tilt])
    left = np.column_stack([-sin_pan, cos_pan, np.zeros(len(aims))])
    up = np.column_stack([cos_pan * sin_tilt, sin_pan * sin_tilt, cos_tilt])
    left, up = left * np.cos(roll) + up * np.sin(roll), up * np.cos(roll) - left * np.sin(roll)
    depth_m, across_m, above_m = np.stack([forward, left, up]).astype(np.float32) @ offsets_m.T.astype(np.float32)
    inside = (np.abs(across_m) < depth_m * (lens.width_px / 2 / lens.fx_px)) & (depth_m < lens.far_m)
    return np.count_nonzero(inside & (np.abs(above_m) < depth_m * (lens.height_px / 2 / lens.fy_px)), axis=1)
