"""Boosting as published: whole theories from small samples, with three-valued answers."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import replace

from ...search.bitsets import from_members, members
from ...search.covering import prove_rules
from ...search.prover import Found
from ...search.run import Run
from .. import learner_class
from .ensemble import Ensemble

_DRAWS = 20


def error_of(weights: Sequence[float], labels: Sequence[int], answers: Sequence[int]) -> float:
    """The weight of the examples without the right answer, the unknown ones included."""
    return sum(
        w for w, label, answer in zip(weights, labels, answers, strict=True) if answer != label
    )


def say_of(error: float) -> float:
    return math.log((1 - error) / error) / 2


def reweighted(
    weights: Sequence[float], labels: Sequence[int], answers: Sequence[int], say: float
) -> list[float]:
    """Only the opposite answer raises a weight: here an unknown counts as right."""
    raw = [
        weight * math.exp(say if answer == -label else -say)
        for weight, label, answer in zip(weights, labels, answers, strict=True)
    ]
    total = sum(raw)
    return [weight / total for weight in raw]


def draw(
    generator: random.Random, weights: Sequence[float], labels: Sequence[int], size: int
) -> list[int]:
    """Places of a weighted sample that holds both classes."""
    places = range(len(weights))
    for _ in range(_DRAWS):
        sample = generator.choices(places, weights, k=size)
        if len({labels[place] for place in sample}) == 2:
            return sample
    lacking = [place for place in places if labels[place] != labels[sample[0]]]
    return [*sample, max(lacking, key=weights.__getitem__)]


def _hypothesis(run: Run, sample: int, number: int) -> list[list[Found]]:
    """The base learner's rules for the positives, and for the negatives."""
    base = learner_class(run.settings.base)()
    sides = (run.positives & sample, run.negatives & sample)

    def rules_for(classes: tuple[int, ...]) -> list[Found]:
        own, other = classes
        seed = run.random("base", number).getrandbits(32)
        quiet = replace(run, progress=lambda done, total: None, width=1, explains=False)
        learned = base._learn(replace(quiet, positives=own, negatives=other, seed=seed))
        return run.workers.call(prove_rules, learned.rules, run.positives | run.negatives)

    return run.workers.side_by_side(rules_for, [sides, sides[::-1]])


def boost(run: Run, ensemble: Ensemble) -> None:
    everyone = members(run.positives) + members(run.negatives)
    labels = [1] * run.positives.bit_count() + [-1] * run.negatives.bit_count()
    weights = uniform = [1 / len(everyone)] * len(everyone)
    total_say = 0.0
    for number in range(run.settings.rounds or 0):
        places = draw(run.random("round", number), weights, labels, run.settings.sample or 0)
        hypothesis = _hypothesis(run, from_members(everyone[place] for place in places), number)
        in_favour, against = (
            {example for found in rules for example in members(found.covered)}
            for rules in hypothesis
        )
        answers = [(example in in_favour) - (example in against) for example in everyone]
        error = error_of(weights, labels, answers)
        if error >= 0.5:
            weights = uniform
        else:
            # With no error the say is infinite; it is enough that it outvotes all the others.
            say = say_of(error) if error else total_say + 1
            total_say += say
            ensemble.add(hypothesis[0], say)
            ensemble.add(hypothesis[1], -say)
            weights = reweighted(weights, labels, answers, say)
        ensemble.end_round(number)
        if not error:
            break
