"""Optimise one mix of cameras after another, and find the cheapest or fewest that meet a target."""

import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Protocol

from camera_placement.model.sweep_result import Sweep, SweepPoint, SweepRun, SweepTarget
from camera_placement.studies.execution.dispatch import Dispatcher, Resources
from camera_placement.studies.execution.run import Neighbour, Run, SearchJob, job_key, seeded_setups, world_digest
from camera_placement.studies.mixes import Mix, MixSearch, difference, total_price
from camera_placement.studies.sweep_plan import SweepPlan


@dataclass(frozen=True)
class SweepProgress:
    """The state of a sweep.

    Attributes:
        runs_done: How many runs are finished.
        runs_total: How many there will be. Until the answer is known, this is an estimate.
        runs_reused: How many of the finished runs were found in the output folder.
    """

    runs_done: int
    runs_total: int
    runs_reused: int


class RunStore(Protocol):
    """Keeps finished runs for a later sweep."""

    def get(self, key: str) -> Run | None: ...
    def put(self, key: str, run: Run) -> None: ...


def run_sweep(
    plan: SweepPlan,
    resources: Resources,
    store: RunStore | None,
    on_progress: Callable[[SweepProgress], None] | None,
    cancel: threading.Event,
) -> Sweep:
    """Find the answer, and then the rest of the curve. The chosen result has no analysis yet.

    Runs that `store` has are not done again. Which mix comes next, and where its runs begin, depends only on the
    outcomes so far. So a sweep that resumes retraces its steps, and any number of workers gives the same.
    """
    with closing(Dispatcher(plan.cell, resources, cancel)) as dispatcher:
        study = _Study(plan, dispatcher, store, on_progress)
        while (mix := study.search.next_mix()) is not None:
            if not study.try_mixes([mix]):
                break
        study.try_mixes(plan.curve)  # After a cancel, this only collects what the store has.
        study.report()
    return study.outcome()


class _Study:
    """The runs of one sweep so far.

    Attributes:
        search: Says which mix to try next. Without a target it has none.
    """

    def __init__(
        self,
        plan: SweepPlan,
        dispatcher: Dispatcher,
        store: RunStore | None,
        on_progress: Callable[[SweepProgress], None] | None,
    ) -> None:
        self._plan = plan
        self._dispatcher = dispatcher
        self._store = store
        self._on_progress = on_progress
        self._world = world_digest(plan.cell)
        self._seed_count = plan.cell.setup.sweep.runs
        self._runs: dict[Mix, dict[int, Run]] = {}  # of each mix that was begun, by seed
        self._reused = 0
        prices = [plan.prices.get(model, 0.0) for model in plan.models]
        self.search = MixSearch(plan.mixes() if plan.target else [], prices)

    def try_mixes(self, mixes: Sequence[Mix]) -> bool:
        """Do the runs of those mixes that are new, side by side. Return whether all were finished."""
        mixes = [mix for mix in mixes if mix not in self._runs]
        jobs = [(mix, job) for mix in mixes for job in self._jobs(mix)]
        self._runs |= {mix: {} for mix in mixes}

        missing = []
        for mix, job in jobs:
            stored = self._store.get(job_key(self._world, job)) if self._store else None
            if stored is not None and _is_whole(stored):
                self._runs[mix][job.setup.solver.seed] = stored
                self._reused += 1
            else:
                missing.append((mix, job))

        def keep(index: int, run: Run) -> None:
            mix, job = missing[index]
            if _is_whole(run):
                self._runs[mix][job.setup.solver.seed] = run
                if self._store is not None:
                    self._store.put(job_key(self._world, job), run)
                self.report()

        if missing:
            self.report()
            self._dispatcher.run([job for _, job in missing], keep)

        finished = [mix for mix in mixes if self._is_finished(mix)]
        if self._plan.target is not None:
            for mix in finished:
                self.search.note(mix, meets_target=self._point(mix).best.meets_target)
        return finished == mixes

    def report(self) -> None:
        """Tell the caller how far the sweep is."""
        if self._on_progress is None:
            return
        finished = sum(map(self._is_finished, self._runs))
        mix_count = max(len({*self._runs, *self._plan.curve}), finished + self.search.tries_left())
        runs_done = sum(map(len, self._runs.values()))
        self._on_progress(SweepProgress(runs_done, mix_count * self._seed_count, self._reused))

    def outcome(self) -> Sweep:
        """Return the points, and the answer unless a mix that could beat it is still open."""
        plan = self._plan
        tried = [mix for mix, runs in self._runs.items() if runs]
        tried.sort(key=lambda mix: (sum(mix), [-count for count in mix]))
        is_settled = self.search.next_mix() is None
        found = Sweep(
            version=2 if len(plan.models) > 1 else 1,
            frame=plan.cell.scene.frame,
            camera=plan.varied.name,
            models=plan.models,
            prices=plan.prices or None,
            min_count=min([*plan.counts, *(each.count for each in plan.skipped)]),
            max_count=plan.counts[-1],
            objective_kind=plan.cell.setup.objective.kind,
            overlap=plan.overlap,
            target=plan.target,
            complete=is_settled and all(map(self._is_finished, self._runs)),
            points=tuple(map(self._point, tried)),
            skipped=plan.skipped,
        )
        if not is_settled or self.search.cheapest is None:
            return found
        point = self._point(self.search.cheapest)
        result = self._runs[self.search.cheapest][point.best.seed].result
        return found.model_copy(update={"fewest_cameras": point.total_cameras, "price": point.price, "result": result})

    def _is_finished(self, mix: Mix) -> bool:
        return len(self._runs[mix]) == self._seed_count

    def _jobs(self, mix: Mix) -> list[SearchJob]:
        neighbour = self._neighbour(mix)
        setups = seeded_setups(self._plan.cell_of(mix), self._seed_count)
        jobs = [SearchJob(setup, wants_share=True, neighbour=neighbour) for setup in setups]
        if len(jobs) > 1:
            jobs[-1] = replace(jobs[-1], neighbour=None)  # One begins afresh, in case the neighbour leads astray.
        return jobs

    def _neighbour(self, mix: Mix) -> Neighbour | None:
        """Return the best placement of the most similar finished mix. Of equally similar ones, the largest counts."""
        finished = [other for other in self._runs if self._is_finished(other)]
        if not finished or self._plan.cell.setup.solver.name == "manual":
            return None
        nearest = min(finished, key=lambda other: (difference(mix, other), -sum(other)))
        cameras = self._point(nearest).best.cameras
        other_names = self._plan.other_models.keys()
        return Neighbour(
            varied=tuple(camera for camera in cameras if camera.name not in other_names),
            others=tuple(camera for camera in cameras if camera.name in other_names),
        )

    def _point(self, mix: Mix) -> SweepPoint:
        plan = self._plan
        runs = self._runs[mix]
        records = tuple(_record(seed, runs[seed], plan.target) for seed in sorted(runs))
        best = min(records, key=lambda each: (not each.meets_target, runs[each.seed].cost, each.seed))
        prices = plan.prices
        return SweepPoint(
            count=sum(mix),
            total_cameras=len(best.cameras),
            models={model: count for model, count in zip(plan.models, mix, strict=True) if count},
            price=total_price([prices.get(camera.model, 0.0) for camera in best.cameras]) if prices else None,
            best=best,
            runs=records,
        )


def _is_whole(run: Run) -> bool:
    return not run.cancelled and run.covered_share is not None


def _record(seed: int, run: Run, target: SweepTarget | None) -> SweepRun:
    result = run.result
    share = run.covered_share
    assert share is not None
    return SweepRun(
        seed=seed,
        value=result.objective.value,
        covered_share=share,
        covered_m3=result.metrics.covered_m3,
        hull_m3=result.metrics.hull_m3,
        meets_target=target is not None and target.met_by(share, result.metrics.hull_m3, run.passed),
        cameras=result.cameras,
    )
