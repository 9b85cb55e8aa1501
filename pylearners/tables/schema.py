"""Tables, keys and links, as a database declares them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ..core.errors import InputError, did_you_mean, listed, warn
from .connection import Database
from .dialects import PARTS, Field, Kind

# The key that a table from a file gets, for when it has none of its own.
ROW = "#row"

_KINDS: tuple[tuple[str, Kind | None], ...] = (
    (r".*\]|(STRUCT|MAP|UNION|ARRAY|JSON|.*BLOB|BYTEA|.*BINARY|BIT|GEOMETRY|INTERVAL).*", None),
    (r"BOOL.*|TINYINT\(1\).*", "flag"),
    (r"U?(TINY|SMALL|MEDIUM|BIG|HUGE)?(INT|SERIAL).*|YEAR.*", "integer"),
    (r"(REAL|FLOAT|DOUBLE|DEC|NUMERIC|NUMBER).*", "real"),
    (r"(DATETIME|TIMESTAMP).*", "timestamp"),
    (r"DATE.*", "date"),
    (r".*", "text"),
)


class Link(NamedTuple):
    """A foreign key: `columns` of a table hold `parent_columns` of `parent`."""

    columns: tuple[str, ...]
    parent: str
    parent_columns: tuple[str, ...]


@dataclass
class Table:
    name: str
    kinds: dict[str, Kind]
    key: tuple[str, ...] = ()
    links: list[Link] = field(default_factory=list)

    def field(self, column: str) -> Field:
        return Field(column, self.kinds[column])

    def column_named(self, name: str) -> str:
        """A column by its name, in any case, or by its number from 1."""
        columns = [column for column in self.kinds if column != ROW]
        if name not in columns and name.isdecimal() and 1 <= int(name) <= len(columns):
            return columns[int(name) - 1]
        return named(name, columns, f"{self.name} has no column")


Schema = dict[str, Table]


def named(name: str, known: Iterable[str], complaint: str) -> str:
    names = list(known)
    matches = [each for each in names if each == name] or [
        each for each in names if each.casefold() == name.strip().casefold()
    ]
    if len(matches) != 1:
        hint = did_you_mean(name, names) or f"; there are {listed(names, 12)}"
        raise InputError(f"{complaint} {name}{hint}")
    return matches[0]


def split_name(schema: Schema, name: str) -> tuple[Table, str]:
    """The table that TABLE.COLUMN names, and the column part. One table needs no name."""
    for table in sorted(schema.values(), key=lambda each: -len(each.name)):
        if name.casefold().startswith(table.name.casefold() + ".") and name not in table.kinds:
            return table, name[len(table.name) + 1 :]
    having = [table for table in schema.values() if name in table.kinds]
    if len(schema) == 1 or len(having) == 1:
        return (having or list(schema.values()))[0], name
    if "." in name:
        named(name.partition(".")[0], schema, "there is no table")
    raise InputError(f"{name} must be TABLE.COLUMN, with one of the tables {listed(schema, 12)}")


def find_column(schema: Schema, name: str) -> tuple[Table, str]:
    table, column = split_name(schema, name)
    return table, table.column_named(column)


def kind_of(type_name: str) -> Kind | None:
    """None for a type that rules cannot use."""
    return next(
        kind for pattern, kind in _KINDS if re.fullmatch(pattern, type_name.upper(), re.DOTALL)
    )


def _table(name: str, types: Iterable[tuple[str, str]]) -> Table:
    return Table(name, {column: kind for column, type_ in types if (kind := kind_of(type_))})


def read_schema(database: Database) -> Schema:
    with database.reporting_errors():
        schema = _duckdb_schema(database) if database.engine is None else _reflected(database)
    if not schema:
        raise InputError(f"{database.name} has no tables that this account can read")
    for table in schema.values():
        if not set(table.key) <= set(table.kinds):
            table.key = ()
        table.links = [
            link
            for link in table.links
            if link.parent in schema
            and set(link.columns) <= set(table.kinds)
            and len(link.parent_columns) == len(link.columns)
            and set(link.parent_columns) <= set(schema[link.parent].kinds)
        ]
        if database.dialect.name == "sqlite":
            _check_stored_types(database, table)
    return dict(sorted(schema.items()))


def _duckdb_schema(database: Database) -> Schema:
    here = "database_name = current_database() AND schema_name = current_schema()"
    types: dict[str, list[tuple[str, str]]] = {}
    for table, column, type_ in database.rows(
        f"SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE {here} "
        "AND NOT internal ORDER BY table_name, column_index"
    ):
        types.setdefault(table, []).append((column, type_))
    schema = {name: _table(name, columns) for name, columns in types.items()}
    for table, kind, columns, parent, parent_columns in database.rows(
        "SELECT table_name, constraint_type, constraint_column_names, referenced_table, "
        f"referenced_column_names FROM duckdb_constraints() WHERE {here}"
    ):
        if kind == "PRIMARY KEY":
            schema[table].key = tuple(columns)
        elif kind == "FOREIGN KEY":
            schema[table].links.append(Link(tuple(columns), parent, tuple(parent_columns)))
    return schema


def _reflected(database: Database) -> Schema:
    from sqlalchemy import exc, inspect

    schema = {}
    with warnings.catch_warnings(), database.engine.connect() as connection:
        warnings.simplefilter("ignore", exc.SAWarning)  # about types that it does not know
        inspector = inspect(connection)
        for name in (*inspector.get_table_names(), *inspector.get_view_names()):
            try:
                database.rows(f"SELECT * FROM {database.dialect.quoted(name)} WHERE 1 = 0")
            except InputError:
                continue  # not granted to this account
            types = []
            for column in inspector.get_columns(name):
                try:
                    types.append((column["name"], column["type"].compile(connection.dialect)))
                except exc.CompileError:
                    types.append((column["name"], ""))
            schema[name] = table = _table(name, types)
            table.key = tuple(inspector.get_pk_constraint(name)["constrained_columns"])
            table.links = [
                Link(
                    tuple(each["constrained_columns"]),
                    each["referred_table"],
                    tuple(each["referred_columns"]),
                )
                for each in inspector.get_foreign_keys(name)
                if not each["referred_schema"]
            ]
    spelled = {name.casefold(): name for name in schema}  # SQLite keeps a reference as it was typed
    for table in schema.values():
        table.links = [
            link._replace(
                parent=link.parent
                if link.parent in schema
                else spelled.get(link.parent.casefold(), "")
            )
            for link in table.links
        ]
    return schema


def _check_stored_types(database: Database, table: Table) -> None:
    """SQLite stores any value in any column, so go by what is there."""
    quoted = database.dialect.quoted
    for column, kind in table.kinds.items():
        name = quoted(column)
        stored: dict[str, int] = dict(
            database.rows(
                f"SELECT typeof({name}), MIN(date({name}) IS NOT NULL) FROM {quoted(table.name)} "
                f"WHERE {name} IS NOT NULL GROUP BY 1"
            )
            if kind != "text"
            else []
        )
        if "text" in stored:
            table.kinds[column] = kind if kind in PARTS and stored == {"text": 1} else "text"
            if table.kinds[column] != kind:
                warn(f"{table.name}.{column} holds text, so it is read as categories")
        elif "real" in stored or (kind in PARTS and stored):
            table.kinds[column] = "real"
