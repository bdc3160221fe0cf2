"""Choose constellations from the archive. Nothing here renders."""

from collections.abc import Sequence

import numpy as np

from camera_placement.solvers.auto.archive import Archive, Constellation, Rows, replaced

_MOST_PASSES = 6  # over all cameras
_ELSEWHERE = 0.25  # the distance at which a view counts as another choice, not a refinement
_SHAKEN = 0.3  # the share of the other cameras that a challenger starts afresh


def best_responses(
    archive: Archive, start: Sequence[int], allowed: Sequence[Rows], rng: np.random.Generator
) -> Constellation:
    """Give each camera, in random order, its best `allowed` view beside the others, until none changes."""
    constellation = _one_by_one(archive, start, allowed, rng)
    pairs_can_help = archive.problem.objective.space.highest_overlap > 1 and not archive.problem.spacing_m
    if pairs_can_help:
        paired = _in_pairs(archive, constellation, allowed)
        if paired != constellation:
            return _one_by_one(archive, paired, allowed, rng)
    return constellation


def random_constellation(allowed: Sequence[Rows], rng: np.random.Generator) -> Constellation:
    """Draw one of the allowed views for each camera."""
    return tuple(int(rng.choice(rows)) for rows in allowed)


def constellation_elsewhere(
    archive: Archive, constellation: Constellation, allowed: Sequence[Rows], rng: np.random.Generator
) -> Constellation:
    """Find a good constellation that keeps away from one or two of the given one's views.

    Without that ban, the views that are already refined would always win.
    """
    kinds = archive.problem.camera_kinds
    banned = rng.permutation(len(constellation))[: rng.integers(1, 3)]
    narrowed = []
    for kind, rows in zip(kinds, allowed, strict=True):
        far_rows = rows
        for camera_index in banned:
            if kinds[camera_index] == kind:
                far_rows = far_rows[archive.distances(far_rows, constellation[camera_index]) > _ELSEWHERE]
        narrowed.append(far_rows if len(far_rows) else rows)

    afresh = rng.random(len(constellation)) < _SHAKEN
    afresh[banned] = True
    start = np.where(afresh, random_constellation(narrowed, rng), constellation).tolist()
    return best_responses(archive, start, narrowed, rng)


def _one_by_one(
    archive: Archive, start: Sequence[int], allowed: Sequence[Rows], rng: np.random.Generator
) -> Constellation:
    constellation = list(start)
    settled = 0  # the cameras in a row that have their best view
    for camera_index in np.tile(rng.permutation(len(constellation)), _MOST_PASSES):
        rows = np.append(constellation[camera_index], allowed[camera_index])
        rows = rows[archive.least_crowded(constellation, camera_index, rows)]
        best = archive.best(archive.vacancy(constellation, camera_index), rows)
        settled = settled + 1 if best == constellation[camera_index] else 1
        constellation[camera_index] = best
        if settled == len(constellation):
            break
    return tuple(constellation)


def _in_pairs(archive: Archive, constellation: Constellation, allowed: Sequence[Rows]) -> Constellation:
    """Let each camera and the nearest of its kind share one view. Where two must see a voxel, neither can go alone."""
    kinds = archive.problem.camera_kinds
    for camera_index, kind in enumerate(kinds):
        alike = [other for other, own in enumerate(kinds) if own == kind and other != camera_index]
        if not alike:
            continue
        partner = alike[archive.distances(np.array(constellation)[alike], constellation[camera_index]).argmin()]
        row = archive.best(archive.vacancy(constellation, camera_index, partner, copies=2), allowed[camera_index])
        paired = replaced(replaced(constellation, camera_index, row), partner, row)
        constellation = min(constellation, paired, key=archive.estimate)
    return constellation
