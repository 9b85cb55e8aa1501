"""Represent a table as a script builds it: its columns, keys and rows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from ....core.errors import did_you_mean
from ....database.types import SqlType
from .cursor import Cursor, Place
from .session import Locale
from .tokens import Token, Value
from .values import Unknown

GENERATED = Unknown("a generated value")


class Sequence:
    """A `Sequence` numbers rows. `upcoming` is None once only the engine could tell it."""

    def __init__(self, start: int = 1, step: int = 1) -> None:
        self.start, self.step = start, step
        self.upcoming: int | None = start

    def take(self) -> Value:
        if (number := self.upcoming) is None:
            return Unknown("a serial number after a gap")
        self.upcoming = number + self.step
        return Decimal(number)

    def go_past(self, number: int) -> None:
        if self.upcoming is not None and (number - self.upcoming) * self.step >= 0:
            self.upcoming = number + self.step


class DeclaredType(NamedTuple):
    """A `DeclaredType` adds to an `SqlType` what decides the value that the engine stores."""

    read_as: SqlType
    words: str = ""
    sizes: tuple[int, ...] = ()
    labels: tuple[str, ...] = ()  # These are the values of an ENUM or a SET.


@dataclass(eq=False)
class Column:
    """A `Column` has its name as it is shown, and as the engine compares it, which is `folded`.

    `numbering` says how a serial column gets its numbers. With `default`, only a row that omits
    the column takes one. With `on_null`, so does a row with NULL. With `auto_increment`, the next
    number also lies past any that a row has given, and so it does with `identity`, whose column an
    INSERT need not list. With `rowid`, it follows the greatest that the table has at the time.
    """

    name: str
    folded: str
    type: DeclaredType
    default: Value = None
    sequence: Sequence | None = None
    numbering: str = "default"
    collation: str = ""
    is_required: bool = False
    is_invisible: bool = False


@dataclass(eq=False)
class UniqueKey:
    """A `UniqueKey` has no columns if it is partial, on an expression, or otherwise in doubt."""

    name: str
    columns: tuple[Column, ...]
    is_primary: bool = False
    # This gives the row of each key's value, for the first `indexed` rows.
    index: dict[tuple[object, ...], int] = field(default_factory=dict)
    indexed: int = 0


class Reference(NamedTuple):
    """A `Reference` is a foreign key. Its parent is looked up late, as it may be made later."""

    name: str
    columns: tuple[Column, ...]
    parent: TableName
    parent_columns: tuple[Token, ...]
    acts_on_delete: bool


class TableName(NamedTuple):
    """A `TableName` has the places where a name may lie, in order. "" is the default place."""

    database: str
    schemas: tuple[str, ...]
    folded: str
    shown: str


class Trigger(NamedTuple):
    """A `Trigger` is a trigger or a rule that may change rows, at the `events` such as INSERT."""

    events: frozenset[str]
    place: Place


class Row(NamedTuple):
    values: list[Value]
    place: Place
    locale: Locale


@dataclass(eq=False)
class DumpedTable:
    """A `DumpedTable` has a table's declaration and rows. A row has a value for each column."""

    name: TableName
    columns: list[Column] = field(default_factory=list)
    rows: dict[int, Row] = field(default_factory=dict)  # A row keeps its number until it goes.
    rows_added: int = 0
    keys: list[UniqueKey] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)
    parents: list[DumpedTable] = field(default_factory=list)
    children: list[DumpedTable] = field(default_factory=list)
    triggers: dict[str, Trigger] = field(default_factory=dict)
    disabled_triggers: set[str] = field(default_factory=set)
    collation: str = ""
    storage_engine: str = "innodb"
    has_checks: bool = False
    is_partitioned: bool = False
    is_temporary: bool = False
    condition: Place | None = None  # This is the IF under which the table was made.

    def find(self, name: Token, folded: str) -> Column | None:
        """Return the column with a name, or else the only one whose name differs just in case."""
        alike = [x for x in self.columns if x.name.casefold() == name.text.casefold()]
        exact = next((each for each in alike if each.folded == folded), None)
        return exact or (alike[0] if len(alike) == 1 else None)

    def column(self, name: Token, folded: str, cursor: Cursor) -> Column:
        if (found := self.find(name, folded)) is None:
            hint = did_you_mean(name.text, [each.name for each in self.columns])
            cursor.place.fail(f"{self.name.shown} has no column {name.text}{hint}")
        return found

    @property
    def primary_key(self) -> tuple[Column, ...]:
        return next((each.columns for each in self.keys if each.is_primary), ())

    def extend(self, rows: list[Row]) -> None:
        self.rows.update(enumerate(rows, self.rows_added))
        self.rows_added += len(rows)

    def family(self) -> Iterator[DumpedTable]:
        """Yield this table and, once each, its partitions and the tables that inherit from it."""
        seen, pending = {self}, [self]
        for table in pending:
            yield table
            pending += [each for each in table.children if each not in seen]
            seen.update(table.children)

    def attach_to(self, parent: DumpedTable) -> None:
        self.parents.append(parent)
        parent.children.append(self)
