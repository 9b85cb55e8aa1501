"""Load files and frames into DuckDB, with a type for each column."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any

from ...core.errors import InputError
from ...database.catalogue import Catalogue
from ...database.connection import Database
from ...database.dialects import Kind
from ...database.language import Choices
from ...database.reading import DATE_ORDERS, DECIMAL_MARKS, Expected, Reading
from ...database.reflection import read_schema
from ...database.schema import ROW, Schema, spelled
from ..files import read_bytes
from .cells import FileOptions
from .columns import Columns
from .delimited import decoded, delimited_lines, header_and_rows
from .names import SPREADSHEETS


def cell_text(value: Any) -> str:
    """Return a typed value as it would stand in a clean file."""
    if value is None or type(value).__name__ in ("NAType", "NaTType") or value != value:
        return ""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if isinstance(value, datetime) and value.time() == time() and not value.tzinfo:
        return value.date().isoformat()
    return value.isoformat() if isinstance(value, date) else str(value)


def _spellings(table: str, column: str, number: int) -> set[str]:
    return {f"{start}{end}".casefold() for start in ("", f"{table}.") for end in (column, number)}


class Loader:
    def __init__(
        self,
        database: Database,
        options: FileOptions,
        choices: Choices,
        expected: Expected,
        folder: str,
    ) -> None:
        kinds, saved = expected.kinds, expected.reading or Reading()
        header = saved.header if options.header is None else options.header
        options = replace(options, missing=[*options.missing, *saved.missing], header=header)
        self.database, self.options, self.folder = database, options, folder
        self._expected, self._has_cut_off = expected, bool(choices.as_of)
        self._as_text = [name.casefold() for name in (choices.target, *choices.categories) if name]
        self._categories = [name.casefold() for name in choices.categories]
        self._may_be_number = "" if choices.positive or kinds else (choices.target or "").casefold()
        self._excluded = [name.casefold() for name in choices.exclude]
        self._spoken_of = [*self._as_text, *self._excluded, *(column for _, column in kinds)]
        self._tables: list[str] = []
        self._declared: Catalogue = {}
        self._quoted = database.dialect.quoted
        database.from_files = True
        if options.decimal not in DECIMAL_MARKS or options.date_order not in DATE_ORDERS:
            raise InputError("decimal must be . or , and date_order must be dmy, mdy or ymd")

    def finish(self) -> tuple[Database, Schema]:
        return self.database, read_schema(self.database, declared=self._declared)

    def load_files(self, paths: Sequence[str]) -> None:
        """Load each file as tables. All the SQL files are read as one dump."""
        dumps = [path for path in paths if path.lower().endswith(".sql")]
        if dumps:
            from .dumps import load_dump

            files = {path: read_bytes(path, self.folder) for path in dumps}
            self._declared = load_dump(self.database, files, self.options)
        for path in (each for each in paths if each not in dumps):
            self._load_file(path)

    def _load_file(self, path: str) -> None:
        name, suffix = os.path.splitext(os.path.basename(path))
        if suffix.lower() == ".parquet":
            source = self.database.dialect.constant(os.path.join(self.folder, path))
            self._create(
                name,
                f"SELECT *, ROW_NUMBER() OVER () AS {self._quoted(ROW)} FROM "
                f"read_parquet({source})",
            )
        elif suffix.lower() in SPREADSHEETS:
            self._load_workbook(path, name)
        else:
            text = decoded(read_bytes(path, self.folder), path, self.options.encoding)
            lines, delimiter = delimited_lines(text, path, self.options)
            names, rows = header_and_rows(lines, path, self.options, self._spoken_of)
            self._load_rows(name, names, rows, path, None if delimiter == ";" else ".")

    def _load_workbook(self, path: str, name: str) -> None:
        from python_calamine import CalamineError, CalamineWorkbook

        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path, self.folder)))
            sheets = {each: book.get_sheet_by_name(each).to_python() for each in book.sheet_names}
        except CalamineError as error:
            raise InputError(f"{path} is not a workbook that can be read: {error}") from None
        for title, values in list(sheets.items()):
            if len(values) < 2 or len(values[0]) < 2:
                del sheets[title]
                if values:
                    self.database.left_out[f"the sheet {title}"] = "it has only one row or column"
        if not sheets:
            raise InputError(f"{path} is empty")
        for title, values in sheets.items():
            lines = ((n, [cell_text(x) for x in row]) for n, row in enumerate(values, 1))
            names, rows = header_and_rows(lines, f"{path}[{title}]", self.options, self._spoken_of)
            self._load_rows(name if len(sheets) == 1 else title, names, rows, path, ".")

    def load_frame(self, name: str, frame: Any) -> None:
        """Load a pandas or polars frame, or lists of values by column name."""
        if isinstance(frame, Mapping):
            columns = {str(column): list(values) for column, values in frame.items()}
        elif hasattr(frame, "columns"):
            columns = {str(column): list(frame[column]) for column in frame.columns}
        else:
            raise InputError(
                f"{name} must be a data frame, or lists by column, not {type(frame).__name__}"
            )
        if len(set(map(len, columns.values()))) > 1:
            raise InputError(f"the columns of {name} differ in length")
        kinds: dict[str, Kind] = {
            column: "text"
            for column, values in columns.items()
            if any(isinstance(x, str) for x in values)
        }
        rows = ([cell_text(value) for value in row] for row in zip(*columns.values(), strict=True))
        self._load_rows(name, list(columns), rows, name, ".", kinds)

    def _create(self, name: str, query: str) -> None:
        if name.casefold() in self._tables:
            raise InputError(f"two tables are named {name}")
        self._tables.append(name.casefold())
        self.database.rows(f"CREATE TABLE {self._quoted(name)} AS {query}")

    def _load_rows(
        self,
        table: str,
        names: Sequence[str],
        rows: Iterable[Sequence[str]],
        path: str,
        usual_mark: str | None,
        declared: Mapping[str, Kind] | None = None,
    ) -> None:
        self.database.stage("pyl_raw", len(names), rows)
        if not self.database.row("SELECT COUNT(*) FROM pyl_raw")[0] and declared is None:
            raise InputError(f"{path} has no rows of data")
        saved = self._saved_reading
        in_utc = saved.in_utc if saved else self._has_cut_off
        columns = Columns(
            self.database, self.options, path, len(names), usual_mark, saved, in_utc=in_utc
        )
        seen: set[str] = set()
        for place, given in enumerate(names):
            if not given and columns.is_empty(place):
                continue
            name = given or f"c{len(seen) + 1}"
            if name.casefold() in seen:
                raise InputError(f"{path} has two columns named {name}")
            seen.add(name.casefold())
            kind = self._kind_for(table, name, len(seen), declared or {})
            names_of = _spellings(table, name, len(seen))
            if self._may_be_number in names_of and names_of.isdisjoint(self._categories):
                kind = "real" if columns.holds_a_quantity(place, name, table) else kind
            columns.add(
                place, name, kind, self._expected.seen.get(self._saved_name(table, name), ())
            )
        if not columns.columns:
            raise InputError(f"{path} has no columns")
        self._create(table, columns.query())
        self.database.zoned.update((table, each) for each in columns.zoned)

    def _kind_for(
        self, table: str, column: str, number: int, declared: Mapping[str, Kind]
    ) -> Kind | None:
        expected = self._expected.kinds.get(self._saved_name(table, column))
        if _spellings(table, column, number).intersection((*self._as_text, *self._excluded)):
            return "real" if expected == "real" else "text"
        return expected or declared.get(column)

    def _saved_name(self, table: str, column: str) -> tuple[str, str]:
        """Return a table and column as saved rules spell them. A sole table may have any name."""
        tables = {name for name, _ in self._expected.kinds}
        own = min(tables) if len(tables) == 1 else spelled(table, tables) or table
        columns = [x for name, x in self._expected.kinds if name == own]
        return own, spelled(column, columns) or column

    @property
    def _saved_reading(self) -> Reading | None:
        """Return how saved rules read files. Rules with no record of that used the defaults."""
        return self._expected.reading or (Reading() if self._expected.kinds else None)
