"""A seed example's bottom clause: the literals from which a search builds its clauses."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..bridge import Term
from ..bridge.terms import arguments
from ..bridge.wire import encode_integers
from ..problem import Mode
from .bitsets import members
from .body import Body, Literal, Threshold, variable_set
from .calls import call_for_integers
from .modes import Slots
from .scores import Objective
from .space import Space

if TYPE_CHECKING:
    from .session import Session


class Bottom(Space):
    """Built from one entry of flat_bottoms/5 in prolog/bottom.pl."""

    def __init__(self, session: Session, flat: Sequence[Any]) -> None:
        head_number, shape, arity, size, unifications, head_slots, entries, cut = flat
        super().__init__(session, shape, arity, size, unifications)
        self.was_cut = bool(cut)
        self.entries = entries
        self.head_mode = head_mode = session.bias.heads[head_number][0]
        self.inputs = Slots.of(head_mode).inputs(head_slots)
        self.outputs = variable_set(head_slots) & ~self.inputs
        markers = [getattr(each, "name", "") for each in arguments(head_mode.literal)]
        self.output_arguments = [place for place, marker in enumerate(markers) if marker == "-"]
        self.numeric: dict[int, Term] = {}  # the numeric variables, with their types
        self._note_numbers(Slots.of(head_mode), head_slots)
        self.mode_numbers: dict[Literal, int] = {}
        self.relations = self._merged(entries, head_mode, head_slots)
        self.literals = self._with_thresholds() if self.numeric else self.relations
        if session.bias.lazy:
            self.literals = [self._deferred(literal) for literal in self.literals]
        self._enabled: dict[tuple[int, int], list[Literal]] = {}

    def _merged(
        self, entries: Iterable[Any], head_mode: Mode, head_slots: Sequence[int]
    ) -> list[Literal]:
        """One literal for entries that differ only in their mode."""
        literals: dict[tuple[int, ...], Literal] = {}
        modes = self.session.modes
        for mode_number, flat, variables in entries:
            mode, slots, recursive = modes[mode_number]
            needed = slots.inputs(variables)
            if recursive and mode.predicate == head_mode.predicate:
                pairs = zip(slots.is_input, variables, head_slots, strict=False)
                if all(own == heads for is_input, own, heads in pairs if is_input):
                    continue  # the same call again can only loop
            literal = literals.get(key := tuple(flat))
            if literal is None:
                literal = literals[key] = Literal(flat[0], flat[1:])
                literal.recursive = recursive
                self.mode_numbers[literal] = mode_number
                self._note_numbers(slots, variables)
                literal.inputs = (needed,)
                if slots.negated:
                    literal.binds = 0
            elif not literal.may_follow(needed):
                literal.inputs += (needed,)
        return list(literals.values())

    def _deferred(self, literal: Literal) -> Literal:
        number = self.mode_numbers.get(literal)
        is_lazy = (
            number is not None and self.session.modes[number][0].predicate in self.session.bias.lazy
        )
        return Threshold(-1, literal) if is_lazy else literal

    def lazily(
        self, start: Sequence[Literal], lazy: Literal, positives: int, negatives: int
    ) -> list[Literal]:
        """The literal with the constants that its predicate computes from the covered examples."""
        request = [
            self.size,
            self.target.shape,
            [each.flat for each in (*self.head_literals, *start)],
            self.mode_numbers[lazy],
            lazy.flat,
            members(positives),
            members(negatives),
        ]
        session, literals = self.session, []
        for shape in call_for_integers(
            "hooks",
            "lazy_shapes",
            session.module,
            session.settings.limits,
            encode_integers(request),
        ):
            literals.append(literal := Literal(shape, lazy.variables))
            literal.inputs, literal.binds = lazy.inputs, lazy.binds
        return literals

    def fitted(
        self,
        start: Sequence[Literal],
        body: Body,
        threshold: Threshold,
        examples: tuple[int, int],
        objective: Objective,
        *,
        is_last: bool,
        needed: int = 1,
    ) -> list[tuple[Literal, int]]:
        """Literals for a threshold after `start`, whose body is `body`, each with the examples
        that pass."""
        if threshold.number >= 0:
            fit = self.session.thresholds.fit
            return fit(
                self,
                body,
                threshold,
                examples,
                objective,
                len(start) + 2,
                is_last=is_last,
                needed=needed,
            )
        assert threshold.source is not None
        literals = self.lazily(start, threshold.source, *examples)
        return [
            (each, body.cache.cover(body.component(each), examples[0] | examples[1]))
            for each in literals
        ]

    def _note_numbers(self, slots: Slots, variables: Sequence[int]) -> None:
        if self.session.numeric and not slots.negated:
            for type_, variable in zip(slots.types, variables, strict=True):
                if type_ in self.session.numeric:
                    self.numeric[variable] = type_

    def numbers_from(self, literal: Literal) -> list[int]:
        """The numeric variables that a literal gives."""
        new = literal.binds & ~literal.inputs[0]
        return [each for each in literal.variables if new >> each & 1 and each in self.numeric]

    @cached_property
    def getters(self) -> list[Literal]:
        """The literals that give nothing but numbers, which no other literal takes."""
        taken = self.outputs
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
        literals: list[Literal] = [Threshold(n, None) for n in self.numeric if self.inputs >> n & 1]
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
        wanted = (1 << variable) & ~self.inputs
        first_bound = []
        bound = self.inputs
        for literal in self.relations:
            first_bound.append(literal.binds & ~bound)
            bound |= literal.binds
        for literal, new in zip(reversed(self.relations), reversed(first_bound), strict=True):
            if new & wanted:
                path.insert(0, literal)
                wanted |= literal.inputs[0]
        return path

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
