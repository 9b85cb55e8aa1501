"""Examples that are held in a database."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ..core.bitsets import from_members
from ..core.evaluation import Evaluation
from ..core.evaluator import Evaluator, Executor, Rows, Split, check_fold_count
from ..core.problem import LogicProblem
from ..core.program import Program
from ..core.sql import TRUE
from .dataset import Dataset
from .facts import fold_members, import_problem
from .schema import ROW
from .source import TableSource


class Fold(NamedTuple):
    """Fold `number` of `folds`, or else all the others."""

    folds: int
    seed: int
    number: int
    held_out: bool


class TableEvaluator(Evaluator):
    is_tabular = True

    def __init__(self, source: TableSource, learner: str | None, fold: Fold | None = None) -> None:
        self.name, self.learner, self.source, self._fold = source.name, learner, source, fold

    @property
    def settings(self) -> Mapping[str, Any]:
        return self.source.settings

    @property
    def dataset(self) -> Dataset:
        if self._fold is None:
            return self.source.dataset
        folded = replace(self.source.dataset, folds=self._fold.folds, seed=self._fold.seed)
        return folded.part(self._fold.number, held_out=self._fold.held_out)

    def _dataset_for(self, program: Program, *, with_label: bool) -> Dataset:
        if program.vocabulary is None or self._fold:
            return self.dataset
        return self.source.read_as(program.vocabulary, with_label=with_label)

    def in_prolog(self, program: Program | None = None) -> LogicProblem:
        if program is None or program.vocabulary is None:
            return self.source.imported
        return import_problem(self._dataset_for(program, with_label=False), None, self.name, {})

    def example_sets(self) -> tuple[int, int]:
        problem, chosen = self.in_prolog(), -1
        if self._fold:
            tested = from_members(
                fold_members(replace(self.dataset, restriction=TRUE))[self._fold.number]
            )
            chosen = tested if self._fold.held_out else ~tested
        return problem.positive_set & chosen, problem.negative_set & chosen

    def evaluate(self, program: Program, executor: Executor) -> Evaluation:
        return self._dataset_for(program, with_label=True).checked(program, executor.clock)[1]

    def checked(self, program: Program, executor: Executor) -> tuple[Program, Evaluation]:
        return self.dataset.checked(program, executor.clock)

    def splits(self, count: int, seed: int) -> list[Split]:
        check_fold_count(count, self.dataset.size())

        def part(number: int, held_out: bool) -> TableEvaluator:
            return TableEvaluator(self.source, self.learner, Fold(count, seed, number, held_out))

        return [Split(part(number, False), part(number, True)) for number in range(count)]

    def completed(self, program: Program) -> Program:
        decision = self.dataset.decision_of(program)
        vocabulary = self.dataset.vocabulary.only_for(rule.clause for rule in program.rules)
        return replace(
            program,
            rules=decision.ordered(program.rules),
            targets=(vocabulary.target,),
            decision=decision,
            vocabulary=vocabulary.to_json(),
        )

    def predicted_rows(self, program: Program) -> Rows:
        dataset = self._dataset_for(program, with_label=False)
        names = ["row" if each.name == ROW else each.name for each in dataset.identity]
        columns = dataset.decision_of(program).columns
        return Rows([*names, *columns], len(names), dataset.predictions(program))

    def __str__(self) -> str:
        return "tables"
