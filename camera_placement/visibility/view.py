"""What cameras see of the voxels over time, kept as bits.

A voxel is *detectable* if a camera could see something in it, and *identical* at a time step if the camera then
sees it to be free. `colouring` defines both.

Sixteen neighbouring voxels along x make a *block*. A *mask* is a 16-bit number with one bit for each voxel of a
block. Most voxels have the same colour at all time steps, so two masks per block describe them.

The other voxels, which are near something that moves, have *words*. Bit t of a word says "identical at step t". One
word holds sixteen time steps, so a longer motion has several *layers* of words. A view lists the blocks that have
words, and keeps none for the rest.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.rendering.silhouette import STEPS_PER_WORD
from camera_placement.runtime.lanes import WIDTH
from camera_placement.scene.queries.grid import VoxelGrid

BLOCK_VOXELS = WIDTH  # A kernel handles a whole block at once, with one voxel in each lane.

Masks = NDArray[np.uint16]  # (blocks,): the whole grid, with x running fastest and z slowest


class View(NamedTuple):
    """What one camera sees, or what at least k cameras see.

    For one camera with the parameters a, this is the voxel set sigma(a) of equation 1, at every time step. For
    several it is the multi camera view C_k of equation 9.

    Attributes:
        detectable: (blocks,) masks of the detectable voxels.
        always: (blocks,) masks of voxels that are identical at every time step. Their words, if any, are 0.
        blocks: (listed,) the indices of the blocks that have words.
        words: (listed, layers, BLOCK_VOXELS) the time steps at which each voxel of those blocks is identical.
    """

    detectable: Masks
    always: Masks
    blocks: NDArray[np.uint32]
    words: NDArray[np.uint16]

    @property
    def nbytes(self) -> int:
        """The memory that the view takes, in bytes."""
        return sum(array.nbytes for array in self)

    def identical(self, step: int) -> Masks:
        """Return the masks of the voxels that are identical at a time step, which counts from 0."""
        layer, bit = divmod(step, STEPS_PER_WORD)
        at_step = self.words[:, layer] & np.uint16(1 << bit)

        masks = self.always.copy()
        masks[self.blocks] |= np.packbits(at_step, bitorder="little").view(np.uint16)
        return masks


@dataclass(frozen=True)
class Layout:
    """The voxels and time steps that a view describes. Only views of the same layout can be combined.

    Attributes:
        grid: The voxels.
        time_steps: How many time steps there are, or 0 if only the detectable voxels are wanted.
        conservative: Whether all of a voxel, and not just its centre, must be detectable or identical for it to count.
        empty_steps: How many of the time steps, at the end, show the first ones again with nobody in the cell.
    """

    grid: VoxelGrid
    time_steps: int
    conservative: bool = False
    empty_steps: int = 0

    def with_empty_cell(self) -> "Layout":
        """Return the layout that has each time step twice: as it is, and from the next layer on without the people."""
        return replace(self, time_steps=self.layers * STEPS_PER_WORD + self.time_steps, empty_steps=self.time_steps)

    @property
    def scene_steps(self) -> int:
        """How many time steps the scene has."""
        return self.empty_steps or self.time_steps

    @property
    def first_empty_step(self) -> int:
        """Where the time steps without people begin."""
        return self.time_steps - self.empty_steps

    @property
    def layers(self) -> int:
        """How many words a voxel needs for all the time steps."""
        return (self.time_steps + STEPS_PER_WORD - 1) // STEPS_PER_WORD

    @property
    def blocks_per_row(self) -> int:
        """How many blocks make a row along x. The last may have spare places, which no camera ever detects."""
        return (self.grid.shape[0] + BLOCK_VOXELS - 1) // BLOCK_VOXELS

    @property
    def places_per_row(self) -> int:
        """How many voxels the blocks of a row have room for."""
        return self.blocks_per_row * BLOCK_VOXELS

    @property
    def rows(self) -> int:
        """How many rows along x the grid has."""
        return self.grid.shape[1] * self.grid.shape[2]

    @property
    def blocks(self) -> int:
        """How many blocks the grid has."""
        return self.blocks_per_row * self.rows

    def voxels(self, masks: Masks) -> NDArray[np.bool_]:
        """Unpack masks into booleans of shape `grid.shape`, indexed [x, y, z]."""
        nx, ny, nz = self.grid.shape
        bits = np.unpackbits(masks.view(np.uint8), bitorder="little").view(bool)
        return bits.reshape(nz, ny, -1)[..., :nx].T

    def masks(self, voxels: NDArray[np.bool_]) -> Masks:
        """Pack booleans of shape `grid.shape`, indexed [x, y, z], into masks."""
        return np.packbits(self.in_block_order(voxels), bitorder="little").view(np.uint16)

    def in_block_order(self, values: NDArray[Any]) -> NDArray[Any]:
        """Flatten an array indexed [x, y, z] into the order of the blocks, with zeros in their spare places."""
        spare_places = self.places_per_row - self.grid.shape[0]
        return np.pad(values.T, [(0, 0), (0, 0), (0, spare_places)]).ravel()

    def sparse_masks(self, indices: tuple[NDArray[np.int64], ...]) -> tuple[NDArray[np.int64], Masks]:
        """Return the blocks that hold some voxels, given by their x, y and z indices, and the masks of those blocks."""
        blocks, lanes = self._blocks_and_lanes(indices)
        distinct_blocks, places = np.unique(blocks, return_inverse=True)
        masks = np.zeros(len(distinct_blocks), np.uint16)
        np.bitwise_or.at(masks, places, (1 << lanes).astype(np.uint16))
        return distinct_blocks, masks

    def voxels_at(self, masks: Masks, indices: tuple[NDArray[np.int64], ...]) -> NDArray[np.bool_]:
        """Return `voxels(masks)[indices]`, for x, y and z indices, without unpacking the whole grid."""
        blocks, lanes = self._blocks_and_lanes(indices)
        return ((masks[blocks] >> lanes) & 1) == 1

    def _blocks_and_lanes(self, indices: tuple[NDArray[np.int64], ...]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        x, y, z = indices
        rows = z * self.grid.shape[1] + y
        return rows * self.blocks_per_row + x // BLOCK_VOXELS, x % BLOCK_VOXELS
