"""The coverage cache records which examples each component of a clause covers.

`components.py` says what a component is. What the cache lacks is joined from the store of
relations, if there is one. The rest goes to the oracle in query packs (Blockeel and others, 2002),
so that literals which several components share are proved once.
"""

from __future__ import annotations

from typing import Any

from ..core.bitsets import from_members
from .components import ComponentKeys, FlatComponent
from .containers import LIFT, Interner, Ints, Sets
from .evaluation import Joiner
from .interface import FlatLiteral, Oracle, Pack, Source
from .literals import FRESH
from .relations import Store

# This estimates what a component takes besides its two sets, in order to keep within `cache_mb`.
_BYTES_PER_COMPONENT = 200
# Grouping proves every group at once, wanted or not. That pays only if the groups are few, both
# outright and compared with the examples.
_MOST_GROUPS = 1024
_LEAST_EXAMPLES_PER_GROUP = 3
# Each body of a pack takes one of the bits below LIFT.
_MOST_IN_PACK = 19
_UNKNOWN = -1  # The oracle has not been asked yet.


class Cache:
    """The Cache knows on which examples each component was tried, and which of them it covers.

    `keys` numbers the components, and `tried` and `covered` hold a handle into `sets` for each.
    Callers `request` proofs, and `flush` makes them together. `ground` tells whether the examples
    are free of variables, without which no literals are independent.
    """

    def __init__(self, oracle: Oracle, examples: int, ground: bool) -> None:
        self.oracle, self.ground = oracle, ground
        self.sets = Sets(examples)
        self.megabytes = self.capacity = self.flushes = 0
        self.joiner: Joiner | None = None
        self._forget_components()
        self._pending = Ints()
        self._determinate_calls: dict[tuple[int, ...], bool] = {}
        self._groups: dict[tuple[int, int], ExampleGroups | None] = {}
        self._everyone, self._nobody = self.sets.allocate(), self.sets.allocate()
        self.sets.load(self._everyone, -1)

    def _forget_components(self) -> None:
        self.keys = ComponentKeys()
        self.tried, self.covered = Ints(), Ints()
        self._determinacy = Ints()  # Each is 1, 0 or _UNKNOWN.
        self._wanted = Ints()  # Each is the handle of the requested examples, or -1.

    def join_from(self, source: Source, most_steps: int) -> None:
        """Have components joined from a store of the source's relations."""
        self.joiner = Joiner(Store(source), self.sets, most_steps)

    def resize(self, megabytes: int) -> None:
        """Set the memory of the cache. The store may take up to half of it."""
        self.megabytes = megabytes
        self.capacity = (megabytes << 20) // self._bytes_per_component()
        if self.joiner is not None:
            self.joiner.store.most_bytes = megabytes << 19

    def _bytes_per_component(self) -> int:
        return _BYTES_PER_COMPONENT + 2 * self.sets.bytes_each

    def make_room(self) -> None:
        """Empty the cache if it is full. That makes every component's number invalid."""
        stored = 0 if self.joiner is None else self.joiner.store.bytes_held()
        if self.tried.size() + stored // self._bytes_per_component() > self.capacity:
            for component in range(self.tried.size()):
                self.sets.free(self.tried.get(component))
                self.sets.free(self.covered.get(component))
            self._forget_components()

    def identify(self) -> int:
        """Return the component whose key was just pushed to `keys`, and enter it if it is new."""
        keys, sets = self.keys, self.sets
        component = keys.finish()
        if component < self.tried.size():
            return component
        # A component fails wherever one of its children has failed.
        tried = sets.allocate()
        for place in range(keys.child_count(component)):
            child = keys.child(component, place)
            child_tried = self.tried.get(child)
            sets.add_outside(tried, child_tried, child_tried, self.covered.get(child))
        self.tried.push(tried)
        self.covered.push(sets.allocate())
        self._determinacy.push(_UNKNOWN)
        self._wanted.push(-1)
        return component

    def is_determinate_component(self, component: int) -> bool:
        """Return whether a component without children is a determinate literal."""
        if self._determinacy.get(component) == _UNKNOWN:
            keys = self.keys
            count = keys.code_count(component)
            bound = [int(keys.code(component, place) != FRESH) for place in range(count)]
            self._determinacy.set(component, self.is_determinate(keys.shape(component), bound))
        return self._determinacy.get(component) == 1

    def is_determinate(self, shape: int, bound: list[int]) -> bool:
        """Return the answer of `Oracle.is_determinate`, which is asked only once."""
        key = (shape, *bound)
        if key not in self._determinate_calls:
            self._determinate_calls[key] = self.oracle.is_determinate(shape, bound)
        return self._determinate_calls[key]

    def request(self, component: int, a: int, b: int) -> None:
        """Have the next `flush` prove a component on the untried examples in both `a` and `b`."""
        tried = self.tried.get(component)
        if self.sets.has_outside(a, b, tried):
            if self._wanted.get(component) < 0:
                self._wanted.set(component, self.sets.allocate())
                self._pending.push(component)
            self.sets.add_outside(self._wanted.get(component), a, b, tried)

    def flush(self, ahead: bool) -> bool:
        """Make the requested proofs, and return whether there were any.

        With `ahead`, a component is settled for all examples if a few can stand for the rest.
        """
        if not self._pending.size():
            return False
        self.flushes += 1
        try:
            self._prove_pending(ahead)
        finally:
            for place in range(self._pending.size()):
                self.sets.free(self._wanted.get(self._pending.get(place)))
                self._wanted.set(self._pending.get(place), -1)
            self._pending.cut(0)
        return True

    def drop_failures(self, examples: int, component: int) -> None:
        """Remove from the set `examples` those on which a component is known to fail."""
        self.sets.drop_failed(examples, self.tried.get(component), self.covered.get(component))

    def _prove_pending(self, ahead: bool) -> None:
        sets, flats, grouped = self.sets, [], {}
        asked, tries, covers = Ints(), Ints(), Ints()
        for place in range(self._pending.size()):
            flats.append(FlatComponent(self.keys, self._pending.get(place)))
        if self.joiner is not None:
            self.joiner.learn(flats)
        for place in range(self._pending.size()):
            component, flat = self._pending.get(place), flats[place]
            groups = self._groups_for(flat, flat.arguments) if ahead and flat.literals else None
            if groups is not None:
                wanted = self._wanted.get(component)
                sets.copy(wanted, groups.leader_set)
                sets.drop_failed(wanted, self.tried.get(component), self._nobody)
                grouped[component] = groups
            asked.push(self._wanted.get(component))
            tries.push(self.tried.get(component))
            covers.push(self.covered.get(component))
        if self.joiner is not None:
            self.joiner.prove(flats, asked, tries, covers)
        self._prove_in_packs(flats, grouped)
        for place in range(self._pending.size()):
            component = self._pending.get(place)
            wanted, tried = self._wanted.get(component), self.tried.get(component)
            sets.add_outside(tried, wanted, wanted, tried)
        for component, groups in grouped.items():
            sets.spread(self.covered.get(component), groups.leaders)
            sets.copy(self.tried.get(component), self._everyone)

    def _prove_in_packs(self, flats: list[Any], grouped: dict[int, ExampleGroups]) -> None:
        # The components of one family differ only in their last literal, so they can share a pack.
        families: dict[tuple[Any, ...], list[tuple[int, FlatLiteral]]] = {}
        for place in range(self._pending.size()):
            component, flat = self._pending.get(place), flats[place]
            if self.sets.next_member(self._wanted.get(component), 0) >= 0:
                start = tuple(map(tuple, flat.literals[: len(flat.literals) - 1]))
                shared = (flat.target, flat.size - flat.fresh, grouped.get(component), start)
                last = flat.literals[len(start)] if flat.literals else []
                families.setdefault(shared, []).append((component, last))
        packs: list[Pack] = []
        receivers: list[Ints] = []
        for key, family in families.items():
            for first in range(0, len(family), _MOST_IN_PACK):
                self._add_packs(key, family[first : first + _MOST_IN_PACK], packs, receivers)
        failures = self.oracle.prove(packs) if packs else []
        for pack, covers, failed in zip(packs, receivers, failures, strict=True):
            self.sets.scatter(covers, pack.first, pack.examples, pack.wanted, failed)

    def _add_packs(
        self,
        key: tuple[Any, ...],
        family: list[tuple[int, FlatLiteral]],
        packs: list[Pack],
        receivers: list[Ints],
    ) -> None:
        """Add a family's packs to `packs`, and the sets that take their results to `receivers`."""
        target, size, _, literals = key
        asked, covers = Ints(), Ints()
        for component, _ in family:
            asked.push(self._wanted.get(component))
            covers.push(self.covered.get(component))
        start, lasts = [list(each) for each in literals], [last for _, last in family]
        for first in range(0, self.sets.examples, LIFT):
            examples, wanted = self.sets.gather(asked, first)
            if examples:
                packs.append(Pack(target, size, start, lasts, first, examples, wanted))
                receivers.append(covers)

    def _groups_for(self, flat: FlatComponent, arguments: Any) -> ExampleGroups | None:
        """Group the examples by a set of arguments. Return None if there are too many groups."""
        key = (flat.target, arguments)
        if key not in self._groups:
            self._groups[key] = self._new_groups(flat, arguments) if self.ground else None
        return self._groups[key]

    def _new_groups(self, flat: FlatComponent, arguments: Any) -> ExampleGroups | None:
        most = min(_MOST_GROUPS, self.sets.examples // _LEAST_EXAMPLES_PER_GROUP)
        pairs, numbers = Interner(), Ints()
        lowest = arguments & -arguments
        if arguments == lowest:
            numbers = self._argument_groups(flat, lowest.bit_length() - 1, most)
            return ExampleGroups().fill(self.sets, numbers) if numbers.size() else None
        # The groups for several arguments are the intersections of those for fewer.
        left, right = self._groups_for(flat, lowest), self._groups_for(flat, arguments ^ lowest)
        if left is None or right is None:
            return None
        for example in range(self.sets.examples):
            pairs.push(left.leaders.get(example))
            pairs.push(right.leaders.get(example))
            number = pairs.finish()
            numbers.push(-1 if left.leaders.get(example) < 0 else number)
        return ExampleGroups().fill(self.sets, numbers) if pairs.size() <= most else None

    def _argument_groups(self, flat: FlatComponent, argument: int, most: int) -> Ints:
        """Do as `Oracle.argument_groups` does, from the store if that has the examples."""
        values, numbers, width = Interner(), Ints(), flat.arity + 1
        rows = None if self.joiner is None else self.joiner.examples_for(flat)
        if rows is None:
            for letter in self.oracle.argument_groups(flat.target, argument, most):
                numbers.push(ord(letter) - ord("A"))
            return numbers
        for example in range(1, self.sets.examples + 1):
            if rows.get(example * width) != rows.get(0):
                numbers.push(-1)
                continue
            if argument >= 0:
                values.push(rows.get(example * width + 1 + argument))
            numbers.push(values.finish())
            if values.size() > most:
                return Ints()
        return numbers


class ExampleGroups:
    """The examples in a group agree in all the arguments that a component uses.

    So one proof, on the group's first example or *leader*, settles the whole group. Grouping
    `p(a, 1), p(b, 2), p(a, 3)` by the first argument gives the `leaders` [0, 1, 0], and the set
    {0, 1} under the handle `leader_set`.
    """

    def __init__(self) -> None:
        self.leaders, self.leader_set = Ints(), -1

    def fill(self, sets: Sets, numbers: Ints) -> ExampleGroups:
        """Find the leaders, given each example's group in `numbers`, or -1 if it has none."""
        firsts, leaders = Ints(), []
        for example in range(numbers.size()):
            number = numbers.get(example)
            firsts.fill_to(number + 1, -1)
            if number >= 0 and firsts.get(number) < 0:
                firsts.set(number, example)
                leaders.append(example)
            self.leaders.push(-1 if number < 0 else firsts.get(number))
        self.leader_set = sets.allocate()
        sets.load(self.leader_set, from_members(leaders))
        return self
