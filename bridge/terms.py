"""Immutable Prolog terms.

An atom is a `str`, a number an `int`, `float` or `Fraction`, and a proper list a `tuple`.
`String`, `Var` and `Compound` are the rest.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias, Union

Term: TypeAlias = Union[str, int, float, Fraction, "String", "Var", "Compound", tuple["Term", ...]]

CONS = "[|]"
_VARIABLE_NAME = re.compile(r"[A-Z]\w*|_\w+", re.ASCII)


@dataclass(frozen=True, slots=True)
class String:
    """A Prolog string, as opposed to an atom."""

    text: str


@dataclass(frozen=True, slots=True)
class Var:
    """A variable. Within one term or query, equal names are the same variable."""

    name: str

    def __post_init__(self) -> None:
        if not _VARIABLE_NAME.fullmatch(self.name):
            raise ValueError(f"{self.name!r} is not a variable name, such as 'X' or '_1'")


class Compound:
    """A term such as `parent(ann, X)`: `Compound("parent", "ann", Var("X"))`.

    Equality is Prolog's `==`, so `f(1)` differs from `f(1.0)`.
    """

    __slots__ = ("_encoded", "args", "name")
    __match_args__ = ("name", "args")
    name: str
    args: tuple[Term, ...]
    _encoded: str | None

    def __init__(self, name: str, *args: Term) -> None:
        if list in map(type, args):
            args = tuple(tuple(arg) if isinstance(arg, list) else arg for arg in args)
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "args", args)
        object.__setattr__(self, "_encoded", None)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("terms are immutable")

    # Going through the encoding keeps deep terms clear of Python's recursion limit.
    def _key(self) -> str:
        if self._encoded is None:
            from .wire import encode

            object.__setattr__(self, "_encoded", encode(self))
        assert self._encoded is not None
        return self._encoded

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Compound) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        from .wire import decode

        return decode, (self._key(),)

    def __repr__(self) -> str:
        return f"Compound({', '.join(map(repr, (self.name, *self.args)))})"

    def __str__(self) -> str:
        from .readable import to_text

        return to_text(self)


def prepend(items: Iterable[Term], tail: Term) -> Term:
    """The list `[Items... | Tail]`: a tuple where it is a proper list."""
    if isinstance(tail, tuple):
        return (*items, *tail)
    for item in reversed(list(items)):
        tail = Compound(CONS, item, tail)
    return tail


def subterms(term: Term) -> Iterator[Term]:
    """The term and all that is inside it, left to right."""
    pending = [term]
    while pending:
        current = pending.pop()
        yield current
        if isinstance(current, Compound):
            pending.extend(reversed(current.args))
        elif isinstance(current, tuple):
            pending.extend(reversed(current))


def variables(term: Term) -> list[Var]:
    """The distinct variables of a term, in order of first occurrence."""
    return list(dict.fromkeys(part for part in subterms(term) if isinstance(part, Var)))


def substitute(term: Term, bindings: Mapping[Var, Term]) -> Term:
    """Replace variables by their bindings, in one step."""
    built: list[Term] = []
    for part in reversed(list(subterms(term))):
        if isinstance(part, Var):
            built.append(bindings.get(part, part))
        elif isinstance(part, tuple):
            built.append(tuple(built.pop() for _ in part))
        elif isinstance(part, Compound):
            args = [built.pop() for _ in part.args]
            is_cell = part.name == CONS and len(args) == 2
            built.append(prepend(args[:1], args[1]) if is_cell else Compound(part.name, *args))
        else:
            built.append(part)
    return built[0]


def indicator(goal: Term) -> tuple[str, int]:
    """The name and arity of a goal."""
    if isinstance(goal, Compound):
        return goal.name, len(goal.args)
    if isinstance(goal, str):
        return goal, 0
    raise TypeError(f"{goal!r} is not a goal")


def arguments(goal: Term) -> tuple[Term, ...]:
    """The arguments of a goal; none for an atom."""
    return goal.args if isinstance(goal, Compound) else ()
