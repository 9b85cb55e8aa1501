"""Help for someone who is stuck: does the bias admit a clause, and what is a bottom clause?"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..bridge import Compound, Term, Var, to_text
from ..bridge.terms import indicator, variables
from ..clause import Clause, positive_part, predicate_text
from ..errors import InputError, counted
from ..evaluation import Evaluation
from ..problem import Mode
from .loading import read_terms
from .session import Session

Slot = tuple[str, Term, Term]  # marker, type, and what the clause has there


class Admission(NamedTuple):
    """Why the search cannot reach a clause, and why it would not accept it."""

    clause: Clause
    excluded_by: list[str]
    rejected_by: list[str]
    evaluation: Evaluation


def _slots(pattern: Term, term: Term) -> list[Slot] | None:
    """How a term fills a mode, if it has the mode's form."""
    match pattern, term:
        case Compound("+" | "-" | "#" as marker, (type_,)), _:
            fits = not variables(term) if marker == "#" else isinstance(term, Var)
            return [(marker, type_, term)] if fits else None
        case Compound("not", (inner,)), Compound("\\+", (goal,)):
            return _slots(inner, goal)
        case Compound(name, parts), Compound(own, terms) if (name, len(parts)) == (own, len(terms)):
            return _slots(parts, terms)
        case tuple(parts), tuple(terms) if len(parts) == len(terms):
            found = [_slots(*pair) for pair in zip(parts, terms, strict=True)]
            return None if None in found else [slot for each in found for slot in each or ()]
    return [] if Compound("t", pattern) == Compound("t", term) else None


class _Checker:
    """Follows a body from left to right, with the type and layer of each bound variable."""

    def __init__(self, session: Session, head: Sequence[Slot], modes: Sequence[Mode]) -> None:
        self.session, self.modes = session, modes
        self.types = {term: type_ for marker, type_, term in head if marker != "#"}
        self.layers = {term: 0 for marker, _, term in head if marker == "+"}
        self.bounds = 0

    def _objection(self, slots: Sequence[Slot]) -> str | None:
        for marker, type_, term in slots:
            if marker != "#" and self.types.get(term, type_) != type_:
                return (
                    f"{to_text(term)} has the type {self.types[term]}, where the mode wants {type_}"
                )
            if marker == "+" and term not in self.layers:
                return f"its input {to_text(term)} is not bound by the head or an earlier literal"
        return None

    def problems(self, goal: Term) -> Iterator[str]:
        match goal:
            case Compound(">=" | "=<", (number, int() | float())) if (
                self.types.get(number) in self.session.numeric
            ):
                self.bounds += 1
                return
        predicate = indicator(positive_part(goal))
        modes = [mode for mode in self.modes if mode.predicate == predicate]
        fitting = [slots for mode in modes if (slots := _slots(mode.literal, goal)) is not None]
        usable = [slots for slots in fitting if not self._objection(slots)]
        if not modes:
            yield f"{predicate_text(predicate)} has no mode, or no determination for this head"
        elif not fitting:
            yield f"{to_text(goal)} fits no mode: # needs a constant, + and - need a variable"
        elif not usable:
            yield f"{to_text(goal)} breaks its mode: {self._objection(fitting[0])}"
        slots = (
            usable or fitting or [[("-", self.types.get(v, "any"), v) for v in variables(goal)]]
        )[0]
        layer = 1 + max(
            (self.layers.get(term, 0) for marker, _, term in slots if marker == "+"), default=0
        )
        if layer > self.session.settings.i:
            yield f"i={self.session.settings.i}: {to_text(goal)} is in layer {layer}"
        for marker, type_, term in slots:
            if marker != "#" and (fitting or term in self.types):
                self.types.setdefault(term, type_)
            if marker != "#":
                self.layers.setdefault(term, layer)


def _exclusions(session: Session, clause: Clause) -> list[str]:
    settings, attempts = session.settings, []
    for head, modes in session.bias.heads:
        if (slots := _slots(head.literal, clause.head)) is None:
            continue
        checker = _Checker(session, slots, modes)
        found = [problem for goal in clause.body for problem in checker.problems(goal)]
        found += [
            f"no literal gives the head's output {to_text(term)}"
            for marker, _, term in slots
            if marker == "-" and term not in checker.layers
        ]
        if (size := clause.size - checker.bounds) > settings.clauselength:
            found.append(f"clauselength={settings.clauselength}: the clause has {size} literals")
        attempts.append(found)
    found = min(attempts, key=len, default=[f"no modeh fits {to_text(clause.head)}"])
    if (count := len(variables(clause._term))) > settings.max_vars:
        found.append(f"max_vars={settings.max_vars}: the clause has {count} variables")
    hooks = {"pruned": ["prune/1 holds of it"], "violates": ["it violates a constraint (false/0)"]}
    return found + hooks.get(session.verdict(clause), [])


def _one_term(session: Session, text: str) -> Term:
    terms = read_terms("<argument>", text.strip().removesuffix(".") + " .", session.module)
    if len(terms) != 1 or not isinstance(terms[0][0], str | Compound):
        raise InputError(f"{text} is not one clause or example")
    return terms[0][0]


def admission(session: Session, text: str) -> Admission:
    problem, settings = session.problem, session.settings
    clause = Clause._from_term(_one_term(session, text))
    if not all(isinstance(goal, str | Compound) for goal in (clause.head, *clause.body)):
        raise InputError(f"{text} is not a clause")
    positives, negatives = problem._positive_set, problem._negative_set
    if session.is_recursive([clause]):  # with no base case at hand, the positives stand in for one
        covered = session.first_step_cover(clause, (), positives | negatives, positives)
    else:
        covered = session.clause_cover(clause, positives | negatives)
    result = Evaluation._of_sets(covered, positives, negatives)
    limits = [
        (
            result.fp > settings.noise,
            f"noise={settings.noise}: it covers {counted(result.fp, 'negative')}",
        ),
        (
            result.tp < max(settings.minpos, 1),
            f"minpos={settings.minpos}: it covers {counted(result.tp, 'positive')}",
        ),
        (
            (result.precision or 0) < settings.minacc,
            f"minacc={settings.minacc}: its precision is {result.precision or 0:.2f}",
        ),
    ]
    return Admission(
        clause, _exclusions(session, clause), [why for broken, why in limits if broken], result
    )


def bottom_clauses(session: Session) -> list[Clause]:
    """Those of the problem's first positive. The problem's other examples answer recursive
    calls."""
    example = session.problem.positives[0]
    bottoms = session.bottoms(0, session.problem._positive_set)
    if not bottoms:
        raise InputError(f"no modeh fits {to_text(example)}")
    return [bottom.clause(bottom.relations) for bottom in bottoms]
