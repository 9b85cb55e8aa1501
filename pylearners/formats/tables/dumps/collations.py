"""Tell which texts an engine takes as equal in a key."""

from __future__ import annotations

import string
import unicodedata
from collections.abc import Callable

from .database import Dump
from .tables import Column, DumpedTable

Fold = Callable[[str], str]

_ASCII_LOWER = str.maketrans(string.ascii_uppercase, string.ascii_lowercase)


def _without_padding(text: str) -> str:
    return text.rstrip(" ")


def _without_ascii_case(text: str) -> str:
    return text.translate(_ASCII_LOWER)


def _without_case(text: str) -> str:
    return text.rstrip(" ").lower()


def _without_accents(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.rstrip(" ").casefold())
    return "".join(each for each in letters if not unicodedata.combining(each))


def folds_of(dump: Dump, table: DumpedTable, column: Column) -> tuple[Fold, list[Fold]]:
    """Return functions that make texts equal where a column's collation takes them as equal.

    The first is sure. The others go further, step by step, as only some collations of the kind do.
    MySQL and SQL Server ignore case unless they are told otherwise.
    """
    name = column.collation or table.collation
    if column.type.read_as.name == "citext":
        return _without_ascii_case, [str.lower]
    if name in ("nocase", "rtrim"):
        return (_without_ascii_case if name == "nocase" else _without_padding), []
    if name in dump.loose_collations:
        return str, [_without_case, _without_accents]
    if dump.engine not in ("mysql", "sqlserver"):
        return str, []
    if {"bin", "bin2", "binary", "cs"} & set(name.split("_")):
        return str, [_without_padding]
    return str if "turkish" in name else _without_ascii_case, [_without_case, _without_accents]
