"""The one shape of all learners, after scikit-learn's estimators."""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar

from ..bridge import Compound, Term, Var
from ..bridge.terms import arguments
from ..clause import Clause, predicate_text
from ..clock import INTERRUPTED, Clock, StoppedError
from ..errors import InputError, did_you_mean, warn
from ..evaluation import Evaluation
from ..problem import Problem
from ..regions import CLPQ
from ..search.calls import call
from ..search.local import LocalPool
from ..search.run import FINISHED, Learned, Progress, Run
from ..search.session import Session
from ..search.tasks import Pool
from ..search.workers import Workers
from ..settings import DECLARED, Kind, Settings, checked, convert, names_in, real, whole
from ..theory import Theory

if TYPE_CHECKING:
    from ..database.dataset import Dataset

SelfLearner = TypeVar("SelfLearner", bound="Learner")

_RUN_OPTIONS = {
    "random_state": whole(0),
    "n_jobs": whole(-1),
    "timeout": real(0),
    "scheduler": Kind("an address such as tcp://host:8786", str),
}


def check_parameters(given: Mapping[str, Any]) -> dict[str, Any]:
    """Settings and run options of any learner, converted. Those that are None are left out."""
    kinds = {name: each.kind for name, each in DECLARED.items()} | _RUN_OPTIONS
    for name in given.keys() - kinds:
        raise InputError(f"there is no setting {name!r}{did_you_mean(name, kinds)}")
    return {name: convert(name, x, kinds[name]) for name, x in given.items() if x is not None}


class Fitted(NamedTuple):
    theory: Theory
    evaluation: Evaluation
    stopped: str
    seconds: float
    notes: list[str]


class Fold(NamedTuple):
    """A theory learned without one fold, and its evaluation on that fold."""

    theory: Theory
    evaluation: Evaluation
    notes: list[str]


class Learner(ABC):
    """Takes its settings as keywords; one left at None comes from the problem, or is the default.

    Every learner also takes `random_state` (default 0), `n_jobs` (workers; -1 for one on each
    core), `timeout` (seconds) and `scheduler` (the address of a dask.distributed cluster).

    `fit` sets `theory_`, `evaluation_` (on the training examples), `stopped_` (`"finished"`,
    `"timeout"` or `"interrupted"`) and `seconds_`.
    """

    _name: ClassVar[str]
    _groups: ClassVar[tuple[str, ...]]
    _defaults: ClassVar[Mapping[str, Any]] = {}

    theory_: Theory
    evaluation_: Evaluation
    stopped_: str
    seconds_: float

    def __init__(self, **settings: Any) -> None:
        for name in self._parameter_names():
            setattr(self, name, None)
        self.set_params(**settings)

    @abstractmethod
    def _learn(self, run: Run) -> Learned: ...

    @classmethod
    def _parameter_names(cls) -> list[str]:
        return [*names_in(cls._groups), *_RUN_OPTIONS]

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._parameter_names()}

    def set_params(self: SelfLearner, **settings: Any) -> SelfLearner:
        check_parameters(settings)
        for name in settings.keys() - self._parameter_names():
            raise InputError(f"the {self._name} learner does not use the setting {name}")
        for name, value in settings.items():
            setattr(self, name, value)
        return self

    def fit(self: SelfLearner, problem: Problem) -> SelfLearner:
        """Learn a theory. At the deadline or on Ctrl-C, keep the best one so far."""
        clock = Clock(self._option("timeout", None))
        self._fit(problem, clock, lambda done, total: None)
        if self.stopped_ == INTERRUPTED:
            warn("learning was interrupted; theory_ holds the rules found until then")
        return self

    def _fit(self, problem: Problem, clock: Clock, progress: Progress) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"expected a Problem, such as Problem.load(path), not {problem!r}")
        fitted = self._fitted(problem, clock, progress)
        self.theory_, self.evaluation_, self.stopped_, self.seconds_, notes = fitted
        if memorised := sum(rule._memorises for rule in self.theory_):
            notes.append(
                f"rules that only memorise one example: {memorised} of {len(self.theory_)}; "
                "minpos=2 leaves them out"
            )
        if self._name != "rlgg" and _fell_short(fitted) and _has_structures(problem):
            notes.append(
                f"the examples hold lists or compound terms, which {self._name} takes apart only "
                "as the modes say; rlgg needs no modes for that (-l rlgg)"
            )
        for note in dict.fromkeys(notes):
            warn(note)

    def _fitted(self, problem: Problem, clock: Clock, progress: Progress) -> Fitted:
        dataset, problem = problem._dataset_for(None), problem._in_prolog
        with self._workers(problem, clock) as workers:
            if not problem.negatives and self._needs_negatives(workers.settings):
                warn(
                    f"{problem.name} has no negative examples, so the most general rule wins. Use "
                    "--set evalfn=posonly with topdown, or --closed-world to take all other "
                    "instances as negatives"
                )
            directives = prepare(workers)
            started = time.perf_counter()
            positives, negatives = problem._positive_set, problem._negative_set
            run = Run(workers, positives, negatives, self._seed, progress, workers.size)
            learned = self._learn(run)
            seconds = time.perf_counter() - started
        theory = self._theory(run, learned, directives, dataset)
        if dataset and dataset.vocabulary.classes:
            evaluation = dataset.evaluate(theory)
        else:
            evaluation = learned.evaluation or Evaluation._of_sets(
                learned.covered, positives, negatives
            )
        return Fitted(theory, evaluation, learned.stopped, seconds, learned.notes)

    def _folds_in_place(
        self, problem: Problem, dataset: Dataset, clock: Clock, progress: Progress
    ) -> list[Fold] | None:
        """The folds of a problem made of tables, if this learner needs no import into Prolog."""
        return None

    def _option(self, name: str, default: Any) -> Any:
        value = getattr(self, name)
        return default if value is None else convert(name, value, _RUN_OPTIONS[name])

    @property
    def _seed(self) -> int:
        seed: int = self._option("random_state", 0)
        return seed

    def _settings(self, problem: Problem) -> Settings:
        names = names_in(self._groups)
        from_problem = {name: value for name, value in problem.settings.items() if name in names}
        own = checked({name: getattr(self, name) for name in names})
        return Settings(**{**self._defaults, **from_problem, **own})

    @contextmanager
    def _workers(self, problem: Problem, clock: Clock) -> Iterator[Workers]:
        self._check(problem)
        address = self._option("scheduler", None)
        jobs = self._option("n_jobs", -1 if address else 1)
        if jobs == 0:
            raise InputError("n_jobs must be at least 1, or -1 for one worker on each core")
        with clock.catching_interrupts(), ExitStack() as stack:
            pool: Pool = LocalPool()
            if address:
                from ..search.cluster import Cluster

                pool = stack.enter_context(Cluster(address))
            size = pool.capacity if jobs == -1 else jobs
            adapted, settings = self._adapted(problem), self._settings(problem)
            yield stack.enter_context(Workers(adapted, settings, clock, size, pool))

    def _adapted(self, problem: Problem) -> Problem:
        """The problem with a bias that suits this learner. The examples stay as they are."""
        return problem

    def _needs_negatives(self, settings: Settings) -> bool:
        """Whether to warn where there are none."""
        return True

    def _groups_in_use(self, settings: Settings) -> tuple[str, ...]:
        return self._groups

    def _check(self, problem: Problem) -> None:
        if not problem.positives:
            raise InputError(f"{problem.name} has no positive examples")
        if not problem._bias.heads:
            target = predicate_text(problem.positives.predicates[0])
            raise InputError(f"{problem.name} has no modeh declaration for {target}")

    def _saved_settings(self, settings: Settings) -> dict[str, Any]:
        values = {name: getattr(settings, name) for name in names_in(self._groups_in_use(settings))}
        return {
            name: str(value) if value in (math.inf, -math.inf) else value
            for name, value in {**values, "random_state": self._seed}.items()
            if value is not None
        }

    def _theory(
        self, run: Run, learned: Learned, directives: tuple[Term, ...], dataset: Dataset | None
    ) -> Theory:
        if any(rule.clause._calls([("{}", 1)]) for rule in learned.rules):
            directives += (CLPQ,)
        theory = Theory(
            tuple(learned.rules),
            self._name,
            self._saved_settings(run.settings),
            run.problem._targets,
            directives,
            learned.vote,
            learned.history,
        )
        return dataset.described(theory) if dataset else theory

    def __repr__(self) -> str:
        given = [f"{name}={x!r}" for name, x in self.get_params().items() if x is not None]
        return f"{type(self).__name__}({', '.join(given)})"


def _fell_short(fitted: Fitted) -> bool:
    """Whether a finished run only lists examples or, as a vote lists none, gets some wrong."""
    if fitted.stopped != FINISHED:
        return False
    if fitted.theory._vote:
        return bool(fitted.evaluation.fp or fitted.evaluation.fn)
    return all(rule.clause._is_ground_fact for rule in fitted.theory)


def _has_structures(problem: Problem) -> bool:
    # Tables hold none, and asking for their examples would import them into Prolog.
    return not problem._dataset_for(None) and any(
        isinstance(argument, tuple | Compound)
        for example in problem.positives
        for argument in arguments(example)
    )


def prepare(workers: Workers) -> tuple[Term, ...]:
    """Load the problem, and return the directives that rules for its targets need."""
    with suppress(StoppedError):
        return workers.call(_redefinitions)
    return ()


def _redefinitions(session: Session) -> tuple[Term, ...]:
    heads = [
        Compound(name, *(Var(f"_{n}") for n in range(arity))) if arity else name
        for name, arity in call("program", "system_predicates", session.problem._targets)
    ]
    return tuple(Clause(Compound("redefine_system_predicate", head)).head for head in heads)
