"""A Prolog problem as tables in DuckDB, one for each predicate, as in the paper."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

from ...bridge import Compound, Term, Var
from ...bridge.encoding import encode
from ...bridge.terms import arguments, indicator
from ...clauses.facts import listed_facts
from ...clauses.run import Run
from ...core.bitsets import members
from ...core.clause import Predicate, predicate_text
from ...core.errors import InputError, listed
from ...core.modes import Mode
from ...core.settings import Settings
from ...database.connection import Database
from ...database.dataset import Dataset
from ...database.dialects import Kind
from ...database.opening import open_duckdb
from ...database.vocabulary import Relation, Vocabulary, positional
from .heads import HeadTask
from .probes import PartialClause, Variable, flat_arguments

# This is the same limit as in prolog/pylearners/protocol/points.pl.
_LARGEST_NUMBER = 1e150


def _cell(predicate: Predicate, value: Term, kind: Kind) -> str:
    if kind == "text":
        return encode(value)
    if isinstance(value, int | float) and abs(value) >= _LARGEST_NUMBER:
        raise InputError(
            f"{predicate_text(predicate)} has an infinite or enormous value where a number belongs"
        )
    return repr(float(value)) if isinstance(value, int | float) else ""


def _load(
    database: Database, predicate: Predicate, relation: Relation, rows: Iterable[Sequence[Term]]
) -> None:
    fields = [each for (each,) in relation.arguments]
    kinds = [field.kind for field in fields]
    database.stage(
        "pyl_raw", len(fields), (list(map(partial(_cell, predicate), row, kinds)) for row in rows)
    )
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


def copied_heads(run: Run[Settings], notes: list[str]) -> list[HeadTask]:
    found = run.call(listed_facts)
    if found.is_recursive:
        raise InputError("the sql learner cannot learn recursive rules; use rlgg or topdown")
    if found.has_hooks:
        notes.append("the sql learner does not apply prune/1 or constraints; topdown does")
    database = open_duckdb(None, run.problem.name)
    database.clock = run.clock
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
        _load(database, predicate, relations[predicate], found.rows[predicate])

    heads = []
    for number, (head, body) in enumerate(found.bias.heads):
        slots = flat_arguments(head)
        if slots is None:
            raise InputError("the sql learner needs a plain modeh with arguments; use topdown")
        examples = [
            (*arguments(example), sign)
            for sign, chosen in (("pos", run.positives), ("neg", run.negatives))
            for example in map(run.problem.examples.__getitem__, members(chosen))
            if indicator(example) == head.predicate
        ]
        table = positional(
            f"examples{number}", len(slots) + 1, _kinds([head], head.predicate, found.numeric)
        )
        _load(database, head.predicate, table, examples)
        (label,) = table.arguments[-1]
        relation = table._replace(arguments=table.arguments[:-1])
        vocabulary = Vocabulary(head.predicate[0], relation, label, ("pos",), (), relations, True)
        dataset = Dataset(database, vocabulary, seed=run.seed)
        clauses = {
            clause.head: clause
            for row in examples
            if row[-1] == "pos"
            for clause in [_draft(head, slots, row)]
        }
        modes, is_positive = [x for x in body if x in usable], dataset.has_label(["pos"])
        heads += [HeadTask(dataset, x, is_positive, modes, found.numeric) for x in clauses.values()]
    return heads


def _draft(head: Mode, slots: Sequence[tuple[str, Term]], example: Sequence[Term]) -> PartialClause:
    """Return the clause with no body whose head has the example's constants."""
    known = {
        Var(f"H{n}"): Variable(type_)
        for n, (marker, type_) in enumerate(slots)
        if marker in ("+", "-")
    }
    terms = [Var(f"H{n}") if Var(f"H{n}") in known else example[n] for n in range(len(slots))]
    return PartialClause(Compound(head.predicate[0], *terms), known)
