"""Connected bodies that subsume a bottom clause, grown one literal at a time.

A pattern has variables of its own, and *embeddings* that map them to the bottom clause's. Two may
map to the same one, so a constant that plays two roles in the seed is split into two variables.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..bridge import Var
from ..bridge.terms import arguments
from .body import Body, Literal
from .bottom import Bottom
from .calls import call_for_integers

_MOST_EMBEDDINGS = 64
FRESH = -1

# A shape with its variables; in a `Step`, FRESH stands for each new one.
Flat = tuple[int, tuple[int, ...]]
Step = Flat
Embedding = tuple[int, ...]


class Entry(NamedTuple):
    shape: int
    variables: tuple[int, ...]
    is_input: tuple[bool, ...]
    binds: bool


class Pattern(NamedTuple):
    """`loose_end` is the set of variables of a last literal that nothing links to the rest yet."""

    literals: tuple[Literal, ...]
    body: Body
    size: int
    bound: int
    embeddings: Sequence[Embedding]
    loose_end: int = 0


class Growth(NamedTuple):
    """One way to extend a pattern: the inputs that it needs, and the embeddings that allow it."""

    inputs: int
    binds: bool
    embeddings: dict[Embedding, None]


class Patterns:
    def __init__(self, bottom: Bottom, most_variables: float) -> None:
        self.bottom, self.most_variables = bottom, most_variables
        self._by_input: dict[int, list[Entry]] = {}
        for mode, (shape, *distinct), variables in bottom.entries:
            _, slots, is_recursive = bottom.session.modes[mode]
            if len(distinct) < len(variables):
                shape = call_for_integers(
                    "bottom", "open_shape", bottom.session.module, mode, shape
                )
            if not is_recursive:
                inputs = [
                    v for v, is_input in zip(variables, slots.is_input, strict=True) if is_input
                ]
                entry = Entry(shape, tuple(variables), slots.is_input, not slots.negated)
                self._by_input.setdefault(inputs[0] if inputs else FRESH, []).append(entry)

        self.head_size = max(
            [bottom.target.arity, *(1 + max(x.variables) for x in bottom.head_literals)]
        )
        self._head = list(range(self.head_size))
        for literal in list(bottom.head_literals):
            if isinstance(arguments(bottom.goal(literal))[1], Var):
                self._split_head(literal)
        self._head_variables = (1 << self.head_size) - 1 & ~bottom.outputs
        # An argument that is a term, or a constant, is no variable of the clause.
        self.most_variables += len(bottom.head_literals)

    def _split_head(self, literal: Literal) -> None:
        bottom, (argument, same) = self.bottom, literal.variables
        bottom.head_literals.remove(literal)
        self._head[argument] = same
        if argument in bottom.output_arguments:
            bottom.outputs |= 1 << argument
        else:
            bottom.inputs |= 1 << argument

    def root(self, body: Body) -> Pattern:
        return Pattern((), body, self.head_size, self.bottom.inputs, [tuple(self._head)])

    def growths(self, pattern: Pattern) -> dict[Step, Growth]:
        found: dict[Step, Growth] = {}
        for embedding in pattern.embeddings:
            owners: dict[int, list[int]] = {}
            for own, variable in enumerate(embedding):
                owners.setdefault(variable, []).append(own)
            for variable in (*owners, FRESH):
                for shape, variables, is_input, binds in self._by_input.get(variable, ()):
                    options = [
                        owners.get(each, ()) if needed else (FRESH, *owners.get(each, ()))
                        for each, needed in zip(variables, is_input)  # noqa: B905 - the hot loop
                    ]
                    for chosen in itertools.product(*options):
                        growth = found.get((shape, chosen))
                        if growth is None:
                            inputs = sum({1 << v for v in itertools.compress(chosen, is_input)})
                            growth = found[shape, chosen] = Growth(inputs, binds, {})
                        if len(growth.embeddings) < _MOST_EMBEDDINGS:
                            new = [v for v, own in zip(variables, chosen) if own < 0]  # noqa: B905
                            growth.embeddings[(*embedding, *new)] = None
        return found

    def extensions(self, pattern: Pattern) -> Iterator[tuple[Step, Literal, Growth, int]]:
        """Each literal that may come next, with the loose end that it leaves."""
        present = {(each.shape, each.variables) for each in pattern.literals}
        own = (1 << pattern.size) - 1 & ~self._head_variables
        linked = sum({1 << v for each in pattern.literals for v in each.variables}) & own
        for step, growth in self.growths(pattern).items():
            shape, chosen = step
            fresh = chosen.count(FRESH)
            if growth.inputs & ~pattern.bound or step in present:
                continue
            if pattern.size + fresh > self.most_variables:
                continue
            numbers = itertools.count(pattern.size)
            literal = Literal(shape, [next(numbers) if each < 0 else each for each in chosen])
            literal.inputs, literal.binds = (growth.inputs,), literal.uses * growth.binds
            loose_end = 0
            if pattern.loose_end:
                if not (
                    literal.uses & pattern.loose_end and literal.uses & linked & ~pattern.loose_end
                ):
                    continue
            elif pattern.literals and not literal.uses & linked:
                if not fresh or not linked:
                    continue  # a component of its own, which a join can add
                loose_end = literal.uses >> pattern.size << pattern.size
            if not self._repeats_lookup(pattern, literal, growth.inputs):
                yield step, literal, growth, loose_end

    def _repeats_lookup(self, pattern: Pattern, literal: Literal, inputs: int) -> bool:
        """Whether the pattern asks the same of a table in which that has one answer."""
        given = [int(inputs >> each & 1) for each in literal.variables]
        return any(
            other.shape == literal.shape
            and all(
                a == b or not is_given
                for a, b, is_given in zip(other.variables, literal.variables, given, strict=True)
            )
            for other in pattern.literals
        ) and pattern.body.cache.is_determinate(literal.shape, given)

    def extended(
        self, pattern: Pattern, literal: Literal, growth: Growth, loose_end: int
    ) -> Pattern:
        return Pattern(
            (*pattern.literals, literal),
            pattern.body.extended(literal),
            max(pattern.size, literal.uses.bit_length()),
            pattern.bound | literal.binds,
            list(growth.embeddings),
            loose_end,
        )

    def signature(self, literals: Sequence[Literal]) -> frozenset[Flat]:
        """Equal only for bodies that differ in nothing but order and names, and for most of
        those."""
        colours: dict[int, int] = {}
        for _ in range(2):
            seen: dict[int, int] = {}
            for literal in literals:
                around = [
                    colours.get(v, -1) if v >= self.head_size else v for v in literal.variables
                ]
                for place, variable in enumerate(literal.variables):
                    if variable >= self.head_size:
                        seen[variable] = seen.get(variable, 0) + hash(
                            (literal.shape, place, *around)
                        )
            colours = seen
        names = {
            v: self.head_size + n for n, v in enumerate(sorted(colours, key=colours.__getitem__))
        }
        return frozenset((x.shape, tuple([names.get(v, v) for v in x.variables])) for x in literals)

    def joined(self, parts: Sequence[Sequence[Literal]]) -> list[Literal]:
        """Several patterns as one body, with their variables kept apart."""
        literals, shift = [], 0
        for part in parts:
            for each in part:
                moved = {v: v + shift * (v >= self.head_size) for v in each.variables}
                literal = Literal(each.shape, [moved[v] for v in each.variables])
                literal.inputs = (
                    sum(1 << new for old, new in moved.items() if each.inputs[0] >> old & 1),
                )
                literal.binds = literal.uses if each.binds else 0
                literals.append(literal)
            shift += max(0, max((x.uses.bit_length() for x in part), default=0) - self.head_size)
        self.bottom.size = max(self.bottom.size, self.head_size + shift)
        return literals
