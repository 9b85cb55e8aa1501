"""Run queries on a connection. A query can be cancelled, and no message holds a password."""

from __future__ import annotations

import csv
import os
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar
from urllib.parse import quote

from ..core.clock import Clock, StoppedError
from ..core.errors import InputError
from .dialects import Dialect
from .reading import Reading

Row = tuple[Any, ...]
R = TypeVar("R")

_BATCH = 5000
_USUAL_LINE_BYTES = 2_000_000  # DuckDB refuses a longer line of CSV unless it is told to expect it.
_EXACT_IN_ARRAYS = {"TINYINT", "SMALLINT", "INTEGER", "BIGINT", "DOUBLE", "VARCHAR"}


class QueryError(InputError):
    def __init__(self, message: str, cause: str = "") -> None:
        super().__init__(message)
        self.cause = cause


class Database:
    """A `Database` runs queries on one connection, which it opens by calling `connect`.

    On MySQL it calls `connect` again to cancel a query.
    """

    def __init__(
        self, name: str, dialect: Dialect, connect: Callable[[], Any], secret: str = ""
    ) -> None:
        self.name = name
        self.dialect = dialect
        self.connection, self._connect = connect(), connect
        self.queries = 0
        self.from_files = False
        self.reading: Reading | None = None  # This is set for files whose cells are text.
        self.zoned: set[tuple[str, str]] = set()  # These columns of files have times with zones.
        # This gives the reason for each table or link that is not read.
        self.left_out: dict[str, str] = {}
        self.clock: Clock | None = None  # This clock stops work that is given none of its own.
        self._secret = secret
        self._lock = threading.RLock()
        weakref.finalize(self, _close, self.connection)

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        try:
            yield
        except (InputError, StoppedError):
            raise
        except Exception as error:
            if type(error).__module__ == "builtins":
                raise
            cause = one_line(error, self._secret)
            raise QueryError(f"{self.name} could not answer a query: {cause}", cause) from None

    def failure_of(self, query: str) -> str:
        """Return why the engine refuses a query, or "" if it does not."""
        try:
            self.rows(query)
        except QueryError as error:
            return f"it cannot be read: {error.cause}"
        return ""

    def rows(self, query: str, clock: Clock | None = None) -> list[Row]:
        """Return all rows of a query. If the clock runs out, cancel it and raise StoppedError."""
        with self._lock, self.reporting_errors():
            self.queries += 1
            return self._in_time(partial(self._fetch, query), clock)

    def columns(self, query: str, clock: Clock | None = None) -> Sequence[Any]:
        """Return a query's result column by column, each as a sequence or a masked array.

        The columns' names must differ. A result with no rows may have no columns.
        """
        with self._lock, self.reporting_errors():
            self.queries += 1
            return self._in_time(partial(self._fetch_columns, query), clock)

    def _fetch_columns(self, query: str) -> Sequence[Any]:
        cursor = self._cursor()
        cursor.execute(query)
        if self.dialect.name == "duckdb" and all(
            str(column[1]) in _EXACT_IN_ARRAYS for column in cursor.description
        ):
            return list(cursor.fetchnumpy().values())
        return list(zip(*self._decoded(cursor.fetchall()), strict=True))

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
        return self.connection if self.dialect.name == "duckdb" else self.connection.cursor()

    def _fetch(self, query: str) -> list[Row]:
        cursor = self._cursor()
        cursor.execute(query)
        return self._decoded(cursor.fetchall())

    def _decoded(self, rows: list[Row]) -> list[Row]:
        if self.dialect.name != "mysql":
            return list(rows)
        return [tuple(x.decode() if type(x) is bytes else x for x in row) for row in rows]

    def stream(self, query: str) -> Iterator[Row]:
        """Yield the rows of a query, holding one batch in memory at a time."""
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
        """Load rows into a temporary DuckDB table with the text columns c0, c1 and so on."""
        with tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, "rows.csv")
            with open(path, "w", encoding="utf-8", errors="replace", newline="") as file:
                # Python 3.10 cannot write NUL unless there is an escape. No text has this one.
                writer = csv.writer(
                    file, quoting=csv.QUOTE_ALL, lineterminator="\n", escapechar="\udfff"
                )
                longest = max(map(writer.writerow, self._on_time(rows)), default=0)
            columns = ", ".join(f"c{place}: 'VARCHAR'" for place in range(width))
            self.rows(
                f"CREATE OR REPLACE TEMP TABLE {name} AS FROM "
                f"read_csv({self.dialect.constant(path)}, "
                f"columns = {{{columns}}}, header = false, auto_detect = false, delim = ',', "
                "quote = '\"', escape = '\"', new_line = '\\n', "
                f"max_line_size = {max(_USUAL_LINE_BYTES, 4 * longest + 1)})"
            )

    def _cancel(self) -> None:
        with suppress(Exception):  # The query may just have ended.
            if self.dialect.name == "mysql":
                with self._connect() as other:
                    other.cursor().execute(f"KILL QUERY {self.connection.thread_id()}")
            elif self.dialect.name == "postgresql":
                self.connection.cancel()
            else:
                self.connection.interrupt()


def _close(connection: Any) -> None:
    with suppress(Exception):
        connection.close()


def one_line(error: BaseException, secret: str) -> str:
    is_numbered = len(error.args) == 2 and isinstance(error.args[0], int)
    line = str(error.args[1] if is_numbered else error).strip().split("\n")[0]
    for spelling in (secret, quote(secret, safe="")) if secret else ():
        line = line.replace(spelling, "***")
    return line
