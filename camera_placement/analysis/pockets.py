"""Blind space that is big enough to hide a person."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from camera_placement.model.result import BlindPocket
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.queries.occupancy import Indices
from camera_placement.scoring.separation.hiding_boxes import HidingBoxes
from camera_placement.visibility.view import Layout


def blind_pockets(blind: NDArray[np.bool_], grid: VoxelGrid, hiding_size_m: Sequence[float]) -> tuple[BlindPocket, ...]:
    """Return the connected parts of `blind` that a box along the axes can reach, upright or lying, largest first."""
    layout = Layout(grid, 0)
    reached = layout.voxels(HidingBoxes(layout, hiding_size_m).places(layout.masks(blind)))
    return tuple(sorted((extent for extent, _ in pieces_of(reached, grid)), key=lambda pocket: -pocket.volume_m3))


def pieces_of(voxels: NDArray[np.bool_], grid: VoxelGrid) -> Iterator[tuple[BlindPocket, Indices]]:
    """Yield the size and place, and the voxels, of each part of a set whose voxels hang together by their faces."""
    if not voxels.any():
        return
    labels, _ = ndimage.label(voxels)
    for label, window in enumerate(ndimage.find_objects(labels), start=1):
        indices = np.argwhere(labels[window] == label) + [span.start for span in window]
        in_voxels = np.array([indices.mean(axis=0) + 0.5, indices.min(axis=0), indices.max(axis=0) + 1])
        centre_m, low_m, high_m = ((grid.min_m + in_voxels * grid.voxel_size_m).round(6) + 0.0).tolist()
        yield (
            BlindPocket(volume_m3=len(indices) * grid.voxel_m3, centre=centre_m, min=low_m, max=high_m),
            tuple(indices.T),
        )
