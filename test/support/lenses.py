"""Lenses for tests, and OpenCV's formulas written out plainly."""

from functools import cache

import numpy as np

from camera_placement.api import Lens


def _lens(focal_px, model="plumb_bob", distortion=()):
    return Lens(48, 35, focal_px, 1.04 * focal_px, 22.3, 18.1, 0.3, 4.0, model, distortion)


LENSES = {
    "pinhole": _lens(33),
    "barrel": _lens(33, distortion=(-0.35, 0.1, 0.004, -0.006, 0.002)),
    "pincushion": _lens(30, distortion=(0.2, 0.05, -0.01, 0.008)),
    "folded": _lens(33, distortion=(-0.3, 0, 0, 0, 0)),  # Turns back at a radius of 1.05, short of the corners.
    "rational": _lens(27, "rational_polynomial", (0.4, -0.02, 0.002, 0.001, 0.003, 0.75, 0.04, 0.001)),
    "fisheye": _lens(23, "equidistant", (-0.04, 0.006, -0.009, 0.003)),
    "circular": _lens(13, "equidistant"),  # The corners look backwards.
}


def project(lens, x, y):
    """The image point of the ray (x, y, 1)."""
    r = np.hypot(x, y)
    if lens.distortion_model == "equidistant":
        k1, k2, k3, k4 = (*lens.distortion, 0, 0, 0, 0)[:4]
        theta = np.arctan(r)
        scale = theta * (1 + k1 * theta**2 + k2 * theta**4 + k3 * theta**6 + k4 * theta**8) / np.maximum(r, 1e-300)
        x, y = x * scale, y * scale
    elif any(lens.distortion):
        k1, k2, p1, p2, k3, k4, k5, k6 = (*lens.distortion, 0, 0, 0, 0)[:8]
        scale = (1 + k1 * r**2 + k2 * r**4 + k3 * r**6) / (1 + k4 * r**2 + k5 * r**4 + k6 * r**6)
        x, y = (
            x * scale + 2 * p1 * x * y + p2 * (r**2 + 2 * x**2),
            y * scale + p1 * (r**2 + 2 * y**2) + 2 * p2 * x * y,
        )
    return lens.fx_px * x + lens.cx_px, lens.fy_px * y + lens.cy_px


@cache
def fold_radius(lens):
    """Where the image of a ray along x stops moving outwards, or 88 degrees."""
    radii = np.tan(np.radians(np.linspace(0, 88, 20000)))
    return radii[np.append(np.diff(project(lens, radii, 0 * radii)[0]) > 0, False).argmin()]


@cache
def pixel_rays(lens):
    """The (height * width, 3) rays, by a slow damped iteration on the angle from the axis; NaN where there is none."""
    v, u = np.indices((lens.height_px, lens.width_px)).reshape(2, -1)
    if not any(lens.distortion) and lens.distortion_model != "equidistant":
        return np.column_stack([(u - lens.cx_px) / lens.fx_px, (v - lens.cy_px) / lens.fy_px, np.ones(len(u))])
    angles, widest = np.zeros((2, len(u))), np.arctan(fold_radius(lens))
    for _ in range(1500):
        off_axis = np.maximum(np.hypot(*angles), 1e-12)
        angles *= np.minimum(widest / off_axis, 1)
        rays = angles * np.tan(np.minimum(off_axis, widest)) / np.minimum(off_axis, widest)
        misses_px = np.array([u, v]) - project(lens, *rays)
        angles += 0.3 * misses_px / lens.fx_px
    return np.where(np.hypot(*misses_px) < 1e-3, [*rays, np.ones(len(u))], np.nan).T
