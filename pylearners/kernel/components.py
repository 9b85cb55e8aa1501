"""A clause body splits into independent components, and the clause covers what all of them cover.

This is the cut transformation of Santos Costa and others, "Query transformations for improving the
efficiency of ILP systems" (2003), extended by determinate literals.

A variable is *determinate* if the example decides its value. The head's arguments are determinate,
and so are the outputs of a determinate literal: one that has at most one answer, and whose inputs
are determinate. Literals that share only such variables are independent subgoals. A *component* is
a group of literals that are linked by the other, nondeterminate variables.
"""

from __future__ import annotations

from .containers import Interner, Ints
from .interface import FlatLiteral
from .literals import FRESH, variable_set

# These are the places of the fields in a key. The variable codes follow the children.
_TARGET, _ARITY, _SHAPE, _CHILD_COUNT, _CHILDREN = 0, 1, 2, 3, 4
# This allows a million variables in a literal, and leaves 43 bits for the number of a component.
_POSITION_BITS = 20


def determinate_code(source: int, position: int) -> int:
    """Return the code of a determinate variable, which is always below FRESH.

    The variable is the new one at `position` in the component `source`. If `source` is -1, it is
    the head's argument at `position`.
    """
    return -2 - ((source + 1) << _POSITION_BITS | position)


def source_in(code: int) -> int:
    """Return the `source` from which `determinate_code` made a code."""
    return ((-2 - code) >> _POSITION_BITS) - 1


def position_in(code: int) -> int:
    """Return the `position` from which `determinate_code` made a code."""
    return (-2 - code) & (1 << _POSITION_BITS) - 1


class ComponentKeys:
    """This table numbers components by a key that does not depend on the names of variables.

    A component is its last literal together with its *children*, the earlier components that this
    literal links. The key has the target's shape and arity, the last literal's shape, the number of
    children, the children, and a *code* for each variable of the last literal. A code is one of:

    - FRESH, for a variable that the literal introduces;
    - a number from 0, for a variable of the children, counted through them in order;
    - a `determinate_code`.

    The clause `eastbound(A) :- has_car(A, B), short(B)` gives three keys. The code of A is -2.

        number  component                 target  arity  shape  children  codes      size
        0       the head alone            10      1      -1     none      none       0
        1       has_car(A, B)             10      1      11     none      -2, FRESH  1
        2       has_car(A, B), short(B)   10      1      12     1         0          1

    `sizes` counts the variables that each component introduces.
    """

    def __init__(self) -> None:
        self.rows, self.sizes = Interner(), Ints()

    def begin(self, target: int, arity: int, shape: int, child_count: int) -> None:
        """Start a key. The caller pushes the children and codes to `rows`, and calls `finish`."""
        self.rows.push(target)
        self.rows.push(arity)
        self.rows.push(shape)
        self.rows.push(child_count)

    def finish(self) -> int:
        """Return the number of the component whose key was just pushed."""
        component, size = self.rows.finish(), 0
        if component == self.sizes.size():
            for place in range(self.child_count(component)):
                size += self.sizes.get(self.child(component, place))
            for place in range(self.code_count(component)):
                if self.code(component, place) == FRESH:
                    size += 1
            self.sizes.push(size)
        return component

    def target(self, component: int) -> int:
        return self.rows.item(component, _TARGET)

    def arity(self, component: int) -> int:
        return self.rows.item(component, _ARITY)

    def shape(self, component: int) -> int:
        return self.rows.item(component, _SHAPE)

    def child_count(self, component: int) -> int:
        return self.rows.item(component, _CHILD_COUNT)

    def child(self, component: int, place: int) -> int:
        return self.rows.item(component, _CHILDREN + place)

    def code_count(self, component: int) -> int:
        return self.rows.length(component) - _CHILDREN - self.child_count(component)

    def code(self, component: int, place: int) -> int:
        return self.rows.item(component, _CHILDREN + self.child_count(component) + place)


class FlatComponent:
    """A FlatComponent spells a key out as `literals` that the oracle can prove.

    The determinate literals that the component depends on come first. There are `size` variables,
    of which the component's own come last, and the last literal introduces `fresh` of them.
    `arguments` is the set of the head's arguments that the literals use.

    In `eastbound(A) :- engine(A, B), short(B)`, the component `short(B)` gives the literals
    [[14, 0, 1], [12, 1]], with size 2, fresh 0 and arguments 0b1.
    """

    def __init__(self, keys: ComponentKeys, component: int) -> None:
        self._keys = keys
        self._first_variables: dict[int, int] = {}
        self.literals: list[FlatLiteral] = []
        self.arguments = self.fresh = 0
        self.target = self._keys.target(component)
        self.size = self.arity = self._keys.arity(component)
        self._add(component)

    def _add(self, component: int) -> None:
        self._add_sources(component)
        first = self.size
        self._first_variables[component] = first
        self.size += self._keys.sizes.get(component)
        self._add_literals(component, first)

    def _add_sources(self, component: int) -> None:
        """Add the determinate literals that bind a component's inputs, each only once."""
        keys = self._keys
        for place in range(keys.child_count(component)):
            self._add_sources(keys.child(component, place))
        for place in range(keys.code_count(component)):
            if keys.code(component, place) < FRESH:
                source = source_in(keys.code(component, place))
                if source >= 0 and source not in self._first_variables:
                    self._add(source)

    def _add_literals(self, component: int, first: int) -> None:
        """Add a component's own literals, and number its variables from `first`."""
        keys, unused = self._keys, first
        for place in range(keys.child_count(component)):
            child = keys.child(component, place)
            self._add_literals(child, unused)
            unused += keys.sizes.get(child)
        if keys.shape(component) < 0:
            return
        literal = [keys.shape(component)]
        self.fresh = 0
        for place in range(keys.code_count(component)):
            code = keys.code(component, place)
            if code == FRESH:
                literal.append(unused + self.fresh)
                self.fresh += 1
            elif code >= 0:
                literal.append(first + code)
            else:
                literal.append(self._determinate_variable(code))
        self.literals.append(literal)

    def _determinate_variable(self, code: int) -> int:
        source, position = source_in(code), position_in(code)
        if source >= 0:
            return self._first_variables[source] + position
        self.arguments |= variable_set([position])
        return position
