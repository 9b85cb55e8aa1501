"""A seed example's bottom clause: the literals from which a search builds its clauses."""

from __future__ import annotations

import itertools
from collections.abc import Container, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ..bridge import Term, Var
from ..bridge.encoding import encode_integers
from ..bridge.terms import arguments, variables
from ..core.bitsets import members, union
from ..core.clause import Predicate
from ..core.modes import Bias, Mode
from ..deduction.calls import call_for_integers
from ..deduction.prover import Prover
from ..kernel.literals import Literal, Threshold, merged, variable_set
from .space import ClauseSpace, flat_head


class Language(NamedTuple):
    """A language holds the modes as Prolog has them, with the `numeric` types as numbers to be
    bounded.
    """

    bias: Bias
    numeric: frozenset[Term]
    # These hold the places of each body mode's inputs, and the modes that are negated or recursive.
    input_slots: Sequence[tuple[int, ...]]
    negated: frozenset[int]
    recursive: frozenset[int]
    # This remembers open_shape/4 by a mode's number and a shape.
    open_shapes: dict[tuple[int, int], int]

    @classmethod
    def of(cls, bias: Bias, numeric: frozenset[Term], recursive: Container[Predicate]) -> Language:
        modes = bias.body_modes
        return cls(
            bias,
            numeric,
            [tuple(itertools.compress(itertools.count(), mode.is_input)) for mode in modes],
            frozenset(n for n, mode in enumerate(modes) if mode.is_negated),
            frozenset(n for n, mode in enumerate(modes) if mode.predicate in recursive),
            {},
        )


def _arguments(mode: Mode, numbers: Sequence[int]) -> tuple[Term, ...]:
    """Return a mode's arguments, with numbered variables in the slots that are not constants."""
    names = (Var(f"V{number}") for number in numbers)
    return arguments(mode.filled(lambda slot: "#" if slot.marker == "#" else next(names)))


class Bottom(ClauseSpace):
    """A bottom clause is built from one entry of seed_bottoms/6 in protocol/bottoms.pl.

    `relations` are its literals as they were proved. In `literals`, thresholds stand for those
    whose constants are to be fitted.
    """

    def __init__(
        self, prover: Prover, language: Language, flat: Sequence[Any], *, recursion: bool = True
    ) -> None:
        head_number, shape, arity, size, unifications, head_slots, entries = flat
        self.language, self.entries = language, entries
        self.head_mode = head_mode = language.bias.heads[head_number][0]
        inputs = _inputs(head_mode, head_slots)
        head = flat_head(shape, arity, unifications)._replace(
            inputs=inputs, outputs=variable_set(head_slots) & ~inputs
        )
        super().__init__(prover, head, (), size)
        self.numeric: dict[int, Term] = {}  # Each numeric variable has its type here.
        self._note_numbers(head_mode, head_slots)
        self._first_entries = self._merged(entries, head_slots)
        self.relations = list(self._first_entries)
        literals = self._with_thresholds() if self.numeric else self.relations
        if language.bias.is_lazy:
            literals = [self._deferred(literal) for literal in literals]
        self.literals = literals if recursion else [x for x in literals if not x.recursive]

    def _merged(self, entries: Any, head_slots: Sequence[int]) -> dict[Literal, list[int]]:
        language = self.language
        if language.recursive:
            entries = [each for each in entries if not self._repeats_head(each, head_slots)]
        firsts = merged(entries, language.input_slots)
        if language.recursive or language.negated or language.numeric:
            for literal, (number, _, *slots) in firsts.items():
                literal.recursive = number in language.recursive
                literal.binds = 0 if number in language.negated else literal.binds
                self._note_numbers(language.bias.body_modes[number], slots)
        return firsts

    def _repeats_head(self, entry: Sequence[int], head_slots: Sequence[int]) -> bool:
        """Return whether a call has the head's own inputs, and so can only loop. One on a part of
        them need not.
        """
        mode = self.language.bias.body_modes[entry[0]]
        if mode.predicate != self.head_mode.predicate:
            return False
        if not all(x in head_slots for x in itertools.compress(entry[2:], mode.is_input)):
            return False
        own, heads = _arguments(mode, entry[2:]), _arguments(self.head_mode, head_slots)
        inputs = arguments(mode.filled(lambda slot: Var("In") if slot.marker == "+" else "other"))
        return all(a == b for a, b, each in zip(own, heads, inputs, strict=True) if variables(each))

    @cached_property
    def mode_numbers(self) -> dict[Literal, int]:
        return {literal: entry[0] for literal, entry in self._first_entries.items()}

    def _deferred(self, literal: Literal) -> Literal:
        number = self.mode_numbers.get(literal)
        is_lazy = number is not None and self.language.bias.body_modes[number].kind == "lazy"
        return Threshold(-1, literal) if is_lazy else literal

    def computed(
        self, start: Sequence[Literal], lazy: Threshold, examples: tuple[int, int]
    ) -> list[tuple[Literal, int]]:
        source, prover = lazy.source, self.prover
        assert source is not None
        request = [
            self.size,
            self.head.target.shape,
            [each.flat for each in (*self.head.unifications, *start)],
            self.mode_numbers[source],
            source.flat,
            *map(members, examples),
        ]
        found = []
        for shape in call_for_integers(
            "protocol/bottoms",
            "lazy_shapes",
            prover.module,
            prover.limits,
            encode_integers(request),
        ):
            literal = Literal(shape, source.variables)
            literal.inputs, literal.binds = source.inputs, source.binds
            found.append((literal, self.cover([*start, literal], union(examples))))
        return found

    def _note_numbers(self, mode: Mode, variables: Sequence[int]) -> None:
        if self.language.numeric and not mode.is_negated:
            for slot, variable in zip(mode.variable_slots, variables, strict=True):
                if slot.type in self.language.numeric:
                    self.numeric[variable] = slot.type

    def numbers_from(self, literal: Literal) -> list[int]:
        """Return the numeric variables that a literal gives."""
        new = literal.binds & ~literal.inputs[0]
        return [each for each in literal.variables if new >> each & 1 and each in self.numeric]

    @cached_property
    def getters(self) -> list[Literal]:
        """Return the literals that give nothing but numbers, which no other literal takes."""
        taken = self.head.outputs
        for literal in self.relations:
            taken |= literal.inputs[0]
        return [
            literal
            for literal in self.relations
            if (new := literal.binds & ~literal.inputs[0])
            and new == variable_set(self.numbers_from(literal))
            and not new & taken
            and not literal.recursive
        ]

    def _with_thresholds(self) -> list[Literal]:
        literals: list[Literal] = [
            Threshold(n, None) for n in self.numeric if self.head.inputs >> n & 1
        ]
        getters = set(self.getters)
        for literal in self.relations:
            if literal not in getters:
                literals.append(literal)
            if not literal.recursive:
                literals += [Threshold(number, literal) for number in self.numbers_from(literal)]
        return literals

    def path_to(self, variable: int) -> list[Literal]:
        """Return literals that lead from the head to a variable."""
        path: list[Literal] = []
        wanted = (1 << variable) & ~self.head.inputs
        first_bound = []
        bound = self.head.inputs
        for literal in self.relations:
            first_bound.append(literal.binds & ~bound)
            bound |= literal.binds
        for literal, new in zip(reversed(self.relations), reversed(first_bound), strict=True):
            if new & wanted:
                path.insert(0, literal)
                wanted |= literal.inputs[0]
        return path


def _inputs(mode: Mode, variables: Sequence[int]) -> int:
    """Return the set of a literal's input variables, given one variable for each slot."""
    return variable_set(itertools.compress(variables, mode.is_input))
