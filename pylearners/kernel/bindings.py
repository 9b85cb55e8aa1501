"""A lattice's literals in rows of integers, and which variables a clause of them has bound."""

from __future__ import annotations

from ..core.bitsets import members
from .containers import Ints
from .lattice import Lattice
from .literals import Literal, Threshold

_NEVER = 1 << 40


class Bindings:
    """Literals go by their place. The first `own` are the lattice's, and others may be added."""

    def __init__(self, lattice: Lattice) -> None:
        self.literals: list[Literal] = []
        self.shapes, self.starts, self.variables = Ints(), Ints(), Ints()
        self.is_recursive, self.is_threshold, self._binds = Ints(), Ints(), Ints()
        # Each literal's ways to be called, one after the other: its inputs, and then -1.
        self._way_starts, self._ways = Ints(), Ints()
        # For each variable: the step that bound it, and whether it is an output of the head.
        self._steps, self._is_output, self._bound = Ints(), Ints(), Ints()
        # For each variable, its last use in `variables`; and for each use, the one before it.
        self._last_uses, self._earlier_uses, self._users = Ints(), Ints(), Ints()
        self.starts.push(0)
        self._way_starts.push(0)
        head = lattice.head
        self._arity, self._step, self.missing, self.count = head.target.arity, 0, 0, 0
        self._know(max(lattice.size, self._arity, (head.inputs | head.outputs).bit_length()))
        self.own = len(lattice.literals)
        for literal in lattice.literals:
            self.add(literal)
        self._head_count = ((1 << head.target.arity) - 1 | head.inputs | head.outputs).bit_count()
        self._outputs = head.outputs.bit_count()
        for variable in members(head.inputs):
            self._steps.set(variable, 0)
        for variable in members(head.outputs):
            self._is_output.set(variable, 1)

    def _know(self, size: int) -> None:
        self._steps.fill_to(size, _NEVER)
        self._is_output.fill_to(size, 0)
        self._last_uses.fill_to(size, -1)

    def add(self, literal: Literal) -> int:
        place, start = self.shapes.size(), self.variables.size()
        self.literals.append(literal)
        self.shapes.push(literal.shape)
        self.is_recursive.push(literal.recursive)
        self.is_threshold.push(type(literal) is Threshold)
        self._binds.push(bool(literal.binds))
        for variable in literal.variables:
            self._know(variable + 1)
            self._earlier_uses.push(self._last_uses.get(variable))
            self._users.push(place)
            if place < self.own:
                self._last_uses.set(variable, self.variables.size())
            self.variables.push(variable)
        self.starts.push(self.variables.size())
        for inputs in literal.inputs:
            for use in range(start, self.variables.size()):
                if inputs >> self.variables.get(use) & 1:
                    self._ways.push(self.variables.get(use))
            self._ways.push(-1)
        self._way_starts.push(self._ways.size())
        return place

    def start(self) -> None:
        """Begin again, with the head's inputs. `missing` counts the outputs that are not bound, and
        `count` the clause's variables."""
        for place in range(self._bound.size()):
            self._steps.set(self._bound.get(place), _NEVER)
        self._bound.cut(0)
        self._step, self.missing, self.count = 0, self._outputs, self._head_count

    def bind(self, literal: int) -> None:
        self._step += 1
        if self._binds.get(literal):
            self.count += self.new_variables(literal)
            for use in range(self.starts.get(literal), self.starts.get(literal + 1)):
                variable = self.variables.get(use)
                if not self.is_bound(variable):
                    self._steps.set(variable, self._step)
                    self._bound.push(variable)
                    self.missing -= self._is_output.get(variable)

    def is_bound(self, variable: int) -> bool:
        return self._steps.get(variable) != _NEVER

    def new_variables(self, literal: int) -> int:
        count = 0
        for use in range(self.starts.get(literal), self.starts.get(literal + 1)):
            variable = self.variables.get(use)
            is_heads = variable < self._arity or self._is_output.get(variable) == 1
            count += not is_heads and not self.is_bound(variable)
        return count

    def completes(self, literal: int) -> bool:
        """Whether all outputs of the head are bound after a literal."""
        missing = self.missing
        if missing and self._binds.get(literal):
            for use in range(self.starts.get(literal), self.starts.get(literal + 1)):
                variable = self.variables.get(use)
                missing -= self._is_output.get(variable) and not self.is_bound(variable)
        return missing == 0

    def newly_allowed(self, found: Ints) -> None:
        """Add the lattice's literals whose inputs the last step has completed, in their order."""
        start = found.size()
        if not self._step:
            for literal in range(self.own):
                if self._ready_at(literal) == 0:
                    found.push(literal)
            return
        for place in range(self._bound.size()):
            if self._steps.get(self._bound.get(place)) == self._step:
                use = self._last_uses.get(self._bound.get(place))
                while use >= 0:
                    if self._ready_at(self._users.get(use)) == self._step:
                        found.push(self._users.get(use))
                    use = self._earlier_uses.get(use)
        found.sort_from(start)
        kept = start
        for place in range(start, found.size()):
            if place == start or found.get(place) != found.get(kept - 1):
                found.set(kept, found.get(place))
                kept += 1
        found.cut(kept)

    def _ready_at(self, literal: int) -> int:
        """The first step after which it may be called."""
        first, step = _NEVER, 0
        for place in range(self._way_starts.get(literal), self._way_starts.get(literal + 1)):
            if self._ways.get(place) < 0:
                first, step = min(first, step), 0
            else:
                step = max(step, self._steps.get(self._ways.get(place)))
        return first
