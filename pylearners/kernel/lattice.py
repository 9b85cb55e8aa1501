"""A head, and the literals from which bodies for it are chosen."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from ..core.bitsets import members
from .body import Body
from .cache import Cache, Target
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
        self._enabled: dict[tuple[int, int], list[Literal]] = {}

    def body(self, literals: Iterable[Literal], wanted: int) -> tuple[Body, int]:
        """The body of a clause without recursion, and those of `wanted` that it covers."""
        body = Body.empty(self.cache, self.head.target)
        wanted = self.cache.cover(body.last, wanted)
        for literal in (*self.head.unifications, *literals):
            body = body.extended(literal)
            wanted = self.cache.cover(body.last, wanted)
        return body, wanted

    def cover(self, literals: Sequence[Literal], wanted: int) -> int:
        body, wanted = self.body(literals[:-1], wanted)
        return body.cache.cover(body.component(literals[-1]), wanted) if literals else wanted

    def obeys_modes(self, literals: Iterable[Literal]) -> bool:
        """Whether every input is bound in time, and every output of the head in the end."""
        bound = self.head.inputs
        for literal in literals:
            if not literal.may_follow(bound):
                return False
            bound |= literal.binds
        return not self.head.outputs & ~bound

    def newly_allowed(self, before: int, after: int) -> list[Literal]:
        """The literals whose inputs are among the variables `after`, but not among `before`."""
        if before == after:
            return []
        found = self._enabled.get((before, after))
        if found is None:
            users = 0
            for variable in members(after & ~before):
                users |= self._users.get(variable, 0)
            found = self._enabled[before, after] = [
                literal
                for literal in map(self.literals.__getitem__, members(users))
                if literal.may_follow(after) and not literal.may_follow(before)
            ]
        return found

    @cached_property
    def _users(self) -> dict[int, int]:
        """For each variable, the set of the places of the literals that have it."""
        users: dict[int, int] = {}
        for place, literal in enumerate(self.literals):
            for variable in literal.variables:
                users[variable] = users.get(variable, 0) | 1 << place
        return users
