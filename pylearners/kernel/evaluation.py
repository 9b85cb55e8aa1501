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
from .interface import BY_IDENTITY, BY_ORDER, CONJUNCTION, OPAQUE, TABLE
from .literals import MOST_VARIABLES
from .relations import Lookup, Relation, Store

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

    def __init__(self, store: Store, flat: FlatComponent, literals: list[list[int]]) -> None:
        self._store, self.flat = store, flat
        self.lookups: list[Lookup] = []
        self.variables, self.starts, self.depends = Ints(), Ints(), Ints()
        # Each variable has the set with the level that binds it, which is empty for the head's.
        self._levels = Ints()
        self._levels.fill_to(flat.arity, 0)
        self._levels.fill_to(flat.size, -1)
        self.has_only_tables = True
        for literal in literals:
            self.has_only_tables &= self._relation(literal).kind == TABLE
        while literals:
            literal = literals.pop(self._most_selective(literals) if self.has_only_tables else 0)
            self._add(literal, self._lookup(literal, literals))

    def _relation(self, literal: list[int]) -> Relation:
        relation: Relation = self._store.relations[literal[0]]
        return relation

    def _lookup(self, literal: list[int], later: list[list[int]]) -> Lookup:
        """Return the lookup for a literal now. A rule is asked only for what is used `later`."""
        relation, inputs, outputs = self._relation(literal), 0, 0
        for place in range(len(literal) - 1):
            variable = literal[place + 1]
            if self._levels.get(variable) >= 0:
                inputs |= _ONE << place
            elif relation.kind != TABLE and _is_used(variable, later):
                outputs |= _ONE << place
        return self._store.lookup(relation, len(literal) - 1, inputs, outputs)

    def _most_selective(self, literals: list[list[int]]) -> int:
        best, least = 0, -1.0
        for place in range(len(literals) if len(literals) > 1 else 0):
            lookup = self._lookup(literals[place], literals)
            fanout = lookup.fanout if lookup.outputs.size() else 0.0
            if least < 0 or fanout < least:
                best, least = place, fanout
        return best

    def _add(self, literal: list[int], lookup: Lookup) -> None:
        level, depends = len(self.lookups), 0
        self.lookups.append(lookup)
        self.starts.push(self.variables.size())
        for place in range(lookup.inputs.size()):
            variable = literal[lookup.inputs.get(place) + 1]
            self.variables.push(variable)
            depends |= self._levels.get(variable)
        for place in range(lookup.outputs.size()):
            variable = literal[lookup.outputs.get(place) + 1]
            self.variables.push(variable if self._levels.get(variable) < 0 else ~variable)
            self._levels.set(variable, _ONE << level)
        self.depends.push(depends if self.has_only_tables else (_ONE << level) - 1)


def _is_used(variable: int, literals: list[list[int]]) -> bool:
    for literal in literals:
        for place in range(1, len(literal)):
            if literal[place] == variable:
                return True
    return False


class Joiner:
    """A Joiner proves components from a `store`, and takes at most `most_steps` for an example."""

    def __init__(self, store: Store, sets: Sets, most_steps: int) -> None:
        self.store, self._sets, self._most_steps = store, sets, most_steps
        self._values = Ints()  # These are the values of the variables in the proof at hand.
        self._steps_left, self._unchecked, self._has_missed = 0, 0, False

    def prove(self, flats: list[Any], wanted: Ints, tried: Ints, covered: Ints) -> None:
        """Prove each of some components on its set in `wanted`, as far as the store allows.

        Each example that is settled moves from that set to the one in `tried`, and is added to the
        one in `covered` if it is.
        """
        unknown = set()
        for flat in flats:
            for literal in flat.literals:
                if literal[0] not in self.store.relations:
                    unknown.add(literal[0])
        if unknown:
            self.store.learn(sorted(unknown))
        waiting = []
        for place in range(len(flats)):
            plan = self._plan(flats[place])
            if plan is not None:
                waiting.append((place, plan))
        while waiting:
            unfinished = []
            for place, plan in waiting:
                if self._run(plan, wanted.get(place), tried.get(place), covered.get(place)):
                    unfinished.append((place, plan))
            waiting = unfinished
            self.store.ask()

    def _plan(self, flat: FlatComponent) -> Plan | None:
        literals: list[list[int]] = []
        for literal in flat.literals:
            if not self._unfold(literal, literals):
                return None
        if len(literals) > MOST_VARIABLES:
            return None
        # The cache remembers a lone call of a rule already.
        if len(literals) == 1 and self._kind(literals[0]) not in (TABLE, BY_ORDER, BY_IDENTITY):
            return None
        if self.store.examples(flat.target, self._sets.examples * (flat.arity + 1)) is None:
            return None
        return Plan(self.store, flat, literals)

    def _kind(self, literal: list[int]) -> int:
        relation: Relation = self.store.relations[literal[0]]
        return relation.kind

    def _unfold(self, literal: list[int], literals: list[list[int]]) -> bool:
        """Add a literal, or the parts of a conjunction. Return whether the store can hold them."""
        relation: Relation = self.store.relations[literal[0]]
        if relation.kind != CONJUNCTION:
            literals.append(literal)
            return relation.kind != OPAQUE and len(literal) <= MOST_VARIABLES
        for part in relation.parts:
            if not self._unfold([part[0]] + [literal[own + 1] for own in part[1:]], literals):
                return False
        return True

    def _run(self, plan: Plan, wanted: int, tried: int, covered: int) -> bool:
        """Settle the examples whose answers are at hand, and return whether any were missing."""
        flat = plan.flat
        sets, rows, width = self._sets, self.store.examples(flat.target, 0), flat.arity + 1
        assert rows is not None
        self._values.fill_to(flat.size, 0)
        has_missed = False
        example = sets.next_member(wanted, 0)
        while example >= 0:
            start, outcome = (example + 1) * width, 0
            self._has_missed, self._steps_left = False, self._most_steps
            if rows.get(start) == rows.get(0):
                for place in range(flat.arity):
                    self._values.set(place, rows.get(start + 1 + place))
                outcome = self._search(plan, 0)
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

    def _search(self, plan: Plan, level: int) -> int:
        """Search from a level on. After a missing call it goes on, to find others to ask."""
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
                outcome = self._search(plan, level + 1)
                if outcome < 0 or not outcome >> level & 1:
                    return outcome
                blamed |= outcome & (_ONE << level) - 1
        return blamed
