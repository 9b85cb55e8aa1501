"""Cut a generalisation down to a rule: by functional dependencies, and then by the negatives."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from ...bridge.terms import subterms
from ...search.bitsets import members
from ...search.body import Literal
from ...search.prover import Context, Found, base_cases_first
from ...search.scores import Objective
from ...search.session import Session
from ...search.space import Space
from .generalising import Branch, ModelProver, space_of

_DERIVATIONS_TO_TRY = 20

Chosen = frozenset[Literal]


class Dependencies:
    """For each literal, few literals that bind its inputs, itself included."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self._places = {literal: place for place, literal in enumerate(space.literals)}
        self._makers: dict[int, Chosen] = dict.fromkeys(members(space.inputs), frozenset())
        self.support: dict[Literal, Chosen] = {}
        for literal in space.literals:
            needed = [self._makers[variable] for variable in members(literal.inputs[0])]
            self.support[literal] = support = frozenset({literal}.union(*needed))
            for variable in members(literal.binds):
                if variable not in self._makers or self._cost(support) < self._cost(
                    self._makers[variable]
                ):
                    self._makers[variable] = support

    def _cost(self, chosen: Chosen) -> tuple[int, int]:
        """Fewer literals, and then simpler terms in them."""
        shapes = [self.space.session.shape_term(literal.shape) for literal in chosen]
        return len(chosen), sum(1 for _ in subterms(tuple(shapes)))

    def ordered(self, chosen: Iterable[Literal]) -> list[Literal]:
        """In an order that runs from left to right."""
        return sorted(chosen, key=self._places.__getitem__)

    def derivations(self) -> list[Chosen]:
        """Sets of literals that compute the head's outputs from its inputs, smallest first."""
        partial: list[Chosen] = [frozenset()]
        for output in members(self.space.outputs):
            makers = [each for each in self.space.literals if each.binds >> output & 1]
            longer = [
                chosen if chosen.intersection(makers) else chosen | self.support[maker]
                for chosen in partial
                for maker in makers
            ]
            partial = sorted(dict.fromkeys(longer), key=self._cost)[:_DERIVATIONS_TO_TRY]
        return partial


def reduce_branch(session: Session, context: Context, branch: Branch) -> Found | None:
    space, settings = space_of(session, branch), session.settings
    prover, dependencies = ModelProver(space, context), Dependencies(space)
    objective = Objective(
        lambda p, n, length: p - n,
        minpos=max(settings.minpos, 1),
        noise=settings.noise,
        minacc=settings.minacc,
    )
    result = None
    for derivation in dependencies.derivations():
        session.clock.check()
        chosen = _exclude_negatives(prover, dependencies, derivation, objective)
        literals, _ = prover.refitted(dependencies.ordered(chosen), -math.inf, objective)
        found = prover.found(literals, 0)
        if found and (result := _accepted(session, context, found, objective)):
            break
    session.take_faults()
    return result


def _exclude_negatives(
    prover: ModelProver, dependencies: Dependencies, chosen: Chosen, objective: Objective
) -> Chosen:
    """Add the literal with the most information gain until the clause is acceptable, and then
    for as long as one excludes more negatives than positives."""
    context = prover.context

    def counts(covered: int) -> tuple[int, int]:
        return (covered & context.remaining).bit_count(), (covered & context.negatives).bit_count()

    covered = prover.cover(dependencies.ordered(chosen), context.remaining | context.negatives)
    while covered & context.negatives:
        p, n = counts(covered)
        is_acceptable = objective.accepts(p, n)
        best: tuple[tuple[float, int], Chosen, int] | None = None
        for support in dependencies.support.values():
            prover.session.clock.check()
            if support <= chosen:
                continue
            longer = chosen | support
            still = prover.cover(dependencies.ordered(longer), covered)
            new_p, new_n = counts(still)
            if not new_p or new_n == n or (is_acceptable and new_p - new_n <= p - n):
                continue
            merit = (new_p * math.log(new_p / (new_p + new_n) * (p + n) / p), -len(longer))
            if best is None or merit > best[0]:
                best = (merit, longer, still)
        if best is None:  # no one literal helps, but all together are known to
            return chosen if is_acceptable else frozenset(dependencies.support)
        _, chosen, covered = best
    return chosen


def _accepted(
    session: Session, context: Context, found: Found, objective: Objective
) -> Found | None:
    """The rule with its score, unless it is outside the limits or spoils the theory."""
    if session.allows_recursion:
        examples = context.positives | context.negatives
        program = base_cases_first(session, [*context.theory, found.clause])
        proved = session.terminating_cover(program, examples)
        if proved is None:
            return None
        wrong = proved & context.negatives & ~context.covered
        found = replace(
            found, covered=found.covered | wrong | proved & context.positives, proved=proved
        )
    p = (found.covered & context.remaining).bit_count()
    n = (found.covered & context.negatives).bit_count()
    is_acceptable = objective.accepts(p, n) and p - n >= session.settings.minscore
    return replace(found, score=p - n) if is_acceptable else None
