"""The commands that use saved rules: evaluate, predict and explain."""

from __future__ import annotations

import json

import click

from ..errors import InputError
from .output import json_option, show


@click.command()
@click.argument("rules", metavar="RULES.pl")
@click.argument("path", metavar="PROBLEM")
@click.option("--pos", metavar="FILE", help="Positive examples, in place of the problem's.")
@click.option("--neg", metavar="FILE", help="Negative examples, in place of the problem's.")
@json_option
def evaluate(rules: str, path: str, pos: str | None, neg: str | None, as_json: bool) -> None:
    """Print the confusion matrix of saved rules."""
    from .. import Problem, Theory

    theory, problem = Theory.load(rules), Problem.load(path)
    if pos or neg:
        problem = problem.with_examples(pos or (), neg or ())
    evaluation = theory.evaluate(problem)
    show(as_json, evaluation._as_json(), str(evaluation))


@click.command()
@click.argument("rules", metavar="RULES.pl")
@click.argument("path", metavar="PROBLEM")
@click.argument("goals", metavar="[EXAMPLE]...", nargs=-1)
@click.option("--examples", "file", metavar="FILE", help="A file of examples, one fact each.")
@json_option
def predict(rules: str, path: str, goals: tuple[str, ...], file: str | None, as_json: bool) -> None:
    """Say whether saved rules cover each example.

    PROBLEM gives the background, and the examples unless others are named. For an example with
    variables, the answers are listed.
    """
    from .. import Problem, Theory
    from ..bridge import to_text
    from ..bridge.terms import variables
    from ..problem import Examples
    from ..search import inference

    theory, problem = Theory.load(rules), Problem.load(path)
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


@click.command()
@click.argument("rules", metavar="RULES.pl")
@click.argument("path", metavar="PROBLEM")
@click.argument("example")
@json_option
def explain(rules: str, path: str, example: str, as_json: bool) -> None:
    """Show the rule that covers an example with its proof, or where each rule fails."""
    from .. import Problem, Theory

    theory = Theory.load(rules)
    explanation = theory.explain(example, Problem.load(path))
    show(as_json, explanation._as_json(), str(explanation))
