"""Camera placement as a Problem."""

from camera_placement.problem.base import Problem
from camera_placement.problem.freedom import Freedom
from camera_placement.problem.mounts import Variables
from camera_placement.problem.objective import Objective
from camera_placement.problem.rig import Rig
from camera_placement.problem.simulator import Simulator
from camera_placement.problem.view_cache import ViewCache
from camera_placement.vision.renderer import Camera


class PlacementProblem(Problem):
    """The cell's objective over the free cameras' variables. Rendering one of M free cameras costs 1/M."""

    def __init__(self, simulator: Simulator) -> None:
        self._cell = cell = simulator.cell
        self.rig = rig = Rig(cell)
        self.dimension, self.usual_start = rig.dimension, rig.manual()
        groups: dict[Freedom, list[slice]] = {}
        for index in rig.free:
            groups.setdefault(rig.freedoms[index], []).append(rig.blocks[index])
        self.alike = list(groups.values())
        self.objective = Objective(cell.setup.objective, simulator.grid, cell.scene.time_steps)
        self._cache = ViewCache(simulator.renderer, self.objective.layout, len(rig.names))
        fixed = [self._optics(index, self.usual_start) for index in range(len(rig.names)) if index not in rig.free]
        self._fixed_views = simulator.renderer.views(fixed, self.objective.layout)

    def cost(self, x: Variables) -> float:
        """The objective's cost in cubic metres."""
        return self.objective.cost_m3([*self._fixed_views, *self._cache.views(self._free_optics(x))])

    def price(self, x: Variables) -> float:
        """The share of the free cameras whose views are not cached."""
        return len(self._cache.missing(self._free_optics(x))) / max(len(self.rig.free), 1)

    def _free_optics(self, x: Variables) -> list[Camera]:
        return [self._optics(index, x) for index in self.rig.free]

    def _optics(self, index: int, x: Variables) -> Camera:
        freedom = self.rig.freedoms[index]
        return self._cell.lens(freedom.model), freedom.pose(x[self.rig.blocks[index]])
