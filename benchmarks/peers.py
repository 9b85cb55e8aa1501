"""Run Aleph, from a copy that the user supplies."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import NamedTuple

from .measure import Measured, measure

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
