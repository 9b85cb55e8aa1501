"""Top-down search under bottom clauses, as in Progol and Aleph."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...core.problem import LogicProblem
from ...deduction.provers import Provers
from ...search.domains import random_examples
from ...search.run import Learned, Run
from ...workers.dispatch import Workers
from ..base import Learner
from .progol import cover
from .programs import whole_program
from .settings import TopDownSettings

_LONG_RULES = 7  # from this clauselength, breadth first seldom gets to the end


class TopDown(Learner[TopDownSettings]):
    """Covers the positives one rule at a time, each the best clause under a seed's bottom clause.

    After Muggleton, "Inverse entailment and Progol" (1995), with the settings of Srinivasan's
    Aleph. It departs from Aleph in that it tries no set of literals twice, proves recursive
    clauses together with the theory, drops redundant rules and literals, and has `search="join"`.
    """

    _name = "topdown"
    _settings_class = TopDownSettings
    _groups = ("proof", "bottom", "length", "accept", "seeds", "nodes", "variables")
    _way_without_negatives = "--set evalfn=posonly, or "

    def _learn(self, run: Run[TopDownSettings]) -> Learned:
        if run.settings.evalfn == "posonly":
            # Muggleton, "Learning from positive data" (1996): random examples measure generality.
            return replace(cover(run.on(run.positives, run.problem.unlabelled_set)), estimate=None)
        if run.settings.search == "join":
            return whole_program(run) or cover(run)
        learned = cover(run)
        rules = learned.program.rules
        fell_short = not rules or any(rule.clause._is_ground_fact for rule in rules)
        return (fell_short and whole_program(run)) or learned

    def _settings(self, from_problem: Mapping[str, Any]) -> TopDownSettings:
        settings = super()._settings(from_problem)
        if settings.search != "auto":
            return settings
        joins = settings.clauselength >= _LONG_RULES and settings.evalfn == "coverage"
        return replace(settings, search="join" if joins and not settings.numeric else "bf")

    def _settings_read(self, run: Run[TopDownSettings]) -> set[str]:
        settings, problem = run.settings, run.problem
        unread = {"noise", "minacc"} if settings.evalfn == "posonly" else {"gsamplesize"}
        unread |= set() if settings.evalfn == "mestimate" else {"m"}
        if settings.search == "join":
            recurses = any(mode.predicate in problem.targets for mode in problem.bias.body_modes)
            is_plain = not (recurses or settings.numeric or problem.bias.is_lazy)
            joins = is_plain and run.negatives and settings.evalfn != "posonly"
            unread |= {"evalfn", "m", "openlist"} if joins else {"search"}
        return super()._settings_read(run) - unread

    def _needs_negatives(self, settings: TopDownSettings) -> bool:
        return settings.evalfn != "posonly"

    def _adapted(
        self, problem: LogicProblem, settings: TopDownSettings, workers: Workers
    ) -> LogicProblem:
        if settings.evalfn != "posonly":
            return problem
        provers = Provers(problem, workers=workers)
        drawn = provers.call(random_examples, settings.gsamplesize, self._seed)
        return replace(problem, unlabelled=drawn)
