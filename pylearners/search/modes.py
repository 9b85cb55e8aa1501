"""Mode declarations as the search sees them, and which of their types are numeric."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..bridge import Compound, Term
from ..clause import positive_part
from ..errors import InputError, did_you_mean
from ..problem import Bias, Mode

if TYPE_CHECKING:
    from .session import Session

_EXAMPLES_TO_INFER_FROM = 5


def markers(mode: Mode) -> Iterator[tuple[str, Term]]:
    """Each `+`, `-` or `#` of a mode with its type, left to right."""
    pending = [mode.literal]
    while pending:
        match pending.pop():
            case Compound("+" | "-" | "#" as marker, (type_,)):
                yield marker, type_
            case Compound(_, parts) | (*parts,):
                pending += reversed(parts)


class Slots(NamedTuple):
    """The inputs and outputs of a mode, left to right: which are inputs, and their types."""

    is_input: tuple[bool, ...]
    types: tuple[Term, ...]
    negated: bool

    @classmethod
    def of(cls, mode: Mode) -> Slots:
        slots = [(marker, type_) for marker, type_ in markers(mode) if marker != "#"]
        return cls(
            tuple(marker == "+" for marker, _ in slots),
            tuple(type_ for _, type_ in slots),
            positive_part(mode.literal) is not mode.literal,
        )

    def inputs(self, variables: Sequence[int]) -> int:
        found = 0
        for is_input, variable in zip(self.is_input, variables, strict=True):
            if is_input:
                found |= 1 << variable
        return found


def _remarked(term: Term, types: frozenset[Term], marker: str) -> Term:
    match term:
        case Compound("#", (type_,)) if type_ in types:
            return Compound(marker, type_)
        case Compound(name, parts):
            return Compound(name, *(_remarked(part, types, marker) for part in parts))
        case tuple(parts):
            return tuple(_remarked(part, types, marker) for part in parts)
    return term


def with_numbers_open(bias: Bias, types: frozenset[Term]) -> Bias:
    """A constant of a numeric type becomes a variable, except in the user's own comparisons."""

    def opened(mode: Mode, marker: str) -> Mode:
        compares = any(each == "+" and type_ in types for each, type_ in markers(mode))
        if marker == "-" and (compares or Slots.of(mode).negated):
            return mode
        return Mode(_remarked(mode.literal, types, marker), mode.recall)

    if not types:
        return bias
    return Bias(
        tuple(
            (opened(head, "+"), tuple(dict.fromkeys(opened(mode, "-") for mode in body)))
            for head, body in bias.heads
        ),
        bias.lazy,
    )


def numeric_types(session: Session, setting: str) -> frozenset[Term]:
    """The types that the setting `numeric` stands for."""
    bias = session.problem._bias
    modes = [*(head for head, _ in bias.heads), *bias.body_modes]
    known = dict.fromkeys(type_ for mode in modes for _, type_ in markers(mode))
    if setting == "auto":
        keys = {type_ for mode in bias.body_modes for each, type_ in markers(mode) if each == "+"}
        return _holding_numbers(session, frozenset(known) - keys)
    names = [name for name in setting.split(",") if name]
    for name in names:
        if name not in known:
            hint = did_you_mean(name, map(str, known))
            raise InputError(f"{name} is declared numeric, but no mode has that type{hint}")
    return frozenset(names)


def _holding_numbers(session: Session, candidates: frozenset[Term]) -> frozenset[Term]:
    """The candidates that have a number in the bottom clause of one of the first examples."""
    from .points import fetch_points

    session.use_numeric(candidates)
    found = set()
    for seed in range(min(_EXAMPLES_TO_INFER_FROM, len(session.problem._examples))):
        for bottom in session.bottoms(seed, 0):
            for variable, type_ in bottom.numeric.items():
                if type_ in found:
                    continue
                path = [each.flat for each in (*bottom.head_literals, *bottom.path_to(variable))]
                shape, arity = bottom.target.shape, bottom.target.arity
                try:
                    points = fetch_points(session, shape, path, [], [variable], 1 << seed, arity)
                except InputError:
                    continue
                if any(value is not None for (value,) in points.rows):
                    found.add(type_)
    return frozenset(found)
