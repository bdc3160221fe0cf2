"""List the connected pieces of unseen space: where each is, when, and how near to the robot."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from camera_placement.model.result import BlindPocket
from camera_placement.model.separation import HidingPlace
from camera_placement.scene.queries.grid import VoxelGrid
from camera_placement.scene.queries.occupancy import Indices
from camera_placement.scoring.separation.hiding_boxes import HidingBoxes
from camera_placement.scoring.survey import Survey
from camera_placement.visibility.overlap import count_bits
from camera_placement.visibility.view import Layout


def blind_pockets(blind: NDArray[np.bool_], grid: VoxelGrid, hiding_size_m: Sequence[float]) -> tuple[BlindPocket, ...]:
    """Return the connected parts of `blind` that a box along the axes can reach, upright or lying, largest first."""
    layout = Layout(grid, 0)
    return extents_of(layout.voxels(HidingBoxes(layout, hiding_size_m).places(layout.masks(blind))), grid)


def extents_of(voxels: NDArray[np.bool_], grid: VoxelGrid) -> tuple[BlindPocket, ...]:
    """Return the size and place of each connected part of a set of voxels, the largest first."""
    return tuple(sorted((extent for extent, _ in _pieces_of(voxels, grid)), key=lambda extent: -extent.volume_m3))


def hiding_places(survey: Survey) -> tuple[HidingPlace, ...]:
    """Return the connected parts of all that can hide a person at any step: the nearest first, and then the largest."""
    layout = survey.layout
    gauge = survey.space.gauge()
    steps = np.flatnonzero(survey.hiding_voxels).tolist()
    ever = np.zeros(layout.blocks, np.uint16)
    for step in steps:
        ever |= survey.hiding(step)

    pieces = list(_pieces_of(layout.voxels(ever), layout.grid))
    sparse_masks = [layout.sparse_masks(indices) for _, indices in pieces]
    voxel_counts = np.zeros((len(pieces), len(survey.hiding_voxels)), int)
    distances_m = np.full(voxel_counts.shape, np.inf)
    for step in steps:
        hiding = survey.hiding(step)
        for piece, (blocks, masks) in enumerate(sparse_masks):
            now = hiding[blocks] & masks
            voxel_counts[piece, step] = count_bits(now)
            if voxel_counts[piece, step] and gauge.has_robot:
                alone = np.zeros_like(hiding)
                alone[blocks] = now
                distances_m[piece, step] = gauge.moments[step].voxels.among(alone).distance_m

    places = []
    for (extent, _), own_counts, own_distances_m in zip(pieces, voxel_counts, distances_m, strict=True):
        times_s = survey.times_s[np.flatnonzero(own_counts)]
        places.append(
            HidingPlace(
                **extent.model_dump(exclude={"volume_m3"}),
                volume_m3=own_counts.max() * layout.grid.voxel_m3,
                first_s=times_s.min(),
                last_s=times_s.max(),
                share_of_steps=len(times_s) / len(own_counts),
                distance_m=own_distances_m.min() if gauge.has_robot else None,
                nearest_at_s=survey.times_s[own_distances_m.argmin()] if gauge.has_robot else None,
            )
        )
    return tuple(sorted(places, key=lambda place: (place.distance_m or 0, -place.volume_m3)))


def _pieces_of(voxels: NDArray[np.bool_], grid: VoxelGrid) -> Iterator[tuple[BlindPocket, Indices]]:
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
