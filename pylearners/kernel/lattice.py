"""A head, and the literals from which bodies for it are chosen."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .body import Body
from .cache import Cache
from .covers import covers
from .interface import Target
from .literals import Literal


class Head(NamedTuple):
    """`target` has distinct variables as arguments, and `unifications` make it the real head.
    `inputs` and `outputs` are sets of variables."""

    target: Target
    unifications: tuple[Literal, ...]
    inputs: int = 0
    outputs: int = 0


class Lattice:
    """The clauses whose bodies are made of some of `literals`, with `size` variables in all."""

    def __init__(self, cache: Cache, head: Head, literals: Sequence[Literal], size: int) -> None:
        self.cache, self.head, self.literals, self.size = cache, head, literals, size

    def body(self, literals: Iterable[Literal]) -> Body:
        """It is of use only until the cache is next asked for anything."""
        body = Body(self.cache)
        body.start(*self.head.target)
        for literal in (*self.head.unifications, *literals):
            body.add(literal)
        return body

    def covers(self, bodies: Sequence[Sequence[Literal]], wanted: int) -> list[int]:
        """As `cover` for each, with fewer calls of the oracle."""
        return covers(self.cache, self.head, bodies, wanted, True)

    def cover(self, literals: Sequence[Literal], wanted: int, *, ahead: bool = True) -> int:
        """Those of `wanted` that a clause without recursion covers."""
        return covers(self.cache, self.head, [literals], wanted, ahead)[0]

    def obeys_modes(self, literals: Iterable[Literal]) -> bool:
        """Whether every input is bound in time, and every output of the head in the end."""
        bound = self.head.inputs
        for literal in literals:
            if not literal.may_follow(bound):
                return False
            bound |= literal.binds
        return not self.head.outputs & ~bound
