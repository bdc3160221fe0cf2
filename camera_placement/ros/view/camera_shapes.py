"""Cameras as labelled frusta, and the figures as text."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from camera_placement.api import Cell, PlacedCamera
from camera_placement.ros.view.scene_shapes import top_m
from camera_placement.ros.view.shapes import Shape, label, lines
from camera_placement.vision.lens import Lens

FRUSTUM_COLOUR = (0.0, 0.66, 0.76, 1.0)
_TEXT_COLOUR = (0.03, 0.05, 0.12, 1.0)
_FRUSTUM_LENGTH_M = 0.7
_POINTS_PER_SIDE = 6  # A lens that distorts has curved sides.


def camera_shapes(cell: Cell, cameras: Sequence[PlacedCamera]) -> list[Shape]:
    """Each camera's frustum and name."""
    outlines_m = {model: _frustum_m(cell.lens(model)) for model in {camera.model for camera in cameras}}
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


def _frustum_m(lens: Lens) -> NDArray[np.float64]:
    """The (lines, 2, 3) outline in the optical frame."""
    corners_px = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * (lens.width_px, lens.height_px) - 0.5
    border_px = np.linspace(corners_px, np.roll(corners_px, -1, axis=0), _POINTS_PER_SIDE, False, axis=1).reshape(-1, 2)
    rays, centre_px = lens.rays(border_px), np.array([lens.cx_px, lens.cy_px])
    for share in np.linspace(0.98, 0, 50):  # Where the lens has no ray, the image ends further in.
        if (lost := ~np.isfinite(rays).all(axis=1)).any():
            rays[lost] = lens.rays(centre_px + share * (border_px[lost] - centre_px))
    rays = np.nan_to_num(rays, nan=0, posinf=0, neginf=0)
    lengths = np.linalg.norm(rays, axis=1, keepdims=True)
    # The rim is flat, except where a fisheye's would run off sideways.
    rim_m = _FRUSTUM_LENGTH_M * rays / np.maximum(lengths, min(lengths.max(), 2) or 1)
    spokes_m = rim_m[::_POINTS_PER_SIDE]
    starts_m, ends_m = [np.zeros_like(spokes_m), rim_m], [spokes_m, np.roll(rim_m, -1, axis=0)]
    return np.stack([np.concatenate(starts_m), np.concatenate(ends_m)], axis=1)
