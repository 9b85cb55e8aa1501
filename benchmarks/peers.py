"""Run Aleph, Popper and an earlier release, from copies that the user supplies."""

from __future__ import annotations

import os
import re
import shlex
import subprocess
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

from .measure import Measured, measure, pin_to_one_core

_POPPER_GRACE = 5  # seconds past its own timeout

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


class Solution(NamedTuple):
    rules: list[str]
    size: int
    seconds: float  # until it was first printed
    is_exact: bool  # on the training examples


def run_popper(command: str | None, folder: Path, seconds: float, *flags: str) -> Solution:
    """The last theory that Popper prints, on one core."""
    if command is None:
        raise SystemExit("this section needs --popper")
    started, found = time.perf_counter(), [Solution([], 0, seconds, False)]
    with subprocess.Popen(
        [*shlex.split(command), str(folder), "--timeout", str(seconds), *flags],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env={**os.environ, "PYTHONUNBUFFERED": "1"},
        preexec_fn=pin_to_one_core,
    ) as process:
        overdue = threading.Timer(seconds + _POPPER_GRACE, process.kill)
        overdue.start()
        for line in process.stdout:
            if match := re.search(r"fn:(\d+) tn:\d+ fp:(\d+) size:(\d+)", line, re.IGNORECASE):
                is_exact, elapsed = match[1] == match[2] == "0", time.perf_counter() - started
                found.append(Solution([], int(match[3]), elapsed, is_exact))
            elif match := re.fullmatch(r"(?:[\d.]+s )?(\w+(?:\([\w,]*\))?:- .*\.)\s*", line):
                found[-1].rules.append(match[1])
        overdue.cancel()
    last = found[-1]
    same = (each for each in found if (each.size, each.is_exact) == (last.size, last.is_exact))
    return last._replace(seconds=next(same).seconds)
