"""Run Aleph, Popper and an earlier release, from copies that the user supplies."""

from __future__ import annotations

import os
import re
import shlex
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from .measure import Measured, measure

_POPPER_SECONDS = 45

# Aleph's rules stay in the database, so a test example is proved by calling it.
_ALEPH_GOAL = """
current_prolog_flag(argv, [Aleph, Background, Examples|Tests]),
consult(Aleph), read_all(Background, Examples), set(verbosity, 0),
get_time(Start), induce, get_time(End), Seconds is End-Start,
format('~nseconds ~w~n', [Seconds]),
forall(member(File, Tests),
       ( read_file_to_terms(File, Goals, []), length(Goals, All),
         aggregate_all(count, (member(Goal, Goals), once(Goal)), Covered),
         format('tested ~w ~w~n', [Covered, All]) ))
"""


class AlephRun(NamedTuple):
    process: Measured
    seconds: float
    training_accuracy: float
    correct: int
    tested: int


def run_aleph(
    aleph: Path | None, stem: Path, examples: Path | None = None, test: Path | None = None
) -> AlephRun:
    """Learn from `stem`.b and the .f and .n of `examples`; test on those of `test`."""
    if aleph is None:
        raise SystemExit("this section needs --aleph")
    tests = [f"{test.resolve()}.f", f"{test.resolve()}.n"] if test else []
    paths = [aleph.resolve(), stem.resolve(), (examples or stem).resolve(), *tests]
    with tempfile.TemporaryDirectory() as folder:
        command = ["swipl", "-O", "-q", "-g", _ALEPH_GOAL, "-t", "halt", "--", *paths]
        process = measure(command, cwd=Path(folder))
    counts = re.findall(r"^tested (\d+) (\d+)", process.output, re.MULTILINE) or [(0, 0)] * 2
    (tp, positives), (fp, negatives) = ((int(a), int(b)) for a, b in counts)
    return AlephRun(
        process,
        float(re.findall(r"^seconds (\S+)", process.output, re.MULTILINE)[-1]),
        float(re.findall(r"Accuracy = (\S+)", process.output)[0]),
        tp + negatives - fp,
        positives + negatives,
    )


def run_release(command: str | None, *arguments: object, **options: bool) -> Measured:
    if command is None:
        raise SystemExit("this section needs --release")
    return measure([command, *arguments, "--json"], **options)


class PopperRun(NamedTuple):
    seconds: float  # until it printed its last theory without error
    size: int


def run_popper(command: str | None, folder: Path) -> PopperRun:
    """The smallest theory for which Popper reports no error."""
    if command is None:
        raise SystemExit("this section needs --popper")
    started, found = time.perf_counter(), []
    with subprocess.Popen(
        [*shlex.split(command), str(folder), "--timeout", str(_POPPER_SECONDS)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env={**os.environ, "PYTHONUNBUFFERED": "1"},
    ) as process:
        for line in process.stdout:
            if match := re.search(r"tp:\d+ fn:0 tn:\d+ fp:0 size:(\d+)", line):
                found.append(PopperRun(time.perf_counter() - started, int(match[1])))
    return min(
        found, key=lambda each: (each.size, each.seconds), default=PopperRun(_POPPER_SECONDS, 0)
    )
