"""Time one evaluation beside Embree with NumPy: the same random placements, nothing cached, one thread each."""

import argparse
import time

import numpy as np

from benchmarks.embree_peer import EmbreePeer
from camera_placement import api
from camera_placement.problem.rig import Rig


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cell", nargs="?", default=api.bundled_cell_file())
    parser.add_argument("--placements", type=int, default=20)
    arguments = parser.parse_args()
    cell = api.load_cell(arguments.cell)
    rig, simulator, peer = Rig(cell), api.Simulator(cell, threads=1), EmbreePeer(cell)
    seconds, differences_m3 = [], []
    # The first placement only warms up.
    for x in np.random.default_rng(0).random((arguments.placements + 1, rig.dimension)):
        cameras = rig.cameras(x)
        start = time.process_time()
        ours = simulator.score(cameras).metrics
        middle = time.process_time()
        theirs = peer.volumes_m3(cameras)
        seconds.append((middle - start, time.process_time() - middle))
        differences_m3.append(np.subtract((ours.covered_m3, ours.hull_m3), theirs))
    ours_ms, theirs_ms = 1000 * np.mean(seconds[1:], axis=0)
    print(f"camera_placement {ours_ms:.1f} ms, Embree with NumPy {theirs_ms:.1f} ms: {theirs_ms / ours_ms:.1f} times")
    print(f"largest difference in a metric: {np.abs(differences_m3).max() / cell.grid.volume_m3:.5%} of the volume")


if __name__ == "__main__":
    main()
