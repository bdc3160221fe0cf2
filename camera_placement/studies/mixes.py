"""Which mix of camera models a sweep tries next. Nothing here renders.

The search rests on one assumption: taking a camera away never helps. So a mix that misses the target rules out all that
it contains, and one that meets the target rules out all that cost more. The mixes that are left are *open*.
"""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement

Mix = tuple[int, ...]  # how many cameras there are of each model

_PRICE_DECIMALS = 6  # So that three at 0.1 cost the same as one at 0.3.


def mixes_of(count: int, model_count: int) -> list[Mix]:
    """Return every way to share `count` cameras among so many models."""
    picks = combinations_with_replacement(range(model_count), count)
    return [tuple(picked.count(model) for model in range(model_count)) for picked in picks]


def is_of_one_model(mix: Mix) -> bool:
    """Return whether no two cameras of a mix differ."""
    return max(mix) == sum(mix)


def total_price(prices: Sequence[float]) -> float:
    """Return the sum of some prices, without the noise of binary fractions."""
    return round(math.fsum(prices), _PRICE_DECIMALS)


def difference(first: Mix, second: Mix) -> int:
    """Return how many cameras must be added or taken away to turn one mix into the other."""
    return sum(abs(one - other) for one, other in zip(first, second, strict=True))


class MixSearch:
    """Finds the cheapest mix that meets a target, and tries few of the others.

    Of mixes that cost the same, the one with fewer cameras wins. So where all prices are 0, it finds the fewest.

    Args:
        mixes: The mixes that may be chosen.
        prices: The price of one camera of each model.

    Attributes:
        cheapest: The cheapest mix that has met the target, or None. It is the answer once no mix is open.
    """

    def __init__(self, mixes: Sequence[Mix], prices: Sequence[float]) -> None:
        def expense(mix: Mix) -> tuple[float, int]:
            return total_price([count * price for count, price in zip(mix, prices, strict=True)]), sum(mix)

        self._ranks = {mix: rank for rank, mix in enumerate(sorted(mixes, key=expense))}
        self._open = list(self._ranks)  # from the cheapest up
        self.cheapest: Mix | None = None

    def next_mix(self) -> Mix | None:
        """Return the mix to try next, or None if the search is over.

        Each model is first tried alone, by bisection. That soon gives a price to beat. Of the mixes below that price,
        only those need be tried to which no camera can be added.
        """
        of_one_model = [mix for mix in self._open if is_of_one_model(mix)]
        if of_one_model:
            return of_one_model[(len(of_one_model) - 1) // 2]
        return next(iter(self._fullest()), None)

    def note(self, mix: Mix, *, meets_target: bool) -> None:
        """Take in the outcome of a mix, which need not be the one that `next_mix` gave."""
        if not meets_target:
            self._open = [other for other in self._open if not _contains(mix, other)]
        elif self.cheapest is None or self._ranks[mix] < self._ranks[self.cheapest]:
            self.cheapest = mix
            self._open = [other for other in self._open if self._ranks[other] < self._ranks[mix]]

    def tries_left(self) -> int:
        """Return a rough guess of how many more mixes will be tried. It is 0 only if the search is over."""
        halvings = sum(map(is_of_one_model, self._open)).bit_length()
        return halvings + sum(not is_of_one_model(mix) for mix in self._fullest())

    def _fullest(self) -> list[Mix]:
        """Return the open mixes that are no longer open with one more camera, from the cheapest up."""
        still_open = set(self._open)
        return [mix for mix in self._open if still_open.isdisjoint(_with_one_more(mix))]


def _contains(larger: Mix, smaller: Mix) -> bool:
    return all(more >= fewer for more, fewer in zip(larger, smaller, strict=True))


def _with_one_more(mix: Mix) -> list[Mix]:
    return [(*mix[:model], count + 1, *mix[model + 1 :]) for model, count in enumerate(mix)]
