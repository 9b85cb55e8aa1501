"""Search for a whole recursive program: base cases and one recursive rule, proved together."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ...bridge import Compound, Term, Var
from ...core.bitsets import members
from ...core.clause import Clause
from ...core.clock import Clock, StoppedError
from ...core.modes import Mode, Slot
from ...core.settings import Settings
from ...deduction.calls import call_for_integers, run
from ...deduction.prover import Prover
from ...deduction.workspace import Workspace
from ...search.found import Found
from ...search.recursive import prove_whole_program
from ...search.run import Learned, Run
from ...search.saturation import language_of

# Body literals of the recursive rule and of the base case, in the order in which they are tried.
_STAGES = ((3, 2), (4, 2), (3, 3), (4, 3), (5, 2), (5, 3))
_BODIES_PER_NODE = 30  # the bodies that may be listed, for each of the setting `nodes`
_INFERENCES_PER_NODE = 20_000
_MOST_BASE_CASES = 3
_LONGEST_FOR_SEVERAL = 3  # literals of a rule that is tried with more than one base case

Flat = tuple[str, tuple[int, ...]]


class _Partial(NamedTuple):
    literals: tuple[Flat, ...]
    types: tuple[Term, ...]
    bound: frozenset[int]


def _slots(mode: Mode) -> Sequence[Slot] | None:
    """Those of a mode that has nothing but inputs and outputs, one to an argument."""
    slots = mode.variable_slots
    return slots if slots and slots == mode.argument_slots else None


class _Enumerator:
    """All bodies that the modes allow, with at most one recursive call and no singleton
    variable."""

    def __init__(self, settings: Settings, clock: Clock, head: Mode, body: Sequence[Mode]) -> None:
        slots = head.variable_slots
        self.clock, self.max_vars = clock, settings.max_vars
        self.name, self.arity = head.predicate
        self.modes = [(mode.predicate[0], each) for mode in body if (each := _slots(mode))]
        self.inputs = frozenset(place for place, (marker, _) in enumerate(slots) if marker == "+")
        self.levels = [[_Partial((), tuple(type_ for _, type_ in slots), self.inputs)]]
        self.left = settings.nodes * _BODIES_PER_NODE

    def _is_recursive(self, literal: Flat) -> bool:
        return (literal[0], len(literal[1])) == (self.name, self.arity)

    def _longer(self, partial: _Partial) -> Iterator[_Partial]:
        literals, types, bound = partial
        for name, slots in self.modes:
            options = [
                [v for v, own in enumerate(types) if own == type_ and (marker == "-" or v in bound)]
                + [-1] * (marker == "-")
                for marker, type_ in slots
            ]
            for chosen in itertools.product(*options):
                new = [type_ for each, (_, type_) in zip(chosen, slots, strict=True) if each < 0]
                numbers = itertools.count(len(types))
                literal = (name, tuple(next(numbers) if each < 0 else each for each in chosen))
                if len(set(literal[1])) < len(chosen) or literal in literals:
                    continue
                if len(types) + len(new) > self.max_vars:
                    continue
                if self._is_recursive(literal) and (
                    any(map(self._is_recursive, literals))
                    or all(literal[1][place] in self.inputs for place in self.inputs)
                ):
                    continue
                yield _Partial((*literals, literal), (*types, *new), bound.union(literal[1]))

    def _key(self, partial: _Partial) -> tuple[Flat, ...]:
        def renamed(order: Sequence[int]) -> list[Flat]:
            names = [*range(self.arity), *order]
            return sorted(
                (name, tuple(names[v] for v in variables)) for name, variables in partial.literals
            )

        return tuple(
            min(map(renamed, itertools.permutations(range(self.arity, len(partial.types)))))
        )

    def _level(self, length: int) -> list[_Partial]:
        while len(self.levels) <= length:
            found: dict[tuple[Flat, ...], _Partial] = {}
            for partial in self.levels[-1]:
                self.clock.check()
                for longer in self._longer(partial) if self.left > 0 else ():
                    self.left -= 1
                    found.setdefault(self._key(longer), longer)
            self.levels.append(list(found.values()))
        return self.levels[length]

    def clauses(self, longest: int, *, recursive: bool) -> Iterator[Clause]:
        head = Compound(self.name, *(Var(f"V{n}") for n in range(self.arity)))
        for length in range(1, longest + 1):
            for literals, types, bound in self._level(length):
                uses = Counter(v for _, variables in literals for v in variables)
                has_singleton = any(uses[v] < 2 for v in range(self.arity, len(types)))
                if (
                    any(map(self._is_recursive, literals)) != recursive
                    or has_singleton
                    or len(bound) < len(types)
                ):
                    continue
                if not recursive or all(uses[v] for v in range(self.arity)):
                    yield Clause(
                        head,
                        tuple(
                            Compound(name, *(Var(f"V{v}") for v in each)) for name, each in literals
                        ),
                    )


def _size(program: Sequence[Clause]) -> float:
    return sum(clause.size for clause in program) or math.inf


class _ProgramSearch:
    def __init__(self, prover: Prover, settings: Settings, positives: int, negatives: int) -> None:
        self.prover, self.settings = prover, settings
        self.positives, self.negatives = positives, negatives
        encoded = prover.problem.examples.encoded
        self.smallest_first = sorted(members(positives), key=lambda number: len(encoded[number]))
        self.work_left = settings.nodes * _INFERENCES_PER_NODE
        self.bases: list[Clause] = []
        self.best: list[Clause] = []

    def is_consistent(self, program: list[Clause]) -> bool:
        wrong = self.prover.terminating_cover(program, self.negatives)
        is_allowed = all(self.prover.verdict(clause) == "ok" for clause in program)
        return is_allowed and wrong is not None and wrong.bit_count() <= self.settings.noise

    def _offer(self, program: list[Clause]) -> None:
        if _size(program) < _size(self.best) and self.is_consistent(program):
            covered = self.prover.terminating_cover(program, self.positives)
            self.best = program if covered == self.positives else self.best

    def _bases_for(self, rule: Clause, how: str) -> Any:
        work, numbers = call_for_integers(
            "protocol/recursion",
            "completing_bases",
            self.prover.module,
            self.settings.inferences,
            rule._term,
            self.smallest_first,
            how,
        )
        self.work_left -= work
        return numbers

    def complete(self, rule: Clause, *, several: bool) -> None:
        """Try the rule with each base case, and then perhaps with a few of them together."""
        for number in self._bases_for(rule, "common"):
            self._offer([self.bases[number], rule])
        if not several or rule.size + 4 >= _size(self.best):
            return
        left, program = self._bases_for(rule, "each"), [rule]
        while left and len(program) <= _MOST_BASE_CASES:
            uses = Counter(number for numbers in left for number in numbers)
            ranked = sorted(uses, key=lambda n: (-uses[n] / self.bases[n].size, n))
            usable = (
                n for n in ranked if uses[n] > 1 and self.is_consistent([self.bases[n], *program])
            )
            if (number := next(usable, None)) is None:
                return
            program.insert(0, self.bases[number])
            left = [numbers for numbers in left if number not in numbers]
        if len(program) > 1 and not left:
            self._offer(program)


def whole_program(run: Run[Settings]) -> Learned | None:
    problem = run.problem
    if run.negatives and any(mode.predicate in problem.targets for mode in problem.bias.body_modes):
        with suppress(StoppedError):
            rules, covered = run.call(_proved_program, run.positives, run.negatives)
            if rules:
                return run.learned(rules, covered)
    return None


def _proved_program(
    workspace: Workspace[Settings], positives: int, negatives: int
) -> tuple[list[Found], int]:
    if clauses := _smallest_program(workspace, positives, negatives):
        return prove_whole_program(workspace, clauses, positives, negatives, False)
    return [], 0


def _smallest_program(
    workspace: Workspace[Settings], positives: int, negatives: int
) -> list[Clause]:
    """Base cases and a rule that prove all positives and end on all negatives; else nothing."""
    prover, settings, clock = workspace.prover, workspace.settings, workspace.clock
    heads = language_of(workspace).bias.heads
    # A table keeps an answer, but not which base case gave it.
    if len(heads) != 1 or not prover.allows_recursion or prover.tabled or not _slots(heads[0][0]):
        return []
    enumerator = _Enumerator(settings, clock, *heads[0])
    search = _ProgramSearch(prover, settings, positives, negatives)
    tried: dict[Clause, int] = {}
    for stage in _STAGES:
        rule_length, base_length = (min(each, settings.clauselength - 1) for each in stage)
        if _size(search.best) <= rule_length + base_length + 2 or search.work_left < 0:
            break
        search.bases = [
            each
            for each in enumerator.clauses(base_length, recursive=False)
            if prover.clause_cover(each, negatives).bit_count() <= settings.noise
        ]
        run(
            "protocol/recursion",
            "set_base_cases",
            prover.module,
            [each._term for each in search.bases],
        )
        for rule in enumerator.clauses(rule_length, recursive=True):
            clock.check()
            if search.work_left < 0 or rule.size + 2 >= _size(search.best):
                break
            if tried.get(rule, 0) < base_length:
                tried[rule] = base_length
                search.complete(rule, several=rule.size <= _LONGEST_FOR_SEVERAL)
    if not search.best and (search.work_left < 0 or enumerator.left <= 0):
        prover.remarks.limits["nodes"] = settings.nodes
    elif not search.best and settings.clauselength > _STAGES[-1][0] + 1:
        prover.remarks.limits["body literals in the search for a whole program"] = _STAGES[-1][0]
    prover.take_faults()  # of clauses that were never going to be rules
    return search.best
