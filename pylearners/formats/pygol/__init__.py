"""Read PyGol's problems: a folder with BK.pl, pos_example.f and neg_example.n, and no modes."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterator, Mapping
from typing import Any

from ...core.clause import Predicate
from ...core.clock import Clock
from ...core.evaluator import Evaluator
from ...core.modes import Mode
from ...core.problem import LogicProblem
from ...deduction.evaluator import PrologEvaluator
from ..prolog.declarations import assemble, read_declarations
from ..prolog.reader import Reader, read_prolog_problem

_BACKGROUND, _POSITIVES, _NEGATIVES = _FILES = ("BK.pl", "pos_example.f", "neg_example.n")
# Up to this arity, a predicate gets every mode with one input. Above it, they would be too many.
_MOST_ARITY_FOR_ALL = 3


def _folder(path: str) -> str:
    return os.path.dirname(path) if os.path.basename(path) in _FILES else path


def recognises(path: str) -> bool:
    return all(os.path.isfile(os.path.join(_folder(path), name)) for name in _FILES[:2])


def read(path: str, options: Mapping[str, Any], clock: Clock | None) -> Evaluator:
    return PrologEvaluator(read_prolog_problem(_read, _folder(path), options, clock))


def _body_modes(predicate: Predicate) -> Iterator[Mode]:
    """Yield modes with one input, in which each other argument is a variable or a constant."""
    name, arity = predicate
    if arity <= _MOST_ARITY_FOR_ALL:
        patterns = [each for each in itertools.product("+-#", repeat=arity) if each.count("+") == 1]
    else:
        others = range(1, arity)
        patterns = [("+", *("#" if x == place else "-" for x in others)) for place in range(arity)]
    for pattern in patterns:
        yield Mode.of(name, [(marker, "any") for marker in pattern])


def _read(reader: Reader, folder: str) -> LogicProblem:
    background, positives, negatives = (os.path.join(folder, name) for name in _FILES)
    reader.load_background(background)
    declared = read_declarations(reader, reader.declarations())
    reader.load_examples(positives, "pos")
    if reader.exists(negatives):
        reader.load_examples(negatives, "neg")
    examples = reader.take_examples()
    targets = examples[0].predicates
    if not declared.heads:
        for name, arity in targets:
            declared.heads[Mode.of(name, [("+", "any")] * arity)] = background
    if not declared.bodies:
        for predicate in reader.knowledge.defined_predicates():
            if predicate not in targets:
                declared.bodies |= dict.fromkeys(_body_modes(predicate), background)
        reader.notices.append(
            f"{background} has no modes, so any argument may be a variable or a constant; "
            "modeh and modeb there narrow the search"
        )
    name = os.path.basename(os.path.abspath(os.path.join(reader.folder, folder)))
    return assemble(reader, declared, name, *examples)
