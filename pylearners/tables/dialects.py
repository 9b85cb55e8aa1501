"""How each engine spells names, constants and typed values, so that all give the same results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..core.errors import InputError, did_you_mean

Kind = Literal["text", "flag", "integer", "real", "date"]

NUMERIC_KINDS = ("integer", "real", "date")
DIALECT_NAMES = ("duckdb", "sqlite", "postgresql", "mysql")
_ALIASES = {"postgres": "postgresql", "mariadb": "mysql"}
_SAFE_DECIMAL_LENGTH = 15


class Field(NamedTuple):
    """A column, and what it is read as. A flag is the text true or false, a date is YYYYMMDD."""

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

    def cast(self, expression: str, kind: Literal["text", "real"]) -> str:
        if self.name == "mysql":
            names = {"text": "BINARY", "real": "DOUBLE"}
        else:
            names = {"text": "TEXT", "real": "DOUBLE PRECISION"}
        return f"CAST({expression} AS {names[kind]})"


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
    "date": {
        "duckdb": "CAST(strftime(CAST({} AS DATE), '%Y%m%d') AS INTEGER)",
        "sqlite": "CAST(strftime('%Y%m%d', {}) AS INTEGER)",
        "postgresql": "CAST(to_char({}, 'YYYYMMDD') AS INTEGER)",
        "mysql": "NULLIF(CAST(DATE_FORMAT({}, '%Y%m%d') AS SIGNED), 0)",
    },
}
