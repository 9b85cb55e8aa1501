"""Load tables from SQL dumps. The statements are parsed here, and no engine ever runs one."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from ....core.errors import listed, warn
from ....database.catalogue import Catalogue
from ....database.connection import Database
from ..cells import FileOptions
from .script import read_dump
from .storing import stored
from .text import dump_text


def load_dump(database: Database, files: Mapping[str, bytes], options: FileOptions) -> Catalogue:
    """Create the dump's tables in our DuckDB, and return them as the dump declares them."""
    texts = {path: dump_text(data, path, options.encoding) for path, data in files.items()}
    texts = {path: x if "\n" in x else x.replace("\r", "\n") for path, x in texts.items()}
    if unused := [x for x in ("delimiter", "header", "decimal") if getattr(options, x) is not None]:
        warn(f"these options have no effect on a dump: {listed(unused)}")
    with _without_cycle_collection():
        return stored(database, read_dump(texts, database.clock), options)


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """Pause Python's collector, which would scan the growing list of rows again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
