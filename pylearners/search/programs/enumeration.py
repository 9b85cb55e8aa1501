"""List the clauses that some modes allow, shortest first."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...bridge import Compound, Term, Var
from ...core.clause import Clause
from ...core.modes import Mode, Slot
from ...core.settings import Settings
from ...deduction.workspace import Workspace

Flat = tuple[str, tuple[int, ...]]


class _Partial(NamedTuple):
    literals: tuple[Flat, ...]
    types: tuple[Term, ...]
    bound: frozenset[int]
    # The literals that can be called without the recursive call, and what they bind.
    plain: tuple[Flat, ...]
    plainly_bound: frozenset[int]


def plain_slots(mode: Mode) -> Sequence[Slot] | None:
    """Those of a mode that has nothing but inputs and outputs, one to an argument."""
    slots = mode.variable_slots
    return slots if slots and slots == mode.argument_slots else None


class Enumerator:
    """All bodies that the modes allow, with at most one recursive call and no singleton
    variable. It lists at `most` so many, and `left` is how many more it may.

    `holds` tells whether a body is true of any example. With it, bodies that can never be are left
    out, and those that ask twice for what has one answer."""

    def __init__(
        self,
        workspace: Workspace[Settings],
        head: Mode,
        body: Sequence[Mode],
        most: int,
        holds: Callable[[Clause], bool] | None = None,
    ) -> None:
        slots, settings = head.variable_slots, workspace.settings
        self.clock, self.max_vars, self.datalog = (
            workspace.clock,
            settings.max_vars,
            settings.datalog,
        )
        self.name, self.arity = head.predicate
        self.modes = [(mode.predicate[0], each) for mode in body if (each := plain_slots(mode))]
        self.inputs = frozenset(place for place, (marker, _) in enumerate(slots) if marker == "+")
        self.levels = [
            [_Partial((), tuple(type_ for _, type_ in slots), self.inputs, (), self.inputs)]
        ]
        self.left, self._holds = most, holds
        self._known: dict[tuple[Flat, ...], bool] = {}

    def _is_recursive(self, literal: Flat) -> bool:
        return (literal[0], len(literal[1])) == (self.name, self.arity)

    def _longer(self, partial: _Partial) -> Iterator[_Partial]:
        literals, types, bound, plain, plainly_bound = partial
        for name, slots in self.modes:
            options = [
                [v for v, own in enumerate(types) if own == type_ and (marker == "-" or v in bound)]
                + [-1] * (marker == "-")
                for marker, type_ in slots
            ]
            for chosen in itertools.product(*options):
                new = [type_ for each, (_, type_) in zip(chosen, slots, strict=True) if each < 0]
                numbers = itertools.count(len(types))
                literal = (name, tuple(next(numbers) if each < 0 else each for each in chosen))
                if len(set(literal[1])) < len(chosen) or literal in literals:
                    continue
                if len(types) + len(new) > self.max_vars:
                    continue
                if self._is_recursive(literal) and (
                    any(map(self._is_recursive, literals))
                    or all(literal[1][place] in self.inputs for place in self.inputs)
                ):
                    continue
                inputs = {
                    v for v, slot in zip(literal[1], slots, strict=True) if slot.marker == "+"
                }
                longer = ((*literals, literal), (*types, *new), bound.union(literal[1]))
                if self._is_recursive(literal) or not inputs <= plainly_bound:
                    yield _Partial(*longer, plain, plainly_bound)
                elif not self._asks_again(plain, literal, inputs):
                    yield _Partial(*longer, (*plain, literal), plainly_bound.union(literal[1]))

    def _key(self, partial: _Partial) -> tuple[Flat, ...]:
        """Equal for bodies that differ only in order and names. Variables are told apart by where they
        stand, and only those that stand alike are tried in each order."""
        places: dict[int, list[tuple[str, int]]] = {}
        for name, variables in partial.literals:
            for place, variable in enumerate(variables):
                if variable >= self.arity:
                    places.setdefault(variable, []).append((name, place))
        alike: dict[tuple[tuple[str, int], ...], list[int]] = {}
        for variable, own in places.items():
            alike.setdefault(tuple(sorted(own)), []).append(variable)

        def renamed(groups: Sequence[Sequence[int]]) -> list[Flat]:
            names = {v: n for n, v in enumerate(itertools.chain(range(self.arity), *groups))}
            return sorted(
                (name, tuple([names[v] for v in each])) for name, each in partial.literals
            )

        orders = itertools.product(*(itertools.permutations(alike[each]) for each in sorted(alike)))
        return tuple(min(map(renamed, orders)))

    def _level(self, length: int) -> list[_Partial]:
        while len(self.levels) <= length:
            found: dict[tuple[Flat, ...], _Partial] = {}
            for partial in self.levels[-1]:
                self.clock.check()
                for longer in self._longer(partial) if self.left > 0 else ():
                    self.left -= 1
                    found.setdefault(self._key(longer), longer)
            self.levels.append([each for each in found.values() if self._is_possible(each.plain)])
        return self.levels[length]

    def clauses(self, longest: int, *, recursive: bool) -> Iterator[Clause]:
        for length in range(1, longest + 1):
            for literals, types, bound, _, _ in self._level(length):
                uses = Counter(v for _, variables in literals for v in variables)
                has_singleton = any(uses[v] < 2 for v in range(self.arity, len(types)))
                if (
                    any(map(self._is_recursive, literals)) != recursive
                    or has_singleton
                    or len(bound) < len(types)
                ):
                    continue
                if not (recursive or self.datalog) or all(uses[v] for v in range(self.arity)):
                    yield self._clause(literals)

    def _clause(self, literals: Sequence[Flat]) -> Clause:
        head, *body = (
            Compound(name, *(Var(f"V{v}") for v in each))
            for name, each in ((self.name, range(self.arity)), *literals)
        )
        return Clause(head, tuple(body))

    def _is_possible(self, literals: tuple[Flat, ...]) -> bool:
        if self._holds and literals and literals not in self._known:
            self.clock.check()
            self._known[literals] = self._holds(self._clause(literals))
        return self._known.get(literals, True)

    def _asks_again(self, literals: tuple[Flat, ...], literal: Flat, inputs: set[int]) -> bool:
        name, own = literal
        for place, (other_name, others) in enumerate(literals):
            if (other_name, len(others)) == (name, len(own)):
                differing = [pair for pair in zip(own, others, strict=True) if pair[0] != pair[1]]
                if len(differing) == 1 and differing[0][0] not in inputs:
                    spare = self.arity + sum(len(each) for _, each in literals)
                    again = tuple(spare if v == differing[0][0] else v for v in own)
                    twice = (
                        *literals[: place + 1],
                        (name, again),
                        ("\\==", (spare, differing[0][1])),
                    )
                    if not self._is_possible(twice):
                        return True
        return False
