"""Follow the settings of a connection that decide how later statements are read.

These are the time zone, the order of day and month, the meaning of quotes, and the place where a
name is looked up. No other setting can change a value that is read.
"""

from __future__ import annotations

import re
from datetime import timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from .cursor import Cursor, Place
from .text import Engine, codec_named
from .tokens import Syntax, Token

_DEFAULT_SCHEMAS = ("public", "dbo", "main", "$user")
# These settings change which rows a statement makes, unless they have the usual value.
_USUAL = {
    **dict.fromkeys(("auto_increment_increment", "auto_increment_offset"), "1"),
    **dict.fromkeys(("insert_id", "rowcount", "system_versioning_insert_history"), "0"),
    **dict.fromkeys(("noexec", "parseonly", "fmtonly"), "off"),
    "concat_null_yields_null": "on",
    "language": "us_english",
    "nls_language": "american",
    "nls_date_language": "american",
    "nls_territory": "america",
    "nls_numeric_characters": ".,",
}
_MYSQL_MODES_WITH_ANSI_QUOTES = {"ansi", "postgresql", "oracle", "mssql", "db2", "maxdb"}


class Locale(NamedTuple):
    """A `Locale` says how a date or time is read that does not say so itself, and how text is
    turned back into the bytes of the file.
    """

    date_order: str | None = None
    date_format: str = ""  # This is Oracle's NLS_DATE_FORMAT.
    zone: tzinfo | None = timezone.utc  # This is None if the script sets one that is unknown.
    codec: str = "utf-8"


class Session:
    """A `Session` has the settings of the connection that runs one file."""

    def __init__(self, engine: Engine, *, is_from_a_tool: bool = False) -> None:
        self.engine, self.is_from_a_tool = engine, is_from_a_tool
        self.database = ""
        self.variables: dict[str, str] = {}
        self.locale = Locale()
        self._codec: str | None = None
        self.changes_encoding = False
        self._derive()

    def folded(self, name: Token) -> str:
        """Return a name in the form in which the engine compares it."""
        if self.engine not in ("postgresql", "oracle", "standard"):
            return name.text.lower()
        if name.kind != "word":
            return name.text
        return name.text.upper() if self.engine == "oracle" else name.text.lower()

    def schema_named(self, name: Token) -> str:
        """Return a schema's name, which is "" for the default schema."""
        return "" if name.text.lower() in _DEFAULT_SCHEMAS else self.folded(name)

    def is_on(self, name: str, *, default: bool) -> bool:
        value = self.variables.get(name, "")
        return value.lower() in ("1", "on", "true", "yes") if value else default

    @property
    def checks_foreign_keys(self) -> bool:
        name = "foreign_keys" if self.engine == "sqlite" else "foreign_key_checks"
        return self.fires_triggers and self.is_on(name, default=self.engine != "sqlite")

    @property
    def fires_triggers(self) -> bool:
        return self.variables.get("session_replication_role", "").lower() != "replica"

    def follow_set(self, cursor: Cursor) -> None:
        """Apply a SET or a PRAGMA. Only MySQL assigns several variables in one."""
        for part in cursor.parts() if self.engine == "mysql" else [cursor]:
            if part.take("STATEMENT"):
                part.refuse("SET STATEMENT is not run")
            is_for_others = bool(part.skip("GLOBAL", "PERSIST"))
            part.skip("SESSION", "LOCAL")
            name = "timezone" if part.take("TIME", "ZONE") else self._variable(part)
            part.skip("=", ":=", "TO")
            if not is_for_others:
                self.assign(name, self._setting(part), part.place)

    def _variable(self, cursor: Cursor) -> str:
        marks = "@" if not cursor.take("@", "@") and cursor.take("@") else ""
        parts = [each.text.lower() for each in cursor.qualified_name()]
        return marks + ".".join(each for each in parts if each not in ("session", "local", "main"))

    def _setting(self, cursor: Cursor) -> str:
        """Return a setting's new value as text, which is "" for its default."""
        if cursor.word() == "@":
            return self.variables.get(self._variable(cursor), "")
        if cursor.word() in ("DEFAULT", "LOCAL"):
            return ""
        if cursor.sees_clause("IFNULL (), CONCAT (), REPLACE ()"):
            function = cursor.next().text.upper()
            parts = [*map(self._setting, cursor.parts()), "", "", ""]
            if function == "REPLACE":
                return parts[0].replace(parts[1], parts[2])
            return "".join(parts) if function == "CONCAT" else parts[0] or parts[1]
        rest = [each for each in cursor.tokens[cursor.at :] if each[:2] != ("symbol", "(")]
        return "".join(
            each.text.lower() if each.kind == "word" else each.text
            for each in rest
            if each[:2] != ("symbol", ")")
        )

    def assign(self, name: str, value: str, place: Place) -> None:
        if value and value.lower() != _USUAL.get(name, value.lower()):
            place.refuse(f"setting {name} to {value[:40]} is not followed")
        self.variables[name] = value
        if name in ("timezone", "time_zone"):
            self.locale = self.locale._replace(zone=self._zone(value))
        elif name in ("dateformat", "datestyle"):
            self.locale = self.locale._replace(date_order=_date_order(value, place))
        elif name == "nls_date_format":
            self.locale = self.locale._replace(date_format=value)
        elif name in ("names", "client_encoding"):
            self._note_encoding(value.partition("collate")[0])
        self._derive()

    def _note_encoding(self, name: str) -> None:
        try:
            codec = codec_named(name, is_mysql=self.engine == "mysql")
        except (LookupError, ValueError):
            return
        self.changes_encoding |= bool(codec and self._codec and codec != self._codec)
        self._codec = self._codec or codec
        self.locale = self.locale._replace(codec=self._codec or "utf-8")

    def _zone(self, value: str) -> tzinfo | None:
        if value.lower() in ("", "system", "utc", "gmt", "z"):
            return timezone.utc
        try:
            if not (match := re.fullmatch(r"([+-]?)(\d\d?)(?::(\d\d))?", value)):
                return ZoneInfo(value)
            # PostgreSQL reads '+05:30' as POSIX does, which counts westwards.
            is_west = (match[1] == "-") != (self.engine == "postgresql" and bool(match[3]))
            offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
            return timezone(-offset if is_west else offset)
        except (LookupError, ValueError, OSError):
            return None

    def _derive(self) -> None:
        """Work out the syntax and the search path from the variables."""
        modes = set(re.findall(r"\w+", self.variables.get("sql_mode", "").lower()))
        is_ansi = bool(modes & _MYSQL_MODES_WITH_ANSI_QUOTES)
        if self.engine == "mysql":
            self.syntax = Syntax(
                self.engine,
                backslash_escapes="no_backslash_escapes" not in modes,
                quotes_hold_text=not is_ansi and "ansi_quotes" not in modes,
                pipes_concatenate=is_ansi or "pipes_as_concat" in modes,
            )
        else:
            is_standard = self.is_on("standard_conforming_strings", default=True)
            self.syntax = Syntax(self.engine, backslash_escapes=not is_standard)
        self.zero_is_numbered = self.engine == "mysql" and "no_auto_value_on_zero" not in modes
        self.blank_is_null = self.engine == "oracle" or "empty_string_is_null" in modes
        given = [self.variables.get(x) for x in ("search_path", "schema", "current_schema")]
        names = [x.strip('" ') for x in next(filter(None, given), "").split(",")]
        kind = "word" if self.engine == "oracle" else "quoted"
        self.search_path = [self.schema_named(Token(kind, each)) for each in names]


def _date_order(style: str, place: Place) -> str | None:
    orders = {"dmy": "dmy|euro|german", "mdy": r"mdy|\bus\b", "ymd": "ymd", "": "ydm|myd|dym"}
    found = next((x for x, names in orders.items() if re.search(names, style.lower())), None)
    if found == "":
        place.refuse(f"dates in the order {style} are not read")
    return found
