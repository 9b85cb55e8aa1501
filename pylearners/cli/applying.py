"""The commands that use saved rules: evaluate, predict and explain."""

from __future__ import annotations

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
    from ..search import inference

    theory, problem = Theory.load(rules), Problem.load(path)
    if goals or file:
        named = problem.with_examples(goals, file or ())
        examples = named.positives + named.negatives
    else:
        examples = problem.positives + problem.negatives
    if not examples:
        raise InputError("there is nothing to predict; name an EXAMPLE, or give --examples FILE")
    asked = problem._replacing_examples(examples, examples[:0])
    rows = []
    for example, covered in zip(examples, inference.predict(theory, asked), strict=True):
        answers = inference.answers(theory, asked, example) if variables(example) else []
        rows += [
            (to_text(each, anonymous=variables(each)), covered) for each in answers or [example]
        ]
    show(
        as_json,
        {"predictions": [{"example": text, "covered": covered} for text, covered in rows]},
        "\n".join(f"{text}\t{str(covered).lower()}" for text, covered in rows),
    )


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
