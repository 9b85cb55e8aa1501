"""Count what a program does on labelled rows, from which of its rules cover each."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from .decision import class_of
from .evaluation import Evaluation, ranked_pairs
from .program import Program

_PROBABILITY_DIGITS = 4  # for ranking, so that what is kept does not grow with the rows

# A label, the places among the target's rules of those that fire, and how many rows are so.
Group = tuple[Any, Sequence[int], int]


class Tally:
    """A binary label is true for a positive. A number counts as a positive for every rule."""

    def __init__(self, program: Program) -> None:
        self._program, self._rules = program, program.target_rules
        # For each label, the rows of each rule; and after those, the rows of none.
        self._covered: dict[Any, Counter[int]] = defaultdict(Counter)
        self._answers = Counter[tuple[Any, Any]]()
        self._ranks = [Counter[tuple[bool, float]]() for _ in program.decision.classes]
        self._errors = Evaluation()

    def add(self, groups: Iterable[Group]) -> None:
        decision = self._program.decision
        for label, places, count in groups:
            fired = list(map(self._rules.__getitem__, places))
            covered = self._covered[True if decision.is_numeric else label]
            places = places or [len(self._rules)]
            covered.update(places if count == 1 else dict.fromkeys(places, count))
            self._answers[label, decision.answer(fired)] += count
            if decision.is_scored and decision.classes:
                shares = zip(
                    self._ranks, decision.classes, decision.probabilities(fired), strict=True
                )
                for ranks, own, share in shares:
                    ranks[own == label, round(share, _PROBABILITY_DIGITS)] += count
        if decision.is_numeric:
            self._errors += decision.evaluation(self._answers)
            self._answers.clear()

    @property
    def evaluation(self) -> Evaluation:
        decision = self._program.decision
        evaluation = self._errors + decision.evaluation(self._answers)
        if not (decision.is_scored and decision.classes):
            return evaluation
        right, every = map(sum, zip(*map(ranked_pairs, self._ranks), strict=True))
        return replace(evaluation, _ranking=(right, every))

    @property
    def counted(self) -> Program:
        """The program with each rule's counts."""
        classes = self._program.decision.classes
        wanted = [class_of(rule) if classes else True for rule in self._rules]
        totals = sum(self._covered.values(), Counter[int]())
        *counts, otherwise = [
            (right := self._covered[own][place], totals[place] - right)
            for place, own in enumerate([*wanted, classes[0] if classes else True])
        ]
        return self._program.with_counts(counts, otherwise)
