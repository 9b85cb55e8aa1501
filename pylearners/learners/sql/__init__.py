"""Learning inside a database."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace

from ...bridge import Compound, Var
from ...clock import Clock, StoppedError
from ...database.dataset import Dataset
from ...database.table_problem import TableProblem
from ...errors import InputError
from ...evaluation import Evaluation
from ...problem import Problem
from ...search.covering import counted_rule, prove_rules
from ...search.run import FINISHED, Learned, Progress, Run
from ...settings import Settings
from ...theory import Theory
from ..base import Fitted, Fold, Learner
from .covering import Goal, SqlCovering
from .probes import Draft, Refiner, Variable, flat_arguments


class SQL(Learner):
    """Learns with grouped queries, so that the data stays in its database.

    After Ikeda, Namba and Ohwada, "Suggestion of the algorithm using relational database technology
    in inductive logic programming". It departs from the paper in that both stages are set
    operations, with no query for single examples, and in its covering loop, noise and thresholds.
    """

    _name = "sql"
    _groups = ("proof", "bottom", "length", "accept", "sql")

    def _settings(self, problem: Problem) -> Settings:
        settings = super()._settings(problem)
        given = self.get_params()
        is_strict = given["noise"] is not None or "noise" in problem.settings
        return (
            replace(settings, tolerant=False)
            if is_strict and given["tolerant"] is None
            else settings
        )

    def _fitted(self, problem: Problem, clock: Clock, progress: Progress) -> Fitted:
        if not isinstance(problem, TableProblem):
            return super()._fitted(problem, clock, progress)
        with clock.catching_interrupts():
            return self._in_place(problem, problem._dataset, clock, progress)

    def _in_place(
        self, problem: TableProblem, dataset: Dataset, clock: Clock, progress: Progress
    ) -> Fitted:
        if self._option("scheduler", None):
            raise InputError("the sql learner works in the database, so it takes no scheduler")
        started, settings, language = (
            time.perf_counter(),
            self._settings(problem),
            problem._language,
        )
        vocabulary, ((head, modes),) = language.vocabulary, language.bias.heads
        dataset = replace(dataset, seed=self._seed)
        refiner = Refiner(modes, language.numeric, settings.i, settings.clauselength)
        covering = SqlCovering(dataset, refiner, settings, clock, progress)
        row = Var("Row")
        known = {row: Variable((flat_arguments(head) or [])[0][1])}
        goals = [
            Goal(Draft(Compound(vocabulary.head, row, label), known), dataset.has_label([label]))
            for label in vocabulary.classes
        ] or [
            Goal(
                Draft(Compound(vocabulary.head, row), known), dataset.has_label(vocabulary.positive)
            )
        ]
        covering.learn(goals)
        stopped = clock.stopped or FINISHED
        theory = Theory(
            tuple(covering.rules), self._name, self._saved_settings(settings), (vocabulary.target,)
        )
        theory = dataset.described(theory)
        if vocabulary.positive and covering.totals.p:
            (p, n), (tp, fp) = map(int, covering.totals), map(int, covering.covered)
            evaluation = Evaluation(tp, fp, n - fp, p - tp)
        else:
            evaluation = dataset.evaluate(theory)
        return Fitted(theory, evaluation, stopped, time.perf_counter() - started, covering.notes)

    def _folds_in_place(
        self, problem: Problem, dataset: Dataset, clock: Clock, progress: Progress
    ) -> list[Fold] | None:
        assert isinstance(problem, TableProblem)
        results = []
        with clock.catching_interrupts(), suppress(StoppedError):
            for number in range(dataset.folds):
                fitted = self._in_place(
                    problem, dataset.part(number, held_out=False), clock, lambda *_: None
                )
                evaluation = dataset.part(number, held_out=True).evaluate(fitted.theory, clock)
                results.append(Fold(fitted.theory, evaluation, fitted.notes))
                progress(number + 1, dataset.folds)
        return results

    def _learn(self, run: Run) -> Learned:
        from .from_prolog import convert

        learned, settings = Learned(), run.settings
        with suppress(StoppedError):
            problems, numeric = convert(run, learned.notes)
            for dataset, goals, modes in problems:
                refiner = Refiner(modes, numeric, settings.i, settings.clauselength)
                covering = SqlCovering(dataset, refiner, settings, run.clock, run.progress)
                covering.learn(goals)
                learned.notes += covering.notes
                # What is reported is what Prolog proves. That takes a moment, even past the
                # deadline.
                workers = run.workers.unhurried() if run.clock.stopped else run.workers
                for found in workers.call(
                    prove_rules, covering.rules, run.positives | run.negatives
                ):
                    learned.rules.append(counted_rule(run, found))
                    learned.covered |= found.covered
        learned.stopped = run.clock.stopped or FINISHED
        return learned
