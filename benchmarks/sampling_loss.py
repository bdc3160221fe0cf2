"""Measure the free space that conservative sampling gives up, beside sampling the voxels' centres.

The cameras are those of the manual placement. The loss is the growth of the hull, as a share of the volume.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from benchmarks.cells import parser_with_cell
from benchmarks.tables import print_table
from camera_placement import api
from camera_placement.visibility.overlap import shared_view

_VOXEL_SIZES_M = (0.05, 0.1)
_LOW_LAYERS = 3


def _free_shares(cell: api.Cell, cameras: tuple[api.PlacedCamera, ...], conservative: bool) -> NDArray[np.float64]:
    """Return the share of the volume that is seen free in each layer of voxels, as a mean over the time steps."""
    simulator = api.Simulator(cell, threads=1)
    layout = replace(simulator.layout, conservative=conservative)
    view = shared_view(simulator.renderer.views(simulator.optics(cameras), layout), layout, 1)
    counts = [layout.voxels(view.identical(step)).sum(axis=(0, 1)) for step in range(layout.time_steps)]
    return np.asarray(np.mean(counts, axis=0) / cell.grid.count)


def main() -> None:
    """Print the table."""
    cell = api.load_cell(parser_with_cell(__doc__).parse_args().cell)
    cameras = api.optimize(cell, solver="manual", analysis=False).cameras
    rows = []
    for size_m in _VOXEL_SIZES_M:
        resized = cell.changed(volume={"min": cell.grid.min_m, "max": cell.grid.max_m, "voxel_size": size_m})
        loss = _free_shares(resized, cameras, False) - _free_shares(resized, cameras, True)
        rows.append([f"{100 * size_m:g} cm", f"{loss.sum():.1%}", f"{loss[:_LOW_LAYERS].sum():.1%}"])
    print_table(["Voxels", "Loss", f"In the lowest {_LOW_LAYERS} layers"], rows)


if __name__ == "__main__":
    main()
