"""Close the last gaps in a cover.

A plain descent stops where closing one gap would open another. Here a voxel gains weight for every round in which it
stays unseen, until a camera gives up lighter voxels for it. So the gaps wander, until they reach cameras with room to
spare. Local searches solve set covering problems in this way.
"""

import math

import numpy as np

from camera_placement.scoring.probes.sampled_view import SampledView
from camera_placement.scoring.probes.vacancy import Emphasis
from camera_placement.solvers.auto.archive import Archive
from camera_placement.solvers.auto.best_constellation import BestConstellation
from camera_placement.solvers.auto.descent import Descent
from camera_placement.solvers.auto.pipeline import Pipeline
from camera_placement.visibility.overlap import count_bits

# Gaps are few if they are no more than either of these.
_FEW_SHARE = 0.01  # of the bits that any view has had
_FEW_BITS = 256

_WEIGHT_PER_ROUND = 3.0  # in voxels
_ROUNDS_PER_SWAP = 4
_ROUNDS_PER_LOOK = 8  # at the whole grid, for gaps that no probe is on
_PATIENCE_ROUNDS = 24  # in which the gaps must shrink
_SHRUNK = 0.8  # to this share


def close_gaps(archive: Archive, pipeline: Pipeline, best: BestConstellation, rng: np.random.Generator) -> None:
    """Work on the best constellation's gaps for as long as they shrink, if they are few and in the coverage."""
    gaps_to_beat: float = _count(archive.gaps(best.constellation))
    are_few = gaps_to_beat <= max(_FEW_BITS, _FEW_SHARE * _count(archive.ever_seen))
    if not (are_few and archive.problem.sampled_objective.is_coverage):
        return

    archive.emphasis = emphasis = Emphasis(len(archive.ever_seen))
    descent = Descent(archive, pipeline, best, best.constellation)
    idle_rounds = 0
    while idle_rounds < _PATIENCE_ROUNDS:
        if idle_rounds % _ROUNDS_PER_LOOK == 0:
            pipeline.drain()
            archive.probe_gaps([best.constellation, descent.constellation])
            if not archive.gaps(best.constellation).any():
                break

        emphasis.add(archive.gaps(descent.constellation), _WEIGHT_PER_ROUND)
        best.estimate_again()
        descent.reconsider(rng, swap=idle_rounds % _ROUNDS_PER_SWAP == 0)
        descent.advance(rng, share_with_best=False)
        best.check(descent.constellation)  # Heavy gaps look worse than they are.

        idle_rounds += 1
        gaps = _count(archive.gaps(best.constellation))
        if gaps <= _SHRUNK * gaps_to_beat:
            gaps_to_beat = gaps or math.inf  # If there are none, the next look may find some.
            idle_rounds = 0

    archive.emphasis = None
    best.estimate_again()


def _count(bits: SampledView) -> int:
    return count_bits(bits.view(np.uint16))
