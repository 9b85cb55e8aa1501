"""Detect a dump's encoding, the engine that it is for, and whether a tool wrote it."""

from __future__ import annotations

import codecs
import re
from typing import Literal, cast

from ....core.errors import InputError
from ...files import unicode_encoding
from ..delimited import decoded

# A script in "standard" SQL shows no sign of any one engine.
Engine = Literal["mysql", "postgresql", "sqlite", "sqlserver", "oracle", "standard"]

_DECLARED = re.compile(
    rb"^[ \t]*(?:/\*!\d* )?SET\s+(NAMES|client_encoding\s*(?:=|TO)|character_set_client =)"
    rb"\s*'?([\w-]+)",
    re.I | re.M,
)
_ALIASES = {
    "utf8mb3": "utf-8",
    "utf8mb4": "utf-8",
    "unicode": "utf-8",
    "sjis": "cp932",
    "ujis": "euc_jp",
    "koi8r": "koi8_r",
    "koi8u": "koi8_u",
}
_UNDECLARED = ("sql_ascii", "binary", "default")

# No other engine accepts a sure sign. A likely sign counts only if a script has no sure one.
_SURE_SIGNS = {
    "sqlite": r"^[ \t]*PRAGMA (?!autonomous|exception)|\bAUTOINCREMENT\b",
    "postgresql": r"^-- PostgreSQL database|^SET (?:client_encoding|standard_conforming_strings)\b",
    "sqlserver": r"^[ \t]*GO\s*$|\[dbo\]\.",
    "mysql": r"^-- (?:MySQL|MariaDB) dump|^/\*M?!\d|^(?:CREATE TABLE|INSERT INTO)"
    r"(?: IF NOT EXISTS)? `|\) *ENGINE ?=|\bAUTO_INCREMENT\b|^DELIMITER |^# ",
}
_LIKELY_SIGNS = {
    "sqlite": r"^BEGIN TRANSACTION;\s+CREATE|\bINSERT OR \w|\bWITHOUT ROWID\b|\bCOLLATE NOCASE\b"
    r"|\bUNSIGNED BIG INT\b",
    "postgresql": r"\w\s+(?:(?:BIG|SMALL)?SERIAL|TIMESTAMPTZ|BYTEA|JSONB)\b|::|\$\w*\$|\bpublic\."
    r"|\bFROM stdin\b|\bINHERITS\b|\bAS ENUM\b|^\\\w",
    "sqlserver": r"\bdbo\.|\bIDENTITY\s*\(\s*\d|\(MAX\)"
    r"|^SET (?:NOCOUNT|DATEFORMAT|IDENTITY_INSERT|ANSI_\w+)\b",
    "mysql": r"\bINSERT IGNORE\b|\bENUM\s*\(|^SET (?:sql_mode|foreign_key_checks|time_zone)\b"
    r"|\b(?:MEDIUM|LONG|TINY)(?:TEXT|BLOB)\b|'[^'\n]*\\'\w",
    "oracle": r"\bN?VARCHAR2\b|\w\"?\s+NUMBER\s*\(|^/\s*$|^SET DEFINE\b|^ALTER SESSION\b",
}
_NOT_CODE = r"""'[^']*'|"[^"]*"|--[^\n]*|/\*(?s:.*?)\*/"""
# Each tool starts a dump with one of these lines, and then ends it with the other, if any.
_FRAMES = {
    r"-- PostgreSQL database (?:cluster )?dump": r"dump complete",
    r"-- (?:MySQL|MariaDB) dump ": r"-- Dump completed",
    r"/\*!40101 SET @(?:OLD_|saved_)|/\*M?!999999": "",
    r"PRAGMA foreign_keys=OFF;\s+BEGIN TRANSACTION;": "",
}


def codec_named(name: str, *, is_mysql: bool) -> str | None:
    """Return Python's name for an engine's encoding, or None if the name leaves it open."""
    if (name := name.lower()) in _UNDECLARED:
        return None
    codec = "cp1252" if is_mysql and name == "latin1" else re.sub("^win", "cp", name)
    return codecs.lookup(_ALIASES.get(codec, codec)).name


def dump_text(data: bytes, path: str, encoding: str | None) -> str:
    """Decode a dump, in the encoding that it declares if there is one.

    mysqldump writes binary values raw, so bytes that cannot be decoded are then kept.
    """
    declared = None if encoding or unicode_encoding(data) else _DECLARED.search(data, 0, 100_000)
    # Only with --compact does mysqldump's character_set_client hold for the rows too.
    if declared and not (b"_set_" in declared[1].lower() and b"SQL_MODE=" in data[:5000]):
        name, is_mysql = declared[2].decode(), b"encoding" not in declared[1].lower()
        try:
            if codec := codec_named(name, is_mysql=is_mysql):
                return data.decode(codec, "surrogateescape")
        except (LookupError, UnicodeError):
            raise InputError(
                f"{path} declares the encoding {name.lower()}, which is unknown; name it with "
                "--encoding"
            ) from None
    return decoded(data, path, encoding)


def engine_of(text: str) -> Engine:
    """Return the engine whose telltale syntax comes first, outside of strings and comments."""
    for signs in (_SURE_SIGNS, _LIKELY_SIGNS):
        named = "|".join(f"(?P<{engine}>{sign})" for engine, sign in signs.items())
        for match in re.finditer(f"{named}|{_NOT_CODE}", text, re.I | re.M):
            if match.lastgroup:
                return cast(Engine, match.lastgroup)
    return "standard"


def is_from_a_tool(text: str) -> bool:
    """Return whether a dump starts as pg_dump, mysqldump or sqlite3 start theirs."""
    return any(re.search(f"(?m)^(?:{start})", text[:2000]) for start in _FRAMES)


def is_cut_short(text: str) -> bool:
    return any(
        re.search(f"(?m)^(?:{start})", text[:2000]) and end not in text
        for start, end in _FRAMES.items()
    )
