"""Time distorted lenses, conservative sampling and sensor models beside the pinhole camera, on one thread.

Each variant takes the place of every camera model in the cell, at the first model's image size. The placements are
random and the same for all, and nothing is cached.
"""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.cells import FOLDER, parser_with_cell, random_placements
from benchmarks.tables import print_table
from camera_placement import api
from camera_placement.files.read_context import ReadContext
from camera_placement.formats.calibrations.reading import read_calibration
from camera_placement.visibility.overlap import count_levels
from camera_placement.visibility.renderer import Renderer
from camera_placement.visibility.view import Layout


def _variants(pinhole: api.Lens, calibrations: list[Path]) -> dict[str, api.Lens]:
    lenses = {"Pinhole": pinhole}
    for path in calibrations:
        lens = read_calibration(path, ReadContext()).scaled_to(pinhole.width_px)
        lenses[f"`{lens.distortion_model}`"] = replace(lens, near_m=pinhole.near_m, far_m=pinhole.far_m)
    segmentation = api.DepthSegmentation(0.02, 0.005, 4, 1)
    lenses["Pinhole with `segmentation`"] = replace(pinhole, sensor=api.Sensor(segmentation))
    lenses["Pinhole with `measures_depth`"] = replace(pinhole, sensor=api.Sensor(measures_depth=True))
    lenses["Pinhole with `baseline`"] = replace(pinhole, baseline_m=0.05)
    return lenses


def _times_ms(cell: api.Cell, lenses: list[api.Lens], placement_count: int) -> NDArray[np.float64]:
    """Return the time of an evaluation with each lens: (lenses, 2), for centre and conservative sampling."""
    renderer = Renderer(cell.scene, threads=1)
    layouts = [Layout(cell.grid, cell.scene.time_steps, conservative) for conservative in (False, True)]
    placements = random_placements(cell, placement_count + 1)
    seconds = np.zeros((len(placements), len(lenses), len(layouts)))
    for turn, cameras in enumerate(placements):
        for row, lens in enumerate(lenses):
            for column, layout in enumerate(layouts):
                started_s = time.process_time()
                views = renderer.views([(lens, camera.pose) for camera in cameras], layout)
                count_levels(views, layout, 1)
                seconds[turn, row, column] = time.process_time() - started_s
    return 1000 * seconds[1:].mean(axis=0)  # The first placement only warms up.


def main() -> None:
    """Print the table."""
    parser = parser_with_cell(__doc__)
    parser.add_argument("calibrations", nargs="*", type=Path, default=sorted(FOLDER.glob("lenses/*.yaml")))
    parser.add_argument("--placements", type=int, default=20)
    arguments = parser.parse_args()
    cell = api.load_cell(arguments.cell)
    lenses = _variants(next(iter(cell.lenses.values())), arguments.calibrations)

    times_ms = _times_ms(cell, list(lenses.values()), arguments.placements)
    pinhole_ms = times_ms[0, 0]
    rows = []
    for name, (centre_ms, whole_ms) in zip(lenses, times_ms, strict=True):
        centre = [f"{centre_ms:.1f} ms", f"{centre_ms / pinhole_ms:.2f}"]
        conservative = [f"{whole_ms:.1f} ms", f"{whole_ms / centre_ms:.2f}"]
        rows.append([name, *centre, *conservative])
    headings = ["Camera", "Centre sampling", "Over the pinhole", "Conservative sampling", "Over centre sampling"]
    print_table(headings, rows)


if __name__ == "__main__":
    main()
