"""Top-down search under bottom clauses, as in Progol and Aleph."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

from ..clock import StoppedError
from ..problem import Problem
from ..search.covering import Covering, Searched, counted_rule, prove_rules, prove_whole_program
from ..search.diagnosis import why_no_rules
from ..search.prover import Context, Found
from ..search.refinement import ClauseSearch, Limits
from ..search.run import Learned, Run
from ..search.scores import Objective
from ..search.session import Session
from ..search.workers import Workers
from ..settings import Settings
from .base import Learner

_LONG_RULES = 7  # from this clauselength, breadth first seldom gets to the end
_LONGEST_WITH_RECURSION = 6


class TopDown(Learner):
    """Covers the positives one rule at a time, each the best clause under a seed's bottom clause.

    After Muggleton, "Inverse entailment and Progol" (1995), with the settings of Srinivasan's
    Aleph. It departs from Aleph in that it tries no set of literals twice, proves recursive
    clauses together with the theory, drops redundant rules and literals, and has `search="join"`.
    """

    _name = "topdown"
    _groups = ("proof", "bottom", "length", "accept", "seeds", "nodes", "topdown")

    def _settings(self, problem: Problem) -> Settings:
        settings = super()._settings(problem)
        if settings.search != "auto":
            return settings
        joins = settings.clauselength >= _LONG_RULES and settings.evalfn == "coverage"
        return replace(settings, search="join" if joins and not settings.numeric else "bf")

    def _needs_negatives(self, settings: Settings) -> bool:
        return settings.evalfn != "posonly"

    def _adapted(self, problem: Problem) -> Problem:
        """For posonly, random examples come last, where they belong to neither class."""
        settings = self._settings(problem)
        if settings.evalfn != "posonly":
            return problem
        from ..search.domains import random_examples

        drawn = Workers(problem).call(random_examples, settings.gsamplesize, self._seed)
        return replace(problem, _withheld=problem._withheld + drawn)

    def _learn(self, run: Run) -> Learned:
        if run.settings.evalfn == "posonly":
            return _from_positives(run)
        joins = run.settings.search == "join"
        if joins and (program := _whole_program(run)):
            return program
        learned = _cover(run)
        has_facts = any(rule.clause._is_ground_fact for rule in learned.rules)
        if not joins and (has_facts or not learned.rules) and (program := _whole_program(run)):
            return program
        return learned


def _cover(run: Run) -> Learned:
    covering = Covering(run, partial(run.workers.call, find_rule))
    learned = covering.learn()
    if all(rule.clause._is_ground_fact for rule in learned.rules):
        learned.notes += why_no_rules(run)
    if "bottom" in covering.limits_met:
        learned.notes.append("a bottom clause was cut off; lower i or the modes' recall")
    return learned


def _from_positives(run: Run) -> Learned:
    """Muggleton's "Learning from positive data" (1996): random examples measure generality."""
    size, count = len(run.problem._examples), run.settings.gsamplesize
    learned = _cover(replace(run, negatives=(1 << count) - 1 << size - count))
    workers = run.workers.unhurried()
    rules, learned.covered = workers.call(_recounted, learned, run.positives | run.negatives)
    learned.rules = [counted_rule(run, found) for found in rules]
    return learned


def _recounted(session: Session, learned: Learned, examples: int) -> tuple[list[Found], int]:
    clauses = [rule.clause for rule in learned.rules]
    if session.is_recursive(clauses):
        rules = [Found(each, session.first_step_cover(each, clauses, examples)) for each in clauses]
    else:
        rules = prove_rules(session, learned.rules, examples)
    return rules, session.theory_cover(clauses, examples)


def _whole_program(run: Run) -> Learned | None:
    if run.negatives and any(
        m.predicate in run.problem._targets for m in run.problem._bias.body_modes
    ):
        with suppress(StoppedError):
            rules, covered = run.workers.call(_program, run.positives, run.negatives)
            if rules:
                return Learned([counted_rule(run, found) for found in rules], covered)
    return None


def _program(session: Session, positives: int, negatives: int) -> tuple[list[Found], int]:
    from ..search.programs import smallest_program

    clauses = smallest_program(session, positives, negatives)
    return (
        prove_whole_program(session, clauses, positives, negatives, False) if clauses else ([], 0)
    )


def find_rule(session: Session, context: Context, seed: int) -> Searched:
    settings = session.settings
    bottoms = session.bottoms(seed, context.positives, context.theory)
    limits_met = frozenset(["bottom"] if any(bottom.was_cut for bottom in bottoms) else [])
    limits = Limits(settings.clauselength, settings.nodes, settings.search, settings.openlist)
    if settings.search == "join":
        is_plain = not (session.allows_recursion or session.numeric or session.bias.lazy)
        if is_plain and context.negatives and settings.evalfn != "posonly":
            from ..search.joining import search_by_joins

            rules = [each for bottom in bottoms for each in search_by_joins(bottom, context, seed)]
            rules.sort(key=lambda found: -found.score)
            return Searched(rules[0] if rules else None, limits_met, rules[1:])
        length = min(limits.clauselength, _LONGEST_WITH_RECURSION)
        limits = replace(limits, order="bf", clauselength=length)
    objective = Objective.of(
        settings, context.positives, context.negatives, recursion=session.allows_recursion
    )
    best = None
    for bottom in bottoms:
        if found := ClauseSearch(bottom, context, objective, limits).run():
            best, objective = found, replace(objective, floor=found.score)
    return Searched(best, limits_met)
