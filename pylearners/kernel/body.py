"""A clause body that grows one literal at a time, and the components that it falls into."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .cache import Cache, Component, Fixed, Member, Target
from .literals import Literal, variable_set


class Part(NamedTuple):
    """A component of a body, with the set of its loose variables."""

    loose: int
    component: Component


_EVERYTHING = -1


class Body:
    """An immutable body. `entangled` holds the variables whose meaning the last literal changed:
    a literal that uses none of them covers the same as it would without the last."""

    __slots__ = ("cache", "entangled", "last", "loose", "names", "parts", "target")

    def __init__(
        self,
        cache: Cache,
        target: Target,
        names: dict[int, Fixed | int],
        parts: tuple[Part, ...],
        last: Component,
        entangled: int = 0,
    ) -> None:
        self.cache = cache
        self.target = target
        self.names = names
        self.parts = parts
        self.last = last
        self.entangled = entangled
        self.loose = 0
        for part in parts:
            self.loose |= part.loose

    @classmethod
    def empty(cls, cache: Cache, target: Target) -> Body:
        # A proof may bind the variables of an example, and then no literals are independent.
        parts = () if cache.ground else (Part(_EVERYTHING, target.head),)
        return cls(cache, target, dict(enumerate(target.arguments)), parts, target.head)

    def component(self, literal: Literal) -> Component:
        """The component that `literal` would end up in."""
        known: Sequence[Fixed | int | None] = [*map(self.names.get, literal.variables)]
        key: tuple[object, ...]
        if not literal.uses & self.loose:
            joined: Sequence[Part] = ()
            key = (self.target, literal.shape, *known)
        else:
            joined = [part for part in self.parts if part.loose & literal.uses]
            if len(joined) == 1:
                key = (joined[0].component, literal.shape, *known)
            else:
                known = [*map(self._renumbered(joined).get, literal.variables)]
                key = (tuple(part.component for part in joined), literal.shape, *known)
        found = self.cache.components.get(key)
        return found or self.cache.add(key, self._new_component(joined, literal.shape, known))

    def _renumbered(self, joined: Sequence[Part]) -> dict[int, Fixed | int]:
        """The names once the variables of the `joined` parts are numbered as one."""
        names = dict(self.names)
        start = 0
        for part in joined:
            for variable, name in self.names.items() if start else ():
                if isinstance(name, int) and part.loose >> variable & 1:
                    names[variable] = start + name
            start += part.component.size
        return names

    def _new_component(
        self, joined: Sequence[Part], shape: int, known: Sequence[Fixed | int | None]
    ) -> Component:
        literals: list[Member] = []
        size = 0
        for _, component in joined:
            if size:
                literals += [
                    (own, tuple(size + each if isinstance(each, int) else each for each in names))
                    for own, names in component.literals
                ]
            else:
                literals += component.literals
            size += component.size
        variables = []
        for name in known:
            if name is None:
                name, size = size, size + 1
            variables.append(name)
        whole = Component(self.target, (*literals, (shape, tuple(variables))), size)
        for _, part in joined:  # what a part fails on, the whole fails on
            whole.tried |= part.tried & ~part.covered
        return whole

    def extended(self, literal: Literal) -> Body:
        component = self.component(literal)
        new = [variable for variable in literal.variables if variable not in self.names]
        changed = variable_set(new)
        joined = [part for part in self.parts if part.loose & literal.uses]
        if not joined and (not new or self._is_lookup(literal, component)):
            names = {**self.names, **dict(zip(new, component.defines or (), strict=True))}
            return Body(self.cache, self.target, names, self.parts, component, changed)
        names = self._renumbered(joined)
        names.update(zip(new, range(component.size - len(new), component.size), strict=True))
        for part in joined:
            changed |= part.loose
        others = [part for part in self.parts if not part.loose & literal.uses]
        parts = (*others, Part(changed, component))
        return Body(self.cache, self.target, names, parts, component, changed)

    def _is_lookup(self, literal: Literal, component: Component) -> bool:
        if component.defines is None:
            bound = [int(variable in self.names) for variable in literal.variables]
            is_lookup = self.cache.is_determinate(literal.shape, bound)
            size = component.size if is_lookup else 0
            component.defines = tuple(Fixed(component, position) for position in range(size))
        return bool(component.defines)
