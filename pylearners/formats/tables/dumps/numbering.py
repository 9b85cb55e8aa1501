"""Give rows their defaults and serial numbers, as each engine does."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal

from .cursor import Cursor
from .database import Dump
from .tables import Column, DumpedTable, Sequence
from .tokens import Value
from .values import NextValue

_LOWEST_ROWID = -(2**63)


def read_sequence_options(sequence: Sequence, cursor: Cursor) -> None:
    """Apply the options of a sequence or an identity, up to the first word that is none."""
    start, limits = None, dict[str, int]()
    while cursor:
        if cursor.take_clause("START WITH, START"):
            start = cursor.whole_number()
        elif cursor.take_clause("INCREMENT BY, INCREMENT"):
            sequence.step = cursor.whole_number()
        elif (word := cursor.word()) in ("MINVALUE", "MAXVALUE"):
            cursor.next()
            limits[word] = cursor.whole_number()
        elif cursor.take_clause("RESTART WITH, RESTART"):
            has_number = cursor.peek().kind == "number" or cursor.word() in ("-", "=")
            sequence.upcoming = cursor.whole_number() if has_number else start or sequence.start
        elif cursor.take("CYCLE"):
            sequence.upcoming = None
        elif not cursor.take_clause(
            "AS ?, NO ?, CACHE ?, NOCACHE, NOCYCLE, NOMINVALUE, NOMAXVALUE, ORDER, NOORDER, KEEP, "
            "NOKEEP, NOSCALE, GLOBAL, NOPARTITION, OWNED BY ?, OWNER TO ?, SEQUENCE NAME ?, "
            "ENGINE ?, COMMENT ?, LOGGED, UNLOGGED, SET LOGGED, SET UNLOGGED"
        ):
            break
    usual = limits.get("MINVALUE") if sequence.step > 0 else limits.get("MAXVALUE", -1)
    sequence.start = next(each for each in (start, usual, sequence.start) if each is not None)


def new_sequence(cursor: Cursor) -> Sequence:
    sequence = Sequence()
    read_sequence_options(sequence, cursor)
    cursor.finish("the options of a sequence")
    if sequence.upcoming is not None:
        sequence.upcoming = sequence.start
    return sequence


def default_of(dump: Dump, column: Column) -> Value:
    return column.sequence.take() if column.sequence else resolved(dump, column.default)


def resolved(dump: Dump, value: Value) -> Value:
    """Return a value, in which a call of `nextval` has been replaced by its number."""
    if isinstance(value, NextValue) and (sequence := dump.sequences.find(dump.name_of(value.name))):
        return sequence.take()
    return value


def follow_rows(table: DumpedTable, column: Column) -> None:
    """Move a column's sequence past the numbers that the table has."""
    place = table.columns.index(column)
    for row in table.rows.values() if column.sequence else ():
        follow_value(column, row.values[place])


def follow_value(column: Column, value: Value) -> None:
    if not column.sequence or value is None or column.numbering == "on_null":
        return
    if (text := str(value)).removeprefix("-").isdecimal():
        column.sequence.go_past(int(text[:40]))
    else:
        column.sequence.upcoming = None


class Counter:
    """A `Counter` numbers the rows of one statement, in a column that follows given numbers.

    Call `fill` for each row, then `keep` or `give_back`, and `finish` after the last.

    InnoDB sets aside a number for each row of the statement, and those that stay unused are lost.
    So after `VALUES (NULL), (-5), (-6)` in a new table, the next number is 4.
    """

    def __init__(self, dump: Dump, table: DumpedTable, column: Column, rows: int) -> None:
        assert column.sequence
        self._dump, self._table, self._column, self._sequence = dump, table, column, column.sequence
        self._place = table.columns.index(column)
        self._rows_left = rows
        self._before = self._sequence.upcoming
        self._reserved_to: int | None = None

    def fill(self, values: list[Value]) -> None:
        number, given = self._sequence.upcoming, values[self._place]
        self._before = number
        if given is None or (self._dump.session.zero_is_numbered and given in (0, "0")):
            values[self._place] = self._sequence.take()
            if number is not None and (self._reserved_to is None or number > self._reserved_to):
                self._reserved_to = number + self._rows_left - 1
        self._rows_left -= self._reserved_to is not None

    def keep(self, values: list[Value]) -> None:
        if self._column.numbering == "rowid" and not self._table.rows:
            self._sequence.upcoming = _LOWEST_ROWID  # Even a negative first number is followed.
        follow_value(self._column, values[self._place])

    def keep_all(self, rows: Iterable[list[Value]]) -> bool:
        """Follow the numbers of some rows if each has a positive one, and return whether so."""
        given = [each[self._place] for each in rows]
        numbers = [each for each in given if type(each) is Decimal and each > 0]
        if is_given := len(numbers) == len(given):
            follow_value(self._column, max(numbers))
        return is_given

    def give_back(self, values: list[Value]) -> None:
        """Undo `fill` for a row that is skipped. SQLite's AUTOINCREMENT counts such a row too."""
        if self._dump.engine == "mysql" or self._column.numbering == "rowid":
            self._sequence.upcoming = self._before
        else:
            self.keep(values)

    def finish(self) -> None:
        is_innodb = self._dump.engine == "mysql" and self._table.storage_engine == "innodb"
        if is_innodb and self._reserved_to is not None:
            self._sequence.go_past(self._reserved_to)
