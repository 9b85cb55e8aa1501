"""The covering loop: find a rule for an uncovered positive, set aside what it covers, repeat.

The loop runs in the caller, so the theory so far survives whatever happens to a worker.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from ..clause import Clause
from ..clock import StoppedError
from ..regions import CLPQ
from ..theory import Rule
from .bitsets import lowest, members
from .calls import call
from .prover import Context, Found, base_cases_first
from .run import FINISHED, Learned, Run
from .selection import shortest_description, smallest_cover, without_redundant
from .session import Session


class Searched(NamedTuple):
    """The outcome for one seed: the best clause, and the limits that cut the search short."""

    found: Found | None
    limits_met: frozenset[str] = frozenset()
    others: Sequence[Found] = ()  # good rules beside the best


# Takes the number of the seed example. It runs in the caller, and hands its work to workers.
FindRule = Callable[[Context, int], Searched]


class Start(NamedTuple):
    allows_recursion: bool
    covered: int


def _start(session: Session, examples: int) -> Start:
    return Start(session.allows_recursion, session.theory_cover((), examples))


@dataclass
class Covering:
    run: Run
    find_rule: FindRule
    # Ranks the seeds, where they are not to be taken in their own order.
    seed_rank: Callable[[int], float] | None = None

    def __post_init__(self) -> None:
        self.rules: list[Found] = []
        self.seen: list[Found] = []
        self.limits_met: set[str] = set()
        self.given = self.covered = 0  # `given` is what the background proves alone
        self.proved: int | None = None
        self.failed = 0  # seeds that gave no rule
        self.recursion = False

    def learn(self) -> Learned:
        run = self.run
        with suppress(StoppedError):
            self.recursion, self.given = run.workers.call(_start, run.positives | run.negatives)
            self.covered = self.given
            while self._remaining and not run.clock.stopped:
                self._step()
                total = run.positives.bit_count()
                run.progress(total - self._remaining.bit_count(), total)
        return self._finish()

    @property
    def _remaining(self) -> int:
        return self.run.positives & ~self.covered & ~self.failed

    def _context(self, failed: int = 0) -> Context:
        run = self.run
        if not self.recursion:
            return Context(run.positives, run.negatives, self._remaining & ~failed)
        # Recursion may yet cover a seed that failed, so it still counts.
        theory = tuple(found.clause for found in self._ordered())
        wanted = run.positives & ~self.covered
        return Context(run.positives, run.negatives, wanted, theory, self.covered)

    def _next_seeds(self, count: int) -> list[int]:
        if self.seed_rank is not None:
            return sorted(members(self._remaining), key=self.seed_rank)[:count]
        if self.recursion:  # small examples are the likely base cases
            encoded = self.run.problem._examples.encoded
            return sorted(members(self._remaining), key=lambda n: encoded[n].count(","))[:count]
        seeds: list[int] = []
        remaining = self._remaining
        while remaining and len(seeds) < count:
            seeds.append(lowest(remaining))
            remaining &= remaining - 1
        return seeds

    def _step(self) -> None:
        if self.run.settings.samplesize:
            self._best_of_sample()
        else:
            self._first_that_generalises()

    def _search(self, tasks: Sequence[tuple[Context, int]]) -> list[Searched]:
        return self.run.workers.side_by_side(lambda task: self.find_rule(*task), tasks)

    def _first_that_generalises(self) -> None:
        """Idle workers try later seeds as if the earlier ones had failed. Their results count
        only if that came true, so the theory does not depend on the number of workers."""
        seeds = self._next_seeds(self.run.width)
        tasks = [
            (self._context(failed=sum(1 << earlier for earlier in seeds[:place])), seed)
            for place, seed in enumerate(seeds)
        ]
        for seed, (found, limits_met, others) in zip(seeds, self._search(tasks), strict=True):
            self.limits_met |= limits_met
            self.seen += [*others, found] if found else []
            if found is not None:
                self._add(found, seed)
                return
            if not self.run.clock.stopped:
                self.failed |= 1 << seed

    def _best_of_sample(self) -> None:
        remaining = members(self._remaining)
        size = min(len(remaining), self.run.settings.samplesize)
        seeds = self.run.random("sample", len(remaining)).sample(remaining, size)
        results = self._search([(self._context(), seed) for seed in seeds])
        best: tuple[Found, int] | None = None
        for seed, (found, limits_met, others) in zip(seeds, results, strict=True):
            self.limits_met |= limits_met
            self.seen += [*others, found] if found else []
            if found and (best is None or _rank(found) > _rank(best[0])):
                best = (found, seed)
        if best is not None:
            self._add(*best)
        elif not self.run.clock.stopped:
            self.failed |= 1 << seeds[0]

    def _add(self, found: Found, seed: int) -> None:
        if not found.covered & self.run.positives & ~self.covered:
            self.failed |= 1 << seed
            return
        self.rules.append(found)
        self.covered |= found.covered
        self.proved = found.proved
        if self.recursion:
            self.failed = 0  # the new rule may be the base case that they lacked

    def _ordered(self) -> list[Found]:
        return sorted(self.rules, key=lambda found: found.recursive)

    def _finish(self) -> Learned:
        run = self.run
        keeps_facts = run.settings.minpos <= 1 and run.settings.minscore <= 1
        if keeps_facts and not any(found.recursive for found in self.rules):
            self._keep_as_facts(self.failed & ~self.covered)
        rules = self._ordered()
        if any(found.recursive for found in rules):
            clauses = [found.clause for found in rules]
            try:
                rules, self.covered = run.workers.call(
                    prove_whole_program, clauses, run.positives, run.negatives, keeps_facts
                )
            except StoppedError:
                self.covered = self.covered if self.proved is None else self.proved
        else:
            rules = self._selected(rules)
            self.covered = self.given
            for found in rules:
                self.covered |= found.covered
        return Learned(
            [counted_rule(run, found) for found in rules],
            self.covered,
            run.clock.stopped or FINISHED,
        )

    def _selected(self, rules: list[Found]) -> list[Found]:
        settings, positives = self.run.settings, self.run.positives & ~self.given
        rules = without_redundant(rules, positives)
        seen = [found for found in self.seen if not self.recursion]
        if not settings.noise and settings.evalfn != "posonly":
            return smallest_cover(rules, seen, positives)
        if settings.search == "join":
            return shortest_description(rules, seen, positives, self.run.negatives)
        return rules

    def _keep_as_facts(self, seeds: int) -> None:
        run = self.run
        examples = run.problem._examples
        same: dict[str, int] = {examples.encoded[seed]: 0 for seed in members(seeds)}
        for number in members(run.positives | run.negatives) if same else ():
            if examples.encoded[number] in same:
                same[examples.encoded[number]] |= 1 << number
        for covered in same.values():
            if (covered & run.negatives).bit_count() <= run.settings.noise:
                self.rules.append(Found(Clause(examples[lowest(covered)]), covered))
                self.covered |= covered


def _rank(found: Found) -> tuple[float, int]:
    return found.score, -found.clause.size


def counted_rule(run: Run, found: Found) -> Rule:
    return Rule(
        found.clause,
        (found.covered & run.positives).bit_count(),
        (found.covered & run.negatives).bit_count(),
        _axes=found.axes,
    )


def prove_rules(session: Session, rules: Sequence[Rule], examples: int) -> list[Found]:
    """What each of some rules without recursion covers."""
    if any(rule.clause._calls([("{}", 1)]) for rule in rules):
        call("worker", "prepare_for_rules", session.module, (), [CLPQ])
    return [
        Found(rule.clause, session.clause_cover(rule.clause, examples), axes=rule._axes)
        for rule in rules
    ]


def prove_whole_program(
    session: Session, clauses: list[Clause], positives: int, negatives: int, keeps_facts: bool
) -> tuple[list[Found], int]:
    """A recursive theory without its redundant rules, and what plain Prolog proves from it.

    Each rule is credited with the examples whose proof can start with it.
    """
    examples = positives | negatives
    covered = session.program_cover(clauses, examples)
    listed = session.problem._examples
    for missed in sorted(members(positives & ~covered), key=lambda n: listed.encoded[n].count(",")):
        if keeps_facts and not covered >> missed & 1:  # it may be the base case of others
            with_fact = base_cases_first(session, [*clauses, Clause(listed[missed])])
            wider = session.program_cover(with_fact, examples & ~covered)
            if (wider & negatives).bit_count() <= session.settings.noise:
                clauses, covered = with_fact, covered | wider
    for clause in sorted(clauses, key=lambda each: (not each._is_ground_fact, -each.size)):
        others = [other for other in clauses if other is not clause]
        without = session.terminating_cover(others, examples)
        if without is not None and not (covered & positives & ~without | without & ~covered):
            clauses, covered = others, without
    rules = [Found(each, session.first_step_cover(each, clauses, covered)) for each in clauses]
    return rules, covered
