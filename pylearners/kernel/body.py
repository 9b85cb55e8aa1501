"""A clause body that grows one literal at a time, and the components that it falls into.

A search keeps one, and builds it anew for each clause that it refines: that takes a few lookups.
A literal is its shape, and a stretch of a row that holds its variables.
"""

from __future__ import annotations

from .cache import Cache, Flattening, definition_of, fixed_name, position_of
from .containers import Ints
from .interface import FlatLiteral
from .literals import FRESH, Literal


class Body:
    """`last` is the component of the last literal. A *part* is a component with loose variables,
    and goes by the step that made it."""

    def __init__(self, cache: Cache) -> None:
        self.cache = cache
        self.last = self._open_part = self._target = self._arity = self._step = 0
        # For each variable: its name, its part or -1, and the step that last changed its meaning.
        self._names, self._parts, self._changes = Ints(), Ints(), Ints()
        self._present, self._joined, self._components = Ints(), Ints(), Ints()
        self._offsets, self._row = Ints(), Ints()

    def start(self, target: int, arity: int) -> None:
        """Begin again, with the head alone."""
        for place in range(self._present.size()):
            variable = self._present.get(place)
            self._names.set(variable, FRESH)
            self._parts.set(variable, -1)
            self._changes.set(variable, -1)
        self._present.cut(0)
        self._target, self._arity, self._step = target, arity, 0
        for position in range(arity):
            self._know(position)
            self._present.push(position)
            self._names.set(position, fixed_name(-1, position))
        self.cache.make_room()
        self._joined.cut(0)
        self.last = self._identify(-1, self._row, 0, 0)
        self._components.cut(0)
        self._components.push(self.last)
        self._open_part = 0

    def _know(self, variable: int) -> None:
        if variable >= self._names.size():
            self._names.fill_to(variable + 1, FRESH)
            self._parts.fill_to(variable + 1, -1)
            self._changes.fill_to(variable + 1, -1)

    def component(self, shape: int, row: Ints, start: int, end: int) -> int:
        """The component that a literal would end up in."""
        joined = self._joined
        joined.cut(0)
        for place in range(start, end):
            self._know(row.get(place))
            # A proof may bind the variables of an example, and then no literals are independent.
            part = self._parts.get(row.get(place)) if self.cache.ground else self._open_part
            if part >= 0 and not self._is_joined(part):
                joined.push(part)
        joined.sort_from(0)
        return self._identify(shape, row, start, end)

    def _is_joined(self, part: int) -> bool:
        for place in range(self._joined.size()):  # noqa: SIM110, as any() would not compile to C
            if self._joined.get(place) == part:
                return True
        return False

    def _identify(self, shape: int, row: Ints, start: int, end: int) -> int:
        keys, offset = self.cache.keys, 0
        keys.push(self._target)
        keys.push(self._arity)
        keys.push(shape)
        keys.push(self._joined.size())
        self._offsets.fill_to(self._step + 1, 0)
        for place in range(self._joined.size()):
            part = self._joined.get(place)
            keys.push(self._components.get(part))
            self._offsets.set(part, offset)
            offset += self.cache.sizes.get(self._components.get(part))
        for place in range(start, end):
            name = self._names.get(row.get(place))
            keys.push(
                name + self._offsets.get(self._parts.get(row.get(place))) if name >= 0 else name
            )
        return self.cache.identify()

    def extend(self, shape: int, row: Ints, start: int, end: int) -> None:
        component, fresh = self.component(shape, row, start, end), 0
        for place in range(start, end):
            fresh += self._names.get(row.get(place)) == FRESH
        is_fixed = not self._joined.size() and (not fresh or self.cache.is_lookup(component))
        self.last = component
        self._components.push(component)
        self._step += 1
        if self._joined.size():
            self._open_part = self._step
            for place in range(self._present.size()):
                variable = self._present.get(place)
                part = self._parts.get(variable)
                if part >= 0 and self._is_joined(part):
                    self._names.set(variable, self._names.get(variable) + self._offsets.get(part))
                    self._parts.set(variable, self._step)
                    self._changes.set(variable, self._step)
        number = self.cache.sizes.get(component) - fresh
        for place in range(start, end):
            variable = row.get(place)
            if self._names.get(variable) == FRESH:
                self._present.push(variable)
                self._names.set(variable, fixed_name(component, number) if is_fixed else number)
                self._parts.set(variable, -1 if is_fixed else self._step)
                self._changes.set(variable, self._step)
                number += 1

    def is_entangled(self, variable: int) -> bool:
        """Whether the last literal changed what a variable means. A literal with no such variable
        covers the same as it would without the last."""
        if not self.cache.ground:
            return True
        return variable < self._changes.size() and self._changes.get(variable) == self._step

    def is_loose(self, variable: int) -> bool:
        if not self.cache.ground:
            return True
        return variable < self._parts.size() and self._parts.get(variable) >= 0

    def add(self, literal: Literal) -> None:
        """As `extend`."""
        self._row.cut(0)
        for variable in literal.variables:
            self._row.push(variable)
        self.extend(literal.shape, self._row, 0, self._row.size())

    def source_of(self, variable: int) -> tuple[list[FlatLiteral], int]:
        """The flat literals that give a variable its values, and its number among them."""
        name = self._names.get(variable)
        if name >= 0:
            component, position = self._components.get(self._parts.get(variable)), name
        elif definition_of(name) >= 0:
            component, position = definition_of(name), position_of(name)
        else:
            return [], position_of(name)
        flat = Flattening(self.cache, component)
        return flat.literals, flat.size - self.cache.sizes.get(component) + position
