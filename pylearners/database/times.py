"""Write the dates in rules readably."""

from __future__ import annotations

import math
from calendar import monthrange
from dataclasses import replace

from ..bridge import Compound, Term, Var
from ..bridge.parts import GroupedDigits
from ..bridge.terms import indicator, subterms
from ..core.clause import Clause
from ..core.program import Program
from .vocabulary import Vocabulary


def _as_date(bound: float, relation: str) -> GroupedDigits:
    """Round a bound to the nearest valid date that splits the dates in the same way.

    A search in Prolog may put a bound between two dates.
    """
    step = 1 if relation in (">=", "<") else -1
    number = math.ceil(bound) if step > 0 else math.floor(bound)
    while not (
        1 <= (month := number // 100 % 100) <= 12
        and 1 <= number % 100 <= monthrange(number // 10_000, month)[1]
    ):
        number += step
    return GroupedDigits(number)


def with_readable_dates(program: Program, vocabulary: Vocabulary) -> Program:
    """Return the same program, in which a bound on a date is written as 2024_06_30."""
    dated = {
        name
        for name, each in vocabulary.relations.items()
        if [field.kind for field in each.arguments[-1]] == ["date"]
    }

    def rewritten(term: Term, dates: set[Term]) -> Term:
        match term:
            case Compound(
                ">=" | "=<" | ">" | "<" as name, (Var() as day, int(bound) | float(bound))
            ):
                is_date = day in dates and 10_000_101 <= bound <= 99_991_231
                return Compound(name, day, _as_date(bound, name) if is_date else bound)
            case Compound("," | "\\+" | "aggregate_all" as name, parts):
                return Compound(name, *(rewritten(part, dates) for part in parts))
        return term

    def clause_of(clause: Clause) -> Clause:
        goals = (part for part in subterms(clause.body) if isinstance(part, Compound))
        dates = {goal.args[-1] for goal in goals if indicator(goal) in dated}
        return Clause(clause.head, tuple(rewritten(goal, dates) for goal in clause.body))

    if not dated:
        return program
    rules = tuple(replace(rule, clause=clause_of(rule.clause)) for rule in program.rules)
    return replace(program, rules=rules)
