"""Apply INSERT, REPLACE and COPY."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import chain, repeat

from .conflicts import Conflicts
from .cursor import Cursor, Place
from .database import NO_ROWS, Dump
from .numbering import Counter, default_of, follow_value, resolved
from .tables import GENERATED, Column, DumpedTable, Row
from .tokens import Token, Value, copied_value
from .values import DEFAULT, NextValue, Unknown, value_of

Rows = Iterable[tuple[list[Value], Place]]

_MODIFIERS = "OR REPLACE IGNORE ABORT FAIL ROLLBACK DELAYED LOW_PRIORITY HIGH_PRIORITY INTO".split()
_ASKING = frozenset((Unknown, NextValue))  # DEFAULT is an `Unknown`.
_ROWID = ("rowid", "_rowid_", "oid")
_CSV_CELL = re.compile(r'((?:"[^"]*"|[^",\n])*?)(,|\r?\n)')


class Inserter:
    """An `Inserter` adds rows that have values for some of a table's columns."""

    def __init__(self, dump: Dump, table: DumpedTable, cursor: Cursor) -> None:
        """Consume the list of columns, if one comes next."""
        self.dump, self.table = dump, table
        self.columns = [self._column(each, cursor) for each in cursor.names()]
        if len(set(self.columns)) < len(self.columns):
            cursor.fail("this names a column twice")
        self._is_listed = bool(self.columns)
        self.columns = self.columns or [each for each in table.columns if not each.is_invisible]
        self._is_whole = self.columns == table.columns

    def _column(self, name: Token, cursor: Cursor) -> Column | None:
        """Return a column, or None for the row number that SQLite's dump can give."""
        is_own = self.table.find(name, self.dump.session.folded(name))
        if self.dump.engine == "sqlite" and name.text.lower() in _ROWID and not is_own:
            return None
        return self.dump.column(self.table, name, cursor)

    def _columns_for(self, count: int, place: Place) -> list[Column | None]:
        """Return the columns of a row's values. Those that the engine fills may have none."""
        if count == len(self.columns):
            return self.columns
        given = [
            each
            for each in self.columns
            if not each or (each.default is not GENERATED and each.numbering != "identity")
        ]
        if not count and self.dump.engine != "sqlite":
            return []
        if count == len(given) and not self._is_listed:
            return given
        if count < len(self.columns) and not self._is_listed and self.dump.engine == "postgresql":
            return self.columns[:count]
        name = self.table.name.shown
        return place.fail(f"a row for {name} has {count} values, not {len(self.columns)}")

    def _completed(self, given: list[Value], place: Place, at_once: int) -> list[Value]:
        """Return a value for each column, but leave to a counter what it fills."""
        values = dict(zip(self._columns_for(len(given), place), given, strict=True))
        row: dict[Column, Value] = {}
        zero_is_numbered = self.dump.session.zero_is_numbered
        # Two columns may share a sequence. With several rows, those that are listed draw first.
        listed = [each for each in values if each] if at_once > 1 else []
        for column in dict.fromkeys([*listed, *self.table.columns]):
            if (value := values.get(column, DEFAULT)) is not DEFAULT:
                row[column] = resolved(self.dump, value)
            elif column.numbering == "default":
                row[column] = default_of(self.dump, column)
            elif column in values and self.dump.engine == "mysql" and not zero_is_numbered:
                row[column] = Unknown("DEFAULT under NO_AUTO_VALUE_ON_ZERO")
        return [row.get(column) for column in self.table.columns]

    def _add_as_they_are(
        self, rows: list[tuple[list[Value], Place]], counters: list[Counter]
    ) -> bool:
        """Add rows all at once if none lacks a value, as in a dump, and return whether so."""
        values, places = zip(*rows, strict=True)
        is_whole = self._is_whole and set(map(len, values)) == {len(self.columns)}
        if not is_whole or not _ASKING.isdisjoint(map(type, chain.from_iterable(values))):
            return False
        if self.dump.session.blank_is_null or not all(x.keep_all(values) for x in counters):
            return False
        self.table.extend(list(map(Row, values, places, repeat(self.dump.session.locale))))
        return True

    def add(self, rows: Rows, conflicts: Conflicts | None = None, at_once: int = 1) -> None:
        """Add some rows, of which `at_once` came in one statement."""
        session, width = self.dump.session, len(self.table.columns)
        counters = [
            Counter(self.dump, self.table, column, at_once)
            for column in self.table.columns
            if column.sequence and column.numbering != "default"
        ]
        rows = list(rows)
        if len(rows) > 1 and not conflicts and self._add_as_they_are(rows, counters):
            return
        for values, place in rows:
            if session.blank_is_null:
                values = [None if each == "" else each for each in values]
            is_plain = len(values) == width and _ASKING.isdisjoint(map(type, values))
            if not (self._is_whole and is_plain):
                values = self._completed(values, place, at_once)
            for counter in counters:
                counter.fill(values)
            row = Row(values, place, session.locale)
            if conflicts and not conflicts.admits(row):
                for counter in counters:
                    counter.give_back(values)
                continue
            for counter in counters:
                counter.keep(values)
            self.table.extend([row])
        for counter in counters:
            counter.finish()


def _table(dump: Dump, cursor: Cursor) -> DumpedTable | None:
    """Consume a table's name. Return None if a tool has dumped its rows, but not its columns."""
    name = dump.take_name(cursor)
    is_the_servers = name.database == "mysql"
    may_lack_columns = dump.has_extensions or is_the_servers or name.shown in dump.without_rows
    if may_lack_columns and dump.session.is_from_a_tool and not dump.tables.find(name):
        dump.without_rows[name.shown] = "the dump has its rows, but does not define it"
        return None
    table = dump.table(name, cursor)
    dump.check_unconditional(table, cursor)
    dump.check_no_trigger(table, "INSERT", cursor)
    return table


def insert(dump: Dump, cursor: Cursor, repeats: Rows) -> None:
    words = {cursor.next().text.upper()} | cursor.skip(*_MODIFIERS)
    if cursor.peek().text.startswith("sqlite_"):
        _insert_for_sqlite(dump, cursor, repeats)
    elif table := _table(dump, cursor):
        inserter = Inserter(dump, table, cursor)
        cursor.take_clause("OVERRIDING SYSTEM VALUE")
        if cursor.take("DEFAULT", "VALUES"):
            rows: list[list[Value]] = [[DEFAULT] * len(inserter.columns)]
        elif cursor.take("VALUES") or cursor.take("VALUE"):
            rows = list(_rows(cursor))
        else:
            cursor.place.refuse(f"an INSERT into {table.name.shown} has no VALUES to read")
        conflicts = _conflicts(dump, table, words, cursor)
        inserter.add([(each, cursor.place) for each in rows], conflicts, len(rows))
        inserter.add(repeats, conflicts)


def _conflicts(dump: Dump, table: DumpedTable, words: set[str], cursor: Cursor) -> Conflicts | None:
    """Consume what follows an INSERT's rows, and return what is done with a repeated key."""
    found = None
    if "REPLACE" in words or "IGNORE" in words:
        found = Conflicts(dump, table, cursor, "REPLACE" if "REPLACE" in words else "IGNORE")
    if cursor.sees_clause("ON CONFLICT DO NOTHING, ON CONFLICT () DO NOTHING"):
        cursor.expect("ON", "CONFLICT")
        target = {dump.column(table, each, cursor) for each in cursor.names()}
        cursor.expect("DO", "NOTHING")
        found = Conflicts(dump, table, cursor, "NOTHING", target)
    if cursor and not (cursor.take("RETURNING") and not cursor.has("INSERT")):
        cursor.refuse("what follows the VALUES of this INSERT is not run")
    return found


def _rows(cursor: Cursor) -> Iterator[list[Value]]:
    while True:
        if (values := cursor.peek().values) is not None:
            cursor.next()
            yield values
        elif cursor.word() == "(":
            yield list(map(value_of, cursor.parts()))
        else:
            cursor.expect("(")
        if not cursor.take(","):
            return


def _insert_for_sqlite(dump: Dump, cursor: Cursor, repeats: Rows) -> None:
    """Apply a row for one of SQLite's own tables: a virtual table, or a last serial number."""
    name = cursor.next().text
    cursor.names()
    cursor.expect("VALUES")
    for row in (*_rows(cursor), *(values for values, _ in repeats)):
        if name in ("sqlite_schema", "sqlite_master") and len(row) == 5:
            dump.without_rows[str(row[1])] = NO_ROWS
        elif name == "sqlite_sequence" and len(row) == 2:
            _note_last_number(dump, str(row[0]), row[1])
    cursor.finish("INSERT")


def update_last_number(dump: Dump, cursor: Cursor) -> None:
    """Apply `UPDATE sqlite_sequence SET seq = N WHERE name = 'TABLE'`."""
    cursor.at += 2
    cursor.expect("SET", "SEQ")
    number = cursor.whole_number()
    cursor.expect("WHERE", "NAME", "=")
    _note_last_number(dump, cursor.name().text, Decimal(number))
    cursor.finish("UPDATE")


def _note_last_number(dump: Dump, name: str, number: Value) -> None:
    table = dump.tables.find(dump.name_of([Token("name", name)]))
    for column in table.columns if table else ():
        follow_value(column, number)


def copy(dump: Dump, cursor: Cursor, data: str) -> None:
    if cursor.has("TO") and not cursor.has("STDIN"):
        return
    if not (table := _table(dump, cursor)):
        return
    inserter = Inserter(dump, table, cursor)
    if not cursor.take("FROM", "STDIN"):
        cursor.fail("this COPY reads a file or runs a program, which a dump may not")
    options = [each.text.upper() for each in cursor.tokens[cursor.at :]]
    if not {*options} <= {*"WITH ( ) , FORMAT CSV TEXT HEADER TRUE FREEZE".split()}:
        cursor.refuse("the options of this COPY are not read")
    rows = _csv_rows(data, cursor.place) if "CSV" in options else _text_rows(data, cursor.place)
    if "HEADER" in options:
        next(rows, None)
    width = sum(x is not None and x.default is not GENERATED for x in inserter.columns)
    inserter.add(_of_width(rows, width, table.name.shown))


def _of_width(rows: Rows, width: int, name: str) -> Rows:
    for values, place in rows:
        if not width and values == [""]:
            values = []
        if len(values) != width:
            place.fail(f"a row for {name} has {len(values)} values, not {width}")
        yield values, place


def _text_rows(data: str, start: Place) -> Iterator[tuple[list[Value], Place]]:
    for number, line in enumerate(data.split("\n")[:-1], start.line + 1):
        cells = line.removesuffix("\r").split("\t")
        yield list(map(copied_value, cells) if "\\" in line else cells), Place(start.path, number)


def _csv_rows(data: str, start: Place) -> Iterator[tuple[list[Value], Place]]:
    """Yield rows in PostgreSQL's CSV, where an empty cell is NULL unless it is quoted."""
    at, place, values = 0, start._replace(line=start.line + 1), list[Value]()
    line = place.line
    while at < len(data):
        if not (cell := _CSV_CELL.match(data, at)):
            place.fail("a quote is opened here and not closed")
        text = re.sub(r'"((?:[^"]|"")*)"', lambda x: x[1].replace('""', '"'), cell[1])
        values.append(text if cell[1] else None)
        at, line = cell.end(), line + cell[0].count("\n")
        if cell[2] != ",":
            yield values, place
            place, values = place._replace(line=line), []
