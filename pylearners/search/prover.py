"""What a search needs to know of the theory so far, to test a clause beside it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..clause import Clause
from .body import Literal
from .scores import Objective
from .session import Session
from .space import Space


@dataclass(frozen=True)
class Context:
    """The state of the covering loop. Sets of examples are integers."""

    positives: int
    negatives: int
    remaining: int  # the positives that a new rule is wanted for
    theory: tuple[Clause, ...] = ()  # empty unless the modes allow recursion
    covered: int = 0


@dataclass(frozen=True)
class Found:
    """A clause with the training examples that it covers. A recursive one, or one that joins a
    recursive theory, is credited with all that the theory then covers."""

    clause: Clause
    covered: int
    score: float = 0.0
    recursive: bool = False
    axes: tuple[str, ...] = ()
    # Where `covered` rests on looking examples up: what the theory with this clause proves alone.
    proved: int | None = None
    history: tuple[float, ...] = ()


def base_cases_first(session: Session, clauses: Sequence[Clause]) -> list[Clause]:
    return sorted(clauses, key=lambda clause: session.is_recursive([clause]))


class Prover:
    """Tests clauses of one space: through the cache, or else as a whole program."""

    def __init__(self, space: Space, context: Context) -> None:
        self.space = space
        self.context = context
        self.session = space.session
        self.theory_recurses = self.session.is_recursive(context.theory)
        # A whole program is not blamed again for the negatives that its other rules let in.
        self.excused = context.covered & context.negatives

    def needs_program(self, literals: Sequence[Literal]) -> bool:
        return self.theory_recurses or any(literal.recursive for literal in literals)

    def cover(self, literals: Sequence[Literal], wanted: int) -> int | None:
        """Those of `wanted` that are covered, or None if the program loops."""
        if not self.needs_program(literals):
            return self.space.cover(literals, wanted)
        program = [*self.context.theory, self.space.clause(literals)]
        return self.session.terminating_cover(
            base_cases_first(self.session, program), wanted & ~self.excused
        )

    def verdict(self, literals: Sequence[Literal]) -> str:
        """What the problem's prune/1 and constraints say: ok, pruned or violates."""
        return self.session.verdict(self.space.clause(literals)) if self.session.has_hooks else "ok"

    def refitted(
        self, literals: Sequence[Literal], score: float, objective: Objective
    ) -> tuple[Sequence[Literal], float]:
        """Fit each threshold again, now that the literals after it are known."""
        if self.needs_program(literals) or not any(each.fitted_from for each in literals):
            return literals, score
        literals, context, count = list(literals), self.context, objective.count
        for place in [*range(len(literals))] * 2:
            if (threshold := literals[place].fitted_from) is None:
                continue
            bare = [threshold.source] if threshold.source else []
            others = [*literals[:place], *bare, *literals[place + 1 :]]
            body, covered = self.space.body(others, context.remaining | context.negatives)
            p, n, length = (
                covered & context.remaining,
                covered & context.negatives,
                len(literals) + 1,
            )
            for literal, passing in self.session.thresholds.fit(
                self.space, body, threshold, (p, n), objective, length, is_last=True
            ):
                new_score = objective.score(count(p & passing), count(n & passing), length)
                if new_score >= score:
                    literals[place], score = literal, new_score
        return literals, score

    def found(self, literals: Sequence[Literal], score: float) -> Found | None:
        """The clause without the literals that exclude no negative; None if it is unsound."""
        context = self.context
        examples = context.positives | context.negatives
        covered = self.cover(literals, examples)
        if covered is None:
            return None
        for dropped in reversed(list(literals)):
            shorter = [literal for literal in literals if literal is not dropped]
            if not context.negatives or not self.space.obeys_modes(shorter):
                continue
            if (
                self.cover(shorter, context.negatives & ~covered) == 0
                and self.verdict(shorter) == "ok"
            ):
                wider = self.cover(shorter, examples)
                if wider is not None and not covered & context.positives & ~wider:
                    literals, covered = shorter, wider
        if self.verdict(literals) != "ok":
            return None
        recursive = any(literal.recursive for literal in literals)
        if self.needs_program(literals):
            covered |= self.excused
        return Found(self.space.clause(literals), covered, score, recursive)
