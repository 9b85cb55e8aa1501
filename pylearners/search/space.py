"""A head, and the literals from which bodies for it are chosen."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ..bridge import Term, Var
from ..bridge.terms import arguments, substitute
from ..bridge.terms import variables as term_variables
from ..bridge.wire import encode_integers
from ..clause import Clause, conjunction, conjuncts
from .body import Body, Literal
from .calls import call, call_for_integers

if TYPE_CHECKING:
    from .session import Session


class Space:
    """`inputs` and `outputs` are the head's sets of variables, of which there are `size` in all."""

    inputs: int
    outputs: int
    literals: list[Literal]

    def __init__(
        self, session: Session, shape: int, arity: int, size: int, unifications: Sequence[list[int]]
    ) -> None:
        self.session = session
        self.target = session.cache.target(shape, arity)
        self.size = size
        self.head_literals = [Literal(each[0], each[1:]) for each in unifications]

    def goal(self, literal: Literal) -> Term:
        """The literal as a term, in which variable n is named Vn."""
        return self._term(literal.shape, literal.variables)

    def head_goal(self) -> Term:
        """The head as a term, with the variables of `goal`."""
        head = self._term(self.target.shape, range(self.target.arity))
        for literal in self.head_literals:
            argument, pattern = arguments(self.goal(literal))
            assert isinstance(argument, Var)
            head = substitute(head, {argument: pattern})
        return head

    def _term(self, shape: int, numbers: Iterable[int]) -> Term:
        general = self.session.shape_term(shape)
        pairs = zip(term_variables(general), numbers, strict=True)
        return substitute(general, {var: Var(f"V{number}") for var, number in pairs})

    def literal_for(self, goal: Term) -> Literal:
        """The reverse of `goal`."""
        shape = call_for_integers("shapes", "shape_id", self.session.module, goal)
        return Literal(shape, [int(var.name[1:]) for var in term_variables(goal)])

    def head(self, wanted: int) -> tuple[Body, int]:
        """The empty body, and those of `wanted` that match the head."""
        cache = self.session.cache
        body = Body.empty(cache, self.target)
        wanted = cache.cover(body.last, wanted)
        for literal in self.head_literals:
            body = body.extended(literal)
            wanted = cache.cover(body.last, wanted)
        return body, wanted

    def obeys_modes(self, literals: Iterable[Literal]) -> bool:
        """Whether every input is bound in time, and every output of the head in the end."""
        bound = self.inputs
        for literal in literals:
            if not literal.may_follow(bound):
                return False
            bound |= literal.binds
        return not self.outputs & ~bound

    def body(self, literals: Iterable[Literal], wanted: int) -> tuple[Body, int]:
        """The body of a clause without recursion, and those of `wanted` that it covers."""
        body, wanted = self.head(wanted)
        for literal in literals:
            body = body.extended(literal)
            wanted = body.cache.cover(body.last, wanted)
        return body, wanted

    def cover(self, literals: Sequence[Literal], wanted: int) -> int:
        body, wanted = self.body(literals[:-1], wanted)
        return body.cache.cover(body.component(literals[-1]), wanted) if literals else wanted

    def clause(self, literals: Iterable[Literal]) -> Clause:
        head, *body = call(
            "shapes",
            "unflatten",
            self.size,
            self.target.shape,
            encode_integers([literal.flat for literal in self.head_literals]),
            encode_integers([literal.flat for literal in literals]),
        )
        # Two thresholds may each bring the literal that gives their numbers.
        return Clause(head, tuple(dict.fromkeys(conjuncts(conjunction(body)))))
