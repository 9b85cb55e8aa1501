"""Literals as integers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

FRESH = -1  # in place of a variable that a literal brings
MOST_VARIABLES = 62  # of a pattern, so that a set of them is a machine word


def variable_set(variables: Iterable[int]) -> int:
    bits, one = 0, 1  # of any width, also once compiled
    for variable in variables:
        bits |= one << variable
    return bits


class Literal:
    """A literal as its shape and the numbers of its variables. Sets of variables are integers.

    It may follow literals that bind any one of the sets in `inputs`, and then binds `binds`.
    """

    def __init__(self, shape: int, variables: Sequence[int]) -> None:
        self.shape = shape
        self.variables = tuple(variables)
        self.uses = self.binds = variable_set(self.variables)
        self.inputs: tuple[int, ...] = ()
        self.recursive = False
        self.fitted_from: Threshold | None = None

    def may_follow(self, bound: int) -> bool:
        for needed in self.inputs:  # noqa: SIM110, as any() takes three times as long
            if not needed & ~bound:
                return True
        return False

    @property
    def flat(self) -> list[int]:
        return [self.shape, *self.variables]


class Threshold(Literal):
    """Bounds, yet to be fitted, on the variable `number`, together with the literal that gives
    that variable (None for one of the head). With -1, `source` is evaluated lazily instead."""

    def __init__(self, number: int, source: Literal | None) -> None:
        super().__init__(-1, source.variables if source else (number,))
        self.number = number
        self.source = source
        self.inputs, self.binds = (source.inputs, source.binds) if source else ((self.uses,), 0)


def merged(
    entries: Sequence[list[int]], input_slots: Sequence[tuple[int, ...]]
) -> dict[Literal, list[int]]:
    """The literals of a bottom clause, each with its first entry: a mode, a shape and a variable
    for each slot. Entries that differ only in their mode become one literal."""
    literals: dict[tuple[int, ...], Literal] = {}
    firsts = {}
    for entry in entries:
        needed = variable_set([entry[2 + slot] for slot in input_slots[entry[0]]])
        variables: list[int] = []
        for variable in entry[2:]:
            if variable not in variables:
                variables.append(variable)
        key = (entry[1], *variables)
        literal = literals.get(key)
        if literal is None:
            literal = literals[key] = Literal(entry[1], variables)
            literal.inputs = (needed,)
            firsts[literal] = entry
        elif not literal.may_follow(needed):
            literal.inputs += (needed,)
    return firsts
