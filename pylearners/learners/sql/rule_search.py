"""Find one rule in the paper's two stages: what the positives share, and then refinement."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from ...bridge import Compound, Term, Var
from ...bridge.terms import arguments, indicator, substitute, variables
from ...clause import Clause
from ...database.queries import Scope
from ...regions import bound_number
from ...settings import Settings
from .counting import Counter, Counts, Tally
from .probes import Draft, Probe, Refiner, is_bound

_BRANCHES = 3
_MOST_SHARED = 12
_SAMPLED_VALUES_IN_WINDOW = 5


class Step(NamedTuple):
    """A draft with what it covers, and the bits that it took to pick it from the alternatives."""

    draft: Draft
    counts: Counts
    bits: float = 0.0

    @property
    def precision(self) -> float:
        return self.counts.p / (self.counts.p + self.counts.n)


# How good a rule is, given the examples that were left for it.
Merit = Callable[[Step, Counts], float]


def compression(step: Step, left: Counts) -> float:
    return step.counts.p - step.counts.n - (step.draft.length - 1)


def _entropy(p: float, n: float) -> float:
    return -sum(part * math.log2(part / (p + n)) for part in (p, n) if part > 0)


def bits_saved(step: Step, left: Counts) -> float:
    """What the rule tells of the examples' classes, less what it took to find. Above 0, it is
    unlikely to be chance."""
    p, n = step.counts
    if p * left.n < n * left.p:
        return -math.inf
    return _entropy(*left) - _entropy(p, n) - _entropy(left.p - p, left.n - n) - step.bits


def _cuts(tallies: Sequence[Tally], largest: bool) -> Iterator[tuple[float, float, Counts]]:
    """Each place for a lower (`largest`) or upper bound: the value inside, that outside, counts."""
    ordered = sorted(
        (t for t in tallies if t.largest == largest), key=lambda t: t.number or 0, reverse=largest
    )
    p = n = 0.0
    for inside, outside in itertools.pairwise(ordered):
        p, n = p + inside.counts.p, n + inside.counts.n
        if p:
            yield inside.number or 0.0, outside.number or 0.0, Counts(p, n)


def _day_between(inside: float, outside: float) -> int:
    first, second = (
        date(int(x) // 10000, int(x) // 100 % 100, int(x) % 100) for x in (inside, outside)
    )
    middle = first + (second - first) // 2 if first < second else first - (first - second) // 2
    return middle.year * 10000 + middle.month * 100 + middle.day


class RuleSearch:
    def __init__(
        self, counter: Counter, refiner: Refiner, settings: Settings, root: Step, merit: Merit
    ) -> None:
        self.counter, self.refiner, self.settings, self.root = counter, refiner, settings, root
        self.score: Callable[[Step], float] = lambda step: merit(step, root.counts)
        self.best: Step | None = None
        self.nearest = root

    def accepts(self, counts: Counts) -> bool:
        settings, (p, n) = self.settings, counts
        return (
            p >= max(settings.minpos, 1) - 1e-9
            and n <= settings.noise
            and p / (p + n) >= settings.minacc
        )

    def run(self) -> Step | None:
        """Depth first by information gain, stepping back to the next best where that fails."""
        pending = [self.root]
        seen: set[tuple[frozenset[Term], Counts]] = set()
        if not self.root.counts.n:
            return self.root
        for _ in range(self.settings.refinements):
            step = self._next(pending)
            if step is None or self._is_perfect:
                break
            children = self._children(step)
            if step is self.root:
                self._try_shared(children)
            fresh = [c for c in children if (frozenset(c.draft.goals), c.counts) not in seen]
            acceptable = max(
                (c for c in fresh if self.accepts(c.counts)), key=self.score, default=None
            )
            promising = sorted((c for c in fresh if c.counts.n), key=lambda c: -self._gain(step, c))
            distinct = list({c.counts: c for c in reversed(promising[: 4 * _BRANCHES])}.values())
            distinct.sort(key=lambda c: -self._gain(step, c))
            pending += [c for c in reversed(distinct[:_BRANCHES]) if self._gain(step, c) > 0]
            if acceptable and not self._is_perfect and self._could_win(acceptable):
                exact = self._exact(acceptable)
                self._consider(exact)
                pending += [exact] if exact.counts.n > acceptable.counts.n else []
            seen.update((frozenset(each.draft.goals), each.counts) for each in pending)
        return self.best and self._polished(self.best)

    @property
    def _is_perfect(self) -> bool:
        return self.best is not None and self.best.counts == (self.root.counts.p, 0)

    def _could_win(self, step: Step) -> bool:
        """Whether it would be the best if it covered no negative."""
        if step.counts.p < self.settings.minpos - 1e-9:
            return False
        pure = step._replace(counts=Counts(step.counts.p, 0))
        return self.best is None or self.score(pure) > self.score(self.best)

    def _next(self, pending: list[Step]) -> Step | None:
        while pending:
            step = pending.pop()
            if self._could_win(step) and (step := self._exact(step)).counts.n and step.counts.p:
                return step
        return None

    def _exact(self, step: Step) -> Step:
        is_estimate = max(self.counter.strides(self.root.counts)) > 1 and step is not self.root
        counts = self.counter.count(step.draft) if is_estimate else Counts(*map(round, step.counts))
        return step if counts == step.counts else step._replace(counts=counts)

    def _consider(self, step: Step) -> None:
        is_better = self.best is None or self.score(step) > self.score(self.best)
        is_enough = compression(step, self.root.counts) >= self.settings.minscore
        if is_better and is_enough and self.accepts(step.counts):
            self.best = step

    def _gain(self, parent: Step, child: Step) -> float:
        added = max(1, child.draft.length - parent.draft.length)
        return child.counts.p * math.log2(child.precision / parent.precision) * 0.99**added

    def _children(self, step: Step) -> list[Step]:
        """In an order that does not depend on the engine."""
        probes = self.refiner.probes(step.draft)
        results = self.counter.tallies(step.draft, step.counts, probes)
        bits = step.bits + math.log2(1 + sum(map(len, results)))
        children: list[Step] = []
        for probe, tallies in zip(probes, results, strict=True):
            if probe.number is not None:
                children += self._bounded(step, probe, tallies)
                continue
            for tally in sorted(tallies, key=lambda each: repr(each.constants)):
                values = dict(zip(probe.constants, tally.constants, strict=True))
                goals = (*probe.draft.goals[:-1], substitute(probe.draft.goals[-1], values))
                children.append(Step(replace(probe.draft, goals=goals), tally.counts))
        children = [
            each._replace(bits=bits)
            for each in children
            if each.counts.p and each.counts.n < step.counts.n - 1e-9
        ]
        self.nearest = max(
            [self.nearest, *children], key=lambda each: (each.counts.p + 1) / (sum(each.counts) + 2)
        )
        return children

    def _bounded(self, step: Step, probe: Probe, tallies: Sequence[Tally]) -> Iterator[Step]:
        """For each direction, the bound with the most gain, and the best acceptable one."""
        for largest in (False, True):
            cuts = list(_cuts(tallies, largest))
            telling = max(
                cuts, key=lambda cut: self._gain(step, Step(step.draft, cut[2])), default=None
            )
            for cut in dict.fromkeys(filter(None, (telling, self._best_cut(cuts)))):
                yield Step(self._with_bound(probe, largest, *cut[:2]), cut[2])

    def _best_cut(
        self, cuts: Sequence[tuple[float, float, Counts]]
    ) -> tuple[float, float, Counts] | None:
        return max(
            (cut for cut in cuts if self.accepts(cut[2])),
            key=lambda cut: self.score(self.root._replace(counts=cut[2])),
            default=None,
        )

    def _with_bound(self, probe: Probe, largest: bool, inside: float, outside: float) -> Draft:
        assert probe.number is not None
        dataset = self.counter.dataset
        scope = Scope.of_example(dataset.vocabulary, dataset.dialect, probe.draft.head)
        for goal in probe.draft.goals:
            scope.join(goal)
        is_date = scope.places[probe.number].fields[0].kind == "date"
        gap = (min(inside, outside), max(inside, outside))
        limit = _day_between(inside, outside) if is_date else bound_number(gap, inside)
        name = ">=" if largest else "=<"
        goals = [
            g
            for g in probe.draft.goals
            if (indicator(g)[0], arguments(g)[0]) != (name, probe.number)
        ]
        return replace(probe.draft, goals=(*goals, Compound(name, probe.number, limit)))

    def _try_shared(self, children: Sequence[Step]) -> None:
        """The first stage: all that every positive has and not every negative, taken together."""
        root = self.root.draft
        shared = [each for each in children if each.counts.p >= self.root.counts.p - 1e-9]
        shared = sorted(shared, key=lambda each: each.counts.n)[:_MOST_SHARED]
        if len(shared) < 2 or self.accepts(shared[0].counts):
            return
        known, goals = dict(root.known), list[Term]()
        for draft, _, _ in shared:
            apart: dict[Var, Term] = {}
            for variable in [each for each in draft.known if each not in root.known]:
                apart[variable] = fresh = Var(f"V{len(known)}")
                known[fresh] = draft.known[variable]
            goals += [substitute(goal, apart) for goal in draft.goals]
        together = Draft(root.head, known, tuple(goals))
        if self.accepts(counts := self.counter.count(together)):
            step = self._pruned(Step(together, counts))
            if step.draft.length <= self.settings.clauselength:
                self._consider(step._replace(bits=shared[0].bits * (step.draft.length - 1)))

    def _pruned(self, step: Step) -> Step:
        """Without the goals, from the last, that keep no negative out."""
        for place in reversed(range(len(step.draft.goals))):
            head, goals = step.draft.head, step.draft.goals
            own = set(variables(goals[place])).difference(variables((head, *goals[:place])))
            if own.isdisjoint(variables(goals[place + 1 :])):
                shorter = replace(step.draft, goals=goals[:place] + goals[place + 1 :])
                if (counts := self.counter.count(shorter)).n <= step.counts.n:
                    step = Step(shorter, counts, step.bits)
        return step

    def _polished(self, step: Step) -> Step:
        """Pruned, and with each bound fitted again: on all examples, and given all other goals."""
        step = self._pruned(step)
        for bound in [goal for goal in step.draft.goals if is_bound(goal)]:
            number, limit = arguments(bound)
            assert isinstance(number, Var)
            assert isinstance(limit, int | float)
            largest = indicator(bound)[0] == ">="
            rest = replace(step.draft, goals=tuple(g for g in step.draft.goals if g != bound))
            probe, counts = Probe(rest, number=number), self.counter.count(rest)
            (tallies,) = self.counter.tallies(rest, counts, [probe])
            if max(self.counter.strides(counts)) > 1:
                values = sorted(
                    {each.number or 0.0 for each in tallies}, key=lambda x: abs(x - limit)
                )
                below, above = (
                    [x for x in values if (x < limit) == side] for side in (True, False)
                )
                near = [
                    limit,
                    *below[:_SAMPLED_VALUES_IN_WINDOW],
                    *above[:_SAMPLED_VALUES_IN_WINDOW],
                ]
                (tallies,) = self.counter.tallies(rest, counts, [probe], (min(near), max(near)))
            if cut := self._best_cut(list(_cuts(tallies, largest))):
                draft = self._with_bound(probe, largest, *cut[:2])
                refitted = Step(draft, self.counter.count(draft), step.bits)
                if self.accepts(refitted.counts) and self.score(refitted) >= self.score(step):
                    step = refitted
        return step


def clause_of(draft: Draft) -> Clause:
    """With each bound right after the goal that gives its number."""

    def place(goal: Term) -> tuple[int, str]:
        if not is_bound(goal):
            return draft.goals.index(goal), ""
        number = arguments(goal)[0]
        giver = next(
            (n for n, g in enumerate(draft.goals) if not is_bound(g) and number in variables(g)), -1
        )
        return giver, "lower" if indicator(goal)[0] == ">=" else "upper"

    return Clause(draft.head, tuple(sorted(draft.goals, key=place)))
