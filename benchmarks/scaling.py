"""Start-up, and how `topdown` grows with the examples."""

from __future__ import annotations

import tempfile
from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial
from operator import truediv
from pathlib import Path
from statistics import median

from .measure import PYLEARNERS, Measured, measure, pylearners, table
from .peers import run_release
from .trains import is_planted, train_tables, write_aleph_problem

ROOT = Path(__file__).parent.parent
STARTS = {
    "pylearners --help": [PYLEARNERS, "--help"],
    "./run --help": [ROOT / "run", "--help"],
    "pylearners learn examples/trains": [PYLEARNERS, "learn", ROOT / "examples" / "trains"],
}


def _growth_rows(release: str | None) -> list[list[str]]:
    figures: list[list[float]] = []
    for count in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as folder:
            write_aleph_problem(train_tables(count), Path(folder, "trains"))
            learners = [partial(pylearners, "learn", folder)]
            if count == 100_000:
                learners.append(partial(run_release, release, "learn", folder))
            # They run in turn, since the machine's speed drifts.
            rounds = [[learn() for learn in learners] for _ in range(3)]
            figures += map(_figures, learners, zip(*rounds, strict=True))
    small, large, earlier = figures
    rows = {
        "10,000": small,
        "100,000": large,
        "100,000 over 10,000": list(map(truediv, large, small)),
        "100,000, earlier release": earlier,
        "share of the earlier release": list(map(truediv, large, earlier)),
    }
    return [[label, *(f"{x:.2f}" for x in row)] for label, row in rows.items()]


def _figures(learn: Callable[..., Measured], runs: Sequence[Measured]) -> list[float]:
    if not is_planted(runs[0].json["rules"]):
        raise SystemExit("the planted rule was not found")
    learning = median(each.json["seconds"]["learn"] for each in runs)
    return [learning, median(each.seconds for each in runs), learn(weigh=True).megabytes]


def run(options: Namespace) -> str:
    starts = [
        [f"`{name}`", f"{median(measure(command).seconds for _ in range(9)):.3f}"]
        for name, command in STARTS.items()
    ]
    growth = table(
        ["Trains", "Learning, s", "Process, s", "Peak MB"], _growth_rows(options.release)
    )
    return f"{table(['Command', 'Median of 9, s'], starts)}\n\n{growth}"
