"""Convert between terms and the kernel's integers, with prolog/pylearners/protocol/shapes.pl.

A shape is a literal up to the names of its variables. Each worker numbers shapes for itself.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial

from ..bridge import Term, Var
from ..bridge.encoding import encode_integers
from ..bridge.terms import substitute, variables
from ..core.bitsets import union
from ..core.clause import Clause, conjunction, conjuncts
from ..kernel.interface import FlatLiteral
from ..kernel.lattice import Head
from ..kernel.literals import Literal
from .calls import call, call_for_integers

_MODULE = "protocol/shapes"


class Shapes:
    def __init__(self, module: str) -> None:
        self._module = module
        self.term: Callable[[int], Term] = lru_cache(10_000)(
            partial(call, _MODULE, "shape_literal")
        )

    def goal(self, shape: int, numbers: Iterable[int]) -> Term:
        """Return the goal for a shape and its variables' numbers. Variable n is named Vn."""
        general = self.term(shape)
        pairs = zip(variables(general), numbers, strict=True)
        return substitute(general, {var: Var(f"V{number}") for var, number in pairs})

    def literal(self, goal: Term) -> Literal:
        """Return the kernel's literal for a goal. This is the inverse of `goal`."""
        shape = call_for_integers(_MODULE, "shape_id", self._module, goal)
        return Literal(shape, [int(var.name[1:]) for var in variables(goal)])

    def flattened(self, head: Term, body: Sequence[Term]) -> tuple[int, int, list[FlatLiteral]]:
        """Return the target, its arity, and the head's unifications followed by the body."""
        target, arity, unifications, literals = call_for_integers(
            _MODULE, "flat_clause", self._module, head, body
        )
        return target, arity, unifications + literals

    def clause(self, head: Head, literals: Sequence[Literal]) -> Clause:
        used = union(literal.uses for literal in (*head.unifications, *literals))
        first, *body = call(
            _MODULE,
            "unflatten",
            max(head.target.arity, used.bit_length()),
            head.target.shape,
            encode_integers([literal.flat for literal in head.unifications]),
            encode_integers([literal.flat for literal in literals]),
        )
        # Two thresholds may each bring the literal that gives their numbers.
        return Clause(first, tuple(dict.fromkeys(conjuncts(conjunction(body)))))
