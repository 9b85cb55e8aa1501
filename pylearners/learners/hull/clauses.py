"""Join a relational clause and a region into one clause."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from ...bridge import Compound, Term, Var
from ...bridge.terms import variables
from ...core.clause import Clause
from ...core.regions import EXACT_DECIMAL, Constraint, Region, constraint_goal


def region_clause(
    head: Term,
    goals: Sequence[Term],
    numbers: Sequence[Var],
    constraints: Sequence[Constraint],
    *,
    marked: Collection[int],
    convert: Collection[int] = (),
    converter: str = EXACT_DECIMAL[0],
    decimals: bool = False,
) -> Clause:
    """`marked` and `convert` are the columns with marks for missing values, and with floats
    that clpq would not read as they are written."""
    body = list(goals)
    names = list(numbers)
    for column, number in enumerate(numbers):
        if not any(each.coefficients[column] for each in constraints):
            continue
        # clpq would let an unbound value pass. Only in the head is that wanted: it asks for the
        # region.
        if number not in variables(head):
            body.append(Compound("number", number))
        elif column in marked:
            body.append(Compound("\\+", Compound("atom", number)))
        if column in convert:
            names[column] = Var(f"Exact{column}")
            body.append(Compound(converter, number, names[column]))
    if constraints:
        body.append(constraint_goal(constraints, names, decimals=decimals))
    return Clause(head, tuple(body))


def axis_names(
    clause: Clause, head: Term, goals: Sequence[Term], types: Mapping[Var, Term]
) -> tuple[str, ...]:
    """The numeric variables' types, where they name the axes better than the predicates do."""
    region = Region.of(clause)
    if region is None or set(region.names) <= {
        each.name for each in goals if isinstance(each, Compound)
    }:
        return ()
    renamed = dict(
        zip(variables((clause.head, *region.goals)), variables((head, *goals)), strict=False)
    )
    names = tuple(str(types.get(renamed[variable], "")) for variable in region.variables)
    is_usable = len(set(names)) == len(names) and all(name.isidentifier() for name in names)
    return names if is_usable else ()
