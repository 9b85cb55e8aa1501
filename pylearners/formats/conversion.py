"""Write tables as an Aleph problem, and a Prolog problem as CSV files."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Iterable, Sequence

from ..bridge import Compound, Term, to_text
from ..bridge.terms import arguments, indicator
from ..clause import Predicate, predicate_text
from ..errors import InputError, listed, warn
from ..problem import Mode, Problem
from ..search.extensions import extensions
from ..search.modes import markers
from ..search.workers import Workers
from .files import write_atomically


def as_text_cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets the apostrophe that keeps it text."""
    if isinstance(value, str) and re.match(r"'*[=+\-@\t\r]", value):
        return "'" + value
    return str(value).lower() if isinstance(value, bool) else value


def _write_all(folder: str, files: dict[str, str]) -> list[str]:
    paths = [os.path.join(folder, name) for name in files]
    if existing := [path for path in paths if os.path.lexists(path)]:
        raise InputError(f"this would overwrite {listed(existing)}; choose another folder")
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    for path, text in zip(paths, files.values(), strict=True):
        write_atomically(path, text)
    return paths


def _file_name(name: str) -> str:
    return re.sub(r"[^\w\-]", lambda match: f"%{ord(match[0]):02X}", name)


def _declaration(kind: str, mode: Mode) -> str:
    slots = ", ".join(marker + to_text(type_) for marker, type_ in markers(mode))
    return f":- {kind}({mode.recall or '*'}, {to_text(mode.predicate[0])}({slots})).\n"


def write_prolog(problem: Problem, folder: str) -> list[str]:
    """`problem` came from tables."""
    ((head, modes),) = problem._bias.heads
    settings = dict(problem.settings)
    numeric = [name for name in settings.pop("numeric").split(",") if name]
    lines = [f":- set({name}, {value}).\n" for name, value in settings.items()]
    lines += [f":- numeric({to_text(name)}).\n" for name in numeric]
    lines += [
        "\n",
        _declaration("modeh", head),
        *(_declaration("modeb", mode) for mode in modes),
        "\n",
    ]
    for predicate in dict.fromkeys(mode.predicate for mode in modes):
        lines.append(
            f":- determination({predicate_text(head.predicate)}, {predicate_text(predicate)}).\n"
        )
    stem = _file_name(problem.name)
    return _write_all(
        folder,
        {
            f"{stem}.b": "".join([*lines, "\n", *problem._background.texts.values()]),
            f"{stem}.f": "".join(f"{each}.\n" for each in problem.positives.encoded),
            f"{stem}.n": "".join(f"{each}.\n" for each in problem.negatives.encoded),
        },
    )


def _csv_text(header: Sequence[str], rows: Iterable[Sequence[Term]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (header, *rows):
        cells = (each if isinstance(each, str | int | float) else to_text(each) for each in row)
        writer.writerow(map(as_text_cell, cells))
    return text.getvalue()


def _column_types(mode: Mode) -> list[str]:
    names = []
    for position, argument in enumerate(arguments(mode.literal), 1):
        match argument:
            case Compound("+" | "-" | "#", (str(type_),)):
                names.append(type_)
            case _:
                names.append(f"arg{position}")
    return names


def write_tables(problem: Problem, folder: str) -> list[str]:
    """A table for each predicate, one of labelled examples for each target, and one that lists
    the values of each type that joins them."""
    found = Workers(problem).call(extensions)
    heads = [head for head, _ in found.bias.heads]
    if not heads:
        raise InputError(f"{problem.name} has no modes and examples to make tables from")
    modes: dict[Predicate, Mode] = {
        m.predicate: m for m in reversed((*heads, *found.bias.body_modes))
    }
    rows: dict[Predicate, Sequence[Sequence[Term]]] = {
        p: each for p, each in found.rows.items() if each
    }
    for head in heads:
        rows[head.predicate] = [
            (*arguments(example), label)
            for label, examples in (("pos", problem.positives), ("neg", problem.negatives))
            for example in examples
            if indicator(example) == head.predicate
        ]
    if left_out := [predicate_text(each) for each in modes if each not in rows]:
        warn(f"left out, since they cannot list their facts: {listed(sorted(left_out))}")
    joining = {
        str(t) for mode in found.bias.body_modes for marker, t in markers(mode) if marker == "+"
    }
    entities: dict[str, dict[Term, None]] = {}
    files = {}
    for predicate, table in rows.items():
        types = _column_types(modes[predicate])
        header = [
            type_
            + "_id" * (type_ in joining)
            + (f"_{types[: n + 1].count(type_)}" if types.count(type_) > 1 else "")
            for n, type_ in enumerate(types)
        ]
        for position, type_ in enumerate(types):
            if type_ in joining:
                entities.setdefault(type_, {}).update((row[position], None) for row in table)
        is_twin = sum(name == predicate[0] for name, _ in rows) > 1 or predicate[0] in joining
        name = f"{predicate[0]}_{predicate[1]}" if is_twin else predicate[0]
        files[f"{_file_name(name)}.csv"] = _csv_text(
            header + ["label"] * (len(table[0]) > len(header)), table
        )
    for type_, values in entities.items():
        files[f"{_file_name(type_)}.csv"] = _csv_text([f"{type_}_id"], ([each] for each in values))
    return _write_all(folder, files)
