"""Tell what a component covers by joining the relations in the store, as nested index loops.

A body of tables may run in any order, so the literal with the fewest answers goes first. A failure
then jumps back to the latest literal that it depends on (conflict-directed backjumping, after
Prosser, 1993). Any other body keeps its order and tries every answer, just as Prolog does, since a
rule may behave otherwise when it is called otherwise.

An example is left to Prolog if its proof meets a lookup that is off, or takes more steps than a
proof may take inferences.
"""

from __future__ import annotations

from typing import Any

from .components import FlatComponent
from .containers import Ints, Sets
from .interface import CONJUNCTION, OPAQUE, PURE, TABLE
from .literals import MOST_VARIABLES
from .relations import Lookup, Store

# A search from some level on ends with one of these, or else fails. It then gives the set of the
# earlier levels at which another answer might help.
_PROVED, _GIVEN_UP = -1, -2
_STEPS_PER_CLOCK_CHECK = 2_000_000
# Once compiled, this has the width of a machine word, which a bare 1 in a shift would not have.
_ONE = 1


class Plan:
    """A Plan has a body's `lookups` in the order in which they run, one at each *level*.

    The variables of a level lie in `variables` from `starts` on: its inputs, and then its outputs.
    An output that only repeats a variable is stored as its bitwise complement. `depends` has the
    set of earlier levels to retry when a level fails.

    For `eastbound(A) :- has_car(A, B), short(B)` that is:

        lookups [has_car(+, -), short(+)]   variables [0, 1, 1]   starts [0, 2]   depends [0, 0b1]
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self.lookups: list[Lookup] = []
        self.variables, self.starts, self.depends = Ints(), Ints(), Ints()
        # The literals that have no level yet lie in `_literals` from their `_waiting` places on.
        self._literals, self._waiting = Ints(), Ints()
        # Each variable has the set with the level that binds it, which is empty for the head's.
        self._levels, self._has_only_tables = Ints(), True

    def make(self, flat: FlatComponent) -> bool:
        """Become the plan for a component, and return whether it is one for the store."""
        self._literals.cut(0)
        self._waiting.cut(0)
        self._has_only_tables = True
        for literal in flat.literals:
            if not self._unfold(literal):
                return False
        if self._waiting.size() > MOST_VARIABLES:
            return False
        # A head alone is no reason to fetch the examples into a store that nothing else uses.
        if not self._waiting.size() and not self._store.bytes_held():
            return False
        # The cache remembers a lone call of a rule already.
        if self._waiting.size() == 1 and self._store.relation(self._literals.get(0)).kind == PURE:
            return False
        del self.lookups[:]
        self.variables.cut(0)
        self.starts.cut(0)
        self.depends.cut(0)
        self._levels.cut(0)
        self._levels.fill_to(flat.arity, 0)
        self._levels.fill_to(flat.size, -1)
        while self._waiting.size():
            self._add(self._most_selective() if self._has_only_tables else 0)
        return True

    def _unfold(self, literal: list[int]) -> bool:
        """Add a literal, or the parts of a conjunction. Return whether the store can hold them."""
        relation = self._store.relation(literal[0])
        if relation.kind == CONJUNCTION:
            for part in relation.parts:
                if not self._unfold([part[0]] + [literal[own + 1] for own in part[1:]]):
                    return False
            return True
        self._has_only_tables &= relation.kind == TABLE
        self._waiting.push(self._literals.size())
        self._literals.push(relation.shape)
        self._literals.push(len(literal) - 1)
        for place in range(1, len(literal)):
            self._literals.push(literal[place])
        return relation.kind != OPAQUE and len(literal) <= MOST_VARIABLES

    def _width(self, literal: int) -> int:
        return self._literals.get(self._waiting.get(literal) + 1)

    def _variable(self, literal: int, place: int) -> int:
        return self._literals.get(self._waiting.get(literal) + 2 + place)

    def _lookup(self, literal: int) -> Lookup:
        """Return the lookup for a waiting literal. A rule is asked only for what others use."""
        relation = self._store.relation(self._literals.get(self._waiting.get(literal)))
        inputs = outputs = 0
        for place in range(self._width(literal)):
            variable = self._variable(literal, place)
            if self._levels.get(variable) >= 0:
                inputs |= _ONE << place
            elif relation.kind == TABLE or self._is_used_after(literal, variable):
                outputs |= _ONE << place
        return self._store.lookup(relation, self._width(literal), inputs, outputs)

    def _is_used_after(self, literal: int, variable: int) -> bool:
        for later in range(literal + 1, self._waiting.size()):
            for place in range(self._width(later)):
                if self._variable(later, place) == variable:
                    return True
        return False

    def _most_selective(self) -> int:
        best, least = 0, -1.0
        for literal in range(self._waiting.size() if self._waiting.size() > 1 else 0):
            lookup = self._lookup(literal)
            fanout = lookup.fanout if lookup.outputs.size() else 0.0
            if least < 0 or fanout < least:
                best, least = literal, fanout
        return best

    def _add(self, literal: int) -> None:
        level, depends, lookup = len(self.lookups), 0, self._lookup(literal)
        self.lookups.append(lookup)
        self.starts.push(self.variables.size())
        for place in range(lookup.inputs.size()):
            variable = self._variable(literal, lookup.inputs.get(place))
            self.variables.push(variable)
            depends |= self._levels.get(variable)
        for place in range(lookup.outputs.size()):
            variable = self._variable(literal, lookup.outputs.get(place))
            self.variables.push(variable if self._levels.get(variable) < 0 else ~variable)
            self._levels.set(variable, _ONE << level)
        self.depends.push(depends if self._has_only_tables else (_ONE << level) - 1)
        for later in range(literal + 1, self._waiting.size()):
            self._waiting.set(later - 1, self._waiting.get(later))
        self._waiting.cut(self._waiting.size() - 1)


class Joiner:
    """A Joiner proves components from a `store`, and takes at most `most_steps` for an example."""

    def __init__(self, store: Store, sets: Sets, most_steps: int) -> None:
        self.store, self._sets, self._most_steps = store, sets, most_steps
        self._plan = Plan(store)
        self._values = Ints()  # These are the values of the variables in the proof at hand.
        self._steps_left, self._unchecked, self._has_missed = 0, 0, False

    def learn(self, flats: list[Any]) -> None:
        """Have the store know the shapes of some components, as the other methods need."""
        unknown = set()
        for flat in flats:
            for literal in flat.literals:
                if not self.store.knows(literal[0]):
                    unknown.add(literal[0])
        if unknown:
            self.store.learn(sorted(unknown))

    def examples_for(self, flat: FlatComponent) -> Ints | None:
        """Plan a component and return the store's rows of examples, or None if it is for Prolog."""
        if not self._plan.make(flat):
            return None
        return self.store.examples(flat.target, self._sets.examples * (flat.arity + 1))

    def prove(self, flats: list[Any], wanted: Ints, tried: Ints, covered: Ints) -> None:
        """Prove each of some components on its set in `wanted`, as far as the store allows.

        Each example that is settled moves from that set to the one in `tried`, and is added to the
        one in `covered` if it is.
        """
        waiting: Any = range(len(flats))
        while waiting:
            unfinished = []
            for place in waiting:
                if self._run(flats[place], wanted.get(place), tried.get(place), covered.get(place)):
                    unfinished.append(place)
            waiting = unfinished
            self.store.ask()

    def _run(self, flat: FlatComponent, wanted: int, tried: int, covered: int) -> bool:
        """Settle the examples whose answers are at hand, and return whether any were missing."""
        sets, width, rows = self._sets, flat.arity + 1, self.examples_for(flat)
        if rows is None:
            return False
        self._values.fill_to(flat.size, 0)
        has_missed = False
        example = sets.next_member(wanted, 0)
        while example >= 0:
            start, outcome = (example + 1) * width, 0
            self._has_missed, self._steps_left = False, self._most_steps
            if rows.get(start) == rows.get(0):
                for place in range(flat.arity):
                    self._values.set(place, rows.get(start + 1 + place))
                outcome = self._search(0)
            self._unchecked += self._most_steps - self._steps_left
            if self._has_missed:
                has_missed = True
            elif outcome != _GIVEN_UP:
                sets.remove(wanted, example)
                sets.add(tried, example)
                if outcome == _PROVED:
                    sets.add(covered, example)
            if self._unchecked > _STEPS_PER_CLOCK_CHECK:
                self._unchecked = 0
                self.store.source.check_clock()
            example = sets.next_member(wanted, example + 1)
        return has_missed

    def _search(self, level: int) -> int:
        """Search from a level on. After a missing call it goes on, to find others to ask."""
        plan = self._plan
        if level == plan.depends.size():
            return _PROVED
        lookup: Lookup = plan.lookups[level]
        self._steps_left -= 1
        if lookup.is_off or self._steps_left < 0:
            return _GIVEN_UP
        start, values, blamed = plan.starts.get(level), self._values, plan.depends.get(level)
        call = self.store.call(lookup, values, plan.variables, start)
        if call < 0:
            return blamed
        if lookup.kind != TABLE:
            if call >= lookup.asked:
                self._has_missed = True
                return blamed
            self._steps_left -= lookup.costs.get(call)
        size, cell = lookup.outputs.size(), lookup.starts.get(call)
        start += lookup.inputs.size()
        for _ in range(lookup.counts.get(call) if size else min(1, lookup.counts.get(call))):
            fits = True
            for place in range(size):
                variable, value = (
                    plan.variables.get(start + place),
                    lookup.answers.get(cell + place),
                )
                if variable >= 0:
                    values.set(variable, value)
                elif values.get(~variable) != value:
                    fits = False
            cell += size
            if fits:
                outcome = self._search(level + 1)
                if outcome < 0 or not outcome >> level & 1:
                    return outcome
                blamed |= outcome & (_ONE << level) - 1
        return blamed
