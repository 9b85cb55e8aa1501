"""How each engine spells names, constants and typed values, so that all give the same results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..core.errors import InputError, did_you_mean

Kind = Literal[
    "text", "flag", "integer", "real", "date", "timestamp", "day_number", "month", "weekday", "hour"
]

# What else a column of each kind can be read as.
PARTS: dict[Kind, tuple[Kind, ...]] = {
    "date": ("day_number", "month", "weekday"),
    "timestamp": ("day_number", "month", "weekday", "hour", "timestamp"),
}
TIME_KINDS: tuple[Kind, ...] = ("date", *PARTS["timestamp"])
NUMERIC_KINDS: tuple[Kind, ...] = ("integer", "real", *TIME_KINDS)
DIALECT_NAMES = ("duckdb", "sqlite", "postgresql", "mysql")
_ALIASES = {"postgres": "postgresql", "mariadb": "mysql"}
_SAFE_DECIMAL_LENGTH = 15


class Field(NamedTuple):
    """A column, and what it is read as. A flag is the text true or false. The kinds of time are
    integers: a date is YYYYMMDD, a timestamp YYYYMMDDhhmmss, a day number counts from 1970, and a
    weekday from 1 for Monday."""

    name: str
    kind: Kind


@dataclass(frozen=True)
class Dialect:
    name: str

    @classmethod
    def named(cls, name: str) -> Dialect:
        name = _ALIASES.get(name.lower(), name.lower())
        if name not in DIALECT_NAMES:
            known = ", ".join(DIALECT_NAMES)
            raise InputError(f"{name} is not one of {known}{did_you_mean(name, DIALECT_NAMES)}")
        return cls(name)

    def quoted(self, name: str) -> str:
        mark = "`" if self.name == "mysql" else '"'
        return mark + name.replace(mark, mark * 2) + mark

    def constant(self, value: str | int | float) -> str:
        if not isinstance(value, str):
            text = repr(value)
            # Read as a decimal, a long float could come out one step off.
            is_long = isinstance(value, float) and len(text) > _SAFE_DECIMAL_LENGTH
            return text + "e0" if is_long and "e" not in text else text
        if "\0" in value or ("\\" in value and self.name in ("mysql", "postgresql")):
            digits = value.encode().hex()  # what a backslash means depends on the server's settings
            return {
                "duckdb": f"decode(unhex('{digits}'))",
                "sqlite": f"CAST(X'{digits}' AS TEXT)",
                "postgresql": f"convert_from(decode('{digits}', 'hex'), 'UTF8')",
                "mysql": f"X'{digits}'",
            }[self.name]
        return "'" + value.replace("'", "''") + "'"

    def value(self, alias: str, field: Field) -> str:
        """The field's value. Text compares byte for byte, and NaN is NULL."""
        column = f"{alias}.{self.quoted(field.name)}"
        if field.kind == "flag":
            text = f"CASE WHEN {column} THEN 'true' WHEN NOT {column} THEN 'false' END"
            return f"CAST({text} AS BINARY)" if self.name == "mysql" else text
        return _VALUES[field.kind][self.name].replace("{}", column)

    def comparable(self, alias: str, field: Field) -> list[str]:
        """What must be equal for two fields to be. MySQL's own comparison lets it use an index."""
        exact = self.value(alias, field)
        if self.name == "mysql" and field.kind == "text":
            return [f"{alias}.{self.quoted(field.name)}", exact]
        return [exact]

    def greatest(self, values: Sequence[str]) -> str:
        return f"{'MAX' if self.name == 'sqlite' else 'GREATEST'}({', '.join(values)})"

    @property
    def fence(self) -> str:
        """Ends a subquery, to keep the engine from working a column out again for each use."""
        return f"LIMIT {2**61} OFFSET 0" if self.name == "sqlite" else f"LIMIT {2**61}"

    def joined(self, texts: Sequence[str]) -> str:
        return f"CONCAT({', '.join(texts)})" if self.name == "mysql" else f"({' || '.join(texts)})"

    def cast(self, expression: str, kind: Literal["text", "real"]) -> str:
        if self.name == "mysql":
            names = {"text": "BINARY", "real": "DOUBLE"}
        else:
            names = {"text": "TEXT", "real": "DOUBLE PRECISION"}
        return f"CAST({expression} AS {names[kind]})"


def _formatted(strftime: str, postgresql: str, mysql: str) -> dict[str, str]:
    return {
        "duckdb": f"CAST(strftime(CAST({{}} AS TIMESTAMP), '{strftime}') AS BIGINT)",
        "sqlite": f"CAST(strftime('{strftime}', {{}}) AS INTEGER)",
        "postgresql": f"CAST(to_char({{}}, '{postgresql}') AS BIGINT)",
        "mysql": f"CASE WHEN YEAR({{}}) > 0 THEN CAST(DATE_FORMAT({{}}, '{mysql}') AS SIGNED) END",
    }


_VALUES = {
    "text": {
        "duckdb": 'CAST({} AS TEXT) COLLATE "binary"',
        "sqlite": "CAST({} AS TEXT) COLLATE BINARY",
        "postgresql": 'CAST({} AS TEXT) COLLATE "C"',
        "mysql": "CAST(CONVERT({} USING utf8mb4) AS BINARY)",
    },
    "integer": dict.fromkeys(DIALECT_NAMES, "{}"),
    "real": {
        "duckdb": "NULLIF(CAST({} AS DOUBLE), 'NaN')",
        "sqlite": "CAST({} AS REAL)",
        "postgresql": "NULLIF(CAST({} AS DOUBLE PRECISION), 'NaN')",
        "mysql": "CAST({} AS DOUBLE)",
    },
    "date": _formatted("%Y%m%d", "YYYYMMDD", "%Y%m%d"),
    "timestamp": _formatted("%Y%m%d%H%M%S", "YYYYMMDDHH24MISS", "%Y%m%d%H%i%s"),
    "month": _formatted("%m", "MM", "%m"),
    "hour": _formatted("%H", "HH24", "%H"),
    "weekday": {
        "duckdb": "isodow(CAST({} AS DATE))",
        "sqlite": "((CAST(strftime('%w', {}) AS INTEGER) + 6) % 7 + 1)",
        "postgresql": "CAST(to_char({}, 'ID') AS INTEGER)",
        "mysql": "(WEEKDAY({}) + 1)",
    },
    "day_number": {
        "duckdb": "(CAST({} AS DATE) - DATE '1970-01-01')",
        "sqlite": "CAST(julianday(date({})) - 2440587.5 AS INTEGER)",
        "postgresql": "(CAST({} AS DATE) - DATE '1970-01-01')",
        "mysql": "DATEDIFF({}, '1970-01-01')",
    },
}
