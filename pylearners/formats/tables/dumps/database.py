"""Hold what a script has made so far, and find it by name."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Generic, TypeVar

from ....core.errors import did_you_mean
from .cursor import Cursor, Place
from .session import Session
from .tables import Column, DumpedTable, Reference, Sequence, TableName
from .text import Engine
from .tokens import Token

T = TypeVar("T")
NO_ROWS = "a dump has no rows of a view"


class Namespace(Generic[T]):
    """A `Namespace` has the objects of one kind, of all databases and schemas, in order."""

    def __init__(self) -> None:
        self._objects: dict[TableName, T] = {}
        self._alike: dict[str, list[TableName]] = {}

    def __iter__(self) -> Iterator[T]:
        return iter(self._objects.values())

    def __bool__(self) -> bool:
        return bool(self._objects)

    def add(self, name: TableName, made: T) -> None:
        name = name._replace(schemas=name.schemas[:1])
        if name not in self._objects:
            self._alike.setdefault(name.shown.casefold(), []).append(name)
        self._objects[name] = made

    def remove(self, name: TableName) -> None:
        del self._objects[name]
        self._alike[name.shown.casefold()].remove(name)

    def exactly(self, name: TableName) -> T | None:
        """Return what the engine would find under a name."""
        alike = self._alike.get(name.shown.casefold(), ())
        wanted = ((name.database, (schema,), name.folded) for schema in name.schemas)
        return next((self._objects[x] for own in wanted for x in alike if x[:3] == own), None)

    def find(self, name: TableName) -> T | None:
        """Return what a name refers to, even if its case differs or a schema is left unsaid.

        One file of a dump may name the database that another leaves to the command line.
        """
        if (found := self.exactly(name)) is not None:
            return found
        fitting = [
            each
            for each in self._alike.get(name.shown.casefold(), ())
            if (each.database == name.database or "" in (each.database, name.database))
            and (each.schemas[0] in ("", *name.schemas) or "" in name.schemas)
        ]
        return self._objects[fitting[0]] if len(fitting) == 1 else None


class Dump:
    """A `Dump` has the tables of a script, and whatever else decides their rows."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.session = engine, Session(engine)
        self.tables = Namespace[DumpedTable]()
        self.sequences = Namespace[Sequence]()
        self.domains = Namespace[Column]()  # A type is kept as the column that it would make.
        self.composites = Namespace[DumpedTable]()
        self.loose_collations: set[str] = set()
        self.has_extensions = False
        # These give the words of each routine's code, and the routines that may change rows.
        self.routines: dict[str, list[str]] = {}
        self.changing_routines: set[str] = set()
        self.without_rows: dict[str, str] = {}  # This says why, for views and the like.
        self.condition: Place | None = None  # This is the IF that the statement depends on.

    def name_of(self, parts: list[Token]) -> TableName:
        session, (*qualifiers, own) = self.session, parts
        database, schemas = session.database, tuple(session.search_path)
        if self.engine == "mysql":  # Its names are files, whose case counts.
            return TableName(
                qualifiers[-1].text if qualifiers else database, ("",), *[own.text] * 2
            )
        if qualifiers:
            schemas = (session.schema_named(qualifiers[-1]),)
        if len(qualifiers) > 1:
            database = qualifiers[-2].text.lower()
        return TableName(database, schemas, session.folded(own), own.text)

    def take_name(self, cursor: Cursor) -> TableName:
        return self.name_of(cursor.qualified_name())

    def table(self, name: TableName, cursor: Cursor) -> DumpedTable:
        if (found := self.tables.find(name)) is None:
            hint = did_you_mean(name.shown, [each.name.shown for each in self.tables])
            cursor.place.fail(f"no CREATE TABLE before this makes {name.shown}{hint}")
        return found

    def column(self, table: DumpedTable, name: Token, cursor: Cursor) -> Column:
        return table.column(name, self.session.folded(name), cursor)

    def parent_of(self, reference: Reference) -> tuple[DumpedTable, tuple[Column, ...]] | None:
        """Return the table and the columns that a foreign key refers to, if they exist."""
        if (parent := self.tables.find(reference.parent)) is None:
            return None
        named = [parent.find(x, self.session.folded(x)) for x in reference.parent_columns]
        columns = tuple(filter(None, named)) if named else parent.primary_key
        return (parent, columns) if len(columns) == len(reference.columns) else None

    def referring_to(self, parent: DumpedTable) -> Iterator[tuple[DumpedTable, Reference]]:
        for table in self.tables:
            for reference in table.references:
                if self.tables.find(reference.parent) is parent:
                    yield table, reference

    def check_unconditional(self, table: DumpedTable, cursor: Cursor) -> None:
        """Refuse to change a table under an IF, unless the table was made under the same one."""
        if self.condition and self.condition != table.condition:
            cursor.refuse(f"this depends on the condition at line {self.condition.line}")

    def check_no_trigger(self, table: DumpedTable, event: str, cursor: Cursor) -> None:
        """Refuse a statement that would fire a trigger or a rule that may change rows.

        A tool's dump of data has the rows as they were after all triggers, so those that another
        file defines do not count.
        """
        for name, trigger in table.triggers.items():
            is_done = self.session.is_from_a_tool and trigger.place.path != cursor.place.path
            is_off = name in table.disabled_triggers or not self.session.fires_triggers
            if event in trigger.events and not (is_done or is_off):
                cursor.refuse(
                    f"this {event} fires the trigger or rule at {trigger.place}, which is not run"
                )
