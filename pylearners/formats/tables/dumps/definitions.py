"""Parse the columns, constraints and options in CREATE TABLE and ALTER TABLE."""

from __future__ import annotations

from dataclasses import replace

from ....database.types import SqlType, is_known, sqlite_type, type_named
from . import harmless
from .conversion import text_of
from .cursor import Cursor
from .database import Dump
from .numbering import follow_rows, new_sequence, read_sequence_options
from .tables import (
    GENERATED,
    Column,
    DeclaredType,
    DumpedTable,
    Reference,
    Row,
    Sequence,
    UniqueKey,
)
from .tokens import Token, Value
from .values import Unknown, value_of

# A type or a default ends before any of these.
_AFTER_A_TYPE = f"""{harmless.COLUMN_CLAUSES}, NOT, DEFAULT, PRIMARY, KEY, UNIQUE, REFERENCES,
    FOREIGN, CHECK, CONSTRAINT, COLLATE, CHARACTER SET, CHARSET, GENERATED, AS, IDENTITY,
    AUTO_INCREMENT, AUTOINCREMENT, INVISIBLE, HIDDEN, ON, FIRST, AFTER, ENABLE, FOR, WITH VALUES"""
_TYPE_WORDS = frozenset(
    """varying precision with without local time zone national binary byte char character year month
    day hour minute second to""".split()
)
_TABLE_CONSTRAINTS = """CONSTRAINT, PRIMARY KEY, FOREIGN KEY, UNIQUE, CHECK (), CHECK NOT, NOT NULL,
    DEFAULT, EXCLUDE USING, EXCLUDE (), PERIOD FOR"""
_INDEXES = ("KEY", "INDEX", "FULLTEXT", "SPATIAL")
_MOST_DIGITS = 38


def read_type(dump: Dump, cursor: Cursor) -> Column:
    """Consume a type, and return a nameless column with all that the type implies."""
    words, sizes, labels, is_array = list[str](), list[int](), list[str](), False
    own = None
    if cursor and not cursor.sees_clause(_AFTER_A_TYPE):
        name = cursor.qualified_name()
        own, words = dump.domains.find(dump.name_of(name)), [name[-1].text.lower()]
    while cursor and not cursor.sees_clause(_AFTER_A_TYPE):
        if cursor.word() == "(":
            for part in cursor.parts():
                if part.peek().kind in ("string", "quoted"):
                    labels.append(part.next().text)
                elif part.peek().text.isdecimal() or part.word() == "-":
                    sizes.append(part.whole_number())
                elif part.word() == "*":
                    sizes.append(_MOST_DIGITS)
        elif cursor.take_clause("[ ], [ ? ], ARRAY"):
            is_array = True
        else:
            words.append(cursor.next().text.lower())
    if own and not is_array:
        return replace(own)
    read_as = _read_as(words, sizes, dump, cursor) if not is_array else SqlType(None, name="array")
    type_ = DeclaredType(read_as, " ".join(words), tuple(sizes), tuple(labels))
    return Column("", "", type_, collation="binary" if "binary" in words[1:] else "")


def _read_as(words: list[str], sizes: list[int], dump: Dump, cursor: Cursor) -> SqlType:
    if dump.engine == "sqlite" or not words:
        return sqlite_type(" ".join(words) + (f"({','.join(map(str, sizes))})" if sizes else ""))
    words = words[1:] if words[0] == "national" and words[1:] else words
    starts = [" ".join(words[:count]) for count in range(len(words), 0, -1)]
    name = next(filter(is_known, starts), words[0])
    if is_known(name) and (odd := [each for each in words[1:] if each not in _TYPE_WORDS]):
        cursor.refuse(f"{odd[0].upper()[:40]} is not read in the definition of a column")
    if name == "timestamp" and dump.engine == "sqlserver":
        return SqlType(None, name="rowversion")
    return type_named(name, sizes, dump.engine)


def read_default(cursor: Cursor) -> Value:
    """Consume a default's expression, which runs up to the next clause, and return its value."""
    start, cases = cursor.at, 0
    while cursor and (cursor.at == start or cases or not cursor.sees_clause(_AFTER_A_TYPE)):
        cases += (cursor.word() == "CASE") - (cursor.word() == "END")
        if not cursor.take("NEXT", "VALUE", "FOR"):
            cursor.step()
    expression = cursor.since(start)
    value = value_of(expression)
    is_one_name = len(expression.tokens) == 1 and expression.tokens[0].kind in ("word", "name")
    if cursor.syntax.engine == "sqlite" and is_one_name and isinstance(value, Unknown):
        return value if value.upper().startswith("CURRENT_") else expression.tokens[0].text
    return value


def default_for(column: Column, value: Value, dump: Dump, cursor: Cursor) -> Value:
    """Return a default as the engine keeps it. A time is in the zone that holds when it is set."""
    if type(value) is not str or column.type.read_as.form != "zoned" or not value[:1].isdecimal():
        return value
    moment = text_of(value, column, Row([], cursor.place, dump.session.locale), dump.engine)
    return moment and f"{moment}Z"


class Definitions:
    """`Definitions` adds to a table what one statement defines."""

    def __init__(self, dump: Dump, table: DumpedTable) -> None:
        self.dump, self.table = dump, table

    def is_constraint(self, cursor: Cursor) -> bool:
        """Return whether an item is no column. Only MySQL reserves KEY, INDEX and FULLTEXT."""
        if cursor.sees_clause(_TABLE_CONSTRAINTS) or cursor.sees_clause("VECTOR KEY, VECTOR INDEX"):
            return True
        if cursor.word() not in _INDEXES or self.dump.engine in ("postgresql", "sqlite"):
            return False
        first = next((n for n in range(1, 5) if cursor.word(n) == "("), 0)
        inside = cursor.peek(first + 1)
        names_a_column = first and self.table.find(inside, self.dump.session.folded(inside))
        return self.dump.engine in ("mysql", "sqlserver") or bool(names_a_column)

    def read_column(self, cursor: Cursor) -> Column:
        """Consume a column's name and type. Its clauses are read once it has a place."""
        name = cursor.name()
        column = read_type(self.dump, cursor)
        column.name, column.folded = name.text, self.dump.session.folded(name)
        if "serial" in column.type.read_as.name and self.dump.engine != "sqlite":
            self.number(column, Sequence(), "auto_increment" if self._is("mysql") else "default")
        return column

    def _is(self, *engines: str) -> bool:
        return self.dump.engine in engines

    def number(self, column: Column, sequence: Sequence, numbering: str) -> None:
        column.sequence, column.numbering = sequence, numbering
        name = f"{self.table.name.folded}_{column.folded}_seq"
        self.dump.sequences.add(self.table.name._replace(folded=name, shown=name), sequence)

    def read_clauses(self, cursor: Cursor, column: Column | None) -> None:
        """Consume the clauses of a column, or a table's constraint, up to any that is unknown."""
        name = ""
        while cursor:
            if cursor.take("CONSTRAINT"):
                is_named = not cursor.sees_clause(_TABLE_CONSTRAINTS)
                name = cursor.name().text.lower() if is_named else ""
            elif not (
                self._constraint(cursor, column, name)
                or (column and self._attribute(cursor, column))
                or cursor.take_clause(harmless.CONSTRAINT_CLAUSES)
                or (self._is("sqlserver") and cursor.take_clause("ON ?, ON ? ()"))
            ):
                return

    def _attribute(self, cursor: Cursor, column: Column) -> bool:
        if cursor.take("NOT", "NULL"):
            column.is_required = True
        elif cursor.take("COLLATE"):
            column.collation = cursor.qualified_name()[-1].text.lower()
        elif cursor.take_clause("CHARACTER SET, CHARSET"):
            column.collation = column.collation or cursor.peek().text.lower()
            cursor.name()
        elif cursor.take_clause("INVISIBLE, HIDDEN"):
            column.is_invisible = True
        elif cursor.take_clause("AUTO_INCREMENT, AUTOINCREMENT, SERIAL DEFAULT VALUE"):
            self.number(column, column.sequence or Sequence(), "auto_increment")
        elif cursor.take("IDENTITY"):
            given = [x.whole_number() for x in cursor.parts()] if cursor.word() == "(" else []
            self.number(column, Sequence(*given[:2]), "identity")
        elif cursor.take_clause("GENERATED ALWAYS AS IDENTITY, GENERATED BY DEFAULT AS IDENTITY"):
            if cursor.word() == "(":
                sequence = new_sequence(next(iter(cursor.parts()), cursor.since(cursor.at)))
            else:
                read_sequence_options(sequence := Sequence(), cursor)
                sequence.upcoming = sequence.start
            self.number(column, sequence, "default")
        elif cursor.take_clause("GENERATED ALWAYS AS (), AS (), GENERATED ALWAYS AS ROW ?"):
            column.default = GENERATED
        else:
            return cursor.take_clause(harmless.COLUMN_CLAUSES)
        return True

    def _constraint(self, cursor: Cursor, column: Column | None, name: str) -> bool:
        if cursor.take("PRIMARY", "KEY") or (column and cursor.take("KEY")):
            self.add_key(cursor, column, name or "primary", is_primary=True)
        elif cursor.take("UNIQUE"):
            cursor.skip("KEY", "INDEX")
            self.add_key(cursor, column, name)
        elif cursor.take("FOREIGN", "KEY") or (column and cursor.word() == "REFERENCES"):
            self._add_reference(cursor, column, name)
        elif cursor.take_clause("CHECK (), CHECK NOT FOR REPLICATION ()"):
            self.table.has_checks = True
        elif cursor.take_clause("ON CONFLICT REPLACE, ON CONFLICT IGNORE, DISABLE"):
            self.table.has_checks = True  # A row that these would affect is refused in the end.
        elif cursor.take("DEFAULT"):
            if cursor.take("ON", "NULL"):
                cursor.refuse("DEFAULT ON NULL is not read")
            value = read_default(cursor)
            if cursor.take("FOR"):
                column = self.dump.column(self.table, cursor.name(), cursor)
            if column:
                column.default = default_for(column, value, self.dump, cursor)
        elif column:
            return False
        elif cursor.take("NOT", "NULL"):
            self.dump.column(self.table, cursor.name(), cursor).is_required = True
        elif cursor.word() in (*_INDEXES, "VECTOR", "PERIOD", "EXCLUDE"):
            if cursor.word() == "EXCLUDE":
                self.table.keys.append(UniqueKey(name, ()))
            cursor.at = len(cursor.tokens)
        else:
            return False
        return True

    def add_key(
        self, cursor: Cursor, column: Column | None, name: str, *, is_primary: bool = False
    ) -> None:
        """Consume the columns of a primary key or a unique index, and add it to the table."""
        is_plain, columns = True, [column] if column else []
        while cursor and not column and cursor.word() != "(":
            if cursor.take("NULLS", "NOT", "DISTINCT"):
                is_plain = False
            elif not cursor.take_clause("CLUSTERED, NONCLUSTERED, USING ?, NULLS DISTINCT"):
                name = cursor.name().text.lower()
        if column and cursor.take_clause("NULLS DISTINCT, NULLS NOT DISTINCT"):
            is_plain = False
        for part in cursor.parts() if cursor.word() == "(" else ():
            own = part.next()
            found = self.table.find(own, self.dump.session.folded(own))
            is_a_period = part.take("WITHOUT", "OVERLAPS")
            if not found and not part and not is_a_period and own.kind != "symbol":
                self.dump.column(self.table, own, cursor)
            part.skip("ASC", "DESC", "AUTOINCREMENT")
            is_plain = is_plain and bool(found) and not part and not is_a_period
            columns += [found] if found else []
        if is_primary and not is_plain:
            self.table.keys.append(UniqueKey(name, ()))
        if is_primary or is_plain:
            self.table.keys.append(UniqueKey(name, tuple(columns), is_primary))
        else:
            self.table.keys.append(UniqueKey(name, ()))

    def _add_reference(self, cursor: Cursor, column: Column | None, name: str) -> None:
        if cursor.word(1) == "(" and cursor.word() not in ("(", "REFERENCES"):
            cursor.next()  # This skips the name of the key's index.
        own = [self.dump.column(self.table, each, cursor) for each in _key_names(cursor)]
        columns = tuple(own or filter(None, [column]))
        if not cursor.take("REFERENCES"):
            cursor.fail(f"the foreign key on {', '.join(x.name for x in columns)} names no table")
        parent, others, acts = self.dump.take_name(cursor), _key_names(cursor), False
        actions = "CASCADE, SET NULL, SET NULL (), SET DEFAULT, SET DEFAULT ()"
        while cursor.take_clause("MATCH ?") or cursor.sees_clause("ON DELETE, ON UPDATE"):
            is_on_delete = cursor.take("ON", "DELETE")
            if is_on_delete or cursor.take("ON", "UPDATE"):
                is_passive = cursor.take_clause("NO ACTION, RESTRICT")
                acts |= not is_passive and cursor.take_clause(actions) and is_on_delete
        self.table.references.append(Reference(name, columns, parent, tuple(others), acts))

    def take_option(self, cursor: Cursor) -> bool:
        """Consume an option of the whole table if one comes next, and return whether one did."""
        table = self.table
        if cursor.take("AUTO_INCREMENT"):
            first = cursor.whole_number()
            for column in table.columns:
                if column.sequence:
                    column.sequence.upcoming = max(first, 1)
                    follow_rows(table, column)
        elif cursor.take_clause("ENGINE, TYPE"):
            cursor.take("=")
            table.storage_engine = cursor.name().text.lower()
        elif cursor.take_clause(
            "DEFAULT COLLATE, COLLATE, DEFAULT CHARSET, CHARSET, DEFAULT CHARACTER SET, "
            "CHARACTER SET, CONVERT TO CHARACTER SET"
        ):
            cursor.take("=")
            table.collation = cursor.name().text.lower()
        elif cursor.take("PARTITION", "BY"):
            table.is_partitioned = True
            while cursor and not cursor.sees_clause("AS, SELECT, WITH ()"):
                cursor.step()
        elif cursor.peek().kind == "name" and cursor.word(1) == "=":
            cursor.at += 3  # MariaDB quotes the options that its storage engines add.
        else:
            return cursor.take_clause(harmless.TABLE_OPTIONS)
        return True


def _key_names(cursor: Cursor) -> list[Token]:
    """Consume the columns of a foreign key. A period, which matches by overlap, is left out."""
    parts = cursor.parts() if cursor.word() == "(" else []
    return [each.name() for each in parts if not each.sees_clause("PERIOD ?")]
