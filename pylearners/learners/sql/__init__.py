"""Learning inside a database."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...core.clock import StoppedError
from ...core.evaluator import Evaluator
from ...core.program import Program
from ...core.rule import Rule
from ...core.settings import shared_names
from ...search.run import Learned, Run
from ...tables.evaluator import TableEvaluator
from ..base import Learner
from .covering import cover_head
from .from_prolog import copied_heads
from .heads import table_heads
from .settings import SQLSettings


class SQL(Learner[SQLSettings]):
    """Learns with grouped queries, so that the rows stay in their database.

    After Ikeda, Namba and Ohwada, "Suggestion of the algorithm using relational database technology
    in inductive logic programming". It departs from the paper in that both stages are set
    operations, with no query for single examples, and in its covering loop, noise and thresholds.
    """

    _name = "sql"
    _settings_class = SQLSettings
    _groups = ("proof", "bottom", "length", "accept")

    def _learn(self, run: Run[SQLSettings]) -> Learned:
        learned, rules = Learned(), list[Rule]()
        tables = run.evaluator if isinstance(run.evaluator, TableEvaluator) else None
        with suppress(StoppedError):
            heads = table_heads(tables, run.seed) if tables else copied_heads(run, learned.notes)
            for place, head in enumerate(heads):
                part = run.within(run.clock.share(len(heads) - place))
                with suppress(StoppedError):
                    covering = cover_head(part, head, learned.notes)
                    rules += covering.theory
                    learned.estimate = covering.estimate if tables else None
                learned.stopped = part.clock.stopped or learned.stopped
        learned.program = Program(tuple(rules))
        return learned

    def _settings_read(self, run: Run[SQLSettings]) -> set[str]:
        unread = shared_names("proof", "bottom") if run.evaluator.is_tabular else []
        return super()._settings_read(run) - set(unread) | {"i"}

    def _needs_prolog(self, evaluator: Evaluator) -> bool:
        return not evaluator.is_tabular

    def _settings(self, from_problem: Mapping[str, Any]) -> SQLSettings:
        settings, given = super()._settings(from_problem), self.get_params()
        is_strict = given["noise"] is not None or "noise" in from_problem
        return (
            replace(settings, tolerant=False)
            if is_strict and given["tolerant"] is None
            else settings
        )
