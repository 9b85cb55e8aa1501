"""The coverage cache: which examples each component of a clause covers.

Given the head, a body falls into components, and a clause covers what all of them cover. A
variable is *fixed* if the example decides its value: it is an argument of the head, or comes
from fixed variables by a lookup with at most one answer. Literals that share only fixed variables
are independent, so components are linked by the other, *loose*, variables alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..core.bitsets import lowest, members
from .interface import Oracle

ALL = 1 << 30  # as the most examples to look for
_BYTES_PER_COMPONENT = 560
_MOST_GROUPS = 1024


class Fixed:
    """A fixed variable: number `position` of the head, or of the lookup that defines it."""

    __slots__ = ("definition", "position")

    def __init__(self, definition: Component | None, position: int) -> None:
        self.definition = definition
        self.position = position


# A literal of a component: its shape, and each variable as Fixed or by its number there.
Member = tuple[int, tuple[Fixed | int, ...]]


class Component:
    """Linked literals, with the examples that they were tried on and those that they cover."""

    __slots__ = ("covered", "defines", "literals", "size", "target", "tried")

    def __init__(self, target: Target, literals: tuple[Member, ...], size: int) -> None:
        self.target = target
        self.literals = literals
        self.size = size
        self.defines: tuple[Fixed, ...] | None = None
        self.tried = 0
        self.covered = 0

    def flat(self) -> tuple[int, list[list[int]], int]:
        """The number of variables, the literals with the lookups that they rest on, and the
        set of head arguments that they use. The component's own variables come last."""
        size = self.target.arity
        arguments = 0
        starts: dict[Component, int] = {}
        literals: list[list[int]] = []

        def add(component: Component) -> None:
            nonlocal size, arguments
            for _, variables in component.literals:
                for variable in variables:
                    if isinstance(variable, int):
                        continue
                    if variable.definition is None:
                        arguments |= 1 << variable.position
                    elif variable.definition not in starts:
                        add(variable.definition)
            starts[component] = start = size
            size += component.size
            for shape, variables in component.literals:
                literal = [shape]
                for variable in variables:
                    if isinstance(variable, int):
                        literal.append(start + variable)
                    elif variable.definition is None:
                        literal.append(variable.position)
                    else:
                        literal.append(starts[variable.definition] + variable.position)
                literals.append(literal)

        add(self)
        return size, literals, arguments


class Groups(NamedTuple):
    """Examples that agree in some arguments. Proving the first of a group proves them all."""

    firsts: int
    by_first: dict[int, int]


class Target:
    """A predicate to be learned."""

    def __init__(self, shape: int, arity: int) -> None:
        self.shape = shape
        self.arity = arity
        self.arguments = tuple(Fixed(None, position) for position in range(arity))
        self.head = Component(self, (), 0)
        self.groups: dict[int, Groups | None] = {}


class Cache:
    """Components by a key that is free of variable names, kept across seeds and folds."""

    def __init__(self, oracle: Oracle, examples: int, *, ground: bool) -> None:
        self.components: dict[tuple[object, ...], Component] = {}
        self.capacity = self.megabytes = 0
        self.ground = ground
        self._oracle = oracle
        self._examples = examples
        self._targets: dict[int, Target] = {}
        self._determinate: dict[tuple[int, ...], bool] = {}

    def resize(self, megabytes: int) -> None:
        self.megabytes = megabytes
        self.capacity = (megabytes << 20) // (_BYTES_PER_COMPONENT + 2 * self._examples // 7)

    def target(self, shape: int, arity: int) -> Target:
        if shape not in self._targets:
            self._targets[shape] = Target(shape, arity)
        return self._targets[shape]

    def add(self, key: tuple[object, ...], component: Component) -> Component:
        # Whoever holds a component can go on using it, so forgetting all is safe at any time.
        if len(self.components) >= self.capacity:
            self.components.clear()
        self.components[key] = component
        return component

    def is_determinate(self, shape: int, bound: Sequence[int]) -> bool:
        key = (shape, *bound)
        if key not in self._determinate:
            self._determinate[key] = self._oracle.is_determinate(shape, bound)
        return self._determinate[key]

    def cover(
        self, component: Component, wanted: int, most: int = ALL, *, ahead: bool = True
    ) -> int:
        """Those of `wanted` that the component covers, or any `most + 1` or more of them.

        With `ahead`, other examples are proved too where that comes cheap.
        """
        untried = wanted & ~component.tried
        if untried:
            if most != ALL:
                most -= (component.covered & wanted).bit_count()
            if most >= 0:
                self._prove(component, untried, most, ahead)
        return component.covered & wanted

    def _prove(self, component: Component, wanted: int, most: int, ahead: bool) -> None:
        size, literals, arguments = component.flat()
        target = component.target
        groups = self._groups(target, arguments) if ahead and literals else None
        if groups is not None:
            wanted, most = groups.firsts & ~component.tried, ALL
        covered, wanted = self._oracle.prove(target.shape, size, literals, wanted, most)
        if groups is None:
            component.covered |= covered
            component.tried |= wanted
        else:
            covered |= component.covered & groups.firsts
            component.covered = sum(map(groups.by_first.__getitem__, members(covered)))
            component.tried = (1 << self._examples) - 1

    def _groups(self, target: Target, arguments: int) -> Groups | None:
        if arguments not in target.groups:
            sets = self._group_sets(target, arguments) if self.ground else None
            by_first = {lowest(bits): bits for bits in sets or ()}
            target.groups[arguments] = (
                Groups(sum(1 << first for first in by_first), by_first) if sets else None
            )
        return target.groups[arguments]

    def _group_sets(self, target: Target, arguments: int) -> list[int] | None:
        most = min(_MOST_GROUPS, self._examples // 3)
        if not arguments:
            return [self.cover(target.head, (1 << self._examples) - 1)]
        if arguments.bit_count() == 1:
            return self._oracle.argument_groups(target.shape, lowest(arguments), most)
        one = arguments & -arguments
        left, right = self._groups(target, one), self._groups(target, arguments ^ one)
        if left is None or right is None or len(left.by_first) * len(right.by_first) > 4 * most:
            return None
        sets = [
            both for a in left.by_first.values() for b in right.by_first.values() if (both := a & b)
        ]
        return sets if len(sets) <= most else None
