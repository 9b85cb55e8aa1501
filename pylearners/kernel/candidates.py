"""The refinements of one clause, proved together."""

from __future__ import annotations

from .cache import Cache
from .containers import Ints
from .scoring import Scorer

_FIRST_ROUND = 128  # examples
_GROWTH = 4
_ALL = 1 << 40


class Candidates:
    """Each has a slot with the examples that it may cover, which proofs narrow down. Positives are
    proved first, and in growing rounds, so that a candidate is given up as soon as it is hopeless:
    with fewer positives than `needed`; or if it `is_last`, with too many negatives to beat `best`.
    """

    def __init__(self, cache: Cache, scorer: Scorer) -> None:
        self._cache, self._scorer = cache, scorer
        self._sets = self._cache.sets
        self.slots, self._components, self._hopeless = Ints(), Ints(), Ints()
        self._window = self._sets.keep()
        self.begin(0, 0, False, 0.0)

    def begin(self, needed: int, length: int, is_last: bool, best: float) -> None:
        self._needed, self._length, self._is_last, self._best = needed, length, is_last, best
        self._components.cut(0)
        self._hopeless.cut(0)
        self._is_open = False

    def add(self, a: int, b: int, component: int) -> int:
        """One that covers what two slots and a component (if it is not -1) all cover. Returns its
        place, or -1 if it is hopeless already."""
        place = self._components.size()
        if place == self.slots.size():
            self.slots.push(self._sets.keep())
        slot = self.slots.get(place)
        self._sets.intersect(slot, a, b)
        if component >= 0:
            if not self._has_hope(slot, component):
                return -1
            if self._sets.has_outside(slot, slot, self._cache.tried.get(component)):
                self._is_open = True
            else:
                component = -1
        self._components.push(component)
        self._hopeless.push(0)
        return place

    def is_hopeless(self, place: int) -> bool:
        return self._hopeless.get(place) == 1

    def _has_hope(self, slot: int, component: int) -> bool:
        scorer = self._scorer
        self._cache.narrow(slot, component)
        p = scorer.positives(slot, slot)
        if p < self._needed:
            return False
        if not self._is_last:
            return True
        n = scorer.negatives(slot, self._cache.covered.get(component))
        return n <= scorer.noise and scorer.score(p, n, self._length) > self._best

    def prove(self, parent: int) -> None:
        """Afterwards, the slot of each that is not hopeless has just what it covers."""
        if self._is_open:
            scorer = self._scorer
            spare = scorer.positives(parent, parent) - self._needed
            self._prove_among(parent, scorer.positive_set, _FIRST_ROUND + 2 * spare)
            self._prove_among(parent, scorer.negative_set, _FIRST_ROUND if self._is_last else _ALL)

    def _prove_among(self, parent: int, side: int, count: int) -> None:
        total, is_all = self._sets.count(parent, parent, side), False
        while not is_all:
            count = total if 2 * count > total else count
            is_all = self._sets.first_members(self._window, parent, side, count)
            count *= _GROWTH
            for place in range(self._components.size()):
                if self._components.get(place) >= 0:
                    slot = self.slots.get(place)
                    self._cache.request(self._components.get(place), slot, self._window)
            if self._cache.flush(True):
                self._review()

    def _review(self) -> None:
        for place in range(self._components.size()):
            component = self._components.get(place)
            if component >= 0 and not self._has_hope(self.slots.get(place), component):
                self._hopeless.set(place, 1)
                self._components.set(place, -1)

    def free(self) -> None:
        self._sets.free(self._window)
        for place in range(self.slots.size()):
            self._sets.free(self.slots.get(place))
