"""How a theory's rules combine into an answer. A decision writes itself as Prolog and as SQL.

For two classes the answer is a whole number, which is above 0 for a positive. With `classes` it is
a class, which the rules have as the last argument of their heads.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from ..bridge import Compound, Term, Var
from ..bridge.terms import arguments
from .clause import Clause, Predicate
from .evaluation import Evaluation
from .rule import Rule
from .sql import Spelling, any_of, flag

SCALE = 1000  # of scores

# A rule, and the SQL condition under which it covers a row.
Test = tuple[Rule, str]


@dataclass(frozen=True)
class Decision(ABC):
    classes: tuple[str, ...] = field(default=(), kw_only=True)  # the most frequent first

    is_scored: ClassVar[bool] = False

    @abstractmethod
    def among(self, classes: Sequence[str]) -> Decision:
        """The decision of this kind that picks one of the classes; with none, the binary one."""

    @abstractmethod
    def sql(self, tests: Sequence[Test], spelling: Spelling) -> str:
        """The answer for a row."""

    def sql_condition(self, tests: Sequence[Test], spelling: Spelling) -> str:
        return f"{self.sql(tests, spelling)} > 0"

    def named(self, stem: str) -> Decision:
        """With predicates of its own, if it has any, whose names start with `stem`."""
        return self

    def ordered(self, rules: Sequence[Rule]) -> tuple[Rule, ...]:
        """Learned rules in the order that suits this decision."""
        return tuple(rules)

    def rule_clause(self, rule: Rule) -> Clause:
        """A rule for a target as it is run."""
        return rule.clause

    def rule_predicates(self, targets: Sequence[Predicate]) -> Sequence[Predicate]:
        """What the rules for the targets define, as they are run."""
        return targets

    def combining_clauses(self, targets: Sequence[Predicate]) -> list[Clause]:
        """What defines the targets in terms of the rules' clauses."""
        return []

    def class_goal(self, target: str, row: Var, label: Var) -> Term:
        """With `classes`, the goal that gives the one that is predicted for a row."""
        return Compound(target, row, label)

    def evaluation(self, counts: Mapping[tuple[Any, Any], int]) -> Evaluation:
        """From how many examples have each pair of a label and an answer. A binary label is
        true for a positive."""
        if self.classes:
            return Evaluation._of_classes(counts, self.classes)
        return replace(Evaluation._of_scores(counts), _ranking=None)

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of what `prediction` gives."""
        return ("predicted", "score") if self.is_scored and not self.classes else ("predicted",)

    def prediction(self, answer: Any) -> tuple[Any, ...]:
        if self.classes:
            return (answer,)
        return (answer > 0, int(answer) / SCALE) if self.is_scored else (answer > 0,)

    @property
    def preface(self) -> str:
        """Comments that tell a reader how the rules combine."""
        return ""


def class_of(rule: Rule) -> str:
    return str(arguments(rule.clause.head)[-1])


@dataclass(frozen=True)
class AnyRule(Decision):
    """An example is positive if some rule covers it: the rules are plain Prolog."""

    def among(self, classes: Sequence[str]) -> Decision:
        return FirstRule(classes=tuple(classes)) if classes else AnyRule()

    def sql_condition(self, tests: Sequence[Test], spelling: Spelling) -> str:
        return any_of([condition for _, condition in tests], "\n   ")

    def sql(self, tests: Sequence[Test], spelling: Spelling) -> str:
        return flag(self.sql_condition(tests, spelling))


@dataclass(frozen=True)
class FirstRule(AnyRule):
    """The class of the first rule that covers a row, or else the most frequent class."""

    def ordered(self, rules: Sequence[Rule]) -> tuple[Rule, ...]:
        def sureness(rule: Rule) -> tuple[bool, float]:
            p, n = rule.positives or 0, rule.negatives or 0
            return n == 0, (p + 1) / (p + n + 2)

        return tuple(sorted(rules, key=sureness, reverse=True))

    def sql(self, tests: Sequence[Test], spelling: Spelling) -> str:
        constant = spelling.constant
        cases = [f"\n  WHEN {test} THEN {constant(class_of(rule))}" for rule, test in tests]
        default = constant(self.classes[0])
        return f"CASE{''.join(cases)}\n  ELSE {default} END" if cases else default

    def class_goal(self, target: str, row: Var, label: Var) -> Term:
        first = Var("First")
        fired = Compound("->", Compound(target, row, first), Compound("=", label, first))
        return Compound(";", fired, Compound("=", label, self.classes[0]))
