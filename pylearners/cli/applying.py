"""The commands that use saved rules: evaluate and predict."""

from __future__ import annotations

import csv
import io
import itertools
import json
import sys
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from .output import json_option, show
from .tables import table_options

if TYPE_CHECKING:
    from ..database.dataset import Dataset
    from ..theory import Theory


@click.command()
@click.argument("rules", metavar="RULES.pl")
@click.argument("path", metavar="PROBLEM")
@click.option("--pos", metavar="FILE", help="Positive examples, in place of the problem's.")
@click.option("--neg", metavar="FILE", help="Negative examples, in place of the problem's.")
@json_option
@table_options
def evaluate(
    rules: str, path: str, pos: str | None, neg: str | None, as_json: bool, tables: dict[str, Any]
) -> None:
    """Print the confusion matrix of saved rules."""
    from .. import Problem, Theory

    theory, problem = Theory.load(rules), Problem.load(path, **tables)
    if pos or neg:
        problem = problem._prolog_for(theory).with_examples(pos or (), neg or ())
    evaluation = theory.evaluate(problem)
    show(as_json, evaluation._as_json(), str(evaluation))


@click.command()
@click.argument("rules", metavar="RULES.pl")
@click.argument("path", metavar="PROBLEM")
@click.argument("goals", metavar="[EXAMPLE]...", nargs=-1)
@click.option("--examples", "file", metavar="FILE", help="A file of examples, one fact each.")
@json_option
@table_options
def predict(
    rules: str,
    path: str,
    goals: tuple[str, ...],
    file: str | None,
    as_json: bool,
    tables: dict[str, Any],
) -> None:
    """Say whether saved rules cover each example.

    PROBLEM gives the background, and the examples unless others are named. For an example with
    variables, the answers are listed. For tables, every row is predicted, as CSV.
    """
    from .. import Problem, Theory
    from ..bridge import to_text
    from ..bridge.terms import variables
    from ..problem import Examples
    from ..search import inference

    theory, problem = Theory.load(rules), Problem.load(path, **tables)
    if not goals and not file and (dataset := problem._dataset_for(theory, with_label=False)):
        _print_rows(dataset, theory, as_json)
        return
    problem = problem._prolog_for(theory)
    if goals or file:
        named = problem.with_examples(goals, file or ())
        examples = named.positives + named.negatives
    else:
        examples = problem.positives + problem.negatives
    if not examples:
        raise InputError("there is nothing to predict; name an EXAMPLE, or give --examples FILE")
    asked = problem._replacing_examples(examples, Examples())
    listed = [
        each
        for example in examples
        for each in (variables(example) and inference.answers(theory, asked, example)) or [example]
    ]
    asked = problem._replacing_examples(Examples.of(listed), Examples())
    rows: list[dict[str, object]] = [
        {
            "example": to_text(example, anonymous=variables(example)),
            "covered": score > 0,
            **({"score": score} if theory._vote else {}),
        }
        for example, score in zip(listed, inference.scores(theory, asked), strict=True)
    ]
    lines = [
        "\t".join([str(text), *map(json.dumps, rest)]) for text, *rest in map(dict.values, rows)
    ]
    show(as_json, {"predictions": rows}, "\n".join(lines))


def _print_rows(dataset: Dataset, theory: Theory, as_json: bool) -> None:
    """Row by row, since there may be more than fit in memory."""
    from ..database.schema import ROW
    from ..formats.conversion import as_text_cell

    names = [*("row" if each.name == ROW else each.name for each in dataset.identity), "predicted"]
    names += ["score"] if theory._vote and dataset.vocabulary.positive else []
    rows = dataset.predictions(theory)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    if as_json:
        sys.stdout.write('{"predictions": [')
        for number, row in enumerate(rows):
            sys.stdout.write(", " * bool(number) + json.dumps(dict(zip(names, row, strict=True))))
        sys.stdout.write("]}\n")
    else:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerows(map(as_text_cell, row) for row in itertools.chain([tuple(names)], rows))
