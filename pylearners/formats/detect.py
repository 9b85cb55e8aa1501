"""Tell what kind of problem a path holds, and read it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from ..clock import Clock
from ..errors import InputError
from ..problem import Problem
from .aleph import read_aleph
from .files import no_such_file
from .golem import is_golem, read_golem
from .reading import Reader, read_in_worker
from .table_names import DATABASES, FILES, table_files

_POPPER_FILES = ("bk.pl", "exs.pl", "bias.pl")


def read_problem(path: str, options: Mapping[str, Any], clock: Clock | None) -> Problem:
    if _holds_tables(path):
        from .tables import read_tables

        return read_tables(path, options)
    folder = os.path.dirname(path) if os.path.basename(path) in _POPPER_FILES else path
    is_popper = any(os.path.isfile(os.path.join(folder, name)) for name in _POPPER_FILES[1:])
    if options:
        raise InputError(
            f"{path} is a Prolog problem, and {next(iter(options))} is only for tables"
        )
    if is_popper:
        return read_in_worker(_read_popper, folder, clock=clock)
    return read_in_worker(_read_background, _background_file(path), clock=clock)


def _holds_tables(path: str) -> bool:
    if os.path.isdir(path):
        has_prolog = any(name.lower().endswith((".b", "bias.pl")) for name in os.listdir(path))
        return not has_prolog and bool(table_files(path)[0])
    return "://" in path or path.lower().endswith((*FILES, *DATABASES))


def _read_popper(reader: Reader, folder: str) -> Problem:
    from .popper import read_popper  # only it needs clingo

    return read_popper(reader, folder)


def _read_background(reader: Reader, path: str) -> Problem:
    text = reader.text_of(path)
    return (read_golem if is_golem(text) else read_aleph)(reader, path, text)


def _background_file(path: str) -> str:
    stem, extension = os.path.splitext(path)
    if extension in (".f", ".n") and os.path.isfile(path):
        if not os.path.isfile(stem + ".b"):
            raise InputError(f"{path} holds examples, but there is no {stem}.b beside it")
        return stem + ".b"
    for candidate in (path, path + ".b", path + ".B", path + ".pl"):
        if os.path.isfile(candidate):
            return candidate
    if os.path.isdir(path):
        return _only_problem_in(path)
    raise no_such_file(path)


def _only_problem_in(folder: str) -> str:
    names = sorted(name for name in os.listdir(folder) if not name.startswith("."))
    own_name = os.path.basename(os.path.abspath(folder))
    for extension in (".b", ".pl"):
        found = [name for name in names if name.lower().endswith(extension)]
        if own_name + extension in found:
            return os.path.join(folder, own_name + extension)
        if len(found) == 1:
            return os.path.join(folder, found[0])
        if found:
            raise InputError(f"{folder} holds {', '.join(found)}; name the one to use")
    raise InputError(
        f"{folder} holds no problem: expected NAME.b with NAME.f and NAME.n, or tables"
    )
