"""Test a clause beside the theory so far."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from ..core.clock import Clock
from ..core.objective import Objective
from ..kernel.interface import Best, Limits
from ..kernel.literals import Literal, Threshold
from ..kernel.refinement import best_body
from .found import CoveringState, Found
from .space import ClauseSpace


class ClauseJudge:
    """Tests clauses of one space, through the cache or as a whole program: the kernel's judge."""

    def __init__(self, space: ClauseSpace, state: CoveringState, clock: Clock) -> None:
        self.space, self.state, self.clock = space, state, clock
        self.prover = space.prover
        self.has_hooks = self.prover.has_hooks
        self.theory_recurses = self.prover.is_recursive(state.theory)
        # A whole program is not blamed again for the negatives that its other rules let in.
        self.excused = state.covered & state.negatives

    def needs_program(self, literals: Sequence[Literal]) -> bool:
        return self.theory_recurses or any(literal.recursive for literal in literals)

    def cover(self, literals: Sequence[Literal], wanted: int) -> int | None:
        """Those of `wanted` that are covered, or None if the program loops."""
        if not self.needs_program(literals):
            return self.space.cover(literals, wanted)
        program = [*self.state.theory, self.space.clause(literals)]
        return self.prover.terminating_cover(
            self.prover.base_cases_first(program), wanted & ~self.excused
        )

    def verdict(self, literals: Sequence[Literal]) -> str:
        """What the problem's prune/1 and constraints say: ok, pruned or violates."""
        return self.prover.verdict(self.space.clause(literals)) if self.has_hooks else "ok"

    def keeps_theory(self, literals: Sequence[Literal]) -> bool:
        state = self.state
        covered = self.cover(literals, state.examples)
        return covered is not None and not state.covered & state.positives & ~covered

    def fitted(
        self,
        start: Sequence[Literal],
        threshold: Threshold,
        examples: tuple[int, int],
        objective: Objective,
        *,
        is_last: bool,
        needed: int = 1,
    ) -> list[tuple[Literal, int]]:
        if threshold.number < 0:
            return self.space.computed(start, threshold, examples)
        return self.space.bounded(
            start, threshold, examples, objective, len(start) + 2, is_last=is_last, needed=needed
        )

    def best(self, objective: Objective, limits: Limits) -> Best:
        """The best body by branch and bound."""
        best = best_body(self.space, self.state.wanted, objective, self.bounded(limits), self)
        if best.body is None:
            return best
        body, score = self.refitted(best.body, best.score, objective)
        return Best(tuple(body), score, best.limits_met)

    def bounded(self, limits: Limits) -> Limits:
        return replace(limits, memory_mb=self.prover.memory.for_search)

    def report(self, limits_met: Collection[str], limits: Limits, nodes: str = "nodes") -> None:
        """Have the user told of the limits that cut a search short. `nodes` names that setting."""
        met = self.prover.remarks.limits
        met |= {nodes: limits.nodes} if "nodes" in limits_met else {}
        met |= {"openlist": limits.openlist} if "openlist" in limits_met else {}
        if "memory_mb" in limits_met:
            self.prover.remarks.note(self.prover.memory.narrowing)

    def refitted(
        self, literals: Sequence[Literal], score: float, objective: Objective
    ) -> tuple[Sequence[Literal], float]:
        """Fit each threshold again, now that the literals after it are known."""
        if self.needs_program(literals) or not any(each.fitted_from for each in literals):
            return literals, score
        literals, state, count = list(literals), self.state, objective.count
        for place in [*range(len(literals))] * 2:
            if (threshold := literals[place].fitted_from) is None:
                continue
            bare = [threshold.source] if threshold.source else []
            others = [*literals[:place], *bare, *literals[place + 1 :]]
            covered = self.space.cover(others, state.remaining | state.negatives)
            p, n, length = (
                covered & state.remaining,
                covered & state.negatives,
                len(literals) + 1,
            )
            for literal, passing in self.space.bounded(
                others, threshold, (p, n), objective, length, is_last=True
            ):
                new_score = objective.score(count(p & passing), count(n & passing), length)
                if new_score >= score:
                    literals[place], score = literal, new_score
        return literals, score

    def found(self, literals: Sequence[Literal], score: float) -> Found | None:
        """The clause without the literals that exclude no negative; None if it is unsound."""
        state = self.state
        examples = state.examples
        covered = self.cover(literals, examples)
        if covered is None:
            return None
        for dropped in reversed(list(literals)):
            shorter = [literal for literal in literals if literal is not dropped]
            if not state.negatives or not self.space.obeys_modes(shorter):
                continue
            if (
                self.cover(shorter, state.negatives & ~covered) == 0
                and self.verdict(shorter) == "ok"
            ):
                wider = self.cover(shorter, examples)
                if wider is not None and not covered & state.positives & ~wider:
                    literals, covered = shorter, wider
        if self.verdict(literals) != "ok":
            return None
        recursive = any(literal.recursive for literal in literals)
        if self.needs_program(literals):
            covered |= self.excused
        return Found(self.space.clause(literals), covered, score, recursive)
