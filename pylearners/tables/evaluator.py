"""Examples that are held in a database."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..core.clock import Clock
from ..core.evaluation import Evaluation
from ..core.evaluator import Evaluator, Executor, Rows, Split
from ..core.problem import LogicProblem
from ..core.program import Program
from .dataset import Dataset
from .facts import import_problem, imported_numbers
from .grouping import folding_for
from .schema import ROW
from .source import TableSource


class TableEvaluator(Evaluator):
    is_tabular = True

    def __init__(
        self, source: TableSource, learner: str | None, part: Dataset | None = None
    ) -> None:
        self.name, self.learner, self.source, self._part = source.name, learner, source, part

    @property
    def settings(self) -> Mapping[str, Any]:
        return self.source.settings

    @property
    def dataset(self) -> Dataset:
        return self._part or self.source.dataset

    def _dataset_for(self, program: Program, *, with_label: bool) -> Dataset:
        if program.vocabulary is None or self._part:
            return self.dataset
        return self.source.read_as(program.vocabulary, with_label=with_label)

    def in_prolog(self, program: Program | None = None, clock: Clock | None = None) -> LogicProblem:
        if program is None or program.vocabulary is None:
            with self.source.keeping(clock):
                return self.source.imported
        return import_problem(self._dataset_for(program, with_label=False), None, self.name, {})

    def example_sets(self) -> tuple[int, int]:
        problem, chosen = self.in_prolog(), imported_numbers(self._part) if self._part else -1
        return problem.positive_set & chosen, problem.negative_set & chosen

    def evaluate(self, program: Program, executor: Executor) -> Evaluation:
        return self._dataset_for(program, with_label=True).checked(program, executor.clock)[1]

    def checked(self, program: Program, executor: Executor) -> tuple[Program, Evaluation]:
        return self.dataset.checked(program, executor.clock)

    def splits(self, count: int, seed: int, group: Sequence[str] = ()) -> list[Split]:
        folding = folding_for(self.dataset, self.source.schema, count, seed, group)

        def side(fold: int, held_out: bool) -> TableEvaluator:
            part = self.dataset.part(folding, fold, held_out=held_out)
            return TableEvaluator(self.source, self.learner, part)

        return [Split(side(fold, False), side(fold, True)) for fold in range(count)]

    def completed(self, program: Program) -> Program:
        decision = self.dataset.decision_of(program)
        vocabulary = self.dataset.vocabulary.only_for(rule.clause for rule in program.rules)
        return replace(
            program,
            rules=decision.ordered(program.rules),
            targets=(vocabulary.target,),
            decision=decision,
            vocabulary=vocabulary.to_json(),
        ).avoiding(self.dataset.vocabulary.relations)

    def predicted_rows(self, program: Program) -> Rows:
        dataset = self._dataset_for(program, with_label=False)
        names = ["row" if each.name == ROW else each.name for each in dataset.identity]
        columns = dataset.decision_of(program).columns
        return Rows([*names, *columns], len(names), dataset.predictions(program))

    def __str__(self) -> str:
        return "tables"
