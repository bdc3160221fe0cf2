"""What a sweep over the number of cameras returns. These classes mirror `sweep.json`, key for key."""

from typing import Literal

from pydantic import Field

from camera_placement.model.figures import COVERED_SHARE, HIDING_DISTANCE, HULL
from camera_placement.model.nearest_hiding import nearest_hiding
from camera_placement.model.record import Record
from camera_placement.model.result import PlacedCamera, Result


def price_text(price: float) -> str:
    """Return a price as people read it: 1200 or 349.90."""
    if round(price, 2) != price:
        return f"{price:.15g}"
    return f"{price:.2f}".removesuffix(".00")


class SweepTarget(Record):
    """What a placement must reach. It must meet every limit that is not None.

    Attributes:
        min_covered_share: The least `Analysis.covered_share`, from 0 to 1.
        max_hull_m3: The largest `Metrics.hull_m3`.
        requirements: Whether it must also pass the cell's requirements.
    """

    min_covered_share: float | None = None
    max_hull_m3: float | None = None
    requirements: bool = False

    def met_by(self, covered_share: float, hull_m3: float, passed: bool = False) -> bool:
        """Return whether a placement with these figures, and this verdict, is good enough."""
        limited = ((COVERED_SHARE, covered_share, self.min_covered_share), (HULL, hull_m3, self.max_hull_m3))
        within_limits = all(limit is None or figure.excess(value, limit) <= 0 for figure, value, limit in limited)
        return within_limits and (passed or not self.requirements)

    def __str__(self) -> str:
        limits = ["a pass of the requirements"] if self.requirements else []
        if self.min_covered_share:
            limits.append(f"{COVERED_SHARE.limit_text(self.min_covered_share)} covered")
        if self.max_hull_m3:
            limits.append(f"a hull of {HULL.limit_text(self.max_hull_m3)}")
        return " and ".join(limits)


class SweepRun(Record):
    """The placement that one seed found.

    Attributes:
        seed: The solver's seed.
        value: The objective's value.
        covered_share: The share of the weighted free space that is covered, from 0 to 1.
        covered_m3: The covered volume.
        hull_m3: The mean volume of the visual hull.
        meets_target: Whether the placement meets the target. It is false if there is no target.
        cameras: The placement.
    """

    seed: int
    value: float
    covered_share: float
    covered_m3: float
    hull_m3: float
    meets_target: bool
    cameras: tuple[PlacedCamera, ...]


class SweepPoint(Record):
    """All runs with one number and mix of cameras: one point of the curve.

    Attributes:
        count: The number of cameras in the entry that is varied.
        total_cameras: That number plus the cameras of all other entries.
        models: How many of the varied cameras are of each model. Models without a camera are left out.
        price: The price of all cameras that have one, in all entries. It is None in a sweep without prices.
        best: The run with the best value among those that meet the target, or among all if none does.
        runs: Every finished run, by rising seed.
    """

    count: int
    total_cameras: int
    models: dict[str, int] = Field(default_factory=dict)
    price: float | None = None
    best: SweepRun
    runs: tuple[SweepRun, ...]

    @property
    def mix(self) -> str:
        """The varied cameras in words, such as "2 x wide + 1 x narrow"."""
        return " + ".join(f"{count} x {model}" for model, count in self.models.items()) or "none"


class SkippedCount(Record):
    """A count that the cell does not allow."""

    count: int
    reason: str


class Sweep(Record):
    """How good a placement gets with each number of cameras, and the fewest or cheapest that meet the target.

    Attributes:
        version: The version of the file format. It is 2 with several `models`, as points can then share a count.
        frame: The URDF's root link, in which all poses are given.
        camera: The entry of the cell file's `cameras` whose count is varied.
        models: The models that its cameras could be.
        prices: The price of one camera of each model in use, or None if the varied cameras have no price.
        min_count: The lowest count that was asked for.
        max_count: The highest count that was asked for and has room.
        objective_kind: The objective that each run optimised.
        overlap: How many cameras must see a voxel.
        target: What a placement must reach, or None if only the curve was asked for.
        complete: Whether every run was done. It is false after an interrupt.
        fewest_cameras: The number of cameras in the answer, counting all entries. With prices, the answer is the
            cheapest mix, and a dearer one may have fewer. It is None if nothing meets the target, or if a run is
            missing that could give a better answer.
        price: The price of the answer, or None.
        points: The counts and mixes that were tried, by rising count.
        skipped: The counts that the cell does not allow, each with its reason.
        result: The result of the chosen placement, or None if there is no answer.
    """

    version: Literal[1, 2] = 1
    frame: str
    camera: str
    models: tuple[str, ...] = ()
    prices: dict[str, float] | None = None
    min_count: int | None = None
    max_count: int | None = None
    objective_kind: str
    overlap: int
    target: SweepTarget | None = None
    complete: bool
    fewest_cameras: int | None = None
    price: float | None = None
    points: tuple[SweepPoint, ...]
    skipped: tuple[SkippedCount, ...] = ()
    result: Result | None = None

    @property
    def chosen(self) -> SweepPoint | None:
        """The point that is the answer, or None if there is none."""
        on_target = (point for point in self.points if point.best.meets_target)
        answer = (self.fewest_cameras, self.price)
        return next((point for point in on_target if (point.total_cameras, point.price) == answer), None)

    @property
    def verdict(self) -> str:
        """The answer in a sentence, or the reason why there is none."""
        goal = f"{self.target} at overlap {self.overlap}"
        if point := self.chosen:
            answer = self._fewest(point, goal) if point.price is None else self._cheapest(point, point.price, goal)
            if self._fewer_might_do(point):
                answer += "; fewer were not tried"
            return answer + self._caveat()
        if not self.complete:
            return "The sweep was interrupted before it had an answer"
        if self.target is None:
            return "No target was given, so no placement is chosen"
        return f"No placement found with up to {self.points[-1].total_cameras} camera(s) has {goal}"

    def _fewest(self, point: SweepPoint, goal: str) -> str:
        answer = f"Fewest cameras found for {goal}: {point.total_cameras}"
        if point.count < point.total_cameras:
            answer += f" ({point.count} of '{self.camera}')"
        return answer

    def _cheapest(self, point: SweepPoint, price: float, goal: str) -> str:
        prices = self.prices or {}
        answer = f"Cheapest cameras found for {goal}: {point.mix}"
        if point.count < point.total_cameras:
            answer += f" as '{self.camera}', and {point.total_cameras - point.count} other camera(s)"
        answer += f", at a price of {price_text(price)}"
        unpriced = sum(camera.model not in prices for camera in point.best.cameras)
        if unpriced:
            answer += f" without {unpriced} that have no price"

        too_many = (self.max_count or 0) + 1
        has_room = all(each.count != too_many for each in self.skipped)
        least_with_more = too_many * min(prices[model] for model in self.models)
        if has_room and least_with_more < sum(count * prices[model] for model, count in point.models.items()):
            answer += f"; {too_many} or more of '{self.camera}' could be cheaper, and were not tried"
        return answer

    def _caveat(self) -> str:
        """Return what must be said of the chosen placement's hiding places."""
        if self.result is None or self.result.analysis is None:
            return "; it was not checked for hiding places"
        if nearest := nearest_hiding(self.result.analysis, self.result.verdict):
            return f"; {nearest.sentence}" if nearest.proved and nearest.is_far_enough else f"; but {nearest.sentence}"

        separation = self.result.analysis.separation
        if separation is None or not separation.hiding_places:
            return ""
        caveat = f"; but a person can hide in {len(separation.hiding_places)} place(s)"
        distance_m = separation.hiding_places[0].distance_m
        if distance_m is None:
            return caveat
        if distance_m >= separation.horizon_m:
            return f"{caveat}, more than {separation.horizon_m:g} m from the robot"
        return f"{caveat}, as near as {HIDING_DISTANCE.text(distance_m)} to the robot"

    def _fewer_might_do(self, point: SweepPoint) -> bool:
        """Return whether the sweep began at this point, although fewer cameras could reach the overlap."""
        lowest = self.min_count
        if lowest is None:  # The first release did not note it, and tried every count.
            lowest = min([each.count for each in self.points] + [each.count for each in self.skipped])
        return point.count == lowest and point.count > 0 and point.total_cameras > self.overlap
