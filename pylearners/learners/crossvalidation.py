"""Cross-validation. All folds share one loaded problem, and so one coverage cache."""

from __future__ import annotations

import random
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import TYPE_CHECKING

from ..clock import Clock, StoppedError
from ..errors import InputError, warn
from ..evaluation import Evaluation
from ..problem import Examples, Problem
from ..search.bitsets import from_members, members
from ..search.inference import evaluation_on
from ..search.run import FINISHED, Progress, Run
from ..theory import Theory
from .base import Fold, Learner, prepare

if TYPE_CHECKING:
    from ..database.dataset import Dataset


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
    learner: Learner, problem: Problem, folds: int | Sequence[Problem] = 10
) -> CrossValidation:
    """Test on each fold what the learner learns from the others.

    `folds` is a number of stratified folds, or for each fold a problem with its test examples,
    as made by `problem.with_examples`. The learner's `timeout` is for all folds together.
    """
    clock = Clock(learner._option("timeout", None))
    return run_folds(learner, problem, folds, clock, lambda done, total: None)


def _check_count(folds: int, examples: int) -> None:
    if not 2 <= folds <= examples:
        raise InputError(
            f"the number of folds must be from 2 to {examples} (examples), not {folds}"
        )


def stratified_folds(problem: Problem, count: int, seed: int) -> list[int]:
    """Sets of examples whose sizes, and numbers of each class, differ by at most one."""
    _check_count(count, len(problem.positives) + len(problem.negatives))
    generator = random.Random(seed)
    order: list[int] = []
    for examples in (members(problem._positive_set), members(problem._negative_set)):
        generator.shuffle(examples)
        order += examples
    return [from_members(order[fold::count]) for fold in range(count)]


def _joined(problem: Problem, folds: Sequence[Problem]) -> tuple[Problem, list[int]]:
    """The problem with the examples of all folds, and each fold as a set of those."""
    if len(folds) < 2:
        raise InputError(f"cross-validation needs at least 2 folds, not {len(folds)}")
    positives = sum((fold.positives for fold in folds), Examples())
    negatives = sum((fold.negatives for fold in folds), Examples())
    sets, next_positive, next_negative = [], 0, len(positives)
    for fold in folds:
        sets.append(
            fold._positive_set << next_positive
            | fold._negative_set >> len(fold.positives) << next_negative
        )
        next_positive += len(fold.positives)
        next_negative += len(fold.negatives)
    tested = [{*fold.positives.encoded, *fold.negatives.encoded} for fold in folds]
    if repeats := sum(map(len, tested)) - len(set().union(*tested)):
        warn(f"the folds overlap in {repeats} examples, so test examples are also trained on")
    return replace(problem, positives=positives, negatives=negatives), sets


def run_folds(
    learner: Learner,
    problem: Problem,
    folds: int | Sequence[Problem],
    clock: Clock,
    progress: Progress,
) -> CrossValidation:
    started = time.perf_counter()
    dataset = problem._dataset_for(None)
    results = None
    if dataset and isinstance(folds, int):
        _check_count(folds, dataset.size())
        dataset = replace(dataset, folds=folds, seed=learner._seed)
        results = learner._folds_in_place(problem, dataset, clock, progress)
    elif dataset:
        raise InputError("tables take a number of folds")
    if results is None:
        problem = problem._in_prolog
        if not isinstance(folds, int):
            problem, tests = _joined(problem, folds)
        elif dataset:
            from ..database.facts import fold_members

            tests = list(map(from_members, fold_members(dataset)))
        else:
            learner._check(problem)
            tests = stratified_folds(problem, folds, learner._seed)
        results, started = _folds_in_prolog(learner, problem, dataset, tests, clock, progress)
    seconds = time.perf_counter() - started

    for note in list(dict.fromkeys(note for fold in results for note in fold.notes))[:1]:
        warn(f"in a fold, {note}")
    wanted = folds if isinstance(folds, int) else len(folds)
    stopped = FINISHED if len(results) == wanted else clock.stopped or FINISHED
    if stopped != FINISHED:
        warn(f"only {len(results)} of {wanted} folds were finished ({stopped})")
    theories = tuple(fold.theory for fold in results)
    return CrossValidation(theories, tuple(fold.evaluation for fold in results), stopped, seconds)


def _folds_in_prolog(
    learner: Learner,
    problem: Problem,
    dataset: Dataset | None,
    tests: list[int],
    clock: Clock,
    progress: Progress,
) -> tuple[list[Fold], float]:
    """The finished folds, and when learning started."""
    positives, negatives = problem._positive_set, problem._negative_set
    if positives and not all(positives & ~test for test in tests):
        raise InputError("one fold holds every positive example, which leaves none to learn from")
    finished: list[int] = []

    def run_fold(number: int) -> Fold | None:
        test = tests[number]
        run = Run(workers, positives & ~test, negatives & ~test, learner._seed)
        learned = learner._learn(run)
        theory = learner._theory(run, learned, directives, dataset)
        try:
            if dataset:
                evaluation = dataset.part(number, held_out=True).evaluate(theory, clock)
            else:
                evaluation = workers.call(evaluation_on, theory, positives & test, negatives & test)
        except StoppedError:
            return None
        finished.append(number)
        progress(len(finished), len(tests))
        return Fold(theory, evaluation, learned.notes)

    with learner._workers(problem, clock) as workers:
        directives = prepare(workers)
        started = time.perf_counter()
        return list(filter(None, workers.side_by_side(run_fold, range(len(tests))))), started
