"""Represent mode declarations, and the language bias that they make up."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from ..bridge import Compound, Term, Var, to_text
from ..bridge.terms import arguments, indicator, substitute, variables
from .clause import Predicate, matched, positive_part

Marker = Literal["+", "-", "#"]


class Slot(NamedTuple):
    """A `Slot` is a typed place in a mode: an input (`+`), output (`-`) or constant (`#`)."""

    marker: Marker
    type: Term

    @property
    def term(self) -> Term:
        return Compound(self.marker, self.type)


@dataclass(frozen=True)
class Mode:
    """A `Mode` is a mode declaration.

    A `recall` of None takes all answers. The predicate of a `lazy` mode computes its constants from
    the examples when a search reaches it.
    """

    literal: Term
    recall: int | None = None
    kind: Literal["plain", "lazy"] = "plain"

    @classmethod
    def of(cls, name: str, slots: Iterable[tuple[str, Term]], recall: int | None = None) -> Mode:
        """Build a mode from a marker and a type for each argument."""
        parts = [Compound(marker, type_) for marker, type_ in slots]
        return cls(Compound(name, *parts) if parts else name, recall)

    @cached_property
    def _parsed(self) -> tuple[Term, dict[Var, Slot]]:
        """Return the literal with a variable for each slot, and the slots from left to right."""
        slots: dict[Var, Slot] = {}

        def opened(term: Term) -> Term:
            match term:
                case Compound("+" | "-" | "#" as marker, (type_,)):
                    place = Var(f"S{len(slots)}")
                    slots[place] = Slot(marker, type_)
                    return place
                case Compound(name, parts):
                    return Compound(name, *map(opened, parts))
                case tuple(parts):
                    return tuple(map(opened, parts))
            return term

        return opened(self.literal), slots

    @cached_property
    def predicate(self) -> Predicate:
        return indicator(positive_part(self.literal))

    @cached_property
    def is_negated(self) -> bool:
        return positive_part(self.literal) is not self.literal

    @cached_property
    def slots(self) -> tuple[Slot, ...]:
        return tuple(self._parsed[1].values())

    @cached_property
    def variable_slots(self) -> tuple[Slot, ...]:
        """Return the input and output slots."""
        return tuple(slot for slot in self.slots if slot.marker != "#")

    @cached_property
    def is_input(self) -> tuple[bool, ...]:
        """Return whether each of the `variable_slots` is an input."""
        return tuple(slot.marker == "+" for slot in self.variable_slots)

    @cached_property
    def argument_slots(self) -> tuple[Slot | None, ...]:
        """Return each argument's slot, or None where the argument is a constant or a structure."""
        skeleton, slots = self._parsed
        return tuple(slots[x] if isinstance(x, Var) else None for x in arguments(skeleton))

    def __str__(self) -> str:
        """Return the mode as it is declared, with each marker before its type."""
        texts = iter([marker + to_text(type_) for marker, type_ in self.slots])
        skeleton = to_text(self.filled(lambda _: Var("_Slot")))
        return re.sub(r"\b_Slot\b", lambda _: next(texts, "_Slot"), skeleton)

    def remarked(self, marker_for: Callable[[Slot], Marker]) -> Mode:
        return replace(self, literal=self.filled(lambda x: Slot(marker_for(x), x.type).term))

    def filled(self, term_for: Callable[[Slot], Term]) -> Term:
        """Return the literal with `term_for(slot)` in each slot, filled from left to right."""
        skeleton, slots = self._parsed
        return substitute(skeleton, {var: term_for(slot) for var, slot in slots.items()})

    def filled_by(self, literal: Term) -> list[tuple[Slot, Term]] | None:
        """Return each slot with the term that `literal` has in it, or None if it does not fit.

        A literal fits if it has the mode's form, with ground terms in the constant slots and
        variables in the others.
        """
        skeleton, slots = self._parsed
        if self.is_negated != (positive_part(literal) is not literal):
            return None
        terms = matched(positive_part(skeleton), positive_part(literal))
        if terms is None:
            return None
        filled = [(slot, terms[var]) for var, slot in slots.items()]
        fits = all(
            not variables(term) if slot.marker == "#" else isinstance(term, Var)
            for slot, term in filled
        )
        return filled if fits else None


@dataclass(frozen=True)
class Bias:
    """A `Bias` is the language of the rules: each head mode has the body modes that it may use."""

    heads: tuple[tuple[Mode, tuple[Mode, ...]], ...] = ()

    @cached_property
    def body_modes(self) -> tuple[Mode, ...]:
        return tuple(dict.fromkeys(mode for _, body in self.heads for mode in body))

    @cached_property
    def is_lazy(self) -> bool:
        return any(mode.kind == "lazy" for mode in self.body_modes)

    @cached_property
    def most_variables(self) -> int:
        """Return the most variables in one mode. An argument that is no slot counts as one too."""
        modes = (*(head for head, _ in self.heads), *self.body_modes)
        return max((len(x.variable_slots) + x.argument_slots.count(None) for x in modes), default=0)

    @cached_property
    def output_places(self) -> tuple[int, ...]:
        """Return the positions of the head's outputs.

        There are none unless the bias has one head mode, whose arguments are all slots.
        """
        slots = self.heads[0][0].argument_slots if len(self.heads) == 1 else (None,)
        places = [place for place, slot in enumerate(slots) if slot and slot.marker == "-"]
        return tuple(places) if all(slots) else ()

    def with_body_modes(self, more: tuple[Mode, ...]) -> Bias:
        return Bias(tuple((head, more + body) for head, body in self.heads)) if more else self

    def with_numbers_open(self, types: Collection[Term]) -> Bias:
        """Return the bias with each constant slot of a numeric type turned into a variable.

        Negated modes and the user's own comparisons keep their constants.
        """

        def opened(mode: Mode, marker: Marker) -> Mode:
            compares = any(slot.marker == "+" and slot.type in types for slot in mode.slots)
            if marker == "-" and (compares or mode.is_negated):
                return mode
            return mode.remarked(
                lambda slot: marker if slot.marker == "#" and slot.type in types else slot.marker
            )

        if not types:
            return self
        return Bias(
            tuple(
                (opened(head, "+"), tuple(dict.fromkeys(opened(mode, "-") for mode in body)))
                for head, body in self.heads
            )
        )
