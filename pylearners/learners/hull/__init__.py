"""Numeric regions, learned together with the relational rule."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar

from ...clock import StoppedError
from ...search.covering import Covering, Searched, counted_rule
from ...search.diagnosis import why_no_rules
from ...search.prover import Context, Found
from ...search.run import FINISHED, Learned, Run
from ...search.session import Session
from ...settings import Settings
from ..base import Learner


class Hull(Learner):
    """From positives alone, the exact convex hull of their numbers under the least general
    generalisation of their bottom clauses. With negatives, a few regions of a few facets each.

    After Suzuki, Matsui and Ohwada, "Machine learning from numerical data in ILP using constraint
    logic programs". It departs from the paper in that bounds are closed, constraints are tied to
    the body's variables, there may be any number of attributes and points, and negatives are used.
    """

    _name = "hull"
    _groups = ("proof", "bottom", "length", "accept", "seeds", "nodes", "hull")
    # clpq takes a few hundred inferences for each facet.
    _defaults: ClassVar[Mapping[str, Any]] = {"numeric": "auto", "inferences": 5_000_000}

    def _needs_negatives(self, settings: Settings) -> bool:
        return False

    def _learn(self, run: Run) -> Learned:
        if run.negatives and not run.settings.positives_only:
            learned = Covering(run, partial(run.workers.call, _find_region)).learn()
            if all(rule.clause._is_ground_fact for rule in learned.rules):
                learned.notes += why_no_rules(run)
        else:
            learned = _enclose_positives(run)
        if learned.rules and not any(rule._region for rule in learned.rules):
            learned.notes.append("no rule bounds a number; declare types with :- numeric(TYPE).")
        return learned


def _enclose_positives(run: Run) -> Learned:
    learned = Learned()
    remaining = run.positives
    with suppress(StoppedError):
        while remaining:
            context = Context(run.positives, run.negatives, remaining)
            found, tried, notes = run.workers.call(_enclose, context)
            remaining &= ~tried
            learned.notes += notes
            if found is not None:
                learned.rules.append(counted_rule(run, found))
                learned.covered |= found.covered
    learned.stopped = (remaining and run.clock.stopped) or FINISHED
    return learned


# Only workers import numpy and SciPy, which takes as long as learning a small problem.
def _enclose(session: Session, context: Context) -> tuple[Found | None, int, list[str]]:
    from .enclosing import enclose

    return enclose(session, context)


def _find_region(session: Session, context: Context, seed: int) -> Searched:
    from .skeletons import find_region

    return Searched(find_region(session, context, seed))
