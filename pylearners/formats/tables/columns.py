"""Give each column of a staged table of text its type."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, time
from typing import Any

from ...tables.connection import Database
from ...tables.dialects import NUMERIC_KINDS, Kind
from ...tables.labels import is_quantity
from ...tables.schema import ROW
from . import cells
from .cells import FileOptions

_PLAIN_NUMBER = r"-?(0|[1-9]\d{0,17})(\.\d+)?([eE][+-]?\d{1,2})?"
SQL_TYPES = {
    "text": "VARCHAR",
    "flag": "BOOLEAN",
    "integer": "BIGINT",
    "real": "DOUBLE",
    "date": "DATE",
    "timestamp": "TIMESTAMP",
}


class Columns:
    """Works out a typed expression for each column of the staged table."""

    def __init__(
        self, database: Database, options: FileOptions, path: str, usual_mark: str | None
    ) -> None:
        self.database, self.options = database, options
        self.path, self.usual_mark = path, usual_mark
        self.columns: list[tuple[int, str, Kind | None]] = []

    def add(self, place: int, name: str, kind: Kind | None) -> None:
        self.columns.append((place, name, kind))

    def _distinct(self, place: int) -> dict[str, str]:
        """The tidy text of each distinct cell that is not missing, in the order of the file."""
        query = (
            f"SELECT c{place} FROM pyl_raw WHERE c{place} IS NOT NULL GROUP BY 1 ORDER BY "
            "MIN(rowid)"
        )
        tidied = {raw: cells.tidy(raw) for (raw,) in self.database.rows(query)}
        return {
            raw: text for raw, text in tidied.items() if not cells.is_missing(text, self.options)
        }

    def holds_a_quantity(self, place: int, name: str, table: str) -> bool:
        """Whether a target is a number to predict, and not a class."""
        texts = cells.without_placeholders(list(self._distinct(place).values()))
        marks = cells.decimal_marks(texts) if texts and cells.looks_numeric(texts[0]) else ()
        return bool(marks) and is_quantity(
            name, table, {cells.number_of(x, max(marks)) for x in texts}
        )

    def _plain_type(self, place: int) -> str | None:
        """BIGINT or DOUBLE for a column of plain numbers, which need not pass through Python."""
        cell = f"c{place}"
        is_plain, is_whole, is_clear = self.database.row(
            f"SELECT bool_and(regexp_full_match({cell}, '{_PLAIN_NUMBER}')), "
            f"bool_and(regexp_full_match({cell}, '-?\\d+(\\.0)?')), "
            f"bool_or(NOT regexp_full_match({cell}, "
            f"'-?(\\d+|[1-9]\\d{{0,2}}\\.\\d{{3}})')) FROM pyl_raw"
        )
        if not is_plain or self.options.missing:
            return None
        mark = self.options.decimal or ("." if is_clear else self.usual_mark)
        return "BIGINT" if is_whole else "DOUBLE" if mark == "." else None

    def query(self) -> str:
        plain = {
            p: self._plain_type(p)
            for p, _, kind in self.columns
            if kind in (None, "integer", "real")
        }
        distinct = {
            place: self._distinct(place) for place, _, _ in self.columns if not plain.get(place)
        }
        evidence = {"."} if "DOUBLE" in plain.values() else set()
        for texts in distinct.values():
            if (
                len(marks := cells.decimal_marks(cells.without_placeholders(list(texts.values()))))
                == 1
            ):
                evidence |= marks
        usual = evidence.pop() if len(evidence) == 1 else self.usual_mark
        selected, joins = [], []
        for place, name, kind in self.columns:
            if plain.get(place):
                value = f"CAST(r.c{place} AS {'DOUBLE' if kind == 'real' else plain[place]})"
            else:
                kind, values = self._typed(place, name, kind, distinct[place], usual)
                self.database.stage(f"pyl_map{place}", 2, values.items())
                joins.append(f"LEFT JOIN pyl_map{place} m{place} ON m{place}.c0 = r.c{place}")
                value = f"CAST(m{place}.c1 AS {SQL_TYPES[kind]})"
            selected.append(f"{value} AS {self.database.dialect.quoted(name)}")
        selected.append(f"r.rowid + 1 AS {self.database.dialect.quoted(ROW)}")
        return f"SELECT {', '.join(selected)} FROM pyl_raw r {' '.join(joins)} ORDER BY r.rowid"

    def _typed(
        self, place: int, name: str, kind: Kind | None, texts: dict[str, str], usual: str | None
    ) -> tuple[Kind, Mapping[str, Any]]:
        where = f"{self.path}: the column {name}"
        if {text.lower() for text in texts.values()} <= {"true", "false"}:
            texts = {raw: text.lower() for raw, text in texts.items()}
        real = set(cells.without_placeholders(list(texts.values())))
        candidates = {raw: text for raw, text in texts.items() if text in real}
        if kind in ("text", "flag") or not candidates:
            return kind or "text", texts if kind not in NUMERIC_KINDS else {}
        listed = list(candidates.values())
        # A comma inside a comma-separated file may still be either mark.
        mark = None if usual == self.usual_mark and any("," in text for text in listed) else usual
        if numbers := cells.numbers(listed, where, self.options.decimal, mark):
            is_whole = kind != "real" and all(abs(x) < 2**63 and x == int(x) for x in numbers)
            if is_whole or not all(isinstance(x, int) for x in numbers) or kind == "real":
                values = [int(x) if is_whole else float(x) for x in numbers]
                return "integer" if is_whole else "real", dict(zip(candidates, values, strict=True))
            return "text", texts  # too long for a number, so a code
        if dates := cells.dates(listed, where, self.options.date_order):
            times = [cells.time_of(text) for text in listed]
            if not any(each != time() for each in times):
                return "date", dict(zip(candidates, dates, strict=True))
            return "timestamp", dict(
                zip(candidates, map(datetime.combine, dates, times), strict=True)
            )

        def row_of(text: str) -> int:
            raw = self.database.dialect.constant(next(r for r, t in texts.items() if t == text))
            return int(
                self.database.row(f"SELECT MIN(rowid) + 1 FROM pyl_raw WHERE c{place} = {raw}")[0]
            )

        cells.check_not_mostly_numbers(listed, where, row_of)
        return "text", texts
