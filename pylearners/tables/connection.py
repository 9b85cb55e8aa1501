"""Read-only connections. A query can be cut short, and no message holds a password."""

from __future__ import annotations

import csv
import os
import re
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar
from urllib.parse import quote, unquote

from ..core.clock import Clock, StoppedError
from ..core.errors import InputError, require
from .dialects import Dialect

Row = tuple[Any, ...]
R = TypeVar("R")

_BATCH = 5000
_SECONDS_TO_CONNECT = 10
_DRIVERS = {"postgresql": "psycopg", "mysql": "pymysql"}
_SESSION_SETUP = {
    "sqlite": ["PRAGMA query_only = ON"],
    "postgresql": [
        "SET default_transaction_read_only = on",
        # Without room to hash a subquery, or with a poor estimate, PostgreSQL takes quadratic time.
        "SET work_mem = '256MB'",
        "SET enable_nestloop = off",
        "SET jit = off",
        "SET cursor_tuple_fraction = 1",
        "SET extra_float_digits = 3",
    ],
    "mysql": ["SET SESSION TRANSACTION READ ONLY"],
}


def is_url(source: str) -> bool:
    return bool(re.match(r"[A-Za-z][\w+]+://", source))


class Database:
    """`engine` is SQLAlchemy's, for reading the schema; DuckDB has none."""

    def __init__(
        self, name: str, dialect: Dialect, connection: Any, engine: Any = None, secret: str = ""
    ) -> None:
        self.name = name
        self.dialect = dialect
        self.connection = connection
        self.engine = engine
        self.queries = 0
        self.from_files = False
        self.clock: Clock | None = None  # stops the work that is given no clock of its own
        self._secret = secret
        self._lock = threading.RLock()
        weakref.finalize(self, _close, connection, engine)

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        try:
            yield
        except (InputError, StoppedError):
            raise
        except Exception as error:
            if type(error).__module__ == "builtins":
                raise
            raise InputError(f"{self.name}: {_one_line(error, self._secret)}") from None

    def rows(self, query: str, clock: Clock | None = None) -> list[Row]:
        """All rows of a query. If the clock runs out, it is cancelled with StoppedError."""
        with self._lock, self.reporting_errors():
            self.queries += 1
            return self._in_time(partial(self._fetch, query), clock)

    def _in_time(self, work: Callable[[], R], clock: Clock | None) -> R:
        if (clock := clock or self.clock) is None:
            return work()
        clock.check()
        with futures.ThreadPoolExecutor(1) as thread:
            running = thread.submit(work)
            try:
                while futures.wait([running], timeout=0.05).not_done:
                    clock.check()
            finally:
                while not running.done():
                    self._cancel()
                    futures.wait([running], timeout=0.2)
            return running.result()

    def row(self, query: str, clock: Clock | None = None) -> Row:
        return self.rows(query, clock)[0]

    def _cursor(self) -> Any:
        return self.connection if self.engine is None else self.connection.cursor()

    def _fetch(self, query: str) -> list[Row]:
        cursor = self._cursor()
        cursor.execute(query)
        return self._decoded(cursor.fetchall())

    def _decoded(self, rows: list[Row]) -> list[Row]:
        if self.dialect.name != "mysql":
            return list(rows)
        return [tuple(x.decode() if type(x) is bytes else x for x in row) for row in rows]

    def stream(self, query: str) -> Iterator[Row]:
        """The rows of a query, a batch in memory at a time."""
        for batch in self.batches(query):
            yield from batch

    def batches(self, query: str, clock: Clock | None = None) -> Iterator[list[Row]]:
        with self._lock, self.reporting_errors(), ExitStack() as stack:
            if self.dialect.name == "postgresql":
                stack.enter_context(self.connection.transaction())
                cursor = stack.enter_context(self.connection.cursor("rows"))
            elif self.dialect.name == "mysql":
                from pymysql.cursors import SSCursor

                cursor = stack.enter_context(self.connection.cursor(SSCursor))
            else:
                cursor = self._cursor()
            self._in_time(partial(cursor.execute, query), clock)
            while batch := self._in_time(partial(cursor.fetchmany, _BATCH), clock):
                yield self._decoded(batch)

    def _on_time(self, rows: Iterable[R]) -> Iterator[R]:
        for row in rows:
            if self.clock:
                self.clock.check()
            yield row

    def stage(self, name: str, width: int, rows: Iterable[Sequence[Any]]) -> None:
        """In a DuckDB of our own, make a temporary table of text with the columns c0, c1, ..."""
        with tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, "rows.csv")
            with open(path, "w", encoding="utf-8", errors="replace", newline="") as file:
                csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(
                    self._on_time(rows)
                )
            columns = ", ".join(f"c{place}: 'VARCHAR'" for place in range(width))
            self.rows(
                f"CREATE OR REPLACE TEMP TABLE {name} AS FROM "
                f"read_csv({self.dialect.constant(path)}, "
                f"columns = {{{columns}}}, header = false, auto_detect = false, delim = ',', "
                "quote = '\"', escape = '\"', new_line = '\\n')"
            )

    def _cancel(self) -> None:
        with suppress(Exception):  # the query may just have ended
            if self.dialect.name == "mysql":
                with self.engine.connect() as other:
                    other.exec_driver_sql(f"KILL QUERY {self.connection.thread_id()}")
            elif self.dialect.name == "postgresql":
                self.connection.cancel()
            else:
                self.connection.interrupt()


def _close(connection: Any, engine: Any) -> None:
    with suppress(Exception):
        connection.close()
        if engine is not None:
            engine.dispose()


def _one_line(error: BaseException, secret: str) -> str:
    cause = getattr(error, "orig", None) or error
    is_numbered = len(cause.args) == 2 and isinstance(cause.args[0], int)
    line = str(cause.args[1] if is_numbered else cause).strip().split("\n")[0]
    for spelling in (secret, quote(secret, safe="")) if secret else ():
        line = line.replace(spelling, "***")
    return line


def open_duckdb(path: str | None, name: str) -> Database:
    """A file, read-only; or with no path a new database in memory."""
    import duckdb

    config: dict[str, Any] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "temp_directory": os.path.join(tempfile.gettempdir(), f"pylearners-{os.getpid()}"),
    }
    try:
        connection = duckdb.connect(path or ":memory:", read_only=path is not None, config=config)
    except duckdb.Error as error:
        raise InputError(f"cannot open {name}: {_one_line(error, '')}") from None
    connection.execute("SET enable_progress_bar = false")
    return Database(name, Dialect("duckdb"), connection)


def open_file(path: str, dialect: str) -> Database:
    if not os.path.isfile(path):
        raise InputError(f"there is no database file {path}")
    if dialect == "duckdb":
        return open_duckdb(path, path)
    import sqlite3

    from sqlalchemy import NullPool, create_engine

    def connect() -> sqlite3.Connection:
        address = f"file:{quote(os.path.abspath(path))}?mode=ro"
        return sqlite3.connect(address, uri=True, check_same_thread=False, isolation_level=None)

    engine = create_engine("sqlite://", creator=connect, poolclass=NullPool)
    return _connected(path, Dialect("sqlite"), engine, connect, "")


def open_url(text: str) -> Database:
    scheme, _, rest = text.partition("://")
    dialect = Dialect.named(scheme.partition("+")[0])
    if dialect.name not in _DRIVERS:
        return open_file(unquote(rest.removeprefix("/")), dialect.name)
    require(_DRIVERS[dialect.name], dialect.name, f"a {dialect.name} database")
    from sqlalchemy import NullPool, create_engine, exc, make_url

    # An @ in a password is seldom escaped, and what follows it must not pass for the host.
    login, at, place = rest.rpartition("@")
    rest = login.replace("@", "%40") + at + place
    try:
        url = make_url(f"{dialect.name}+{_DRIVERS[dialect.name]}://{rest}")
    except (exc.ArgumentError, ValueError):
        raise InputError(
            f"the URL must look like {scheme}://user:password@host:port/name"
        ) from None
    name = f"{scheme}://{url.host or ''}{f':{url.port}' if url.port else ''}/{url.database or ''}"
    if dialect.name == "mysql" and not url.database:
        raise InputError(f"{name} names no database")
    options: dict[str, Any] = {"connect_timeout": _SECONDS_TO_CONNECT, "autocommit": True}
    options |= {"charset": "utf8mb4"} if dialect.name == "mysql" else {}
    engine = create_engine(url, poolclass=NullPool, connect_args=options)

    def connect() -> Any:
        arguments, keywords = engine.dialect.create_connect_args(url)
        return engine.dialect.connect(*arguments, **{**keywords, **options})

    return _connected(
        name, dialect, engine, connect, str(url.password or url.query.get("password", ""))
    )


def _connected(
    name: str, dialect: Dialect, engine: Any, connect: Callable[[], Any], secret: str
) -> Database:
    try:
        connection = connect()
        for statement in _SESSION_SETUP[dialect.name]:
            connection.cursor().execute(statement)
    except Exception as error:  # each driver has its own
        raise InputError(f"cannot connect to {name}: {_one_line(error, secret)}") from None
    return Database(name, dialect, connection, engine, secret)
