"""Camera placement as a `Problem`: the cell's objective over the free cameras' variables."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from camera_placement.model.cell import Cell
from camera_placement.placement.aiming import good_aim_deg
from camera_placement.placement.camera_parameter_space import CameraParameterSpace
from camera_placement.placement.constraints.aim_limits import clamped_deg
from camera_placement.placement.constraints.feasible_region import NOBODY
from camera_placement.placement.mounts.choice import ChoiceMount
from camera_placement.placement.search_space import SearchSpace
from camera_placement.placement.unit_box import Problem, Variables
from camera_placement.placement.view_cache import ViewCache
from camera_placement.runtime.workers import Task
from camera_placement.scoring.probes.sampled_objective import SampledObjective
from camera_placement.scoring.probes.sampled_view import SampledView
from camera_placement.scoring.requirements import measurable_requirements
from camera_placement.scoring.shortfall import shortfalls_m
from camera_placement.scoring.simulator import Simulator
from camera_placement.scoring.survey import Survey
from camera_placement.visibility.renderer import Camera, Renderer
from camera_placement.visibility.view import Masks, View

Choice = tuple[int, Variables]  # a kind of free camera, and values for its variables
SampledViewTask = Task[tuple[View, SampledView]]

_AIMING_POINTS = 256
_CORNER_REACH = 1.3  # The corners of a frustum are about this much farther away than its range.
_WIDEST_DIFFERENCE_STEP = 0.25


class PlacementProblem(Problem):
    """The cost of a placement, by its variables. Rendering one of M free cameras uses up 1/M of an evaluation.

    Beyond `Problem`, it lets a solver treat the cameras one by one. Free cameras with equal parameter spaces are of
    one *kind*, and can take each other's views.

    Attributes:
        search_space: All cameras, and their variables.
        objective: Turns views into a cost.
        camera_kinds: The kind of each free camera. A `camera_index` counts the free cameras, as this list does.
        camera_blocks: Each free camera's slice of the variables.
    """

    def __init__(self, simulator: Simulator, renderer: Renderer | None = None) -> None:
        """Set up the problem. With a `ranking_renderer`, its costs are close to the exact ones but not equal."""
        cell = simulator.cell
        self._cell = cell
        self._renderer = renderer or simulator.objective_renderer
        self.objective = simulator.objective
        self._space = simulator.space
        self._requirements = measurable_requirements(cell)
        self._least_cost = math.inf
        self._objective_costs: dict[float, float] = {}  # of each point that was the best, by its whole cost
        self.search_space = SearchSpace(cell)
        self.dimension = self.search_space.dimension
        self.usual_start = self.search_space.manual()

        spaces = self.search_space.parameter_spaces
        free_spaces = [space for space in spaces if space.dimension]
        fixed_spaces = [space for space in spaces if not space.dimension]
        self._space_of_kind = list(dict.fromkeys(free_spaces))
        self.camera_kinds = [self._space_of_kind.index(space) for space in free_spaces]
        self.camera_blocks = [self.search_space.blocks[index] for index in self.search_space.free]
        self.alike = [
            [block for block, own in zip(self.camera_blocks, self.camera_kinds, strict=True) if own == kind]
            for kind in range(len(self._space_of_kind))
        ]

        self._cache = ViewCache(self._renderer, self._space.layout, len(spaces))
        self._ever_detectable = np.zeros(self._space.layout.blocks, np.uint16)
        # A bound method here would make a cycle, and keep the cached views alive long after the search.
        self._camera_of = lru_cache(maxsize=4096)(partial(_camera_of, cell, self._space_of_kind))
        self._models = [space.model for space in (*fixed_spaces, *free_spaces)]
        fixed_cameras = [(cell.lens(space.model), space.pose(np.empty(0))) for space in fixed_spaces]
        self._fixed_views = self._renderer.views(fixed_cameras, self._space.layout)

    def cost(self, x: Variables) -> float:
        """Return the cost at a point. A placement that fails the requirements costs more than any that passes:

            cost = the objective's cost + price of failing * (1 + shortfall)

        Judging the requirements is slow. So it stops as soon as the point is known to be worse than an earlier one.
        """
        survey = self._survey(x)
        objective_cost = self.objective.cost(survey)

        cost = objective_cost
        shortfall = 0.0
        parts = shortfalls_m(self._requirements, survey)
        while cost <= self._least_cost:
            part = next(parts, None)
            if part is None:
                self._least_cost = cost
                self._objective_costs[cost] = objective_cost
                break
            shortfall += part
            if shortfall:
                cost = objective_cost + self._price_of_failing * (1 + shortfall)
        return cost

    def as_judge(self) -> Callable[[Variables], float]:
        """Return `cost`, for judging just the best points of another problem's search. That needs few views kept."""
        self._cache.shrink()
        return self.cost

    def value(self, cost: float) -> float:
        """Return the objective's value at a point that was the best so far when it had this cost."""
        return self.objective.value(self._objective_costs[cost])

    @cached_property
    def _price_of_failing(self) -> float:
        """More than the objective can cost."""
        return sum(term.factor * term.most_cost for term in self.objective.terms)

    def repaired(self, x: Variables) -> Variables:
        """Return the nearest placement found that meets the constraints. This renders nothing."""
        return self.search_space.repaired(x)

    def price(self, x: Variables) -> float:
        """Return the share of the free cameras whose views are not cached."""
        return self.price_of(self.choices(x))

    def difference_steps(self) -> Variables:
        """Return steps that move a camera, or its frustum's side at the far end of the volume, by two voxels."""
        grid = self._cell.grid
        metres = 2 * float(grid.voxel_size_m.max())
        half_diagonal_m = math.dist(grid.min_m, grid.max_m) / 2
        degrees = math.degrees(metres / half_diagonal_m)
        steps = np.concatenate([space.per_unit(metres, degrees) for space in self.search_space.parameter_spaces])
        return np.minimum(steps, _WIDEST_DIFFERENCE_STEP)

    def choices(self, x: Variables) -> list[Choice]:
        """Return each free camera's part of a point."""
        return [(kind, x[block]) for kind, block in zip(self.camera_kinds, self.camera_blocks, strict=True)]

    def price_of(self, choices: Sequence[Choice]) -> float:
        """Return the evaluations that rendering these would use up now."""
        return len(self._cache.missing(self._cameras(choices))) / max(len(self.camera_kinds), 1)

    def sampled_view(self, choice: Choice) -> SampledView:
        """Render a view into the cache, and return its sample."""
        return self.finish_view(choice, self.start_view(choice))

    def start_view(self, choice: Choice) -> SampledViewTask:
        """Queue the work of `sampled_view` for other threads. It touches nothing that this thread changes."""
        (camera,) = self._cameras([choice])
        cached_view = self._cache.get(camera)
        sampled_objective = self.sampled_objective
        shares = max(self._renderer.workers.threads // len(self.camera_kinds), 1)

        def render_and_sample() -> tuple[View, SampledView]:
            view = cached_view or self._renderer.view(camera, self._space.layout, shares)
            return view, sampled_objective.sample(view)

        return self._renderer.workers.start(render_and_sample)

    def finish_view(self, choice: Choice, task: SampledViewTask, later: Sequence[SampledViewTask] = ()) -> SampledView:
        """Collect what `start_view` began. This thread works on the `later` tasks rather than wait."""
        view, sampled_view = self._renderer.workers.result(task, later)
        (camera,) = self._cameras([choice])
        self._cache.put(camera, view)
        self._ever_detectable |= view.detectable
        return sampled_view

    def cached_sample(self, choice: Choice) -> SampledView | None:
        """Return the sample of a view, or None if that would have to be rendered."""
        view = self._cache.peek(*self._cameras([choice]))
        return None if view is None else self.sampled_objective.sample(view)

    def gaps(self, x: Variables) -> Masks:
        """Return the voxels that count, and that some view has had, but that too few cameras detect at a point."""
        return self._ever_detectable & self._survey(x).uncovered

    def move_probes(self, voxels: Masks) -> SampledView:
        """Do `SampledObjective.move_probes`. No view may be on order."""
        moved_bits = self.sampled_objective.move_probes(voxels)
        self.__dict__.pop("fixed_levels", None)
        return moved_bits

    @cached_property
    def sampled_objective(self) -> SampledObjective:
        """The quick estimate of the objective."""
        return SampledObjective(self.objective, self._requirements)

    @cached_property
    def fixed_levels(self) -> NDArray[np.uint64]:
        """How many of the fixed cameras see each sampled voxel, as `SampledObjective.levels` counts them."""
        return self.sampled_objective.levels([self.sampled_objective.sample(view) for view in self._fixed_views])

    def scales(self, kind: int) -> Variables:
        """Return, for each variable of a kind, a change that gives a wholly different view."""
        space = self._space_of_kind[kind]
        lens = self._cell.lens(space.model)
        grid = self._cell.grid
        reach_m = min(math.dist(grid.min_m, grid.max_m) * 0.6, lens.far_m)
        view_deg = math.degrees(2 * math.atan(lens.width_px / 2 / lens.fx_px))
        return np.minimum(space.per_unit(reach_m, view_deg), 1)

    def place_dimension(self, kind: int) -> int:
        """Return how many of a kind's variables, from the first, say where it is."""
        return self._space_of_kind[kind].mount.dimension

    def is_choice(self, kind: int) -> bool:
        """Return whether a kind's first variable only picks one of several mounts."""
        return isinstance(self._space_of_kind[kind].mount, ChoiceMount)

    def aimed_at(self, kind: int, place: Variables, wanted: SampledView, rng: np.random.Generator) -> Variables:
        """Return a kind's variables at a place, with whatever aim is free turned towards the `wanted` voxels."""
        space = self._space_of_kind[kind]
        place = self.allowed(kind, place)
        if space.dimension == len(place):
            return place

        lens = self._cell.lens(space.model)
        offsets_m = self.sampled_objective.points_m(wanted, _AIMING_POINTS, rng) - space.mount.position_m(place)
        offsets_m = offsets_m[np.linalg.norm(offsets_m, axis=1) < _CORNER_REACH * lens.far_m]
        if not len(offsets_m):
            return space.facing_centre(place)

        roll_deg, highest_roll_deg = space.rolls_deg
        if highest_roll_deg > roll_deg:
            most_level_deg = clamped_deg(0, space.rolls_deg)
            roll_deg = rng.choice([most_level_deg, rng.uniform(roll_deg, highest_roll_deg)])
        pan_deg, tilt_deg = good_aim_deg(lens, roll_deg, offsets_m, (space.pans_deg, space.tilts_deg), rng)
        return space.aimed(place, pan_deg, tilt_deg, roll_deg)

    def allowed(self, kind: int, variables: Variables, others_m: NDArray[np.float64] = NOBODY) -> Variables:
        """Return a kind's variables, moved to meet its constraints and, if there is room, away from `others_m`."""
        repair = self.search_space.repair
        if repair is None or not self.place_dimension(kind):
            return variables

        camera_index = self.camera_kinds.index(kind)
        region = repair.regions[self.search_space.free[camera_index]]
        wanted_place, aim = np.split(variables, [region.mount.dimension])
        for neighbours_m in (np.vstack([others_m, self._pinned_m]), self._pinned_m):
            place = region.repaired(wanted_place, neighbours_m)
            if place is not None:
                return np.concatenate([place, aim])

        manual_place = self.usual_start[self.camera_blocks[camera_index]][: len(wanted_place)]
        return np.concatenate([manual_place, aim])

    @property
    def spacing_m(self) -> float:
        """The least distance between two cameras."""
        return self._cell.setup.constraints.min_spacing

    def position_m(self, choice: Choice) -> tuple[float, float, float]:
        """Return where a choice puts its camera."""
        ((_, pose),) = self._cameras([choice])
        return pose.position_m

    @cached_property
    def _pinned_m(self) -> NDArray[np.float64]:
        """The (n, 3) positions of the cameras that cannot move."""
        mounts = [space.mount for space in self.search_space.parameter_spaces]
        return np.reshape([mount.min_m for mount in mounts if not mount.dimension], (-1, 3))

    def _survey(self, x: Variables) -> Survey:
        views = [*self._fixed_views, *self._cache.views(self._cameras(self.choices(x)))]
        return Survey(self._space, views, models=self._models)

    def _cameras(self, choices: Sequence[Choice]) -> list[Camera]:
        return [self._camera_of(kind, variables.tobytes()) for kind, variables in choices]


def _camera_of(cell: Cell, space_of_kind: Sequence[CameraParameterSpace], kind: int, variables: bytes) -> Camera:
    space = space_of_kind[kind]
    return cell.lens(space.model), space.pose(np.frombuffer(variables))
