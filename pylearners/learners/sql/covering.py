"""The covering loop, on counts alone."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...clock import Clock, StoppedError
from ...database.dataset import Dataset
from ...errors import counted
from ...settings import Settings
from ...theory import Rule
from .counting import Counter, Counts
from .probes import Draft, Refiner
from .rule_search import Merit, RuleSearch, Step, bits_saved, clause_of, compression

_NEARLY_ALL = 0.95
_PATIENCE = 5  # rules in a row that chance could explain, before the search gives up


class Goal(NamedTuple):
    """One head to learn rules for, and the SQL condition for its positives."""

    draft: Draft
    is_positive: str


class _Kept(NamedTuple):
    rule: Rule
    draft: Draft
    condition: str


@dataclass
class SqlCovering:
    """`rules` always holds the theory so far, and `covered` what it covers of the last goal."""

    dataset: Dataset
    refiner: Refiner
    settings: Settings
    clock: Clock
    progress: Callable[[int, int], None]
    rules: list[Rule] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    totals: Counts = field(default_factory=lambda: Counts(0, 0))
    covered: Counts = field(default_factory=lambda: Counts(0, 0))

    def learn(self, goals: Sequence[Goal]) -> None:
        with suppress(StoppedError):
            for goal in goals:
                self._cover(goal)

    def _counter(self, goal: Goal, done: Sequence[_Kept] = ()) -> Counter:
        conditions = [each.condition for each in done]
        return Counter(
            self.dataset, goal.is_positive, self.clock, self.settings.sample_rows, conditions
        )

    def _publish(self, goal: Goal, kept: Sequence[_Kept], earlier: Sequence[Rule]) -> None:
        self.covered = self._counter(goal).count_any([each.condition for each in kept])
        self.rules = [*earlier, *(each.rule for each in kept)]
        self.progress(int(self.covered.p), int(self.totals.p))

    def _cover(self, goal: Goal) -> None:
        earlier = list(self.rules)
        self.totals, self.covered = self._counter(goal).count(goal.draft), Counts(0, 0)
        kept, nearest = self._rules_for(goal, earlier, self.settings, compression)
        if (
            self.covered.p < _NEARLY_ALL * self.totals.p
            and self.settings.tolerant
            and not self.settings.noise
        ):
            self.notes.append(
                "no exact rules cover the positives, so these are allowed errors, and "
                "kept only where "
                "chance does not explain them; set noise=0 to forbid errors"
            )
            lenient = replace(
                self.settings, noise=math.inf, minacc=max(self.settings.minacc, 0.501)
            )
            kept, nearest = self._rules_for(goal, earlier, lenient, bits_saved)
        self.notes += [] if kept or not self.totals.p else [self._why_none(nearest)]
        self._publish(goal, self._without_redundant(goal, kept), earlier)

    def _rules_for(
        self, goal: Goal, earlier: Sequence[Rule], settings: Settings, merit: Merit
    ) -> tuple[list[_Kept], Step]:
        """The rules, and the nearest clause of the last search."""
        kept: list[_Kept] = []
        left, doubtful = self.totals, 0
        nearest = Step(goal.draft, left)
        while left.p and not (settings.tolerant and doubtful >= _PATIENCE):
            root = Step(goal.draft, left)
            search = RuleSearch(self._counter(goal, kept), self.refiner, settings, root, merit)
            step, nearest = search.run(), search.nearest
            if step is None:
                break
            doubtful = doubtful + 1 if bits_saved(step, left) <= 0 else 0
            if doubtful and kept and merit is bits_saved:
                break
            clause, whole = clause_of(step.draft), self._counter(goal).count(step.draft)
            rule = Rule(clause, int(whole.p), int(whole.n))
            kept.append(_Kept(rule, step.draft, self.dataset.condition(clause)))
            self._publish(goal, kept, earlier)
            left = Counts(self.totals.p - self.covered.p, self.totals.n)
        return kept, nearest

    def _without_redundant(self, goal: Goal, kept: list[_Kept]) -> list[_Kept]:
        for each in kept[:-1]:
            others = [other for other in kept if other is not each]
            if not self._counter(goal, others).count(each.draft).p:
                kept = others
        return kept

    def _why_none(self, nearest: Step) -> str:
        settings, (p, n) = self.settings, map(round, nearest.counts)
        return (
            f"no rule was found within noise={settings.noise}, minpos={settings.minpos}, "
            f"clauselength={settings.clauselength} and refinements={settings.refinements}. The "
            f"nearest clause is\n    {clause_of(nearest.draft)}\n"
            f"It covers {counted(p, 'positive')} and {counted(n, 'negative')}"
        )
