"""Long rules from joins of small patterns, and the smallest theory that those rules make.

    for nodes in about 300, 1250, 5000 and so on, up to the setting:       (clauses/rounds.py)
        for each uncovered positive, and then for all positives:           (passes.py)
            grow connected patterns that subsume its bottom clause         (seed_search.py)
            join patterns into rules, by intersecting their covers
        choose the smallest set of all rules so far that covers the positives
        with invent=true, try helper predicates as further background      (invention.py)
        stop if no search ran out of nodes
        stop if the round brought nothing, and the theory is complete or nodes are at their most

Complete means that each positive is covered, and each rule adds as many as it has literals. With
noise, any theory counts as complete.

Joining and choosing are close to the join and combine stages of Hocquette and Cropper's work on
Popper. Here the patterns come from a bottom clause, and not from a constraint solver.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ...clauses.diagnosis import why_no_rules
from ...clauses.draft import Strategy
from ...clauses.found import Found
from ...clauses.rounds import Rounds
from ...clauses.run import Learned, Run
from ...core.bitsets import lowest
from ...core.clock import StoppedError
from ...core.errors import InputError, counted
from ...core.objective import Objective
from ...core.problem import LogicProblem
from ...core.settings import Settings
from ...deduction.workspace import Workspace
from ...kernel.literals import MOST_VARIABLES
from ..method import Method, check_modes_and_negatives
from .invention import Invention
from .passes import Joins
from .seed_search import JoinState, find_by_joins
from .settings import JoinSettings


def learn(run: Run[Settings], rivals: Sequence[Strategy] = ()) -> Learned:
    """Return the smallest theory of the joins, or of the `rivals` that run in the same rounds."""
    joins = Joins(run)
    strategies: list[Strategy] = [joins, *rivals]
    if run.settings.invent:
        strategies.append(Invention(run))
    rounds = Rounds(run, strategies).deepen()
    if rounds.best is joins.draft:
        joins.finish()
        rounds.take_best()
    learned, best = rounds.learned(), rounds.best
    if learned.only_lists_examples:
        learned.notes += why_no_rules(run, Objective.within(run.settings))
    if run.settings.noise:
        return learned
    if missed := (run.positives & ~best.covered).bit_count():
        if best.rules:
            learned.notes.append(f"no rule was found for {counted(missed, 'positive')}")
        learned.notes += filter(None, [run.problem.wording.unsearched])
    elif len(best.rules) == 1 and len(strategies) == 1 and not run.problem.allows_recursion:
        with suppress(StoppedError):
            state = JoinState(run.positives, run.negatives, run.positives, nodes=rounds.nodes)
            learned.is_smallest = run.call(_is_smallest, state, best.rules[0])
    return learned


def _is_smallest(workspace: Workspace[Settings], state: JoinState, rule: Found) -> bool:
    """Return whether no theory of rules with bodies is smaller than this one rule.

    A smaller theory has either one shorter rule for all positives, or several rules. Then any
    positive has a rule that leaves room for another, of two literals. Both searches must get to
    their end.
    """
    settings, size, seed = workspace.settings, rule.clause.size, lowest(state.positives)
    if workspace.prover.problem.wording.unsearched or settings.i < size - 2:
        return False
    for longest, known in ((size - 1, ((size, rule.covered),)), (size - 3, ())):
        if longest >= 2:
            shorter = replace(workspace, settings=replace(settings, clauselength=longest))
            with workspace.prover.collecting() as met:
                found, _, limits_met = find_by_joins(shorter, replace(state, known=known), seed)
            # A bottom clause that was cut, or a faulty proof, may have hidden a rule.
            if found or limits_met or met.limits or met.faults or workspace.clock.stopped:
                return False
    return True


def _check(problem: LogicProblem, settings: JoinSettings) -> None:
    check_modes_and_negatives(problem, settings)
    if problem.bias.is_lazy:
        raise InputError("join evaluates no lazy literals; the method progol does")
    if problem.bias.most_variables > MOST_VARIABLES:
        raise InputError(
            f"join takes at most {MOST_VARIABLES} variables in a literal; progol takes more"
        )


METHOD = Method("join", JoinSettings, learn, _check, recurses=False)
