"""All of a cell's cameras, and the one vector of variables that places them."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from camera_placement.errors import InputError
from camera_placement.problem.base import Variables
from camera_placement.problem.cell import Cell
from camera_placement.problem.freedom import Freedom
from camera_placement.problem.result import PlacedCamera


class Rig:
    """The cameras in the order of the cell file. `blocks` has each one's slice of the variables."""

    def __init__(self, cell: Cell) -> None:
        setup, grid = cell.setup, cell.grid
        if not setup.cameras:
            raise InputError("cameras: at least one is required to evaluate or optimise a placement")
        self.names = [name for entry in setup.cameras for name in entry.names]
        self.freedoms = [Freedom.of(entry, setup, grid) for entry in setup.cameras for _ in entry.names]
        ends = [0, *accumulate(freedom.dimension for freedom in self.freedoms)]
        self.blocks = [slice(start, stop) for start, stop in pairwise(ends)]
        self.free = [index for index, freedom in enumerate(self.freedoms) if freedom.dimension]
        self.dimension = ends[-1]

    def cameras(self, x: Variables) -> tuple[PlacedCamera, ...]:
        """The placement that the variables stand for."""
        return tuple(
            PlacedCamera.at(name, freedom.model, freedom.pose(x[block]))
            for name, freedom, block in zip(self.names, self.freedoms, self.blocks, strict=True)
        )

    def manual(self) -> Variables:
        """The paper's placement: each mount's corners and then overhead, facing the volume's centre."""
        landmarks = {freedom.mount: freedom.mount.landmarks(freedom.grid.centre_m) for freedom in self.freedoms}
        return np.concatenate([freedom.facing_centre(next(landmarks[freedom.mount])) for freedom in self.freedoms])

    def nearest(self, cameras: Sequence[PlacedCamera]) -> Variables:
        """The variables of the allowed placement nearest to `cameras`, which are matched by name."""
        poses = {camera.name: camera.pose for camera in cameras}
        if missing := [self.names[index] for index in self.free if self.names[index] not in poses]:
            raise InputError(f"has no pose for {', '.join(missing)}")
        return np.concatenate([[], *(self.freedoms[index].nearest(poses[self.names[index]]) for index in self.free)])
