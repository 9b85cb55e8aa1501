"""The coverage cache: which examples each component of a clause covers.

Given the head, a body falls into components, and a clause covers what all of them cover. A
variable is *fixed* if the example decides its value: it is an argument of the head, or comes
from fixed variables by a lookup with at most one answer. Literals that share only fixed variables
are independent, so components are linked by the other, *loose*, variables alone.

A component is the number of its key, which is free of variable names: the target's shape and
arity, the last literal's shape, how many components that literal joins, those, and then a *name*
for each of its variables. A name is FRESH, the number of a loose variable among those of the
joined components, or `fixed_name`. The head alone has -1 as its last literal.
"""

from __future__ import annotations

from typing import Any

from ..core.bitsets import from_members
from .containers import LIFT, Interner, Ints, Sets
from .interface import FlatLiteral, Oracle, Pack
from .literals import FRESH, variable_set

_BYTES_PER_COMPONENT = 200
_MOST_GROUPS = 1024
_MOST_IN_PACK = 19  # the bits below LIFT
_POSITION_BITS = 20


def fixed_name(definition: int, position: int) -> int:
    """For a variable of the lookup that defines it; with -1 for that, an argument of the head."""
    return -2 - ((definition + 1) << _POSITION_BITS | position)


def definition_of(name: int) -> int:
    return ((-2 - name) >> _POSITION_BITS) - 1


def position_of(name: int) -> int:
    return (-2 - name) & (1 << _POSITION_BITS) - 1


class Cache:
    """Components with the examples that they were tried on and those that they cover, each a slot
    of `sets`. Proofs are asked for with `request`, and made together by `flush`."""

    def __init__(self, oracle: Oracle, examples: int, ground: bool) -> None:
        self.oracle, self.ground = oracle, ground
        self.sets = Sets(examples)
        self.megabytes = self.capacity = self.flushes = 0
        self.keys = Interner()
        self.tried, self.covered, self.sizes, self._lookups = Ints(), Ints(), Ints(), Ints()
        self._wanted, self._pending = Ints(), Ints()
        self._determinate: dict[tuple[int, ...], bool] = {}
        self._groups: dict[tuple[int, int], Groups | None] = {}
        self._everyone, self._nobody = self.sets.keep(), self.sets.keep()
        self.sets.load(self._everyone, -1)

    def resize(self, megabytes: int) -> None:
        self.megabytes = megabytes
        self.capacity = (megabytes << 20) // (_BYTES_PER_COMPONENT + 2 * self.sets.bytes_each)

    def make_room(self) -> None:
        """Forget all, if the cache is full. Nobody may hold the number of a component then."""
        if self.keys.size() > self.capacity:
            for component in range(self.keys.size()):
                self.sets.free(self.tried.get(component))
                self.sets.free(self.covered.get(component))
            self.keys = Interner()
            self.tried, self.covered, self.sizes, self._lookups = Ints(), Ints(), Ints(), Ints()
            self._wanted = Ints()

    def identify(self) -> int:
        """The component whose key was pushed to `keys`."""
        keys, sets = self.keys, self.sets
        component = keys.finish()
        if component < self.sizes.size():
            return component
        tried, size, names = sets.keep(), 0, 4 + keys.item(component, 3)
        for place in range(4, names):  # what a part fails on, the whole fails on
            part = keys.item(component, place)
            size += self.sizes.get(part)
            sets.add_outside(
                tried, self.tried.get(part), self.tried.get(part), self.covered.get(part)
            )
        for place in range(names, keys.length(component)):
            size += keys.item(component, place) == FRESH
        self.tried.push(tried)
        self.covered.push(sets.keep())
        self.sizes.push(size)
        self._lookups.push(-1)
        self._wanted.push(-1)
        return component

    def is_lookup(self, component: int) -> bool:
        """For one literal on fixed variables: whether it surely has at most one answer."""
        if self._lookups.get(component) < 0:
            keys = self.keys
            places = range(4, keys.length(component))
            bound = [int(keys.item(component, place) != FRESH) for place in places]
            self._lookups.set(component, self.is_determinate(keys.item(component, 2), bound))
        return self._lookups.get(component) == 1

    def is_determinate(self, shape: int, bound: list[int]) -> bool:
        key = (shape, *bound)
        if key not in self._determinate:
            self._determinate[key] = self.oracle.is_determinate(shape, bound)
        return self._determinate[key]

    def request(self, component: int, a: int, b: int) -> None:
        """Have the next `flush` prove a component on the examples that two slots share."""
        tried = self.tried.get(component)
        if self.sets.has_outside(a, b, tried):
            if self._wanted.get(component) < 0:
                self._wanted.set(component, self.sets.keep())
                self._pending.push(component)
            self.sets.add_outside(self._wanted.get(component), a, b, tried)

    def flush(self, ahead: bool) -> bool:
        """Returns whether there was anything to prove. With `ahead`, other examples are proved
        too where that comes cheap."""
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

    def narrow(self, slot: int, component: int) -> None:
        """Take the examples on which a component is known to fail out of a slot."""
        self.sets.drop_failed(slot, self.tried.get(component), self.covered.get(component))

    def _prove_pending(self, ahead: bool) -> None:
        sets = self.sets
        families: dict[tuple[object, ...], list[tuple[int, FlatLiteral]]] = {}
        grouped = []
        for place in range(self._pending.size()):
            component = self._pending.get(place)
            flat = Flattening(self, component)
            target = self.keys.item(component, 0)
            last = flat.literals.pop() if flat.literals else []
            groups = self._groups_for(target, flat.arguments) if ahead and last else None
            if groups is not None:
                wanted = self._wanted.get(component)
                sets.intersect(wanted, groups.leading, groups.leading)
                sets.drop_failed(wanted, self.tried.get(component), self._nobody)
                grouped.append((component, groups))
            key: tuple[object, ...] = (
                target,
                flat.size - flat.fresh,
                groups,
                *map(tuple, flat.literals),
            )
            families.setdefault(key, []).append((component, last))

        packs: list[Pack] = []
        receivers: list[Ints] = []
        for key, family in families.items():
            for start in range(0, len(family), _MOST_IN_PACK):
                chosen = family[start : start + _MOST_IN_PACK]
                self._add_packs(key, chosen, packs, receivers)
        for pack, covers, left in zip(packs, receivers, self.oracle.prove(packs), strict=True):
            sets.scatter(covers, pack.first, pack.examples, pack.wanted, left)

        for place in range(self._pending.size()):
            component = self._pending.get(place)
            wanted, tried = self._wanted.get(component), self.tried.get(component)
            sets.add_outside(tried, wanted, wanted, tried)
        for component, groups in grouped:
            sets.spread(self.covered.get(component), groups.leaders)
            sets.intersect(self.tried.get(component), self._everyone, self._everyone)

    def _add_packs(
        self,
        key: tuple[Any, ...],
        family: list[tuple[int, FlatLiteral]],
        packs: list[Pack],
        receivers: list[Ints],
    ) -> None:
        asked, covers = Ints(), Ints()
        for component, _ in family:
            asked.push(self._wanted.get(component))
            covers.push(self.covered.get(component))
        start, lasts = [list(each) for each in key[3:]], [last for _, last in family]
        for first in range(0, self.sets.examples, LIFT):
            examples, wanted = self.sets.gather(asked, first)
            if examples:
                packs.append(Pack(key[0], key[1], start, lasts, first, examples, wanted))
                receivers.append(covers)

    def _groups_for(self, target: int, arguments: Any) -> Groups | None:
        """Of the examples that agree in a set of arguments, if those are few."""
        key = (target, arguments)
        if key not in self._groups:
            self._groups[key] = self._new_groups(target, arguments) if self.ground else None
        return self._groups[key]

    def _new_groups(self, target: int, arguments: Any) -> Groups | None:
        most, rows, numbers = min(_MOST_GROUPS, self.sets.examples // 3), Interner(), Ints()
        lowest = arguments & -arguments
        if arguments == lowest:
            groups = self.oracle.argument_groups(target, lowest.bit_length() - 1, most)
            for group in groups:
                numbers.push(ord(group) - ord("A"))
            return Groups(self.sets.keep()).fill(self.sets, numbers) if numbers.size() else None
        left, right = self._groups_for(target, lowest), self._groups_for(target, arguments ^ lowest)
        if left is None or right is None:
            return None
        for example in range(self.sets.examples):
            rows.push(left.leaders.get(example))
            rows.push(right.leaders.get(example))
            number = rows.finish()
            numbers.push(-1 if left.leaders.get(example) < 0 else number)
        return Groups(self.sets.keep()).fill(self.sets, numbers) if rows.size() <= most else None


class Groups:
    """Examples that agree in some arguments. Proving the first of a group, its leader, proves
    all."""

    def __init__(self, leading: int) -> None:
        self.leaders, self.leading = Ints(), leading

    def fill(self, sets: Sets, numbers: Ints) -> Groups:
        """`numbers` has each example's group, or -1."""
        firsts, leaders = Ints(), []
        for example in range(numbers.size()):
            number = numbers.get(example)
            firsts.fill_to(number + 1, -1)
            if number >= 0 and firsts.get(number) < 0:
                firsts.set(number, example)
                leaders.append(example)
            self.leaders.push(-1 if number < 0 else firsts.get(number))
        sets.load(self.leading, from_members(leaders))
        return self


class Flattening:
    """A component as flat literals, after the lookups that it rests on. Of the `size` variables,
    its own come last, and the last literal brings `fresh` of them. `arguments` is the set of the
    head's that it uses."""

    def __init__(self, cache: Cache, component: int) -> None:
        self._cache = cache
        self._keys = self._cache.keys
        self._starts: dict[int, int] = {}
        self.literals: list[FlatLiteral] = []
        self.arguments = self.fresh = 0
        self.size = self._keys.item(component, 1)
        self._add(component)

    def _add(self, component: int) -> None:
        self._add_lookups(component)
        start = self.size
        self._starts[component] = start
        self.size += self._cache.sizes.get(component)
        self._add_literals(component, start)

    def _add_lookups(self, component: int) -> None:
        keys = self._keys
        names = 4 + keys.item(component, 3)
        for place in range(4, names):
            self._add_lookups(keys.item(component, place))
        for place in range(names, keys.length(component)):
            if keys.item(component, place) < FRESH:
                definition = definition_of(keys.item(component, place))
                if definition >= 0 and definition not in self._starts:
                    self._add(definition)

    def _add_literals(self, component: int, start: int) -> None:
        keys = self._keys
        names, following = 4 + keys.item(component, 3), start
        for place in range(4, names):
            self._add_literals(keys.item(component, place), following)
            following += self._cache.sizes.get(keys.item(component, place))
        if keys.item(component, 2) < 0:
            return
        literal = [keys.item(component, 2)]
        self.fresh = 0
        for place in range(names, keys.length(component)):
            name = keys.item(component, place)
            if name == FRESH:
                literal.append(following + self.fresh)
                self.fresh += 1
            else:
                literal.append(start + name if name >= 0 else self._fixed_number(name))
        self.literals.append(literal)

    def _fixed_number(self, name: int) -> int:
        definition, position = definition_of(name), position_of(name)
        if definition >= 0:
            return self._starts[definition] + position
        self.arguments |= variable_set([position])
        return position
