"""Search for a whole recursive program: base cases and recursive rules, proved together."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from ...core.bitsets import members, spread_members
from ...core.clause import Clause
from ...core.settings import Settings
from ...deduction.calls import call_for_integers, run
from ...deduction.workspace import Workspace
from ..recursive import prove_whole_program
from ..run import Run
from ..saturation import language_of
from .draft import Draft
from .enumeration import Enumerator, plain_slots

# What a search may do for each of its `nodes`.
_BODIES_PER_NODE, _INFERENCES_PER_NODE, _NODES_PER_START = 30, 20_000, 300
_MOST_BASE_CASES = 3
_LONGEST_FOR_SEVERAL = 3  # literals of a rule that is tried with more than one base case
_EXAMPLES_FOR_STARTS, _EXAMPLES_FOR_BODIES = 12, 32


def allows_recursion(run: Run[Any]) -> bool:
    return any(mode.predicate in run.problem.targets for mode in run.problem.bias.body_modes)


class Programs:
    """With `is_function`, a program must give no other outputs than those of the positives."""

    def __init__(self, run: Run[Settings], *, is_function: bool = False) -> None:
        self.run, self.is_function = run, is_function
        self.draft, self.limits_met = Draft(), set[str]()

    def deepen(self, nodes: int, best: Draft) -> None:
        run = self.run
        is_complete = not run.positives & ~best.covered
        bound, is_needed = best.size if is_complete else math.inf, best.is_weak or not is_complete
        task = (run.positives, run.negatives, self.is_function, nodes, bound, is_needed)
        draft, is_cut = run.call(_smallest_program, *task)
        self.draft, self.limits_met = draft or self.draft, {"nodes"} if is_cut else set()


def _smallest_program(
    workspace: Workspace[Settings],
    positives: int,
    negatives: int,
    is_function: bool,
    nodes: int,
    bound: float,
    is_needed: bool,
) -> tuple[Draft | None, bool]:
    """One of under `bound` literals that proves all positives; and whether the search was cut.
    Only where one `is_needed` may it have two recursive rules, or not end on a negative."""
    prover, heads = workspace.prover, language_of(workspace).bias.heads
    # A table keeps an answer, but not which base case gave it.
    if len(heads) != 1 or prover.tabled or not plain_slots(heads[0][0]):
        return None, False
    search = _ProgramSearch(workspace, (positives, negatives), is_function, bound, nodes)
    is_cut = False
    for step in (search.with_one_rule, search.with_two_rules, search.with_an_endless_rule):
        search.work_left = nodes * _INFERENCES_PER_NODE
        step()
        is_cut = is_cut or search.work_left < 0 or search.ran_out_of_bodies
        if search.best or not is_needed:
            break
    prover.take_faults()  # of clauses that were never going to be rules
    if not search.best:
        return None, is_cut
    rules, covered = prove_whole_program(workspace, search.best, positives, negatives, False)
    prover.take_faults()  # the final check tells of them
    return Draft(tuple(rules), covered, is_weak=search.is_endless), is_cut


def _stages(longest: int) -> list[tuple[int, int]]:
    """The body literals of a rule and of its base cases, in the order in which they are tried."""
    pairs = [(rule, base) for rule in range(3, max(longest, 3) + 1) for base in range(2, rule + 1)]
    ordered = sorted(pairs, key=lambda pair: (sum(pair), pair[1]))
    return [(min(rule, longest), min(base, longest)) for rule, base in ordered]


class _ProgramSearch:
    def __init__(
        self,
        workspace: Workspace[Settings],
        examples: tuple[int, int],
        is_function: bool,
        bound: float,
        nodes: int,
    ) -> None:
        self.prover, self.settings, self.clock = (
            workspace.prover,
            workspace.settings,
            workspace.clock,
        )
        self.is_function, self.bound, self.nodes = is_function, bound, nodes
        self.positives, self.negatives = examples
        head, most = language_of(workspace).bias.heads[0], nodes * _BODIES_PER_NODE
        # A rule is of use only if the proof of some positive starts with it. A base case may
        # be reached only further down.
        few = spread_members(self.positives, _EXAMPLES_FOR_BODIES)
        self.enumerator = Enumerator(workspace, *head, most, lambda x: self._holds(x, few))
        self._base_cases = Enumerator(workspace, *head, most)
        encoded = self.prover.problem.examples.encoded
        self.smallest_first = sorted(members(self.positives), key=lambda n: len(encoded[n]))
        self.work_left, self._base_length, self.is_endless = 0, 0, False
        self.bases: list[Clause] = []
        self.best: list[Clause] = []
        self.ends: dict[Clause, bool] = {}  # for each rule that was tried

    def _holds(self, clause: Clause, examples: int) -> bool:
        """A proof that goes wrong may do so only here, where the head's outputs are given."""
        return bool(self.prover.first_step_cover(clause, (), examples) or self.prover.take_faults())

    def with_one_rule(self) -> None:
        tried: dict[Clause, int] = {}
        for rule_length, base_length in _stages(self.settings.clauselength - 1):
            if self.work_left < 0:
                return
            # The smallest program that no earlier stage had: a base case has at least one literal,
            # and a rule two.
            new = (2 if rule_length <= max(3, base_length) else rule_length) + (base_length > 2) * (
                base_length - 1
            )
            if new + 3 >= self.bound:
                continue
            self._use_bases(base_length)
            for rule in self._affordable(self.enumerator.clauses(rule_length, recursive=True)):
                if tried.get(rule, 0) < base_length and self.ends.get(rule, True):
                    tried[rule] = base_length
                    for number in self._bases_for(rule, "common"):
                        self._offer([self.bases[number], rule])
                    if rule.size <= _LONGEST_FOR_SEVERAL and rule.size + 4 < self.bound:
                        self._with_several_bases(rule)

    def with_two_rules(self) -> None:
        """Add a second rule to the programs that are right so far as they go."""
        self._use_bases(2)
        rules, few = self._rules(ending=True), self.smallest_first[:_EXAMPLES_FOR_STARTS]
        uses = Counter[tuple[Clause, Clause]]()
        for rule in self._affordable(iter(rules)):
            uses.update(
                (self.bases[n], rule) for x in self._bases_for(rule, "some", few) for n in x
            )
        ranked = sorted(uses, key=lambda pair: (-uses[pair], pair[0].size + pair[1].size))
        starts = (list(pair) for pair in ranked if self._is_consistent(list(pair)))
        for start in itertools.islice(starts, 1 + self.nodes // _NODES_PER_START):
            covered = self.prover.terminating_cover(start, self.positives) or 0
            test = next((1 << n for n in self.smallest_first if not covered >> n & 1), 0)
            for rule in rules:
                self.clock.check()
                if _size([*start, rule]) >= self.bound:
                    break
                if self.prover.terminating_cover([*start, rule], test):
                    self._offer([*start, rule])

    def with_an_endless_rule(self) -> None:
        """Where the background has endless answers, a proof of a negative may run out of
        inferences. That counts as failure, as it does in the final check."""
        self._use_bases(2)
        self.is_endless = True
        for rule in self._affordable(iter(self._rules(ending=False))):
            for number in self._bases_for(rule, "endless"):
                self._offer([self.bases[number], rule])

    @property
    def ran_out_of_bodies(self) -> bool:
        return min(self.enumerator.left, self._base_cases.left) <= 0

    def _rules(self, *, ending: bool) -> list[Clause]:
        return sorted((x for x in self.ends if self.ends[x] == ending), key=lambda x: x.size)

    def _affordable(self, rules: Iterator[Clause]) -> Iterator[Clause]:
        for rule in rules:
            self.clock.check()
            if self.work_left < 0 or rule.size + 2 >= self.bound:
                return
            yield rule

    def _use_bases(self, length: int) -> None:
        if length == self._base_length:
            return
        self._base_length = length
        self.bases = [
            each
            for each in self._base_cases.clauses(
                min(length, self.settings.clauselength - 1), recursive=False
            )
            if self.prover.clause_cover(each, self.negatives).bit_count() <= self.settings.noise
            and not (self.is_function and self.prover.other_outputs([each], self.positives))
        ]
        terms = [each._term for each in self.bases]
        run("protocol/recursion", "set_base_cases", self.prover.module, terms)

    def _cover(self, program: list[Clause], wanted: int) -> int | None:
        prover = self.prover
        return (prover.program_cover if self.is_endless else prover.terminating_cover)(
            program, wanted
        )

    def _is_consistent(self, program: list[Clause]) -> bool:
        self.clock.check()
        wrong = self._cover(program, self.negatives)
        if wrong is None or wrong.bit_count() > self.settings.noise:
            return False
        is_ambiguous = self.is_function and self.prover.other_outputs(program, self.positives)
        return not is_ambiguous and self.prover.admits(program)

    def _offer(self, program: list[Clause]) -> None:
        is_better = _size(program) < self.bound and self._is_consistent(program)
        if is_better and self._cover(program, self.positives) == self.positives:
            self.best, self.bound = program, _size(program)

    def _bases_for(self, rule: Clause, how: str, examples: list[int] | None = None) -> Any:
        work, ends, numbers = call_for_integers(
            "protocol/recursion",
            "completing_bases",
            self.prover.module,
            self.settings.inferences,
            rule._term,
            examples or self.smallest_first,
            how,
        )
        self.work_left -= work
        self.ends.setdefault(rule, bool(ends))
        return numbers

    def _with_several_bases(self, rule: Clause) -> None:
        left, program = self._bases_for(rule, "each"), [rule]
        while left and len(program) <= _MOST_BASE_CASES:
            uses = Counter(number for numbers in left for number in numbers)
            ranked = sorted(uses, key=lambda n: (-uses[n] / self.bases[n].size, n))
            usable = (
                n for n in ranked if uses[n] > 1 and self._is_consistent([self.bases[n], *program])
            )
            if (number := next(usable, None)) is None:
                return
            program.insert(0, self.bases[number])
            left = [numbers for numbers in left if number not in numbers]
        if len(program) > 1 and not left:
            self._offer(program)


def _size(program: Sequence[Clause]) -> int:
    return sum(clause.size for clause in program)
