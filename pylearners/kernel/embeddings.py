"""Where a pattern fits into a bottom clause, and the literals that can extend it there.

An *embedding* maps each variable of a pattern to one of the bottom clause. Two may map to the same
one, so a constant that plays two roles in the seed is split into two variables. An *extension* is a
shape with a variable of the pattern, or FRESH, at each place; it goes by its number.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from .containers import Interner, Ints
from .literals import FRESH, variable_set

MOST_EMBEDDINGS = 200
_ANY = -1


class Embeddings:
    """`rows` has the embeddings of all patterns: for each, `count` rows of `size` from `start` on.

    Each of `entries` is a literal of the bottom clause: its shape, a variable for each input and
    output of its mode, whether each is an input, and whether it binds.
    """

    def __init__(self, entries: Iterable[tuple[int, Sequence[int], Sequence[bool], bool]]) -> None:
        self.extensions, self.rows = Interner(), Ints()
        self.was_cut = False
        self._entries, self._inputs, self._binds, self._numbers = Interner(), Ints(), Ints(), Ints()
        # Lists of entries, by a shape, a place and a variable, any of which may be _ANY.
        self._lists, self._firsts, self._lasts = Interner(), Ints(), Ints()
        self._items, self._nexts = Ints(), Ints()
        self._chosen, self._offered, self._round = Ints(), Ints(), 0
        for shape, variables, is_input, binds in entries:
            self._add_entry(
                shape, variables, variable_set([n for n, x in enumerate(is_input) if x]), binds
            )

    def _add_entry(self, shape: int, variables: Any, inputs: int, binds: bool) -> None:
        entry, known = self._numbers.size(), self._entries.size()
        self._entries.push(shape)
        for variable in variables:
            self._entries.push(variable)
        number = self._entries.finish()
        self._numbers.push(number)
        self._inputs.push(inputs)
        self._binds.push(binds)
        for variable in dict.fromkeys(variables):
            self._append(_ANY, _ANY, variable, entry)
        if not inputs:
            self._append(_ANY, _ANY, _ANY, entry)
        if number == known:  # else it is the same literal under another mode
            self._append(shape, _ANY, _ANY, number)
            for place in range(len(variables)):
                self._append(shape, place, variables[place], number)

    def _append(self, shape: int, place: int, variable: int, item: int) -> None:
        self._push_key(shape, place, variable)
        which, link = self._lists.finish(), self._items.size()
        self._items.push(item)
        self._nexts.push(-1)
        if which == self._firsts.size():
            self._firsts.push(link)
            self._lasts.push(link)
        else:
            self._nexts.set(self._lasts.get(which), link)
            self._lasts.set(which, link)

    def _push_key(self, shape: int, place: int, variable: int) -> None:
        self._lists.push(shape)
        self._lists.push(place)
        self._lists.push(variable)

    def _first_link(self, shape: int, place: int, variable: int) -> int:
        self._push_key(shape, place, variable)
        which = self._lists.find()
        return -1 if which < 0 else self._firsts.get(which)

    def extend(self, start: int, count: int, size: int, extension: int, keep: bool) -> int:
        """How many embeddings a pattern has with an extension added. With `keep` they are added to
        `rows`; without, it stops at the first. With none, it does not cover the seed."""
        extensions, rows, found, known = self.extensions, self.rows, 0, _ANY
        shape, places = extensions.item(extension, 0), extensions.length(extension) - 1
        for place in range(places):
            if known == _ANY and extensions.item(extension, place + 1) != FRESH:
                known = place
        for row in range(count):
            own = start + row * size
            value = _ANY if known == _ANY else rows.get(own + extensions.item(extension, known + 1))
            link = self._first_link(shape, known, value)
            while link >= 0:
                literal, link = self._items.get(link), self._nexts.get(link)
                if not self._fits(literal, extension, own):
                    continue
                if not keep:
                    return 1
                if found == MOST_EMBEDDINGS:
                    self.was_cut = True
                    return found
                found += 1
                for place in range(size):
                    rows.push(rows.get(own + place))
                for place in range(1, places + 1):
                    if extensions.item(extension, place) == FRESH:
                        rows.push(self._entries.item(literal, place))
        return found

    def _fits(self, literal: int, extension: int, embedding: int) -> bool:
        for place in range(1, self.extensions.length(extension)):
            own = self.extensions.item(extension, place)
            if own != FRESH and self.rows.get(embedding + own) != self._entries.item(
                literal, place
            ):
                return False
        return True

    def list_extensions(
        self, start: int, count: int, size: int, first_new: int, found: Ints
    ) -> None:
        """Add those that use a variable from `first_new` on; with 0, also those that need none.
        Each comes with the set of its inputs and whether it binds."""
        self._round += 1
        self._size, self._first_new, self._found = size, first_new, found
        for row in range(count):
            self._embedding = start + row * size
            if not first_new:
                self._try_entries(_ANY)
            for own in range(first_new, size):
                self._try_entries(self.rows.get(self._embedding + own))

    def _try_entries(self, variable: int) -> None:
        link = self._first_link(_ANY, _ANY, variable)
        while link >= 0:
            self._chosen.cut(0)
            self._choose(self._items.get(link), 0, self._first_new == 0)
            link = self._nexts.get(link)

    def _choose(self, entry: int, inputs: int, is_new: bool) -> None:
        """Each way to fill the entry's remaining places with the pattern's variables."""
        literal, place = self._numbers.get(entry), self._chosen.size()
        if place + 1 == self._entries.length(literal):
            if is_new:
                self._offer(entry, inputs)
            return
        is_input = self._inputs.get(entry) >> place & 1
        variable = self._entries.item(literal, place + 1)
        self._chosen.push(FRESH)
        if not is_input:
            self._choose(entry, inputs, is_new)
        for own in range(self._size):
            if self.rows.get(self._embedding + own) == variable:
                self._chosen.set(place, own)
                self._choose(entry, inputs | is_input << own, is_new or own >= self._first_new)
        self._chosen.cut(place)

    def _offer(self, entry: int, inputs: int) -> None:
        self.extensions.push(self._entries.item(self._numbers.get(entry), 0))
        for place in range(self._chosen.size()):
            self.extensions.push(self._chosen.get(place))
        extension = self.extensions.finish()
        self._offered.fill_to(extension + 1, 0)
        if self._offered.get(extension) != self._round:
            self._offered.set(extension, self._round)
            self._found.push(extension)
            self._found.push(inputs)
            self._found.push(self._binds.get(entry))
