"""Boosting: many rules, learned from weighted samples, that vote."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ...bridge import Compound, Term
from ...clock import StoppedError
from ...errors import InputError
from ...problem import Mode, Problem
from ...search.run import FINISHED, Learned, Run
from ...settings import Settings
from .. import learner_class
from ..base import Learner
from . import adaboost, confidence
from .ensemble import Ensemble


class Boost(Learner):
    """By default, confidence-rated boosting of single rules, each of which abstains outside what
    it covers (Schapire and Singer, 1999; Cohen and Singer's SLIPPER).

    With `variant="adaboost"`, the method of Kuroda, Ohara, Babaguchi and Kitahashi: each round
    runs the `base` learner on a small sample, once for each class. It departs from the paper in
    that a round with an error of 1/2 or more is discarded and the weights start afresh.
    """

    _name = "boost"
    _groups = (
        *("proof", "bottom", "length", "boost"),
        *("accept", "seeds", "nodes", "topdown", "hull", "rlgg", "genetic", "sql"),  # for the base
    )

    def _settings(self, problem: Problem) -> Settings:
        settings = super()._settings(problem)
        if settings.variant == "adaboost":
            defaults = {"rounds": 10, "sample": 100, **learner_class(settings.base)._defaults}
        else:
            defaults = {"rounds": 100, "sample": 300}
        given = {
            *problem.settings,
            *(name for name, x in self.get_params().items() if x is not None),
        }
        return replace(settings, **{name: x for name, x in defaults.items() if name not in given})

    def _groups_in_use(self, settings: Settings) -> tuple[str, ...]:
        base = learner_class(settings.base)._groups if settings.variant == "adaboost" else ()
        return ("proof", "bottom", "length", "boost", *base)

    def _adapted(self, problem: Problem) -> Problem:
        """A vote classifies whole examples: it computes no outputs, and cannot recurse."""
        heads = tuple(
            (
                Mode(_without_outputs(head.literal), head.recall),
                tuple(mode for mode in body if mode.predicate not in problem._targets),
            )
            for head, body in problem._bias.heads
        )
        bias = replace(problem._bias, heads=heads)
        return problem if bias == problem._bias else replace(problem, _bias=bias)

    def _needs_negatives(self, settings: Settings) -> bool:
        return False

    def _learn(self, run: Run) -> Learned:
        if not run.negatives:
            raise InputError(
                "boosting needs negative examples, since rules for both classes vote; "
                "from positives alone, use the hull or rlgg learner"
            )
        is_published = run.settings.variant == "adaboost"
        ensemble = Ensemble(run, abstains=is_published)
        with suppress(StoppedError):
            (adaboost if is_published else confidence).boost(run, ensemble)
        learned = ensemble.learned()
        learned.stopped = run.clock.stopped or FINISHED
        if not learned.rules and not run.clock.stopped:
            learned.notes.append("no rule was found: no round did better than chance")
        return learned


def _without_outputs(term: Term) -> Term:
    match term:
        case Compound("-", (type_,)):
            return Compound("+", type_)
        case Compound(name, parts):
            return Compound(name, *map(_without_outputs, parts))
        case tuple(parts):
            return tuple(map(_without_outputs, parts))
    return term
