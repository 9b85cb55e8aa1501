"""What each predicate means in terms of tables. A theory keeps this, so it runs without the
schema."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..bridge import Term
from ..bridge.decoding import decode
from ..bridge.encoding import encode
from ..core.clause import Clause, Predicate
from ..core.errors import InputError
from ..core.modes import Bias
from .dialects import Field, Kind

_KINDS = ("text", "flag", "integer", "real", "date")


class Relation(NamedTuple):
    """A predicate holds for each row of `table` in which its arguments' fields are not NULL.

    An argument of several fields is a list. If `keyed`, the first argument stands for the row
    itself, and has no fields where the table has no key.
    """

    table: str
    arguments: tuple[tuple[Field, ...], ...]
    keyed: bool = False

    @classmethod
    def from_json(cls, data: Any) -> Relation:
        table, arguments, keyed = data
        fields = tuple(tuple(_field(each) for each in argument) for argument in arguments)
        return cls(str(table), fields, bool(keyed))


def _field(data: Any) -> Field:
    name, kind = data
    if kind not in _KINDS:
        raise ValueError(f"{kind} is no kind of column")
    return Field(str(name), kind)


@dataclass(frozen=True)
class Vocabulary:
    """`examples` gives the head's arguments, and `label` the class of each example.

    With `positive` labels, the head holds for those. Otherwise the head has one more argument, for
    one of `classes`; the first of these is the most frequent.
    """

    head: str
    examples: Relation
    label: Field
    positive: tuple[str, ...]
    classes: tuple[str, ...]
    relations: Mapping[Predicate, Relation]
    # Whether text fields hold encoded Prolog terms, as for a problem that came from Prolog.
    encoded: bool = False

    @property
    def target(self) -> Predicate:
        return self.head, len(self.examples.arguments) + (not self.positive)

    @property
    def tables(self) -> list[str]:
        return list(dict.fromkeys(each.table for each in (self.examples, *self.relations.values())))

    def fields_of(self, table: str) -> list[Field]:
        relations = [
            each for each in (self.examples, *self.relations.values()) if each.table == table
        ]
        return list(
            dict.fromkeys(f for each in relations for fields in each.arguments for f in fields)
        )

    def stored(self, constant: Term, field: Field) -> str | int | float | None:
        """The constant as the field would hold it; None if no value of the field unifies with
        it."""
        if field.kind == "text" and self.encoded:
            return encode(constant)
        expected = {"real": float, "integer": int, "date": int}.get(field.kind, str)
        return (
            constant
            if isinstance(constant, str | int | float) and type(constant) is expected
            else None
        )

    def term(self, value: Any, field: Field) -> Term:
        """The reverse of `stored`."""
        if field.kind in ("text", "flag"):
            constant: Term = decode(value) if self.encoded else str(value)
            return constant
        return float(value) if field.kind == "real" else int(value)

    def only_for(self, clauses: Iterable[Clause]) -> Vocabulary:
        used = list(clauses)
        needed = {p: each for p, each in self.relations.items() if any(c._calls([p]) for c in used)}
        return replace(self, relations=needed)

    def with_table(self, name: str) -> Vocabulary:
        """For one table that goes by another name, as a second file does."""
        relations = {p: each._replace(table=name) for p, each in self.relations.items()}
        return replace(self, examples=self.examples._replace(table=name), relations=relations)

    def to_json(self) -> dict[str, Any]:
        data = {
            **vars(self),
            "relations": [[name, each] for (name, _), each in self.relations.items()],
        }
        plain: dict[str, Any] = json.loads(json.dumps(data))
        return plain

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Vocabulary:
        try:
            relations = [(str(name), Relation.from_json(each)) for name, each in data["relations"]]
            return cls(
                str(data["head"]),
                Relation.from_json(data["examples"]),
                _field(data["label"]),
                tuple(map(str, data["positive"])),
                tuple(map(str, data["classes"])),
                {(name, len(each.arguments)): each for name, each in relations},
            )
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"the rules' description of the tables is damaged: {error}") from None


class TableLanguage(NamedTuple):
    """A vocabulary with the modes for learning, and the types that get thresholds."""

    vocabulary: Vocabulary
    bias: Bias
    numeric: tuple[str, ...]


def positional(name: str, arity: int, kinds: Iterable[Kind]) -> Relation:
    """A table with the columns arg1, arg2, ... They hold text where `kinds` ends."""
    known = dict(enumerate(kinds))
    return Relation(
        name, tuple((Field(f"arg{n + 1}", known.get(n, "text")),) for n in range(arity))
    )
