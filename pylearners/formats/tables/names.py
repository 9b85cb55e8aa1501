"""Which files hold tables. This is apart from the readers, which take long to import."""

from __future__ import annotations

import os

DELIMITED = (".csv", ".tsv", ".tab", ".asc", ".data", ".dat", ".txt")
SPREADSHEETS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
FILES = (*DELIMITED, *SPREADSHEETS, ".parquet", ".sql")
DATABASES = (".db", ".sqlite", ".sqlite3", ".duckdb", ".ddb")


def table_files(folder: str) -> tuple[list[str], list[str]]:
    """The names of the tables in a folder, and of the other files. Text files count only where
    there is nothing surer, since they are often notes."""
    names = sorted(
        name
        for name in os.listdir(folder)
        if os.path.isfile(os.path.join(folder, name)) and not name.startswith((".", "~$"))
    )
    tables = [name for name in names if name.lower().endswith(FILES)]
    tables = [name for name in tables if not name.lower().endswith((".txt", ".sql"))] or tables
    return tables, [name for name in names if name not in tables]
