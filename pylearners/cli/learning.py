"""The commands that learn: learn and cv."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from ..core.errors import InputError, counted, warn
from ..learners import LEARNERS, learner_class
from .output import INTERRUPTED, commented, json_option, progress_bar, show
from .tables import table_options

if TYPE_CHECKING:
    from ..learners.base import Learner
    from ..problem import Problem

_LEARNER_OPTIONS = (
    click.option(
        "-l",
        "--learner",
        type=click.Choice(list(LEARNERS)),
        help="The method. [default: by the kind of problem]",
    ),
    click.option(
        "--set",
        "assignments",
        multiple=True,
        metavar="NAME=VALUE",
        help="Override a setting; `pylearners settings` lists them.",
    ),
    click.option("--seed", type=click.IntRange(0), help="Seed for random choices. [default: 0]"),
    click.option("--jobs", type=click.IntRange(1), help="Worker processes. [default: 1]"),
    click.option(
        "--closed-world",
        is_flag=True,
        help="Take the instances of the target that are not positives as negatives.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed cluster."),
    click.option(
        "--timeout",
        type=click.FloatRange(0),
        metavar="SECONDS",
        help="Stop then, with the best so far.",
    ),
)


def _learner_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_LEARNER_OPTIONS):
        command = option(command)
    return command


class _Choice:
    """The learner's options: checked at once, though the learner may depend on the problem."""

    def __init__(self, learner: str | None, assignments: tuple[str, ...], **options: Any) -> None:
        from ..core.clock import Clock
        from ..core.settings import parse_assignments
        from ..learners.base import check_parameters

        self._name = learner
        self._closed_world = options.pop("closed_world")
        self._values = {
            "random_state": options.pop("seed"),
            "n_jobs": options.pop("jobs"),
        } | options
        self._values |= parse_assignments(assignments)
        self.clock = Clock(check_parameters(self._values).get("timeout"))

    def read(self, path: str, tables: dict[str, Any]) -> Problem:
        from ..formats import read_problem
        from ..problem import Problem

        problem = Problem(read_problem(path, tables, self.clock))
        seed = int(self._values["random_state"] or 0)
        return problem.with_closed_world(random_state=seed) if self._closed_world else problem

    def learner_for(self, problem: Problem) -> Learner[Any]:
        chosen = learner_class(self._name or problem._evaluator.learner)
        learner: Learner[Any] = chosen(**self._values)
        return learner


def _folds_in(folder: str, problem: Problem) -> list[Problem]:
    from ..formats.prolog.examples import read_folds

    return list(map(problem._changed_to, read_folds(problem._evaluator.in_prolog(), folder)))


def _exit_if_interrupted(stopped: str) -> None:
    if stopped == "interrupted":
        raise click.exceptions.Exit(INTERRUPTED)


@click.command()
@click.argument("path", metavar="PROBLEM")
@_learner_options
@click.option("-o", "--output", metavar="RULES.pl", help="Save the rules.")
@click.option("--standalone", is_flag=True, help="Save the background with the rules.")
@json_option
@table_options
def learn(
    path: str,
    tables: dict[str, Any],
    output: str | None,
    standalone: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Learn rules from a problem."""
    from ..core.clock import StoppedError
    from ..core.evaluation import Evaluation
    from ..formats.files import write_atomically
    from ..formats.rules_file import writing
    from ..problem import Problem
    from ..theory import Theory

    started = time.perf_counter()
    choice = _Choice(**options)
    clock = choice.clock
    if standalone and not output:
        raise InputError("--standalone needs -o RULES.pl")
    if output:
        writing.check_destination(output)

    background = test = None
    with clock.catching_interrupts(), progress_bar("learning") as progress:
        try:
            problem = choice.read(path, tables)
            if output:
                writing.check_destination(output, problem._evaluator.source_files)
            if standalone:  # now, since Ctrl-C may cost the worker that holds it
                background = writing.background_text(problem._evaluator.in_prolog(), clock)
        except StoppedError as error:
            warn(f"stopped ({clock.stopped}) while {str(error) or 'loading the problem'}")
            theory, training, stopped, seconds = Theory(), Evaluation(), str(clock.stopped), 0.0
            if output and os.path.exists(output):
                warn(f"{output} was left as it was")
                output = None
        else:
            learner = choice.learner_for(problem)
            learner._fit(problem, clock, progress)
            theory, training = learner.theory_, learner.evaluation_
            stopped, seconds = learner.stopped_, learner.seconds_
            test = None if clock.stopped else problem._evaluator.test_set
    load_seconds = time.perf_counter() - started - seconds

    fields: dict[str, object] = {
        **training._as_json(),
        "rules": [str(rule) for rule in theory],
        **(
            {"weights": [rule.weight for rule in theory]}
            if theory._program.decision.is_scored
            else {}
        ),
        "size": theory.size,
        "seconds": {"load": load_seconds, "learn": seconds},
        "stopped": stopped,
    }
    summary = f"{counted(len(theory), 'rule')}, {counted(theory.size, 'literal')}, {seconds:.2f} s"
    report = f"{summary} ({stopped}). On the training examples:\n{training}"
    try:
        if output:
            write_atomically(output, writing.rules_text(theory._saved, background))
        if test:
            evaluation = theory.evaluate(Problem(test))
            fields["test"] = evaluation._as_json()
            report += f"\n\nOn the test examples:\n{evaluation}"
    finally:
        show(as_json, fields, f"{theory}\n\n{commented(report)}")
    _exit_if_interrupted(stopped)


@click.command()
@click.argument("path", metavar="PROBLEM")
@_learner_options
@click.option(
    "--folds",
    default="10",
    metavar="N|FOLDER",
    help="A number of stratified folds, or a folder with NAMEk.f and NAMEk.n. [default: 10]",
)
@json_option
@table_options
def cv(path: str, tables: dict[str, Any], folds: str, as_json: bool, **options: Any) -> None:
    """Estimate accuracy on unseen examples by cross-validation."""
    from ..core.clock import StoppedError
    from ..crossvalidation import CrossValidation, run_folds

    choice = _Choice(**options)
    clock = choice.clock
    with clock.catching_interrupts(), progress_bar("folds") as progress:
        try:
            problem = choice.read(path, tables)
        except StoppedError:
            warn(f"stopped ({clock.stopped}) while loading the problem")
            result = CrossValidation((), (), str(clock.stopped), 0.0)
        else:
            chosen = int(folds) if folds.lstrip("-").isdecimal() else _folds_in(folds, problem)
            result = run_folds(choice.learner_for(problem), problem, chosen, clock, progress)
    fields = {
        **result.pooled._as_json(),
        "baseline": result.pooled.baseline,
        "folds": [
            {**evaluation._as_json(), "rules": len(theory), "size": theory.size}
            for theory, evaluation in zip(result.theories, result.evaluations, strict=True)
        ],
        "seconds": {"learn": result.seconds},
        "stopped": result.stopped,
    }
    show(as_json, fields, str(result))
    _exit_if_interrupted(result.stopped)


@click.command()
@click.option("-l", "--learner", type=click.Choice(list(LEARNERS)), help="Only this learner's.")
def settings(learner: str | None) -> None:
    """List the settings that --set takes."""
    from ..learners.reference import setting_rows

    for name, values, default, users, meaning in setting_rows(learner):
        click.echo(f"{name} = {default}  ({values}; for {users})\n    {meaning}")
