"""Progol's loop: saturate a seed, take the best clause under its bottom clause, and repeat."""

from __future__ import annotations

import math
from dataclasses import replace

from ...core.objective import Objective
from ...deduction.workspace import Workspace
from ...search.diagnosis import why_no_rules
from ...search.found import CoveringState, Found, Searched
from ...search.judge import ClauseJudge
from ...search.run import Learned, Run
from ...search.saturation import bottom_clauses, language_of
from ...search.seeds import SeedCovering, in_worker
from ...search.selection import shortest_description, smallest_cover
from .joining import search_by_joins
from .settings import TopDownSettings


def cover(run: Run[TopDownSettings]) -> Learned:
    learned = _TopDownCovering(run).learn()
    if learned.only_lists_examples:
        learned.notes += why_no_rules(run, _objective(run.settings, run.positives, run.negatives))
    return learned


def find_rule(workspace: Workspace[TopDownSettings], state: CoveringState, seed: int) -> Searched:
    settings = workspace.settings
    bottoms = bottom_clauses(workspace, seed, state.positives, state.theory)
    if settings.search == "join" and _can_join(workspace, state):
        rules = [x for bottom in bottoms for x in search_by_joins(workspace, bottom, state, seed)]
        rules.sort(key=lambda found: -found.score)
        return Searched(rules[0] if rules else None, rules[1:])
    objective = _objective(settings, state.positives, state.negatives)
    objective = objective.above_a_fact(recursion=workspace.prover.allows_recursion)
    best, limits = None, settings.limits
    for bottom in bottoms:
        judge = ClauseJudge(bottom, state, workspace.clock)
        body, score, limits_met = judge.best(objective, limits)
        judge.report(limits_met, limits)
        if body is not None and (found := judge.found(body, score)):
            best, objective = found, replace(objective, floor=found.score)
    return Searched(best)


def _objective(settings: TopDownSettings, positives: int, negatives: int) -> Objective:
    totals = (positives.bit_count(), negatives.bit_count())
    objective = replace(Objective.within(settings, settings.evalfn), totals=totals, m=settings.m)
    # Random examples are no errors.
    return (
        replace(objective, noise=math.inf, minacc=0) if settings.evalfn == "posonly" else objective
    )


def _can_join(workspace: Workspace[TopDownSettings], state: CoveringState) -> bool:
    """Joining needs negatives, and literals whose covers are known before the clause is."""
    bias, numeric, *_ = language_of(workspace)
    is_plain = not (workspace.prover.allows_recursion or numeric or bias.is_lazy)
    return is_plain and bool(state.negatives) and workspace.settings.evalfn != "posonly"


class _TopDownCovering(SeedCovering):
    def __init__(self, run: Run[TopDownSettings]) -> None:
        super().__init__(run, in_worker(find_rule))
        self._settings = run.settings

    def selected(self, rules: list[Found], seen: list[Found], positives: int) -> list[Found]:
        settings = self._settings
        is_exact = not settings.noise and settings.evalfn != "posonly"
        if is_exact:
            return smallest_cover(rules, seen, positives, self.overtime, self.run.remarks)
        if settings.search == "join":
            return shortest_description(rules, seen, positives, self.run.negatives, self.overtime)
        return rules
