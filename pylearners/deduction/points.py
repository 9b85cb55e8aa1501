"""Fetch the numbers that a clause reaches from each example."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ..bridge import Compound, PrologError, Term, Var, to_text
from ..bridge.encoding import encode_integers
from ..bridge.terms import variables
from ..core.arrays import Floats, Indices
from ..core.bitsets import members
from ..core.errors import InputError
from .calls import call_for_integers
from .prover import Prover

_EXAMPLES_PER_CALL = 20_000


@dataclass(frozen=True)
class Points:
    """`Points` has a row of values for each answer. `owners` gives the example of each row."""

    owners: Indices
    rows: list[list[Any]]  # The numbers are exact, and a missing one is None.
    marked: frozenset[int]  # In these columns, some fact says that its value is missing.
    width: int

    @cached_property
    def values(self) -> Floats:
        """Return the rows as floats, with NaN for a missing value."""
        return np.array(self.rows, np.float64).reshape(len(self.rows), self.width)


def fetch_points(
    prover: Prover,
    target: int,
    required: Sequence[list[int]],
    optional: Sequence[list[int]],
    numbers: Sequence[int],
    examples: int,
    arity: int,
) -> Points:
    """Return the values of the variables `numbers` in a flattened clause, for each example.

    prolog/pylearners/protocol/points.pl describes the arguments.
    """
    size = 1 + max([arity, *(n for literal in (*required, *optional) for n in literal[1:])])
    wanted = members(examples)
    found: list[list[Any]] = []
    for start in range(0, len(wanted), _EXAMPLES_PER_CALL):
        batch = wanted[start : start + _EXAMPLES_PER_CALL]
        request = encode_integers([size, target, [*required], [*optional], [*numbers], batch])
        try:
            found += call_for_integers(
                "protocol/points", "example_points", prover.module, prover.limits, request
            )
        except PrologError as error:
            match error.term:
                case Compound("bad_number", (example, value)):
                    raise _bad_number(example, value) from None
            raise
    marked = set()
    for row in found:
        for column, value in enumerate(row):
            if value is False:
                row[column] = None
                marked.add(column - 1)
            elif type(value) is list:
                row[column] = Fraction(*value)
    owners = np.array([row[0] for row in found], np.intp)
    return Points(owners, [row[1:] for row in found], frozenset(marked), len(numbers))


def _bad_number(example: Term, value: Term) -> InputError:
    if value != value:
        cause = "NaN"
    elif isinstance(value, int | float | Fraction):
        cause = "an infinite or enormous value"
    else:
        cause = f"the text {to_text(value)}"
    return InputError(
        f"the example {to_text(example)} has {cause} where a number belongs. "
        "For a missing value, leave the fact out or write '?'"
    )


def clause_points(
    prover: Prover, head: Term, goals: Sequence[Term], numbers: Sequence[Var], examples: int
) -> Points:
    """Return the values of the variables `numbers` in a clause that is given as terms."""
    marker = Compound("numbers", *numbers)
    target, arity, literals = prover.shapes.flattened(head, (*goals, marker))
    places = dict(zip(variables(marker), literals.pop()[1:], strict=True))
    columns = [places[var] for var in numbers]
    return fetch_points(prover, target, literals, [], columns, examples, arity)
