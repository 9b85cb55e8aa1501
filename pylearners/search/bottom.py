"""A seed example's bottom clause: the literals from which a search builds its clauses."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ..bridge import Term
from ..bridge.encoding import encode_integers
from ..core.bitsets import members, union
from ..core.modes import Bias, Mode
from ..deduction.calls import call_for_integers
from ..deduction.prover import Prover
from ..kernel.literals import Literal, Threshold, variable_set
from .space import ClauseSpace, flat_head


class Language(NamedTuple):
    """The modes as Prolog has them, with the `numeric` types as numbers to be bounded."""

    bias: Bias
    numeric: frozenset[Term]


class Bottom(ClauseSpace):
    """Built from one entry of seed_bottoms/6 in prolog/protocol/bottoms.pl. `relations` are its
    literals as proved; in `literals`, thresholds stand for those whose constants are to be fitted.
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
        self.numeric: dict[int, Term] = {}  # the numeric variables, with their types
        self._note_numbers(head_mode, head_slots)
        self.mode_numbers: dict[Literal, int] = {}
        self.relations = self._merged(entries, head_mode, head_slots)
        literals = self._with_thresholds() if self.numeric else self.relations
        if language.bias.is_lazy:
            literals = [self._deferred(literal) for literal in literals]
        self.literals = literals if recursion else [x for x in literals if not x.recursive]

    def _merged(
        self, entries: Iterable[Any], head_mode: Mode, head_slots: Sequence[int]
    ) -> list[Literal]:
        """One literal for entries that differ only in their mode."""
        literals: dict[tuple[int, ...], Literal] = {}
        modes = self.language.bias.body_modes
        for mode_number, flat, variables in entries:
            mode = modes[mode_number]
            needed, recursive = _inputs(mode, variables), mode.predicate in self.prover.recursive
            if recursive and mode.predicate == head_mode.predicate:
                pairs = zip(mode.is_input, variables, head_slots, strict=False)
                if all(own == heads for is_input, own, heads in pairs if is_input):
                    continue  # the same call again can only loop
            literal = literals.get(key := tuple(flat))
            if literal is None:
                literal = literals[key] = Literal(flat[0], flat[1:])
                literal.recursive = recursive
                self.mode_numbers[literal] = mode_number
                self._note_numbers(mode, variables)
                literal.inputs = (needed,)
                if mode.is_negated:
                    literal.binds = 0
            elif not literal.may_follow(needed):
                literal.inputs += (needed,)
        return list(literals.values())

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
        """The numeric variables that a literal gives."""
        new = literal.binds & ~literal.inputs[0]
        return [each for each in literal.variables if new >> each & 1 and each in self.numeric]

    @cached_property
    def getters(self) -> list[Literal]:
        """The literals that give nothing but numbers, which no other literal takes."""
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
        """Literals that lead from the head to a variable."""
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
    """The set of those of a literal's variables, one for each slot, that are inputs."""
    return variable_set(itertools.compress(variables, mode.is_input))
