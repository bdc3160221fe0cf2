"""Sets of voxels over time, as bits.

A voxel has a 16-bit word in each *layer*. In the layers of time steps, bit t says "identical at step t". In the
layer of coverage, bit 0 says "detectable". Sixteen voxels along x make a *block*, held as four 64-bit words.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from camera_placement.vision.grid import VoxelGrid
from camera_placement.vision.zbuffer import STEPS_PER_WORD

BLOCK_VOXELS = 16
BLOCK_WORDS = 4

Bits = NDArray[np.uint64]  # (blocks, BLOCK_WORDS): every block of every layer


class View(NamedTuple):
    """What one camera sees (equation 1). Only blocks that hold something are kept."""

    blocks: NDArray[np.uint32]  # (kept,)
    words: NDArray[np.uint64]  # (kept, BLOCK_WORDS)

    @property
    def nbytes(self) -> int:
        """The memory that it takes."""
        return self.blocks.nbytes + self.words.nbytes


@dataclass(frozen=True)
class Layout:
    """Which layers a view has: first those of its time steps, then that of coverage."""

    grid: VoxelGrid
    time_steps: int  # 0 if no hull is wanted
    coverage: bool
    conservative: bool = False  # a voxel is detectable or identical only if all of it is, not just its centre

    @property
    def step_layers(self) -> int:
        """How many layers hold time steps."""
        return -(-self.time_steps // STEPS_PER_WORD)

    @property
    def layers(self) -> int:
        """How many layers there are."""
        return self.step_layers + self.coverage

    @property
    def blocks_per_row(self) -> int:
        """Blocks along x; the last may be partly empty."""
        return -(-self.grid.shape[0] // BLOCK_VOXELS)

    @property
    def blocks_per_layer(self) -> int:
        """Blocks in the whole grid."""
        return self.blocks_per_row * self.grid.shape[1] * self.grid.shape[2]

    @property
    def blocks(self) -> int:
        """Blocks in all layers."""
        return self.layers * self.blocks_per_layer

    def layer(self, bits: Bits, index: int) -> Bits:
        """One layer's blocks."""
        return bits[index * self.blocks_per_layer : (index + 1) * self.blocks_per_layer]

    def voxel_words(self, bits: Bits) -> NDArray[np.uint16]:
        """The voxels' words, indexed [layer, x, y, z]."""
        nx, ny, nz = self.grid.shape
        return bits.view(np.uint16).reshape(self.layers, nz, ny, -1)[..., :nx].transpose(0, 3, 2, 1)

    def detectable(self, bits: Bits) -> NDArray[np.bool_]:
        """The detectable voxels, indexed [x, y, z]."""
        return self.voxel_words(bits)[self.step_layers] != 0

    def identical(self, bits: Bits, step: int) -> NDArray[np.bool_]:
        """The voxels that are identical at a time step, indexed [x, y, z]."""
        return self.voxel_words(bits)[step // STEPS_PER_WORD] & np.uint16(1 << step % STEPS_PER_WORD) != 0
