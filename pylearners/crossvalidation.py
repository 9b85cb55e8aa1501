"""Cross-validation. All folds share one loaded problem, and so one coverage cache."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import Any

from .core.clock import FINISHED, Clock, StoppedError
from .core.errors import warn
from .core.evaluation import Evaluation
from .core.evaluator import Evaluator, Split
from .learners.base import Learner, evaluator_of
from .learners.finishing import Fitted
from .problem import Problem
from .search.run import Progress, unreported
from .theory import Theory


@dataclass(frozen=True)
class CrossValidation:
    """The theory of each fold that was finished, and its evaluation on that fold's test part."""

    theories: tuple[Theory, ...]
    evaluations: tuple[Evaluation, ...]
    stopped: str
    seconds: float

    @property
    def pooled(self) -> Evaluation:
        """The test results of all folds together."""
        return reduce(add, self.evaluations) if self.evaluations else Evaluation()

    def __str__(self) -> str:
        rows = [
            f"{number:>4}{len(theory):>7}{each._size:>8}{each.accuracy:>10.1%}"
            for number, (theory, each) in enumerate(
                zip(self.theories, self.evaluations, strict=True), 1
            )
        ]
        baseline = f"always answering with the most frequent class: {self.pooled.baseline:.1%}"
        return "\n".join(["fold  rules  tested  accuracy", *rows, "", str(self.pooled), baseline])


def cross_validate(
    learner: Learner[Any], problem: Problem, folds: int | Sequence[Problem] = 10
) -> CrossValidation:
    """Test on each fold what the learner learns from the others.

    `folds` is a number of stratified folds, or for each fold a problem with its test examples,
    as made by `problem.with_examples`. The learner's `timeout` is for all folds together.
    """
    clock = Clock(learner._option("timeout", None))
    return run_folds(learner, problem, folds, clock, unreported)


def run_folds(
    learner: Learner[Any],
    problem: Problem,
    folds: int | Sequence[Problem],
    clock: Clock,
    progress: Progress,
) -> CrossValidation:
    splits = _splits(evaluator_of(problem), folds, learner._seed)
    finished: list[Split] = []

    def run_fold(split: Split) -> tuple[Fitted, Evaluation] | None:
        with suppress(StoppedError):
            clock.check()
            fitted = learner._fitted(replace(run, evaluator=split.training, width=1), directives)
            evaluation = split.test.evaluate(fitted.theory._program, run.provers)
            finished.append(split)
            progress(len(finished), len(splits))
            return fitted, evaluation
        return None

    with learner._running(splits[0].training, clock) as (run, directives):
        started = time.perf_counter()
        results = list(filter(None, run.provers.workers.side_by_side(run_fold, splits)))
        seconds = time.perf_counter() - started

    for note in [note for fitted, _ in results for note in fitted.notes][:1]:
        warn(f"in a fold, {note}")
    stopped = FINISHED if len(results) == len(splits) else clock.stopped or FINISHED
    if stopped != FINISHED:
        warn(f"only {len(results)} of {len(splits)} folds were finished ({stopped})")
    theories = tuple(fitted.theory for fitted, _ in results)
    return CrossValidation(theories, tuple(each for _, each in results), stopped, seconds)


def _splits(evaluator: Evaluator, folds: int | Sequence[Problem], seed: int) -> list[Split]:
    if isinstance(folds, int):
        return evaluator.splits(folds, seed)
    return evaluator.given_splits([evaluator_of(fold).in_prolog() for fold in folds])
