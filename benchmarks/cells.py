"""The cells that the benchmarks run on, and random placements in them."""

import argparse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from camera_placement.api import Cell, PlacedCamera
from camera_placement.placement.search_space import SearchSpace

FOLDER = Path(__file__).with_name("cell")
FREE = FOLDER / "free.yaml"
AIMED = FOLDER / "aimed.yaml"
INSTALLED = FOLDER / "installed.yaml"
SEPARATION = FOLDER / "separation.yaml"
SMALL = FOLDER / "small.yaml"


def parser_with_cell(description: str | None, default: Path = FREE) -> argparse.ArgumentParser:
    """Return a parser whose first argument, `cell`, is an optional cell file."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("cell", nargs="?", type=Path, default=default)
    return parser


def random_points(cell: Cell, count: int, seed: int = 0) -> list[NDArray[np.float64]]:
    """Return `count` random points of the unit box in which the solvers search."""
    dimension = SearchSpace(cell).dimension
    return list(np.random.default_rng(seed).random((count, dimension)))


def random_placements(cell: Cell, count: int, seed: int = 0) -> list[tuple[PlacedCamera, ...]]:
    """Return `count` random placements of the cell's cameras."""
    search_space = SearchSpace(cell)
    return [search_space.cameras(point) for point in random_points(cell, count, seed)]
