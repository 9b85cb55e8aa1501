"""Connected bodies that subsume a bottom clause, grown one literal at a time.

A pattern has variables of its own, and *embeddings* that map them to the bottom clause's. Two may
map to the same one, so a constant that plays two roles in the seed is split into two variables.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .body import Body
from .lattice import Lattice
from .literals import Literal

_MOST_EMBEDDINGS = 200
FRESH = -1

# A shape with its variables; in an `Extension`, FRESH stands for each new one.
Flat = tuple[int, tuple[int, ...]]
Extension = Flat
Embedding = tuple[int, ...]


class Entry(NamedTuple):
    """A literal of the bottom clause, with a variable for each input and output of its mode."""

    shape: int
    variables: tuple[int, ...]
    is_input: tuple[bool, ...]
    binds: bool


class Option(NamedTuple):
    """An extension's set of inputs, whether it binds, and bounds on what it can cover."""

    inputs: int
    binds: bool
    positives: int = -1
    negatives: int = -1


class Pattern(NamedTuple):
    """`loose_end` is the set of variables of a last literal that nothing links to the rest yet."""

    literals: tuple[Literal, ...]
    body: Body
    size: int
    bound: int
    embeddings: Sequence[Embedding]
    options: dict[Extension, Option]
    loose_end: int = 0


class Patterns:
    """`embedding` maps each variable of the lattice's head to one of the bottom clause."""

    def __init__(
        self, lattice: Lattice, embedding: Embedding, entries: Iterable[Entry], max_vars: float
    ) -> None:
        self.lattice, self._head, self.head_size = lattice, embedding, len(embedding)
        self._by_variable: dict[int, list[Entry]] = {}  # under FRESH, those with no input
        self._by_shape: dict[int, dict[Embedding, None]] = {}
        self._index: dict[tuple[int, tuple[bool, ...]], dict[Embedding, list[Embedding]]] = {}
        for entry in entries:
            self._by_shape.setdefault(entry.shape, {})[entry.variables] = None
            for variable in {*entry.variables, *([] if any(entry.is_input) else [FRESH])}:
                self._by_variable.setdefault(variable, []).append(entry)
        self._head_variables = (1 << self.head_size) - 1 & ~lattice.head.outputs
        # An argument that is a term, or a constant, is no variable of the clause.
        self.most_variables = max_vars + len(lattice.head.unifications)

    def root(self, body: Body) -> Pattern:
        embeddings = [tuple(self._head)]
        options = self._new_options(embeddings, 0, self._by_variable.get(FRESH, []))
        return Pattern((), body, self.head_size, self.lattice.head.inputs, embeddings, options)

    def _new_options(
        self, embeddings: Sequence[Embedding], first_new: int, also: Sequence[Entry] = ()
    ) -> dict[Extension, Option]:
        """The extensions that use a variable from `first_new` on."""
        found: dict[Extension, Option] = {}
        for embedding in embeddings:
            owners: dict[int, list[int]] = {}
            for own, variable in enumerate(embedding):
                owners.setdefault(variable, []).append(own)
            touching = [x for v in set(embedding[first_new:]) for x in self._by_variable.get(v, ())]
            for shape, variables, is_input, binds in (*also, *touching):
                choices = [
                    owners.get(each, ()) if needed else (FRESH, *owners.get(each, ()))
                    for each, needed in zip(variables, is_input, strict=True)
                ]
                for chosen in itertools.product(*choices):
                    if (shape, chosen) not in found and (also or max(chosen) >= first_new):
                        inputs = sum({1 << v for v in itertools.compress(chosen, is_input)})
                        found[shape, chosen] = Option(inputs, binds)
        return found

    def literal(
        self, pattern: Pattern, extension: Extension, option: Option
    ) -> tuple[Literal, int] | None:
        """The extension as the pattern's next literal, with the loose end that it leaves; None
        if it may not come next."""
        shape, chosen = extension
        fresh = chosen.count(FRESH)
        if option.inputs & ~pattern.bound or pattern.size + fresh > self.most_variables:
            return None
        numbers = itertools.count(pattern.size)
        literal = Literal(shape, [next(numbers) if each < 0 else each for each in chosen])
        literal.inputs, literal.binds = (option.inputs,), literal.uses * option.binds
        linked = loose_end = 0
        for each in pattern.literals:
            if each.shape == shape and each.variables == chosen:
                return None
            linked |= each.uses & ~self._head_variables
        if pattern.loose_end:
            if not (
                literal.uses & pattern.loose_end and literal.uses & linked & ~pattern.loose_end
            ):
                return None
        elif pattern.literals and not literal.uses & linked:
            if not fresh or not linked:
                return None  # a component of its own, which a join can add
            loose_end = literal.uses >> pattern.size << pattern.size
        return (
            None if self._repeats_lookup(pattern, literal, option.inputs) else (literal, loose_end)
        )

    def embeddings(self, pattern: Pattern, extension: Extension) -> list[Embedding]:
        """Those of the pattern with the extension added. With none, it does not cover the seed."""
        shape, chosen = extension
        known = tuple(each >= 0 for each in chosen)
        if (shape, known) not in self._index:
            table = self._index[shape, known] = {}
            for variables in self._by_shape[shape]:
                new = tuple(v for v, is_known in zip(variables, known, strict=True) if not is_known)
                table.setdefault(tuple(itertools.compress(variables, known)), []).append(new)
        answers, places = self._index[shape, known].get, [each for each in chosen if each >= 0]
        return [
            embedding + new
            for embedding in pattern.embeddings
            for new in answers(tuple([embedding[place] for place in places]), ())
        ][:_MOST_EMBEDDINGS]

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
        self, pattern: Pattern, literal: Literal, loose_end: int, embeddings: Sequence[Embedding]
    ) -> Pattern:
        size = max(pattern.size, literal.uses.bit_length())
        new = self._new_options(embeddings, pattern.size) if size > pattern.size else {}
        return Pattern(
            (*pattern.literals, literal),
            pattern.body.extended(literal),
            size,
            pattern.bound | literal.binds,
            embeddings,
            new | pattern.options,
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
        return literals
