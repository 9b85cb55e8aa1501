"""Examples that nobody gave: closed-world negatives, and random ones for learning from
positives."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterator

from ..bridge import Compound, Term
from ..bridge.terms import arguments, indicator
from ..bridge.wire import encode
from ..problem import Examples, Mode
from .calls import call
from .extensions import extensions
from .session import Session


def _types(mode: Mode) -> list[Term | None]:
    return [
        each.args[0]
        if isinstance(each, Compound) and each.name in "+-#" and len(each.args) == 1
        else None
        for each in arguments(mode.literal)
    ]


def _values(session: Session, head: Mode) -> list[list[Term]]:
    """For each argument: what the predicate named for its type lists; else all values of that
    type in the examples and the background."""
    seen: dict[Term | None, dict[str, Term]] = {}
    own = [
        arguments(each) for each in session.problem.positives if indicator(each) == head.predicate
    ]
    rows = extensions(session).rows
    for mode, table in (
        (head, own),
        *((m, rows.get(m.predicate, ())) for m in session.bias.body_modes),
    ):
        for row in table:
            for type_, value in zip(_types(mode), row, strict=False):
                seen.setdefault(type_, {})[encode(value)] = value
    values = []
    for place, type_ in enumerate(_types(head)):
        listed = (
            call("export", "predicate_rows", session.module, (type_, 1))
            if isinstance(type_, str)
            else ()
        )
        if isinstance(listed, tuple) and listed:
            values.append([value for (value,) in listed])
        else:
            values.append(
                list(seen[type_].values()) if type_ else list({row[place]: None for row in own})
            )
    return values


def _instances(
    session: Session, count: int, generator: random.Random, *, repeats: bool
) -> Iterator[Term]:
    heads = {head.predicate: head for head, _ in session.bias.heads}
    for (name, _), head in heads.items():
        values, share = _values(session, head), math.ceil(count / len(heads))
        if not repeats and math.prod(map(len, values)) <= share:
            yield from (Compound(name, *each) for each in itertools.product(*values))
        else:
            yield from (Compound(name, *map(generator.choice, values)) for _ in range(share))


def random_examples(session: Session, count: int, seed: int) -> Examples:
    return Examples.of(list(_instances(session, count, random.Random(seed), repeats=True))[:count])


def closed_world_negatives(session: Session, most: int, seed: int) -> Examples:
    """The instances of the heads that are no examples; a sample, if there are over `most`."""
    known = set(session.problem._examples.encoded)
    generator = random.Random(seed)
    drawn = dict.fromkeys(_instances(session, most + len(known), generator, repeats=False))
    unknown = [each for each in drawn if encode(each) not in known]
    return Examples.of(unknown if len(unknown) <= most else generator.sample(unknown, most))
