"""Apply TRUNCATE, and a DELETE of all rows."""

from __future__ import annotations

from .cursor import Cursor
from .database import Dump
from .tables import DumpedTable


def check_may_lose_rows(dump: Dump, table: DumpedTable, cursor: Cursor, *, cascades: bool) -> None:
    """Refuse to remove a table's rows where that has effects which are not followed."""
    if any(each.is_partitioned and each.rows for each in table.parents):
        cursor.refuse(f"only the engine can tell which rows the partition {table.name.shown} has")
    if not table.rows:
        return
    dump.check_unconditional(table, cursor)
    if cascades and dump.session.checks_foreign_keys:
        for child, reference in dump.referring_to(table):
            if reference.acts_on_delete and child.rows:
                cursor.refuse(f"this also changes rows of {child.name.shown}, and is not run")


def _tables(dump: Dump, cursor: Cursor) -> list[DumpedTable]:
    is_alone = cursor.take("ONLY")
    table = dump.table(dump.take_name(cursor), cursor)
    cursor.take("*")
    return [table] if is_alone else list(table.family())


def _empty(dump: Dump, table: DumpedTable, event: str, cursor: Cursor) -> None:
    check_may_lose_rows(dump, table, cursor, cascades=event == "DELETE")
    if table.rows:
        dump.check_no_trigger(table, event, cursor)
    table.rows.clear()


def _restart_numbers(table: DumpedTable, numberings: tuple[str, ...]) -> None:
    for column in table.columns:
        if column.sequence and column.numbering in numberings:
            column.sequence.upcoming = column.sequence.start


def delete(dump: Dump, cursor: Cursor) -> None:
    cursor.take("FROM")
    if cursor.peek().text.startswith("sqlite_"):
        if cursor.next().text == "sqlite_sequence":
            for table in dump.tables:
                if not table.rows and (not cursor or cursor.tokens[-1].text == table.name.shown):
                    _restart_numbers(table, ("auto_increment",))
        return
    for table in _tables(dump, cursor):
        if cursor and table.rows:
            cursor.refuse("this DELETE changes data, and is not run")
        _empty(dump, table, "DELETE", cursor)
        _restart_numbers(table, ("rowid",))


def truncate(dump: Dump, cursor: Cursor) -> None:
    cursor.take("TABLE")
    tables = _tables(dump, cursor)
    while cursor.take(","):
        tables += _tables(dump, cursor)
    restarts = cursor.take("RESTART", "IDENTITY")
    cursor.take_clause("CONTINUE IDENTITY, DROP STORAGE, REUSE STORAGE")
    cascades = "CASCADE" in cursor.skip("CASCADE", "RESTRICT")
    cursor.finish("TRUNCATE")
    for table in tables:
        if cascades:
            tables += {child: 0 for child, _ in dump.referring_to(table) if child not in tables}
        _empty(dump, table, "TRUNCATE", cursor)
        _restart_numbers(table, ("rowid", "auto_increment", "identity"))
        if restarts:
            _restart_numbers(table, ("default",))
