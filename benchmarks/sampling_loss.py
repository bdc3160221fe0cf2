"""Measure the free space that conservative sampling gives up, beside sampling the voxels' centres.

The cameras are those of the manual placement. The loss is the growth of the hull, as a share of the volume.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from benchmarks.cells import parser_with_cell
from benchmarks.tables import print_table
from camera_placement import api

_Voxels = NDArray[np.bool_]

_VOXEL_SIZES_M = (0.05, 0.1)
_LOW_LAYERS = 3
_POINTS_PER_SIDE = 5


def _free(cell: api.Cell, size_m: float, cameras: Sequence[api.PlacedCamera], sampling: str) -> Iterator[_Voxels]:
    """Yield the voxels that are seen free at each time step."""
    volume = {"min": cell.grid.min_m, "max": cell.grid.max_m, "voxel_size": size_m}
    simulator = api.Simulator(cell.changed(volume=volume, objective={"sampling": sampling}), threads=1)
    reconstruction = simulator.reconstruct(cameras)
    return (~reconstruction.hull(step) for step in range(cell.scene.time_steps))


def _wholly_free_share(cell: api.Cell, size_m: float, cameras: Sequence[api.PlacedCamera]) -> float:
    """Return the share of the voxels in which a lattice of points is all seen free. No safe method can keep more."""
    volume = {"min": cell.grid.min_m, "max": cell.grid.max_m}
    shape = np.array(cell.changed(volume=volume | {"voxel_size": size_m}).grid.shape)
    fine = cell.changed(
        volume=volume | {"shape": (shape * _POINTS_PER_SIDE).tolist()}, objective={"sampling": "centre"}
    )
    reconstruction = api.Simulator(fine, threads=1).reconstruct(cameras)
    by_voxel = [size for count in shape[::-1] for size in (count, _POINTS_PER_SIDE)]
    in_hull = (reconstruction.hull(step).T.reshape(by_voxel) for step in range(cell.scene.time_steps))
    return 1 - float(np.mean([points.any(axis=1).any(axis=2).any(axis=3).mean() for points in in_hull]))


def main() -> None:
    """Print the table."""
    cell = api.load_cell(parser_with_cell(__doc__).parse_args().cell)
    cameras = api.optimize(cell, solver="manual", analysis=False).cameras
    rows = []
    for size_m in _VOXEL_SIZES_M:
        by_centre, whole = (
            np.mean(list(_free(cell, size_m, cameras, each)), axis=0) for each in ("centre", "conservative")
        )
        lost = (by_centre - whole) / whole.size
        least_loss = by_centre.mean() - _wholly_free_share(cell, size_m, cameras)
        shares = lost.sum(), lost[..., :_LOW_LAYERS].sum(), least_loss
        rows.append([f"{100 * size_m:g} cm", *(f"{share:.1%}" for share in shares)])
    print_table(["Voxels", "Loss", f"Of which in the lowest {_LOW_LAYERS} layers", "Unavoidable"], rows)


if __name__ == "__main__":
    main()
