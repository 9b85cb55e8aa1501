"""Top-down search under bottom clauses, as in Progol and Aleph."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ..search.covering import Covering, Searched
from ..search.diagnosis import why_no_rules
from ..search.prover import Context
from ..search.refinement import ClauseSearch, Limits
from ..search.run import Learned, Run
from ..search.scores import Objective
from ..search.session import Session
from .base import Learner


class TopDown(Learner):
    """Covers the positives one rule at a time, each the best clause under a seed's bottom clause.

    After Muggleton, "Inverse entailment and Progol" (1995), with the settings of Srinivasan's
    Aleph. It departs from Aleph in that it tries no set of literals twice, proves recursive
    clauses together with the theory, and drops redundant rules and literals.
    """

    _name = "topdown"
    _groups = ("proof", "bottom", "length", "accept", "seeds", "nodes", "topdown")

    def _learn(self, run: Run) -> Learned:
        covering = Covering(run, partial(run.workers.call, find_rule))
        learned = covering.learn()
        if all(rule.clause._is_ground_fact for rule in learned.rules):
            learned.notes += why_no_rules(run)
        if "bottom" in covering.limits_met:
            learned.notes.append("a bottom clause was cut off; lower i or the modes' recall")
        return learned


def find_rule(session: Session, context: Context, seed: int) -> Searched:
    settings = session.settings
    objective = Objective.of(
        settings, context.positives, context.negatives, recursion=session.allows_recursion
    )
    limits = Limits(settings.clauselength, settings.nodes, settings.search, settings.openlist)
    best, limits_met = None, set()
    for bottom in session.bottoms(seed, context.positives, context.theory):
        if found := ClauseSearch(bottom, context, objective, limits).run():
            best, objective = found, replace(objective, floor=found.score)
        if bottom.was_cut:
            limits_met.add("bottom")
    return Searched(best, frozenset(limits_met))
