"""All the facts of a problem's body predicates, for turning it into tables."""

from __future__ import annotations

from typing import NamedTuple

from ..bridge import Term
from ..clause import Predicate
from ..problem import Bias
from .calls import call
from .session import Session


class Extensions(NamedTuple):
    """`rows` lacks the predicates that cannot list their facts, such as comparisons."""

    rows: dict[Predicate, tuple[tuple[Term, ...], ...]]
    bias: Bias
    numeric: list[Term]
    is_recursive: bool
    has_hooks: bool


def extensions(session: Session) -> Extensions:
    predicates = dict.fromkeys(mode.predicate for mode in session.bias.body_modes)
    found = {
        predicate: call("export", "predicate_rows", session.module, predicate)
        for predicate in predicates
        if predicate not in session.recursive
    }
    rows = {predicate: each for predicate, each in found.items() if isinstance(each, tuple)}
    return Extensions(
        rows, session.bias, list(session.numeric), session.allows_recursion, session.has_hooks
    )
