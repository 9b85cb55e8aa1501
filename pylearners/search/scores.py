"""Clause scores with Aleph's meanings, and the limits within which a clause is acceptable."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from ..settings import Settings

# From positives covered, negatives covered and literals. It may not fall with more positives,
# nor rise with more negatives or literals: the search's bounds rest on that. The counts are
# numbers, or arrays of them.
Score = Callable[[Any, Any, int], Any]
_SETS_TO_REMEMBER = 4096  # a search weighs the same few sets of examples over and over


def _log(value: Any) -> Any:
    if isinstance(value, float):
        return math.log(value)
    import numpy

    return numpy.log(value)


def score_function(settings: Settings, positives: int, negatives: int) -> Score:
    prior = positives / (positives + negatives)

    def m_estimate(p: Any, n: Any, m: float | None) -> Any:
        weight = (p + n) ** 0.5 if m is None else m
        return (p + weight * prior) / (p + n + weight)

    functions: dict[str, Score] = {
        "coverage": lambda p, n, length: p - n,
        "compression": lambda p, n, length: p - n - length + 1,
        "accuracy": lambda p, n, length: p / (p + n),
        "laplace": lambda p, n, length: (p + 1) / (p + n + 2),
        "mestimate": lambda p, n, length: m_estimate(p, n, settings.m),
        "auto_m": lambda p, n, length: m_estimate(p, n, None),
        # The negatives are random examples here, so n measures how general the clause is.
        "posonly": lambda p, n, length: (
            _log(p * (negatives + 2) / (n + 1) + 1e-300) - length / (p + 1e-300)
        ),
        "wracc": lambda p, n, length: (p - prior * (p + n)) / (positives + negatives),
    }
    return functions[settings.evalfn]


@dataclass(frozen=True)
class Objective:
    """What a search maximises. A clause must score above `floor`."""

    score: Score
    floor: float = -math.inf
    minpos: int = 1
    noise: float = math.inf
    minacc: float = 0.0
    # Each weight with the set of examples that it is added to. With none, all weigh 1.
    weights: tuple[tuple[int, int], ...] = ()

    @cached_property
    def count(self) -> Callable[[int], int]:
        """Gives the weight of a set of examples."""
        if not self.weights:
            return int.bit_count
        weights = self.weights

        @lru_cache(_SETS_TO_REMEMBER)
        def weigh(bits: int) -> int:
            return sum([weight * (bits & having).bit_count() for weight, having in weights])

        return weigh

    @classmethod
    def of(
        cls, settings: Settings, positives: int, negatives: int, *, recursion: bool
    ) -> Objective:
        score = score_function(settings, positives.bit_count(), negatives.bit_count())
        minpos = max(settings.minpos, 1)
        # A clause must beat the seed as a fact. A base case need only equal it, since recursion
        # builds on it. Nothing beats a fact's accuracy, so there it must cover more instead.
        floor = score(1, 0, 2)
        if settings.evalfn == "accuracy" or not negatives:
            floor, minpos = -math.inf, max(minpos, 1 if recursion else 2)
        elif recursion:
            floor = math.nextafter(floor, -math.inf)
        floor = max(floor, math.nextafter(settings.minscore, -math.inf))
        if settings.evalfn == "posonly":
            return cls(score, floor, minpos)
        return cls(score, floor, minpos, settings.noise, settings.minacc)

    def accepts(self, p: int, n: int) -> bool:
        return p >= self.minpos and n <= self.noise and p / (p + n) >= self.minacc

    def positives_needed(self, to_beat: float, length: int, available: int) -> int:
        """The fewest positives with which a clause can score above `to_beat`."""
        counts = range(self.minpos, available + 1)
        return self.minpos + bisect_left(
            counts, True, key=lambda p: self.score(p, 0, length) > to_beat
        )

    def negatives_allowed(self, to_beat: float, length: int, p: int, available: int) -> int:
        """The most negatives with which a clause is acceptable and scores above `to_beat`."""
        counts = range(int(min(available, self.noise)) + 1)
        return (
            bisect_left(
                counts,
                True,
                key=lambda n: not self.accepts(p, n) or self.score(p, n, length) <= to_beat,
            )
            - 1
        )
