"""The published method: generalise the positives' bottom clauses, and take their numbers' hull."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...bridge import Compound, PrologError, Term, Var, to_text
from ...bridge.terms import arguments, variables
from ...clause import Clause
from ...errors import counted
from ...regions import CLPQ, Constraint, clpq_reads_as_written, exact
from ...search.bitsets import lowest
from ...search.bottom import Bottom
from ...search.calls import call
from ...search.modes import markers
from ...search.points import Indices, Points, clause_points, set_of
from ...search.prover import Context, Found
from ...search.session import Session
from .clauses import axis_names, region_clause
from .exact import Point, TooManyFacetsError, canonical, enclosure, exact_hull

_MOST_LITERALS = 200
_MOST_CORNERS_FOR_CLPQ = 12

# A clause as clause_lgg/4 takes it. Each goal is wrapped as typed(Goal, [Variable-Type, ...]).
Linked = tuple[Any, ...]


def enclose(session: Session, context: Context) -> tuple[Found | None, int, list[str]]:
    """A rule for the positives that share a head with the first remaining one, those positives,
    and notes for the user."""
    seed = lowest(context.remaining)
    bottoms = session.bottoms(seed, 0)
    if not bottoms:
        return None, 1 << seed, [f"no modeh fits {to_text(session.problem._examples[seed])}"]
    group = _same_head(bottoms[0], context.remaining)
    notes: list[str] = []
    head, *body = _generalise(session, bottoms[0], group, notes)
    typed = [head, *(literal[2] for literal in body)]
    types = {pair.args[0]: pair.args[1] for each in typed for pair in each.args[1]}
    head, *goals = (each.args[0] for each in typed)
    numbers = [var for var in variables((head, *goals)) if var in types]

    points = clause_points(session, head, goals, numbers, group)
    rows = _witnesses(points)
    covered = set_of(points.owners[rows], group.bit_length())
    if left_out := group & ~covered:
        first = to_text(session.problem._examples[lowest(left_out)])
        count = counted(left_out.bit_count(), "positive")
        notes.append(f"the region leaves out {count} with a missing value, such as {first}")
    if not covered:
        return None, group, notes
    chosen = [points.rows[row] for row in rows]
    constraints = _hull(session, chosen, notes) if numbers else []
    convert = [
        column
        for column in range(len(numbers))
        if any(type(x := row[column]) is float and not clpq_reads_as_written(x) for row in chosen)
    ]
    clause = region_clause(head, goals, numbers, constraints, marked=points.marked, convert=convert)
    call("worker", "prepare_for_rules", session.module, (), [CLPQ] if context.negatives else ())
    covered |= session.clause_cover(clause, context.negatives) if context.negatives else 0
    return Found(clause, covered, axes=axis_names(clause, head, goals, types)), group, notes


def _same_head(bottom: Bottom, examples: int) -> int:
    """Constants in the head name a class, and each class gets a hull of its own."""
    if any(marker == "#" for marker, _ in markers(bottom.head_mode)):
        return bottom.head(examples)[1]
    return bottom.session.cache.cover(bottom.target.head, examples)


def _linked(bottom: Bottom) -> Linked:
    def typed(goal: Term, numbers: Sequence[int]) -> Term:
        return Compound(
            "typed", goal, tuple(Compound("-", Var(f"V{n}"), bottom.numeric[n]) for n in numbers)
        )

    head = bottom.head_goal()
    in_head = [n for n in bottom.numeric if Var(f"V{n}") in variables(head)]
    return (
        typed(head, in_head),
        *(
            (
                bottom.mode_numbers[literal],
                tuple(Var(f"V{n}") for n in literal.variables if literal.inputs[0] >> n & 1),
                typed(bottom.goal(literal), bottom.numbers_from(literal)),
            )
            for literal in bottom.relations
            if not literal.recursive
        ),
    )


def _plain(linked: Linked) -> Clause:
    head, *body = linked
    return Clause(arguments(head)[0], tuple(arguments(literal[2])[0] for literal in body))


def _generalise(session: Session, first: Bottom, group: int, notes: list[str]) -> Linked:
    """Fold in the bottom clause of each example that the clause so far does not cover."""
    general: Linked = call("lgg", "reduced", _linked(first)[: _MOST_LITERALS + 1])
    folded = 0
    while uncovered := group & ~folded & ~session.clause_cover(_plain(general), group):
        session.clock.check()
        example = lowest(uncovered)
        folded |= 1 << example
        for bottom in session.bottoms(example, 0)[:1]:
            cut, general = call("lgg", "clause_lgg", general, _linked(bottom), _MOST_LITERALS)
            if cut == "true" and not notes:
                notes.append(f"the generalisation was cut to {_MOST_LITERALS} literals")
        general = _provable(session, general, folded | 1 << lowest(group))
    return general


def _provable(session: Session, general: Linked, examples: int) -> Linked:
    """Without the tests and negations that fail now that their constants are variables."""
    if session.clause_cover(_plain(general), examples) == examples:
        return general
    kept = general[:1]
    for literal in general[1:]:
        is_linked = set(variables(literal[1])) <= set(variables(kept))
        if is_linked and session.clause_cover(_plain((*kept, literal)), examples) == examples:
            kept += (literal,)
    return kept


def _witnesses(points: Points) -> Indices:
    """For each example, its complete row that is nearest to the middle of the others'."""
    complete = np.flatnonzero(~np.isnan(points.values).any(axis=1))
    values, owners = points.values[complete], points.owners[complete]
    if len(np.unique(owners)) == len(owners):
        return complete
    spread = values.std(axis=0) + 1e-300
    chosen = np.arange(len(values))
    for _ in range(5):
        distances = (((values - np.median(values[chosen], axis=0)) / spread) ** 2).sum(axis=1)
        order = np.lexsort((distances, owners))
        chosen = order[np.unique(owners[order], return_index=True)[1]]
    return complete[chosen]


def _hull(session: Session, points: Sequence[Point], notes: list[str]) -> list[Constraint]:
    settings, width = session.settings, len(points[0])
    try:
        constraints, corners = exact_hull(points, settings.max_facets, session.clock.check)
    except TooManyFacetsError:
        diagonals = 2 * width * width <= settings.max_facets
        notes.append(
            f"the exact hull has over max_facets={settings.max_facets} facets, so the rule has "
            f"the smallest {'octagon' if diagonals else 'box'} around the positives instead"
        )
        return enclosure(points, diagonals=diagonals)
    is_small = width <= 2 and len(corners) <= _MOST_CORNERS_FOR_CLPQ
    if settings.geometry == "clpq" or (settings.geometry == "auto" and is_small):
        with suppress(PrologError):
            folded = clpq_hull([points[corner] for corner in corners])
            if folded == constraints:
                return folded
        notes.append("clpq's hull failed the exact check, so the checked hull is used")
    return constraints


def clpq_hull(points: Sequence[Point]) -> list[Constraint]:
    rows = call("hull", "rows_hull", [[exact(value) for value in point] for point in points])
    return canonical([Constraint.of(*row) for row in rows])
