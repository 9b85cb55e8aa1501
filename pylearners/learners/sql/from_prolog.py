"""A Prolog problem as tables in DuckDB, one for each predicate, as in the paper."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...bridge import Compound, Term, Var
from ...bridge.terms import arguments, indicator
from ...bridge.wire import encode
from ...clause import Predicate, predicate_text
from ...database.connection import Database, open_duckdb
from ...database.dataset import Dataset
from ...database.dialects import Kind
from ...database.vocabulary import Relation, Vocabulary, positional
from ...errors import InputError, listed
from ...problem import Mode
from ...search.bitsets import members
from ...search.extensions import Extensions, extensions
from ...search.run import Run
from .covering import Goal
from .probes import Draft, Variable, flat_arguments


class Converted(NamedTuple):
    dataset: Dataset
    goals: list[Goal]
    modes: Sequence[Mode]


def _cell(value: Term, kind: Kind) -> str:
    if kind == "text":
        return encode(value)
    return repr(float(value)) if isinstance(value, int | float) else ""


def _load(database: Database, relation: Relation, rows: Iterable[Sequence[Term]]) -> None:
    fields = [each for (each,) in relation.arguments]
    kinds = [field.kind for field in fields]
    database.stage("pyl_raw", len(fields), (list(map(_cell, row, kinds)) for row in rows))
    types = {"text": "TEXT", "real": "DOUBLE"}
    columns = [f"CAST(c{n} AS {types[f.kind]}) AS {f.name}" for n, f in enumerate(fields)]
    database.rows(f"CREATE TABLE {relation.table} AS SELECT {', '.join(columns)} FROM pyl_raw")


def _kinds(modes: Iterable[Mode], predicate: Predicate, numeric: Sequence[Term]) -> list[Kind]:
    slots = [flat_arguments(mode) or [] for mode in modes if mode.predicate == predicate]
    is_numeric = [
        all(marker in "+-" and type_ in numeric for marker, type_ in each)
        for each in zip(*slots, strict=False)
    ]
    return ["real" if each else "text" for each in is_numeric]


def convert(run: Run, notes: list[str]) -> tuple[list[Converted], Sequence[Term]]:
    """The problem for each head mode, and the numeric types."""
    found: Extensions = run.workers.call(extensions)
    if found.is_recursive:
        raise InputError("the sql learner cannot learn recursive rules; use rlgg or topdown")
    if found.has_hooks:
        notes.append("the sql learner does not apply prune/1 or constraints; topdown does")
    database = open_duckdb(None, run.problem.name)
    usable = [m for m in found.bias.body_modes if flat_arguments(m) and found.rows.get(m.predicate)]
    if unused := {m.predicate for m in found.bias.body_modes if m not in usable}:
        notes.append(
            "the sql learner leaves out modes of "
            f"{listed(sorted(map(predicate_text, unused)))}: it "
            "needs plain modes, and predicates that list their facts; topdown can use the others"
        )
    relations = {}
    for number, predicate in enumerate(dict.fromkeys(mode.predicate for mode in usable)):
        kinds = _kinds(usable, predicate, found.numeric)
        relations[predicate] = positional(f"facts{number}", predicate[1], kinds)
        _load(database, relations[predicate], found.rows[predicate])

    converted = []
    for number, (head, body) in enumerate(found.bias.heads):
        slots = flat_arguments(head)
        if slots is None:
            raise InputError("the sql learner needs a plain modeh with arguments; use topdown")
        examples = [
            (*arguments(example), sign)
            for sign, chosen in (("pos", run.positives), ("neg", run.negatives))
            for example in map(run.problem._examples.__getitem__, members(chosen))
            if indicator(example) == head.predicate
        ]
        table = positional(
            f"examples{number}", len(slots) + 1, _kinds([head], head.predicate, found.numeric)
        )
        _load(database, table, examples)
        (label,) = table.arguments[-1]
        relation = table._replace(arguments=table.arguments[:-1])
        vocabulary = Vocabulary(head.predicate[0], relation, label, ("pos",), (), relations, True)
        dataset = Dataset(database, vocabulary, seed=run.seed)
        drafts = {
            draft.head: draft
            for row in examples
            if row[-1] == "pos"
            for draft in [_draft(head, slots, row)]
        }
        goals = [Goal(draft, dataset.has_label(["pos"])) for draft in drafts.values()]
        converted.append(Converted(dataset, goals, [mode for mode in body if mode in usable]))
    return converted, found.numeric


def _draft(head: Mode, slots: Sequence[tuple[str, Term]], example: Sequence[Term]) -> Draft:
    """The head with the example's constants."""
    known = {
        Var(f"H{n}"): Variable(type_)
        for n, (marker, type_) in enumerate(slots)
        if marker in ("+", "-")
    }
    terms = [Var(f"H{n}") if Var(f"H{n}") in known else example[n] for n in range(len(slots))]
    return Draft(Compound(head.predicate[0], *terms), known)
