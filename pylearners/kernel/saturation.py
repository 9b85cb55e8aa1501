"""Build a bottom clause by walking the store's indexes, just as prolog/pylearners/bottom.pl would.

    for each layer, and each mode:
        for each choice of known values as inputs, of which one came from the layer before:
            look up the answers, up to the mode's recall
            give each value a variable, and each answer a literal

Prolog takes over if one of the modes has a lookup that is off.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .containers import Interner, Ints
from .interface import OPAQUE, TABLE
from .literals import MOST_VARIABLES, variable_set
from .relations import Lookup, Store

# These are the kinds of slot, as protocol/bottoms.pl numbers them.
_INPUT, _OUTPUT, _CONSTANT = 0, 1, 2
# With a quota, a mode gets so many calls for each literal, as in bottom.pl.
_CALLS_PER_LITERAL = 10
_CALLS_PER_CLOCK_CHECK = 1_000_000


class StoredMode:
    """A StoredMode has the `kinds` and `types` of its slots, and the `lookup` that answers it.

    A `recall` of 0 allows all answers. `key` is the number that its literals are reported with.
    """

    def __init__(self, key: int, recall: int, is_unification: bool, lookup: Lookup) -> None:
        self.key, self.recall, self.is_unification = key, recall, is_unification
        self.lookup, self.kinds, self.types = lookup, Ints(), Ints()


class Saturator:
    """A Saturator builds the bodies of bottom clauses for one head mode.

    `modes` are as mode_rows/2 gives them. `shapes_of` takes *forms*, and gives each one's shape. A
    form is a mode's key and, for each slot, a constant's value or the first slot with its variable.
    """

    def __init__(
        self, store: Store, modes: list[Any], shapes_of: Callable[[list[Any]], list[int]]
    ) -> None:
        self._store, self._shapes_of = store, shapes_of
        self._modes: list[StoredMode] = []
        self._type_numbers: dict[int, int] = {}
        # Each type has its values in the order of their arrival. Those before its place in `_old`
        # are from earlier layers, and those from there up to `_new` from the last one.
        self._known: list[Ints] = []
        self._old, self._new, self._is_numeric = Ints(), Ints(), Ints()
        self._forms, self._shapes = Interner(), Ints()
        self._inputs, self._places, self._values, self._numbers = Ints(), Ints(), Ints(), Ints()
        for place in range(MOST_VARIABLES):
            self._places.push(place)
        self._inputs.fill_to(MOST_VARIABLES, 0)
        self._values.fill_to(MOST_VARIABLES, 0)
        self._unchecked, self.is_off = 0, False
        unknown = sorted({row[2] for row in modes if not self._store.knows(row[2])})
        if unknown:
            self._store.learn(unknown)
        for _, _, shape, _, slots in modes:
            self.is_off |= self._store.relation(shape).kind == OPAQUE or len(slots) > MOST_VARIABLES
        for key, recall, shape, is_unification, slots in () if self.is_off else modes:
            self._add_mode(key, recall, shape, is_unification, slots)

    def _add_mode(self, key: int, recall: int, shape: int, unifies: bool, slots: Any) -> None:
        relation = self._store.relation(shape)
        inputs = variable_set([place for place, slot in enumerate(slots) if slot[0] == _INPUT])
        lookup = self._store.lookup(relation, len(slots), inputs, ~inputs)
        mode = StoredMode(key, recall, unifies, lookup)
        for kind, type_, is_numeric in slots:
            mode.kinds.push(kind)
            mode.types.push(self._type_number(type_))
            self._is_numeric.set(self._type_number(type_), is_numeric)
        self._modes.append(mode)

    def _type_number(self, type_: int) -> int:
        if type_ not in self._type_numbers:
            self._type_numbers[type_] = len(self._known)
            self._known.append(Ints())
            self._old.push(0)
            self._new.push(0)
            self._is_numeric.push(False)
        return self._type_numbers[type_]

    def body(self, head: Any, size: int, layers: int, quota: int, room: int, enough: int) -> Any:
        """Return the entries, the number of variables and whether a quota cut them, or else None.

        `head` has the kind, type, value and variable of each of its slots. With a `quota`, a mode
        has at most so many literals in a layer, and no layer is begun with `enough` of them. It is
        left to Prolog to report a body that fills its `room`.
        """
        self._quota, self._most = quota, room
        while not self.is_off:
            self._start(head, size)
            self._add_layers(layers, enough)
            if not self._misses:
                return None if self.is_off or len(self._entries) == room else self._finished()
            self._store.ask()
        return None

    def _start(self, head: Any, size: int) -> None:
        # A typed value has its variable, or the complement of that until it may be an input.
        self._typed, self._variables, self._literals = Interner(), Ints(), Interner()
        self._entries: list[list[int]] = []
        self._size, self._misses, self._is_cut = size, 0, False
        for kind, type_, value, _ in head:
            if kind == _OUTPUT:
                self._typed_value(self._type_number(type_), value)
        self._outputs = self._typed.size()
        for _, type_, value, variable in head:
            self._variables.set(self._typed_value(self._type_number(type_), value), ~variable)
        for type_ in range(len(self._known)):
            self._values_of(type_).cut(0)
            self._new.set(type_, 0)
        for kind, type_, value, _ in head:
            if kind == _INPUT:
                self._variable_for(self._type_number(type_), value, False)

    def _typed_value(self, type_: int, value: int) -> int:
        self._typed.push(type_)
        self._typed.push(value)
        number = self._typed.finish()
        self._variables.fill_to(number + 1, 0)
        return number

    def _values_of(self, type_: int) -> Ints:
        return self._known[type_]

    def _variable_for(self, type_: int, value: int, is_own: bool) -> int:
        """Return a value's variable, and let the next layer use it. With `is_own`, a value that has
        been met before gets another variable.
        """
        count, number = self._typed.size(), self._typed_value(type_, value)
        if number < count and self._variables.get(number) >= 0 and not is_own:
            return self._variables.get(number)
        if number < count and self._variables.get(number) < 0:
            variable = ~self._variables.get(number)
        else:
            variable, self._size = self._size, self._size + 1
        if number == count or self._variables.get(number) < 0:
            self._variables.set(number, variable)
            self._values_of(type_).push(value)
        return variable

    def _add_layers(self, layers: int, enough: int) -> None:
        for layer in range(layers):
            has_new = False
            for type_ in range(len(self._known)):
                self._old.set(type_, self._new.get(type_))
                self._new.set(type_, self._values_of(type_).size())
                has_new |= self._old.get(type_) < self._new.get(type_)
            if (layer and not has_new) or self._misses or self.is_off:
                return
            if self._quota and len(self._entries) >= enough:
                self._is_cut = True
                return
            self._is_last = layer == layers - 1
            for mode in self._modes:
                if len(self._entries) < self._most and (mode.lookup.inputs.size() or not layer):
                    self._calls, self._end = 0, self._most
                    if self._quota:
                        self._end = min(self._most, len(self._entries) + self._quota)
                    self._choose(mode, 0, mode.lookup.inputs.size() > 0)

    def _choose(self, mode: StoredMode, place: int, needs_new: bool) -> bool:
        """Try all choices of a mode's inputs from a place on. Return whether the mode may go on."""
        count = mode.lookup.inputs.size()
        if place == count:
            return self._call(mode)
        type_ = mode.types.get(mode.lookup.inputs.get(place))
        known, old = self._values_of(type_), self._old.get(type_)
        for choice in range(old if needs_new else 0, self._new.get(type_)):
            self._inputs.set(place, known.get(choice))
            if not self._choose(mode, place + 1, False):
                return False
        for choice in range(old if needs_new and place + 1 < count else 0):
            self._inputs.set(place, known.get(choice))
            if not self._choose(mode, place + 1, True):
                return False
        return True

    def _call(self, mode: StoredMode) -> bool:
        lookup = mode.lookup
        self._calls += 1
        self._unchecked += 1
        if self._unchecked > _CALLS_PER_CLOCK_CHECK:
            self._unchecked = 0
            self._store.source.check_clock()
        if self._quota and self._calls > _CALLS_PER_LITERAL * self._quota:
            self._is_cut = True
            return False
        if lookup.is_off:
            self.is_off = True
            return False
        call = self._store.call(lookup, self._inputs, self._places, 0)
        if call < 0:
            return True
        if lookup.kind != TABLE and call >= lookup.asked:
            self._misses += 1
            return self._misses < self._most
        count, width = lookup.counts.get(call), lookup.outputs.size()
        for place in range(lookup.inputs.size()):
            self._values.set(lookup.inputs.get(place), self._inputs.get(place))
        for answer in range(min(count, mode.recall) if mode.recall else count):
            start = lookup.starts.get(call) + answer * width
            for place in range(width):
                self._values.set(lookup.outputs.get(place), lookup.answers.get(start + place))
            if self._is_wanted(mode):
                self._add_literal(mode)
                if len(self._entries) == self._end:
                    self._is_cut = True
                    return False
        return True

    def _is_wanted(self, mode: StoredMode) -> bool:
        """Return whether the answer in `_values` is new, and can be of use in the last layer."""
        if self._is_last and self._outputs:
            has_output = leads_to_head = False
            for place in range(mode.kinds.size()):
                if mode.kinds.get(place) == _OUTPUT:
                    self._typed.push(mode.types.get(place))
                    self._typed.push(self._values.get(place))
                    number, has_output = self._typed.find(), True
                    leads_to_head |= 0 <= number < self._outputs
            if has_output and not leads_to_head:
                return False
        if mode.recall == 1:
            return True
        count = self._literals.size()
        self._literals.push(mode.key)
        for place in range(mode.kinds.size()):
            self._literals.push(self._values.get(place))
        return self._literals.finish() == count

    def _add_literal(self, mode: StoredMode) -> None:
        """Add the entry for the answer in `_values`, with its form in the place of its shape."""
        numbers = self._numbers
        entry = [mode.key, 0]
        numbers.cut(0)
        self._forms.push(mode.key)
        for place in range(mode.kinds.size()):
            kind, value = mode.kinds.get(place), self._values.get(place)
            if kind == _CONSTANT:
                numbers.push(-1)
                self._forms.push(value)
                continue
            type_ = mode.types.get(place)
            is_own = kind == _OUTPUT and self._is_numeric.get(type_) != 0
            numbers.push(self._variable_for(type_, value, is_own))
            entry.append(numbers.get(place))
            first = 0
            while numbers.get(first) != numbers.get(place):
                first += 1
            self._forms.push(first)
        entry[1] = self._forms.finish()
        if not (mode.is_unification and numbers.get(0) == numbers.get(1)):
            self._entries.append(entry)

    def _finished(self) -> Any:
        forms = [
            [self._forms.item(form, place) for place in range(self._forms.length(form))]
            for form in range(self._shapes.size(), self._forms.size())
        ]
        for shape in self._shapes_of(forms) if forms else ():
            self._shapes.push(shape)
        for entry in self._entries:
            entry[1] = self._shapes.get(entry[1])
        return self._entries, self._size, self._is_cut
