"""The best bounds on one number, found in one sweep over the sorted values of all examples."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..regions import Gap
from .points import Flags, Floats, Indices
from .scores import Objective

# The weights that each of some bounds covers, and a function that gives the bounds at a place.
_Candidates = tuple[Floats, Floats, Callable[[int], "Bounds"]]


class Bounds(NamedTuple):
    """Values above the gap `low` and below the gap `high`, and the weight that they cover."""

    low: Gap | None
    high: Gap | None
    p: float
    n: float

    def admit(self, values: Floats) -> Flags:
        low = self.low[1] if self.low else -math.inf
        high = self.high[0] if self.high else math.inf
        return (values >= low) & (values <= high)


class Column:
    """Values in ascending order, each with its example. An example may have several."""

    def __init__(self, values: Floats, owners: Indices) -> None:
        present = np.flatnonzero(~np.isnan(values))
        order = present[np.argsort(values[present], kind="stable")]
        self.values, self.owners = values[order], owners[order]
        by_owner = np.argsort(self.owners, kind="stable")
        repeats = self.owners[by_owner[1:]] == self.owners[by_owner[:-1]]
        # The row with the next smaller value of the same example, or -1.
        self.previous = np.full(len(order), -1)
        self.previous[by_owner[1:][repeats]] = by_owner[:-1][repeats]
        self.is_largest = np.ones(len(order), np.bool_)
        self.is_largest[by_owner[:-1][repeats]] = False


class Sweep:
    """Bounds on a column, given each example's weight as a positive and as a negative."""

    def __init__(self, column: Column, positive: Floats, negative: Floats) -> None:
        self.column = column
        self.p, self.n = positive[column.owners], negative[column.owners]
        self.active = (self.p + self.n) > 0
        self.total_p, self.total_n = float(positive.sum()), float(negative.sum())

    def best(self, objective: Objective, length: int) -> tuple[Bounds | None, Bounds | None]:
        """The acceptable bounds with the best score, and those with the most information gain,
        which further literals may make acceptable. On a tie, one bound beats two."""
        return self._best_of(self._candidates(objective), objective, length)

    def _best_of(
        self, candidates: Iterable[_Candidates], objective: Objective, length: int
    ) -> tuple[Bounds | None, Bounds | None]:
        best: list[Bounds | None] = [None, None]
        merits = [-math.inf, 0.0]
        prior = self.total_p / (self.total_p + self.total_n)
        for p, n, bounds_at in candidates:
            with np.errstate(all="ignore"):
                precision = p / (p + n)
                enough = p >= objective.minpos
                acceptable = enough & (n <= objective.noise) & (precision >= objective.minacc)
                scores = np.where(acceptable, objective.score(p, n, length), -math.inf)
                gains = np.where(enough, p * np.log(precision / prior), 0.0)
            for kind, merit in enumerate((scores, gains)):
                place = int(merit.argmax())
                if merit[place] > merits[kind]:
                    merits[kind], best[kind] = merit[place], bounds_at(place)
        return best[0], best[1]

    def best_upper(self, objective: Objective) -> Bounds | None:
        """The acceptable upper bound with the best score."""
        rows = np.flatnonzero(self.active & (self.column.previous < 0))
        candidates = self._one_sided(rows, upper=True)
        return self._best_of([candidates] if candidates else [], objective, 0)[0]

    def _candidates(self, objective: Objective) -> Iterator[_Candidates]:
        # An example passes an upper bound with its smallest value, a lower one with its largest.
        for upper, decisive in ((True, self.column.previous < 0), (False, self.column.is_largest)):
            rows = np.flatnonzero(self.active & decisive)
            if candidates := self._one_sided(rows if upper else rows[::-1], upper):
                yield candidates
        rows = np.flatnonzero(self.active)
        if len(rows) > 2 and self.total_n:
            penalties = {self.total_p * len(rows) + 1, self.total_p / self.total_n}
            for penalty in sorted(penalties | ({1.0} if objective.noise else set())):
                if interval := self._interval(rows, penalty):
                    yield np.array([interval.p]), np.array([interval.n]), [interval].__getitem__

    def _one_sided(self, rows: Indices, upper: bool) -> _Candidates | None:
        values = self.column.values[rows]
        cuts = np.flatnonzero(values[1:] != values[:-1])
        if not len(cuts):
            return None
        p, n = np.cumsum(self.p[rows])[cuts], np.cumsum(self.n[rows])[cuts]

        def bounds_at(place: int) -> Bounds:
            inside, outside = (float(each) for each in values[cuts[place] : cuts[place] + 2])
            if upper:
                return Bounds(None, (inside, outside), p[place], n[place])
            return Bounds((outside, inside), None, p[place], n[place])

        return p, n, bounds_at

    def _interval(self, rows: Indices, penalty: float) -> Bounds | None:
        """The run of values with the largest sum, where a negative costs `penalty`."""
        values, previous = self.column.values[rows], self.column.previous[rows]
        # A positive counts once in each stretch that is free of negatives.
        stretch = np.cumsum(self.n > 0)
        repeated = (previous >= 0) & (stretch[previous] == stretch[rows])
        worth = np.where(repeated, 0.0, self.p[rows]) - penalty * self.n[rows]
        starts = np.concatenate(([0], np.flatnonzero(values[1:] != values[:-1]) + 1, [len(rows)]))
        sums = np.concatenate(([0.0], np.cumsum(worth)))[starts]
        end = int((sums - np.minimum.accumulate(sums)).argmax())
        first, last = starts[int(sums[: end + 1].argmin())], starts[end]
        if not 0 < first < last < len(rows):
            return None
        distinct = rows[first:last][previous[first:last] < rows[first]]
        low, high = ((float(values[at - 1]), float(values[at])) for at in (first, last))
        return Bounds(low, high, self.p[distinct].sum(), self.n[distinct].sum())
