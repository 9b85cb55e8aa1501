"""A pattern: a connected body with variables of its own, which subsumes a bottom clause."""

from __future__ import annotations

from .cache import Cache
from .containers import Interner, Ints
from .literals import FRESH, MOST_VARIABLES


class Pattern:
    """The one at hand, with room for one more literal that is being tried. Variables below
    `head_size` are the head's, and `head_variables` is the set of those that link no literals."""

    def __init__(
        self, cache: Cache, extensions: Interner, head_size: int, head_variables: int
    ) -> None:
        self._cache, self._extensions = cache, extensions
        self.head_size, self._head_variables = head_size, head_variables
        self.shapes, self.starts, self.variables = Ints(), Ints(), Ints()
        self._colours, self._sums, self._order = Ints(), Ints(), Ints()
        self.uses = self.fresh = 0
        self.signatures = Interner()
        self._one = 1  # of the width of a machine word, once compiled
        self.start()

    def start(self) -> None:
        self.length, self.size, self._linked, self.mentioned = 0, self.head_size, 0, 0
        self.starts.cut(0)
        self.starts.push(0)

    def place(self, extension: int) -> None:
        """Try an extension as the next literal. `uses` is then the set of its variables, and
        `fresh` how many it brings."""
        self.shapes.cut(self.length)
        self.starts.cut(self.length + 1)
        self.variables.cut(self.starts.get(self.length))
        self.uses = self.fresh = 0
        for place in range(1, self._extensions.length(extension)):
            variable = self._extensions.item(extension, place)
            if variable == FRESH:
                variable = self.size + self.fresh
                self.fresh += 1
            self.variables.push(variable)
            self.uses |= self._one << min(variable, MOST_VARIABLES)
        self.shapes.push(self._extensions.item(extension, 0))
        self.starts.push(self.variables.size())

    def keep(self) -> None:
        """Make the literal that is being tried part of the pattern."""
        self.length += 1
        self.size += self.fresh
        self.mentioned |= self.uses
        self._linked |= self.uses & ~self._head_variables

    def loose_end(self, before: int, inputs: int) -> int:
        """The variables that nothing links to the rest yet, with the literal being tried and given
        those that the last one left so; or -1 if it may not come next."""
        loose_end = 0
        if before:
            if not (self.uses & before and self.uses & self._linked & ~before):
                if not self.fresh:
                    return -1  # a test, which can as well follow the link
                loose_end = before | self.uses >> self.size << self.size
        elif self.length and not self.uses & self._linked:
            if not self.fresh or not self._linked:
                return -1  # a component of its own, which a join can add
            loose_end = self.uses >> self.size << self.size
        for other in range(self.length):
            if self.shapes.get(other) == self.shapes.get(self.length) and self._repeats(
                other, inputs
            ):
                return -1
        return loose_end

    def _repeats(self, other: int, inputs: int) -> bool:
        """Whether the literal being tried is an earlier one again, or asks the same of a table in
        which that has one answer."""
        start, offset, is_same = self.starts.get(self.length), self.starts.get(other), True
        places = self.variables.size() - start
        for place in range(places):
            variable = self.variables.get(start + place)
            if variable != self.variables.get(offset + place):
                if inputs >> variable & 1:
                    return False
                is_same = False
        if is_same:
            return True
        given = [inputs >> self.variables.get(start + place) & 1 for place in range(places)]
        return self._cache.is_determinate(self.shapes.get(other), given)

    def signature(self, keep: bool) -> int:
        """A number for the pattern with the literal being tried. It is equal only for bodies that
        differ in nothing but order and names, and for most of those. Without `keep`, a new one
        is -1."""
        size, colours, order = self.size + self.fresh, self._colours, self._order
        colours.cut(0)
        for variable in range(size):
            colours.push(min(variable, self.head_size))
        self._refine_colours(size)
        self._refine_colours(size)
        self._sums.cut(0)  # now each variable's new name: its rank by colour
        for variable in range(size):
            name = min(variable, self.head_size)
            for other in range(self.head_size, size if variable >= self.head_size else 0):
                is_tie = colours.get(other) == colours.get(variable) and other < variable
                name += is_tie or colours.get(other) < colours.get(variable)
            self._sums.push(name)
        order.cut(0)
        for literal in range(self.length + 1):  # sorted by a hash, with the place in the low bits
            order.push(self._hash(literal, self._sums) >> 16 << 16 | literal)
        order.sort_from(0)
        for place in range(order.size()):
            literal = order.get(place) & 0xFFFF
            self.signatures.push(self.shapes.get(literal))
            for use in range(self.starts.get(literal), self.starts.get(literal + 1)):
                self.signatures.push(self._sums.get(self.variables.get(use)))
        return self.signatures.finish() if keep else self.signatures.find()

    def _hash(self, literal: int, names: Ints) -> int:
        hashed = self.signatures.mixed(0, self.shapes.get(literal))
        for use in range(self.starts.get(literal), self.starts.get(literal + 1)):
            hashed = self.signatures.mixed(hashed, names.get(self.variables.get(use)))
        return hashed

    def _refine_colours(self, size: int) -> None:
        """Give each variable of the body a colour that tells in which literals it stands where."""
        sums = self._sums
        sums.cut(0)
        sums.fill_to(size, 0)
        for literal in range(self.length + 1):
            hashed, start = self._hash(literal, self._colours), self.starts.get(literal)
            for use in range(start, self.starts.get(literal + 1)):
                variable = self.variables.get(use)
                sums.set(
                    variable,
                    sums.get(variable) + (self.signatures.mixed(hashed, use - start) >> 12),
                )
        for variable in range(self.head_size, size):
            self._colours.set(variable, sums.get(variable))
