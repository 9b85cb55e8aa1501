"""From a schema to predicates and modes: keys give the types, and links are followed both ways."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..core.clause import Predicate
from ..core.errors import InputError, counted, listed, warn
from ..core.modes import Bias, Mode
from .connection import Database
from .dialects import NUMERIC_KINDS, Field
from .keys import KeyFinder
from .schema import ROW, Link, Schema, Table, find_column, named, split_name
from .vocabulary import Relation, TableLanguage, Vocabulary

_MOST_CLASSES = 50
_MOST_CHILDREN = 20  # on average, for following a link sideways; and in a bottom clause

# A column of one of these names would hide a predicate that rules, or Prolog's loader, rely on.
_BUILT_IN_NAMES = frozenset(
    """abolish assert asserta assertz atom atomic between call callable clause close compound
    consult distinct dynamic float format forall ground halt ignore initialization integer is
    keysort
    length message_hook module name nl nonvar not number once print read retract retractall shell
    sleep sort string succ tab table term_expansion goal_expansion throw var write writeq""".split()
)


@dataclass(frozen=True)
class Choices:
    """What the user says of the tables. Columns are named as TABLE.COLUMN."""

    target: str | None = None
    positive: Sequence[str] = ()
    keys: Sequence[str] = ()
    links: Sequence[str] = ()
    exclude: Sequence[str] = ()
    categories: Sequence[str] = ()


def _columns(schema: Schema, name: str) -> tuple[Table, tuple[str, ...]]:
    table, columns = split_name(schema, name)
    parts = [columns] if columns in table.kinds else columns.split(",")
    return table, tuple(map(table.column_named, parts))


def _apply(choices: Choices, schema: Schema, finder: KeyFinder) -> None:
    for name in choices.categories:
        table, column = find_column(schema, name)
        table.kinds[column] = "text"
    for name in choices.exclude:
        if len(schema) > 1 and name in schema:
            del schema[name]
        else:
            table, column = find_column(schema, name)
            del table.kinds[column]
            table.key = () if column in table.key else table.key
    for name in choices.keys:
        table, key = _columns(schema, name)
        if not finder.is_unique(table, key):
            raise InputError(f"{name} is no key: it has repeated or missing values")
        table.key = key
    for table in schema.values():
        table.links = [
            link
            for link in table.links
            if link.parent in schema
            and set(link.columns) <= set(table.kinds)
            and set(link.parent_columns) <= set(schema[link.parent].kinds)
        ]


def _add_links(choices: Choices, schema: Schema, finder: KeyFinder) -> None:
    for text in choices.links:
        child, _, other = text.partition("=")
        if not other:
            raise InputError(f"a link is TABLE.COLUMN=PARENT.COLUMN, not {text}")
        table, columns = _columns(schema, child)
        parent, key = (
            (schema[other], schema[other].key) if other in schema else _columns(schema, other)
        )
        if [table.kinds[each] for each in columns] != [parent.kinds[each] for each in key]:
            raise InputError(f"the two sides of {text} do not hold the same kind of value")
        table.links = [link for link in table.links if link.columns != columns]
        table.links.append(Link(columns, parent.name, key))
        if parent.key in ((), (ROW,)) and finder.is_unique(parent, key):
            parent.key = key
        start = f"link {table.name}.{','.join(columns)}="
        finder.found = [line for line in finder.found if not line.startswith(start)]


def _labels(
    database: Database, table: Table, label: Field, wanted: Sequence[str]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The positive labels as the table spells them, and all labels, the most frequent first."""
    dialect, place = database.dialect, f"{table.name}.{label.name}"
    counts: dict[Any, int] = dict(
        database.rows(
            f"SELECT c, COUNT(*) FROM (SELECT {dialect.value('t', label)} AS c FROM "
            f"{dialect.quoted(table.name)} t) d GROUP BY c LIMIT {20 * _MOST_CLASSES}"
        )
    )
    if unlabelled := counts.pop(None, 0):
        warn(f"left out {counted(unlabelled, 'row')} with no value in {place}")
    classes = sorted(counts, key=lambda each: (-counts[each], each))
    if len(classes) < 2:
        raise InputError(
            f"{place} has {'one value' if classes else 'no values'}: nothing to tell apart"
        )
    if not wanted and len(classes) > _MOST_CLASSES:
        raise InputError(
            f"{place} has over {_MOST_CLASSES} values. Rules predict classes, not numbers: "
            "name the positive values with --positive, or use a column of classes"
        )
    # A value may hold a comma itself.
    parts = [p for each in wanted for p in ([each] if each in counts else each.split(","))]
    if label.kind == "flag":
        parts = [{"1": "true", "0": "false"}.get(part, part) for part in parts]
    positive = sorted({named(part, classes, f"{place} has no value") for part in parts})
    if len(positive) == len(classes):
        raise InputError(f"every value of {place} is positive: nothing to tell apart")
    return tuple(positive), () if positive else tuple(classes)


class _Builder:
    def __init__(self, schema: Schema, finder: KeyFinder, target: Table) -> None:
        self.schema, self.finder = schema, finder
        self.relations: dict[Predicate, Relation] = {}
        self.modes: list[Mode] = []
        self.numeric: list[str] = []
        self.unused: list[str] = []
        self.taken: set[str] = set()
        self.distances = {target.name: 0}
        pairs = [(t.name, link.parent) for t in schema.values() for link in t.links]
        for distance in range(len(schema)):
            for near, far in (*pairs, *(pair[::-1] for pair in pairs)):
                if self.distances.get(near) == distance:
                    self.distances.setdefault(far, distance + 1)

    def name(self, table: Table, column: str, *, bare: bool = False) -> str:
        name = column if bare or len(self.schema) == 1 else f"{table.name}_{column}"
        if name in _BUILT_IN_NAMES or not name[:1].isalnum():
            name = f"column_{name}"
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        return name

    def row_type(self, table: Table) -> str:
        return "row" if len(self.schema) == 1 else table.name

    def relate(self, name: str, table: Table, fields: Sequence[Field]) -> None:
        key = tuple(map(table.field, table.key))
        self.relations[name, 2] = Relation(table.name, (key, tuple(fields)), keyed=True)

    def add_link(self, table: Table, link: Link) -> None:
        parent = self.schema[link.parent]
        own, other = self.row_type(table), self.row_type(parent)
        single = re.sub(r"(?i)_?id$", "", link.columns[0]) if len(link.columns) == 1 else ""
        name = self.name(table, single if len(single) > 1 else parent.name)
        pairs = dict(zip(link.parent_columns, link.columns, strict=True))
        if set(pairs) != set(parent.key):  # it refers to other unique columns: one more step
            other = self.name(parent, "_".join(pairs))
            self.relate(other, parent, list(map(parent.field, pairs)))
            self.modes += [
                Mode.of(other, [(a, self.row_type(parent)), (b, other)], 1) for a, b in ("+-", "-+")
            ]
        order = parent.key if set(pairs) == set(parent.key) else tuple(pairs)
        self.relate(name, table, [Field(pairs[each], parent.kinds[each]) for each in order])
        self.modes.append(Mode.of(name, [("+", own), ("-", other)], 1))
        # Going down from a table such as "country" leads to nearly every row, and to no insight.
        leads_away = self.distances[table.name] > self.distances[parent.name]
        is_narrow = self.finder.row_count(table) <= _MOST_CHILDREN * self.finder.row_count(parent)
        if is_narrow or (leads_away and not self._is_above_target(parent)):
            self.modes.append(Mode.of(name, [("-", own), ("+", other)], _MOST_CHILDREN))

    def _is_above_target(self, table: Table) -> bool:
        return any(
            link.parent == table.name and self.distances[child.name] < self.distances[table.name]
            for child in self.schema.values()
            if child.name in self.distances
            for link in child.links
        )

    def add_attributes(
        self, table: Table, label: tuple[str, str], categories: set[tuple[str, str]]
    ) -> None:
        linking = {column for link in table.links for column in link.columns}
        referred = {
            column
            for other in self.schema.values()
            for link in other.links
            if link.parent == table.name
            for column in link.parent_columns
        }
        for column, kind in table.kinds.items():
            if column in {ROW, *table.key, *linking, *referred} or (table.name, column) == label:
                continue
            if (table.name, column) not in categories and self.finder.is_identifier(table, column):
                self.unused.append(f"{table.name}.{column}")
                continue
            name = self.name(table, column)
            self.relate(name, table, [table.field(column)])
            # A type's name has no comma, which separates them in the setting `numeric`.
            type_ = f"{name}_value".replace(",", "_").strip()
            self.numeric += [type_] if kind in NUMERIC_KINDS else []
            marker = "-" if kind in NUMERIC_KINDS else "#"
            self.modes.append(Mode.of(name, [("+", self.row_type(table)), (marker, type_)], 1))


def language_for(database: Database, schema: Schema, choices: Choices) -> TableLanguage:
    if not choices.target:
        columns = [f"{t.name}.{c}" for t in schema.values() for c in t.kinds if c != ROW]
        raise InputError(
            f"name the column to predict with --target, one of {listed(columns[::-1], 8)}"
        )
    target, column = find_column(schema, choices.target)
    label = Field(column, "flag" if target.kinds[column] == "flag" else "text")
    categories = {
        (t.name, c) for t, c in (find_column(schema, each) for each in choices.categories)
    }
    finder = KeyFinder(database, schema, (target.name, column))
    _apply(choices, schema, finder)
    if target.name not in schema or column not in target.kinds or column in target.key:
        raise InputError(f"the target {choices.target} cannot be excluded, or be a key")
    target.links = [link for link in target.links if column not in link.columns]
    positive, classes = _labels(database, target, label, choices.positive)
    finder.infer()
    _add_links(choices, schema, finder)

    builder = _Builder(schema, finder, target)
    head = builder.name(
        target, f"{column}_is_{'_or_'.join(positive)}" if positive else column, bare=True
    )
    for name in sorted(builder.distances, key=lambda each: (builder.distances[each], each)):
        for link in sorted(schema[name].links):
            builder.add_link(schema[name], link)
        builder.add_attributes(schema[name], (target.name, column), categories)
    _report(
        finder.found, builder.unused, [name for name in schema if name not in builder.distances]
    )

    examples = Relation(target.name, (tuple(map(target.field, target.key)),), keyed=True)
    arguments = [("+", builder.row_type(target)), *([] if positive else [("#", "class")])]
    return TableLanguage(
        Vocabulary(head, examples, label, positive, classes, builder.relations),
        Bias(((Mode.of(head, arguments, 1), tuple(builder.modes)),)),
        tuple(builder.numeric),
    )


def _report(inferred: list[str], identifiers: list[str], unlinked: list[str]) -> None:
    if inferred:
        lines = "".join(f"\n  --{line}" for line in inferred)
        warn(f"inferred from names and values (correct with --key, --link or --exclude):{lines}")
    if identifiers:
        warn(f"left out as identifiers (keep one with --category): {listed(identifiers, 12)}")
    if unlinked:
        warn(f"not linked to the target, so not used (add a --link): {listed(unlinked, 12)}")
