"""Sparse sets of cubes on a lattice. Each cube is one number, its *key*, and a set is a sorted array of keys."""

import numpy as np
from numpy.typing import NDArray

from camera_placement.scene.queries.grid import rectangles_of_runs

Keys = NDArray[np.int64]

_BITS = 21  # of each of x, y and z in a key
SIDE = 1 << _BITS
STRIDES = (1 << 2 * _BITS, 1 << _BITS, 1)  # what a step along x, y or z adds to a key
_LOWEST_BITS = sum(STRIDES)


def indices_of(keys: Keys) -> NDArray[np.int64]:
    """Return the (cubes, 3) places on the lattice."""
    return np.column_stack([keys // stride % SIDE for stride in STRIDES])


def distinct(keys: Keys) -> Keys:
    """Return some keys as a set. Sorting is many times quicker than `np.unique`, which hashes."""
    keys = np.sort(keys)
    return keys[_starts_a_run(keys)]


def parents_of(keys: Keys) -> Keys:
    """Return the cube of twice the edge that holds each cube."""
    return (keys & ~_LOWEST_BITS) >> 1


def among(keys: Keys, cubes: Keys) -> NDArray[np.bool_]:
    """Return which of some keys are in a set."""
    if not len(cubes):
        return np.zeros(len(keys), bool)
    return np.asarray(cubes[np.searchsorted(cubes[:-1], keys)] == keys)


def dilated(cubes: Keys) -> Keys:
    """Return the cubes with their 26 neighbours."""
    for stride in STRIDES:
        cubes = distinct(np.concatenate([cubes - stride, cubes, cubes + stride]))
    return cubes


def closed(cubes: Keys) -> Keys:
    """Return the cubes with gaps of one or two between them filled. A surface gets no thicker and no wider."""
    cubes = dilated(cubes)
    for stride in STRIDES:
        cubes = cubes[among(cubes - stride, cubes) & among(cubes + stride, cubes)]
    return cubes


def counts_around(cubes: Keys, members: Keys) -> NDArray[np.int64]:
    """Return how many of `members`, which may repeat, lie in the 3 x 3 x 3 block around each cube."""
    members = np.sort(members)
    counts = np.zeros(len(cubes), np.int64)
    for x in (-1, 0, 1):
        for y in (-1, 0, 1):
            # Neighbours along z have consecutive keys.
            middles = cubes + x * STRIDES[0] + y * STRIDES[1]
            counts += np.searchsorted(members, middles + 2) - np.searchsorted(members, middles - 1)
    return counts


def surface_of(cubes: Keys) -> NDArray[np.int64]:
    """Return the (faces, 3, 3) corners, on the lattice, of the outside of a set. Its faces are wound outwards."""
    triangles = []
    for axis, stride in enumerate(STRIDES):
        for side in (0, 1):
            bare = indices_of(cubes[~among(cubes + (2 * side - 1) * stride, cubes)])
            rectangles = np.roll(_rectangles(np.roll(bare, -axis, axis=1)) + np.array([side, 0, 0]), axis, axis=2)
            corners = [[0, 1, 2], [0, 2, 3]] if side else [[0, 2, 1], [0, 3, 2]]
            triangles.append(rectangles[:, corners].reshape(-1, 3, 3))
    return np.concatenate(triangles)


def _rectangles(squares: NDArray[np.int64]) -> NDArray[np.int64]:
    """Merge unit squares, given as (layer, row, column), into the (rectangles, 4, 3) corners of larger ones."""
    keys = np.sort(squares @ STRIDES)
    starts = np.flatnonzero(_starts_a_run(keys - np.arange(len(keys))))  # Neighbours in a row have consecutive keys.
    layers, rows, columns = indices_of(keys[starts]).T
    return rectangles_of_runs(np.array([layers, columns, columns + np.diff(starts, append=len(keys)), rows]))


def _starts_a_run(values: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Return which values differ from the one before."""
    starts = np.ones(len(values), bool)
    starts[1:] = values[1:] != values[:-1]
    return starts
