"""Apply CREATE and DROP."""

from __future__ import annotations

import re
from dataclasses import replace

from ....database.types import SqlType
from . import harmless
from .cursor import Cursor
from .database import NO_ROWS, Dump
from .definitions import Definitions, read_type
from .deleting import check_may_lose_rows
from .numbering import new_sequence
from .statements import kind_of_object
from .tables import Column, DeclaredType, DumpedTable, Sequence, TableName, Trigger, UniqueKey
from .tokens import Token

_TEMPORARY = {"TEMP", "TEMPORARY"}
_KINDS_OF_TABLE = {"OR", "REPLACE", "GLOBAL", "LOCAL", "UNLOGGED", *_TEMPORARY}
_EVENTS = frozenset(("INSERT", "DELETE", "TRUNCATE"))


def take_object(cursor: Cursor) -> tuple[str, set[str]]:
    """Consume a statement up to the name of its object. Return its kind and the words before."""
    kind, place = kind_of_object(cursor.tokens)
    if not kind:
        cursor.refuse(f"{cursor.tokens[0].text.upper()} {cursor.peek().text[:40]} is not run")
    words = {each.text.upper() for each in cursor.tokens[1:place]}
    cursor.at = place + 1
    if cursor.take_clause("IF NOT EXISTS, IF EXISTS"):
        words.add("IF")
    return kind, words


def create(dump: Dump, cursor: Cursor) -> bool:
    """Apply a CREATE, and return whether it has code, which may hold any statement."""
    kind, words = take_object(cursor)
    if kind == "VIEW" or (kind == "TABLE" and words & {"VIRTUAL", "FOREIGN"}):
        dump.without_rows[dump.take_name(cursor).shown] = NO_ROWS
    elif kind == "TABLE":
        _create_table(dump, cursor, words)
    elif kind == "SEQUENCE":
        name = dump.take_name(cursor)
        sequence = new_sequence(cursor)
        if "IF" not in words or not dump.sequences.exactly(name):
            dump.sequences.add(name, sequence)
    elif kind == "INDEX" and "UNIQUE" in words:
        _create_unique_index(dump, cursor)
    elif kind in ("TYPE", "DOMAIN") and dump.engine != "oracle":
        _create_type(dump, cursor, kind)
    elif kind == "COLLATION":
        name = dump.take_name(cursor)
        if re.search(r"DETERMINISTIC = (FALSE|OFF)", " ".join(harmless.words_in(cursor.tokens))):
            dump.loose_collations.add(name.shown.lower())
    elif kind in ("TRIGGER", "RULE"):
        _create_trigger(dump, cursor, kind)
    elif kind in harmless.ROUTINES:
        _create_routine(dump, cursor)
    dump.has_extensions |= kind == "EXTENSION"
    return kind in harmless.ROUTINES or kind in ("RULE", "TYPE", "POLICY", "PUBLICATION")


def _create_table(dump: Dump, cursor: Cursor, words: set[str]) -> None:
    if odd := words - {"IF"} - _KINDS_OF_TABLE:
        cursor.refuse(f"CREATE {min(odd)} TABLE is not run")
    name = dump.take_name(cursor)
    name = name._replace(schemas=name.schemas[:1])
    if old := dump.tables.exactly(name):
        if "IF" in words or dump.condition:
            return
        if "REPLACE" not in words:
            cursor.fail(f"{name.shown} is made a second time")
        _drop_table(dump, old, cursor)
    table = DumpedTable(name, is_temporary=bool(words & _TEMPORARY), condition=dump.condition)
    definitions = Definitions(dump, table)
    if cursor.take("PARTITION", "OF"):
        _inherit(table, dump.table(dump.take_name(cursor), cursor))
    elif cursor.take("OF") and (composite := dump.composites.find(dump.take_name(cursor))):
        table.columns = [replace(each) for each in composite.columns]
    elif cursor.word() != "(":
        cursor.refuse(f"{name.shown} is made from another table or a query, which is not run")
    has_its_columns = bool(table.columns)
    parts = cursor.parts() if cursor.word() == "(" else []
    for parent in cursor.parts() if cursor.take("INHERITS") else ():
        _inherit(table, dump.table(dump.take_name(parent), cursor))
    _define_all(definitions, parts, has_its_columns=has_its_columns)
    cursor.take_clause(
        "DEFAULT, FOR VALUES IN (), FOR VALUES FROM () TO (), FOR VALUES WITH ()"
        if has_its_columns
        else "ROWID"
    )
    has_rowid = True
    while cursor:
        if cursor.take("WITHOUT", "ROWID"):
            has_rowid = False
        elif not (definitions.take_option(cursor) or cursor.take(",")):
            if cursor.has("SELECT"):
                cursor.refuse(f"{name.shown} is filled by a query, which is not run")
            cursor.finish("the options of a table")
    if has_rowid and dump.engine in ("sqlite", "standard"):
        _number_by_rowid(table)
    dump.tables.add(name, table)
    dump.without_rows.pop(name.shown, None)


def _define_all(definitions: Definitions, parts: list[Cursor], *, has_its_columns: bool) -> None:
    """Define a new table's columns, and then its constraints, which may come in any order."""
    dump, table = definitions.dump, definitions.table
    inherited = {each.folded: place for place, each in enumerate(table.columns)}
    own: dict[str, Column] = {}
    clauses: list[tuple[Cursor, Column | None]] = []
    for part in parts:
        if part.word() == "LIKE" and dump.engine != "sqlite":
            part.refuse("CREATE TABLE ... LIKE is not read")
        if definitions.is_constraint(part):
            clauses.append((part, None))
            continue
        if has_its_columns:
            clauses.append((part, dump.column(table, part.name(), part)))
            continue
        column = definitions.read_column(part)
        if own.setdefault(column.folded, column) is not column:
            part.fail(f"{table.name.shown} has two columns named {column.name}")
        if column.folded in inherited:
            old, table.columns[inherited[column.folded]] = (
                table.columns[inherited[column.folded]],
                column,
            )
            column.default, column.sequence = old.default, column.sequence or old.sequence
        else:
            table.columns.append(column)
        clauses.append((part, column))
    for part, constrained in clauses:
        definitions.read_clauses(part, constrained)
        part.finish("the definition of a column or a constraint")


def _inherit(table: DumpedTable, parent: DumpedTable) -> None:
    known = {each.folded for each in table.columns}
    table.columns += [replace(each) for each in parent.columns if each.folded not in known]
    table.attach_to(parent)


def _number_by_rowid(table: DumpedTable) -> None:
    """Make an INTEGER PRIMARY KEY number its rows, as SQLite does. Other engines would fail."""
    match table.primary_key:
        case (column,) if column.type.words == "integer" and not column.type.sizes:
            if not column.sequence:
                column.sequence, column.numbering = Sequence(), "rowid"


def _create_unique_index(dump: Dump, cursor: Cursor) -> None:
    cursor.take("CONCURRENTLY")
    cursor.take("IF", "NOT", "EXISTS")
    name = "" if cursor.word() == "ON" else cursor.qualified_name()[-1].text.lower()
    cursor.take_clause("USING ?")
    cursor.expect("ON")
    cursor.take("ONLY")
    if table := dump.tables.find(dump.take_name(cursor)):  # Otherwise it is on a view.
        Definitions(dump, table).add_key(cursor, None, name)
        if cursor.has("WHERE", "DISTINCT", "IGNORE_DUP_KEY"):
            table.keys[-1] = UniqueKey(name, ())


def _create_type(dump: Dump, cursor: Cursor, kind: str) -> None:
    name = dump.take_name(cursor)
    holder = DumpedTable(name)
    definitions = Definitions(dump, holder)
    if kind == "DOMAIN" or cursor.word() == "FROM":
        cursor.skip("AS", "FROM")
        column = read_type(dump, cursor)
        definitions.read_clauses(cursor, column)
        cursor.finish("the definition of a domain")
    else:
        is_enum = cursor.take("AS", "ENUM")
        read_as = SqlType("text" if is_enum else None, name=name.shown.lower())
        column = Column("", "", DeclaredType(read_as))
        if cursor.take("AS") and cursor.word() == "(":
            _define_all(definitions, cursor.parts(), has_its_columns=False)
            dump.composites.add(name, holder)
    dump.domains.add(name, column)


def _create_routine(dump: Dump, cursor: Cursor) -> None:
    cursor.take("BODY")
    name = dump.take_name(cursor).shown.upper()
    words = dump.routines[name] = harmless.words_in(cursor.tokens[cursor.at :])
    if harmless.may_change_rows(words, dump.changing_routines):
        dump.changing_routines.add(name)


def _create_trigger(dump: Dump, cursor: Cursor, kind: str) -> None:
    """Note a trigger or a rule on its table, if it may change rows."""
    name, start = dump.take_name(cursor).shown.lower(), cursor.at
    while cursor and not cursor.take("TO" if kind == "RULE" else "ON"):
        cursor.next()
    if not cursor or not (table := dump.tables.find(dump.take_name(cursor))):
        return
    while dump.engine == "sqlserver" and cursor and not cursor.take("AS"):
        cursor.next()
    header = set(cursor.since(start).words())
    while cursor and not cursor.take_clause("EXECUTE FUNCTION, EXECUTE PROCEDURE"):
        cursor.next()
    if cursor:
        code = dump.routines.get(dump.take_name(cursor).shown.upper(), ["CALL"])
    else:
        code = harmless.words_in(cursor.tokens[start + len(header) :])
        code = code[next((n for n, x in enumerate(code) if x in ("BEGIN", "ROW", "DO", "AS")), 0) :]
    is_instead = "INSTEAD" in header or "INSTEAD" in code
    if (
        is_instead
        or harmless.may_change_rows(code, dump.changing_routines)
        or ("AFTER" not in header and harmless.may_change_its_row(code))
    ):
        table.triggers[name] = Trigger(_EVENTS & header, cursor.place)


def drop(dump: Dump, cursor: Cursor) -> None:
    kind, words = take_object(cursor)
    if kind == "TABLE":
        for part in cursor.parts():
            table = dump.tables.exactly(dump.take_name(part))
            part.skip("CASCADE", "CONSTRAINTS", "RESTRICT", "PURGE")
            part.finish("DROP TABLE")
            if table and (table.is_temporary or not words & _TEMPORARY):
                _drop_table(dump, table, cursor)
    elif kind in ("DATABASE", "SCHEMA", "USER"):
        for part in cursor.parts():
            for table in _tables_in(dump, part.name(), kind):
                _drop_table(dump, table, cursor)
    elif kind in ("INDEX", "TRIGGER", "RULE"):
        cursor.take_clause("CONCURRENTLY, CONCURRENTLY IF EXISTS")
        for name in {each.qualified_name()[-1].text.lower() for each in cursor.parts()}:
            for table in dump.tables:
                table.keys = [x for x in table.keys if kind != "INDEX" or x.name != name]
                table.triggers.pop(name, None)
    elif kind in ("TYPE", "DOMAIN", "EXTENSION", "SEQUENCE") and cursor.has("CASCADE"):
        names = {each.qualified_name()[-1].text.lower() for each in cursor.parts()}
        if any(x.type.words in names for table in dump.tables for x in table.columns):
            cursor.refuse(f"DROP {kind} ... CASCADE removes columns, and is not run")


def _tables_in(dump: Dump, name: Token, kind: str) -> list[DumpedTable]:
    if dump.engine == "mysql" or kind == "DATABASE":
        is_named = kind != "USER"
        return [x for x in dump.tables if is_named and x.name.database.lower() == name.text.lower()]
    if kind == "USER" and dump.engine != "oracle":  # Only Oracle's users are schemas.
        return []
    place = TableName(dump.session.database, (dump.session.schema_named(name),), "", "")
    return [each for each in dump.tables if each.name[:2] == place[:2]]


def _drop_table(dump: Dump, table: DumpedTable, cursor: Cursor) -> None:
    for each in list(table.family()):
        if dump.tables.exactly(each.name) is not each:
            continue
        check_may_lose_rows(dump, each, cursor, cascades=dump.engine == "sqlite")
        dump.tables.remove(each.name)
        for parent in each.parents:
            parent.children.remove(each)
