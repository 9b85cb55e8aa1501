"""Literals as integers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

FRESH = -1  # in place of a variable that a literal brings
MOST_VARIABLES = 62  # of a pattern, so that a set of them is a machine word


def variable_set(variables: Iterable[int]) -> int:
    bits = 0
    for variable in variables:
        bits |= 1 << variable
    return bits


class Literal:
    """A literal as its shape and the numbers of its variables. Sets of variables are integers.

    It may follow literals that bind any one of the sets in `inputs`, and then binds `binds`.
    """

    __slots__ = ("binds", "fitted_from", "inputs", "recursive", "shape", "uses", "variables")

    def __init__(self, shape: int, variables: Sequence[int]) -> None:
        self.shape = shape
        self.variables = tuple(variables)
        self.uses = self.binds = variable_set(variables)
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

    __slots__ = ("number", "source")

    def __init__(self, number: int, source: Literal | None) -> None:
        super().__init__(-1, source.variables if source else (number,))
        self.number = number
        self.source = source
        self.inputs, self.binds = (source.inputs, source.binds) if source else ((self.uses,), 0)
