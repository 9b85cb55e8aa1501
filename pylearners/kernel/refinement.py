"""Top-down search for the best clause under a bottom clause, with branch and bound.

A clause is refined by the literals that its last literal made possible, and by the last literals
of its later siblings. So each set of literals comes up once, and a literal that was pruned stays
pruned below. A refinement covers no more than its parent and that sibling have in common, which
often settles it without a proof.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

from ..core.objective import Objective
from .body import Body
from .interface import Best, Judge, Limits
from .lattice import Lattice
from .literals import Literal, Threshold

# A last literal with the positives and negatives that its clause covers.
Sibling = tuple[Literal, int, int]


class Family(NamedTuple):
    """A clause, and the last literals of its refinements."""

    literals: tuple[Literal, ...]
    body: Body
    bound: int
    children: list[Sibling]


# A clause that may be refined: its family, its last literal and covers, the place from which its
# siblings may follow it, and whether it is proved as a program. A plain tuple is cheapest to make.
Node = tuple[Family, Sibling, int, bool]


def best_body(
    lattice: Lattice, examples: tuple[int, int], objective: Objective, limits: Limits, judge: Judge
) -> Best:
    """The best acceptable body for the positives and negatives in `examples`; if the clock runs
    out, the best so far."""
    return _BranchAndBound(lattice, objective, limits, judge).run(*examples)


class _BranchAndBound:
    def __init__(
        self, lattice: Lattice, objective: Objective, limits: Limits, judge: Judge
    ) -> None:
        self.lattice, self.objective, self.limits, self.judge = lattice, objective, limits, judge
        self.best: tuple[Literal, ...] | None = None
        self.best_score = objective.floor
        self.nodes = 1
        self.reached_length = self.was_narrowed = False
        self._available = 0
        self._needed: dict[int, int] = {}
        self._open: list[tuple[float, float, int, Node]] = []
        self._pushed = 0
        self._most_variables = limits.max_vars + len(lattice.head.unifications)
        self._is_restricted = judge.has_hooks or self._most_variables < lattice.size

    def run(self, positives: int, negatives: int) -> Best:
        lattice, head, limits = self.lattice, self.lattice.head, self.limits
        self._available = self.objective.count(positives)
        body, covered = lattice.body((), positives | negatives)
        as_program = self.judge.theory_recurses
        if not as_program:  # through recursion, a clause helps examples that its head does not fit
            positives, negatives = covered & positives, covered & negatives
        if not head.outputs:
            self._consider_head(positives, negatives, as_program)
        first = [literal for literal in lattice.literals if literal.may_follow(head.inputs)]
        if limits.clauselength > 1:
            self.reached_length = limits.clauselength == 2
            family = Family((), body, head.inputs, [])
            self._refine(family, positives, negatives, self._counted(first, []), as_program)
        while self._open and self.nodes < limits.nodes and not self.judge.clock.stopped:
            self._expand(heapq.heappop(self._open)[-1])
            if len(self._open) > limits.openlist:
                self.was_narrowed = True
                self._open = heapq.nsmallest(int(limits.openlist), self._open)
        met = {
            "nodes": self.nodes >= limits.nodes,
            "clauselength": self.reached_length,
            "openlist": self.was_narrowed,
        }
        return Best(self.best, self.best_score, frozenset(name for name in met if met[name]))

    def _consider_head(self, positives: int, negatives: int, as_program: bool) -> None:
        if as_program:
            covered = self.judge.cover((), positives | negatives) or 0
            positives, negatives = positives & covered, negatives & covered
        count = self.objective.count
        self._consider((), count(positives), count(negatives), as_program)

    def _positives_needed(self, length: int) -> int:
        if length not in self._needed:
            needed = self.objective.positives_needed(self.best_score, length, self._available)
            self._needed[length] = needed
        return self._needed[length]

    def _expand(self, node: Node) -> None:
        (start, parent, parent_bound, siblings), (last, positives, negatives), place, whole = node
        count, needed = self.objective.count, self._positives_needed(len(start) + 3)
        if count(positives) < needed:
            return
        bound = parent_bound | last.binds
        candidates = self._counted(
            self.lattice.newly_allowed(parent_bound, bound), siblings[place:]
        )
        self.reached_length |= bool(candidates) and len(start) + 3 == self.limits.clauselength
        if candidates := [each for each in candidates if count(positives & each[1]) >= needed]:
            family = Family((*start, last), parent.extended(last), bound, [])
            self._refine(family, positives, negatives, candidates, whole)

    def _counted(self, fresh: list[Literal], later: list[Sibling]) -> list[Sibling]:
        """The refinements that are within the limit on nodes."""
        candidates = [(literal, -1, -1) for literal in fresh] + later if fresh else later
        if self.nodes + len(candidates) > self.limits.nodes:
            del candidates[int(self.limits.nodes - self.nodes) :]
        self.nodes += len(candidates)
        return candidates

    def _refine(
        self,
        family: Family,
        positives: int,
        negatives: int,
        candidates: list[Sibling],
        as_program: bool,
    ) -> None:
        """Try each one-literal extension of a clause. This loop is the hot path."""
        literals, body, bound, children = family
        if self._is_restricted:
            candidates = [each for each in candidates if self._is_allowed(literals, bound, each[0])]

        length = len(literals) + 2
        is_last = length == self.limits.clauselength
        objective, cover = self.objective, body.cache.cover
        count, noise = objective.count, objective.noise
        missing, entangled = self.lattice.head.outputs & ~bound, body.entangled
        unsettled = -1 if self._is_restricted else ~bound | body.loose
        needed = self._positives_needed(length)
        for literal, sibling_positives, sibling_negatives in candidates:
            p = positives & sibling_positives
            if count(p) < needed:
                continue
            is_complete = not missing or not missing & ~literal.binds
            if is_last and not is_complete:
                continue
            n = negatives & sibling_negatives
            if type(literal) is Threshold:
                children.append((literal, p, n))  # it is fitted anew below each sibling
                self._fit(family, literal, (p, n), as_program)
                needed = self._positives_needed(length)
                continue
            in_program = as_program or literal.recursive
            if in_program:
                covered = self._program_cover((*literals, literal), p, n, needed)
                if covered is None:  # it may yet terminate after another literal
                    children.append((literal, p, n))
                    continue
                p &= covered
                n &= covered
                if count(p) < needed:
                    continue
            elif sibling_positives < 0 or literal.uses & entangled:
                component = body.component(literal)
                if is_last and count(n & component.covered) > noise:
                    continue
                if count(p := p & (component.covered | ~component.tried)) < needed:
                    continue
                if p & ~component.tried and count(p := cover(component, p)) < needed:
                    continue
                if not n & ~component.tried:
                    n &= component.covered
                elif is_last:
                    most = objective.negatives_allowed(self.best_score, length, count(p), count(n))
                    n = cover(component, n, most)
                else:
                    n = cover(component, n)
            covered_negatives = count(n)
            if is_complete and covered_negatives <= noise:
                self._consider((*literals, literal), count(p), covered_negatives, in_program)
                needed = self._positives_needed(length)
            # A test that stands alone and keeps out no negative can only make a clause worse.
            if n == negatives and not literal.uses & unsettled and not in_program:
                continue
            if not is_last:
                children.append(child := (literal, p, n))
                node = (family, child, len(children), in_program)
                self._push(node, objective.score(count(p), covered_negatives, length))

    def _is_allowed(self, literals: tuple[Literal, ...], bound: int, literal: Literal) -> bool:
        head = (1 << self.lattice.head.target.arity) - 1
        if (
            head | bound | self.lattice.head.outputs | literal.uses
        ).bit_count() > self._most_variables:
            return False
        return type(literal) is Threshold or self.judge.verdict((*literals, literal)) != "pruned"

    def _fit(
        self, family: Family, threshold: Threshold, examples: tuple[int, int], as_program: bool
    ) -> None:
        """Try a clause whose last literal is a threshold, with the bounds that suit it."""
        start, _, bound, siblings = family
        length, count = len(start) + 2, self.objective.count
        is_last, needed = length == self.limits.clauselength, self._positives_needed(length)
        if any(literal.recursive for literal in start):
            return
        for literal, passing in self.judge.fitted(
            start, threshold, examples, self.objective, is_last=is_last, needed=needed
        ):
            literals = (*start, literal)
            if as_program:
                passing = self._program_cover(literals, *examples, needed) or 0
            p, n = examples[0] & passing, examples[1] & passing
            if not self.lattice.head.outputs & ~(bound | literal.binds):
                self._consider(literals, count(p), count(n), as_program)
            if p and not is_last:
                node = (family, (literal, p, n), len(siblings), as_program)
                self._push(node, self.objective.score(count(p), count(n), length))

    def _program_cover(
        self, literals: tuple[Literal, ...], positives: int, negatives: int, needed: int
    ) -> int | None:
        if self.judge.clock.stopped:
            return 0
        covered = self.judge.cover(literals, positives)
        if covered is None or self.objective.count(covered) < needed:
            return covered
        wrong = self.judge.cover(literals, negatives)
        return None if wrong is None else covered | wrong

    def _consider(self, literals: tuple[Literal, ...], p: int, n: int, as_program: bool) -> None:
        if not self.objective.accepts(p, n):
            return
        score = self.objective.score(p, n, len(literals) + 1)
        if score <= self.best_score or self.judge.verdict(literals) != "ok":
            return
        if as_program and not self.judge.keeps_theory(literals):
            return
        self.best, self.best_score = literals, score
        self._needed.clear()

    def _push(self, node: Node, score: float) -> None:
        length, order = len(node[0].literals) + 1, self.limits.search
        self._pushed += 1
        if order == "heuristic":
            heapq.heappush(self._open, (-score, length, self._pushed, node))
        else:
            depth = length if order == "bf" else -length
            heapq.heappush(self._open, (depth, -score, self._pushed, node))
