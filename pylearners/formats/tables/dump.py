"""Tables from an SQL dump. Its CREATE TABLE and INSERT statements are read, and nothing is run."""

from __future__ import annotations

import logging
from typing import Any

import sqlglot
from sqlglot import exp

from ...core.errors import InputError
from ...tables.schema import Link, Table, kind_of


def _names(expressions: Any) -> tuple[str, ...]:
    return tuple((each.find(exp.Identifier) or each).name for each in expressions)


def _link(columns: tuple[str, ...], reference: Any, path: str) -> Link:
    if not (parent := reference and reference.find(exp.Table)):
        raise InputError(f"{path}: the foreign key on {', '.join(columns)} names no table")
    return Link(columns, parent.name, _names(reference.this.expressions))


def _add_constraints(table: Table, statement: Any, path: str) -> None:
    for key in statement.find_all(exp.PrimaryKey):
        table.key = _names(key.expressions)
    for foreign in statement.find_all(exp.ForeignKey):
        table.links.append(_link(_names(foreign.expressions), foreign.args.get("reference"), path))
    for column in statement.find_all(exp.ColumnDef):
        if column.find(exp.PrimaryKeyColumnConstraint):
            table.key = (column.name,)
        if reference := column.find(exp.Reference):
            table.links.append(_link((column.name,), reference, path))


def _cell(value: Any) -> str:
    match value:
        case exp.Null():
            return ""
        case exp.Boolean():
            return str(value.this).lower()
        case exp.Neg():
            return "-" + _cell(value.this)
    return str((value.find(exp.Literal) or value).name)


def read_dump(text: str, path: str) -> list[tuple[Table, list[list[str]]]]:
    logging.getLogger("sqlglot").setLevel(logging.ERROR)  # it warns of LOCK TABLES and the like
    dialect = "mysql" if "`" in text else "postgres"
    if "FROM stdin;" in text:
        raise InputError(f"{path} holds COPY statements; make the dump with pg_dump --inserts")
    try:
        statements = sqlglot.parse(text, read=dialect)
    except sqlglot.errors.SqlglotError as error:
        raise InputError(f"{path} cannot be read as SQL: {str(error).splitlines()[0]}") from None
    tables: dict[str, tuple[Table, list[list[str]]]] = {}
    for statement in statements:
        target = statement.find(exp.Table) if statement else None
        if isinstance(statement, exp.Create) and target and statement.kind == "TABLE":
            columns = list(statement.find_all(exp.ColumnDef, bfs=False))
            kinds = {
                c.name: kind_of(c.kind.sql(dialect) if c.kind else "") or "text" for c in columns
            }
            tables[target.name] = (Table(target.name, kinds), [])
        if not statement or not target or target.name not in tables:
            continue
        table, rows = tables[target.name]
        if isinstance(statement, exp.Create | exp.Alter):
            _add_constraints(table, statement, path)
        elif isinstance(statement, exp.Insert):
            if not isinstance(statement.expression, exp.Values):
                raise InputError(f"{path}: an INSERT into {table.name} has no VALUES to read")
            order = _names(statement.this.expressions) or tuple(table.kinds)
            for row in statement.expression.expressions:
                if len(row.expressions) != len(order):
                    raise InputError(f"{path}: a row for {table.name} has not {len(order)} values")
                given = dict(zip(order, map(_cell, row.expressions), strict=True))
                rows.append([given.get(column, "") for column in table.kinds])
    if not tables:
        raise InputError(f"{path} has no CREATE TABLE statement")
    for table, _ in tables.values():
        table.links = [
            link._replace(parent_columns=link.parent_columns or tables[link.parent][0].key)
            for link in table.links
            if link.parent in tables
        ]
    return list(tables.values())
