"""Which cells a sweep optimises."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from camera_placement.config.cameras import CameraConfig
from camera_placement.config.setup import Setup
from camera_placement.config.sweep import DEFAULT_MAX_COUNT, SweepConfig
from camera_placement.errors import InputError, unknown
from camera_placement.files.limits import MAX_CAMERAS
from camera_placement.model.cell import Cell
from camera_placement.model.sweep_result import SkippedCount, SweepPoint, SweepTarget
from camera_placement.placement.search_space import SearchSpace
from camera_placement.studies.mixes import Mix, mixes_of

_MOST_MIXES = 50_000  # Few are tried, but all are listed.


@dataclass(frozen=True)
class SweepPlan:
    """The cameras among which a sweep chooses.

    Attributes:
        cell: The cell that is swept, with its own cameras and overlap.
        varied: The entry of `cameras` whose count and models are varied.
        models: The models that its cameras may be. A `Mix` has their counts in this order.
        counts: The counts that can be tried, rising.
        skipped: The counts that cannot, each with its reason.
    """

    cell: Cell
    varied: CameraConfig
    models: tuple[str, ...]
    counts: tuple[int, ...] = ()
    skipped: tuple[SkippedCount, ...] = ()

    @property
    def other_models(self) -> dict[str, str]:
        """The model of each camera of the other entries, by the camera's name."""
        entries = [entry for entry in self.cell.setup.cameras if entry is not self.varied]
        return {name: entry.model for entry in entries for name in entry.names}

    @property
    def overlap(self) -> int:
        """The objective's overlap in all runs."""
        return self.cell.setup.sweep.overlap or self.cell.setup.objective.overlap

    @property
    def prices(self) -> dict[str, float]:
        """The price of each model in use that has one. It is empty if the varied cameras have no price."""
        prices = _prices(self.cell)
        if self.models[0] not in prices:
            return {}
        return {model: prices[model] for model in (*self.models, *self.other_models.values()) if model in prices}

    @property
    def target(self) -> SweepTarget | None:
        """What a placement must reach, or None if only the curve is asked for."""
        config = self.cell.setup.sweep
        target = SweepTarget(
            min_covered_share=config.min_covered_share,
            max_hull_m3=config.max_hull_m3,
            requirements=bool(self.cell.setup.requirements.limits),
        )
        return None if target == SweepTarget() else target

    @property
    def curve(self) -> list[Mix]:
        """The mixes that are tried whatever the answer: each model alone at each count, or none."""
        is_wanted = self.cell.setup.sweep.whole_curve
        if self.target is None:
            is_wanted = True
        elif is_wanted is None:
            # Programs that were written before there were requirements or prices count on every point.
            is_wanted = not (self.target.requirements or self.prices)
        mixes = [self.alone(model, count) for count in self.counts for model in self.models]
        return list(dict.fromkeys(mixes)) if is_wanted else []

    def mixes(self) -> list[Mix]:
        """Return all mixes that may be the answer."""
        return [mix for count in self.counts for mix in mixes_of(count, len(self.models))]

    def largest_cells(self) -> list[Cell]:
        """Return the cell with the most cameras, once for each model."""
        return [self.cell_of(self.alone(model, self.counts[-1])) for model in self.models]

    def cell_of(self, mix: Mix) -> Cell:
        """Return the cell with a mix in place of the varied entry. Its cameras are numbered through all models."""
        models = [model for model, count in zip(self.models, mix, strict=True) for _ in range(count)]
        counted = self.varied.model_copy(update={"count": len(models)})
        if len(set(models)) == 1:
            entries = [counted.model_copy(update={"model": models[0]})]
        else:
            named = zip(counted.names, models, strict=True)
            entries = [
                counted.model_copy(update={"name": name, "model": model, "count": None}) for name, model in named
            ]

        cameras = []
        for entry in self.cell.setup.cameras:
            cameras += entries if entry is self.varied else [entry]
        return self.cell.changed(cameras=cameras, objective={"overlap": self.overlap})

    def cell_at(self, point: SweepPoint) -> Cell:
        """Return the cell in which a point of the sweep was searched."""
        return self.cell_of(tuple(point.models.get(model, 0) for model in self.models))

    def alone(self, model: str, count: int) -> Mix:
        """Return the mix with so many cameras of one model."""
        return tuple(count if each == model else 0 for each in self.models)


def plan_sweep(cell: Cell) -> SweepPlan:
    """Return the plan that the cell's `sweep` section asks for.

    Raises:
        InputError: It is unclear which cameras to vary, a price is missing, or no count of them can be placed.
    """
    setup = cell.setup
    varied = _varied_entry(setup)
    plan = SweepPlan(cell, varied, _models(cell, varied))
    others = len(plan.other_models)
    objective = setup.objective.model_copy(update={"overlap": plan.overlap})
    overlap = max(overlap for _, overlap in objective.overlaps())
    wanted_counts = _counts(setup.sweep, len(varied.names), others, overlap)
    if plan.target is not None:
        _check_mix_count(wanted_counts, plan.models)

    counts = []
    skipped = []
    for count in wanted_counts:
        if others + count < overlap:
            skipped.append(SkippedCount(count=count, reason=f"fewer cameras than the overlap of {overlap}"))
            continue
        search_space = SearchSpace(plan.cell_of(plan.alone(plan.models[0], count)))
        try:
            search_space.manual()  # The mount may have no room for this many, whatever their models.
        except InputError as error:
            skipped.append(SkippedCount(count=count, reason=str(error)))
        else:
            counts.append(count)
    if not any(counts):
        # Not even one of the varied cameras can be placed, so the fault is the cell's.
        reasons = [each.reason for each in skipped if others + each.count >= overlap]
        raise InputError(reasons[0])
    return replace(plan, counts=tuple(counts), skipped=tuple(skipped))


def _prices(cell: Cell) -> dict[str, float]:
    return {model: lens.price for model, lens in cell.lenses.items() if lens.price is not None}


def _models(cell: Cell, varied: CameraConfig) -> tuple[str, ...]:
    """Return the models that `sweep.models` lists, or else those with a price, or else the entry's own."""
    prices = _prices(cell)
    listed = cell.setup.sweep.models
    if listed:
        unpriced = [model for model in listed if model not in prices]
        if unpriced and len(listed) > 1:
            raise InputError(f"camera_models.{unpriced[0]}.price: is required to choose among `sweep.models`")
        return tuple(listed)
    if prices and varied.model not in prices:
        raise InputError(
            f"camera_models.{varied.model}.price: is required, since other models have one and '{varied.name}' is of "
            "this model; or list the models to try in `sweep.models`"
        )
    return tuple(prices) or (varied.model,)


def _check_mix_count(counts: Sequence[int], models: Sequence[str]) -> None:
    mix_count = sum(math.comb(count + len(models) - 1, count) for count in counts)
    if mix_count > _MOST_MIXES:
        raise InputError(
            f"sweep: up to {counts[-1]} cameras of {len(models)} models make {mix_count:,} mixes, more than the limit "
            f"of {_MOST_MIXES:,}; lower `max_count`, or list fewer in `models`"
        )


def _counts(config: SweepConfig, count_in_file: int, others: int, overlap: int) -> range:
    """Return the counts of the varied cameras. By default they start at the fewest that can meet the overlap."""
    lowest = config.min_count
    if lowest is None:
        lowest = max(overlap - others, 0)
    highest = config.max_count
    if not highest:
        highest = min(max(DEFAULT_MAX_COUNT, count_in_file, lowest), MAX_CAMERAS - others)
    most = others + max(lowest, highest)
    if most > MAX_CAMERAS:
        raise InputError(f"sweep: {most} cameras in all are more than the limit of {MAX_CAMERAS}")
    if others + highest < overlap:
        raise InputError(f"sweep.max_count: gives {others + highest} camera(s), fewer than the overlap of {overlap}")
    return range(lowest, highest + 1)


def _varied_entry(setup: Setup) -> CameraConfig:
    """Return the entry that `sweep.camera` names, or else the only one that can be meant."""
    name = setup.sweep.camera
    if name is not None:
        entries = {entry.name: entry for entry in setup.cameras}
        if name not in entries:
            raise InputError(f"sweep.camera: {unknown('entry of cameras', name, entries)}")
        if sum(entry.name == name for entry in setup.cameras) > 1:
            raise InputError(f"sweep.camera: two entries of cameras are named '{name}'")
        if entries[name].mount is None:
            raise InputError(f"sweep.camera: '{name}' has a fixed position; only an entry with a `mount` can be varied")
        return entries[name]
    mounted = [entry for entry in setup.cameras if entry.mount is not None]
    if not mounted:
        raise InputError("cameras: a sweep needs an entry with a `mount`, whose count it varies")
    candidates = [entry for entry in mounted if entry.count is not None] or mounted
    if len(candidates) > 1:
        names = ", ".join(entry.name for entry in candidates)
        raise InputError(f"sweep.camera: is required to say whose count is varied (choices: {names})")
    return candidates[0]
