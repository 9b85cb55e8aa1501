"""Follow a script. Each statement is applied, is known to leave rows alone, or is refused."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from itertools import pairwise

from ....core.clock import Clock
from ....core.errors import InputError, warn
from . import harmless
from .altering import alter
from .creating import create, drop
from .cursor import Cursor, Place
from .database import Dump
from .deleting import delete, truncate
from .inserting import copy, insert, update_last_number
from .session import Session
from .statements import Splitter, Statement, kind_of_object
from .text import engine_of, is_cut_short, is_from_a_tool
from .values import sequence_named, value_of

_READS_A_FILE = ("\\i", "\\ir", "\\include", "\\copy", "\\.", "source", ".read", ".import")
_TRANSACTION_WORDS = "TRANSACTION TRAN WORK DEFERRED IMMEDIATE EXCLUSIVE ISOLATION READ".split()


def read_dump(texts: Mapping[str, str], clock: Clock | None = None) -> Dump:
    """Read some files as one dump, starting with those that create tables."""
    paths = sorted(texts, key=lambda path: not re.search(r"(?im)^\s*CREATE\s+TABLE", texts[path]))
    dump = Dump(engine_of("\n".join(texts[path][:100_000] for path in paths)))
    for path in paths:
        text = texts[path]
        dump.session = Session(dump.engine, is_from_a_tool=is_from_a_tool(text))
        if dump.session.is_from_a_tool and "SQL_MODE=" not in text[:5000]:
            # With --compact, mysqldump does not say that a serial number of 0 is meant as it is.
            dump.session.assign("sql_mode", "no_auto_value_on_zero", Place(path, 1))
        script = _Script(dump)
        for statement in Splitter(text, path, lambda: dump.session.syntax):
            if clock:
                clock.check()
            script.follow(statement)
            if dump.session.changes_encoding and not text.isascii():
                statement.place.refuse("the encoding changes here")
        if dump.engine == "standard" and re.search(r"'[^'\n]*\\[^'\n]*'", text):
            warn(f"{path}: a backslash is read as it stands, as by every engine but MySQL")
        if script.transaction:
            warn(f"{script.transaction}: this is never committed, so the file may be cut short")
        elif is_cut_short(text):
            warn(f"{path} lacks the last line of a dump, so it may be cut short")
    if not dump.tables:
        raise InputError(f"{', '.join(paths)} has no CREATE TABLE statement")
    return dump


class _Script:
    """A `_Script` follows the statements of one file."""

    def __init__(self, dump: Dump) -> None:
        self.dump = dump
        self.transaction: Place | None = None
        self._exit: Place | None = None
        # In SQL Server, the next statement may depend on an IF, and so may each open block.
        self._condition: Place | None = None
        self._blocks: list[Place | None] = []

    def follow(self, statement: Statement) -> None:
        dump = self.dump
        cursor = Cursor(statement.tokens, statement.place, dump.session.syntax)
        if self._exit:
            cursor.refuse(f"the client stops before this, at line {self._exit.line}")
        dump.condition = self._condition or next(filter(None, self._blocks[::-1]), None)
        self._condition, verb = None, cursor.word()
        if cursor.peek().kind == "client":
            self._follow_client(cursor)
        elif verb in ("INSERT", "REPLACE"):
            insert(dump, cursor, statement.repeats)
        elif verb == "UPDATE" and cursor.peek(1).text == "sqlite_sequence":
            update_last_number(dump, cursor)
        elif cursor.take("DELETE"):
            delete(dump, cursor)
        elif cursor.take("TRUNCATE"):
            truncate(dump, cursor)
        elif cursor.take("COPY"):
            copy(dump, cursor, statement.data)
        elif not self._follow_other(cursor):
            _check_nothing_is_swallowed(cursor)

    def _follow_other(self, cursor: Cursor) -> bool:
        """Follow a statement that adds no rows, and return whether it may hold other statements."""
        dump, verb = self.dump, cursor.word()
        if cursor.take_clause(harmless.STATEMENTS):
            return False
        cursor.next()
        if verb == "CREATE":
            return create(dump, cursor)
        if verb in ("ALTER", "DROP"):
            (alter if verb == "ALTER" else drop)(dump, cursor)
            return (
                dump.engine == "sqlserver" and kind_of_object(cursor.tokens)[0] in harmless.ROUTINES
            )
        if verb in ("SET", "PRAGMA"):
            self._check_code(cursor, in_strings=False)
            dump.session.follow_set(cursor)
        elif verb == "RESET":
            name = cursor.name().text.lower()
            for each in list(dump.session.variables) if name == "all" else [name]:
                dump.session.assign(each, "", cursor.place)
        elif verb == "USE":
            self._use(cursor.name().text)
        elif verb in ("SELECT", "DO", "WITH", "DECLARE"):
            self._check_code(cursor, in_strings=verb in ("DO", "DECLARE"))
            self._follow_calls(cursor)
        elif not (self._follow_control(verb, cursor) or self._is_harmless_call(verb, cursor)):
            cursor.refuse(f"{verb or cursor.tokens[0].text[:40]} may change data, and is not run")
        return False

    def _use(self, database: str) -> None:
        self.dump.session.database = database if self.dump.engine == "mysql" else database.lower()

    def _follow_control(self, verb: str, cursor: Cursor) -> bool:
        """Follow a statement that starts or ends a transaction, a block or a condition."""
        if verb in ("BEGIN", "START") and cursor.word() in _TRANSACTION_WORDS:
            self.transaction = cursor.place
        elif self.dump.engine == "sqlserver" and verb == "BEGIN":
            self._blocks.append(cursor.place if cursor.take("CATCH") else self.dump.condition)
        elif self.dump.engine == "sqlserver" and verb == "END":
            del self._blocks[-1:]
        elif verb == "BEGIN" and not cursor:
            self.transaction = cursor.place
        elif verb in ("COMMIT", "END"):
            self.transaction = None
        elif verb in ("BEGIN", "IF", "ELSE"):
            self._check_code(cursor, in_strings=verb == "BEGIN")
            self._condition = cursor.place if verb != "BEGIN" else None
        else:
            return False
        return True

    def _is_harmless_call(self, verb: str, cursor: Cursor) -> bool:
        if self.dump.engine == "mysql":  # Percona's mysqldump prepares a SET for RocksDB.
            is_prepared = verb in ("PREPARE", "EXECUTE", "DEALLOCATE")
            return is_prepared and self.dump.session.is_from_a_tool
        if verb not in ("EXEC", "EXECUTE") or cursor.word() in ("(", "@"):
            return False
        return cursor.qualified_name()[-1].text.lower().startswith(harmless.PROCEDURES)

    def _check_code(self, cursor: Cursor, *, in_strings: bool) -> None:
        """Refuse code that is not run, if it could change a table."""
        tokens = [x for x in cursor.tokens[1:] if in_strings or x.kind != "string"]
        code = re.sub(r"INTO @", "", " ".join(harmless.words_in(tokens)))
        has_an_effect = self.dump.tables or re.search(r"CREATE (?:\w+ )?TABLE|INTO", code)
        if has_an_effect and harmless.may_change_rows(code.split(), self.dump.changing_routines):
            cursor.refuse(f"this {cursor.tokens[0].text.upper()} may change data, and is not run")

    def _follow_calls(self, cursor: Cursor) -> None:
        """Apply the calls in a query that move a sequence or change a setting."""
        is_plain = not cursor.has("FROM", "WHERE", "CASE")
        while cursor:
            name = cursor.next().text.lower()
            if name not in ("setval", "nextval", "set_config") or cursor.word() != "(":
                continue
            if not (parts := cursor.parts()):
                continue
            if name == "set_config":
                setting, value, *_ = [*map(value_of, parts), ""]
                self.dump.session.assign(str(setting).lower(), str(value), cursor.place)
            elif sequence := self.dump.sequences.find(self.dump.name_of(sequence_named(parts[0]))):
                number, is_used, *_ = [*map(value_of, parts[1:]), True, True]
                if name == "nextval" and is_plain:
                    sequence.take()
                elif is_plain and isinstance(number, Decimal) and number.adjusted() < 20:
                    sequence.upcoming = int(number) + (sequence.step if is_used else 0)
                else:
                    sequence.upcoming = None

    def _follow_client(self, cursor: Cursor) -> None:
        command, argument = cursor.next().text, cursor.peek().text if cursor else ""
        if command in _READS_A_FILE or command[0] == "@":
            cursor.fail(
                f"{command} reads another file, which a dump may not; put the SQL files in one "
                "folder and name that"
            )
        if command == "go" and re.match(r"[2-9]|1\d", argument):
            cursor.refuse(f"{command.upper()} runs a statement again, which is not followed")
        if command in ("\\c", "\\connect"):
            self._connect(argument)
        elif command in ("\\q", "\\quit", "exit", "quit", ".exit", ".quit"):
            self._exit = cursor.place
        elif command != "/" and not harmless.CLIENT_COMMANDS.fullmatch(command):
            cursor.refuse(f"the client's command {command[:40]} is not run")

    def _connect(self, argument: str) -> None:
        """Start the session that psql opens for another database."""
        old = self.dump.session
        self.dump.session = Session(old.engine, is_from_a_tool=old.is_from_a_tool)
        name = re.search(r"dbname='(.*)'", argument) or re.match(r'"?([^"; ]*)', argument)
        self._use(name[1] if name and name[1] not in ("", "-") else old.database)


def _check_nothing_is_swallowed(cursor: Cursor) -> None:
    """Refuse a statement that runs on into one that adds rows, as when a semicolon is missing."""
    cursor.at = 0
    starts = {("INSERT", "INTO"), ("REPLACE", "INTO"), ("FROM", "STDIN"), ("CREATE", "TABLE")}
    words = list(cursor.words())
    if words[:1] in (["GRANT"], ["REVOKE"], ["DENY"]):
        starts.remove(("CREATE", "TABLE"))
    for pair in pairwise(words[1:]):
        if pair in starts:
            cursor.refuse(f"a semicolon seems to be missing between this and {' '.join(pair)}")
