"""A seed example's bottom clause: the literals from which a search builds its clauses."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..bridge import Compound, Term
from ..bridge.wire import encode_integers
from ..clause import Clause, positive_part
from ..problem import Mode
from .body import Body, Literal, variable_set
from .calls import call

if TYPE_CHECKING:
    from .session import Session


class Slots(NamedTuple):
    """The inputs and outputs of a mode, left to right: which are inputs, and their types."""

    is_input: tuple[bool, ...]
    types: tuple[Term, ...]
    negated: bool

    @classmethod
    def of(cls, mode: Mode) -> Slots:
        markers = []
        pending = [mode.literal]
        while pending:
            match pending.pop():
                case Compound("+" | "-" as marker, (type_,)):
                    markers.append((marker == "+", type_))
                case Compound("#", (_,)):
                    pass
                case Compound(_, parts) | (*parts,):
                    pending += reversed(parts)
        return cls(
            tuple(is_input for is_input, _ in markers),
            tuple(type_ for _, type_ in markers),
            positive_part(mode.literal) is not mode.literal,
        )

    def inputs(self, variables: Sequence[int]) -> int:
        found = 0
        for is_input, variable in zip(self.is_input, variables, strict=True):
            if is_input:
                found |= 1 << variable
        return found


class Bottom:
    """Built from one entry of flat_bottoms/5 in prolog/bottom.pl."""

    def __init__(self, session: Session, flat: Sequence[Any]) -> None:
        head_number, shape, arity, self.size, unifications, head_slots, entries, cut = flat
        self.session = session
        self.was_cut = bool(cut)
        self.target = session.cache.target(shape, arity)
        self.head_literals = [Literal(each[0], each[1:]) for each in unifications]
        head_mode = session.problem._bias.heads[head_number][0]
        self.inputs = Slots.of(head_mode).inputs(head_slots)
        self.outputs = variable_set(head_slots) & ~self.inputs
        self.literals = self._merged(entries, head_mode, head_slots)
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
                literal.inputs = (needed,)
                if slots.negated:
                    literal.binds = 0
            elif not literal.may_follow(needed):
                literal.inputs += (needed,)
        return list(literals.values())

    def head(self, wanted: int) -> tuple[Body, int]:
        """The empty body, and those of `wanted` that match the head."""
        cache = self.session.cache
        body = Body.empty(cache, self.target)
        wanted = cache.cover(body.last, wanted)
        for literal in self.head_literals:
            body = body.extended(literal)
            wanted = cache.cover(body.last, wanted)
        return body, wanted

    def newly_allowed(self, before: int, after: int) -> list[Literal]:
        """The literals whose inputs are among the variables `after`, but not among `before`."""
        if before == after:
            return []
        found = self._enabled.get((before, after))
        if found is None:
            new = after & ~before
            found = self._enabled[before, after] = [
                literal
                for literal in self.literals
                if literal.uses & new
                and literal.may_follow(after)
                and not literal.may_follow(before)
            ]
        return found

    def obeys_modes(self, literals: Iterable[Literal]) -> bool:
        """Whether every input is bound in time, and every output of the head in the end."""
        bound = self.inputs
        for literal in literals:
            if not literal.may_follow(bound):
                return False
            bound |= literal.binds
        return not self.outputs & ~bound

    def cover(self, literals: Iterable[Literal], wanted: int) -> int:
        """Those of `wanted` that a clause without recursion covers."""
        body, wanted = self.head(wanted)
        for literal in literals:
            if not wanted:
                break
            body = body.extended(literal)
            wanted = body.cache.cover(body.last, wanted)
        return wanted

    def clause(self, literals: Iterable[Literal]) -> Clause:
        head, *body = call(
            "shapes",
            "unflatten",
            self.size,
            self.target.shape,
            encode_integers([literal.flat for literal in self.head_literals]),
            encode_integers([literal.flat for literal in literals]),
        )
        return Clause(head, tuple(body))
